"""Synthetic tables whose titles, other columns or headings bear on the answer."""

import numpy as np
import pytest
from helpers import write

import fragilis

LEVELS = np.geomspace(0.02, 3, 15)
RATES = 1e-4 / LEVELS**2
COLLAPSE = 1e-4 / 0.6**2 * np.exp(2 * 0.5**2)  # a lognormal under a power law, in closed form
IM = np.geomspace(0.1, 1.5, 20)
DRIFT = 0.02 * IM * np.exp(0.3 * np.tile([1, -1, -1, 1], 5))  # balanced, so that 1% is reached at 0.5 g


@pytest.fixture
def table(tmp_path):
    def made(header, *columns):
        rows = zip(*np.broadcast_arrays(*columns), strict=True)
        return write(tmp_path / "table.csv", header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows))

    return made


@pytest.fixture
def risk(tmp_path):
    def found(hazard, imt="PGA"):
        curves = write(tmp_path / "curves.csv", f"class,imt,state,median,beta\nA,{imt},collapse,0.6,0.5\n")
        result = fragilis.risk(curves, hazard)
        return result["states"][0]["annual_rate"], " ".join(result["warnings"])

    return found


@pytest.mark.parametrize("heading", ["rate", "Exceedance rate"])
def test_a_rate_without_its_span_is_refused(table, risk, heading):
    with pytest.raises(fragilis.InputError, match="annual_rate"):
        risk(table(f"im,{heading}", LEVELS, RATES))


@pytest.mark.parametrize("heading", ["ARI (years)", "MRI (yr)"])
def test_recurrence_intervals_are_return_periods(table, risk, heading):
    assert risk(table(f"PGA,{heading}", LEVELS, 1 / RATES))[0] == pytest.approx(COLLAPSE, rel=1e-3)


@pytest.mark.parametrize(("label", "warned"), [("Total", False), ("Horizontal", False), ("Fault", True)])
def test_a_hazard_column_component_may_name_no_component(table, risk, label, warned):
    rate, warnings = risk(table("PGA,annual_rate,component", LEVELS, RATES, label))
    assert rate == pytest.approx(COLLAPSE, rel=1e-3) and ("passed over" in warnings) == warned


def test_the_total_is_taken_from_among_the_sources(table, risk):
    hazard = table(
        "PGA,annual_rate,component", np.tile(LEVELS, 2), np.r_[RATES / 3, RATES], np.repeat(["Grid", "Total"], 15)
    )
    assert risk(hazard)[0] == pytest.approx(COLLAPSE, rel=1e-3)


def test_a_vertical_hazard_is_refused(table, risk):
    with pytest.raises(fragilis.InputError, match="not a horizontal"):
        risk(table("PGA,annual_rate,component", LEVELS, RATES, "Vertical"))


@pytest.mark.parametrize("header", ["Hazard for SA(1.0)\nim,annual_rate,zone", "im,annual_rate,Period (s)"])
def test_a_measure_in_a_title_or_a_period_column_is_noticed(table, risk, header):
    hazard = table(header, LEVELS, RATES, 1.0)
    assert "speaks of SA(1.0), and the fragility is in PGA" in risk(hazard)[1]
    assert "speaks of" not in risk(hazard, "SA(1.0)")[1]


@pytest.mark.parametrize(("damping", "warned"), [("0.02", True), ("10%", True), ("0.05", False), ("5%", False)])
def test_a_spectrum_at_another_damping_is_noticed(table, damping, warned):
    found = fragilis.spectrum(table("T,Sa,damping", [0.1, 1.0], [0.4, 0.2], damping), periods=[1.0])
    assert bool(found["warnings"]) == warned


@pytest.mark.parametrize("limit", ["1/100", "%1", "1%"])
def test_limits_and_percentages_as_people_write_them(table, limit):
    found = fragilis.fit(table("PGA,Drift in %", IM, 100 * DRIFT), limits=limit)
    assert found["states"][0]["median"] == pytest.approx(0.5)


@pytest.mark.parametrize("limit", ["1/0", "1/2/3", "%1%"])
def test_a_limit_that_is_no_number_is_refused(table, limit):
    with pytest.raises(fragilis.InputError, match="not a positive number"):
        fragilis.fit(table("PGA,drift", IM, DRIFT), limits=limit)


@pytest.mark.parametrize(("heading", "warned"), [("PGA", True), ("PGA (g)", False)])
def test_fitted_medians_beyond_any_shaking_are_noticed(table, heading, warned):
    found = fragilis.fit(table(f"{heading},drift", 9.81 * IM, DRIFT), limits="0.01")
    assert any("is in m/s2" in warning for warning in found["warnings"]) == warned


def test_two_directions_at_one_intensity_are_a_cloud(table):
    both = table("record,PGA,drift", np.tile(np.arange(20), 2), np.tile(IM, 2), np.r_[DRIFT * 1.2, DRIFT / 1.2])
    found = fragilis.fit(both, limits="0.01")
    assert found["method"] == "cloud" and found["states"][0]["median"] == pytest.approx(0.5)


def test_intensities_before_scaling_are_refused(table):
    record, scale = np.repeat(np.arange(20), 3), np.tile([1, 2, 4], 20)
    with pytest.raises(fragilis.InputError, match="after scaling"):
        fragilis.fit(
            table("record,PGA,Scale factor,drift", record, IM[record], scale, DRIFT[record] * scale), limits="0.01"
        )
    scaled = table("record,PGA,Scale factor,drift", record, IM[record] * scale, scale, DRIFT[record] * scale)
    assert fragilis.fit(scaled, limits="0.01")["method"] == "ida"


@pytest.mark.parametrize(
    "header",
    [
        "Building class,Intensity measure,Limit state,Median (m/s2),Dispersion",
        "taxonomy,imt,ds,theta [m/s2],β",
        "Sınıf,imt,Hasar durumu,Medyan (m/s2),Beta",
    ],
)
def test_curves_under_usual_headings(table, header):
    found = fragilis.convert(table(header, ["A"], "PGA", "collapse", 9.80665 / 2, 0.4))
    state = found["classes"][0]["states"][0]
    assert (state["median"], state["beta"]) == pytest.approx((0.5, 0.4)) and not found["warnings"]


def test_a_second_dispersion_is_noticed(table):
    found = fragilis.convert(
        table("class,imt,state,median,beta,beta_modelling", ["A"], "PGA", "collapse", 0.5, 0.4, 0.3)
    )
    assert "'beta_modelling' is not read" in found["warnings"][0]
