"""An inventory's headings and units. Each gives the value of the whole row, or a refusal that names the column."""

import gzip
import zipfile

import pytest
from helpers import write
from hypothesis import given
from hypothesis import strategies as st
from portfolios import assess

import fragilis
from fragilis import InputError
from fragilis.core.messages import split
from fragilis.portfolio.inventories.inventory import read_inventory

FT2 = 0.09290304


def read(folder, columns, start="id;lon;lat;taxonomy", title=""):
    """`columns` has lines of headings and cells, parted by semicolons."""
    header, *rows = columns.split("\n")
    lines = [f"{start};{header}", *(f"{i};29.02;40.99;brick;{row}" for i, row in enumerate(rows))]
    return read_inventory(write(folder / "town.csv", title + "\n".join(lines) + "\n"))


def totals(inventory):
    return {name: values.sum() for name, values in inventory.amounts.items()} | {
        "number": inventory.floats("number").sum()
    }


def warnings(inventory):
    return split(inventory.warnings)[0]


HEADINGS = {
    "number": "number of buildings|No. of Buildings|BUILDINGS|Building count|NumBuildings|n_bldgs|# of buildings|count"
    "|Total buildings|Bina Sayısı|TOPLAM BİNA SAYISI|yapı adedi|Adet|value-number|number (buildings)|Qty|# buildings",
    "structural": "Replacement cost (USD)|COST_STRUCTURAL_USD|Structural value|structural_eur|Building value (€)|cost"
    "|TOTAL_REPL_COST_EUR|Total replacement cost|Yapı Maliyeti (TL)|Bina değeri|Toplam bedel|StructuralCostUSD|TIV"
    "|Yeniden yapım maliyeti|structural (2023 TL)|Value [NZD]|cost ($)|Cost (structural)|Cost of replacement|Rebuild cost, £",
    "nonstructural": "COST_NONSTRUCTURAL_USD|Non-structural cost|Yapısal olmayan maliyet|value (non-structural, TL)",
    "contents": "COST_CONTENTS_EUR|Contents value|Eşya bedeli (₺)|value of contents",
    "occupants": "people|Population|Number of occupants|Kişi sayısı|NÜFUS|persons|OCCUPANTS_PER_ASSET_AVERAGE"
    "|occupants (persons)|Population 2023|Toplam nüfus|AVG_OCCUPANTS",
    "night": "OCCUPANTS_PER_ASSET_NIGHT|Night-time population|occupants (night)|Occupants Per Asset Night|Gece nüfusu|gece kişi sayısı",
    "day": "OCCUPANTS_PER_ASSET_DAY|Daytime occupants|Gündüz nüfusu|pop_day",
    "residents": "OCCUPANTS_PER_ASSET|Number of residents|inhabitants|Yaşayan kişi sayısı",
}


@pytest.mark.parametrize("name", HEADINGS)
def test_ordinary_headings(name, tmp_path):
    for heading in HEADINGS[name].split("|"):
        found = read(tmp_path, f"{heading}\n70" if name == "number" else f"{heading};number\n70;3")
        assert (totals(found), warnings(found)) == ({"number": 3} | {name: 70}, []), heading


