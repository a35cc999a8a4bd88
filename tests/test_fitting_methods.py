"""The methods on arrays, against statsmodels, closed forms and their own invariances."""

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, special, stats
from simulated import fit_passes

from fragilis.fragility.curves import Curve, Fit, widen
from fragilis.fragility.demands import fit_ida
from fragilis.fragility.fitting.capacities import fit_capacities
from fragilis.fragility.fitting.cloud import fit_cloud, regress
from fragilis.fragility.fitting.guneyisi import fit_guneyisi
from fragilis.fragility.fitting.observed import fit_observed
from fragilis.fragility.fitting.stripes import fit_counts
from fragilis.fragility.fitting.tuzun import fit_tuzun
from fragilis.fragility.logic_tree import combine

PROBIT = sm.families.Binomial(sm.families.links.Probit())
LEVELS = np.geomspace(0.2, 2.0, 6)
LIMITS = {"light": 0.01, "heavy": 0.02, "collapse": np.inf}
METHODS = [fit_cloud, fit_ida, fit_tuzun, fit_guneyisi]


def numbers(curve):
    return curve.median, curve.beta


def of_line(intercept, slope):
    return pytest.approx((np.exp(-intercept / slope), 1 / slope), rel=1e-3)


def analyses(seed=0, records=30, levels=LEVELS):
    """im, edp, collapsed and record, for records that are each scaled to every level."""
    random = np.random.default_rng(seed)
    edp = 0.025 * levels * np.exp(random.normal(0, 0.35, (records, 1)) + random.normal(0, 0.15, (records, levels.size)))
    return np.tile(levels, records), edp.ravel(), edp.ravel() > 0.05, np.repeat(np.arange(records), levels.size)


def test_counts_of_several_states_share_beta_as_in_statsmodels():
    past, total = np.array([[2, 9, 17, 26, 29, 30], [0, 1, 5, 13, 22, 28]]), np.full((2, 6), 30)
    design = np.c_[np.repeat(np.eye(2), 6, axis=0), np.tile(np.log(LEVELS), 2)]
    *intercepts, slope = sm.GLM(np.c_[past.ravel(), 30 - past.ravel()], design, PROBIT).fit().params
    for curve, intercept in zip(fit_counts(["a", "b"], LEVELS, total, past).determined, intercepts, strict=True):
        assert numbers(curve) == of_line(intercept, slope)
    for curve, row in zip(fit_counts(["a", "b"], LEVELS, total, past, False).determined, past, strict=True):
        assert numbers(curve) == of_line(*sm.GLM(np.c_[row, 30 - row], design[:6, [0, 2]], PROBIT).fit().params)


def test_one_states_counts_give_the_profile_likelihoods_interval_and_pearsons_test():
    past, x = np.array([3, 7, 15, 18, 24, 27]), np.log(LEVELS)
    fit = fit_counts(["s"], LEVELS, np.full((1, 6), 30), past[None])
    best = sm.GLM(outcomes := np.c_[past, 30 - past], sm.add_constant(x), PROBIT).fit()
    held = [sm.GLM(outcomes, x - np.log(median), PROBIT) for median in fit.curves["s"].median_interval]
    held += [sm.GLM(outcomes, np.ones(6), PROBIT, offset=x / beta) for beta in fit.curves["s"].beta_interval]
    assert [2 * (best.llf - model.fit().llf) for model in held] == pytest.approx([3.841] * 4, rel=0.01)
    assert fit.goodness["s"].p_value == pytest.approx(stats.chi2.sf(best.pearson_chi2, 4), rel=1e-3)


def test_counts_stand_for_the_records_behind_them():
    past = np.array([[2, 9, 17, 26, 29, 30], [0, 1, 5, 13, 22, 28]])
    shared = (np.arange(30)[:, None] < past[:, None]).astype(float)
    own = np.where(np.repeat(np.eye(6), 30, axis=0), np.tile(shared, (1, 6, 1)), np.nan)
    widths = []
    for outcomes, same in ((own, False), (shared, True)):
        counted = fit_counts(["a", "b"], LEVELS, np.full((2, 6), 30), past, same_records=same).curves["b"]
        assert counted.edge == pytest.approx(fit_passes(["a", "b"], LEVELS, outcomes).curves["b"].edge)
        widths.append(np.ptp(counted.median_interval))
    assert widths[1] > 1.3 * widths[0]


