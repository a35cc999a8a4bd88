"""Shaking at points: a table or grid, a ShakeMap, or OpenQuake's ground-motion fields."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import polars as pl

from fragilis.errors import InputError, some
from fragilis.fragility.exchange.demands import factor, parse_imt, unit_of
from fragilis.fragility.exchange.elements import Element, parse_xml
from fragilis.motions.components import Component
from fragilis.portfolio.places import COORDINATES, Points, on_globe, read_points
from fragilis.portfolio.sheet import Floats, Integers, Sheet, find_columns, read_sheet
from fragilis.text import unaccented
from fragilis.units import UNIT_IN_TEXT

REACH = 15.0
"""How far a building may be from its point by default, in km, as in OpenQuake."""

MAX_VALUES = 100_000_000  # points × fields × measures
_SITE = {"site_id": ("sid",), "custom_site_id": ()}
_EVENT = {"event_id": ("eid", "event")}
_HEADING = re.compile(
    r"(?:gmv[_ ])?(pga|pgv|pgd|mmi|ia|cav|avgsa|p?sa|sd)[_ ]?(\(\s*[\d.,]+\s*s?\s*\)|\d+[.,]\d+s?|\d\d)?"
    r"(?:\s*[(\[](.*)[)\]]|[_ ](%?g|gal|c?m/s.*))?"
)
_SHAKEMAP_UNITS = {"pctg": "%g", "cms": "cm/s", "intensity": "degrees"}
_GREATEST = {"PGA": 5.0, "SA": 15.0, "AvgSA": 15.0, "PGV": 1000.0, "MMI": 12.0}  # beyond any record
_WANTED = (
    "Shaking needs the columns lon, lat and a measure such as PGA or SA(0.3); or OpenQuake's event_id, site_id and "
    "gmv_PGA. A ShakeMap's grid.xml and OpenQuake's hazard curves are read too."
)


@dataclass(frozen=True)
class Fields:
    """Equally likely pictures of one earthquake."""

    points: Points
    values: dict[str, Floats]  # by intensity measure, in its unit: [point, field], NaN at a point that has none
    events: tuple[str, ...] = ("0",)
    reach: float = REACH
    files: tuple[Path, ...] = ()
    warnings: tuple[str, ...] = ()
    gap: str = "its site has no shaking in any field"  # why a point may have none
    components: dict[str, Component | None] = field(default_factory=dict)  # by measure, where they are stated
    modelled: bool = False  # by OpenQuake, as in `agreement.conversion`


def _measure(cell: str) -> tuple[str, str] | None:
    """The measure and unit that a heading names: `PGA (%g)`, `gmv_SA(0.3)`, `SA_1.0`, or ShakeMap's `PSA03`."""
    if not (match := _HEADING.fullmatch(unaccented(cell).strip())):
        return None
    period = (match[2] or "").strip("()s ")
    if (match[2] or "").isdigit():
        if match[1] != "psa":  # SA10 could be 1 s or 10 s
            return None
        period = str(int(period) / 10)
    try:
        return parse_imt(match[1].replace("psa", "sa") + (period and f"({period})"), ""), match[3] or match[4] or ""
    except InputError:
        return None


def _in_our_unit(values: Floats, imt: str, unit: str, place: str) -> tuple[Floats, list[str]]:
    ours = unit_of(imt)
    if (scale := factor(_SHAKEMAP_UNITS.get(unit, unit), ours) if unit else 1.0) is None:
        raise InputError(f"{place}: the unit is '{unit}'. Give {imt} in {ours}.")
    values, greatest = values * scale, _GREATEST.get(imt.partition("(")[0], np.inf)
    if not (over := np.count_nonzero(values > greatest)):
        return values, []
    fault = f"{place}: {over:,} of {values.size:,} values are over {greatest:g} {ours}, up to {values.max():.4g}."
    if over > 0.01 * values.size:  # the far tail of sampled fields may hold a few
        raise InputError(f"{fault} Check the unit, and name it in the heading, as in 'PGA (%g)' or 'PGA (cm/s2)'.")
    return values, [f"{fault} Check the unit."]


def _shakemap_rows(grid: Element, width: int) -> Floats:
    data, specification = grid.one("grid_data"), grid.one("grid_specification")
    count = round(specification.number("nlon") * specification.number("nlat"))
    values = pl.Series(data.text.split(), dtype=pl.String).cast(pl.Float64, strict=False).to_numpy()
    if values.size != count * width:
        raise InputError(
            f"{data.place}: {values.size:,} values, where {count:,} points of {width} fields need {count * width:,}. "
            "Download the file again."
        )
    if not count or not np.isfinite(values[:width]).any():
        raise InputError(f"{data.place}: the grid holds no numbers. Download the file again.")
    return values.reshape(count, width)


