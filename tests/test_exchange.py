"""Fragility formats, and the command `convert`."""

import json
import math
import re
import subprocess
import sys

import numpy as np
import openpyxl
import pytest
from helpers import G, command, rows, write
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import lognorm

import fragilis
from fragilis.files.output import csv_text
from fragilis.fragility.exchange import results
from fragilis.fragility.exchange.reader import read_fragility
from fragilis.study.results import FORMAT_VERSION

HEAD = "class,imt,state,median,beta\n"
TABLE = HEAD + "Şişli,PGA,slight,0.2,0.6\nŞişli,PGA,complete,0.5,0.6\nB,PGA,slight,0.6,0.4\nB,PGA,complete,1.5,0.4\n"
PELICUN = "ID,Incomplete,Demand-Type,Demand-Unit,Demand-Offset,Demand-Directional,LS1-Family,LS1-Theta_0,LS1-Theta_1,LS1-DamageStateWeights\n"
CONTINUOUS = '<fragilityFunction id="A" format="continuous" shape="logncdf">\n<imls imt="PGA" minIML="0.1" maxIML="1" noDamageLimit="0.1"/>\n<params ls="a" mean="0.598609" stddev="0.394051"/></fragilityFunction>'
DISCRETE = '<fragilityFunction id="A" format="discrete">\n<imls imt="PGA" noDamageLimit="0.1">0.2 0.4 0.6</imls>\n<poes ls="a">0.2 0.5 0.8</poes></fragilityFunction>'
IM = np.geomspace(1e-3, 30, 3000)


def nrml(functions):
    return f'<nrml xmlns="http://openquake.org/xmlns/nrml/0.5"><fragilityModel id="m" assetCategory="buildings" lossCategory="structural"><description>d</description><limitStates>a</limitStates>\n{functions}</fragilityModel></nrml>'


def study(*medians, version=1):
    states = [{"name": f"s{i}", "median": m, "beta": m and 0.4} for i, m in enumerate(medians)]
    fragility = {"imt": "SA(0.865)", "states": states}
    return json.dumps(
        {"format_version": version, "building": {"name": "F"}, "fragility": fragility, "warnings": ["Few."]}
    )


def cdf(im, median, beta):
    return lognorm.cdf(im, beta, scale=median)


def said(result, words):
    return any(words in warning for warning in result["warnings"])


def only(path):
    (found,) = read_fragility(path).classes.values()
    return found


@pytest.fixture
def file(tmp_path):
    return lambda text, encoding="utf-8": write(tmp_path / "given", text, encoding)


@pytest.fixture
def xml(tmp_path):
    return tmp_path / "out.xml"


@pytest.fixture
def csv(tmp_path):
    return tmp_path / "out.csv"


def test_nrml_holds_arithmetic_moments(file, xml):
    fragilis.convert(file(HEAD + "A,PGA,a,0.5,0.6"), xml)
    mean, deviation = re.search(r'mean="(.*?)" stddev="(.*?)"', xml.read_text(encoding="utf-8")).groups()
    assert (float(mean), float(deviation)) == pytest.approx((lognorm.mean(0.6, scale=0.5), lognorm.std(0.6, scale=0.5)))
    found = only(file(nrml(CONTINUOUS)))
    assert (*found.medians, *found.betas) == pytest.approx((0.5, 0.6), rel=1e-5)


@pytest.mark.parametrize(("limit", "acts_as"), [(0.05, [0.1, 0.1, 0.2, 1]), (0.1, [0, 0, 0.2, 1]), (0.2, [0, 0, 0, 1])])
def test_the_intensity_is_clamped_before_the_no_damage_limit(file, limit, acts_as):
    result = fragilis.convert(file(nrml(CONTINUOUS.replace('Limit="0.1', f'Limit="{limit}'))), at=[0, 0.1, 0.2, 5])
    found = [row["exceedance"]["a"] for row in result["classes"][0]["matrix"]]
    assert found == pytest.approx(cdf(acts_as, 0.5, 0.6), rel=1e-4)
    assert said(result, "damage without shaking") == (limit == 0.05)


