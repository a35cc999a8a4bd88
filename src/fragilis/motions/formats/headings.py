"""What the words above a plain table say, in English or Turkish."""

import re
from dataclasses import dataclass, replace

from fragilis.core.errors import refusal
from fragilis.core.units import UNIT_IN_TEXT, plain_unit, to_g
from fragilis.files.number_block import Block
from fragilis.files.tables import HEADER_WITHIN, heading, is_comment, number, split
from fragilis.files.tables.numerals import is_numeric
from fragilis.files.text import fold, unaccented
from fragilis.motions import direction
from fragilis.motions.formats.numbers import NUMBER, to_float
from fragilis.motions.formats.stated_units import PEAK, POWER_OF_TEN, in_symbols, stated_units, without_others

_LONGEST = 2000  # characters of a header that is parted by spaces
_ROLES = {
    "velocity": r"vel.*|hiz.*|v",
    "displacement": r"disp.*|deplasman.*|yerdegistirme.*|d",
    "time": r"time.*|zaman.*|sure.*|t|s|sn|secs?|seconds?|saniye",
    "index": r"no|n|i|index|sample|step|sira.*|adim",
    "acceleration": r".*acc.*|.*ivme.*|a|ag|a[xyz]",
}
_BY_UNIT = {"velocity": r"[cm]?m/s|in/s", "displacement": r"[cm]?m|in", "time": r"m?s"}
_GAP = r'(?:\s*[\t;|]\s*|,\s*(?![^(\[]*[)\]])|\s{2,}|"\s+")(?![\s(\[])'  # but not that before a unit
_STEP = (
    r"(?:\bdt|δt|delta ?t|time ?(?:step|increment|interval)|sampling (?:interval|period)|zaman (?:adimi|araligi)"
    rf"|ornekleme araligi)\W*?(?:[(\[](\w+)[)\]]\W*?)?({NUMBER}) *(?:(ms)(?:ec\w*)?\b)?"
)
_RATE = rf"(?:sampl(?:ing|e) (?:rate|freq\w*)|\bfs(?= ?= ?[\d.]+ ?hz)|ornekleme (?:frekansi|hizi))(?:\W|hz)*?({NUMBER})"
_FORMER = r"\b(?:original|orig|old|raw|orijinal|from)\W*$"
_COUNT = r"(?:\bnpts|\bndata|number of (?:data|points|samples)|veri sayisi)\W*?(\d{1,12})\b"


@dataclass(frozen=True)
class Column:
    title: str = ""
    role: str = ""  # a key of `_ROLES`, or empty
    unit: str = ""

    @property
    def orientation(self) -> str:
        return direction.in_heading(re.sub(rf"(?<!\bk-){UNIT_IN_TEXT}", " ", self.title))


def _is_unit(text: str) -> bool:
    return bool(to_g(text) or re.fullmatch("|".join(_BY_UNIT.values()), plain_unit(text)))


def _role(name: str) -> str:
    return next((role for role, words in _ROLES.items() if re.fullmatch(words, name)), "")


def _only_describes(bracket: str) -> bool:
    """Whether brackets hold a direction, or a unit among harmless words, as `(UD)` and `(in g's)` do."""
    harmless = rf"in|units?|of|fraction|as|a|birim\w*|cinsinden|component|{direction.VERTICAL}|{direction.HORIZONTAL}"
    rest = direction.words(re.sub(rf"(?<!\bk-){UNIT_IN_TEXT}", " ", in_symbols(bracket), count=1))
    return all(re.fullmatch(harmless, word) for word in rest)


def _is_bare_unit(word: str) -> bool:
    return word != "in" and _is_unit(word.strip("()[] -"))


def _begins_a_heading(word: str, before: list[str]) -> bool:
    """A heading ends with its unit, or where the next quantity is named."""
    if word[0] in "([" or word == "in":
        return False
    if len(before) > 1 and _is_bare_unit(before[-1]):
        return True
    if _is_bare_unit(word):
        return False
    quantities = [len(each) > 1 and _role(fold(each)) for each in (word, *before)]
    clock = _role(fold(before[0])) in ("time", "index") and fold(word) not in ("history", "series", "step", "no")
    return clock or bool(quantities[0] and any(quantities[1:]))


