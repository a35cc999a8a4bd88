"""Tests of whether data could have come from their fitted curve. `scipy.stats` takes longer to import than a fit."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from scipy.special import chdtrc, log_ndtr

from fragilis.fragility.curves import Goodness

if TYPE_CHECKING:
    from fragilis.core.arrays import Floats, Integers

_MOST_LEVELS, _BINS = 25, 10
_LEAST_EXPECTED = 1.0  # of each outcome in a bin
_FEWEST_CAPACITIES = 8


def _bins(im: Floats, counts: Floats) -> Integers:
    """A bin for each level; or, where levels are many, ten of about equal counts."""
    levels, index = np.unique(im, return_inverse=True)
    if levels.size <= _MOST_LEVELS:
        return index
    sizes = np.bincount(index, counts)
    return np.unique((_BINS * (sizes.cumsum() - sizes / 2) / sizes.sum()).astype(int), return_inverse=True)[1][index]


def shares(im: Floats, passed: Floats, counts: Floats) -> Floats:
    """`[(intensity, share that passed), bin]`."""
    bins = _bins(im, counts)
    x, share = (np.bincount(bins, counts * values) / np.bincount(bins, counts) for values in (np.log(im), passed))
    return np.array([np.exp(x), share])


def chi_square(im: Floats, passed: Floats, counts: Floats, chance: Floats, fitted: float = 2) -> Goodness | None:
    """Pearson's test on levels, or Hosmer and Lemeshow's on bins, for a curve with `fitted` parameters.

    Bins are joined until each expects both outcomes. Where levels share records, p comes out too high.
    """
    bins = _bins(im, counts)
    joined = [np.zeros(3)]
    for row in np.transpose([np.bincount(bins, counts * values) for values in (passed, chance, 1 - chance)]):
        joined[-1] += row
        if joined[-1][1:].min() >= _LEAST_EXPECTED:
            joined.append(np.zeros(3))
    if len(joined) - 1 < np.floor(fitted) + 1:
        return None
    rest = joined.pop()
    joined[-1] += rest
    seen, expected, others = np.transpose(joined)
    statistic = ((seen - expected) ** 2 * (1 / expected + 1 / others)).sum()
    return Goodness("chi-square", float(chdtrc(len(joined) - fitted, statistic)))


def anderson_darling(logs: Floats) -> Goodness | None:
    """Of normality with a fitted mean and deviation; p is by the formulas of D'Agostino and Stephens (1986)."""
    if (n := logs.size) < _FEWEST_CAPACITIES:
        return None
    z = np.sort(logs - logs.mean()) / logs.std(ddof=1)
    a = -n - (2 * np.arange(n) + 1) @ (log_ndtr(z) + log_ndtr(-z[::-1])) / n
    a = min(a * (1 + 0.75 / n + 2.25 / n**2), 13.0)  # where the last formula ends
    if a < 0.34:
        p = -np.expm1(np.polyval([-223.73, 101.14, -13.436] if a < 0.2 else [-59.938, 42.796, -8.318], a))
    else:
        p = np.exp(np.polyval([-1.38, -4.279, 0.9177] if a < 0.6 else [0.0186, -5.709, 1.2937], a))
    return Goodness("Anderson-Darling", float(p))
