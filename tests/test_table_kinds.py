"""Tables as users write them: spaces in headings, units, long headings, rows that begin with #, and short rows."""

import math
import time
from contextlib import suppress

import numpy as np
import pytest
from helpers import G, write
from sample_files import CURVES, HAZARD, table
from scipy.stats import linregress

import fragilis
from fragilis import InputError
from fragilis.files.tables import read_table
from fragilis.files.tables.numerals import decimal_mark, number, split_currency
from fragilis.files.tables.quantities import COUNT, NUMBER
from fragilis.hazard.curves import read_hazard
from fragilis.hazard.spectra import parse_target
from fragilis.motions.intensity.measures import Measure
from fragilis.risk.consequences import read_consequences

PGA = np.array([0.11, 0.18, 0.24, 0.33, 0.41, 0.52, 0.74, 0.92, 1.2, 1.5])
DRIFT = np.array([0.0021, 0.0029, 0.0062, 0.0055, 0.0112, 0.0094, 0.0185, 0.0171, 0.0310, 0.0280])
NAMES = [f"RSN{i}" for i in range(10)]
LEVELS, RATES = np.array([0.12, 0.17, 0.42, 0.74]), np.array([0.0233, 0.0139, 0.0021, 0.0004])


@pytest.fixture
def save(tmp_path):
    return lambda text: write(tmp_path / "table.txt", text)


def median(im=PGA, drift=DRIFT, limit=0.005):
    line = linregress(np.log(im), np.log(drift))
    return pytest.approx(math.exp((math.log(limit) - line.intercept) / line.slope))


def fitted(path, limit=0.005):
    found = fragilis.fit(path, limits=[limit])
    return found["states"][0]["median"], " ".join(found["warnings"])


