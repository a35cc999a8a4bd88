"""A rectangular grid: its floor panels, their edges, and the way in which it spreads gravity by tributary area."""

from functools import cached_property
from itertools import product

import numpy as np
import shapely
from numpy.typing import NDArray

from fragilis.buildings.keys.frame import FrameFile
from fragilis.buildings.keys.placement import among
from fragilis.core.arrays import Floats
from fragilis.core.errors import refusal
from fragilis.model.members import SpanLoad

Crossing = tuple[int, int]
"""A line along x and one along y, counted from 0."""
Bay = tuple[Crossing, int]
"""The crossing at its start, and the axis that it lies along."""


def far_end(bay: Bay) -> Crossing:
    (i, j), axis = bay
    return i + 1 - axis, j + axis


class Grid:
    """A frame without bays has an empty one."""

    def __init__(self, frame: FrameFile) -> None:
        self.frame = frame
        self.spans = frame.bays_x, frame.bays_y
        self._widths = frame.bays_y or [frame.floors.tributary_width or 1.0]

    @cached_property
    def panels(self) -> NDArray[np.bool_]:
        """`[bay along x, bay along y, storey]`: where there is floor. A planar frame has one bay along y."""
        frame = self.frame
        present = np.ones((len(frame.bays_x), len(self._widths), frame.storeys), bool)
        for entry in frame.setbacks:
            keys = zip((entry.bays_x, entry.bays_y, entry.storeys), present.shape, strict=True)
            present[np.ix_(*([among(numbers, n) for n in range(size)] for numbers, size in keys))] = False
        if frame.bays_x and not (floors := present.any(axis=(0, 1))).all():
            raise refusal(
                "setbacks_leave_no_floor",
                "setbacks: storey {storey} has no floor left. Remove fewer bays.",
                storey=floors.argmin() + 1,
            )
        return present

    def _panels_beside(self, bay: Bay, storey: int) -> list[Crossing]:
        (i, j), axis = bay
        beside = [(i, j), (i, j - 1) if axis == 0 else (i - 1, j)]
        nx, ny, _ = self.panels.shape
        return [(a, b) for a, b in beside if 0 <= a < nx and 0 <= b < ny and self.panels[a, b, storey - 1]]

    def bays(self, storey: int) -> list[Bay]:
        """The edges of the panels at a storey's top."""
        every = product(range(len(self.frame.directions)), *(range(len(spans) + 1) for spans in self.spans))
        return [bay for axis, i, j in every if self._panels_beside(bay := ((i, j), axis), storey)]

    def shape(self, storey: int) -> shapely.Geometry:
        """Of a space frame's floor."""
        x, y = (np.cumsum([0.0, *spans]) for spans in self.spans)
        i, j = np.nonzero(self.panels[:, :, storey - 1])
        return shapely.union_all(shapely.box(x[i], y[j], x[i + 1], y[j + 1])).simplify(0)

    def _areas(self, storey: int) -> Floats:
        return np.outer(self.frame.bays_x, self._widths) * self.panels[:, :, storey - 1]

    def moments(self, storey: int) -> tuple[float, tuple[float, float], float]:
        """A floor's area, its centroid, and its squared radius of gyration about that."""
        areas, centroid, radius = self._areas(storey), [], 0.0
        for axis, bays in enumerate((self.frame.bays_x, self.frame.bays_y or [0.0])):
            shares, middles = areas.sum(axis=1 - axis) / areas.sum(), np.cumsum(bays) - np.divide(bays, 2)
            centroid.append(float(middles @ shares))
            radius += float((middles**2 + np.square(bays) / 12) @ shares) - centroid[-1] ** 2
        return float(areas.sum()), (centroid[0], centroid[1]), radius

    def tributary_areas(self, storey: int) -> Floats:
        """`[line along x, line along y]`, m²."""
        areas = np.pad(self._areas(storey), ((1, 1), (0, 0)))
        areas = (areas[1:] + areas[:-1]) / 2
        if not self.frame.bays_y:
            return areas
        areas = np.pad(areas, ((0, 0), (1, 1)))
        return (areas[:, 1:] + areas[:, :-1]) / 2

    def span_load(self, bay: Bay, storey: int, pressure: float, length: float) -> SpanLoad:
        """On a beam `length` m long between its rigid ends. A panel sheds trapezoids along lines at 45°."""
        axis, span = bay[1], self.spans[bay[1]][bay[0][bay[1]]]
        strips = [(pressure * self._widths[0], 0.0)]  # each line load, with its ramp's share of the span
        if self.frame.bays_y:
            ramps = [min(span, self.spans[1 - axis][panel[1 - axis]]) / 2 for panel in self._panels_beside(bay, storey)]
            strips = [(pressure * ramp, ramp / span) for ramp in ramps]
        reaction = sum(w * length * (1 - a) for w, a in strips) / 2
        fixed = sum(w * length**2 / 12 * (1 - 2 * a**2 + a**3) for w, a in strips)
        free = sum(w * length**2 / 8 * (1 - 4 * a**2 / 3) for w, a in strips)
        return SpanLoad((reaction, reaction), (fixed, fixed), free)
