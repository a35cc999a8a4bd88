"""A table that is a block of numbers, under any heading or none. It shares its rules with `tables`."""

import re
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from fragilis.core.errors import refusal
from fragilis.files.tables import decimal_mark, is_comment, number, split

_STARTS_WITHIN = 500  # lines
_WORD = r"[-+]?(?:[\d.,]*\d[.,]?(?:[ed][-+]?\d+)?|nan|inf)"
_DIVIDERS = re.compile(r"[\s;|\"']+|(?<=[\d.])(?=[-+])")


@dataclass(frozen=True)
class Block:
    preamble: list[str]  # the lines above the numbers
    separator: str
    mark: str  # of decimals
    indent: int  # empty columns on the left
    values: NDArray[np.float64]  # row by row, NaN and infinity included
    widths: NDArray[np.int64]  # of each row
    lines: NDArray[np.int64]  # each row's number in the file
    resolution: float  # the last decimal place that the first column is written to

    def cells(self, line: str) -> list[str]:
        """A line of the preamble, split as the numbers are."""
        line = line.lstrip("#% ")
        if self.separator == " ":  # a unit in brackets belongs to the word before it
            return re.findall(r"[^\s(\[]*\s?[(\[][^)\]]*[)\]]|\S+", line)
        return next(split(line, self.separator, ""), (0, []))[1][self.indent :]


def _is_numbers(line: str) -> bool:
    if not (words := [word for part in _DIVIDERS.split(line.lower()) for word in part.split(",") if word]):
        return False
    return all(len(word) < 50 and re.fullmatch(_WORD, word, re.ASCII) for word in words)


def _separator(body: str, source: object) -> str:
    for mark in ";\t|":
        if mark in body:
            return mark
    if "," not in body:
        return " "
    if "." in body or '"' in body or not re.search(r"\d,\d", body):
        return ","
    if re.search(r",[^\s,]*,", body):
        raise refusal(
            "commas_ambiguous",
            "{source}: commas seem to mark both decimals and columns. Separate columns by semicolons.",
            source=source,
        )
    return " "


def first_numbers(lines: list[str]) -> int | None:
    """The position of the first line that has numbers and nothing else."""
    return next((i for i, line in enumerate(islice(lines, _STARTS_WITHIN)) if _is_numbers(line)), None)


def read_block(lines: list[str], start: int, source: object) -> Block:
    """The numbers from the line at `start` to the end."""
    body = "\n".join("" if is_comment(line) else line.rstrip() for line in lines[start:])
    separator = _separator(body, source)
    if separator == "\t" and re.search(r"\d +[-+.\d]", body):
        separator, body = " ", body.replace("\t", " ")
    if separator == " ":
        body = re.sub(r"(?<=[\d.])(?=[-+])", " ", body)
    rows = list(split(body, separator, source))
    indent = min(next(i for i, cell in enumerate(cells) if cell) for _, cells in rows)
    cells = [cell for _, row in rows for cell in row[indent:]]
    widths = np.array([len(row) - indent for _, row in rows])
    numbers = np.array([start + line for line, _ in rows])
    mark = decimal_mark(cells, separator == ";", source)
    values = [_value(cell, mark) for cell in cells]
    if None in values:
        at = values.index(None)
        line = numbers[np.searchsorted(np.cumsum(widths), at, side="right")]
        if not cells[at]:
            raise refusal(
                "block_cell_empty",
                "{source}, line {line}: a cell is empty. Below its heading the table must hold numbers alone.",
                source=source,
                line=line,
            )
        raise refusal(
            "block_cell_not_number",
            "{source}, line {line}: '{cell:.30}' is not a number. Below its heading the table must hold numbers alone.",
            source=source,
            line=line,
            cell=cells[at],
        )
    places = max(_places(row[indent], mark) for _, row in rows[-100:])
    return Block(lines[:start], separator, mark, indent, np.array(values), widths, numbers, 10.0**-places)


def _value(cell: str, mark: str) -> float | None:
    if cell.lower().lstrip("+-") in ("nan", "inf", "infinity"):
        return float(cell.lower().lstrip("+-"))
    return number(cell, mark)


def _places(cell: str, mark: str) -> int:
    digits, _, exponent = cell.lower().replace("d", "e").partition("e")
    return max(0, len(digits.partition(mark)[2]) - int(exponent or 0))
