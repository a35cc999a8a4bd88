"""`fit` on published tables, on tables as people save them, and on bad ones."""

import json
import subprocess
import sys

import numpy as np
import pytest
import statsmodels.api as sm
from helpers import command, rows, write
from scipy import stats
from statsmodels.miscmodels.ordinal_model import OrderedModel

import fragilis

STRIPES = "im,analyses,exceedances\n0.95,44,1\n2.40,44,21\n"
CLOUD = "im,edp\n0.12,0.002\n0.25,0.006\n0.31,0.005\n0.52,0.013\n0.85,0.015\n1.15,0.031\n"
PERCENT = "im,edp\n0.12,0.2\n0.25,0.6\n0.31,0.5\n0.52,1.3\n0.85,1.5\n1.15,3.1\n"
IDA = "record,im,edp\na,1,0.01\na,2,0.03\nb,1,0.005\nb,2,0.025\nc,1,0.015\nc,2,0.035\n"
SURVEY = "im,damage_state\n0.1,0\n0.1,0\n0.1,1\n0.3,0\n0.3,1\n0.3,2\n0.6,1\n0.6,2\n0.6,2\n"


@pytest.fixture
def fit(tmp_path):
    return lambda text, encoding="utf-8", **options: fragilis.fit(write(tmp_path / "t.csv", text, encoding), **options)


@pytest.fixture
def data(shared):
    return shared / "data" / "fragility"


def numbers(result):
    return np.array([[state["median"], state["beta"]] for state in result["states"]], float)


def test_beyazoglus_two_stripes(tmp_path):
    table, out = write(tmp_path / "ön test" / "frame.csv", STRIPES), tmp_path / "fragility.csv"
    code, text, err = command("fit", table, "--imt", "sa(1,0)", "--json", "--out", out)
    result = json.loads(text)
    assert (code, result["imt"], result["unit"], result["method"]) == (0, "SA(1.0)", "g", "stripes")
    assert numbers(result)[0] == pytest.approx([2.466, 0.477], abs=5e-4)
    assert err == "".join(f"Warning: {warning}\n" for warning in result["warnings"])
    (row,) = rows(out)
    assert [*row] == ["class", "imt", "state", "median", "beta"]
    assert (row["class"], row["imt"], float(row["median"])) == ("frame", "SA(1.0)", pytest.approx(2.466, abs=5e-4))
    assert "2.47" in command("fit", table)[1]


def test_bakers_tables_as_they_are(data):
    im, total, past = np.loadtxt(table := data / "baker-2015" / "msa.csv", delimiter=",", skiprows=1).T
    probit = sm.families.Binomial(sm.families.links.Probit())
    intercept, slope = sm.GLM(np.c_[past, total - past], sm.add_constant(np.log(im)), probit).fit().params
    assert numbers(fragilis.fit(table))[0] == pytest.approx([np.exp(-intercept / slope), 1 / slope], rel=1e-3)
    beta, _, median = stats.lognorm.fit(np.loadtxt(table := data / "baker-2015" / "ida_collapse_im.csv", skiprows=1), floc=0)  # fmt: skip
    assert numbers(fragilis.fit(table))[0] == pytest.approx([median, beta], rel=1e-3)


@pytest.mark.parametrize("frame", ["3S", "6S"])
def test_published_ida_curves_in_percent(data, frame):
    table = data / "ida-rc-frames" / f"RC_{frame}_Dr20_long.csv"
    points = np.array([[float(row["sa_t1_g"]), float(row["peak_storey_drift_pct"])] for row in rows(table)])
    records, capacities = np.array([row["record"] for row in rows(table)]), []
    for record in np.unique(records):
        curve = np.r_[[[0, 0]], points[records == record]]
        (x0, y0), (x1, y1) = next(curve[i : i + 2] for i in range(len(curve)) if curve[i + 1, 1] >= 2)
        capacities.append(x0 + (x1 - x0) * (2 - y0) / (y1 - y0))
    beta, _, median = stats.lognorm.fit(capacities, floc=0)
    assert numbers(fragilis.fit(table, limits=[0.02]))[0] == pytest.approx([median, beta], rel=1e-3)
    line = sm.OLS(np.log(points[:, 1] / 2), sm.add_constant(np.log(points[:, 0]))).fit()
    (a, b), cloud = line.params, fragilis.fit(table, limits="2%", method="cloud")
    assert numbers(cloud)[0] == pytest.approx([np.exp(-a / b), np.sqrt(line.scale) / b], rel=1e-3)
    assert "only the strong are left" in cloud["warnings"][0]


