"""Risk, vulnerability and the benefit of a retrofit, from given curves."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from fragilis.api.arguments import listed
from fragilis.api.saving import CURVE_FILES, OutputFile, Page
from fragilis.core.errors import InputError, about, refusal, some
from fragilis.core.messages import message, ordered
from fragilis.files.output import csv_text, plain
from fragilis.files.text import fold
from fragilis.fragility.exchange import labels, nrml
from fragilis.fragility.exchange.checks import tidy
from fragilis.fragility.exchange.classes import BuildingClass, Lognormal, grouped
from fragilis.fragility.exchange.names import renamed
from fragilis.fragility.exchange.reader import read_fragilities, read_fragility
from fragilis.hazard.curves import Hazard, read_hazard
from fragilis.motions.intensity.agreement import conversion, unlike_bands
from fragilis.report.decision import benefit_page
from fragilis.report.figures import losses as figures
from fragilis.report.figures.exchange import MOST_CLASSES
from fragilis.risk import summary
from fragilis.risk.consequences import Consequences, read_consequences
from fragilis.risk.decision import EXISTING, MAX_DISCOUNT, MAX_LIFE, MAX_OPTIONS, Option, Terms, decide
from fragilis.risk.losses import check_determined, consequence_notes, losses
from fragilis.risk.methods import Curves, Poisson, method_named
from fragilis.risk.rates import class_rates
from fragilis.risk.vulnerability import Vulnerability, from_fragility, nrml_text, read_vulnerability

_ONE_MEASURE = message(
    "retrofit_changes_period", "A retrofit changes the period, so analyse all in one intensity measure."
)


def _names(path: Path) -> list[str]:
    if functions := read_vulnerability(path):
        return [*functions, *functions.left_out]
    whole = read_fragilities([path])
    return [*whole.classes, *whole.left_out]


def _only(path: Path, names: Sequence[str]) -> str:
    if len(names) != 1:
        raise refusal(
            "class_meant_give",
            "{path}: which class is meant? Give --class with one of {names}.",
            path=path,
            names=some(names) or "its classes",
        )
    return names[0]


def _curves(path: Path, name: str) -> tuple[Curves, list[str]]:
    if functions := read_vulnerability(path):
        if tidy(name) in functions.left_out:
            raise InputError(functions.left_out[tidy(name)])
        if tidy(name) not in functions:
            raise refusal(
                "no_class_holds",
                "{path}: there is no class '{name}'. It holds {functions}.",
                path=path,
                name=name,
                functions=some(functions),
            )
        return functions[tidy(name)], []
    source = read_fragility(path, [name])
    return source.classes[tidy(name)], list(source.warnings)


def _consequences(path: str | Path | None, value: float | None) -> Consequences:
    found = read_consequences(None if path is None else Path(path))
    if value is None:
        return found
    if not 0 < value <= 1e15:
        raise refusal(
            "value_no_cost", "value: {value:g} is no cost of replacement. Give a positive sum of money.", value=value
        )
    return replace(found, keys=found.keys.model_copy(update={"replacement": float(value)}))


def _check_years(years: float, most: float) -> None:
    if not 0 < years <= most:
        raise refusal(
            "years_give_span", "years: give a span above 0 and up to {most:,}, not {years:g}.", most=most, years=years
        )


def _method(
    found: Curves, path: str | Path, site: str | int | None, soil: str | None, name: str, steps: int
) -> tuple[Poisson, list[str]]:
    hazard = read_hazard(Path(path), found.measure, site=None if site is None else str(site), soil=soil)
    method, warnings = method_named(name, hazard, steps), list(hazard.warnings)
    if site is not None and not (hazard.given and hazard.given.site):
        warnings.append(
            message(
                "one_curve_no",
                "{name} has one curve and no place for it, so the site '{site}' plays no part.",
                name=Path(path).name,
                site=site,
            )
        )
    return method, warnings + [method.words] * (method.name != Poisson.name)


def risk(
    fragility: str | Path,
    hazard: str | Path,
    *,
    years: float = 50.0,
    building_class: str | None = None,
    site: str | int | None = None,
    soil: str | None = None,
    consequences: str | Path | None = None,
    value: float | None = None,
    method: str = "poisson",
    steps: int = 1,
    plot: str | Path | None = None,
    force: bool = False,
) -> dict[str, Any]:
    """The annual rate of reaching or passing each state, and its chance in `years`.

    With `consequences`, or the building's `value`, it gives the losses too. `fragility` may also be an NRML
    vulnerability model, which has losses and no states. `site` chooses among a hazard file's sites, and `soil` is
    the TBDY-2018 class for the values of Turkey's hazard map.
    """
    page, path = Page(plot, force), Path(fragility)
    _check_years(years, 10_000)
    found, warnings = _curves(path, building_class or _only(path, _names(path)))
    way, said = _method(found, hazard, site, soil, method, steps)
    warnings += said
    rates, states, yearly, costs = [], [], None, _consequences(consequences, value)
    if isinstance(found, BuildingClass):
        rates = class_rates(found, way.hazard, way.events(found))
        states = [summary.state_summary(rate.name, rate, way, years, summary.is_fitted(found)) for rate in rates]
        places = {gap.name: gap.place for gap in found.gaps} if isinstance(found, Lognormal) else {}
        for name in found.undetermined:
            states.insert(places.get(name, len(states)), summary.state_summary(name, None, way, years))
    if consequences is not None or value is not None or isinstance(found, Vulnerability):
        yearly = losses(found, way, costs)
        warnings += [*yearly.warnings, *costs.warnings, *consequence_notes(found, costs)]
    warnings += summary.warnings_for(found, [*rates, *([yearly.total] if yearly else [])], way)
    warnings = ordered(warnings)
    drawn = figures.risk_figures(found, rates, yearly, way, costs.keys, years)
    files = page.draw(f"The seismic risk of {found.name}", lambda: drawn, warnings)
    measure = found.measure or (way.hazard.given and way.hazard.given.measure)
    result = {
        "class": found.name,
        "imt": measure and str(measure),
        "component": measure and measure.component,
        "unit": measure and measure.unit,
        "method": way.name,
        "years": years,
        "hazard": summary.hazard_summary(way),
        "states": states,
        "losses": yearly and summary.loss_summary(found, yearly, way, costs, years),
        "files": files,
        "warnings": warnings,
    }
    return plain(result)


def _vulnerability_text(
    ending: str, classes: Sequence[BuildingClass], curves: Sequence[Vulnerability]
) -> tuple[str, list[str]]:
    if ending == ".csv":
        stated = any(c.component for c in curves)
        rows = [
            [c.name, c.imt, *row, *[c.component] * stated]
            for c in curves
            for row in zip(c.levels, c.means, c.covs, strict=True)
        ]
        return csv_text(["class", "imt", "im", "mean_loss_ratio", "cov", *["component"] * stated], rows), []
    for found in classes:
        with about(f"out: '{found.name}'"):
            nrml.check(found)
    names = renamed((c.name for c in curves), nrml.class_name)
    said = [
        message("nrml_cannot_hold", "NRML cannot hold the name '{old}', which is written as '{new}'.", old=old, new=new)
        for old, new in names.items()
    ]
    said += grouped((c.name, note) for c in curves for note in labels.cautions(c))
    return nrml_text([replace(c, name=names.get(c.name, c.name)) for c in curves]), said


def vulnerability(
    fragility: str | Path,
    out: str | Path | None = None,
    *,
    classes: str | Sequence[str] = (),
    consequences: str | Path | None = None,
    plot: str | Path | None = None,
    force: bool = False,
) -> dict[str, Any]:
    """Each class's mean cost of repair, as a share of replacement, against intensity. `out` is .xml or .csv."""
    file, page = OutputFile("out", out, CURVE_FILES, force, [fragility, consequences]), Page(plot, force)
    source = read_fragility(Path(fragility), listed(classes))
    chosen, costs, curves = list(source.classes.values()), _consequences(consequences, None), []
    costs.check_states(state for found in chosen for state in found.states)
    for found in chosen:
        check_determined(found)
        curves.append(from_fragility(found, costs.ratios("repair", found.states, found.name)))
    warnings = [*source.warnings, *costs.warnings]
    warnings += grouped((c.name, note) for c in chosen for note in costs.notes(c.states, c.name))
    files = []
    if file.path:
        text, said = _vulnerability_text(file.ending, chosen, curves)
        files, warnings = file.write(lambda: text), warnings + said
    if plot and len(curves) > MOST_CLASSES:
        warnings.append(
            message(
                "only_first_classes",
                "Only the first {most_classes} of {count} classes are drawn. Choose others by --class.",
                most_classes=MOST_CLASSES,
                count=len(curves),
            )
        )
    drawn = map(figures.vulnerability_curve, curves[:MOST_CLASSES])
    files += page.draw(f"Vulnerability from {Path(fragility).name}", lambda: drawn, warnings)
    described = [
        {"name": c.name, "imt": c.imt or None, "component": c.component, "unit": c.unit or None}
        | {"im": c.levels, "mean": c.means, "cov": c.covs}
        for c in curves
    ]
    return plain({"classes": described, "files": files, "warnings": warnings})


