"""Buildings and studies as objects."""

import json
import pickle
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, command
from hypothesis import given, settings
from hypothesis import strategies as st
from jsonschema import Draft202012Validator

import fragilis
from fragilis import Building, InputError, Study
from fragilis.files.text import decode
from fragilis.files.toml_text import toml_text

EXAMPLES = ROOT / "src/fragilis/examples"
FILES = sorted(EXAMPLES.glob("*/*.toml"))
FRAME = EXAMPLES / "rc-frame/frame.toml"
QUICK = {"analysis": {"method": "stripes", "levels": [0.1, 0.4]}, "damage": {"limits": {"slight": 0.005}}}


def keys_of(path):
    return tomllib.loads(path.read_text(encoding="utf-8"))


def kind_of(path):
    return "study" if {"building", "portfolio"} & set(keys_of(path)) else "building"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_every_example_saves_and_pickles_as_an_equal_object(path):
    kind = Study if kind_of(path) == "study" else Building
    found = kind.load(path)
    assert found.to_dict() == keys_of(path)
    assert found.save("deep/er/copy.toml") == [Path("deep/er/copy.toml")]
    for copy in (kind.load("deep/er/copy.toml"), pickle.loads(pickle.dumps(found))):
        assert copy == found and hash(copy) == hash(found)
    with pytest.raises(InputError, match="already holds"):
        found.save("deep/er/copy.toml")


def test_a_building_is_deeply_immutable():
    building = Building(**(keys := keys_of(FRAME)))
    keys["sections"]["lower"]["bars"]["count"] = 4
    building.to_dict()["bays_x"].append(3.0)
    assert building.vary("columns[2].storeys[1]", 3)["columns"][1]["storeys"] == (3, 5, 6)
    with pytest.raises(TypeError):
        building["sections"]["lower"]["depth"] = 1.0
    with pytest.raises(AttributeError, match="vary"):
        building.name = "other"
    assert building == Building.load(FRAME) != building.vary("name", None)


def test_numpy_tuples_and_paths_are_values():
    keys = keys_of(FRAME)
    odd = {"storey_heights": np.array(keys["storey_heights"]), "bays_x": (np.float32(5), 4, np.float64(5))}
    assert Building(**keys | odd).vary("sections.lower.bars.count", np.int64(12)) == Building(**keys)
    records = {"files": (Path("a/x.AT2"),)}
    assert Study(building=FRAME, records=records, **QUICK)["records"]["files"] == ("a/x.AT2",)


@pytest.mark.parametrize(
    ("key", "value"), [("sections.lower.dept", 0.5), ("sections.lower.depth", 550), ("columns[1].section", "lowr")]
)
def test_a_fault_has_the_files_message(key, value):
    with pytest.raises(InputError) as direct:
        Building.load(FRAME).vary(key, value)
    keys = keys_of(FRAME)
    (keys["columns"][0] if "[" in key else keys["sections"]["lower"])[key.rpartition(".")[2]] = value
    Path("bad.toml").write_text(toml_text(keys), encoding="utf-8")
    with pytest.raises(InputError) as filed:
        fragilis.modal("bad.toml")
    assert str(direct.value) == str(filed.value).replace("bad.toml", "Building")
    assert direct.value.code == filed.value.code is not None


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("storey_heights[0]", 3, r"from \[1\] to \[6\]"),
        ("storey_heights.1", 3, "in brackets"),
        ("name.first", 3, "not a table"),
        ("floors[1]", 3, "no list"),
        ("a..b", 3, "not the path of a key"),
        (3, 3, "not the path of a key"),
        ("nme", None, "Did you mean 'name'"),
        ("bays_x", {5.0}, "bays_x: a value of type set"),
    ],
)
def test_a_wrong_path_or_value_is_explained(key, value, words):
    with pytest.raises(InputError, match=words):
        Building.load(FRAME).vary(key, value)


def test_a_study_of_objects_saves_them_and_runs_as_its_files_do(tmp_path):
    frame = Building.load(FRAME)
    made = fragilis.synthesize("tsc2007:zone=1,site=Z3", count=3, duration=10, scatter=0.5)
    options = [{"name": "Deeper", "building": frame.vary("sections.lower.depth", 0.7)}]
    hazard = pd.read_csv(EXAMPLES / "rc-frame/hazard.csv", comment="#")
    study = Study(building=frame, records=made, hazard=hazard, options=options, **QUICK)
    hazard.iloc[:, -1] *= 2
    direct = fragilis.run(pickle.loads(pickle.dumps(study)))
    assert not list(tmp_path.iterdir())
    assert len(study.save("saved/s.toml")) == 7
    assert Study.load("saved/s.toml") == study != study.vary("options[1].building.sections.lower.depth", 0.8)
    filed = fragilis.run("saved/s.toml")
    assert direct.table("analyses")["demand"].to_list() == pytest.approx(filed.table("analyses")["demand"], rel=1e-4)
    assert direct["warnings"] == filed["warnings"] and len(direct["provenance"]["inputs"]) == 7


