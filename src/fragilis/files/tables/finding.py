"""Find a table in a file by the columns that it must have, under any separator and below any title."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import islice
from pathlib import Path

from fragilis.core.errors import InputError, refusal, some
from fragilis.core.messages import message
from fragilis.files.tables.headings import Naming, heading, named, rejoined, with_units
from fragilis.files.tables.rows import Row, all_rows, check_widths, is_comment, is_rule, trimmed, without_comments
from fragilis.files.tables.spaced import headers, with_tabs
from fragilis.files.tables.table import Table, check_no_summary
from fragilis.files.text import MEGABYTE, decode, fold, read_bytes
from fragilis.files.workbook import is_workbook, workbook_text

MAX_BYTES = 50 * MEGABYTE
SEPARATORS = (";", "\t", ",", "|", " ")
TOTALS = ("total", "totals", "grandtotal", "subtotal", "sum", "toplam", "geneltoplam", "aratoplam")
"""The folded labels of a spreadsheet's row of sums."""
HEADER_WITHIN = 100  # rows
_ALIASES = {
    "return_period": ("tekrarlanmaperiyodu",),
    "level": ("duzey", "depremduzeyi", "depremyerhareketiduzeyi", "yerhareketiduzeyi"),
    "soil": ("zemin", "zeminsinifi", "yerelzeminsinifi"),
    "lon": ("boylam", "longitude"),
    "lat": ("enlem", "latitude"),
}


@dataclass(frozen=True)
class _Wanted:
    layouts: Sequence[Collection[str]]
    optional: Collection[str]
    naming: Naming | None

    @cached_property
    def spellings(self) -> dict[str, str]:
        """From each folded heading to the column that it stands for."""
        names = (name for group in (*self.layouts, self.optional) for name in group)
        return {spelt: name for name in names for spelt in (fold(name), *_ALIASES.get(name, ()))}

    def _headings(self, cells: list[str]) -> Iterable[tuple[str, str]]:
        """Beside a column's own name, that name with a suffix is some other column."""
        plain = [heading(cell) for cell in cells]
        taken = {self.spellings.get(name) for name, _ in plain}
        free = {spelt for spelt, name in self.spellings.items() if name not in taken}
        return [own if own[0] in self.spellings else named(cell, free) for cell, own in zip(cells, plain, strict=True)]

    def among(self, cells: list[str]) -> list[tuple[str, int, str]]:
        """The name, the place and the unit of each column that is wanted."""
        found = enumerate((self.naming or self._headings)(cells))
        return [(self.spellings[name], i, unit) for i, (name, unit) in found if name in self.spellings]

    def is_header(self, cells: list[str]) -> bool:
        names = {name for name, _, _ in self.among(cells)}
        return any(set(layout) <= names for layout in self.layouts)

    def knows(self, cell: str) -> bool:
        return bool(self.among([cell]))


def _text(path: Path) -> tuple[str, bool]:
    """A file's text, and whether it comes from a workbook."""
    data = read_bytes(path, MAX_BYTES)
    text = workbook_text(data, path) if (typed := is_workbook(data)) else decode(data, path)
    return unicodedata.normalize("NFC", text), typed  # macOS may keep an accent apart from its letter


def _top_rows(text: str, typed: bool, path: Path) -> Iterator[tuple[str, bool, Row]]:
    """Each row that could be the header, after its separator and whether cells may be quoted.

    Comments come later, since NumPy writes its header as one, and last a lone cell, which is more often a title.
    """
    comments, lone = [], list[tuple[str, bool, Row]]()
    for separator in SEPARATORS[:-1]:
        quoted = not typed or separator != "\t"  # a CSV's lines may have landed whole in a sheet's first column
        count, above = 0, None
        for line, cells in all_rows(text, separator, path, quoted):
            if is_comment(cells[0]):
                above = line, rejoined(trimmed([cells[0].lstrip("# ") or "#", *cells[1:]]), separator)
                continue
            if above and len(above[1]) > 1:
                comments.append((separator, quoted, above))
            if len(cells := rejoined(trimmed(cells), separator)) > 1:
                yield separator, quoted, (line, cells)
            else:
                lone.append((separator, quoted, (line, cells)))
            if (count := count + 1) == HEADER_WITHIN:
                break
            above = None
    yield from comments
    yield from sorted(lone, key=lambda top: -top[2][0])