def test_a_discrete_curve_ramps_up_and_ends_flat(file):
    assert only(file(nrml(DISCRETE))).exceedance([0, 0.1, 0.15, 0.3, 9])[0] == pytest.approx([0, 0, 0.1, 0.35, 0.8])


def test_lost_limits_are_named_and_our_own_are_not(file, csv, xml):
    assert said(fragilis.convert(file(nrml(CONTINUOUS)), csv), "no minIML, maxIML or noDamageLimit")
    fragilis.convert(csv, xml)
    assert fragilis.convert(xml, csv, force=True)["warnings"] == []


def test_crossing_curves_give_no_negative_share(file, xml):
    path = file(HEAD + "A,PGA,a,0.3,0.3\nA,PGA,b,0.4,0.8")
    worst = cdf(0.15, 0.4, 0.8)
    assert only(path).shares(0.15) == pytest.approx([1 - worst, 0, worst])
    assert only(path).shares(np.ones((4, 5))).shape == (3, 4, 5)
    assert said(fragilis.convert(path, xml), "OpenQuake leaves crossed curves")
    fragilis.convert(path, xml, to="nrml-discrete", force=True)
    assert (np.diff(only(xml).probabilities, axis=0) <= 0).all()


@given(
    curves=st.lists(st.tuples(st.floats(0.02, 5), st.floats(0.05, 1.5)), min_size=1, max_size=5).map(sorted),
    imt=st.sampled_from(["PGA", "PGV", "SA(0.3)", "SA(0.0125)", "SA(1.0)"]),
    to=st.sampled_from(["table", "nrml", "nrml-discrete", "pelicun"]),
)
def test_every_format_keeps_the_probabilities(tmp_path, curves, imt, to):
    source = write(tmp_path / "in.csv", HEAD + "".join(f"A,{imt},s{i},{m},{b}\n" for i, (m, b) in enumerate(curves)))
    out = tmp_path / ("out.xml" if "nrml" in to else "out.csv")
    fragilis.convert(source, out, to=to, force=True)
    found, each = only(out), np.array([cdf(IM, *curve) for curve in curves])
    assert found.imt == imt
    np.testing.assert_allclose(found.exceedance(IM), [each[i:].max(axis=0) for i in range(len(each))], 1e-3, 1e-8)
    assert found.shares(IM).min() >= 0
    np.testing.assert_allclose(found.shares(IM).sum(axis=0), 1)


AWKWARD = [
    "=1+1",
    "'=1",
    "#3",
    "'#3",
    "-",
    "a b",
    "a_b",
    "a#b",
    "Şişli",
    "Sisli",
    '<&">',
    "1,5",
    "MG",
    "NA",
    "日本",
    "a;b",
]


@given(st.lists(st.sampled_from(AWKWARD), min_size=1, unique=True), st.sampled_from(["table", "nrml", "pelicun"]))
def test_names_survive_or_are_changed_openly(tmp_path, names, to):
    cells = [[f"'{x}" if x[0] in "#'" else x, "PGA", "ağır, çok", 0.1 * (i + 1), 0.5] for i, x in enumerate(names)]
    source = write(tmp_path / "in.csv", csv_text(HEAD.strip().split(","), cells))
    out = tmp_path / ("out.xml" if to == "nrml" else "out.csv")
    result = fragilis.convert(source, out, to=to, force=True)
    changes, classes = result["renamed"]["classes"], read_fragility(out).classes
    assert list(classes) == [changes.get(name, name) for name in names]
    assert [found.medians[0] for found in classes.values()] == pytest.approx([row[3] for row in cells])
    assert all(said(result, f"'{old}' is written as '{new}'") for old, new in changes.items())
    assert not {"a_b", "Sisli"} & set(changes) and not (to == "table" and changes)
    assert to == "nrml" or not any(next(iter(row.values()))[0] in "=+-@#" for row in rows(out))


