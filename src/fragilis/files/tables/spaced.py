"""Columns parted by spaces, whose headings and names may hold spaces too. No cell may slip under another heading."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

import numpy as np

from fragilis.core.errors import InputError, refusal, some
from fragilis.files.tables.headings import with_units
from fragilis.files.tables.numerals import is_numeric
from fragilis.files.tables.quantities import is_unit
from fragilis.files.tables.rows import is_comment, is_rule

_WORD = re.compile(r'"[^"]*"(?!\S)|\S+')
_HEADING = re.compile(r'"[^"]*"(?!\S)|(?:[(\[][^()\[\]]*[)\]]|\S)+(?:\s*[(\[][^()\[\]]*[)\]]| [%‰°](?!\S))*')
_PHRASE = re.compile(r'"[^"]*"(?!\S)|\S+(?: \S+)*')  # ends at a tab or at two spaces
_LONGEST = 6  # words in a heading
_MOST_WORDS = 60  # in a line whose runs of words are tried as headings
_WIDEST = 2000  # letters in a line of aligned columns

Cells = list[list[str]]
Reading = tuple[list[str], Cells]
"""A header, and the rows under it."""


def _cut(pattern: re.Pattern[str], line: str) -> list[str]:
    cells: list[str] = pattern.findall(line)
    return [cell.strip('"').replace("\t", " ") for cell in cells] if '"' in line or "\t" in line else cells


def _joined(words: list[str], knows: Callable[[str], bool]) -> list[str]:
    """Each longest run of words that is a known heading as one."""
    if len(words) > _MOST_WORDS:
        return words
    cells, at = [], 0
    while at < len(words):
        ends = () if is_numeric(words[at]) else range(min(at + _LONGEST, len(words)), at + 1, -1)
        end = next((end for end in ends if knows(" ".join(words[at:end]))), at + 1)
        cells.append(" ".join(words[at:end]))
        at = end
    return cells


def headers(line: str, knows: Callable[[str], bool]) -> list[list[str]]:
    """The ways in which a line may be cut into headings."""
    words, united = _cut(_HEADING, line), list[str]()
    for word in words:
        united += [f"{united.pop()} {word}" if united and is_unit(word) else word]
    return [words, _joined(words, knows), united, _joined(united, knows), _cut(_PHRASE, line)]


def _aligned(top: str, lines: Sequence[str]) -> Reading | None:
    """Cut where every line is blank, as in a table of fixed widths. Here a cell may be empty."""
    lines = [line.expandtabs() for line in (top, *lines)]
    if (width := max(map(len, lines))) > _WIDEST:
        return None
    inked = np.zeros(width + 2, bool)
    for shape in {re.sub(r"\S", "x", line) for line in lines}:
        inked[1 : len(shape) + 1] |= np.frombuffer(shape.encode("ascii", "replace"), "S1") == b"x"
    spans: list[list[int]] = []
    for start, end in np.flatnonzero(np.diff(inked)).reshape(-1, 2).tolist():
        lone = not lines[0][start:end].strip() or not any(line[start:end].strip() for line in islice(lines, 1, None))
        if spans and lone and start - spans[-1][1] == 1:  # a further word of a heading, or of a name
            spans[-1][1] = end
        else:
            spans.append([start, end])
    header, *rows = ([line[start:end].strip().strip('"') for start, end in spans] for line in lines)
    crowded = any("  " in cell or _several_numbers(cell) for cells in (header, *rows) for cell in cells)
    # The first column may be pandas's index, which has no heading. Otherwise the last may be empty throughout.
    filled = all(any(cells[i] for cells in rows) for i in range(len(header) - bool(header[0])))
    return (header, rows) if len(header) > 1 and all(header[1:]) and filled and not crowded else None


def _several_numbers(cell: str) -> bool:
    return " " in cell and all(map(is_numeric, cell.split()))


def _lacks_only_words(rows: Cells, width: int) -> bool:
    """Whether the short rows have all the numbers of the full ones, in the same places, and stop after the last."""
    shapes = {(len(cells) == width, *map(is_numeric, cells)) for cells in rows if len(cells) <= width}
    full = {shape[1:] for shape in shapes if shape[0]}
    if len(full) != 1 or max(map(len, rows)) > width:
        return False
    (whole,) = full
    return all(s[0] or (s[-1] and s[1:] == whole[: len(s) - 1] and not any(whole[len(s) - 1 :])) for s in shapes)


def _readings(top: str, lines: Sequence[str], knows: Callable[[str], bool]) -> Iterator[Reading]:
    """Those in which every row fits the header. Where wide gaps part the columns, single spaces do not."""
    *cuts, phrases = headers(top, knows)
    words, wide = ([_cut(pattern, line) for line in lines] for pattern in (_WORD, _PHRASE))
    if len(phrases) > 1 and all(len(cells) == len(phrases) for cells in wide):
        yield phrases, wide
        if not any(_several_numbers(cell) for cells in wide for cell in cells):
            return
    widths = set(map(len, words))
    for header in (phrases, *cuts):
        if widths == {len(header)}:
            yield header, words
            return
    if aligned := _aligned(top, lines):
        yield aligned
    elif _lacks_only_words(words, len(cuts[0])):
        yield cuts[0], words


def _misfit(header: list[str], lines: dict[int, str], source: object) -> InputError:
    widths = {at: len(_cut(_WORD, line)) for at, line in lines.items()}
    usual = Counter(widths.values()).most_common(1)[0][0]
    at = next((at for at, width in widths.items() if width != usual), next(iter(widths)))
    return refusal(
        "spaced_row_misfit",
        "{source}, line {line}: {count} cells under a header of {width} ({header:.200}). Where spaces part the "
        "columns, it is not clear which cell is whose. Separate them with commas, semicolons or tabs.",
        source=source,
        line=at + 1,
        count=widths[at],
        width=len(header),
        header=some(header, 12),
    )


def _is_separated(top: str, lines: Sequence[str]) -> bool:
    """Whether another sign parts the columns, so that the spaces are within headings."""
    bare, tabs = re.sub(r"[(\[][^()\[\]]*[)\]]", "", top), top.strip(" ").count("\t")
    if any(sign in bare and sign in lines[0] for sign in ";,|"):
        return True
    cells = [cell.strip() for cell in top.split("\t") if cell.strip()]
    return len(cells) > 1 and cells == _cut(_PHRASE, top) and all(line.count("\t") == tabs for line in lines)


def _retabbed(
    lines: list[str], at: int, is_header: Callable[[list[str]], bool], knows: Callable[[str], bool], source: object
) -> str | None:
    top = lines[at]
    if is_comment(top) and not top.lstrip().startswith("#  "):
        top = top.replace("#", " ", 1)
    body = {i: line for i, line in enumerate(lines[at + 1 :], at + 1) if line.strip() and not is_rule(line)}
    body = {i: line for i, line in body.items() if line.split() != top.split()}
    marked = {i: body.pop(i) for i in [i for i, line in body.items() if is_comment(line)]}
    if not body:
        widths = Counter(len(line.split()) for line in marked.values() if any(map(is_numeric, line.split())))
        body = {
            i: marked.pop(i) for i in [*marked] for width, _ in widths.most_common(1) if len(marked[i].split()) == width
        }
    likely = next(filter(is_header, headers(top.lstrip("# "), knows)))
    if not body:
        raise refusal("table_without_rows", "{path}: the table has a header and no rows.", path=source)
    if _is_separated(top, [*body.values()]):
        return None
    units = _cut(_WORD, body[first := next(iter(body))])
    if len(body) > 1 and len(units) < len(likely) and with_units(likely, units) and not _aligned(top, [*body.values()]):
        raise _misfit(likely, {first: body[first]}, source)
    readings = list(_readings(top, [*body.values()], knows))
    if not readings and is_comment(top := lines[at]):  # the # may head a column
        readings = list(_readings(top, [*body.values()], knows))
    if not readings:
        if not any(map(is_numeric, units)) and not all(map(knows, likely)):
            return None  # a title
        raise _misfit(likely, body, source)
    if not (found := next((reading for reading in readings if is_header(reading[0])), None)):
        return None
    header, rows = found
    cells = {at: header} | dict(zip(body, rows, strict=True))
    for i, line in marked.items():  # whether these are data is decided as in any other table
        line = re.sub(r"^\s*#+\s*", "#", line)
        cuts = (_cut(pattern, line) for pattern in (_WORD, _PHRASE))
        cells[i] = next((cut for cut in cuts if len(cut) == len(header)), [" ".join(line.split())])
    padded = {i: row + [""] * (len(header) - len(row)) * (i not in marked) for i, row in cells.items()}
    return "\n".join("\t".join(padded.get(i, ())) if i >= at else line for i, line in enumerate(lines))


def with_tabs(
    text: str,
    is_header: Callable[[list[str]], bool],
    source: object,
    knows: Callable[[str], bool] = lambda _: False,
    within: int = 100,
) -> tuple[str, int] | None:
    """A table whose columns are parted by spaces, written again with tabs and without quotes, and its header's line.

    Every line keeps its number. None if no header is `within` the first lines that hold something. Rows that do not
    fit the header are refused. `knows` tells a heading of several words, for lines whose gaps are all alike.
    """
    lines, fault = text.split("\n"), None
    tops = islice((at for at, line in enumerate(lines) if line.strip()), within)
    # A title may happen to hold the headings' words, and a comment is a header only if nothing else is.
    for at in sorted(tops, key=lambda at: (is_comment(lines[at]), -at if is_comment(lines[at]) else at)):
        if len(lines[at]) < 100 * _WIDEST and any(map(is_header, headers(lines[at].lstrip("# "), knows))):
            try:
                if tabbed := _retabbed(lines, at, is_header, knows, source):
                    return tabbed, at + 1
            except InputError as error:
                fault = fault if is_comment(lines[at]) else fault or error
    if fault:
        raise fault
    return None
