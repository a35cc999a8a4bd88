"""A measure's component and band: in names, through every format, and between curves, hazards and shaking.

The ratios are Boore and Kishida's (2017), at the periods where they table them.
"""

import json
import math
import re
from pathlib import Path

import numpy as np
import pytest
from helpers import command, noise, oscillator_peak, rows, write
from scipy.stats import norm

import fragilis
from fragilis.fragility.exchange.reader import read_fragility
from fragilis.motions.intensity.agreement import component_ratio
from fragilis.motions.intensity.measures import Measure, named_measure, parse_measure
from fragilis.risk.vulnerability import read_vulnerability

LARGER, ROTD100 = 1.117, 1.188 * 1.009  # over the geometric mean, for PGA
SLOPE = 2.5
FOLDER = Path()  # each test works in its own
SHAKEMAP = """<shakemap_grid xmlns="http://earthquake.usgs.gov/eqcenter/shakemap"><grid_specification nlon="2" nlat="1"/>
<grid_field index="1" name="LON" units="dd"/><grid_field index="2" name="LAT" units="dd"/>
<grid_field index="3" name="PGA" units="%g"/><grid_field index="4" name="PSA075" units="%g"/>
<grid_data>29.00 41.0 40 30\n29.02 41.0 40 30</grid_data></shakemap_grid>"""


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def curves(name="curves.csv", median=0.8, **imts):
    lines = (f'{key},"{imt}",collapse,{median},0.4\n' for key, imt in imts.items())
    return write(FOLDER / name, "class,imt,state,median,beta\n" + "".join(lines))


def rate(im):
    return 1e-4 * im**-SLOPE


def closed_form(median):
    return rate(median) * math.exp((SLOPE * 0.4) ** 2 / 2)


def hazard(imt):
    return write(
        FOLDER / "hazard.csv", "imt,im,annual_rate\n" + "".join(f'"{imt}",{x},{rate(x)}\n' for x in (0.05, 0.5, 5))
    )


def openquake(imt):
    poes = ",".join(str(-math.expm1(-rate(x))) for x in (0.05, 0.5, 5))
    text = f"#,,\"investigation_time=1.0, imt='{imt}'\"\nlon,lat,depth,poe-0.05,poe-0.5,poe-5\n29,41,0,{poes}\n"
    return write(FOLDER / "poes.csv", text)


def risk(*files):
    result = fragilis.risk(*files)
    return result["states"][0]["annual_rate"], " ".join(result["warnings"])


def portfolio(fragility, shaking, classes="a", **more):
    town = write(FOLDER / "town.csv", "id,lon,lat,taxonomy\n" + "".join(f"{c},29,41,{c}\n" for c in classes))
    shaking = write(FOLDER / "shaking", shaking) if isinstance(shaking, str) else shaking
    result = fragilis.portfolio(town, "out", shaking=shaking, fragility=fragility, force=True, **more)
    chances = {row["id"]: float(row["p_collapse"] or "nan") for row in rows(FOLDER / "out" / "buildings.csv")}
    return [chances[c] for c in classes], " ".join(result["warnings"])


def chance(im, median=0.8):
    return pytest.approx(norm.cdf(math.log(im / median) / 0.4), rel=2e-3)


@pytest.mark.parametrize(
    ("text", "printed", "component"),
    [
        ("AvgSA(0.6)", "AvgSA(0.6)", None),
        ("Sa_avg3(0.6)", "AvgSA(0.6)", None),
        ("Sa_avg2_RotD50(0.6)", "AvgSA(0.6, 0.2-2T)", "RotD50"),
        ("avgsa(T1; 0.2T to 1.5T)", "AvgSA(0.75, 0.2-1.5T)", None),
        ("AvgSA(0,6 0,2-1,5T)", "AvgSA(0.6, 0.2-1.5T)", None),
        ("AvgSA(0.6, 0.5-2.5T, 2%) geomean", "AvgSA(0.6, 0.5-2.5T, 2%)", "geometric_mean"),
        ("PGA (greater of two horizontal)", "PGA", "larger"),
        ("SA(1.0, RotD100)", "SA(1.0)", "RotD100"),
    ],
)
def test_spellings(text, printed, component):
    measure = parse_measure(text, 0.75)
    assert (str(measure), measure.component) == (printed, component)
    assert named_measure(f"{measure.explicit} {component or ''}", openquake=True) == measure


@pytest.mark.parametrize("text", ["SA(1, 0.2-2T)", "Sa_avg2(1, 0.2-3T)", "AvgSA(1, 2-1T)", "AvgSA(1, 0.2-1.5)", "MMI"])
def test_what_no_record_gives_is_refused(text):
    with pytest.raises(fragilis.InputError, match=re.escape(text)):
        parse_measure(text)


