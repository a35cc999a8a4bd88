"""Take a table of users' own results, of any kind, to the method that fits it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from fragilis.core.errors import at, refusal, suggest
from fragilis.core.messages import caution, decisive, message
from fragilis.files.tables import Table
from fragilis.files.text import fold
from fragilis.fragility.curves import Fit
from fragilis.fragility.demands import NO_DEMAND, Demands, fit_ida
from fragilis.fragility.fitting.capacities import fit_capacities
from fragilis.fragility.fitting.cloud import Regression, fit_cloud, regress
from fragilis.fragility.fitting.guneyisi import fit_guneyisi
from fragilis.fragility.fitting.observed import fit_observed
from fragilis.fragility.fitting.outcomes import fit_outcomes
from fragilis.fragility.fitting.stripes import fit_counts
from fragilis.fragility.fitting.tuzun import fit_tuzun
from fragilis.fragility.users import columns
from fragilis.fragility.users.limits import MAX_STATES, check_scale, demand_unit, demands
from fragilis.motions.intensity.headings import intensity_heading

if TYPE_CHECKING:
    from fragilis.core.arrays import Floats, Integers

MAX_CLASSES = 200
_SCALE_FACTORS = ("scale", "scalefactor", "scalingfactor", "sf", "olcek", "olcekkatsayisi")
_MOST_SHARED = 1000  # levels that share records, whose work grows as their square
_OF_DEMANDS = {"ida": fit_ida, "cloud": fit_cloud, "tuzun": fit_tuzun, "guneyisi": fit_guneyisi}
_METHODS = {"stripes": ["stripes"], "capacities": ["ida"], "demands": [*_OF_DEMANDS, "stripes"], "survey": ["observed"]}
_OPTIONAL = {
    "stripes": ("state",),
    "capacities": ("censored", "state"),
    "demands": ("record", "collapsed", "status"),
    "survey": ("number",),
}
_OWN_RECORDS = message(
    "levels_taken_as_independent",
    "Each level is taken to have records of its own. If the same records were scaled to every level, "
    "add --same-records, or the intervals are too narrow.",
)
_EXACT_SHAKING = message(
    "shaking_taken_as_exact",
    "Each building's intensity is taken as exact, and buildings as independent. Where the shaking was "
    "estimated, β is too large and the intervals are too narrow.",
)


@dataclass(frozen=True)
class Choices:
    method: str | None
    limits: dict[str, float]
    shared_beta: bool
    same_records: bool
    unit: str | None


@dataclass(frozen=True)
class Part:
    """One class's fit, and what it rests on."""

    fit: Fit
    records: int
    limits: dict[str, float] = field(default_factory=dict)
    demands: Demands | None = None
    regression: Regression | None = None


@dataclass(frozen=True)
class Fitted:
    method: str
    parts: dict[str, Part]  # by class, which is empty where the table has none
    warnings: list[str]
    assumptions: list[str]


def kind_of(table: Table, method: str | None) -> str:
    """Which of `columns.LAYOUTS` to read the table as."""
    kinds = [kind for kind, layout in columns.LAYOUTS.items() if set(layout) <= set(table.columns)]
    if method is not None:
        if method not in (known := dict.fromkeys(name for names in _METHODS.values() for name in names)):
            raise refusal(
                "unknown_fitting_method",
                "method: '{method}' is not known. {hint}",
                method=method,
                hint=suggest(method, known),
            )
        suited = [kind for kind in _METHODS if method in _METHODS[kind]]
        if not (kinds := [kind for kind in kinds if kind in suited]):
            needs = columns.any_layout(suited)
            raise refusal(
                "method_needs_columns",
                "{path}: the method {method} needs the columns {layouts}.",
                path=table.path,
                method=method,
                layouts=needs,
            )
    if len(kinds) > 1:
        raise refusal(
            "table_of_two_kinds",
            "{path}: the table has both {first} and {others}. Choose with --method, or keep one set.",
            path=table.path,
            first=columns.layout_name(kinds[0]),
            others=", ".join(map(columns.layout_name, kinds[1:])),
        )
    return kinds[0]


