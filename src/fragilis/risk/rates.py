"""The rate of reaching a state: λ = ∫ P(state | im) |dλ(im)| (Beyazoğlu, 2013, equation 5.6)."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from fragilis.core.arrays import Floats
from fragilis.core.messages import Weight, caution, decisive, joined, message, reworded
from fragilis.fragility.curves import Curve, exceedance
from fragilis.fragility.exchange.classes import BuildingClass, Lognormal, Mixture, Tabulated
from fragilis.hazard.curves import Hazard
from fragilis.risk.bounded import Bounded

_POINTS = 600
NOTABLE_SHARE = 0.10
_MOST_OF_IT = 0.5
LOSSES = "losses"  # the name of the rate that is money


def probability(rate: float, years: float) -> float:
    """Of at least one event, in a Poisson process."""
    return -math.expm1(-rate * years)


@dataclass(frozen=True)
class Rate:
    name: str
    annual: float
    interval: tuple[float, float]  # from the fit's uncertainty alone
    levels: Floats = field(repr=False)
    accumulated: Floats = field(repr=False)  # the share of the rate that comes from below each level

    def share_below(self, im: Floats | float) -> Floats:
        return np.asarray(np.interp(im, self.levels, self.accumulated))

    @property
    def dominant(self) -> tuple[float, float, float]:
        """The intensities below which 10, 50 and 90% of the rate arise."""
        low, middle, high = np.interp([0.1, 0.5, 0.9], self.accumulated, self.levels).tolist()
        return low, middle, high


@dataclass(frozen=True)
class Events:
    """Shaking in cells: `counts` times a year it is near `im`, and at most `tops`."""

    im: Floats
    tops: Floats
    counts: Floats

    def rate(self, name: str, chances: Floats, alternatives: Floats | None = None) -> Rate:
        """Of what happens with `chances` in each cell, or is worth so much there."""
        accumulated = np.cumsum(chances * self.counts)
        rate = float(accumulated[-1])
        others = [rate] if alternatives is None else [rate, *(alternatives @ self.counts).tolist()]
        return Rate(name, rate, (min(others), max(others)), self.tops, accumulated / (rate or 1.0))


def events(hazard: Hazard, wanted: Floats, lowest: float = 0.0) -> Events:
    """In cells that end at each of the `wanted` intensities, and fill the hazard's range from `lowest` up."""
    whole = np.log(np.r_[wanted[wanted > 0], hazard.levels, 20 * hazard.levels[-1]])
    edges = np.exp(np.unique(np.r_[whole, np.linspace(whole.min(), whole.max(), _POINTS)].round(12)))
    edges = edges[edges >= lowest * (1 - 1e-9)]
    # Each cell's events, and last those beyond the grid, so that the tail is kept.
    counts = np.maximum(-np.diff(hazard.rate(edges), append=0.0), 0)
    return Events(np.r_[np.sqrt(edges[1:] * edges[:-1]), edges[-1]], np.r_[edges[1:], edges[-1]], counts)


def _span(median: float, beta: float) -> Floats:
    return median * np.exp(beta * np.linspace(-9, 7, _POINTS))


def _fitted_rates(curves: Sequence[Curve], cells: Events) -> list[Rate]:
    """A state is at least as frequent as any worse one, and so is each end of its interval.

    Where curves cross, the higher of them gives a little more than either does. That excess moves both ends alike,
    so states with one curve have one interval, and the estimate stays inside it.
    """
    own = [cells.rate(curve.name, curve.probability(cells.im), curve.alternatives(cells.im)) for curve in curves]
    reached = [cells.rate(curve.name, row) for curve, row in zip(curves, exceedance(curves, cells.im), strict=True)]
    greatest = np.maximum.accumulate([(rate.annual, *rate.interval) for rate in reversed(own)])
    ends = np.array([[rate.annual] for rate in reversed(reached)]) + (greatest[:, 1:] - greatest[:, :1])
    ends = np.maximum.accumulate(ends.clip(0))[::-1].tolist()
    return [replace(rate, interval=(low, high)) for rate, (low, high) in zip(reached, ends, strict=True)]


def rates(curves: Sequence[Curve], hazard: Hazard) -> list[Rate]:
    """One rate for each curve, which come in rising order of damage."""
    return _fitted_rates(curves, events(hazard, np.concatenate([_span(c.median, c.beta) for c in curves])))


def grid(found: BuildingClass) -> Floats:
    """Intensities close enough to integrate a class over."""
    if isinstance(found, Mixture):
        return np.concatenate([grid(part) for part in found.parts])
    if isinstance(found, Lognormal):
        return np.concatenate([found.knots, *map(_span, found.medians, found.betas)])
    return np.r_[found.knots, np.geomspace(found.knots[0], found.knots[-1], 5 * _POINTS)]


