"""Faults in a plan are named, with their place, before any analysis."""

import pytest
from frames import INFILL, saved
from helpers import command, frame
from plans import BOX, CORE, STEEL

import fragilis
from fragilis import InputError

LOADS = {"floors": {"dead_load": 6.0, "live_load": 2.0}}
SLAB = {"outline": ["A", "B", "C", "D"]}
WALLED = {"sections": {"steel": STEEL, "core": CORE}, "materials": {"concrete_strength": 20, "steel": "S420"}}


def box(points=(), **added):
    lists = {key: [*BOX.get(key, ()), *value] for key, value in added.items() if isinstance(value, list)}
    return BOX | added | lists | {"points": BOX["points"] | dict(points)}


def beam(*path, **keys):
    return [{"path": list(path), "section": "steel"} | keys]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (box({"E": [5.003, 0.0]}), r"B and E nearly coincide at \(5, 0\)"),
        (box({"E": [5.03, 0.02], "F": [8.0, 0.0]}, beams=beam("E", "F"), columns=[{"at": ["E", "F"], "section": "steel"}]), r"B at \(5, 0\) and E at \(5.03, 0.02\) nearly coincide"),
        (box(beams=[*beam("A", "C"), *beam("B", "D")]), r"from A to C of storey 1 crosses .* from B to D .* at \(2.5, 2\) without a joint"),
        (box({"p": [2.0, 0.04], "q": [2.0, 4.0]}, beams=beam("p", "q")), "from A to B of storey 1 passes 4 cm from the point p"),
        (box(beams=beam("A", "Z")), r"beams\[2\].path: there is no point 'Z'"),
        (box(beams=beam("A", "A")), "from A to A, which is nowhere"),
        (box({"p": [8.0, 0.0], "q": [8.0, 4.0]}, beams=beam("p", "q")), "from p to q of storey 1 has no support"),
        (box({"p": [7.0, 0.0]}, beams=beam("B", "p", pinned=["B"])), "from B to p of storey . is part of a mechanism"),
        (box({"p": [7.0, 0.0]}, beams=beam("B", "p", pinned=True)), "from B to p of storey . is part of a mechanism"),
        (box(beams=beam("A", "B", pinned=["C"])), r"beams\[2\].pinned: no beam of this entry ends at C"),
        (box({"p": [2.0, 2.0]}, columns=[{"at": "p", "section": "steel", "storeys": 2}]), "at p of storey 2 has no support"),
        (box({"p": [9.0, 2.0]}, columns=[{"at": "p", "section": "steel"}], slabs=[SLAB]), "at p of storey 2 leads nowhere"),
        (box(slabs=[SLAB, {"outline": [[7.0, 0.0], [9.0, 0.0], [9.0, 2.0]], "name": "D7"}]), r"the slab D7 of storey 1 has no support at \(8"),
        (box(slabs=[SLAB, {"outline": ["B", [7.0, -2.0], [5.0, -2.0]]}]), "D102 of storey 1 has no support"),
        (box(slabs=[{"outline": ["A", [15.0, 0.0], "C", "D"]}]), r"has no support at \(15, 0\)"),
        (box(slabs=[{"outline": ["A", "C", "B", "D"]}]), r"slabs\[1\].outline: it crosses itself at \(2.5, 2\)"),
        (box(slabs=[SLAB | {"storeys": 1}]), "storey 2 has none at its top"),
        (box(slabs=[SLAB | {"openings": [[[7.0, 0.0], [9.0, 0.0], [9.0, 2.0]]]}]), "outside the slab"),
        (box({"p": [9.0, 2.0]}, loads=[{"at": "p", "force": 5.0}]), r"loads\[1\]: the load at p of storey 1 has nothing under it"),
        (box(loads=[{"at": "A", "force": 500.0}]), "floors.mass: it includes everything"),
        (box({"p": [9.0, 0.0]}, infills=[INFILL | {"path": ["B", "p"]}]), "from B to p of storey 1 leads nowhere"),
        (box({"p": [9.0, 0.0]}, dampers=[{"path": ["B", "p"], "coefficient": 100.0}]), "from B to p of storey 1 leads nowhere"),
        (box({"p": [9.0, 0.0]}, supports=[{"at": "p", "height": 1.0}]), r"supports\[1\]: no column, wall or beam comes down"),
        (box({"p": [2.0, 0.0]}, walls=[{"path": path, "section": "core"} for path in (["A", "B"], ["A", "p"])], **WALLED), "lies partly inside"),
        (box(columns=[{"lines_x": 1, "section": "steel"}]), "this building has no grid"),
        (box(floors={"mass": 20.0, "centre": [250.0, 200.0]}), r"floors.centre: \(250, 200\) is off floor 1"),
        (BOX | {"points": {name: [1000 * x, 1000 * y] for name, (x, y) in BOX["points"].items()}}, "not cm or mm"),
    ],
)  # fmt: skip
def test_a_fault_is_named_with_its_place(keys, words):
    with pytest.raises(InputError, match=words):
        frame(**keys)


def test_a_faulty_plan_is_still_drawn(tmp_path):
    file = saved(tmp_path, box(beams=[*beam("A", "C"), *beam("B", "D")]))
    assert command("modal", file)[0] == 2
    assert "without a joint" in fragilis.draw(file, tmp_path / "plan.html")["warnings"][0]


def test_an_entry_without_a_place_changes_the_members_before_it():
    keys = box(columns=[{"storeys": 2, "section": "light"}]) | {"sections": {"steel": STEEL, "light": STEEL}}
    assert [m.section for m in frame(**keys).structural_model.members if m.upright] == ["steel"] * 4 + ["light"] * 4


def test_a_grids_crossings_are_points_too():
    keys = {"bays_x": [5.0], "bays_y": [4.0], "points": {"p": [2.0, 0.0], "q": [2.0, 4.0], "tip": [6.5, 0.0]}}
    mixed = (
        BOX
        | keys
        | {"columns": [{"section": "steel"}], "beams": [{"section": "steel"}, *beam("p", "q"), *beam("B1", "tip")]}
    )
    named = box({"p": [2.0, 0.0], "q": [2.0, 4.0], "tip": [6.5, 0.0]}, beams=[*beam("p", "q"), *beam("B", "tip")])
    assert frame(**mixed).periods == pytest.approx(frame(**named).periods)


def floor_warnings(*slabs):
    keys = BOX | LOADS | {"storey_heights": [3.0], "bays_x": [6.0] * 3, "bays_y": [2.0] * 3, "points": {}}
    found = frame(**keys | {"columns": [{"section": "steel"}], "beams": [{"section": "steel"}], "slabs": list(slabs)})
    return [warning for warning in found.warnings if "rigid" in warning]


def test_floors_that_may_not_be_rigid_draw_a_warning():
    whole = {"outline": ["A1", "D1", "D4", "A4"]}
    assert not floor_warnings(whole | {"openings": [["B2", [8.0, 2.0], [8.0, 4.0], "B3"]]})
    assert (
        "Openings take 44%"
        in floor_warnings(whole | {"openings": [[[3.0, 1.0], [15.0, 1.0], [15.0, 5.0], [3.0, 5.0]]]})[0]
    )
    assert "narrow neck near (9," in floor_warnings(whole | {"openings": [["B1", "C1", "C3", "B3"]]})[0]
    assert (
        "separate parts"
        in floor_warnings({"outline": ["A1", "B1", "B4", "A4"]}, {"outline": ["C1", "D1", "D4", "C4"]})[0]
    )