def test_a_table_of_storey_drifts_with_unconverged_rows(data):
    table = data / "ida-6storey-p695" / "IDA_results.csv"
    columns = {"edp": "MaxDrift_X", "record": "EQRecord_X", "status": "Iffinish"}
    result = fragilis.fit(table, limits=[0.02], method="stripes", columns=columns)
    done = [row for row in rows(table) if row["Iffinish"] == "True"]
    passed = [float(max(json.loads(row["MaxDrift_X"])) >= 0.02) for row in done]
    a, b = sm.Probit(passed, sm.add_constant(np.log([float(row["IM"]) for row in done]))).fit(disp=False).params
    assert numbers(result)[0] == pytest.approx([np.exp(-a / b), 1 / b], rel=1e-3)
    assert any(f"{220 - len(done)} of 220 analyses did not converge" in said for said in result["warnings"])


def test_laquila(data):
    table = data / "laquila-2009" / "survey_with_sa03.csv"
    result = fragilis.fit(table, columns={"im": "sa03_g_nearest_node"}, imt="SA(0.3)")
    classes = np.array([state["class"] for state in result["states"]])
    for row in rows(data / "laquila-2009" / "authors_fixed_im_fit_sa03.csv"):
        theirs = np.array([[float(row[f"theta_ds{k}_g"]), float(row["beta"])] for k in range(1, 6)])
        assert numbers(result)[classes == row["building_class"]] == pytest.approx(theirs, rel=0.01)
    own = [row for row in rows(table) if row["building_class"] == "C1-MH"]
    x = np.log([[float(row["sa03_g_nearest_node"])] for row in own])
    model = OrderedModel(np.array([int(row["damage_state"]) for row in own]), x)
    best = model.fit(method="bfgs", gtol=1e-8, maxiter=500, disp=False).params
    expected = np.c_[np.exp(model.transform_threshold_params(best)[1:-1] / best[0]), [1 / best[0]] * 5]
    assert numbers(result)[classes == "C1-MH"] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("encoding", ["cp1254", "utf-16", "utf-8-sig"])
def test_turkish_tables(fit, encoding):
    found = fit("Göçme sonuçları\r\nŞiddet (g);ANALİZ SAYISI;Aşılma\r\n0,95;44;1\r\n\r\n2,40;44;21\r\n", encoding)
    assert numbers(found) == pytest.approx(numbers(fit(STRIPES)))
    found = fit("Kapasite;Sansürlü\n0,5;hayır\n0,7;YANLIŞ\n0,9;\n1,2;Evet\n", encoding)
    assert numbers(found) == pytest.approx(numbers(fit("capacity,censored\n0.5,0\n0.7,0\n0.9,0\n1.2,1\n")))


