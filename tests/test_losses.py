"""The commands `risk`, `vulnerability` and `benefit`, against closed forms, the theses and OpenQuake."""

import json

import numpy as np
import pytest
from helpers import command, write
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import fragilis
from fragilis import InputError
from fragilis.fragility.exchange.classes import Lognormal
from fragilis.fragility.users.columns import open_table
from fragilis.fragility.users.limits import parse_limits
from fragilis.fragility.users.results import Choices, fit_table
from fragilis.hazard.curves import Hazard
from fragilis.risk.decision import enhancement_curve
from fragilis.risk.rates import rates
from fragilis.risk.vulnerability import from_fragility, read_vulnerability

LEVELS = np.geomspace(0.01, 4, 13)
STATES = ("slight", "moderate", "extensive", "collapse")
MEDIANS, BETA, K0, K = np.array([0.15, 0.3, 0.6, 1.2]), 0.5, 1e-4, 2.5
RATES = K0 * MEDIANS**-K * np.exp((K * BETA) ** 2 / 2)
WITHIN = -np.diff(RATES, append=0)
REPAIR = np.array([0.02, 0.1, 0.413, 1])
COSTS = (
    'currency = "TL"\nreplacement = 1e6\ncontents = 2e5\nrelocation_per_day = 30\nincome_per_day = 70\noccupants = 20\n'
)


def curves(path, classes, states=STATES, beta=BETA, imt="PGA"):
    lines = (
        f"{name},{imt},{s},{m},{beta}\n"
        for name, medians in classes.items()
        for s, m in zip(states, medians, strict=True)
    )
    return write(path, "class,imt,state,median,beta\n" + "".join(lines))


def power_law(path, years=None):
    column = f"probability ({years} years)" if years else "annual_rate"
    values = -np.expm1(-years * K0 * LEVELS**-K) if years else K0 * LEVELS**-K
    return write(
        path, f"imt,im,{column}\n" + "".join(f"PGA,{x:.7f},{y:.6E}\n" for x, y in zip(LEVELS, values, strict=True))
    )


@pytest.fixture
def files(tmp_path):
    classes = {"old": MEDIANS, "walls": 2 * MEDIANS, "jackets": 1.25 * MEDIANS}
    return curves(tmp_path / "curves.csv", classes), power_law(tmp_path / "hazard.csv")


def annual_rates(result):
    return [state["annual_rate"] for state in result["states"]]


@pytest.mark.parametrize("years", [None, 1, 50])
def test_a_power_law_at_13_levels_however_it_is_written(tmp_path, years):
    result = fragilis.risk(curves(tmp_path / "c.csv", {"a": MEDIANS}), power_law(tmp_path / "h.csv", years), value=1)
    assert annual_rates(result) == pytest.approx(RATES, rel=1e-3)
    assert [state["probability"] for state in result["states"]] == pytest.approx(1 - np.exp(-50 * RATES), rel=1e-3)
    assert result["losses"]["annual"] == pytest.approx(WITHIN @ REPAIR, rel=1e-3)
    assert any("probabilities of 1" in warning for warning in result["warnings"]) == (years == 50)


@pytest.mark.parametrize(("to", "suffix"), [("nrml", "xml"), ("nrml-discrete", "xml"), ("pelicun", "csv")])
def test_one_risk_from_every_format(files, tmp_path, to, suffix):
    fragilis.convert(files[0], out := tmp_path / f"other.{suffix}", to=to, classes="old")
    result = fragilis.risk(out, files[1], value=1)
    assert annual_rates(result) == pytest.approx(RATES, rel=2e-3)
    assert result["losses"]["annual"] == pytest.approx(WITHIN @ REPAIR, rel=2e-3)


