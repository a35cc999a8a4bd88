"""One building's risk and losses, under the keys that commands and studies give them."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from fragilis.core.messages import caution, message
from fragilis.fragility.exchange.classes import Lognormal
from fragilis.risk.bounded import Bounded, all_states
from fragilis.risk.consequences import Consequences
from fragilis.risk.losses import Losses, expected_loss, replacement_cost
from fragilis.risk.methods import Curves, Poisson
from fragilis.risk.rates import Rate, beyond_the_table, extrapolation
from fragilis.risk.vulnerability import Vulnerability

SPANS = (1, 5, 10, 30, 50, 100)
_NOTABLE = 0.01  # a chance, or a loss ratio, at the weakest shaking that is counted


def is_fitted(found: Curves) -> bool:
    """Whether the uncertainty of the curves is known."""
    return found.fitted if isinstance(found, Bounded) else isinstance(found, Lognormal) and bool(found.edges)


def _sources(rate: Rate, method: Poisson) -> dict[str, Any]:
    below, above = beyond_the_table(rate, method.hazard)
    return {
        "dominant_intensities": rate.dominant if rate.annual else None,
        "extrapolated": {"below": below, "above": above},
    }


def state_summary(name: str, rate: Rate | None, method: Poisson, years: float, fitted: bool = True) -> dict[str, Any]:
    """A state without a curve has None for every number."""
    if rate is None:
        keys = ("annual_rate", "probability", "annual_rate_interval", "probability_interval", "over_time")
        return {"name": name} | dict.fromkeys([*keys, "dominant_intensities", "extrapolated", "deaggregation"])
    levels = method.hazard.levels
    below = np.interp(levels, rate.levels, rate.accumulated, left=0.0)
    below[[0, -1]] = np.array([0, 1]) + np.array([1, -1]) * beyond_the_table(rate, method.hazard)
    shares = np.diff(below, prepend=0.0, append=1.0).clip(0) * bool(rate.annual)
    return {
        "name": name,
        "annual_rate": rate.annual,
        "probability": method.probability(rate.annual, years),
        "annual_rate_interval": rate.interval if fitted else None,
        "probability_interval": [method.probability(end, years) for end in rate.interval] if fitted else None,
        "over_time": [{"years": span, "probability": method.probability(rate.annual, span)} for span in SPANS],
        **_sources(rate, method),
        "deaggregation": shares,
    }


def hazard_summary(method: Poisson) -> dict[str, Any]:
    hazard = method.hazard
    return {"site": (hazard.given and hazard.given.site) or None, "levels": hazard.levels, "annual_rates": hazard.rates}


def loss_summary(
    found: Curves, yearly: Losses, method: Poisson, consequences: Consequences, years: float
) -> dict[str, Any]:
    total, span = yearly.total, method.annuity(years, 0.0)
    people = {"deaths": yearly.deaths, "injuries": yearly.injuries}
    costs = (
        []
        if isinstance(found, Vulnerability) or not yearly.costs
        else zip(all_states(found), yearly.costs.total, strict=True)
    )
    return {
        "currency": consequences.keys.currency or None,
        "replacement": consequences.keys.replacement,
        "annual": total.annual,
        "annual_interval": total.interval if is_fitted(found) else None,
        "bounded": yearly.bounds and asdict(yearly.bounds),
        "annual_ratio": total.annual / replacement_cost(consequences),
        "annual_parts": yearly.parts,
        "expected": expected_loss(found, yearly, method, years),
        **{
            kind: None if count is None else {"annual": count, "expected": count * span}
            for kind, count in people.items()
        },
        "state_costs": dict(costs),
        "exceedance": [
            {"loss": loss, "annual_rate": rate, "probability": method.probability(rate, years)}
            for loss, rate in yearly.exceedance.tolist()
        ],
        **_sources(total, method),
    }


def _weak_shaking(found: Curves, lowest: float, left: float) -> str:
    intensity = f"{lowest:.3g} {found.unit}".strip()
    if isinstance(found, Vulnerability):
        omission = message(
            "weak_shaking_loss",
            "Shaking below {intensity} is not counted, though the mean loss is {ratio:.0%} there.",
            intensity=intensity,
            ratio=left,
        )
    else:
        omission = message(
            "weak_shaking_damage",
            "Shaking below {intensity} is not counted, though the chance of '{state}' is {chance:.0%} there.",
            intensity=intensity,
            state=found.states[0],
            chance=left,
        )
    return caution(
        "weak_shaking_left_out",
        "{omission} The risk is understated: give a hazard curve that begins lower.",
        omission=omission,
        lowest=lowest,
        left=left,
    )


def warnings_for(found: Curves, rates: Sequence[Rate], method: Poisson) -> Iterator[str]:
    """Where the answer rests on shaking that the hazard does not give, or leaves such shaking out."""
    if method.name != Poisson.name:
        return
    yield from extrapolation(rates, method.hazard, found.unit)
    if lowest := method.lowest(found):
        under = np.array(lowest * 0.999)
        left = float(found.mean(under) if isinstance(found, Vulnerability) else found.exceedance(under)[0])
        if left > _NOTABLE and method.hazard.rate(under / 2) > method.hazard.rate(under):
            yield _weak_shaking(found, lowest, left)
