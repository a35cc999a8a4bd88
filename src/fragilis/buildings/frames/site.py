"""The joints of a layout: at each point, on each floor, on its footing, and where low infills meet its column."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate

import shapely

from fragilis.buildings.frames.footings import Footings
from fragilis.buildings.frames.layout import Layout, Storey
from fragilis.buildings.frames.marks import Marks
from fragilis.buildings.frames.slabs import given_slabs
from fragilis.model.joints import Joint, Support
from fragilis.model.load_paths import BEARING


class Site:
    """Joints are made as members ask for them."""

    def __init__(self, layout: Layout) -> None:
        self.layout, self.frame, self.points = layout, layout.frame, layout.points
        self.levels = tuple(accumulate(self.frame.storey_heights, initial=0.0))
        self.footings, self.given = Footings(layout, self.levels), list(given_slabs(layout))
        self.supports: dict[Joint, Support] = {}
        self.marks = Marks(layout)
        self.met = [self._met_in_plan(storey) for storey in layout.storeys]
        self.floors = [
            shapely.union_all([slab.shape for slab, _ in self.given if slab.storey == storey.number])
            for storey in layout.storeys
        ]
        self._joints: dict[tuple[str, int], Joint] = {}
        self.cuts: dict[tuple[str, int], list[float]] = defaultdict(list)  # heights at which low infills meet columns

    @staticmethod
    def _met_in_plan(storey: Storey) -> set[str]:
        return {point for points in (*storey.beams, *storey.wall_tops.values()) for point in points}

    def _ground(self, point: str, level: int) -> Joint:
        joint = Joint(point, *self.points.places[point], self.footings.height(point), level, False)
        self.supports[joint] = self.footings.support(point)
        return joint

    def joint(self, point: str, level: int) -> Joint:
        """At a floor's height. A column that passes a floor outside its slabs, and meets no beam, is not held by it."""
        if level == 0:
            return self._ground(point, 0)
        if (point, level) not in self._joints:
            place, z, floor = self.points.places[point], self.levels[level], self.floors[level - 1]
            footing = self.footings.bears(point) and self.footings.height(point) == z
            by_beams = point in (self._beam_points(level) if footing else self.met[level - 1])
            held = by_beams or (shapely.dwithin(floor, shapely.Point(place), BEARING) if self.given else not footing)
            self._joints[point, level] = joint = Joint(point, *place, z, level, bool(held))
            if footing:
                self.supports[joint] = self.footings.support(point)
        return self._joints[point, level]

    def _beam_points(self, level: int) -> set[str]:
        return {point for key in self.layout.storeys[level - 1].beams for point in key}

    def foot(self, point: str, storey: int) -> Joint:
        raised = self.footings.height(point) > self.levels[storey - 1]
        return self._ground(point, storey - 1) if raised else self.joint(point, storey - 1)

    def cut(self, point: str, storey: int, z: float) -> Joint:
        return Joint(point, *self.points.places[point], z, storey - 1, False)

    def buried(self, points: Sequence[str], storey: int) -> bool:
        return any(self.footings.height(point) >= self.levels[storey] for point in points)
