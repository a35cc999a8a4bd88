"""What the kinds of printed figure share. Lengths on paper are in inches."""

import html
import re
from collections.abc import Callable
from dataclasses import dataclass

from matplotlib.axes import Axes

WIDTH = 6.3  # 160 mm, the text of a journal's page
FONT = 9.0  # pt
POINTS_PER_PIXEL = 0.66

AddAxes = Callable[[float, float, float, float], Axes]
"""From the left, bottom, width and height within a panel."""


@dataclass(frozen=True)
class Panel:
    width: float
    height: float
    draw: Callable[[AddAxes], None]


def printable(text: str) -> str:
    """Without the characters that XML forbids."""
    return re.sub("[\x00-\x09\x0b-\x1f\ud800-\udfff\ufffe\uffff]", " ", text)


def words(label: str) -> str:
    """The text of a label that was escaped for a page."""
    return printable(html.unescape(label.replace("<br>", "\n")))


def colour(css: str) -> str | tuple[float, float, float, float]:
    if not css.startswith("rgb"):
        return css
    red, green, blue, *opacity = map(float, css[css.index("(") + 1 : -1].split(","))
    return red / 255, green / 255, blue / 255, opacity[0] if opacity else 1.0
