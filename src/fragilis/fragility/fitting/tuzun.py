"""Tüzün's (2008, section 4.7) method: a lognormal for the demand at each stripe, then a curve through the stripes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from fragilis.core.messages import caution, message
from fragilis.fragility.curves import MOST_BETA, Curve, Fit
from fragilis.fragility.demands import NO_DEMAND, Demands
from fragilis.fragility.fitting.goodness import chi_square
from fragilis.fragility.fitting.intervals import by_group, from_shifts
from fragilis.fragility.fitting.likelihood import Censored, maximise
from fragilis.fragility.warnings import concluded, extrapolated, no_curve

if TYPE_CHECKING:
    from fragilis.core.arrays import Floats
    from fragilis.engine.simd.lanes import Mask

_FEWEST_IN_STRIPE = 4
_DECIDED = 0.005  # a stripe this near to none or all says nothing of β


def _chances(sums: Floats, lognormal: Mask) -> Floats:
    """From `[..., (analyses, passed, stood, Σy, Σy², untouched)]`, where y is ln(demand / limit) of those that stood.

    Those with no demand at all are counted apart, since no lognormal holds a zero.
    """
    total, passed, stood, first, second, untouched = np.moveaxis(sums, -1, 0)
    mean = first / stood.clip(1)
    deviation = np.sqrt(((second - first * mean) / (stood - 1).clip(1)).clip(1e-24))
    return np.where(lognormal, total - untouched - stood * ndtr(-mean / deviation), passed) / total.clip(1)


def _curve(name: str, limit: float, data: Demands) -> tuple[Curve | None, Floats]:
    levels, stripe = np.unique(data.im, return_inverse=True)
    untouched = data.edp <= NO_DEMAND
    stood = ~data.collapsed & ~untouched & np.isfinite(limit)
    y = np.where(stood, np.log(np.where(stood, data.edp, 1)) - np.log(limit), 0)
    cells, cell = np.unique(data.groups * levels.size + stripe, return_inverse=True)
    own = by_group(np.c_[np.ones(y.size), data.edp >= limit, stood, y, y**2, untouched], cell)
    record, at = np.divmod(cells, levels.size)
    sums = by_group(own, at)
    lognormal = sums[:, 2] >= _FEWEST_IN_STRIPE  # where fewer stood, they are counted
    chances, sizes = _chances(sums, lognormal), sums[:, 0]
    seen = np.array([levels, chances])
    if (np.abs(chances - 0.5) < 0.5 - _DECIDED).sum() < 2:
        return None, seen
    # Each stripe counts as passed and as not passed, in the shares that its lognormal gives.
    passed, counts = np.repeat([1.0, 0.0], levels.size), np.r_[sizes * chances, sizes * (1 - chances)]
    likelihood = Censored.binary(np.tile(np.log(levels), 2), passed, counts)
    line, covariance = maximise(likelihood, np.zeros(2))
    if line[1] < 1 / MOST_BETA:
        return None, seen
    up, down = np.split(likelihood.derivatives(line).scores, 2)
    gradient = sizes[:, None] * (up - down) @ covariance  # of the line, by each stripe's chance
    change = _chances(sums[at] - own, lognormal[at]) - chances[at]
    return from_shifts(name, line, by_group(change[:, None] * gradient[at], record)), seen


def fit_tuzun(
    limits: Mapping[str, float], im: ArrayLike, edp: ArrayLike, collapsed: ArrayLike, groups: ArrayLike | None = None
) -> Fit:
    """Arguments are as for `fit_cloud`, and the points must lie in stripes. Each state has its own β.

    The thesis does not say how its curves are drawn through the stripes; here it is by binomial likelihood.
    """
    data = Demands.of(im, edp, collapsed, groups)
    _, stripe, sizes = np.unique(data.im, return_inverse=True, return_counts=True)
    kept = sizes[stripe] >= _FEWEST_IN_STRIPE
    data = Demands.of(data.im[kept], data.edp[kept], False, data.groups[kept])
    if np.unique(data.im).size < 2 or np.unique(data.groups).size < _FEWEST_IN_STRIPE:
        reason = message(
            "tuzun_too_few_stripes",
            "Tüzün's method needs two stripes or more, and at least {fewest} records in each.",
            fewest=_FEWEST_IN_STRIPE,
        )
        return Fit(dict.fromkeys(limits), tuple(no_curve(name, reason) for name in limits))
    outcomes, curves, goodness, seen = data.outcomes(limits), {}, {}, {}
    left_out = caution(
        "thin_stripes_left_out",
        "{count} analyses are left out, as their stripes have fewer than {fewest}.",
        count=(~kept).sum(),
        fewest=_FEWEST_IN_STRIPE,
    )
    warnings: list[str] = [] if kept.all() else [left_out]
    for (name, limit), passed in zip(limits.items(), outcomes.passed, strict=True):
        curve, seen[name] = _curve(name, limit, data)
        curves[name] = curve
        if not curve:
            warnings.append(
                no_curve(
                    name,
                    message(
                        "too_few_mixed_stripes",
                        "the data do not determine β. It needs two stripes at which it is neither certain nor ruled "
                        "out, in a rising trend.",
                    ),
                )
            )
            continue
        if not passed.any():
            warnings.append(
                caution(
                    "state_rests_on_tails",
                    "No analysis reached '{state}', so its median and β rest on the tails of lognormals.",
                    state=name,
                )
            )
        goodness[name] = chi_square(data.im, passed, outcomes.counts, curve.probability(data.im))
    return concluded(curves, [*warnings, *extrapolated(curves, data.im)], goodness, seen)