def weakest_counted(levels: Floats, hazard: Hazard) -> float:
    """How far down the hazard is carried under a table with these `levels`.

    A power law has endless weak events, and a straight line to the origin would give them endless damage.
    """
    first = float(hazard.levels[0])
    return min(first, max(float(levels[levels > 0][0]), first / 10))


def floor(found: BuildingClass, hazard: Hazard) -> float:
    """The weakest shaking that counts. A lognormal dies out by itself, unless it is held at NRML's minIML."""
    if isinstance(found, Tabulated):
        return weakest_counted(found.levels, hazard)
    if isinstance(found, Mixture):
        return max(floor(part, hazard) for part in found.parts)
    return min(found.low, float(hazard.levels[0])) if isinstance(found, Lognormal) else 0.0


def rate_bounds(found: Bounded, cells: Events) -> Floats:
    """`[state, (least, most)]`: the annual rates that the brackets allow."""
    return np.transpose([end.exceedance(cells.im) @ cells.counts for end in found.ends])


def _bounded_rates(found: Bounded, cells: Events) -> list[Rate]:
    """The interval of a state without a curve spans its bounds, and beyond them the error of the nearest curve."""
    fitted = {rate.name: rate for rate in _fitted_rates(found.curves, cells)} if found.curves else {}
    errors = {found.states.index(n): np.array(rate.interval) / rate.annual for n, rate in fitted.items() if rate.annual}
    reached, bounds = list(map(cells.rate, found.states, found.exceedance(cells.im))), rate_bounds(found, cells)
    for i, rate in enumerate(reached):
        low, high = (bounds[i] * (errors[min((abs(i - j), j) for j in errors)[1]] if errors else 1)).tolist()
        reached[i] = fitted.get(rate.name, replace(rate, interval=(low, high)))
    return reached


def class_rates(found: BuildingClass, hazard: Hazard, cells: Events | None = None) -> list[Rate]:
    """One rate for each state of a class, whatever its form. An interval has width only if the fit is known."""
    lowest = floor(found, hazard)
    cells = cells or events(hazard, np.r_[grid(found), lowest], lowest)
    if isinstance(found, Bounded):
        return _bounded_rates(found, cells)
    if isinstance(found, Lognormal) and found.edges:
        return _fitted_rates(list(map(Curve, found.states, found.medians, found.betas, found.edges)), cells)
    return list(map(cells.rate, found.states, found.exceedance(cells.im)))


def beyond_the_table(rate: Rate, hazard: Hazard) -> tuple[float, float]:
    """The shares of a rate that come from below and from above the hazard's levels."""
    if not rate.annual:
        return 0.0, 0.0
    ends = np.searchsorted(rate.levels[:-1], hazard.levels[[0, -1]] * (1 + 1e-9), side="right")
    below, within = np.r_[0.0, rate.accumulated][ends].tolist()
    return below, max(1 - within, 0.0)


def _share_of(name: str, share: float) -> str:
    if name == LOSSES:
        return message("share_of_losses", "{share:.0%} of the losses", share=share)
    return message("share_of_rate", "{share:.0%} of the rate of '{state}'", share=share, state=name)


def _too_short(intensity: str, is_below: bool, shares: str) -> str:
    if is_below:
        return message(
            "extrapolated_below",
            "shaking below {intensity}, where its curve is extrapolated, gives {shares}.",
            intensity=intensity,
            shares=shares,
        )
    return message(
        "extrapolated_above",
        "shaking above {intensity}, where its curve is extrapolated, gives {shares}.",
        intensity=intensity,
        shares=shares,
    )


def extrapolation(found: Sequence[Rate], hazard: Hazard, unit: str) -> Iterator[str]:
    """Warn where more than a tenth of a rate comes from beyond the hazard table."""
    first, last = hazard.levels[[0, -1]]
    if often := [r.name for r in found if r.name != LOSSES and r.annual * beyond_the_table(r, hazard)[0] > 1]:
        yield decisive(
            "rate_not_credible",
            "'{state}' comes more than once a year from extrapolated shaking alone, which is not credible. "
            "Check the units, and give a hazard curve that begins lower.",
            state=often[-1],
        )
    below, above = ({rate.name: beyond_the_table(rate, hazard)[side] for rate in found} for side in (0, 1))
    for shares, level, is_below in ((below, first, True), (above, last, False)):
        if notable := [_share_of(name, share) for name, share in shares.items() if share > NOTABLE_SHARE]:
            finding = _too_short(f"{level:.3g} {unit}".strip(), is_below, joined(notable, ", "))
            warning = caution(
                "hazard_too_short", "The hazard table is too short: {finding}", finding=finding, shares=shares
            )
            yield reworded(warning, warning, Weight.DECISIVE) if max(shares.values()) > _MOST_OF_IT else warning
