"""The lines of a large table as polars columns of text. Every row must fit the header."""

import csv
import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

import numpy as np
import polars as pl

from fragilis.core.errors import InputError, refusal, some
from fragilis.core.messages import caution, message
from fragilis.files.tables import HEADER_WITHIN, SEPARATORS, check_quotes
from fragilis.files.tables.headings import rejoined
from fragilis.files.tables.quantities import is_unit
from fragilis.files.tables.rows import check_widths
from fragilis.files.tables.spaced import with_tabs
from fragilis.portfolio.inventories.column_units import parse_unit
from fragilis.portfolio.inventories.headings import read_heading

LINE = "\0line"  # no heading can hold this
_WIDTH = "\0width"
_HEADER_BYTES = 200_000
_BATCH = 50_000  # rows held as Python strings at a time
_NUMBER = r"^[-+]?[\d.,]+$"

HeaderTest = Callable[[list[str]], bool]


@dataclass(frozen=True)
class Text:
    path: Path
    title: str  # what stands above the header
    header: list[str]
    above: int  # lines, down to the header's last
    body: bytes
    separator: str
    workbook: bool
    spaced: bool = False  # spaces parted the columns, and are now tabs


def on_line(path: Path, line: int) -> str:
    return message("sheet_line", "{path}, line {line}", path=path, line=line)


def _with_units(header: list[str], cells: list[str]) -> list[str] | None:
    """The header with the units of the row below it, or None if that row holds anything else."""
    units = [cell.strip("()[]-– ") for cell in cells]
    known = [not unit or is_unit(unit) or (not unit.isdigit() and not parse_unit(unit)[1]) for unit in units]
    if len(units) != len(header) or not "".join(cells).strip() or not all(known):
        return None
    return [f"{name} ({unit})" if unit else name for name, unit in zip(header, units, strict=True)]


def _header(start: str, separator: str, is_header: HeaderTest) -> tuple[list[str], int, int] | None:
    """Its cells, the line on which they end, and that on which their units do."""
    reader = csv.reader(io.StringIO(start), delimiter=separator, skipinitialspace=True)
    try:
        for cells in islice(reader, HEADER_WITHIN):
            if len(cells) > 1 and is_header(header := [" ".join(c.split()) for c in rejoined(cells, separator)]):
                line, united = reader.line_num, _with_units(header, next(reader, []))
                return (united, line, reader.line_num) if united and is_header(united) else (header, line, line)
    except csv.Error:
        pass
    return None


def _delimited(path: Path, data: bytes, separator: str, is_header: HeaderTest, workbook: bool) -> Text | None:
    if not (found := _header(data[:_HEADER_BYTES].decode(errors="ignore"), separator, is_header)):
        return None
    header, line, above = found
    *top, body = (data if data.count(b"\n", 0, _HEADER_BYTES) >= above else data + b"\n").split(b"\n", above)
    return Text(path, b"\n".join(top[: line - 1]).decode(errors="replace"), header, above, body, separator, workbook)


def _is_one_heading(words: str) -> bool:
    return bool(read_heading(words))


def find_header(path: Path, data: bytes, is_header: HeaderTest, workbook: bool) -> Text | None:
    """`data` is UTF-8 with plain line ends."""
    for separator in (separator for separator in SEPARATORS if separator != " "):
        if text := _delimited(path, data, separator, is_header, workbook):
            return text
    return _evenly_spaced(path, data, is_header, workbook) or _spaced(path, data, is_header, workbook)


def _spaced(path: Path, data: bytes, is_header: HeaderTest, workbook: bool) -> Text | None:
    if not (tabbed := with_tabs(data.decode(), is_header, path, _is_one_heading, HEADER_WITHIN)):
        return None
    text = _delimited(path, tabbed[0].encode(), "\t", is_header, workbook)
    return text and replace(text, spaced=True)


def _evenly_spaced(path: Path, data: bytes, is_header: HeaderTest, workbook: bool) -> Text | None:
    """A quick way for a long table in which every cell is one word. Its start shows how the header is cut."""
    if len(data) <= _HEADER_BYTES or b'"' in data:
        return None
    try:
        start = _spaced(path, data[: data.rfind(b"\n", 0, _HEADER_BYTES) + 1], is_header, workbook)
    except InputError:
        return None
    if not start:
        return None
    lines = io.BytesIO(data.split(b"\n", start.above)[-1].rstrip())
    body = b"".join(b"\t".join(line.split()) + b"\n" for line in lines)
    even = _widths(body, "\t", body.count(b"\n")).eq(len(start.header)).all()
    return replace(start, body=body) if even and body.startswith(start.body.rstrip()) else None


def trimmed(frame: pl.DataFrame) -> pl.DataFrame:
    """With null for an empty cell."""
    text = pl.col(pl.String).str.strip_chars()
    return frame.with_columns(pl.when(text != "").then(text))


def _widths(body: bytes, separator: str, count: int) -> pl.Series:
    """The count of cells in each line."""
    marks = body.translate(None, bytes(set(range(256)) - {ord(separator), ord("\n")})) + b"\n"
    ends = np.flatnonzero(np.frombuffer(marks, np.uint8) == ord("\n"))
    return pl.Series(np.diff(ends, prepend=-1)[:count], dtype=pl.UInt32)


