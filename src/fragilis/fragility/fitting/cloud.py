"""Cloud analysis: a power law for the demand, and a logistic term for collapse (Jalayer and others, 2017).

P(state | im) = C + (1 − C) Φ((a + b ln im − ln limit) / σ), where C = 1 / (1 + exp(−c − d ln im)).
With collapses that is no lognormal, and the one given has its median, and its span from 16 to 84%.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, ndtr, stdtr

from fragilis.core.messages import Message, caution, joined, message
from fragilis.fragility.curves import MISFIT, MOST_BETA, Curve, Fit, Goodness
from fragilis.fragility.demands import NO_DEMAND, Demands
from fragilis.fragility.fitting.goodness import chi_square, shares
from fragilis.fragility.fitting.intervals import by_group, from_shifts, leave_out
from fragilis.fragility.fitting.likelihood import Derivatives, Logistic, maximise
from fragilis.fragility.fitting.outcomes import NEVER_REACHED, fit_outcomes, refit_outcomes
from fragilis.fragility.fitting.sharing import outside
from fragilis.fragility.warnings import UNLIKELY, concluded, extrapolated, no_curve

if TYPE_CHECKING:
    from fragilis.core.arrays import Floats

_FEWEST = 4  # records: one is left out, and a line through two has no scatter
_NO_SCATTER = 1e-4
_NO_COLLAPSE = np.array([-1e3, 0.0])
_STEP = 1e-5


@dataclass(frozen=True)
class Regression:
    """ln edp = a + b ln im, with deviation σ on n − 2 degrees of freedom, for the analyses that stood."""

    a: float
    b: float
    sigma: float
    shifts: Floats = field(repr=False)  # [record left out, (a, b, σ)]

    @property
    def beta(self) -> float:
        """The scatter in terms of intensity. Rank intensity measures by this, as σ alone ignores the slope."""
        return self.sigma / self.b if self.b > 0 else np.inf


def _least_squares(data: Demands, degree: int) -> tuple[Floats, float, Floats] | None:
    """A polynomial's coefficients and deviation, and their shifts as each record is left out."""
    stood = ~data.collapsed
    if np.unique(data.groups[stood]).size < _FEWEST + degree - 1 or np.unique(data.im[stood]).size <= degree:
        return None
    design, y = np.vander(np.log(data.im), degree + 1, True) * stood[:, None], np.log(np.where(stood, data.edp, 1))
    coefficients = np.linalg.lstsq(design, y)[0]
    errors, ones = y - design @ coefficients, np.ones(y.size)
    scores = errors[:, None] * design
    shifts = leave_out(Derivatives(scores, ones[None], design[None]), data.groups, ones)
    freedom = stood.sum() - degree - 1
    sigma = np.sqrt(errors @ errors / freedom)
    rest = errors @ errors - by_group(errors**2, data.groups) + (shifts * by_group(scores, data.groups)).sum(axis=1)
    without = np.sqrt(rest.clip(0) / (freedom - np.bincount(data.groups, stood)).clip(1))
    return coefficients, float(sigma), np.c_[shifts, without - sigma]


def regress(im: ArrayLike, edp: ArrayLike, collapsed: ArrayLike, groups: ArrayLike | None = None) -> Regression | None:
    """None with fewer than four records that stood, or a single intensity."""
    if not (found := _least_squares(Demands.of(im, edp, collapsed, groups), 1)):
        return None
    (a, b), sigma, shifts = found
    return Regression(float(a), float(b), sigma, shifts)


def _straightness(data: Demands) -> Goodness | None:
    """Whether a squared term improves the line, as in Ramsey's RESET."""
    if not (found := _least_squares(data, 2)) or not (error := np.linalg.norm(found[2][:, 2])):
        return None
    return Goodness("curvature", float(2 * stdtr(data.groups.max(), -abs(found[0][2]) / error)))


def _probability(model: Floats, limit: float, x: Floats) -> Floats:
    """For `[..., (a, b, σ, c, d)]`, at ln im."""
    a, b, sigma, c, d = np.moveaxis(model, -1, 0)[..., None]
    return 1 - expit(-c - d * x) * ndtr((np.log(limit) - a - b * x) / sigma)


