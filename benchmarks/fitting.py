"""Time fits with their intervals, beside statsmodels without any, and compare the answers."""

# ruff: noqa: I001 - `common` sets the threads, so it comes first
from common import SHARED, announce, median_time, run_command

import csv
import tempfile
from pathlib import Path

import numpy as np
import statsmodels.api as sm
from statsmodels.miscmodels.ordinal_model import OrderedModel

import fragilis
from fragilis.fragility.demands import Demands
from fragilis.fragility.fitting.outcomes import fit_outcomes

DATA = SHARED / "data" / "fragility"
STRIPES = DATA / "baker-2015" / "msa.csv"
IDA = DATA / "ida-rc-frames" / "RC_3S_Dr20_long.csv"
SURVEY = DATA / "laquila-2009" / "survey_with_sa03.csv"


def probit():
    """A family remembers the counts of its last model, so each needs its own."""
    return sm.families.Binomial(sm.families.links.Probit())


LIMITS = [0.005, 0.01, 0.02, 0.04]


def read(path, *columns):
    with path.open(encoding="utf-8") as file:
        return np.array([[float(row[column]) for column in columns] for row in csv.DictReader(file)]).T


def ours(path, **options):
    return [[state["median"], state["beta"]] for state in fragilis.fit(path, **options)["states"]]


def their_stripes():
    im, total, past = read(STRIPES, "im_g", "n_analyses", "n_collapses")
    a, b = sm.GLM(np.c_[past, total - past], sm.add_constant(np.log(im)), probit()).fit().params
    return [[np.exp(-a / b), 1 / b]]


def their_cloud():
    im, drift = read(IDA, "sa_t1_g", "peak_storey_drift_pct")
    line = sm.OLS(np.log(drift / 100), sm.add_constant(np.log(im))).fit()
    a, b = line.params
    return [[np.exp((np.log(limit) - a) / b), np.sqrt(line.scale) / b] for limit in LIMITS]


def their_survey(path):
    im, damage = read(path, "im", "damage_state")
    model = OrderedModel(damage.astype(int), np.log(im)[:, None])
    best = model.fit(method="bfgs", gtol=1e-7, maxiter=500, disp=False).params
    return [[np.exp(cut / best[0]), 1 / best[0]] for cut in model.transform_threshold_params(best)[1:-1]]


def own_record_sets():
    """Five states at ten levels, each with 40 records of its own."""
    levels, medians = np.geomspace(0.1, 3, 10), np.geomspace(0.2, 1.5, 5)[:, None, None]
    scatter = np.exp(np.random.default_rng(1).normal(0, 0.45, (400, 1)))
    passed = medians * scatter < levels
    outcomes = np.where(np.repeat(np.eye(10), 40, axis=0), passed, np.nan)

    def theirs():
        states, _, at = np.nonzero(known := np.isfinite(outcomes))
        *cuts, slope = sm.GLM(outcomes[known], np.c_[np.eye(5)[states], np.log(levels[at])], probit()).fit().params
        return [[np.exp(-cut / slope), 1 / slope] for cut in cuts]

    def ours():
        limits, at = dict(zip("abcde", medians.ravel(), strict=True)), np.repeat(levels, 40)
        data = Demands.of(at, at / scatter.ravel(), False)
        return [[c.median, c.beta] for c in fit_outcomes([*limits], data.outcomes(limits)).determined]

    return ours, theirs


def compare(title, mine, theirs=None):
    seconds, found = median_time(mine)
    line = f"{title:52}{seconds:7.3f} s"
    if theirs:
        peer, expected = median_time(theirs)
        line += f"   statsmodels {peer:6.3f} s, differing by {np.abs(np.divide(found, expected) - 1).max():.0e}"
    print(line)


def main():
    announce()
    compare("Baker's stripes", lambda: ours(STRIPES), their_stripes)
    compare("400 records in ten stripes, five states", *own_record_sets())
    compare("100 IDA curves, four states", lambda: ours(IDA, limits=LIMITS))
    compare("The same as a cloud", lambda: ours(IDA, limits=LIMITS, method="cloud"), their_cloud)
    with tempfile.TemporaryDirectory() as folder:
        path, (im, damage) = Path(folder, "survey.csv"), read(SURVEY, "sa03_g_nearest_node", "damage_state")
        im *= np.exp(np.random.default_rng(1).normal(0, 0.01, im.size))  # the slowest case: no two alike
        np.savetxt(path, np.c_[im, damage], "%.9g", ",", header="im,damage_state", comments="")
        compare(f"{im.size:,} buildings, each with its own intensity", lambda: ours(path), lambda: their_survey(path))
        compare("The whole command: those buildings", lambda: run_command("fit", path))
    options = "--columns", "im=sa03_g_nearest_node", "--imt", "SA(0.3)"
    compare("The whole command: L'Aquila's six classes", lambda: run_command("fit", SURVEY, *options))
    compare("The whole command: Baker's stripes", lambda: run_command("fit", STRIPES))


if __name__ == "__main__":
    main()
