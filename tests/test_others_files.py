"""Curves, hazards and shaking as other programs write them, merged files, and values in an unlikely unit."""

import json
import math

import pytest
from helpers import G, command, rows, write
from scipy.stats import norm

import fragilis
from fragilis.fragility.exchange.reader import read_fragility

HEAD = "class,imt,state,median,beta\n"
LEVELS = (0.05, 0.2, 0.8, 3.2)
RATES = ",".join(f"{1e-4 * level**-2.5:.9e}" for level in LEVELS)
CLOSED_FORM = 1e-4 * 0.4**-2.5 * math.exp((2.5 * 0.4) ** 2 / 2)
NRML = (
    '<nrml xmlns="http://openquake.org/xmlns/nrml/0.5"><{0}Model id="m" lossCategory="structural">{1}</{0}Model></nrml>'
)


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda name, text: write(tmp_path / name, text)


@pytest.fixture
def assess(file, tmp_path):
    def chances(shaking, imt="PGA", median=0.4, name="shaking.csv", **more):
        town, curves = file("town.csv", "id,lon,lat,taxonomy\n1,29,41,a\n"), f"{HEAD}a,{imt},collapse,{median},0.4\n"
        given = {"shaking": file(name, shaking), "fragility": file("curves.csv", curves)}
        result = fragilis.portfolio(town, "out", force=True, **given, **more)
        return float(rows(tmp_path / "out" / "buildings.csv")[0]["p_collapse"]), " ".join(result["warnings"])

    return chances


def risk(file, hazard, imt="PGA", name="hazard.csv", median=0.4, **more):
    result = fragilis.risk(file("curves.csv", f"{HEAD}a,{imt},collapse,{median},0.4\n"), file(name, hazard), **more)
    return result["states"][0]["annual_rate"], " ".join(result["warnings"])


def fragility(**states):
    functions = (
        f'<fragilityFunction id="{name}" format="continuous"><imls imt="PGA" minIML="0.001" maxIML="4" '
        f'noDamageLimit="0.001"/><params ls="a" mean="{mean}" stddev="{deviation}"/></fragilityFunction>'
        for name, (mean, deviation) in states.items()
    )
    return NRML.format("fragility", f"<limitStates>a</limitStates>{''.join(functions)}")


def service(**rates):
    curves = [
        {
            "imt": {"value": imt},
            "data": [
                {
                    "component": source,
                    "values": {"xs": LEVELS, "ys": [share * factor * float(x) for x in RATES.split(",")]},
                }
                for source, share in (("Fault", 0.7), ("Total", 1))
            ],
        }
        for imt, factor in rates.items()
    ]
    return json.dumps({"response": {"hazardCurves": curves}}, indent=1)


@pytest.mark.parametrize(
    ("name", "text", "imt", "site"),
    [
        ("total.csv", f"name,lon,lat,0.05,0.2,0.8,3.2\nTown A,-120.0,37.0,{RATES}", "PGA", None),
        ("SA0P75/curves.csv", f"lon,lat,5.0e-2,0.2,0.8,3.2\n1,1,4,3,2,1\n29,41,{RATES}", "SA(0.75)", "29,41"),
        ("0.20 Second Spectral Acceleration/total.csv", f"lon,lat,0.05,0.2,0.8,3.2\n29,41,{RATES}", "SA(0.2)", None),
        ("h.csv", f"lon,lat,5 (%g),20 (%g),80 (%g),320 (%g)\n29,41,{RATES}", "PGA", None),
        ("h.csv", f"sa,0.05,0.2,0.8,3.2\npga,4,3,2,1\n0.3s,{RATES}\n1.0s,4,3,2,1", "SA(0.3)", None),
        ("h.json", service(PGA=2, SA1P0=1), "SA(1.0)", None),
    ],
)
def test_hazard_as_the_usgs_writes_it(file, name, text, imt, site):
    assert risk(file, text, imt, name, site=site)[0] == pytest.approx(CLOSED_FORM, rel=2e-3)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("SA1P0/total.csv", f"lon,lat,0.05,0.2,0.8,3.2\n29,41,{RATES}", r"hazard is in SA\(1.0\)"),
        ("curves_SA1P0.csv", f"lon,lat,0.05,0.2,0.8,3.2\n29,41,{RATES}", r"hazard is in SA\(1.0\)"),
        ("h.csv", f"# investigation_time=50\nlon,lat,0.05,0.2,0.8,3.2\n29,41,{RATES}", "poe-0.25"),
        ("h.csv", f"Levels in m/s2\nlon,lat,0.05,0.2,0.8,3.2\n29,41,{RATES}", "speaks of m/s2"),
        ("h.csv", "# investigation_time=50, levels in m/s2\nlon,lat,poe-1,poe-2\n29,41,0.5,0.1", "speaks of m/s2"),
        ("h.csv", "lon,lat,72,475,2475\n29,41,0.2,0.4,0.7", "hazard rises"),
        ("h.json", '{"response": "An error"}', "Save its answer again"),
    ],
)
def test_what_only_looks_like_it_is_refused(file, name, text, words):
    with pytest.raises(fragilis.InputError, match=words):
        risk(file, text, name=name)


