"""Place each round of analyses where it is expected to narrow the answer most.

Each record's capacity is known to lie in a bracket, and an analysis splits that bracket. Under the present fit,
a split lowers a quantity's variance by the variance, between its two sides, of the record's expected influence on
that quantity. The choice rests on outcomes alone, so the censored likelihood stays valid whatever is chosen.

A record that passes a state at one intensity is taken to pass it at every higher one.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import ndtr, ndtri

from fragilis.core.arrays import Floats
from fragilis.fragility.curves import Curve
from fragilis.fragility.fitting.capacities import fit_curve
from fragilis.fragility.fitting.likelihood import Censored, maximise

Stop = Literal["precision", "records", "budget"]
GUESSED_BETA = 0.4
ROUND_SIZE = 48
_QUANTILES = np.linspace(0.1, 0.9, 9)
_NEAR_BEST = 1.15  # a variance over that with every capacity known, at which more analyses are not worth their cost
_WORTH = 0.25  # of the round's best gain
_NO_GAIN = 1e-4
_APART = 0.005  # in ln im, from any level that a record has had


def of_median(curve: Curve) -> tuple[float, float, float]:
    return curve.median, *curve.median_interval


@dataclass(frozen=True)
class Aim:
    """A state, and the quantity of its curve to narrow, with that quantity's interval."""

    name: str
    guess: float  # of the median
    precision: float  # half the interval, as a share
    quantity: Callable[[Curve], tuple[float, float, float]] = of_median

    def reached(self, curve: Curve) -> float:
        _, low, high = self.quantity(curve)
        return float(np.sqrt(high / low) - 1) if low else np.inf


def exact(median: float, beta: float) -> Curve:
    return Curve("", median, beta, np.array([[np.log(median), beta]]))


def steering(bounds: Floats, guess: float) -> tuple[float, float, Floats]:
    """ln median, β and their covariance, even before the data determine them.

    Until they do, two made-up capacities weigh as one record. They move with the fit, or a bad guess would inflate β.
    """
    with np.errstate(divide="ignore"):
        logs = np.log(bounds[(bounds[:, 0] > 0) | np.isfinite(bounds[:, 1])])
    overlap = logs[:, 0].max(initial=-np.inf) > logs[:, 1].min(initial=np.inf)
    counts, mean = np.r_[np.ones(len(logs)), [0.05 if overlap else 0.5] * 2], float(np.log(guess))
    for _ in range(2):
        low, high = np.vstack([logs - mean, np.outer([-GUESSED_BETA, GUESSED_BETA], [1, 1])]).T
        (intercept, slope), covariance = maximise(Censored(low, high, counts), np.array([0, 1 / GUESSED_BETA]))
        mean -= float(intercept / slope)
    change = np.array([[-1 / slope, intercept / slope**2], [0, -1 / slope**2]])
    return mean, float(1 / slope), change @ covariance @ change.T


class _State:
    def __init__(self, aim: Aim, bounds: Floats) -> None:
        self.mean, self.beta, covariance = steering(bounds, aim.guess)
        steps = np.array([self.mean, self.beta]) + 1e-4 * np.eye(3, 2, -1)
        values = np.log([max(aim.quantity(exact(np.exp(mean), beta))[0], 1e-300) for mean, beta in steps])
        gradient = (values[1:] - values[0]) / 1e-4
        self.variance = max(float(gradient @ covariance @ gradient), 1e-300)
        self.direction = covariance @ gradient / self.beta
        with np.errstate(divide="ignore"):
            self.low, self.high = ((np.log(bounds) - self.mean) / self.beta).clip(-6, 6).T[..., None]
        self.stop: Stop | None = None
        spent = self.variance <= _NEAR_BEST * (gradient**2 @ [1, 0.5]) * self.beta**2 / len(bounds)
        near = np.sqrt(self.variance) <= np.log1p(aim.precision)  # within twice the aim: worth the full interval
        if (spent or near) and (curve := fit_curve(aim.name, bounds)):
            self.stop = "precision" if aim.reached(curve) <= aim.precision else "records" if spent else None

    def candidates(self) -> Floats:
        """`[record, candidate]`, in ln im."""
        low, high = ndtr(self.low), ndtr(self.high)
        return np.asarray(self.mean + self.beta * ndtri(low + _QUANTILES * (high - low)))

    def gains(self, levels: Floats) -> Floats:
        """The expected fall of the variance, as a share of it."""
        split = ((levels - self.mean) / self.beta).clip(self.low, self.high)
        z = np.array(np.broadcast_arrays(self.low, split, self.high))
        influence = -(self.direction[0] + self.direction[1] * z) * np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
        masses = np.diff(ndtr(z), axis=0)
        means = np.diff(influence, axis=0) / np.maximum(masses, 1e-14)
        balance = masses.prod(axis=0) / np.maximum(masses.sum(axis=0), 1e-14) ** 2
        return np.asarray(balance * (means[0] - means[1]) ** 2 / self.variance)


def next_round(
    aims: Sequence[Aim], bounds: Floats, tried: Sequence[Sequence[float]], ceilings: Floats, budget: int
) -> dict[int, float] | Stop:
    """An intensity for each of some records, or why to stop. `bounds` is `[record, state, (low, high)]`.

    A ceiling of zero retires a record. The reason to stop is the last aim's, unless the budget cut any short.
    """
    states = [_State(aim, bounds[:, i]) for i, aim in enumerate(aims)]
    enough = states[-1].stop or "records"
    if not (wanting := [state for state in states if not state.stop]):
        return enough
    levels = np.minimum(np.hstack([s.candidates() for s in wanting]), np.log(np.maximum(ceilings, 1e-300))[:, None])
    gains = np.sum([state.gains(levels) for state in wanting], axis=0) * (ceilings > 0)[:, None]
    for record, had in enumerate(tried):
        gains[record, (np.abs(levels[record, :, None] - np.log(had)) < _APART).any(axis=1)] = 0
    best, at = gains.max(axis=1), gains.argmax(axis=1)
    if best.max() < _NO_GAIN:
        return enough
    if not (left := max(budget - sum(map(len, tried)), 0)):
        return "budget"
    order = np.argsort(-best.round(12), kind="stable")[: min(left, ROUND_SIZE)].tolist()
    # Rounding keeps the last digits of a fit from deciding which analyses a resumed study asks for.
    return {r: float(f"{np.exp(levels[r, at[r]]):.4g}") for r in order if best[r] >= _WORTH * best.max()}
