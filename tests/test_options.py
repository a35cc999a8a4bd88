"""A study from records to a decision."""

import json
import shutil

import numpy as np
import pytest
from helpers import command, edit, rows, write

import fragilis
from fragilis import InputError
from fragilis.study.inputs import read_study

FRAME = """type = "frame"
name = "Portal"
storey_heights = [3.0, 3.0]
bays_x = [5.0]
floors.mass = {mass}
columns = [{{ section = "member" }}]
beams = [{{ section = "member" }}]
analysis = {{ p_delta = false, gravity_on = "joints" }}
sections.member = {{ model = "bilinear", EA = 4e6, EI = {stiffness}, yield_moment = {strength}, hardening = 0.01 }}
"""
STUDY = """building = "frame.toml"
records.synthetic = { target = "tbdy2018:ss=1.2,s1=0.35,site=ZD", count = 8, duration = 10, scatter = 0.3 }
damage = { limits = { slight = 0.005, extensive = 0.02 }, collapse_drift = 0.05 }
hazard = { curve = "map.csv", soil = "ZD", site = "Düzce" }
consequences = { currency = "TL", replacement = 1e6, occupants = 10 }
decision.discount = 0.03

[[options]]
name = "<b>Dampers</b>"
cost = 20_000
dampers = [{ bay = 1, target_damping = 0.15 }]

[[options]]
name = "More dampers"
cost = 900_000
dampers = [{ bay = 1, target_damping = 0.3 }]

[[options]]
name = "Twin"
cost = 1000
building = "twin.toml"

[[options]]
name = "Stiffer"
cost = 50_000
building = "stiff.toml"
limits = { slight = 0.004, extensive = 0.025 }
"""
MAP = """name,Ss-DD1,Ss-DD2,Ss-DD3,Ss-DD4,S1-DD1,S1-DD2,S1-DD3,S1-DD4
Quiet,0.7,0.35,0.13,0.1,0.2,0.12,0.05,0.04
Düzce,2.3,1.3,0.44,0.25,0.62,0.35,0.12,0.07
"""


def files(folder):
    for name, mass, stiffness, strength in (("frame", 20, 1e4, 60), ("twin", 40, 2e4, 120), ("stiff", 20, 4e4, 150)):
        write(folder / f"{name}.toml", FRAME.format(mass=mass, stiffness=stiffness, strength=strength))
    edit(folder / "twin.toml", "EA = 4e6", "EA = 8e6")
    write(folder / "map.csv", MAP)
    return write(folder / "study.toml", STUDY)


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    study = files(tmp_path_factory.mktemp("options"))
    code, out, err = command("run", study, "--out", study.with_name("out"))
    assert code == 0, err
    return study.with_name("out"), json.loads(study.with_name("out").joinpath("results.json").read_bytes()), out


def test_an_option_that_changes_nothing_loses_its_cost(done):
    """The twin has twice the mass, stiffness and strength, so it moves as the building does."""
    twin = done[1]["decision"]["options"][2]
    assert (twin["enhancement"], twin["net_present_value"]) == pytest.approx((0, -1000), abs=1e-3)


def test_more_damping_is_safer_and_need_not_pay(done):
    decision = done[1]["decision"]
    chances = [option["states"][-1]["probability"] for option in (decision["existing"], *decision["options"][:2])]
    assert chances == sorted(chances, reverse=True) and decision["enhancement_curve"]["a"] > 0
    assert decision["sensitivity"][0]["ranking"][-1] == "More dampers"


