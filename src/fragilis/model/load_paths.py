"""How the loads on one floor reach its beams, its walls and the tops of its columns.

A slab's load goes to the nearest support, which in a rectangular panel gives the usual lines at 45°. In a ribbed slab
it goes to the nearest along the ribs. Supports are cut into short stations, and each takes the exact area of slab that
is nearer to it than to any other, so nothing is lost and turning the plan changes nothing. The moment of an overhang
is left to the slab behind it: it does not twist the beam.
"""

import math
from collections import defaultdict
from itertools import pairwise

import numpy as np
import shapely

from fragilis.core.arrays import Floats
from fragilis.core.errors import refusal
from fragilis.model.floors import Load, Slab
from fragilis.model.joints import Joint, left_of, projected
from fragilis.model.members import Member, SpanLoad
from fragilis.model.structure import StructuralModel

BEARING = 0.351
"""m. A slab rests on what lies this near it, so that its outline may follow the faces of beams or their axes."""
LONGEST_OVERHANG = 5.0
"""m. A slab that reaches farther beyond its supports has lost one."""
_PITCH = 0.2  # m between stations
_ALONG_RIBS = 0.02  # what a distance along ribs counts for, beside one across them
_GAUSS = (1 + np.array([-1, 1]) / math.sqrt(3)) / 2


def _stations(length: float) -> Floats:
    """Counted from both ends, so that two beams share the corner between them along its bisector."""
    near = _PITCH * (np.arange(int(length / (2 * _PITCH) + 1e-6)) + 0.5)
    middle = [length / 2] * (not near.size or length - 2 * _PITCH * near.size > 0.047)
    return np.r_[near, middle, length - near[::-1]]


def _nearest_areas(spots: Floats, shape: shapely.Geometry) -> Floats:
    """The area of `shape` that lies nearer to each spot than to the others."""
    from scipy.spatial import Voronoi  # slow to import, and a grid does without it

    corners = np.vstack([spots, shapely.get_coordinates(shape)])
    centre, size = corners.mean(axis=0), 10 * np.ptp(corners, axis=0).max()
    diagram = Voronoi(np.vstack([spots - centre, size * np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])]))
    regions = [diagram.regions[region] for region in diagram.point_region[: len(spots)]]
    owners = np.repeat(np.arange(len(spots)), [len(region) for region in regions])
    cells = shapely.convex_hull(shapely.multipoints(diagram.vertices[np.concatenate(regions)] + centre, indices=owners))
    shapely.prepare(shape)
    areas, cut = shapely.area(cells), ~shapely.contains(shape, cells)
    areas[cut] = shapely.area(shapely.intersection(cells[cut], shape))
    return areas * shape.area / areas.sum()


