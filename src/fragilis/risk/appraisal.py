"""What one retrofit option costs and saves, beside the building as it stands."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fragilis.fragility.curves import Curve
from fragilis.fragility.exchange.classes import Lognormal
from fragilis.risk.bounded import Bounded
from fragilis.risk.consequences import Consequences
from fragilis.risk.losses import Losses, losses
from fragilis.risk.methods import Curves, OpenQuake, Poisson
from fragilis.risk.rates import Rate, class_rates
from fragilis.risk.summary import is_fitted, loss_summary, state_summary
from fragilis.risk.vulnerability import Vulnerability

EXISTING = "existing"
ASSUMED_ERROR = 1.25  # on the medians of curves that come without intervals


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
class Priced:
    option: Option
    rates: list[Rate]
    yearly: Losses
    annual: float
    bounds: tuple[float, float]  # the annual loss if the building is stronger, and weaker, than computed


def _annual(found: Curves, yearly: Losses, method: Poisson) -> float:
    if isinstance(method, OpenQuake) and isinstance(found, Vulnerability):
        return yearly.area(method.span)
    return yearly.total.annual


def price(option: Option, terms: Terms, fitted: bool) -> Priced:
    found, method = option.curves, terms.method
    yearly = losses(found, method, terms.consequences)
    rates = [] if isinstance(found, Vulnerability) else class_rates(found, method.hazard, method.events(found))
    bounds = yearly.total.interval
    if not fitted:
        shifted = (found.scaled(factor) for factor in (ASSUMED_ERROR, 1 / ASSUMED_ERROR))
        stronger, weaker = (_annual(curves, losses(curves, method, terms.consequences), method) for curves in shifted)
        bounds = stronger, weaker
    return Priced(option, rates, yearly, _annual(found, yearly, method), bounds)


def _medians(found: Curves) -> list[float | None]:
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


def _betas(found: Curves) -> Sequence[float | None]:
    if isinstance(found, Bounded):
        return [part.beta if isinstance(part, Curve) else None for part in found.parts]
    return found.betas if isinstance(found, Lognormal) else [None] * len(_medians(found))


@dataclass(frozen=True)
class Appraisal:
    """Money is today's, and sums are over the building's life."""

    priced: Priced
    existing: Priced
    terms: Terms

    @property
    def option(self) -> Option:
        return self.priced.option

    @property
    def gains(self) -> list[float | None]:
        """The rise of each state's median, as a share."""
        pairs = zip(_medians(self.option.curves), _medians(self.existing.option.curves), strict=True)
        return [after / before - 1 if after and before else None for after, before in pairs]

    @property
    def enhancement(self) -> float | None:
        known = [gain for gain in self.gains if gain is not None]
        return float(np.mean(known)) if known else None

    @property
    def saving(self) -> float:
        """In a year."""
        return self.existing.annual - self.priced.annual

    @property
    def benefit(self) -> float:
        return self.saving * self.terms.annuity

    @property
    def payback_year(self) -> int | None:
        """The first year by whose end the discounted savings have covered the cost, within the building's life."""
        terms, saving, cost = self.terms, self.saving, self.option.cost
        years = range(1, math.ceil(terms.years) + 1)
        covered = (y for y in years if saving * terms.method.annuity(min(y, terms.years), terms.discount) >= cost)
        return next(covered, None) if saving > 0 else None

    @property
    def lives_saved(self) -> float | None:
        before, after = self.existing.yearly.deaths, self.priced.yearly.deaths
        if before is None or after is None:
            return None
        return (before - after) * self.terms.method.annuity(self.terms.years, 0.0)

    @property
    def summary(self) -> dict[str, Any]:
        priced, option, terms = self.priced, self.option, self.terms
        found, method, years = option.curves, terms.method, terms.years
        states = [
            state_summary(rate.name, rate, method, years, is_fitted(found))
            | {"median": median, "beta": beta, "enhancement": gain}
            for rate, median, beta, gain in zip(priced.rates, _medians(found), _betas(found), self.gains, strict=False)
        ]
        times = [*range(1, math.ceil(years)), years]
        return {
            "name": option.name,
            "cost": option.cost,
            "damping": option.damping,
            "states": states,
            "enhancement": self.enhancement,
            "losses": loss_summary(found, priced.yearly, method, terms.consequences, years),
            "annual_loss": priced.annual,
            "discounted_loss": priced.annual * terms.annuity,
            "discounted_loss_by_year": [priced.annual * method.annuity(time, terms.discount) for time in times],
            "benefit": self.benefit,
            "net_present_value": self.benefit - option.cost,
            "benefit_cost_ratio": self.benefit / option.cost if option.cost else None,
            "payback_year": self.payback_year,
            "lives_saved": self.lives_saved,
        }