@pytest.mark.parametrize(
    "text",
    [
        "T (s)   Sa (g)   Sd (m)\n0.1     1.30     0.0030\n0.5     1.20     0.0745\n",
        "T (s) Sa (g) Sd (m)\n0.1 1.3 0.003\n0.5 1.2 0.0745\n",
        "T [ms] Sd [m] Sa [cm / s2]\n100 0.003 1300\n500 0.0745 1176.798\n",
        "T s Sa g Sd m\n0.1 1.3 0.003\n0.5 1.2 0.0745\n",
        "Period (sec) Spectral Acceleration (g) Sd (m)\n0.1 1.3 0.003\n0.5 1.2 0.0745\n",
        "Spectral displacement  Period  Spectral acceleration\n0.003 0.1 1.3\n0.0745 0.5 1.2\n",
        "T      Sd       Sa\n----   ------   ---\n0.1             1.3\n0.5    0.0745   1.2\n",
        "T\t\tSa\tSd\n0.1\t1.3\t0.003\n0.5\t1.2\t0.0745\n",
        "T\tSa\tSd\n0.1  1.3  0.003\n0.5  1.2  0.0745\n",
        "Period and Sa of the site\n\nT Sa\n(s) (m/s2)\n0,1 13\n0,5 11,76798\n",
        "   period   sa\n0     0.1  1.3\n1     0.5  1.2\n",
        "# period sa\n0.1 1.3\n0.5 1.2\n",
        "# period,sa\n0.1,1.3\n0.5,1.2\n",
        "#,period,sa\n1,0.1,1.3\n2,0.5,1.2\n",
        "#  period  sa\n1  0.1  1.3\n2  0.5  1.2\n",
        "T Sa note\n0.1 1.3 peak\n0.5 1.2\n",
        "period,sa,note\n0.1,1.3\n0.5,1.2\n",
        "period,sa\nms,%g\n100,130\n500,120\n",
        "period,sa\n100 ms,1.3 g\n0.5 s,1.2 g\n",
        "Sa (g, 5% damping),T (s),Sd (m)\n1.3,0.1,0.003\n1.2,0.5,0.0745\n",
        "T (ms),Sa\nms,-\n100,1.3\n500,1.2\n",
        "T（ms）,Sa（g）\n100,1.3\n500,1.2\n",
        "Period (T),Spectral acceleration (Sa)\n0.1,1.3\n0.5,1.2\n",
        "Spectral Period (s),SA RotD50 (g)\n0.1,1.3\n0.5,1.2\n",
        "period_ms,sa_m_s2\n100,13\n500,11.76798\n",
        '"Period, T (s)","Spectral acceleration, Sa(T) [g]"\n0.1,1.3\n0.5,1.2\n',
        "Doğal Titreşim Periyodu (sn);Yatay Elastik Tasarım Spektral İvmesi (g)\n0,1;1,3\n0,5;1,2\n",
        "| T | Sa/g |\n|---|---|\n| 0.1 | 1.3 |\n| 0.5 | 1.2 |\n",
    ],
)
def test_a_spectrum(save, text):
    target = parse_target(save(text))
    assert (target([0.5])[0], target.warnings) == (pytest.approx(1.2), ())


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("T Sa Sd\n0.1 1.3 0.003\n0.5 0.0745\n", "line 3: 2 cells under a header of 3"),
        ("T,Sa,Sd\n0.1,1.3,0.003\n0.5,0.0745\n", "line 3: 2 cells under a header of 3"),
        ("T\tSa\tSd\n0.1\t1.3\t0.003\n0.5\t0.0745\n", "line 3: 2 cells under a header of 3"),
        ("T    Sa      Sd\n0.1  1.3     0.003\n0.5  0.0745\n", "line 3: 2 cells under a header of 3"),
        ("lon,lat,0.1~PGA,0.1~SA(1.0)\n29,41,0.02,0\n", r"column 0.1~SA\(1.0\): the value is 0"),
        ("T,Sa,Sd\n0.1,0.003\n0.5,0.0745\n", "line 2: 2 cells under a header of 3"),
        ("T Top value Sa\n0.1 7 1.3\n0.5 7 1.2\n", "line 2: 3 cells under a header of 4"),
        ("T     Sa    Sd\n0.1   1.3   0.003\n0.5         0.0745\n", "line 3, column sa: the cell is empty"),
        ("T     Sa\n0.1   1.3\n#N/A  1.25\n0.5   1.2\n", "line 3, column period: '#N/A' is not"),
        ("T (s),Sa (g)\nms,g\n100,1.3\n500,1.2\n", "line 2: units stand here and in the headings"),
        ("T,Sa\n0,0.5\n100,1.3\n500,1.2\n", "the periods reach 500, and name no unit"),
        ("T (Hz),Sa\n10,1.3\n2,1.2\n", "the header says 'hz'"),
        ("T,Sa (m)\n0.1,1.3\n0.5,1.2\n", "the header says 'm'"),
        ("T,Sa (2%)\n0.1,1.3\n0.5,1.2\n", "the header says '2%'"),
        ("T,Sa %\n0.1,1.3\n0.5,1.2\n", "the header says '%'"),
        ("T (s),Sa\n100 ms,1.3\n0.5,1.2\n", "'100 ms'"),
        ("T (s),Vertical Sa\n0.1,1.3\n0.5,1.2\n", "'Vertical Sa'.*lacks 'sa'.*:column="),
    ],
)
def test_a_spectrum_that_is_not_clear(save, text, words):
    with pytest.raises(InputError, match=words):
        parse_target(save(text))


def test_one_of_several_spectra_by_its_heading(save):
    path = save("T,Sa,DD-1 (m/s2)\n0.1,1.3,20\n0.5,1.2,19\n")
    assert parse_target(f"{path}:column=DD-1")([0.5]) == pytest.approx([19 / G])
    with pytest.raises(InputError, match="no column is headed 'DD-3'"):
        parse_target(f"{path}:column=DD-3")


UNIFORM = """#,,,,,,,,"generated_by='a test', kind='mean', investigation_time=50.0"
custom_site_id,lon,lat,0.100000~PGA,0.100000~PGV,0.100000~SA(1.0),0.020000~PGA,0.020000~PGV,0.020000~SA(1.0)
moda,29.00000,41.00000,4.000000E-01,30,3.000000E-01,7.000000E-01,60,5.500000E-01
tuzla,29.30000,40.80000,5.000000E-01,40,3.500000E-01,9.000000E-01,80,6.500000E-01
"""


