"""What a column's numbers may measure, and the units that each quantity may come in. Any other unit is refused."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

from fragilis.core.errors import refusal
from fragilis.core.messages import message
from fragilis.core.units import ACCELERATION_UNITS, plain_unit, to_g
from fragilis.files.text import unaccented

_WORDS = {
    r"per ?cent(age)?|pct|perc|yuzde": "%",
    r"per ?mil(le)?|promil(le)?|binde|o/oo": "‰",
    r"years?|yrs?|yil|sene|annum|y": "yr",
    r"yilda|yillik|annual(ly)?|yearly": "/yr",
    r"deg(rees?)?|derece|decimal degrees?|dd": "°",
    r"rad(ians?|yan)": "rad",
    r"milli(seconds?|saniye)|msecs?|msn": "ms",
    r"met(er|re)s?": "m",
    r"(centimet(er|re)s?|santimetre)": "cm",
    r"mill?imet(er|re)s?": "mm",
    r"inch(es)?": "in",
    r"feet|foot": "ft",
    r"gals": "gal",
    r"cms(?![-^2])": "cm/s",
    r"g's": "g",
    r"pctg|% ?of g": "%g",
    r"per": "/",
}
_SPELLINGS = [(re.compile(rf"(?<![a-z])(?:{words})(?![a-z])"), unit) for words, unit in _WORDS.items()]
_NONE = ("", "-", "–", "—", "1", "unitless", "dimensionless", "boyutsuz", "birimsiz")


@lru_cache(maxsize=4096)
def spelt(unit: str) -> str:
    """One spelling of a unit: `per year`, `1/yıl` and `yr^-1` are all `/yr`."""
    text = re.sub(r"^in (?=\S)", "", unaccented(unit.replace("º", "°")).replace("_", " ").replace("−", "-").strip())
    for words, short in _SPELLINGS:
        text = words.sub(short, text)
    text = re.sub(r"[·.]?(yr|s)-1$", r"/\1", plain_unit(text))
    return re.sub(r"^1/", "/", re.sub(r"^(c?m|mm|in|ft)(?:ps(2?)|s(2))$", r"\1/s\2\3", text))


@dataclass(frozen=True)
class Quantity:
    unit: str  # that its numbers are given in, and that a column without one is taken to have
    factors: Mapping[str, float]  # into that unit, from each that is `spelt` so
    advice: str  # a sentence on what would be right
    remarks: str = "$^"  # a pattern for what may stand in brackets and is no unit

    def factor(self, unit: str) -> float | None:
        """What turns numbers in `unit` into ours. It is 1 for no unit, and None for one that is not known."""
        if not unit.strip() or re.fullmatch(self.remarks, unaccented(unit)):
            return 1.0
        return self.factors.get(spelt(unit))

    def scale(self, unit: str, place: object) -> float:
        """As `factor`, but an unknown unit is refused. `place` names the file and the column."""
        if (factor := self.factor(unit)) is None:
            raise refusal(
                "unknown_heading_unit",
                "{place}: the header says '{unit}'. {advice}",
                place=place,
                unit=unit,
                advice=self.advice,
            )
        return factor


def _plain(*words: str) -> dict[str, float]:
    return dict.fromkeys(map(spelt, (*_NONE, *words)), 1.0)


_METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}
_SHARES = {"%": 0.01, "‰": 0.001}
_COUNTED = ("n", "no", "no.", "#", "count", "number", "adet", "sayı", "buildings", "bina", "records", "analyses")
_PER_YEAR = dict.fromkeys(("/yr", "events/yr", "times/yr", "adet/yr", "/a", "p.a."), 1.0)

NUMBER = Quantity("", _plain(), message("give_plain_numbers", "Give plain numbers, under a heading without a unit."))
COUNT = Quantity(
    "",
    _plain(*_COUNTED),
    message("give_counts", "Give counts, under a heading without a unit."),
    r".*[<>≤≥].*|(out )?of \d+|[dl]s ?\d|total|toplam|slight|moderate|extensive|complete|collapses?",
)
RATIO = Quantity(
    "",
    _plain("ratio", "fraction", "share", "oran", "0-1", "m/m", "mm/mm", "cm/cm", "in/in") | _SHARES | {"mm/m": 0.001},
    message("give_ratios", "Give ratios, or head the column with (%) or (‰)."),
)
ACCELERATION = Quantity(
    "g",
    {unit: to_g(unit) or 1.0 for unit in ACCELERATION_UNITS},
    message("give_accelerations", "Give accelerations in g, or name a unit such as m/s2 or cm/s2."),
)
VELOCITY = Quantity(
    "cm/s",
    {f"{unit}/s": 100 * size for unit, size in _METRES.items()} | {"kine": 1.0},
    message("give_velocities", "Give velocities in cm/s, or name a unit such as m/s."),
)
LENGTH = Quantity("m", _METRES, message("give_lengths", "Give lengths in m, or name a unit such as cm or mm."))
TIME = Quantity("s", {"s": 1.0, "ms": 0.001}, message("give_times", "Give periods and times in s or ms."))
YEARS = Quantity("years", {"yr": 1.0, "a": 1.0}, message("give_years", "Count in years."))
ANNUAL_RATE = Quantity(
    "1/year",
    _plain("yr") | _PER_YEAR | {sign + per: size for sign, size in _SHARES.items() for per in ("", "/yr")},
    message("give_annual_rates", "Count in years, as in (1/year) or (% per year)."),
)
DEGREES = Quantity(
    "degrees",
    dict.fromkeys(("°", "°e", "°n", "e", "n", "wgs84", "epsg:4326"), 1.0) | {"rad": 180 / math.pi},
    message("give_degrees", "Give degrees east and north."),
)


def quantity_in(unit: str) -> Quantity:
    """The quantity whose numbers are wanted in `unit`, such as an intensity measure's. One that is of no known kind
    accepts itself alone."""
    for kind in (ACCELERATION, VELOCITY, LENGTH, TIME, RATIO):
        if size := kind.factor(unit) if unit else None:
            factors = {name: factor / size for name, factor in kind.factors.items()}
            return (
                kind
                if size == 1
                else replace(
                    kind, unit=unit, factors=factors, advice=message("give_in_unit", "Give it in {unit}.", unit=unit)
                )
            )
    return (
        Quantity(unit, {spelt(unit): 1.0}, message("give_in_unit", "Give it in {unit}.", unit=unit)) if unit else NUMBER
    )


def is_unit(text: str) -> bool:
    """Whether this is a unit of any quantity here. Words such as `n`, `a` and `count` are too common to tell."""
    kinds = (ACCELERATION, VELOCITY, LENGTH, TIME, ANNUAL_RATE)
    unit = spelt(text)
    return unit in ("°", "rad", "ratio") or (unit not in _NONE and any(unit in kind.factors for kind in kinds))
