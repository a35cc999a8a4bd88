"""A masonry building's file: what is refused, what draws a warning, and the code's checks."""

import numpy as np
import pytest
from houses import CORNERS, HOUSE, LONG, WIDE, box, ring, wall

import fragilis
from fragilis import InputError
from fragilis.assembly.masonry import class_building
from fragilis.buildings.masonry.checks import classify, code_checks
from fragilis.buildings.masonry.classes import CLASSES

SOUTH, EAST, NORTH, WEST = ring(CORNERS)
OTHERS = [EAST, NORTH, WEST]


def south(**keys):
    return [wall([0, 0], [LONG, 0], **keys) | {"name": "güney"}, *OTHERS]


def checked(building):
    return {check.name: check for check in code_checks(building.plan)}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"walls": south(thickness=30)}, r"walls\[1\] \('güney'\): a thickness of 30 looks like centimetres.*0\.3"),
        ({"walls": south(thickness=300)}, "güney.*millimetres"),
        ({"walls": south(thickness=-0.3)}, "güney.*out of range"),
        ({"walls": south(openings=[(1, 9)])}, "güney.*from 1 to 10 m does not fit in the wall, which is 8 m"),
        ({"walls": south(openings=[(-1, 2)])}, "güney.*does not fit"),
        ({"walls": south(openings=[(0, 8)])}, "güney.*leave no wall"),
        ({"walls": south(openings=[(3, 1), (2, 1.5)])}, "güney.*overlaps the one before"),
        ({"walls": south(openings=[(0.03, 7.94)])}, "güney.*gravity alone crushes it"),
        ({"walls": [SOUTH | {"openings": [{"at": 1, "width": 1, "height": 210}]}, *OTHERS]}, r"walls\[1\].*210 m high"),
        ({"walls": south(storeys=[2])}, "güney.*no storey 2"),
        ({"walls": [*south(), wall([6, 0.1], [3, 0.1])]}, r"walls\[5\] overlaps walls\[1\] \('güney'\) over 3 m"),
        ({"walls": [*south(), SOUTH]}, r"walls\[5\] overlaps"),
        ({"walls": [*south(), wall([1, 1], [1, 1])]}, r"walls\[5\]: it is 0 m long"),
        ({"walls": ring([[0, 0], [800, 0], [800, 600]])}, r"walls\[1\]: it is 800 m long"),
        ({"walls": [south()[0], NORTH]}, "storey 1 has no wall along y: all are parallel to .*güney"),
        ({"walls": [SOUTH, NORTH, EAST | {"storeys": 1}], "storeys": 2}, "storey 2 has no wall along y"),
        ({"walls": [SOUTH, EAST]}, "nothing keeps storey 1 from twisting"),
        ({"walls": [side | {"storeys": 1} for side in south()], "storeys": 2}, "storey 2 has none"),
        ({"walls": south() + ring([[20, 0], [25, 0], [25, 5], [20, 5]])}, "separate buildings"),
        ({"floors": {"outline": [[0, 0], [8, 6], [8, 0], [0, 6]]}}, "outline: its edges cross"),
        ({"floors": {"outline": [[0, 0], [4, 0], [4, 6], [0, 6]]}}, r"outline: walls\[1\] is outside"),
        ({"floors": {"outline": [[0, 0], [800, 0], [800, 600], [0, 600]]}}, "outline: it is over ten times"),
        ({"floors": {"dead_load": [5.0, 5.0]}}, "floors.dead_load: 2 values"),
        ({"floors": {"type": "wood"}}, "floors.type.*timber"),
        ({"masonry": {"quality": "good"}}, "either `quality`"),
        ({"masonry": {"compressive_strength": 2000}}, "compressive_strength.*MPa"),
        ({"masonry": {"tensile_strength": 1.5}}, "over half"),
    ],
)  # fmt: skip
def test_bad_files_are_refused_by_the_wall_or_key(keys, message):
    with pytest.raises(InputError, match=message):
        box(**keys)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"floors": {"type": "Timber"}}, "In-plane results do not hold"),
        ({"floors": {"type": "timber"}}, "floors.span"),
        ({"masonry": {"unit_type": "adobe"}}, "mud mortar"),
        ({"walls": OTHERS}, "do not enclose it, so its floor is the 48 m²"),
        ({"walls": [*south(), wall([4, 0], [4, WIDE], storeys=2)], "storeys": 2}, "walls[5] stands on no wall"),
        ({"walls": [wall([0, y], [8, y], openings=[(1, 1.3), (3.3, 1.3), (5.6, 1.3)]) for y in (0, 6)] + OTHERS[::2]}, "rock"),
    ],
)  # fmt: skip
def test_warnings_where_the_model_does_not_hold(keys, message):
    assert message in " ".join(box(**keys).warnings) and not box().warnings


def test_walls_that_stop_at_each_others_faces_enclose_the_same_floor():
    short = [SOUTH, NORTH, *(wall([x, 0.125], [x, WIDE - 0.125]) for x in (0, LONG))]
    assert box(short).plan.outlines[0].area == pytest.approx(48) and not box(short).warnings


