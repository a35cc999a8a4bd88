"""The buildings: where they stand, their class or survey answers, what they are worth and who is in them."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import polars as pl

from fragilis.core.arrays import Floats
from fragilis.core.errors import InputError, refusal, some
from fragilis.core.messages import assumption, joined, message
from fragilis.files.tables import TOTALS
from fragilis.files.text import first_letter, fold, is_json
from fragilis.portfolio.classes.choosing import passed_over
from fragilis.portfolio.inventories.amounts import AMOUNTS, Amounts
from fragilis.portfolio.inventories.column_units import Unit, one_currency
from fragilis.portfolio.inventories.exposure import Exposure, read_exposure
from fragilis.portfolio.inventories.headings import COSTS, TOTAL
from fragilis.portfolio.sheets.packed import unpack
from fragilis.portfolio.sheets.places import COORDINATES, read_places
from fragilis.portfolio.sheets.sheet import Names, NoHeaderError, Sheet, check_size, find_columns, read_sheet, typed

MAX_ROWS = 5_000_000
_NAMES: Names = {
    "id": ("asset_id", "building_id", "bina_no", "bina_id", "bina_kodu", "kimlik", ("asset_ref",)),
    **COORDINATES,
    "taxonomy": ("class", "building_class", "sınıf", "bina_sınıfı", "taksonomi", ("gem_taxonomy", "fragility_class")),
}
_SHAPE = {"wkt": ("geometry", "geom", "the_geom", "wkt_geom", "geometri")}
_WANTED = message(
    "inventory_columns_wanted", "An inventory needs the columns id, lon and lat, and taxonomy or a survey's answers."
)
_PLACELESS = 1000  # rows that are searched for a row of totals


@dataclass(frozen=True)
class Inventory:
    """`table` has a row for each of the file's. Its `id` and `taxonomy` are text, the latter null where not given.
    `lon` and `lat` are NaN where unreadable. `number` and the `amounts` are those of the whole row."""

    path: Path
    table: pl.DataFrame
    amounts: dict[str, Floats]  # NaN where a cell is empty
    tags: pl.DataFrame  # every other column, as text; without columns if there is none
    currency: str
    files: tuple[Path, ...]
    warnings: tuple[str, ...]  # and assumptions
    columns: dict[str, str]  # the heading that gives each of our names
    period: str  # if business_interruption is a cost by the month or the like

    def floats(self, column: str) -> Floats:
        return self.table[column].to_numpy()


def _geojson(data: bytes, path: Path) -> Sheet:
    from fragilis.portfolio.sheets.shapes import places_of, read_features, text_of

    features = read_features(data, path)
    names = list(dict.fromkeys(name for feature in features for name in feature["properties"]))
    check_size(path, len(features), len(names), MAX_ROWS)
    columns = {}
    for name in names:
        cells = [feature["properties"].get(name) for feature in features]
        columns[text_of(name) or "unnamed"] = pl.Series([text_of(cell) for cell in cells], dtype=pl.String)
    found = find_columns(list(columns), _NAMES)
    if "id" not in found and any("id" in feature for feature in features):
        columns["id"] = pl.Series([text_of(feature.get("id")) for feature in features], dtype=pl.String)
    if any(feature["geometry"] for feature in features):
        for name, values in zip(COORDINATES, places_of(features).T, strict=True):
            own = [key for key in found.get(name, ()) if fold(key) not in ("x", "y")]  # these may be a grid's
            columns = {key: cells for key, cells in columns.items() if key not in own}
            columns[name] = pl.Series(values)
    return typed(path, pl.DataFrame(columns), "feature")


def _is_unplaced(cells: list[str]) -> bool:
    """A header with shapes in place of coordinates, or with neither, so that the message can name what is missing."""
    found = find_columns(cells, {**_NAMES, **_SHAPE})
    return "wkt" in found or ("taxonomy" in found and len(cells) > 3)


def _table(data: bytes, path: Path) -> Sheet:
    try:
        return read_sheet(path, lambda cells: len(find_columns(cells, COORDINATES)) == 2, _WANTED, MAX_ROWS, data)
    except NoHeaderError:
        sheet = read_sheet(path, _is_unplaced, _WANTED, MAX_ROWS, data)
    if not (column := sheet.columns(_SHAPE).get("wkt")):
        return sheet
    from fragilis.portfolio.sheets.shapes import places_of_wkt

    return replace(sheet, frame=sheet.frame.drop(column).with_columns(**places_of_wkt(sheet.texts(column))))


def _exposure(path: Path) -> Exposure:
    path, data, folder = unpack(path)
    if first_letter(data) == "<":
        return read_exposure(data, path, MAX_ROWS, folder)
    return Exposure([_geojson(data, path) if is_json(data, path) else _table(data, path)])


def _check_no_sums(sheet: Sheet, columns: dict[str, str]) -> None:
    """A spreadsheet's row of totals, or of subtotals, would count buildings twice. It has no class, or no place."""
    lacking = sheet.frame[columns["lon"]].is_null().arg_true().head(_PLACELESS).to_list()
    for row in (*lacking, sheet.frame.height - 1):
        cells = sheet.frame.row(row, named=True)
        words = [cell for cell in cells.values() if isinstance(cell, str)][:2]
        labelled = [word for word in words if fold(word) in TOTALS or fold(word.split()[-1]) in TOTALS]
        if labelled and cells.get(columns.get("taxonomy", "")) in (None, *labelled):
            raise refusal(
                "inventory_row_of_totals",
                "{place}: this is a row of totals, and no building. Delete it.",
                place=sheet.place(row),
            )


