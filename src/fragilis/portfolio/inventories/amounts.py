"""An inventory's counts, costs and people, each for the whole of its row and in no multiple of its unit."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl

from fragilis.core.arrays import Floats
from fragilis.core.errors import refusal
from fragilis.core.messages import assumption, decisive
from fragilis.files.tables import number
from fragilis.portfolio.inventories.column_units import Unit, one_currency, parse_unit
from fragilis.portfolio.inventories.headings import COSTS, PEOPLE, Heading, kind_of, whole_named
from fragilis.portfolio.sheets.sheet import DOUBTFUL, Sheet, in_column

AMOUNTS = (*COSTS, *PEOPLE)
_MAY_BE_PER = {"number": (), "dwellings": ("number",), "area": ("number", "dwellings")}
_EXAMPLES = {
    "cost": "'structural (TL)', 'structural (thousand USD)', 'structural (TL/m2)', 'contents (% of structural)'",
    "people": "'occupants', 'occupants (per building)', 'night (% of residents)'",
    "number": "'number', 'number (thousands)'",
    "dwellings": "'dwellings', 'dwellings per building'",
    "area": "'area (m2)', 'area (ft2)', 'area (m2 per building)'",
}
_CURRENCY = {"currency": ("para_birimi", "döviz", "döviz_cinsi", "cost_unit", "ccy")}
_BESIDE = r"^([^0-9]*?)\s*([0-9](?:[0-9.,'’ \u202f]*[0-9])?)\s*([^0-9.,].*)?$"
_MOST_UNITS = 50  # in the cells of one column


@dataclass(frozen=True)
class _Column:
    """The numbers of a column without the units that stood beside them."""

    heading: Heading
    cells: pl.Series
    scale: Floats | float
    mark: str = ""  # where a currency settles it


def _fits(name: str, unit: Unit) -> bool:
    kind = kind_of(name)
    return not (
        (unit.per and unit.per not in _MAY_BE_PER.get(name, (unit.per,)))
        or (unit.currency and kind != "cost")
        or (unit.square and name != "area" and unit.per != "area")
        or (unit.period and name != "business_interruption")
        or (unit.percent_of and (name not in AMOUNTS or unit.per or unit.scale))
    )


def _check_unit(sheet: Sheet, heading: Heading) -> None:
    if heading.unknown or not _fits(heading.name, heading.unit):
        raise refusal(
            "unknown_amount_unit",
            "{path}, column {column}: this unit is not known for {amount}, or has several meanings. Head the column "
            "like one of these: {examples}.",
            path=sheet.path,
            column=heading.cell,
            amount=heading.name,
            examples=_EXAMPLES[kind_of(heading.name)],
        )


def _unit_beside(words: str, name: str) -> Unit | None:
    unit, rest = parse_unit(words)
    counted = kind_of(name) != "cost" and set(rest) <= {"adet", "bina", "buildings", "kisi", "people", "persons"}
    return unit if (counted or not rest) and not unit.prices and not set(words) & set("-(#") else None


def _column(sheet: Sheet, heading: Heading) -> _Column:
    """`₺800.000,00`, `1,2 milyon TL` and `120 m²` lose their units, which must agree with the heading's."""
    _check_unit(sheet, heading)
    cells, unit = sheet.frame[heading.cell], heading.unit
    if cells.dtype != pl.String or not cells.str.contains(r"[^-+0-9.,eE ]").any():
        return _Column(heading, cells, unit.scale or 1.0)
    before, digits, after = cells.str.extract_groups(_BESIDE).struct.unnest()
    words = (before + " " + after.fill_null("")).str.strip_chars()
    scales, mark = {}, ""
    for written in words.drop_nulls().unique(maintain_order=True).head(_MOST_UNITS):
        if not written or not (own := _unit_beside(written, heading.name)):
            continue
        place = in_column(sheet.place((words == written).arg_true()[0]), heading.cell)
        one_currency([unit, own], place)
        own = replace(own, percent_of=own.percent_of and (unit.percent_of or "?"))
        joined = unit.joined(replace(own, scale=0.0))
        # What some cells say of their basis cannot be taken to hold for the bare ones.
        mixed = (own.per, own.percent_of) != ("", "") and not heading.unit.per + heading.unit.percent_of
        mixed = mixed and words.drop_nulls().n_unique() > 1
        if not joined or mixed or not _fits(heading.name, joined) or (own.scale and unit.scale):
            raise refusal(
                "cell_unit_misfits",
                "{place}: its unit '{unit}' does not fit the column. Give one unit, in the heading.",
                place=place,
                unit=written,
            )
        unit, scales[written] = joined, own.scale or unit.scale or 1.0
        doubtful = digits.filter((words == written) & digits.str.contains(DOUBTFUL))
        if own == Unit(own.currency) != Unit() and not unit.scale and not unit.per and doubtful.len():
            mark = "," if "." in doubtful[0] else "."  # no sum of money has three decimals
    bare = digits.zip_with(words.is_in(list(scales)).fill_null(False), cells).alias(cells.name)
    scale = words.replace_strict(scales, default=unit.scale or 1.0, return_dtype=pl.Float64).to_numpy()
    return _Column(replace(heading, unit=unit), bare, scale, mark)