def test_a_class_that_looks_like_a_comment_does_not_vanish(file):
    assert "#3" in read_fragility(file(TABLE + "#3,PGA,slight,0.2,0.6")).classes
    assert said(fragilis.convert(file(TABLE + "#old,PGA,slight,0.2,0.6")), "(line 6)")
    assert not fragilis.convert(file("# Fitted in 2020, by us\n" + TABLE))["warnings"]


def test_a_table_of_lognormal_values_gives_back_its_parameters(file, csv):
    levels = [0.1, 0.2, 0.4, 0.8, 1.6]
    text = DISCRETE.replace("0.2 0.4 0.6", " ".join(map(str, levels)))
    result = fragilis.convert(file(nrml(text.replace("0.2 0.5 0.8", " ".join(map(str, cdf(levels, 0.5, 0.6)))))), csv)
    (state,), im = result["classes"][0]["states"], np.linspace(0.1, 1.6, 999)
    assert (state["median"], state["beta"]) == pytest.approx((0.5, 0.6), rel=1e-6)
    between = np.abs(np.interp(im, levels, cdf(levels, 0.5, 0.6)) - cdf(im, 0.5, 0.6)).max()
    assert state["misfit"] == pytest.approx(between, rel=0.02)
    assert said(result, "closest lognormal") and said(result, "beyond 1.6 g")


@pytest.mark.parametrize("poes", ["0 0 0", "0 1 1", "0 0.5 1", "0.8 0.5 0.2", "0.3 0.3 0.3"])
def test_no_lognormal_is_made_up(file, csv, poes):
    with pytest.raises(fragilis.InputError, match="determine no lognormal"):
        fragilis.convert(path := file(nrml(DISCRETE.replace("0.2 0.5 0.8", poes))), csv)
    assert fragilis.convert(path)["classes"][0]["states"][0]["median"] is None


def test_a_mixture_is_exact_in_discrete_form_and_says_its_misfit_otherwise(file, xml, csv):
    exact = 0.75 * cdf(IM, 0.5, 0.6) + 0.25 * cdf(IM, 1.5, 0.4)
    result = fragilis.convert(file(TABLE), xml, classes=["B", "Şişli"], weights=[10, 30], name="village")
    assert only(xml).name == "village" and said(result, "25.0% 'B', 75.0% 'Şişli'")
    np.testing.assert_allclose(only(xml).exceedance(IM)[1], exact, 1e-3, 1e-8)
    state = fragilis.convert(file(TABLE), csv, weights=[0.75, 0.25])["classes"][0]["states"][1]
    median, beta = state["median"], state["beta"]
    assert state["misfit"] == pytest.approx(np.abs(cdf(IM, median, beta) - exact).max(), rel=0.01)
    nearby = [(1, 1), (1.01, 1), (0.99, 1), (1, 1.01), (1, 0.99)]
    assert np.argmin([((cdf(IM, a * median, b * beta) - exact) ** 2).sum() for a, b in nearby]) == 0


def test_sa_to_sd_and_back(file, csv, xml):
    fragilis.convert(file(HEAD + "A,SA(0.5),a,0.4,0.6"), csv, imt="SD")
    found = only(csv)
    assert (found.imt, found.unit, found.betas) == ("SD(0.5)", "m", (0.6,))
    assert found.medians[0] == pytest.approx(0.4 * G * 0.25 / (4 * math.pi**2))
    fragilis.convert(csv, xml, imt="SA")
    assert only(xml).medians[0] == pytest.approx(0.4)
    result = fragilis.convert(file(nrml(DISCRETE.replace("PGA", "SA(1.0)"))), imt="SD", at=[0.15 * G / 4 / math.pi**2])
    assert result["classes"][0]["matrix"][0]["shares"] == pytest.approx({"none": 0.9, "a": 0.1})


