"""Buildings in groups: by a column of the inventory, or by the district that they stand in."""

from dataclasses import dataclass, field
from functools import reduce
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from fragilis.core.arrays import Floats, Integers
from fragilis.core.errors import refusal, some, suggest
from fragilis.core.messages import caution, message
from fragilis.files.text import fold, read_bytes
from fragilis.portfolio.inventories.inventory import Inventory
from fragilis.portfolio.sheets.sheet import MAX_BYTES

MAX_GROUPS = 60_000
EMPTY, OUTSIDE = "(empty)", "(outside)"
Properties = dict[str, Any]  # of a GeoJSON feature
_NAMING = ("name", "ad", "adi", "mahalle", "mahalleadi", "district", "ilce", "ilceadi")


@dataclass(frozen=True)
class Grouping:
    by: str
    names: list[str]
    group: Integers  # [row]
    shapes: list[Any] = field(default_factory=list)  # shapely's, for the first so many names
    warnings: tuple[str, ...] = ()

    def total(self, values: Floats) -> Floats:
        """`[group]`, of each row's value. NaN adds nothing."""
        sums = np.bincount(self.group, values, len(self.names))
        if not np.isfinite(sums).all():
            sums = np.bincount(self.group, np.nan_to_num(values), len(self.names))
        return np.asarray(sums, dtype=float)


def _both(first: str, second: str) -> str:
    return message("two_spellings", "{first} and {second}", first=first, second=second)


def by_column(inventory: Inventory, name: str) -> Grouping:
    columns = {column.name: column for column in (*inventory.tags, inventory.table["taxonomy"])}
    column = name if name in columns else next((c for c in columns if fold(c) == fold(name)), None)
    if column is None:
        raise refusal(
            "unknown_tag",
            "by: {path} has no tag '{name}'. {hint}",
            path=inventory.path.name,
            name=name,
            hint=suggest(name, columns),
        )
    cells = columns[column].fill_null(EMPTY)
    if cells.n_unique() > MAX_GROUPS:
        raise refusal(
            "too_many_groups",
            "by: '{column}' has over {limit:,} values, the limit for totals. Choose a coarser tag.",
            column=column,
            limit=MAX_GROUPS,
        )
    names = sorted(cells.unique(), key=lambda name: (name.rjust(20) if name.isdigit() else fold(name), name))
    spellings: dict[str, list[str]] = {}
    for cell in names if column != "taxonomy" else ():
        spellings.setdefault(fold(cell) if cell.replace(" ", "").isalpha() else cell, []).append(f"'{cell}'")
    twins = [reduce(_both, found) for found in spellings.values() if len(found) > 1]
    apart = caution(
        "groups_spelt_alike",
        "In {column}, these are totalled apart and may be one: {names}.",
        column=column,
        names=some(twins),
    )
    warnings = (apart,) if twins else ()
    return Grouping(column, names, cells.cast(pl.Enum(names)).to_physical().to_numpy().astype(np.int64), [], warnings)


def _naming(properties: list[Properties], asked: str | None, path: Path) -> str | None:
    keys = list(dict.fromkeys(key for own in properties for key in own))
    if asked:
        if found := asked if asked in keys else next((key for key in keys if fold(key) == fold(asked)), None):
            return found
        raise refusal(
            "unknown_district_property",
            "district_name: no feature of {path} has '{name}'. {hint}",
            path=path.name,
            name=asked,
            hint=suggest(asked, keys),
        )
    likely = [key for word in _NAMING for key in keys if fold(key) == word]
    words = [key for key in keys if all(isinstance(own.get(key), str) for own in properties)]
    distinct = [key for key in (*likely, *words) if len({str(own.get(key)) for own in properties}) == len(properties)]
    return next(iter([*distinct, *likely]), None)


def _inside(shapes: list[Any], lon: Floats, lat: Floats) -> tuple[Integers, int]:
    """Each place's first district, or the count of districts; and how many places lie well within a second one."""
    import shapely

    order = np.argsort(lon)
    east, district, twice = lon[order], np.full(lon.size, len(shapes)), 0
    shapely.prepare(shapes)
    for i, shape in enumerate(shapes):
        west_edge, south, east_edge, north = shape.bounds
        rows = order[np.searchsorted(east, west_edge) : np.searchsorted(east, east_edge, side="right")]
        rows = rows[(lat[rows] >= south) & (lat[rows] <= north)]
        rows = rows[shapely.intersects_xy(shape, lon[rows], lat[rows])]
        again = rows[district[rows] < i]
        twice += int(shapely.contains_xy(shape, lon[again], lat[again]).sum())
        district[rows] = np.minimum(district[rows], i)
    return district, twice


def by_district(inventory: Inventory, path: Path, naming: str | None) -> Grouping:
    """A building on a border belongs to the first of the file's districts that it touches."""
    import shapely

    from fragilis.portfolio.sheets.shapes import read_features, shapes_of, text_of

    features = read_features(read_bytes(path, MAX_BYTES), path)
    if len(features) > MAX_GROUPS:
        raise refusal(
            "too_many_districts",
            "{path}: the file passes the limit of {limit:,} districts.",
            path=path,
            limit=MAX_GROUPS,
        )
    key, pieces = _naming([feature["properties"] for feature in features], naming, path), dict[str, list[Any]]()
    for count, (feature, shape) in enumerate(zip(features, shapes_of(features), strict=True), start=1):
        if shape is None or shape.is_empty or shape.geom_type not in ("Polygon", "MultiPolygon"):
            raise refusal(
                "district_not_polygon",
                "{path}, feature {feature}: this is no polygon. Give each district's closed outline, in numbers "
                "without quotes.",
                path=path,
                feature=count,
            )
        if not (np.abs(shape.bounds) <= [360, 90, 360, 90]).all():
            raise refusal(
                "district_not_in_degrees",
                "{path}, feature {feature}: this is not in degrees. Export it in EPSG:4326.",
                path=path,
                feature=count,
            )
        name = (text_of(feature["properties"].get(key)) or "").strip() or f"district {count}"
        pieces.setdefault(name, []).append(shape if shape.is_valid else shapely.make_valid(shape, method="structure"))
    shapes = [found[0] if len(found) == 1 else shapely.union_all(found) for found in pieces.values()]
    district, twice = _inside(shapes, inventory.floats("lon"), inventory.floats("lat"))
    if (outside := int((district == len(shapes)).sum())) == district.size:
        raise refusal(
            "districts_hold_nothing",
            "{path}: no building lies in any district. Check that both give longitude, then latitude.",
            path=path,
        )
    warnings = [
        caution(
            "rows_outside_districts",
            "{count:,} of the rows lie in no district, and are totalled as {group}.",
            count=outside,
            group=OUTSIDE,
        )
    ] * bool(outside)
    warnings += [
        caution(
            "districts_overlap",
            "Districts overlap at {count:,} of the rows. Each counts in the file's first.",
            count=twice,
        )
    ] * bool(twice)
    if merged := [f"'{name}'" for name, found in pieces.items() if len(found) > 1]:
        warnings.append(
            caution(
                "districts_merged",
                "Features of one name are one district: {names}. district_name chooses the property.",
                names=some(merged),
            )
        )
    return Grouping("district", [*pieces, *[OUTSIDE] * bool(outside)], district, shapes, tuple(warnings))
