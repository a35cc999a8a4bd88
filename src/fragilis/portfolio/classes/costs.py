"""Which losses and casualties a portfolio has the means to count, and the rates that turn damage into them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fragilis.core.arrays import Floats
from fragilis.core.errors import InputError, refusal, some
from fragilis.core.messages import assumption, caution, decisive, joined, message
from fragilis.files.text import fold
from fragilis.portfolio.classes.library import Model
from fragilis.portfolio.inventories.column_units import Unit, one_currency
from fragilis.portfolio.inventories.headings import COSTS, PERIODS
from fragilis.portfolio.inventories.inventory import Inventory
from fragilis.risk.consequences import DEFAULTS, Consequences

_KINDS = dict(zip(COSTS, ("repair", *COSTS[1:]), strict=True))
_PER_BUILDING = {"structural": "replacement", "contents": "contents", "occupants": "occupants"}
_IDLE = ("relocation_per_day", "income_per_day", "value_of_life", "cost_of_injury")


@dataclass(frozen=True)
class Term:
    """One addend of a quantity: what is exposed in each row, times a ratio."""

    quantity: str
    exposure: str


@dataclass(frozen=True)
class Costs:
    exposures: dict[str, Floats]  # of each row, NaN where unknown
    ratios: dict[Term, dict[Model, Floats]]  # for being in each of the class's states
    from_vulnerability: dict[str, Term]  # by the model's category
    currency: str
    warnings: list[str]

    @property
    def terms(self) -> list[Term]:
        """Loss first."""
        return sorted([*self.ratios, *self.from_vulnerability.values()], key=lambda term: term.quantity != "loss")


def _exposures(inventory: Inventory, consequences: Consequences, time: str | None) -> dict[str, Floats]:
    given, number = inventory.amounts, inventory.floats("number")
    found = {name: values for name, values in given.items() if name not in PERIODS}
    if time and time not in given:
        raise refusal(
            "no_column_for_time",
            "time: {path} has no column {time}. Add it, or leave the time out.",
            path=inventory.path.name,
            time=time,
        )
    periods = [time] if time else [period for period in PERIODS if period in given and "occupants" not in given]
    if periods:
        found["occupants"] = np.mean([given[period] for period in periods], axis=0)
    for name, key in _PER_BUILDING.items():
        if name not in found and (each := getattr(consequences.keys, key)):
            found[name] = each * number
            if name in COSTS:
                units = [
                    Unit(word.split()[-1]) for word in (inventory.currency, consequences.keys.currency.strip()) if word
                ]
                one_currency(
                    units,
                    message(
                        "inventory_and_consequences",
                        "{inventory} and {consequences}",
                        inventory=inventory.path,
                        consequences=consequences.source,
                    ),
                )
    if "occupants" not in found and "residents" in found:
        found["occupants"] = found["residents"]
    return found | {"number": number}


def _wanted(exposures: dict[str, Floats], consequences: Consequences, taken: dict[str, Term]) -> dict[Term, str]:
    """The kind of ratio for each term. Where a user's table prices any cost, no default prices another."""
    table = consequences.by_class
    if any(kind in table for kind in _KINDS.values()) or any(cost in taken for cost in COSTS):
        kinds = {cost: kind for cost, kind in _KINDS.items() if kind in table}
    else:  # the repair of a whole building includes its non-structural parts
        kinds = {"structural": "repair", "nonstructural": "repair", "contents": "contents"}
    terms = {Term("loss", cost): kind for cost, kind in kinds.items()}
    terms |= {Term(kind, "occupants"): kind for kind in ("deaths", "injuries")}
    homes = "residents" if "residents" in exposures else "occupants"
    counted = {"homeless": homes, "collapsed": "number", "non_operational": "number"}
    terms |= {Term(kind, by): kind for kind, by in counted.items() if kind in table}
    return {term: kind for term, kind in terms.items() if term.exposure in exposures and term not in taken.values()}


def _ratios(consequences: Consequences, kind: str, model: Model, masonry: bool) -> Floats:
    assert model.curves
    states = model.curves.states
    if masonry and kind not in consequences.by_class:  # Ceran's last state includes collapse
        keys = {"complete" if fold(s) == states[-1] else s: own for s, own in consequences.keys.states.items()}
        consequences = replace(consequences, keys=consequences.keys.model_copy(update={"states": keys}))
        states = (*states[:-1], "complete")
    return consequences.ratios(kind, states, model.name)


def _uses_defaults(consequences: Consequences, kind: str, states: Sequence[str]) -> bool:
    given = {fold(state) for state, keys in consequences.keys.states.items() if getattr(keys, kind, None) is not None}
    return kind in DEFAULTS and kind not in consequences.by_class and not given >= set(map(fold, states))


