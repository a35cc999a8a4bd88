"""Our own table: `class,imt,state,median,beta`, with a class's states in rising order."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from fragilis.errors import InputError, about
from fragilis.fragility.exchange.checks import check_curve, check_states, tidy
from fragilis.fragility.exchange.classes import Fragility, Lognormal, UnsuitedError
from fragilis.fragility.exchange.demands import factor, is_unit, parse_demand, unit_of
from fragilis.motions.components import Component, split_component
from fragilis.output import csv_text
from fragilis.tables import Table, advice_on_units, is_comment
from fragilis.text import fold, unaccented
from fragilis.units import UNIT_IN_TEXT

COLUMNS = ("class", "imt", "state", "median", "beta")
OPTIONAL = ("unit", "component")
_UNIT = re.compile(rf"{UNIT_IN_TEXT}|(?<![a-z0-9/])(?:[cm]m|(?:[cm]?m|in|ft)/s|inch|ft)(?![a-z0-9/])")
_NAMED_UNIT = re.compile(r"(.+?)\s*[(\[]([^()\[\]]+)[)\]]")
_GUARDED = re.compile(r"'+\s*[=+\-@#]")  # an apostrophe keeps a name from being a formula or a comment


def _name(cell: str) -> str:
    return tidy(cell[1:] if _GUARDED.match(cell) else cell)


def guarded(name: str) -> str:
    """`csv_text` guards formulas. This guards comments, and names that look guarded already."""
    return f"'{name}" if name.startswith("#") or _GUARDED.match(name) else name


def commented_rows(table: Table) -> Iterator[str]:
    """A class named `#3` would otherwise vanish."""
    lines = [
        str(number)
        for number, line in enumerate(table.text.split("\n"), 1)
        if is_comment(line.lstrip('"')) and sum(bool(re.search(r"\d", x)) for x in line.split(table.separator)[1:]) > 1
    ]
    if lines:
        yield (
            f"{table.path.name}: rows that begin with # are comments, and are not read (line {', '.join(lines)}). "
            "If that is a class's name, begin it otherwise."
        )


def _units_elsewhere(table: Table) -> list[str]:
    """Those in titles, comments, headings and other columns. Not in names, since a class may be called MG."""
    lines, known = table.text.split("\n"), set(table.columns.values())
    for line, cells in table.rows:
        lines[line - 1] = " ".join(cell for i, cell in enumerate(cells) if i not in known)
    text = unaccented("\n".join(lines)).replace("inches", "inch")
    return sorted({found[0] for found in _UNIT.finditer(text)})


def _measure(
    table: Table, row: int, cells: dict[str, str], elsewhere: Sequence[str]
) -> tuple[str, Component | None, float]:
    """A row's measure, its component, and the factor on its median, from a unit in the row or in the heading."""
    named = _NAMED_UNIT.fullmatch(cells["imt"])
    text, beside = (named[1], named[2]) if named and is_unit(named[2]) else (cells["imt"], "")
    headed, component = split_component(table.units["median"])
    with about(f"{table.place(row)}, column imt"):
        imt, component = parse_demand(f"{text} {component or ''}".strip(), cells.get("component", ""))
    ours, stated = unit_of(imt), [unit for unit in (beside, cells.get("unit"), headed) if unit]
    if not stated and (other := next((x for x in elsewhere if factor(x, ours) not in (None, 1)), None)):
        raise InputError(
            f"{table.place(row)}: the file speaks of {other}, and the median names no unit. "
            f"Head its column 'median ({other})' or 'median ({ours})', or add a column unit."
        )
    factors = {factor(unit, ours) for unit in stated} or {1.0}
    if len(factors) > 1 or (found := factors.pop()) is None:
        right = f"Give one unit that suits {imt}, such as {ours}." if ours else "Name the imt."
        raise InputError(f"{table.place(row)}: the median is said to be in {' and in '.join(stated)}. {right}")
    return imt, component, found


def _numbers(table: Table, column: str) -> list[float]:
    """NaN where there is no number: that stops only the row's own class."""
    return list(table.numbers(column, {unaccented(cell): math.nan for cell in table.texts(column)}).tolist())


def _class(table: Table, name: str, numbers: Sequence[tuple[float, float]], elsewhere: Sequence[str]) -> Lognormal:
    """`table` holds this class's rows alone, and `numbers` their medians and βs."""
    states, medians, measures = [_name(cell) for cell in table.texts("state")], [], []
    for row, (median, beta) in enumerate(numbers):
        one = replace(table, rows=[table.rows[row]])
        for column in (column for column, value in (("median", median), ("beta", beta)) if math.isnan(value)):
            one.numbers(column)  # says what is wrong with the cell
        imt, component, scale = _measure(table, row, {key: one.texts(key)[0] for key in table.columns}, elsewhere)
        medians.append(scale * median)
        measures.append(f"{imt} {component or ''}".strip())
        check_curve(medians[-1], beta, table.place(row))
        check_states(states[: row + 1], table.place(row))
        if measures[-1] != measures[0]:
            raise InputError(
                f"{table.place(row)}: '{name}' is in '{measures[-1]}' here and in '{measures[0]}' above. "
                "Give a class one intensity measure."
            )
    betas = tuple(beta for _, beta in numbers)
    found = Lognormal(name=name, imt=imt, component=component, states=(*states,), medians=(*medians,), betas=betas)
    if i := found.out_of_order:
        raise InputError(
            f"{table.place(i)}: '{states[i]}' of '{name}' has a lower median than a state above it. "
            "List a class's states from the lightest to the worst."
        )
    return found


def read(table: Table) -> Fragility:
    # A class named 1,5 must not decide the decimal mark.
    numeric = replace(table, columns={name: table.columns[name] for name in ("median", "beta")})
    if fold(table.units["beta"]) not in ("", "ln", "β") or "%" in table.units["beta"]:
        raise InputError(f"{table.path}, column beta: the header says '{table.units['beta']}'. Give β as in 0.6.")
    numbers = list(zip(_numbers(numeric, "median"), _numbers(numeric, "beta"), strict=True))
    rows: dict[str, list[int]] = {}
    for row, name in enumerate(map(_name, table.texts("class"))):
        if not name:
            advice = advice_on_units(row, table.rows[row][1])
            raise InputError(
                f"{table.place(row)}, column class: the cell is empty. Name the class in every row.{advice}"
            )
        rows.setdefault(name, []).append(row)
    whole, elsewhere = Fragility({}, warnings=tuple(commented_rows(table))), _units_elsewhere(table)
    for name, mine in rows.items():
        with whole.apart(name):
            own = replace(table, rows=[table.rows[row] for row in mine])
            whole.classes[name] = _class(own, name, [numbers[row] for row in mine], elsewhere)
    return whole


def check(found: Lognormal) -> None:
    if found.out_of_order:
        raise UnsuitedError("its medians fall from one state to the next, and this table needs them to rise.")


def write(classes: Sequence[Lognormal]) -> str:
    stated = any(found.component for found in classes)
    rows = [
        [guarded(found.name), found.imt, guarded(state), median, beta, *[found.component] * stated]
        for found in classes
        for state, median, beta in zip(found.states, found.medians, found.betas, strict=True)
    ]
    return csv_text([*COLUMNS, *["component"] * stated], rows)
