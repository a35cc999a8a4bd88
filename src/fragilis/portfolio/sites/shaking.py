"""Shaking at points: a table or grid, a list of stations, or OpenQuake's ground-motion fields."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import polars as pl

from fragilis.core.arrays import Floats, Integers
from fragilis.core.errors import about, refusal, some
from fragilis.core.messages import caution, message
from fragilis.files.text import unaccented
from fragilis.motions.intensity.components import Component, split_component, stated_component
from fragilis.motions.intensity.demands import factor, is_unit, units_in
from fragilis.motions.intensity.measures import Measure
from fragilis.portfolio.sheets.places import COORDINATES, Points, read_points
from fragilis.portfolio.sheets.sheet import Sheet, find_columns, in_column, read_sheet
from fragilis.portfolio.sites import side_columns
from fragilis.portfolio.sites.intensities import column_measure, in_our_unit, unread_columns

REACH = 15.0
"""How far a building may be from its point by default, in km, as in OpenQuake."""

MAX_VALUES = 100_000_000  # points × fields × measures
_SITE = {"site_id": ("sid",), "custom_site_id": ()}
_EVENT = {"event_id": ("eid", "event")}
_STATION = {"station_id": ("station", "station_name", "station_code", "station_type", "istasyon")}
_PREFERRED = (None, "geometric_mean", "RotD50", "arbitrary", "larger", "RotD100")
_NO_SHAKING = message("site_lacks_shaking", "its site has no shaking in any field")
_NO_RECORD = message("station_lacks_measure", "its nearest station has no record of its measure")
WANTED = message(
    "shaking_columns_wanted",
    "Shaking needs the columns lon, lat and a measure such as PGA or SA(0.3); or OpenQuake's event_id, site_id and "
    "gmv_PGA. A ShakeMap's grid.xml and hazard curves from OpenQuake or the USGS are read too.",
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
    gap: str = _NO_SHAKING  # why a point may have none
    components: dict[str, Component | None] = field(default_factory=dict)  # by measure, where they are stated
    modelled: bool = False  # by OpenQuake, as in `agreement.conversion`
    stations: bool = False  # each of which may lack some measures

    def having(self, measures: Collection[str]) -> "Fields":
        """Without the stations that lack one of these measures, so that a building takes the nearest that has them."""
        kept = np.all([~np.isnan(self.values[name][:, 0]) for name in measures], axis=0)
        if not self.stations or not measures or not kept.any():
            return self
        points = Points(self.points.lon[kept], self.points.lat[kept])
        return replace(self, points=points, values={name: values[kept] for name, values in self.values.items()})


def _is_shaking(header: list[str]) -> bool:
    found = find_columns(header, COORDINATES | _SITE)
    return (set(COORDINATES) <= set(found) or not set(_SITE).isdisjoint(found)) and any(map(column_measure, header))


def _stated_component(sheet: Sheet) -> Component | None:
    """In the title, or in a column of its own. A column of channels, such as HNE, states none."""
    column = sheet.columns({"component": ()}).get("component")
    found = {split_component(cell)[1] for cell in sheet.texts(column).drop_nulls().unique()} if column else set()
    with about(sheet.path):
        found = {*found, stated_component(sheet.title)} - {None}
    if len(found) > 1:
        raise refusal(
            "shaking_components_mixed",
            "{path}: the components {first} and {second} are mixed. Keep one.",
            path=sheet.path,
            first=min(map(str, found)),
            second=max(map(str, found)),
        )
    return found.pop() if found else None


def _columns(sheet: Sheet, openquake: bool) -> dict[str, tuple[Measure, str]]:
    """The measure and unit of each column that is used. Of one measure's components, that is the most usual."""
    found = {c: named for c in sheet.frame.columns if (named := column_measure(sheet.twice.get(c, c), openquake))}
    first: dict[Measure, str] = {}
    for column, (measure, _) in found.items():
        if first.setdefault(measure, column) != column:
            raise refusal(
                "shaking_measure_twice",
                "{path}: '{first}' and '{second}' both give {measure}. Keep one.",
                path=sheet.path,
                first=first[measure],
                second=column,
                measure=measure,
            )
    best = {m.exact: first[m] for m in sorted(first, key=lambda m: -_PREFERRED.index(m.component))}
    elsewhere = units_in(sheet.title)
    if units := sheet.columns({"unit": ("units", "birim")}):
        elsewhere += sheet.texts(units["unit"]).drop_nulls().unique().sort().to_list()
    stated = _stated_component(sheet)
    for column, (measure, unit) in found.items():
        other = (
            x for x in elsewhere if factor(x, measure.unit) not in (None, 1) or (measure.unit == "g" and not is_unit(x))
        )
        if not unit and (mentioned := next(other, None)):
            raise refusal(
                "shaking_unit_elsewhere",
                "{path}: the file speaks of {mentioned}, and its column {column} names no unit. Head it '{column} "
                "({mentioned})' or '{column} ({unit})'.",
                path=sheet.path,
                mentioned=mentioned,
                column=column,
                unit=measure.unit,
            )
    return {
        column: (replace(measure, component=None if measure.kind == "MMI" else measure.component or stated), unit)
        for column, (measure, unit) in found.items()
        if column in best.values()
    }


