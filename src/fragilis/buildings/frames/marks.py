"""Members' marks, as on a Turkish formwork plan, and their names in messages."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from typing import Any

from fragilis.buildings.frames.layout import Item
from fragilis.buildings.frames.points import Points
from fragilis.core.errors import refusal

_LETTERS = {"column": "S", "beam": "K", "wall": "P", "infill": "DD", "brace": "C", "damper": "SD"}


def lettered(mark: str, index: int) -> str:
    return f"{mark}{chr(ord('a') + index)}" if index < 26 else f"{mark}-{index + 1}"


class Marks:
    """A made mark is a letter, the storey and a number that the same place has in every storey: S101, S201."""

    def __init__(self, points: Points, given: Sequence[tuple[str, int, Item[Any]]]) -> None:
        """`given` holds the kind and the storey of every item that the user has named."""
        self._points = points
        self._numbers: dict[str, dict[Hashable, int]] = defaultdict(dict)
        self._given: dict[tuple[str, int, Hashable], str] = {}
        counts, seen = Counter((storey, item.mark) for _, storey, item in given), Counter[Any]()
        for kind, storey, item in given:
            key = storey, item.mark or ""
            self._given[kind, storey, item.key] = key[1] if counts[key] == 1 else lettered(key[1], seen[key])
            seen[key] += 1
        self._taken = Counter((storey, mark) for (_, storey, _), mark in self._given.items())
        if twice := [key for key, count in self._taken.items() if count > 1]:
            raise refusal(
                "two_members_storey",
                "two members of storey {twice} are named {twice2}. Name one otherwise.",
                twice=twice[0][0],
                twice2=twice[0][1],
            )

    def reserve(self, kind: str, points: Sequence[str]) -> None:
        self._numbers[kind].setdefault(frozenset(points), len(self._numbers[kind]) + 1)

    def mark(self, kind: str, storey: int, points: Sequence[str]) -> str:
        if given := self._given.get((kind, storey, frozenset(points))):
            return given
        self.reserve(kind, points)
        made = f"{_LETTERS[kind]}{storey}{self._numbers[kind][frozenset(points)]:02}"
        while (storey, made) in self._taken:
            made += "'"
        return made

    def name(self, kind: str, storey: int, points: Sequence[str], mark: str | None = None) -> str:
        """One that a grid places and the user has not named goes by its lines alone."""
        plain = (kind, storey, frozenset(points)) not in self._given and not mark
        if plain and (place := self._points.on_grid(*points)):
            return f"the {kind} {place} of storey {storey}"
        return f"the {kind} {mark or self.mark(kind, storey, points)} {self._points.where(*points)} of storey {storey}"
