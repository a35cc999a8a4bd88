"""Risk, vulnerability and the benefit of a retrofit, from given curves."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real
from pathlib import Path
from typing import Any

from fragilis.api import sources
from fragilis.api.arguments import listed
from fragilis.api.results import Result
from fragilis.api.saving import CURVE_FILES, OutputFile, Page
from fragilis.api.sources import Given
from fragilis.core.errors import InputError, about, at, refusal, some
from fragilis.core.messages import caution, message, ordered
from fragilis.files.memory import Held
from fragilis.files.output import csv_text
from fragilis.files.text import fold
from fragilis.fragility.exchange import labels, nrml
from fragilis.fragility.exchange.checks import tidy
from fragilis.fragility.exchange.classes import BuildingClass, Lognormal, grouped
from fragilis.fragility.exchange.names import renamed
from fragilis.fragility.exchange.reader import read_fragilities, read_fragility
from fragilis.hazard.curves import Hazard, read_hazard
from fragilis.motions.intensity.agreement import conversion, unlike_bands
from fragilis.report.decision import benefit_page, decision_content
from fragilis.report.figures import losses as figures
from fragilis.report.figures.exchange import MOST_CLASSES
from fragilis.report.figures.plots import Figure
from fragilis.risk import summary
from fragilis.risk.consequences import Consequences, read_consequences
from fragilis.risk.decision import EXISTING, MAX_DISCOUNT, MAX_LIFE, MAX_OPTIONS, Option, Terms, decide
from fragilis.risk.losses import check_determined, consequence_notes, losses
from fragilis.risk.methods import Curves, Poisson, method_named
from fragilis.risk.rates import class_rates
from fragilis.risk.vulnerability import Vulnerability, from_fragility, nrml_text, read_vulnerability

_NO_MEASURE = message("no_named_measure", "no named measure")
_ONE_MEASURE = message("use_one_measure", "A retrofit changes the period, so analyse all in one intensity measure.")


def _names(path: Path) -> list[str]:
    if functions := read_vulnerability(path):
        return [*functions, *functions.left_out]
    whole = read_fragilities([path])
    return [*whole.classes, *whole.left_out]


def _only(path: Path, names: Sequence[str]) -> str:
    if not names:
        raise refusal("no_class_left", "{path}: which class is meant? Give --class with one of its classes.", path=path)
    if len(names) > 1:
        raise refusal(
            "class_not_chosen",
            "{path}: which class is meant? Give --class with one of {names}.",
            path=path,
            names=some(names),
        )
    return names[0]


def _curves(path: Path, name: str) -> tuple[Curves, list[str]]:
    if functions := read_vulnerability(path):
        if tidy(name) in functions.left_out:
            raise InputError(functions.left_out[tidy(name)])
        if tidy(name) not in functions:
            raise refusal(
                "no_such_vulnerability",
                "{path}: there is no class '{name}'. It holds {functions}.",
                path=path,
                name=name,
                functions=some(functions),
            )
        return functions[tidy(name)], []
    source = read_fragility(path, [name])
    return source.classes[tidy(name)], list(source.warnings)


def _consequences(given: Given, value: float | None) -> Consequences:
    found = read_consequences(
        None if given is None else sources.path_of(sources.consequences_source(given, "consequences"))
    )
    if value is None:
        return found
    if not 0 < value <= 1e15:
        raise refusal(
            "value_out_of_range",
            "value: {value:g} is no cost of replacement. Give a positive sum of money.",
            value=value,
        )
    return replace(found, keys=found.keys.model_copy(update={"replacement": float(value)}))


def _check_years(years: float, most: float) -> None:
    if not 0 < years <= most:
        raise refusal(
            "years_out_of_range",
            "years: give a span above 0 and up to {most:,}, not {years:g}.",
            most=most,
            years=years,
        )


def _method(
    found: Curves, given: Given, site: str | int | None, soil: str | None, name: str, steps: int
) -> tuple[Poisson, list[str]]:
    path = sources.table(given, "hazard")
    hazard = read_hazard(path, found.measure, site=None if site is None else str(site), soil=soil)
    method, warnings = method_named(name, hazard, steps), list(hazard.warnings)
    if site is not None and not (hazard.given and hazard.given.site):
        warnings.append(
            caution(
                "site_plays_no_part",
                "{name} has one curve and no place for it, so the site '{site}' plays no part.",
                name=path.name,
                site=site,
            )
        )
    return method, warnings + [method.words] * (method.name != Poisson.name)


def risk(
    fragility: Given,
    hazard: Given,
    *,
    years: float = 50.0,
    building_class: str | None = None,
    site: str | int | None = None,
    soil: str | None = None,
    consequences: Given = None,
    value: float | None = None,
    method: str = "poisson",
    steps: int = 1,
    plot: str | Path | None = None,
    force: bool = False,
) -> Result:
    """The annual rate of reaching or passing each state, and its chance in `years`.

    With `consequences`, or the building's `value`, it gives the losses too.

    Args:
        fragility: Curves: a file, a data frame of class,imt,state,median,beta, or the result of `run`, `fit`, `convert`
            or `masonry`. A vulnerability has losses and no states.
        hazard: The site's hazard curve: a file, or a data frame or a dictionary of columns such as im in g and
            annual_rate.
        years: The span that chances are for.
        building_class: The class to use, where the curves are of several.
        site: Of a hazard with several sites: a name, a number or "lon,lat".
        soil: The class of TBDY-2018, such as "ZD", for the values of Turkey's hazard map.
        consequences: What each state costs: a file, a dictionary of its keys, or a data frame of OpenQuake's table.
        value: What it costs to build the building anew, in any currency.
        method: "poisson", or "guneyisi" for that thesis's way of counting events.
        steps: How many parts "guneyisi" divides each interval of the hazard curve into.
        plot: A file to draw in, which ends in .html, .svg, .pdf or .png.
        force: Whether to replace files that are in the way.

    >>> import fragilis
    >>> curves = {"class": "old", "imt": "PGA", "state": ["moderate", "complete"], "median": [0.2, 0.6], "beta": 0.5}
    >>> hazard = {"im": [0.01, 0.1, 1.0, 5.0], "annual_rate": [1.0, 1e-2, 1e-4, 4e-6]}
    >>> round(fragilis.risk(curves, hazard)["states"][1]["annual_rate"], 5)  # 1e-4 / 0.6² · exp(2 · 0.5²)
    0.00046
    """
    page, path = Page(plot, force), sources.fragility(fragility)
    _check_years(years, 10_000)
    found, warnings = _curves(path, building_class or _only(path, _names(path)))
    way, more = _method(found, hazard, site, soil, method, steps)
    warnings += more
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
    drawn = partial(figures.risk_figures, found, rates, yearly, way, costs.keys, years)
    files = page.draw(title := f"The seismic risk of {found.name}", drawn, warnings)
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
    return Result(result)._drawn(title, risk=drawn)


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
    more: list[str] = [
        caution(
            "nrml_renames_class", "NRML cannot hold the name '{old}', which is written as '{new}'.", old=old, new=new
        )
        for old, new in names.items()
    ]
    more += grouped((c.name, note) for c in curves for note in labels.cautions(c))
    return nrml_text([replace(c, name=names.get(c.name, c.name)) for c in curves]), more


def _vulnerability_source(classes: Sequence[BuildingClass], curves: Sequence[Vulnerability]) -> Held:
    text, warnings = _vulnerability_text(".xml", classes, curves)
    return Held("vulnerability.xml", text.encode(), warnings=tuple(warnings))


def vulnerability(
    fragility: Given,
    out: str | Path | None = None,
    *,
    classes: str | Sequence[str] = (),
    consequences: Given = None,
    plot: str | Path | None = None,
    force: bool = False,
) -> Result:
    """Each class's mean cost of repair, as a share of replacement, against intensity in its own unit.

    Args:
        fragility: Curves: a file, a data frame of class,imt,state,median,beta, or the result of `run`, `fit`, `convert`
            or `masonry`.
        out: A file to write: .xml for NRML, or .csv.
        classes: The names of those to use; by default, all.
        consequences: What each state costs: a file, a dictionary of its keys, or a data frame of OpenQuake's table.
        plot: A file to draw in, which ends in .html, .svg, .pdf or .png.
        force: Whether to replace files that are in the way.

    >>> import fragilis
    >>> curves = {"class": "old", "imt": "PGA", "state": ["moderate", "complete"], "median": [0.2, 0.6], "beta": 0.5}
    >>> 0.99 < fragilis.vulnerability(curves).table("vulnerability")["mean"].max() <= 1
    True
    """
    path, costs = sources.fragility(fragility), _consequences(consequences, None)
    file, page = OutputFile("out", out, CURVE_FILES, force, [path]), Page(plot, force)
    source = read_fragility(path, listed(classes))
    chosen, curves = list(source.classes.values()), []
    costs.check_states(state for found in chosen for state in found.states)
    for found in chosen:
        check_determined(found)
        curves.append(from_fragility(found, costs.ratios("repair", found.states, found.name)))
    warnings = [*source.warnings, *costs.warnings]
    warnings += grouped((c.name, note) for c in chosen for note in costs.notes(c.states, c.name))
    files = []
    if file.path:
        text, more = _vulnerability_text(file.ending, chosen, curves)
        files, warnings = file.write(lambda: text), warnings + more
    if plot and len(curves) > MOST_CLASSES:
        warnings.append(
            caution(
                "only_first_classes",
                "Only the first {most_classes} of {count} classes are drawn. Choose others by --class.",
                most_classes=MOST_CLASSES,
                count=len(curves),
            )
        )
    title, drawn = f"Vulnerability from {path.name}", partial(map, figures.vulnerability_curve, curves[:MOST_CLASSES])
    files += page.draw(title, drawn, warnings)
    described = [
        {"name": c.name, "imt": c.imt or None, "component": c.component, "unit": c.unit or None}
        | {"im": c.levels, "mean": c.means, "cov": c.covs}
        for c in curves
    ]
    result = Result({"classes": described, "files": files, "warnings": warnings})._drawn(title, vulnerability=drawn)
    return result._serving(fragility=partial(_vulnerability_source, chosen, curves))


@dataclass(frozen=True)
class _Offer:
    """An option as it is given. Without a `source`, its `key` is a class of the main file, or another file."""

    key: str
    cost: float
    source: Path | None = None


def _offer(key: object, given: Any) -> _Offer:
    source, cost = given if isinstance(given, tuple | list) and len(given) == 2 else (None, given)
    if not isinstance(cost, Real):
        raise refusal(
            "option_of_wrong_type",
            "option '{key}': give its cost as a number, or its curves and its cost as a pair.",
            key=key,
        )
    if not 0 <= float(cost) <= 1e15:
        raise refusal(
            "cost_out_of_range",
            "option '{key}': the cost is {cost:g}. Give a sum of money of 0 or more.",
            key=key,
            cost=float(cost),
        )
    return _Offer(str(key), float(cost), None if source is None else sources.fragility(source, "options"))


def _led(name: str, warning: str) -> str:
    return at(message("with_retrofit_option", "With '{name}'", name=name), warning)


def _option(offer: _Offer, path: Path, names: Sequence[str], existing: Curves) -> tuple[Option, list[str]]:
    """Another source has one class, or that of the existing building."""
    name = inner = tidy(key := offer.key)
    if offer.source or name not in names:
        theirs = _names(path := offer.source or Path(key))
        if len(theirs) > 1 and existing.name not in theirs:
            raise refusal(
                "option_has_several_classes",
                "{path}: keep one class in this file, or name one '{existing}'.",
                path=path,
                existing=existing.name,
            )
        inner = existing.name if existing.name in theirs else theirs[0]
        if not offer.source:
            name = path.stem if path.stem not in ("results", "fragility") else path.absolute().parent.name
    found, warnings = _curves(path, inner)
    ours, other = existing.measure, found.measure
    if not (ours.same_as(other) if ours and other else ours == other):
        reason = (ours and other and unlike_bands(other, ours)) or _ONE_MEASURE
        raise refusal(
            "option_in_other_measure",
            "option '{key}': its curves are in {other}, and the existing building's in {ours}. {reason}",
            key=key,
            other=other or _NO_MEASURE,
            ours=ours or _NO_MEASURE,
            reason=reason,
        )
    return Option(name, offer.cost, found), warnings


def _beside(option: Option, existing: Curves, hazard: Hazard) -> tuple[Option, list[str]]:
    """The option's curves as functions of the intensities in `hazard`, which suit the existing building."""
    ours, theirs, given = existing.measure, option.curves.measure, hazard.given
    if not ours or not theirs or not given or ours.component == theirs.component:
        return option, []
    if ours.component and theirs.component:
        found, back = conversion(ours, theirs, message("hazard_of_existing", "The existing building's hazard")), 1.0
    else:  # the two meet only through the hazard's own component
        source = given.measure or replace(ours, component=None)
        found = conversion(source, theirs, given.path.name, given.modelled)
        back = conversion(source, ours, given.path.name, given.modelled).factor
    curves = replace(option.curves.scaled(back / found.factor), component=ours.component)
    return replace(option, curves=curves), [_led(option.name, warning) for warning in found.warnings]