def _spaced_cells(line: str) -> list[str]:
    """Headings that may have several words each, or a row of units."""
    words = re.findall(r"[(\[][^)\]]*[)\]]|[^\s(\[]+", in_symbols(line.lstrip("#% ").replace('"', " ")))
    if all(map(_is_bare_unit, words)):
        return words
    cells = [words[:1]]
    for word in words[1:]:
        if _begins_a_heading(word, cells[-1]):
            cells.append([])
        cells[-1].append(word)
    return [" ".join(cell) for cell in cells]


def _cells(block: Block, line: str, count: int) -> list[str]:
    """A line's `count` headings if it has so many, however they are parted. Otherwise its cells as they come."""
    own, line = block.cells(line), line[:_LONGEST]
    if count == 1:
        return own
    if block.separator != " " and len(own) > 1:  # the last columns may have headings and no values
        return own[:count] if all(_column(cell, "").role for cell in own[:count]) else own
    own = replace(block, separator=" ").cells(line)
    wide = re.split(_GAP, line.lstrip("#% ").strip('" \t'))
    spaced = _spaced_cells(line)
    if fitting := next((cells for cells in (spaced, wide) if len(cells) == count), None):
        return fitting
    if len(spaced) > 1 and all(_column(cell, "").unit for cell in spaced):
        if len(spaced) > count and not all(map(_is_bare_unit, spaced)):
            raise refusal(
                "record_headings_outnumber",
                "the header names {headings} columns, and the rows have {columns}. Head each column once.",
                headings=len(spaced),
                columns=count,
            )
        return spaced  # word by word, they could happen to be as many as the columns
    return own


def _column(cell: str, below: str) -> Column:
    """A column from its name, and from the cell below it where that is a row of units."""
    name, unit = heading(cell.replace("（", "(").replace("）", ")"))
    title = in_symbols(cell.replace("_", " "))
    spelt = re.search(UNIT_IN_TEXT, without_others(title))
    if unit and not _is_unit(unit) and _only_describes(unit):
        unit = ""
    last = title.rpartition(" ")[2]  # in a title, it may be a station's depth or a direction
    trailing = " " in title and _is_bare_unit(last) and ("/" in last or _role(fold(title.split()[0])) in _BY_UNIT)
    unit = unit or (spelt[1] if spelt else last if trailing or title.endswith(" ms") else "")
    if below and _is_unit(unit) and (to_g(unit) or plain_unit(unit)) != (to_g(below) or plain_unit(below)):
        raise refusal(
            "record_column_two_units",
            "the column '{column}' has {unit} under its heading. Keep the right unit.",
            column=cell,
            unit=below,
        )
    unit = below or unit
    role = _role(name)
    if to_g(unit):
        role = "acceleration"
    elif role in ("", "acceleration"):
        role = next((role for role, units in _BY_UNIT.items() if re.fullmatch(units, plain_unit(unit))), role)
    return Column(title, role, unit)


def without_text_columns(lines: list[str]) -> tuple[list[str], list[str]]:
    """The lines of a table of time and acceleration without its columns of notes, and those columns' headings."""
    for top, line in enumerate(lines[:HEADER_WITHIN]):
        separator = next((mark for mark in ";\t|," if mark in line), "")
        names = next(split(line[:_LONGEST], separator, ""), (0, []))[1] if separator else []
        found = [_column(name, "") for name in names]
        if not any(column.role == "time" for column in found) or not any(to_g(column.unit) for column in found):
            continue
        others = [i for i, column in enumerate(found) if not column.role and not column.unit]
        rows = [next(split(row, separator, ""), (0, []))[1] for row in lines[top:]] if others else []
        cells = {i: {row[i] for row in rows[1:] if row[i:] and row[i]} for i in others}
        texts = [i for i, column in cells.items() if column and not any(map(is_numeric, column))]
        if texts:
            kept = (separator.join(_quoted(c, separator) for i, c in enumerate(row) if i not in texts) for row in rows)
            return [*lines[:top], *kept], [names[i] for i in texts]
        break
    return lines, []


def _quoted(cell: str, separator: str) -> str:
    return f'"{cell}"' if separator in cell else cell


