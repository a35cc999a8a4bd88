import numpy as np
import pytest
from helpers import rows
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from simulated import fit_passes

from fragilis.fragility.curves import Curve, crossings, exceedance
from fragilis.fragility.fitting.capacities import fit_capacities, fit_curve


def exact(capacities, ceiling=np.inf):
    capacities = np.asarray(capacities, dtype=float)
    return np.c_[np.minimum(capacities, ceiling), np.where(capacities > ceiling, np.inf, capacities)]


def stripes(counts, total):
    return (np.arange(total)[:, None] < counts).astype(float)


def curve(name, median, beta):
    return Curve(name, median, beta, np.array([[np.log(median), beta]]))


@given(st.integers(0, 10**6), st.integers(3, 60), st.floats(0.01, 1))
def test_known_capacities_give_the_moments_and_students_interval(seed, n, beta):
    logs = np.random.default_rng(seed).normal(0.3, beta, n)
    found = fit_curve("s", exact(np.exp(logs)))
    assert (np.log(found.median), found.beta) == pytest.approx((logs.mean(), logs.std()))
    low, high = stats.t.interval(0.95, n - 1, logs.mean(), stats.sem(logs))
    assert np.log(found.median_interval) == pytest.approx([low, high], abs=0.01 * (high - low))


def test_bounded_capacities_agree_with_scipy():
    bounds = exact(np.exp(np.random.default_rng(1).normal(0, 0.5, 30)), ceiling=1.3)
    bounds[:3] = [[0.0, 0.6], [0.5, 1.1], [0.0, np.inf]]
    with np.errstate(divide="ignore"):
        mean, deviation = stats.norm.fit(stats.CensoredData.interval_censored(*np.log(np.delete(bounds, 2, axis=0)).T))
    found = fit_curve("s", bounds)
    assert (found.median, found.beta) == pytest.approx((np.exp(mean), deviation), rel=1e-3)


def test_bakers_examples(shared):
    folder = shared / "data" / "fragility" / "baker-2015"
    expected = [(float(row["theta_g"]), float(row["beta"])) for row in rows(folder / "fits_computed_not_published.csv")]
    table = np.loadtxt(folder / "msa.csv", delimiter=",", skiprows=1)
    found = fit_passes(["s"], table[:, 0], stripes(table[:, 2], 40)[None]).curves["s"]
    assert (found.median, found.beta) == pytest.approx(expected[0], rel=1e-4)
    found = fit_curve("s", exact(np.loadtxt(folder / "ida_collapse_im.csv", skiprows=1), 1.3))
    assert (found.median, found.beta) == pytest.approx(expected[2], rel=1e-3)


def test_beyazoglus_two_stripes():
    found = fit_passes(["collapse"], np.array([0.95, 2.40]), stripes([1, 21], 44)[None]).curves["collapse"]
    assert (found.median, found.beta) == pytest.approx((2.466, 0.477), abs=5e-4)


@pytest.mark.parametrize("capacities", [[1.0, 2.0], [1.0] * 5, [9.0] * 5, [1, 2, 9, 9, 9]])
def test_capacities_that_decide_nothing_give_no_curve(capacities):
    fit = fit_capacities({"s": exact(capacities, ceiling=5)})
    assert fit.curves == {"s": None}
    assert "No curve" in fit.warnings[0]


def test_a_median_beyond_the_data_is_flagged():
    assert "extrapolated" in fit_capacities({"s": exact([1, 2, 3, 9, 9, 9, 9], ceiling=5)}).warnings[0]
    assert "extrapolated" in fit_passes(["s"], np.array([1.0, 2.0]), stripes([1, 5], 20)[None]).warnings[0]


@pytest.mark.parametrize(
    ("counts", "words"),
    [
        ([0, 0, 0], "no analysis reached"),
        ([20] * 3, "every analysis"),
        ([0, 0, 20], "β"),
        ([0, 9, 20], "β"),
        ([15, 10, 5], "rising"),
    ],
)
def test_stripes_that_decide_nothing_give_no_curve(counts, words):
    fit = fit_passes(["s"], np.array([0.1, 0.3, 0.9]), stripes(counts, 20)[None])
    assert fit.curves == {"s": None}
    assert words in fit.warnings[0]


def test_a_state_that_jumps_borrows_beta_and_is_only_bracketed():
    outcomes = np.array([stripes([0, 20, 20, 20], 20), stripes([0, 2, 9, 17], 20)])
    fit = fit_passes(["a", "b"], np.array([0.1, 0.6, 1.0, 1.6]), outcomes)
    assert fit.curves["a"].beta == fit.curves["b"].beta
    assert fit.curves["a"].median_interval == pytest.approx((0.1, 0.6))
    assert "borrows" in fit.warnings[0]


def test_unconverged_analyses_count_for_neither_side():
    levels, known = np.array([0.5, 1.0, 2.0]), stripes([2, 9, 17], 20)
    with_unknown = np.r_[known, np.full((5, 3), np.nan)]
    a, b = (fit_passes(["s"], levels, outcomes[None]).curves["s"] for outcomes in (known, with_unknown))
    assert (a.median, a.beta) == pytest.approx((b.median, b.beta))


def test_crossing_curves_are_named_and_give_no_negative_share():
    curves = [curve("a", 0.3, 0.3), curve("b", 0.4, 0.8)]
    lower, upper = exceedance(curves, np.array([0.15]))
    assert lower == upper == pytest.approx(stats.norm.cdf(np.log(0.15 / 0.4) / 0.8))
    assert "'a' and 'b' cross" in next(crossings(curves, "g"))
    assert not list(crossings([curve("a", 0.1, 0.3), curve("b", 1.0, 0.35)], "g"))
