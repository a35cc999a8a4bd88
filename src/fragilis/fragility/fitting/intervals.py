"""Curves with their 95% regions: by profile likelihood, from a covariance, or by leaving out whole records.

Each takes a line (intercept, slope), as in `likelihood`.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from scipy.special import stdtrit

from fragilis.fragility.curves import CONFIDENCE, ROUND, Curve

if TYPE_CHECKING:
    from fragilis.core.arrays import Floats, Integers
    from fragilis.fragility.fitting.likelihood import Derivatives, Likelihood

_FARTHEST = 30.0  # in ln im, and in β: where a region that has no end is cut off
_MOST_PROFILED = 2000  # distinct observations; with more the likelihood is as good as quadratic


def student(freedom: Floats | float = np.inf) -> Floats:
    """Half the width of a 95% interval, in standard errors."""
    return stdtrit(np.minimum(freedom, 1e12), (1 + CONFIDENCE) / 2)


def _pivot(covariance: Floats) -> float:
    """The ln im at which the line's height is uncorrelated with its slope."""
    return float(-covariance[0, 1] / covariance[1, 1]) if covariance[1, 1] > 0 else 0.0


def _curve(name: str, line: Floats, pivot: float, heights: Floats, slopes: Floats) -> Curve:
    betas = 1 / np.maximum(slopes, min(1 / _FARTHEST, line[1]))
    centre = np.clip(-line[0] / line[1], -10 * _FARTHEST, 10 * _FARTHEST)
    medians = np.clip(pivot - heights * betas, centre - _FARTHEST, centre + _FARTHEST)
    return Curve(name, float(np.exp(centre)), float(1 / line[1]), np.c_[medians, betas])


def from_covariance(name: str, line: Floats, covariance: Floats, radii: Floats | None = None) -> Curve:
    """An ellipse in the line's height and the logarithm of its slope, which are near normal in small samples.

    The median's interval is then longer on the side away from the data, as it should be.
    """
    pivot = _pivot(covariance)
    at = np.array([1, pivot])
    errors = np.sqrt(np.maximum([at @ covariance @ at, covariance[1, 1] / line[1] ** 2], 0))
    rise, turn = (ROUND * errors * (student() if radii is None else radii)).T
    return _curve(name, line, pivot, line @ at + rise, line[1] * np.exp(turn.clip(-7, 7)))


def from_likelihood(name: str, line: Floats, covariance: Floats, likelihood: Likelihood, drop: float) -> Curve:
    """Every line whose log likelihood is within `drop` of the best."""
    if likelihood.counts.size > _MOST_PROFILED:
        return from_covariance(name, line, covariance, np.sqrt(2 * drop))
    values, vectors = np.linalg.eigh(covariance)
    rays, top = (ROUND * np.sqrt(2 * drop * values.clip(0))) @ vectors.T, likelihood.value(line)
    inside, reach, outside = np.zeros(len(rays)), np.ones(len(rays)), np.full(len(rays), 64.0)
    for _ in range(40):
        fall = np.maximum(top - likelihood.value(line + reach[:, None] * rays), 1e-12) / drop
        if (settled := np.abs(fall - 1) < 1e-3).all():
            break
        inside, outside = np.where(fall < 1, reach, inside), np.where(fall < 1, outside, reach)
        guess = reach / np.sqrt(fall)  # exact for a parabola; bisect where it is far from one
        sound = (inside < guess) & (guess < outside) & (np.abs(fall - 1) < 0.9)
        reach = np.where(settled, reach, np.where(sound, guess, np.minimum((inside + outside) / 2, 2 * reach)))
    edge, pivot = line + reach[:, None] * rays, _pivot(covariance)
    return _curve(name, line, pivot, edge @ [1, pivot], edge[:, 1])


def from_shifts(name: str, line: Floats, shifts: Floats, counts: Floats | None = None) -> Curve:
    """From how far the line moves as each record is left out, `[record, 2]`; `counts` records are alike.

    A variance that rests on a few records is itself unsure, so the degrees of freedom are Satterthwaite's.
    """
    counts = np.ones(len(shifts)) if counts is None else counts
    covariance, records = (shifts.T * counts) @ shifts, counts.sum()
    squares = (shifts @ [[1, 0], [_pivot(covariance), 1]]) ** 2
    total = counts @ squares
    parts = squares / np.where(total, total, 1)
    freedom = 2 / np.maximum(counts @ (parts - 1 / records) ** 2, 1e-12)
    return from_covariance(name, line, covariance, student(np.clip(freedom, 1, max(records - 1, 1))))


def by_group(values: Floats, groups: Integers) -> Floats:
    """Sum `[observation, ...]` into `[group, ...]`, for groups numbered from zero."""
    sums = np.zeros((groups.max() + 1, *values.shape[1:]))
    np.add.at(sums, groups, values)
    return sums


def leave_out(found: Derivatives, groups: Integers, counts: Floats) -> Floats:
    """`[group, parameter]`: one Newton step from the best fit, without each group (Mancl and DeRouen, 2001)."""
    own = by_group(np.einsum("to,top,toq->opq", found.weights, found.vectors, found.vectors), groups)
    without = np.linalg.pinv(found.information(counts) - own, hermitian=True)
    return -np.einsum("gpq,gq->gp", without, by_group(found.scores, groups))