def _option(key: str, cost: float, path: Path, names: Sequence[str], existing: Curves) -> tuple[Option, list[str]]:
    """`key` is a class of the file `path`, or another file with one class, or with that of the existing building."""
    name = inner = tidy(key)
    if name not in names:
        theirs = _names(path := Path(key))
        if len(theirs) > 1 and existing.name not in theirs:
            raise refusal(
                "keep_one_class",
                "{path}: keep one class in this file, or name one '{existing}'.",
                path=path,
                existing=existing.name,
            )
        inner = existing.name if existing.name in theirs else theirs[0]
        name = path.stem if path.stem not in ("results", "fragility") else path.absolute().parent.name
    found, warnings = _curves(path, inner)
    ours, other = existing.measure, found.measure
    if not (ours.same_as(other) if ours and other else ours == other):
        reason = (ours and other and unlike_bands(other, ours)) or _ONE_MEASURE
        raise refusal(
            "option_curves_existing",
            "option '{key}': its curves are in {other}, and the existing building's in {ours}. {reason}",
            key=key,
            other=other or "no named measure",
            ours=ours or "no named measure",
            reason=reason,
        )
    return Option(name, float(cost), found), warnings


def _beside(option: Option, existing: Curves, hazard: Hazard) -> tuple[Option, list[str]]:
    """The option's curves as functions of the intensities in `hazard`, which suit the existing building."""
    ours, theirs, given = existing.measure, option.curves.measure, hazard.given
    if not ours or not theirs or not given or ours.component == theirs.component:
        return option, []
    if ours.component and theirs.component:
        found, back = conversion(ours, theirs, "The existing building's hazard"), 1.0
    else:  # the two meet only through the hazard's own component
        source = given.measure or replace(ours, component=None)
        found = conversion(source, theirs, given.path.name, given.modelled)
        back = conversion(source, ours, given.path.name, given.modelled).factor
    curves = replace(option.curves.scaled(back / found.factor), component=ours.component)
    return replace(option, curves=curves), [f"With '{option.name}': {warning}" for warning in found.warnings]