CONVERTED = [
    ("structural (TL/m2);area (m2)\n8000;100", {"structural": 800_000}, "TL"),
    ("structural [€ per m²];Total floor area (sq ft);number\n800;1000;3", {"structural": 800_000 * FT2}, "EUR"),
    ("cost ($/ft2);area_sqm\n90;100", {"structural": 9000 / FT2}, "$"),
    ("cost_usd_per_sqft;GFA (ft²)\n90;100", {"structural": 9000}, "USD"),
    ("Birim maliyet (TL/m²);Bina başına alan (m2);Adet\n8000;100;3", {"structural": 2_400_000}, "TL"),
    ("m2 birim fiyatı;Toplam inşaat alanı\n8000;100", {"structural": 800_000}, ""),
    ("COST_PER_AREA_EUR;AREA_PER_DWELLING_SQM;DWELLINGS;BUILDINGS\n380;64;10;2", {"structural": 243_200}, "EUR"),
    ("structural (TL/building);number\n8000;3", {"structural": 24_000}, "TL"),
    ("Replacement cost per building (thousand USD);number\n8;3", {"structural": 24_000}, "USD"),
    ("structural (bin TL/bina);adet\n8;3", {"structural": 24_000}, "TL"),
    ("structural (USD each);number\n8;3", {"structural": 24}, "USD"),
    ("structural (milyon TL);contents (TRY '000)\n1,5;20", {"structural": 1_500_000, "contents": 20_000}, "TL"),
    ("structural (M€);contents (kEUR)\n2;3", {"structural": 2e6, "contents": 3000}, "EUR"),
    ("structural ($m);contents (x1000 USD)\n2;3", {"structural": 2e6, "contents": 3000}, "USD"),
    ("structural_musd;contents (10³ USD)\n2;3", {"structural": 2e6, "contents": 3000}, "USD"),
    ("structural (USD, millions);contents (% of structural)\n2;25", {"structural": 2e6, "contents": 5e5}, "USD"),
    ("residents;night (% of residents)\n200;95%", {"residents": 200, "night": 190}, ""),
    ("occupants per building;number (thousands)\n4;2", {"occupants": 8000, "number": 2000}, ""),
    ("Kişi sayısı (daire başına);Daire sayısı;adet\n4;10;2", {"occupants": 40}, ""),
    ("occupants (persons/m2);area (m2)\n0.05;400", {"occupants": 20}, ""),
    ("population (thousands)\n1,5", {"occupants": 1500}, ""),
    ("structural\n1.250.000\n800.000", {"structural": 2_050_000}, ""),
    ("structural;occupants\n1,250,000;4,5", {"structural": 1_250_000, "occupants": 4.5}, ""),
    ("structural\n₺800.000,00\n1.200,50 TL", {"structural": 801_200.5}, "TL"),
    ("structural\n₺800.000\n₺950", {"structural": 800_950}, "TL"),
    ("structural (USD)\n$1,250\n$ 3,000.50", {"structural": 4250.5}, "USD"),
    ("structural\n1,2 milyon TL\n800 bin TL", {"structural": 2e6}, "TL"),
    ("structural;area\n8000 TL/m2;100 m²", {"structural": 800_000}, "TL"),
    ("structural;Para birimi\n5;TL\n6;TRY", {"structural": 11}, "TL"),
    ("structural;area (ha)\n5;1", {"structural": 5}, ""),
]


@pytest.mark.parametrize(("columns", "expected", "currency"), CONVERTED, ids=[case[0] for case in CONVERTED])
def test_a_unit_with_one_meaning_is_converted(columns, expected, currency, tmp_path):
    found = read(tmp_path, columns)
    assert {name: totals(found)[name] for name in expected} == pytest.approx(expected)
    assert (found.currency, warnings(found)) == (currency, [])


