"""What is derived from sections and loads."""

import json
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest
from helpers import RC_FRAME, G, frame, rows
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from fragilis.assembly.building import read_building
from fragilis.components import concrete
from fragilis.model.sections.reinforced import Concrete, Materials

MATERIALS = Materials(concrete_strength=25, steel_strength=420)
COLUMN = {"width": 0.4, "depth": 0.6, "cover": 0.03, "bars": {"count": 10, "diameter": 20}}
COLUMN["stirrups"] = {"diameter": 10, "spacing": 0.1, "legs": [3, 4]}
BEAM = {"width": 0.3, "depth": 0.5, "cover": 0.03, "stirrups": {"diameter": 10, "spacing": 0.1}}
BEAM |= {"top_bars": {"count": 4, "diameter": 20}, "bottom_bars": {"count": 2, "diameter": 20}}
BAR = np.pi * 0.01**2


def bending(keys, across=False):
    return concrete.bending(Concrete(**keys), MATERIALS, across)


def test_bars_are_shared_among_the_faces():
    along, across = bending(COLUMN), bending(COLUMN, across=True)
    assert (along.tension_area, along.web_area, along.effective_depth) == pytest.approx((3 * BAR, 4 * BAR, 0.55))
    assert (across.tension_area, across.web_area, across.effective_depth) == pytest.approx((4 * BAR, 2 * BAR, 0.35))
    assert across.stirrup_area / along.stirrup_area == pytest.approx(4 / 3)


@pytest.mark.parametrize(("keys", "axial"), [(BEAM, 0.0), (COLUMN, 0.0), (COLUMN, 400.0)])
def test_yield_moment_against_a_fibre_section(keys, axial):
    s = bending(keys)
    y = np.r_[(np.arange(2000) + 0.5) * s.depth / 2000, 0.05, s.depth - 0.05, np.linspace(0.05, s.depth - 0.05, 2000)]
    area = np.r_[
        np.full(2000, s.width * s.depth / 2000), s.compression_area, s.tension_area, np.full(2000, s.web_area / 2000)
    ]

    def forces(axis):
        strain = 420 / 200e3 * (axis - y) / (s.depth - 0.05 - axis)
        return 1000 * area * np.r_[23_500 * strain[:2000].clip(0), 200e3 * strain[2000:]]

    axis = brentq(lambda axis: forces(axis).sum() - axial, 0.01, 0.3)
    assert concrete.yield_moment(s, axial) == pytest.approx(forces(axis) @ (s.depth / 2 - y), rel=1e-3)


def test_ultimate_moment_of_a_singly_reinforced_beam():
    s = replace(bending(BEAM), compression_area=0.0)
    pull = 420e3 * 2 * BAR
    assert concrete.ultimate_moment(s, 0) == pytest.approx(pull * (0.45 - pull / (0.85 * 25e3 * 0.3) / 2))


def test_haseltons_relations_worked_by_hand():
    # ν = 0.2, ρsh = 0.005890, sn = 10.247, ρ = 0.014280, Ls/h = 2.5, s/d = 0.18182
    s, axial = bending(COLUMN), 1200.0
    law = concrete.hinge_law(s, axial, 3.0)
    assert concrete.stiffness_ratio(s, axial, 3.0) == pytest.approx(0.401)
    assert law.positive.plastic_rotation == pytest.approx(0.186 * 0.6931 * 0.5562 * 0.8572 * 0.6533 * 1.1242, rel=1e-3)
    assert law.positive.post_capping_rotation == pytest.approx(0.76 * 0.4992 * 0.2487, rel=1e-3)
    yield_rotation = law.positive.yield_moment * 3 / (6 * 0.401 * 23.5e6 * 0.0072)
    assert law.strength / yield_rotation == pytest.approx(170.7 * 0.7696 * 0.6579, rel=1e-3)


def test_more_top_steel_makes_hogging_stronger_and_less_ductile():
    law = concrete.hinge_law(bending(BEAM), 0.0, 5.0)
    assert law.negative.yield_moment / law.positive.yield_moment == pytest.approx(2, rel=0.05)
    assert law.positive.plastic_rotation / law.negative.plastic_rotation == pytest.approx(4**0.225)


