"""The capacity-spectrum method: a quick estimate of each motion's IDA curve from the pushovers.

The building is one oscillator, linearised at each ductility by FEMA 440 (section 6.2, the coefficients for any
capacity curve). Its demand is the record's own spectrum at that period and damping. This leaves out higher modes,
twist, dampers and cyclic deterioration, and takes collapse where the pushover has lost a fifth of its strength.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fragilis.analysis.modal import modes
from fragilis.analysis.points import Point, Rows
from fragilis.analysis.pushover import Pushover
from fragilis.assembly.modelled import Modelled
from fragilis.core.arrays import Floats
from fragilis.motions.intensity.measures import spectral_displacement
from fragilis.motions.motion import Motion
from fragilis.motions.spectra import MAX_PERIOD, spectrum

_STEPS = 24


def linearised(ductility: float) -> tuple[float, float]:
    """The effective period over the elastic one, and the damping ratio that yielding adds."""
    m = max(ductility - 1, 0.0)
    if ductility < 4:
        return 1 + 0.20 * m**2 - 0.038 * m**3, 0.049 * m**2 - 0.011 * m**3
    if ductility <= 6.5:
        return 1.28 + 0.13 * m, 0.14 + 0.0032 * m
    period = 1 + 0.89 * (math.sqrt(m / (1 + 0.05 * (ductility - 2))) - 1)
    return period, 0.19 * (0.64 * m - 1) / (0.64 * m) ** 2 * period**2


class _Steps(NamedTuple):
    """Along one direction's pushover."""

    scales: Floats  # [motion, step]: the factor on the record that first reaches it
    demands: Floats
    column_drifts: Floats

    def reached(self, motion: int, factors: Floats) -> Floats:
        """`[(demand, column drift), factor]`"""
        scales = np.r_[0, self.scales[motion]]
        return np.array([np.interp(factors, scales, np.r_[0, values]) for values in (self.demands, self.column_drifts)])


def _steps(building: Modelled, push: Pushover, motions: Sequence[Motion], axis: int) -> _Steps:
    found, masses = modes(building), building.masses
    shape = found.shapes[found.dominant(axis), :, axis]
    participation = (masses @ shape) / (masses @ shape**2)
    to_roof, first, last = abs(participation * shape[-1]), push.yield_displacement, push.ultimate_displacement
    period = 2 * math.pi * math.sqrt(participation * (masses @ shape) * first / to_roof / push.peak)
    roofs = np.geomspace(min(first, last) / 8, last, _STEPS)
    scales = np.empty((len(motions), _STEPS))
    for step, roof in enumerate(roofs):
        ratio, added = linearised(roof / first)
        effective, damping = min(ratio * period, MAX_PERIOD), building.damping_ratio + added
        records = [motion.components[axis] for motion in motions]
        sa = np.array([spectrum(record.acceleration, record.dt, [effective], damping)[0] for record in records])
        scales[:, step] = roof / to_roof / spectral_displacement(sa, effective)
    demands, column_drifts = (
        np.interp(roofs, push.roof_displacement, np.maximum.accumulate(values))
        for values in (push.demand, push.column_drift)
    )
    return _Steps(np.maximum.accumulate(scales, axis=1) * (1 + 1e-9 * np.arange(_STEPS)), demands, column_drifts)


def estimate(
    building: Modelled,
    pushovers: Sequence[Pushover],
    motions: Sequence[Motion],
    intensity: Callable[[int, float], float],
) -> Rows:
    """Points up to the collapse of the weaker direction. `intensity(motion, scale)` is the measure's."""
    curves, rows = [_steps(building, push, motions, axis) for axis, push in enumerate(pushovers)], []
    for motion in range(len(motions)):
        top = min(curve.scales[motion, -1] for curve in curves)
        steps = np.concatenate([curve.scales[motion] for curve in curves])
        factors = np.unique(np.r_[steps[steps <= top], np.geomspace(steps.min(), top, _STEPS)])
        along, columns = np.transpose([curve.reached(motion, factors) for curve in curves], (1, 2, 0)).tolist()
        row = [
            Point(intensity(motion, factor), "finished", max(demands), tuple(demands), column_drift=max(drifts))
            for factor, demands, drifts in zip(factors.tolist(), along, columns, strict=True)
        ]
        rows.append([*row, replace(row[-1], intensity=row[-1].intensity * (1 + 1e-6), status="collapsed")])
    return rows
