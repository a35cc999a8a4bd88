import numpy as np
import pytest
from helpers import write
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats
from test_fitting import curve, exact

from fragilis import InputError
from fragilis.fragility.fitting.capacities import fit_curve
from fragilis.hazard.curves import Hazard, read_hazard
from fragilis.motions.intensity.measures import Measure
from fragilis.risk.rates import extrapolation, probability, rates

LEVELS = np.geomspace(0.01, 4, 13)
SA = Measure("SA", 1.0)
CLEAN = "im,return_period,imt\n0.1,43,SA(1.0)\n0.45,475,SA(1.0)\n0.875,2475,SA(1.0)\n"


@given(st.floats(0.05, 5), st.floats(0.005, 0.9), st.floats(1, 4))
def test_power_law_closed_form(median, beta, k):
    (rate,) = rates([curve("s", median, beta)], Hazard(LEVELS, 1e-4 * LEVELS**-k))
    assert rate.annual == pytest.approx(1e-4 * median**-k * np.exp((k * beta) ** 2 / 2), rel=1e-3)


def test_the_intensities_that_contribute_most():
    (rate,) = rates([curve("s", 1.0, 0.5)], Hazard(LEVELS, 1e-4 * LEVELS**-3))
    shares = [
        integrate.quad(lambda x: stats.norm.cdf(np.log(x) / 0.5) * 3e-4 * x**-4, 0.01, end)[0] for end in rate.dominant
    ]
    assert np.array(shares) / rate.annual == pytest.approx([0.1, 0.5, 0.9], abs=1e-3)


def test_the_interval_of_a_rate_holds_that_of_the_median():
    fitted = fit_curve("s", exact(np.exp(np.random.default_rng(0).normal(0, 0.4, 30))))
    (rate,) = rates([fitted], Hazard(LEVELS, 1e-4 * LEVELS**-3))
    high, low = rate.annual * (np.array(fitted.median_interval) / fitted.median) ** -3
    assert 0.7 * low < rate.interval[0] < low < high < rate.interval[1] < 1.7 * high


def test_beyazoglus_fifty_years():
    assert probability(1.3451e-4, 50) == pytest.approx(0.006703, abs=5e-7)


def test_crossing_curves_keep_their_order_in_risk():
    lower, upper = rates([curve("a", 0.3, 0.3), curve("b", 0.4, 0.8)], Hazard(LEVELS, 1e-4 * LEVELS**-3))
    assert lower.annual >= upper.annual


def test_a_short_table_is_said_to_be():
    short = Hazard(np.array([0.5, 1.0]), np.array([1e-3, 1e-4]))
    found = rates([curve("light", 0.1, 0.3), curve("heavy", 3.0, 0.3)], short)
    below, above = extrapolation(found, short, "g")
    assert "below 0.5 g" in below and "'light'" in below and "'heavy'" not in below
    assert "above 1 g" in above and "'heavy'" in above


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1254"])
@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        "Düzce için tehlike eğrisi;;\r\n\r\nİM (g);RETURN PERİOD (yıl);ımt\r\n0,875;2.475;sa(1,0)\r\n;;\r\n0,45;475;\r\n0,1;43;\r\n",
        'im,return_period,imt\n0.1,43,SA(1)\n0.45,475,SA(1)\n0.875,"2,475",SA(1.01)\n',
        'im,return_period,imt\n"0,1",43,SA(1)\n"0,45",475,SA(1)\n"0,875",2475,SA(1)\n',
        "imt\tim [cm/s²]\tannual_rate\rSA(1)\t98.0665\t0.023255814\rSA(1)\t441.29925\t2.1052632E-3\rSA(1)\t858.0819\t4.040404e-4",
        "im   return_period  imt\n0.1   43  SA(1)\n 0.45 475 SA(1)\n0.875 2475 SA(1)\n",
    ],
)
def test_tables_as_people_save_them(tmp_path, text, encoding):
    hazard = read_hazard(write(tmp_path / "h.csv", text, encoding), SA)
    assert hazard.levels == pytest.approx([0.1, 0.45, 0.875])
    assert 1 / hazard.rates == pytest.approx([43, 475, 2475])
    assert not hazard.warnings


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CLEAN.replace("2475", "100"), "line 4: the hazard rises"),
        (CLEAN.replace("0.45", "0.1"), "stands twice"),
        (CLEAN.replace("0.45", "-0.45"), "line 3: .* must be positive"),
        (CLEAN.replace(",475", ",n/a"), "line 3, column return_period: 'n/a' is not a number"),
        (CLEAN.replace(",475", ",nan"), "not a number"),
        (CLEAN.replace("SA(1.0)", "PGA"), "the hazard is in PGA, and the fragility in SA"),
        (CLEAN.replace("SA(1.0)", "SA(1.05)"), "the hazard is in SA"),
        (CLEAN.replace("im,", "im (mph),"), "says 'mph'"),
        (CLEAN.replace("_period", "_period (months)"), "Count in years"),
        ("im,annual_rate\n0,1,0,01\n0,5,0,001", "semicolons"),
        ("im;return_period\n1;475\n2;2,475", "thousands"),
        ("im,annual_rate\n100,0.01\n500,0.001", "cm/s2"),
        ("level,poe\n0.1,0.5", "needs the columns 'im,annual_rate' or"),
        ("Levels in m/s²\n" + CLEAN, "speaks of m/s2"),
        ("im,annual_rate,unit\n1,0.01,gal\n2,0.001,gal", "speaks of gal"),
        ("im,annual_rate\n", "no rows"),
        ("im,annual_rate\n0.1,0.01", "at least two"),
    ],
)
def test_bad_tables(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        read_hazard(write(tmp_path / "h.csv", text), SA)


def test_plateaus_and_trailing_zeros_give_a_finite_rate_and_a_note(tmp_path):
    hazard = read_hazard(write(tmp_path / "h.csv", "im,annual_rate\n.01,.1\n.1,.1\n.5,1e-3\n1,1e-3\n2,0\n"), SA)
    assert ["does not name" in hazard.warnings[0], "zero" in hazard.warnings[1]] == [True, True]
    assert "plateau" in hazard.warnings[2]
    # The last 0.001 a year all fall between 1 and 2 g.
    assert rates([curve("s", 0.7, 0.05)], hazard)[0].annual == pytest.approx(1e-3, rel=1e-3)
    assert rates([curve("s", 5.0, 0.1)], hazard)[0].annual < 1e-15
