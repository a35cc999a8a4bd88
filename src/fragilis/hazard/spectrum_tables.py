"""Target spectra in users' tables: a column of periods beside one of SA, or OpenQuake's uniform hazard spectra."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from fragilis.core.arrays import Floats
from fragilis.core.errors import InputError, refusal, some, suggest
from fragilis.core.messages import caution, decisive, message
from fragilis.core.units import EARTH_RADIUS
from fragilis.files.tables import Table, find_table, number, read_table
from fragilis.files.tables.headings import Claim, heading, parted, says, strongest
from fragilis.files.tables.quantities import DEGREES, TIME
from fragilis.files.text import fold, unaccented
from fragilis.motions.intensity.components import split_component

KEYS = ("column", "site", "lon", "lat", "poe", "return_period")
"""What may follow a file's name, to choose among its spectra."""

_SHORT = {"period": "period", "t": "period", "periyot": "period", "sa": "sa", "sae": "sa", "psa": "sa"}
_LONG = {
    "period": (
        "period periods t tn periyot periyod periyodu",
        "natural spectral vibration structural oscillator of dogal titresim yapi",
    ),
    "sa": (
        "sa sae se psa acceleration accelerations accel acc motion ivme ivmesi",
        "t el ground spectral pseudo response elastic design target horizontal spectrum mean median "
        "spektral sozde elastik tasarim hedef yatay tepki spektrum spektrumu",
    ),
}
# Neither the usual damping nor a symbol, such as the T of Sa(T), is a unit.
_NO_UNIT = re.compile(
    r"[,;]? ?(?:(?:[ξζ]|xi|damping) ?=? ?)?(?<![\d.])(?:5 ?%|% ?5(?![\d.]))[ -]?(?:damp[a-z]*|sonum[a-z]*)?[,;]?"
    r"|(?<=[a-z]) ?\((?:tn?|p?sae?)\)"
)
_UNIFORM = re.compile(
    r"(?:(?P<before>[\d.,e-]+)~)?(?:pga|sa\((?P<period>[\d.,]+)\))(?:-(?P<after>[\d.,e-]+))?", re.IGNORECASE
)
_TIME = re.compile(r"""investigation_time\s*=[\s'"]*(\d+(?:[.,]\d+)?)""")
_SITE_NAMES = ("custom_site_id", "site", "name")
_NEAR, _FARTHEST = 1.0, 10.0  # km
_LONGEST = 50.0  # s; a spectrum that goes beyond it, and has no short periods, is likely to be in ms
_SAME = 0.02  # 475 years are 10% in 50 years, or 0.002105 in one


@dataclass(frozen=True)
class Points:
    periods: Floats  # in s, in any order
    sa: Floats  # in g
    places: Sequence[str]  # of each, for messages
    unit_is_stated: bool
    warnings: tuple[str, ...]


def _claim(cell: str, chosen: str) -> Claim:
    stem, unit = parted(re.sub(r" ?[(\[] ?[)\]]", "", _NO_UNIT.sub("", split_component(unaccented(cell))[0])).strip())
    if chosen and fold(chosen) in (fold(cell), fold(stem)):
        return 0, "sa", unit
    if name := _SHORT.get(fold(stem)):
        return 1 if fold(stem) == heading(cell)[0] else 2, name, unit  # `sa (g)` goes before `sa_g` or `sa RotD50`
    return 3, next((name for name, words in _LONG.items() if says(stem, *words)), ""), unit


def _naming(chosen: str, cells: list[str]) -> Iterator[tuple[str, str]]:
    return strongest([_claim(cell, chosen) for cell in cells])


def _other_damping(table: Table) -> Iterator[str]:
    for i, cell in enumerate(table.header):
        if heading(cell)[0] in ("damping", "dampingratio", "sonum", "sonumorani"):
            cells = {row[i] for _, row in table.rows if i < len(row) and row[i]}
            if others := sorted(x for x in cells if number(x.strip("% ").replace(",", ".")) not in (0.05, 5)):
                yield decisive(
                    "spectrum_damping_differs",
                    "{file} gives a damping of {damping}, and its spectrum is taken to be at 5%. Give the spectrum at "
                    "5%.",
                    file=table.path.name,
                    damping=some(others),
                )