def test_deaggregation_and_the_extrapolated_share(tmp_path):
    hazard = write(tmp_path / "h.csv", "im,annual_rate\n" + "".join(f"{x},{K0 * x**-K}\n" for x in (0.3, 0.6, 1.5)))
    (state,) = fragilis.risk(curves(tmp_path / "c.csv", {"a": [0.6]}, ["s"]), hazard)["states"]
    edges = [1e-3, 0.3, 0.6, 1.5, np.inf]
    density = lambda x: stats.norm.cdf(np.log(x / 0.6) / BETA) * K * K0 * x ** (-K - 1)  # noqa: E731
    shares = np.array([integrate.quad(density, *edges[i : i + 2])[0] for i in range(4)]) / RATES[2]
    assert state["deaggregation"] == pytest.approx(shares, abs=2e-4)
    assert list(state["extrapolated"].values()) == pytest.approx(shares[[0, -1]], abs=2e-4)


@pytest.mark.parametrize("stripes", [None, [0.2, 0.35, 0.5], [0.5, 1, 2], [1.3, 2.0, 3.0]])
def test_intervals_are_carried_from_a_fit(tmp_path, stripes):
    capacities = np.exp(np.random.default_rng(3).normal(-0.2, 0.6, 44))
    if stripes:
        counts = [int((capacities < level).sum()) for level in stripes]
        text = "im,analyses,exceedances\n" + "".join(f"{x},44,{n}\n" for x, n in zip(stripes, counts, strict=True))
    else:
        text = "capacity\n" + "\n".join(map(str, capacities))
    table, hazard = write(tmp_path / "t.csv", text), power_law(tmp_path / "h.csv")
    fit = write(tmp_path / "fit.json", command("fit", table, "--imt", "PGA", "--json")[1])
    (state,) = fragilis.risk(fit, hazard)["states"]
    (part,) = fit_table(
        open_table(table, {}, None, None),
        "stripes" if stripes else "capacities",
        Choices(None, parse_limits(()), True, False, "g"),
    ).parts.values()
    (exact,) = rates(part.fit.determined, Hazard(LEVELS, K0 * LEVELS**-K))
    assert state["annual_rate_interval"] == pytest.approx(exact.interval, rel=1e-3)
    if not stripes:  # results that were stored without a region
        write(fit, fit.read_text(encoding="utf-8").replace('"region"', '"other"'))
        assert fragilis.risk(fit, hazard)["states"][0]["annual_rate_interval"] == pytest.approx(exact.interval, rel=0.1)


def test_losses_by_part_and_their_exceedance(files, tmp_path):
    costs = write(tmp_path / "c.toml", COSTS)
    losses = fragilis.risk(*files, building_class="old", consequences=costs)["losses"]
    days, deaths = np.array([0, 60, 480, 960]), 20 * np.array([0, 0, 1e-5, 0.1])
    parts = {
        "repair": 1e6 * REPAIR,
        "contents": 2e5 * np.array([0.01, 0.05, 0.25, 1]),
        "relocation": 30 * days,
        "income": 70 * days,
    }
    assert losses["annual_parts"] == pytest.approx({part: WITHIN @ cost for part, cost in parts.items()}, rel=1e-3)
    assert losses["deaths"]["expected"] == pytest.approx(50 * WITHIN @ deaths, rel=1e-3)
    assert [point["loss"] for point in losses["exceedance"]] == pytest.approx(sum(parts.values()))
    assert [point["annual_rate"] for point in losses["exceedance"]] == pytest.approx(RATES, rel=1e-3)
    write(costs, COSTS + "value_of_life = 3e6")
    priced = fragilis.risk(*files, building_class="old", consequences=costs)["losses"]
    assert priced["annual"] - losses["annual"] == pytest.approx(3e6 * WITHIN @ deaths, rel=1e-3)


@given(st.lists(st.tuples(st.floats(0.05, 3), st.floats(0.05, 1.2), st.floats(0, 1)), min_size=1, max_size=5))
def test_mean_loss_rises_to_one_replacement_and_suits_a_beta_distribution(states):
    medians, betas, ratios = np.transpose(states)
    ratios = np.r_[np.sort(ratios)[:-1], 1]
    found = Lognormal(
        name="a", imt="PGA", states=tuple("vwxyz"[: len(states)]), medians=tuple(np.sort(medians)), betas=tuple(betas)
    )
    curve = from_fragility(found, ratios)
    assert (np.diff(curve.means) >= 0).all() and 0.999 < curve.means[-1] <= 1
    assert (curve.means * curve.covs**2 <= 1 - curve.means).all()


