"""What editors and spreadsheets do to a file, whichever reader it is for."""

import re
import unicodedata

import numpy as np
import openpyxl
import pytest
from containers import old_excel, opendocument
from helpers import G, write
from portfolios import FRAGILITY, INVENTORY, SHAKING, assess, collection, numbers
from sample_files import CURVES, DRIFT, FEATURES, GAL, IM, SAMPLES, TIMES, furnish, table

import fragilis
from fragilis import InputError
from fragilis.files.tables import read_table
from fragilis.files.tables.quantities import NUMBER
from fragilis.hazard.curves import read_hazard
from fragilis.motions.intensity.measures import Measure


@pytest.fixture
def read(tmp_path):
    furnish(tmp_path)
    return lambda name, text: SAMPLES[name].read(write(tmp_path / name, text))


def content(name):
    return SAMPLES[name].content


def sheet(path, rows, **formats):
    """`formats` gives a column's number format by its letter."""
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for letter, form in formats.items():
        for cell in book.active[letter]:
            cell.number_format = form
    book.save(path)
    return path


@pytest.mark.parametrize(
    "name",
    [
        "frame.toml",
        "stripes.csv",
        "record.csv",
        "pelicun.csv",
        "nrml.xml",
        "results.json",
        "survey.csv",
        "shakemap.xml",
    ],
)
def test_a_file_copied_with_its_markdown_fence(read, name):
    clean, fenced = (read(name, text) for text in (content(name), f"```text\n{content(name)}\n```\n"))
    assert repr(fenced | {"provenance": None}) == repr(clean | {"provenance": None})


def test_an_inventory_joined_from_files_of_different_encodings(tmp_path):
    header, a, b, c = INVENTORY.splitlines(keepends=True)
    apart = unicodedata.normalize("NFD", c).replace("frame", "\u200bframe")
    parts = [(header + a).encode("utf-8-sig"), b.encode("cp1254"), (header + apart).encode("utf-8-sig")]
    (path := tmp_path / "joined.csv").write_bytes(b"".join(parts))
    assert numbers(assess(tmp_path, path, by="ilçe")) == numbers(assess(tmp_path, by="ilçe"))


def test_excels_unicode_text_with_points_between_thousands(tmp_path):
    text = INVENTORY.replace(",", "\t").replace(".", ",").replace("1250000,5", "1.250").replace("900000", "900.000")
    plain = assess(tmp_path, INVENTORY.replace("1250000.5", "1250"))
    assert assess(tmp_path, write(tmp_path / "a.txt", text, "utf-16"))["loss"] == plain["loss"]
    with pytest.raises(InputError, match="a decimal or a thousands mark"):
        fragilis.masonry(write(tmp_path / "b.txt", "class\tnumber\nM1111\t1.450\nM2111\t35\n"), pga=0.3)


@pytest.mark.parametrize(
    ("heading", "shown", "form"),
    [("poe (% in 50 years)", 1, "0%"), ("poe (50 years)", 1, "0.0%"), ("poe (% in 50 years)", 100, '0"%"')],
)
def test_a_workbooks_percentages_are_read_as_they_are_shown(tmp_path, heading, shown, form):
    rows = [["im", heading], [0.1, 0.5 * shown], [0.4, 0.1 * shown], [0.8, 0.02 * shown]]
    rates = read_hazard(sheet(tmp_path / "h.xlsx", rows, B=form), None).rates
    assert rates == pytest.approx(-np.log([0.5, 0.9, 0.98]) / 50)


@pytest.mark.parametrize("heading", ["drift", "drift (%)"])
def test_demands_with_percent_signs(tmp_path, heading):
    signed = [f"{a};%{100 * b:.2f}".replace(".", ",") for a, b in zip(IM, DRIFT, strict=True)]
    files = (
        write(tmp_path / "a.csv", table(f"im;{heading}", signed)),
        write(tmp_path / "b.csv", table("im,edp", IM, DRIFT)),
    )
    found, expected = (fragilis.fit(path, limits=[0.01])["states"][0]["median"] for path in files)
    assert found == pytest.approx(expected)


def test_shaking_with_a_row_of_units(tmp_path):
    text = "lon,lat,PGA,SA(0.3)\ndeg,deg,%g,%g\n29,41,25,60\n29.05,41,55,130\n"
    assert assess(tmp_path, shaking=text)["expected_counts"] == pytest.approx(assess(tmp_path)["expected_counts"])