@given(st.floats(0, 0.99))
def test_every_load_short_of_crushing_gives_a_sound_hinge(share):
    s = bending(COLUMN)
    law = concrete.hinge_law(s, share * s.squash_load, 3.0)
    assert 0 < law.positive.yield_moment <= concrete.ultimate_moment(s, share * s.squash_load)
    assert np.isfinite(law.setup(1e5).state).all()


def test_strength_against_column_tests(shared):
    folder, ratios = shared / "data" / "experiments" / "peer-spd-columns", []
    for test in rows(folder / "index.csv"):
        n = {key: float(value) for key, value in test.items() if value.replace(".", "").isdigit()}
        bars = {"count": int(n["nlb"]), "diameter": n["dlb"], "along_width": int(n["nib_per"]) + 2}
        section = Concrete(
            width=n["Width"] / 1000, depth=n["Depth"] / 1000, cover=n["cc_per"] / 1000, bars=bars,
            stirrups={"diameter": n["dtb_rcs"], "spacing": n["s_rcs"] / 1000},
            concrete_strength=n["fpc"], steel_strength=n["fyl"],
        )  # fmt: skip
        measured = json.loads((folder / f"test_{int(n['spd_id']):03}.json").read_bytes())["data"]
        force, drift = np.array(measured["force"]), np.array(measured["disp"])
        second_order = n["AxLoad"] * drift * (test["P_Delta"] == "Shear provided")
        peak = np.abs(force * n["L_Inflection"] + second_order).max() / 1000
        ratios.append(1.13 * concrete.yield_moment(concrete.bending(section, MATERIALS), n["AxLoad"]) / peak)
    assert len(ratios) == 11
    assert np.abs(np.array(ratios) - 1).mean() < 0.10


def test_floor_masses_from_loads():
    first = (7.0 + 0.3 * 2) * 14 * 5 + 25 * 0.28 * 0.5 * 14 + 25 * 0.45 * 0.55 * 4 * (3.6 + 3.0) / 2
    assert read_building(RC_FRAME).masses[0] == pytest.approx(first / G)


@given(st.lists(st.floats(3, 6), min_size=1, max_size=3), st.lists(st.floats(3, 6), min_size=1, max_size=3))
def test_slabs_reach_each_column_by_its_tributary_area(bays_x, bays_y):
    building = frame(
        storey_heights=[3.0],
        bays_x=bays_x,
        bays_y=bays_y,
        floors={"mass": sum(bays_x) * sum(bays_y) / G},
        materials=dict(MATERIALS),
        columns=[{"section": "c"}],
        beams=[{"section": "b"}],
        sections={"c": COLUMN, "b": BEAM},
    )
    members, carried = building.structural_model.members, defaultdict(float)
    for beam in members:
        for joint, force in zip(beam.joints, beam.gravity.reactions, strict=True):
            carried[joint.point] += force
    assert carried["A1"] == pytest.approx(bays_x[0] * bays_y[0] / 4)
    assert carried == pytest.approx({m.ends[0].point: m.axial for m in members if m.upright})


def test_a_square_panel_loads_its_beams_with_triangles():
    building = frame(
        storey_heights=[3.0],
        bays_x=[4.0],
        bays_y=[4.0],
        floors={"mass": 160 / G},
        materials=dict(MATERIALS),
        columns=[{"section": "c"}],
        beams=[{"section": "b"}],
        sections={"c": COLUMN, "b": BEAM},
    )
    beam = building.planes[-1].member
    assert (beam.load, beam.gravity.fixed_end_moments[0], beam.gravity.free_moment) == pytest.approx(
        (40, 5 * 40 * 4 / 48, 40 * 4 / 6)
    )
    mass_ratios = building.model.participation**2
    assert building.model.periods[mass_ratios[1].argmax()] > building.model.periods[mass_ratios[0].argmax()]