def _at_stations(column: Floats, cell: Integers, size: int) -> Floats:
    """The geometric mean of the stations at each place. An empty cell, or zero, is no record."""
    known = column > 0
    with np.errstate(invalid="ignore"):
        return np.exp(np.bincount(cell[known], np.log(column[known]), size) / np.bincount(cell[known], minlength=size))


def _sites_beside(path: Path) -> Path:
    beside = sorted(path.parent.iterdir()) if path.parent.is_dir() else []  # a table in memory has no folder
    found = [file for file in beside if re.fullmatch(r"(?i)site(s|mesh)(_\d+)?\.csv", file.name)]
    same_run = [file for file in found if file.stem.rpartition("_")[2] == path.stem.rpartition("_")[2]]
    if len(found := same_run or found) != 1:
        raise refusal(
            "sites_not_placed",
            "{path}: its sites are named and not placed. Give their site_id,lon,lat by --sites FILE.",
            path=path,
        )
    return found[0]


def _ids(sheet: Sheet, column: str) -> pl.Series:
    """pandas writes the site 12 as 12.0."""
    return sheet.texts(column).str.strip_suffix(".0")


def _named_sites(sheet: Sheet, path: Path) -> tuple[Points, Integers]:
    """The points of the sites file, and which of them each row of the fields belongs to."""
    wanted = message("site_columns_wanted", "Sites need the columns site_id (or custom_site_id), lon and lat.")
    sites = read_sheet(path, lambda header: len(find_columns(header, COORDINATES)) == 2, wanted)
    ours, theirs = sheet.columns(_SITE), sites.columns(_SITE)
    key = next((key for key in ours if key in theirs), next(iter(ours)))
    if key not in theirs and key != "site_id":
        raise refusal(
            "sites_lack_key",
            "{path}: the fields name their sites by {column}, and this file has no such column.",
            path=path,
            column=key,
        )
    # OpenQuake numbers sites from 0 in the file's order, unless they have numbers.
    ids = _ids(sites, theirs[key]) if key in theirs else pl.Series(np.arange(sites.frame.height)).cast(pl.String)
    if key in theirs:
        sites.refuse(
            (~ids.is_first_distinct() | ids.is_null()).to_numpy(),
            theirs[key],
            message("give_site_ids", "Give each site an id of its own."),
        )
    index = _ids(sheet, ours[key]).replace_strict(ids, np.arange(ids.len()), default=-1, return_dtype=pl.Int64)
    sheet.refuse(
        (index < 0).to_numpy(), ours[key], message("give_known_site", "Give a site of {path}.", path=path.name)
    )
    return read_points(sites), index.to_numpy()


def _events(sheet: Sheet) -> tuple[tuple[str, ...], Integers]:
    if not (column := sheet.columns(_EVENT).get("event_id")):
        return ("0",), np.zeros(sheet.frame.height, dtype=np.int64)
    cells = _ids(sheet, column)
    sheet.refuse(cells.is_null().to_numpy(), column, message("give_event_ids", "Give each row its event."))
    side_columns.check_equally_likely(sheet, column)
    events = sorted(cells.unique(), key=lambda name: (len(name), name))  # numbers come in their order
    return tuple(events), cells.cast(pl.Enum(events)).to_physical().to_numpy().astype(np.int64)


def _gaps(path: Path, events: tuple[str, ...], counts: Integers) -> Iterator[str]:
    """`counts` is `[point, field]`, and 1 where the file has a row."""
    shaken = counts[counts.any(axis=1)]
    if missing := shaken.size - np.count_nonzero(shaken):
        yield caution(
            "fields_have_gaps",
            "{path} lacks {missing:,} of its {total:,} pairs of site and event. They count as no shaking: OpenQuake "
            "leaves out values below its minimum_intensity.",
            path=path.name,
            missing=missing,
            total=shaken.size,
        )
    if all(re.fullmatch("[0-9]{1,15}", event) for event in events) and int(events[-1]) - int(events[0]) >= len(events):
        yield caution(
            "event_ids_have_gaps",
            "The event ids of {path} have gaps. Means are over its {count:,} fields, and are too high if the others "
            "were left out for being weak.",
            path=path.name,
            count=len(events),
        )