def _in_columns(table: Table, choices: Mapping[str, str]) -> Points:
    if idle := [key for key in choices if key != "column"]:
        raise refusal(
            "spectrum_key_unused",
            "{path}: {key} chooses among OpenQuake's spectra, and this table is none. Drop it.",
            path=table.path,
            key=idle[0],
        )
    if (chosen := choices.get("column")) and _claim(table.header[table.columns["sa"]], chosen)[0]:
        raise refusal(
            "spectrum_column_missing",
            "{path}: no column is headed '{heading}'. {hint}",
            path=table.path,
            heading=chosen,
            hint=suggest(chosen, table.header),
        )
    places = [table.place(row) for row in range(len(table.rows))]
    periods, sa = table.values("period", TIME), table.accelerations("sa")
    if not table.units["period"] and periods.max() > _LONGEST and not ((periods > 0) & (periods < 1)).any():
        raise refusal(
            "period_unit_missing",
            "{path}: the periods reach {longest:g}, and name no unit. Head them 'T (ms)' or 'T (s)'.",
            path=table.path,
            longest=periods.max(),
        )
    return Points(periods, sa, places, bool(table.units["sa"]), (*table.warnings, *_other_damping(table)))


def _chosen_number(path: Path, choices: Mapping[str, str], key: str) -> float:
    text = choices.get(key, "")
    if (value := number(text.strip("%") if key == "poe" else text)) is None:
        raise refusal(
            "spectrum_key_not_number", "{path}: {key} is '{text}'. Give a number.", path=path, key=key, text=text
        )
    return value / 100 if "%" in text else value


def _probability(table: Table, poes: Sequence[float], choices: Mapping[str, str]) -> float:
    """One of the file's probabilities, which are within its investigation time."""
    years = float(found[1].replace(",", ".")) if (found := _TIME.search(table.text)) else 0.0
    periods = {poe: -years / math.log1p(-poe) for poe in poes}
    asked = {key: _chosen_number(table.path, choices, key) for key in ("poe", "return_period") if key in choices}
    fitting = [
        poe
        for poe in poes
        if all(math.isclose(poe if key == "poe" else periods[poe], x, rel_tol=_SAME) for key, x in asked.items())
    ]
    exact = [poe for poe in fitting if poe == asked.get("poe")]
    if len(exact or fitting) == 1:
        return (exact or fitting)[0]
    listed = some((f"poe={poe:g}" + f" (return_period={periods[poe]:.0f})" * bool(years) for poe in poes), 12)
    span = (
        message("investigation_time", "The investigation time is {years:g} years.", years=years)
        if years
        else message("investigation_time_unknown", "The file gives no investigation time.")
    )
    raise refusal(
        "spectrum_probability_needed",
        "{path}: choose one of the file's probabilities after its name, as in {file}:poe={example:g}. It "
        "has {choices}. {investigation_time}",
        path=table.path,
        file=table.path.name,
        example=poes[0],
        choices=listed,
        investigation_time=span,
    )


def _nearest(table: Table, choices: Mapping[str, str]) -> tuple[int, list[str]]:
    lon, lat = (_chosen_number(table.path, choices, key) for key in ("lon", "lat"))
    numeric = replace(table, columns={name: table.columns[name] for name in ("lon", "lat")}, points_may_group=False)
    lons, lats = (numeric.values(name, DEGREES) for name in ("lon", "lat"))
    east = ((lons - lon + 180) % 360 - 180) * math.cos(math.radians(lat))
    distances = EARTH_RADIUS * np.radians(np.hypot(east, lats - lat))
    row = int(distances.argmin())
    if distances[row] > _FARTHEST:
        raise refusal(
            "spectrum_site_too_far",
            "{path}: the nearest site is at lon={lon:g},lat={lat:g}. Give a place within {farthest:g} km of a site.",
            path=table.path,
            lon=lons[row],
            lat=lats[row],
            farthest=_FARTHEST,
        )
    warning = caution(
        "nearest_spectrum_used",
        "{place}: this is the nearest site, {distance:.1f} km away. Its spectrum is used.",
        place=table.place(row),
        distance=distances[row],
    )
    return row, [warning] if distances[row] > _NEAR else []


