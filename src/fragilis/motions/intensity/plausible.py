"""How strong shaking can be, and which unit a value beyond that is likely to be in."""

from fragilis.core.units import G
from fragilis.motions.intensity.measures import Measure, spectral_displacement

_STRONGEST = {"PGA": 2.8, "PGV": 350.0, "PGD": 1000.0, "IA": 100.0, "CAV": 150.0, "MMI": 12.0}
_PLATEAU, _CORNER, _DECAY = 6.0, 0.5, 0.7  # g, s, and the power by which SA falls beyond the corner
_SLIPS = {
    "g": {"m/s2": G, "%g": 100.0, "cm/s2": 100 * G},
    "cm/s": {"mm/s": 10.0},
    "cm": {"mm": 10.0},
    "m": {"cm": 100.0, "mm": 1000.0},
    "m/s": {"cm/s": 100.0},
    "ratio": {"%": 100.0},
    "rad": {"%": 100.0},
}


def strongest(measure: Measure) -> float:
    """A round bound on the horizontal shaking that has been recorded, in the measure's unit. It is a judgement."""
    if measure.kind not in ("SA", "SD", "AvgSA"):
        return _STRONGEST.get(measure.kind, float("inf"))
    period = measure.period or _CORNER
    sa = _PLATEAU * min(1.0, (_CORNER / period) ** _DECAY)
    return float(spectral_displacement(sa, period) if measure.kind == "SD" else sa)


def likely_unit(value: float, most: float, unit: str) -> tuple[str, float]:
    """The first of the usual other units in which `value` is within `most`, and what it then is in `unit`."""
    slips = _SLIPS.get(unit, {unit: 1.0})
    name = next((name for name, size in slips.items() if value / size <= most), list(slips)[-1])
    return name, value / slips[name]