def test_a_workbook(fit, tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    for row in (["Frame A"], ["PGA", "Analyses", "Exceedances"], [0.95, 44, 1], [2.4, 44, 21]):
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    result = fragilis.fit(tmp_path / "t.xlsx")
    assert (result["imt"], numbers(result)) == ("PGA", pytest.approx(numbers(fit(STRIPES))))


def test_units_in_headings(fit):
    result = fit("SA(0.3) (cm/s2),analyses,exceedances\n931.632,44,1\n2353.596,44,21\n")
    assert (result["imt"], numbers(result)) == ("SA(0.3)", pytest.approx(numbers(fit(STRIPES)), rel=1e-5))
    assert fit(STRIPES.replace("im", "pgv_cm_s"))["unit"] == "cm/s"
    assert fit(STRIPES)["unit"] is None
    for heading in ("edp (%)", "drift_pct", "Drift %"):
        found = fit(PERCENT.replace("edp", heading), limits="1%")
        assert numbers(found) == pytest.approx(numbers(fit(CLOUD, limits=[0.01])))


def test_ida_curves_with_origins_flatlines_and_collapses(fit):
    logs = np.log([1.5, 1.75, 1.25])
    assert numbers(fit(IDA + "a,0,0\n", limits=[0.02]))[0] == pytest.approx([np.exp(logs.mean()), logs.std()])
    logs = np.log([1.5, 1.75, 1.25, 1])
    assert numbers(fit(IDA + "d,1,0.01\nd,1,0.2\n", limits=[0.02]))[0] == pytest.approx(
        [np.exp(logs.mean()), logs.std()]
    )
    result = fit(IDA + "a,3,inf\nb,3,0.04\nb,4,Collapse\nc,4,0.05\nc,5,inf\n", limits={"heavy": 0.02})
    mean, deviation = stats.norm.fit(stats.CensoredData(interval=np.log([[2, 3], [3, 4], [4, 5]])))
    assert [state["name"] for state in result["states"]] == ["heavy", "collapse"]
    assert numbers(result)[1] == pytest.approx([np.exp(mean), deviation], rel=1e-3)
    assert "stop short" in " ".join(fit(IDA + "d,0.5,0.002\nd,1,0.004\n", limits=[0.02])["warnings"])


def test_counted_buildings_and_repeated_levels_add_up(fit):
    counted = "im,damage_state,count\n0.1,0,2\n0.1,1,1\n0.1,2,0\n0.3,0,1\n0.3,1,1\n0.3,2,1\n0.6,1,1\n0.6,2,2\n"
    assert numbers(fit(counted)) == pytest.approx(numbers(fit(SURVEY)))
    assert numbers(fit(STRIPES.replace("44,21", "40,20\n2.4,4,1"))) == pytest.approx(numbers(fit(STRIPES)))


def test_an_experts_matrix_becomes_curves_and_then_part_of_a_hybrid(fit, tmp_path):
    """The matrix holds, in whole percent, the shares of medians of 0.2 and 0.4 g with a β of 0.6."""
    matrix = {0.1: (88, 11, 1), 0.2: (50, 38, 12), 0.4: (12, 38, 50)}
    lines = [f"{im},{state},{share}" for im, shares in matrix.items() for state, share in enumerate(shares)]
    table = tmp_path / "curves.csv"
    found = fit("\n".join(["im,damage_state,number", *lines]), imt="PGA", building_class="experts", out=table)
    assert [[s["median"], s["beta"]] for s in found["states"]] == [
        pytest.approx([m, 0.6], rel=0.03) for m in (0.2, 0.4)
    ]
    write(table, table.read_text(encoding="utf-8") + "analysed,PGA,DS1,0.4,0.3\nanalysed,PGA,DS2,4,0.3\n")
    (hybrid,) = fragilis.convert(table, weights=[0.3, 0.7], at=[0.4])["classes"]
    expected = {"DS1": 0.3 * 0.88 + 0.7 * 0.5, "DS2": 0.3 * 0.5}
    assert hybrid["matrix"][0]["exceedance"] == pytest.approx(expected, abs=0.005)


def test_states_are_put_in_order_and_classes_kept_apart(fit):
    text = "class,state,im,analyses,exceedances\nA,bad,1,40,2\nA,bad,2,40,15\nA,mild,1,40,9\nA,mild,2,40,33\n"
    text += "B,bad,0.95,44,1\nB,bad,2.40,44,21\n"
    result = fit(text)
    assert [(s["class"], s["name"]) for s in result["states"]] == [("A", "mild"), ("A", "bad"), ("B", "bad")]
    assert fit(text.replace("state", "Damage state")) == result
    assert result["states"][0]["beta"] == result["states"][1]["beta"]
    assert len({state["beta"] for state in fit(text, shared_beta=False)["states"]}) == 3
    assert numbers(fit(text, building_class="B")) == pytest.approx(numbers(fit(STRIPES)))


def test_added_dispersion_is_shown_beside_the_fitted(fit, tmp_path):
    (state,) = fit(STRIPES, modelling_beta=0.3, capacity_beta=0.4, out=tmp_path / "f.csv")["states"]
    assert (state["fitted_beta"], state["beta"]) == pytest.approx((0.477, np.hypot(0.477, 0.5)), abs=5e-4)
    assert float(rows(tmp_path / "f.csv")[0]["beta"]) == pytest.approx(state["beta"])
    assert "Total beta" in command("fit", tmp_path / "t.csv", "--modelling-beta", "0.3")[1]


@pytest.mark.parametrize(
    ("text", "limits", "words"),
    [
        ("im,analyses,exceedances\n1,20,0\n2,20,20\n", (), "jumps from none at 1 to all at 2"),
        ("im,analyses,exceedances\n1,20,0\n2,20,0\n", (), "no analysis reached"),
        ("im,analyses,exceedances\n1,20,15\n2,20,5\n", (), "falls"),
        ("im,analyses,exceedances\n1,20,8\n", (), "only at 1"),
        ("im,damage_state\n1,0\n2,0\n", (), "no building reached"),
        ("capacity\n1\n2\n", (), "Only 2 records"),
        (IDA, [0.09], "0 of 3 reached it"),
    ],
)
def test_data_that_decide_nothing_give_null(fit, tmp_path, text, limits, words):
    result = fit(text, limits=limits, out=tmp_path / "f.csv", plot=tmp_path / "f.html")
    assert [(state["median"], state["beta"], state["beta_interval"]) for state in result["states"]] == [(None,) * 3]
    assert words in " ".join(result["warnings"])
    assert "has empty rows" in " ".join(result["warnings"])


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("im,analyses,exceedances\n1,20,8\n2,20,12\n", {}, "poorly: its β may be anything"),
        ("capacity,censord\n1,0\n2,0\n3,1\n", {}, "If it means censored"),
        (STRIPES + "2.4,44,9\n", {}, "line 4: this level stands more than once"),
        ("capacity,way\n1,x\n2,x\n3,y\n4,y\n", {}, "its x, y are fitted as one"),
        (CLOUD, {"limits": [1, 2]}, "If they are percentages"),
        (CLOUD + "1.4,99\n", {"limits": [0.01]}, "line 8, are over 30%"),
        ("state,capacity\na,0.9\na,1\na,1.1\nb,0.5\nb,1.2\nb,3\n", {}, "cross"),
    ],
)
def test_doubts_are_said(fit, text, options, words):
    assert words in " ".join(fit(text, **options)["warnings"])


