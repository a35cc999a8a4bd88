"""Every method in a study, on a one-storey frame that is quick to run."""

import json

import numpy as np
import pytest
from helpers import at2, command, noise, oscillator_peak, rows, write
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from simulated import FRAME, RECORDS, adapt, numbers

import fragilis
from fragilis.analysis.capacity_spectrum import linearised
from fragilis.fragility.demands import NO_DEMAND
from fragilis.fragility.fitting.cloud import fit_cloud
from fragilis.fragility.fitting.tuzun import fit_tuzun
from validation import shortcuts

HAZARD = 'hazard.curve = "hazard.csv"'


def test_the_methods_agree_and_combine(small_study, tmp_path, opened):
    methods = ["IDA", "stripes", "cloud", "adaptive", "Tüzün", "two-stripes", "three_stripes", "capacity_spectrum"]
    levels = np.geomspace(0.03, 2, 14).round(3).tolist()
    path = small_study(
        f"analysis.method = {json.dumps(methods)}\nanalysis.levels = {levels}\nanalysis.shared_beta = false",
        'analysis.scales = [0.15, 0.4, 1, 2]\nanalysis.other_intensities = ["SA(T1)", "SD(T1)", "IA"]',
        "uncertainty = { modelling_beta = 0.3, capacity_beta = 0.4 }",
        HAZARD,
    )
    results = fragilis.run(path, tmp_path / "out")
    found = {method["name"]: method for method in results["methods"]}
    ida = found["ida"]
    for name, tolerance in {"stripes": 0.08, "adaptive": 0.12, "tuzun": 0.12, "cloud": 0.25}.items():
        assert numbers(found[name]) == pytest.approx(numbers(ida), rel=tolerance), name
    assert found["adaptive"]["analyses"] <= ida["analyses"] / 3
    low, high = found["adaptive"]["risk"]["states"][-1]["probability_interval"]
    assert low < ida["risk"]["states"][-1]["probability"] < high
    assert [found[name]["analyses"] for name in ("two_stripes", "three_stripes", "capacity_spectrum")] == [48, 72, 0]
    assert numbers(found["three_stripes"])[-1] == pytest.approx(numbers(ida)[-1], rel=0.25)
    assert results["analyses"]["total"] == len(rows(tmp_path / "out" / "analyses.csv"))
    assert results["analyses"]["total"] <= sum(m["analyses"] for m in results["methods"]) - 14 * 24 - 48

    assert [method["weight"] for method in found.values()] == [0.25] * 4 + [0] * 4
    logs = np.log([numbers(method) for method in results["methods"][:4]])
    own = np.array([numbers(method, "fitted_beta") for method in results["methods"][:4]])
    assert results["fragility"]["method"] == "logic_tree"
    assert numbers(results["fragility"]) == pytest.approx(np.exp(logs.mean(axis=0)))
    assert numbers(results["fragility"], "beta") ** 2 == pytest.approx((own**2).mean(axis=0) + logs.var(axis=0) + 0.25)
    rate = 1e-4 * numbers(results["fragility"]) ** -2.5 * np.exp((2.5 * numbers(results["fragility"], "beta")) ** 2 / 2)
    assert numbers(results["risk"], "annual_rate")[-1] == pytest.approx(rate[-1], rel=0.01)

    page = opened(tmp_path / "out" / "report.html")
    assert {"Methods", "Intensity measures"} <= set(page.locator("h2").all_inner_texts())
    assert "0.3 for the model" in page.inner_text("body")


def test_another_measure_gives_what_a_study_in_it_gives(small_study):
    path = small_study('analysis.other_intensities = ["SA(T1)", "IA"]')
    ranked = fragilis.run(path)["intensities"]
    assert [view["mean_beta"] for view in ranked] == sorted(view["mean_beta"] for view in ranked)
    assert ranked[0]["imt"].startswith("SA(")  # it gives an elastic oscillator's drift with no scatter at all
    for view in ranked[::2]:
        write(path, small_study().read_text(encoding="utf-8").replace('"PGA"', json.dumps(view["imt"])))
        assert numbers(fragilis.run(path)["fragility"])[1:] == pytest.approx(numbers(view)[1:], rel=0.05)


