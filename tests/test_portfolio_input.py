"""Inventories and shaking as people save them, and as they get them wrong."""

import csv
import io
import random

import openpyxl
import polars as pl
import pytest
import shapely
from helpers import write
from hypothesis import given
from hypothesis import strategies as st
from portfolios import FRAGILITY, INVENTORY, SHAKING, assess, box, collection, numbers

from fragilis import InputError
from fragilis.portfolio.inventories import inventory
from fragilis.portfolio.sheets import lines as sheet_lines
from fragilis.portfolio.sheets import sheet

ROWS = list(csv.DictReader(io.StringIO(INVENTORY)))
TURKISH = INVENTORY.replace(",", ";").replace(".", ",")
FIELDS = "event_id,site_id,gmv_PGA,gmv_SA(0.3)\n0,1,0.55,1.3\n0,0,0.25,0.6\n"
SITES = "site_id,lon,lat\n1,29.05,41\n0,29,41\n"
GRID = """<shakemap_grid xmlns="http://earthquake.usgs.gov/eqcenter/shakemap">
<grid_specification nlon="2" nlat="1"/>
<grid_field index="3" name="STDPGA" units="pctg"/><grid_field index="1" name="LON" units="dd"/>
<grid_field index="2" name="LAT" units="dd"/><grid_field index="4" name="PSA03" units="%g"/>
<grid_field index="5" name="PGA" units="pctg"/>
<grid_data>
29.00 41 0.5 60 25
29.05 41 0.5 130 55
</grid_data></shakemap_grid>
"""
EXPOSURE = """<nrml xmlns="http://openquake.org/xmlns/nrml/0.5"><exposureModel id="e" category="buildings">
<conversions><area type="per_asset" unit="SQM"/><costTypes><costType name="structural" type="per_area" unit="TL"/>
<costType name="contents" type="per_asset" unit="TL"/></costTypes></conversions>
<assets>{}</assets></exposureModel></nrml>
"""
ASSET = """<asset id="a" taxonomy="brick" number="3" area="100"><location lon="29" lat="41"/><tags ward="Moda"/>
<costs><cost type="structural" value="7"/><cost type="contents" value="50"/></costs>
<occupancies><occupancy occupants="9" period="night"/></occupancies></asset>"""
FEATURES = [({k: v for k, v in r.items() if k[0] != "l"}, "Point", [float(r["lon"]), float(r["lat"])]) for r in ROWS]


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return numbers(assess(tmp_path_factory.mktemp("clean"), by="ilçe"))


SAVED = {
    "cp1254": (TURKISH, "cp1254"),
    "mark": (INVENTORY.replace("\n", "\r\n"), "utf-8-sig"),
    "utf-16": (INVENTORY.replace(",", "\t"), "utf-16"),
    "thousands": (TURKISH.replace("1250000,5", "1.250.000,5").replace("900000", "900.000"), "utf-8"),
    "spaced thousands": (TURKISH.replace("1250000", "1\u00a0250\u00a0000").replace("900000", "900\u202f000"), "utf-8"),
    "pasted coordinates": (INVENTORY.replace(",", ";").replace("1250000.5", "1250000,5"), "utf-8"),
    "title": ("sep=;\nBina envanteri;;;\n\n" + TURKISH.replace("\n", ";;\n;;;;\n") + "# son, 2024 yılı\n", "utf-8"),
    "headings": (INVENTORY.replace("id,lon,lat,taxonomy,number", "BİNA NO, Boylam (°),ENLEM,Sınıf,Adet"), "utf-8"),
    "quotes": ('"' + INVENTORY.replace(",", '","').replace("\n", '"\n"')[:-1], "utf-8"),
    "header again": (INVENTORY.replace("\nc,", "\n" + INVENTORY.partition("\n")[0] + "\nc,").rstrip(), "utf-8"),
    "spaces": (INVENTORY.replace(",", "   "), "utf-8"),
    "geojson": (collection(*FEATURES), "utf-8-sig"),
}


@pytest.mark.parametrize("way", SAVED)
def test_an_inventory_as_it_is_saved(way, tmp_path, clean):
    assert numbers(assess(tmp_path, write(tmp_path / "ön test" / "binalar.txt", *SAVED[way]), by="ilçe")) == clean


def test_workbooks_parquet_and_footprints(tmp_path, clean):
    frame, book = pl.read_csv(INVENTORY.encode()), openpyxl.Workbook()
    for row in [["Envanter"], [], frame.columns, *frame.rows()]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    frame.with_columns(pl.col("storeys").cast(float), nested=pl.lit([1])).write_parquet(tmp_path / "a.parquet")
    points = shapely.to_wkb(shapely.points(frame["lon"], frame["lat"])).tolist()
    frame.drop("lon", "lat").with_columns(geometry=pl.Series(points)).write_parquet(tmp_path / "geo.parquet")
    for name in ("a.xlsx", "a.parquet", "geo.parquet"):
        assert numbers(assess(tmp_path, tmp_path / name, by="ilçe")) == clean
    outlines = [(own, "Polygon", [box(x - 1e-4, y - 1e-4, x + 1e-4, y + 1e-4)]) for own, _, (x, y) in FEATURES]
    results = assess(tmp_path, collection(*outlines, (FEATURES[0][0] | {"id": 7}, None, None)))
    assert (results["expected_counts"], results["unassessed"]) == (clean["expected_counts"], 1)


