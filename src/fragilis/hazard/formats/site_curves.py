"""Hazard curves with a row for each site and a column for each level."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from fragilis.core.arrays import Floats
from fragilis.core.errors import refusal, some
from fragilis.core.messages import caution
from fragilis.files.tables import Table
from fragilis.files.tables.numerals import is_numeric
from fragilis.files.tables.quantities import Quantity
from fragilis.files.text import fold
from fragilis.hazard.formats.given import Given, Wanted
from fragilis.hazard.formats.sites import Sites
from fragilis.motions.intensity.demands import factor, units_in
from fragilis.motions.intensity.measures import Measure

PLACE = ("lon", "lat")
_OF_A_SITE = re.compile("depth|vs|z[12]|id$|site|elev|rlz")
IMT = re.compile(r"""(?<!\w)imt\s*=[\s'"]*(\w+(?:\([^()]*\))?(?:[ _]\w[\w ]*(?=['"]))?)""", re.IGNORECASE)
"""Finds the measure, and any component after it, in a comment."""


@dataclass(frozen=True)
class SiteCurves:
    """Every site of a file. `hazard.curves.checked(curves.given(i))` is one site's `Hazard`."""

    sites: Sites
    measure: Measure | None
    years: float | None  # that the file's probabilities are for, if it gives those
    levels: Floats
    rates: Floats  # [site, level]
    lines: list[int]
    notes: tuple[str, ...] = ()

    @property
    def probabilities(self) -> Floats:
        """Within `years`, or else within one."""
        return -np.expm1(-self.rates * (self.years or 1.0))

    def given(self, i: int) -> Given:
        path = self.sites.path
        places = [f"{path}, line {self.lines[i]}, level {level:g}" for level in self.levels]
        site = self.sites.label(i)
        return Given(path, self.levels, self.rates[i], places, self.measure, self.years, site, modelled=True)

    def chosen(self, wanted: Wanted) -> Given:
        if self.measure and wanted.measure and not self.measure.same_as(wanted.measure):
            raise wanted.mismatch(self.sites.path, [self.measure])
        i, notes = self.sites.choose(wanted.site)
        return replace(self.given(i), notes=(*self.notes, *notes))


def above(table: Table) -> str:
    """The header, and the titles and comments over it."""
    return "\n".join(table.text.split("\n", table.rows[0][0])[: table.rows[0][0] - 1])


def unread(table: Table, levels: Collection[int]) -> tuple[str, ...]:
    """A warning of the columns of numbers that are neither levels nor a site's usual properties."""
    first, read = table.rows[0][1], {*levels, *table.columns.values()}
    others = [
        f"'{cell:.40}'"
        for i, (cell, below) in enumerate(zip(table.header, first, strict=False))
        if i and i not in read and is_numeric(below) and not _OF_A_SITE.search(fold(cell))
    ]
    if not others:
        return ()
    return (
        caution(
            "hazard_columns_unread",
            "{file}: these columns name no level, and are not read: {columns}.",
            file=table.path.name,
            columns=some(others),
        ),
    )


def level_scale(table: Table, unit: str, ours: str) -> float:
    """The factor on a level that is headed with `unit`. If that is empty, the title may not speak of another."""
    if not unit and (other := next((x for x in units_in(above(table)) if factor(x, ours) not in (None, 1)), None)):
        raise refusal(
            "level_unit_missing",
            "{path}: the file speaks of {mentioned}, and a level names no unit. Give the levels in {unit}, or "
            "write the unit after each, as in 0.5 ({mentioned}).",
            path=table.path,
            mentioned=other,
            unit=ours,
        )
    if (scale := factor(unit, ours) if unit else 1.0) is None:
        raise refusal(
            "level_unit_unsuited",
            "{path}: a level is said to be in '{given}'. Give the levels in {unit}.",
            path=table.path,
            given=unit,
            unit=ours,
        )
    return scale


def cells_of(table: Table, columns: Sequence[int], quantity: Quantity) -> Floats:
    """`[row, column]`, of the columns at these places."""
    if len({table.header[i] for i in columns}) < len(columns):
        raise refusal(
            "level_heading_repeated",
            "{path}: a level stands twice in the header. Give each level once.",
            path=table.path,
        )
    if table.separator == ",":  # as a program wrote it, and perhaps with millions of cells
        with suppress(ValueError, IndexError):
            values = np.array([[cells[i] for i in columns] for _, cells in table.rows], dtype=float)
            if np.isfinite(values).all():
                return values
    named = {table.header[i]: i for i in columns}
    numeric = replace(table, columns=named | {name: table.columns[name] for name in PLACE if name in table.columns})
    return np.column_stack([numeric.values(name, quantity) for name in named])