@dataclass(frozen=True)
class _Part:
    known: pl.DataFrame  # under our names
    tags: pl.DataFrame
    costs: dict[str, Unit]
    warnings: list[str]
    columns: dict[str, str]


def _is_their_sum(amounts: Amounts, values: dict[str, Floats]) -> bool:
    """Whether a column of totals adds nothing to the costs, as in GEM's files. Those are rounded."""
    try:
        total = np.nansum(replace(amounts, columns={}, warnings=[]).whole(TOTAL))
    except InputError:
        return False
    return bool(np.isclose(total, sum(np.nansum(values[cost]) for cost in COSTS[:3] if cost in values), rtol=0.01))


def _named_by_place(sheet: Sheet) -> str:
    if sheet.counted_in == "line":
        return assumption(
            "named_by_line", "The inventory has no id column. Each building is named by its line's number."
        )
    if sheet.counted_in == "row":
        return assumption("named_by_row", "The inventory has no id column. Each building is named by its row's number.")
    return assumption(
        "named_by_feature", "The inventory has no id column. Each building is named by its feature's number."
    )


def _read(sheet: Sheet, exposure: Exposure) -> _Part:
    columns = sheet.columns(_NAMES)
    if not set(COORDINATES) <= set(columns):
        raise refusal(
            "buildings_not_placed",
            "{path}: the buildings have no place. {wanted} This one has {columns}.",
            path=sheet.path,
            wanted=_WANTED,
            columns=some(sheet.frame.columns, 20),
        )
    _check_no_sums(sheet, columns)
    others, modelled = (
        [name for name in sheet.frame.columns if name not in columns.values()],
        exposure.units is not None,
    )
    amounts = Amounts(sheet, exposure.headings(sheet, others), [columns[name] for name in COORDINATES], modelled)
    values, used = amounts.read(), amounts.used
    if "id" in columns:
        sheet.refuse(
            sheet.frame[columns["id"]].is_null().to_numpy(),
            columns["id"],
            message("give_building_ids", "Give each building an id."),
        )
    known = {"id": sheet.texts(columns["id"]) if "id" in columns else pl.Series(sheet.lines).cast(pl.String)}
    known |= {name: pl.Series(places) for name, places in zip(COORDINATES, read_places(sheet), strict=True)}
    known |= {"taxonomy": sheet.texts(columns["taxonomy"])} if "taxonomy" in columns else {}
    tags = [name for name in others if name not in {used[given].cell for given in values if given in used}]

    warnings = [*sheet.warnings, *amounts.warnings, *exposure.remarks(tags)]
    if not modelled:
        summed = TOTAL in amounts.headings and _is_their_sum(amounts, values)
        warnings += passed_over(sheet, tags, used, [amounts.headings[TOTAL].cell] if summed else [])
    if "number" not in used:
        warnings.append(assumption("one_each", "The inventory has no column number, so each row is one building."))
    if "id" not in columns:
        warnings.append(_named_by_place(sheet))
    costs = {name: used[name].unit for name in COSTS if name in used}
    columns |= {name: heading.cell for name, heading in used.items()}
    return _Part(pl.DataFrame(known | values), pl.DataFrame([*map(sheet.texts, tags)]), costs, warnings, columns)


def _check_ids(ids: pl.Series, sheets: list[Sheet]) -> None:
    if ids.n_unique() == ids.len():
        return
    again = (~ids.is_first_distinct()).arg_true()
    starts = np.cumsum([0, *(sheet.frame.height for sheet in sheets)])

    def place(row: int) -> str:
        which = int(np.searchsorted(starts, row, side="right")) - 1
        return sheets[which].place(row - starts[which])

    name, others = ids[again[0]], ids[again].unique(maintain_order=True)[1:]
    fault = message(
        "id_repeated",
        "{place}: the id '{name:.60}' also stands at {first_place}. Give each row its own.",
        place=place(again[0]),
        name=name,
        first_place=place((ids == name).arg_true()[0]),
    )
    rest = message("other_ids_repeated", "Also repeated: {names}.", names=some(f"{other:.40}" for other in others))
    raise InputError(joined([fault, rest if others.len() else ""]))


def read_inventory(path: Path) -> Inventory:
    """CSV, a workbook, Parquet, GeoJSON or OpenQuake's exposure model."""
    exposure = _exposure(path)
    sheets = exposure.sheets
    if sum(sheet.frame.height for sheet in sheets) > MAX_ROWS:
        raise refusal(
            "inventory_too_long",
            "{path}: the inventory passes the limit of {limit:,} rows. Split it.",
            path=path,
            limit=MAX_ROWS,
        )
    parts = [_read(sheet, exposure) for sheet in sheets]
    table = pl.concat([part.known for part in parts], how="diagonal")
    rows = [pl.DataFrame([part.known["id"].alias("\0"), *part.tags]) for part in parts]  # without columns, none
    tags = pl.concat(rows, how="diagonal").drop("\0")
    _check_ids(table["id"], sheets)
    if not table["number"].sum():
        raise refusal(
            "inventory_counts_nothing",
            "{path}: the column number is 0 in every row. Give the count of buildings.",
            path=path,
        )
    units = [unit for part in parts for unit in part.costs.values()]
    currency, period = one_currency(units, path).label, next((unit.period for unit in units if unit.period), "")
    amounts = {name: table[name].to_numpy() for name in AMOUNTS if name in table.columns}
    table = table.select(name for name in ("id", "lon", "lat", "taxonomy", "number") if name in table.columns)
    files = tuple(dict.fromkeys([path, *(sheet.path for sheet in sheets)]))
    warnings = tuple(dict.fromkeys(one for part in parts for one in part.warnings))
    return Inventory(path, table, amounts, tags, currency, files, warnings, parts[0].columns, period)