def test_states_that_are_all_vague_share_one_warning(fit):
    lines = [f"{state},{factor * capacity}" for factor, state in enumerate("abc", start=1) for capacity in (1, 2, 5)]
    result = fit("\n".join(["state,capacity", *lines]))
    (said,) = [warning for warning in result["warnings"] if "The data determine" in warning]
    assert said.startswith("The data determine 3 states poorly")
    for state in result["states"]:
        assert "'{}', β {:#.2g} to {:#.2g}".format(state["name"], *state["beta_interval"]) in said


def test_a_class_that_looks_like_a_comment_is_read_back(fit, tmp_path):
    fit(STRIPES, building_class="#3", imt="PGA", out=tmp_path / "f.csv")
    assert [found["name"] for found in fragilis.convert(tmp_path / "f.csv")["classes"]] == ["#3"]


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (STRIPES + "3,44,45\n", "", "line 4, column exceedances: 45 is more exceedances"),
        (STRIPES + "0,44,0\n", "", "line 4, column im: 0 is not positive"),
        (STRIPES + "3,44,0.9\n", "", "line 4, column exceedances: 0.9 is not a whole"),
        (STRIPES + "3,0,0\n", "", "line 4, column analyses"),
        (STRIPES + "nan,44,0\n", "", "line 4, column im: 'nan' is not a number"),
        (STRIPES, "--limits 0.01", "apply to a column edp"),
        (STRIPES, "--method clod", "Did you mean 'cloud'"),
        (STRIPES, "--method tuzun", "needs the columns 'im,edp'"),
        (STRIPES, "--modelling-beta 30", "modelling-beta"),
        (STRIPES, "--columns im=pga", "no column is headed 'pga'"),
        (STRIPES, "--columns iml=im", "Did you mean 'im"),
        (STRIPES, "--out f.xml", "end 'f.xml' in .csv"),
        (STRIPES, "--out t.csv --force", "is the input itself"),
        (STRIPES.replace("im", "PGA"), "--imt PGV", "is PGA here, and PGV elsewhere"),
        (STRIPES.replace("im", "sa_t1_g"), "--imt PGA", "does not hold PGA"),
        (STRIPES.replace("im", "im (m)"), "--imt PGV", "Give velocities in cm/s"),
        ("im,analyses,exceedances\n300,9,1\n600,9,5\n", "--imt PGA", "line 2, column im: 300 cannot be in g"),
        ("PGA,PGV,edp\n1,2,0.01\n", "--limits 0.01", "'PGA' and 'PGV' both give im"),
        ("im,edp,damage_state\n1,0.01,1\n", "", "Choose with --method"),
        ("a,b\n1,2\n", "", "--columns"),
        (PERCENT, "--limits 0.01,0.02", "line 2, column edp: 0.2 looks like a percentage"),
        (PERCENT.replace("edp", "edp (%)"), "--limits 1,2", "Write 0.02 or 2%"),
        (CLOUD, "", "--limits"),
        (CLOUD, "--limits 0.02,0.01", "greater than the one before"),
        (CLOUD, "--limits 0,01", "'0' is not a positive number"),
        (CLOUD, "--limits a=0.01,a=0.02", "stands twice"),
        (CLOUD, "--limits 0.01 --method ida", "column 'record'"),
        (CLOUD, "--limits 0.01 --same-records", "for counts"),
        (CLOUD + "2,\n", "--limits 0.01", "line 8, column edp: an empty cell gives no demand"),
        (CLOUD + "2,-0.02\n", "--limits 0.01", "line 8, column edp: -0.02 is not positive"),
        (IDA + "a,1,0.012\n", "--limits 0.02", "line 8, column im: 1 stands twice"),
        ("capacity,censored\n1,maybe\n", "", "line 2, column censored: maybe is neither"),
        (SURVEY + "0.5,99\n", "", "line 11, column damage_state"),
        ("class,capacity\nA,1\na,2\n", "", "line 3, column class: 'a' is also spelt 'A'"),
        ("class,capacity\nRC,1\n", "--class rc", "Did you mean 'RC'"),
    ],
)
def test_bad_input(tmp_path, monkeypatch, text, options, words):
    monkeypatch.chdir(tmp_path)
    code, out, err = command("fit", write(tmp_path / "t.csv", text), *options.split())
    assert (code, out) == (2, "")
    assert words in err