def _lognormal(name: str, limit: float, model: Floats, shifts: Floats) -> Curve | None:
    # The neighbours of the model give the gradient, which carries each record's shift over to the line.
    trials, chances = model + _STEP * np.eye(6, 5, -1), ndtr(np.array([-1.0, 0, 1]))
    x = np.zeros((6, 3))
    for step in 32 / 2.0 ** np.arange(52):
        x += np.where(_probability(trials, limit, x) < chances, step, -step)
    if np.abs(x).max() > 60 or (betas := (x[:, 2] - x[:, 0]) / 2)[0] > MOST_BETA:
        return None
    lines = np.c_[-x[:, 1] / betas, 1 / betas]
    return from_shifts(name, lines[0], shifts @ (lines[1:] - lines[0]) / _STEP)


def _logistic(data: Demands) -> tuple[Floats, Floats]:
    ones = np.ones(data.im.size)
    likelihood = Logistic(np.c_[ones, np.log(data.im)], data.collapsed.astype(float), ones)
    theta = maximise(likelihood, np.zeros(2))[0]
    return theta, leave_out(likelihood.derivatives(theta), data.groups, ones)


def _flaw(regression: Regression | None) -> str:
    if not regression:
        return message(
            "cloud_too_few_records",
            "it needs at least {fewest} records that did not collapse, at two intensities or more.",
            fewest=_FEWEST,
        )
    if regression.beta > MOST_BETA:
        return message("demand_not_rising", "the demand falls with intensity, or shows no clear rising trend.")
    return (
        message("demands_without_scatter", "the demands lie on one line, without the scatter that gives β.")
        if regression.sigma < _NO_SCATTER
        else ""
    )


def _counted(limits: Mapping[str, float], data: Demands, why: str) -> Fit:
    fit = fit_outcomes([*limits], data.outcomes(limits), shared_beta=False)
    instead = message(
        "binomial_instead", "Each state is fitted by binomial likelihood instead, to whether each analysis reached it."
    )
    return replace(fit, warnings=(joined([why, instead]), *fit.warnings))


def fit_cloud(
    limits: Mapping[str, float], im: ArrayLike, edp: ArrayLike, collapsed: ArrayLike, groups: ArrayLike | None = None
) -> Fit:
    """A limit of infinity is collapse. `groups` names each point's record, where a record gives several.

    A demand of NaN without collapse is left out. Intervals come from leaving out one record at a time.
    A power law that is not straight gives way to binomial fits, if those contradict any of its medians.
    """
    fit = _by_power_law(limits, im, edp, collapsed, groups)
    if not any(test.test == "curvature" and test.p_value < UNLIKELY for test in fit.goodness.values()):
        return fit
    data = Demands.of(im, edp, collapsed, groups)
    counted = fit_outcomes([*limits], data.outcomes(limits), shared_beta=False)
    own = {curve.name: curve for curve in counted.determined}
    curves = fit.curves | own
    medians = [curve.median for curve in curves.values() if curve]
    pairs = [(curve, own[curve.name]) for curve in fit.determined if curve.name in own]
    if medians != sorted(medians) or not any(outside(a.median, b.median, b.median_interval) for a, b in pairs):
        return fit
    states = ", ".join(f"'{name}'" for name in own)
    rejected = caution(
        "power_law_rejected",
        "The demands stray from a power law (p < {p_value}), whose medians the data contradict. These "
        "states are fitted by binomial likelihood instead, to whether each analysis reached them: "
        "{states}.",
        p_value=UNLIKELY,
        states=states,
    )
    of_states = (w for w in fit.warnings[: len(fit.warnings) - fit.closing] if isinstance(w, Message))
    kept = [w for w in of_states if "state" in w.parameters and w.parameters["state"] not in own]
    goodness = {name: (counted if name in own else fit).goodness.get(name) for name in limits}
    mended = concluded(curves, [rejected, *kept, *extrapolated(curves, data.im)], goodness, fit.shares)
    return replace(mended, counted_with={name: (name,) for name in own})


