"""Each building's results and their totals, against SciPy and closed forms."""

import json
import math

import numpy as np
import polars as pl
import pytest
from helpers import command, rows, write
from hypothesis import given, settings
from hypothesis import strategies as st
from portfolios import (
    CURVES,
    FRAGILITY,
    INVENTORY,
    SHAKING,
    STATES,
    assess,
    box,
    collection,
    hazard_file,
    numbers,
    shares,
)

import fragilis
from fragilis import InputError
from fragilis.portfolio import damage

EXACT = {"a": shares("brick", 0.25), "b": shares("brick", 0.55), "c": shares("frame", 1.3)}
REPAIR = np.array([0, 0.02, 0.10, 0.413, 1.0])


def test_each_building_and_the_totals(tmp_path):
    results = assess(tmp_path, out="out", by="İLÇE", threshold=0.5)
    found = {row["id"]: row for row in rows(tmp_path / "out" / "buildings.csv")}
    for name, value in zip("abc", (1250000.5, 900000, 4000000), strict=True):
        assert [float(found[name][f"p_{state}"]) for state in ("none", *STATES)] == pytest.approx(EXACT[name])
        assert float(found[name]["score"]) == pytest.approx(EXACT[name] @ [0, 0.25, 0.5, 0.75, 1])
        assert float(found[name]["loss"]) == pytest.approx(value * EXACT[name] @ REPAIR)
    assert float(found["c"]["deaths"]) == pytest.approx(30 * EXACT["c"] @ [0, 0, 0, 1e-5, 0.9e-4 + 0.01])
    assert float(found["a"]["distance (km)"]) == pytest.approx(math.hypot(0.0011 * 83.92, 0.0005 * 111.19), rel=1e-3)
    assert [found[name]["rank"] for name in "abc"] == ["3", "1", "2"]
    assert (results["buildings"], results["unassessed"], results["above_threshold"]) == (6, 0, 5)
    assert list(results["expected_counts"]) == ["none", *STATES]
    assert list(results["expected_counts"].values()) == pytest.approx(EXACT["a"] + 3 * EXACT["b"] + 2 * EXACT["c"])
    kadikoy, sisli = results["totals"]["ilçe"]
    assert (kadikoy["name"], sisli["name"], sisli["buildings"]) == ("Kadıköy", "Şişli", 5)
    assert sisli["loss_ratio"] == pytest.approx((0.9 * EXACT["b"] + 4 * EXACT["c"]) @ REPAIR / 4.9)
    assert [row["id"] for row in rows(tmp_path / "out" / "priority.csv")] == ["b", "c"]
    table = results["scores_by_storeys"]["score"]
    assert table["storeys"] == ["2", "3", "5"]
    assert table["bands"][int(10 * float(found["b"]["score"]))]["counts"] == [0, 3, 0]
    assert json.loads((tmp_path / "out" / "results.json").read_text(encoding="utf-8")) == results


def test_the_three_formats_agree(tmp_path):
    assess(tmp_path, INVENTORY + "d,,,brick,1,1,1,Şişli,1\n", out="out")
    parquet = pl.read_parquet(tmp_path / "out" / "buildings.parquet")
    features = json.loads((tmp_path / "out" / "buildings.geojson").read_text(encoding="utf-8"))["features"]
    assert [f["geometry"] and f["geometry"]["coordinates"] for f in features][2:] == [[29.0523, 40.9984], None]
    assert [f["properties"]["loss"] for f in features] == pytest.approx(parquet["loss"].to_list())
    assert pl.read_csv(tmp_path / "out" / "buildings.csv")["loss"].to_list() == pytest.approx(parquet["loss"].to_list())
    assert parquet["ilçe"].to_list() == [f["properties"]["ilçe"] for f in features]