class LoadPaths:
    """Gathers one floor's loads as forces at places along its supports. A column's top is a support of no length."""

    def __init__(self, model: StructuralModel, storey: int) -> None:
        height = model.levels[storey]
        self._beams = [m for m in model.members if m.storey == storey and not m.upright]
        self._lines = [beam.joints for beam in self._beams]
        self._lines += [(edge.start, edge.end) for edge in model.wall_edges if edge.start.z == height]
        met = {joint for line in self._lines for joint in line} | {j for edge in model.wall_edges for j in edge.between}
        self.joints = [joint for joint in model.joints if joint.z == height]
        self._lines += [(joint, joint) for joint in self.joints if joint not in met]
        self._ends = np.array([[a.place, b.place] for a, b in self._lines]).reshape(-1, 2, 2)
        self._lengths = np.hypot(*(self._ends[:, 1] - self._ends[:, 0]).T)
        self._headings = (self._ends[:, 1] - self._ends[:, 0]) / np.maximum(self._lengths, 1e-9)[:, None]
        self._forces: dict[int, list[tuple[float, float]]] = defaultdict(list)  # by support: where, and how much
        self._floor = [slab.shape for slab in model.slabs if slab.storey == storey]
        self._numbers = {beam: n for n, beam in enumerate(self._beams)}

    def add_slab(self, slab: Slab, pressure: float) -> float:
        """Gives how far the slab reaches beyond its supports, m."""
        along = [_stations(length) for length in self._lengths.tolist()]
        lines, reaches = np.repeat(np.arange(len(along)), [len(own) for own in along]), np.concatenate([[], *along])
        spots = self._ends[lines, 0] + reaches[:, None] * self._headings[lines]
        overhang = 0.0
        for part in shapely.get_parts(slab.shape):
            shapely.prepare(part)
            near = np.flatnonzero(shapely.dwithin(part, shapely.points(spots), BEARING))
            corners = shapely.points(shapely.get_coordinates(part))
            beyond = shapely.distance(corners, shapely.MultiPoint(spots[near]).convex_hull) if near.size else [math.inf]
            # Beams that only leave one of its corners have a station or two beside it.
            touching = shapely.distance(part, shapely.points(spots[near])) < _PITCH / 3
            borne = touching.any() or near.size > 8 or not self._lengths[lines[near]].all()
            if not borne or max(beyond) > LONGEST_OVERHANG:
                x, y = (corners[int(np.argmax(beyond))] if borne else part.representative_point()).coords[0]
                raise refusal(
                    "slab_without_support",
                    "slabs: {member} has no support at ({x:.4g}, {y:.4g}): no beam, wall or column carries it "
                    "there. Check its outline and its storeys.",
                    member=slab.name,
                    x=x,
                    y=y,
                )
            overhang = max(overhang, float(max(beyond)))
            origin = spots[near[0]]
            metric = np.array([np.multiply(slab.ribs, _ALONG_RIBS), left_of(slab.ribs)]).T if slab.ribs else np.eye(2)
            squeezed = shapely.transform(part, lambda places, o=origin, m=metric: (places - o) @ m)
            areas = _nearest_areas((spots[near] - origin) @ metric, squeezed) / abs(np.linalg.det(metric))
            for line, reach, area in zip(lines[near].tolist(), reaches[near].tolist(), areas.tolist(), strict=True):
                self._forces[line].append((reach, pressure * area))
        return overhang

    def _add_force(self, place: Floats, force: float, load: Load) -> None:
        reaches = np.clip(((place - self._ends[:, 0]) * self._headings).sum(axis=1), 0.0, self._lengths)
        gaps = np.hypot(*(self._ends[:, 0] + reaches[:, None] * self._headings - place).T)
        if gaps.min(initial=math.inf) > BEARING and not shapely.dwithin(self._floor, shapely.Point(place), 0.01).any():
            raise refusal(
                "load_without_support",
                "{load} has nothing under it at ({x:.4g}, {y:.4g}): no member and no slab. Move it, "
                "or give the entry other `storeys`.",
                load=load.name,
                x=place[0],
                y=place[1],
            )
        nearest = np.flatnonzero(gaps < gaps.min() + 1e-6).tolist()
        for line in nearest:
            self._forces[line].append((float(reaches[line]), force / len(nearest)))

    def add_load(self, load: Load) -> None:
        """One that stands on a slab goes to the nearest support."""
        if len(load.places) == 1:
            self._add_force(np.array(load.places[0]), load.size, load)
            return
        (start, end), length = np.array(load.places), math.dist(*load.places)
        met = (projected(joint.place, *load.places) for joint in self.joints)
        for a, b in pairwise(sorted({0.0, length, *(reach for reach, gap in met if gap < BEARING)})):
            for reach, force in _spread(a, b, load.size):
                self._add_force(start + (end - start) * reach / length, force, load)

    def add_weight(self, beam: Member, line: float) -> None:
        for a, b in pairwise((0.0, beam.rigid_ends[0], beam.span - beam.rigid_ends[1], beam.span)):
            self._forces[self._numbers[beam]] += _spread(a, b, line)

    def results(self) -> tuple[dict[Joint, float], dict[Member, SpanLoad]]:
        """The force on each joint, with the ends of the beams' loads in it, and those loads."""
        on_joints: dict[Joint, float] = defaultdict(float)
        on_beams = {}
        for line, forces in self._forces.items():
            (start, end), (reaches, sizes) = self._lines[line], np.array(forces).reshape(-1, 2).T
            beam = self._beams[line] if line < len(self._beams) else None
            first, length = (beam.rigid_ends[0], beam.length) if beam else (0.0, self._lengths[line] or 1.0)
            shares = np.clip((reaches - first) / length, 0.0, 1.0)
            on_joints[start] += float(sizes @ (1 - shares))
            on_joints[end] += float(sizes @ shares)
            if beam and (inside := (shares > 1e-9) & (shares < 1 - 1e-9)).any():
                on_beams[beam] = _span_load(shares[inside], sizes[inside], length)
        return on_joints, on_beams


def _spread(start: float, end: float, line: float) -> list[tuple[float, float]]:
    """A line load as forces at Gauss points, which give a beam's fixed-end moments exactly."""
    if end - start < 1e-9:
        return []
    count = math.ceil((end - start) / 0.5 - 1e-6)
    reaches = start + (end - start) * (np.arange(count)[:, None] + _GAUSS).ravel() / count
    return [(reach, line * (end - start) / (2 * count)) for reach in reaches.tolist()]


def _span_load(shares: Floats, forces: Floats, length: float) -> SpanLoad:
    """Of forces at shares of a beam's length."""
    rest = 1 - shares
    free = length * (np.minimum.outer(shares, shares) * np.minimum.outer(rest, rest)) @ forces
    moments = float(length * forces @ (shares * rest**2)), float(length * forces @ (shares**2 * rest))
    return SpanLoad((float(forces @ rest), float(forces @ shares)), moments, float(free.max()))
