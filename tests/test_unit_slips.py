"""Numbers of a frame's file that are in another unit. Every file here is synthetic."""

import tomllib
from pathlib import Path

import pytest
from frames import MIXED
from helpers import RIGID

import fragilis
from fragilis.buildings.keys.frame import FrameFile
from fragilis.buildings.keys.slips import naming_slips, unit_slips
from fragilis.core.errors import InputError
from fragilis.core.messages import Weight
from fragilis.files.schema import validate

MEMBER = {"model": "bilinear", "EA": 4e6, "EI": 35e3, "GJ": 5e3, "yield_moment": 140.0, "hardening": 0.02}
REAL = {  # EA in kN, EI in kN·m² and the yield moment in kN·m
    "small column": (1.2e6, 2.5e3, 30.0),
    "weak beam": (3.7e6, 2.7e4, 60.0),
    "large column": (2.4e7, 6e5, 2500.0),
    "wall": (2.4e7, 1.1e7, 4000.0),
    "IPE 300": (1.13e6, 17_500.0, 148.0),
    "HEB 400": (4.15e6, 1.21e5, 1147.0),
}


def section(**keys):
    return {"sections": {"m": keys}}


def member(**keys):
    return section(**MEMBER | keys)


def two_storeys(**floors):
    return {"storey_heights": [3.0, 3.0], "floors": floors}


# 1 kgf/cm² is 0.0981 MPa, 1 ksi is 6.895 MPa, 1 t is 9.81 kN, and 1 psf is 0.0479 kN/m².
@pytest.mark.parametrize(
    ("file", "place", "words"),
    [
        ({"materials": {"concrete_strength": 140}}, "materials.concrete_strength", "kgf/cm², give 13.7"),
        ({"materials": {"concrete_strength": 80, "steel": "S220"}}, "materials.concrete", "kgf/cm², give 7.85"),
        ({"materials": {"concrete_strength": 4000}}, "materials.concrete_strength", "psi, give 27.6"),
        ({"materials": {"concrete_strength": 4}}, "materials.concrete_strength", "ksi, give 27.6"),
        ({"materials": {"concrete_strength": 25e6}}, "materials.concrete_strength", "Pa, give 25"),
        ({"materials": {"steel_strength": 4200}}, "materials.steel_strength", "kgf/cm², give 412"),
        ({"as_built": {"steel_strength": 60}}, "as_built.steel_strength", "ksi, give 414"),
        ({"jackets": [{"thickness": 10}]}, "jackets[1].thickness", "cm, give 0.1"),
        (section(stirrups={"steel_strength": 2200}), "sections.m.stirrups.steel_strength", "kgf/cm², give 216"),
        (section(width=25), "sections.m.width", "cm, give 0.25"),
        (section(width=0.25, depth=30), "sections.m.depth", "cm, give 0.3"),
        (section(diameter=400), "sections.m.diameter", "mm, give 0.4"),
        (section(cover=25), "sections.m.cover", "mm, give 0.025"),
        (section(bars={"diameter": 0.016}), "sections.m.bars.diameter", "in m, give 16"),
        (section(stirrups={"spacing": 15}), "sections.m.stirrups.spacing", "cm, give 0.15"),
        (section(plastic_rotation=[3, 2]), "sections.m.plastic_rotation", "percent, give [0.03, 0.02]"),
        (section(plastic_rotation=0.8), "sections.m.plastic_rotation", "percent, give 0.008"),
        (section(rotation_capacity=30), "sections.m.rotation_capacity", "mrad, give 0.03"),
        (section(post_capping_rotation=10), "sections.m.post_capping_rotation", "percent, give 0.1"),
        (member(hardening=3), "sections.m.hardening", "percent, give 0.03"),
        (member(hardening=0.5), "sections.m.hardening", "percent, give 0.005"),
        (member(yield_moment=[140e3, 200e3]), "sections.m.yield_moment", "N·m, give [140, 200]"),
        (member(yield_moment=14.3), "sections.m.yield_moment", "t·m, give 140"),
        (member(yield_moment=14_000), "sections.m.yield_moment", "kN·cm, give 140"),
        (member(EA=1e12, yield_moment=140e6), "sections.m.yield_moment", "N·mm, give 140"),
        (member(EI=35e12), "sections.m.EI", "N·mm², give 35000"),
        (member(EA=4e9), "sections.m.EA", "N, give 4e+06"),
        (member(GJ=5e6), "sections.m.GJ", "N·m², give 5000"),
        (member(shear={"strength": 120e3}), "sections.m.shear.strength", "N, give 120"),
        (member(across={"yield_moment": 90e3}), "sections.m.across.yield_moment", "N·m, give 90"),
        ({"braces": [{"EA": 4e5, "tension": 470e3}]}, "braces[1].tension", "N, give 470"),
        ({"infills": [{"strength": 15}]}, "infills[1].strength", "kgf/cm², give 1.47"),
        ({"infills": [{"shear_strength": 1.5}]}, "infills[1].shear_strength", "kgf/cm², give 0.147"),
        ({"infills": [{"strength": 1.5, "modulus": 10_000}]}, "infills[1].modulus", "kgf/cm², give 981"),
        ({"infills": [{"drifts": [0.5, 1.5]}]}, "infills[1].drifts", "percent, give [0.005, 0.015]"),
        (two_storeys(live_load=0.2), "floors.live_load", "t/m², give 1.96"),
        (two_storeys(live_load=[0.5, 0.15]), "floors.live_load", "t/m², give [4.9, 1.47]"),
        (two_storeys(live_load=40), "floors.live_load", "psf, give 1.92"),
        (two_storeys(dead_load=[0.7, 6.0]), "floors.dead_load", "t/m², give 6.86."),
        (two_storeys(dead_load=650), "floors.dead_load", "kg/m², give 6.37"),
        (two_storeys(mass=30_000), "floors.mass", "kg, give 30"),
        ({"analysis": {"damping": {"ratio": 5}}}, "analysis.damping.ratio", "percent, give 0.05"),
    ],
)
def test_a_slip_names_its_unit_and_the_value_meant(file, place, words):
    (said,) = unit_slips(file)
    assert said.startswith(place) and words in said


