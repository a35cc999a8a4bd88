"""Plain tables, in text or a workbook: one column, time and values, or values wrapped in rows.

This is the reader of last resort, for files that no format claims.
"""

import math
from collections.abc import Iterator

import numpy as np

from fragilis.core.errors import refusal, some
from fragilis.core.messages import message
from fragilis.files.number_block import Block, first_numbers, read_block
from fragilis.files.workbook import is_workbook, workbook_text
from fragilis.motions import direction
from fragilis.motions.formats import headings
from fragilis.motions.formats.headings import Column, Statements
from fragilis.motions.formats.layout import SampleLayout, find_layout
from fragilis.motions.formats.numbers import check_count
from fragilis.motions.formats.source import Source
from fragilis.motions.pairs import UNHEADED
from fragilis.motions.record import Record

_FAINT = 1e-3  # g; a table this weak is more likely in g under another unit's name
_LONG_GAP = 10  # empty lines


def _unit(source: Source, column: Column, stated: frozenset[str]) -> str:
    units = {source.factor(unit): unit for unit in ([column.unit] if column.unit else sorted(stated))}
    if source.unit:
        units.setdefault(source.factor(source.unit), source.unit)
    if len(units) > 1:
        raise refusal(
            "unit_given_both_keep",
            "{file}: the unit is given as both {values}. Keep the right one.",
            file=source.file,
            values=" and ".join(units.values()),
        )
    return next(iter(units.values()), "")


def _block(source: Source, lines: list[str]) -> Block | None:
    if (start := first_numbers(lines)) is None or source.name.lower().endswith((".json", ".xml", ".html")):
        return None
    if headings.is_spectral(lines[:start]):
        raise source.other_data("spectra")
    block = read_block(lines, start, source.file)
    if headings.ends_in_a_bad_row(block):
        raise refusal(
            "row_holds_something",
            "{file}, line {start}: this row holds something other than numbers. Correct it.",
            file=source.file,
            start=start,
        )
    return block


def _warnings_for(source: Source, block: Block, layout: SampleLayout, stated: Statements, dt: float) -> Iterator[str]:
    yield from layout.warnings
    for theirs in filter(None, (layout.dt, stated.dt)):
        if not math.isclose(theirs, dt, rel_tol=1e-3):
            yield message(
                "also_gives_step",
                "{source} also gives a step of {theirs:g} s. {dt:g} s is used.",
                source=source.name,
                theirs=theirs,
                dt=dt,
            )
    if stated.factor not in (None, 1):
        yield message(
            "states_factor_not",
            "{source} states a factor of {factor:g}, which is not applied.",
            source=source.name,
            factor=stated.factor,
        )
    if not layout.dt and (gaps := np.flatnonzero(np.diff(block.lines) > _LONG_GAP)).size:
        yield message(
            "run_empty_lines",
            "{source} has a run of empty lines after line {lines}. Are samples missing?",
            source=source.name,
            lines=block.lines[gaps[0]],
        )


def _lone_orientation(block: Block, column: Column) -> str:
    """A lone heading is often a title, whose stray letters are no direction, or calls any series x or y."""
    said = direction.words(column.title)
    headed = direction.is_vertical(column.orientation) and (len(said) == 1 or (column.unit and len(said) < 6))
    lines = [line for line in block.preamble if line.strip()]
    if column.title and block.widths[0] > 1:  # the other columns' headings say nothing of this one
        lines = [*lines[:-1], column.title]
    found = direction.sure_direction(said) or (column.orientation if headed else direction.in_header(lines))
    return "vertical" if direction.is_vertical(found) else found.upper()


def parse(source: Source) -> list[Record] | None:
    """None if the file holds no table of numbers."""
    text = workbook_text(source.data, source.file) if is_workbook(source.data) else source.text
    lines, notes = headings.without_text_columns(text.split("\n"))
    if not (block := _block(source, lines)):
        return None
    layout, stated = find_layout(source, block), headings.statements(block)
    if stated.other_data and not any(column.role for column, _ in layout.series):
        raise source.other_data(stated.other_data)
    if stated.power_of_ten:
        raise refusal(
            "heading_multiplier_give",
            "{file}: the heading has a multiplier, '{power_of_ten}'. Give plain values.",
            file=source.file,
            power_of_ten=stated.power_of_ten,
        )
    dt, several = source.dt or layout.dt or stated.dt, len(layout.series) > 1
    records: list[Record] = []
    for number, (column, values) in enumerate(layout.series, start=1):
        unit = _unit(source, column, stated.units)
        if not unit or not dt:
            lacks = {"unit": (unit, "--unit, such as --unit cm/s2"), "time step": (dt, "--dt in s, such as --dt 0.01")}
            missing = {what: option for what, (known, option) in lacks.items() if not known}
            raise refusal(
                "numbers_no_give",
                "{file}: the numbers have no {missing}. Give {values} (in a study, `unit` and `dt` under "
                "[records]), or head the columns 'Time (s)' and 'Acceleration (g)'.",
                file=source.file,
                missing=" and no ".join(missing),
                values=" and ".join(missing.values()),
            )
        if stated.count is not None:
            values = check_count(values, stated.count, source.file)
        in_g = values * source.factor(unit)
        if any(np.abs(other.acceleration - in_g).max() < 0.01 * other.pga for other in records):
            continue  # the same record in another unit
        warnings = list(_warnings_for(source, block, layout, stated, dt))
        if notes:
            warnings.append(
                message(
                    "columns_text_not",
                    "{source}: its columns of text are not used: {notes}.",
                    source=source.name,
                    notes=some(notes),
                )
            )
        if np.abs(in_g).max() < _FAINT:
            warnings.append(
                message(
                    "peaks_only_check",
                    "{source} peaks at only {in_g:.2g} g. Check that it is in {unit}.",
                    source=source.name,
                    in_g=np.abs(in_g).max(),
                    unit=unit,
                )
            )
        if number == 3 and not any(direction.is_vertical(other.orientation) for other, _ in layout.series):
            warnings.append(
                message(
                    "all_columns_count",
                    "{source}: all its columns count as horizontal. Head a vertical one 'Vertical'.",
                    source=source.name,
                )
            )
        if several:
            orientation = column.orientation or f"{UNHEADED} {number}"
            about = {"part": orientation, "station": source.name, "orientation": orientation}
        else:
            about = {"orientation": _lone_orientation(block, column)}
        records.append(source.record(values, unit, dt, None, warnings=warnings, **about))
    return records
