import numpy as np
import pytest
from helpers import write
from hypothesis import given
from hypothesis import strategies as st

from fragilis import InputError
from fragilis.hazard.curves import read_hazard
from fragilis.hazard.formats.openquake import read_sites
from fragilis.motions.intensity.measures import Measure

PGA = Measure("PGA")
CODE_RATES = [np.log(2) / 50, -np.log(0.9) / 50, -np.log(0.98) / 50]
OPENQUAKE = """#,,,,,"kind='mean', risk_investigation_time=1.0, investigation_time=50.0, imt='PGA'"
custom_site_id,lon,lat,depth,poe-0.1000000,poe-0.4000000,poe-0.8000000
Şişli,28.98000,41.06000,0.00000,5.000000E-01,1.000000E-01,2.000000E-02
still,30.00000,40.00000,0.00000,0.000000E+00,0.000000E+00,0.000000E+00
Düzce,31.15000,40.85000,0.00000,6.800000E-01,2.000000E-01,5.000000E-02
"""
MAP = "level,ss,s1\nDD-1,1.5,0.6\nDD-2,1.0,0.3\nDD-3,0.5,0.2\nDD-4,0.25,0.1\n"


def read(folder, text, measure=PGA, **options):
    return read_hazard(write(folder / "h.csv", text), measure, **options)


@pytest.mark.parametrize(
    "text",
    [
        "im,probability,years\n0.1,0.5,50\n0.4,0.1,50\n0.8,0.02,50",
        "im,poe,investigation_time\n0.1,0.75,100\n0.4,0.1,50\n0.8,0.02,50",
        "im,Probability (50 years)\n0.1,0.5\n0.4,0.1\n0.8,0.02",
        "im,poe_50\n0.1,50%\n0.4,10%\n0.8,2%",
        "İM;Probability of exceedance in 50 yrs (%)\n0,1;50\n0,4;10\n0,8;2",
        "im;poe [50 yıl]\n0,1;%50\n0,4;%10\n0,8;%2",
        "im,annual probability\n0.1,0.013767296\n0.4,0.0021049917\n0.8,0.00040397253",
        "imt,im,poe (% in 50 y)\nSA(1),0.1,90\nPGA,0.1,50\nPGA,0.4,10\nPGA,0.8,2\nSA(1),0.4,20",
    ],
)
def test_probabilities_in_a_span_of_years(tmp_path, text):
    assert read(tmp_path, text).rates == pytest.approx(CODE_RATES, rel=1e-6)


@pytest.mark.parametrize("site", ["1", "ŞİŞLİ", "sisli", "28.98,41.06", "28.981 41.06"])
@pytest.mark.parametrize("turkish", [False, True])
def test_a_site_by_number_name_or_place(tmp_path, site, turkish):
    head, body = OPENQUAKE.split("\n", 1)
    text = f"{head}\n{body.replace(',', ';').replace('.', ',')}" if turkish else OPENQUAKE
    hazard = read(tmp_path, text, site=site)
    assert (hazard.levels.tolist(), hazard.warnings) == ([0.1, 0.4, 0.8], ())
    assert hazard.rates == pytest.approx(CODE_RATES)


def test_a_site_without_hazard_shifts_no_other(tmp_path):
    still, last = (read(tmp_path, OPENQUAKE, site=site) for site in "23")
    assert not still.rate(np.array([0.01, 0.1, 1])).any() and "no hazard at all" in still.warnings[0]
    assert last.rates[1] == pytest.approx(-np.log(0.8) / 50)
    assert "3.3 km away" in read(tmp_path, OPENQUAKE, site="28.98,41.09").warnings[0]


def test_sites_in_a_plain_table(tmp_path):
    text = "site,im,return_period\nA,0.1,50\nA,0.4,500\nB,0.1,100\nB,0.4,900"
    assert 1 / read(tmp_path, text, site="b").rates == pytest.approx([100, 900])


def test_every_export_of_openquake_is_read(shared):
    files = list((shared / "data" / "openquake").glob("classical*/**/hazard_curve*.csv"))
    assert len(files) > 20
    for file in files:
        curves = read_sites(file)
        for i in range(len(curves.lines)):
            hazard = read_hazard(file, curves.measure, site=str(i + 1))
            usable = (curves.probabilities[i] < 1) & (curves.levels > 0)
            chances = -np.expm1(-curves.years * hazard.rate(curves.levels[usable]))
            assert chances == pytest.approx(curves.probabilities[i][usable], rel=1e-5, abs=1e-15)


