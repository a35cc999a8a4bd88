"""A number of a masonry file in another unit draws a warning or a refusal that names that unit."""

import json
import re

import pytest
from helpers import at2, command, edit, noise, write
from houses import CORNERS, HOUSE, box, ring, wall

import fragilis
from fragilis import InputError
from fragilis.buildings.masonry.classes import CLASSES, parse_class
from fragilis.buildings.masonry.generic import class_keys
from fragilis.buildings.masonry.keys import MasonryFile
from fragilis.buildings.masonry.warnings import unit_warnings


def front(**opening):
    return [wall(*CORNERS[:2]) | {"openings": [{"at": 1.0, "width": 1.2} | opening]}, *ring(CORNERS)[1:]]


def times(factor):
    return [[factor * x, factor * y] for x, y in CORNERS]


# 1 kgf/cm² is 0.0981 MPa, and 1 t/m² is 9.81 kN/m².
@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"masonry": {"compressive_strength": 30}}, "compressive_strength: 30 MPa.*kgf/cm², give 2.94"),
        ({"masonry": {"compressive_strength": 15}}, "kgf/cm², give 1.47"),
        ({"masonry": {"compressive_strength": 8, "unit_type": "adobe"}}, "kgf/cm², give 0.785"),
        ({"masonry": {"tensile_strength": 0.9}}, "tensile_strength.*kgf/cm², give 0.0883"),
        ({"masonry": {"compressive_strength": 8, "tensile_strength": 2}}, "tensile_strength.*kgf/cm²"),
        ({"masonry": {"shear_modulus": 4000}}, "shear_modulus.*kgf/cm², give 392"),
        ({"floors": {"dead_load": 0.5}}, "dead_load: 0.5 kN/m².*t/m², give 4.9"),
        ({"floors": {"dead_load": [5, 0.45, 4]}, "storeys": 3}, "dead_load: 0.45.*t/m²"),
        ({"floors": {"dead_load": 0.15, "type": "timber"}}, "dead_load.*t/m², give 1.47"),
        ({"floors": {"live_load": 0.2}}, "live_load.*t/m², give 1.96"),
        ({"floors": {"live_load": 0.35}, "storeys": 2}, "live_load.*t/m², give 3.43"),
        ({"floors": {"dead_load": 25}}, "dead_load: 25 kN/m² is outside the usual"),
        ({"storey_heights": [9]}, "storey_heights.*feet, give 2.74"),
        ({"storey_heights": [2.8, 5.6, 8.4]}, "storey_heights.*levels"),
        ({"analysis": {"damping": 0.001}}, "damping: 0.001 is outside"),
    ],
)
def test_a_slip_that_could_be_meant_is_the_first_warning(keys, said):
    assert re.search(said, box(**keys).warnings[0])