def test_vulnerability_gives_the_loss_of_its_fragility(files, tmp_path):
    fragilis.vulnerability(files[0], out := tmp_path / "v.xml")
    curve = read_vulnerability(out)["old"]
    shares = -np.diff(stats.norm.cdf(np.log(0.6 / MEDIANS) / BETA), append=0)
    mean = shares @ REPAIR
    assert curve.mean(0.6) == pytest.approx(mean, rel=1e-3)
    assert np.interp(0.6, curve.levels, curve.covs) == pytest.approx(
        np.sqrt(shares @ REPAIR**2 - mean**2) / mean, rel=1e-3
    )
    losses = fragilis.risk(out, files[1], building_class="old")["losses"]
    assert losses["annual"] == pytest.approx(WITHIN @ REPAIR, rel=3e-3)
    loss, rate = np.array([[point["loss"], point["annual_rate"]] for point in losses["exceedance"]]).T
    assert np.trapezoid(rate[1:], loss[1:]) + loss[1] * rate[1] == pytest.approx(losses["annual"], rel=0.03)


def test_present_values_and_payback(files):
    result = fragilis.benefit(*files, {"walls": 12_000, "jackets": 25_000}, value=1e6, years=40, discount=0.04)
    saved = 1e6 * WITHIN @ REPAIR * (1 - np.array([2, 1.25]) ** -K)
    worth = lambda years: integrate.quad(lambda t: 1.04**-t, 0, years)[0]  # noqa: E731
    walls, jackets = result["options"]
    assert [walls["benefit"], jackets["benefit"]] == pytest.approx(saved * worth(40), rel=1e-3)
    assert walls["benefit_cost_ratio"] == pytest.approx(saved[0] * worth(40) / 12_000, rel=1e-3)
    assert saved[0] * worth(walls["payback_year"] - 1) < 12_000 <= saved[0] * worth(walls["payback_year"])
    assert (jackets["payback_year"], walls["enhancement"], result["best"]) == (None, pytest.approx(1), "walls")
    cases = {case["case"]: case for case in result["sensitivity"]}
    assert cases["As computed"]["ranking"] == ["walls", "existing", "jackets"]
    weaker = cases["The building is weaker than computed, by a factor of 1.25"]["net_present_values"]["walls"]
    assert weaker == pytest.approx(walls["benefit"] * 1.25**K - 12_000, rel=1e-3)
    assert cases["The building is kept for 20 years"]["net_present_values"]["walls"] == pytest.approx(
        saved[0] * worth(20) - 12_000, rel=5e-3
    )


def test_a_simulated_life_loses_what_is_expected(files):
    """Earthquakes drawn one by one, above 0.03 g, for 20,000 lives of 50 years."""
    random, lives = np.random.default_rng(0), 20_000
    count = random.poisson(K0 * 0.03**-K * 50 * lives)
    im, time = 0.03 * random.random(count) ** (-1 / K), random.uniform(0, 50, count)
    state = (np.log(im / MEDIANS[:, None]) > BETA * random.standard_normal(count)).sum(axis=0)
    simulated = (np.r_[0, REPAIR][state] * 1.05**-time).sum() / lives
    result = fragilis.benefit(*files, {"walls": 0}, building_class="old", value=1)
    assert result["existing"]["discounted_loss"] == pytest.approx(simulated, rel=0.03)


