"""What the public functions share in taking arguments and giving warnings."""

from collections.abc import Iterable
from typing import Any

from fragilis.core.messages import split


def listed(given: object) -> list[Any]:
    """A text is one thing, although Python would take it letter by letter."""
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def weighed(warnings: Iterable[str]) -> dict[str, list[str]]:
    """The keys `warnings` and, for what holds for every case of the kind, `assumptions`."""
    return dict(zip(("warnings", "assumptions"), split(warnings), strict=True))
