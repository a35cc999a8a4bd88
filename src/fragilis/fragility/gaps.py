"""What is still known of a state that has no curve: between which intensities the records reached it."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from fragilis.core.errors import refusal

if TYPE_CHECKING:
    from fragilis.core.arrays import Floats, Integers

_FRACTILES = (np.arange(10) + 0.5) / 10
_MOST_BRACKETS = 5000

WrittenGap = dict[str, Any]
"""As a study's JSON holds it."""


@dataclass(frozen=True, eq=False)
class Gap:
    """`brackets` is `[group of records, (share, least capacity, capacity taken, greatest capacity)]`.

    A capacity may be zero or infinite. Without brackets, only the neighbouring curves bound the state.
    """

    name: str
    place: int  # among all the states, from zero
    brackets: Floats = field(default_factory=lambda: np.empty((0, 4)), repr=False)
    added_beta: float = 0.0

    def scaled(self, factor: float) -> Self:
        return replace(self, brackets=self.brackets * [1, factor, factor, factor])

    @property
    def written(self) -> WrittenGap:
        """For JSON, in which infinity becomes null."""
        return {"capacities": self.brackets, "added_beta": self.added_beta}

    @classmethod
    def read(cls, name: str, place: int, written: Any, where: str) -> Self:
        """From what `written` gave, or from None where a file has no more than the state's name."""
        if written is None:
            return cls(name, place)
        with suppress(ValueError, TypeError, KeyError):
            rows = [[np.inf if value is None else value for value in row] for row in written["capacities"]]
            brackets, beta = np.array(rows, float).reshape(len(rows), 4), float(written["added_beta"])
            in_order = (brackets >= 0).all() and (brackets[:, 1:3] <= brackets[:, 2:]).all()
            whole = not rows or abs(brackets[:, 0].sum() - 1) < 1e-6
            if in_order and whole and len(rows) <= _MOST_BRACKETS and 0 <= beta <= 3:
                return cls(name, place, brackets, beta)
        raise refusal("bounds_edited", "{place}.bounds: this is not as fragilis wrote it. Delete the key.", place=where)


def pooled(parts: Sequence[Floats], weights: Sequence[float]) -> Floats:
    """Several methods' brackets as one set, to three digits, so that a large class has few distinct ones."""
    rows = np.concatenate([part * [weight, 1, 1, 1] for part, weight in zip(parts, weights, strict=True)])
    rows = rows[rows[:, 0] > 0]
    capacities = np.array([float(f"{value:.3g}") for value in rows[:, 1:].flat]).reshape(-1, 3)
    distinct, index = np.unique(capacities, axis=0, return_inverse=True)
    return np.c_[np.bincount(index.ravel(), rows[:, 0] / (rows[:, 0].sum() or 1), len(distinct)), distinct]


def _middle(low: Floats, high: Floats) -> Floats:
    """The geometric mean. A bracket with an open end is taken at its least, which is the safe side."""
    return np.sqrt(low * np.where(np.isfinite(high), high, low))


def of_capacities(bounds: Floats) -> Floats:
    """From `[record, (low, high)]`."""
    low, high = bounds[(bounds[:, 0] > 0) | np.isfinite(bounds[:, 1])].T
    return np.c_[np.full(low.size, 1 / max(low.size, 1)), low, _middle(low, high), high]


def _rising(shares: Floats, counts: Integers) -> Floats:
    if (np.diff(shares) >= 0).all():
        return shares
    from scipy.optimize import isotonic_regression  # slow to import, and seldom needed

    return isotonic_regression(shares, weights=counts).x


def of_demands(im: Floats, edp: Floats, limit: float) -> Floats:
    """From stripes or a cloud, in which a collapse is a demand of infinity.

    The share that reached the limit is made to rise with intensity, by isotonic regression. Each rise is a bracket
    between two levels, within which equal fractiles of the demand are joined by straight lines. The first lines
    start at the origin, as they do for an elastic building's drift.
    """
    if not im.size:
        return np.empty((0, 4))
    levels, at, counts = np.unique(im, return_inverse=True, return_counts=True)
    shares = np.r_[0, _rising(np.bincount(at, edp >= limit) / counts, counts), 1]
    levels, parts = np.r_[0, levels, np.inf], []
    for i in np.flatnonzero((rises := np.diff(shares)) > 1e-12):
        low, high = np.full((2, _FRACTILES.size), levels[i : i + 2, None])
        ranks = 1 - shares[i] - rises[i] * _FRACTILES
        short, past = (
            np.quantile(edp[at == level], ranks, method="inverted_cdf") if 0 <= level < counts.size else 0 * ranks
            for level in (i - 1, i)
        )
        taken, on = _middle(low, high), (short < limit) & (limit <= past) & np.isfinite(past)
        taken[on] = low[on] + (high - low)[on] * (limit - short[on]) / (past[on] - short[on])
        parts.append(np.c_[np.full(ranks.size, rises[i] / ranks.size), low, taken.clip(low, high), high])
    return np.concatenate(parts)