def test_a_chosen_band_is_averaged():
    record = noise(seconds=2.0)
    peaks = [oscillator_peak(record.acceleration, record.dt, period) for period in np.linspace(0.25, 0.4, 7)]
    assert parse_measure("AvgSA(0.5, 0.5-0.8T)").of(record) == pytest.approx(np.exp(np.log(peaks).mean()), rel=0.04)


@pytest.mark.parametrize(
    ("text", "wanted", "ratio"),
    [
        ("PGA geomean", "larger", LARGER),
        ("SA(0.53) arbitrary", "larger", 1.165),
        ("SD(4.59) geomean", "RotD50", 1.042),
        ("SA(3.14) RotD100", "RotD50", 1 / 1.241),
        ("SA(4.36) RotD50", "larger", 1.149),  # the paper's own fit to this pair, which we do not use
        ("PGV RotD50", "RotD100", math.exp(0.2047)),  # its regression for PGV, at magnitude 5.5 and 50 km
        ("PGV geomean", "larger", math.exp(0.1469)),
    ],
)
def test_ratios_between_components(text, wanted, ratio):
    assert component_ratio(parse_measure(text), wanted) == pytest.approx(ratio, rel=0.005)


def test_a_studys_motions_state_the_component():
    plain, named = Measure("PGA"), parse_measure("PGA RotD100")
    found = [
        plain.as_measured(False),
        plain.as_measured(True),
        plain.as_measured(True, "larger"),
        named.as_measured(True),
    ]
    assert [measure.component for measure in found] == ["arbitrary", "geometric_mean", "larger", "RotD100"]
    for arguments in ((False,), (True, "larger")):
        with pytest.raises(fragilis.InputError, match="RotD100"):
            named.as_measured(*arguments)


@pytest.mark.parametrize(
    ("ours", "theirs", "form", "factor", "words"),
    [
        ("PGA geomean", "PGA larger", hazard, LARGER, "multiplied by 0.895"),
        ("PGA RotD100", "PGA geomean", hazard, 1 / ROTD100, "Boore and Kishida"),
        ("PGA geomean", "PGA larger", openquake, LARGER, "multiplied by 0.895"),
        ("PGA larger", "PGA", openquake, 1 / LARGER, "taken as the geometric mean"),
        ("PGA larger", "PGA", hazard, 1, "does not say which component"),
        ("PGA", "PGA RotD100", hazard, 1, "convert --component"),
        ("PGA RotD50", "PGA", openquake, 1, None),
        ("PGA arbitrary", "PGA geomean", hazard, 1, None),
        ("AvgSA(0.6)", "Sa_avg3(0.6)", openquake, 1, None),
        ("AvgSA(0.6)", "AvgSA(0.6, 0.2-3T)", openquake, 1, None),
        ("AvgSA(0.6, 0.2-1.5T)", "AvgSA(0.6)", openquake, 1, None),
        ("AvgSA(0.6)", "AvgSA(0.6)", hazard, 1, None),
        ("AvgSA", "AvgSA", openquake, 1, "which periods"),
        ("AvgSA", "AvgSA", hazard, 1, "which periods"),
    ],
)
def test_a_hazard_is_brought_to_the_curves(ours, theirs, form, factor, words):
    found, said = risk(curves(a=ours), form(theirs))
    assert found == pytest.approx(closed_form(0.8 * factor), rel=2e-3)
    assert words in said if words else not said


@pytest.mark.parametrize(
    ("ours", "theirs", "words"),
    [
        ("AvgSA(0.6)", "AvgSA(0.6)", "0.2 T to 3 T, and the other 0.2 T to 1.5 T"),
        ("AvgSA(0.6)", "Sa_avg2(0.6)", "0.2 T to 2 T"),
        ("AvgSA(0.6)", "AvgSA", "without a period"),
        ("AvgSA", "Sa_avg3(0.6)", "without a period"),
        ("IA larger", "IA", "No relation"),
    ],
)
def test_what_cannot_be_converted_is_refused(ours, theirs, words):
    with pytest.raises(fragilis.InputError, match=words):
        risk(curves(a=ours), openquake(theirs))
    with pytest.raises(fragilis.InputError, match=words):
        portfolio(curves(a=ours), openquake(theirs))
    with pytest.raises(fragilis.InputError, match=words):
        portfolio(curves(a=ours), f"lon,lat,event_id,gmv_{theirs}\n29,41,0,0.4\n")


