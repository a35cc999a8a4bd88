"""Tables of up to millions of rows, as polars columns.

Text, numbers and headings mean what they mean in `tables/`, whose rows of Python strings would take gigabytes here.
"""

import io
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import numpy as np
import polars as pl
from numpy.typing import NDArray

from fragilis.core.arrays import Floats, Integers
from fragilis.core.errors import InputError, refusal, some
from fragilis.core.messages import joined, message
from fragilis.files.tables import HEADER_WITHIN, advice_on_units, decimal_mark, heading, number_under
from fragilis.files.tables.numerals import own_mark
from fragilis.files.text import MEGABYTE, decode, fold, read_bytes
from fragilis.files.workbook import is_workbook, workbook_text
from fragilis.portfolio.sheets.lines import LINE, HeaderTest, find_header, rows_under, trimmed

MAX_BYTES = 1000 * MEGABYTE
MAX_ROWS = 50_000_000
MAX_COLUMNS, MAX_CELLS = 500, 200_000_000
DOUBTFUL = r"^[1-9][0-9]{0,2}[.,][0-9]{3}$"
"""A number whose mark may be a decimal or a thousands mark."""

_SAMPLE = 2000  # cells of each column that decide the decimal mark
_OF_PLACES = re.compile(
    r"(decimal|ondalik|deg(rees?)?|derece|dd|wgs(19)?84|(epsg)?4326|[xyendko]|east|north|dogu|kuzey|long?|lat|enlem"
    r"|boylam|longitude|latitude|centroid|gps)*"
)

Names = Mapping[str, Sequence[str | tuple[str, ...]]]
"""Our name for a column, and the other headings that mean it. Those in an inner tuple do only if no other stands."""


class NoHeaderError(InputError):
    """No row of a table has the columns that are looked for."""


def in_column(place: str | Path, column: str) -> str:
    return message("sheet_column", "{place}, column {column}", place=place, column=column)


def find_columns(header: Sequence[str], names: Names) -> dict[str, list[str]]:
    """The headings that give each name. Where our own name stands, a synonym beside it is some other column."""
    folded = [(heading(cell)[0], cell) for cell in header]
    found = {}
    for name, others in names.items():
        plain = [word for word in others if isinstance(word, str)]
        for words in ([name], plain, *(words for words in others if isinstance(words, tuple))):
            if cells := [cell for word, cell in folded if word in _folded(tuple(words))]:
                found[name] = cells
                break
    return found


@cache
def _folded(words: tuple[str, ...]) -> frozenset[str]:
    return frozenset(map(fold, words))