REFUSED = [
    ("structural (TL/m2)\n8000", r"structural \(TL/m2\): these values need the area"),
    ("structural (TL/m2);Taban alanı\n8000;100", "need the area"),
    ("structural (TL/m2);area (ha)\n8000;1", r"column area \(ha\)"),
    ("structural (USD/ft2);area\n80;100", "only one of the columns"),
    ("structural (TL/m3);area\n8000;100", r"column structural \(TL/m3\)"),
    ("structural (TL/m)\n8000", r"column structural \(TL/m\)"),
    ("structural (TL/year)\n8000", r"column structural \(TL/year\)"),
    ("structural (dozens)\n8", r"column structural \(dozens\)"),
    ("structural (m2)\n8", r"column structural \(m2\)"),
    ("structural (M)\n8", r"column structural \(M\)"),
    ("structural (TL or USD)\n8", "column structural"),
    ("structural per unit\n8", "column structural per unit"),
    ("Unit cost;number\n8;2", "column Unit cost"),
    ("structural;contents (%)\n8;20", r"contents \(%\): these are percentages"),
    ("structural\n30%", "percentages"),
    ("number (%)\n8", r"column number \(%\)"),
    ("number (dwellings)\n8", r"column number \(dwellings\)"),
    ("occupants (households)\n8", r"column occupants \(households\)"),
    ("people per asset\n8", "column people per asset"),
    ("occupants per dwelling\n4", "need the dwellings"),
    ("structural\n₺5\n$6", r"line 3, column structural: the costs are in \$ and TL"),
    ("structural (EUR)\n5 TL", "in EUR and TL"),
    ("COST_STRUCTURAL_USD;COST_CONTENTS_EUR\n5;6", "in EUR and USD"),
    ("structural;currency\n5;TL\n6;USD", "column currency: the costs are in TL and USD"),
    ("structural;area\n5 TL/m2;10\n6000;10", "its unit 'TL/m2' does not fit"),
    ("structural\n-₺5", "a number of 0 or more"),
    ("structural\n1.250.000\n4.5", "line 3, column structural"),
    ("structural;people\n8,5;1,400\n9;5", "column people: in '1,400' the mark could be"),
    ("Total value;contents\n9;2", "whether 'Total value' includes 'contents'"),
    ("Building value;Structural cost\n9;2", "both give structural"),
    ("number;structural;occupants\n1;800000;5\n800000;5", "line 3: 6 cells under a header of 7"),
    ("structural;storeys\n800000", "line 2: 5 cells under a header of 6"),
]