def is_spectral(preamble: list[str]) -> bool:
    """Whether the first column is headed as periods or frequencies."""
    last = next((unaccented(line) for line in reversed(preamble) if fold(line)), "")
    return bool(
        re.match(r"\W*(per\b|period|periyo|freq|frekans)[^=:]*$", last) or re.match(r"\W*t\b.*\bp?sae?\b", last)
    )


def ends_in_a_bad_row(block: Block) -> bool:
    """Whether the last line above the numbers is no heading, but their first row with a bad cell in it."""
    line = block.preamble[-1] if block.preamble else ""
    cells = [] if is_comment(line) else block.cells(line)
    if len(cells) != block.widths[0] or re.search(f"[=:]|{_STEP}|{_RATE}|{_COUNT}|{PEAK}", unaccented(line)):
        return False
    numbers = [(cell, value) for cell in cells if (value := number(cell, block.mark)) is not None]
    # A title may hold a year or a station's code, but hardly a zero or a decimal.
    return line.startswith("#") or any(value == 0 or block.mark in cell for cell, value in numbers)


def columns(block: Block, count: int) -> list[Column]:
    """The table's `count` columns, nameless unless the last line above the numbers has as many cells."""
    lines = [line for line in block.preamble[-6:] if fold(line)]
    if lines and re.search(rf"[=:]|\b\d+[.,]\d|{PEAK}", unaccented(lines[-1])):
        lines = []  # a statement, such as "PGA = 0.3 g"
    rows = [cells for line in lines if (cells := _cells(block, line, count))]
    if count == 1:
        rows = [[" ".join(cells)] for cells in rows]
    if not rows or len(rows[-1]) != count:
        return [Column()] * count
    bare = [in_symbols(cell.strip("()[] -")) for cell in rows[-1]]
    if all(map(_is_unit, filter(None, bare))):
        names = rows[-2] if len(rows) > 1 and len(rows[-2]) == count else [""] * count
        return [_column(name, unit) for name, unit in zip(names, bare, strict=True)]
    return [_column(cell, "") for cell in rows[-1]]


@dataclass(frozen=True)
class Statements:
    """What free text above the table states."""

    units: frozenset[str]
    dt: float | None
    count: int | None
    other_data: str  # a quantity that is named where acceleration is not
    power_of_ten: str  # the words, if the values are said to be multiplied by one
    factor: float | None


def _current(pattern: str, text: str) -> re.Match[str] | None:
    """The first statement, but not one of what the record was before it was resampled, if there is another."""
    found = list(re.finditer(pattern, text))
    now = (one for one in found if not re.search(_FORMER, text[max(one.start() - 20, 0) : one.start()]))
    return next(now, found[0] if found else None)


def statements(block: Block) -> Statements:
    text = unaccented("\n".join(line[:300] for line in block.preamble))
    step, rate, count = (_current(pattern, text) for pattern in (_STEP, _RATE, _COUNT))
    dt = None
    if step and not text.startswith("/", step.end(2)):
        dt = to_float(step[2]) * (1e-3 if "ms" in (step[1], step[3]) else 1.0)
    elif rate and re.match(r" *(s|sec|sn)\b", text[rate.end() :]):  # a step, called a rate
        dt = to_float(rate[1])
    elif rate and to_float(rate[1]) and text[rate.start() :].partition("\n")[0].count("hz") < 2:
        dt = (1e-3 if re.match(r" *khz", text[rate.end() :]) else 1) / to_float(rate[1])
    lines = [line for line in text.split("\n") if not re.search(PEAK, line)]
    other = None if re.search("acc|ivme", text) else re.search(r"velocity|displacement|\bhiz\b|deplasman", text)
    power = re.search(POWER_OF_TEN, "\n".join(line for line in lines if not re.search(_STEP, line)))
    factor = re.search(rf"(?:factor|multiplier|carpan\w*|olcek\w*)\W*?({NUMBER})", text)
    return Statements(
        units=stated_units(block.preamble),
        dt=dt,
        count=int(count[1]) if count else None,
        other_data=other[0] if other else "",
        power_of_ten=power[0] if power else "",
        factor=to_float(factor[1]) if factor else None,
    )
