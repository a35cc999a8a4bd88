"""Members' marks, as on a Turkish formwork plan, and their names in messages."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from fragilis.buildings.frames.layout import Key, Layout
from fragilis.core.errors import refusal
from fragilis.core.messages import message

Marked = Literal["column", "wall", "beam", "infill", "brace", "damper"]

_LETTERS: dict[Marked, str] = {"column": "S", "wall": "P", "beam": "K", "infill": "DD", "brace": "C", "damper": "SD"}


class Label(NamedTuple):
    mark: str
    name: str  # a message, whose parameters always hold the mark


def lettered(mark: str, index: int) -> str:
    return f"{mark}{chr(ord('a') + index)}" if index < 26 else f"{mark}-{index + 1}"


def _by_place(kind: Marked, **parts: str | int) -> str:
    match kind:
        case "column":
            return message("column_by_place", "the column {place} of storey {storey}", **parts)
        case "wall":
            return message("wall_by_place", "the wall {place} of storey {storey}", **parts)
        case "beam":
            return message("beam_by_place", "the beam {place} of storey {storey}", **parts)
        case "infill":
            return message("infill_by_place", "the infill {place} of storey {storey}", **parts)
        case "brace":
            return message("brace_by_place", "the brace {place} of storey {storey}", **parts)
        case "damper":
            return message("damper_by_place", "the damper {place} of storey {storey}", **parts)


def _by_mark(kind: Marked, **parts: str | int) -> str:
    match kind:
        case "column":
            return message("column_by_mark", "the column {mark} {place} of storey {storey}", **parts)
        case "wall":
            return message("wall_by_mark", "the wall {mark} {place} of storey {storey}", **parts)
        case "beam":
            return message("beam_by_mark", "the beam {mark} {place} of storey {storey}", **parts)
        case "infill":
            return message("infill_by_mark", "the infill {mark} {place} of storey {storey}", **parts)
        case "brace":
            return message("brace_by_mark", "the brace {mark} {place} of storey {storey}", **parts)
        case "damper":
            return message("damper_by_mark", "the damper {mark} {place} of storey {storey}", **parts)


def _given_marks(layout: Layout) -> Iterator[tuple[Marked, int, Key, str]]:
    for storey in layout.storeys:
        for kind in _LETTERS:
            for item in getattr(storey, f"{kind}s").values():
                if item.mark:
                    yield kind, storey.number, item.key, item.mark


class Marks:
    """A made mark is a letter, the storey and a number that the same place has in every storey: S101, S201."""

    def __init__(self, layout: Layout) -> None:
        self._points = layout.points
        self._numbers: dict[Marked, dict[Key, int]] = defaultdict(dict)
        self._given: dict[tuple[Marked, int, Key], str] = {}
        self._taken: set[tuple[int, str]] = set()
        given = list(_given_marks(layout))
        counts, seen = Counter((storey, mark) for _, storey, _, mark in given), Counter[tuple[int, str]]()
        for kind, storey, key, shared in given:
            mark = shared if counts[storey, shared] == 1 else lettered(shared, seen[storey, shared])
            seen[storey, shared] += 1
            if (storey, mark) in self._taken:
                raise refusal(
                    "mark_given_twice",
                    "two members of storey {storey} are named {mark}. Name one otherwise.",
                    storey=storey,
                    mark=mark,
                )
            self._given[kind, storey, key] = mark
            self._taken.add((storey, mark))
        for point in layout.column_points:
            self._number("column", frozenset([point]))
        for key in layout.beam_spans:
            self._number("beam", key)

    def _number(self, kind: Marked, key: Key) -> int:
        return self._numbers[kind].setdefault(key, len(self._numbers[kind]) + 1)

    def _mark(self, kind: Marked, storey: int, key: Key) -> str:
        if given := self._given.get((kind, storey, key)):
            return given
        made = f"{_LETTERS[kind]}{storey}{self._number(kind, key):02}"
        while (storey, made) in self._taken:
            made += "'"
        return made

    def label(self, kind: Marked, storey: int, points: Sequence[str], piece: int | None = None) -> Label:
        """`piece` counts the parts of a column that infills cut, or two braces that cross.

        A whole member that a grid places and the user has not named goes by its lines alone.
        """
        key = frozenset(points)
        mark = self._mark(kind, storey, key)
        if piece is not None:
            mark = lettered(mark, piece)
        elif (kind, storey, key) not in self._given and (place := self._points.on_grid(*points)):
            return Label(mark, _by_place(kind, mark=mark, place=place, storey=storey))
        return Label(mark, _by_mark(kind, mark=mark, place=self._points.where(*points), storey=storey))