def test_openquakes_costs_by_area_and_by_building(tmp_path):
    write(
        tmp_path / "one.csv", "id,lon,lat,taxonomy,number,area,structural,contents,night\na,29,41,brick,3,100,7,50,9\n"
    )
    write(
        tmp_path / "two.csv", "id;lon;lat;taxonomy;number;area;structural;contents;ward\nb;29;41;brick;1;1;2;3;Moda\n"
    )
    inline = inventory.read_inventory(write(tmp_path / "a.xml", EXPOSURE.format(ASSET)))
    listed = inventory.read_inventory(write(tmp_path / "b.xml", EXPOSURE.format("one.csv two.csv")))
    for found in (inline, listed):
        assert {name: values[0] for name, values in found.amounts.items()} == {
            "structural": 2100,
            "contents": 150,
            "night": 9,
        }
        assert (found.currency, found.tags["ward"][-1]) == ("TL", "Moda")
    with pytest.raises(InputError, match=r"one\.csv, line 2: the id 'a' also stands at"):
        inventory.read_inventory(write(tmp_path / "c.xml", EXPOSURE.format("one.csv one.csv")))


@pytest.mark.parametrize(
    "shaking",
    [
        "Boylam;Enlem;pga (%g);Sa(0,3) [cm/s²];vs30\n29;41;25;588,399;300\n29,05;41;55;1274,8645;300\n",
        "lat lon PGA_g SA_0.3\n41 29 0.25 0.6\n41 29.05 0.55 1.3\n",
        FIELDS,
        FIELDS.replace("event_id,site_id", "rlzi,eid,sid").replace("\n0", "\n0,0"),
        FIELDS.replace("0,1,", "0.0,1.0,"),
        GRID,
    ],
)
def test_shaking_as_it_is_saved(shaking, tmp_path, clean):
    write(tmp_path / "sitemesh_12.csv", SITES)
    assert assess(tmp_path, shaking=shaking)["expected_counts"] == pytest.approx(clean["expected_counts"])


def test_gaps_in_fields(tmp_path, clean):
    results = assess(tmp_path, shaking=FIELDS + "2,1,0.55,1.3\n", sites=SITES)
    assert results["expected_counts"]["slight"] < clean["expected_counts"]["slight"]
    assert sum("lacks 1 of its 4" in w or "have gaps" in w for w in results["warnings"]) == 2
    results = assess(tmp_path, shaking=FIELDS.replace("0,0,0.25,0.6\n", ""), sites=SITES)
    assert results["reasons"] == [{"reason": "its site has no shaking in any field", "buildings": 1}]


def test_a_misspelt_count_is_pointed_out(tmp_path):
    assert "Did you mean 'number'?" in assess(tmp_path, INVENTORY.replace("number", "numbr"))["warnings"][0]


