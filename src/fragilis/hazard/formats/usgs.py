"""Annual rates of exceedance as the USGS writes them, under a header of intensities: a row for each site, as its
program nshmp-haz does, or a row for each period at one site, as its calculator of risk-targeted motions does."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from fragilis.core.arrays import Floats
from fragilis.core.errors import about, refusal, some
from fragilis.core.messages import caution
from fragilis.files.tables import Table, find_table, number
from fragilis.files.tables.headings import heading
from fragilis.files.tables.quantities import ANNUAL_RATE
from fragilis.hazard.formats.given import Given, Wanted
from fragilis.hazard.formats.site_curves import IMT, PLACE, SiteCurves, above, cells_of, level_scale, unread
from fragilis.hazard.formats.sites import NAME_COLUMNS, sites_of
from fragilis.motions.intensity.components import split_component, stated_component
from fragilis.motions.intensity.measures import Measure, named_measure, with_component

_FEWEST = 3  # levels
_LEVEL = re.compile(r"([\d.,]*\d(?:e[+-]?\d+)?) ?[(\[]?((?:%?g|gal|c?m/s\S*?)?)[)\]]?", re.IGNORECASE)
_CODE = re.compile(r"(?<![a-z0-9])(?:(pg[av])|sa_?(\d+)p(\d+)|sa\((\d+)\.(\d+)\))(?![a-z0-9])", re.IGNORECASE)
_PERIOD = re.compile(r"(\d+(?:[.,]\d+)?) ?(?:s|sec|second(?: spectral acceleration)?)", re.IGNORECASE)
_PEAKS = {"peak ground acceleration": "PGA", "peak ground velocity": "PGV"}
_NOT_RATES = re.compile(r"(?i)investigation_time|probab|\bpoe\b|return.period")
_FIRST = ("sa", "imt", "period")


def _levels(header: Sequence[str]) -> dict[int, tuple[float, str]]:
    """The level and the unit of each column that a number heads."""
    found = {i: match for i, cell in enumerate(header) if (match := _LEVEL.fullmatch(cell))}
    levels = {i: (number(match[1].replace(",", ".")), match[2]) for i, match in found.items()}
    return {i: (level, unit) for i, (level, unit) in levels.items() if level is not None}


def is_header(line: str) -> bool:
    """Whether a line of text heads rows of sites."""
    words = re.split(r"""[\s,;|"]+""", line.lower())
    placed = all(any(word.startswith(name) for word in words) for name in PLACE)
    return placed and not line.startswith("#") and len(_levels(words[-_FEWEST - 2 :])) >= _FEWEST


def _coded(text: str) -> Measure | None:
    """`PGA`, `SA0P2`, `0.2s` or `0.20 Second Spectral Acceleration`."""
    if period := _PERIOD.fullmatch(text):
        return named_measure(f"SA({period[1]})")
    if not (code := _CODE.fullmatch(_PEAKS.get(text.lower(), text))):
        return None
    return named_measure(code[1] or f"SA({code[2] or code[4]}.{code[3] or code[5]})")


def usgs_measure(text: str) -> Measure:
    """In the USGS's spelling, or in ours."""
    bare, component = split_component(text)
    return with_component(_coded(bare) or named_measure(bare), component or "")


def _measure(table: Table) -> Measure | None:
    """From a comment or a column, or else as nshmp-haz tells it: by the name of the file's folder, or of the file."""
    cells = table.texts("imt") if "imt" in table.columns else IMT.findall(above(table))
    with about(f"{table.path}, imt"):
        found = {usgs_measure(cell) for cell in set(cells)}
        if len(found) > 1:
            raise refusal(
                "several_usgs_measures",
                "there is {measures}. Give one measure a file.",
                measures=some(sorted(map(str, found))),
            )
        codes = {code[0] for code in _CODE.finditer(table.path.stem)}
        coded = _coded(codes.pop() if len(codes) == 1 else table.path.absolute().parent.name)
        measure = found.pop() if found else coded
        return measure and with_component(measure, stated_component(above(table)) or "")


def _curves(table: Table, measure: Measure | None, unit: str = "") -> tuple[Floats, Floats]:
    """The levels, and `[row, level]` their rates. `unit` is that of the levels that name none."""
    columns, ours = _levels(table.header), measure.unit if measure else "g"
    if word := _NOT_RATES.search(above(table)):
        raise refusal(
            "levels_may_be_probabilities",
            "{path}: the file speaks of '{word}', and columns headed by a level alone hold annual rates. Head "
            "probabilities as OpenQuake does, as in poe-0.25, under a line such as: # investigation_time=50",
            path=table.path,
            word=word[0],
        )
    levels = [level * level_scale(table, own or unit, ours) for level, own in columns.values()]
    rates = cells_of(table, list(columns), ANNUAL_RATE)
    if (bad := np.argwhere(rates < 0)).size:
        raise refusal(
            "negative_rate",
            "{place}: a rate is {rate:g}. Give rates of 0 or more.",
            place=table.place(bad[0, 0]),
            rate=rates[tuple(bad[0])],
        )
    return np.array(levels), rates


def _notes(table: Table) -> tuple[str, ...]:
    taken = caution(
        "read_as_usgs", "{file} is read as the USGS writes hazard: annual rates of exceedance.", file=table.path.name
    )
    return (*table.warnings, *unread(table, _levels(table.header)), taken)


def read_sites(path: Path) -> SiteCurves | None:
    """None if the file has no columns lon and lat with levels beside them."""
    table = find_table(path, [PLACE], [*NAME_COLUMNS, "imt"])
    if not table or len(_levels(table.header)) < _FEWEST:
        return None
    measure = _measure(table)
    levels, rates = _curves(table, measure)
    return SiteCurves(sites_of(table), measure, None, levels, rates, [line for line, _ in table.rows], _notes(table))


def _by_period(cells: list[str]) -> Iterator[tuple[str, str]]:
    name, unit = heading(cells[0]) if cells else ("", "")
    fits = name in _FIRST and len(_levels(cells)) == len(cells) - 1 >= _FEWEST
    return (("imt", unit) if fits and not i else ("", "") for i in range(len(cells)))


def _read_periods(path: Path, wanted: Wanted) -> Given | None:
    if not (table := find_table(path, [["imt"]], naming=_by_period)):
        return None
    with about(path):
        theirs = [usgs_measure(cell) for cell in table.texts("imt")]
    row = wanted.among(path, theirs)
    levels, rates = _curves(table, theirs[row], table.units["imt"])
    places = [f"{table.place(row)}, level {level:g}" for level in levels]
    return Given(path, levels, rates[row], places, theirs[row], notes=_notes(table), modelled=True)


def read(path: Path, wanted: Wanted) -> Given | None:
    curves = read_sites(path)
    return curves.chosen(wanted) if curves else _read_periods(path, wanted)