def test_capacities_are_tested_as_in_statsmodels():
    random = np.random.default_rng(3)
    for logs in [*random.normal(size=(12, 25)), random.normal(np.repeat([0, 3], 20), 0.2)]:
        fit = fit_capacities({"s": np.exp(np.c_[logs, logs])})
        assert fit.goodness["s"].p_value == pytest.approx(sm.stats.normal_ad(logs)[1])
    assert "stray" in fit.warnings[0]


def test_a_cloud_is_least_squares_and_its_interval_the_jackknifes():
    im, edp, _, records = analyses()

    def ols(kept):
        found = sm.OLS(np.log(edp[kept]), sm.add_constant(np.log(im[kept]))).fit()
        return np.r_[found.params, np.sqrt(found.scale)]

    a, b, sigma = whole = ols(records >= 0)
    line = regress(im, edp, False, records)
    assert (line.a, line.b, line.sigma) == pytest.approx(whole)
    assert line.shifts == pytest.approx(np.array([ols(records != i) - whole for i in range(30)]), abs=1e-10)
    curve = fit_cloud({"s": 0.02}, im, edp, False, records).curves["s"]
    assert numbers(curve) == pytest.approx((np.exp((np.log(0.02) - a) / b), sigma / b))


def test_collapses_add_statsmodels_logistic_term():
    im, edp, fell, records = analyses()
    line = sm.OLS(np.log(edp[~fell]), sm.add_constant(np.log(im[~fell]))).fit()
    logit = sm.Logit(fell * 1.0, sm.add_constant(np.log(im))).fit(disp=False).params
    fit = fit_cloud(LIMITS, im, np.where(fell, np.nan, edp), fell, records)
    for name, limit in LIMITS.items():

        def beyond(x, z, limit=limit):
            passes = stats.norm.sf(np.log(limit), line.params @ [1, x], np.sqrt(line.scale))
            return passes + (1 - passes) * special.expit(logit @ [1, x]) - stats.norm.cdf(z)

        low, middle, high = (optimize.brentq(beyond, -9, 9, (z,)) for z in (-1, 0, 1))
        assert numbers(fit.curves[name]) == pytest.approx((np.exp(middle), (high - low) / 2), rel=1e-5)


def test_a_cloud_says_when_it_is_no_lognormal_or_no_power_law():
    random = np.random.default_rng(1)
    im = np.exp(random.normal(0, 1, 400))
    edp, fell = im * np.exp(random.normal(0, 0.1, 400)), random.random(400) < special.expit(2 * np.log(im))
    assert any("not lognormal" in said for said in fit_cloud({"s": 1.0}, im, edp, fell).warnings)
    assert any("stray" in said for said in fit_cloud({"s": 1.0}, im, edp + edp**2, False).warnings)
    assert not fit_cloud({"s": 1.0}, im, edp, False).warnings


@pytest.mark.parametrize(
    ("edp", "words"),
    [([6, 5, 5.5, 3, 2, 1], "falls"), (LEVELS, "one line"), ([1, 2, 3, np.nan, np.nan, np.nan], "at least 4")],
)
def test_clouds_that_decide_nothing_give_no_curve(edp, words):
    fit = fit_cloud({"s": 1.0}, LEVELS, edp, False)
    assert fit.curves == {"s": None}
    assert words in fit.warnings[0]


def test_a_cloud_whose_collapses_give_no_trend():
    im, edp, _, records = analyses()
    fit = fit_cloud({"light": 0.01, "heavy": 0.05, "collapse": np.inf}, im, edp, im == im.max(), records)
    assert [curve.name for curve in fit.determined] == ["light"]
    fit = fit_cloud(LIMITS, im, edp, (im < 0.4) & (records == 0), records)
    assert "no logistic term" in fit.warnings[0]
    assert fit.curves["collapse"] is None