@pytest.mark.parametrize(
    ("measure", "levels"),
    [
        (Measure("SA", 1.0), [0.1 * 2.4, 0.2 * 2.2, 0.3 * 2.0, 0.6 * 1.7]),
        (Measure("SA", 0.3), [0.25 * 1.6, 0.5 * 1.4, 1.0 * 1.1, 1.5]),
        (PGA, [0.16, 0.28, 0.44, 0.6]),
        (Measure("SD", 2.0), np.array([0.24, 0.44, 0.6, 1.02]) / 2 * 9.80665 / np.pi**2),
    ],
)
def test_turkeys_map_by_the_codes_factors(tmp_path, measure, levels):
    hazard = read(tmp_path, MAP, measure, soil="zd")
    assert hazard.levels == pytest.approx(levels)
    assert 1 / hazard.rates == pytest.approx([43, 72, 475, 2475])


def test_the_whole_map(shared):
    folder = shared / "data" / "openquake" / "hazard-curves"
    for file, site in (("AFAD_TDTH_parametre.csv", "31.16,40.84"), ("afad_nearest_node_cities.csv", "Düzce")):
        hazard = read_hazard(folder / file, Measure("SA", 1.0), site=site, soil="ZB")
        assert hazard.levels == pytest.approx(0.8 * np.array([0.066, 0.119, 0.352, 0.621]))


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("im,poe\n0.1,0.5\n0.4,0.1", {}, "no span of years"),
        ("im,poe (6 months)\n0.1,0.5\n0.4,0.1", {}, "Count in years"),
        ("im,poe,years\n0.1,50,50\n0.4,10,50", {}, "line 2: the probability is 50"),
        ("im,poe (50 years),years\n0.1,0.5,1\n0.4,0.1,1", {}, "as in the header"),
        ("im,poe,years\n0.1,0.5,-1\n0.4,0.1,1", {}, "positive"),
        ("im,poe,years\n0.1,1,50\n0.4,1,50", {}, "A probability of 1"),
        ("im,poe,years\n0.1,0.1,50\n0.4,1,50", {}, "line 3: the hazard rises"),
        ("im,annual_rate\n0.1,0.1\n0.2,0\n0.4,0.01", {}, "line 4: the hazard rises"),
        ("im,annual_rate\n0.1,0.1\n0.4,0.01", {"soil": "ZD"}, "used as it stands"),
        ("site,im,return_period\nA,0.1,50\nB,0.4,900", {}, "2 sites. Which one"),
        (OPENQUAKE, {}, "3 sites. Which one .* 1: Şişli at 28.98,41.06"),
        (OPENQUAKE, {"site": "4"}, "no sites are '4'"),
        (OPENQUAKE, {"site": "Bolu"}, "no sites are 'Bolu'"),
        (OPENQUAKE, {"site": "41.06,28.98"}, "longitude, then latitude"),
        (OPENQUAKE.replace(" investigation_time=50.0,", ""), {"site": "1"}, "no investigation time"),
        (OPENQUAKE.split("\n", 1)[1], {"site": "1"}, "no investigation time"),
        (OPENQUAKE.replace("'PGA'", "'SA(0.3)'"), {"site": "1"}, r"hazard is in SA\(0.3\), and the fragility in PGA"),
        (OPENQUAKE + OPENQUAKE.replace("PGA", "PGV"), {"site": "1"}, "more than one imt"),
        (OPENQUAKE.replace("2.000000E-02", "2.0E-01"), {"site": "1"}, "line 3, level 0.8: the hazard rises"),
        (OPENQUAKE.replace("6.800000E-01", "68"), {"site": "1"}, "line 5, .* is 68"),
        (OPENQUAKE.replace("6.800000E-01", "nan"), {"site": "1"}, "not a number"),
        (MAP, {}, "for rock"),
        (MAP, {"soil": "ZF"}, "site's own"),
        (MAP.replace("DD-4", "DD-3"), {"soil": "ZD"}, "a row for each"),
        (MAP.replace("1.0,", "1.6,"), {"soil": "ZD"}, "line 3: the hazard rises"),
        (MAP.replace("ss,s1", "s1,ss"), {"soil": "ZD"}, "swapped"),
        (MAP, {"soil": "ZD", "measure": Measure("PGV")}, "the fragility is in PGV"),
    ],
)
def test_bad_hazard(tmp_path, text, options, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, text, **options)


@given(st.lists(st.sampled_from([1, 0.6, 0.1, 0.01, 1e-5, 0]), min_size=1, max_size=8))
def test_any_falling_curve_is_finite_and_falls(tmp_path_factory, chances):
    chances = sorted([*chances, 0.3, 0.2], reverse=True)
    text = "imt,im,poe (50 years)\n" + "".join(f"PGA,{0.1 * (i + 1):.1f},{p}\n" for i, p in enumerate(chances))
    hazard = read(tmp_path_factory.mktemp("hazard"), text)
    rates = hazard.rate(np.geomspace(1e-3, 100, 300))
    assert np.isfinite(rates).all() and (np.diff(rates) <= 1e-12 * rates[1:]).all()
    assert bool(hazard.warnings) == (1 in chances or 0 in chances or len(set(chances)) < len(chances))