def test_a_study_keeps_its_folder_when_the_working_one_changes(tmp_path, monkeypatch):
    fragilis.example("rc-frame", "a [1]")
    fragilis.synthesize("tsc2007:zone=1,site=Z3", "a [1]/records", count=2, duration=10)
    monkeypatch.chdir("a [1]")
    study = Study(building="frame.toml", records="records/*.AT2", **QUICK)
    monkeypatch.chdir(tmp_path)
    assert fragilis.run(study, "out")["analyses"]["reused"] == 0
    assert fragilis.run(study, "out")["analyses"]["reused"] == 4
    with pytest.raises(InputError, match="already holds"):
        fragilis.run(study.vary("building.materials.concrete_strength", 20), "out")


def test_saving_a_study_never_replaces_a_file_that_it_names():
    fragilis.example("rc-frame", ".")
    study = Study.load("study.toml")
    with pytest.raises(InputError, match="is the input itself"):
        study.save("frame.toml", force=True)
    assert study.vary("building.name", None).save("s.toml") == [Path("s.toml"), Path("s-frame.toml")]


def test_pairs_of_records_shake_a_space_frame_as_given():
    frame = Building.load(FRAME).vary({"bays_y": [4.0], "floors.tributary_width": None})
    x, y = (fragilis.Record(name, 0.02, size * np.sin(np.arange(200) / 6)) for name, size in (("a", 0.1), ("b", 0.025)))
    analysis = {"method": "cloud", "intensity": "PGA"}
    (row,) = (
        fragilis.run(Study(building=frame, records=[(x, y)], **QUICK | {"analysis": analysis}))
        .table("analyses")
        .to_dicts()
    )
    assert row["demand"] == pytest.approx(max(fragilis.shake(frame, x, y)["peak_drift"]["x"]), rel=1e-6)


TEXTS = st.text(st.characters(codec="utf-8"), max_size=6) | st.sampled_from(["a\u00a0b", "\x7f", "\u2212", "a.b"])
VALUES = st.recursive(
    TEXTS | st.booleans() | st.integers(-(10**9), 10**9) | st.floats(allow_nan=False),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(TEXTS, inner, max_size=3),
    max_leaves=12,
)


@settings(derandomize=True, max_examples=100, deadline=None, database=None)
@given(st.dictionaries(TEXTS, VALUES, min_size=1, max_size=4))
def test_any_keys_read_back(keys):
    assert tomllib.loads(decode(toml_text(keys).encode(), "")) == keys


@pytest.fixture(scope="module")
def validators():
    found = {kind: json.loads(command("schema", kind, "--json")[1])["schema"] for kind in ("building", "study")}
    for schema in found.values():
        Draft202012Validator.check_schema(schema)
    return {kind: Draft202012Validator(schema) for kind, schema in found.items()}


def _check(paths, validators):
    assert paths
    for path in paths:
        assert [fault.json_path for fault in validators[kind_of(path)].iter_errors(keys_of(path))] == [], path


def test_the_schema_takes_the_examples(validators):
    _check(FILES, validators)


def test_the_schema_takes_the_reference_files(validators, shared):
    _check(list((shared / "reference").glob("*/*.toml")), validators)


def test_the_schema_takes_short_forms_and_no_misspelt_key(validators):
    circle = {k: v for k, v in keys_of(FRAME)["sections"]["upper"].items() if k not in ("width", "depth")}
    short = Building.load(FRAME).vary({"sections.upper": circle | {"diameter": 0.5}, "floors.dead_load": 7})
    assert validators["building"].is_valid(short.to_dict())
    for path in FILES:
        keys = keys_of(path)
        assert not validators[kind_of(path)].is_valid(keys | {"nmae": "x"})
        for table in ("materials", "damage", "portfolio"):
            assert table not in keys or not validators[kind_of(path)].is_valid(keys | {table: keys[table] | {"x": 1}})
    for wrong in ({"dept": 0.5}, {"depth": "deep"}):
        keys = keys_of(FRAME)
        keys["sections"]["lower"] |= wrong
        assert not validators["building"].is_valid(keys)
    assert not validators["building"].is_valid(keys_of(FRAME) | {"storey_heights": 3.0})
    keys = keys_of(FRAME)
    del keys["sections"]["lower"]["cover"]
    assert not validators["building"].is_valid(keys)
