"""The code check, and simulated designs."""

import json
import tomllib

import numpy as np
import pytest
from frames import COLUMN, INFILL, PLANAR, SPACE, saved
from helpers import EI, HEIGHT, MASS, RIGID, STIFFNESS, STRENGTH, G, command, portal, write
from hypothesis import given, settings
from hypothesis import strategies as st

import fragilis
from fragilis.assembly.building import read_building
from fragilis.assessment.linear_check import check, combine
from fragilis.buildings.design.action import Action
from fragilis.hazard.spectra import parse_target

ZONE_1 = "tsc2007:zone=1,site=Z4"


def test_the_quadratic_combination_at_its_two_limits():
    assert combine(np.array([1.0, 1.0]), np.array([3.0, -4.0])) == pytest.approx(1)
    assert combine(np.array([1.0, 0.01]), np.array([3.0, -4.0])) == pytest.approx(5, rel=1e-4)


def test_reduced_spectra():
    assert Action(parse_target(ZONE_1), 8).reduced(np.array([0, 0.1, 0.5])) == pytest.approx(
        [0.4 / 1.5, 0.7 / 4.75, 1 / 8]
    )
    action = Action(parse_target("tbdy2018:ss=1.0,s1=0.3,site=ZD"), 8)  # SDS = 1.1, SD1 = 0.6
    assert action.reduced(np.array([0.6 / 1.1 / 2, 1.0])) == pytest.approx([1.1 / 5.5, 0.6 / 8], rel=2e-3)
    assert action.base_shear(5.0, 100.0) == pytest.approx(0.04 * 1.1)


def test_a_two_storey_shear_building():
    """Its modes are golden: they hold 94.7% and 5.3% of the mass, and both lie on the plateau."""
    found = check(portal(storeys=2), Action(parse_target(ZONE_1), 4))
    shear = np.hypot(0.9472, 0.0528) * 2 * MASS * G / 4
    along = found.directions["x"]
    assert (along.base_shear, along.scale) == pytest.approx((shear, 1), rel=2e-3)
    assert along.drift[0] == pytest.approx(shear / STIFFNESS / HEIGHT, rel=2e-3)
    assert found.columns[0].bending == pytest.approx(shear * HEIGHT / 4 / STRENGTH, rel=2e-3)


def test_accidental_torsion_of_a_symmetric_storey():
    """Four equal columns at (±3, ±3): a force 0.3 m off centre adds 0.3 × 3 / 18 to the edge's drift."""
    found = check(portal(bays_y=[6.0]), Action(parse_target(ZONE_1), 4)).directions["x"]
    assert found.torsion == pytest.approx([1.05], rel=1e-3)
    assert found.drift == pytest.approx([1.05 * MASS * G / 4 / (48 * EI / HEIGHT**3) / HEIGHT], rel=2e-3)


def test_a_columns_ratio_is_one_on_its_interaction_diagram(tmp_path):
    keys = {"storey_heights": [3.0], "bays_x": [50.0], "floors": {"mass": 100.0}, "analysis": {"gravity_on": "joints"}}
    file = saved(tmp_path, PLANAR, **keys, sections={"column": COLUMN, "beam": RIGID})
    moment = fragilis.section(file, "column")["sections"][0]["bending"][0]["nominal_moment"]
    table = write(tmp_path / "flat.csv", f"period,sa\n0,{4 * moment / 3 / (100 * G)}\n4,{4 * moment / 3 / (100 * G)}")
    assert fragilis.check(file, table, behaviour=1)["columns"][0]["bending"] == pytest.approx(1, rel=0.02)


def test_irregularities_are_named(tmp_path):
    regular = SPACE | {"storey_heights": [3.0] * 3, "floors": {"mass": 25.0}, "bays_x": [5.0]}
    assert not fragilis.check(saved(tmp_path, regular), "tsc2007:zone=4,site=Z1")["findings"]
    infills = [INFILL | {"storeys": [2, 3], "along": "x", "strength": 8.0}, INFILL | {"along": "y", "lines": 1}]
    code, out, _ = command("check", saved(tmp_path, regular, infills=infills), ZONE_1, "--behaviour", 2)
    assert code == 0
    for words in (
        "A soft storey along x, in storeys 1",
        "A weak storey along x, in storey 1.",
        "Torsional irregularity along y",
    ):
        assert words in out
    assert "too weak in bending" in out and command("check", tmp_path / "frame.toml", ZONE_1, "--behaviour", 0)[0] == 2


SITES = {"gravity": "", "tbdy2018": 'ss = 1.0, s1 = 0.3, soil = "ZD"'}


def specified(folder, code, storeys=3, bays="[4.0, 4.0]", more="", concrete=25):
    site = SITES.get(code, 'zone = 1, soil = "Z3"')
    text = f"""code = "{code}"
storey_heights = {[3.0] * storeys}
bays_x = {bays}
bays_y = [4.5]
floors = {{ dead_load = 7.0, live_load = 2.0 }}
materials = {{ concrete_strength = {concrete}, steel = "S420" }}
site = {{ {site} }}
"""
    return write(folder / "spec.toml", text + more)


