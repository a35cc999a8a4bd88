"""Each kind of 95% interval covers the truth in 92 to 98% of 1,000 seeded simulations. Run with -s for the shares."""

import numpy as np
import pytest
from scipy import optimize, special, stats
from simulated import adapt, fit_passes, power_law_rate

from fragilis.fragility.curves import Curve, Fit
from fragilis.fragility.demands import fit_ida
from fragilis.fragility.fitting.capacities import fit_capacities
from fragilis.fragility.fitting.cloud import fit_cloud
from fragilis.fragility.fitting.guneyisi import fit_guneyisi
from fragilis.fragility.fitting.observed import fit_observed
from fragilis.fragility.fitting.stripes import fit_counts
from fragilis.fragility.fitting.tuzun import fit_tuzun
from fragilis.fragility.logic_tree import combine
from fragilis.fragility.pooling import Evidence, fit_class

pytestmark = pytest.mark.slow

BETA, LEVELS = 0.45, np.geomspace(0.4, 2.5, 7)
NAMES, MEDIANS = ["light", "s", "heavy"], np.array([0.6, 1.0, 1.6])
LIMIT = {"s": 1.0}


def capacities(random, *shape):
    return np.exp(random.normal(0, BETA, shape))


def points(random, levels=LEVELS, records=30):
    """Records whose demand grows in proportion to the intensity, as `fit_cloud` takes them."""
    edp = levels / capacities(random, records, 1)
    return np.tile(levels, records), edp.ravel(), np.zeros(edp.size, bool), np.repeat(np.arange(records), levels.size)


def known(random):
    return fit_capacities({"s": np.tile(capacities(random, 30, 1), 2)})


def censored(random):
    found = capacities(random, 30)
    return fit_capacities({"s": np.c_[found.clip(0, 1.3), np.where(found > 1.3, np.inf, found)]})


def ida_collapses(random):
    im, edp, _, records = points(random)
    return fit_ida({"s": np.inf}, im, edp, edp > 1, records)


def stripes_sharing_records(random):
    return fit_passes(["s"], LEVELS, (capacities(random, 1, 30, 1) < LEVELS).astype(float))


def stripes_sharing_records_and_beta(random):
    return fit_passes(NAMES, LEVELS, (MEDIANS[:, None, None] * capacities(random, 30, 1) < LEVELS).astype(float))


def stripes_with_own_records(random):
    passed = capacities(random, 1, 140, 1) < LEVELS
    return fit_passes(["s"], LEVELS, np.where(np.repeat(np.eye(7), 20, axis=0), passed, np.nan))


def two_stripes(random):
    levels = np.array([0.6, 1.1])
    return fit_counts(["s"], levels, np.full((1, 2), 44), (capacities(random, 1, 44, 2) < levels).sum(axis=1))


def counts_sharing_beta(random):
    passed = MEDIANS[:, None, None] * capacities(random, 30, 7) < LEVELS
    return fit_counts(NAMES, LEVELS, np.full((3, 7), 30), passed.sum(axis=1))


def cloud(random):
    im = np.exp(random.normal(-0.3, 0.7, 40))
    return fit_cloud(LIMIT, im, im / capacities(random, 40), np.zeros(40, bool))


def cloud_sharing_records(random):
    return fit_cloud(LIMIT, *points(random, LEVELS[::3], 44))


def collapse_chance(x):
    return special.expit(4 * (x - 0.5))


def cloud_with_collapses(random):
    im = np.exp(random.normal(0, 0.7, 100))
    fell = random.random(100) < collapse_chance(np.log(im))
    return fit_cloud(LIMIT | {"collapse": np.inf}, im, im / capacities(random, 100), fell)


def observed(random):
    im = np.exp(random.normal(-0.3, 0.6, 300))
    return fit_observed(NAMES, im, np.searchsorted(MEDIANS, im / capacities(random, 300)))


def tuzun(random):
    return fit_tuzun(LIMIT, *points(random))


def guneyisi(random):
    return fit_guneyisi(LIMIT, *points(random))


