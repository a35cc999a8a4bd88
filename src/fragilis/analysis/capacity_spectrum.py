"""The capacity-spectrum method: a quick estimate of each motion's IDA curve from the pushovers.

The building is one oscillator, linearised at each ductility by FEMA 440 (section 6.2, the coefficients for any
capacity curve). Its demand is the record's own spectrum at that period and damping. This leaves out higher modes,
twist, dampers and cyclic deterioration, and takes collapse where the pushover has lost a fifth of its strength.
"""

import math
from collections.abc import Callable, Sequence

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


def _curves(building: Modelled, push: Pushover, motions: Sequence[Motion], axis: int) -> tuple[Floats, Floats]:
    """`[motion, step]`: the factor on the record that first reaches each step; and each step's demand."""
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
    demands = np.interp(roofs, push.roof_displacement, np.maximum.accumulate(push.demand))
    return np.maximum.accumulate(scales, axis=1) * (1 + 1e-9 * np.arange(_STEPS)), demands


def estimate(
    building: Modelled,
    pushovers: Sequence[Pushover],
    motions: Sequence[Motion],
    intensity: Callable[[int, float], float],
) -> Rows:
    """Points up to the collapse of the weaker direction. `intensity(motion, scale)` is the measure's."""
    curves, rows = [_curves(building, push, motions, axis) for axis, push in enumerate(pushovers)], []
    for motion in range(len(motions)):
        top = min(scales[motion, -1] for scales, _ in curves)
        steps = np.concatenate([scales[motion] for scales, _ in curves])
        factors = np.unique(np.r_[steps[steps <= top], np.geomspace(steps.min(), top, _STEPS)])
        along = np.transpose([np.interp(factors, np.r_[0, s[motion]], np.r_[0, demands]) for s, demands in curves])
        row = [
            Point(intensity(motion, factor), "finished", max(demands), tuple(demands))
            for factor, demands in zip(factors.tolist(), along.tolist(), strict=True)
        ]
        rows.append([*row, Point(row[-1].intensity * (1 + 1e-6), "collapsed", row[-1].demand, row[-1].along)])
    return rows
