"""Objects in place of files, and results with their tables, figures and views."""

import inspect
import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from helpers import ROOT, command

import fragilis
from fragilis import Building, InputError, Study
from fragilis.api.tables import data_frame

EXAMPLES = ROOT / "src/fragilis/examples"
FRAME, HOUSE = EXAMPLES / "rc-frame/frame.toml", EXAMPLES / "masonry-house/house.toml"
CODE = "tsc2007:zone=1,site=Z3"
HAZARD = {"im": [0.01, 0.1, 1.0, 5.0], "annual_rate": [1.0, 1e-2, 1e-4, 4e-6]}
STRIPES = {"im": [0.25, 0.5, 1.0], "analyses": [20, 20, 20], "exceedances": [2, 9, 18]}
CURVES = {"class": "old", "imt": "PGA", "state": ["moderate", "complete"], "median": [0.2, 0.6], "beta": 0.5}
STOCK = {"id": ["a", "b"], "lon": [29.0, 29.1], "lat": [41.0, 41.0], "taxonomy": ["old", "old"], "number": [100, 1]}
SHAKING = {"lon": [29.0, 29.1], "lat": [41.0, 41.0], "PGA": [0.6, 0.125]}
TAG = "<script>alert(1)</script>"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def csv(name, columns):
    pd.DataFrame(columns).to_csv(name, index=False)
    return name


@pytest.fixture(scope="module")
def results():
    frame = Building.load(FRAME).vary("name", TAG)
    motions = fragilis.synthesize(CODE, count=6, duration=10, scatter=0.5)
    one = fragilis.synthesize(CODE, count=1, duration=10)
    analysis = {"intensity": "PGA", "precision": 0.2}
    study = Study(
        building=frame, records=motions, hazard=HAZARD, analysis=analysis, damage={"limits": {"slight": 0.005}}
    )
    return {
        "run": fragilis.run(study),
        "modal": fragilis.modal(frame),
        "pushover": fragilis.pushover(frame),
        "shake": fragilis.shake(frame, one, histories=True),
        "shake masonry": fragilis.shake(HOUSE, one, scale=0.3, histories=True),
        "section": fragilis.section(frame, "upper"),
        "check": fragilis.check(frame, CODE),
        "design": fragilis.design(Building.load(EXAMPLES / "building-class/spec.toml")),
        "fit": fragilis.fit(STRIPES, imt="PGA", building_class=TAG),
        "convert": fragilis.convert(CURVES, at=[0.1]),
        "masonry": fragilis.masonry("M3422", pga=0.3),
        "population": fragilis.masonry({"class": ["M3422", "M1111"], "number": [3, 1]}, pga=0.3),
        "risk": fragilis.risk(CURVES, HAZARD, value=1e6),
        "vulnerability": fragilis.vulnerability(CURVES),
        "benefit": fragilis.benefit(CURVES, HAZARD, {"walls": (CURVES | {"beta": 0.3}, 1e3)}, value=1e6),
        "portfolio": fragilis.portfolio(STOCK, shaking=SHAKING, fragility=CURVES, by="taxonomy"),
        "record": fragilis.record(one),
        "spectrum": fragilis.spectrum(CODE),
        "synthesize": motions,
        "match": fragilis.match(CODE, one, band=(0.3, 0.6)),
        "select": fragilis.select(CODE, motions, period=0.5, count=2),
    }


def test_every_result_is_a_dictionary_with_tables_figures_and_a_view(results):
    manual, unlisted = (ROOT / "docs/python.md").read_text(encoding="utf-8"), []
    for name, result in results.items():
        copy = pickle.loads(pickle.dumps(result))
        assert copy == result == json.loads(json.dumps(result, allow_nan=False))
        assert (copy.tables, copy.figures) == (result.tables, result.figures)
        assert result.tables or name == "synthesize"
        assert result.figures or name in ("check", "design", "portfolio")
        for table in result.tables:
            unlisted += [(name, table)] * (f"`{table}`" not in manual)
            assert copy.table(table).equals(result.table(table))
            assert result.table(table, library="pandas").shape == result.table(table).shape > (0, 0)
        assert "<script" not in result._repr_html_()
    assert not unlisted
    assert "&lt;script&gt;" in results["fit"]._repr_html_()
    assert "&lt;script&gt;" in Building.load(FRAME).vary("name", TAG)._repr_html_()


def test_tables_hold_the_dictionarys_numbers(results):
    run, shake = results["run"], results["shake"]
    assert run.table("analyses").height == run["analyses"]["total"]
    assert run.table("fragility")["median_low"][0] == run["fragility"]["states"][0]["median_interval"][0]
    assert shake.table("storeys")["peak_drift_x"].to_list() == shake["peak_drift"]["x"]
    assert shake.table("histories")["drift_x_2"].abs().max() == pytest.approx(shake["peak_drift"]["x"][1])
    assert "peak_drift" not in shake.table("members").columns
    assert data_frame([{"count": 1}, {"count": None}, {"count": 0.5}])["count"].to_list() == [1, None, 0.5]
    with pytest.raises(InputError, match="Use one of: fragility, risk"):
        run.table("curves")


def test_figures_are_saved_by_their_suffix(results):
    for name, file, start in (("run", "a.pdf", b"%PDF"), ("shake", "a.png", b"\x89PNG"), ("pushover", "a.svg", b"<")):
        assert results[name].plot(file, results[name].figures[0])[0].read_bytes().startswith(start)
    with pytest.raises(InputError, match="already holds"):
        results["modal"].plot("a.svg")
    with pytest.raises(InputError, match="Use one of: drifts, roof"):
        results["shake"].plot("b.svg", "drift")


