"""A twisting building is judged at its worst edge, and studies work on buildings off the grid."""

import csv
import json

import numpy as np
import pytest
from helpers import RIGID, G, at2, noise, write
from plans import BOX, HOUSE
from scipy import linalg, signal

import fragilis
from fragilis.core.messages import code_of

HEIGHT, MASS, INERTIA, EI, OFFSET = 3.0, 50.0, 1800.0, 8e3, 1.5
TWISTING = {
    "type": "frame",
    "storey_heights": [HEIGHT],
    "bays_x": [7.0, 2.0, 2.0, 7.0],
    "bays_y": [4.0],
    "floors": {"mass": MASS, "inertia": INERTIA, "mass_offset": [OFFSET, 0.0]},
    "columns": [{"section": "column"}],
    "beams": [{"section": "beam"}],
    "sections": {"column": RIGID | {"EI": EI}, "beam": RIGID},
    "analysis": {"p_delta": False, "gravity_on": "joints", "damping": {"type": "modal", "ratio": 0.05}},
}
PAIRS = [(noise(seed, seconds=4, pga=0.05), noise(10 + seed, seconds=4)) for seed in range(6)]
LEVELS = np.geomspace(0.02, 6, 30).round(4).tolist()


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(key)} = {toml(item)}" for key, item in value.items()) + "}"
    return "[" + ", ".join(map(toml, value)) + "]" if isinstance(value, list) else json.dumps(value)


def run(folder, building=TWISTING, out=None, pairs=6, **keys):
    files = [[write(folder / f"{r.name}.AT2", at2(r)).name for r in pair] for pair in PAIRS[:pairs]]
    write(folder / "hazard.csv", "im,annual_rate\n0.001,1\n0.1,0.01\n30,1e-7\n")
    study = {"building": "frame.toml", "records": {"files": files}, "hazard": {"curve": "hazard.csv"}}
    study |= {"damage": {"limits": {"slight": 0.005}, "collapse_drift": 0.04}} | keys
    study["analysis"] = {"intensity": "PGA"} | keys.get("analysis", {})
    for name, table in (("frame", building), ("study", study)):
        write(folder / f"{name}.toml", "".join(f"{key} = {toml(value)}\n" for key, value in table.items()))
    return fragilis.run(folder / "study.toml", out and folder / out, workers=1)


def by_hand(pair):
    """The peak drifts at the centre of mass and at the worst column, for a PGA of 1 g, of a rigid floor on springs."""
    corners = [(x - OFFSET, y) for x in (-9, -2, 0, 2, 9) for y in (-2, 2)]
    rows = np.array([row for x, y in corners for row in ([1, 0, -y], [0, 1, x])])
    mass = np.diag([MASS, MASS, INERTIA])
    squares, shapes = linalg.eigh(12 * EI / HEIGHT**3 * rows.T @ rows, mass)
    ground = np.array([np.r_[record.acceleration, np.zeros(200)] for record in pair]) * G
    forces, time = -shapes.T @ mass[:, :2] @ ground, 0.01 * np.arange(ground.shape[1])
    modal = [signal.lsim(([1], [1, 0.1 * w2**0.5, w2]), f, time)[1] for w2, f in zip(squares, forces, strict=True)]
    floor = shapes @ modal / HEIGHT / (pair[0].pga * pair[1].pga) ** 0.5
    return np.abs(floor[:2]).max(), np.abs(rows @ floor).max()


def medians(view):
    return [state["median"] for state in view["states"]]


def damage(measure, limits=None):
    return {"measure": measure, "limits": limits or {"slight": 0.005}, "collapse_drift": 0.04}


@pytest.fixture(scope="module")
def at_centres(tmp_path_factory):
    folder = tmp_path_factory.mktemp("twisting")
    return folder, run(folder, out="out")