def test_guneyisis_losses_and_probabilities(tmp_path):
    """Her hazard is in a lost figure, so sharp curves stand at the levels that have the rates of her table 5.1."""
    hazard = "imt,im,annual_rate\nPGA,.05,.04925\nPGA,.1,3.66e-2\nPGA,.2,1.89e-2\nPGA,.4,1.02e-2\nPGA,.8,5.23e-3\nPGA,1.6,2.6e-3"
    states = ("slight", "moderate", "major", "collapse")
    table = [
        (186.35, 2.46, 0, 614, 0.02),
        (985.14, 66.47, 3688.36, 3682, 0.07),
        (4925.72, 1572.67, 11561.27, 23564, 19.8),
        (9554.71, 6646.75, 17465.96, 51546, 18722),
    ]
    costs = "replacement = 9554.71\ncontents = 6646.75\n" + "".join(
        f"states.{state} = {{ repair = {repair / 9554.71}, contents = {contents / 6646.75}, other = {(moving + income) / 1000 + deaths} }}\n"
        for state, (repair, contents, moving, income, deaths) in zip(states, table, strict=True)
    )
    files = (
        curves(tmp_path / "c.csv", {"old": [0.1, 0.2, 0.4, 0.8], "new": [0.2, 0.4, 0.8, 1.6]}, states, 0.001),
        write(tmp_path / "h.csv", hazard),
    )
    existing = fragilis.benefit(
        *files, {"new": 475.2}, consequences=write(tmp_path / "c.toml", costs), method="Güneyisi"
    )["existing"]
    losses = np.array(existing["discounted_loss_by_year"])[[0, 1, 4, 9, 24, 49]]
    chances = [point["probability"] for point in existing["states"][0]["over_time"][-3:]]
    assert losses == pytest.approx([228.15, 435.0, 946.7, 1526.6, 2232.7, 2425.3], rel=1e-3)
    assert chances == pytest.approx([0.5877, 0.6966, 0.7561], rel=1e-3)


def test_guneyisis_enhancement_curve():
    curve = enhancement_curve([(0.1, 0.55), (0.15, 0.88), (0.2, 1.05)])._asdict()
    # Her table 4.3, in percentages, and fitted to the twelve values of which these are the rounded means.
    assert [100 * curve["a"], 100 * (curve["b"] - curve["a"] * np.log(100))] == pytest.approx([73.05, -112], rel=0.01)


def test_beyazoglus_collapse_risk(tmp_path):
    k0 = 1.3451e-4 / (2.466**-3 * np.exp((3 * 0.477) ** 2 / 2))
    hazard = write(tmp_path / "h.csv", f"im,annual_rate\n0.1,{k0 * 1e3}\n10,{k0 / 1e3}")
    (state,) = fragilis.risk(curves(tmp_path / "c.csv", {"a": [2.466]}, ["collapse"], 0.477), hazard)["states"]
    assert state["probability"] == pytest.approx(0.006703, abs=5e-7)


def expected(path):
    lines = [line.split(",") for line in path.read_text(encoding="utf-8").splitlines() if not line.startswith("#")]
    return [dict(zip(lines[0], line, strict=True)) for line in lines[1:]]


@pytest.mark.parametrize("case", ["case_1", "case_2"])
@pytest.mark.parametrize(("kind", "steps"), [("continuous", 1), ("discrete", 1), ("interpolation", 4)])
def test_openquakes_classical_damage(shared, case, kind, steps):
    folder = shared / "data" / "openquake" / "classical_damage" / case
    files = folder / f"fragility_model_{kind}.xml", folder / f"hazard_curves_{kind}.csv"
    result = fragilis.risk(*files, years=100, building_class="W", method="openquake", steps=steps)
    shares = -np.diff([1, *(state["probability"] for state in result["states"]), 0])
    (theirs,) = expected(folder / "expected" / f"damage_{kind}.csv")
    assert shares == pytest.approx([float(value) for value in list(theirs.values())[4:]], rel=1e-3)
    assert all(0 < state["annual_rate"] < 0.1 for state in fragilis.risk(*files, building_class="W")["states"])


