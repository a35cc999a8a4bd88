"""OpenQuake's hazard curves: a comment with the measure and the investigation time, then a row for each site."""

import re
from pathlib import Path

import numpy as np

from fragilis.core.errors import about, refusal
from fragilis.core.units import G
from fragilis.files.tables import find_table, number
from fragilis.files.tables.quantities import RATIO
from fragilis.hazard.formats.given import Given, Wanted, annual_rates
from fragilis.hazard.formats.site_curves import IMT, PLACE, SiteCurves, above, cells_of, level_scale, unread
from fragilis.hazard.formats.sites import NAME_COLUMNS, sites_of
from fragilis.motions.intensity.components import stated_component
from fragilis.motions.intensity.measures import named_measure, with_component

_LEVEL = re.compile(r"poe(?:\s*-\s*|[ _](?=\d))([^\s(\[]+)\s*[(\[]?([^()\[\]]*)[)\]]?", re.IGNORECASE)
_TIME = re.compile(r"""(?<!\w)investigation_time\s*=[\s'"]*([\d.]+(?:,\d+)?(?:e[+-]?\d+)?)""", re.IGNORECASE)


def read_sites(path: Path) -> SiteCurves | None:
    """None if the file has no columns lon, lat and poe-<level>."""
    table = find_table(path, [PLACE], NAME_COLUMNS)
    columns = {i: found for i, cell in enumerate(table.header) if (found := _LEVEL.fullmatch(cell))} if table else {}
    if not table or not columns:
        return None
    levels = [number(found[1].replace(",", ".")) for found in columns.values()]
    if None in levels:
        heading = table.header[list(columns)[levels.index(None)]]
        raise refusal(
            "heading_without_level",
            "{path}: the column '{heading}' names no level, as poe-0.25 does.",
            path=path,
            heading=heading,
        )
    times, imts = ({*pattern.findall(table.text)} for pattern in (_TIME, IMT))
    if len(times) > 1 or len(imts) > 1:
        raise refusal(
            "several_hazard_exports",
            "{path}: the file has more than one imt or investigation_time. Give one export a file.",
            path=path,
        )
    years = number(times.pop().replace(",", ".")) if times else None
    if not years or not 1e-3 <= years <= 1e7:
        raise refusal(
            "no_investigation_time",
            "{path}: no investigation time is given, so the probabilities could be for 1 year or for 50. Keep "
            "OpenQuake's first line, which is such as: # investigation_time=50.0, imt='PGA'",
            path=path,
        )
    with about(f"{path}, imt"):
        measure = named_measure(imts.pop(), openquake=True) if imts else None
        measure = measure and with_component(measure, stated_component(above(table)) or "")
    ours, usual = measure.unit if measure else "g", G if measure and measure.kind == "CAV" else 1.0  # its CAV is in g·s
    scales = np.array([level_scale(table, found[2], ours) * (1.0 if found[2] else usual) for found in columns.values()])
    probabilities = cells_of(table, list(columns), RATIO)
    if (outside := np.argwhere((probabilities < 0) | (probabilities > 1))).size:
        row, column = outside[0]
        place = f"{table.place(row)}, column {table.header[list(columns)[column]]}"
        raise refusal(
            "poe_out_of_range",
            "{place}: the probability is {probability:g}. Give 0 to 1.",
            place=place,
            probability=probabilities[row, column],
        )
    rates, lines = annual_rates(probabilities, years), [line for line, _ in table.rows]
    notes = (*table.warnings, *unread(table, columns))
    return SiteCurves(sites_of(table), measure, years, scales * np.array(levels), rates, lines, notes)


def read(path: Path, wanted: Wanted) -> Given | None:
    curves = read_sites(path)
    return curves.chosen(wanted) if curves else None