@settings(max_examples=12)
@given(st.integers(0, 2**31), st.integers(1, 9), st.sampled_from([1, 7, 50_000]))
def test_many_fields_mixed_classes_and_groups_equal_a_plain_loop(tmp_path_factory, seed, fields, block):
    random, folder = np.random.default_rng(seed), tmp_path_factory.mktemp("town")
    im = random.lognormal(-1, 0.6, (5, fields, 2))
    shaking = "lon,lat,event_id,PGA,SA(0.3)\n" + "".join(
        f"{29 + s / 10},41,{e},{im[s, e, 0]},{im[s, e, 1]}\n" for e in range(fields) for s in range(5)
    )
    mixes = {"brick": (1, 0), "frame": (0, 1), "either": (0.3, 0.7)}
    town = [(random.integers(5), random.choice(list(mixes)), *random.integers(1, 9, 2), i % 3) for i in range(25)]
    inventory = "id,lon,lat,taxonomy,number,structural,ward\n" + "".join(
        f"{i},{29.01 + s / 10},41.01,{name},{n},{cost},{ward}\n" for i, (s, name, n, cost, ward) in enumerate(town)
    )
    complete, loss = np.zeros((2, 3, fields))
    for s, name, n, cost, ward in town:
        for e in range(fields):
            own = sum(w * shares(c, im[s, e, k]) for k, (c, w) in enumerate(zip(CURVES, mixes[name], strict=True)))
            complete[ward, e] += n * own[-1]
            loss[ward, e] += cost * own @ REPAIR
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(damage, "_BLOCK", block)
        mapping = "taxonomy,risk_id,weight\neither,brick,0.3\neither,frame,0.7\n"
        results = assess(folder, inventory, shaking, mapping=mapping, by="ward")
    assert sum(results["expected_counts"].values()) == pytest.approx(results["buildings"])
    groups = [results, *results["totals"]["ward"]]
    for found, counts, losses in zip(groups, [complete.sum(0), *complete], [loss.sum(0), *loss], strict=True):
        assert (found["expected_counts"]["complete"], found["loss"]) == pytest.approx((counts.mean(), losses.mean()))
        if fields > 1:
            assert found["spread"]["expected_counts"]["complete"]["sd"] == pytest.approx(counts.std(ddof=1))
            assert found["spread"]["loss"]["high"] == pytest.approx(np.percentile(losses, 97.5))
    assert (results["spread"] is None) == (fields == 1)


def test_no_building_is_dropped_silently(tmp_path):
    lost = {
        "unknown,29.0,41.0,brik": "the class 'brik' is unknown. Did you mean 'brick'?",
        "blank,29.0,41.0,": "it has no class",
        "far,30.0,41.0,brick": "no point is within 15 km",
        "swapped,41.0,29.0,brick": "look swapped",
        "metres,415000,4540000,brick": "not degrees",
        "nowhere,,41.0,brick": "is empty",
        "#7,#N/A,41.0,brick": "is empty",
        "tall,29.0,41.0,tower": "needs SA(2.0), and the shaking gives PGA, SA(0.3)",
    }
    inventory = INVENTORY + "".join(f"{row},2,1,1,Şişli,1\n" for row in lost)
    results = assess(tmp_path, inventory, fragility=FRAGILITY + "tower,SA(2),complete,1,0.5\n", out="out", by="ilçe")
    assert (results["buildings"], results["assessed"], results["unassessed"]) == (22, 6, 16)
    assert results["totals"]["ilçe"][1]["unassessed"] == sum(row["buildings"] for row in results["reasons"]) == 16
    assert results["expected_counts"] == assess(tmp_path)["expected_counts"]
    assert results["warnings"][0].startswith("16 of 22 buildings are not assessed")
    for row, (line, reason) in zip(rows(tmp_path / "out" / "unassessed.csv"), lost.items(), strict=True):
        assert row["id"] == line.partition(",")[0] and reason in row["reason"]
    assert [row["score"] for row in rows(tmp_path / "out" / "buildings.csv")][3:] == [""] * 8