def test_an_option_is_its_own_study_in_the_existing_buildings_measure(done, tmp_path):
    results, study = done[1], files(tmp_path)
    text = (
        STUDY.partition("decision.")[0]
        .replace("frame.toml", "stiff.toml")
        .replace("0.005, extensive = 0.02", "0.004, extensive = 0.025")
    )
    alone = fragilis.run(write(study, f'{text}analysis.intensity = "{results["fragility"]["imt"]}"'))
    option = results["options"][3]
    assert option["periods"][0] == pytest.approx(results["building"]["periods"][0] / 2, rel=0.02)
    assert [state["median"] for state in option["states"]] == [
        state["median"] for state in alone["fragility"]["states"]
    ]
    assert results["decision"]["options"][3]["annual_loss"] == pytest.approx(alone["risk"]["losses"]["annual"])
    assert any("'Stiffer' has a period of" in warning for warning in results["warnings"])


def test_the_commands_give_the_studys_numbers_from_its_files(done):
    out, results, _ = done
    where = {"site": "Düzce", "soil": "ZD", "value": 1e6}
    again = fragilis.risk(out / "results.json", out.with_name("map.csv"), **where)
    for key in ("annual_rate", "probability_interval"):
        ours, theirs = ([state[key] for state in result["states"]] for result in (again, results["risk"]))
        assert np.array(ours) == pytest.approx(np.array(theirs), rel=1e-4)
    assert again["losses"]["annual_interval"] == pytest.approx(results["risk"]["losses"]["annual_interval"], rel=1e-4)
    costs = {option["name"]: option["cost"] for option in results["options"]}
    priced = fragilis.benefit(out / "fragility.csv", out.with_name("map.csv"), costs, discount=0.03, **where)
    ours, theirs = ([o["net_present_value"] for o in result["options"]] for result in (priced, results["decision"]))
    assert ours == pytest.approx(theirs, rel=1e-4)


def test_every_analysis_is_listed_and_every_file_hashed(done):
    out, results, _ = done
    names = [row["option"] for row in rows(out / "analyses.csv")]
    assert len(names) == results["analyses"]["total"]
    assert [names.count(option["name"]) for option in results["options"]] == [
        o["analyses"]["total"] for o in results["options"]
    ]
    assert {"twin.toml", "stiff.toml", "map.csv"} <= set(results["provenance"]["inputs"])


def test_new_costs_need_no_new_analyses(done, tmp_path):
    study = files(tmp_path)
    shutil.copytree(done[0], tmp_path / "out")
    edit(study, "cost = 1000", "cost = 3000")
    again = fragilis.run(study, tmp_path / "out", force=True)
    assert again["analyses"]["reused"] == again["analyses"]["total"] == done[1]["analyses"]["total"]
    assert again["decision"]["options"][2]["net_present_value"] == pytest.approx(-3000, abs=1e-3)


def test_losses_without_options(tmp_path):
    study = files(tmp_path)
    results = fragilis.run(write(study, STUDY.partition("decision.")[0]), tmp_path / "out")
    rates = [state["annual_rate"] for state in results["risk"]["states"]]
    assert results["risk"]["losses"]["annual"] == pytest.approx(1e6 * np.diff([0, 0.02, 0.413, 1]) @ rates)
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert results["decision"] is None and 'id="losses"' in page and 'id="decision"' not in page


def test_the_decision_heads_the_report(done, opened):
    out, results, printed = done
    page, best = opened(out / "report.html"), results["decision"]["best"]
    assert page.locator("section").first.get_attribute("id") == "decision"
    assert f"“{best}” gains the most" in page.inner_text("#decision") and f"'{best}' gains the most" in printed
    assert "<b>Dampers</b>" in page.inner_text("#money") and "2 viscous dampers" in page.inner_text("#works")


def striped(tmp_path, levels):
    study = files(tmp_path)
    edit(tmp_path / "stiff.toml", "= 150", "= 1500")
    edit(study, "decision.", f'analysis = {{ method = "stripes", levels = {levels} }}\ndecision.')
    return fragilis.run(study, tmp_path / "out")