def _gaps(costs: Costs, inventory: Inventory, consequences: Consequences) -> Iterator[str]:
    used = dict.fromkeys(term.exposure for term in costs.terms)
    for name in used:
        if empty := int(np.isnan(costs.exposures[name]).sum()):
            yield decisive(
                "empty_amounts",
                "{count:,} of the rows give no {amount}. The totals leave that out, and so are too low.",
                count=empty,
                amount=name,
            )
    if idle := [cost for cost in COSTS if cost in costs.exposures and cost not in used]:
        yield decisive(
            "idle_costs",
            "The loss leaves out the costs {costs}: no consequence or vulnerability is given for them.",
            costs=some(idle),
        )
    if inventory.period and "business_interruption" in used:
        yield caution(
            "interruption_period",
            "Business interruption is a cost per {period}, so its ratios count in that unit of time.",
            period=inventory.period,
        )
    if "occupants" in used and costs.exposures["occupants"] is costs.exposures.get("residents"):
        yield assumption("all_at_home", "No occupants are given, so casualties are counted with every resident inside.")
    if consequences != Consequences() and not costs.terms:
        yield caution(
            "nothing_at_risk",
            "{path} has no costs or occupants, so no losses or casualties are counted.",
            path=inventory.path.name,
        )
    keys = consequences.keys
    if idle := [key for key in _IDLE if getattr(keys, key)] + ["other"] * any(s.other for s in keys.states.values()):
        yield caution(
            "portfolio_omits_costs",
            "A portfolio's loss is that of its buildings and contents. It leaves out {keys}.",
            keys=some(idle),
        )


def _default_rates(kinds: Sequence[str], masonry: bool) -> str:
    source = caution(
        "portfolio_default_rates",
        "The rates of {kinds} are Hazus's for concrete flats in the United States.",
        kinds=some(dict.fromkeys(kinds)),
    )
    severe = message(
        "severe_masonry_as_complete",
        "Severe damage of masonry, even the fall of one wall, takes those of complete damage.",
    )
    advice = message("give_own_consequences", "Give consequences that suit these buildings.")
    return joined([source, severe if masonry else "", advice])


def price(
    inventory: Inventory, models: Sequence[Model], consequences: Consequences, time: str | None, masonry: bool
) -> Costs:
    exposures, warnings, defaults = _exposures(inventory, consequences, time), [*consequences.warnings], []
    categories = [function.category for function in models[0].vulnerabilities if function.category in exposures]
    taken = {name: Term("deaths" if name == "occupants" else "loss", name) for name in categories}
    states = list(dict.fromkeys(state for model in models if model.curves for state in model.curves.states))
    if states:
        consequences.check_states(states)
    elif consequences.by_class or consequences.keys.states:
        raise refusal(
            "consequences_need_fragility",
            "{source}: consequences belong to damage states. Give a fragility too.",
            source=consequences.source,
        )
    if idle := [function.category for function in models[0].vulnerabilities if function.category not in exposures]:
        warnings.append(
            decisive(
                "idle_vulnerability",
                "{path} has no column {columns}, so that vulnerability gives no loss or deaths.",
                path=inventory.path.name,
                columns=some(idle),
            )
        )
    if not states and "occupants" in exposures and "occupants" not in taken:
        warnings.append(
            assumption(
                "no_casualties", "No casualties are counted. They need a fragility, or a vulnerability of occupants."
            )
        )
    ratios, unknown = {}, []
    for term, kind in _wanted(exposures, consequences, taken).items() if states else ():
        try:
            ratios[term] = {model: _ratios(consequences, kind, model, masonry) for model in models}
        except InputError:
            if kind in consequences.by_class or any(
                getattr(s, kind) is not None for s in consequences.keys.states.values()
            ):
                raise
            unknown.append(kind)
        else:
            defaults += [kind] * _uses_defaults(consequences, kind, states)
    if unknown:
        kinds = some(dict.fromkeys(unknown))
        warnings.append(
            caution(
                "consequences_not_counted",
                "Not counted: {kinds}. The states {states} have no defaults: give consequences.",
                kinds=kinds,
                states=some(states),
            )
        )
    if defaults:
        warnings.append(_default_rates(defaults, masonry))
    if ratios and (partial := [f"'{m.name}'" for m in models if m.curves and m.curves.undetermined]):
        warnings.append(
            decisive(
                "losses_lack_state",
                "The losses and casualties of {classes} are too low, since a state has no curve. Analyse at more "
                "intensities, or under more records.",
                classes=some(partial),
            )
        )
    if ratios and not masonry:
        notes = (note for m in models if m.curves for note in consequences.notes(m.curves.states, m.name))
        warnings += dict.fromkeys(notes) if defaults else ()
    costs = Costs(exposures, ratios, taken, inventory.currency or consequences.keys.currency, warnings)
    warnings += _gaps(costs, inventory, consequences)
    return costs
