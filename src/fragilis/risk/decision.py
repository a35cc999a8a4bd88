"""Whether a retrofit pays: the losses that it prevents, in today's money, against what it costs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fragilis.core.errors import refusal
from fragilis.core.messages import Weight, caution, decisive, reworded
from fragilis.files.text import fold
from fragilis.fragility.curves import Curve
from fragilis.fragility.exchange.classes import Lognormal
from fragilis.risk.bounded import Bounded, bounded, has_gaps
from fragilis.risk.consequences import Consequences
from fragilis.risk.losses import Losses, check_determined, consequence_notes, losses
from fragilis.risk.methods import Curves, OpenQuake, Poisson
from fragilis.risk.rates import NOTABLE_SHARE, Rate, beyond_the_table, class_rates
from fragilis.risk.summary import is_fitted, loss_summary, state_summary, warnings_for
from fragilis.risk.vulnerability import Vulnerability

EXISTING = "existing"
MAX_OPTIONS = 12
MAX_DISCOUNT, MAX_LIFE = 0.5, 1000
ASSUMED_ERROR = 1.25  # on the medians of curves that come without intervals
_DISCOUNT_STEP = 0.03


@dataclass(frozen=True)
class Option:
    name: str
    cost: float
    curves: Curves
    damping: float | None = None  # the total ratio that its dampers were sized for


@dataclass(frozen=True)
class Terms:
    method: Poisson
    consequences: Consequences
    years: float
    discount: float  # a year, net of inflation

    @property
    def annuity(self) -> float:
        return self.method.annuity(self.years, self.discount)


@dataclass(frozen=True)
class _Priced:
    option: Option
    rates: list[Rate]
    yearly: Losses
    annual: float
    bounds: tuple[float, float]  # the annual loss if the building is stronger, and weaker, than computed


@dataclass(frozen=True)
class Decision:
    """`choices` begins with the building as it stands. `summary` is what users are given."""

    choices: list[Option]
    losses: list[Losses]
    terms: Terms
    summary: dict[str, Any]
    warnings: list[str]


def _annual(found: Curves, yearly: Losses, method: Poisson) -> float:
    if isinstance(method, OpenQuake) and isinstance(found, Vulnerability):
        return yearly.area(method.span)
    return yearly.total.annual


def _price(option: Option, terms: Terms, fitted: bool) -> _Priced:
    found, method = option.curves, terms.method
    yearly = losses(found, method, terms.consequences)
    rates = [] if isinstance(found, Vulnerability) else class_rates(found, method.hazard, method.events(found))
    bounds = yearly.total.interval
    if not fitted:
        shifted = (found.scaled(factor) for factor in (ASSUMED_ERROR, 1 / ASSUMED_ERROR))
        stronger, weaker = (_annual(curves, losses(curves, method, terms.consequences), method) for curves in shifted)
        bounds = stronger, weaker
    return _Priced(option, rates, yearly, _annual(found, yearly, method), bounds)


def medians(found: Curves) -> list[float | None]:
    """The intensity at which each state has an even chance, or the mean loss is half. None if it never does."""
    if isinstance(found, Lognormal):
        return list(found.medians)
    if isinstance(found, Bounded):
        return [part.median if isinstance(part, Curve) else None for part in found.parts]
    im = found.levels if isinstance(found, Vulnerability) else found.grid
    rows = found.means[None] if isinstance(found, Vulnerability) else found.exceedance(im)
    return [
        float(np.interp(0.5, np.maximum.accumulate(row), im)) if row[0] < 0.5 <= row.max() else None for row in rows
    ]


def _payback_year(saving: float, cost: float, terms: Terms) -> int | None:
    """The first year by whose end the discounted savings have covered the cost, within the building's life."""
    years = range(1, math.ceil(terms.years) + 1)
    covered = (y for y in years if saving * terms.method.annuity(min(y, terms.years), terms.discount) >= cost)
    return next(covered, None) if saving > 0 else None


