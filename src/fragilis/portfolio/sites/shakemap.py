"""A ShakeMap's grid.xml."""

from pathlib import Path

import numpy as np
import polars as pl

from fragilis.core.arrays import Floats
from fragilis.core.errors import refusal, some
from fragilis.core.messages import caution, joined
from fragilis.fragility.exchange.elements import Element, parse_xml
from fragilis.motions.intensity.components import Component
from fragilis.portfolio.sheets.places import Points, on_globe
from fragilis.portfolio.sites.intensities import column_measure, in_our_unit
from fragilis.portfolio.sites.shaking import REACH, WANTED, Fields


def _shakemap_rows(grid: Element, width: int) -> Floats:
    data, specification = grid.one("grid_data"), grid.one("grid_specification")
    count = round(specification.number("nlon") * specification.number("nlat"))
    values = pl.Series(data.text.split(), dtype=pl.String).cast(pl.Float64, strict=False).to_numpy()
    if values.size != count * width:
        raise refusal(
            "shakemap_cut_off",
            "{place}: {found:,} values, where {points:,} points of {fields} fields need {needed:,}. Download the file "
            "again.",
            place=data.place,
            found=values.size,
            points=count,
            fields=width,
            needed=count * width,
        )
    if not count or not np.isfinite(values[:width]).any():
        raise refusal(
            "shakemap_lacks_numbers", "{place}: the grid holds no numbers. Download the file again.", place=data.place
        )
    return values.reshape(count, width)


def read_shakemap(data: bytes, path: Path) -> Fields:
    """The map's own values, which are medians of the larger horizontal component. Its deviations are not sampled."""
    grid = parse_xml(data, path)
    if grid.tag != "shakemap_grid":
        raise refusal("not_a_shakemap", "{path}: this XML is no ShakeMap. {wanted}", path=path, wanted=WANTED)
    fields = grid.all("grid_field")
    if sorted(item.number("index") for item in fields) != list(range(1, len(fields) + 1)):
        raise refusal(
            "shakemap_indices_wrong",
            "{path}: the grid_field indices must run from 1 to {count}, each once.",
            path=path,
            count=len(fields),
        )
    rows = _shakemap_rows(grid, len(fields))
    columns = {item.attribute("name").upper(): (item, rows[:, int(item.number("index")) - 1]) for item in fields}
    if not {"LON", "LAT"} <= set(columns) or not on_globe(columns["LON"][1], columns["LAT"][1]).all():
        raise refusal("shakemap_lacks_places", "{path}: each row of the grid needs LON and LAT, in degrees.", path=path)
    values, components, warnings = {}, dict[str, Component | None](), []
    for name, (item, column) in columns.items():
        if found := column_measure(name):
            if not (np.isfinite(column) & (column >= 0)).all():
                raise refusal(
                    "shakemap_value_invalid",
                    "{place}: not every value of {field} is a number of 0 or more.",
                    place=item.place,
                    field=name,
                )
            unit = "" if name == "MMI" else item.attribute("units").lower()
            imt = found[0].exact
            values[imt], notices = in_our_unit(column[:, None].copy(), found[0], unit, joined([item.place, name], ", "))
            components[imt] = None if name == "MMI" else found[0].component or "larger"
            warnings += notices
    if not values:
        raise refusal(
            "shakemap_lacks_shaking",
            "{path}: the grid holds {columns}, and no shaking. Give grid.xml itself.",
            path=path,
            columns=some(columns, 12),
        )
    warnings.append(
        caution(
            "shakemap_median_only",
            "{path} gives the median shaking, and its uncertainty is not sampled. Where the median is weak, that "
            "understates heavy damage.",
            path=path.name,
        )
    )
    points = Points(columns["LON"][1], columns["LAT"][1])
    step = max(np.diff(np.unique(axis.round(3)), prepend=axis.min()).max() for axis in (points.lon, points.lat))
    reach = round(min(111.2 * step, REACH), 1) or REACH
    return Fields(points, values, reach=reach, files=(path,), warnings=(*warnings,), components=components)