@pytest.mark.parametrize(
    "form",
    [
        dict,
        pd.DataFrame,
        pl.DataFrame,
        pl.LazyFrame,
        lambda c: pl.DataFrame(c).to_dicts(),
        lambda c: pd.DataFrame(c).set_index(next(iter(c))),
    ],
)
def test_a_table_in_memory_gives_the_files_answer(form, tmp_path):
    direct = fragilis.risk(fragilis.fit(form(STRIPES), imt="PGA"), form(HAZARD))
    stock = fragilis.portfolio(form(STOCK), shaking=form(SHAKING), fragility=fragilis.convert(CURVES))
    assert not list(tmp_path.iterdir())
    Path("fit.json").write_text(
        command("fit", csv("table.csv", STRIPES), "--imt", "PGA", "--json")[1], encoding="utf-8"
    )
    assert direct["states"] == fragilis.risk("fit.json", csv("hazard.csv", HAZARD))["states"]
    filed = fragilis.portfolio(csv("s.csv", STOCK), shaking=csv("g.csv", SHAKING), fragility=csv("c.csv", CURVES))
    assert stock.table("buildings").equals(filed.table("buildings"))


def test_a_result_stands_for_its_file(results):
    run = results["run"]
    rates = [state["annual_rate"] for state in run["risk"]["states"]]
    for curves in (run, json.loads(json.dumps(run)), run.table("fragility")):
        assert fragilis.risk(curves, HAZARD).table()["annual_rate"].to_list() == pytest.approx(rates)
    assert fragilis.fit(run, limits=[0.005])["states"][0]["median"] == pytest.approx(run.table()["median"][0], rel=0.05)
    fragilis.design(EXAMPLES / "building-class/spec.toml", "designed.toml")
    assert fragilis.modal(results["design"]) == fragilis.modal("designed.toml")
    fragilis.masonry("M3422", out="m.xml")
    assert fragilis.risk(results["masonry"], HAZARD)["states"] == fragilis.risk("m.xml", HAZARD)["states"]
    fragilis.vulnerability(CURVES, "v.xml")
    assert fragilis.risk(results["vulnerability"], HAZARD)["losses"] == fragilis.risk("v.xml", HAZARD)["losses"]
    assert fragilis.spectrum(results["spectrum"], periods=[0.6])["sa"] == [1.0]  # a corner between its periods
    assert fragilis.spectrum({"period": [0.1, 10], "sa": [1, 0.01]}, periods=np.array([1]))["sa"] == pytest.approx(
        [0.1]
    )
    keys = {"replacement": 1e6}
    assert fragilis.risk(CURVES, HAZARD, consequences=keys)["losses"] == results["risk"]["losses"]


def test_draw_and_export_take_objects(results):
    assert fragilis.export(results["design"], "a.py")["files"] == ["a.py"]
    assert fragilis.draw(Study.load(EXAMPLES / "rc-frame/study.toml").vary("building.name", "Mine"), "a.html")["files"]


def test_a_missing_number_is_named_alike_from_any_library():
    for form in (dict, pd.DataFrame, pl.DataFrame):
        with pytest.raises(InputError, match=r"hazard.csv, line 3, column annual_rate: the cell is empty"):
            fragilis.risk(CURVES, form(HAZARD | {"annual_rate": [1.0, np.nan, 1e-4, 4e-6]}))


GOOD = {"building": FRAME, "target": CODE, "fragility": CURVES, "hazard": HAZARD, "table": STRIPES, "subject": "M3422"}
GOOD |= {"inventory": STOCK, "shaking": SHAKING, "options": {"a": (CURVES, 1)}, "period": 1, "kind": "study"}
GOOD |= {"spec": EXAMPLES / "building-class/spec.toml", "study": EXAMPLES / "rc-frame/study.toml", "out": "x.py"}
GOOD |= dict.fromkeys(("files", "records", "record_x", "path"), fragilis.Record("a", 0.01, [0, 0.1, 0]))


@pytest.mark.parametrize("name", [name for name in fragilis.__all__ if name.islower()])
def test_a_wrong_type_is_an_input_error_that_names_the_argument(name):
    function = getattr(fragilis, name)
    parameters = inspect.signature(function).parameters
    needed = {key: GOOD[key] for key, one in parameters.items() if one.default is one.empty}
    needed |= {"value": 1e6} if name == "benefit" else {"path": "a.AT2"} if name == "read" else {}
    for key in parameters:
        for wrong in (object(), [[[object()]]], *([None] * (key in needed and key != "value"))):
            with pytest.raises(InputError, match=key):
                function(**needed | {key: wrong})


def test_a_result_of_the_wrong_kind_is_explained(results):
    with pytest.raises(InputError, match=r"fragility: the result of `modal` cannot stand here\. Give .* `run`"):
        fragilis.risk(results["modal"], HAZARD)


def test_the_commands_print_floors_edges_and_members():
    block = Building.load(FRAME).vary({"bays_y": [4.0], "floors.tributary_width": None}).save("block.toml")[0]
    _, out, err = command("modal", block)
    found = fragilis.modal(block)
    assert "Mass (t)" in out and "Gravity reactions" in out
    assert all(f"Assumed: {text}" in out and text not in err for text in found["assumptions"])
    (file,) = fragilis.synthesize(CODE, "r", count=1, duration=10)["files"]
    _, out, _ = command("shake", block, file, "--scale", "1.5")
    worst = max(fragilis.shake(block, file, scale=1.5)["members"], key=lambda member: member["capacity_used"])
    assert "Edge drift y" in out and worst["name"] in out.partition("Worst members")[2]