def _described(priced: _Priced, existing: _Priced, terms: Terms) -> dict[str, Any]:
    option, found, method, years = priced.option, priced.option.curves, terms.method, terms.years
    pairs = zip(medians(found), medians(existing.option.curves), strict=True)
    gains = [after / before - 1 if after and before else None for after, before in pairs]
    betas: Sequence[float | None] = found.betas if isinstance(found, Lognormal) else [None] * len(gains)
    if isinstance(found, Bounded):
        betas = [part.beta if isinstance(part, Curve) else None for part in found.parts]
    states = [
        state_summary(rate.name, rate, method, years, is_fitted(found)) | {"median": m, "beta": b, "enhancement": gain}
        for rate, m, b, gain in zip(priced.rates, medians(found), betas, gains, strict=False)
    ]
    saving, known = existing.annual - priced.annual, [gain for gain in gains if gain is not None]
    benefit, lives = saving * terms.annuity, None
    if priced.yearly.deaths is not None and existing.yearly.deaths is not None:
        lives = (existing.yearly.deaths - priced.yearly.deaths) * method.annuity(years, 0.0)
    times = [*range(1, math.ceil(years)), years]
    return {
        "name": option.name,
        "cost": option.cost,
        "damping": option.damping,
        "states": states,
        "enhancement": float(np.mean(known)) if known else None,
        "losses": loss_summary(found, priced.yearly, method, terms.consequences, years),
        "annual_loss": priced.annual,
        "discounted_loss": priced.annual * terms.annuity,
        "discounted_loss_by_year": [priced.annual * method.annuity(time, terms.discount) for time in times],
        "benefit": benefit,
        "net_present_value": benefit - option.cost,
        "benefit_cost_ratio": benefit / option.cost if option.cost else None,
        "payback_year": _payback_year(saving, option.cost, terms),
        "lives_saved": lives,
    }


def _sensitivity(priced: Sequence[_Priced], terms: Terms, fitted: bool) -> Iterator[dict[str, Any]]:
    names, costs = [p.option.name for p in priced], np.array([p.option.cost for p in priced])
    annual, (stronger, weaker) = np.array([p.annual for p in priced]), np.array([p.bounds for p in priced]).T

    def case(of: str, words: str, loss: Any = annual, cost: Any = costs, **changes: Any) -> dict[str, Any]:
        values = (loss[0] - loss) * replace(terms, **changes).annuity - cost
        ranking = [names[i] for i in np.argsort(-values, kind="stable")]
        return {
            "of": of,
            "case": words,
            "ranking": ranking,
            "net_present_values": dict(zip(names, values, strict=True)),
        }

    yield (computed := case("none", "As computed"))
    for discount in (max(terms.discount - _DISCOUNT_STEP, 0.0), terms.discount + _DISCOUNT_STEP):
        if discount != terms.discount:
            yield case("discount", f"Money is discounted at {100 * discount:.3g}% a year", discount=discount)
    for years in (terms.years / 2, terms.years * 2):
        yield case("years", f"The building is kept for {years:g} years", years=years)
    yield case("cost", "All the works cost 25% less", cost=0.75 * costs)
    yield case("cost", "All the works cost 50% more", cost=1.5 * costs)
    if (best := computed["ranking"][0]) != EXISTING and len(names) > 2:
        dearer = np.where(np.array(names) == best, 1.5, 1.0) * costs
        yield case("cost", f"“{best}” alone costs 50% more", cost=dearer)
    by = "" if fitted else f", by a factor of {ASSUMED_ERROR:g}"
    yield case("curves", f"The building is weaker than computed{by}", weaker)
    yield case("curves", f"The building is stronger than computed{by}", stronger)
    yield case("curves", f"The retrofits alone are weaker than computed{by}", np.r_[annual[0], weaker[1:]])
    if any(p.yearly.bounds for p in priced):
        least, most = np.array([p.yearly.bounds.annual if p.yearly.bounds else (p.annual,) * 2 for p in priced]).T
        yield case("bounds", "The damage that has no curve is as rare as it can be", least)
        yield case("bounds", "The damage that has no curve is as frequent as it can be", most)


def enhancement_curve(options: Sequence[dict[str, Any]]) -> dict[str, float] | None:
    """The mean rise of the medians as a·ln(damping) + b, both as ratios (Güneyisi, 2007, 4.5)."""
    points = [(math.log(o["damping"]), o["enhancement"]) for o in options if o["damping"] and o["enhancement"]]
    if len({x for x, _ in points}) < 2:
        return None
    x, y = np.transpose(points)
    a, b = np.polyfit(x, y, 1).tolist()
    return {"a": a, "b": b}


def _check_alike(existing: Curves, option: Option) -> None:
    theirs, ours = ([] if isinstance(c, Vulnerability) else c.states for c in (option.curves, existing))
    if [*map(fold, theirs)] != [*map(fold, ours)]:
        raise refusal(
            "existing_building_give",
            "'{option}' has {theirs}, and the existing building has {ours}. Give all the same states, to "
            "compare like with like.",
            option=option.name,
            theirs=", ".join(theirs) or "a vulnerability curve",
            ours=", ".join(ours) or "a vulnerability curve",
        )


