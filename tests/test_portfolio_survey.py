"""A street survey to Ceran's classes, and their scores."""

import json
import math
from itertools import product

import polars as pl
import pytest
from helpers import command, edit, rows, write
from portfolios import assess, hazard_file

import fragilis
from fragilis import InputError
from fragilis.buildings.masonry.materials import QUALITIES, UNIT_TYPES, material_class
from fragilis.fragility.masonry.table import SHIPPED
from fragilis.portfolio.inventories.survey import RULES

ENGLISH = """id,lon,lat,storeys,material,quality,plan,adjacency,openings,floor type
1,29.05,41,1,hollow brick,moderate,rectangular,detached,semi-regular,concrete
2,29.05,41,2,solid brick,moderate,rectangular,corner,irregular,timber
3,29.05,41,3,concrete block,poor,L-shaped,corner,regular,
4,29.05,41,5,mixed,good,trapezoidal,middle,regular,unknown
"""
TURKISH = """BİNA NO;BOYLAM;ENLEM;SERBEST KAT ADEDİ;TAŞIYICI DUVAR TİPİ;BİNANIN GÖRÜNEN KALİTESİ;PLAN;YAPI NİZAMI;DUVAR BOŞLUK DÜZENİ;DÖŞEME TİPİ
1;29,05;41;1,0;DELİKLİ FABRİKA TUĞLASI;ORTA;dikdörtgen;AYRIK;AZ DÜZENLİ;BETONARME
2;29,05;41;iki;Harman tuglasi;orta;DİKDÖRTGEN;KÖŞEDE BİTİŞİK;DÜZENSİZ;AHŞAP
3;29,05;41;3;BRİKET;KÖTÜ;L şeklinde;Köşe;DÜZENLİ;
4;29,05;41;5;KARMA;IYI;yamuk;BİTİŞİK;DÜZENLİ;BELİRLENEMEDİ
"""


def table(folder, survey, **options):
    results = assess(folder, survey, fragility=None, out="out", force=True, **options)
    return results, pl.read_parquet(folder / "out" / "buildings.parquet")


@pytest.mark.parametrize(("text", "encoding"), [(ENGLISH, "utf-8"), (TURKISH, "cp1254")], ids=["English", "Turkish"])
def test_the_three_buildings_of_cerans_figure_5_8(text, encoding, tmp_path):
    results, found = table(tmp_path, write(tmp_path / "survey.csv", text, encoding))
    assert found["taxonomy"].to_list() == ["M1312", "M2213", "M3422", "M5421"]
    assert found["floor_type"].to_list() == ["concrete", "timber", "timber", "timber"]
    assert found["wall_unit"].to_list() == ["hollow_brick", "solid_brick", "concrete_block", "hollow_brick"]
    assert results["scores_by_storeys"]["score_in_plane"]["storeys"] == ["1", "2", "3", "5"]
    assert any("assumed rules" in sentence for sentence in results["assumptions"])


@pytest.mark.parametrize("basis", ["shear", "drift"])
def test_scores_are_those_of_the_masonry_command(basis, tmp_path):
    for row in table(tmp_path, ENGLISH, basis=basis)[1].to_dicts():
        wall = {"unit_type": row["wall_unit"], "floor": row["floor_type"]}
        one = fragilis.masonry(row["taxonomy"], pga=0.55, basis=basis, **wall)
        assert (row["score"], row["score_in_plane"]) == pytest.approx((one["score"], one["in_plane"]["score"]))


def test_a_users_own_table_of_classes(tmp_path):
    own = json.loads(SHIPPED.read_text(encoding="utf-8"))
    own["classes"] = {"M1312": own["classes"]["M1423"]}
    path = write(tmp_path / "mine.json", json.dumps(own))
    results = assess(tmp_path, ENGLISH, fragility=path)
    assert (results["score"], results["unassessed"]) == (
        pytest.approx(fragilis.masonry("M1312", pga=0.55, table=path)["score"]),
        3,
    )
    assert results["score"] > fragilis.masonry("M1312", pga=0.55)["score"]


def test_severe_damage_of_masonry_costs_a_whole_building(tmp_path):
    results, found = table(tmp_path, "id,lon,lat,taxonomy,structural\n1,29,41,m3422,100\n2,29,41,M6111,100\n")
    assert results["loss"] == pytest.approx(10 * found["p_moderate"][0] + 100 * found["p_severe"][0])
    assert "none of Ceran's" in found["reason"][1]