def test_both_answers_match_a_rigid_floor_on_springs(at_centres, tmp_path):
    centre, column = np.exp(np.log([by_hand(pair) for pair in PAIRS]).mean(axis=0))
    limits, results = np.array([0.005, 0.04]), at_centres[1]
    assert column > 1.4 * centre
    assert medians(results["fragility"]) == pytest.approx(limits / centre, rel=0.02)
    assert medians(results["at_columns"])[0] == pytest.approx(limits[0] / column, rel=0.02)
    # Collapse at the columns is only bracketed, by the rungs of the IDA, which are 35% apart.
    assert medians(results["at_columns"])[1] == pytest.approx(limits[1] / column, rel=0.16)
    chosen = run(tmp_path, damage=damage("column_drift"))
    assert medians(chosen["fragility"]) == pytest.approx(limits / column, rel=0.02)
    assert chosen["at_columns"] is None and "twist" not in map(code_of, chosen["warnings"])


def test_the_warning_and_the_report_give_both_answers(at_centres):
    folder, results = at_centres
    (warning,) = (warning for warning in results["warnings"] if code_of(warning) == "twist")
    assert "at the centres" in warning and "at the columns" in warning and '"column_drift"' in warning
    for centre, column in zip(results["risk"]["states"], results["at_columns"]["risk"]["states"], strict=True):
        assert column["annual_rate"] > 1.5 * centre["annual_rate"]
    report = (folder / "out" / "report.html").read_text(encoding="utf-8")
    assert 'id="at-columns"' in report and 'id="columns-answer"' in report


YIELDING = TWISTING | {"sections": {"column": RIGID | {"EI": EI, "yield_moment": 60, "hardening": 0.05}, "beam": RIGID}}


@pytest.mark.parametrize("limits", [{"slight": 0.005}, "pushover"], ids=["numbers", "pushover"])
@pytest.mark.parametrize(
    "analysis",
    [
        {"method": "stripes", "levels": LEVELS},
        {"method": "cloud", "scales": [0.5, 2, 4, 6]},
        {"method": "capacity_spectrum"},
    ],
    ids=lambda analysis: analysis["method"],
)
def test_the_second_answer_is_that_of_choosing_the_measure(tmp_path, analysis, limits):
    both, chosen = (
        run(tmp_path, YIELDING, analysis=analysis, damage=damage(m, limits)) for m in ("drift", "column_drift")
    )
    assert both["at_columns"]["limits"] == chosen["damage"]["limits"]
    assert medians(both["at_columns"])[0] and medians(both["at_columns"]) == pytest.approx(medians(chosen["fragility"]))
    assert medians(both["at_columns"]) != pytest.approx(medians(both["fragility"]), rel=0.02)


@pytest.mark.parametrize("method", ["adaptive", "tuzun", "guneyisi"])
def test_the_other_methods_find_the_columns_weaker(tmp_path, method):
    analysis = {"method": method} | ({"levels": LEVELS} if method in ("tuzun", "guneyisi") else {})
    both, chosen = (run(tmp_path, analysis=analysis, damage=damage(m)) for m in ("drift", "column_drift"))
    assert medians(chosen["fragility"])[0] < 0.85 * medians(both["fragility"])[0]


