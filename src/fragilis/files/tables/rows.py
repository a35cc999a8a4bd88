"""Lines as rows of cells, which must fit their header, and the comments among them."""

import csv
import io
import re
from collections.abc import Collection, Iterable, Iterator, Sequence

from fragilis.core.errors import refusal, some
from fragilis.core.messages import caution
from fragilis.files.tables.numerals import is_numeric
from fragilis.files.tables.places import on_line
from fragilis.files.text import fold

Row = tuple[int, list[str]]
"""A line's number and its cells."""

_CELL_ERROR = re.compile(
    r"#(N/A|YOK|[A-ZÇĞİÖŞÜ/0]+[!?]|##+)[ \t]*([;,|\t]|$)|#(N/A|YOK|[A-ZÇĞİÖŞÜ/0]+[!?]|###+)( +\S+)*? +[-+.,\d]+( |$)"
)
_NUMBERED = re.compile(r"# ?\d+[\w-]*")
_REMARKS = re.compile(r"(note|comment|remark|source|ref|descr|not$|notlar|aciklama|kaynak|yorum)|$")


def is_comment(text: str) -> bool:
    """Whether a line or cell begins a comment. A spreadsheet's error, such as #N/A or #YOK, does not."""
    return text.lstrip().startswith("#") and not _CELL_ERROR.match(text.lstrip())


def is_rule(text: str) -> bool:
    """Whether this is a line drawn under a header, as in Markdown."""
    return not text.strip(" \t=+:-") and ("---" in text or "===" in text)


def check_quotes(cells: Iterable[str], separator: str, width: int, place: str) -> None:
    """A cell may have several lines, but not the separators of a whole row of `width` cells."""
    if any("\n" in cell and cell.count(separator) >= width - 1 for cell in cells):
        raise refusal(
            "quotation_not_closed",
            "{place}: a quotation mark opens here and takes in the next rows. Close it.",
            place=place,
        )


def all_rows(
    text: str, separator: str, source: object, quoted: bool = True, after: int = 0, width: int = 0
) -> Iterator[Row]:
    """The rows that hold something below the line `after`, comments too. `width` is the header's, if that is known."""
    quote, last = '"' if quoted else None, 0
    text += "\n" + separator * width  # an empty row, for a quotation mark that is never closed to take in
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, quotechar=quote)
    try:
        for raw in reader:
            first, last = last + 1, reader.line_num
            if last <= after:
                continue
            if width and last > first:
                check_quotes(raw, separator, width, on_line(source, first))
            if any(cells := [cell.strip() for cell in raw]):
                yield last, cells
    except csv.Error as error:
        raise refusal(
            "not_a_table",
            "{source}, line {line}: not a table ({reason}).",
            source=source,
            line=reader.line_num,
            reason=error,
        ) from None


def trimmed(cells: list[str]) -> list[str]:
    """Without empty cells at the end."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells if end == len(cells) else cells[:end]


def split(text: str, separator: str, source: object) -> Iterator[Row]:
    """The rows that hold something, without comments and without empty cells at their ends."""
    return ((line, trimmed(cells)) for line, cells in all_rows(text, separator, source) if not is_comment(cells[0]))


def without_comments(rows: Sequence[Row], width: int, source: object) -> tuple[list[Row], list[str]]:
    """The rows of data, and a warning about those that fit the table and are left out.

    A row that begins with # is data if it fits and the # belongs to its name: all rows have one, or it is such as #10
    among names that are not numbers. Otherwise somebody has put the # there to leave the row out.
    """
    marked = {line: cells for line, cells in rows if is_comment(cells[0])}
    if not marked:
        return list(rows), []
    plain = [cells for line, cells in rows if line not in marked]
    least = min((len(trimmed(cells)) for cells in plain), default=width)
    firsts = {cells[0] for cells in plain}

    def fits(cells: list[str]) -> bool:
        bare = [cells[0].lstrip("# "), *cells[1:]]
        like = any(map(is_numeric, bare)) or bare[0] in firsts or (bool(plain) and not cells[0].startswith("# "))
        return least <= len(cells) and len(trimmed(cells)) <= width and like and (width > 1 or is_numeric(bare[0]))

    fitting = {line for line, cells in marked.items() if fits(cells)}
    if any(map(is_numeric, firsts)):
        data = set()
    else:
        data = {line for line in fitting if not plain or _NUMBERED.fullmatch(marked[line][0])}
    kept, left = [row for row in rows if row[0] not in marked or row[0] in data], sorted(fitting - data)
    warning = caution(
        "commented_rows_unread",
        "{source}: rows that begin with # are comments, and are not read (line {lines}). "
        "If they are data, remove the #.",
        source=source,
        lines=some(map(str, left)),
    )
    return kept, [warning] if left else []


def check_widths(rows: Sequence[Row], header: Sequence[str], read: Collection[int], source: object) -> None:
    """Refuse a row with too many cells, or with so few that its numbers may stand under the wrong headings.

    A row may stop before columns of words, and before those that are `read`, whose reader judges an empty cell.
    """
    width = len(header)
    for line, cells in rows:
        if len(cells) > width and any(cells[width:]):
            raise refusal(
                "row_too_long",
                "{source}, line {line}: {count} cells under a header of {width}. If numbers have decimal "
                "commas, separate the columns with semicolons. Put names that hold the separator in quotes.",
                source=source,
                line=line,
                count=len(trimmed(cells)),
                width=width,
            )
    for column in reversed(range(min((len(cells) for _, cells in rows), default=width), width)):
        below = [cells[column] for _, cells in rows if column < len(cells)]
        if column not in read and (any(map(is_numeric, below)) if below else not _REMARKS.match(fold(header[column]))):
            line, cells = next(row for row in rows if len(row[1]) <= column)
            raise refusal(
                "row_too_short",
                "{source}, line {line}: {count} cells under a header of {width}, so it is not clear which is "
                "missing. Give a cell, even an empty one, for each of {header:.200}.",
                source=source,
                line=line,
                count=len(cells),
                width=width,
                header=some(header, 12),
            )
