"""Intensity measures of a record or a pair."""

import math
import re
from dataclasses import dataclass, replace

import numpy as np

from fragilis.core.arrays import Floats
from fragilis.core.errors import refusal
from fragilis.core.units import G
from fragilis.motions.intensity.components import Combination as Combination
from fragilis.motions.intensity.components import Component, parse_component, split_component
from fragilis.motions.motion import Motion
from fragilis.motions.record import Record
from fragilis.motions.spectra import DAMPING, MAX_PERIOD, peaks_by_angle, rotated_spectra, spectrum

UNITS = {"PGA": "g", "PGV": "cm/s", "PGD": "cm", "SA": "g", "SD": "m", "AvgSA": "g", "IA": "m/s", "CAV": "m/s"}
UNITS["RSD595"] = "s"  # significant duration
_PEAKS = ("PGA", "PGV", "PGD")
_SPECTRAL = ("SA", "SD", "AvgSA")
BAND = (0.2, 3.0)
"""The periods of an AvgSA that names none, as multiples of its own (Eads, Miranda and Lignos, 2015)."""
OPENQUAKE_BANDS = {"AvgSA": (0.2, 1.5), "Sa_avg2": (0.2, 2.0), "Sa_avg3": (0.2, 3.0)}
_NAMED_BANDS = {name.lower(): band for name, band in OPENQUAKE_BANDS.items()}
_KINDS = {kind.lower(): kind for kind in (*UNITS, "MMI")} | {"arias": "IA", "duration_5_95": "RSD595"}
_KINDS |= dict.fromkeys(_NAMED_BANDS, "AvgSA")
_NUMBER = r"(?:\d+\.?\d*|\.\d+)"
_SPELLING = re.compile(rf"([a-z_0-9]+)(?:\((t1|{_NUMBER})s?(?:,(\d+\.?\d*)%)?\))?", re.ASCII)
_BAND = re.compile(r"(?:\s*[,;:]\s*|\s+)(\d+(?:[.,]\d+)?) ?(?:t1?)? ?(?:[-–]|to) ?(\d+(?:[.,]\d+)?) ?t1?\b", re.ASCII)
_SAME_PERIOD = 0.02


def integral(values: Floats, dt: float) -> Floats:
    """From zero, by the trapezoid rule."""
    return np.r_[0.0, np.cumsum(values[1:] + values[:-1]) * dt / 2]


def ground_history(kind: str, acceleration: Floats, dt: float) -> Floats:
    """Acceleration in g, velocity in cm/s or displacement in cm."""
    if kind == "PGA":
        return acceleration
    velocity = integral(acceleration * (100 * G), dt)
    return velocity if kind == "PGV" else integral(velocity, dt)


def spectral_displacement(sa: Floats | float, periods: Floats | float) -> Floats:
    """In m, from pseudo-acceleration in g."""
    return np.asarray(sa * G * (periods / (2 * np.pi)) ** 2)


def significant_duration(record: Record) -> float:
    """Seconds from 5% to 95% of the Arias intensity (Trifunac and Brady, 1975)."""
    energy = integral(record.acceleration**2, record.dt)
    start, end = np.interp([0.05 * energy[-1], 0.95 * energy[-1]], energy, np.arange(energy.size))
    return float((end - start) * record.dt)