def test_turkeys_map_is_of_the_geometric_mean():
    levels = write(
        FOLDER / "map.csv", "level,ss,s1,soil\nDD-1,2.2,0.62,ZC\nDD-2,1.2,0.35,\nDD-3,0.45,0.12,\nDD-4,0.28,0.07,\n"
    )
    larger, mean = risk(curves(a="PGA larger"), levels), risk(curves(a="PGA", median=0.8 / LARGER), levels)
    assert larger[0] == pytest.approx(mean[0], rel=1e-4) and "1.117" in larger[1]


def test_a_shakemap_is_of_the_larger_component():
    found, said = portfolio(curves(a="PGA geomean", b="PGA larger", c="PGA", d="PGA RotD100"), SHAKEMAP, "abcd")
    assert found == [chance(0.4 / LARGER), chance(0.4), chance(0.4), chance(0.4 / LARGER * ROTD100)]
    assert "multiplied by 0.895" in said and "convert --component" in said
    found, said = portfolio(curves(a="SA(0.75) larger"), SHAKEMAP)
    assert found == [chance(0.3)] and "component" not in said


@pytest.mark.parametrize(
    ("imt", "shaking", "im"),
    [
        ("PGA geomean", "lon,lat,PGA_RotD100\n29,41,0.4", 0.4 / ROTD100),
        ("PGA geomean", 'lon,lat,"PGA (%g, larger)"\n29,41,40', 0.4 / LARGER),
        ("PGA geomean", "lon,lat,PGA,component\n29,41,0.4,larger", 0.4 / LARGER),
        ("PGA geomean", "# component=larger\nlon,lat,PGA\n29,41,0.4", 0.4 / LARGER),
        ("PGA geomean", "lon,lat,PGA_larger,PGA_geomean\n29,41,0.5,0.4", 0.4),
        ("PGA larger", "lon,lat,event_id,gmv_PGA\n29,41,0,0.4", 0.4 * LARGER),
        ("AvgSA(0.6)", "lon,lat,event_id,gmv_Sa_avg3(0.6),gmv_AvgSA(0.6)\n29,41,0,0.4,0.6", 0.4),
        ("AvgSA(0.6, 0.2-1.5T)", "lon,lat,event_id,gmv_Sa_avg3(0.6),gmv_AvgSA(0.6)\n29,41,0,0.4,0.6", 0.6),
        ("AvgSA(0.6)", "lon,lat,AvgSA(0.6)\n29,41,0.4", 0.4),
        ("AvgSA", "lon,lat,event_id,gmv_AvgSA\n29,41,0,0.4", 0.4),
    ],
)
def test_shaking_is_brought_to_the_curves(imt, shaking, im):
    assert portfolio(curves(a=imt), shaking)[0] == [chance(im)]


def test_a_portfolio_under_hazard_curves_converts_each_class():
    found, _ = portfolio(curves(a="PGA geomean", b="PGA larger"), openquake("PGA larger"), "ab", years=1)
    assert found == pytest.approx([closed_form(0.8 * LARGER), closed_form(0.8)], rel=5e-3)


@pytest.mark.parametrize("to", ["table", "nrml", "nrml-discrete", "pelicun"])
def test_the_definition_survives_each_format(to):
    imts = {"a": "PGA larger", "b": "SA(1.0) RotD100", "c": "PGV arbitrary", "d": "PGA"}
    if to != "pelicun":
        imts |= {"e": "AvgSA(0.6)", "f": "AvgSA(0.6, 0.2-1.5T) RotD50", "g": "Sa_avg2(0.6)", "h": "CAV larger"}
    out = FOLDER / ("o.xml" if "nrml" in to else "o.csv")
    fragilis.convert(curves(**imts), out, to=to)
    back = read_fragility(out).classes
    assert {name: found.measure for name, found in back.items()} == {k: parse_measure(v) for k, v in imts.items()}
    assert [found.exceedance(0.8)[0] for found in back.values()] == pytest.approx([0.5] * len(imts), abs=1e-3)


def test_the_definition_survives_a_vulnerability():
    fragilis.vulnerability(curves(a="AvgSA(0.6) RotD100", b="PGA larger"), "v.xml")
    back = read_vulnerability(FOLDER / "v.xml")
    assert [found.definition for found in back.values()] == ["AvgSA(0.6) RotD100", "PGA larger"]
    assert 'imt="Sa_avg3(0.6)"' in (FOLDER / "v.xml").read_text(encoding="utf-8")
    loss = fragilis.risk("v.xml", hazard("PGA geomean"), building_class="b")["losses"]["annual"]
    assert loss == pytest.approx(closed_form(0.8 / LARGER), rel=0.01)
    with pytest.raises(fragilis.InputError, match="no name for AvgSA"):
        fragilis.vulnerability(curves(a="AvgSA(0.6, 0.5-2T)"), "w.xml")


