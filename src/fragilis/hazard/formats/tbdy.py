"""The four levels of Turkey's hazard map (AFAD, 2018), turned into SA by the spectrum of TBDY-2018.

The spectrum's shape is the code's, not that of uniform hazard, so the curve is approximate away from 0.2 s and 1 s.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np

from fragilis.core.errors import about, refusal, some
from fragilis.core.messages import assumption, message
from fragilis.files.tables import Table, find_table
from fragilis.files.text import fold
from fragilis.hazard.formats.given import Given, Wanted
from fragilis.hazard.formats.sites import NAME_COLUMNS, sites_of
from fragilis.hazard.spectra import parse_target
from fragilis.motions.intensity.measures import Measure, spectral_displacement

RETURN_PERIODS = {"dd1": 2475, "dd2": 475, "dd3": 72, "dd4": 43}
_WIDE = [f"{value}_{level}" for value in ("ss", "s1") for level in RETURN_PERIODS]
LAYOUTS = (("level", "ss", "s1"), _WIDE)
_SOILS = ("ZA", "ZB", "ZC", "ZD", "ZE")


def _soil(table: Table, asked: str | None) -> str:
    named = [*(table.texts("soil") if "soil" in table.columns else []), asked or ""]
    soils = sorted({soil.strip().upper() for soil in named} - {""})
    if len(soils) != 1 or soils[0] not in _SOILS:
        fault = (
            message("soil_class_unusable", "the soil class is given as {soils}.", soils=", ".join(soils))
            if soils
            else message("soil_class_missing", "the map's values are for rock.")
        )
        raise refusal(
            "soil_class_needed",
            "{path}: {fault} Give one of {soils} as --soil, as a study's hazard.soil, or in a column soil. ZF "
            "needs a hazard curve of the site's own.",
            path=table.path,
            fault=fault,
            soils=", ".join(_SOILS),
        )
    return soils[0]


def _intensity(ss: float, s1: float, soil: str, measure: Measure) -> float:
    """PGA is the spectrum at a period of zero, 0.4 SDS: the map's own PGA is for rock."""
    period = measure.period or 0.0
    sa = float(parse_target(f"tbdy2018:ss={ss:.10g},s1={s1:.10g},site={soil}")([period])[0])
    return float(spectral_displacement(sa, period)) if measure.kind == "SD" else sa


def _levels_in_rows(table: Table) -> list[int]:
    levels = [fold(cell) for cell in table.texts("level")]
    if sorted(levels) != list(RETURN_PERIODS):
        raise refusal(
            "map_levels_wrong",
            "{path}, column level: give a row for each of DD-1, DD-2, DD-3 and DD-4, once. It holds {levels}.",
            path=table.path,
            levels=some(map(repr, table.texts("level"))),
        )
    return [levels.index(level) for level in RETURN_PERIODS]


def read(path: Path, wanted: Wanted) -> Given | None:
    """`level,ss,s1` for one site, or `Ss-DD1` to `S1-DD4` in a row for each site."""
    if not (table := find_table(path, LAYOUTS, ["soil", "lon", "lat", *NAME_COLUMNS])):
        return None
    measure = wanted.measure
    if not measure or measure.kind not in ("PGA", "SA", "SD") or measure != Measure(measure.kind, measure.period):
        raise refusal(
            "measure_not_on_map",
            "{path}: the hazard map gives PGA, and SA or SD at 5% damping, and the fragility is in {measure}. "
            "Give curves in one of those, or another hazard curve.",
            path=path,
            measure=measure or message("no_named_measure", "no named measure"),
        )
    numeric = replace(table, columns={name: i for name, i in table.columns.items() if name in ("ss", "s1", *_WIDE)})
    if "ss" in table.columns:
        rows, site, notes = _levels_in_rows(table), "", list[str]()
        ss, s1 = (numeric.accelerations(name)[rows] for name in ("ss", "s1"))
        places = [table.place(row) for row in rows]
    else:
        row, notes = (sites := sites_of(table)).choose(wanted.site)
        ss, s1 = np.reshape([numeric.accelerations(name)[row] for name in _WIDE], (2, -1))
        places, site = [f"{table.place(row)}, {level.upper()}" for level in RETURN_PERIODS], sites.label(row)
        table = replace(table, rows=[table.rows[row]])
    soil, levels = _soil(table, wanted.soil), []
    for i, place in enumerate(places):
        if i and (ss[i] >= ss[i - 1] or s1[i] > s1[i - 1]):
            raise refusal(
                "map_hazard_rises",
                "{place}: the hazard rises here. Ss and S1 must fall from DD-1, the rarest, to DD-4.",
                place=place,
            )
        with about(place):
            levels.append(_intensity(ss[i], s1[i], soil, measure))
    notes.append(
        assumption(
            "map_levels",
            "The hazard rests on the map's four levels, of 43 to 2,475 years, and on the code's spectrum for soil "
            "{soil}.",
            soil=soil,
        )
    )
    rates = 1 / np.array(list(RETURN_PERIODS.values()))
    return Given(path, np.array(levels), rates, places, measure, None, site, (*table.warnings, *notes))