def read_shakemap(data: bytes, path: Path) -> Fields:
    """The map's own values, which are medians. Its deviations are not sampled."""
    grid = parse_xml(data, path)
    if grid.tag != "shakemap_grid":
        raise InputError(f"{path}: this XML is no ShakeMap. {_WANTED}")
    fields = grid.all("grid_field")
    if sorted(item.number("index") for item in fields) != list(range(1, len(fields) + 1)):
        raise InputError(f"{path}: the grid_field indices must run from 1 to {len(fields)}, each once.")
    rows = _shakemap_rows(grid, len(fields))
    columns = {item.attribute("name").upper(): (item, rows[:, int(item.number("index")) - 1]) for item in fields}
    if not {"LON", "LAT"} <= set(columns) or not on_globe(columns["LON"][1], columns["LAT"][1]).all():
        raise InputError(f"{path}: each row of the grid needs LON and LAT, in degrees.")
    values, warnings = {}, []
    for name, (item, column) in columns.items():
        if found := _measure(name):
            if not (np.isfinite(column) & (column >= 0)).all():
                raise InputError(f"{item.place}: not every value of {name} is a number of 0 or more.")
            unit = "" if name == "MMI" else item.attribute("units").lower()
            scaled, doubts = _in_our_unit(column, found[0], unit, f"{item.place}, {name}")
            values[found[0]] = scaled[:, None]
            warnings += doubts
    if not values:
        raise InputError(f"{path}: the grid holds {some(columns, 12)}, and no shaking. Give grid.xml itself.")
    warnings.append(
        f"{path.name} gives the median shaking, and its uncertainty is not sampled. Where the median is weak, "
        "that understates heavy damage."
    )
    points = Points(columns["LON"][1], columns["LAT"][1])
    step = max(np.diff(np.unique(axis.round(3)), prepend=axis.min()).max() for axis in (points.lon, points.lat))
    return Fields(
        points, values, reach=round(min(111.2 * step, REACH), 1) or REACH, files=(path,), warnings=(*warnings,)
    )


def _is_shaking(header: list[str]) -> bool:
    found = find_columns(header, COORDINATES | _SITE)
    return (set(COORDINATES) <= set(found) or not set(_SITE).isdisjoint(found)) and any(map(_measure, header))


def _intensities(sheet: Sheet) -> Iterator[tuple[str, Floats, list[str]]]:
    named = {column: found for column in sheet.frame.columns if (found := _measure(sheet.twice.get(column, column)))}
    mark = sheet.mark([*named, *sheet.columns(COORDINATES).values()])
    elsewhere = [unit for unit in re.findall(UNIT_IN_TEXT, unaccented(sheet.title)) if unit != "g"]
    if units := sheet.columns({"unit": ("units", "birim")}):
        elsewhere += [unit for unit in sheet.texts(units["unit"]).drop_nulls().unique().sort() if unit.lower() != "g"]
    seen: dict[str, str] = {}
    for column, (imt, unit) in named.items():
        if seen.setdefault(imt, column) != column:
            raise InputError(f"{sheet.path}: '{seen[imt]}' and '{column}' both give {imt}. Keep one.")
        if elsewhere and not unit and unit_of(imt) == "g":
            raise InputError(
                f"{sheet.path}: the file speaks of {elsewhere[0]}, and its column {column} names no unit. "
                f"Head it '{column} ({elsewhere[0]})' or '{column} (g)'."
            )
        yield imt, *_in_our_unit(sheet.amounts(column, mark), imt, unit, f"{sheet.path}, column {column}")


def _sites_beside(path: Path) -> Path:
    found = [file for file in sorted(path.parent.iterdir()) if re.fullmatch(r"(?i)site(s|mesh)(_\d+)?\.csv", file.name)]
    same_run = [file for file in found if file.stem.rpartition("_")[2] == path.stem.rpartition("_")[2]]
    if len(found := same_run or found) != 1:
        raise InputError(f"{path}: its sites are named and not placed. Give their site_id,lon,lat by --sites FILE.")
    return found[0]


def _ids(sheet: Sheet, column: str) -> pl.Series:
    """pandas writes the site 12 as 12.0."""
    return sheet.texts(column).str.strip_suffix(".0")