def test_a_limit_beyond_the_cloud_is_flagged():
    said = " ".join(fit_cloud({"s": 1.0}, *analyses()[:2], False).warnings)
    assert "No analysis reached" in said
    assert "extrapolated for 's'" in said


def test_ida_takes_first_crossings_brackets_collapses_and_censors():
    curves = [[0.01, 0.03, 0.015, 0.05], [0.005, 0.01, 0.03, 0.04], [0.01, 0.015, np.inf, 0.01], [0.001, 0.002, 0.003, 0.004], [0.04, 0.05, 0.06, 0.07]]  # fmt: skip
    fit = fit_ida({"s": 0.02}, np.tile([1, 2, 3, 4], 5), np.ravel(curves), False, np.repeat(range(5), 4))
    data = stats.CensoredData(np.log([1.5, 2.5, 0.5]), right=np.log([4]), interval=np.log([[2, 3]]))
    mean, deviation = stats.norm.fit(data)
    assert numbers(fit.curves["s"]) == pytest.approx((np.exp(mean), deviation), rel=1e-3)
    assert "1 of 5 records had passed" in fit.warnings[0]


def test_tuzun_draws_a_curve_through_each_stripes_lognormal():
    im, edp, fell, records = analyses()
    chances = []
    for level in LEVELS:
        logs = np.log(edp[(im == level) & ~fell])
        chances.append(1 - logs.size / 30 * stats.norm.cdf(np.log(0.02), logs.mean(), logs.std(ddof=1)))
    fit = fit_tuzun(LIMITS, im, edp, fell, records)
    assert fit.shares["heavy"][1] == pytest.approx(chances)
    assert numbers(fit.curves["heavy"]) == of_line(
        *sm.GLM(chances, np.c_[[1] * 6, np.log(LEVELS)], PROBIT).fit().params
    )
    assert "stripes" in fit_tuzun({"s": 0.02}, im + records / 999, edp, fell).warnings[0]


def test_guneyisi_takes_the_moments_within_each_state_and_says_it_is_biased():
    im, edp, *_ = points = analyses()
    logs, fit = np.log(im[(edp >= 0.01) & (edp < 0.02)]), fit_guneyisi(LIMITS, *points)
    assert numbers(fit.curves["light"]) == pytest.approx((np.exp(logs.mean()), logs.std(ddof=1)))
    assert "biased" in fit.warnings[0]


def test_a_damage_state_without_buildings_takes_the_next_ones_curve():
    im, edp, *_ = analyses()
    fit = fit_observed(["a", "b", "c", "d"], im, np.select([edp > 0.02, edp > 0.01], [3, 1]))
    assert fit.curves["a"].median < fit.curves["b"].median == fit.curves["c"].median
    assert fit.curves["d"] is None
    assert "No building is in 'b'" in fit.warnings[0]


def test_one_ruin_at_the_highest_intensity_does_not_pin_its_median():
    random = np.random.default_rng(2)
    im = np.geomspace(0.1, 1, 200)
    damage = np.r_[im[:-1] > 0.3 * np.exp(random.normal(0, 0.6, 199)), 2]
    low, high = fit_observed(["a", "b"], im, damage).curves["b"].median_interval
    assert high > 1.5 * low


def branch(median, beta, error=0.1):
    turn = np.linspace(0, 2 * np.pi, 64, endpoint=False)
    return Curve("s", median, beta, np.c_[np.log(median) + error * np.cos(turn), beta + error / 2 * np.sin(turn)])


def test_added_dispersion_leaves_the_median():
    curve = widen(branch(2.0, 0.3), 0.4)
    assert numbers(curve) == pytest.approx((2.0, 0.5))
    assert curve.beta_interval == pytest.approx(np.hypot([0.25, 0.35], 0.4))
    assert curve.median_interval == pytest.approx(branch(2.0, 0.3).median_interval)