def _split_plain(body: bytes, separator: str, width: int) -> pl.DataFrame | None:
    """A row for each line, at polars' speed, or None if the lines are uneven."""
    schema = dict.fromkeys(map(str, range(width)), pl.String)
    try:
        frame = pl.read_csv(body, has_header=False, separator=separator, quote_char=None, schema=schema)
    except pl.exceptions.PolarsError:
        return None
    if frame.height != body.count(b"\n") + (not body.endswith(b"\n")):
        return None
    return frame.with_row_index(LINE, 1).with_columns(_widths(body, separator, frame.height).alias(_WIDTH))


def _split_any(text: Text, quoted: bool) -> pl.DataFrame:
    quoting, width = csv.QUOTE_MINIMAL if quoted else csv.QUOTE_NONE, len(text.header)
    lines = io.TextIOWrapper(io.BytesIO(text.body), encoding="utf-8")
    reader = csv.reader(lines, delimiter=text.separator, skipinitialspace=True, quoting=quoting)  # type: ignore[arg-type]

    def rows() -> Iterator[list[object]]:
        last = 0
        for cells in reader:
            first, last = last + 1, reader.line_num
            if last > first:
                check_quotes(cells, text.separator, width, on_line(text.path, text.above + first))
            count = width if len(cells) > width and not "".join(cells[width:]).strip() else len(cells)
            yield [first, count, *cells[:width], *[""] * (width - len(cells))]

    schema: dict[str, type[pl.DataType]] = {LINE: pl.UInt32, _WIDTH: pl.UInt32}
    schema |= dict.fromkeys(map(str, range(width)), pl.String)
    source, parts = rows(), [pl.DataFrame(schema=schema)]
    try:
        while batch := list(islice(source, _BATCH)):
            parts.append(pl.DataFrame(batch, schema=schema, orient="row"))
    except csv.Error as error:
        place = on_line(text.path, text.above + reader.line_num)
        raise refusal(
            "sheet_quotes_broken", "{place}: not a table ({reason}). Check its quotes.", place=place, reason=error
        ) from None
    return pl.concat(parts)


def _without_remarks(frame: pl.DataFrame, text: Text) -> tuple[pl.DataFrame, list[str]]:
    """Without empty rows, repeated headers, comments, and sentences that stand alone in the first column.

    A building's id may begin with #, so a row is a comment only if it holds no number, or too few cells.
    One that begins like `#12` and fits the header is never a comment.
    """
    cells = [pl.col(str(i)) for i in range(len(text.header))]
    empty = pl.all_horizontal(cell.is_null() for cell in cells)
    again = pl.all_horizontal(cell.eq_missing(name or None) for cell, name in zip(cells, text.header, strict=True))
    frame = frame.filter(~(empty | again))
    marked, filled = cells[0].str.starts_with("#"), pl.sum_horizontal(cell.is_not_null() for cell in cells)
    numbers = pl.sum_horizontal(cell.str.contains(_NUMBER).fill_null(False) for cell in cells)
    numbered = cells[0].str.contains(r"^#[0-9]+$") & (filled > 1) & (pl.col(_WIDTH) == len(cells))
    comments = frame.filter(marked).filter(~numbered & ((numbers == 0) | ((numbers == 1) & (filled < 3))))[LINE]
    notes = frame.filter(cells[1].is_null() & ~marked).filter((filled == 1) & cells[0].str.contains(r"\pL.* .*\pL"))[
        LINE
    ]
    if not comments.len() + notes.len():
        return frame, []
    where = some(str(line + text.above) for line in notes)
    warning = caution(
        "sheet_notes_left_out",
        "{path}: a line of words alone is taken as a note (line {lines}).",
        path=text.path.name,
        lines=where,
    )
    return frame.filter(~pl.col(LINE).is_in(pl.concat([comments, notes]).implode())), [warning] * bool(notes.len())


def _check_widths(frame: pl.DataFrame, text: Text) -> None:
    """As in small tables, on the rows that decide it: one of each width, and that of each column's first number."""
    cells, widths = [pl.col(str(i)) for i in range(len(text.header))], frame[_WIDTH]
    numbers = frame.select(cell.str.contains(_NUMBER).fill_null(False).arg_max() for cell in cells).row(0)
    chosen, rows = sorted({*numbers, *widths.is_first_distinct().arg_true()}), []
    for line, width, *row in frame[chosen].select(LINE, _WIDTH, *cells).iter_rows():
        whole = [cell or "" for cell in row] + ["?"] * (width - len(row))  # what lay beyond the header was not kept
        rows.append((line + text.above, whole if text.workbook else whole[:width]))
    check_widths(rows, text.header, (), text.path)


def rows_under(text: Text) -> tuple[pl.DataFrame, list[str]]:
    """Columns named by their places from "0", with each row's `LINE` counted from the header; and any warnings."""
    quoted = not text.workbook and not text.spaced and b'"' in text.body
    frame = None if quoted else _split_plain(text.body, text.separator, len(text.header))
    if frame is None or (frame[_WIDTH] > len(text.header)).any():
        frame = _split_any(text, quoted)
    frame, warnings = _without_remarks(trimmed(frame), text)
    if (frame[_WIDTH] != len(text.header)).any():
        _check_widths(frame, text)
    return frame, warnings