def test_every_strength_in_the_old_unit_is_named():
    said = box(masonry={"compressive_strength": 25, "tensile_strength": 1.2, "shear_modulus": 3000}).warnings
    assert ["kgf/cm²" in warning for warning in said] == [True] * 3


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"masonry": {"compressive_strength": 60}}, "compressive_strength: 60 looks like kgf/cm².*MPa: 5.88"),
        ({"masonry": {"compressive_strength": 3000}}, r"\(kPa\).*MPa: 3\."),
        ({"masonry": {"compressive_strength": 3e6}}, r"\(Pa\).*MPa: 3\."),
        ({"masonry": {"tensile_strength": 1.5}}, "kgf/cm².*MPa: 0.147"),
        ({"masonry": {"tensile_strength": 150}}, r"\(kPa\).*MPa: 0.15"),
        ({"masonry": {"shear_modulus": 0.6}}, "GPa.*MPa: 600"),
        ({"masonry": {"shear_modulus": 600_000}}, r"\(kPa\).*MPa: 600"),
        ({"masonry": {"unit_weight": 1.8}}, "t/m³.*kN/m³: 17.7"),
        ({"masonry": {"unit_weight": 1800}}, "kg/m³.*kN/m³: 17.7"),
        ({"masonry": {"strength_cov": 30}}, "percent.*ratio: 0.3"),
        ({"floors": {"dead_load": 500}}, "dead_load: 500 looks like kg/m².*4.9"),
        ({"floors": {"live_load": [200]}}, r"live_load\[1\]: 200 looks like kg/m².*1.96"),
        ({"floors": {"live_load_share": 30}}, "percent.*0.3"),
        ({"floors": {"outline": times(100)}}, "outline.*centimetres"),
        ({"analysis": {"damping": 5}}, "percent.*0.05"),
        ({"analysis": {"damping_period": 120}}, "milliseconds.*0.12"),
        ({"importance": 140}, "percent.*1.4"),
        ({"storey_heights": [280]}, "centimetres.*m: 2.8"),
        ({"storey_heights": [2800]}, "millimetres.*m: 2.8"),
        ({"storey_heights": [11]}, "feet.*m: 3.35"),
        ({"walls": ring(CORNERS, [30] * 4)}, "centimetres.*m: 0.3"),
        ({"walls": ring(CORNERS, [120] * 4)}, "millimetres.*m: 0.12"),
        ({"walls": ring(times(100))}, "centimetres"),
        ({"walls": ring(times(1000))}, "millimetres"),
        ({"walls": front(width=120)}, "120 looks like centimetres"),
        ({"walls": front(at=150)}, "150 looks like centimetres"),
        ({"walls": front(height=2100)}, "2100 looks like millimetres"),
        ({"walls": front(at=9.0)}, r"does not fit in the wall, which is 8 m long\.$"),
        ({"masonry": {"unit_weight": 100}}, "less than or equal to 30, not 100"),
    ],
)
def test_a_slip_that_cannot_be_meant_is_refused_with_its_unit(keys, said):
    with pytest.raises(InputError, match=said):
        box(**keys)


@pytest.mark.parametrize(
    "keys",
    [
        {"masonry": {"compressive_strength": 10, "tensile_strength": 0.5, "shear_modulus": 4000, "unit_weight": 18}},
        {"masonry": {"unit_type": "stone", "compressive_strength": 1, "tensile_strength": 0.03, "shear_modulus": 290}},
        {"masonry": {"unit_type": "adobe", "compressive_strength": 0.5, "shear_modulus": 20}},
        {"masonry": {"unit_type": "adobe", "compressive_strength": None, "quality": "good"}},
        {"floors": {"dead_load": [5.0, 0.8], "live_load": [3.5, 0.4]}, "storeys": 2},
        {"floors": {"type": "timber", "dead_load": [0.5, 7.0], "live_load": [2.0, 0.0]}, "storeys": 2},
        {"storey_heights": [2.0, 4.0], "analysis": {"damping": 0.02}},
        {"walls": ring(CORNERS, [1.0, 0.1, 0.6, 0.2]), "analysis": {"damping": 0.0}},
    ],
)
def test_ordinary_values_draw_nothing(keys):
    assert unit_warnings(box(**keys).plan.keys) == []


def test_no_class_and_no_example_draws_anything():
    assert not any(unit_warnings(MasonryFile.model_validate(class_keys(parse_class(name)))) for name in CLASSES)
    assert fragilis.modal(HOUSE)["warnings"] == []


STUDY = """building = "house.toml"
records.synthetic = { target = "tsc2007:zone=1,site=Z2", count = 3, duration = 10 }
analysis = { method = "stripes", intensity = "PGA", levels = [0.5, 1.0] }
damage.limits = "ceran"
"""
READERS = ["modal", "pushover", "draw --out plan.html", "shake 0.AT2", "masonry --records .", "run --out out"]


@pytest.mark.parametrize("words", READERS)
def test_every_command_that_reads_the_file_names_both_slips(words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    house = write(tmp_path / "house.toml", HOUSE.read_text("utf-8"))
    edit(house, 'quality = "poor"', "compressive_strength = 30")
    edit(house, "dead_load = 5.0", "dead_load = 0.5")
    for seed in range(10):
        write(tmp_path / f"{seed}.AT2", at2(noise(seed, seconds=1)))
    name, *rest = words.split()
    code, out, err = command(name, write(tmp_path / "study.toml", STUDY) if name == "run" else house, *rest, "--json")
    assert code == 0, err
    for unit in ("kgf/cm²", "t/m²"):
        assert unit in err and any(unit in warning for warning in json.loads(out)["warnings"])
