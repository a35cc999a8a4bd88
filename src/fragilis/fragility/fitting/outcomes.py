"""Lognormals fitted to outcomes of passed or not, by binomial likelihood (Baker, 2015) or by ordered probit."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import ndtri

from fragilis.core.messages import caution, decisive, joined, message
from fragilis.fragility.curves import MOST_BETA, ROUND, Curve, Fit
from fragilis.fragility.fitting.goodness import chi_square, shares
from fragilis.fragility.fitting.intervals import from_covariance, from_likelihood, from_shifts, leave_out, student
from fragilis.fragility.fitting.likelihood import Censored, maximise
from fragilis.fragility.fitting.sharing import FitTogether, Group, own_groups, rejecting
from fragilis.fragility.warnings import UNLIKELY, concluded, extrapolated, no_curve

if TYPE_CHECKING:
    from fragilis.core.arrays import Floats, Integers

NEVER_REACHED = message("no_analysis_reached", "no analysis reached it. Add higher levels.")
_BRACKETING = 6  # so many alike at one level put the median beyond it, as 0.5⁶ < 2.5%


@dataclass(frozen=True)
class Outcomes:
    """Analyses, or surveyed buildings. Those of one group share a record; different groups are independent."""

    im: Floats
    passed: Floats  # [state, observation]: one, zero, or NaN where unknown
    counts: Floats  # how many such groups there are; the same throughout a group
    groups: Integers
    surveyed: bool = False  # each is a building in one damage state

    def of(self, states: Sequence[int]) -> Outcomes:
        """What is known of some states, with the groups numbered from zero."""
        passed = self.passed[list(states)]
        known = np.isfinite(passed).any(axis=0)
        groups = np.unique(self.groups[known], return_inverse=True)[1]
        return replace(self, im=self.im[known], passed=passed[:, known], counts=self.counts[known], groups=groups)

    def gap(self, state: int) -> tuple[float, float]:
        """The highest intensity with an outcome short of the state, and the lowest with one past it."""
        return self.im[self.passed[state] == 0].max(initial=0.0), self.im[self.passed[state] == 1].min(initial=np.inf)


def _independent(names: Sequence[str], data: Outcomes, start: Floats) -> list[Curve | None]:
    """Ordered probit, which for one state is the binomial likelihood."""
    reached = data.passed.sum(axis=0).astype(int)
    # A complex number sorts as a pair, and far sooner than a row does.
    kinds, index = np.unique(np.log(data.im) + 1j * reached, return_inverse=True)
    x, reached, last = kinds.real, kinds.imag.astype(int), len(names)
    low, high = np.where(reached < last, x, -np.inf), np.where(reached > 0, x, np.inf)
    states = np.array([reached, reached - 1]).clip(0, last - 1)
    likelihood = Censored(low, high, np.bincount(index, data.counts).astype(float), states)
    theta, covariance = maximise(likelihood, start)
    if theta[-1] < 1 / MOST_BETA:
        return [None] * last
    if last == 1:
        return [from_likelihood(names[0], theta, covariance, likelihood, float(student()) ** 2 / 2)]
    return [from_covariance(name, theta[[i, -1]], covariance[np.ix_([i, -1], [i, -1])]) for i, name in enumerate(names)]


def _dependent(names: Sequence[str], data: Outcomes, start: Floats) -> list[Curve | None]:
    """A record's outcomes at several levels or in several states hang together, so it is left out whole."""
    states, rows = np.nonzero(np.isfinite(data.passed))
    likelihood = Censored.binary(np.log(data.im[rows]), data.passed[states, rows], data.counts[rows], states)
    theta = maximise(likelihood, start)[0]
    alike = data.counts[np.unique(data.groups, return_index=True)[1]]
    if theta[-1] < 1 / MOST_BETA or alike.sum() < 2:
        return [None] * len(names)
    shifts = leave_out(likelihood.derivatives(theta), data.groups[rows], likelihood.counts)
    return [from_shifts(name, theta[[i, -1]], shifts[:, [i, -1]], alike) for i, name in enumerate(names)]