def _site(table: Table, choices: Mapping[str, str]) -> tuple[int, list[str]]:
    """The site's row, by its place, its name or its number from 1, and what to tell the user."""
    count, text = len(table.rows), choices.get("site", "")
    names = next((table.texts(name) for name in _SITE_NAMES if name in table.columns), [])
    if {"lon", "lat"} & set(choices) and not text:
        return _nearest(table, choices)
    if not {"lon", "lat"} & set(choices):
        if len(named := [row for row, name in enumerate(names) if text and fold(name) == fold(text)]) == 1:
            return named[0], []
        if count == 1 and not text:
            return 0, []
        # Where the names are numbers, counting from 1 could be off by one.
        if re.fullmatch("[0-9]{1,9}", text) and 1 <= int(text) <= count and not any(map(str.isdecimal, names)):
            return int(text) - 1, []
    lon, lat = (table.texts(name)[0].replace(",", ".") for name in ("lon", "lat"))
    raise refusal(
        "spectrum_site_needed",
        "{path}: choose one of the file's {count:,} sites after its name, as in {file}:lon={lon},lat={lat} "
        "or {file}:site={site}",
        path=table.path,
        count=count,
        file=table.path.name,
        lon=lon,
        lat=lat,
        site=names[0] if names else 1,
    )


def _uniform_hazard(path: Path, choices: Mapping[str, str]) -> Points | None:
    """A row for each site, under `0.1~SA(0.2)` or, in a hazard map, `SA(0.2)-0.1`. PGA is at a period of zero."""
    if not (table := find_table(path, [("lon", "lat")], _SITE_NAMES)):
        return None
    spectra: dict[float, list[tuple[int, float]]] = {}
    for i, cell in enumerate(table.header):
        if (found := _UNIFORM.match(cell)) and (
            poe := number((found["before"] or found["after"] or "").replace(",", "."))
        ):
            if not 0 < poe < 1 or (period := number((found["period"] or "0").replace(",", "."))) is None:
                raise refusal(
                    "bad_spectrum_heading",
                    "{path}: the heading '{heading}' is not as OpenQuake's 0.1~SA(0.2).",
                    path=path,
                    heading=cell,
                )
            spectra.setdefault(poe, []).append((i, period))
    if not spectra:
        return None
    if "column" in choices:
        raise refusal(
            "spectrum_column_unused",
            "{path}: choose among OpenQuake's spectra by poe or return_period, not by column.",
            path=path,
        )
    columns, periods = zip(*spectra[_probability(table, list(spectra), choices)], strict=True)
    row, warnings = _site(table, choices)
    names = [table.header[i] for i in columns]
    units = {name: _UNIFORM.sub("", name, count=1).strip(" _,()[]") for name in names}
    site = replace(table, columns=dict(zip(names, columns, strict=True)), units=units, rows=[table.rows[row]])
    sa = np.concatenate([site.accelerations(name) for name in names])
    places = [f"{table.place(row)}, column {name}" for name in names]
    if not sa.all():
        raise refusal(
            "uniform_hazard_zero",
            "{place}: the value is 0, which OpenQuake writes where even the lowest level of its hazard curve "
            "is rarer than this probability. Choose a rarer one, or add lower levels in OpenQuake.",
            place=places[sa.argmin()],
        )
    return Points(np.array(periods), sa, places, True, (*table.warnings, *warnings))


def read_points(path: Path, choices: Mapping[str, str]) -> Points:
    """`choices` has some of `KEYS`."""
    if unknown := [key for key in choices if key not in KEYS]:
        raise refusal(
            "unknown_spectrum_key",
            "{path}: unknown key '{key}'. {hint}",
            path=path,
            key=unknown[0],
            hint=suggest(unknown[0], KEYS),
        )
    layouts, naming = [("period", "sa")], partial(_naming, choices.get("column", ""))
    if table := find_table(path, layouts, naming=naming):
        return _in_columns(table, choices)
    if points := _uniform_hazard(path, choices):
        return points
    try:
        return _in_columns(read_table(path, layouts, naming=naming), choices)
    except InputError as error:
        raise refusal(
            "spectrum_column_needed",
            "{error} To name the column of SA, write {file}:column=HEADING",
            error=error,
            file=path.name,
        ) from None