def test_cav_is_in_g_seconds_for_openquake(file, xml):
    fragilis.convert(file(HEAD + f"A,CAV,a,{0.5 * G},0.6"), xml)
    assert 'mean="0.59860' in xml.read_text(encoding="utf-8")
    assert only(xml).medians[0] == pytest.approx(0.5 * G)


def test_a_matrix_printed_and_as_json_and_csv(file, csv):
    code, out, _ = command("convert", file(TABLE), "--class", "Şişli", "--at", "0,0.5", "--out", csv)
    assert code == 0 and "PGA (g)" in out and re.search(r"0\.5 +6\.3% +44% +50%", out)
    slight = cdf(0.5, 0.2, 0.6)
    assert [float(row["share"]) for row in rows(csv)] == pytest.approx([1, 0, 0, 1 - slight, slight - 0.5, 0.5])
    row = json.loads(command("convert", file(TABLE), "--at", "0.5", "--json")[1])["classes"][0]["matrix"][0]
    assert row["exceedance"] == pytest.approx({"slight": slight, "complete": 0.5})


def test_a_studys_results(file):
    assert results.NEWEST_VERSION == FORMAT_VERSION
    read = read_fragility(file(study(0.2, None, 1)))
    found = read.classes["F"]
    assert (found.imt, found.states, found.medians, found.undetermined) == (
        "SA(0.865)",
        ("s0", "s2"),
        (0.2, 1),
        ("s1",),
    )
    assert read.warnings[0] == "The study warned: Few." and "counted under 's0'" in read.warnings[1]


def test_pelicuns_rows_are_carried_over_or_named(file, csv, xml):
    lines = [
        "sa,0,Peak Spectral Acceleration|0.30,mps2,0,0,lognormal,4.903325,0.4,0.9 | 0.1",
        "pgv,0,Peak Ground Velocity,inps,0,1,lognormal,10,0.4,",
        "drift,0,Peak Interstory Drift Ratio,unitless,1,1,lognormal,0.02,0.4,",
        "half,1,Peak Ground Acceleration,g,0,1,lognormal,,0.4,",
        "normal,0,Peak Ground Acceleration,g,0,1,normal,0.5,0.4,",
        "wind,0,Peak Gust Wind Speed,mph,0,1,lognormal,90,0.2,",
        "no.period,0,Peak Spectral Acceleration,g,0,1,lognormal,0.5,0.4,",
    ]
    path = file(PELICUN + "\n".join(lines))
    result = fragilis.convert(path, xml)
    assert [x["name"] for x in result["left_out"]] == ["half", "normal", "wind", "no.period", "drift"]
    assert all(said(result, f"'{x['name']}'") for x in result["left_out"])
    assert said(result, "1.2 times") and said(result, "DamageStateWeights") and said(result, "Demand-Offset")
    assert {x.imt: x.medians[0] for x in read_fragility(xml).classes.values()} == pytest.approx(
        {"SA(0.3)": 0.5, "PGV": 25.4}
    )
    fragilis.convert(path, csv, to="pelicun")
    assert csv.read_text(encoding="utf-8").split("\n")[1:4:2] == [
        lines[0].replace("mps2", "g").replace("4.903325", "0.5"),
        lines[2],
    ]
    assert not read_fragility(path, ["pgv"]).warnings
    with pytest.raises(fragilis.InputError, match="function of Peak Interstory"):
        _ = read_fragility(path).classes["drift"].measure