def _bracketed(curve: Curve, data: Outcomes, state: int) -> Curve | None:
    """Of a state that jumps from none to all, it is known only that its median lies in the gap."""
    gap, known = data.gap(state), np.isfinite(data.passed[state])
    if gap[0] >= gap[1]:
        return curve
    if min(data.counts[known & (data.im == level)].sum() for level in gap) < _BRACKETING:
        return curve if data.surveyed else None
    low, high = np.log([gap, curve.beta_interval]).T
    edge = (low + high) / 2 + ROUND * (high - low) / 2
    # Nothing makes either end of the gap a best estimate, so the median is held a tenth of the way in.
    median = np.exp(np.clip(np.log(curve.median), *(low[0] + np.array([0.1, 0.9]) * (high - low)[0])))
    return Curve(curve.name, float(median), curve.beta, np.c_[edge[:, 0], np.exp(edge[:, 1])])


def _together(names: Sequence[str], outcomes: Outcomes, states: Sequence[int]) -> dict[str, Curve | None]:
    """Curves with one β; none, if the data do not determine it."""
    data, names = outcomes.of(states), [names[i] for i in states]
    rising = all(short <= past for short, past in map(data.gap, range(len(names))))
    falling = all(data.im[row == 1].max() <= data.im[row == 0].min() for row in data.passed)
    if rising or falling:  # the slope would grow without end
        return {}
    start = np.r_[ndtri((data.passed == 1) @ data.counts / (np.isfinite(data.passed) @ data.counts)), 0]
    independent = data.surveyed or (len(names) == 1 and data.groups.max() + 1 == data.groups.size)
    curves = (_independent if independent else _dependent)(names, data, start)
    return {curve.name: _bracketed(curve, data, i) for i, curve in enumerate(curves) if curve}


def _fitter(names: Sequence[str], outcomes: Outcomes) -> tuple[Group, FitTogether]:
    """The states that some reached and some did not, and a fit of any group of those, which is made once."""
    mixed = (outcomes.passed == 0).any(axis=1) & (outcomes.passed == 1).any(axis=1)
    usable = {name: i for i, name in enumerate(names) if mixed[i]}

    @cache
    def together(group: Group) -> dict[str, Curve]:
        states = [usable[name] for name in group if name in usable]
        found = _together(names, outcomes, states) if states else {}
        return {name: curve for name, curve in found.items() if curve}

    return tuple(usable), together


def _curves(groups: Mapping[str, Group], together: FitTogether, otherwise: Group) -> dict[str, Curve]:
    """A state that its group does not determine is tried with the states of `otherwise`."""
    found = {name: together(group).get(name) or together(otherwise).get(name) for name, group in groups.items()}
    return {name: curve for name, curve in found.items() if curve}


def fit_outcomes(names: Sequence[str], outcomes: Outcomes, shared_beta: bool = True) -> Fit:
    """A curve for each state. Each is also fitted alone, and a shared β that any of them rejects gives way."""
    usable, together = _fitter(names, outcomes)
    groups: dict[str, Group] = {name: usable if shared_beta else (name,) for name in usable}
    alone = {name: curve for name in usable if (curve := together((name,)).get(name))}
    found, warnings = _curves(groups, together, ()), list[str]()
    if rejected := [alone[name] for name in rejecting(found, alone)]:
        shared = found[rejected[0].name].beta
        if outcomes.surveyed and _no_lognormal(names, outcomes, alone):
            warnings.append(_stays(shared, rejected))
        else:
            groups = own_groups(usable, together)
            found = _curves(groups, together, usable)
            warnings.append(_gave_way(shared, rejected, [name for name in alone if groups[name] != (name,)]))
    goodness, seen = {}, {}
    for i, name in enumerate(names):
        data, curve = outcomes.of([i]), found.get(name)
        warnings += _state_warnings(name, data, curve, alone.get(name))
        seen[name] = shares(data.im, data.passed[0], data.counts)
        if curve:
            chance = curve.probability(data.im)
            goodness[name] = chi_square(data.im, data.passed[0], data.counts, chance, 1 + 1 / len(groups[name]))
    curves = {name: found.get(name) for name in names}
    fit = concluded(curves, [*warnings, *extrapolated(curves, outcomes.im)], goodness, seen)
    return replace(fit, counted_with=groups)


def refit_outcomes(names: Sequence[str], outcomes: Outcomes, whole: Fit) -> Fit:
    """Part of the data that gave `whole`, under the same model. A jackknife must not choose its model anew."""
    usable, together = _fitter(names, outcomes)
    return Fit(dict.fromkeys(names) | _curves(whole.counted_with, together, usable), ())