@dataclass(frozen=True)
class Measure:
    """An intensity measure. `AvgSA` is the geometric mean of SA at 50 equally spaced periods over `band`.

    As text it leaves out its `component`, which files hold beside it. `MMI`, and an `AvgSA` without a period, are
    only ever read from files: no record gives them.
    """

    kind: str
    period: float | None = None
    damping: float = DAMPING
    band: tuple[float, float] = BAND  # multiples of the period
    component: Component | None = None  # None if it is not stated

    def __str__(self) -> str:
        return self._text(self.period and (round(self.period, 3) or self.period), self.band != BAND)

    def _text(self, period: float | None, with_band: bool) -> str:
        if period is None:
            return self.kind
        band = f", {self.band[0]:g}-{self.band[1]:g}T" if with_band else ""
        damping = "" if self.damping == DAMPING else f", {100 * self.damping:g}%"
        return f"{self.kind}({period}{band}{damping})"

    @property
    def exact(self) -> str:
        """With every digit of its period."""
        return self._text(self.period, self.band != BAND)

    @property
    def explicit(self) -> str:
        """With its band even where that is our usual one, so that it means the same in OpenQuake's files."""
        return self._text(self.period, self.kind == "AvgSA")

    @property
    def unit(self) -> str:
        return "degrees" if self.kind == "MMI" else UNITS[self.kind]

    @property
    def power(self) -> int:
        """The measure grows as this power of a record's scale factor."""
        return {"IA": 2, "RSD595": 0}.get(self.kind, 1)

    def same_as(self, other: "Measure") -> bool:
        """Periods within 2% are the same. Components may differ: `agreement.conversion` settles those."""
        near = math.isclose(self.period or 0, other.period or 0, rel_tol=_SAME_PERIOD)
        return near and (self.kind, self.damping, self.band) == (other.kind, other.damping, other.band)

    def as_measured(self, paired: bool, combination: Combination | None = None) -> "Measure":
        """With the component that a study's motions give it. `combination` is the study's key, where that is set."""
        if not paired:
            if self.component not in (None, "arbitrary"):
                raise refusal(
                    "component_needs_pairs",
                    "{component} needs pairs of records, and these are single. Give {measure} alone.",
                    component=self.component,
                    measure=self,
                )
            return replace(self, component="arbitrary")
        if self.component == "arbitrary":
            raise refusal(
                "pairs_not_arbitrary",
                "the records are pairs, which have no arbitrary component. Give {measure} alone.",
                measure=self,
            )
        if self.component and combination not in (None, self.component):
            raise refusal(
                "measure_contradicts_components",
                "{measure} is named as {component}, and components is {combination}. Keep one.",
                measure=self,
                component=self.component,
                combination=combination,
            )
        return replace(self, component=self.component or combination or "geometric_mean")

    @property
    def periods(self) -> Floats:
        return np.array(self.period) * (np.linspace(*self.band, 50) if self.kind == "AvgSA" else np.ones(1))

    def _from_spectrum(self, sa: Floats) -> float:
        mean = float(np.exp(np.log(sa).mean()))
        return float(spectral_displacement(mean, self.periods[0])) if self.kind == "SD" else mean

    def of(self, record: Record) -> float:
        if self.component not in (None, "arbitrary"):
            raise refusal(
                "component_of_single_record",
                "{component} is of a pair, and each component is measured alone. Give {measure}.",
                component=self.component,
                measure=self,
            )
        a, dt = record.acceleration, record.dt
        if self.kind in _PEAKS:
            return float(np.abs(ground_history(self.kind, a, dt)).max())
        if self.kind == "IA":
            return float(np.pi * G / 2 * integral(a**2, dt)[-1])
        if self.kind == "RSD595":
            return significant_duration(record)
        if self.kind == "CAV":
            return float(G * integral(np.abs(a), dt)[-1])
        return self._from_spectrum(spectrum(a, dt, self.periods, self.damping))

    def of_motion(self, motion: Motion, combination: Combination = "geometric_mean") -> float:
        """`combination` holds where the measure states no component of its own."""
        way = self.component or combination
        if len(motion.components) == 1 or not way.startswith("RotD"):
            values = [replace(self, component=None).of(record) for record in motion.components]
            return max(values) if way == "larger" else math.prod(values) ** (1 / len(values))
        percentile = int(way.removeprefix("RotD"))
        if self.kind in _SPECTRAL:
            by_angle = rotated_spectra(motion, self.periods, self.damping)
            return self._from_spectrum(np.percentile(by_angle, percentile, axis=1))
        if self.kind not in _PEAKS:
            raise refusal(
                "rotation_undefined",
                "{component} is defined for peaks and spectra, not for {measure}.",
                component=way,
                measure=self.kind,
            )
        path = np.column_stack([ground_history(self.kind, a, motion.dt) for a in motion.together().T])
        return float(np.percentile(peaks_by_angle(path), percentile))


