"""How shaking is counted and years are added up: our own way, Güneyisi's and OpenQuake's."""

import math
from dataclasses import dataclass

import numpy as np

from fragilis.core.arrays import Floats
from fragilis.core.errors import refusal, suggest
from fragilis.core.messages import message
from fragilis.files.text import fold
from fragilis.fragility.exchange.classes import BuildingClass, Tabulated
from fragilis.hazard.curves import Hazard
from fragilis.hazard.formats.given import annual_rates
from fragilis.risk.rates import Events, events, floor, grid, probability, weakest_counted
from fragilis.risk.vulnerability import Vulnerability

Curves = BuildingClass | Vulnerability
MAX_STEPS = 100
_ALL_BUT_CERTAIN = 1 - 1e-16  # what OpenQuake puts for a probability of 1


def _fading(rate: float, years: float) -> float:
    """∫ exp(−rate·t) dt over the years."""
    return -math.expm1(-rate * years) / rate if rate > 1e-12 else years


@dataclass(frozen=True)
class Poisson:
    """Earthquakes come at random, and each meets a building that has been repaired or rebuilt as it was."""

    hazard: Hazard
    steps: int = 1
    name = "poisson"
    words = message(
        "poisson_risk_method",
        "Earthquakes come at random, and after each the building is repaired or rebuilt as it was.",
    )

    def lowest(self, found: Curves) -> float:
        if isinstance(found, Vulnerability):
            return weakest_counted(found.levels, self.hazard)
        return floor(found, self.hazard)

    def events(self, found: Curves) -> Events:
        if isinstance(found, Vulnerability):
            levels = found.levels[found.levels > 0]
            wanted = np.r_[levels, np.geomspace(levels[0] / 10, levels[-1], 1000)]
        else:
            wanted = grid(found)
        lowest = self.lowest(found)
        return events(self.hazard, np.r_[wanted, lowest], lowest)

    def probability(self, rate: float, years: float) -> float:
        return probability(rate, years)

    def annuity(self, years: float, discount: float) -> float:
        """The present value of a loss of 1 a year, which may come on any day."""
        return _fading(math.log1p(discount), years)

    def loss_ratios(self, found: Vulnerability) -> Floats:
        """Where a vulnerability's loss exceedance curve is given."""
        return np.r_[0, np.geomspace(1e-3, 1, 61)]


class Guneyisi(Poisson):
    """Güneyisi (2007), equations 5.3 and 5.4, discounted by (1 + d)^(t − 1) as in her tables.

    Only the first earthquake above the hazard's lowest level counts, so the answer depends on that level.
    """

    name = "guneyisi"
    words = message(
        "guneyisi_risk_method",
        "By Güneyisi's model only the first earthquake above the hazard's lowest level counts. That "
        "understates the risk over many years, and the more so the lower the hazard table begins.",
    )

    def lowest(self, found: Curves) -> float:
        return float(self.hazard.levels[0])

    def probability(self, rate: float, years: float) -> float:
        return min(rate * self.annuity(years, 0.0), 1.0)

    def annuity(self, years: float, discount: float) -> float:
        decay = float(self.hazard.rates[0]) + math.log1p(discount)
        return _fading(decay, years) / _fading(decay, 1.0)


def _divided(values: Floats, steps: int) -> Floats:
    return np.interp(np.arange(steps * (values.size - 1) + 1) / steps, np.arange(values.size), values)


class OpenQuake(Poisson):
    """The classical calculators of OpenQuake 3.26. `steps` is its steps_per_interval or lrem_steps_per_interval."""

    name = "openquake"
    words = message(
        "openquake_risk_method",
        "By OpenQuake's conventions shaking below and above the tables' levels is left out, and straight lines "
        "join the levels. With few levels that is far from the integral.",
    )

    @property
    def span(self) -> float:
        """The years that the hazard's probabilities are for."""
        return (self.hazard.given and self.hazard.given.years) or 1.0

    def _rates(self, im: Floats) -> Floats:
        given = self.hazard.given or self.hazard
        chances = np.interp(im, given.levels, -np.expm1(-given.rates * self.span))
        return annual_rates(np.minimum(chances, _ALL_BUT_CERTAIN), self.span)

    def lowest(self, found: Curves) -> float:
        return float((self.hazard.given or self.hazard).levels[0])

    def events(self, found: Curves) -> Events:
        levels = (self.hazard.given or self.hazard).levels
        if isinstance(found, Vulnerability):  # each of its levels stands for the shaking halfway to its neighbours
            im = found.levels
            around = np.r_[2 * im[0] - im[1], im, 2 * im[-1] - im[-2]]
            edges = ((around[1:] + around[:-1]) / 2).clip(levels[0], levels[-1])
            return Events(im, edges[1:], -np.diff(self._rates(edges)))
        if self.steps > 1:
            if not isinstance(found, Tabulated):
                raise refusal(
                    "steps_without_levels",
                    "steps: these divide the levels of a discrete fragility, and this one has none.",
                )
            levels = _divided(found.levels, self.steps).clip(levels[0], levels[-1])
        rates = np.pad(self._rates(levels), 1, mode="edge")
        tops = np.r_[(levels[1:] + levels[:-1]) / 2, levels[-1]]
        return Events(np.maximum(levels, 1e-30), tops, (rates[:-2] - rates[2:]) / 2)

    def annuity(self, years: float, discount: float) -> float:
        return _fading(discount, years)

    def loss_ratios(self, found: Vulnerability) -> Floats:
        return _divided(np.unique([0, *found.means, 1]), self.steps)


METHODS = {method.name: method for method in (Poisson, Guneyisi, OpenQuake)}


def method_named(name: str, hazard: Hazard, steps: int = 1) -> Poisson:
    if (method := METHODS.get(fold(name))) is None:
        raise refusal(
            "unknown_risk_method", "method: '{name}' is not known. {hint}", name=name, hint=suggest(name, METHODS)
        )
    if steps not in range(1, MAX_STEPS + 1) or (steps > 1 and method is not OpenQuake):
        raise refusal(
            "steps_out_of_range",
            "steps: give 1 to {max_steps}, and only with the method openquake.",
            max_steps=MAX_STEPS,
        )
    return method(hazard, int(steps))