def _station_notes(path: Path, counts: Integers) -> Iterator[str]:
    yield caution(
        "nearest_station_taken",
        "{path} lists stations, and each building takes the record of the nearest. Shaking often differs twofold "
        "within a few km, so prefer a ShakeMap, or fields conditioned on the stations.",
        path=path.name,
    )
    if shared := np.count_nonzero(counts > 1):
        yield caution(
            "stations_share_places",
            "{path} has several stations at {count:,} of its places. Their geometric mean is used.",
            path=path.name,
            count=shared,
        )


def read_fields(data: bytes, path: Path, sites: Path | None) -> Fields:
    """A table with a row for each point, or for each point and event."""
    sheet = side_columns.without_verticals(read_sheet(path, _is_shaking, WANTED, data=data))
    files, warnings = [path], list(sheet.warnings)
    if len(sheet.columns(COORDINATES)) == 2:
        if sites:
            raise refusal(
                "sites_not_needed", "sites: {path} places its own points. Leave the sites out.", path=path.name
            )
        rows = read_points(sheet)
        places, site = np.unique(rows.lon + 1j * rows.lat, return_inverse=True)
        points = Points(places.real, places.imag)
    else:
        files.append(sites or _sites_beside(path))
        points, site = _named_sites(sheet, files[1])
        warnings += (
            []
            if sites
            else [
                caution(
                    "sites_found_beside",
                    "The sites of {path} are taken from {sites_file}, which lies beside it.",
                    path=path.name,
                    sites_file=files[1].name,
                )
            ]
        )
    events, event = _events(sheet)
    shape = points.lon.size, len(events)
    headings = [unaccented(heading) for heading in sheet.frame.columns]
    modelled = any(heading.startswith("gmv") for heading in headings) or "openquake" in sheet.title.lower()
    modelled |= len(files) > 1 and bool(sheet.columns(_EVENT))
    columns = _columns(sheet, modelled)
    stations = not sheet.columns(_EVENT) and bool(
        find_columns(sheet.frame.columns, _STATION) or any(re.search("[_ ]value", unaccented(c)) for c in columns)
    )
    if shape[0] * shape[1] * len(columns) > MAX_VALUES:
        raise refusal(
            "too_much_shaking",
            "{path}: points times fields times measures pass the limit of {limit:,}.",
            path=path,
            limit=MAX_VALUES,
        )
    cell = site * len(events) + event
    counts = np.bincount(cell, minlength=shape[0] * shape[1]).reshape(shape)
    if counts.max() > 1 and not stations:
        first, second = np.flatnonzero(cell == counts.argmax())[:2]
        raise refusal(
            "point_shaken_twice",
            "{place}: this point already has its shaking from {first_place}. Give each point once, or once for each "
            "event_id.",
            place=sheet.place(second),
            first_place=sheet.position(first),
        )
    if counts.max() > 1:
        side_columns.check_one_earthquake(sheet)
    warnings += side_columns.surface_warnings(sheet, columns)
    values, mark = {}, sheet.mark([*columns, *sheet.columns(COORDINATES).values()])
    for column, (measure, unit) in columns.items():
        given, grid = sheet.amounts(column, mark, stations), np.zeros(shape)
        if stations:
            grid[:, 0] = _at_stations(given, cell, shape[0])
        else:
            grid.ravel()[cell] = given
            grid[~counts.any(axis=1)] = np.nan
        if not np.isnan(grid).all():
            values[measure.exact], notices = in_our_unit(grid, measure, unit, in_column(path, column))
            warnings += notices
    if not values:
        raise refusal(
            "stations_lack_values",
            "{path}: no station has a value above zero. Fill in the column {column}.",
            path=path,
            column=next(iter(columns)),
        )
    if unread := unread_columns(sheet.frame.columns, {measure.kind for measure, _ in columns.values()}):
        warnings.append(
            caution(
                "shaking_columns_unread",
                "{path}: {columns} cannot be read as shaking. Head each as in 'SA(1.0) (m/s2)'.",
                path=path.name,
                columns=some(unread),
            )
        )
    components = {measure.exact: measure.component for measure, _ in columns.values()}
    warnings += _station_notes(path, counts) if stations else _gaps(path, events, counts)
    found = Fields(
        points, values, events, REACH, tuple(files), tuple(warnings), components=components, modelled=modelled
    )
    return replace(found, stations=True, gap=_NO_RECORD) if stations else found
