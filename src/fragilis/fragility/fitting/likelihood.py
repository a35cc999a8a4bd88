"""The one likelihood behind capacities, stripes and observed damage: a normal variable seen between two bounds.

A curve is the line z = intercept + slope × ln im, with P = Φ(z). In these terms every likelihood here is
concave, so Newton's method finds its one maximum. `theta` holds each state's intercept, then the shared slope.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np
from scipy.special import log_ndtr

if TYPE_CHECKING:
    from fragilis.core.arrays import Floats, Integers

_TINY = 1e-300


class Derivatives(NamedTuple):
    """Of each observation's log likelihood. Its curvature is the sum over terms of weight × vector × vectorᵀ."""

    scores: Floats  # [observation, parameter]
    weights: Floats  # [term, observation]
    vectors: Floats  # [term, observation, parameter]

    def information(self, counts: Floats) -> Floats:
        flat = self.vectors.reshape(-1, self.vectors.shape[-1])
        return (flat.T * (self.weights * counts).ravel()) @ flat


class Likelihood(Protocol):
    @property
    def counts(self) -> Floats: ...

    def value(self, theta: Floats) -> Floats:
        """The logarithm, for `[..., parameter]`."""

    def derivatives(self, theta: Floats) -> Derivatives: ...


def _log_between(a: Floats, b: Floats) -> Floats:
    """ln(Φ(b) − Φ(a)), taken in whichever tail keeps its digits."""
    near, far = log_ndtr(np.minimum(b, -a)), log_ndtr(np.minimum(a, -b))
    return near + np.log(np.maximum(-np.expm1(np.minimum(far - near, 0)), _TINY))


class Censored:
    """Observations of ln capacity between `low` and `high`, which may be infinite, or equal where it is known.

    `states` says whose line each bound lies on, `[(low, high), observation]`. An analysis that passed a state has
    no lower bound, and a building in a damage state lies between the lines of that state and the next.
    """

    def __init__(self, low: Floats, high: Floats, counts: Floats, states: Integers | None = None) -> None:
        states = np.zeros((2, low.size), int) if states is None else states
        bounds = np.array([low, high])
        self.counts, self.exact = counts, (low == high) & (states[0] == states[1])
        self.open = np.where(np.isinf(bounds), bounds, 0.0)
        self.design = np.dstack([np.eye(states.max() + 1)[states], np.where(np.isinf(bounds), 0.0, bounds)])

    @classmethod
    def binary(cls, x: Floats, passed: Floats, counts: Floats, states: Integers | None = None) -> Censored:
        both = None if states is None else np.array([states, states])
        return cls(np.where(passed, -np.inf, x), np.where(passed, x, np.inf), counts, both)

    def value(self, theta: Floats) -> Floats:
        a, b = (theta @ design.T + offset for design, offset in zip(self.design, self.open, strict=True))
        known, rest = self.exact, ~self.exact
        density = np.log(np.maximum(theta[..., -1:], _TINY)) - a[..., known] ** 2 / 2
        return density @ self.counts[known] + _log_between(a[..., rest], b[..., rest]) @ self.counts[rest]

    def derivatives(self, theta: Floats) -> Derivatives:
        z, known = self.design @ theta, self.exact
        a, b = ends = z + self.open
        log_chance = np.where(known, np.inf, _log_between(a, b))
        pull = np.exp(-(ends**2) / 2 - log_chance) * [[-1], [1]] / np.sqrt(2 * np.pi)
        scores = (pull[..., None] * self.design).sum(axis=0)
        weights, vectors = np.vstack([pull * z, np.ones(a.size)]), np.concatenate([self.design, scores[None]])
        if known.any():
            stretch = np.eye(theta.size)[-1] / theta[-1]
            scores[known] = stretch - a[known, None] * self.design[0, known]
            weights[0, known], vectors[2, known] = 1.0, stretch
        return Derivatives(scores, weights, vectors)


@dataclass(frozen=True)
class Logistic:
    """P = 1 / (1 + exp(−design · theta)), for outcomes of one and zero."""

    design: Floats
    passed: Floats
    counts: Floats

    def value(self, theta: Floats) -> Floats:
        return -np.logaddexp(0, theta @ self.design.T * (1 - 2 * self.passed)) @ self.counts

    def derivatives(self, theta: Floats) -> Derivatives:
        chance = np.exp(-np.logaddexp(0, -self.design @ theta))
        scores = (self.passed - chance)[:, None] * self.design
        return Derivatives(scores, (chance * (1 - chance))[None], self.design[None])


def maximise(likelihood: Likelihood, theta: Floats) -> tuple[Floats, Floats]:
    """The best `theta`, and its covariance if the observations are independent. Callers see that a best exists."""
    height = likelihood.value(theta)
    for _ in range(200):
        found = likelihood.derivatives(theta)
        # A state that jumps between two stripes can leave its intercept without curvature.
        covariance = np.linalg.pinv(found.information(likelihood.counts), hermitian=True)
        gradient = likelihood.counts @ found.scores
        step = covariance @ gradient
        if step @ gradient < 1e-16:
            break
        for _ in range(60):
            if (reached := likelihood.value(theta + step)) >= height - 1e-12 * (1 + abs(height)):
                break
            step /= 2
        theta, height = theta + step, reached
    return theta, np.asarray(covariance, float)
