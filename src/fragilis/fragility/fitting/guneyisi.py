"""Güneyisi's (2007, section 4.4) method: the moments of ln im over the analyses that end in each state."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from fragilis.core.messages import caution, message
from fragilis.fragility.curves import Curve, Fit
from fragilis.fragility.demands import Demands
from fragilis.fragility.fitting.goodness import chi_square, shares
from fragilis.fragility.fitting.intervals import by_group, from_shifts
from fragilis.fragility.warnings import concluded, no_curve

_FEWEST = 3
_BIASED = caution(
    "moments_biased",
    "Güneyisi's moments are biased: they describe the intensities that were tried, not those at which a state "
    "begins, and tend to overstate medians. The intervals do not allow for this. Use them only to compare with "
    "work that did.",
)


def fit_guneyisi(
    limits: Mapping[str, float], im: ArrayLike, edp: ArrayLike, collapsed: ArrayLike, groups: ArrayLike | None = None
) -> Fit:
    """Arguments are as for `fit_cloud`. An analysis is in the worst state that it reached."""
    data = Demands.of(im, edp, collapsed, groups)
    outcomes, x = data.outcomes(limits), np.log(data.im)
    curves: dict[str, Curve | None] = dict.fromkeys(limits)
    warnings, goodness, seen = list[str]([_BIASED]), {}, {}
    for state, (name, passed) in enumerate(zip(limits, outcomes.passed, strict=True), 1):
        seen[name], inside = shares(data.im, passed, outcomes.counts), outcomes.passed.sum(axis=0) == state
        records, record = np.unique(data.groups[inside], return_inverse=True)
        if records.size < _FEWEST or np.ptp(x[inside]) < 1e-9:
            warnings.append(
                no_curve(
                    name,
                    message(
                        "too_few_end_in_state",
                        "it needs {fewest} records that end in it, at different intensities.",
                        fewest=_FEWEST,
                    ),
                )
            )
            continue
        mean, beta = x[inside].mean(), x[inside].std(ddof=1)
        own = by_group(np.vander((x[inside] - mean) / beta, 3, True), record)
        count, first, second = (own.sum(axis=0) - own).T
        turn = (1 - np.sqrt(((second - first**2 / count) / (count - 1)).clip(0))) / beta
        shifts = np.c_[-first / count - mean * turn, turn]
        curves[name] = curve = from_shifts(name, np.array([-mean, 1]) / beta, shifts)
        goodness[name] = chi_square(data.im, passed, outcomes.counts, curve.probability(data.im))
    return concluded(curves, warnings, goodness, seen)
