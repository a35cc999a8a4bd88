"""What a curve may be a function of, and in which unit."""

from dataclasses import replace

from fragilis.errors import InputError, about
from fragilis.motions.components import Component, parse_component
from fragilis.motions.measures import Measure, named_measure, with_component
from fragilis.text import fold
from fragilis.units import plain_unit, to_g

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
_METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "inch": 0.0254, "ft": 0.3048}
_SCALES = (
    _METRES,
    {f"{name}/s": size for name, size in _METRES.items()},
    {"ratio": 1.0, "unitless": 1.0, "rad": 1.0, "-": 1.0, "%": 0.01},
)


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
        raise InputError(
            f"The class '{name}' is a function of {imt}. "
            "Give curves in a measure of the ground's motion, such as PGA, SA(0.6) or AvgSA(0.6)."
        )
    return replace(named_measure(imt), component=component) if imt else None


UNMEASURED = RESPONSES | {"MMI": "degrees", "AvgSA": "g"}


def spelt(measure: Measure) -> str:
    return measure.exact


def parse_imt(text: str, place: str) -> str:
    with about(place):
        return parse_demand(text)[0]


def is_unit(text: str) -> bool:
    return any(factor(text, ours) for ours in ("g", "m", "m/s", "ratio"))


def factor(unit: str, ours: str) -> float | None:
    """What turns values in `unit` into `ours`, or None if the two measure different things."""
    if ours == "g":
        return to_g(unit.replace("inch", "in"))
    unit = plain_unit(unit)
    scale = next((scale for scale in _SCALES if ours in scale), {ours: 1.0})
    return scale[unit] / scale[ours] if unit in scale else None
