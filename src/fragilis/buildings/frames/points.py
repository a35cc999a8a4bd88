"""The named points of a plan: the user's, and the crossings of a grid."""

import math
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise, product

import shapely

from fragilis.buildings.keys.frame import FrameFile
from fragilis.core.errors import refusal, some, suggest
from fragilis.core.messages import code_of, message
from fragilis.model.joints import Place, projected

SAME = 0.01
"""m. Two points this close are one, and a point this close to a beam is on it."""
_LISTED = 12


def crossing(i: int, j: int) -> str:
    """The name of a crossing, from its lines counted from 0: A1, B1, … along x, and A2, A3, … along y."""
    return f"{'A' * (i // 26)}{chr(ord('A') + i % 26)}{j + 1}"


class Points:
    """A crossing also answers to a name such as x2y1. A user's point that lies on one takes its place."""

    def __init__(self, frame: FrameFile) -> None:
        self.planar = frame.planar
        self.places: dict[str, Place] = {name: (x, y) for name, (x, y) in frame.points.items()}
        self._own, self._aliases = set(self.places), {name: name for name in self.places}
        self.crossings: dict[tuple[int, int], str] = {}
        self._check_apart()
        own, tree = list(self.places), shapely.STRtree(shapely.points([*self.places.values()] or [(0, 0)]))
        lines = [list(enumerate(accumulate(bays, initial=0.0))) for bays in (frame.bays_x, frame.bays_y)]
        for (i, x), (j, y) in product(*lines) if frame.bays_x else ():
            names = [name for name in (crossing(i, j), f"x{i + 1}y{j + 1}") if name not in self._own]
            near = tree.query(shapely.Point(x, y), "dwithin", SAME) if own else []
            name = own[near[0]] if len(near) else (*names, f"x{i + 1}, y{j + 1}")[0]
            self.places[name], self.crossings[i, j] = (x, y), name
            self._aliases |= dict.fromkeys([*names, name], name)
        self.lines = {name: lines for lines, name in self.crossings.items()}

    def _check_apart(self) -> None:
        names, spots = list(self.places), shapely.points([*self.places.values()] or [(0, 0)])
        for i, j in shapely.STRtree(spots).query(spots, "dwithin", SAME - 1e-9).T.tolist():
            if i < j:
                (x, y), gap = self.places[names[i]], math.dist(self.places[names[i]], self.places[names[j]])
                raise refusal(
                    "points_coincide",
                    "points: {point} and {other_point} nearly coincide at ({x:.6g}, {y:.6g}): they are {gap:.2g} mm "
                    "apart. Use one of them for both, or move one.",
                    point=names[i],
                    other_point=names[j],
                    x=x,
                    y=y,
                    gap=1000 * gap,
                )

    def named(self, name: str, key: str) -> str:
        """The point that the file's `key` means by a name."""
        if name not in self._aliases:
            hint = suggest(name, self._aliases)
            if code_of(hint) != "did_you_mean" and len(self._aliases) > _LISTED:
                hint = message("known_points", "The points are {points}.", points=some(self.places, _LISTED))
            raise refusal("unknown_point", "{key}: there is no point '{name}'. {hint}", key=key, name=name, hint=hint)
        return self._aliases[name]

    def path(self, names: Sequence[str], key: str) -> list[str]:
        path = [self.named(name, key) for name in names]
        if twice := [a for a, b in pairwise(path) if a == b]:
            raise refusal(
                "path_repeats_point",
                "{key}: it leads from {point} to {point}, which is nowhere. Remove one of them.",
                key=key,
                point=twice[0],
            )
        return path

    def bay(self, start: str, end: str) -> tuple[int, int, int] | None:
        """The axis, bay and line of the grid between two points, counted from 0, if they are neighbours on it."""
        if start not in self.lines or end not in self.lines:
            return None
        first, second = sorted((self.lines[start], self.lines[end]))
        axis = {(1, 0): 0, (0, 1): 1}.get((second[0] - first[0], second[1] - first[1]))
        return None if axis is None else (axis, first[axis], first[1 - axis])

    def on_grid(self, *names: str) -> str | None:
        """Where a crossing or a bay is, in the words of the grid; None if the user has named one of its points."""
        if self._own.intersection(names):
            return None
        if len(names) == 1:
            i, j = self.lines[names[0]]
            if self.planar:
                return message("place_on_line", "on line {line}", line=i + 1)
            return message("place_on_lines", "on lines x{line_x} and y{line_y}", line_x=i + 1, line_y=j + 1)
        if not (found := self.bay(*names)):
            return None
        axis, bay, line = found
        if self.planar:
            return message("place_in_bay", "in bay {bay}", bay=bay + 1)
        return message(
            "place_in_bay_of_line", "in bay {bay} of line {line}", bay=bay + 1, line=f"{'yx'[axis]}{line + 1}"
        )

    def where(self, *names: str) -> str:
        """One point, or the stretch between two, for a message."""
        if on_grid := self.on_grid(*names):
            return on_grid
        if len(names) == 1:
            return message("place_at_point", "at {point}", point=names[0])
        return message("place_between_points", "from {start} to {end}", start=names[0], end=names[1])


class PointsAlong:
    """Finds which of some points lie on a segment."""

    def __init__(self, points: Points, names: Iterable[str]) -> None:
        self._places, self._names = points.places, sorted(names)
        self._tree = shapely.STRtree(shapely.points([self._places[name] for name in self._names] or [(0, 0)]))

    def __call__(self, start: str, end: str) -> list[str]:
        """Those between the two, in order."""
        if not self._names:
            return []
        ends = self._places[start], self._places[end]
        near = (self._names[i] for i in self._tree.query(shapely.linestrings(ends), "dwithin", SAME))
        reaches = sorted((projected(self._places[name], *ends)[0], name) for name in near)
        return [name for reach, name in reaches if SAME / 2 < reach < math.dist(*ends) - SAME / 2]