def test_openquake_is_given_its_own_names_and_the_geometric_mean():
    ours = curves(a="PGA larger", b="AvgSA(0.6)", c="AvgSA(0.6, 0.2-1.5T)", d="AvgSA(0.6, 0.5-2T)")
    assert [found["name"] for found in fragilis.convert(ours, "o.xml")["left_out"]] == ["d"]
    text = (FOLDER / "o.xml").read_text(encoding="utf-8")
    assert re.findall('imt="(.*?)"', text) == ["PGA", "Sa_avg3(0.6)", "AvgSA(0.6)"]
    assert float(re.search('mean="(.*?)"', text)[1]) == pytest.approx(0.8 / LARGER * math.exp(0.4**2 / 2))

    def described(words):
        edited = re.sub("(?s)<description>.*</description>", f"<description>{words}</description>", text)
        return read_fragility(write(FOLDER / "e.xml", edited)).classes["c"].definition

    assert described("Theirs") == "AvgSA(0.6, 0.2-1.5T)"
    assert described("Theirs, with component='RotD50'") == "AvgSA(0.6, 0.2-1.5T) RotD50"
    assert described("Written by fragilis") == "AvgSA(0.6)"  # by the first release


def test_the_component_of_a_fit_and_of_a_study_is_read():
    counts = write(FOLDER / "stripes.csv", "im,n,failures\n0.2,20,1\n0.4,20,8\n0.8,20,18\n")
    write(FOLDER / "fit.json", command("fit", counts, "--imt", "PGA larger", "--json")[1])
    states = [{"name": "collapse", "median": 0.8, "beta": 0.4}]
    fragility = {"imt": "PGA", "component": "larger", "states": states}
    write(FOLDER / "results.json", json.dumps({"format_version": 1, "building": {"name": "F"}, "fragility": fragility}))
    found = fragilis.convert(["fit.json", "results.json"])["classes"]
    assert [(c["imt"], c["component"]) for c in found] == [("PGA", "larger")] * 2


def test_convert_states_a_component_or_converts_to_it():
    result = fragilis.convert(curves(a="PGA", b="PGA larger"), "o.csv", component="geometric mean")
    written = [(row["imt"], row["component"], float(row["median"])) for row in rows(FOLDER / "o.csv")]
    assert written == [("PGA", "geometric_mean", 0.8), ("PGA", "geometric_mean", pytest.approx(0.8 / LARGER))]
    assert len(result["warnings"]) == 1 and result["warnings"][0].startswith("'b'")


def test_a_column_of_a_buildings_components_is_passed_over():
    table = write(FOLDER / "c.csv", "class,imt,state,median,beta,component\na,PGA,collapse,0.8,0.4,wall\n")
    result = fragilis.convert(table)
    assert result["classes"][0]["component"] is None and "'wall' is not a horizontal" in result["warnings"][0]


def test_a_mixture_is_of_one_definition():
    result = fragilis.convert(curves(a="PGA geomean", b="PGA larger"), weights=[0.5, 0.5], at=[0.8])
    [mixture] = result["classes"]
    assert mixture["component"] == "geometric_mean" and "0.895" in " ".join(result["warnings"])
    assert 2 * mixture["matrix"][0]["exceedance"]["collapse"] - 0.5 == chance(0.8 * LARGER)
    for imts, words in ((("PGA", "PGA larger"), "does not say"), (("AvgSA(1)", "Sa_avg2(1)"), "one intensity measure")):
        with pytest.raises(fragilis.InputError, match=words):
            fragilis.convert(curves(a=imts[0], b=imts[1]), weights=[0.5, 0.5])


@pytest.mark.parametrize(
    ("existing", "option", "site", "factors"),
    [
        ("PGA geomean", "PGA larger", "PGA", (1, 1 / LARGER)),
        ("PGA", "PGA larger", "PGA geomean", (1, 1 / LARGER)),
        ("PGA geomean", "PGA", "PGA larger", (LARGER, 1)),
    ],
)
def test_each_option_of_a_benefit_has_its_own_component(existing, option, site, factors):
    result = fragilis.benefit(curves(old=existing, new=option), hazard(site), {"new": 1000}, value=1e6)
    found = [choice["states"][0]["annual_rate"] for choice in (result["existing"], *result["options"])]
    assert found == pytest.approx([closed_form(0.8 * factor) for factor in factors], rel=2e-3)
    assert any("With 'new'" in warning and "component" in warning for warning in result["warnings"])


def test_options_in_another_band_are_refused():
    with pytest.raises(fragilis.InputError, match=r"0\.2 T to 2 T"):
        fragilis.benefit(curves(old="AvgSA(1)", new="Sa_avg2(1)"), hazard("AvgSA(1)"), {"new": 1}, value=1e6)
