"""Incremental dynamic analysis (Vamvatsikos and Cornell, 2002), with bisection as in Beyazoğlu (2013).

Each motion climbs a ladder of intensities until the frame collapses. The rungs round each limit's first
crossing are then bisected. A crossing that comes and goes between two rungs is not seen.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fragilis.analysis.modal import modes
from fragilis.analysis.points import Point, bracket, standing
from fragilis.assembly.modelled import Modelled
from fragilis.core.arrays import Floats
from fragilis.core.units import G
from fragilis.motions.motion import Motion
from fragilis.motions.spectra import spectrum

LADDER = 1.35
_FIRST_RUNGS, _FURTHER_RUNGS = 6, 3
_LOWEST = 1e-4  # of the first rung: a limit that is passed even there is passed without shaking
_MOST_UNCONVERGED = 3  # in one bracket, before it is left as wide as it is


def elastic_drift(building: Modelled, motion: Motion) -> float:
    """A one-mode estimate of the peak drift under the unscaled motion, which tells where to begin."""
    found, estimates = modes(building), []
    for axis, record in enumerate(motion.components):
        period = found.periods[mode := found.dominant(axis)]
        sd = G * spectrum(record.acceleration, record.dt, [period])[0] * (period / (2 * math.pi)) ** 2
        estimates.append(sd * found.drifts[axis, mode])
    return float(max(estimates))


@dataclass(frozen=True)
class Ida:
    limits: tuple[float, ...]  # in rising order, with infinity last for collapse
    starts: Sequence[float]  # for each motion, an intensity that should pass no limit
    ceilings: Sequence[float]  # and the highest to try
    precision: float  # a bracket is closed when its ends differ by this share

    def expected(self, motion: int) -> int:
        return 11 + len(self.limits) * max(0, math.ceil(math.log2(math.log(LADDER) / math.log1p(self.precision))))

    def next_levels(self, motion: int, points: list[Point]) -> list[float]:
        ceiling = self.ceilings[motion]
        start = min(self.starts[motion], ceiling)
        if not points:
            return _rungs(math.floor(math.log(start, LADDER)), _FIRST_RUNGS, ceiling)
        levels = set()
        for limit in self.limits:
            below, above = bracket(points, limit)
            if above is None:
                if (top := points[-1].intensity) < ceiling:
                    levels |= set(_rungs(round(math.log(top, LADDER)) + 1, _FURTHER_RUNGS, ceiling))
            elif below is None:
                if points[0].intensity > _LOWEST * start:
                    levels.add(points[0].intensity / LADDER)
            elif above.intensity > below.intensity * (1 + self.precision):
                tried = [p.intensity for p in points if below.intensity <= p.intensity <= above.intensity]
                if len(tried) - 2 < _MOST_UNCONVERGED:
                    low, high = max(pairwise(tried), key=lambda pair: pair[1] / pair[0])
                    levels.add(math.sqrt(low * high))
        return sorted(levels)


def _rungs(first: int, count: int, ceiling: float) -> list[float]:
    return sorted({min(LADDER**rung, ceiling) for rung in range(first, first + count)})


def intensity_at(points: list[Point], demands: Floats) -> Floats:
    """The intensity at which a motion first reaches each demand: flat after collapse, NaN where not known."""
    stable, collapse = standing(points), bracket(points, math.inf)[1]
    x, y = np.array([0.0] + [p.demand for p in stable]), np.array([0.0] + [p.intensity for p in stable])
    after = np.searchsorted(np.maximum.accumulate(x), demands)
    found = np.full(demands.size, collapse.intensity if collapse else np.nan)
    for i, (demand, end) in enumerate(zip(demands, after, strict=True)):
        if end < x.size:
            pair = [max(end - 1, 0), end]
            found[i] = np.interp(demand, x[pair], y[pair])
    return found