def _listed_units(sheet: Sheet) -> list[Unit]:
    """Those of a column that names each row's currency."""
    if not (column := sheet.columns(_CURRENCY).get("currency")):
        return []
    found = [(word, *parse_unit(word)) for word in sheet.texts(column).drop_nulls().unique(maintain_order=True)[:50]]
    units = [Unit(word) if rest else unit for word, unit, rest in found]
    one_currency(units, in_column(sheet.path, column))
    if len({replace(unit, currency="") for unit in units}) > 1:
        raise refusal(
            "row_units_differ",
            "{path}, column {column}: the rows' units differ. Give all costs in one unit.",
            path=sheet.path,
            column=column,
        )
    return units[:1]


def _check_title(sheet: Sheet, heading: Heading) -> None:
    for line in sheet.title.splitlines():
        unit, words = parse_unit(line)
        of_money = unit.currency or {"costs", "values", "tutarlar", "bedeller", "degerler"} & set(words)
        if of_money and (unit.scale > 100 or unit.per) and not (heading.unit.scale or heading.unit.per):
            raise refusal(
                "unit_in_title_only",
                "{path}: the title '{title:.80}' gives a unit, and the column {column} does not. Reword the title, or "
                "head it like one of these: {examples}.",
                path=sheet.path,
                title=line.strip(",;# "),
                column=heading.cell,
                examples=_EXAMPLES["cost"],
            )