@dataclass(frozen=True)
class Sheet:
    """Columns under their own headings. They hold trimmed text, null where empty, or numbers if the file has types."""

    path: Path
    frame: pl.DataFrame
    lines: Integers
    counted_in: str = "line"
    separator: str = ""  # of a text file
    title: str = ""  # what stands above the header
    twice: Mapping[str, str] = field(default_factory=dict)  # a repeated heading's new name, and the heading
    warnings: tuple[str, ...] = ()  # of lines that are left out

    def position(self, row: int) -> str:
        number = int(self.lines[row])
        if self.counted_in == "line":
            return message("position_line", "line {number}", number=number)
        if self.counted_in == "row":
            return message("position_row", "row {number}", number=number)
        return message("position_feature", "feature {number}", number=number)

    def place(self, row: int) -> str:
        return joined([str(self.path), self.position(row)], ", ")

    def columns(self, names: Names) -> dict[str, str]:
        """The heading of each name that is present."""
        found = find_columns(self.frame.columns, names)
        for name, cells in found.items():
            if len(cells := cells + [old for old in self.twice.values() if old in cells]) > 1:
                raise refusal(
                    "sheet_column_twice",
                    "{path}: '{first}' and '{second}' both give {name}. Keep one.",
                    path=self.path,
                    first=cells[0],
                    second=cells[1],
                    name=name,
                )
        return {name: cells[0] for name, cells in found.items()}

    def texts(self, column: str) -> pl.Series:
        cells = self.frame[column]
        return cells.cast(pl.String).str.strip_suffix(".0") if cells.dtype.is_float() else cells.cast(pl.String)

    def marked(self, columns: Sequence[str]) -> Iterator[str]:
        """The first cells of each column that hold a point or a comma."""
        for cells in (self.frame[column] for column in columns):
            if cells.dtype == pl.String:
                yield from cells.filter(cells.str.contains("[.,]")).head(_SAMPLE)

    def evident_mark(self, columns: Sequence[str]) -> str | None:
        """The decimal mark, if a number of these columns can be read in one way only."""
        for cells in (self.frame[column] for column in columns):
            for part in (cells.head(_SAMPLE), cells) if cells.dtype == pl.String else ():
                part = part.filter(part.str.contains(r"^[0-9 '\u202f]*[.,][-+0-9.,eE]*$"))
                if clear := part.filter(~part.str.contains(DOUBTFUL)).head(_SAMPLE).to_list():
                    return own_mark(clear) or decimal_mark(clear, True, self.path)
        return None

    def mark(self, columns: Sequence[str], degrees: Sequence[str] = ()) -> str:
        """The decimal mark. Coordinates are often pasted in with points, beside sums such as 250.000, so their points
        settle a doubt only in a file separated by commas."""
        try:
            return decimal_mark(self.marked(columns), self.separator in (";", "\t"), self.path)
        except InputError:
            cell = next(self.marked(degrees), "")
            if "," in cell or (cell and self.separator == ","):
                return "," if "," in cell else "."
            raise

    def lenient(self, column: str, mark: str) -> Floats:
        """NaN where a cell is empty or no number."""
        cells = self.frame[column]
        if cells.dtype != pl.String:
            values = cells.cast(pl.Float64).to_numpy(writable=True)
        else:
            plain = cells if mark == "." else cells.str.replace_many([",", "."], [".", ","])
            parsed = plain.cast(pl.Float64, strict=False)
            if parsed.null_count() > cells.null_count():
                grouped = plain.str.contains(r"^[1-9][0-9]{0,2}((,[0-9]{3})+|( [0-9]{3})+)(\.[0-9]*)?$")
                whole = plain.str.replace_all("[, ]", "").zip_with(grouped.fill_null(False), plain)
                parsed = whole.cast(pl.Float64, strict=False)
            odd = (parsed.is_null() & cells.is_not_null()).arg_true()
            values = parsed.to_numpy(writable=True)
            read = {cell: number_under(column, cell, mark) for cell in cells[odd].unique()}
            values[odd.to_numpy()] = np.array([read[cell] for cell in cells[odd]], dtype=float)
        values[np.isinf(values)] = np.nan
        return values

    def degrees(self, column: str) -> Floats:
        """NaN where there is no number. A coordinate has no thousands, so either mark is its decimal mark."""
        if not _OF_PLACES.fullmatch(fold(unit := heading(column)[1])):
            raise refusal(
                "coordinate_unit_unknown",
                "{path}, column {column}: the header says '{unit}'. Give longitude and latitude in decimal degrees "
                "east and north (EPSG:4326).",
                path=self.path,
                column=column,
                unit=unit,
            )
        if (cells := self.frame[column]).dtype != pl.String:
            return self.lenient(column, ".")
        plain = cells.str.replace(",", ".", literal=True).str.strip_chars_end("° ")
        values = plain.cast(pl.Float64, strict=False).to_numpy()
        return np.where(np.isfinite(values), values, np.nan)

    def amounts(self, column: str, mark: str, may_be_empty: bool = False) -> Floats:
        """Numbers of 0 or more."""
        values = self.lenient(column, mark)
        bad = ~((values >= 0) & (values < 1e18))
        if may_be_empty:
            bad &= self.frame[column].is_not_null().to_numpy()
        self.refuse(bad, column, message("give_amount", "Give a number of 0 or more, such as 1{mark}25.", mark=mark))
        return values

    def refuse(self, bad: NDArray[np.bool_], column: str, advice: str) -> None:
        """Names the first of the `bad` rows, if there is one. `advice` is a sentence that says what to give."""
        if not bad.any():
            return
        cell, more = self.frame[column][row := int(bad.argmax())], int(bad.sum()) - 1
        place = in_column(self.place(row), column)
        if cell is None:
            fault = message("sheet_cell_empty", "{place}: the cell is empty.", place=place)
        else:
            fault = message("sheet_cell_invalid", "{place}: it holds '{cell!s:.60}'.", place=place, cell=cell)
        rest = message("more_cells_invalid", "So it is in {count:,} more.", count=more) if more else ""
        units = advice_on_units(row, self.frame.row(row))
        raise InputError(joined([joined([fault, advice, rest]), units], "" if units.startswith(" ") else " "))


def _plain_name(name: str) -> str:
    """To polars, `*` and `^…$` are patterns that stand for other columns."""
    return f"[{name}]" if name == "*" or (name.startswith("^") and name.endswith("$")) else name


