"""Our own table: `class,imt,state,median,beta`, with a class's states in rising order."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from fragilis.core.errors import InputError, about, refusal
from fragilis.core.messages import caution, joined, message
from fragilis.files.output import csv_text
from fragilis.files.tables import Table, advice_on_units
from fragilis.files.tables.headings import Claim, named, strongest
from fragilis.files.tables.quantities import NUMBER
from fragilis.files.text import fold, unaccented
from fragilis.fragility.exchange.checks import check_curve, check_states, tidy
from fragilis.fragility.exchange.classes import Fragility, Lognormal, UnsuitedError, gap_notes
from fragilis.fragility.gaps import Gap
from fragilis.motions.intensity.components import Component, parse_component, split_component
from fragilis.motions.intensity.demands import RESPONSES, factor, is_unit, parse_demand, unit_of, units_in

COLUMNS = ("class", "imt", "state", "median", "beta")
OPTIONAL = ("unit", "component")
_SYNONYMS = {
    "class": "buildingclass buildingtype taxonomy riskid typology sinif binasinifi",
    "imt": "intensitymeasure intensitymeasuretype siddetolcusu",
    "state": "damagestate limitstate ds ls hasardurumu sinirdurum sinirdurumu",
    "median": "theta θ medyan ortanca",
    "beta": "β dispersion logstd",
    "unit": "units birim",
}
_MORE_SCATTER = re.compile(r"(?=.*(beta|β|dispersion))(?=.*(tot|model|added|epistemic))")
_MEASURED = re.compile(r"(%?) ?([-+]?[\d.,]*\d(?:[eE][-+]?\d+)?) ?([^\d\s.,].{0,15})?")
_NAMED_UNIT = re.compile(r"(.+?)\s*[(\[]([^()\[\]]+)[)\]]")
_GUARDED = re.compile(r"'+\s*[=+\-@#]")  # an apostrophe keeps a name from being a formula or a comment


def _claim(cell: str) -> Claim:
    name, unit = named(cell, (*COLUMNS, *OPTIONAL))
    synonym = next((own for own, words in _SYNONYMS.items() if name in words.split()), None)
    return (1, synonym, unit) if synonym else (0, name, unit)


def naming(cells: list[str]) -> Iterator[tuple[str, str]]:
    """The usual other headings, such as `Damage state` and `Dispersion`, each of which yields to ours."""
    return strongest([*map(_claim, cells)])


def _unread_scatter(table: Table) -> Iterator[str]:
    for i, cell in enumerate(table.header):
        if i not in table.columns.values() and _MORE_SCATTER.match(fold(cell)):
            yield caution(
                "dispersion_column_unread",
                "{file}: the column '{heading}' is not read. The column beta must hold the whole dispersion.",
                file=table.path.name,
                heading=cell,
            )


def _name(cell: str) -> str:
    return tidy(cell[1:] if _GUARDED.match(cell) else cell)


def guarded(name: str) -> str:
    """`csv_text` guards formulas. This guards comments, and names that look guarded already."""
    return f"'{name}" if name.startswith("#") or _GUARDED.match(name) else name


def _units_elsewhere(table: Table) -> list[str]:
    """Those in titles, comments, headings and other columns. Not in names, since a class may be called MG."""
    lines, known = table.text.split("\n"), set(table.columns.values())
    for line, cells in table.rows:
        lines[line - 1] = " ".join(cell for i, cell in enumerate(cells) if i not in known)
    return units_in("\n".join(lines))


def _parted(cell: str) -> tuple[str, str]:
    """A median's number, and any unit in its cell."""
    found = _MEASURED.fullmatch(cell)
    return (found[2], unit) if found and is_unit(unit := found[1] + (found[3] or "")) else (cell, "")


def _measure(one: Table, elsewhere: Sequence[str]) -> tuple[str, Component | None, float]:
    """Of a table of one row: its measure, its component, and the factor on its median from its units."""
    cells = {name: one.texts(name)[0] for name in one.columns}
    with_unit = _NAMED_UNIT.fullmatch(cells["imt"])
    text, beside = (with_unit[1], with_unit[2]) if with_unit and is_unit(with_unit[2]) else (cells["imt"], "")
    headed, component = split_component(one.units["median"])
    with about(f"{one.place(0)}, column imt"):
        own = split_component(cells.get("component", ""))[1]
        imt, component = parse_demand(f"{text} {component or ''}".strip(), own or "")
    ours = unit_of(imt)
    stated = [unit for unit in (beside, cells.get("unit"), _parted(cells["median"])[1], headed) if unit]
    if not stated and (other := next((x for x in elsewhere if factor(x, ours) not in (None, 1)), None)):
        raise refusal(
            "median_unit_missing",
            "{place}: the file speaks of {mentioned}, and the median names no unit. Head its column 'median "
            "({mentioned})' or 'median ({unit})', or add a column unit.",
            place=one.place(0),
            mentioned=other,
            unit=ours,
        )
    factors = {factor(unit, ours) for unit in stated} or {1.0}
    if len(factors) > 1 or (found := factors.pop()) is None:
        right = (
            message("give_median_unit", "Give one unit that suits {imt}, such as {unit}.", imt=imt, unit=ours)
            if ours
            else message("name_the_imt", "Name the imt.")
        )
        raise refusal(
            "median_unit_unsuited",
            "{place}: the median is said to be in {units}. {advice}",
            place=one.place(0),
            units=", ".join(stated),
            advice=right,
        )
    return imt, component, found