def test_nothing_is_overwritten_or_half_written(fit, tmp_path):
    page = write(tmp_path / "f.html", "mine")
    with pytest.raises(fragilis.InputError, match="--force"):
        fit(STRIPES, out=tmp_path / "f.csv", plot=page)
    assert (page.read_text(encoding="utf-8"), (tmp_path / "f.csv").exists()) == ("mine", False)


def test_users_text_stays_text(fit, tmp_path, opened):
    name = "</script><img src=x onerror=alert(1)>"
    fit(CLOUD, limits={name: 0.01}, building_class="=1+1", out=tmp_path / "f.csv", plot=tmp_path / "f.html")
    assert rows(tmp_path / "f.csv")[0]["class"] == "'=1+1"
    assert opened(tmp_path / "f.html").locator(".legendtext").first.text_content() == name


def test_a_fit_needs_no_compiler(tmp_path):
    script = f"import sys, fragilis; fragilis.fit({str(write(tmp_path / 't.csv', STRIPES))!r}); print(*sys.modules)"
    assert {"numba", "scipy.stats"}.isdisjoint(
        subprocess.check_output([sys.executable, "-c", script], text=True).split()
    )


@pytest.mark.parametrize("method", ["stripes", "cloud", "tuzun", "ida"])
def test_a_finished_analysis_may_have_no_demand(tmp_path, method):
    """A plastic measure is zero before yield, and a study's own table was refused for it."""
    yields = np.geomspace(0.15, 0.6, 12)
    lines = [f"{i},{im},{max(im - first, 0)}" for i, first in enumerate(yields) for im in np.arange(1, 12) / 10]
    with pytest.raises(fragilis.InputError, match="A true zero counts where"):
        fragilis.fit(write(tmp_path / "bare.csv", "\n".join(["record,im,edp", *lines])), limits=[0.2], method=method)
    path = write(tmp_path / "told.csv", "\n".join(["record,im,edp,status", *(f"{line},finished" for line in lines)]))
    found = fragilis.fit(path, limits=[0.2], method=method, plot=tmp_path / "fit.html")
    assert found["states"][0]["median"] == pytest.approx(stats.gmean(yields + 0.2), rel=0.1)
