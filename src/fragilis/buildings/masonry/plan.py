"""A masonry building's geometry, and the way of its weight to the ground."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from fragilis.buildings.masonry.keys import THICKNESSES, MasonryFile, Wall
from fragilis.buildings.masonry.materials import FloorType
from fragilis.core.arrays import Floats
from fragilis.core.errors import refusal
from fragilis.core.messages import caution
from fragilis.core.units import G

PARALLEL = 0.035  # the sine of 2°
_SAMPLES = 80  # each way across a floor, and along a wall


def cross(a: Floats, b: Floats) -> Floats:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


@dataclass(frozen=True, eq=False)
class Panel:
    """One wall in one storey."""

    index: int  # among the file's walls
    name: str
    storey: int  # from 1
    height: float
    wall: Wall

    @cached_property
    def ends(self) -> Floats:
        return np.array([self.wall.start, self.wall.end])

    @cached_property
    def direction(self) -> Floats:
        return (self.ends[1] - self.ends[0]) / self.wall.length

    @property
    def axis(self) -> int:
        """The nearer of x and y."""
        return int(np.abs(self.direction).argmax())

    @property
    def area(self) -> float:
        """Of its piers in plan, m²."""
        return self.wall.net_length * self.wall.thickness

    @property
    def piers(self) -> Floats:
        """`[pier, (from, to)]`, along the wall."""
        edges = sorted(edge for opening in self.wall.openings for edge in (opening.at, opening.at + opening.width))
        return np.reshape([0.0, *edges, self.wall.length], (-1, 2))

    def points(self, along: Floats) -> Floats:
        return self.ends[0] + along[..., None] * self.direction

    def distances(self, points: Floats) -> Floats:
        along = np.clip((points - self.ends[0]) @ self.direction, 0, self.wall.length)
        return np.linalg.norm(points - self.points(along), axis=-1)

    def volumes(self) -> tuple[Floats, Floats]:
        """Points, and volumes in m³ that have the wall's first and second moments. Openings are negative."""
        parts = [(0.0, self.wall.length, self.height), *((o.at, o.width, -o.height) for o in self.wall.openings)]
        at, width, height = np.array(parts).T
        gauss = 0.5 + np.array([[-0.5], [0.5]]) / np.sqrt(3)
        return self.points((at + gauss * width).ravel()), np.tile(width * height * self.wall.thickness / 2, 2)


def _nearest(points: Floats, panels: list[Panel]) -> Floats:
    """The share of the points that is nearest to each panel. Ties are shared, so that symmetry is kept."""
    distances = np.array([panel.distances(points) for panel in panels])
    nearest = distances <= distances.min(axis=0) + 1e-6
    return (nearest / nearest.sum(axis=0)).mean(axis=1)


def _polar_moment(shape: shapely.Geometry, centre: Floats) -> float:
    total = 0.0
    for part in shapely.get_parts(shape):
        ring = shapely.get_coordinates(part.exterior) - centre
        a, b = ring[:-1], ring[1:]
        total += abs(cross(a, b) @ (a * a + a * b + b * b).sum(axis=1)) / 12
    return total


