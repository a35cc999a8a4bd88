"""The straight lines on a plan along which frames stand."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import shapely

from fragilis.model.joints import Joint, Place, X, Y, dot, heading, left_of, nearest_axis
from fragilis.model.members import Member
from fragilis.model.panels import Infill
from fragilis.model.structure import StructuralModel
from fragilis.report.figures.drawings.palette import Part, parts_of

_ON_LINE = 0.02  # m


@dataclass
class FrameLine:
    through: Place
    direction: Place
    parts: list[Part] = field(default_factory=list)  # those that lie in it
    crossing: list[Member] = field(default_factory=list)  # beams and walls that meet it with one end

    def along(self, place: Place) -> float:
        return dot(place, self.direction)

    def holds(self, place: Place) -> bool:
        return abs(dot((place[0] - self.through[0], place[1] - self.through[1]), left_of(self.direction))) < _ON_LINE

    @property
    def axis(self) -> int | None:
        """0 along x, 1 along y, and None if it is askew."""
        return next((n for n, axis in enumerate((X, Y)) if math.dist(self.direction, axis) < 1e-6), None)


def joints_of(part: Part) -> tuple[Joint, ...]:
    if isinstance(part, Member):
        return part.joints
    return part.feet + part.heads if isinstance(part, Infill) else (part.foot, part.head)


def frame_lines(model: StructuralModel) -> Iterator[FrameLine]:
    """Those with a column or a wall in them, along x and then along y. A column on no line is given one along x."""
    by_places: dict[tuple[Place, ...], list[Part]] = defaultdict(list)
    for part in parts_of(model):
        by_places[tuple(sorted({joint.place for joint in joints_of(part)}))].append(part)
    if not by_places:
        return
    keys = sorted(by_places, key=lambda places: -math.dist(places[0], places[-1]))
    tree = shapely.STRtree([shapely.MultiPoint(places) for places in keys])
    left, bottom, right, top = shapely.total_bounds(tree.geometries)
    reach, lines, done = math.hypot(right - left, top - bottom) + 1, [], set()
    for places in (places for places in keys if places not in done):
        u, v = heading(places[0], places[-1]) if places[1:] else X
        line, (x, y) = FrameLine(places[0], (u, v) if (u, v)[nearest_axis((u, v))] > 0 else (-u, -v)), places[0]
        ray = shapely.LineString([(x - reach * u, y - reach * v), (x + reach * u, y + reach * v)])
        for near in (keys[i] for i in sorted(tree.query(ray, "dwithin", _ON_LINE))):
            if all(map(line.holds, near)):
                line.parts += by_places[near]
                done.add(near)
            elif any(map(line.holds, near)):
                line.crossing += [part for part in by_places[near] if isinstance(part, Member)]
        if any(isinstance(part, Member) and part.upright for part in (*line.parts, *line.crossing)):
            lines.append(line)
    yield from sorted(lines, key=lambda line: (axis := nearest_axis(line.direction), line.through[1 - axis]))