def benefit(
    fragility: str | Path,
    hazard: str | Path,
    options: Mapping[Any, float],
    *,
    years: float = 50.0,
    discount: float = 0.05,
    building_class: str | None = None,
    site: str | int | None = None,
    soil: str | None = None,
    consequences: str | Path | None = None,
    value: float | None = None,
    method: str = "poisson",
    steps: int = 1,
    plot: str | Path | None = None,
    force: bool = False,
) -> dict[str, Any]:
    """Whether each retrofit pays over `years`, at a yearly `discount` rate net of inflation.

    `options` gives each retrofit's cost by its curves: another class of `fragility`, or another file. The existing
    building is the class that is left, or `building_class`. The other arguments are those of `risk`.
    """
    page, path, costs = Page(plot, force), Path(fragility), _consequences(consequences, value)
    _check_years(years, MAX_LIFE)
    if not 0 <= discount <= MAX_DISCOUNT:
        raise refusal(
            "discount_give_yearly",
            "discount: give a yearly rate from 0 to {max_discount}, not {discount:g}. 0.05 is 5%.",
            max_discount=MAX_DISCOUNT,
            discount=discount,
        )
    if not 1 <= len(options) <= MAX_OPTIONS:
        raise refusal(
            "option_give_retrofits",
            "option: give 1 to {max_options} retrofits, each as in --option walls=350000",
            max_options=MAX_OPTIONS,
        )
    if costs.keys.replacement is None:
        raise refusal(
            "value_give_what",
            "value: give what it costs to build the building anew, by --value or in the consequences.",
        )
    names, keys = _names(path), [tidy(str(key)) for key in options]
    for key, cost in options.items():
        if not 0 <= cost <= 1e15:
            raise refusal(
                "option_cost_give",
                "option '{key}': the cost is {cost:g}. Give a sum of money of 0 or more.",
                key=key,
                cost=cost,
            )
        if tidy(str(key)) not in names and not os.path.isfile(key):  # noqa: PTH113  (never raises for a wild name)
            raise refusal(
                "option_no_file",
                "option '{key}': this is no file, and no class of {path}, which holds {names}.",
                key=key,
                path=path,
                names=some(names),
            )
    existing, warnings = _curves(path, building_class or _only(path, [name for name in names if name not in keys]))
    choices, taken = [], {EXISTING}
    for key, cost in options.items():
        option, said = _option(str(key), cost, path, names, existing)
        if fold(option.name) in taken or not option.name:
            raise refusal(
                "option_name_taken",
                "option '{key}': the name '{option}' is taken. Rename its class or its file.",
                key=key,
                option=option.name,
            )
        taken.add(fold(option.name))
        choices.append(option)
        warnings += [w if w.startswith(f"'{key}'") else f"With '{option.name}': {w}" for w in said if w not in warnings]
    way, said = _method(existing, hazard, site, soil, method, steps)
    for i, option in enumerate(choices):
        with about(f"option '{option.name}'"):
            choices[i], converted = _beside(option, existing, way.hazard)
        said += converted
    decision = decide(existing, choices, Terms(way, costs, float(years), float(discount)))
    warnings = ordered([*warnings, *costs.warnings, *said, *decision.warnings])
    files = page.write(lambda: benefit_page(decision, warnings))
    about_all: dict[str, Any] = {"class": existing.name, "imt": existing.imt or None, "component": existing.component}
    about_all["hazard"] = summary.hazard_summary(way)
    return plain(about_all | decision.summary | {"files": files, "warnings": warnings})
