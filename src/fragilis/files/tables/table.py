"""A table that has been found: its columns as text, or as numbers of a stated quantity."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fragilis.core.errors import InputError, refusal
from fragilis.core.messages import message
from fragilis.core.units import UNIT_IN_TEXT
from fragilis.files.tables.numerals import decimal_mark, number, own_mark
from fragilis.files.tables.places import in_column, on_line
from fragilis.files.tables.quantities import ACCELERATION, RATIO, Quantity, spelt
from fragilis.files.tables.rows import Row
from fragilis.files.text import fold, unaccented

_GREATEST = 1e50  # beyond it lie the numbers of a solver that has diverged, whose powers overflow
_WITH_UNIT = re.compile(r"([%‰]?) ?([-+]?[\d.,]*\d(?:[eE][-+]?\d+)?) ?([^\d\s.,].{0,15})?")


def _number_and_unit(cell: str) -> tuple[str, str]:
    """`0.3 g`, `5%` and, as Turkish has it, `%5`."""
    match = _WITH_UNIT.fullmatch(cell) if len(cell) < 50 else None
    return (match[2], match[1] + (match[3] or "")) if match else (cell, "")


def _factor_of_cell(unit: str, headed: str, quantity: Quantity) -> float | None:
    """For a cell that has a unit of its own, or None if that is unknown or at odds with the heading's."""
    scale = quantity.factor(headed)
    if unit in ("%", "‰"):  # 5% is 5 under (%g) or (% per year), and otherwise 0.05
        return scale if spelt(headed).startswith(unit) else RATIO.factor(unit) if scale == 1 else None
    return factor if (factor := quantity.factors.get(spelt(unit))) == scale or not headed else None


@dataclass(frozen=True)
class Table:
    path: Path
    columns: dict[str, int]  # those of the wanted names that are present
    units: dict[str, str]  # as the header gives them, or empty
    rows: list[Row]
    separator: str
    text: str
    header: Sequence[str]
    points_may_group: bool
    warnings: tuple[str, ...] = ()  # of rows that are left out; whoever reads the table must pass them on

    def place(self, row: int) -> str:
        return on_line(self.path, self.rows[row][0])

    def texts(self, name: str) -> list[str]:
        column = self.columns[name]
        return [cells[column] if column < len(cells) else "" for _, cells in self.rows]

    def accelerations(self, name: str) -> NDArray[np.float64]:
        """A column in g, which is its unit unless its heading or its cells give another."""
        stated = self.units.get(name) or all(_number_and_unit(cell)[1] for cell in self.texts(name))
        if not stated and (other := self._other_unit):
            raise refusal(
                "column_names_no_unit",
                "{path}: the file speaks of {unit}, and its column {name} names no unit. Head it '{name} "
                "({unit})' or '{name} (g)'.",
                path=self.path,
                unit=other,
                name=name,
            )
        return self.values(name, ACCELERATION)

    @cached_property
    def _other_unit(self) -> str:
        """The first unit of acceleration but g that stands anywhere in the file."""
        words = self.text.lower() if self.text.isascii() else unaccented(self.text)
        return next((found[0] for found in re.finditer(UNIT_IN_TEXT, words) if found[0] != "g"), "")

    @cached_property
    def _mark(self) -> str:
        cells = (_number_and_unit(cell)[0] for name in self.columns for cell in self.texts(name))
        return decimal_mark(cells, self.points_may_group, self.path)

    def values(self, name: str, quantity: Quantity, words: Mapping[str, float] | None = None) -> NDArray[np.float64]:
        """A column in the quantity's own unit, from that of its heading or of each cell. An unknown unit is refused.

        `words` gives the values of cells that are not numbers, in lower case and without accents.
        """
        cells, headed, found = self.texts(name), self.units.get(name, ""), {}
        scale, distinct = quantity.scale(headed, in_column(self.path, name)), dict.fromkeys(cells)
        mark = own_mark(distinct) or self._mark
        for cell in distinct:
            factor: float | None = scale
            if (value := number(cell, mark)) is None:
                digits, unit = _number_and_unit(cell)
                value, factor = number(digits, mark), _factor_of_cell(unit, headed, quantity)
            if value is not None and factor is not None:
                found[cell] = self._sized(value, name, cell) * factor
            elif (meant := (words or {}).get(unaccented(cell))) is not None:
                found[cell] = meant
            else:
                raise self._no_number(name, cell, mark)
        return np.array([found[cell] for cell in cells])

    def _sized(self, value: float, name: str, cell: str) -> float:
        if abs(value) > _GREATEST:
            place = in_column(self.place(self.texts(name).index(cell)), name)
            raise refusal(
                "number_too_large",
                "{place}: {value:g} is too large to be meant. Correct it, or delete the row.",
                place=place,
                value=value,
            )
        return value

    def _no_number(self, name: str, cell: str, mark: str) -> InputError:
        row = self.texts(name).index(cell)
        place, advice = in_column(self.place(row), name), advice_on_units(row, self.rows[row][1])
        if not cell:
            return refusal(
                "table_cell_empty",
                "{place}: the cell is empty. Write one such as 0{mark}25.{advice}",
                place=place,
                mark=mark,
                advice=advice,
            )
        return refusal(
            "table_cell_not_number",
            "{place}: '{cell:.60}' is not a number. Write one such as 0{mark}25.{advice}",
            place=place,
            cell=cell,
            mark=mark,
            advice=advice,
        )


def advice_on_units(row: int, cells: Iterable[object]) -> str:
    """For a first row without a number, which may be the header's second line: a sentence, after a space."""
    if row or any(re.match(r"[-+.,%]*\d(?!/)", str(cell)) for cell in cells):
        return ""
    return message(
        "hint_row_of_units", " If this row gives units, put them in the headings, in brackets, and delete it."
    )


def check_no_summary(table: Table, labels: Collection[str], last: int = 1) -> None:
    """Refuse a spreadsheet's sums or means among the `last` rows. A label that recurs is a name."""
    for row in range(max(len(table.rows) - last, 1), len(table.rows)):
        column, label = next((i, cell) for i, cell in enumerate(table.rows[row][1]) if cell)
        if fold(label) in labels and sum(cells[column : column + 1] == [label] for _, cells in table.rows) == 1:
            raise refusal(
                "row_of_totals",
                "{place}: the row '{label}' seems to sum up the others. Delete it, or name it otherwise.",
                place=table.place(row),
                label=label,
            )