def test_openquakes_classical_risk(shared):
    folder = shared / "data" / "openquake" / "classical_risk" / "case_1"
    for asset in expected(folder / "expected" / "avg_losses-mean.csv"):
        options = {"site": f"{asset['lon']},{asset['lat']}", "value": 762, "years": 1, "method": "openquake"}
        result = fragilis.risk(folder / "vulnerability_model.xml", folder / "hazard_curves1.csv", **options)
        assert result["losses"]["expected"] == pytest.approx(float(asset["structural"]), rel=1e-3)
    folder = folder.with_name("case_2")
    losses = fragilis.risk(
        folder / "vulnerability.xml", folder / "hazard_curve-mean.csv", value=2, method="openquake", steps=5
    )["losses"]
    assert losses["expected"] == pytest.approx(9.40824e-3, rel=1e-3)
    theirs = [
        [float(row["loss_value"]), float(row["poe"])] for row in expected(folder / "expected" / "loss_curves.csv")
    ]
    assert np.array([[p["loss"], p["probability"]] for p in losses["exceedance"]]) == pytest.approx(
        np.array(theirs), rel=1e-3
    )


def test_openquakes_benefit_cost_ratio(shared):
    folder = shared / "data" / "openquake" / "classical_bcr" / "case_1"
    given = (
        folder / "vulnerability.xml",
        folder / "hazard_curve-mean.csv",
        {folder / "vulnerability_retrofitted.xml": 0.1},
    )
    result = fragilis.benefit(*given, value=2, years=40, method="openquake", steps=5)
    (option,), (theirs,) = result["options"], expected(folder / "expected" / "bcr-structural.csv")
    ours = [result["existing"]["annual_loss"], option["annual_loss"], option["benefit_cost_ratio"]]
    assert ours == pytest.approx([float(value) for value in list(theirs.values())[4:]], rel=1e-3)
    assert any("about 50 times" in warning for warning in result["warnings"])
    assert fragilis.benefit(*given, value=2, years=40)["options"][0]["benefit_cost_ratio"] == pytest.approx(
        ours[2] / 50, rel=0.1
    )


def test_a_line_to_the_origin_gives_a_finite_risk_and_says_what_it_omits(shared):
    folder = shared / "data" / "openquake" / "classical_damage" / "case_1"
    result = fragilis.risk(folder / "fragility_model_interpolation.xml", folder / "hazard_curves_interpolation.csv")
    assert 0.771 < annual_rates(result)[0] / (-np.log(1 - 7.740495e-2) / 50) < 1
    assert any("below 0.2 g is not counted" in warning for warning in result["warnings"])


def test_a_decision_that_rests_on_extrapolation_says_so_first(files, tmp_path):
    hazard = write(tmp_path / "h.csv", "imt,im,annual_rate\nPGA,0.5,0.01\nPGA,1,1e-4")
    result = fragilis.benefit(files[0], hazard, {"walls": 1, "jackets": 1}, value=1, plot=tmp_path / "b.html")
    assert any("more than once a year" in warning for warning in result["warnings"])
    assert "Do not decide on these sums yet" in (tmp_path / "b.html").read_text(encoding="utf-8")


