"""Several methods' curves for one building, combined by weight (Önder, 2022, chapter 5)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from fragilis.core.errors import refusal
from fragilis.core.messages import caution, message
from fragilis.fragility.curves import MISFIT, ROUND, Curve, Fit
from fragilis.fragility.warnings import concluded, no_curve

if TYPE_CHECKING:
    from fragilis.core.arrays import Floats


def _moments(branches: Floats, weights: Floats) -> Floats:
    """(ln median, β) of a mixture of `[..., branch, (ln median, β)]`."""
    mu, beta = branches[..., 0], branches[..., 1]
    mean = mu @ weights
    return np.stack([mean, np.sqrt((beta**2 + (mu - mean[..., None]) ** 2) @ weights)], axis=-1)


def _mixture(curves: Sequence[Curve], weights: Floats) -> Curve:
    """The methods share records, so their errors may all lie one way: each point of the edge takes from
    every branch the point that moves the mixture farthest in that direction."""
    best = np.array([[np.log(curve.median), curve.beta] for curve in curves])
    mean, beta = _moments(best, weights)
    directions = ROUND / (weights @ np.array([np.ptp(curve.edge, axis=0) for curve in curves])).clip(1e-12)
    farthest = []
    for curve, (mu, own) in zip(curves, best, strict=True):
        gradient = np.array([[1, 0], [(mu - mean) / beta, own / beta]])
        farthest.append(curve.edge[(directions @ gradient @ curve.edge.T).argmax(axis=1)])
    return Curve(curves[0].name, float(np.exp(mean)), float(beta), _moments(np.stack(farthest, axis=1), weights))


def combine(fits: Mapping[str, Fit], weights: Mapping[str, float]) -> Fit:
    """The lognormal with the mean and deviation of ln capacity in the weighted mixture; both are keyed by method.

    Weights are scaled to add up to one. The branches' own warnings are not repeated.
    """
    if set(fits) != set(weights) or not all(0 <= w < np.inf for w in weights.values()) or not any(weights.values()):
        raise refusal("bad_branch_weights", "Each fit needs a weight that is not negative, and one must be positive.")
    fits = {method: fit for method, fit in fits.items() if weights[method]}
    curves: dict[str, Curve | None] = {name: None for fit in fits.values() for name in fit.curves}
    warnings = []
    for name in curves:
        found = {method: curve for method, fit in fits.items() if (curve := fit.curves.get(name))}
        if not found:
            warnings.append(no_curve(name, message("no_branch_has_curve", "no branch of the logic tree has one.")))
            continue
        shares = np.array([weights[method] for method in found], float)
        if lacking := [method for method in fits if method not in found]:
            warnings.append(
                caution(
                    "branch_weight_moved",
                    "In the logic tree, '{state}' has no curve by {lacking}. That weight, {weight:.0%} of the whole, "
                    "goes to {others}.",
                    state=name,
                    lacking=", ".join(lacking),
                    weight=1 - shares.sum() / sum(weights.values()),
                    others=", ".join(found),
                )
            )
        shares /= shares.sum()
        curves[name] = curve = _mixture([*found.values()], shares)
        im = curve.median * np.exp(curve.beta * np.linspace(-4, 4, 401))
        exact = shares @ np.array([branch.probability(im) for branch in found.values()])
        if (gap := np.abs(exact - curve.probability(im)).max()) > MISFIT:
            warnings.append(
                caution(
                    "branches_disagree",
                    "The branches of the logic tree disagree so much on '{state}' that their weighted mean is not "
                    "lognormal. The curve differs from it by up to {gap:.0%}.",
                    state=name,
                    gap=gap,
                )
            )
    return concluded(curves, warnings, {}, {})