def test_a_third_stripe_does_not_go_below_one_without_collapses(small_study):
    brittle = "damage = { limits = {}, collapse_drift = 0.01 }"
    path = small_study('analysis.method = ["two_stripes", "three_stripes"]', HAZARD, limits=brittle)
    write(path, path.read_text(encoding="utf-8").replace("scatter = 0.5", "scatter = 0.0"))
    results = fragilis.run(path)
    two, three = results["methods"]
    first, second, third = three["levels"]
    assert two["levels"] == three["levels"] and any("A third was added" in said for said in results["warnings"])
    assert second < third < 1.3 * first


def test_demands_of_zero_stay_out_of_a_lognormal():
    """An elastic analysis has no plastic rotation, and its logarithm once swamped the scatter of the rest."""
    logs = np.add.outer([-0.5, 0.5], np.linspace(-1, 1, 10))
    im, edp = np.repeat([1.0, 2.0], 20), np.c_[np.exp(logs), np.full((2, 10), NO_DEMAND)].ravel()
    expected = stats.norm.cdf(logs.mean(axis=1) / logs.std(axis=1, ddof=1)) / 2
    assert fit_tuzun({"s": 1.0}, im, edp, False).shares["s"][1] == pytest.approx(expected)
    cloud = fit_cloud({"s": 1.0}, im, edp, False)
    assert "demand of zero" in cloud.warnings[0]
    assert cloud.curves["s"].probability(np.array([1.0, 2.0])) == pytest.approx((logs > 0).sum(axis=1) / 20)


def test_a_cloud_is_the_regression_of_its_analyses(small_study, tmp_path):
    path = small_study('analysis.method = "cloud"\nanalysis.scales = 0.2')
    state = fragilis.run(path, tmp_path / "out")["fragility"]["states"][0]
    table = rows(tmp_path / "out" / "analyses.csv")
    assert [float(row["scale"]) for row in table] == pytest.approx([0.2] * 24)
    x, y = (np.log([float(row[key]) for row in table]) for key in ("im", "peak_drift"))
    line = stats.linregress(x, y)
    assert state["median"] == pytest.approx(np.exp((np.log(0.01) - line.intercept) / line.slope), rel=1e-4)
    assert state["beta"] == pytest.approx(np.std(y - line.slope * x, ddof=2) / line.slope, rel=1e-4)


def test_each_stripe_may_have_its_own_records(small_study, tmp_path):
    for seed in range(5):
        write(tmp_path / "ab"[seed > 1] / f"{seed}.AT2", at2(noise(seed)))
    sets = 'records.by_level = ["a", ["b/*.AT2", "a/0.AT2"]]'
    fragilis.run(
        small_study('analysis.method = "stripes"\nanalysis.levels = [0.1, 0.3]', records=sets), tmp_path / "out"
    )
    found = sorted((row["record"][0], float(row["im"])) for row in rows(tmp_path / "out" / "analyses.csv"))
    assert found == [("0", 0.1), ("0", 0.3), ("1", 0.1), ("2", 0.3), ("3", 0.3), ("4", 0.3)]


def test_the_capacity_spectrum_is_exact_for_an_elastic_oscillator(small_study, tmp_path):
    records = [noise(seed) for seed in range(4)]
    for record in records:
        write(tmp_path / "r" / f"{record.name}.AT2", at2(record))
    frame = FRAME.replace("moment = 50.0", "moment = 150.0") + "analysis = { p_delta = false }"
    results = fragilis.run(
        small_study('analysis.method = "capacity_spectrum"', frame=frame, records='records.files = "r"')
    )
    omega = np.sqrt(24 * 4e3 / 27 / 50)
    drifts = [9.80665 * oscillator_peak(r.acceleration, r.dt, 2 * np.pi / omega) / omega**2 / 3 for r in records]
    assert numbers(results["fragility"])[0] == pytest.approx(stats.gmean(0.3 * 0.01 / np.array(drifts)), rel=0.01)
    assert results["analyses"]["total"] == 0


def test_the_linearisation_is_fema_440s():
    expected = [[1, 0], [1.496, 0.108], [1.80, 0.1528], [2.175, 0.1559]]
    assert np.array([linearised(ductility) for ductility in (0.5, 3, 5, 8)]) == pytest.approx(
        np.array(expected), abs=1e-3
    )


