"""pelicun's fragility CSV: a row for each class, with numbered limit states. Theta_0 is the median and Theta_1 is β."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from fragilis.core.errors import InputError, about, refusal
from fragilis.core.messages import caution, joined, message
from fragilis.files.output import csv_text
from fragilis.files.tables import Table, number
from fragilis.files.tables.quantities import NUMBER
from fragilis.files.text import fold
from fragilis.fragility.exchange.checks import MAX_STATES, check_curve, tidy
from fragilis.fragility.exchange.classes import BuildingClass, Fragility, Lognormal, UnsuitedError
from fragilis.fragility.exchange.names import in_ascii
from fragilis.motions.intensity.components import STRONGER
from fragilis.motions.intensity.demands import RESPONSES, factor, parse_demand, unit_of

COLUMNS = ("ID", "Demand-Type", "Demand-Unit", "LS1-Theta_0")
_STATE = ("Family", "Theta_0", "Theta_1", "DamageStateWeights")
_CUTS = ("TruncateLower", "TruncateUpper")
_COMPONENT = "Demand-Component"  # ours, which pelicun passes over
OPTIONAL = (
    "Incomplete",
    "Demand-Offset",
    "Demand-Directional",
    "Demand-Expression",
    _COMPONENT,
    *(f"LS{k}-{key}" for k in range(1, MAX_STATES + 2) for key in (*_STATE, *_CUTS)),
)
# pelicun's PGD is permanent deformation, not our peak displacement, so that has no entry.
_SHAKING = {
    "PGA": "Peak Ground Acceleration",
    "PGV": "Peak Ground Velocity",
    "SA": "Peak Spectral Acceleration",
    "SD": "Peak Spectral Displacement",
}
_KINDS = {fold(name).removeprefix("peak"): kind for kind, name in _SHAKING.items()}
_UNITS = {"cm/s": "cmps", "ratio": "unitless"}
_NOT_TEXT = re.compile(r"(?i)na|n/a|nan|none|null|inf|infinity|true|false|units")  # to pandas, or to pelicun


def _imt(demand: str) -> str:
    name, _, period = (part.strip() for part in demand.partition("|"))
    kind = _KINDS.get(fold(name).removeprefix("peak"))
    if kind in ("SA", "SD") and not period:
        raise UnsuitedError(
            message(
                "demand_period_missing",
                "'{demand}' lacks its period. Write it as '{name}|1.00'.",
                demand=demand,
                name=name,
            )
        )
    try:
        imt = parse_demand(f"{kind}({period})" if kind and period else kind or demand)[0]
    except InputError:
        imt = ""
    if not imt or not (kind or imt in RESPONSES):
        raise UnsuitedError(
            message("pelicun_demand_unknown", "fragilis does not know the demand '{demand}'.", demand=demand)
        )
    return imt


def _flag(cells: dict[str, str], column: str, place: str) -> bool | None:
    cell = cells.get(column, "")
    value = {"true": 1.0, "false": 0.0}.get(cell.lower(), number(cell.replace(",", ".")))
    if cell and value not in (0, 1):
        raise refusal(
            "pelicun_bad_flag",
            "{place}, column {column}: '{cell}' is neither 0 nor 1.",
            place=place,
            column=column,
            cell=cell,
        )
    return bool(value) if cell else None


def _notes(kept: dict[str, str]) -> Iterator[str]:
    if kept["Demand-Directional"] == "0":
        yield (
            caution(
                "demand_not_directional",
                "Demand-Directional is 0, so pelicun by default takes 1.2 times the larger direction's demand. "
                "Here the curves stand as tabled, and only a pelicun file keeps that mark.",
            )
        )
    if number(kept["Demand-Offset"]):
        yield caution(
            "demand_offset", "Demand-Offset takes the demand from another floor. Only a pelicun file keeps it."
        )
    if any(key.endswith("Weights") for key in kept):
        yield (
            caution(
                "state_weights_unused",
                "DamageStateWeights split a limit state into outcomes, such as collapse within complete damage. "
                "Here the state stays whole, and only a pelicun file keeps the weights.",
            )
        )


def _class(table: Table, row: int, name: str) -> Lognormal:
    line, place = table.rows[row][1], table.place(row)
    cells = {column: line[i] for column, i in table.columns.items() if i < len(line) and line[i]}
    if _flag(cells, "Incomplete", place):
        raise UnsuitedError(message("class_marked_incomplete", "the file marks it as incomplete."))
    if "Demand-Expression" in cells:
        raise UnsuitedError(message("demand_is_expression", "its demand is an expression."))
    imt = _imt(cells.get("Demand-Type", ""))
    with about(f"{place}, column {_COMPONENT}"):
        component = parse_demand(imt, cells.get(_COMPONENT, ""))[1]
    unit = cells.get("Demand-Unit", "")
    if (scale := factor(re.sub(r"ps(2?)$", r"/s\1", unit), unit_of(imt))) is None:
        usual = _UNITS.get(unit_of(imt), unit_of(imt))
        raise refusal(
            "pelicun_unit_unsuited",
            "{place}, column Demand-Unit: '{unit}' is no unit of {imt}. Give one such as {example}.",
            place=place,
            unit=unit,
            imt=imt,
            example=usual,
        )
    count = max((int(found[1]) for key in cells if (found := re.match(r"LS(\d+)", key))), default=1)
    if count > MAX_STATES:
        raise UnsuitedError(message("pelicun_too_many_states", "it has more than {limit} states.", limit=MAX_STATES))
    states = tuple(f"LS{k}" for k in range(1, count + 1))
    for state in states:
        if not (family := cells.get(f"{state}-Family")):
            raise UnsuitedError(
                message(
                    "limit_state_deterministic", "a limit state is deterministic, and only lognormal ones are read."
                )
                if f"{state}-Theta_0" in cells
                else message("limit_state_blank", "a limit state is blank, and only lognormal ones are read.")
            )
        if fold(family) != "lognormal":
            raise UnsuitedError(
                message(
                    "limit_state_not_lognormal",
                    "a limit state is {family}, and only lognormal ones are read.",
                    family=family,
                )
            )
        if any(f"{state}-{key}" in cells for key in _CUTS):
            raise UnsuitedError(message("limit_state_truncated", "a limit state is truncated."))
        if any(f"{state}-Theta_{i}" not in cells for i in (0, 1)):
            raise UnsuitedError(message("limit_state_incomplete", "a limit state lacks Theta_0 or Theta_1."))
    thetas = {f"{state}-Theta_{i}": table.columns[f"{state}-Theta_{i}"] for state in states for i in (0, 1)}
    numeric = replace(table, columns=thetas, rows=[table.rows[row]])
    medians, betas = ([float(numeric.values(f"{state}-Theta_{i}", NUMBER)[0]) for state in states] for i in (0, 1))
    for state, median, beta in zip(states, medians, betas, strict=True):
        check_curve(scale * median, beta, f"{place}, {state}")
    kept = {key: cell.replace(",", ".") for key, cell in cells.items() if key.endswith("Weights")}
    kept["Demand-Offset"] = cells.get("Demand-Offset", "0").replace(",", ".")
    kept["Demand-Directional"] = "0" if _flag(cells, "Demand-Directional", place) is False else "1"
    if number(kept["Demand-Offset"]) is None:
        raise refusal(
            "bad_demand_offset",
            "{place}, column Demand-Offset: '{cell}' is not a number of floors.",
            place=place,
            cell=kept["Demand-Offset"],
        )
    return Lognormal(
        name=name,
        imt=imt,
        component=component,
        states=states,
        medians=tuple(scale * median for median in medians),
        betas=tuple(betas),
        kept=kept,
        notes=tuple(_notes(kept)),
    )


def read(table: Table) -> Fragility:
    if headed := next((name for name in table.columns if "Theta" in name and table.units[name]), None):
        raise refusal(
            "theta_has_unit",
            "{path}, column {column}: the header says '{unit}'. Take that out, and give each row's unit in "
            "Demand-Unit.",
            path=table.path,
            column=headed,
            unit=table.units[headed],
        )
    whole = Fragility({}, warnings=table.warnings)
    for row, name in enumerate(map(tidy, table.texts("ID"))):
        if not name:
            raise refusal(
                "pelicun_id_empty",
                "{place}, column ID: the cell is empty. Give each row its own name.",
                place=table.place(row),
            )
        with whole.apart(name):
            if whole.classes.pop(name, None) or name in whole.left_out:
                raise refusal(
                    "pelicun_id_repeated",
                    "{place}, column ID: '{name}' stands twice. Give each row its own name.",
                    place=table.place(row),
                    name=name,
                )
            whole.classes[name] = _class(table, row, name)
    return whole


def class_name(name: str) -> str:
    """pelicun splits names at hyphens, and reads some words and all numbers as other than text."""
    new = in_ascii(name, r"[^A-Za-z0-9._/+:]")
    return new if new[:1].isalpha() and not _NOT_TEXT.fullmatch(new) else f"C.{new}"


def _demand(imt: str) -> str:
    if imt in RESPONSES:
        return imt
    kind, _, period = imt.removesuffix(")").partition("(")
    if kind not in _SHAKING or "%" in period:
        raise UnsuitedError(
            message("pelicun_lacks_measure", "pelicun has no demand for {imt}.", imt=imt)
            if imt
            else message("pelicun_needs_measure", "pelicun has no demand for an unnamed intensity measure.")
        )
    if not period:
        return _SHAKING[kind]
    return f"{_SHAKING[kind]}|{period if period[::-1].index('.') > 2 else f'{float(period):.2f}'}"


def check(found: BuildingClass) -> None:
    _demand(found.imt)


def cautions(found: BuildingClass) -> Iterator[str]:
    if found.component in STRONGER:
        yield caution(
            "component_for_pelicun",
            "the curves are in the {component} component. Give pelicun its demands in that component.",
            component=found.component,
        )
    if numbered := [
        message("pelicun_state_number", "LS{number} is '{state}'", number=k, state=state)
        for k, state in enumerate(found.states, 1)
        if state != f"LS{k}"
    ]:
        yield caution("pelicun_numbers_states", "pelicun numbers its states: {states}.", states=joined(numbered, ", "))


def write(classes: Sequence[Lognormal]) -> str:
    count = max(len(found.states) for found in classes)
    header = ["ID", "Incomplete", "Demand-Type", "Demand-Unit", "Demand-Offset", "Demand-Directional"]
    stated = any(found.component for found in classes)
    header += [_COMPONENT] * stated
    header += [f"LS{k}-{key}" for k in range(1, count + 1) for key in _STATE]
    rows = []
    for found in classes:
        # Directional, or pelicun would raise the demand by a fifth.
        offset, directional = found.kept.get("Demand-Offset", "0"), found.kept.get("Demand-Directional", "1")
        unit = _UNITS.get(found.unit, found.unit)
        row = [found.name, 0, _demand(found.imt), unit, number(offset), directional, *[found.component] * stated]
        for k, (median, beta) in enumerate(zip(found.medians, found.betas, strict=True), 1):
            row += ["lognormal", median, beta, found.kept.get(f"LS{k}-DamageStateWeights", "")]
        rows.append(row + [""] * (len(header) - len(row)))
    return csv_text(header, rows)