def test_a_site_without_hazard(files, tmp_path):
    hazard = write(tmp_path / "h.csv", "imt,im,annual_rate\nPGA,0.1,0\nPGA,0.2,0")
    assert (
        annual_rates(fragilis.risk(files[0], hazard, building_class="old", value=1, plot=tmp_path / "a.html"))
        == [0] * 4
    )
    assert (
        fragilis.benefit(files[0], hazard, {"walls": 1, "jackets": 1}, value=1, plot=tmp_path / "b.html")["best"]
        == "existing"
    )


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("risk curves.csv hazard.csv", "which class is meant"),
        ("risk curves.csv hazard.csv --class wals", "Did you mean 'walls'"),
        ("risk sa.csv hazard.csv", "the hazard is in PGA, and the fragility in SA(1.0)"),
        ("risk curves.csv hazard.csv --class old --years 0", "years:"),
        ("risk curves.csv hazard.csv --class old --years nan", "years:"),
        ("risk curves.csv hazard.csv --class old --value -1", "value:"),
        ("risk curves.csv hazard.csv --class old --method guneysi", "Did you mean 'guneyisi'"),
        ("risk curves.csv hazard.csv --class old --steps 3", "only with the method openquake"),
        ("risk curves.csv hazard.csv --class old --consequences contents.toml", "give replacement"),
        ("risk hazard.csv curves.csv", "no fragility was found"),
        ("benefit curves.csv hazard.csv --class old --option walls=5", "value:"),
        ("benefit curves.csv hazard.csv --value 9 --option walls=5", "which class is meant"),
        ("benefit curves.csv hazard.csv --value 9 --class old --option walls=-5", "the cost is -5"),
        ("benefit curves.csv hazard.csv --value 9 --class old --option walls=nan", "the cost is nan"),
        ("benefit curves.csv hazard.csv --value 9 --class old --option walls=1,000", "without thousands marks"),
        ("benefit curves.csv hazard.csv --value 9 --class old --option walls=350.000", "thousands mark"),
        ("benefit curves.csv hazard.csv --value 9 --class old --option walls", "as in walls=350000"),
        ("benefit curves.csv hazard.csv --value 9 --class old --option wall=5", "no file, and no class"),
        ("benefit curves.csv hazard.csv --value 9 --class old --option walls=5 --discount 5", "0.05 is 5%"),
        ("benefit curves.csv hazard.csv --value 9 --class old --option sa.csv=5", "all in one intensity measure"),
        ("benefit curves.csv hazard.csv --value 9 --class old --option short.csv=5", "the same states"),
        ("vulnerability curves.csv --out v.txt", "end 'v.txt' in .csv"),
        ("vulnerability curves.csv --out hazard.csv", "--force"),
    ],
)
def test_bad_input(files, tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    curves(tmp_path / "sa.csv", {"a": MEDIANS}, imt="SA(1.0)")
    curves(tmp_path / "short.csv", {"a": MEDIANS[:2]}, STATES[:2])
    write(tmp_path / "contents.toml", "contents = 5")
    code, out, err = command(*arguments.split())
    assert (code, out) == (2, "") and words in err


def test_a_state_without_a_curve_is_not_priced_as_safe(files, tmp_path):
    states = [{"name": "slight", "median": 0.2, "beta": 0.4}, {"name": "collapse", "median": None, "beta": None}]
    study = {"format_version": 1, "building": {"name": "a"}, "fragility": {"imt": "PGA", "states": states}}
    results = write(tmp_path / "results.json", json.dumps(study))
    assert annual_rates(fragilis.risk(results, files[1]))[1] is None
    with pytest.raises(InputError, match="no curve for collapse"):
        fragilis.risk(results, files[1], value=1)


def test_the_pages_keep_names_as_text(files, tmp_path, opened):
    name = "<img src=x onerror=alert(1)>"
    fragility = curves(tmp_path / "c.csv", {"old": MEDIANS, name: 2 * MEDIANS, "paint": 0.9 * MEDIANS})
    costs = write(tmp_path / "c.toml", COSTS)
    options = "--option", f"{name}=20000", "--option", "paint=10"
    code, out, err = command(
        "benefit", fragility, files[1], *options, "--consequences", costs, "--plot", tmp_path / "b.html"
    )
    assert code == 0 and f"'{name}' gains the most" in out and "'paint' raises the chance of 'collapse'" in err
    verdict = opened(tmp_path / "b.html").inner_text("#decision")
    assert f"“{name}” gains the most" in verdict and "20,000 TL" in verdict and "no price on life" in verdict
    assert (
        command("risk", fragility, files[1], "--class", name, "--consequences", costs, "--plot", tmp_path / "r.html")[0]
        == 0
    )
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert page.count("<figcaption>") == 4 and name not in page


def test_the_function_outlives_the_import_of_its_package():
    import fragilis.risk.methods

    assert callable(fragilis.risk)
