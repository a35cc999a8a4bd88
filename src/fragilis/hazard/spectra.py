"""Target spectra: the horizontal elastic spectra of codes at 5% damping, or a user's table."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import TypeVar

import numpy as np

from fragilis.core.arrays import Floats
from fragilis.core.errors import refusal, suggest
from fragilis.core.messages import message
from fragilis.files.tables import number
from fragilis.files.text import beside
from fragilis.hazard.spectrum_tables import read_points
from fragilis.motions.sets.target import Shape, Target

T = TypeVar("T")
_CHOSEN = re.compile(r"(.+):(\s*\w+\s*=[^:]*)")


class _Arguments:
    """The `key=value` pairs after a code's name. A code takes those that it needs."""

    def __init__(self, text: str) -> None:
        self.text, self.asked = text, list[str]()
        pairs = [pair.partition("=") for pair in text.partition(":")[2].split(",") if pair.strip()]
        self.given = {key.strip().lower(): value.strip() for key, _, value in pairs}
        if len(self.given) < len(pairs) or not all(self.given.values()):
            raise refusal(
                "spectrum_keys_malformed",
                "{target}: write each key once, as key=value, with commas between and decimal points.",
                target=text,
            )

    def _take(self, key: str, default: str | None, advice: str) -> str:
        self.asked.append(key)
        if (value := self.given.get(key, default)) is None:
            raise refusal(
                "spectrum_key_missing", "{target}: {key} is missing. {advice}", target=self.text, key=key, advice=advice
            )
        return value

    def number(self, key: str, most: float, unit: str = "", default: str | None = None) -> float:
        limit = f"{most:g} {unit}".strip()
        advice = message("give_positive_up_to", "Give a positive number up to {limit}.", limit=limit)
        value = number(text := self._take(key, default, advice))
        if value is None or not 1e-4 <= value <= most:
            raise refusal(
                "spectrum_key_out_of_range",
                "{target}: {key} is {given}. {advice}",
                target=self.text,
                key=key,
                given=text,
                advice=advice,
            )
        return value

    def choice(self, key: str, options: Mapping[str, T], default: str | None = None) -> T:
        choices = ", ".join(options)
        advice = message("give_spectrum_choice", "Give one of {choices}.", choices=choices)
        if (value := self._take(key, default, advice).upper()) in options:
            return options[value]
        if "F" in value:
            raise refusal(
                "soil_needs_study",
                "{target}: {key} is {given}. That class needs a site-specific study; give its spectrum as a "
                "table. Otherwise give one of {choices}.",
                target=self.text,
                key=key,
                given=value,
                choices=choices,
            )
        raise refusal(
            "unknown_spectrum_choice",
            "{target}: {key} is {given}. {advice}",
            target=self.text,
            key=key,
            given=value,
            advice=advice,
        )


def _two_period(sds: float, sd1: float, long_period: float) -> Shape:
    corner = sd1 / sds

    def shape(t: Floats) -> Floats:
        beyond = np.maximum(t, corner)
        rising = np.minimum(0.4 + 0.6 * t / (0.2 * corner), 1.0)
        return rising * sd1 / beyond * np.minimum(1.0, long_period / beyond)

    return shape


# Fs at Ss = 0.25 to 1.5 and F1 at S1 = 0.1 to 0.6, in six equal steps.
_TBDY_SITES = {
    "ZA": ((0.8,) * 6, (0.8,) * 6),
    "ZB": ((0.9,) * 6, (0.8,) * 6),
    "ZC": ((1.3, 1.3, 1.2, 1.2, 1.2, 1.2), (1.5, 1.5, 1.5, 1.5, 1.5, 1.4)),
    "ZD": ((1.6, 1.4, 1.2, 1.1, 1.0, 1.0), (2.4, 2.2, 2.0, 1.9, 1.8, 1.7)),
    "ZE": ((2.4, 1.7, 1.3, 1.1, 0.9, 0.8), (4.2, 3.3, 2.8, 2.4, 2.2, 2.0)),
}


def _tbdy2018(given: _Arguments) -> Shape:
    ss, s1 = given.number("ss", 5, "g"), given.number("s1", 3, "g")
    if s1 > ss:
        raise refusal(
            "s1_above_ss",
            "{target}: s1 is above ss, which no site of the map has. They may be swapped.",
            target=given.text,
        )
    fs, f1 = given.choice("site", _TBDY_SITES)
    steps = np.arange(1, 7)
    return _two_period(ss * float(np.interp(ss, 0.25 * steps, fs)), s1 * float(np.interp(s1, 0.1 * steps, f1)), 6.0)


def _asce7(given: _Arguments) -> Shape:
    sds, sd1, long_period = given.number("sds", 5, "g"), given.number("sd1", 5, "g"), given.number("tl", 20, "s")
    if long_period < sd1 / sds:
        raise refusal(
            "long_period_too_short",
            "{target}: tl must be above the plateau's end, sd1 / sds = {corner:.3g} s.",
            target=given.text,
            corner=sd1 / sds,
        )
    return _two_period(sds, sd1, long_period)


