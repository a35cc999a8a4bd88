"""Where each point of the plan meets the ground, and on what springs."""

import math

from fragilis.buildings.frames.layout import Layout
from fragilis.buildings.keys.floors import Supports
from fragilis.core.errors import refusal
from fragilis.model.joints import Support

AT_FLOOR = 0.05
"""m. A footing this near a floor is at its level."""


class Footings:
    """Later entries of `[[supports]]` override the keys that they give."""

    def __init__(self, layout: Layout, levels: tuple[float, ...]) -> None:
        self._levels, self._common = levels, Supports()
        self._own: dict[str, Supports] = {}
        self._uprights = {point for storey in layout.storeys for point in storey.uprights}
        self.named: dict[str, str] = {}  # each point that an entry names, and that entry's key
        for number, entry in enumerate(layout.frame.supports, start=1):
            if (entry.height or 0) > levels[-1] - AT_FLOOR:
                raise refusal(
                    "footing_above_roof",
                    "supports[{number}].height: {height:g} m is above the roof. Give it in m.",
                    number=number,
                    height=entry.height,
                )
            given = {key: getattr(entry, key) for key in entry.model_fields_set - {"at"}}
            given |= {"pinned": False} if entry.rotation else {}
            points = [layout.points.named(name, f"supports[{number}].at") for name in entry.at or ()]
            self.named |= dict.fromkeys(points, f"supports[{number}]")
            for point in points or list(self._own):
                self._own[point] = self._keys(point).model_copy(update=given)
            if not points:
                self._common = self._common.model_copy(update=given)

    def _keys(self, point: str) -> Supports:
        return self._own.get(point, self._common)

    def bears(self, point: str) -> bool:
        """An entry for all points puts no footing under one where only beams meet."""
        return point in self._uprights or point in self.named

    def height(self, point: str) -> float:
        if not (height := self._keys(point).height):
            return 0.0
        return next((level for level in self._levels if abs(level - height) <= AT_FLOOR), height)

    def support(self, point: str) -> Support:
        keys = self._keys(point)
        rotation = 0.0 if keys.pinned else keys.rotation or math.inf
        return Support(keys.vertical or math.inf, keys.horizontal or math.inf, rotation)
