"""What a building may expect to lose each year, in money and in people."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fragilis.core.arrays import Floats
from fragilis.core.errors import InputError, refusal, some
from fragilis.core.messages import Weight, caution, joined, message, reworded
from fragilis.core.words import money, rounded
from fragilis.fragility.exchange.classes import BuildingClass, Lognormal
from fragilis.risk.bounded import Bounded, all_states, bounded, has_gaps
from fragilis.risk.consequences import DEFAULTS, Consequences
from fragilis.risk.methods import Curves, OpenQuake, Poisson
from fragilis.risk.rates import LOSSES, Rate, class_rates, rate_bounds
from fragilis.risk.vulnerability import Vulnerability

_NOTABLE_SPREAD, _USELESS_SPREAD = 1.5, 10.0  # an upper bound over a lower one


class UnboundedError(InputError):
    """So little is known of the states without a curve that no figure for the losses would mean anything."""


@dataclass(frozen=True)
class Costs:
    """Of being in each state. People are None without a count of occupants."""

    parts: dict[str, Floats]
    deaths: Floats | None
    injuries: Floats | None

    @property
    def total(self) -> Floats:
        return np.sum(list(self.parts.values()), axis=0)


def replacement_cost(consequences: Consequences) -> float:
    """1 where no money is given at all, so that losses are shares of the building's value."""
    keys = consequences.keys
    sums = [keys.contents, keys.relocation_per_day, keys.income_per_day, keys.value_of_life, keys.cost_of_injury]
    if keys.replacement is None and any([*sums, *(state.other for state in keys.states.values())]):
        raise refusal(
            "replacement_missing",
            "{source}: give replacement, what it costs to build the building anew.",
            source=consequences.source,
        )
    return keys.replacement or 1.0


def state_costs(consequences: Consequences, states: tuple[str, ...], name: str = "") -> Costs:
    """A state has one cost, and not also those of the lighter states: collapse costs one replacement."""
    keys = consequences.keys
    consequences.check_states(states)
    prices = {
        "repair": ("repair", replacement_cost(consequences)),
        "contents": ("contents", keys.contents),
        "relocation": ("days", keys.relocation_per_day),
        "income": ("days", keys.income_per_day),
        "injuries": ("injuries", (keys.occupants or 0) * (keys.cost_of_injury or 0)),
        "deaths": ("deaths", (keys.occupants or 0) * (keys.value_of_life or 0)),
        "other": ("other", float(any(state.other for state in keys.states.values()))),
    }
    parts = {part: price * consequences.ratios(kind, states, name) for part, (kind, price) in prices.items() if price}
    deaths, injuries = (
        None if keys.occupants is None else keys.occupants * consequences.ratios(kind, states, name)
        for kind in ("deaths", "injuries")
    )
    return Costs(parts, deaths, injuries)


@dataclass(frozen=True)
class Bounds:
    """The least and the most in a year, as far as the states without a curve can move them."""

    states: dict[str, str]  # how each enters the figures: `integrated`, `upper_bound` or `lower_bound`
    annual: tuple[float, float]
    annual_deaths: tuple[float, float] | None


@dataclass(frozen=True)
class Losses:
    """All are a year's. `exceedance` is `[point, (loss, annual rate of a loss so large or larger)]`."""

    total: Rate
    parts: dict[str, float]
    exceedance: Floats
    deaths: float | None = None
    injuries: float | None = None
    costs: Costs | None = None
    bounds: Bounds | None = None
    warnings: tuple[str, ...] = ()

    def area(self, years: float) -> float:
        """Under the chances of exceedance in `years`, by the trapezoid rule: OpenQuake's average loss."""
        loss, rate = self.exceedance.T
        return float(np.trapezoid(-np.expm1(-rate * years), loss))


def _of_states(found: BuildingClass, method: Poisson, consequences: Consequences) -> Losses:
    cells, costs = method.events(found), state_costs(consequences, found.states, found.name)
    reached = class_rates(found, method.hazard, cells)
    within = -np.diff([rate.annual for rate in reached], append=0.0)
    total = cells.rate(LOSSES, costs.total @ found.shares(cells.im)[1:])
    # One set of records made all the curves, so their errors are taken to move together.
    ends = np.diff(costs.total, prepend=0.0)[:, None] * [rate.interval for rate in reached]
    low, high = np.sort(ends, axis=1).sum(axis=0).tolist()
    sizes = np.unique(costs.total[costs.total > 0])
    return Losses(
        replace(total, interval=(min(low, total.annual), max(high, total.annual))),
        {part: float(values @ within) for part, values in costs.parts.items()},
        np.c_[sizes, (costs.total >= sizes[:, None]) @ within],
        None if costs.deaths is None else float(costs.deaths @ within),
        None if costs.injuries is None else float(costs.injuries @ within),
        costs,
    )


def _way(rate: float, least: float, most: float) -> str:
    return "upper_bound" if rate >= 0.999 * most else "lower_bound" if rate <= 1.001 * least else "integrated"


def _bounds(found: Bounded, method: Poisson, costs: Costs) -> Bounds:
    cells = method.events(found)
    rates, ends = found.exceedance(cells.im) @ cells.counts, rate_bounds(found, cells)

    def span(values: Floats) -> tuple[float, float]:
        least, most = np.sort(np.diff(values, prepend=0.0)[:, None] * ends, axis=1).sum(axis=0).tolist()
        return least, most

    ways = {gap.name: _way(rates[gap.place], *ends[gap.place]) for gap in found.gaps}
    return Bounds(ways, span(costs.total), None if costs.deaths is None else span(costs.deaths))


