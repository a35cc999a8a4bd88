"""A fit whose own check fails gives way, and a rate's interval holds its estimate."""

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from simulated import fit_passes

from fragilis.core.messages import code_of
from fragilis.fragility.curves import ROUND, Curve, exceedance
from fragilis.fragility.fitting.capacities import fit_capacities
from fragilis.fragility.fitting.cloud import fit_cloud
from fragilis.fragility.fitting.observed import fit_observed
from fragilis.fragility.fitting.sharing import own_groups
from fragilis.fragility.fitting.stripes import fit_counts
from fragilis.fragility.pooling import Evidence, fit_class
from fragilis.hazard.curves import Hazard
from fragilis.risk.rates import rates
from fragilis.study.fitters import by_likelihood

NAMES, LEVELS = ["light", "collapse"], np.geomspace(0.1, 3, 14)
HAZARD = Hazard(np.geomspace(0.01, 5, 30), 1e-4 * np.geomspace(0.01, 5, 30) ** -2.5)


def capacities(betas, medians=(0.2, 1.0), count=60):
    """`[state, record]`: exact quantiles of lognormals."""
    z = stats.norm.ppf((np.arange(count) + 0.5) / count)
    return np.array(medians)[:, None] * np.exp(np.outer(betas, z))


def probit(im, passed):
    a, b = sm.Probit(passed.astype(float), sm.add_constant(np.log(im))).fit(disp=False).params
    return np.exp(-a / b), 1 / b


def from_records(passes):
    return fit_passes(NAMES, LEVELS, passes.astype(float))


def from_counts(passes):
    return fit_counts(NAMES, LEVELS, np.full((2, LEVELS.size), passes.shape[1]), passes.sum(axis=1))


def from_survey(passes):
    return fit_observed(NAMES, np.tile(LEVELS, passes.shape[1]), passes.sum(axis=0).ravel())


@pytest.mark.parametrize("fitted", [from_records, from_counts, from_survey])
def test_a_rejected_shared_beta_gives_way_to_each_states_own(fitted):
    passes = capacities([0.18, 0.5])[..., None] < LEVELS
    fit = fitted(passes)
    for curve, passed in zip(fit.determined, passes, strict=True):
        assert (curve.median, curve.beta) == pytest.approx(probit(np.tile(LEVELS, 60), passed.ravel()), rel=1e-4)
    assert [*map(code_of, fit.warnings)] == ["shared_beta_rejected"]
    assert np.diff(exceedance(fit.determined, np.geomspace(1e-3, 30, 200)), axis=0).max() <= 0


@pytest.mark.parametrize("fitted", [from_records, from_counts, from_survey])
def test_a_shared_beta_that_the_data_allow_stays(fitted):
    fit = fitted(capacities([0.38, 0.42])[..., None] < LEVELS)
    assert fit.curves["light"].beta == fit.curves["collapse"].beta and not fit.warnings


def test_a_state_without_a_beta_borrows_its_nearest_neighbours():
    found = capacities([0.01, 0.18, 0.6], (0.115, 0.25, 1.3))
    fit = fit_passes(["jump", *NAMES], LEVELS, (found[..., None] < LEVELS).astype(float))
    assert fit.curves["jump"].beta < 0.2 < 0.55 < fit.curves["collapse"].beta
    low, high = fit.curves["jump"].median_interval
    assert (low, high) == pytest.approx(LEVELS[:2]) and low < fit.curves["jump"].median < high


def test_neighbours_whose_medians_would_swap_keep_one_beta():
    medians = {"a": 0.2, "b": 2.0, "c": 1.5}

    def together(group):
        ordered = sorted(medians[name] for name in group)
        return {name: Curve(name, median, 0.4, ROUND) for name, median in zip(group, ordered, strict=True)}

    assert own_groups([*medians], together) == {"a": ("a",), "b": ("b", "c"), "c": ("b", "c")}


def test_a_class_gives_way_as_a_whole_and_its_intervals_are_those_of_its_own_betas():
    random, limits = np.random.default_rng(3), {"light": 1.5, "collapse": 2.5}
    z = 0.8 * random.normal(size=(1, 30)) + 0.6 * random.normal(size=(8, 1))
    demands = 1.0 + (0.2 * np.exp(0.2 * z)[..., None] < LEVELS) + (np.exp(0.55 * z)[..., None] < LEVELS)
    buildings, records, at = np.indices(demands.shape).reshape(3, -1)
    evidence = Evidence(np.c_[LEVELS[at], demands.ravel()], records, buildings)
    shared, own = (
        fit_class(lambda e, f=fitter: f.fit(limits, e), evidence, lambda e, whole, f=fitter: f.refit(limits, e, whole))
        for fitter in map(by_likelihood, (True, False))
    )
    assert "shared_beta_rejected" in map(code_of, shared.warnings)
    for name in limits:
        assert shared.curves[name].edge == pytest.approx(own.curves[name].edge)


def test_a_curved_cloud_gives_way_where_its_medians_are_wrong():
    """The demand is the intensity up to 1, and its cube beyond: a limit of 1 has a median of 1."""
    random = np.random.default_rng(5)
    im = np.exp(random.normal(0, 1, 400))
    felt = im * np.exp(random.normal(0, 0.3, 400))
    edp = np.maximum(felt, felt**3)
    line = sm.OLS(np.log(edp), sm.add_constant(np.log(im))).fit().params
    fit = fit_cloud({"s": 1.0}, im, edp, False)
    assert np.exp(-line[0] / line[1]) < 0.75 and [*map(code_of, fit.warnings)] == ["power_law_rejected"]
    assert (fit.curves["s"].median, fit.curves["s"].beta) == pytest.approx(probit(im, edp >= 1), rel=1e-4)
    assert fit.curves["s"].median == pytest.approx(1, rel=0.08)


def curve(name, median, beta, width=0.15):
    return Curve(name, median, beta, np.array([np.log(median), beta]) + ROUND * [width, width * beta])


def test_states_with_one_curve_have_one_interval():
    (alone,) = rates([curve("collapse", 1.0, 0.4)], HAZARD)
    for rate in rates([curve("complete", 1.0, 0.4), curve("collapse", 1.0, 0.4)], HAZARD):
        assert rate.interval == pytest.approx(alone.interval)


@given(st.lists(st.tuples(st.floats(0.5, 1), st.floats(0.1, 0.9), st.floats(0.02, 0.4)), min_size=2, max_size=5))
def test_intervals_hold_their_estimates_and_are_in_order_however_curves_cross(drawn):
    found = rates([curve(str(i), *own) for i, own in enumerate(sorted(drawn))], HAZARD)
    table = np.array([(rate.interval[0], rate.annual, rate.interval[1]) for rate in found])
    assert (table[:, 1:] > 1.01 * table[:, :-1]).all() and (np.diff(table, axis=0) <= 0).all()


@pytest.mark.parametrize(
    ("bounds", "cause"),
    [
        ([[0.4, 0.4]] * 5, "all 5 records have the same capacity, 0.400"),
        ([[0.3, 0.5]] * 4 + [[0.4, 0.6]], "could have one capacity (0.400 to 0.500)"),
        ([[0, 0.1]] * 4 + [[0.1, 0.2]], "4 of 5 records had reached it at their lowest intensity"),
        ([[2, np.inf]] * 4 + [[1, 1]], "3 records that reach it, and 1 of 5 reached it"),
        ([[1, 1], [2, 2]], "at least 3 records, not 2"),
    ],
)
def test_capacities_without_a_curve_are_told_the_true_cause(bounds, cause):
    (said,) = fit_capacities({"s": np.array(bounds, float)}).warnings
    assert cause in said
