"""From a portfolio's files to each building's results."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import reduce
from pathlib import Path

import numpy as np

from fragilis.core.arrays import Floats, Integers
from fragilis.core.errors import refusal
from fragilis.core.messages import caution, decisive
from fragilis.portfolio import damage
from fragilis.portfolio.classes.costs import Costs, price
from fragilis.portfolio.classes.library import Assignment, Model, UnusableError, assign, read_library, values_at
from fragilis.portfolio.classes.mapping import read_mapping
from fragilis.portfolio.classes.masonry_warnings import masonry_warnings
from fragilis.portfolio.classes.sources import read_shaking
from fragilis.portfolio.inventories.inventory import Inventory, read_inventory
from fragilis.portfolio.inventories.survey import RULES, classified, read_rules
from fragilis.portfolio.keys import Portfolio
from fragilis.portfolio.reasons import Reasons, by_kind, told, where
from fragilis.portfolio.results.groups import MAX_GROUPS, Grouping, by_column, by_district
from fragilis.portfolio.sites import hazard_map
from fragilis.portfolio.sites.hazard_map import HazardMap
from fragilis.portfolio.sites.shaking import Fields
from fragilis.portfolio.sites.siting import Match, Siting, match, site
from fragilis.risk.consequences import read_consequences
from fragilis.risk.methods import Curves

YEARS = 50.0
MAX_SPREAD = 3_000_000  # groups × fields

Locate = Callable[[str], Path]
Measures = dict[str, Match]
"""The shaking's measure for each `definition` of the classes' curves."""


@dataclass(frozen=True)
class Findings:
    keys: Portfolio
    inventory: Inventory
    shaking: Fields  # the measures in use; under hazard curves, at the return period that is shown
    years: float | None  # None for a scenario
    reach: float
    siting: Siting
    reasons: Reasons
    states: tuple[str, ...]
    costs: Costs
    rows: dict[str, Floats]
    groupings: list[Grouping]  # the whole portfolio first
    fields: dict[int, dict[str, Floats]]  # for those groupings that have a spread
    surveyed: bool
    files: list[Path]
    warnings: list[str]  # and assumptions, in no order

    @property
    def assessed(self) -> np.ndarray:
        return self.reasons.which < 0


def _measures(assignment: Assignment, shaking: Fields) -> Measures:
    """Rules out the classes whose measure the shaking lacks."""
    measures: Measures = {}
    reasons = {}
    for model in assignment.models():
        for curves in model.all_curves:
            try:
                measures[curves.definition] = measures.get(curves.definition) or match(curves, shaking, model.name)
            except UnusableError as error:
                reasons[model] = error.reason
    assignment.rule_out(reasons)
    return measures


def _imts(model: Model) -> list[str]:
    return [curves.definition for curves in model.all_curves]


def _gaps(fields: Fields, assignment: Assignment, measures: Measures, point: Integers) -> Reasons:
    gap = np.zeros(point.size, dtype=bool)
    if any(np.isnan(values[:, 0]).any() for values in fields.values.values()):
        for model, rows, _ in assignment.members(np.flatnonzero(point >= 0)):
            for imt in _imts(model):
                gap[rows] |= np.isnan(fields.values[measures[imt].name][point[rows], 0])
    return where(fields.gap, gap)


def _groupings(keys: Portfolio, inventory: Inventory, locate: Locate) -> list[Grouping]:
    found = [Grouping("all", ["all"], np.zeros(inventory.table.height, dtype=np.int64))]
    found += [by_district(inventory, locate(keys.districts), keys.district_name)] if keys.districts else []
    default = ["taxonomy"] if inventory.table["taxonomy"].n_unique() <= MAX_GROUPS and not keys.districts else []
    for grouping in {g.by: g for g in (by_column(inventory, name) for name in keys.by or default)}.values():
        found.append(replace(grouping, by=grouping.by + " (given)" * any(g.by == grouping.by for g in found)))
    return found


def _scenario(fields: Fields, measures: Measures) -> damage.Expect:
    def expect(curves: Curves, points: Integers) -> Floats:
        found = measures[curves.definition]
        return values_at(curves, found.factor * fields.values[found.name][points])

    return expect


def _integrals(
    hazard: HazardMap, measures: Measures, models: list[Model], points: Integers
) -> tuple[damage.Expect, list[hazard_map.Events]]:
    knots: dict[str, list[Floats]] = {}
    for model in models:
        own = [(function.definition, function.levels) for function in model.vulnerabilities]
        for imt, levels in own + ([(model.curves.definition, model.curves.knots)] if model.curves else []):
            knots.setdefault(measures[imt].name, []).append(levels[levels > 0] / measures[imt].factor)
    events = {name: hazard_map.events(hazard, name, points, np.unique(np.concatenate(k))) for name, k in knots.items()}

    def expect(curves: Curves, points: Integers) -> Floats:
        found = measures[curves.definition]
        return events[found.name].annual(curves.scaled(1 / found.factor), points)[:, :, None]

    return expect, list(events.values())


def run_portfolio(keys: Portfolio, locate: Locate) -> Findings:
    """`locate` gives the path that a key names."""
    mapping, rules, consequences = (locate(n) if n else None for n in (keys.mapping, keys.rules, keys.consequences))
    fragilities, vulnerabilities = ([*map(locate, names or ())] for names in (keys.fragility, keys.vulnerability))
    library, rates = read_library(fragilities, vulnerabilities, keys.basis), read_consequences(consequences)
    shares, unmapped = read_mapping(mapping) if mapping else ({}, ())
    inventory = read_inventory(locate(keys.inventory))
    causes, number = [], inventory.floats("number")
    if surveyed := bool(rules) or "taxonomy" not in inventory.table.columns:
        inventory, unclassified = classified(inventory, read_rules(rules or RULES))
        causes.append(unclassified)
    groupings, assignment = _groupings(keys, inventory, locate), assign(inventory, library, shares)

    sites = locate(keys.sites) if keys.sites else None
    shaking = read_shaking([*map(locate, keys.shaking)], sites, bool(keys.years or keys.return_period))
    reach = keys.distance or shaking.reach
    hazard = shaking if isinstance(shaking, HazardMap) else None
    if isinstance(shaking, HazardMap):
        shaking = shaking.at_return_period(keys.return_period or hazard_map.SHOWN_RETURN_PERIOD)
    years = keys.years or YEARS if hazard and not keys.return_period else None
    measures = _measures(assignment, shaking)
    shaking = shaking.having([found.name for found in measures.values()])
    siting = site(inventory, shaking.points, reach)
    causes += [by_kind(assignment.reasons, assignment.kind), siting.reasons]
    causes += [] if years else [_gaps(shaking, assignment, measures, siting.point)]
    reasons = reduce(Reasons.otherwise, causes)
    rows, missed = np.flatnonzero(reasons.which < 0), reasons.tally(number)
    if not number[rows].sum():
        raise refusal(
            "nothing_assessed",
            "{path}: no building can be assessed: {reasons}",
            path=inventory.path,
            reasons=told(missed),
        )

    models = assignment.models(rows)
    measures = {imt: measures[imt] for model in models for imt in _imts(model)}
    states, unlike = damage.common_states(models)
    costs = price(inventory, models, rates, keys.time, library.is_masonry)
    expect, events = _scenario(shaking, measures), list[hazard_map.Events]()
    if hazard and years:
        expect, events = _integrals(hazard, measures, models, np.unique(siting.point[rows]))
    elif hazard:
        for name in dict.fromkeys(found.name for found in measures.values()):
            hazard.check(name, np.unique(siting.point[rows]))
    count = len(shaking.events)
    spread = {i: g for i, g in enumerate(groupings) if count > 1 and (not i or len(g.names) * count <= MAX_SPREAD)}
    response = damage.Response(expect, years, states, costs, library.is_masonry)
    found = damage.assess(
        response, assignment.members(rows), siting.point, count, [(g.group, len(g.names)) for g in spread.values()]
    )

    warnings: list[str] = []
    if missed:
        total = sum(count for _, count in missed)
        warnings.append(
            decisive(
                "unassessed",
                "{count:,.10g} of {total:,.10g} buildings are not assessed, and are in no total: {reasons}",
                count=total,
                total=number.sum(),
                reasons=told(missed),
            )
        )
    warnings += [*inventory.warnings, *(warning for own in measures.values() for warning in own.warnings)]
    warnings += [*unmapped, *assignment.warnings, *shaking.warnings, *siting.warnings]
    if library.masonry:
        pga = shaking.values["PGA"].mean(axis=1)[siting.point]
        warnings += masonry_warnings(
            library.masonry, library.basis, assignment.members(rows), number, np.nan_to_num(pga)
        )
    else:
        warnings += library.warnings(models)
    warnings += [*unlike, *costs.warnings]
    warnings += [warning for own in events for warning in own.warnings]
    warnings += [warning for grouping in groupings for warning in grouping.warnings]
    warnings += [
        caution(
            "totals_without_spread",
            "The totals by {tag} have no spread: groups times fields pass the limit of {limit:,}.",
            tag=grouping.by,
            limit=MAX_SPREAD,
        )
        for i, grouping in enumerate(groupings)
        if count > 1 and i not in spread
    ]
    others = (*fragilities, *vulnerabilities, consequences, mapping, rules, keys.districts and locate(keys.districts))
    used = {own.name: shaking.values[own.name] for own in measures.values()}
    return Findings(
        keys=keys,
        inventory=inventory,
        shaking=replace(shaking, values=used),
        years=years,
        reach=reach,
        siting=siting,
        reasons=reasons,
        states=states,
        costs=costs,
        rows=found.rows,
        groupings=groupings,
        fields=dict(zip(spread, found.fields, strict=True)),
        surveyed=surveyed,
        files=[*inventory.files, *shaking.files, *(path for path in others if path)],
        warnings=warnings,
    )