@dataclass
class Amounts:
    """Reads each of the `headings` when it is first needed, so that a column which nothing needs is never refused."""

    sheet: Sheet
    headings: Mapping[str, Heading]
    degrees: list[str]  # the columns of places
    declared: bool  # an exposure model says what the columns mean
    warnings: list[str] = field(default_factory=list)
    columns: dict[str, _Column] = field(default_factory=dict)  # those that have been read

    def _load(self, name: str) -> _Column:
        if name not in self.columns:
            heading = self.headings[name]
            if kind_of(name) == "cost" and not heading.unit.percent_of:
                for listed in _listed_units(self.sheet):
                    one_currency([heading.unit, listed], self.sheet.path)
                    joined = heading.unit.joined(listed)
                    heading = replace(
                        heading, unit=joined or listed, unknown=heading.unknown if joined else heading.cell
                    )
                _check_title(self.sheet, heading)
            self.columns[name] = _column(self.sheet, heading)
        return self.columns[name]

    def _numbers(self, name: str) -> Floats:
        column = self._load(name)
        cells = {c.heading.cell: c.cells for c in (*self.columns.values(), column)}  # two amounts may share a column
        bare = replace(self.sheet, frame=self.sheet.frame.with_columns(cells.values()))
        alike = [c.heading.cell for c in self.columns.values() if kind_of(c.heading.name) == kind_of(name)]
        cell, others = column.heading.cell, list(cells)
        own = bare.evident_mark([cell]) or column.mark
        if not (mark := own or bare.evident_mark(alike)):
            mark = bare.mark(others, self.degrees) if any(bare.marked([cell])) else "."
        if not own and any(bare.marked([cell])):
            self._check_thousands(column, mark)
        return bare.amounts(cell, mark, may_be_empty=name != "number") * column.scale

    def _check_thousands(self, column: _Column, mark: str) -> None:
        """For a column whose only marks could group thousands, and which the rest of the file has read as decimals."""
        heading, cells = column.heading, column.cells
        if not self.sheet.separator or self.declared or heading.unit.percent_of or np.any(column.scale != 1):
            return
        doubtful = cells.filter(cells.str.contains(DOUBTFUL) & cells.str.contains(mark, literal=True))
        padded = doubtful.filter(doubtful.str.ends_with("0"))
        if padded.len() and cells.str.contains("^[0-9]+$").any():  # no program writes 1.400 for 1.4, beside 5 for 5
            raise refusal(
                "amount_mark_ambiguous",
                "{path}, column {column}: in '{cell}' the mark could be a decimal or a thousands mark. Save the "
                "numbers without thousands marks, or with another count of decimals.",
                path=self.sheet.path,
                column=heading.cell,
                cell=padded[0],
            )
        if doubtful.len() and heading.name in COSTS:  # no building is worth 800
            self.warnings.append(
                decisive(
                    "cost_marks",
                    "In the column {column}, {cell} is read as {number:g}. If its mark groups thousands, remove it.",
                    column=heading.cell,
                    cell=doubtful[0],
                    number=number(doubtful[0], mark) or 0,
                )
            )

    def _needed(self, name: str, by: Heading) -> Floats:
        if name != "number" and name not in self.headings:
            if self.declared:
                raise refusal(
                    "declared_cost_needs_column",
                    "{path}: the exposure model's cost '{cost}' needs {column}. Add it.",
                    path=self.sheet.path,
                    cost=by.name,
                    column=name,
                )
            raise refusal(
                "rate_needs_column",
                "{path}, column {column}: these values need the {needed} of each row, and no column gives it. Add one "
                "headed '{needed}', or give the values of whole rows.",
                path=self.sheet.path,
                column=by.cell,
                needed=name,
            )
        return self.whole(name)

    def _area_under(self, heading: Heading) -> Floats:
        """In the unit of area that the heading's values are for."""
        area, given = self._needed("area", heading), self.columns["area"].heading
        ours, theirs = heading.unit.square, given.unit.square
        if self.declared:
            return area * (theirs / ours if ours and theirs else 1.0)
        if not (ours and theirs) and (ours or theirs or 1.0) != 1.0:
            raise refusal(
                "area_unit_named_once",
                "{path}: only one of the columns {column} and {area_column} names its unit of area. Name it in both, "
                "as m2 or ft2.",
                path=self.sheet.path,
                column=heading.cell,
                area_column=given.cell,
            )
        if not theirs:
            self.warnings.append(
                assumption("area_unit", "The column {column} is taken to be in m².", column=given.cell)
            )
        if not given.unit.per and not given.totalled and (self.whole("number") > 1).any():
            self.warnings.append(
                decisive(
                    "area_of_row",
                    "The column {column} is taken as the area of all of a row's buildings together. If it is each "
                    "one's, head it 'area per building'.",
                    column=given.cell,
                )
            )
        return area * (theirs or 1.0) / (ours or 1.0)

    def _share(self, heading: Heading) -> Floats:
        name = whole_named(heading.unit.percent_of)
        whole = self.headings.get(name or "")
        if not whole or whole.unit.percent_of or kind_of(whole.name) != kind_of(heading.name):
            raise refusal(
                "percentage_of_unknown",
                "{path}, column {column}: these are percentages, and it is not clear of which column. Head it like "
                "one of these: {examples}.",
                path=self.sheet.path,
                column=heading.cell,
                examples=_EXAMPLES[kind_of(heading.name)],
            )
        return self.whole(whole.name) / 100

    def whole(self, name: str) -> Floats:
        """NaN where a cell is empty. An area stays in its own unit."""
        if name not in self.headings:
            return np.ones(self.sheet.frame.height)
        values, heading = self._numbers(name), self.columns[name].heading
        if heading.unit.percent_of:
            return values * self._share(heading)
        if heading.unit.per == "area":
            return values * self._area_under(heading)
        return values * self._needed(heading.unit.per, heading) if heading.unit.per else values

    def read(self) -> dict[str, Floats]:
        """The count, and those of `AMOUNTS` that the sheet has."""
        names = [name for name in ("number", *AMOUNTS) if name in self.headings]
        for name in names:
            self._load(name)
        return {name: self.whole(name) for name in dict.fromkeys(["number", *names])}

    @property
    def used(self) -> dict[str, Heading]:
        """With the units that their cells add."""
        return {name: column.heading for name, column in self.columns.items()}