def test_a_portfolio_takes_the_usgss_curves(assess):
    text = f"name,lon,lat,0.05,0.2,0.8,3.2\nA,29,41,{RATES}"
    assert assess(text, name="PGA/total.csv")[0] == pytest.approx(-math.expm1(-50 * CLOSED_FORM), rel=5e-3)
    with pytest.raises(fragilis.InputError, match="# imt='PGA'"):
        assess(text)


def test_a_column_that_is_not_read_is_named(file, assess):
    assert "not read: '6.4x'" in risk(file, f"lon,lat,vs30,0.05,0.2,0.8,3.2,6.4x\n29,41,760,{RATES},1e-9")[1]
    assert "'SA_10' cannot be read" in assess("lon,lat,PGA,PGA_sigma,SA_10\n29,41,0.4,0.6,0.3")[1]


def test_the_usgss_own_file(shared, file):
    path = shared / "data" / "openquake" / "hazard-curves" / "usgs_foxplaza.csv"
    used = fragilis.risk(file("c.csv", f"{HEAD}a,SA(1.0),collapse,0.9,0.4"), path)["hazard"]
    assert (used["levels"][10], used["annual_rates"][10]) == (1, 0.000802325)


def test_hazard_in_mmi(file, assess):
    rates = {level: 1e5 * level**-10.0 for level in (5, 7, 9, 11)}
    poes = ",".join(str(-math.expm1(-rate)) for rate in rates.values())
    wide = f"# investigation_time=1, imt='MMI'\nlon,lat,poe-5,poe-7,poe-9,poe-11\n29,41,{poes}"
    curves = file("c.csv", f"{HEAD}a,MMI,collapse,9,0.1")
    for text in (wide, "MMI,annual_rate\n" + "".join(f"{level},{rate}\n" for level, rate in rates.items())):
        result = fragilis.risk(curves, file("h.csv", text))
        assert result["states"][0]["annual_rate"] == pytest.approx(rates[9] * math.exp(0.5), rel=2e-3)
    assert assess(wide, "MMI", 9, return_period=1 / rates[9])[0] == pytest.approx(0.5, abs=1e-3)


STATIONS = """STATION_ID,STATION_NAME,LATITUDE,LONGITUDE,STATION_TYPE,PGA_VALUE,PGA_LN_SIGMA,SA(0.3)_VALUE,MMI_VALUE,PGV_VALUE
1,,41.0,29.0,macroseismic,,,,7,
2,,41.0,29.01,seismic,0.2,0,0.5,,
3,,41.0,29.01,seismic,0.8,0,,,
4,,41.0,29.05,seismic,0.1,0,0.1,,
"""


@pytest.mark.parametrize(("imt", "median"), [("PGA", 0.4), ("SA(0.3)", 0.5), ("MMI", 7)])
def test_a_building_takes_the_nearest_station_that_has_its_measure(assess, imt, median):
    chance, said = assess(STATIONS, imt, median)
    assert chance == pytest.approx(0.5) and "lists stations" in said and "several stations at 1 of" in said


def test_a_grid_may_have_no_empty_cell(assess):
    with pytest.raises(fragilis.InputError, match="line 3, column PGA"):
        assess("lon,lat,PGA\n29,41,0.4\n29.1,41,\n")


def test_every_published_list_of_stations_is_read(shared):
    from fragilis.portfolio.classes.sources import read_shaking

    lists = [
        read_shaking([path], None, False) for path in (shared / "data" / "damage" / "shaking").glob("*/Stations_*")
    ]
    assert len(lists) == 16 and all("PGA" in found.values for found in lists)
    assert not [said for found in lists for said in found.warnings if "station" not in said.lower().split(".csv")[-1]]


def test_a_state_that_is_always_reached_is_read(file):
    path = file("f.xml", fragility(intact=(0.2, 0.1), cracked=("1E-9", "1E-9")))
    assert fragilis.convert(path, classes="intact")["classes"][0]["states"][0]["median"] == pytest.approx(
        0.179, abs=5e-4
    )
    fragilis.convert(path, "again.csv")
    for found in (path, path.with_name("again.csv")):
        assert read_fragility(found).classes["cracked"].exceedance(0.002) == pytest.approx([1])