def test_every_published_file_loads(shared):
    files = (shared / "data" / "openquake").rglob("*fragility*.xml")
    assert sum(len(read_fragility(x).classes) for x in files) == 32
    hazus = read_fragility(shared / "data" / "fragility" / "pelicun-format" / "hazus_v6.1_fragility.csv")
    assert (len(hazus.classes), hazus.classes["LF.C1.L.LC"].medians) == (323, (0.12, 0.15, 0.27, 0.45))


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TABLE.replace(",", ";").replace(".", ",").replace("\n", "\r\n"), "cp1254"),
        ("Kırılganlık\n\n" + TABLE.replace(HEAD, HEAD.upper()).replace(",", "\t").replace("PGA", "pga"), "utf-16"),
        (re.sub(r"(\d\.\d),", r"\1e2,", TABLE).replace("median", "median (%g)"), "utf-8-sig"),
        (re.sub(r"(\d\.\d),", r"\1e3,mg,", TABLE).replace("median", "median,unit"), "utf-8"),
    ],
)
def test_tables_as_people_save_them(file, text, encoding):
    classes = read_fragility(file(text, encoding)).classes
    assert list(classes) == ["Şişli", "B"]
    assert [x for c in classes.values() for x in (*c.medians, *c.betas)] == pytest.approx(
        [0.2, 0.5, 0.6, 0.6, 0.6, 1.5, 0.4, 0.4]
    )


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (HEAD.strip().split(","), [1975, "PGA", "a", 0.3, 0.5]):
        book.active.append(row)
    book.save(tmp_path / "f.xlsx")
    assert read_fragility(tmp_path / "f.xlsx").classes["1975"].medians == (0.3,)