def test_classes_in_another_case_are_taken_and_counted(tmp_path):
    results = assess(tmp_path, INVENTORY.replace("brick", "BRİCK "))
    assert results["expected_counts"] == assess(tmp_path)["expected_counts"]
    assert any("'BRİCK' as 'brick' (rows: 2)" in warning for warning in results["warnings"])


def test_the_distance_is_along_the_globe(tmp_path):
    inventory = "id,lon,lat,taxonomy\nover the line,-179.99,-17,brick\nsouth,179.99,-17.1,brick\n"
    shaking = "lon,lat,PGA\n179.99,-17,0.3\n"
    assert [assess(tmp_path, inventory, shaking, distance=km)["assessed"] for km in (2.2, 11.1, 11.2)] == [1, 1, 2]
    far = assess(tmp_path, INVENTORY + "d,29.0,41.1,brick,1,1,1,x,1\n")
    assert any("from up to 11.1 km away" in warning for warning in far["warnings"])


def test_measures_match_within_two_percent_and_sd_comes_from_sa(tmp_path):
    in_sd = 9.80665 * (0.3 / 2 / math.pi) ** 2
    curves = "".join(f"frame,SD(0.3),{s},{m * in_sd},0.7\n" for s, m in zip(STATES, CURVES["frame"][1], strict=True))
    clean = assess(tmp_path)["expected_counts"]
    assert assess(tmp_path, fragility=FRAGILITY.partition("frame")[0] + curves)["expected_counts"] == pytest.approx(
        clean
    )
    assert assess(tmp_path, shaking=SHAKING.replace("(0.3)", "(0.305)"))["expected_counts"] == clean
    assert assess(tmp_path, shaking=SHAKING.replace("(0.3)", "(0.31)"))["unassessed"] == 2


def test_a_class_that_lacks_states_says_so(tmp_path):
    results = assess(tmp_path, fragility=FRAGILITY.replace("frame,SA(0.3),moderate,0.8,0.7\n", ""))
    assert results["expected_counts"]["moderate"] == pytest.approx((EXACT["a"] + 3 * EXACT["b"])[2])
    assert any("no curve for moderate" in warning for warning in results["warnings"])


def test_consequences_and_occupants(tmp_path):
    inventory = "id,lon,lat,taxonomy,number,day,night,contents\na,29,41,brick,2,10,30,500\nb,29,41,brick,1,,,\n"
    own = write(tmp_path / "own.toml", 'replacement = 1000\ncurrency = "TL"\n[states.complete]\ndeaths = 0.2\n')
    mean, night = (assess(tmp_path, inventory, consequences=own, time=time) for time in (None, "Night"))
    assert night["deaths"] == pytest.approx(30 * EXACT["a"] @ [0, 0, 0, 1e-5, 0.2]) == 1.5 * mean["deaths"]
    assert mean["loss"] == pytest.approx(EXACT["a"] @ (3000 * REPAIR + 500 * np.array([0, 0.01, 0.05, 0.25, 0.55])))
    assert mean["currency"] == "TL" and any("1 of the rows give no occupants" in w for w in mean["warnings"])


def test_states_without_defaults_give_damage_and_no_loss(tmp_path):
    results = assess(tmp_path, fragility=FRAGILITY.replace("slight", "cracked"))
    assert "loss" not in results and any("Not counted: repair, deaths" in w for w in results["warnings"])