def _rows_by(table: Table, name: str, rows: Integers | None = None, most: int = MAX_STATES) -> dict[str, Integers]:
    """The rows of each label in a column, in the order that they first appear."""
    rows = np.arange(len(table.rows)) if rows is None else rows
    if name not in table.columns:
        return {"": rows}
    cells, found = columns.labels(table, name), dict[str, list[int]]()
    for row in rows.tolist():
        found.setdefault(cells[row], []).append(row)
    if len(found) > most:
        raise refusal(
            "too_many_labels",
            "{path}, column {column}: it holds {count:,} names, and the limit is {limit}.",
            path=table.path,
            column=name,
            count=len(found),
            limit=most,
        )
    return {label: np.array(own) for label, own in found.items()}


def _classes(table: Table) -> Iterator[tuple[str, Integers]]:
    yield from _rows_by(table, "class", most=MAX_CLASSES).items()


def _states(table: Table, rows: Integers, column: str) -> dict[str, Integers]:
    heading = fold(table.header[table.columns[column]])
    default = "collapse" if "collapse" in heading or "gocme" in heading else "DS1"
    return {name or default: own for name, own in _rows_by(table, "state", rows).items()}


def _in_order(fit: Fit, listed: list[str]) -> Fit:
    if [*fit.curves] == listed:
        return fit
    warning = caution(
        "states_reordered",
        "The states are put in the order that the data give them, lightest first: {states}.",
        states=", ".join(fit.curves),
    )
    return replace(fit, warnings=(warning, *fit.warnings))


def _stripes(table: Table, choices: Choices) -> Fitted:
    im = columns.intensities(table, "im", choices.unit)
    analyses = columns.whole(table, "analyses", 1)
    exceedances = columns.exceedances(table, analyses)
    columns.require(
        table,
        "exceedances",
        exceedances <= analyses,
        lambda cell: message(
            "more_exceedances_than_analyses", "{cell} is more exceedances than the row has analyses.", cell=cell
        ),
    )
    parts, again = {}, list[int]()
    for label, rows in _classes(table):
        states, levels = _states(table, rows, "exceedances"), np.unique(im[rows])
        if choices.same_records and levels.size > _MOST_SHARED:
            raise refusal(
                "too_many_shared_levels",
                "{path}: the limit with --same-records is {limit:,} levels.",
                path=table.path,
                limit=_MOST_SHARED,
            )
        total, past = np.zeros((2, len(states), levels.size))
        for state, own in enumerate(states.values()):  # rows at one level add up
            np.add.at(total[state], levels.searchsorted(im[own]), analyses[own])
            np.add.at(past[state], levels.searchsorted(im[own]), exceedances[own])
            repeats = np.delete(own, np.unique(im[own], return_index=True)[1])
            again += repeats[analyses[repeats] > 1].tolist()
        common = total.all(axis=0)
        order = np.argsort(-(past[:, common] / total[:, common]).sum(axis=1), kind="stable")
        names = [[*states][i] for i in order]
        fit = fit_counts(names, levels, total[order], past[order], choices.shared_beta, choices.same_records)
        parts[label] = Part(_in_order(fit, [*states]), int(total.max() if total.max() > 1 else levels.size))
    repeated = caution(
        "stripe_counts_added",
        "this level stands more than once, and its counts are added up. If they are of different states "
        "or classes, say which in a column 'state' or 'class'.",
    )
    warnings = [at(table.place(min(again)), repeated)] if again else []
    return Fitted("stripes", parts, warnings, [] if choices.same_records else [_OWN_RECORDS])


def _capacities(table: Table, choices: Choices) -> Fitted:
    low = columns.intensities(table, "capacity", choices.unit)
    bounds, parts = np.c_[low, np.where(columns.flags(table, "censored"), np.inf, low)], {}
    for label, rows in _classes(table):
        states = _states(table, rows, "capacity")
        ranked = sorted(states.items(), key=lambda item: float(np.median(bounds[item[1], 1])))
        fit = fit_capacities({name: bounds[own] for name, own in ranked})
        parts[label] = Part(_in_order(fit, [*states]), min(map(len, states.values())))
    return Fitted("ida", parts, [], [])