def benefit(
    fragility: Given,
    hazard: Given,
    options: Mapping[Any, Any],
    *,
    years: float = 50.0,
    discount: float = 0.05,
    building_class: str | None = None,
    site: str | int | None = None,
    soil: str | None = None,
    consequences: Given = None,
    value: float | None = None,
    method: str = "poisson",
    steps: int = 1,
    plot: str | Path | None = None,
    force: bool = False,
) -> Result:
    """Whether each retrofit pays. Sums are in the currency of `value`.

    Args:
        fragility: Curves: a file, a data frame of class,imt,state,median,beta, or the result of `run`, `fit`, `convert`
            or `masonry`.
        hazard: The site's hazard curve: a file, or a data frame or a dictionary of columns such as im in g and
            annual_rate.
        options: Each retrofit's cost, by its curves: another class of `fragility`, or another file. Or, by a name, its
            curves and its cost as a pair.
        years: The building's remaining life.
        discount: A yearly rate net of inflation: 0.05 is 5%.
        building_class: The existing building's class; by default, the one that is no option.
        site: Of a hazard with several sites: a name, a number or "lon,lat".
        soil: The class of TBDY-2018, such as "ZD", for the values of Turkey's hazard map.
        consequences: What each state costs: a file, a dictionary of its keys, or a data frame of OpenQuake's table.
        value: What it costs to build the building anew, in any currency.
        method: "poisson", or "guneyisi" for that thesis's way of counting events.
        steps: How many parts "guneyisi" divides each interval of the hazard curve into.
        plot: A file to draw in, which ends in .html, .svg, .pdf or .png.
        force: Whether to replace files that are in the way.

    >>> import fragilis
    >>> curves = {"class": "old", "imt": "PGA", "state": ["moderate", "complete"], "median": [0.2, 0.6], "beta": 0.5}
    >>> hazard = {"im": [0.01, 0.1, 1.0, 5.0], "annual_rate": [1.0, 1e-2, 1e-4, 4e-6]}
    >>> walls = curves | {"median": [0.5, 1.5]}
    >>> found = fragilis.benefit(curves, hazard, {"walls": (walls, 5_000)}, value=1_000_000)
    >>> found.table("options")["name"].to_list()
    ['walls']
    """
    page, path, costs = Page(plot, force), sources.fragility(fragility), _consequences(consequences, value)
    _check_years(years, MAX_LIFE)
    if not 0 <= discount <= MAX_DISCOUNT:
        raise refusal(
            "discount_out_of_range",
            "discount: give a yearly rate from 0 to {max_discount}, not {discount:g}. 0.05 is 5%.",
            max_discount=MAX_DISCOUNT,
            discount=discount,
        )
    if not 1 <= len(options) <= MAX_OPTIONS:
        raise refusal(
            "options_too_few_or_many",
            "option: give 1 to {max_options} retrofits, each as in --option walls=350000",
            max_options=MAX_OPTIONS,
        )
    if costs.keys.replacement is None:
        raise refusal(
            "value_missing",
            "value: give what it costs to build the building anew, by --value or in the consequences.",
        )
    names, offers = _names(path), [_offer(key, given) for key, given in options.items()]
    keys = [tidy(offer.key) for offer in offers if not offer.source]
    for key in (offer.key for offer in offers if not offer.source):
        if tidy(key) not in names and not os.path.isfile(key):  # noqa: PTH113  (never raises for a wild name)
            raise refusal(
                "option_not_found",
                "option '{key}': this is no file, and no class of {path}, which holds {names}.",
                key=key,
                path=path,
                names=some(names),
            )
    existing, warnings = _curves(path, building_class or _only(path, [name for name in names if name not in keys]))
    choices, taken = [], {EXISTING}
    for offer in offers:
        option, more = _option(offer, path, names, existing)
        if fold(option.name) in taken or not option.name:
            raise refusal(
                "option_name_taken",
                "option '{key}': the name '{option}' is taken. Rename its class or its file.",
                key=offer.key,
                option=option.name,
            )
        taken.add(fold(option.name))
        choices.append(option)
        is_class = not offer.source and tidy(offer.key) in names  # whose warnings name it already
        warnings += [one if is_class else _led(option.name, one) for one in more if one not in warnings]
    way, more = _method(existing, hazard, site, soil, method, steps)
    for i, option in enumerate(choices):
        with about(f"option '{option.name}'"):
            choices[i], converted = _beside(option, existing, way.hazard)
        more += converted
    decision = decide(existing, choices, Terms(way, costs, float(years), float(discount)))
    warnings = ordered([*warnings, *costs.warnings, *more, *decision.warnings])

    def drawn() -> list[Figure]:
        return [figure for group in decision_content(decision)["figures"].values() for figure in group]

    title = "Is strengthening worth the money?"
    files = page.draw(title, drawn, warnings, page=lambda: benefit_page(decision, warnings))
    about_all: dict[str, Any] = {"class": existing.name, "imt": existing.imt or None, "component": existing.component}
    about_all["hazard"] = summary.hazard_summary(way)
    return Result(about_all | decision.summary | {"files": files, "warnings": warnings})._drawn(title, benefit=drawn)