def test_districts(tmp_path):
    ring = [box(29.04, 40.99, 29.06, 41.01), box(29.051, 40.997, 29.053, 40.999)]
    features = [({"kod": 7, "AD": "Moda"}, "MultiPolygon", [[box(28.99, 40.99, 29.0011, 41.01)]])]
    features += [({"kod": 8, "AD": "Çarşı"}, "Polygon", ring), ({"kod": 9, "AD": "Boş"}, "Polygon", [box(1, 1, 2, 2)])]
    districts = write(tmp_path / "d.geojson", collection(*features), "cp1254")
    results = assess(tmp_path, districts=districts, out="out")
    found = {row["name"]: row["buildings"] for row in results["totals"]["district"]}
    assert found == {"Moda": 1, "Çarşı": 3, "Boş": 0, "(outside)": 2}  # on a border, in a hole
    written = json.loads((tmp_path / "out" / "totals.geojson").read_text(encoding="utf-8"))["features"]
    assert [f["properties"]["count_complete"] for f in written] == pytest.approx([EXACT["a"][4], 3 * EXACT["b"][4], 0])
    assert assess(tmp_path, districts=districts, district_name="KOD")["totals"]["district"][0]["name"] == "7"
    twice = assess(tmp_path, districts=collection(*features, ({"AD": "Hepsi"}, "Polygon", [box(28, 40, 30, 42)])))
    assert sum(row["buildings"] for row in twice["totals"]["district"]) == 6
    assert any("overlap" in warning for warning in twice["warnings"])


def test_hazard_curves_at_each_site(tmp_path):
    files = [
        hazard_file(tmp_path / "a.csv", "PGA", (1e-5, 3e-5)),
        hazard_file(tmp_path / "b.csv", "SA(0.3)", (0, 2e-4), 1),
    ]
    results = assess(tmp_path, shaking=files, years=30, out="out")
    found = pl.read_parquet(tmp_path / "out" / "buildings.parquet").to_dicts()
    for row, k, value in zip(found, (1e-5, 3e-5, 2e-4), (1250000.5, 900000, 4000000), strict=True):
        _, medians, beta = CURVES[row["taxonomy"]]
        rates = k * np.array(medians) ** -2.5 * math.exp((2.5 * beta) ** 2 / 2)
        chances = -np.diff([1, *-np.expm1(-30 * rates), 0])
        assert [row[f"p_{state}"] for state in ("none", *STATES)] == pytest.approx(chances, rel=1e-3)
        assert row["annual_loss"] == pytest.approx(value * rates @ np.diff(REPAIR), rel=1e-3)
    assert results["years"] == 30 and "loss" not in results
    assess(tmp_path, shaking=files, return_period=475, out="475")
    row = pl.read_parquet(tmp_path / "475" / "buildings.parquet").row(1, named=True)
    assert row["p_complete"] == pytest.approx(shares("brick", (3e-5 * 475) ** 0.4)[-1])


def test_a_short_hazard_curve_is_never_stretched_unseen(tmp_path):
    short = hazard_file(tmp_path / "a.csv", "PGA", (1e-5, 3e-5), levels=np.array([0.05, 0.1, 0.15]))
    assert any("too short" in warning for warning in assess(tmp_path, shaking=short)["warnings"])
    results = assess(tmp_path, shaking=short, return_period=475)
    assert results["assessed"] == 1 and "does not span" in results["reasons"][0]["reason"]


def test_names_stay_text_in_spreadsheets(tmp_path):
    inventory = (
        "id,lon,lat,taxonomy,=tag,*,^s.*$,score,floor\n=1+1,29,41,brick,@SUM(A1),x,y,+90 5,-1\n-b,0,0,brick,,,,,\n"
    )
    assess(tmp_path, inventory, out="out", by=["=tag", "[*]", "[^s.*$]"])
    first = rows(tmp_path / "out" / "buildings.csv")[0]
    assert [first[k] for k in ("id", "'=tag", "[*]", "[^s.*$]", "score (given)", "floor")] == [
        *("'=1+1", "'@SUM(A1)", "x", "y", "'+90 5", "-1")
    ]
    assert rows(tmp_path / "out" / "unassessed.csv")[0]["id"] == "'-b"
    assert {"'=tag", "[*]"} < {row["by"] for row in rows(tmp_path / "out" / "totals.csv")}
    assert pl.read_parquet(tmp_path / "out" / "buildings.parquet")["id"][0] == "=1+1"