def test_an_option_without_a_curve_is_priced_at_its_upper_bound_and_not_as_safe(tmp_path):
    results = striped(tmp_path, [0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 1.0])
    decision, page = results["decision"], (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    stiffer = next(option for option in decision["options"] if option["name"] == "Stiffer")
    assert "Stiffer" in decision["bounded"] and "Stiffer" in decision["sensitivity"][0]["ranking"]
    bounds = stiffer["losses"]["bounded"]
    assert bounds["states"]["collapse"] == "upper_bound" and "at most" in page
    assert bounds["annual_deaths"][0] < stiffer["losses"]["deaths"]["annual"]
    assert stiffer["losses"]["deaths"]["annual"] == pytest.approx(bounds["annual_deaths"][1], rel=0.01)
    assert any(said.startswith("With 'Stiffer'") and "bounded by" in said for said in results["warnings"])
    assert "like with like" not in " ".join(results["warnings"])  # there is one method
    cause = "No curve is fitted for 'collapse': no analysis reached it. Add higher levels."
    assert cause in results["options"][-1]["warnings"] and "no analysis reached it" in page


def test_nothing_is_priced_where_the_building_has_no_curve_at_all(tmp_path):
    results = striped(tmp_path, [0.01, 0.02])
    assert "no option is priced" in results["warnings"][0] and len(results["options"]) == 4
    assert results["decision"] is None and results["risk"]["losses"] is None


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("cost = 1000", "cost = -1000", r"options\[3\].cost: should be greater than or equal to 0"),
        ("cost = 1000", "", r"options\[3\].cost: this key is missing"),
        ('"Twin"', '"stiffer"', "the same name"),
        ('"Twin"', '"Existing"', "cannot name an option"),
        ('"Twin"', '"Portal"', "the building's own"),
        ('building = "twin.toml"', "", "nothing changes"),
        ("twin.toml", "yok.toml", r"options\[3\]: building: .*no such file"),
        ("bay = 1", "bay = 9", r"options\[1\]: dampers\[1\]"),
        ("extensive = 0.025", "heavy = 0.025", r"options\[4\]: limits: name the study's own states"),
        ("extensive = 0.025", "extensive = 2.5", r"options\[4\]: .*not percentages"),
        ("replacement = 1e6, ", "", "to price them"),
        ("occupants = 10", "states.moderate.repair = 0.2", "consequences: states.moderate: no curve has this state"),
        ("slight = 0.005", "cracked = 0.005", "'cracked' has no default for repair"),
        ("0.03\n", "3\n", "0.05 is 5%"),
        (', site = "Düzce"', "", "2 sites. Which one"),
        (', soil = "ZD"', "", "for rock"),
        ("hazard = ", "# ", r"Add \[hazard\]"),
        ("decision.", 'analysis.method = "two_stripes"\ndecision.', "collapse alone"),
        ("decision.", 'analysis.method = "capacity_spectrum"\ndecision.', "does not see dampers"),
    ],
)
def test_bad_options_are_refused_before_any_analysis(tmp_path, old, new, words):
    edit(study := files(tmp_path), old, new)
    with pytest.raises(InputError, match=words):
        read_study(study)


def test_options_without_costs_are_compared_as_studies_of_their_own_would_be(tmp_path, opened):
    head = "\n".join(STUDY.splitlines()[1:3]) + '\nanalysis = { intensity = "PGA", other_intensities = "PGV" }\n'
    study = write(
        files(tmp_path), f'building = "frame.toml"\n{head}options = [{{ name = "Stiff", building = "stiff.toml" }}]'
    )
    results = fragilis.run(study, tmp_path / "out")
    alone = fragilis.run(write(tmp_path / "alone.toml", f'building = "stiff.toml"\n{head}'))
    (option,) = results["options"]
    assert (option["cost"], results["decision"]) == (None, None)
    assert (option["methods"], option["intensities"]) == (alone["methods"], alone["intensities"])
    assert "In PGV" in opened(tmp_path / "out" / "report.html").inner_text("body")


@pytest.mark.slow
def test_the_example_is_sound(tmp_path):
    fragilis.example("retrofit", tmp_path)
    assert len(read_study(tmp_path / "study.toml").retrofits) == 4
