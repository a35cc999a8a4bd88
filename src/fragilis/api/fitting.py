"""Fit fragility curves to users' own results."""

from collections.abc import Iterator, Mapping
from functools import partial
from math import hypot, isfinite
from pathlib import Path
from typing import Any

from fragilis.api import sources
from fragilis.api.results import Result
from fragilis.api.saving import OutputFile, Page
from fragilis.api.sources import Given
from fragilis.core.errors import at, refusal, some
from fragilis.core.messages import caution, decisive, message, ordered
from fragilis.files.output import csv_text
from fragilis.files.text import fold
from fragilis.fragility.curves import FEW_RECORDS, Fit, crossings, widened
from fragilis.fragility.users.columns import measure, open_table
from fragilis.fragility.users.limits import Limits, demand_unit, parse_limits
from fragilis.fragility.users.results import Choices, Fitted, Part, fit_table, kind_of
from fragilis.report.figures import fits as figures
from fragilis.report.figures.plots import Figure

_MOST_ADDED = 1.5


def _states(name: str, part: Part, total: Fit) -> Iterator[dict[str, Any]]:
    for state, curve in total.curves.items():
        fitted, test = part.fit.curves[state], part.fit.goodness.get(state)
        yield {
            "class": name,
            "name": state,
            "limit": part.limits.get(state),
            **{key: curve and getattr(curve, key) for key in ("median", "beta", "median_interval", "beta_interval")},
            "region": curve and curve.region,
            "fitted_beta": fitted and fitted.beta,
            "goodness": test and test._asdict(),
        }


def _warnings_for(part: Part, total: Fit, unit: str | None) -> Iterator[str]:
    if part.records < FEW_RECORDS:
        yield decisive(
            "few_records_or_buildings",
            "Only {count} records or buildings are used. Fewer than {few_records} determine curves poorly.",
            count=part.records,
            few_records=FEW_RECORDS,
        )
    yield from part.fit.warnings
    yield from crossings(total.determined, unit or "")


def _figures(fitted: Fitted, totals: Mapping[str, Fit], titles: tuple[str, str]) -> Iterator[Figure]:
    for label, part in fitted.parts.items():
        lead = f"Class {label}. " if label else ""
        if curves := figures.fitted_curves(part.fit, titles[0], lead, totals.get(label)):
            yield curves
        if part.demands:
            yield figures.demand_points(
                part.demands, part.limits, titles, part.regression, fitted.method == "ida", lead
            )


def _table(states: list[dict[str, Any]], imt: str | None, component: str | None) -> str:
    from fragilis.fragility.exchange.table import COLUMNS, guarded  # it brings numba, which takes longer than a fit

    rows = [[guarded(s["class"]), imt, guarded(s["name"]), s["median"], s["beta"]] for s in states]
    if component:
        return csv_text((*COLUMNS, "component"), [[*row, component] for row in rows])
    return csv_text(COLUMNS, rows)


def _lacking(out: Path, states: list[dict[str, Any]], imt: str | None) -> Iterator[str]:
    if not imt:
        yield caution(
            "output_names_no_measure",
            "{out} names no intensity measure, so nothing can check it. Give one with --imt.",
            out=out.name,
        )
    if unfitted := dict.fromkeys(f"'{state['name']}'" for state in states if not state["median"]):
        yield caution(
            "output_has_empty_rows",
            "{out} has empty rows for what has no curve: {unfitted}. That does not mean that it is safe.",
            out=out.name,
            unfitted=some(unfitted),
        )


def fit(
    table: Given,
    *,
    limits: Limits = (),
    imt: str | None = None,
    method: str | None = None,
    columns: Mapping[str, str] | None = None,
    building_class: str | None = None,
    shared_beta: bool = True,
    same_records: bool = False,
    modelling_beta: float = 0.0,
    capacity_beta: float = 0.0,
    out: str | Path | None = None,
    plot: str | Path | None = None,
    force: bool = False,
) -> Result:
    """Fit lognormal curves to stripes, capacities, IDA curves, a cloud or observed damage.

    The columns tell which it is. Medians are in the unit of the intensity, which for accelerations is g.

    Args:
        table: A file, a data frame, a dictionary of columns, or the result of `run` for its analyses.
        limits: On the column edp and in its unit, as a list or by state.
        imt: The intensity measure, such as "SA(1.0)", where the table names none.
        method: How to fit, where the table allows several ways.
        columns: The headings of columns with other names, as in {"im": "sa_avg"}.
        building_class: Picks one class of the table, or names it.
        shared_beta: Whether the states share one β.
        same_records: Whether every stripe had the same records.
        modelling_beta: A dispersion of ln im to add.
        capacity_beta: Another, for the capacities.
        out: A CSV file for the curves.
        plot: A file to draw in, which ends in .html, .svg, .pdf or .png.
        force: Whether to replace files that are in the way.

    >>> import fragilis
    >>> stripes = {"im": [0.25, 0.5, 1.0], "analyses": 20, "exceedances": [2, 10, 18]}
    >>> round(fragilis.fit(stripes, imt="PGA")["states"][0]["median"], 3)
    0.5
    """
    for name, beta in (("modelling-beta", modelling_beta), ("capacity-beta", capacity_beta)):
        if not (isfinite(beta) and 0 <= beta <= _MOST_ADDED):
            raise refusal(
                "dispersion_out_of_range",
                "{name}: give a dispersion from 0 to {most_added}, such as 0.3, not {beta:g}.",
                name=name,
                most_added=_MOST_ADDED,
                beta=beta,
            )
    path, method, added = sources.table(table, "table"), method and fold(method), hypot(modelling_beta, capacity_beta)
    found = open_table(path, columns or {}, imt, building_class)
    file, page = OutputFile("out", out, (".csv",), force, [path]), Page(plot, force)
    kind = kind_of(found, method)
    named, unit = measure(found, "capacity" if kind == "capacities" else "im", imt)
    imt, component = (str(named), named.component) if named else (None, None)
    fitted = fit_table(found, kind, Choices(method, parse_limits(limits), shared_beta, same_records, unit))
    totals, warnings = {}, list(fitted.warnings)
    states, regressions = list[dict[str, Any]](), []
    for label, part in fitted.parts.items():
        name = label or building_class or path.stem
        total = totals[label] = widened(part.fit, added)
        states += _states(name, part, total)
        lead = message("of_class", "Class {name}", name=label) if len(fitted.parts) > 1 else ""
        warnings += [at(lead, warning) for warning in _warnings_for(part, total, unit)]
        if line := part.regression:
            regressions.append({"class": name, "a": line.a, "b": line.b, "sigma": line.sigma})
    if file.path:
        warnings += _lacking(file.path, states, imt)
    warnings = ordered(warnings)
    demand = (kind == "demands" and demand_unit(found)) or "as in the table"
    titles = f"{imt or 'Intensity'} ({unit or 'as in the table'})", f"Demand ({demand})"
    title, drawn = f"Fragility from {path.name}", partial(_figures, fitted, totals if added else {}, titles)
    files = file.write(lambda: _table(states, imt, component))
    files += page.draw(title, drawn, [*warnings, *fitted.assumptions])
    result = {
        "method": fitted.method,
        "imt": imt,
        "component": component,
        "unit": unit,
        "states": states,
        "added_beta": {"modelling": modelling_beta, "capacity": capacity_beta},
        "regressions": regressions,
        "assumptions": fitted.assumptions,
        "files": files,
        "warnings": warnings,
    }
    return Result(result)._drawn(title, fragility=drawn)