def _numeric(table: Table) -> Table:
    """The medians without their units, and the βs. A class named 1,5 must not decide the decimal mark."""
    pairs = zip(table.rows, table.texts("median"), table.texts("beta"), strict=True)
    rows = [(line, [_parted(median)[0], beta]) for (line, _), median, beta in pairs]
    return replace(table, columns={"median": 0, "beta": 1}, units={}, rows=rows)


def _numbers(numeric: Table, column: str) -> list[float]:
    """NaN where there is no number: that stops only the row's own class."""
    return list(numeric.values(column, NUMBER, {unaccented(cell): math.nan for cell in numeric.texts(column)}).tolist())


def _other_components(table: Table, imt: str) -> Iterator[str]:
    """A column of that name may well hold parts of a building."""
    cells = table.texts("component") if "component" in table.columns and imt not in RESPONSES else []
    for cell in dict.fromkeys(cells):
        try:
            parse_component(cell)
        except InputError as error:
            yield caution(
                "component_column_unread", "the column component is passed over, since {reason}", reason=error.message
            )


def _class(table: Table, name: str, numbers: Sequence[tuple[float, float]], elsewhere: Sequence[str]) -> Lognormal:
    """`table` holds this class's rows alone, and `numbers` their medians and βs. A state with neither has no curve."""
    states, curves, lines = [_name(cell) for cell in table.texts("state")], {}, []
    first = _measure(replace(table, rows=table.rows[:1]), elsewhere)[:2]
    for row, (median, beta) in enumerate(numbers):
        one = replace(table, rows=[table.rows[row]])
        imt, component, scale = _measure(one, elsewhere)
        check_states(states[: row + 1], one.place(0))
        if (imt, component) != first:
            here, there = (f"{imt} {component or ''}".strip() for imt, component in ((imt, component), first))
            raise refusal(
                "class_measures_differ",
                "{place}: '{name}' is in '{measure}' here and in '{earlier}' above. Give a class one intensity "
                "measure.",
                place=one.place(0),
                name=name,
                measure=here,
                earlier=there,
            )
        if one.texts("median") == one.texts("beta") == [""]:
            continue
        for column in (column for column, value in (("median", median), ("beta", beta)) if math.isnan(value)):
            _numeric(one).values(column, NUMBER)  # says what is wrong with the cell
        check_curve(scale * median, beta, one.place(0))
        curves[states[row]] = scale * median, beta
        lines.append(one.place(0))
    if not curves:
        raise UnsuitedError(message("class_without_curves", "none of its states has a median and β."))
    medians, betas = zip(*curves.values(), strict=True)
    gaps = tuple(Gap(state, i) for i, state in enumerate(states) if state not in curves)
    found = Lognormal(
        name=name,
        imt=first[0],
        component=first[1],
        states=tuple(curves),
        medians=medians,
        betas=betas,
        gaps=gaps,
        undetermined=tuple(gap.name for gap in gaps),
        notes=(*gap_notes(states, curves, "table"), *_other_components(table, first[0])),
    )
    if i := found.out_of_order:
        raise refusal(
            "table_states_out_of_order",
            "{place}: '{state}' of '{name}' has a lower median than a state above it. List a class's states "
            "from the lightest to the worst.",
            place=lines[i],
            state=found.states[i],
            name=name,
        )
    return found


def read(table: Table) -> Fragility:
    if fold(table.units["beta"]) not in ("", "ln", "β") or re.search("[%‰]", table.units["beta"]):
        raise refusal(
            "beta_has_unit",
            "{path}, column beta: the header says '{unit}'. Give β as in 0.6.",
            path=table.path,
            unit=table.units["beta"],
        )
    numeric, rows = _numeric(table), dict[str, list[int]]()
    numbers = list(zip(_numbers(numeric, "median"), _numbers(numeric, "beta"), strict=True))
    for row, name in enumerate(map(_name, table.texts("class"))):
        if not name:
            advice = joined(
                [message("name_every_class", "Name the class in every row."), advice_on_units(row, table.rows[row][1])],
                "",
            )
            raise refusal(
                "curve_class_empty",
                "{place}, column class: the cell is empty. {advice}",
                place=table.place(row),
                advice=advice,
            )
        rows.setdefault(name, []).append(row)
    whole, elsewhere = Fragility({}, warnings=(*table.warnings, *_unread_scatter(table))), _units_elsewhere(table)
    for name, mine in rows.items():
        with whole.apart(name):
            own = replace(table, rows=[table.rows[row] for row in mine])
            whole.classes[name] = _class(own, name, [numbers[row] for row in mine], elsewhere)
    return whole


def check(found: Lognormal) -> None:
    if found.out_of_order:
        raise UnsuitedError(
            message(
                "table_needs_rising_medians",
                "its medians fall from one state to the next, and this table needs them to rise.",
            )
        )


def write(classes: Sequence[Lognormal]) -> str:
    stated = any(found.component for found in classes)
    rows = []
    for found in classes:
        curves: list[tuple[str, object, object]] = list(zip(found.states, found.medians, found.betas, strict=True))
        for gap in found.gaps:
            curves.insert(gap.place, (gap.name, "", ""))
        rows += [
            [guarded(found.name), found.imt, guarded(state), median, beta, *[found.component] * stated]
            for state, median, beta in curves
        ]
    return csv_text([*COLUMNS, *["component"] * stated], rows)