def test_a_class_beyond_our_limits_is_left_out(file):
    result = fragilis.convert(file("f.xml", fragility(good=(0.2, 0.1), step=(0.3, 1e-7))))
    assert [[found["name"] for found in result[key]] for key in ("classes", "left_out")] == [["good"], ["step"]]


PELICUN = (
    "ID,Demand-Type,Demand-Unit,LS1-Family,LS1-Theta_0,LS1-Theta_1\ngood,Peak Ground Acceleration,g,lognormal,0.4,0.4\n"
)
LOSSES = '<vulnerabilityFunction id="{}" dist="{}"><imls imt="{}">0.1 1</imls><meanLRs>0 1</meanLRs><covLRs>0 0</covLRs></vulnerabilityFunction>'


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"{HEAD}good,PGA,a,0.4,0.4\n{bad}"
            for bad in ("bad,PGA,a,x,0.4", "bad,PGA,a,0.4,0", "bad,Wind,a,1,1", "bad,PGA,a,1,1\nbad,PGA,b,0.1,1")
        ),
        PELICUN + "bad,Peak Ground Acceleration,ft,lognormal,0.4,0.4",
        fragility(good=(0.4, 0.2), bad=(0.4, "x")),
        *(
            NRML.format("vulnerability", LOSSES.format("good", "LN", "PGA") + LOSSES.format("bad", *bad))
            for bad in (("PM", "PGA"), ("LN", "ASH"))
        ),
    ],
)
def test_a_mistake_in_one_class_stops_only_its_own_use(file, text):
    curves, hazard = file("curves", text), file("h.csv", f"lon,lat,0.05,0.2,0.8,3.2\n29,41,{RATES}")
    assert fragilis.risk(curves, hazard, building_class="good")["class"] == "good"
    with pytest.raises(fragilis.InputError, match="curves, line"):
        fragilis.risk(curves, hazard, building_class="bad")
    key = "vulnerability" if "vulnerability" in text else "fragility"
    given = {"shaking": file("s.csv", "lon,lat,PGA\n29,41,0.4"), key: curves}
    fragilis.portfolio(file("t.csv", "id,lon,lat,taxonomy\n1,29,41,good"), **given)
    with pytest.raises(fragilis.InputError, match="curves, line"):
        fragilis.portfolio(file("t.csv", "id,lon,lat,taxonomy\n1,29,41,good\n2,29,41,bad"), **given)


def test_a_mistake_stops_the_conversion_of_the_whole_file(file):
    with pytest.raises(fragilis.InputError, match=r"line 3.*other classes by --class"):
        fragilis.convert(file("c.csv", f"{HEAD}good,PGA,a,0.4,0.4\nbad,PGA,a,0.4,0"))


def test_files_are_merged(file, tmp_path):
    first, second = file("1.csv", f"{HEAD}a,PGA,a,0.4,0.4\nb,PGA,a,0.5,0.4"), file("2.xml", fragility(c=(0.2, 0.1)))
    fragilis.convert(first, "copy.xml")
    assert command("convert", first, second, "copy.xml", "--out", "all.csv")[0] == 0
    assert [row["class"] for row in rows(tmp_path / "all.csv")] == ["a", "b", "c"]
    other = file("3.csv", f"{HEAD}b,PGA,a,0.51,0.4")
    code, _, said = command("convert", first, other)
    assert code == 2 and all(word in said for word in ("'b'", "1.csv", "3.csv"))
    assert len(fragilis.convert([first, other], classes="a")["classes"]) == 1
    assert command("convert", first, second, "--out", second, "--force")[0] == 2


def test_a_state_without_a_curve_keeps_its_row(file, tmp_path):
    text = f"{HEAD}a,PGA,slight,0.2,0.4\na,PGA,heavy,,\na,PGA,collapse,0.8,0.4\n"
    assert "no curve for 'heavy'" in fragilis.convert(file("c.csv", text), "again.csv")["warnings"][0]
    assert [row["median"] for row in rows(tmp_path / "again.csv")] == ["0.2", "", "0.8"]


@pytest.mark.parametrize(
    ("shaking", "imt", "words"),
    [
        ("lon,lat,PGA,SA(0.3)\n29.025,40.990,4.12,9.3\n29.055,40.980,3.04,6.9", "PGA", "'PGA (m/s2)'"),
        ("lon,lat,PGA\n29,41,2.1\n29.1,41,1.8", "PGA", "'PGA (m/s2)'"),
        ("lon,lat,SA(2.0)\n29,41,3", "SA(2.0)", "(m/s2)'"),
        ("lon,lat,PGV\n29,41,0.45", "PGV", "'PGV (m/s)'"),
        ("lon,lat,PGV\n29,41,450", "PGV", "'PGV (mm/s)'"),
        ("lon,lat,PGA (%g)\n29,41,0.4", "PGA", "not in g"),
    ],
)
def test_implausible_shaking_names_the_likely_unit(assess, shaking, imt, words):
    assert words in assess(shaking, imt)[1]