@pytest.mark.parametrize("name", REAL)
@pytest.mark.parametrize(
    "sizes", [(1, 1, 1), (1, 1, 1e3), (1e3, 1e3, 1), (1e3, 1e3, 1e3), (1e3, 1e9, 1e6), (1, 1e6, 1e3)]
)
def test_the_proportions_of_a_real_member_give_back_its_properties(name, sizes):
    real = dict(zip(("EA", "EI", "yield_moment"), REAL[name], strict=True))
    written = {key: value * size for (key, value), size in zip(real.items(), sizes, strict=True)}
    meant = {said.parameters["key"].split(".")[-1]: said.parameters["meant"] for said in unit_slips(section(**written))}
    assert written | meant == pytest.approx(real)


@pytest.mark.parametrize(
    "file",
    [
        MIXED,
        section(**RIGID),
        member(yield_moment=1e9),
        member(EA=1e9, GJ=1e9),
        member(EI=1e8, yield_moment=999_999),
        section(plastic_rotation=100, post_capping_rotation=100),
        {"materials": {"concrete_strength": 80, "steel_strength": 500}},
        {"materials": {"concrete_strength": 6, "steel": "S220"}},
        two_storeys(dead_load=[6.0, 0.6], live_load=[2.0, 0.4]),
        {"storey_heights": [7.0], "floors": {"dead_load": 0.35, "live_load": 0.4}} | member(),
        section(width=0.25, depth=12.0) | {"walls": [{"section": "m"}]},
        {"sections": {"width": {"depth": "deep", "EI": [[], True], "EA": -1, "shear": 3}}, "floors": 3, "infills": [1]},
    ],
)
def test_ordinary_and_rigid_values_draw_nothing(file):
    assert not list(unit_slips(file))


def test_the_examples_draw_nothing():
    files = [
        tomllib.loads(path.read_text("utf-8")) for path in Path(fragilis.__file__).parent.glob("examples/*/*.toml")
    ]
    frames = [file for file in files if "floors" in file and file.get("type") != "masonry"]
    assert len(frames) > 5 and not [said for file in frames for said in unit_slips(file)]


def test_one_slip_in_many_sections_is_said_once():
    (said,) = unit_slips({"sections": {name: {"concrete_strength": 120} for name in "abc"}})
    assert "sections.b, sections.c" in said and said.weight == Weight.DECISIVE


def test_a_refusal_starts_with_the_likely_unit():
    file = {"type": "frame"} | MIXED | {"materials": {"concrete_strength": 20, "steel_strength": 4200}}
    with pytest.raises(InputError) as refusal, naming_slips(file, "a.toml"):
        validate(FrameFile, file, "a.toml")
    first, second = str(refusal.value).split("\n")
    assert first.startswith("a.toml: materials.steel_strength") and "kgf/cm², give 412" in first and "1500" in second
