"""Baseline correction and band-pass filtering, which happen only when asked for and always say so."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fragilis.core.arrays import Floats
from fragilis.core.errors import refusal, some
from fragilis.core.messages import caution
from fragilis.motions.intensity.measures import ground_history, integral
from fragilis.motions.record import Record

_ORDER = 4


def without_baseline(acceleration: Floats, dt: float) -> Floats:
    """Take away the parabola that leaves the least mean square of velocity (Berg and Housner, 1961)."""
    shapes = np.linspace(-1, 1, acceleration.size) ** np.arange(3)[:, None]
    velocities = np.array([integral(shape, dt) for shape in shapes])
    return acceleration - np.linalg.lstsq(velocities.T, integral(acceleration, dt))[0] @ shapes


def without_drift(acceleration: Floats, dt: float, weight: Floats, degree: int = 3) -> Floats:
    """Take away a polynomial times `weight`, so that velocity and displacement end at zero.

    Of the polynomials that do so, it is the one that leaves the least displacement.
    """
    time = np.linspace(-1, 1, acceleration.size)
    shapes = np.vstack([weight * np.polynomial.legendre.legvander(time, degree).T, acceleration])
    velocities = np.array([integral(row, dt) for row in shapes])
    moves = np.array([integral(row, dt) for row in velocities])
    finals = np.array([velocities[:, -1], moves[:, -1]])
    products = moves[:-1] @ moves.T / time.size
    system = np.block([[products[:, :-1], finals[:, :-1].T], [finals[:, :-1], np.zeros((2, 2))]])
    factors = np.linalg.lstsq(system, np.r_[products[:, -1], finals[:, -1]])[0][:-2]
    return acceleration - factors @ shapes[:-1]


def brought_to_rest(acceleration: Floats, dt: float, seconds: float) -> Floats:
    """Change the last `seconds` alone, so that velocity and displacement end at zero."""
    count = min(round(seconds / dt), acceleration.size)
    weight = np.r_[np.zeros(acceleration.size - count), np.sin(np.linspace(0, np.pi, count))]
    return without_drift(acceleration, dt, weight, degree=1)  # the two conditions leave it no freedom


def has_offset(acceleration: Floats, dt: float) -> bool:
    """Whether the ground comes to rest away from where it began, as it does beside a fault."""
    moves = ground_history("PGD", acceleration, dt)
    return bool(abs(moves[-1]) > 0.1 * np.abs(moves).max() and np.ptp(moves[-moves.size // 5 :]) < 0.1 * abs(moves[-1]))


def drifts(acceleration: Floats, dt: float) -> bool:
    """Whether the ground ends at over half its peak displacement, and is still on its way."""
    moves = np.abs(ground_history("PGD", acceleration, dt))
    return bool(moves[-1] > moves.max() / 2) and not has_offset(acceleration, dt)


def drift_warnings(records: Sequence[Record], kinds: Collection[str] = ("PGV", "PGD")) -> Iterator[str]:
    """Warn where a record ends far from rest, for its peak velocity or displacement is then mostly drift."""
    for kind in sorted({"PGV", "PGD"}.intersection(kinds)):
        histories = (np.abs(ground_history(kind, record.acceleration, record.dt)) for record in records)
        if names := [r.name for r, values in zip(records, histories, strict=True) if values[-1] > values.max() / 2]:
            yield caution(
                "record_drifts",
                "{measure} is doubtful for {names}: the motion drifts. A band-pass filter would stop that.",
                measure=kind,
                names=some(names),
            )


def band_passed(acceleration: Floats, dt: float, low: float, high: float) -> Floats:
    """A Butterworth filter of order 4, run both ways so that it shifts no phase. Corners are in Hz.

    The record grows by the zeros that such a filter needs at each end, 0.75 × order / `low` seconds.
    Cutting them off would make the displacement drift (Boore, 2005).
    """
    from scipy import signal  # slow to import, and seldom needed

    sections = signal.butter(_ORDER, [low, high], "bandpass", fs=1 / dt, output="sos")
    padded = np.pad(acceleration - acceleration.mean(), math.ceil(0.75 * _ORDER / low / dt))
    return signal.sosfiltfilt(sections, padded, padtype=None)


@dataclass(frozen=True)
class Processing:
    baseline: bool = False
    bandpass: tuple[float, ...] | None = None  # the two corners, Hz

    def __post_init__(self) -> None:
        if self.bandpass is not None and not (len(self.bandpass) == 2 and 0.01 <= self.bandpass[0] < self.bandpass[1]):
            raise refusal(
                "bandpass_invalid", "bandpass: give two rising frequencies in Hz from 0.01 up, such as 0.1 and 25."
            )

    def apply(self, record: Record) -> Record:
        values, notes = record.acceleration, []
        if self.baseline:
            values = without_baseline(values, record.dt)
            notes.append(caution("baseline_removed", "As asked, a parabolic baseline was taken from each record."))
        if self.bandpass:
            low, high = self.bandpass
            if high >= 0.5 / record.dt:
                raise refusal(
                    "bandpass_too_high",
                    "bandpass: {record} holds nothing at {high:g} Hz. Stay under {limit:g}.",
                    record=record.name,
                    high=high,
                    limit=0.5 / record.dt,
                )
            values = band_passed(values, record.dt, low, high)
            notes.append(
                caution(
                    "records_filtered",
                    "As asked, each record was filtered to {low:g} to {high:g} Hz, which pads both its ends.",
                    low=low,
                    high=high,
                )
            )
        return replace(record, acceleration=values, warnings=(*record.warnings, *notes)) if notes else record