def test_the_tail_of_sampled_fields_is_plausible(assess):
    fields = "".join(f"29,41,{i},{0.8 * math.exp(0.7 * norm.ppf((i + 0.5) / 50))}\n" for i in range(50))
    assert "m/s2" not in assess("lon,lat,event_id,gmv_PGA\n" + fields)[1]


@pytest.mark.parametrize(("value", "unit"), [(8, "m/s2"), (40, "%g"), (390, "cm/s2")])
def test_impossible_shaking_is_refused_with_the_likely_unit(assess, value, unit):
    with pytest.raises(fragilis.InputError, match=rf"'PGA \({unit}\)'"):
        assess(f"lon,lat,PGA\n29,41,{value}")


@pytest.mark.parametrize(
    ("heading", "value"),
    [
        ("PGA [m/s²]", 0.4 * G),
        ("pga_ms2", 0.4 * G),
        ("PGA_cm_s2", 40 * G),
        ("PGA in gal", 40 * G),
        ("PGA_VALUE (%g)", 40),
        ("gmv_PGA (m/s2)", 0.4 * G),
        ("Peak ground acceleration (mg)", 400),
    ],
)
def test_a_unit_in_the_heading_of_shaking_is_converted(assess, heading, value):
    assert assess(f"lon,lat,{heading}\n29,41,{value}")[0] == pytest.approx(0.5)


@pytest.mark.parametrize(
    "text", ["lon,lat,PGA (cm/s)\n29,41,4", "In m/s\nlon,lat,PGV\n29,41,4", "lon,lat,PGV,unit\n29,41,4,m/s"]
)
def test_a_unit_that_does_not_fit_is_refused(assess, text):
    with pytest.raises(fragilis.InputError, match="m/s"):
        assess(text)


@pytest.mark.parametrize(
    "text",
    [
        "class,imt,state,median_cm_s2,beta\na,PGA,a,392.266,0.4",
        "class,imt,state,median,beta\n,,,m/s2,\na,PGA,a,3.92266,0.4",
        f"{HEAD}a,PGA (m/s2),a,3.92266,0.4",
        f"{HEAD}a,PGA,a,40 %g,0.4",
        "class imt state median (%g) beta\na PGA a 40 0.4",
    ],
)
def test_a_unit_of_curves_is_converted(file, text):
    assert read_fragility(file("c.csv", text)).classes["a"].medians == pytest.approx([0.4])


@pytest.mark.parametrize(
    "text", [PELICUN.replace("Theta_0", "Theta_0 (m/s2)"), HEAD.replace("beta", "beta (%)") + "a,PGA,a,1,4"]
)
def test_a_unit_that_curves_cannot_have_is_refused(file, text):
    with pytest.raises(fragilis.InputError, match="the header says"):
        read_fragility(file("c.csv", text))


@pytest.mark.parametrize(
    ("imt", "medians", "unit"),
    [
        ("PGA", (4.5,), "m/s2"),
        ("PGA", (1.8, 3, 5, 8), "m/s2"),
        ("SA(0.3)", (250, 600), "%g"),
        ("PGV", (0.2, 0.6), "m/s"),
        ("SD(0.5)", (1.2, 4), "cm"),
        ("Story Drift Ratio", (0.5, 2), "%"),
    ],
)
def test_implausible_curves_name_the_likely_unit(file, imt, medians, unit):
    curves = file("c.csv", HEAD + "".join(f"a,{imt},s{i},{median},0.4\n" for i, median in enumerate(medians)))
    assert f"it is {unit}," in fragilis.convert(curves)["warnings"][0]


def test_published_curves_are_plausible(shared, file):
    text = (shared / "data" / "stock" / "published-curves" / "gem_martins_silva_lognormal.csv").read_text("utf-8")
    result = fragilis.convert(file("gem.csv", text))
    assert (len(result["classes"]), result["warnings"]) == (264, [])


def test_an_implausible_hazard_names_the_likely_unit(file, assess):
    assert "in m/s2" in risk(file, "imt,im,return_period\nPGA,1.2,72\nPGA,2.9,475\nPGA,4.8,2475")[1]
    assert "in m/s" in risk(file, "imt,im,return_period\nPGV,0.1,72\nPGV,0.3,475", "PGV", median=30)[1]
    assert "in m/s2" in assess("# investigation_time=50, imt='PGA'\nlon,lat,poe-1,poe-3,poe-5\n29,41,0.5,0.1,0.02")[1]
    assert "m/s" not in risk(file, "imt,im,return_period\nPGA,0.5,72\nPGA,1.2,475\nPGA,2,2475")[1]