def typed(path: Path, frame: pl.DataFrame, counted_in: str, lines: Sequence[int] = ()) -> Sheet:
    """A sheet from a format that has types. Columns that hold neither numbers nor words are left out."""
    if not frame.height:
        raise (
            refusal("file_holds_no_features", "{path}: the file holds no features.", path=path)
            if counted_in == "feature"
            else refusal("file_holds_no_rows", "{path}: the file holds no rows.", path=path)
        )
    kept = [
        c.alias(_plain_name(c.name))
        for c in frame
        if not c.dtype.is_nested() and c.dtype not in (pl.Binary, pl.Object, pl.Duration)
    ]
    columns = [c.fill_nan(None) if c.dtype.is_float() else c if c.dtype.is_numeric() else c.cast(str) for c in kept]
    return Sheet(path, trimmed(pl.DataFrame(columns)), np.array(lines or range(1, frame.height + 1)), counted_in)


def _parquet(path: Path, data: bytes, most: int) -> Sheet:
    try:
        source = pl.scan_parquet(io.BytesIO(data))
        check_size(path, source.select(pl.len()).collect().item(), len(source.collect_schema()), most)
        frame = source.collect()
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        raise refusal(
            "parquet_unreadable",
            "{path}: the Parquet file cannot be read ({reason!s:.100}). Write it again.",
            path=path,
            reason=error,
        ) from None
    if frame.schema.get("geometry") == pl.Binary and not {"lon", "lat"} & set(map(fold, frame.columns)):
        from fragilis.portfolio.sheets.shapes import places_of_wkb

        frame = frame.with_columns(**places_of_wkb(frame["geometry"]))
    return typed(path, frame, "row")


def check_size(path: Path, rows: int, columns: int, most: int) -> None:
    if rows * columns > MAX_CELLS:
        raise refusal(
            "sheet_too_many_cells",
            "{path}: the table passes the limit of {limit:,} cells. Delete columns, or split it.",
            path=path,
            limit=MAX_CELLS,
        )
    if rows > most or columns > MAX_COLUMNS:
        raise refusal(
            "sheet_too_many_rows",
            "{path}: the table passes the limit of {max_rows:,} rows or {max_columns} columns. Split it.",
            path=path,
            max_rows=most,
            max_columns=MAX_COLUMNS,
        )


def _named(frame: pl.DataFrame, header: list[str]) -> tuple[pl.DataFrame, dict[str, str]]:
    columns: dict[str, pl.Series] = {}
    twice = {}
    for i, cell in enumerate(header):
        if cell or frame[str(i)].count():
            name = _plain_name(cell) or f"column {i + 1}"
            while name in columns:
                name = f"{name} {i + 1}"
                twice[name] = cell
            columns[name] = frame[str(i)]
    return pl.DataFrame(columns), twice


def _composed(text: str) -> bytes:
    """macOS may keep an accent apart from its letter, and one name would then be two."""
    return unicodedata.normalize("NFC", text).encode(errors="replace")


def _utf8(data: bytes, path: Path) -> bytes:
    clean = data.isascii() and not any(byte in data for byte in (b"\0", b"\r", b"\x1a", b"`"))
    return data if clean else _composed(decode(data, path))


def read_sheet(
    path: Path, is_header: HeaderTest, wanted: str, most: int = MAX_ROWS, data: bytes | None = None
) -> Sheet:
    """CSV, a workbook or Parquet, told apart by content. `wanted` says which columns `is_header` looks for."""
    data = data or read_bytes(path, MAX_BYTES)
    if data.startswith(b"PAR1"):
        sheet = _parquet(path, data, most)
        if not is_header(sheet.frame.columns):
            raise NoHeaderError(
                message(
                    "typed_columns_unsuited",
                    "{path}: the columns are {columns}. {wanted}",
                    path=path,
                    columns=some(sheet.frame.columns, 12),
                    wanted=wanted,
                )
            )
        return sheet
    workbook = is_workbook(data)
    data = _composed(workbook_text(data, path)) if workbook else _utf8(data, path)
    if not (text := find_header(path, data, is_header, workbook)):
        raise NoHeaderError(
            message("sheet_lacks_header", "{path}: no header row was found. {wanted}", path=path, wanted=wanted)
        )
    del data
    check_size(path, text.body.count(b"\n") - HEADER_WITHIN, len(text.header), most)
    frame, warnings = rows_under(text)
    check_size(path, frame.height, len(text.header), most)
    if not frame.height:
        raise refusal("sheet_lacks_rows", "{path}: the table has a header and no rows.", path=path)
    lines = frame[LINE].to_numpy().astype(np.int64) + text.above
    frame, twice = _named(frame, text.header)
    separator = "" if workbook else " " if text.spaced else text.separator
    return Sheet(path, frame, lines, "row" if workbook else "line", separator, text.title, twice, (*warnings,))
