"""Each building's expected damage and loss, and each field's totals.

All that is asked is linear in a few curves of each class. Those are evaluated once for each point of shaking that the
class stands on, a block of points at a time, so memory does not grow with buildings times fields.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.sparse import csr_array

from fragilis.core.arrays import Floats, Integers
from fragilis.core.errors import refusal
from fragilis.core.messages import decisive
from fragilis.fragility.masonry.curves import BothPlanes
from fragilis.fragility.masonry.score import score
from fragilis.portfolio.classes.costs import Costs, Term
from fragilis.portfolio.classes.library import Model
from fragilis.risk.methods import Curves

SCORE, IN_PLANE = "score", "score_in_plane"
_BLOCK = 50_000  # points × fields, which keeps a class's curves within the processor's cache

Expect = Callable[[Curves, Integers], Floats]
"""From curves and points to `[curve, point, field]`: their values in each field, or their annual rates."""


def common_states(models: Sequence[Model]) -> tuple[tuple[str, ...], list[str]]:
    """The longest list of states, which must hold every class's in their order."""
    lists = {model.curves.states: model.name for model in reversed(models) if model.curves}
    states, warnings = max(lists, key=len, default=()), list[str]()
    for own, name in lists.items():
        if own != tuple(state for state in states if state in own):
            raise refusal(
                "classes_differ_in_states",
                "The class '{name}' has the states {states}, and '{other}' has {other_states}. They cannot be counted "
                "together: name the states alike.",
                name=name,
                states=", ".join(own),
                other=lists[states],
                other_states=", ".join(states),
            )
        if lacking := [state for state in states if state not in own]:
            warnings.append(
                decisive(
                    "states_lacking",
                    "'{name}' and classes like it have no curve for {states}. Such damage counts as their next "
                    "lighter state, so they score and rank too low.",
                    name=name,
                    states=", ".join(lacking),
                )
            )
    return states, warnings


def chance_of(state: str) -> str:
    return f"p_{state}"


@dataclass(frozen=True)
class Part:
    """What one of a class's sets of curves adds. Each term is its `gains` times the rows that `evaluate` gives."""

    evaluate: Callable[[Integers], Floats]  # [row, point, field]
    gains: dict[Term, Floats]


@dataclass(frozen=True)
class Response:
    """How classes answer the shaking. With `years`, `expect` gives rates: chances are then those of the worst damage
    within that span, and losses are annual."""

    expect: Expect
    years: float | None
    states: tuple[str, ...]
    costs: Costs
    masonry: bool

    @property
    def chances(self) -> list[str]:
        return [*map(chance_of, self.states), SCORE, *[IN_PLANE] * self.masonry]

    def _chance(self, expected: Floats) -> Floats:
        return -np.expm1(-self.years * expected) if self.years else expected

    def _scores(self, curves: BothPlanes, points: Integers) -> Floats:
        inside, outside = (self._chance(self.expect(plane, points)) for plane in (curves.in_plane, curves.out_of_plane))
        return np.array([score(inside, outside), score(inside)])

    def _fragility(self, model: Model) -> Iterator[Part]:
        if not (curves := model.curves):
            return

        reached = partial(self.expect, curves)

        def steps(of_states: Sequence[float] | Floats) -> Floats:
            """From a value for being in each state to its gain for reaching each."""
            return np.diff(of_states, prepend=0.0)

        places = np.array([self.states.index(state) for state in curves.states])
        chances = {chance_of(state): steps(1.0 * (places == i)) for i, state in enumerate(self.states)}
        if isinstance(curves, BothPlanes):
            scores = {Term(name, "number"): row for name, row in zip((SCORE, IN_PLANE), np.eye(2), strict=True)}
            yield Part(partial(self._scores, curves), scores)
        else:  # equal steps from 0 to 1, which for two states are Ceran's
            chances[SCORE] = steps((places + 1) / len(self.states))
        counts = {Term(name, "number"): gains for name, gains in chances.items()}
        amounts = {term: steps(ratios[model]) for term, ratios in self.costs.ratios.items()}
        if self.years:
            yield Part(lambda points: self._chance(reached(points)), counts)
            yield from [Part(reached, amounts)] if amounts else []
        else:
            yield Part(reached, counts | amounts)

    def parts(self, model: Model) -> Iterator[Part]:
        yield from self._fragility(model)
        for i, function in enumerate(model.vulnerabilities):
            terms = [term] if (term := self.costs.from_vulnerability.get(function.category)) else []
            terms += [Term(SCORE, "number")] if not model.curves and not i else []
            yield from [Part(partial(self.expect, function), dict.fromkeys(terms, np.ones(1)))] if terms else []


@dataclass(frozen=True)
class Damage:
    """`rows` has each row's chances and scores, and its amounts for all its buildings. `fields` has, for each grouping
    that was asked, the sums `[group, field]` of both over buildings."""

    rows: dict[str, Floats]
    fields: list[dict[str, Floats]]


def _blocks(points: Integers, size: int) -> Iterator[tuple[Integers, Integers, Integers]]:
    """Distinct points, the members that stand on them, and on which of them each does."""
    order = np.argsort(points, kind="stable")
    distinct, starts, which = np.unique(points[order], return_index=True, return_inverse=True)
    ends = [*starts[size::size], points.size]
    for first, start, end in zip(range(0, distinct.size, size), starts[::size], ends, strict=True):
        yield distinct[first : first + size], order[start:end], which[start:end] - first


def _add_to_groups(
    sums: dict[str, Floats], part: Part, values: Floats, groups: Integers, at: Integers, exposed: dict[str, Floats]
) -> None:
    touched, group = np.unique(groups, return_inverse=True)
    for exposure, amounts in exposed.items():
        weights = csr_array((amounts, (group, at)), shape=(touched.size, values.shape[1]))
        summed = np.array([weights @ row for row in values])
        for term, gains in part.gains.items():
            if term.exposure == exposure:
                sums[term.quantity][touched] += np.einsum("c,cgf->gf", gains, summed)


def assess(
    response: Response,
    members: Iterator[tuple[Model, Integers, Floats]],
    point: Integers,
    field_count: int,
    groupings: Sequence[tuple[Integers, int]],
) -> Damage:
    """`point` is each row's. A grouping is each row's group, and the count of groups."""
    chances = response.chances
    names = [*chances, *dict.fromkeys(term.quantity for term in response.costs.terms)]
    exposures = {name: np.nan_to_num(values) for name, values in response.costs.exposures.items()}
    means = {name: np.zeros(point.size) for name in names}
    sums = [{name: np.zeros((count, field_count)) for name in names} for _, count in groupings]
    size = max(1, _BLOCK // (field_count if not response.years else 10))
    for model, own, shares in members:
        parts = list(response.parts(model))
        for points, chosen, at in _blocks(point[own], size):
            rows, share = own[chosen], shares[chosen]
            for part in parts:
                values = part.evaluate(points)
                mean = values.mean(axis=2)
                exposed = {term.exposure: share * exposures[term.exposure][rows] for term in part.gains}
                for term, gains in part.gains.items():
                    weights = share if term.quantity in chances else exposed[term.exposure]
                    means[term.quantity][rows] += weights * np.einsum("c,cp->p", gains, mean)[at]
                for into, (groups, _) in zip(sums, groupings, strict=True):
                    _add_to_groups(into, part, values, groups[rows], at, exposed)
    return Damage({name: values.clip(0, 1 if name in chances else None) for name, values in means.items()}, sums)