def _band(text: str, written: re.Match[str] | None, name: str, openquake: bool) -> tuple[float, float]:
    usual = BAND if name == "avgsa" and not openquake else _NAMED_BANDS.get(name, BAND)
    if not written:
        return usual
    low, high = (float(end.replace(",", ".")) for end in written.groups())
    if name != "avgsa" or not 0.01 <= low < high <= 10:
        raise refusal(
            "avgsa_band_invalid",
            "'{text}': only AvgSA takes a band, rising within 0.01 to 10 T, as in AvgSA(0.6, 0.2-1.5T).",
            text=text,
        )
    return low, high


def named_measure(text: str, first_period: float | None = None, *, openquake: bool = False) -> Measure:
    """Any measure that a file may name: those of `parse_measure`, MMI, and AvgSA without a period.

    In a file of `openquake`'s, AvgSA(T) spans 0.2 T to 1.5 T unless it names its band.
    """
    bare, component = split_component(text.lower())
    band = _BAND.search(bare)
    spelling = re.sub(r"(?<=\d),(?=\d+s?\))", ".", re.sub(r"\s", "", _BAND.sub("", bare, count=1)))
    match = _SPELLING.fullmatch(spelling)
    kind = _KINDS.get(match[1]) if match else None
    if spelling == "avgsa" and not band and first_period is None:
        return Measure("AvgSA", component=component)
    period = (match[2] or ("t1" if kind == "AvgSA" else None)) if match else None
    if not match or not kind or (kind in _SPECTRAL) != bool(period) or (band and not period):
        raise refusal(
            "unknown_intensity_measure",
            "'{text}' is not an intensity measure. Use PGA, PGV, PGD, IA, CAV, or SA, SD or AvgSA with a period in s, "
            "as in SA(0.6), SA(T1) or AvgSA(0.6, 0.2-1.5T).",
            text=text,
        )
    if period is None:
        return Measure(kind, component=None if kind == "MMI" else component)
    if period == "t1" and first_period is None:
        raise refusal(
            "measure_needs_period",
            "'{text}' needs a building's period. Write the period in s, as in {kind}(0.6).",
            text=text,
            kind=kind,
        )
    seconds = round(first_period or 0, 3) if period == "t1" else float(period)
    damping, span = float(match[3]) / 100 if match[3] else DAMPING, _band(text, band, match[1], openquake)
    if not 0.001 <= seconds <= (longest := MAX_PERIOD / max(span[1], 3)) or damping >= 1:
        raise refusal(
            "measure_out_of_range",
            "'{text}': give a period of 0.001 to {longest:.0f} s, and damping under 100%.",
            text=text,
            longest=longest,
        )
    return Measure(kind, seconds, damping, span, component)


def parse_measure(text: str, first_period: float | None = None) -> Measure:
    """A measure of records: `PGA`, `SA(0.6)`, `SA(T1)`, `SA(0.6, 2%)`, `AvgSA(0.6, 0.2-1.5T)` or `SA(1.0) RotD50`.

    T1 is rounded to the millisecond, as it is printed.
    """
    measure = named_measure(text, first_period)
    if measure.kind == "MMI":
        raise refusal(
            "measure_not_of_records",
            "'{text}' is not an intensity measure that a record gives. Use one such as PGA or SA(0.6).",
            text=text,
        )
    if measure.kind == "AvgSA" and not measure.period:
        raise refusal(
            "measure_needs_period",
            "'{text}' needs a building's period. Write the period in s, as in {kind}(0.6).",
            text=text,
            kind=measure.kind,
        )
    return measure


def with_component(measure: Measure, cell: str) -> Measure:
    """With the component that a column or a key beside the measure's name gives, which may be empty."""
    component = parse_component(cell)
    if component and measure.component not in (None, component):
        raise refusal(
            "component_given_twice",
            "the component is given as {first} and as {second}. Keep one.",
            first=measure.component,
            second=component,
        )
    return replace(measure, component=measure.component or component) if measure.kind != "MMI" else measure