def _named_sites(sheet: Sheet, path: Path) -> tuple[Points, Integers]:
    """The points of the sites file, and which of them each row of the fields belongs to."""
    wanted = "Sites need the columns site_id (or custom_site_id), lon and lat."
    sites = read_sheet(path, lambda header: len(find_columns(header, COORDINATES)) == 2, wanted)
    ours, theirs = sheet.columns(_SITE), sites.columns(_SITE)
    key = next((key for key in ours if key in theirs), next(iter(ours)))
    if key not in theirs and key != "site_id":
        raise InputError(f"{path}: the fields name their sites by {key}, and this file has no such column.")
    # OpenQuake numbers sites from 0 in the file's order, unless they have numbers.
    ids = _ids(sites, theirs[key]) if key in theirs else pl.Series(np.arange(sites.frame.height)).cast(pl.String)
    if key in theirs:
        sites.refuse((~ids.is_first_distinct() | ids.is_null()).to_numpy(), theirs[key], "each site an id of its own")
    index = _ids(sheet, ours[key]).replace_strict(ids, np.arange(ids.len()), default=-1, return_dtype=pl.Int64)
    sheet.refuse((index < 0).to_numpy(), ours[key], f"a site of {path.name}")
    return read_points(sites), index.to_numpy()


def _events(sheet: Sheet) -> tuple[tuple[str, ...], Integers]:
    if not (column := sheet.columns(_EVENT).get("event_id")):
        return ("0",), np.zeros(sheet.frame.height, dtype=np.int64)
    cells = _ids(sheet, column)
    sheet.refuse(cells.is_null().to_numpy(), column, "each row its event")
    events = sorted(cells.unique(), key=lambda name: (len(name), name))  # numbers come in their order
    return tuple(events), cells.cast(pl.Enum(events)).to_physical().to_numpy().astype(np.int64)


def _gaps(path: Path, events: tuple[str, ...], counts: Integers) -> Iterator[str]:
    """`counts` is `[point, field]`, and 1 where the file has a row."""
    shaken = counts[counts.any(axis=1)]
    if missing := shaken.size - np.count_nonzero(shaken):
        yield (
            f"{path.name} lacks {missing:,} of its {shaken.size:,} pairs of site and event. They count as no shaking: "
            "OpenQuake leaves out values below its minimum_intensity."
        )
    if all(re.fullmatch("[0-9]{1,15}", event) for event in events) and int(events[-1]) - int(events[0]) >= len(events):
        yield (
            f"The event ids of {path.name} have gaps. Means are over its {len(events):,} fields, and are too high if "
            "the others were left out for being weak."
        )


def read_fields(data: bytes, path: Path, sites: Path | None) -> Fields:
    """A table with a row for each point, or for each point and event."""
    sheet = read_sheet(path, _is_shaking, _WANTED, data=data)
    files, warnings = [path], []
    if len(sheet.columns(COORDINATES)) == 2:
        if sites:
            raise InputError(f"sites: {path.name} places its own points. Leave the sites out.")
        rows = read_points(sheet)
        places, site = np.unique(rows.lon + 1j * rows.lat, return_inverse=True)
        points = Points(places.real, places.imag)
    else:
        files.append(sites or _sites_beside(path))
        points, site = _named_sites(sheet, files[1])
        warnings += [] if sites else [f"The sites of {path.name} are taken from {files[1].name}, which lies beside it."]
    events, event = _events(sheet)
    shape = points.lon.size, len(events)
    if shape[0] * shape[1] * sum(map(bool, map(_measure, sheet.frame.columns))) > MAX_VALUES:
        raise InputError(f"{path}: points times fields times measures pass the limit of {MAX_VALUES:,}.")
    cell = site * len(events) + event
    counts = np.bincount(cell, minlength=shape[0] * shape[1]).reshape(shape)
    if counts.max() > 1:
        first, second = np.flatnonzero(cell == counts.argmax())[:2]
        raise InputError(
            f"{sheet.place(second)}: this point already has its shaking from {sheet.counted_in} {sheet.lines[first]}. "
            "Give each point once, or once for each event_id."
        )
    values = {}
    for imt, column, doubts in _intensities(sheet):
        values[imt] = np.zeros(shape)
        values[imt].ravel()[cell] = column
        values[imt][~counts.any(axis=1)] = np.nan
        warnings += doubts
    return Fields(points, values, events, REACH, tuple(files), (*warnings, *_gaps(path, events, counts)))
