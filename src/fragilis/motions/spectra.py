"""Elastic response spectra."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from fragilis.core.arrays import Floats, Integers
from fragilis.core.errors import refusal
from fragilis.engine.oscillator import respond
from fragilis.engine.simd.lanes import LANES
from fragilis.motions.motion import Motion
from fragilis.motions.record import Record

MAX_PERIOD = 100.0
DAMPING = 0.05

Periods = Sequence[float] | Floats


def checked_periods(periods: Periods) -> Floats:
    values = np.array(periods, dtype=float).reshape(-1)
    if wrong := [period for period in values if not 0 <= period <= MAX_PERIOD]:
        raise refusal(
            "period_out_of_range",
            "periods: {period:g} s is out of range. Give 0 to {longest:g} s.",
            period=wrong[0],
            longest=MAX_PERIOD,
        )
    return values


def _groups(periods: Floats, dt: float, samples: int) -> Iterator[tuple[Integers, int, int]]:
    """Periods that can share the lanes, the parts that a step is cut into for them, and the steps to take.

    A peak is looked for at ten points a period or more, which is PEER's rule and gives PEER's values.
    Records coarser than any of PEER's get forty. An oscillator far quicker than the sampling only
    follows the ground, so the parts are limited, and one quicker still is left out.
    """
    points = 10 if dt <= 0.02 else 40
    flexible = np.flatnonzero(periods > dt / 100)
    substeps = np.minimum(np.ceil(points * dt / periods[flexible] - 1e-9), 2 * points).astype(int)
    for count in np.unique(substeps).tolist():
        same = flexible[substeps == count]
        for start in range(0, same.size, LANES):
            group = same[start : start + LANES]
            # Half a period more holds the peak of the free vibration.
            yield group, count, samples + math.ceil(periods[group].max() / 2 / dt)


def spectrum(acceleration: Floats, dt: float, periods: Periods, damping: float = DAMPING) -> Floats:
    """Pseudo-spectral acceleration, in the record's unit. At a period of zero it is the peak acceleration."""
    periods, ground = checked_periods(periods), np.array(acceleration)
    sa = np.full(periods.size, np.abs(ground).max())
    for group, substeps, steps in _groups(periods, dt, ground.size):
        sa[group] = respond(ground, dt, periods[group], damping, substeps, steps)[0]
    return sa


def spectra_of(records: Sequence[Record], periods: Floats, damping: float = DAMPING) -> Floats:
    return np.array([spectrum(record.acceleration, record.dt, periods, damping) for record in records])


def peak_times(acceleration: Floats, dt: float, periods: Floats) -> tuple[Floats, Floats]:
    """When each oscillator peaks, in s, and its pseudo-acceleration then, with its sign."""
    ground, times, peaks = np.array(acceleration), np.zeros(periods.size), np.zeros(periods.size)
    for group, substeps, steps in _groups(periods, dt, ground.size):
        history = respond(ground, dt, periods[group], DAMPING, substeps, steps, keep=True)[1]
        at = np.abs(history).argmax(axis=0)
        times[group], peaks[group] = (at + 1) * dt / substeps, history[at, np.arange(group.size)]
    return times, peaks


_ANGLES = np.radians(np.arange(180))
_DIRECTIONS = np.array([np.cos(_ANGLES), np.sin(_ANGLES)])


def peaks_by_angle(path: Floats) -> Floats:
    """The peak of a `[sample, 2]` path along each whole degree from 0 to 179."""
    # No point nearer the origin than the least of the peaks can set one, and a few far points bound that.
    far = path[[np.abs(path @ direction).argmax() for direction in _DIRECTIONS.T[::45]]]
    peaks = np.abs(far @ _DIRECTIONS).max(axis=0)
    outer = path[np.einsum("ij,ij->i", path, path) > peaks.min() ** 2]
    for start in range(0, len(outer), 4096):
        peaks = np.maximum(peaks, np.abs(outer[start : start + 4096] @ _DIRECTIONS).max(axis=0))
    return peaks


def rotated_spectra(pair: Motion, periods: Periods, damping: float = DAMPING) -> Floats:
    """`[period, angle]` in g. Over the angles, the median is RotD50 and the largest RotD100 (Boore, 2010)."""
    periods, ground = checked_periods(periods), pair.together()
    sa = np.tile(peaks_by_angle(ground), (periods.size, 1))
    for group, substeps, steps in _groups(periods, pair.dt, len(ground)):
        x, y = (respond(a.copy(), pair.dt, periods[group], damping, substeps, steps, keep=True)[1] for a in ground.T)
        sa[group] = [peaks_by_angle(np.column_stack([x[:, i], y[:, i]])) for i in range(group.size)]
    return sa