@pytest.mark.parametrize(("columns", "message"), REFUSED, ids=[case[0] for case in REFUSED])
def test_any_other_is_refused_by_name(columns, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(tmp_path, columns)


@pytest.mark.parametrize(
    ("columns", "column"),
    [
        ("dwellings\n12", "dwellings"),
        ("N\n12", "'N'"),
        ("bldg_qty_2020_survey\n12", "bldg_qty"),
        ("structural;Land value\n5;6", "Land value"),
        ("structural;Total cost\n5;9", "Total cost"),
        ("Market price (TL)\n5", "Market price"),
        ("occupants;Staff\n3;4", "Staff"),
        ("structural (TL/m2);Area (m2);Floor area (m2)\n8;100;400", "'Floor area (m2)' is not used"),
        ("Öğrenci\n300", "Öğrenci"),
        ("structural (TL/m2);area (m2);number\n5;100;3", "all of a row's buildings together"),
    ],
)
def test_what_may_be_an_amount_is_said(columns, column, tmp_path):
    (warning,) = warnings(read(tmp_path, columns))
    assert column in warning


def test_ordinary_tags_draw_no_warning(tmp_path):
    tags = "Number of storeys;Kat sayısı;Year built;vs30;Building number;Kapı no;area;occupancy;value;ID_1;County"
    found = read(tmp_path, f"{tags}\n3;3;1975;350;12;7;Moda;Res;high;34;Marin")
    assert (totals(found), warnings(found), found.tags.width) == ({"number": 1}, [], 11)


def test_a_unit_above_or_below_the_header(tmp_path):
    with pytest.raises(InputError, match="the title 'Costs in thousands of TL' gives a unit"):
        read(tmp_path, "structural\n8", title="Costs in thousands of TL\n")
    text = "id,lon,lat,taxonomy,structural,area\n-,deg,deg,,TL/m2,m2\n1,29,41,brick,80,10\n"
    assert totals(read_inventory(write(tmp_path / "a.csv", text)))["structural"] == 800


def test_a_row_of_group_headings_is_not_the_header(tmp_path):
    assert totals(read(tmp_path, "number\n8", title="Building;Geometry;;Class;Amounts\n")) == {"number": 8}


def test_points_between_commas(tmp_path):
    text = "id,lon,lat,taxonomy,structural,occupants\n1,29.021,40.991,brick,{},4.125\n2,29,41,brick,800.000,1\n"
    found = read_inventory(write(tmp_path / "a.csv", text.format("1.250.000")))
    assert totals(found) == {"structural": 2_050_000, "occupants": 5.125, "number": 2}
    assert "950.000 is read as 950" in warnings(read_inventory(write(tmp_path / "a.csv", text.format("950.000"))))[0]


def test_rows_that_are_no_buildings(tmp_path):
    top = "id,lon,lat,taxonomy,number,notes\n1,29,41,brick,2\n#2,29,41,brick,3,old\n"
    found = read_inventory(write(tmp_path / "a.csv", top + "# checked, 2024\nSource: the town hall\n"))
    assert totals(found) == {"number": 5} and "a note (line 5)" in warnings(found)[0]
    for row, message in (("Moda Toplam,,,,5,", "row of totals"), ("#3,29,5,41,5,brick,3,", "8 cells")):
        with pytest.raises(InputError, match=f"line 4: .*{message}"):
            read_inventory(write(tmp_path / "a.csv", f"{top}{row}\n4,29,41,brick,1,\n"))


@pytest.mark.parametrize(
    "places", ["X;Y", "POINT_X;POINT_Y", "lon_dd;lat_dd", "Boylam (°D);Enlem (°K)", "xcoord;ycoord"]
)
def test_places(places, tmp_path):
    assert read(tmp_path, "number\n1", f"id;{places};taxonomy").table.row(0)[1:3] == (29.02, 40.99)


def test_places_that_are_not_degrees(tmp_path):
    for text, message in (
        ("X,Y,taxonomy\n417500.5,4540000,brick", "X and Y hold 417500.5 and 4540000, which are not degrees"),
        ("X (km),Y (km),taxonomy\n29,41,brick", r"column X \(km\)"),
        ("lon (rad),lat (rad),taxonomy\n0.5,0.7,brick", r"column lon \(rad\)"),
        ("NAME_1,TAXONOMY,BUILDINGS,COST_STRUCTURAL_USD\nVan,brick,1,2", "have no place"),
    ):
        with pytest.raises(InputError, match=message):
            read_inventory(write(tmp_path / "a.csv", text))
    for text in ("X,Y,longitude,latitude,class\n417500,4540000,29,41,a", 'WKT,class\n"POINT (29 41)",a'):
        assert read_inventory(write(tmp_path / "a.csv", text)).table.row(0)[1:3] == (29, 41)


def test_a_long_table_with_spaces(tmp_path):
    rows = "".join(f"{i}  29.02 40.99 brick 2 {i}\n" for i in range(10_000))
    path = write(tmp_path / "a.txt", "id lon lat taxonomy number structural (thousand TL)\n" + rows)
    assert totals(read_inventory(path)) == {"number": 20_000, "structural": 1000 * sum(range(10_000))}
    with pytest.raises(InputError, match="line 10002: 5 cells"):
        read_inventory(write(path, path.read_text(encoding="utf-8") + "x 29 41 brick 7\n"))


NUMBER, AREA, COST, PEOPLE = [2, 5], [300, 1250], [2_400_000, 12_500_000], [9, 40]
FORMS = [
    {"number": NUMBER, "number of buildings": NUMBER, "Bina sayısı (adet)": NUMBER},
    {"total area (m2)": AREA, "area (m2 per building)": [150, 250], "total area (ft2)": [a / FT2 for a in AREA]},
    {
        "structural": COST,
        "structural (TL)": [f"{cost:,}".replace(",", ".") for cost in COST],
        "replacement cost (million TL)": [2.4, 12.5],
        "structural (TL/m2)": [8000, 10_000],
        "cost per building (bin TL)": [1200, 2500],
    },
    {"occupants": PEOPLE, "people per building": [4.5, 8]},
    *({"lon": [29.02, 29.5]}, {"lat": [41, 40.5]}, {"taxonomy": ["a", "b"]}, {"storeys": [3, 4]}),
]


@given(
    st.tuples(*(st.sampled_from(list(form.items())) for form in FORMS)).flatmap(st.permutations),
    st.sampled_from([",", ";", "\t", "|", " ", "   "]),
)
def test_any_separator_unit_and_order_give_one_answer(tmp_path_factory, columns, separator):
    rows = zip(*([heading, *cells] for heading, cells in columns), strict=True)
    path = write(tmp_path_factory.mktemp("forms") / "a.txt", "\n".join(separator.join(map(str, row)) for row in rows))
    try:
        found = read_inventory(path)
    except InputError:
        assert separator == " "
    else:
        assert totals(found) == pytest.approx({"number": 7, "structural": 14_900_000, "occupants": 49})


MODEL = """<nrml xmlns="http://openquake.org/xmlns/nrml/0.5"><exposureModel id="e" category="buildings">
<conversions>{}<costTypes>{}<costType name="structural" type="per_area" unit="{}"/></costTypes></conversions>
<assets>assets.csv</assets></exposureModel></nrml>"""
ASSETS = "id,lon,lat,taxonomy,value-number,area,structural,business_interruption\nx,29,41,a,10,100,500,7\n"
PER_ASSET = '<area type="per_asset" unit="SQM"/>'


@pytest.mark.parametrize(
    ("parts", "value"),
    [
        (("", '<costType name="area" type="per_asset" unit="SQM"/>', "USD"), 500_000),
        (("", '<costType name="area" type="per_asset" unit="USD"/>', "USD"), 500_000),
        ((PER_ASSET, '<costType name="business_interruption" type="aggregated" unit="USD/month"/>', "USD"), 500_000),
        ((PER_ASSET, '<costType name="embodied_carbon" type="aggregated" unit="CO2eqv"/>', "USD/m2"), 500_000),
        (('<area type="aggregated" unit="SQFT"/>', "", "thousand USD per m2"), 50_000_000 * FT2),
    ],
)
def test_an_exposure_models_units(parts, value, tmp_path):
    write(tmp_path / "assets.csv", ASSETS)
    found = read_inventory(write(tmp_path / "a.xml", MODEL.format(*parts)))
    assert (totals(found)["structural"], found.currency) == (pytest.approx(value), "USD")
    assert ("business_interruption" in found.amounts) == ("USD/month" in parts[1]) == (not warnings(found))


def test_a_packed_exposure(tmp_path):
    model = MODEL.format(PER_ASSET, "", "USD")
    (tmp_path / "assets.csv.gz").write_bytes(gzip.compress(ASSETS.encode()))
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("model/exposure.xml", model)
        archive.writestr("model/assets.csv", ASSETS)
    for path in (tmp_path / "a.zip", write(tmp_path / "a.xml", model.replace(".csv", ".csv.gz"))):
        assert totals(read_inventory(path))["structural"] == 500_000
    (tmp_path / "assets.csv.gz").write_bytes(gzip.compress(ASSETS.encode())[:-9])
    with pytest.raises(InputError, match=r"assets\.csv\.gz: the file cannot be unpacked"):
        read_inventory(tmp_path / "a.xml")


def test_the_consequences_may_not_add_another_currency(tmp_path):
    own = write(tmp_path / "c.toml", 'currency = "USD"\ncontents = 100')
    with pytest.raises(InputError, match="in TL and USD"):
        assess(tmp_path, "lon,lat,taxonomy,structural (₺)\n29,41,brick,5\n", consequences=own)


def test_the_faults_as_they_were_met(shared, tmp_path):
    def run(folder, inventory, **curves):
        folder = shared / "faults" / folder
        curves = {key: folder / name for key, name in (curves or {"fragility": "curves.csv"}).items()}
        return fragilis.portfolio(folder / inventory, shaking=folder / "shaking.csv", **curves)

    town, by_area = run("tables", "town.csv"), run("tables", "inv-per-m2.csv")
    assert (round(by_area["loss"], -3), by_area["currency"]) == (463_000, "TL")
    assert run("tables", "inv-number-of-buildings.csv")["buildings"] == 100
    assert run("tables", "inv-currency.csv")["loss"] == run("tables", "inv-xy.csv")["loss"] == town["loss"]
    for name in ("area-sqm.xml", "area-one-unit.xml", "per-month.xml"):
        assert run("exchange/per-asset", name)["loss"] == pytest.approx(500_000, rel=1e-4)
    gem = run("exchange/gem-exposure", "town.csv", vulnerability="vulnerability.xml")
    assert (gem["loss"], gem["currency"]) == (pytest.approx(300_000), "USD")
