"""Plans, elevations and solids, against the numbers of the files that they are drawn from."""

import html
from pathlib import Path

import numpy as np
import pytest
import shapely
from frames import COLUMN, PLANAR, SPACE, WALL, saved
from helpers import write
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from shapely import affinity

import fragilis
from fragilis.assembly.building import read_building, read_keys
from fragilis.buildings.frames.layout import Layout
from fragilis.buildings.frames.modelling import unloaded_model
from fragilis.report.figures.building import mark_runs, member_properties
from fragilis.report.figures.drawings import drawings
from fragilis.report.printing.sheets import printed

BLOCK = Path(fragilis.__file__).parent / "examples" / "old-block" / "block.toml"


def drawn(path, before=None):
    keys = read_keys(path)
    return list(drawings(unloaded_model(Layout(keys)), (keys.bays_x, keys.bays_y), before))


def one(figures, words):
    return next(figure for figure in figures if words in figure.caption)


def lettering(figure):
    return figure.plot["layout"]["meta"]["lettering"]


def words(figure):
    return [text[2] for text in lettering(figure)["texts"]]


def boxes(figure, name):
    """The bounds of each shape under a name of the legend."""
    found = []
    for trace in (trace for trace in figure.plot["data"] if html.unescape(trace["name"]) == name):
        points = np.array([trace["x"], trace["y"]], float).T
        for path in np.split(points, np.flatnonzero(np.isnan(points[:, 0])) + 1)[:-1]:
            found.append((*path[:-1].min(axis=0).tolist(), *path[:-1].max(axis=0).tolist()))
    return found


@pytest.fixture(scope="module")
def block():
    return drawn(BLOCK)


def test_a_plan_shows_members_by_their_true_outlines_with_names_and_loads(block):
    plan = one(block, "plan of storey 2")
    assert (-0.075, 3.75, 0.175, 4.25) in boxes(plan, "S25x50")  # at A2, turned and offset
    assert (0.0, 3.7, 3.7, 4.3) in boxes(plan, "K60x32") and (6.4, 9.3, 8.4, 9.5) in boxes(plan, "core")
    assert {"S201", "25/50", "Ø45", "K201 20/50", "D201", "g=5.5 q=2", "9 kN/m", "B2", "14.80"} <= set(words(plan))
    assert all(left == right for left, _, right, _ in boxes(plan, "Ribs"))
    assert boxes(plan, "").count((3.9, 7.8, 6.2, 11.0)) == 3  # the stairs' opening and its two diagonals
    assert len(boxes(plan, "Pin")) == 1 and "40 kN" in words(one(block, "plan of storey 6"))
    assert len(boxes(one(block, "plan of storey 5"), "Planted above")) == 2


def test_an_elevation_shows_footings_at_their_levels_springs_and_a_low_infill(block):
    back = one(block, "on A4–E4")
    assert [top for *_, top in boxes(back, "Footing")] == [1.1] * 5 and "+17.40" in words(back)
    assert pytest.approx(max(boxes(back, "Infill"))) == (11.2, 2.7, 14.8, 2.7 + 0.25 + 1.9)
    assert boxes(one(block, "on u2–u3"), "Spring") and not boxes(back, "Spring")
    assert one(block, "at 9° to x on D1–E1")


def test_no_label_lies_on_another(block, tmp_path):
    large = drawn(saved(tmp_path, SPACE, bays_x=[5.0] * 12, bays_y=[4.0] * 12))
    assert "No room" not in large[-1].caption and words(large[-1]).count("30/45") == 13 * 13
    font = FontProperties(family="DejaVu Sans", size=100)
    for figure in (large[-1], one(block, "plan of storey 2"), one(block, "on A2–E2")):
        size, shapes = lettering(figure)["size"], []
        for x, y, text, angle, _ in lettering(figure)["texts"]:
            half = size * text_to_path.get_text_width_height_descent(text, font, False)[0] / 100 / 2
            shapes.append(affinity.rotate(shapely.box(x - half, y - 0.45 * size, x + half, y + 0.45 * size), angle))
        assert shapely.STRtree(shapes).query(shapes, "intersects").shape[1] == len(shapes)


def test_a_plan_far_from_the_origin_keeps_its_centimetres(tmp_path):
    points = {"a": [412000.0, 4540000.0], "b": [412004.0, 4540000.0], "c": [412004.0, 4540003.0]}
    keys = {key: value for key, value in SPACE.items() if not key.startswith("bays")} | {"points": points}
    columns, beams = [{"at": list(points), "section": "column"}], [{"path": [*points, "a"], "section": "beam"}]
    plan = one(drawn(saved(tmp_path, keys, columns=columns, beams=beams)), "plan of storeys 1 to 2")
    assert (411999.775, 4539999.85, 412000.225, 4540000.15) in boxes(plan, "column")