def test_shaking_in_a_workbooks_percent_format(tmp_path):
    rows = [["lon", "lat", "PGA (%g)", "SA(0.3)"], [29, 41, 0.25, 0.6], [29.05, 41, 0.55, 1.3]]
    found = assess(tmp_path, shaking=sheet(tmp_path / "s.xlsx", rows, C="0%", D="0%"))
    assert found["expected_counts"] == pytest.approx(assess(tmp_path, shaking=SHAKING)["expected_counts"])


@pytest.mark.parametrize("cell", ["#N/A", "=B3>0.1"])
def test_a_workbooks_error_or_uncalculated_formula_is_no_empty_cell(tmp_path, cell):
    rows = [["im", "edp", "collapsed"], *([a, b, cell if a == 0.21 else 0] for a, b in zip(IM, DRIFT, strict=True))]
    with pytest.raises(InputError, match=f"line 3, column collapsed: {cell} is neither"):
        fragilis.fit(sheet(tmp_path / "a.xlsx", rows), limits=[0.01])


@pytest.mark.parametrize("name", ["periods.ods", "periods.xls"])
def test_other_workbooks_give_what_the_csv_gives(tmp_path, name):
    for saved in (name, "periods.csv"):
        (tmp_path / saved).write_bytes(SAMPLES[saved].data)
    found, expected = (read_hazard(tmp_path / saved, None) for saved in (name, "periods.csv"))
    assert [*found.levels, *found.rates] == [*expected.levels, *expected.rates]


def test_an_opendocuments_percentages_are_read_as_they_are_shown(tmp_path):
    cell = (
        '<table:table-cell office:value-type="percentage" office:value="{0}" calcext:value-type="percentage">'
        "<text:p>{0:.0%}</text:p></table:table-cell>"
    )
    rows = [["im", "poe (% in 50 years)"], [0.1, cell.format(0.5)], [0.4, cell.format(0.104)], [0.8, 2]]
    (path := tmp_path / "h.ods").write_bytes(opendocument(rows))
    assert read_hazard(path, None).rates == pytest.approx(-np.log([0.5, 0.896, 0.98]) / 50)


def test_an_old_workbooks_percentages_are_read_as_they_are_shown(tmp_path):
    rows = [["im", "poe (% in 50 years)"], [0.1, 0.5], [0.4, 0.104], [0.8, 2]]
    (path := tmp_path / "h.xls").write_bytes(old_excel(rows, percentages={(1, 1), (2, 1)}))
    assert read_hazard(path, None).rates == pytest.approx(-np.log([0.5, 0.896, 0.98]) / 50)


ERROR = (
    '<table:table-cell table:formula="of:=1/0" office:value-type="string" office:string-value="" '
    'calcext:value-type="error"><text:p>#DIV/0!</text:p></table:table-cell>'
)
FAR_AWAY = (
    '</table:table-row><table:table-row table:number-rows-repeated="200000"><table:table-cell/></table:table-row>'
    '<table:table-row><table:table-cell table:number-columns-repeated="60"/>'
)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (opendocument([["im", "edp", "collapsed"], [0.1, 0.01, ERROR]]), "line 2, column collapsed: #.* is neither"),
        (opendocument([["im", "edp"], [0.1, 0.01, FAR_AWAY, 1]]), "Delete any stray cells"),
        (old_excel([["im", "edp", "collapsed"], [0.1, 0.01, 7]], errors={(1, 2)}), "collapsed: #DIV/0! is neither"),
    ],
    ids=["error", "stray cell", "old error"],
)
def test_what_other_workbooks_would_hide(tmp_path, data, words):
    (path := tmp_path / "book").write_bytes(data)
    with pytest.raises(InputError, match=words):
        fragilis.fit(path, limits=[0.01])


def test_a_workbooks_text_is_taken_as_it_stands(tmp_path):
    rows = [["im", "edp", "note"], [0.1, "\u22121", '"'], [1.125, 2, '"'], [0.3, 3, '"open']]
    assert read_table(sheet(tmp_path / "a.xlsx", rows), [("im", "edp")]).values("edp", NUMBER).tolist() == [-1, 2, 3]


