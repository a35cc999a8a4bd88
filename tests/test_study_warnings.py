"""The order of a study's warnings, and the assumptions that stand apart from them."""

import pytest
from helpers import command, write
from simulated import FRAME, LIMITS

import fragilis
from fragilis.core.messages import Weight, caution, decisive, weight_of
from fragilis.study.warnings import of_sample

STUDY = f"""building = "frame.toml"
records.synthetic = {{ target = "tsc2007:zone=1,site=Z3", count = 5, duration = 10, scatter = 0.5 }}
analysis = {{ method = ["ida", "capacity_spectrum"], precision = 0.1 }}
hazard.curve = "hazard.csv"
{LIMITS}

[[options]]
name = "Stiff"
building = "stiff.toml"
"""


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    folder = tmp_path_factory.mktemp("warned")
    write(folder / "frame.toml", FRAME)
    write(folder / "stiff.toml", FRAME.replace("EI = 4e3", "EI = 4e4") + "analysis.p_delta = false\n")
    write(folder / "hazard.csv", "im,annual_rate\n0.5,0.001\n1,0.0002\n")
    return folder, fragilis.run(write(folder / "study.toml", STUDY), folder / "out")


def test_the_weightiest_warnings_come_first_and_assumptions_stand_apart(done):
    warnings, assumptions = done[1]["warnings"], done[1]["assumptions"]
    weights = [*map(weight_of, warnings)]
    assert weights == sorted(weights) and set(weights) == {Weight.DECISIVE, Weight.CAUTION}
    assert warnings[0].startswith("Only 5 records")
    # A method without weight has no part in the answer.
    assert any("quick estimate" in said for said in assumptions) and "quick estimate" not in " ".join(warnings)
    assert any(said.startswith("Not modelled") for said in assumptions)


def test_the_command_prints_them_in_that_order(done):
    folder, results = done
    code, _, err = command("run", folder / "study.toml", "--out", folder / "out")
    printed = [line.removeprefix("Warning: ") for line in err.splitlines() if line.startswith("Warning: ")]
    assert (code, printed) == (0, results["warnings"])


def test_the_report_shows_each_in_its_place(done, opened):
    folder, results = done
    page = opened(folder / "out" / "report.html")
    assert page.locator("#warnings li").all_inner_texts() == results["warnings"]
    assert page.locator("#warnings .decisive li").first.inner_text() == results["warnings"][0]
    assert page.locator("#assumed li").all_inner_texts() == results["assumptions"]


def test_only_the_curves_own_warnings_travel_with_them(done):
    folder, results = done
    other = write(folder / "other.csv", "im,annual_rate\n0.001,1\n0.1,0.01\n10,1e-7\n")
    before = " ".join(results["warnings"])
    after = " ".join(fragilis.risk(folder / "out" / "results.json", other)["warnings"])
    assert "'Stiff'" in before and "too short" in before
    assert "Only 5 records" in after and "'Stiff'" not in after and "too short" not in after


def test_a_samples_warnings_are_grouped_by_code_whatever_their_words():
    alike = "These sections of the frame have"
    said = [
        [decisive("shear", "1 section fails in shear."), caution("thin", f"{alike} thin cover.")],
        [decisive("shear", "Several fail in shear."), caution("few", f"{alike} few bars.")],
        ["A bay of 15 m is long."],
        ["A bay of 16 m is long."],
    ]
    _, *found = of_sample(said)
    assert found == [
        "In 2 of the 4 buildings, as in number 1: 1 section fails in shear.",
        f"In 1 of the 4 buildings, as in number 1: {alike} thin cover.",
        f"In 1 of the 4 buildings, as in number 2: {alike} few bars.",
        "In 2 of the 4 buildings, as in number 3: A bay of 15 m is long.",
    ]
    assert weight_of(found[0]) == Weight.DECISIVE