@pytest.mark.parametrize(
    ("code", "coefficient"), [("gravity", 0), ("tsc1975", 0.10), ("tsc1998", 1 / 8), ("tsc2007", 1 / 8)]
)
def test_base_shear_on_the_plateau(tmp_path, code, coefficient):
    exit_code, out, err = command("design", specified(tmp_path, code), "--out", tmp_path / "b.toml", "--json")
    found = json.loads(out)
    assert (
        exit_code == 0 and "simulated design" in err and "simulated design" in (tmp_path / "b.toml").read_text("utf-8")
    )
    assert found["base_shear"] == pytest.approx(coefficient * found["weight"])
    assert found["periods"] == fragilis.modal(tmp_path / "b.toml")["periods"]
    assert ("not been confirmed" in err) == (code == "tsc1975")


@settings(max_examples=4)
@given(st.integers(1, 6), st.lists(st.sampled_from([3.0, 4.5, 6.0]), min_size=1, max_size=3), st.sampled_from(["tsc2007", "tbdy2018"]))  # fmt: skip
def test_a_ductile_design_meets_its_codes_rules(tmp_path, storeys, bays, code):
    fragilis.design(specified(tmp_path, code, storeys, bays), tmp_path / "b.toml", force=True)
    building = read_building(tmp_path / "b.toml")
    columns, beams = {}, {}
    for plane in building.planes:
        member, section = plane.member, building.frame.sections[plane.member.section]
        if member.upright:
            assert section.width >= 0.3 and section.bars.count * section.bars.area >= 0.01 * section.area
            assert (
                member.axial <= 0.5 * 25e3 * section.area
                and section.stirrups.spacing <= min(section.width / 3, 0.15) + 1e-9
            )
        for joint in member.joints:
            (columns if member.upright else beams).setdefault((joint, plane.axis), []).append(
                np.mean(plane.yield_moments)
            )
    assert all(sum(columns[key]) > 1.1 * sum(beams[key]) for key in beams if key[0].level < storeys)
    target = "tbdy2018:ss=1.0,s1=0.3,site=ZD" if code == "tbdy2018" else "tsc2007:zone=1,site=Z3"
    assert max(column["bending"] for column in fragilis.check(tmp_path / "b.toml", target, behaviour=8)["columns"]) < 1


def test_what_was_built_replaces_what_was_designed(tmp_path):
    more = "as_built = { concrete_strength = 14, stirrup_spacing = 0.25, hook = 90 }\ninfills = [{ thickness = 0.2, strength = 2 }]"
    designs = [
        fragilis.design(specified(tmp_path, "tsc1975", more=m), tmp_path / "b.toml", force=True) for m in ("", more)
    ]
    keys = tomllib.loads((tmp_path / "b.toml").read_text("utf-8"))
    assert keys["materials"]["concrete_strength"] == 14 and keys["infills"]
    for name, section in keys["sections"].items():
        assert (section["stirrups"]["spacing"], section["stirrups"]["hook"]) == (0.25, 90)
        assert section["depth"] == designs[0]["sections"][name]["depth"]


@pytest.mark.parametrize(
    ("code", "keys", "words"),
    [
        (
            "tbdy2018",
            {"bays": [16.0], "concrete": 8},
            "no section satisfies the Turkish code of 2018 for the column on lines x1 and y1 of storey 1",
        ),
        ("gravity", {"storeys": 50, "bays": [2.0, 2.0], "concrete": 5}, "for the column on lines"),
        ("tsc2077", {}, "code: should be"),
        ("tsc1975", {"more": "[as_built]\nhook = 45"}, "as_built.hook"),
    ],
)
def test_refusals(tmp_path, code, keys, words):
    exit_code, _, err = command("design", specified(tmp_path, code, **keys), "--out", tmp_path / "b.toml")
    assert exit_code == 2 and words in err and not (tmp_path / "b.toml").exists()


@pytest.mark.slow
def test_onders_frame_of_1975_is_more_fragile_than_that_of_2018(tmp_path):
    from validation import onder

    study = """building = "frame.toml"
records.synthetic = { target = "tsc2007:zone=1,site=Z3", count = 6, duration = 10, scatter = 0.3 }
analysis = { intensity = "PGA", precision = 0.2 }
damage.limits = { moderate = 0.01, extensive = 0.02 }"""

    def assess(code):
        onder.design(tmp_path, 3, code)
        return fragilis.run(write(tmp_path / "study.toml", study))

    old, new = map(assess, onder.CODES)
    assert old["analyses"]["unconverged"] == new["analyses"]["unconverged"] == 0
    assert all(
        a["median"] < b["median"] for a, b in zip(old["fragility"]["states"], new["fragility"]["states"], strict=True)
    )