def _no_lognormal(names: Sequence[str], outcomes: Outcomes, alone: Mapping[str, Curve]) -> bool:
    """Whether most states fail their test even with a β of their own, so that sharing is not what is wrong.

    Large surveys do, since their intensities are estimates, whose errors are common to whole villages.
    """
    failed = 0
    for name, curve in alone.items():
        data = outcomes.of([names.index(name)])
        test = chi_square(data.im, data.passed[0], data.counts, curve.probability(data.im))
        failed += bool(test and test.p_value < UNLIKELY)
    return 2 * failed > len(alone)


def _listed(own: Sequence[Curve]) -> str:
    return joined(
        (message("state_has_beta", "'{state}' has β = {beta:.2f}", state=c.name, beta=c.beta) for c in own), ", "
    )


def _stays(shared: float, own: Sequence[Curve]) -> str:
    return decisive(
        "no_lognormal_fits",
        "The states share a β of {shared:.2f}, but fitted alone {own_betas}. The survey rejects those "
        "curves too, so the shared β is kept. Compare with --no-shared-beta, and rely on neither beyond "
        "the survey's intensities.",
        shared=shared,
        own_betas=_listed(own),
    )


def _gave_way(shared: float, own: Sequence[Curve], pooled: Sequence[str]) -> str:
    rejected = caution(
        "shared_beta_rejected",
        "The data reject a shared β of {shared:.2f}: fitted alone, {own_betas}. Each state is given its own.",
        shared=shared,
        own_betas=_listed(own),
    )
    if not pooled:
        return rejected
    exception = message(
        "neighbours_share_beta",
        "Only {states} share theirs with a neighbour, as their medians would be out of order.",
        states=", ".join(f"'{name}'" for name in pooled),
    )
    return joined([rejected, exception])


def _one_sided(data: Outcomes) -> str:
    """Why a state has no curve, where all its outcomes are alike."""
    short, past = data.gap(0)
    if not data.im.size:
        return message("state_never_converged", "no analysis of it converged.")
    if np.isinf(past):
        return message("no_building_reached", "no building reached it.") if data.surveyed else NEVER_REACHED
    if short:
        return ""
    if data.surveyed:
        return message("every_building_reached", "every building reached it.")
    return message("every_analysis_reached", "every analysis reached it. Add lower levels.")


def _no_beta(short: float, past: float) -> str:
    if short == past:
        return message(
            "one_mixed_level",
            "the data do not determine β, as only at {level:.3g} do some reach it and some not.",
            level=past,
        )
    if short < past:
        return message(
            "jumps_to_all",
            "the data do not determine β, as it jumps from none at {low:.3g} to all at {high:.3g}.",
            low=short,
            high=past,
        )
    return message(
        "share_not_rising",
        "the data do not determine β, as the share that reaches it falls with intensity, or shows no clear "
        "rising trend.",
    )


def _borrowed(state: str, short: float, past: float) -> str:
    if short == past:
        return caution(
            "beta_borrowed_one_level",
            "The data do not determine the β of '{state}', as only at {level:.3g} do some reach it and some "
            "not. It borrows that of the others.",
            state=state,
            level=past,
        )
    if short < past:
        return caution(
            "beta_borrowed_jump",
            "The data do not determine the β of '{state}', as it jumps from none at {low:.3g} to all at "
            "{high:.3g}. It borrows that of the others.",
            state=state,
            low=short,
            high=past,
        )
    return caution(
        "beta_borrowed_no_trend",
        "The data do not determine the β of '{state}', as the share that reaches it falls with intensity, "
        "or shows no clear rising trend. It borrows that of the others.",
        state=state,
    )


def _state_warnings(name: str, data: Outcomes, curve: Curve | None, alone: Curve | None) -> Iterator[str]:
    advice = (
        "" if data.surveyed else message("add_mixed_levels", "Add levels at which some records, but not all, reach it.")
    )
    if reason := _one_sided(data):
        yield no_curve(name, reason)
    elif not curve and alone:
        yield no_curve(
            name, message("states_without_trend", "the states together show no rising trend, so they cannot share a β.")
        )
    elif not curve:
        yield no_curve(name, joined([_no_beta(*data.gap(0)), advice]))
    elif not alone:
        yield joined([_borrowed(name, *data.gap(0)), advice])