@pytest.mark.parametrize(
    "rows",
    ['0.1,1,"open\n0.2,2\n', '0.1,1,"\n0.2,2,"\n0.3,3,\n', '# see,"this\n0.1,1,\n0.2,2,"x"\n0.3,3,\n'],
    ids=["open", "ditto marks", "comment"],
)
def test_a_stray_quotation_mark_swallows_no_rows(tmp_path, rows):
    with pytest.raises(InputError, match="line 2: a quotation mark opens here"):
        read_table(write(tmp_path / "a.csv", "im,edp,note\n" + rows), [("im", "edp")])


def test_a_note_may_have_several_lines(tmp_path):
    found = read_table(write(tmp_path / "a.csv", 'im,edp,note\n0.1,1,"one, and\ntwo"\n0.2,2,\n'), [("im", "edp")])
    assert found.values("edp", NUMBER).tolist() == [1, 2]


CAPACITIES = table("record,capacity", range(12), IM)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("ida.csv", content("ida.csv") + "Total,7.78,0.2293\n", "line 14: the row 'Total' seems to sum up"),
        (
            "capacities.csv",
            CAPACITIES + "\nOrtalama,0.65\nVaryans,0.15\n",
            "line 15: the row 'Ortalama' seems to sum up",
        ),
        ("population.csv", content("population.csv") + "TOPLAM,1605\n", "line 5: the row 'TOPLAM' seems to sum up"),
        ("target.csv", content("target.csv").replace("\n", "\ns,furlongs\n", 1), "line 2.*If this row gives units"),
        (
            "fragility.csv",
            CURVES.replace("brick,PGA,complete", "Brick,PGA,complete"),
            "'brick' and 'Brick' seem to be one",
        ),
        ("fitted.json", content("fitted.json").replace("brick", "brick.", 1), "'brick.' and 'brick' seem to be one"),
        ("results.json", "// mine\n" + content("results.json"), "line 1: not valid JSON.*Delete the comment"),
        ("inventory.geojson", content("inventory.geojson")[:-1] + ",}", "not valid JSON.*Delete the comma"),
        ("frame.toml", content("frame.toml").replace("0.025", '"0.025"'), "beam.cover.*Leave out the quotes"),
        ("study.toml", content("study.toml").replace("north.AT2", "records\\north.AT2"), "Write paths with /"),
        ("record.csv", table("Time,Acc,Note", TIMES, GAL, ["ok"] * 40), "delete its columns of text"),
        ("record.csv", content("record.csv").replace("\n", "\ns,g\n", 1), r"record.csv: .*\(cm/s2\)' has g under"),
        ("record.csv", content("record.csv").replace(",", "\0,", 1), "is not text: it holds NUL"),
        ("rates.csv", content("rates.csv").replace("0.004", "0.004\0"), "line 3 holds a NUL"),
        ("rates.csv", "# mine\nim,rate\n0.1,0.01\n", "Line 2 .* lacks 'annual_rate' or 'return_period' or 'prob"),
        ("fragility.csv", CURVES.replace("beta", "spread"), "Line 1 comes nearest, and lacks 'beta'.$"),
        ("stripes.csv", content("stripes.csv").replace("analyses", "x").replace(",", ";"), "lacks 'analyses'"),
        ("ida.csv", content("ida.csv").replace("0.0038", "1e300"), "line 3, column edp: 1e.300 is too large"),
        ("target.csv", content("target.csv").replace(",sa", ",spectrum"), "lacks 'sa'"),
        ("levels.csv", content("levels.csv").replace("DD-3", "DD-8"), "It holds 'DD-1', 'DD-2', 'DD-8'"),
        ("population.csv", content("population.csv").replace("120", "many"), "'many' is not a number. Write one"),
        ("fitted.json", content("fitted.json").replace("0.2,", '"0.2",'), "must be a number, without quotes"),
        ("frame.toml", "bays_x = [5,5]\n[sections.Kiriş]\n", 'line 2.*needs quotes: write "Kiriş"'),
        ("study.toml", "limits = { hafif = 0.01, ağır = 0.02 }\n", 'needs quotes: write "ağır"'),
        ("frame.toml", "name = Şişli\n", "Put text between quotes"),
        ("frame.toml", "p_delta = True\n", "Write true"),
        ("frame.toml", content("frame.toml").replace("= 420", "= 420\nx = 0,5"), "Write decimals with a point"),
        (
            "degrading-frame.toml",
            re.sub(r"\{ strength = [\d.]+", "{ strength = 5e-324", content("degrading-frame.toml")),
            "deterioration.strength: .* as good as zero",
        ),
    ],
    ids=lambda value: value[:20],
)
def test_the_message_names_the_cause(read, name, text, words):
    with pytest.raises(InputError, match=words):
        read(name, text)