def refit_cloud(limits: Mapping[str, float], data: Demands, whole: Fit) -> Fit:
    """Part of the data that gave `whole`, with each state under the same model."""
    fit = _by_power_law(limits, data.im, data.edp, data.collapsed, data.groups)
    counted = refit_outcomes([*limits], data.outcomes(limits), whole)
    return Fit(fit.curves | {name: counted.curves[name] for name in whole.counted_with}, ())


def _by_power_law(
    limits: Mapping[str, float], im: ArrayLike, edp: ArrayLike, collapsed: ArrayLike, groups: ArrayLike | None
) -> Fit:
    data, regression = Demands.of(im, edp, collapsed, groups), regress(im, edp, collapsed, groups)
    if (data.edp <= NO_DEMAND).any():
        return _counted(
            limits,
            data,
            caution("zero_demands", "Some analyses have a demand of zero, which no power law gives."),
        )
    outcomes, fell, records = data.outcomes(limits), data.collapsed, np.unique(data.groups).size
    last_stood, first_fell = data.im[~fell].max(initial=0), data.im[fell].min(initial=np.inf)
    model, shifts, flaw = np.r_[0, 1, 1, _NO_COLLAPSE], np.zeros((records, 5)), _flaw(regression)
    if regression and not flaw:
        model[:3], shifts[:, :3] = (regression.a, regression.b, regression.sigma), regression.shifts
    if mixed := first_fell < last_stood:
        if data.im[fell].max() > data.im[~fell].min():
            model[3:], shifts[:, 3:] = _logistic(data)
        if model[4] <= 0:
            why = caution(
                "collapses_not_rising",
                "Collapses grow no more frequent with intensity, so the cloud has no logistic term.",
            )
            return _counted(limits, data, why)
    curves: dict[str, Curve | None] = dict.fromkeys(limits)
    warnings: list[str] = []
    straightness, goodness = None if flaw else _straightness(data), {}
    for (name, limit), passed in zip(limits.items(), outcomes.passed, strict=True):
        reason = flaw if np.isfinite(limit) else "" if fell.any() else NEVER_REACHED
        curve = None if reason or (np.isinf(limit) and not mixed) else _lognormal(name, limit, model, shifts)
        # Collapses above every survivor give no logistic term, and only the curves well below them can do without.
        if not reason and fell.any() and not mixed and (not curve or curve.median * np.exp(curve.beta) > last_stood):
            reason = message(
                "collapses_above_survivors",
                "no analysis stood above the lowest collapse, so the data do not determine the β of collapse.",
            )
        if reason or not curve:
            warnings.append(
                no_curve(
                    name, reason or message("probability_not_rising", "its probability shows no clear rising trend.")
                )
            )
            continue
        curves[name] = curve
        warnings += _curve_warnings(curve, limit, model, data, passed)
        chance = _probability(model, limit, np.log(data.im))
        goodness[name] = straightness if np.isfinite(limit) else chi_square(data.im, passed, outcomes.counts, chance)
    seen = {name: shares(data.im, row, outcomes.counts) for name, row in zip(limits, outcomes.passed, strict=True)}
    return concluded(curves, [*warnings, *extrapolated(curves, data.im)], goodness, seen)


def _curve_warnings(curve: Curve, limit: float, model: Floats, data: Demands, passed: Floats) -> Iterator[str]:
    if passed.all():
        yield caution(
            "power_law_below_data",
            "Every analysis reached '{state}', so its median and β rest on an extrapolated power law.",
            state=curve.name,
        )
    elif not passed.any():
        yield caution(
            "power_law_above_data",
            "No analysis reached '{state}', so its median and β rest on an extrapolated power law.",
            state=curve.name,
        )
    im = curve.median * np.exp(curve.beta * np.linspace(-5, 5, 201))
    exact, given = _probability(model, limit, np.log(im)), curve.probability(im)
    if abs(exact - given)[worst := np.abs(exact - given).argmax()] > MISFIT:
        yield caution(
            "cloud_not_lognormal",
            "With its collapses, '{state}' is not lognormal: at {intensity:.3g} the cloud gives "
            "{of_cloud:.0%}, and the curve {of_curve:.0%}.",
            state=curve.name,
            intensity=im[worst],
            of_cloud=exact[worst],
            of_curve=given[worst],
        )
