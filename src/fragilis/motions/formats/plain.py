"""Plain tables, in text or a workbook: one column, time and values, or values wrapped in rows.

This is the reader of last resort, for files that no format claims.
"""

import math
from collections.abc import Iterator

import numpy as np

from fragilis.core.errors import InputError, refusal, some
from fragilis.core.messages import caution, decisive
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
        raise source.two_units(units.values())
    return next(iter(units.values()), "")


def _block(source: Source, lines: list[str]) -> Block | None:
    if (start := first_numbers(lines)) is None or source.name.lower().endswith((".json", ".xml", ".html")):
        return None
    if headings.is_spectral(lines[:start]):
        raise source.other_data("spectra")
    block = read_block(lines, start, source.file)
    if headings.ends_in_a_bad_row(block):
        raise refusal(
            "record_row_not_numbers",
            "{file}, line {line}: this row holds something other than numbers. Correct it.",
            file=source.file,
            line=start,
        )
    return block


def _warnings_for(source: Source, block: Block, layout: SampleLayout, stated: Statements, dt: float) -> Iterator[str]:
    yield from layout.warnings
    for theirs in filter(None, (layout.dt, stated.dt)):
        if not math.isclose(theirs, dt, rel_tol=1e-3):
            yield caution(
                "second_step_ignored",
                "{record} also gives a step of {other_step:g} s. {step:g} s is used.",
                record=source.name,
                other_step=theirs,
                step=dt,
            )
    if stated.factor not in (None, 1):
        yield caution(
            "stated_factor_ignored",
            "{record} states a factor of {factor:g}, which is not applied.",
            record=source.name,
            factor=stated.factor,
        )
    if not layout.dt and (gaps := np.flatnonzero(np.diff(block.lines) > _LONG_GAP)).size:
        yield caution(
            "gap_among_samples",
            "{record} has a run of empty lines after line {line}. Are samples missing?",
            record=source.name,
            line=block.lines[gaps[0]],
        )


def _lone_orientation(block: Block, column: Column) -> str:
    """A lone heading is often a title, whose stray letters are no direction, or calls any series x or y."""
    words = direction.words(column.title)
    headed = direction.is_vertical(column.orientation) and (len(words) == 1 or (column.unit and len(words) < 6))
    lines = [line for line in block.preamble if line.strip()]
    if column.title and block.widths[0] > 1:  # the other columns' headings say nothing of this one
        lines = [*lines[:-1], column.title]
    found = direction.sure_direction(words) or (column.orientation if headed else direction.in_header(lines))
    return "vertical" if direction.is_vertical(found) else found.upper()


def _lacking(source: Source, has_unit: bool, has_step: bool) -> InputError:
    if has_step:
        return refusal(
            "record_lacks_unit",
            "{file}: the numbers have no unit. Give --unit, such as --unit cm/s2 (in a study, `unit` and `dt` under "
            "[records]), or head the columns 'Time (s)' and 'Acceleration (g)'.",
            file=source.file,
        )
    if has_unit:
        return refusal(
            "record_lacks_step",
            "{file}: the numbers have no time step. Give --dt in s, such as --dt 0.01 (in a study, `unit` and `dt` "
            "under [records]), or head the columns 'Time (s)' and 'Acceleration (g)'.",
            file=source.file,
        )
    return refusal(
        "bare_record_numbers",
        "{file}: the numbers have no unit and no time step. Give --unit, such as --unit cm/s2 and --dt in s, such as "
        "--dt 0.01 (in a study, `unit` and `dt` under [records]), or head the columns 'Time (s)' and 'Acceleration "
        "(g)'.",
        file=source.file,
    )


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
            "record_heading_multiplied",
            "{file}: the heading has a multiplier, '{multiplier}'. Give plain values.",
            file=source.file,
            multiplier=stated.power_of_ten,
        )
    dt, several = source.dt or layout.dt or stated.dt, len(layout.series) > 1
    records: list[Record] = []
    for number, (column, values) in enumerate(layout.series, start=1):
        unit = _unit(source, column, stated.units)
        if not unit or not dt:
            raise _lacking(source, bool(unit), bool(dt))
        if stated.count is not None:
            values = check_count(values, stated.count, source.file)
        in_g = values * source.factor(unit)
        if any(np.abs(other.acceleration - in_g).max() < 0.01 * other.pga for other in records):
            continue  # the same record in another unit
        warnings = list(_warnings_for(source, block, layout, stated, dt))
        if notes:
            warnings.append(
                caution(
                    "text_columns_ignored",
                    "{record}: its columns of text are not used: {columns}.",
                    record=source.name,
                    columns=some(notes),
                )
            )
        if np.abs(in_g).max() < _FAINT:
            warnings.append(
                caution(
                    "faint_record",
                    "{record} peaks at only {peak:.2g} g. Check that it is in {unit}.",
                    record=source.name,
                    peak=np.abs(in_g).max(),
                    unit=unit,
                )
            )
        if abs(abs(in_g.mean()) - 1) < 0.1 and in_g.std() > 0:
            warnings.append(
                decisive(
                    "record_holds_gravity",
                    "{record} averages {mean:.2f} g in a column, so it seems to hold gravity itself. Take that away, "
                    "as with --baseline.",
                    record=source.name,
                    mean=in_g.mean(),
                )
            )
        if number == 3 and not any(direction.is_vertical(other.orientation) for other, _ in layout.series):
            warnings.append(
                caution(
                    "all_columns_horizontal",
                    "{record}: all its columns count as horizontal. Head a vertical one 'Vertical'.",
                    record=source.name,
                )
            )
        if several:
            orientation = column.orientation or f"{UNHEADED} {number}"
            about = {"part": orientation, "station": source.name, "orientation": orientation}
        else:
            about = {"orientation": _lone_orientation(block, column)}
        records.append(source.record(values, unit, dt, None, warnings=warnings, **about))
    return records
