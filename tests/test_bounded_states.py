"""Losses, deaths and decisions where a state has no curve."""

import numpy as np
import pytest
from helpers import rows, write
from scipy import stats
from simulated import FRAME, RECORDS

import fragilis
from fragilis import InputError
from fragilis.fragility.gaps import Gap, of_demands

LEVELS = np.geomspace(0.01, 20, 34)
HAZARD = "im,annual_rate\n" + "".join(f"{im},{1e-4 * im**-2}\n" for im in LEVELS)
MEDIANS = {"slight": 0.1, "moderate": 0.2, "extensive": 0.4, "complete": 0.8, "collapse": 1.2}
REPAIR = {"slight": 0.02, "moderate": 0.1, "extensive": 0.5, "complete": 1.0, "collapse": 1.0}
COSTS = "replacement = 1e6\noccupants = 10\n" + "".join(
    f"states.{name} = {{ repair = {ratio}, deaths = {float(name == 'collapse')} }}\n" for name, ratio in REPAIR.items()
)


def rate(median, beta=0.4):
    """The closed form under the power law of `HAZARD`."""
    return 1e-4 * median**-2 * np.exp(2 * beta**2)


def annual_loss(rates):
    return 1e6 * np.diff([*REPAIR.values()], prepend=0) @ [*rates.values()]


def curves(name, missing, factor=1.0):
    return "".join(f"{name},PGA,{s},{',' if s in missing else f'{factor * m},0.4'}\n" for s, m in MEDIANS.items())


def given(folder, table):
    files = write(folder / "curves.csv", "class,imt,state,median,beta\n" + table), write(folder / "hazard.csv", HAZARD)
    return files, {"consequences": write(folder / "costs.toml", COSTS)}


@pytest.mark.parametrize(
    ("missing", "least", "most", "way"),
    [
        ("extensive", rate(0.8), rate(0.2), "upper_bound"),
        ("collapse", 0.0, rate(0.8), "upper_bound"),
        ("slight", rate(0.2), 1e-4 * 0.01**-2, "lower_bound"),
    ],
)
def test_a_state_known_only_by_name_lies_between_its_neighbours(tmp_path, missing, least, most, way):
    files, costs = given(tmp_path, curves("house", [missing]))
    result, true = fragilis.risk(*files, **costs), {name: rate(median) for name, median in MEDIANS.items()}
    losses, ends = result["losses"], [annual_loss(true | {missing: end}) for end in (least, most)]
    assert losses["bounded"]["states"] == {missing: way}
    assert losses["bounded"]["annual"] == pytest.approx(ends, rel=0.005)
    assert losses["annual"] == pytest.approx(ends[way == "upper_bound"], rel=0.005)
    deaths = [10 * (true | {missing: end})["collapse"] for end in (least, most)]
    assert losses["bounded"]["annual_deaths"] == pytest.approx(deaths, rel=0.005)
    assert any("bounded by" in said for said in result["warnings"])


def test_bounds_that_say_nothing_are_refused(tmp_path):
    files, costs = given(tmp_path, curves("house", [*MEDIANS][1:]))
    with pytest.raises(InputError, match="may be anything from"):
        fragilis.risk(*files, **costs)


@pytest.mark.parametrize(("share", "unsettled"), [(0.5, False), (1.05, True)])
def test_a_decision_says_whether_it_turns_on_the_bounds(tmp_path, share, unsettled):
    files, costs = given(tmp_path, curves("house", []) + curves("walls", ["extensive"], 2))
    before = annual_loss({name: rate(median) for name, median in MEDIANS.items()})
    after = annual_loss({name: rate(2 * median) for name, median in MEDIANS.items()} | {"extensive": rate(0.4)})
    result = fragilis.benefit(*files, {"walls": share * 50 * (before - after)}, discount=0, **costs)
    assert result["options"][0]["benefit"] == pytest.approx(50 * (before - after), rel=0.005)
    assert (result["bounded"], result["best"]) == (["walls"], "existing" if unsettled else "walls")
    assert any("The best choice is" in said for said in result["warnings"]) == unsettled


@pytest.mark.parametrize("levels", [(1, 2), (0.01, 1), (0.1, 1)])
def test_demands_in_proportion_to_the_intensity_give_back_their_capacities(levels):
    capacities = 0.1 * np.exp(0.3 * stats.norm.ppf((np.arange(200) + 0.5) / 200))
    im = np.repeat(levels, 200)
    share, least, taken, most = of_demands(im, im / np.tile(capacities, 2), 1.0).T
    assert share.sum() == pytest.approx(1) and (least <= taken).all() and (taken <= most).all()
    assert np.exp(share @ np.log(taken)) == pytest.approx(0.1, rel=0.01)


@pytest.mark.parametrize("written", [3, {}, {"capacities": [[1, 2, 1, 3]], "added_beta": 0}, {"capacities": [[1]]}])
def test_spoilt_bounds_are_refused(written):
    with pytest.raises(InputError, match="Delete the key"):
        Gap.read("slight", 0, written, "results.json")


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Its stripes all pass 'slight'."""
    folder = tmp_path_factory.mktemp("bounded")
    write(folder / "frame.toml", FRAME)
    write(folder / "hazard.csv", HAZARD)
    text = f"""building = "frame.toml"
{RECORDS}
analysis = {{ method = "stripes", levels = {np.geomspace(0.05, 1.5, 16).round(3).tolist()} }}
damage.limits = {{ slight = 0.002, moderate = 0.03, extensive = 0.05 }}
uncertainty.modelling_beta = 0.3
hazard.curve = "hazard.csv"
consequences = {{ replacement = 1e6, occupants = 10 }}
"""
    return folder, fragilis.run(write(folder / "study.toml", text), folder)


def test_a_study_integrates_a_state_that_every_stripe_passed(study):
    _, short = study
    losses, (period, *_) = short["risk"]["losses"], short["building"]["periods"]
    assert short["fragility"]["states"][0]["median"] is None and losses["deaths"]["annual"] > 0
    assert losses["bounded"]["states"] == {"slight": "integrated"}
    # The frame is an oscillator, which reaches a drift of 0.002 while elastic.
    slight = rate(0.002 * 3.0 * (2 * np.pi / period) ** 2 / 9.81, 0.3)
    others = [state["annual_rate"] for state in short["risk"]["states"][1:]]
    expected = np.diff([*losses["state_costs"].values()], prepend=0) @ [slight, *others]
    assert losses["annual"] == pytest.approx(expected, rel=0.03)
    (low, high), (least, most) = losses["annual_interval"], losses["bounded"]["annual"]
    assert low < least < losses["annual"] < most < high
    assert short["risk"]["bounds"][0]["annual_rate"][0] < slight < short["risk"]["bounds"][0]["annual_rate"][1]


def test_the_files_of_that_study_do_not_pass_for_the_whole(study):
    folder, losses = study[0], study[1]["risk"]["losses"]
    first = rows(folder / "fragility.csv")[0]
    assert (first["state"], first["median"], first["beta"]) == ("slight", "", "")
    again = fragilis.risk(folder / "results.json", folder / "hazard.csv", value=1e6)
    assert again["losses"]["annual"] == pytest.approx(losses["annual"], rel=1e-6)
    table = fragilis.risk(folder / "fragility.csv", folder / "hazard.csv", value=1e6)
    least, most = table["losses"]["bounded"]["annual"]
    assert least < losses["annual"] < most and any("'slight'" in said for said in table["warnings"])