@pytest.mark.parametrize(
    ("keys", "sa"),
    [
        ("site=1,poe=0.1", [0.4, 0.3]),
        ("site=Tuzla,poe=2%", [0.9, 0.65]),
        ("lon=29.3,lat=40.8,return_period=475", [0.5, 0.35]),
        ("site=moda, return_period=2475", [0.7, 0.55]),
    ],
)
def test_a_uniform_hazard_spectrum(save, keys, sa):
    assert parse_target(f"{save(UNIFORM)}:{keys}")([0, 1]) == pytest.approx(sa)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("", r"table.txt:poe=0.1. It has poe=0.1 \(return_period=475\), poe=0.02 \(return_period=2475\)"),
        (":poe=0.05,site=1", "choose one of the file's probabilities"),
        (":poe=0.1", "2 sites .*table.txt:lon=29.00000,lat=41.00000 or table.txt:site=moda"),
        (":poe=0.1,site=3", "2 sites"),
        (":poe=0.1,lon=41,lat=29", "within 10 km"),
        (":poes=0.1", "Did you mean 'poe'"),
    ],
)
def test_a_uniform_hazard_spectrum_is_never_guessed(save, keys, words):
    with pytest.raises(InputError, match=words):
        parse_target(f"{save(UNIFORM)}{keys}")


def test_a_lone_spectrum_needs_no_choice_and_a_far_site_is_said(save):
    path = save("lon,lat,PGA-0.1,SA(1.0)-0.1\n29,41,0.4,0.3\n")
    assert parse_target(path)([0, 1]) == pytest.approx([0.4, 0.3])
    assert "5.6 km away" in parse_target(f"{path}:lon=29,lat=41.05").warnings[0]


@pytest.mark.parametrize(
    ("header", "im", "drift"),
    [
        ("PGA (g),drift (‰)", 1, 1000),
        ("PGA,drift ‰", 1, 1000),
        ("PGA,drift (mm/m)", 1, 1000),
        ("pga_cm_s2,drift_pct", 100 * G, 100),
        ("PGV (m/s),% drift", 0.01, 100),
        ("im,edp (roof drift; %)", 1, 100),
        ("Ground motion (g),drift (storey 1)", 1, 1),
        ("Sa (g),Max IDR", 1, 1),
        ("Sa(T=1.0 s) [m/s2],Maximum inter-storey drift ratio (percent)", G, 100),
        ("Peak ground acceleration (gal),Peak story drift (max)", 100 * G, 1),
        ("En büyük yer ivmesi (g),Maksimum göreli kat ötelemesi oranı (%)", 1, 100),
    ],
)
def test_a_cloud_under_its_headings(save, header, im, drift):
    assert fitted(save(table(header, im * PGA, drift * DRIFT))) == (median(), "")


def test_a_cloud_parted_by_spaces(save):
    rows = "".join(
        f"Kocaeli {1990 + i}  {a:<8} {b}  {0.4 * b:.5f}\n" for i, (a, b) in enumerate(zip(PGA, DRIFT, strict=True))
    )
    assert fitted(save("record        PGA (g)  drift   residual drift\n" + rows)) == (median(), "")
    rows = "".join(f"Kocaeli 1999  {a:<6} {b}\n" for a, b in zip(PGA, DRIFT, strict=True))
    with pytest.raises(InputError, match=r"'Residual drift'.*lacks"):  # as many words above as below
        fitted(save("record        PGA    Residual drift\n" + rows))


@pytest.mark.parametrize(
    ("header", "size", "words"),
    [
        ("PGA,drift (x1000)", 1000, "'x1000', which is no known unit"),
        ("PGA,drift (mm)", 3000, "is in mm, and the limits look like ratios"),
        ("PGA (cm/s),drift", 1, "the header says 'cm/s'"),
        ("Sa (g),Residual drift", 1, "'Residual drift'. Line 1 comes nearest, and lacks 'edp'"),
        ("Sa (g)\tResidual drift", 1, "'Residual drift'. Line 1 comes nearest, and lacks 'edp'"),
    ],
)
def test_a_cloud_that_is_not_clear(save, header, size, words):
    text = table(header, PGA, size * DRIFT)
    with pytest.raises(InputError, match=words):
        fitted(save(text.replace(",", "\t") if "\t" in header else text))


def test_long_headings_do_not_spoil_a_table_that_is_complete(save):
    text = table("Record no,Record name,im,edp,Damage level,Max IDR", range(10), NAMES, PGA, DRIFT, [1] * 10, PGA)
    assert fitted(save(text)) == (median(), "")


def test_a_studys_own_table_is_fitted_on_its_demand(save):
    text = table("record,im,status,peak_drift,demand", NAMES, PGA, ["finished"] * 10, 2 * DRIFT, DRIFT)
    assert fitted(save(text))[0] == median()


