"""The unit that a number of a masonry file is likely to be in, where it is not usual in the unit that is asked for.

The usual ranges are this project's own judgement, and are wide: they are to catch a factor of ten, not to grade walls.
"""

from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError, ValidatorFunctionWrapHandler

from fragilis.core.errors import InputError
from fragilis.core.messages import message
from fragilis.core.units import G


@dataclass(frozen=True)
class Quantity:
    unit: str
    least: float
    most: float
    others: tuple[tuple[str, float], ...]  # units with their size in ours, the likeliest first

    def is_usual(self, value: float) -> bool:
        return self.least <= value <= self.most

    def slip(self, value: float) -> tuple[str, float] | None:
        """The other unit in which an unusual value would be usual, and the value that was then meant."""
        meant = ((name, value * size) for name, size in self.others if self.is_usual(value * size))
        return None if self.is_usual(value) else next(meant, None)

    def hint(self, value: float) -> str:
        """A sentence for a refusal, or nothing if no unit explains the value."""
        if not (found := self.slip(value)):
            return ""
        if not self.unit:
            return message(
                "ratio_in_other_unit",
                "{value:g} looks like {unit}. Give it as a ratio: {meant:.3g}.",
                value=value,
                unit=found[0],
                meant=found[1],
            )
        return message(
            "value_in_other_unit",
            "{value:g} looks like {unit}. Give it in {right_unit}: {meant:.3g}.",
            value=value,
            unit=found[0],
            right_unit=self.unit,
            meant=found[1],
        )

    def explain(self, value: Any, check: ValidatorFunctionWrapHandler) -> Any:
        """Stands round a key's own check, to name the unit of a value that it refuses."""
        try:
            return check(value)
        except ValidationError:
            if type(value) in (int, float) and abs(value) < 1e15 and (hint := self.hint(value)):
                raise InputError(hint) from None
            raise


_STRESSES = (("kgf/cm²", G / 100), ("kN/m² (kPa)", 1e-3), ("N/m² (Pa)", 1e-6))
_LOADS = (("t/m²", G), ("kg/m²", G / 1000), ("kN/cm²", 1e4))
_LENGTHS = ((message("unit_centimetres", "centimetres"), 0.01), (message("unit_millimetres", "millimetres"), 0.001))
_PERCENT = ((message("unit_percent", "percent"), 0.01),)

COMPRESSION = Quantity("MPa", 0.1, 12.0, _STRESSES)
ADOBE_COMPRESSION = Quantity("MPa", 0.1, 5.0, _STRESSES)
TENSION = Quantity("MPa", 0.002, 1.3, _STRESSES)
MODULUS = Quantity("MPa", 10.0, 5000.0, (("GPa", 1e3), *_STRESSES))
WEIGHT = Quantity("kN/m³", 4.0, 30.0, (("t/m³", G), ("kg/m³", G / 1000)))
DEAD_LOAD = Quantity("kN/m²", 0.25, 15.0, _LOADS)
SLAB_LOAD = Quantity("kN/m²", 1.5, 15.0, _LOADS)  # 6 cm of bare concrete is the least
LIVE_LOAD = Quantity("kN/m²", 0.6, 10.0, _LOADS)
ROOF_LIVE_LOAD = Quantity("kN/m²", 0.25, 10.0, _LOADS)
RATIO = Quantity("", 0.01, 1.0, _PERCENT)
DAMPING = Quantity("", 0.005, 0.3, _PERCENT)
IMPORTANCE = Quantity("", 1.0, 1.5, _PERCENT)
PERIOD = Quantity("s", 0.02, 1.0, ((message("unit_milliseconds", "milliseconds"), 1e-3),))
HEIGHT = Quantity("m", 1.5, 6.5, (*_LENGTHS, (message("unit_feet", "feet"), 0.3048)))
THICKNESS = Quantity("m", 0.05, 1.5, _LENGTHS)
OPENING = Quantity("m", 0.3, 6.0, _LENGTHS)
LENGTH = Quantity("m", 0.5, 25.0, _LENGTHS)
