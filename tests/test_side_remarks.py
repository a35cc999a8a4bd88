"""What a file says beside its numbers changes what they mean. All inputs are synthetic."""

import numpy as np
import pytest

import fragilis

CURVES = "class,imt,state,median,beta\nRC,PGA,complete,0.4,0.6\n"
TOWN = "id,lon,lat,taxonomy\na,29,41,RC\n"
SHAKING = "lon,lat,PGA\n29,41,0.4\n"  # the median, so half of the buildings fall
WAVE = 0.3 * np.sin(np.arange(400) * np.pi / 10)


@pytest.fixture
def assess(tmp_path):
    def run(town=TOWN, shaking=SHAKING):
        for name, text in {"c.csv": CURVES, "t.csv": town, "s.csv": shaking}.items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        return fragilis.portfolio(tmp_path / "t.csv", shaking=tmp_path / "s.csv", fragility=tmp_path / "c.csv")

    return run


@pytest.fixture
def read(tmp_path):
    def run(header, values=WAVE):
        (tmp_path / "r.txt").write_text("\n".join([header, *(f"{v:.6f}" for v in values)]) + "\n", encoding="utf-8")
        return fragilis.read(tmp_path / "r.txt")[0]

    return run


def warned(results, words):
    return any(words in warning for warning in results["warnings"])


@pytest.mark.parametrize("column, names", [("component", "HNE HNN HNZ"), ("Channel", "E-W N-S U-D"), ("Yön", "K D Z")])
def test_a_stations_vertical_is_no_part_of_its_mean(assess, column, names):
    rows = [f"A,29,41,{name},{pga}\n" for name, pga in zip(names.split(), (0.8, 0.2, 0.1), strict=True)]
    header = f"station,lon,lat,{column},PGA\n"
    results = assess(shaking=header + "".join(rows))
    assert results["score"] == pytest.approx(0.5) and warned(results, "vertical")
    with pytest.raises(fragilis.InputError, match="every row is of a vertical"):
        assess(shaking=header + rows[2])


def test_two_earthquakes_are_not_averaged(assess):
    with pytest.raises(fragilis.InputError, match="several earthquakes: main, after"):
        assess(shaking="station,lon,lat,earthquake,PGA\nA,29,41,main,0.4\nA,29,41,after,0.04\n")


@pytest.mark.parametrize("column", ["weight", "annual_rate"])
def test_events_of_unequal_weight_are_not_counted_alike(assess, column):
    table = f"event_id,lon,lat,PGA,{column}\n1,29,41,0.8,0.5\n2,29,41,0.2,"
    assert assess(shaking=table + "0.5\n")["score"] == pytest.approx(0.5)
    with pytest.raises(fragilis.InputError, match=f"column {column}.*equally likely"):
        assess(shaking=table + "0.01\n")


@pytest.mark.parametrize("column, named", [("PGA_soil", True), ("Surface PGA (g)", True), ("soil", False)])
def test_unused_shaking_at_the_surface_is_named(assess, column, named):
    assert warned(assess(shaking=f"lon,lat,PGA,{column}\n29,41,0.2,0.4\n"), column) == named


def test_a_numbered_building_without_a_place_is_no_comment(assess):
    results = assess("id,lon,lat,taxonomy\n#1,29,41,RC\n#2,,,RC\n# surveyed in May,,,\n")
    assert (results["buildings"], results["unassessed"]) == (2, 1)
    assert results["reasons"][0]["reason"].code == "place_unreadable"


def test_serial_numbers_are_no_counts(assess):
    rows = ",lon,lat,taxonomy\n" + "".join(f"{i},29,41,RC\n" for i in range(1, 21))
    assert assess("Sayı" + rows)["buildings"] == 20
    assert warned(assess("Number" + rows), "runs 1, 2, 3")


@pytest.mark.parametrize(
    "unit, value",
    [("10k USD", 200), ("10,000 CNY", 200), ("100 TL", 20000), ("x100", 20000), ("INR lakh", 20), ("crore", 0.2),
     ("$MM", 2), ("$B", 0.002), ("TEUR", 2000)],
)  # fmt: skip
def test_rarer_multiples_of_money(assess, unit, value):
    town = 'id,lon,lat,taxonomy,"structural ({})"\na,29,41,RC,{:.4f}\n'.format
    assert assess(town(unit, value))["loss"] == pytest.approx(assess(town("USD", 2e6))["loss"])


@pytest.mark.parametrize(
    "step",
    ["dt = 10 msec", "Sample rate: 100 Hz", "fs = 100 Hz", "Sampling rate: 0.1 kHz",
     "original dt = 0.005, resampled to dt = 0.01", "original dt = 0.01"],
)  # fmt: skip
def test_the_stated_step(read, step):
    assert read(f"{step}\nunits: g").dt == pytest.approx(0.01)


def test_metres_per_second_squared_as_a_name(read):
    assert read("dt = 0.01\nacc_mps2", WAVE * 9.80665).pga == pytest.approx(0.3)


@pytest.mark.parametrize("dip, vertical", [("-90", True), ("-90.0", True), ("0", False), ("90", False)])
def test_a_sensors_dip(read, dip, vertical):
    assert read(f"# dip: {dip}\n# dt = 0.01\n# units: g").vertical == vertical


def test_gravity_in_a_record_is_named(read):
    assert not read("dt = 0.01\nunits: g").warnings
    assert "gravity" in read("dt = 0.01\nunits: g", WAVE + 1).warnings[0]


@pytest.mark.parametrize("step, values, keys", [("x", WAVE, {}), (0.01, "abc", {}), (0.01, WAVE, {"orientation": 90})])
def test_a_record_of_the_wrong_types_is_refused(step, values, keys):
    with pytest.raises(fragilis.InputError, match="a: give"):
        fragilis.Record("a", step, values, **keys)