def _how_counted(bounds: Bounds) -> Iterator[str]:
    def named(way: str) -> str:
        return ", ".join(f"'{state}'" for state, own in bounds.states.items() if own == way)

    if states := named("integrated"):
        yield message(
            "states_integrated", "Integrated over the analyses, for want of a curve: {states}.", states=states
        )
    if states := named("upper_bound"):
        yield message("states_at_most", "Taken at the upper bound, for want of a curve: {states}.", states=states)
    if states := named("lower_bound"):
        yield message("states_at_least", "Taken at the lower bound, for want of a curve: {states}.", states=states)


def _bounds_warning(bounds: Bounds, currency: str) -> str:
    (least, most), (fewest, deadliest) = bounds.annual, bounds.annual_deaths or (0.0, 0.0)
    warning = caution(
        "losses_bounded",
        "{how_counted} The annual loss is bounded by {least} and {most}.",
        how_counted=joined(_how_counted(bounds)),
        least=money(least),
        most=money(most, currency),
        states=bounds.states,
        annual=bounds.annual,
        deaths=bounds.annual_deaths,
    )
    if deadliest > _NOTABLE_SPREAD * fewest:
        deaths = message(
            "deaths_bounded",
            "Deaths a year are bounded by {least} and {most}.",
            least=rounded(fewest, 2),
            most=rounded(deadliest, 2),
        )
        return reworded(warning, joined([warning, deaths]), Weight.DECISIVE)
    return reworded(warning, warning, Weight.DECISIVE) if most > _NOTABLE_SPREAD * least else warning


def _with_bounds(found: Bounded, method: Poisson, consequences: Consequences) -> Losses:
    bounds = _bounds(found, method, state_costs(consequences, found.states, found.name))
    warning = _bounds_warning(bounds, consequences.keys.currency or "")
    return replace(_of_states(found, method, consequences), bounds=bounds, warnings=(warning,))


def _despite_gaps(found: Lognormal, method: Poisson, consequences: Consequences) -> Losses:
    states = some(found.undetermined)
    if not found.states:
        raise UnboundedError(
            message(
                "no_curves_to_price",
                "No losses are computed, since the analyses determine no curve for {states}.",
                states=states,
            )
        )
    yearly = _with_bounds(bounded(found, method.hazard), method, consequences)
    least, most = yearly.bounds.annual if yearly.bounds else (0.0, 0.0)
    # One state that the analyses bracket is always priced. One known only by name must not make up most of the loss.
    at_stake = most if len(found.gaps) > 1 else 0.0 if found.gaps[0].brackets.size else yearly.total.annual
    if at_stake > _USELESS_SPREAD * least:
        raise UnboundedError(
            message(
                "losses_unbounded",
                "No losses are computed: '{name}' has no curve for {states}, so its annual loss may be anything "
                "from {least} to {most}. Analyse it at more intensities.",
                name=found.name,
                states=states,
                least=money(least),
                most=money(most),
            )
        )
    return yearly


def check_determined(found: Curves) -> None:
    if not isinstance(found, Vulnerability) and found.undetermined:
        raise refusal(
            "losses_lack_curve",
            "'{name}' has no curve for {states}, so its losses would be too low. Analyse it at more "
            "intensities, or under more records.",
            name=found.name,
            states=some(found.undetermined),
        )


def losses(found: Curves, method: Poisson, consequences: Consequences) -> Losses:
    """A state without a curve is bounded, unless the bounds say next to nothing."""
    if isinstance(found, Bounded):
        return _with_bounds(found, method, consequences)
    if isinstance(found, Lognormal) and has_gaps(found):
        return _despite_gaps(found, method, consequences)
    if not isinstance(found, Vulnerability):
        check_determined(found)
        return _of_states(found, method, consequences)
    cells, value, ratios = method.events(found), replacement_cost(consequences), method.loss_ratios(found)
    total = cells.rate(LOSSES, value * found.mean(cells.im))
    return Losses(
        total, {"repair": total.annual}, np.c_[value * ratios, found.survival(ratios, cells.im) @ cells.counts]
    )


def expected_loss(found: Curves, yearly: Losses, method: Poisson, years: float) -> float:
    """Over `years`, and not discounted."""
    if isinstance(method, OpenQuake) and isinstance(found, Vulnerability):
        return yearly.area(years)
    return yearly.total.annual * method.annuity(years, 0.0)


def consequence_notes(found: Curves, consequences: Consequences) -> Iterator[str]:
    keys = consequences.keys
    if isinstance(found, Vulnerability):
        if found.category != "structural":
            yield caution(
                "value_of_loss_category",
                "'{name}' is for the loss category '{category}', so the value must be that category's.",
                name=found.name,
                category=found.category,
            )
        given = keys.model_fields_set | set(consequences.by_class)
        if unused := sorted(given - {"currency", "replacement", "format_version"}):
            yield caution(
                "consequences_unused",
                "A vulnerability curve has no damage states, so the consequences' {unused} play no part.",
                unused=some(unused),
            )
        return
    yield from consequences.notes(all_states(found), found.name)
    if unused := [kind for kind in consequences.by_class if kind not in DEFAULTS]:
        yield caution(
            "consequence_rows_unused",
            "The consequences' rows for {unused} play no part in one building's losses.",
            unused=some(unused),
        )
