"""Lognormal fragility curves: P(state reached or passed | im) = Φ(ln(im / median) / β)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.special import ndtr

from fragilis.core.messages import Weight, caution, reworded

if TYPE_CHECKING:
    from fragilis.core.arrays import Floats

CONFIDENCE = 0.95
FEW_RECORDS = 10
MOST_BETA = 3.0  # flatter than this is no trend at all
MISFIT = 0.03  # a gap in probability that a lognormal must not hide
_SLIGHT_CROSSING = 0.01

ROUND = np.array([f(np.linspace(0, 2 * np.pi, 128, endpoint=False)) for f in (np.cos, np.sin)]).T
"""Directions in which the edge of a confidence region is found."""


@dataclass(frozen=True)
class Curve:
    """One state's curve. `edge` holds (ln median, β) round a region whose shadow on any one quantity,
    such as the median, a probability or an annual rate, is that quantity's 95% interval."""

    name: str
    median: float
    beta: float
    edge: Floats = field(repr=False)

    @property
    def median_interval(self) -> tuple[float, float]:
        return float(np.exp(self.edge[:, 0].min())), float(np.exp(self.edge[:, 0].max()))

    @property
    def beta_interval(self) -> tuple[float, float]:
        return float(self.edge[:, 1].min()), float(self.edge[:, 1].max())

    @property
    def region(self) -> str:
        """The edge as JSON holds it, on one line: `median,β median,β …`."""
        return " ".join(f"{np.exp(log_median):.6g},{beta:.6g}" for log_median, beta in self.edge)

    def probability(self, im: Floats) -> Floats:
        return ndtr(np.log(im / self.median) / self.beta)

    def alternatives(self, im: Floats) -> Floats:
        """`[point of the edge, im]`."""
        return ndtr((np.log(im) - self.edge[:, :1]) / self.edge[:, 1:])


class Goodness(NamedTuple):
    """A small `p_value` says that the data did not come from the fitted model."""

    test: str
    p_value: float


@dataclass(frozen=True)
class Fit:
    """Every state in rising order. A state that the data do not determine has no curve, and a warning.

    `goodness` leaves out the states that cannot be tested. `shares` holds what to draw under each curve:
    `[(intensity, share that had reached the state), point]`. `counted_with` holds, for each state that is fitted to
    outcomes of passed or not, the states with which it shares its β, itself included.
    """

    curves: dict[str, Curve | None]
    warnings: tuple[str, ...]
    goodness: dict[str, Goodness] = field(default_factory=dict)
    shares: dict[str, Floats] = field(default_factory=dict, repr=False)
    closing: int = field(default=0, repr=False)  # how many of the last warnings are about intervals and goodness
    counted_with: dict[str, tuple[str, ...]] = field(default_factory=dict, repr=False)

    @property
    def determined(self) -> list[Curve]:
        return [curve for curve in self.curves.values() if curve]


def widen(curve: Curve, extra_beta: float) -> Curve:
    """Add an independent dispersion of ln im, taken as known, by the root of the sum of squares."""
    edge = np.c_[curve.edge[:, 0], np.hypot(curve.edge[:, 1], extra_beta)]
    return replace(curve, beta=float(np.hypot(curve.beta, extra_beta)), edge=edge)


def widened(fit: Fit, extra_beta: float) -> Fit:
    return replace(fit, curves={name: curve and widen(curve, extra_beta) for name, curve in fit.curves.items()})


def exceedance(curves: Sequence[Curve], im: Floats) -> Floats:
    """`[state, im]`. Where curves cross, a state is at least as likely as any worse one."""
    return np.maximum.accumulate([curve.probability(im) for curve in reversed(curves)])[::-1]


def crossings(curves: Sequence[Curve], unit: str) -> Iterator[str]:
    """Warn of neighbours that cross by more than a tenth of a percent; all unequal βs cross somewhere."""
    for lower, upper in pairwise(curves):
        im = np.concatenate([c.median * np.exp(c.beta * np.linspace(-5, 5, 201)) for c in (lower, upper)])
        excess = upper.probability(im) - lower.probability(im)
        if (most := float(excess.max())) > 1e-3:
            intensity = f"{im[excess.argmax()]:.3g} {unit}".strip()
            warning = caution(
                "curves_cross",
                "The curves of '{lower}' and '{upper}' cross, by up to {excess:.1%} near {intensity}. There "
                "'{lower}' takes the higher of the two.",
                lower=lower.name,
                upper=upper.name,
                excess=most,
                intensity=intensity,
            )
            yield warning if most > _SLIGHT_CROSSING else reworded(warning, warning, Weight.ASSUMPTION)