def test_directions_of_a_space_frame(small_study, tmp_path, opened):
    """With one bay along x and three along y, and beams that bend, y is the stiffer."""
    frame = FRAME.replace("bays_x = [6.0]", "bays_x = [9.0]\nbays_y = [2.0, 2.0, 2.0]").replace("1e8", "8e3")
    path = small_study(
        "analysis.precision = 0.1",
        frame=frame.replace("moment = 50.0", "moment = 80.0") + 'analysis.gravity_on = "joints"',
    )
    results = fragilis.run(path, tmp_path / "out")
    either, x, y = map(numbers, (results["fragility"], *results["directions"].values()))
    assert (either <= 1.03 * np.minimum(x, y)).all()
    assert y[0] > 1.3 * x[0]
    assert x[-1] == y[-1] == pytest.approx(either[-1], rel=0.01)
    assert "Directions" in opened(tmp_path / "out" / "report.html").locator("h2").all_inner_texts()


@pytest.mark.parametrize(
    ("keys", "stopped"),
    [("target_precision = 0.3", "precision"), ("budget = 30", "budget"), ("target_precision = 0.01", "records")],
)
def test_adaptive_says_why_it_stopped(small_study, keys, stopped):
    path = small_study(f'analysis.method = "adaptive"\nanalysis.{keys}', limits="damage.limits = {}")
    results = fragilis.run(path, workers=1)
    assert results == fragilis.run(path, workers=2)
    (method,) = results["methods"]
    assert method["stopped"] == stopped
    assert any("Adaptive sampling stopped" in warning for warning in results["warnings"]) == (stopped != "precision")
    low, high = method["states"][0]["median_interval"]
    assert method["precision"] == pytest.approx(np.sqrt(high / low) - 1)
    assert method["analyses"] == 30 or stopped != "budget"


def test_adaptive_determines_narrow_light_states_from_few_records(small_study):
    path = small_study('analysis.method = ["adaptive", "ida"]', HAZARD, records=RECORDS.replace("24", "8"))
    write(path, path.read_text(encoding="utf-8").replace('"PGA"', '"SA(T1)"').replace("0.01", "0.008"))
    write(path.with_name("hazard.csv"), "im,annual_rate\n0.01,10\n10,3.16e-7\n")
    adaptive, ida = map(numbers, fragilis.run(path)["methods"])
    assert adaptive[:2] == pytest.approx(ida[:2], rel=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("frame", ["bilinear", "degrading", "space"])
def test_adaptive_against_a_full_ida_under_real_records(frame, far_field, tmp_path):
    ida, adaptive = shortcuts.compare(tmp_path, frame, ["ida", "adaptive"])[0]["methods"]
    low, high = adaptive["risk"]["states"][-1]["probability_interval"]
    assert low < ida["risk"]["states"][-1]["probability"] < high
    assert adaptive["analyses"] <= ida["analyses"] / 3


@settings(max_examples=15)
@given(st.floats(0.02, 0.9), st.floats(-2, 2), st.integers(0, 1000))
def test_adaptive_finds_any_curve_from_any_guess(beta, miss, seed):
    capacities = np.random.default_rng(seed).lognormal(0, beta, 40)
    fit, count, _ = adapt({"s": capacities}, np.exp(miss), 0.01, 400)
    low, high = fit.curves["s"].median_interval
    assert low < stats.gmean(capacities) < high
    assert count <= 400


def test_adaptive_ends_where_nothing_reaches_the_state():
    fit, count, stopped = adapt({"s": np.full(20, 50.0)}, 0.01, 0.1, 10_000, ceiling=2.0)
    assert (fit.curves["s"], stopped) == (None, "records")
    assert count < 100


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ('analysis.method = "two_stripes"', "Add [hazard]"),
        ('analysis.method = ["ida", "IDA"]', "twice"),
        ('analysis.method = ["ida", "cloud"]\nanalysis.weights = [1]', "one for each of the 2"),
        ("analysis.budget = 100", "`budget` does not belong"),
        ('analysis.method = "cloud"\nanalysis.scales = [1, 100]', "would peak above 20 g"),
        ('analysis.other_intensities = "SA"', "other_intensities: 'SA' is not"),
        ("uncertainty.modelling_beta = 30", "such as 0.3"),
    ],
)
def test_bad_keys(small_study, tmp_path, keys, words):
    code, _, err = command("run", small_study(keys), "--out", tmp_path / "out")
    assert code == 2
    assert words in " ".join(err.split())


def test_synthetic_records_are_called_so_when_they_are_matched(small_study, tmp_path):
    target = '"tbdy2018:ss=1.2,s1=0.35,site=ZD"'
    records = f"records.synthetic = {{ target = {target}, count = 2, duration = 10 }}\nrecords.match.target = {target}"
    fragilis.run(small_study(records=records), tmp_path / "out")
    assert "matched synthetic records" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