def test_a_shortcut_counts_collapses_at_the_columns(tmp_path):
    run(tmp_path, out="out", analysis={"method": "three_stripes"}, damage=damage("column_drift"))
    with (tmp_path / "out" / "analyses.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert all((row["status"] == "collapsed") == (float(row["edge_drift"]) >= 0.04) for row in rows)
    assert any(row["status"] == "collapsed" and float(row["peak_drift"]) < 0.035 for row in rows)


def test_a_building_that_does_not_twist_has_one_answer(tmp_path):
    results = run(tmp_path, TWISTING | {"floors": {"mass": MASS}})
    assert medians(results["at_columns"]) == pytest.approx(medians(results["fragility"]), rel=1e-3)
    assert "twist" not in map(code_of, results["warnings"])


ONE_STRIPE = {"method": "stripes", "levels": [0.1]}


@pytest.mark.parametrize(
    ("building", "keys", "measure", "by_default"),
    [
        (BOX, {"limits": {"slight": 0.005}}, "column_drift", True),
        (BOX, {"limits": "hazus:C1L:low"}, "column_drift", True),
        (BOX, {"limits": "pushover"}, "column_drift", True),
        (BOX, {"limits": "akkar"}, "roof_drift", False),
        (BOX, {"limits": "hrc:all", "measure": "column_drift"}, "column_drift", False),
        (BOX, {"limits": "hrc:all", "measure": "drift"}, "drift", False),
        (TWISTING, {"limits": {"slight": 0.005}}, "drift", False),
    ],
)
def test_a_building_with_points_is_judged_at_its_columns_by_default(tmp_path, building, keys, measure, by_default):
    results = run(tmp_path, building, pairs=1, analysis=ONE_STRIPE, damage=keys)
    assert results["damage"]["measure"] == measure
    assert ("columns_by_default" in map(code_of, results["assumptions"])) == by_default


def test_masonry_has_no_columns_to_judge(tmp_path):
    fragilis.example("masonry-house", tmp_path / "house")
    study = tmp_path / "house" / "study.toml"
    write(study, study.read_text(encoding="utf-8").replace('"ceran"', '"hrc:all"\nmeasure = "column_drift"'))
    with pytest.raises(fragilis.InputError, match="masonry has none"):
        fragilis.run(study)


def test_a_sample_varies_a_building_off_the_grid(tmp_path):
    vary = {"points.B": {"choice": [[5.0, 0.0], [8.0, 0.0]]}, "floors.mass": {"beta": 0.01}}
    results = run(
        tmp_path, BOX, "out", 2, analysis=ONE_STRIPE, damage=damage("drift"), sample={"count": 2, "vary": vary}
    )
    period = {one["drawn"]["points.B"][0]: one["period"] for one in results["sample"]["buildings"]}
    assert period[8.0] > 1.03 * period[5.0] and results["at_columns"]


def test_a_sample_moves_one_coordinate_of_a_point_and_never_both_by_one_number(tmp_path):
    def periods(key, choice):
        sample = {"count": 2, "vary": {key: {"choice": choice}}}
        return [
            b["period"] for b in run(tmp_path, BOX, pairs=1, analysis=ONE_STRIPE, sample=sample)["sample"]["buildings"]
        ]

    assert periods("points.B.x", [5.0, 8.0]) == periods("points.B", [[5.0, 0.0], [8.0, 0.0]])
    with pytest.raises(fragilis.InputError, match=r"Vary points\.C\.x or points\.C\.y"):
        periods("points.C", [5.0, 6.0])


def test_an_options_slip_of_units_is_named(tmp_path):
    with pytest.raises(fragilis.InputError, match=r"in mm, give 0\.1\b"):
        run(tmp_path, HOUSE, options=[{"name": "Jackets", "jackets": [JACKET | {"thickness": 100}]}])


JACKET = {"thickness": 0.1, "bars": {"count": 8, "diameter": 16}, "stirrups": {"diameter": 10, "spacing": 0.1}}
JACKET |= {"concrete_strength": 30, "steel": "S420"}


@pytest.mark.slow
def test_every_kind_of_option_lessens_the_drift_of_a_building_off_the_grid(tmp_path):
    side = {"path": ["A1", "A2"]}
    changes = {
        "dampers": {"dampers": [side | {"coefficient": 3000}]},
        "braces": {"braces": [side | {"EA": 4e5, "tension": 500, "compression": 200}]},
        "infills": {"infills": [side | {"thickness": 0.2, "strength": 3.0}]},
        "walls": {"points": {"w": [0.0, 2.0]}, "walls": [{"path": ["A1", "w"], "section": "core"}]},
        "jackets": {"jackets": [JACKET | {"names": ["S101", "S201"]}]},
    }
    options = [{"name": name} | change for name, change in changes.items()]
    run(tmp_path, HOUSE, "out", 1, analysis=ONE_STRIPE, options=options)
    with (tmp_path / "out" / "analyses.csv").open(encoding="utf-8") as file:
        drifts = {row["option"]: float(row["demand"]) for row in csv.DictReader(file)}
    existing = drifts.pop("existing")
    assert set(drifts) == set(changes) and max(drifts.values()) < existing