def _tsc2007(given: _Arguments) -> Shape:
    a0 = given.choice("zone", {"1": 0.4, "2": 0.3, "3": 0.2, "4": 0.1})
    ta, tb = given.choice("site", {"Z1": (0.10, 0.30), "Z2": (0.15, 0.40), "Z3": (0.15, 0.60), "Z4": (0.20, 0.90)})
    peak = a0 * given.number("importance", 2, default="1")
    return lambda t: peak * np.minimum(1 + 1.5 * t / ta, 2.5) * (tb / np.maximum(t, tb)) ** 0.8


# S, TB, TC and TD: the recommended values of EN 1998-1:2004, tables 3.2 and 3.3.
_EC8_SITES = {
    "1": {
        "A": (1.0, 0.15, 0.4, 2.0),
        "B": (1.2, 0.15, 0.5, 2.0),
        "C": (1.15, 0.20, 0.6, 2.0),
        "D": (1.35, 0.20, 0.8, 2.0),
        "E": (1.4, 0.15, 0.5, 2.0),
    },
    "2": {
        "A": (1.0, 0.05, 0.25, 1.2),
        "B": (1.35, 0.05, 0.25, 1.2),
        "C": (1.5, 0.10, 0.25, 1.2),
        "D": (1.8, 0.10, 0.30, 1.2),
        "E": (1.6, 0.05, 0.25, 1.2),
    },
}


def _ec8(given: _Arguments) -> Shape:
    ag = given.number("ag", 1.5, "g")
    soil, tb, tc, td = given.choice("site", given.choice("type", _EC8_SITES, default="1"))
    return lambda t: ag * soil * np.minimum(1 + 1.5 * t / tb, 2.5) * tc / np.maximum(t, tc) * td / np.maximum(t, td)


CODES = {"tbdy2018": _tbdy2018, "tsc2007": _tsc2007, "tsc1998": _tsc2007, "ec8": _ec8, "asce7": _asce7}


def _tabulated(path: Path, name: str, choices: Mapping[str, str]) -> Target:
    """Straight between its points on logarithmic axes, and on linear ones from a period of zero."""
    points = read_points(path, choices)
    periods, sa = points.periods, points.sa
    most = 20 if points.unit_is_stated else 5  # more, with no unit, is likely to be m/s²
    for place, period, value in zip(points.places, periods, sa, strict=True):
        if not 0 < value <= most or period < 0:
            raise refusal(
                "spectrum_point_out_of_range",
                "{place}: give a period of 0 s or more, and sa above 0 and up to {limit} g. For another unit, "
                "head the column as in 'sa (m/s2)'.",
                place=place,
                limit=most,
            )
    order = np.argsort(periods)
    periods, sa = periods[order], sa[order]
    if periods.size < 2 or not np.diff(periods).all():
        raise refusal("too_few_spectrum_periods", "{path}: give two periods or more, each once.", path=path)
    first = int(periods[0] == 0)

    def shape(t: Floats) -> Floats:
        logarithmic = np.interp(np.log(np.maximum(t, periods[first])), np.log(periods[first:]), np.log(sa[first:]))
        return np.where(t < periods[first], np.interp(t, periods, sa), np.exp(logarithmic))

    return Target(name, shape, (float(periods[0]), float(periods[-1])), path, points.warnings, tuple(periods.tolist()))


def parse_target(text: str | Path, folder: Path = Path()) -> Target:
    """A code spectrum such as `tsc2007:zone=1,site=Z3`, or a table relative to `folder`.

    Keys after a file's name choose among its spectra, as in `uhs.csv:site=2,poe=0.1`.
    """
    text = str(text)
    code = text.partition(":")[0].strip().lower().replace("-", "")
    if code not in CODES:
        if (chosen := _CHOSEN.fullmatch(text)) and ((path := beside(folder, chosen[1])).suffix or path.is_file()):
            return _tabulated(path, f"{path.name}:{chosen[2]}", _Arguments(f"{path.name}:{chosen[2]}").given)
        if "=" in text and ":" in text[2:]:
            raise refusal(
                "unknown_design_code",
                "{target}: there is no code '{code}'. {hint}",
                target=text,
                code=code,
                hint=suggest(code, CODES),
            )
        return _tabulated(path := beside(folder, text), path.name, {})
    given = _Arguments(text)
    shape = CODES[code](given)
    if unknown := [key for key in given.given if key not in given.asked]:
        raise refusal(
            "unknown_code_key",
            "{target}: unknown key '{key}'. {hint}",
            target=text,
            key=unknown[0],
            hint=suggest(unknown[0], given.asked),
        )
    return Target(text, shape)
