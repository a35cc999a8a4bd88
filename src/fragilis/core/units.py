"""Units: kN, m, t and s, with accelerations in g, strengths in MPa and bar diameters in mm."""

import re

G = 9.80665
"""Standard gravity, m/s²."""

EARTH_RADIUS = 6371.0
"""The mean, km."""

MPA = 1000.0
"""One MPa in kN/m²."""

_IN_G = {
    "g": 1.0,
    "%g": 0.01,
    "mg": 0.001,
    "m/s2": 1 / G,
    "cm/s2": 0.01 / G,
    "gal": 0.01 / G,
    "mm/s2": 0.001 / G,
    "in/s2": 0.0254 / G,
    "ft/s2": 0.3048 / G,
}
ACCELERATION_UNITS = tuple(_IN_G)
UNIT_IN_TEXT = (
    r"(?<![a-z0-9/])([%m]?g|gal|(?:[cm]?m|in|ft) ?/ ?(?:s|sec|sn)(?: ?\^? ?2|\*\*2|/s(?:ec|n)?))(?![a-z0-9/])"
)
"""Finds a unit of acceleration among words in lower case."""


def plain_unit(unit: str) -> str:
    """One spelling for `CM/SEC/SEC`, `cm/s^2`, `cm/sn²` and the like."""
    text = re.sub(r"[\s^*]", "", unit.lower()).replace("²", "2")
    text = re.sub(r"[·.]?s[-⁻−]2$", "/s2", text)
    return re.sub(r"(seconds?|saniye|secs?|sn)", "s", text).replace("/s/s", "/s2").replace("/ss", "/s2")


def to_g(unit: str) -> float | None:
    """The factor that turns accelerations in `unit` into g, or None if it is no unit of acceleration."""
    return _IN_G.get(plain_unit(unit))