def logic_tree(random):
    im, edp, fell, records = found = points(random)
    fits = {"ida": fit_ida(LIMIT, im, edp, fell, records), "tuzun": fit_tuzun(LIMIT, *found)}
    return combine(fits, {"ida": 0.5, "tuzun": 0.5})


def adaptive_to_a_precision(random):
    return adapt({"s": capacities(random, 44)}, random.lognormal(0, 0.4), 0.18, 176)[0]


def adaptive_on_the_rate(random):
    return adapt({"s": capacities(random, 44)}, random.lognormal(0, 0.4), 0.6, 176, power_law_rate)[0]


def adaptive_to_its_budget(random):
    shared = capacities(random, 30) ** 0.8
    states = {
        name: m * shared * capacities(random, 30) ** 0.6 for name, m in zip(NAMES[::2], MEDIANS[::2], strict=True)
    }
    return adapt(states, random.lognormal(0, 0.4), 0.05, 120)[0]


def building_class(random):
    """The fit is the closed form, which keeps this quick; the interval is the class's own."""
    logs = BETA * (random.normal(0, 0.6, (20, 1)) + random.normal(0, 0.64, 20) + random.normal(0, 0.48, (20, 20)))
    buildings, records = np.indices(logs.shape).reshape(2, -1)

    def moments(evidence):
        return Fit({"s": Curve("s", np.exp(evidence.values.mean()), evidence.values.std(), np.eye(2))}, ())

    return fit_class(moments, Evidence(logs.ravel(), records, buildings))


def percentiles(chance):
    low, middle, high = (optimize.brentq(lambda x, z=z: chance(x) - stats.norm.cdf(z), -9, 9) for z in (-1, 0, 1))
    return np.exp(middle), (high - low) / 2


def moments():
    """Güneyisi's method is biased, so its intervals are held to what it gives for endless records."""
    weights = stats.norm.cdf(np.log(LEVELS) / BETA)
    mean = np.average(np.log(LEVELS), weights=weights)
    return np.exp(mean), np.sqrt(np.average((np.log(LEVELS) - mean) ** 2, weights=weights))


THREE = {name: (median, BETA) for name, median in zip(NAMES, MEDIANS, strict=True)}
ONE = {"s": (1.0, BETA)}
TRUTHS = {
    **dict.fromkeys([known, censored, ida_collapses, stripes_sharing_records, stripes_with_own_records], ONE),
    **dict.fromkeys([two_stripes, cloud, cloud_sharing_records, tuzun, logic_tree], ONE),
    **dict.fromkeys([stripes_sharing_records_and_beta, counts_sharing_beta, observed], THREE),
    **dict.fromkeys([adaptive_to_a_precision, adaptive_on_the_rate, building_class], ONE),
    adaptive_to_its_budget: {name: THREE[name] for name in NAMES[::2]},
    cloud_with_collapses: {
        "s": percentiles(lambda x: 1 - (1 - collapse_chance(x)) * stats.norm.sf(x / BETA)),
        "collapse": percentiles(collapse_chance),
    },
    guneyisi: {"s": moments()},
}


@pytest.mark.parametrize("simulate", TRUTHS, ids=lambda simulate: simulate.__name__)
def test_intervals_cover_the_truth(simulate):
    random = np.random.default_rng(7)
    fits, shares = [simulate(random) for _ in range(1000)], []
    for name, (median, beta) in TRUTHS[simulate].items():
        curves = [fit.curves[name] for fit in fits if fit.curves[name]]
        assert len(curves) >= 970
        for truth, ends in ((median, [c.median_interval for c in curves]), (beta, [c.beta_interval for c in curves])):
            shares.append(np.mean([low <= truth <= high for low, high in ends]))
        rate = median**-2.5 * np.exp((2.5 * beta) ** 2 / 2)
        shares.append(np.mean([low <= rate <= high for _, low, high in map(power_law_rate, curves)]))
    print(simulate.__name__, np.round(shares, 3))
    assert 0.92 <= min(shares) <= max(shares) <= 0.98