def test_a_fit_keeps_its_component(save, tmp_path):
    found = fragilis.fit(save(table("SA(0.6) RotD50 (g),drift", PGA, DRIFT)), limits=[0.005], out=tmp_path / "o.csv")
    assert (found["imt"], found["component"]) == ("SA(0.6)", "RotD50")
    assert (tmp_path / "o.csv").read_text(encoding="utf-8-sig").split()[1].endswith(",RotD50")
    with pytest.raises(InputError, match="RotD100 and as RotD50"):
        fragilis.fit(tmp_path / "table.txt", limits=[0.005], imt="SA(0.6) RotD100")


def test_limits_are_in_the_unit_of_a_displacement(save):
    found = fragilis.fit(save(table("PGA,edp (mm)", PGA, 3000 * DRIFT)), limits=[15])
    assert found["states"][0]["median"] == median()
    assert "The limits are taken in mm, as the demands are." in found["assumptions"]


@pytest.mark.parametrize("separator", [",", " "])
@pytest.mark.parametrize("names", [[*NAMES[:7], "#10", "#11", "#12"], [f"#{name}" for name in NAMES]])
def test_names_that_begin_with_a_hash_are_data(save, names, separator):
    text = table("record,PGA,drift", names, PGA, DRIFT) + "# 2 more to come\n"
    assert fitted(save(text.replace(",", separator))) == (median(), "")


@pytest.mark.parametrize("separator", [",", " "])
@pytest.mark.parametrize("names", [[*NAMES, "#RSN10"], [*range(10), "# 10"]])
def test_a_row_that_is_commented_out_is_said(save, names, separator):
    found, said = fitted(save(table("record,PGA,drift", names, [*PGA, 0.3], [*DRIFT, 0.05]).replace(",", separator)))
    assert found == median()
    assert "are not read (line 12)" in said


def test_exceedances_in_percent_and_long_headings_of_counts(save):
    texts = (
        "im,analyses,exceedances\n0.6,40,3\n0.95,40,11\n1.4,40,24\n",
        "Intensity measure,No. of records,exceedances (%)\n0.6,40,7.5\n0.95,40,27.5\n1.4,40,60\n",
        "Şiddet;Kayıt sayısı;Aşan kayıt sayısı (ötelenme > %2)\n0,6;40;3\n0,95;40;11\n1,4;40;24\n",
    )
    assert len({fragilis.fit(save(text))["states"][0]["median"] for text in texts}) == 1


def test_a_surveys_count_is_read_or_said(save):
    rows = "\n0.1,0,90\n0.1,1,10\n0.3,0,50\n0.3,1,50\n0.9,0,10\n0.9,1,90\n"
    found = fragilis.fit(save("PGA,Damage grade (EMS-98),Number of buildings" + rows))
    assert found["states"][0]["beta"] == pytest.approx(math.log(3) / 1.281552, rel=1e-3)
    with pytest.raises(InputError, match="the header says 'thousands'"):
        fragilis.fit(save("PGA,damage,number in thousands" + rows))
    assert "each row is one building" in fragilis.fit(save("PGA,damage,Surveyed buildings" + rows))["warnings"][0]


@pytest.mark.parametrize(
    ("header", "im", "values"),
    [
        ("im,annual_rate (%)", 1, 100 * RATES),
        ("im,annual rate %", 1, 100 * RATES),
        ("im_gal,annual_rate_pct", 100 * G, 100 * RATES),
        ("PGA,annual_rate", 1, RATES),
        ("PGA (m/s2),rate (‰ per year)", G, 1000 * RATES),
        ("Peak Ground Acceleration (g),Mean Annual Frequency of Exceedance", 1, RATES),
        ("Ground motion (g),Return period (years)", 1, 1 / RATES),
        ("En büyük yer ivmesi (g),Yıllık aşılma sıklığı", 1, RATES),
        ("İvme (g),Tekerrür süresi (yıl)", 1, 1 / RATES),
        ("PGA,50 yılda aşılma olasılığı (%)", 1, -100 * np.expm1(-50 * RATES)),
        ("PGA,Probability of exceedance in 50 years (‰)", 1, -1000 * np.expm1(-50 * RATES)),
        ("PGA,Annual exceedance probability", 1, -np.expm1(-RATES)),
        ("PGA,Yıllık aşılma olasılığı", 1, -np.expm1(-RATES)),
        ("PGA,Annual Frequency of Exceedance (AFE)", 1, RATES),
        ("PGA,AEP", 1, -np.expm1(-RATES)),
    ],
)
def test_a_hazard_curve_under_its_headings(save, header, im, values):
    found = read_hazard(save(table(header, im * LEVELS, values)), Measure("PGA"))
    assert [*found.levels, *found.rates] == pytest.approx([*LEVELS, *RATES])


