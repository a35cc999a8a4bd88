"""A class of which some states have no curve, with what is known of those put in their places."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import Literal, Self

import numpy as np
from scipy.special import ndtr

from fragilis.core.arrays import Floats
from fragilis.fragility.curves import Curve
from fragilis.fragility.exchange.classes import BuildingClass, Lognormal
from fragilis.fragility.gaps import Gap
from fragilis.hazard.curves import Hazard

Side = Literal["most", "taken", "least"]
_COLUMNS: dict[Side, int] = {"most": 1, "taken": 2, "least": 3}  # the least capacity gives the most damage
_SHARPEST = 0.02  # the β given to a step, so that the cells of an integral can follow it
_ACROSS_STEP, _ACROSS_CURVE = np.linspace(-6, 6, 25), np.linspace(-9, 7, 65)


def _steps(gap: Gap, side: Side) -> Iterator[tuple[float, float]]:
    """Each distinct capacity, with its share of the records."""
    capacities, index = np.unique(gap.brackets[:, _COLUMNS[side]], return_inverse=True)
    return zip(capacities.tolist(), np.bincount(index, gap.brackets[:, 0]).tolist(), strict=True)


def _reached(gap: Gap, side: Side, im: Floats) -> Floats:
    beta, chance = max(gap.added_beta, _SHARPEST), np.zeros(im.shape)
    for capacity, share in _steps(gap, side):
        if capacity < np.inf:
            chance += share * (ndtr(np.log(im / capacity) / beta) if capacity else 1.0)
    return np.minimum(chance, 1.0)


@dataclass(frozen=True, kw_only=True, eq=False)
class Bounded(BuildingClass):
    """A state without a curve lies between its neighbours' curves, and within its records' brackets."""

    parts: tuple[Curve | Gap, ...]  # one for each state
    fitted: bool  # whether the curves' uncertainty is known
    side: Side = "taken"  # of the damage that the brackets allow

    @property
    def curves(self) -> list[Curve]:
        return [part for part in self.parts if isinstance(part, Curve)]

    @property
    def gaps(self) -> list[Gap]:
        return [part for part in self.parts if isinstance(part, Gap)]

    @property
    def ends(self) -> tuple[Self, Self]:
        """With the least damage that is possible, and with the most."""
        return replace(self, side="least"), replace(self, side="most")

    @property
    def knots(self) -> Floats:
        """The same on every side, so that one set of cells serves all three."""
        spans = [curve.median * np.exp(curve.beta * _ACROSS_CURVE) for curve in self.curves]
        for gap in self.gaps:
            across = np.exp(max(gap.added_beta, _SHARPEST) * _ACROSS_STEP)
            spans += [capacity * across for capacity in np.unique(gap.brackets[:, 1:]) if 0 < capacity < np.inf]
        return np.exp(np.unique(np.log(np.concatenate(spans)).round(2)))

    def as_given(self, im: Floats) -> Floats:
        im = np.maximum(im, 1e-300)
        own = [part.probability(im) if isinstance(part, Curve) else 0 * im for part in self.parts]
        rows, lighter = np.maximum.accumulate(own[::-1])[::-1], np.ones(im.shape)
        for i, part in enumerate(self.parts):
            if isinstance(part, Curve):
                lighter = rows[i]
            else:
                rows[i] = np.minimum(_reached(part, self.side, im), lighter)
        return np.asarray(rows)

    def scaled(self, factor: float) -> Self:
        shift = np.array([np.log(factor), 0])
        parts = tuple(
            p.scaled(factor) if isinstance(p, Gap) else replace(p, median=factor * p.median, edge=p.edge + shift)
            for p in self.parts
        )
        return replace(self, parts=parts)


def has_gaps(found: object) -> bool:
    """Whether some states have no curve, and it is known where they stand among the others."""
    return isinstance(found, Lognormal) and 0 < len(found.gaps) == len(found.undetermined)


def all_states(found: BuildingClass) -> tuple[str, ...]:
    """With those that have no curve."""
    states = list(found.states)
    for gap in found.gaps if isinstance(found, Lognormal) else ():
        states.insert(gap.place, gap.name)
    return tuple(states)


def _closed(gap: Gap, lightest: bool, hazard: Hazard) -> Gap:
    """A state of which nothing is known is taken to be as likely as the next lighter curve.

    Without such a curve it is taken at its least, and shaking counts from the hazard's first level: a power law has
    endless weak events.
    """
    brackets = gap.brackets if gap.brackets.size else np.array([[1, 0, np.inf if lightest else 0, np.inf]])
    if lightest:
        capacities = brackets[:, 1:]
        weakest = capacities[capacities > 0].min(initial=hazard.levels[0])
        brackets = np.c_[brackets[:, 0], np.maximum(capacities, weakest)]
    return replace(gap, brackets=brackets)


def bounded(found: Lognormal, hazard: Hazard) -> Bounded:
    edges = found.edges or [np.array([[np.log(m), beta]]) for m, beta in zip(found.medians, found.betas, strict=True)]
    parts: list[Curve | Gap] = list(map(Curve, found.states, found.medians, found.betas, edges))
    for gap in found.gaps:
        parts.insert(gap.place, _closed(gap, all(isinstance(part, Gap) for part in parts[: gap.place]), hazard))
    common = {field.name: getattr(found, field.name) for field in fields(BuildingClass)}
    common |= {"states": all_states(found), "undetermined": ()}
    return Bounded(**common, parts=tuple(parts), fitted=bool(found.edges))