def test_names_that_only_look_like_slips(read):
    assert read("capacities.csv", table("class,capacity", ["mean"] * 12, IM))["states"][0]["class"] == "mean"
    assert len(read("fragility.csv", FRAGILITY.replace("frame,SA(0.3)", "BRICK,PGA"))["classes"]) == 2


def test_a_name_whose_accent_stands_apart_in_one_row(read):
    text = CURVES.replace("brick", "Yığma")
    (found,) = read("fragility.csv", text.replace("ğ", "g\u0306", 1))["classes"]
    assert found == read("fragility.csv", text)["classes"][0]


@pytest.mark.parametrize("heading", ["İvme K-G", "K-G ivme", "ivme_k_g"])
def test_north_south_in_turkish_is_not_in_g(tmp_path, heading):
    path = write(tmp_path / "r.csv", table(f"Zaman (s),{heading}", TIMES, GAL / 100))
    with pytest.raises(InputError, match="no unit"):
        fragilis.read(path)
    assert fragilis.read(path, unit="m/s2")[0].pga == pytest.approx(np.abs(GAL).max() / 100 / G)


@pytest.mark.parametrize(
    ("level", "soil"),
    [
        ("Düzey", "Zemin"),
        ("DEPREM DÜZEYİ", "ZEMİN SINIFI"),
        ("Deprem Yer Hareketi Düzeyi", "Yerel Zemin Sınıfı"),
        ("yer_hareketi_duzeyi", "soil"),
    ],
)
def test_the_hazard_maps_values_under_turkish_headings(tmp_path, level, soil):
    text = f"{level};Ss;S1;{soil}\nDD-1;1,5;0,6;ZD\nDD-2;1,0;0,3;ZD\nDD-3;0,5;0,2;ZD\nDD-4;0,25;0,1;ZD\n"
    hazard = read_hazard(write(tmp_path / "h.csv", text, "cp1254"), Measure("PGA"))
    assert hazard.levels == pytest.approx([0.16, 0.28, 0.44, 0.6])


def test_a_sites_place_under_turkish_headings(tmp_path):
    path = write(tmp_path / "h.csv", content("map.csv").replace("lon,lat", "Boylam,Enlem"))
    by_place, by_name = (read_hazard(path, Measure("PGA"), site=site, soil="ZC") for site in ("29.1,41", "Moda"))
    assert by_place.levels.tolist() == by_name.levels.tolist()


def test_a_turkish_name_between_quotes_as_the_message_asks(read):
    text = content("frame.toml").replace("sections.beam", 'sections."Kiriş"').replace('"beam"', '"Kiriş"')
    assert list(read("frame.toml", text)["periods"]) == list(read("frame.toml", content("frame.toml"))["periods"])


@pytest.mark.parametrize("head", ["Time,Acc (NS)\ns,gal", "Time (s),Acc (cm/s2)\ns,gal", "Time,Acc (gal)\ns,-"])
def test_a_records_row_of_units(read, head):
    (found,) = read("record.csv", table(head, TIMES, GAL))["components"]
    assert found["values"] == pytest.approx(GAL / 100 / G)


def test_points_whose_coordinates_are_between_quotes(read):
    quoted = collection(*((about, kind, [str(x) for x in place]) for about, kind, place in FEATURES))
    assert numbers(read("inventory.geojson", quoted)) == numbers(read("inventory.geojson", collection(*FEATURES)))


def test_a_vanishing_intensity_in_nrml_is_zero(read):
    tiny, zero = (content("vulnerability.xml").replace(">0.1 ", f">{level} ") for level in ("5e-324", "0"))
    assert read("vulnerability.xml", tiny)["losses"] == read("vulnerability.xml", zero)["losses"]


def test_fields_with_gaps_and_no_building_near_them(tmp_path):
    sites = "site_id,lon,lat\n0,29,4.1\n1,29.05,4.1\n2,29.1,4.1\n"
    with pytest.raises(InputError, match="6 because it lies outside the shaking"):
        assess(tmp_path, shaking=content("fields.csv"), sites=sites)