def _warnings_for(priced: Sequence[_Priced], terms: Terms) -> Iterator[str]:
    existing, method = priced[0], terms.method
    yield from existing.yearly.warnings
    yield from consequence_notes(existing.option.curves, terms.consequences)
    if isinstance(method, OpenQuake) and isinstance(existing.option.curves, Vulnerability) and method.span != 1:
        yield decisive(
            "span_taken_for_a_year",
            "As in OpenQuake without a risk_investigation_time, the loss in {years:g} years is taken for one "
            "year's. The benefits are about {years:g} times the true ones: decide by the default method.",
            years=method.span,
        )
    yield from warnings_for(existing.option.curves, [*existing.rates, existing.yearly.total], method)
    shares = {p.option.name: sum(beyond_the_table([p.yearly.total, *p.rates][-1], method.hazard)) for p in priced[1:]}
    if notable := [f"{share:.0%} with '{name}'" for name, share in shares.items() if share > NOTABLE_SHARE]:
        what = f"rate of '{existing.rates[-1].name}'" if existing.rates else "losses"
        yield caution(
            "hazard_too_short_for_options",
            "Of the {what} after a retrofit, the extrapolated hazard gives {notable}.",
            shares=shares,
            what=what,
            notable=", ".join(notable),
        )
    omitted = list(warnings_for(existing.option.curves, [], method))
    for p in priced[1:]:
        name, own = p.option.name, warnings_for(p.option.curves, [], method)
        # Whether an option's bounds could change the choice is tried, and said apart.
        yield from (reworded(said, f"With '{name}': {said}", Weight.CAUTION) for said in p.yearly.warnings)
        yield from (reworded(said, f"With '{name}': {said}") for said in own if said not in omitted)
        # An upper bound above the existing building's figure shows no harm.
        least = p.yearly.bounds.annual[0] if p.yearly.bounds else p.annual
        if least > existing.annual * (1 + 1e-9):
            yield decisive("option_raises_losses", "'{option}' raises the expected losses.", option=name)
        worst = p.rates[-1] if p.rates else None
        known = worst and not (p.yearly.bounds and worst.name in p.yearly.bounds.states)
        if worst and known and worst.annual > existing.rates[-1].annual * (1 + 1e-9):
            yield decisive(
                "option_raises_risk",
                "'{option}' raises the chance of '{state}', whatever it saves in money.",
                option=name,
                state=worst.name,
            )


def _unsettled(cases: Sequence[dict[str, Any]]) -> Iterator[str]:
    best = dict.fromkeys(f"'{case['ranking'][0]}'" for case in cases if case["of"] in ("none", "bounds"))
    if len(best) > 1:
        yield decisive(
            "choice_within_bounds",
            "The best choice is {best}, depending on damage that has no curve. Analyse more intensities.",
            choices=list(best),
            best=" or ".join(best),
        )


def _whole(found: Curves, terms: Terms) -> Curves:
    if isinstance(found, Lognormal) and has_gaps(found):
        return bounded(found, terms.method.hazard)
    check_determined(found)
    return found


def decide(existing: Curves, options: Sequence[Option], terms: Terms) -> Decision:
    """Rank the options, and leaving the building as it stands, by net present value. All share one measure."""
    if has_gaps(existing):
        losses(existing, terms.method, terms.consequences)  # which refuses bounds that say nothing
    existing = _whole(existing, terms)
    options = [replace(option, curves=_whole(replace(option.curves, name=option.name), terms)) for option in options]
    for option in options:
        _check_alike(existing, option)
    # A retrofit changes how likely each state is, and not what it costs: all take the existing class's consequences.
    choices = [
        Option(EXISTING, 0.0, existing),
        *(replace(o, curves=replace(o.curves, name=existing.name)) for o in options),
    ]
    fitted = all(is_fitted(choice.curves) for choice in choices)
    priced = [_price(choice, terms, fitted) for choice in choices]
    described, cases = [_described(p, priced[0], terms) for p in priced], list(_sensitivity(priced, terms, fitted))
    summary = {
        "method": terms.method.name,
        "years": terms.years,
        "discount": terms.discount,
        "currency": terms.consequences.keys.currency or None,
        "best": cases[0]["ranking"][0],
        "safest": min(priced, key=lambda p: p.rates[-1].annual).option.name if priced[0].rates else None,
        "bounded": [p.option.name for p in priced if p.yearly.bounds],
        "existing": described[0],
        "options": described[1:],
        "enhancement_curve": enhancement_curve(described[1:]),
        "sensitivity": cases,
    }
    return Decision(
        choices, [p.yearly for p in priced], terms, summary, [*_unsettled(cases), *_warnings_for(priced, terms)]
    )