BAD = [
    ({"inventory": INVENTORY + "\na,29,41,brick,1,1,1,x,1\n"}, r"line 6: the id 'a' also stands at .*line 2"),
    ({"inventory": INVENTORY + "TOPLAM,,,,6,6150000.5,46,,\n"}, "line 5: this is a row of totals"),
    ({"inventory": INVENTORY.replace("900000", '"900 000,5"')}, "line 3, column structural"),
    ({"inventory": INVENTORY.replace("lon,lat", "lat,lon")}, "look swapped"),
    ({"inventory": INVENTORY.replace("\nb,", "\n,")}, "line 3, column id: the cell is empty"),
    ({"inventory": INVENTORY.replace("brick,3", "brick,-3")}, "line 3, column number: it holds '-3'"),
    ({"inventory": INVENTORY.replace("900000", "nan")}, "line 3, column structural"),
    ({"inventory": INVENTORY.replace(".", ",")}, "line 2: 12 cells under a header of 9"),
    ({"inventory": INVENTORY.replace("Kadıköy", '"Kadıköy')}, "line 2: a quotation mark opens here"),
    ({"inventory": INVENTORY.replace(",", ";").replace("1250000.5", "250.000")}, "a decimal or a thousands mark"),
    ({"inventory": INVENTORY.replace("storeys", "LON")}, "'lon' and 'LON' both give lon"),
    ({"inventory": INVENTORY.replace("storeys", "number")}, "both give number"),
    ({"inventory": INVENTORY.replace("structural,night", "structural (TL),contents (USD)")}, "in TL and USD"),
    ({"inventory": INVENTORY.replace("taxonomy", "type")}, "there is no column taxonomy"),
    ({"inventory": INVENTORY.replace("lon,lat", "a,b")}, "needs the columns id, lon and lat"),
    ({"inventory": INVENTORY.partition("\n")[0] + "\n"}, "a header and no rows"),
    ({"inventory": "PAR1 and no more\n"}, "Parquet file cannot be read"),
    ({"inventory": collection(*FEATURES).replace("{", '{"crs": "EPSG:5254",', 1)}, "EPSG:4326"),
    ({"inventory": EXPOSURE.format(ASSET.replace(' area="100"', ""))}, "needs area"),
    ({"inventory": '<!DOCTYPE a [<!ENTITY b "c">]>\n<nrml/>'}, "DTDs and entities are refused"),
    ({"fragility": FRAGILITY.replace("brick", "x").replace("frame", "y")}, "no building can be assessed: 4 because"),
    ({"fragility": FRAGILITY.replace("frame,SA(0.3),slight", "frame,SA(0.3),light")}, "cannot be counted together"),
    ({"shaking": SHAKING.replace("0.55", "55")}, r"column PGA: 1 of 2 values are over 5 g.*PGA \(%g\)"),
    ({"shaking": "In m/s2\n" + SHAKING}, "speaks of m/s2"),
    ({"shaking": SHAKING.replace("PGA", "PGA (cm/s)")}, "Give PGA in g"),
    ({"shaking": SHAKING.replace("0.55", "")}, "line 3, column PGA: the cell is empty"),
    ({"shaking": SHAKING + "29,41,0.3,0.3\n"}, "line 4: this point already has its shaking from line 2"),
    ({"shaking": SHAKING.replace("SA(0.3)", "gmv_PGA")}, "both give PGA"),
    ({"shaking": FIELDS}, "--sites"),
    ({"shaking": FIELDS.replace("0,1,", "0,5,"), "sites": SITES}, "line 2, column site_id: it holds '5'"),
    ({"shaking": GRID.replace(" 130 55", "")}, "8 values, where 2 points of 5 fields need 10"),
    ({"inventory": "lon,lat" + "," * 400 + "\n" * 600_000}, "limit of 200,000,000 cells"),
    ({"basis": "drift"}, "for Ceran's classes"),
    ({"years": 50}, "for hazard curves"),
    ({"time": "day"}, "has no column day"),
    ({"by": "ilce2"}, "Did you mean 'ilçe'"),
    ({"mapping": "taxonomy,conversion,weight\nx,brick,0.5\nx,frame,0.4\n"}, "line 2: the weights of 'x' add up to 0.9"),
    ({"districts": collection(*FEATURES)}, "feature 1: this is no polygon"),
    ({"districts": collection(({}, "Polygon", [box(40, 28, 42, 30)]))}, "no building lies in any district"),
]


@pytest.mark.parametrize(("files", "message"), BAD, ids=[message for _, message in BAD])
def test_bad_input(files, message, tmp_path):
    with pytest.raises(InputError, match=message):
        assess(tmp_path, **files, out="out")
    assert not (tmp_path / "out").exists()


def test_the_limit_of_rows(tmp_path, monkeypatch):
    monkeypatch.setattr(inventory, "MAX_ROWS", 2)
    with pytest.raises(InputError, match="limit of 2 rows"):
        assess(tmp_path)


@given(st.lists(st.lists(st.sampled_from(["", " ", "1.5", " x ", "#", "ş", "a"]), max_size=4), min_size=1, max_size=6))
def test_the_quick_reader_equals_the_thorough_one(tmp_path_factory, lines):
    path = write(tmp_path_factory.mktemp("sheet") / "a.csv", "a,b,c\n" + "\n".join(map(",".join, lines)))

    def read():
        try:
            found = sheet.read_sheet(path, lambda header: "b" in header, "")
        except InputError as error:
            return str(error)
        return found.frame.rows(), found.lines.tolist()

    quick = read()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sheet_lines, "_split_plain", lambda *_: None)
        assert read() == quick


DISTRICTS = collection(({"name": "Moda"}, "Polygon", [box(28, 40, 29.02, 42)]))
SAMPLES = [
    *(("inventory", text) for text in (INVENTORY, collection(*FEATURES), EXPOSURE.format(ASSET))),
    *(("shaking", text) for text in (SHAKING, FIELDS + "1,0,0.1,0.2\n", GRID)),
    ("districts", DISTRICTS),
    ("mapping", "taxonomy,risk_id,weight\nbrick,brick,0.5\nbrick,frame,0.5\n"),
]


@pytest.mark.parametrize(("key", "text"), SAMPLES, ids=range(len(SAMPLES)))
@pytest.mark.parametrize("tries", [5, pytest.param(60, marks=pytest.mark.slow)])
def test_damaged_files_give_a_result_or_a_message(key, text, tries, tmp_path):
    write(tmp_path / "sites.csv", SITES)
    dice, pieces = random.Random(tries), ["", "", *'",;\n-0.[{<#\x00é', "1e999", "nan", "null", "9" * 30, "[]"]
    for _ in range(tries):
        at = dice.randrange(len(text))
        damaged = text[:at] + dice.choice(pieces) + text[at + dice.choice([0, 1, 1, 4, 20]) :] + "\n"
        try:
            results = assess(tmp_path, **{key: damaged}, out="out", force=True)
        except InputError:
            continue
        assert sum(results["expected_counts"].values()) == pytest.approx(results["assessed"]), damaged
