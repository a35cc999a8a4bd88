"""Find room for names on a drawing, so that none lies on another. Lengths are the drawing's own, in m."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import shapely

from fragilis.model.joints import Place, heading, left_of
from fragilis.report.figures.plots import INK

LETTER = 0.64
"""The width of a letter over its size, which is enough for the usual fonts."""
_LEADING = 1.15  # from line to line, in sizes
_GRAZE = 0.02  # so much of a name may lie on what it avoids, before better room is looked for
_CELLS = 4  # in a letter's size
_FREE, _AVOIDED, _TAKEN = 0, 1, 2

Text = tuple[float, float, str, float, str]
"""The x and y of its middle, its words, its angle in degrees and its colour."""
Spot = tuple[float, float, float]


@dataclass(frozen=True)
class Label:
    """Where there is no room for both its `mark` and its `detail`, the first of them stands alone."""

    mark: str
    detail: str
    places: tuple[Place, ...]
    colour: str = INK
    hover: str = ""
    between: ClassVar[str] = "\n"

    @property
    def middle(self) -> Place:
        x, y = np.mean(self.places, axis=0).tolist()
        return x, y

    def spots(self, length: float, height: float, size: float) -> Iterator[Spot]:
        """For a text of this `length` and `height`, the best first. A plain label may stand at any of its places."""
        steps = [(i * length / 4, j * size) for i in (0, 1, -1) for j in (0, 0.7, -0.7, 1.5, -1.5, 3, -3)]
        return ((x + i, y + j, 0.0) for x, y in self.places for i, j in steps)


@dataclass(frozen=True)
class Along(Label):
    """Beside the member between two places, and read from the bottom or the right of the sheet."""

    width: float = 0.0
    between: ClassVar[str] = " "

    def spots(self, length: float, height: float, size: float) -> Iterator[Spot]:
        (a, b), (c, d) = ends = sorted(self.places, key=lambda place: (round(place[0], 3), place[1]))
        along = heading(*ends) if math.dist(*ends) else (1.0, 0.0)
        (u, v), angle, beside = left_of(along), math.degrees(math.atan2(along[1], along[0])), self.width / 2
        for gap in (beside + 0.85 * size, beside + 2.1 * size, beside + 3.35 * size):
            for share in (0.5, 0.42, 0.58, 0.32, 0.68):
                for side in (gap, -gap):
                    yield a + share * (c - a) + side * u, b + share * (d - b) + side * v, angle


@dataclass(frozen=True)
class Around(Label):
    """At a corner or a side of the box round its places."""

    def spots(self, length: float, height: float, size: float) -> Iterator[Spot]:
        low, high = np.min(self.places, axis=0), np.max(self.places, axis=0)
        (x, y), (half_x, half_y) = ((low + high) / 2).tolist(), ((high - low) / 2).tolist()
        for gap in (0.2 * size, 0.6 * size, 1.1 * size, 1.7 * size):
            for inset in (half_x, 0.0):
                for i, j in ((1, -1), (-1, -1), (1, 1), (-1, 1), (0, -1), (0, 1), (1, 0), (-1, 0)):
                    yield x + i * (inset + gap + length / 2), y + j * (half_y + gap + height / 2), 0.0


class Lettering:
    """Keeps a map of the sheet in small cells, so that the time grows only with the number of names."""

    def __init__(self, low: Place, high: Place, size: float) -> None:
        self.size, self.texts = size, list[Text]()
        self._boxes: dict[tuple[Place, float], np.ndarray] = {}
        self._cell, self._low = size / _CELLS, np.array(low)
        self._map = np.full(np.ceil((np.array(high) - low) / self._cell).astype(int) + 1, _FREE, np.int8)
        self._map[[0, -1]] = self._map[:, [0, -1]] = _TAKEN

    def _indices(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        cells = ((points - self._low) / self._cell).astype(int)
        i, j = np.minimum(np.maximum(cells, 0), np.subtract(self._map.shape, 1)).T
        return i, j

    def keep_off(self, outline: Sequence[Place], strictly: bool) -> None:
        """A name may still lie on what is not kept `strictly`, if it finds no better room."""
        shape = shapely.Polygon(outline)
        i, j = (np.arange(a, b + 1) for a, b in self._indices(np.reshape(shape.bounds, (2, 2))))
        x, y = (low + (index + 0.5) * self._cell for low, index in zip(self._low, (i, j), strict=True))
        block = self._map[i[0] : i[-1] + 1, j[0] : j[-1] + 1]
        np.maximum(block, shapely.contains_xy(shape, x[:, None], y) * (_TAKEN if strictly else _AVOIDED), out=block)

    def _extent(self, words: str) -> Place:
        lines = words.split("\n")
        return LETTER * max(map(len, lines)) * self.size, (1 + _LEADING * (len(lines) - 1)) * self.size

    def _box(self, words: str, margin: float = 0.0) -> np.ndarray:
        """Points all over a text, as complex numbers about its middle."""
        if (key := (self._extent(words), margin)) not in self._boxes:
            halves = np.divide(key[0], 2) + np.array([2, 1]) * margin * self.size
            x, y = (np.linspace(-half, half, int(2.5 * half / self._cell) + 2) for half in halves)
            self._boxes[key] = (x[:, None] + 1j * y).ravel()
        return self._boxes[key]

    def _under(self, box: np.ndarray, spot: Spot) -> tuple[np.ndarray, np.ndarray]:
        points = box * np.exp(1j * math.radians(spot[2])) + complex(*spot[:2])
        return self._indices(points.view(float).reshape(-1, 2))

    def write(self, words: str, spot: Spot, colour: str) -> None:
        """Only a level text may have several lines."""
        self._map[self._under(self._box(words, 0.1), spot)] = _TAKEN
        for n, line in enumerate(lines := words.split("\n")):
            y = spot[1] + _LEADING * self.size * ((len(lines) - 1) / 2 - n)
            self.texts.append((round(spot[0], 3), round(y, 3), line, round(spot[2], 1), colour))

    def place(self, label: Label) -> str:
        """What it found room for."""
        parts = [" ".join(part.split()) for part in (label.mark, label.detail) if part]
        for words in dict.fromkeys([label.between.join(parts), " ".join(parts), *parts[:1]]):
            box, best = self._box(words), None
            for spot in label.spots(*self._extent(words), self.size):
                cells = self._map[self._under(box, spot)]
                if cells.max() == _TAKEN:
                    continue
                if best is None or cells.sum() < best[0]:
                    best = cells.sum(), spot
                if best[0] <= _GRAZE * cells.size:
                    break
            if best:
                self.write(words, best[1], label.colour)
                return words
        return ""