@pytest.mark.parametrize("name", ["section", "export", "check"])
def test_commands_for_frames_say_so(name, tmp_path):
    more = {"section": [], "export": [tmp_path / "model.py"], "check": ["tsc2007:zone=1,site=Z2"]}[name]
    with pytest.raises(InputError, match="this is for frames"):
        getattr(fragilis, name)(HOUSE, *more)


def test_each_check_gives_its_value_its_limit_and_the_wall():
    found = checked(box([*south(openings=[(0.9, 3.2), (4.8, 0.9)]), wall([6, 0], [6, WIDE])], storeys=3))
    expected = {
        "storeys": (3, 2, ()),
        "corner_pier": (0.9, 1.5, ("güney",)),
        "pier": (0.7, 1.0, ("güney",)),
        "crossing_pier": (0.3, 0.5, ("güney",)),
        "opening_width": (3.2, 3.0, ("güney",)),
        "opening_share": (0.683, 0.4, ("güney",)),
        "unsupported_length": (6.0, 5.5, ("güney", "walls[2]", "walls[3]", "walls[4]", "walls[5]")),
    }
    assert {name: (found[name].value, found[name].limit, found[name].walls_at_fault) for name in expected} == expected
    assert not any(found[name].passed for name in expected)
    assert (found["wall_length_x"].value, found["wall_length_y"].value) == (round(11.9 / 48, 3), 18 / 48)


def test_limits_follow_the_zone_the_importance_and_the_units():
    found = checked(box(zone=3, importance=1.4))
    names = ("storeys", "corner_pier", "pier", "unsupported_length", "wall_length_x")
    assert [found[name].limit for name in names] == [3, 1.0, 0.8, 7.5, 0.28]
    assert checked(box(zone=4, masonry={"unit_type": "adobe"}))["storeys"].limit == 1


def test_a_wall_given_in_pieces_is_checked_as_one():
    whole = checked(box(south(openings=[(1.0, 1.2), (3.0, 2.5)])))
    pieces = checked(box([wall([0, 0], [1, 0]), wall([4, 0], [2.2, 0], openings=[(0, 1.0)]), wall([5.5, 0], [7, 0]), wall([7, 0], [8, 0]), *OTHERS], floors={"outline": CORNERS}))  # fmt: skip
    for name in ("corner_pier", "pier", "wall_length_x", "unsupported_length", "opening_width", "opening_share"):
        assert pieces[name].value == whole[name].value


def test_recesses_and_skew_walls_make_a_plan_irregular_and_turning_it_does_not():
    def plan_of(corners):
        building = box(ring(corners))
        return checked(building), classify(building.plan, code_checks(building.plan))[0].plan

    found, digit = plan_of([[0, 0], [10, 0], [10, 5], [6, 5], [6, 8], [0, 8]])
    assert (found["recess"].value, digit) == (3 / 8, 2)
    found, digit = plan_of([[0, 0], [10, 0], [9, 6], [0, 6]])
    assert (found["skew"].value, found["skew"].wall, digit) == (pytest.approx(9.462), "walls[2]", 2)
    found, digit = plan_of((np.array(CORNERS) @ [[0.8, 0.6], [-0.6, 0.8]]).tolist())
    assert (found["wall_length_x"].value, digit) == (0.333, 1)


def test_a_building_beyond_the_classes_is_told_so():
    tall, weak = box(storeys=6, masonry={"compressive_strength": 8.0}), box(masonry={"compressive_strength": 1.0})
    assert classify(tall.plan, code_checks(tall.plan))[0] is None
    assert "weaker masonry than any class" in classify(weak.plan, code_checks(weak.plan))[1][0]


@pytest.mark.parametrize(
    ("name", "ratio", "eccentricities", "met"),
    [
        ("M2111", 0.30, (0, 0), [1, 1, 1, 1]),
        ("M3212", 0.25, (0, 0), [0, 1, 1, 1]),
        ("M4313", 0.20, (0, 0), [0, 0, 1, 1]),
        ("M5421", 0.30, (0.05, 0.07), [1, 1, 1, 1]),
        ("M2122", 0.25, (0.09, 0.12), [0, 1, 1, 1]),
        ("M3223", 0.20, (0.13, 0.25), [0, 0, 1, 1]),
    ],
)
def test_the_generic_plans_fit_table_3_1_and_fall_in_their_own_classes(name, ratio, eccentricities, met):
    building = class_building(CLASSES[name])
    plan, found = building.plan, checked(building)
    assert found["wall_length_x"].value == found["wall_length_y"].value == ratio
    apart = np.abs(plan.centres_of_mass - plan.centres_of_stiffness)[0] / [9.8, 7.6]
    assert apart == pytest.approx(eccentricities, abs=0.007)
    assert [found[rule].passed for rule in ("corner_pier", "pier", "opening_width", "opening_share")] == met
    assert classify(plan, found.values()) == (CLASSES[name], [])
