"""What a curve may be a function of, and in which unit."""

import re
from dataclasses import replace

from fragilis.core.errors import refusal
from fragilis.core.messages import message
from fragilis.core.units import UNIT_IN_TEXT
from fragilis.files.tables.quantities import RATIO, Quantity, quantity_in
from fragilis.files.text import fold, unaccented
from fragilis.motions.intensity.components import Component, parse_component
from fragilis.motions.intensity.measures import Measure, named_measure, with_component

RESPONSES = {
    "Peak Interstory Drift Ratio": "ratio",
    "Story Drift Ratio": "ratio",
    "Peak Roof Drift Ratio": "ratio",
    "Roof Drift Ratio": "ratio",
    "Peak Effective Drift Ratio": "ratio",
    "Residual Interstory Drift Ratio": "ratio",
    "Residual Drift Ratio": "ratio",
    "Peak Link Rotation Angle": "rad",
    "Peak Link Beam Chord Rotation": "rad",
    "Peak Floor Acceleration": "g",
    "Peak Floor Velocity": "cm/s",
    "Permanent Ground Deformation": "m",
}
"""Demands that are not ground shaking, under pelicun's names, with their units here."""

_FOLDED = {fold(name): name for name in RESPONSES}
_UNIT = re.compile(rf"{UNIT_IN_TEXT}|(?<![a-z0-9/])(?:[cm]m|(?:[cm]?m|in|ft)/s|inch|ft)(?![a-z0-9/])")
_DEGREES = Quantity(
    "degrees",
    dict.fromkeys(("°", "-", "mmi", "intensity"), 1.0),
    message("give_intensity_degrees", "Give degrees of intensity."),
)
_ANGLE = replace(RATIO, factors={**RATIO.factors, "rad": 1.0, "mrad": 0.001})


def parse_demand(text: str, component: str = "") -> tuple[str, Component | None]:
    """Our spelling of an intensity measure or other demand, which may be empty, and its component. That may be named
    with the measure, or beside it as `component`."""
    if fold(text) in _FOLDED:
        return _FOLDED[fold(text)], None
    if not text:
        return "", parse_component(component)
    measure = with_component(named_measure(text), component)
    return measure.exact, measure.component


def unit_of(imt: str) -> str:
    return RESPONSES.get(imt) or (imt and named_measure(imt).unit)


def measure_of(name: str, imt: str, component: Component | None) -> Measure | None:
    """Of the class `name`; None if it names none. A demand such as drift is refused: no hazard is taken for it."""
    if imt in RESPONSES:
        raise refusal(
            "class_not_in_shaking",
            "The class '{name}' is a function of {demand}. Give curves in a measure of the ground's motion, such as "
            "PGA, SA(0.6) or AvgSA(0.6).",
            name=name,
            demand=imt,
        )
    return replace(named_measure(imt), component=component) if imt else None


def is_unit(text: str) -> bool:
    return not text[:1].isdigit() and any(factor(text, ours) for ours in ("g", "m", "m/s", "ratio"))


def units_in(text: str) -> list[str]:
    """Those of intensities that a title or a comment speaks of."""
    return sorted({found[0] for found in _UNIT.finditer(unaccented(text).replace("inches", "inch"))})


def factor(unit: str, ours: str) -> float | None:
    """What turns values in `unit` into `ours`, or None if the two measure different things or one is missing."""
    quantity = {"degrees": _DEGREES, "ratio": _ANGLE, "rad": _ANGLE}.get(ours) or quantity_in(ours)
    return quantity.factor(unit) if unit and ours else None