def _table(
    path: Path, text: str, separator: str, top: Row, below: Iterable[Row], wanted: _Wanted, groups: bool
) -> Table:
    line, header = top
    rows = [row for row in below if row[1][: len(header)] != header and not is_rule("".join(row[1]))]
    if rows and (fuller := with_units(header, trimmed(rows[0][1]))):
        if not wanted.is_header(fuller):
            raise refusal(
                "units_given_twice",
                "{path}, line {line}: units stand here and in the headings. Give each once.",
                path=path,
                line=rows[0][0],
            )
        header, rows = fuller, [row for row in rows if row[1] != rows[0][1]]
    found = wanted.among(header)
    columns = {name: i for name, i, _ in found}
    if len(columns) < len(found):
        name, first = next((name, i) for name, i, _ in found if columns[name] != i)
        raise refusal(
            "column_given_twice",
            "{path}, line {line}: a column's name stands twice. Keep one: '{first}' and '{second}' both give {name}.",
            path=path,
            line=line,
            first=header[first],
            second=header[columns[name]],
            name=name,
        )
    rows, warnings = without_comments(rows, len(header), path.name)
    if not rows:
        raise refusal("table_without_rows", "{path}: the table has a header and no rows.", path=path)
    check_widths(rows, header, columns.values(), path)
    units, rows = {name: unit for name, _, unit in found}, [(at, trimmed(cells)) for at, cells in rows]
    return Table(path, columns, units, rows, separator, text, header, groups, tuple(warnings))


def _separated(path: Path, text: str, typed: bool, wanted: _Wanted) -> Table | None:
    for separator, quoted, (line, cells) in _top_rows(text, typed, path):
        if wanted.is_header(cells):
            rows = all_rows(text, separator, path, quoted, after=line, width=len(cells))
            try:
                return _table(path, text, separator, (line, cells), rows, wanted, quoted and separator in ";\t")
            except InputError:
                if (separator == "\t" or len(cells) == 1) and not typed and (table := _tab_aligned(path, text, wanted)):
                    return table
                raise
    return None


def _spaced(path: Path, text: str, wanted: _Wanted, groups: bool = False) -> Table | None:
    if not (found := with_tabs(text, wanted.is_header, path, wanted.knows, HEADER_WITHIN)):
        return None
    top, *rows = all_rows(found[0], "\t", path, quoted=False, after=found[1] - 1)
    return _table(path, text, " ", top, [(at, trimmed(cells)) for at, cells in rows], wanted, groups)


def _tab_aligned(path: Path, text: str, wanted: _Wanted) -> Table | None:
    """Typists line columns up with as many tabs as it takes, and a title may be a column's name."""
    try:
        return _spaced(path, text, wanted, groups=True)
    except InputError:
        return None


def find_table(
    path: Path, layouts: Sequence[Collection[str]], optional: Collection[str] = (), naming: Naming | None = None
) -> Table | None:
    """The table whose header has all the columns of one of `layouts`. Other columns are passed over."""
    (text, typed), wanted = _text(path), _Wanted(layouts, optional, naming)
    if table := _separated(path, text, typed, wanted) or _spaced(path, text, wanted):
        check_no_summary(table, TOTALS)
    return table


def _either(choices: Iterable[str]) -> str:
    return reduce(
        lambda first, second: message("this_or_that", "{first} or {second}", first=first, second=second), choices
    )


def lacking(path: Path, layouts: Sequence[Collection[str]], naming: Naming | None = None) -> str:
    """For a file in which `find_table` found none: a sentence on what its likeliest header lacks, after a space."""
    (text, typed), wanted, near = _text(path), _Wanted(layouts, (), naming), []
    tops = [row for _, _, row in _top_rows(text, typed, path)]
    for line, words in islice(enumerate(text.split("\n", HEADER_WITHIN), 1), HEADER_WITHIN):
        cuts = headers(words[:2000], wanted.knows)
        tops += (
            []
            if is_comment(words) or re.search(r"[;|]|,(?![^(]*\))", words[:2000])
            else [(line, cuts[-1] if len(cuts[-1]) > 1 else cuts[1])]
        )
    for line, cells in tops:
        found = {name for name, _, _ in wanted.among(cells)}
        others = tuple(f"'{cell:.40}'" for cell in cells if cell)
        for layout in layouts:
            if 0 < len(absent := [name for name in layout if name not in found]) < len(layout):
                near.append(((len(absent) - len(layout), len(absent), line), ",".join(absent), others))
    if not near:
        return ""
    best, _, others = min(near, key=lambda entry: entry[0])
    choices = dict.fromkeys(f"'{absent}'" for rank, absent, _ in near if rank == best)
    return message(
        "nearest_header",
        " The headings are {headings}. Line {line} comes nearest, and lacks {choices}.",
        headings=some(others, 8),
        line=best[2],
        choices=_either(choices),
    )


def read_table(
    path: Path, layouts: Sequence[Collection[str]], optional: Collection[str] = (), naming: Naming | None = None
) -> Table:
    if table := find_table(path, layouts, optional, naming):
        return table
    choices, near = _either(f"'{','.join(layout)}'" for layout in layouts), lacking(path, layouts, naming)
    raise refusal(
        "no_header_row",
        "{path}: no header row was found. The table needs the columns {choices}.{near}",
        path=path,
        choices=choices,
        near=near,
    )