def test_nothing_is_overwritten_unasked_and_nothing_stale_is_left(tmp_path):
    assess(tmp_path, out="out")
    with pytest.raises(InputError, match="--force"):
        assess(tmp_path, out="out")
    assess(tmp_path, out="out", formats="csv", force=True)
    assert [file.name for file in (tmp_path / "out").glob("buildings.*")] == ["buildings.csv"]
    own = write(tmp_path / "out" / "buildings.csv", INVENTORY)
    with pytest.raises(InputError, match="is the input itself"):
        assess(tmp_path, own, out="out", force=True)
    assert own.read_text(encoding="utf-8") == INVENTORY


def test_the_command(tmp_path):
    expected = assess(tmp_path, by=["ilçe"])
    files = [
        tmp_path / "inventory.csv",
        "--fragility",
        tmp_path / "fragility.csv",
        "--shaking",
        tmp_path / "shaking.csv",
    ]
    code, out, err = command("portfolio", *files, "--by", "ilçe", "--out", tmp_path / "a", "--json")
    assert (code, json.loads(out)) == (0, expected) and expected["warnings"][0] in err
    code, out, _ = command("portfolio", *files, "--out", tmp_path / "b", "--formats", "CSV")
    assert f"{round(expected['loss'], -4):,.0f}" in out
    assert code == 0 and "6 buildings, 0 unassessed" in out and "report.html" in out
    code, out, err = command("portfolio", *files, "--out", tmp_path / "c", "--distance", "-1")
    assert (code, out) == (2, "") and "distance" in err and not (tmp_path / "c").exists()
    assert callable(fragilis.portfolio) and numbers(expected)["rows"] == 3


def test_hazard_curves_give_what_risk_gives_for_one_site(tmp_path):
    hazard = hazard_file(tmp_path / "a.csv", "PGA", (2e-4, 1e-3), levels=np.geomspace(0.01, 1, 12))  # certain at first
    curves = write(tmp_path / "own.csv", FRAGILITY)
    for form in ("nrml-continuous", "nrml-discrete"):
        fragilis.convert(curves, tmp_path / "f.xml", to=form, force=True)
        assess(tmp_path, shaking=hazard, fragility=tmp_path / "f.xml", years=1, out="out", force=True)
        row = pl.read_parquet(tmp_path / "out" / "buildings.parquet").row(1, named=True)
        one = fragilis.risk(tmp_path / "f.xml", hazard, years=1, building_class="brick", site="29.05,41")
        reached = np.cumsum([row[f"p_{state}"] for state in reversed(STATES)])[::-1]
        assert reached == pytest.approx([state["probability"] for state in one["states"]], rel=2e-3)


def test_vulnerability_gives_loss_and_deaths_beside_the_states(tmp_path):
    def model(category, means):
        functions = "".join(
            f'<vulnerabilityFunction id="{name}" dist="LN"><imls imt="PGA">0.1 1.1</imls><meanLRs>{means}</meanLRs>'
            "<covLRs>0 0</covLRs></vulnerabilityFunction>"
            for name in CURVES
        )
        body = f'<vulnerabilityModel lossCategory="{category}">{functions}</vulnerabilityModel>'
        return write(tmp_path / f"{category}.xml", f'<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">{body}</nrml>')

    files = [model("structural", "0 1"), model("occupants", "0 0.1")]
    both, alone = assess(tmp_path, vulnerability=files), assess(tmp_path, fragility=files[0], out="out")
    assert (both["loss"], both["deaths"]) == pytest.approx((0.15 * 1250000.5 + 0.45 * 4.9e6, 0.015 * 4 + 0.045 * 42))
    assert both["expected_counts"] == assess(tmp_path)["expected_counts"]
    assert (alone["loss"], alone["expected_counts"], alone["score"]) == (both["loss"], {}, pytest.approx(0.4))
