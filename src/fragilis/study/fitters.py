"""How a method's analyses become evidence, and that evidence curves."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from fragilis.analysis.points import Point, Rows, bracket, capacity
from fragilis.core.arrays import Floats
from fragilis.core.messages import caution, decisive
from fragilis.fragility import gaps
from fragilis.fragility.curves import Fit
from fragilis.fragility.demands import NO_DEMAND, Demands
from fragilis.fragility.fitting.capacities import fit_capacities
from fragilis.fragility.fitting.cloud import fit_cloud, refit_cloud
from fragilis.fragility.fitting.outcomes import fit_outcomes, refit_outcomes
from fragilis.fragility.pooling import Evidence

Limits = Mapping[str, float]


class Fitter(Protocol):
    def read(self, rows: Rows, own: Limits, common: Limits) -> Evidence:
        """A building has its `own` limits, and the evidence is fitted with the `common` ones."""

    def fit(self, limits: Limits, evidence: Evidence) -> Fit: ...

    def refit(self, limits: Limits, part: Evidence, whole: Fit) -> Fit:
        """Part of the evidence, under the model that was chosen for the `whole`."""

    def brackets(self, limits: Limits, evidence: Evidence, state: str) -> Floats:
        """As a `Gap` holds them."""


@dataclass(frozen=True)
class OnCapacities:
    """Evidence is `[motion, state, (low, high)]`."""

    closed: float  # a bracket this narrow, as a share, counts as one value
    interpolated: float = 0.0  # and so does this, between analyses that stood
    from_rest: bool = False  # whether demand is in proportion to intensity below each motion's weakest analysis

    def _capacity(self, row: list[Point], limit: float) -> tuple[float, float]:
        below, above = bracket(row, limit)
        if self.from_rest and not below and above and above.status == "finished":
            return (above.intensity * limit / above.demand,) * 2
        return capacity(row, limit, self.closed, self.interpolated)

    def read(self, rows: Rows, own: Limits, common: Limits) -> Evidence:
        bounds = np.array([[self._capacity(row, limit) for limit in own.values()] for row in rows])
        return Evidence(bounds, np.arange(len(rows)), np.zeros(len(rows), int))

    def fit(self, limits: Limits, evidence: Evidence) -> Fit:
        return fit_capacities({name: evidence.values[:, i] for i, name in enumerate(limits)})

    def refit(self, limits: Limits, part: Evidence, whole: Fit) -> Fit:
        return self.fit(limits, part)

    def brackets(self, limits: Limits, evidence: Evidence, state: str) -> Floats:
        return gaps.of_capacities(evidence.values[:, list(limits).index(state)])


def _apart(limits: Limits) -> dict[str, float]:
    """A preset can give two states one limit, which another building of the class may not."""
    return {name: limit * (1 + 1e-9 * i) for i, (name, limit) in enumerate(limits.items())}


def as_demands(rows: Rows) -> Evidence:
    """`[converged analysis, (intensity, demand)]`, with a demand of infinity for a collapse."""
    found = [
        (motion, p.intensity, np.inf if p.status == "collapsed" else max(p.demand, NO_DEMAND))
        for motion, row in enumerate(rows)
        for p in row
        if p.converged
    ]
    table = np.array(found).reshape(-1, 3)
    return Evidence(table[:, 1:], table[:, 0].astype(int), np.zeros(len(table), int))


def demands(evidence: Evidence) -> Demands:
    im, edp = evidence.values.T
    return Demands.of(im, edp, np.isinf(edp), evidence.records)


@dataclass(frozen=True)
class OnDemands:
    method: Callable[[Limits, Demands], Fit]
    again: Callable[[Limits, Demands, Fit], Fit] | None = None  # where the method chooses between models

    def read(self, rows: Rows, own: Limits, common: Limits) -> Evidence:
        evidence = as_demands(rows)
        if own != common:  # stretch the demands, so that the building's own limits fall on the common ones
            theirs, ours = (np.log(np.maximum(list(_apart(x).values())[:-1], 1e-300)) for x in (own, common))
            edp = evidence.values[:, 1]
            edp *= np.where(edp > NO_DEMAND, np.exp(np.interp(np.log(edp), theirs, ours - theirs)), 1)
        return evidence

    def fit(self, limits: Limits, evidence: Evidence) -> Fit:
        if not evidence.records.size:
            return Fit(
                dict.fromkeys(limits), (decisive("none_converged", "No curve is fitted: no analysis converged."),)
            )
        return self.method(_apart(limits), demands(evidence))

    def refit(self, limits: Limits, part: Evidence, whole: Fit) -> Fit:
        if self.again and part.records.size:
            return self.again(_apart(limits), demands(part), whole)
        return self.fit(limits, part)

    def brackets(self, limits: Limits, evidence: Evidence, state: str) -> Floats:
        im, edp = evidence.values.T
        return gaps.of_demands(im, edp, _apart(limits)[state])


def by_likelihood(shared_beta: bool) -> OnDemands:
    return OnDemands(
        lambda limits, data: fit_outcomes(list(limits), data.outcomes(limits), shared_beta),
        lambda limits, data, whole: refit_outcomes(list(limits), data.outcomes(limits), whole),
    )


def by_function(fit: Callable[..., Fit]) -> OnDemands:
    """For those that take a cloud's arguments."""
    return OnDemands(lambda limits, data: fit(limits, data.im, data.edp, data.collapsed, data.groups))


def _collapse_alone(limits: Limits, data: Demands) -> Fit:
    last = dict(list(limits.items())[-1:])
    fit = fit_outcomes(list(last), data.outcomes(last))
    alone = caution("collapse_alone", "The shortcut aims at collapse alone, so the other states have no curves.")
    warnings = (alone,) * (len(limits) > 1)
    return replace(fit, curves=dict.fromkeys(limits) | fit.curves, warnings=(*warnings, *fit.warnings))


COLLAPSE_ALONE = OnDemands(_collapse_alone)
CLOUD = replace(by_function(fit_cloud), again=refit_cloud)