def test_a_logic_tree_has_the_mixtures_moments_and_no_narrower_interval():
    fits = {"a": Fit({"s": branch(1.0, 0.3)}, ()), "b": Fit({"s": branch(1.3, 0.5, 0.2)}, ())}
    found = combine(fits, {"a": 3, "b": 1}).curves["s"]
    x = np.linspace(-6, 6, 4001)
    density = 0.75 * stats.norm.pdf(x, 0, 0.3) + 0.25 * stats.norm.pdf(x, np.log(1.3), 0.5)
    mean = np.average(x, weights=density)
    assert numbers(found) == pytest.approx((np.exp(mean), np.average((x - mean) ** 2, weights=density) ** 0.5))
    assert np.log(found.median_interval) == pytest.approx(mean + np.array([-0.125, 0.125]))


def test_a_logic_tree_says_what_it_lacks():
    near, far, empty = Fit({"s": branch(1.0, 0.3)}, ()), Fit({"s": branch(5.0, 0.3)}, ()), Fit({"s": None}, ())
    fit = combine({"ida": near, "cloud": empty}, {"ida": 0.6, "cloud": 0.4})
    assert numbers(fit.curves["s"]) == pytest.approx((1.0, 0.3))
    assert "no curve by cloud. That weight, 40%" in fit.warnings[0]
    assert combine({"cloud": empty}, {"cloud": 1}).curves == {"s": None}
    assert "disagree" in combine({"a": near, "b": far}, {"a": 1, "b": 1}).warnings[0]


@given(st.integers(0, 10**6), st.sampled_from(METHODS), st.floats(0.01, 1000))
def test_neither_units_nor_order_change_a_fit(seed, method, scale):
    im, edp, fell, records = analyses(seed, 15)
    order = np.random.default_rng(seed).permutation(im.size)
    one = method(LIMITS, im, edp, fell, records)
    other = method(LIMITS, scale * im[order], edp[order], fell[order], records[order].astype(str))
    for a, b in zip(one.determined, other.determined, strict=True):
        assert numbers(b) == pytest.approx((scale * a.median, a.beta), rel=1e-5)
        assert b.beta_interval == pytest.approx(a.beta_interval, rel=0.01)


def meagre(seed):
    """Every method on a few analyses, with any trend or none."""
    random = np.random.default_rng(seed)
    records, levels = random.integers(1, 9), np.sort(np.exp(random.normal(0, 1, random.integers(1, 6))))
    im, groups = np.tile(levels, records), np.repeat(np.arange(records), levels.size)
    scatter = random.choice([0, 0.05, 0.5, 2]) * random.normal(size=im.size)
    edp = 0.015 * im ** random.choice([-1, 0, 1, 3]) * np.exp(scatter)
    fell = (edp > 0.05) | (random.random(im.size) < random.choice([0, 0.2]))
    passed = ((edp >= np.array([*LIMITS.values()])[:, None]) | fell).reshape(3, records, -1) * 1.0
    yield from (method(LIMITS, im, edp, fell, groups) for method in METHODS)
    yield fit_cloud(LIMITS, im * np.exp(random.normal(0, 0.1, im.size)), edp, fell)
    yield fit_passes([*LIMITS], levels, np.where(random.random(passed.shape[1:]) < 0.1, np.nan, passed))
    yield fit_counts([*LIMITS], levels, np.full((3, levels.size), records), passed.sum(axis=1), seed % 2)
    yield fit_observed([*LIMITS], im, passed.sum(axis=0).ravel(), seed % 2)


@given(st.integers(0, 10**6))
def test_meagre_data_give_a_sound_curve_or_a_reason(seed):
    for fit in meagre(seed):
        for name, curve in fit.curves.items():
            if curve:
                assert np.isfinite(curve.edge).all()
                assert 0 < curve.median_interval[0] <= curve.median <= curve.median_interval[1] < np.inf
                assert 0 < curve.beta_interval[0] <= curve.beta <= curve.beta_interval[1]
            else:
                assert any(f"'{name}'" in said for said in fit.warnings)