class Plan:
    """Arrays are by panel, storey after storey, or by floor. Floor n lies on storey n."""

    def __init__(self, keys: MasonryFile) -> None:
        self.keys, self.warnings = keys, list[str]()
        self.storeys = [
            [
                Panel(index, keys.wall_name(index), storey, height, wall)
                for index, wall in enumerate(keys.walls)
                if storey in (wall.storeys or [storey])
            ]
            for storey, height in enumerate(keys.storey_heights, start=1)
        ]
        self.panels = [panel for storey in self.storeys for panel in storey]
        for number, panels in enumerate(self.storeys, start=1):
            self._check_stability(number, panels)
            self._check_overlaps(panels)
        self.outlines = [self._outline(panels) for panels in self.storeys]
        floors = keys.floors
        self.floor_types: list[FloorType] = keys.by_floor(floors.type)
        self.pressures = keys.by_floor(floors.dead_load) + floors.live_load_share * np.array(floors.live_load)
        self.weights = np.array([keys.masonry.weight.mean * panel.volumes()[1].sum() for panel in self.panels])
        self.top_loads = self._top_loads()
        """kN on each panel's top."""
        masses, centres, inertias = zip(*map(self._floor_mass, range(keys.storeys)), strict=True)
        self.masses, self.centres_of_mass, self.inertias = np.array(masses), np.array(centres), np.array(inertias)

    @property
    def stresses(self) -> Floats:
        """kN/m² in each panel's piers, at half its height."""
        return (self.top_loads + self.weights / 2) / [panel.area for panel in self.panels]

    @cached_property
    def centres_of_stiffness(self) -> Floats:
        """Of each storey: the point where a force moves it without twist."""
        centres = []
        for panels, centre in zip(self.storeys, self.centres_of_mass, strict=True):
            rows = _racking(panels, centre)
            stiffness = (rows.T * [panel.area for panel in panels]) @ rows
            x, y = np.linalg.solve(stiffness[:2, :2], stiffness[:2, 2])
            centres.append(centre + np.array([y, -x]))
        return np.array(centres)

    def racking(self) -> Floats:
        """`[panel, floor unknown]`: the sway of its top over its foot, along itself."""
        rows = np.zeros((len(self.panels), len(self.storeys), 3))
        for level, panels in enumerate(self.storeys):
            mine = [panel.storey == level + 1 for panel in self.panels]
            rows[mine, level] = _racking(panels, self.centres_of_mass[level])
            if level:
                rows[mine, level - 1] = -_racking(panels, self.centres_of_mass[level - 1])
        return rows.reshape(len(rows), -1)

    def _check_stability(self, storey: int, panels: list[Panel]) -> None:
        if not panels:
            raise refusal(
                "storey_without_walls", "walls: storey {storey} has none. Check each wall's `storeys`.", storey=storey
            )
        first = panels[0]
        if all(abs(cross(first.direction, panel.direction)) < 5 * PARALLEL for panel in panels):
            raise refusal(
                "all_walls_parallel",
                "walls: storey {storey} has no wall along {direction}: all are parallel to {member}. Add the "
                "walls that cross it.",
                storey=storey,
                direction="yx"[first.axis],
                member=self.keys.wall_place(first.index),
            )
        rows = _racking(panels, np.mean([panel.ends for panel in panels], axis=(0, 1)))
        if len(panels) < 3 or np.linalg.svd(rows, compute_uv=False)[2] < 0.05:
            raise refusal(
                "walls_meet_in_point",
                "walls: nothing keeps storey {storey} from twisting, since the lines of {member} and of its "
                "other walls meet in one point. Add a wall away from that point.",
                storey=storey,
                member=first.name,
            )

    def _check_overlaps(self, panels: list[Panel]) -> None:
        """Walls may cross, and ends may reach into each other by a thickness, but none may run inside another."""
        lines = shapely.linestrings([panel.ends for panel in panels])
        for i, a in enumerate(panels):
            near = i + 1 + np.flatnonzero(shapely.distance(lines[i], lines[i + 1 :]) < THICKNESSES[1])
            for b in (panels[j] for j in near if abs(a.direction @ panels[j].direction) > 0.98):
                along, across = (b.ends - a.ends[0]) @ a.direction, cross(a.direction, b.ends - a.ends[0])
                order, reach = along.argsort(), (a.wall.thickness + b.wall.thickness) / 2
                shared = np.linspace(max(along.min(), 0), min(along.max(), a.wall.length), _SAMPLES)
                inside = np.mean(np.abs(np.interp(shared, along[order], across[order])) < reach - 1e-6)
                # Two walls that fan out from one point share a wedge, and that is no fault.
                if (length := inside * (shared[-1] - shared[0])) > reach + 1e-6 and inside > 0.5:
                    raise refusal(
                        "masonry_walls_overlap",
                        "{member} overlaps {other_member} over {length:.2g} m in storey {storey}, so that "
                        "masonry would count twice. Shorten or remove one of them.",
                        member=self.keys.wall_place(b.index),
                        other_member=self.keys.wall_place(a.index),
                        length=length,
                        storey=a.storey,
                    )

    def _outline(self, panels: list[Panel]) -> shapely.Geometry:
        """As given; or the rooms that the centre lines enclose; or, if walls stand outside those, their hull."""
        ends, reach = np.array([panel.ends for panel in panels]), max(panel.wall.thickness for panel in panels)
        if self.keys.floors.outline:
            given = shapely.Polygon(self.keys.floors.outline)
            if not given.is_valid or given.area < 1:
                raise refusal(
                    "bad_floor_outline",
                    "floors.outline: its edges cross, or enclose nothing. Go once round the floor, in m.",
                )
            if given.area > 10 * shapely.multipoints(ends.reshape(-1, 2)).convex_hull.area:
                raise refusal(
                    "floor_outline_too_large",
                    "floors.outline: it is over ten times as large as the walls' plan. Give it in m, not in "
                    "centimetres or millimetres.",
                )
            if (off := shapely.distance(given, shapely.points(ends)).max(axis=1) > reach).any():
                raise refusal(
                    "wall_outside_outline",
                    "floors.outline: {member} is outside it.",
                    member=self.keys.wall_place(panels[off.argmax()].index),
                )
            return given
        longer = ends + reach * np.array([[-panel.direction, panel.direction] for panel in panels])
        lines = shapely.get_parts(shapely.union_all(shapely.linestrings(longer), grid_size=1e-4))
        rooms = shapely.union_all(shapely.get_parts(shapely.polygonize(lines)))
        if not rooms.is_empty and shapely.distance(rooms, shapely.points(ends)).max() <= 1.5 * reach:
            if len(parts := shapely.get_parts(rooms)) > 1:
                apart = panels[int(shapely.distance(parts[0], shapely.points(ends.mean(axis=1))).argmax())]
                raise refusal(
                    "separate_buildings",
                    "{member}: in storey {storey} the walls enclose separate buildings. Give each its own "
                    "file, or give `floors.outline` if one floor joins them.",
                    member=self.keys.wall_place(apart.index),
                    storey=apart.storey,
                )
            return shapely.Polygon(parts[0].exterior)
        hull = shapely.multipoints(ends.reshape(-1, 2)).convex_hull
        self.warnings.append(
            caution(
                "masonry_open_plan",
                "The walls of storey {storey} do not enclose it, so its floor is the {area:.0f} m² within a string "
                "round them. Give `floors.outline` if that is wrong.",
                storey=panels[0].storey,
                area=hull.area,
            )
        )
        return hull

    def _top_loads(self) -> Floats:
        """Each part of a floor rests on the nearest wall that can carry it, and each wall on the nearest below."""
        loads, steps = dict.fromkeys(self.panels, 0.0), (np.arange(_SAMPLES) + 0.5) / _SAMPLES
        weights = dict(zip(self.panels, self.weights, strict=True))
        for level, panels in reversed(list(enumerate(self.storeys))):
            outline = self.outlines[level]
            low, high = np.reshape(outline.bounds, (2, 2))
            points = low + np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2) * (high - low)
            bearing = [panel for panel in panels if "xy"[panel.axis] != self.keys.floors.span] or panels
            shares = _nearest(points[shapely.intersects_xy(outline, points)], bearing)
            for panel, share in zip(bearing, shares, strict=True):
                loads[panel] += share * outline.area * self.pressures[level]
            for panel in panels if level else ():
                below, foot = self.storeys[level - 1], panel.points(steps * panel.wall.length)
                below = [other for other in below if other.index == panel.index] or below
                for other, share in zip(below, _nearest(foot, below), strict=True):
                    loads[other] += share * (loads[panel] + weights[panel])
                if np.median(np.min([other.distances(foot) for other in below], axis=0)) > panel.wall.thickness:
                    self.warnings.append(
                        caution(
                            "masonry_wall_on_floor",
                            "In storey {storey}, {member} stands on no wall. The model takes the floor under it as "
                            "rigid, and so overstates that wall's stiffness and strength.",
                            storey=panel.storey,
                            member=panel.name,
                        )
                    )
        return np.array(list(loads.values()))

    def _floor_mass(self, level: int) -> tuple[float, Floats, float]:
        """Mass, centre and rotational inertia of a floor, with half of the walls below and above it."""
        outline, per_area = self.outlines[level], self.pressures[level] / G
        parts = [panel.volumes() for storey in self.storeys[level : level + 2] for panel in storey]
        points, volumes = (np.concatenate(part) for part in zip(*parts, strict=True))
        masses, slab = volumes * self.keys.masonry.weight.mean / G / 2, per_area * outline.area
        mass = slab + masses.sum()
        centre = (slab * shapely.get_coordinates(outline.centroid)[0] + masses @ points) / mass
        return mass, centre, per_area * _polar_moment(outline, centre) + masses @ ((points - centre) ** 2).sum(axis=1)


def _racking(panels: list[Panel], centre: Floats) -> Floats:
    """`[panel, (x, y, twist)]`: its sway along itself when a floor moves about `centre`."""
    return np.array([[*panel.direction, cross(panel.ends[0] - centre, panel.direction)] for panel in panels])