def test_the_rules_hold_table_3_2(tmp_path):
    pairs = list(product(UNIT_TYPES, QUALITIES))
    lines = [f"{i},29,41,1,{unit},{quality},L,corner,regular,RC\n" for i, (unit, quality) in enumerate(pairs)]
    found = table(tmp_path, ENGLISH.partition("\n")[0] + "\n" + "".join(lines))[1]
    assert [int(name[2]) for name in found["taxonomy"]] == [material_class(*pair) for pair in pairs]


def test_an_answer_that_the_rules_lack_is_listed(tmp_path):
    found = table(tmp_path, ENGLISH.replace("41,5", "41,6").replace("41,2", "41,0.2").replace("poor", ""))[1]
    assert found["reason"].to_list() == [
        None,
        "the rules do not know the answer '0.2' to storeys",
        "quality is empty",
        "the rules do not know the answer '6' to storeys",
    ]


def test_users_replace_the_rules(tmp_path):
    table(tmp_path, ENGLISH)
    own = tmp_path / "out" / "survey-rules.csv"
    text = own.read_text(encoding="utf-8").replace("rule,W,2,\n", "rule,W,3,adjacency = AYRIK\n").replace(",", ";")
    results, found = table(tmp_path, ENGLISH, rules=write(own, text, "cp1254"))
    assert found["taxonomy"].to_list() == ["M1313", "M2213", None, "M5421"]
    assert found["reason"][2] == "no rule decides its W"
    assert not any("assumed rules" in sentence for sentence in results["assumptions"])
    table(tmp_path, ENGLISH)
    assert own.read_text(encoding="cp1254") == text


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("rule,R,2,", "rule,R,2,plann = L", r"line \d+: no row above has the question 'plann'. Did you mean 'plan'"),
        ("rule,R,2,", "rule,R,2,plan = round", "'round' is no answer to plan"),
        ("rule,R,2,", "rul,R,2,", "Did you mean 'rule'"),
        ("rule,R,", "rule,X,", "no rule decides R"),
        ("stone,taş", "stone,taş | kerpiç", "'kerpiç' already means 'stone'"),
    ],
)
def test_bad_rules(old, new, message, tmp_path):
    with pytest.raises(InputError, match=message):
        table(tmp_path, ENGLISH, rules=RULES.read_text(encoding="utf-8").replace(old, new))


def test_the_example_runs_from_its_study_file(tmp_path):
    study = tmp_path / "Deprem Çalışması" / "study.toml"
    fragilis.example("masonry-district", study.parent)
    code, out, err = command("run", study, "--out", tmp_path / "out")
    assert code == 0 and "9,500 buildings, 3 unassessed" in out and "synthetic" in err
    first = rows(tmp_path / "out" / "priority.csv")
    scores = [float(row["score"]) for row in first]
    assert scores == sorted(scores, reverse=True) and scores[-1] > 0.7 and first[0]["storeys"] in "45"
    assert sum(row["by"] == "district" for row in rows(tmp_path / "out" / "totals.csv")) == 14
    edit(study, "threshold", "treshold")
    with pytest.raises(InputError, match=r"portfolio\.treshold: unknown key\. Did you mean 'threshold'"):
        fragilis.run(study)
    edit(study, "[portfolio]", 'building = "frame.toml"\n[portfolio]')
    with pytest.raises(InputError, match="a file of its own"):
        fragilis.run(study)


def test_under_hazard_curves_the_score_is_that_of_the_worst_damage(tmp_path):
    hazard = hazard_file(tmp_path / "hazard.csv", "PGA", (1e-4, 1e-4))
    row = table(tmp_path, ENGLISH, shaking=hazard)[1].row(2, named=True)
    states = fragilis.masonry("M3422", pga=0.1)["in_plane"]["states"]
    rates = [1e-4 * s["median"] ** -2.5 * math.exp((2.5 * s["beta"]) ** 2 / 2) for s in states]
    assert row["score_in_plane"] == pytest.approx(sum(-math.expm1(-50 * rate) for rate in rates) / 2, rel=5e-3)
    assert row["score"] > row["score_in_plane"]
