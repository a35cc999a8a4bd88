"""A lognormal fitted by maximum likelihood to capacities, some of which are only bounded (Baker, 2015)."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from fragilis.core.messages import caution, message
from fragilis.core.words import rounded
from fragilis.fragility.curves import Curve, Fit
from fragilis.fragility.fitting.goodness import anderson_darling
from fragilis.fragility.fitting.intervals import from_likelihood, student
from fragilis.fragility.fitting.likelihood import Censored, maximise
from fragilis.fragility.warnings import concluded, no_curve

if TYPE_CHECKING:
    from fragilis.core.arrays import Floats

_FEWEST_BOUNDED = 3


def fit_curve(name: str, bounds: Floats) -> Curve | None:
    """Fit `[motion, (lowest, highest possible capacity)]`, which may be zero and infinity.

    Intervals are by profile likelihood, with a threshold that makes the median's interval Student's
    exact one when every capacity is known. None means that the data determine no curve.
    """
    with np.errstate(divide="ignore"):
        logs = np.log(bounds[(bounds[:, 0] > 0) | np.isfinite(bounds[:, 1])])
    low, high = logs.T
    n = int(np.isfinite(high - low).sum())
    # If one value lies within all the bounds, the likelihood rises without end as β falls.
    if n < _FEWEST_BOUNDED or low.max() - high.min() < 1e-9:
        return None
    middles = (np.where(np.isfinite(low), low, high) + np.where(np.isfinite(high), high, low)) / 2
    centre = middles.mean()  # taken out, so that a small β keeps its digits
    distinct, counts = np.unique(logs - centre, axis=0, return_counts=True)
    likelihood = Censored(distinct[:, 0], distinct[:, 1], counts.astype(float))
    line, covariance = maximise(likelihood, np.array([0, 1 / middles.std()]))
    # Wide brackets tell less of β than known capacities do, so they count as the number that would tell as much.
    worth = float(np.clip(line[1] ** 2 / (2 * max(covariance[1, 1], 1e-300)), _FEWEST_BOUNDED, n))
    drop = worth / 2 * float(np.log1p(student(worth - 1) ** 2 / (worth - 1)))
    curve = from_likelihood(name, line, covariance, likelihood, drop)
    return Curve(name, curve.median * float(np.exp(centre)), curve.beta, curve.edge + np.array([centre, 0]))


def _shares(bounds: Floats) -> Floats:
    """Kaplan and Meier's estimate, halfway up each step. A bracket counts at its middle."""
    low, high = bounds.T
    reached = np.isfinite(high)
    at = np.where(reached, np.where(low > 0, (low + high) / 2, high), low)
    order = np.lexsort((~reached, at))
    standing = np.r_[1, np.cumprod(1 - reached[order] / np.arange(at.size, 0, -1))]
    return np.array([at[order], 1 - (standing[:-1] + standing[1:]) / 2])[:, reached[order]]


def _lacking(bounds: Floats) -> str:
    """Why `fit_curve` gave no curve."""
    low, high = bounds.T
    count, reached = len(bounds), int(np.isfinite(high).sum())
    if count < _FEWEST_BOUNDED:
        return message(
            "too_few_capacities",
            "it needs at least {fewest} records, not {count}.",
            fewest=_FEWEST_BOUNDED,
            count=count,
        )
    if reached < _FEWEST_BOUNDED:
        return message(
            "too_few_reach_state",
            "it needs at least {fewest} records that reach it, and {reached} of {count} reached it.",
            fewest=_FEWEST_BOUNDED,
            reached=reached,
            count=count,
        )
    if reached - (early := int(((low == 0) & np.isfinite(high)).sum())) < _FEWEST_BOUNDED:
        return message(
            "reached_at_lowest_level",
            "{count} of {records} records had reached it at their lowest intensity already. Add lower levels.",
            count=early,
            records=count,
        )
    if (low == high).all():
        return message(
            "capacities_all_equal",
            "all {count} records have the same capacity, {capacity}, which leaves no scatter to give β.",
            count=count,
            capacity=rounded(low[0]),
        )
    least, most = rounded(low.max()), rounded(high.min())
    span = least if least == most else message("capacity_span", "{low} to {high}", low=least, high=most)
    return message(
        "brackets_too_wide",
        "all {count} records could have one capacity ({span}), so the data do not determine β. Bracket the "
        "capacities more closely, or add records.",
        count=count,
        span=span,
    )


def fit_capacities(bounds: Mapping[str, Floats]) -> Fit:
    """Each state with its own β. Goodness of fit is tested where every capacity is known."""
    curves, warnings = {}, []
    for name, state in bounds.items():
        curves[name] = curve = fit_curve(name, state)
        unreached = int(np.isinf(state[:, 1]).sum())
        if not curve:
            warnings.append(no_curve(name, _lacking(state)))
        elif unreached:
            beyond = 2 * unreached >= len(state) or curve.median > state[np.isfinite(state)].max()
            reach = (
                message("censored_median_extrapolated", "Its median is extrapolated.")
                if beyond
                else message("counted_as_censored", "They count as censored.")
            )
            warnings.append(
                caution(
                    "records_censored",
                    "{unreached} of {records} records did not reach '{state}' at any intensity tried. {consequence}",
                    state=name,
                    unreached=unreached,
                    records=len(state),
                    consequence=reach,
                )
            )
    known = {name: state[:, 0] for name, state in bounds.items() if curves[name] and (state[:, 0] == state[:, 1]).all()}
    goodness = {name: anderson_darling(np.log(capacities)) for name, capacities in known.items()}
    return concluded(curves, warnings, goodness, {name: _shares(state) for name, state in bounds.items()})