def test_a_hazard_table_with_a_column_for_each_measure(save):
    path = save(table("annual_rate,PGA,SA(0.2),SA(1.0),PGV (m/s)", RATES, LEVELS, 2 * LEVELS, 3 * LEVELS, LEVELS))
    assert read_hazard(path, Measure("SA", 1.0)).levels == pytest.approx(3 * LEVELS)
    assert read_hazard(path, Measure("PGV")).levels == pytest.approx(100 * LEVELS)
    with pytest.raises(InputError, match=r"and the fragility in SA\(0.5\)"):
        read_hazard(path, Measure("SA", 0.5))


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("SA(1.0),annual_rate", r"hazard is in SA\(1.0\), and the fragility in PGA"),
        ("Sa (g),annual_rate", "and the fragility in PGA"),
        ("PGA,annual_rate (x10^-3)", "the header says"),
        ("PGA,return_period (1/yr)", "the header says"),
    ],
)
def test_a_hazard_curve_that_does_not_suit(save, header, words):
    with pytest.raises(InputError, match=words):
        read_hazard(save(table(header, LEVELS, RATES)), Measure("PGA"))


def test_a_hazard_tables_components_are_kept_apart(save):
    text = table(
        "component,PGA,annual_rate", ["geomean"] * 4 + ["larger"] * 4, [*LEVELS, *(1.1 * LEVELS)], [*RATES] * 2
    )
    assert read_hazard(save(text), Measure("PGA", component="larger")).levels == pytest.approx(1.1 * LEVELS)


def test_the_maps_own_pga_is_not_taken_for_the_sites(save):
    rows = "DD-1,2475,0.9,1.5,0.6\nDD-2,475,0.5,1.0,0.3\nDD-3,72,0.2,0.5,0.2\nDD-4,43,0.1,0.25,0.1\n"
    found = read_hazard(save("level,return_period,PGA,Ss,S1\n" + rows), Measure("PGA"), soil="ZD")
    assert found.levels == pytest.approx([0.16, 0.28, 0.44, 0.6])


def test_consequences_in_percent_with_a_row_for_buildings_out_of_operation(save, tmp_path):
    path = save(
        "risk_id,consequence,loss_type,slight (%),moderate %,extensive_pct,complete\n"
        "brick,losses,structural,0.5,25,60,1\nbrick,non_operational,,0,0,100,1\n"
    )
    found, states = read_consequences(path), ["slight", "moderate", "extensive", "complete"]
    assert found.ratios("repair", states, "brick") == pytest.approx([0.005, 0.25, 0.6, 1])
    assert found.ratios("non_operational", states, "brick").tolist() == [0, 0, 1, 1]
    files = write(tmp_path / "c.csv", CURVES), write(tmp_path / "h.csv", HAZARD)
    assert "non_operational" in " ".join(fragilis.risk(*files, consequences=path, value=1e6)["warnings"])


@pytest.mark.parametrize(
    ("cell", "value", "currency"),
    [
        ("1.250.000", 1_250_000, ""),
        ("1,250,000", 1_250_000, ""),
        ("₺800.000,00", 800_000, "TRY"),
        ("2.500.000 TL", 2_500_000, "TRY"),
        ("$ 1,250.50", 1250.5, "USD"),
        ("-€12,5", -12.5, "EUR"),
    ],
)
def test_numbers_with_one_meaning(cell, value, currency):
    digits, code = split_currency(cell)
    assert (number(digits, decimal_mark([cell], True, "")), code) == (value, currency)


def test_millions_settle_their_own_column_alone(save):
    found = read_table(save("a,b\n0.25,1.250.000\n1.125,250.000\n"), [("a", "b")])
    assert [*found.values("a", NUMBER), *found.values("b", COUNT)] == [0.25, 1.125, 1_250_000, 250_000]


def test_a_title_that_is_a_columns_name(save):
    found = fragilis.fit(save("Collapse capacity\n" + table("record,capacity", NAMES, PGA)))
    assert found["states"][0]["median"] == pytest.approx(np.exp(np.log(PGA).mean()), rel=1e-4)


def test_a_long_line_takes_no_long_time(save):
    start = time.process_time()
    for word in ("(", "a (", "a_", '" ', "1", "sa t "):
        with suppress(InputError):
            fragilis.fit(save(f"im edp {word * 2000}\n1 2\n"), limits=[1])
    assert time.process_time() - start < 10