def test_a_basement_braces_and_pinned_bases_are_drawn(tmp_path):
    braces = [{"bays": 2, "storeys": 2, "EA": 4e5, "tension": 400, "compression": 150}]
    (frame,) = drawn(saved(tmp_path, PLANAR, basement={"storeys": 1}, braces=braces, supports=[{"pinned": True}]))
    assert boxes(frame, "Brace") == [(4.0, 3.0, 7.0, 6.0)] * 2 and len(boxes(frame, "Pin")) == 4
    assert boxes(frame, "Basement, held rigidly")[0][1::2] == (0.0, 3.0)


def test_what_a_retrofit_adds_and_changes_is_picked_out(tmp_path):
    before = unloaded_model(Layout(read_keys(saved(tmp_path, SPACE))))
    columns = [{"section": "column"}, {"section": "big", "lines_x": 3, "lines_y": 2, "storeys": 1}]
    walls = [{"section": "wall", "along": "x", "bays": 1, "lines": 1, "storeys": 1}]
    sections = SPACE["sections"] | {"wall": WALL | {"depth": 5.0}, "big": COLUMN | {"width": 0.5, "depth": 0.6}}
    figures = drawn(saved(tmp_path, SPACE, columns=columns, walls=walls, sections=sections), before)
    plan = one(figures, "plan of storey 1")
    assert boxes(plan, "Added") == [(0.0, -0.1, 5.0, 0.1)] and boxes(plan, "Changed") == [(8.7, 4.75, 9.3, 5.25)]
    assert not [figure for figure in figures if "storey 2" in figure.caption or "on x2" in figure.caption]


def test_a_study_is_drawn_with_its_options_and_without_its_records(tmp_path, opened):
    saved(tmp_path, SPACE)
    options = "".join(
        f'[[options]]\nname = "{name}"\ndampers = [{{ along = "x", bay = {bay}, target_damping = 0.2 }}]\n'
        for name, bay in (("<i>Dampers", 1), ("Nowhere", 9))
    )
    study = 'building = "frame.toml"\nrecords.files = "absent/*.AT2"\ndamage.limits = "tuzun"\n'
    result = fragilis.draw(write(tmp_path / "study.toml", study + options), tmp_path / "a.html")
    assert "'Nowhere' cannot be built" in result["warnings"][0]
    page = opened(tmp_path / "a.html")
    assert page.inner_text("#option-1") == "<i>Dampers" and page.locator(".solids").count() == 2
    assert "Added" in page.locator(".legendtext").all_text_contents()
    assert "K101 25/50" in page.locator(".lettering text").all_text_contents()

    canvas = page.locator("canvas").first
    canvas.hover(position={"x": 345, "y": 250})
    assert page.locator("output").first.inner_text()[0] in "SKD"
    picture = canvas.evaluate("canvas => canvas.toDataURL()")
    page.mouse.down()
    canvas.hover(position={"x": 445, "y": 250})
    page.mouse.up()
    page.wait_for_function("picture => document.querySelector('canvas').toDataURL() !== picture", arg=picture)


def test_a_frame_that_cannot_stand_is_printed_under_its_fault(tmp_path):
    columns = [{"section": "column"}, {"absent": True, "storeys": 1}]
    fragilis.draw(saved(tmp_path, PLANAR, columns=columns), tmp_path / "a.svg")
    svg = (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert "This frame cannot be analysed" in svg and "K101 25/50" in svg


@pytest.mark.parametrize("ending", [".svg", ".pdf", ".png"])
def test_solids_plans_and_elevations_are_printed(block, ending):
    assert len(printed("", [block[0], block[2], block[-1]], ending)) > 50_000


def test_marks_are_given_in_runs():
    assert mark_runs(["S103", "S101", "P1a", "S102", "S105", "S102"], 3) == "P1a, S101–S103, S105"
    assert mark_runs(["K101", "K103", "K104"], 1) == "K101 and 2 more"


def test_the_reports_table_names_members_and_keeps_strong_bending_from_weak(tmp_path):
    keys = {key: value for key, value in SPACE.items() if not key.startswith("bays")}
    points = {"a": [0.0, 0.0], "b": [4.0, 0.0], "c": [4.0, 3.0], "d": [0.0, 3.0]}
    columns = [{"at": ["a", "c"], "section": "column"}, {"at": ["b", "d"], "section": "column", "angle": 90}]
    beams = [{"path": [*points, "a"], "section": "beam"}]
    rows = member_properties(read_building(saved(tmp_path, keys, points=points, columns=columns, beams=beams)))
    strong, weak = (row for row in rows if row["marks"] == "S101–S104")
    assert (strong["along"], weak["along"]) == ("depth", "width") and min(strong["EI"]) > 1.5 * max(weak["EI"])
    assert (rows[-1]["marks"], rows[-1]["storeys"]) == ("K101–K104, K201–K204", [1, 2])
