"""The exported script, run in OpenSeesPy."""

import ast
import json
import subprocess
import sys

import numpy as np
import pytest
from frames import BEAM, COLUMN, MIXED, SPACE, saved
from helpers import RC_FRAME, command, edit, frame, noise, shake

import fragilis
from fragilis.analysis.pushover import pushover
from fragilis.assembly.building import read_building
from fragilis.motions.library import Library
from fragilis.motions.motion import Motion


@pytest.fixture
def exported(peer):
    import exported

    return exported


def run_alone(file):
    (line,) = subprocess.check_output([sys.executable, "-I", file], stderr=subprocess.DEVNULL).splitlines()
    return json.loads(line)["periods"]


@pytest.mark.parametrize("case", [0, 4])
def test_the_reference_frames_give_their_periods(peer, shared, tmp_path, case):
    folder = shared / "reference" / "frames"
    expected = json.loads((folder / "expected.json").read_bytes())[case]
    code, out, _ = command("export", folder / expected["frame"], "--out", tmp_path / "model.py", "--json")
    assert code == 0 and run_alone(json.loads(out)["files"][0])[:3] == pytest.approx(expected["periods"], rel=0.005)


def test_users_text_stays_text(peer, tmp_path):
    words = '"""\nraise SystemExit(7)  # \\ \' Şişli \u2028 \r {x}'
    file = saved(tmp_path, SPACE, name=words)
    edit(file, "[sections.beam]", f"[sections.{json.dumps(words)}]")
    edit(file, '"beam"', json.dumps(words))
    found = fragilis.export(file, tmp_path / "model.py")
    tree = ast.parse((tmp_path / "model.py").read_bytes())
    assert words in [node.value for node in ast.walk(tree) if isinstance(node, ast.Constant)]
    assert "Steel02" in " ".join(found["differences"]) and "Steel02" in ast.get_docstring(tree)
    assert run_alone(tmp_path / "model.py")[:3] == pytest.approx(fragilis.modal(file)["periods"][:3], rel=0.02)
    assert command("export", file, "--out", tmp_path / "model.py")[0] == 2


def test_a_degrading_frame_shakes_alike(exported):
    building = read_building(RC_FRAME)
    ours = shake(building, noise(), scale=5)[0]
    theirs, _ = exported.shake(
        exported.load(building), Motion((noise(),)), 5, ours.outcome.time_step, ours.outcome.steps
    )
    assert ours.drift > 0.015
    assert ours.drifts == pytest.approx(theirs, rel=0.03)


PARK = {name: keys | {"model": "rc", "hysteresis": rule} for name, keys, rule in (("column", COLUMN, "park"), ("beam", BEAM, "takeda"))}  # fmt: skip


UNCRACKED = SPACE | {"sections": PARK, "analysis": {"gravity_on": "joints"}}


@pytest.mark.parametrize("keys", [SPACE, MIXED, UNCRACKED], ids=["fibres", "mixed", "trilinear"])
@pytest.mark.parametrize("direction", "xy")
def test_periods_and_pushover_strength(exported, keys, direction):
    building = frame(**keys)
    theirs, ours = exported.load(building), pushover(building, direction=direction)
    theirs.stand()
    assert building.period == pytest.approx(theirs.periods()[0], rel=0.02)
    curve = np.array(
        theirs.pushover(direction, ours.roof_displacement[np.argmax(ours.base_shear > 0.99 * ours.peak)], 30)
    )
    assert ours.peak == pytest.approx(curve[:, 1].max(), rel=0.05)


def test_hinges_that_gravity_cracks_are_named(exported, tmp_path):
    """On their loading branch they would lengthen the period by half."""
    file = saved(tmp_path, SPACE, sections=PARK)
    assert "Where gravity cracks" in " ".join(fragilis.export(file, tmp_path / "model.py")["differences"])
    assert 1 < run_alone(tmp_path / "model.py")[0] / fragilis.modal(file)["periods"][0] < 1.1


@pytest.mark.slow
def test_a_fibre_space_frame_under_ten_pairs(exported, far_field):
    building, drifts = frame(**SPACE), []
    theirs = exported.load(building)
    for motion in sorted(Library().motions(far_field, ["*.AT2"], paired=True), key=lambda m: m.samples * m.dt)[:10]:
        ours, histories = shake(building, *motion.components)
        steps = round(12 / ours.outcome.time_step)
        peaks, _ = exported.shake(theirs, motion, 1.0, ours.outcome.time_step, steps)
        drifts.append((np.abs(histories["drift"][: steps + 1]).max(), peaks.max()))
    ours, theirs = np.median(drifts, axis=0)
    assert ours > 0.008 and ours == pytest.approx(theirs, rel=0.10)