def _survey(table: Table, choices: Choices) -> Fitted:
    im, damage = columns.intensities(table, "im", choices.unit), columns.whole(table, "damage_state")
    columns.require(
        table,
        "damage_state",
        damage <= MAX_STATES,
        lambda cell: message(
            "damage_state_too_high",
            "{cell} is no damage state. Number them from 0, for none, to at most {most}.",
            cell=cell,
            most=MAX_STATES,
        ),
    )
    counted = next((name for name in ("number", "analyses") if name in table.columns), None)
    counts = columns.whole(table, counted) if counted else np.ones(im.size)
    names, parts = [f"DS{state}" for state in range(1, max(int(damage.max()), 1) + 1)], {}
    for label, listed in _classes(table):
        if not (rows := listed[counts[listed] > 0]).size:
            raise refusal(
                "no_buildings_counted",
                "{place}: no buildings are counted, here or in any row of this class.",
                place=table.place(listed[0]),
            )
        fit = fit_observed(names, im[rows], damage[rows], choices.shared_beta, counts[rows])
        parts[label] = Part(fit, int(counts[rows].sum()))
    return Fitted("observed", parts, [], [_EXACT_SHAKING])


def _check_curves(table: Table, rows: Integers, im: Floats, records: Integers) -> None:
    """A record's last intensity may repeat, as a flatline. Any other repeat is two curves under one name."""
    rows = rows[np.lexsort((im[rows], records[rows]))]
    top = np.zeros(records.max() + 1)
    np.maximum.at(top, records[rows], im[rows])
    again, sound = rows[1:][(np.diff(records[rows]) == 0) & (np.diff(im[rows]) == 0)], np.ones(im.size, bool)
    sound[again] = im[again] == top[records[again]]
    columns.require(
        table,
        "im",
        sound,
        lambda cell: message(
            "record_level_repeated",
            "{cell} stands twice for one record. Give each component or direction its own name.",
            cell=cell,
        ),
    )


def _is_traced(im: Floats, records: Integers) -> bool:
    """Whether most records stand at several intensities. A record's two directions at one are no IDA curve."""
    points = np.unique(records + 1j * im)
    return bool(np.median(np.unique(points.real, return_counts=True)[1]) > 1)


def _check_scaled(table: Table, im: Floats, records: Integers) -> None:
    """Refuse intensities that stay the same while a record's scale factor changes."""
    for i, heading in enumerate(table.header):
        if fold(heading) in _SCALE_FACTORS and not _is_traced(im, records):
            factors = np.unique([cells[i] if i < len(cells) else "" for _, cells in table.rows], return_inverse=True)[1]
            if _is_traced(factors.astype(float), records):
                raise refusal(
                    "intensities_unscaled",
                    "{path}: a record's intensity stays the same while its '{heading}' changes. Give each analysis's "
                    "intensity after scaling.",
                    path=table.path,
                    heading=heading,
                )


def _unfinished(data: Demands) -> Iterator[str]:
    """An IDA that stops at collapse leaves only the survivors at high levels."""
    tops = np.array([im[-1] for im, _ in data.curves() if im.size > 2])
    if tops.size and (short := int((tops < tops.max()).sum())):
        yield decisive(
            "only_survivors_above",
            "{count} records stop below the highest level. If they stop because they failed, only the strong "
            "are left above, and this method understates damage. Fit IDA curves with --method ida.",
            count=short,
        )