@pytest.mark.parametrize(
    ("declared", "saved"), [("utf-8", "cp1254"), ("utf-8", "utf-16"), ("iso-8859-9", "iso-8859-9")]
)
def test_xml_in_any_encoding(file, declared, saved):
    text = f'<?xml version="1.0" encoding="{declared}"?>' + nrml(DISCRETE.replace('"A"', '"Şişli"'))
    assert only(file(text, saved)).name == "Şişli"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<!DOCTYPE nrml [<!ENTITY x "A">]>' + nrml(DISCRETE.replace('"A"', '"&x;"')), "line 1: DTDs and entities"),
        ('\n<?xml version="1.0"?><!DOCTYPE nrml SYSTEM "local.dtd">' + nrml(DISCRETE), "DTDs and entities"),
        (nrml(DISCRETE)[:-9], "line 4: not well-formed"),
        (nrml(DISCRETE).replace("0.5", "0.4", 1), "NRML 0.4"),
        (nrml(DISCRETE + DISCRETE), "line 4: the id 'A' stands twice"),
        (nrml(DISCRETE.replace("0.5 0.8", "50 80")), "line 4: a probability is 80"),
        (nrml(DISCRETE.replace("0.5 0.8", "0.5")), "line 4: 2 probabilities for 3"),
        (nrml(DISCRETE.replace("0.4 0.6", "0.6 0.4")), "line 3: give two or more"),
        (nrml(DISCRETE.replace("0.5", "0,5")), "line 4, poes: '0,5'"),
        (nrml(DISCRETE.replace('ls="a"', 'ls="b"')), "line 2: give one <poes> for each of a"),
        (nrml(DISCRETE.replace("noDamage", "nodamage")), "Did you mean 'noDamageLimit'"),
        (nrml(CONTINUOUS.replace("0.394051", "nan")), "line 4, stddev"),
        (nrml(CONTINUOUS.replace("0.394051", "1e300")), "line 4: the median"),
        (nrml(""), "no class can be used"),
        (study(0.2, version=2), "version 2, .* Upgrade"),
        (study(None, None), "determined no curve"),
        (study("0.2"), r"states\[0\].median: this must be a number"),
        (study(math.nan), r"states\[0\]: the median is nan"),
        (study(0.2)[:-1], "line 1: not valid JSON"),
        (HEAD + "A,PGA,a,-1.2,0.6", "line 2: the median is -1.2"),
        (HEAD + "A,PGA,a,0.2,60", "line 2: β is 60"),
        (HEAD + "A,PGA,a,,0.6", "line 2, column median: the cell is empty"),
        (HEAD + "A,SA(T1),a,0.2,0.6", "line 2, column imt"),
        (HEAD + "A,PGA,none,0.2,0.6", "line 2: a state is named 'none'"),
        (HEAD + "A,PGA,complete,0.9,0.6\nA,PGA,slight,0.2,0.6", "line 3: .* from the lightest"),
        (HEAD + "A,PGA,a,0.2,0.6\nA,PGV,b,20,0.6", "line 3: .* one intensity measure"),
        (HEAD + "A,PGA,a,0.2,0.6\nA,PGA,a,0.3,0.6", "line 3: the state 'a' stands twice"),
        (TABLE.replace("median", "median (cm)"), "line 2: the median is said to be in cm"),
        ("Medians in m/s2\n" + TABLE, "speaks of m/s2"),
        ("Medians in cm\n" + HEAD + "A,SD(1.0),a,1.5,0.6", "speaks of cm"),
        (PELICUN + "A,0,Peak Ground Acceleration,,0,1,lognormal,5,0.4", "line 2, column Demand-Unit"),
        (PELICUN + "A,0,Peak Ground Acceleration,g,0,1,lognormal,x,0.4", "line 2, column LS1-Theta_0"),
        ("im,annual_rate\n0.1,0.01", "no fragility was found"),
    ],
)
def test_bad_files(file, text, message):
    with pytest.raises(fragilis.InputError, match=f"given.*{message}"):
        read_fragility(file(text))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--class Sişli", "Did you mean 'Şişli'"),
        ("--class B --class SD --weights 1,1", "one intensity measure"),
        ("--class B --class one --weights 1,1", "one list of states"),
        ("--class B --weights 1,1", "each of the 1 classes"),
        ("--class B --class Şişli --weights 2,-1", "0 or more"),
        ("--class B --imt SD", "only SA and SD"),
        ("--class SD --out x.xml", "--imt SA"),
        ("--class B --class one --out x.xml", "one list of states"),
        ("--at 0.1", "one unit"),
        ("--class B --at nan", "0 or more"),
        ("--name X", "one class"),
        ("--out x.csv --to pelican", "Did you mean 'pelicun'"),
        ("--out x.csv --to nrml", "in .xml"),
        ("--out x.csv --to matrix", "--at"),
        ("--to nrml", "--out"),
        ("--out taken.csv", "--force"),
        ("--out x.csv --plot x.jpg", ".html"),
    ],
)
def test_bad_options_write_nothing(file, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    taken = write(tmp_path / "taken.csv", "mine")
    code, out, err = command("convert", file(TABLE + "SD,SD(1),a,0.1,0.5\none,PGA,a,0.1,0.5"), *arguments.split())
    assert (code, out) == (2, "") and message in err
    assert sorted(x.name for x in tmp_path.iterdir()) == ["given", "taken.csv"] and taken.read_bytes() == b"mine"


def test_an_unnamed_measure_or_an_unlikely_unit_is_warned_of(file):
    assert said(fragilis.convert(file(HEAD + "A,,a,0.2,0.6")), "no intensity measure")
    assert said(fragilis.convert(file(HEAD + "A,PGA,a,200,0.6")), "Check its unit")


def test_the_page_keeps_names_as_text(file, tmp_path, opened):
    name, state = "</script><img src=x onerror=alert(1)>", "<a href=x>%{x}</a>"
    fragilis.convert(file(TABLE.replace("slight", state)), weights=[0.5, 0.5], name=name, plot=tmp_path / "p.html")
    page = opened(tmp_path / "p.html")
    assert name in page.inner_text("figcaption") and page.locator("img, svg a").count() == 0
    assert page.locator(".legendtext").all_text_contents() == [state, "complete"]
    assert page.locator(".scatterlayer .trace").count() == 4


def test_help_is_light():
    code = "import sys, fragilis.cli.exchange; sys.exit(bool({'numba', 'scipy'} & set(sys.modules)))"
    subprocess.run([sys.executable, "-c", code], check=True)