def _demands(table: Table, choices: Choices) -> Fitted:
    edp, named = demands(table), "record" in table.columns
    # IDA curves often begin at the origin.
    im = columns.intensities(table, "im", choices.unit, zero=(edp == 0) & named)
    if "status" in table.columns:  # without it, a zero may be what a failed analysis left
        edp = np.where(edp == 0, NO_DEMAND, edp)
    columns.require(
        table,
        "edp",
        ~(edp <= 0) | (im == 0),
        lambda cell: message(
            "demand_not_positive",
            "{cell} is not positive. Give the peak, without its sign. A true zero counts where a column "
            "'status' says finished.",
            cell=cell,
        ),
    )
    records = np.unique(columns.labels(table, "record"), return_inverse=True)[1] if named else np.arange(im.size)
    edp, limits = np.where(im > 0, edp, np.nan), dict(choices.limits)
    warnings = check_scale(table, edp, limits)
    if unconverged := int((np.isnan(edp) & (im > 0)).sum()):
        warnings.append(
            caution(
                "fitted_analyses_unconverged",
                "{count} of {analyses} analyses did not converge. They count neither as collapses nor as "
                "survivals. If they failed because the building did, the curves understate damage.",
                count=unconverged,
                analyses=(im > 0).sum(),
            )
        )
    if np.isinf(edp).any() and "collapse" not in map(fold, limits):
        limits["collapse"] = math.inf
    if not limits:
        raise refusal(
            "demands_need_limits",
            "{path}: demands need the limits of damage states, as in --limits 0.01,0.02",
            path=table.path,
        )
    classes = {label: rows[~np.isnan(edp[rows])] for label, rows in _classes(table)}
    if not all(rows.size for rows in classes.values()):
        raise refusal(
            "nothing_converged_to_fit",
            "{path}: the table, or one of its classes, has no converged analysis to fit.",
            path=table.path,
        )
    _check_scaled(table, im, records)
    traced = all(_is_traced(im[rows], records[rows]) for rows in classes.values())
    method, parts = choices.method or ("ida" if traced else "cloud"), {}
    if method == "ida" and not traced:
        raise refusal(
            "ida_needs_records",
            "{path}: IDA curves need a column 'record', and several rows for each record, at different intensities.",
            path=table.path,
        )
    for label, rows in classes.items():
        points = im[rows], edp[rows], np.isinf(edp[rows]), records[rows]
        data = Demands.of(*points)
        if method == "stripes":
            fit = fit_outcomes([*limits], data.outcomes(limits), choices.shared_beta)
        else:
            fit = _OF_DEMANDS[method](limits, *points)
        if method == "ida":
            _check_curves(table, rows, im, records)
        else:
            fit = replace(fit, warnings=(*_unfinished(data), *fit.warnings))
        regression = regress(*points) if method == "cloud" and (data.edp > NO_DEMAND).all() else None
        parts[label] = Part(fit, int(data.groups.max()) + 1, limits, data, regression)
    unnamed = message(
        "rows_taken_as_records",
        "Each row is taken as a record of its own. If a record gives several, name it in a column 'record'.",
    )
    own = (
        [message("limits_in_demand_unit", "The limits are taken in {unit}, as the demands are.", unit=unit)]
        if (unit := demand_unit(table)) not in ("", "ratio")
        else []
    )
    return Fitted(method, parts, warnings, own if named else [unnamed, *own])


_READERS: dict[str, Callable[[Table, Choices], Fitted]] = {
    "stripes": _stripes,
    "capacities": _capacities,
    "demands": _demands,
    "survey": _survey,
}


def _unit_warnings(table: Table, fitted: Fitted, unit: str | None) -> Iterator[str]:
    """Intensities that name no unit are taken in g. An IDA may go far beyond real shaking, so medians are judged."""
    column = table.columns.get("im", table.columns.get("capacity", 0))
    medians = [curve.median for part in fitted.parts.values() for curve in part.fit.determined]
    if unit != "g" or table.units.get("im") or table.units.get("capacity") or not medians:
        return
    from fragilis.motions.intensity.measures import Measure  # imports numba
    from fragilis.motions.intensity.plausible import likely_unit, strongest

    headed = intensity_heading(table.header[column])
    most = strongest(Measure("PGA" if headed and headed.kind == "pga" else "SA"))
    if min(medians) > most:
        yield decisive(
            "fitted_medians_too_high",
            "The lowest median is {median:.3g} g, which is beyond any recorded shaking. If the column "
            "'{heading}' is in {unit}, say so in its heading.",
            median=min(medians),
            heading=table.header[column],
            unit=likely_unit(min(medians), most, "g")[0],
        )


def fit_table(table: Table, kind: str, choices: Choices) -> Fitted:
    """An option that does not apply is refused, so that nobody thinks it was obeyed."""
    if choices.limits and kind != "demands":
        raise refusal(
            "limits_unused",
            "limits: they apply to a column edp, and {path} has its states already. Drop them.",
            path=table.path,
        )
    if choices.same_records and kind != "stripes":
        raise refusal(
            "same_records_unused", "same-records: this is for counts of exceedances. Elsewhere, add a column 'record'."
        )
    fitted = _READERS[kind](table, choices)
    if not choices.shared_beta and fitted.method == "cloud":
        raise refusal(
            "cloud_shares_beta", "no-shared-beta: a cloud's states share one regression. Use it with --method stripes."
        )
    used = (*columns.LAYOUTS[kind], *_OPTIONAL[kind], "class", "imt")
    of_columns = [*columns.passed_over(table, used), *_unit_warnings(table, fitted, choices.unit)]
    return replace(fitted, warnings=[*table.warnings, *of_columns, *fitted.warnings])
