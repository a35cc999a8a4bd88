"""One curve for a class, from buildings that were analysed under the same records.

Analyses that share a building or a record hang together. The class's interval therefore adds the variance from
leaving out buildings to that from leaving out records, which counts their interplay twice and so errs wide.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from fragilis.core.arrays import Floats, Integers
from fragilis.core.messages import message
from fragilis.engine.simd.lanes import Mask
from fragilis.fragility.curves import Curve, Fit
from fragilis.fragility.fitting.intervals import from_covariance, student
from fragilis.fragility.warnings import concluded, no_curve

_FOLDS = 20
_ENOUGH = 0.8  # of the buildings need curves of their own: those that lack one tend to have the least scatter


@dataclass(frozen=True)
class Evidence:
    """What a method is fitted to, `[item, ...]`, with each item's record and building."""

    values: Floats
    records: Integers
    buildings: Integers

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        buildings = np.repeat(np.arange(len(parts)), [part.records.size for part in parts])
        return cls(np.concatenate([p.values for p in parts]), np.concatenate([p.records for p in parts]), buildings)

    def where(self, kept: Mask) -> "Evidence":
        return Evidence(self.values[kept], self.records[kept], self.buildings[kept])


@dataclass(frozen=True)
class Scatter:
    """Deviations of ln capacity. For an IDA, the class's β² is the sum of their squares."""

    between_buildings: float
    between_records: float


def _line(curve: Curve, centre: float) -> Floats:
    return np.array([centre - np.log(curve.median), 1]) / curve.beta


def _with_interval(curve: Curve, ways: Sequence[Sequence[Curve]]) -> Curve:
    """Grouped jackknives, with Satterthwaite's degrees of freedom for their sum."""
    centre, counts = float(np.log(curve.median)), np.array([len(folds) for folds in ways])
    parts = np.array([np.cov([_line(c, centre) for c in folds], rowvar=False, ddof=0) for folds in ways])
    parts *= (counts - 1)[:, None, None]
    variances = np.maximum(np.diagonal(parts, axis1=1, axis2=2), 1e-30)
    freedom = variances.sum(axis=0) ** 2 / (variances**2 / (counts - 1)[:, None]).sum(axis=0)
    unit = from_covariance(curve.name, _line(curve, centre), parts.sum(axis=0), student(freedom))
    return Curve(curve.name, curve.median, curve.beta, unit.edge + np.array([centre, 0]))


def fit_class(
    fit: Callable[[Evidence], Fit], evidence: Evidence, refit: Callable[[Evidence, Fit], Fit] | None = None
) -> Fit:
    """A `fit` that chooses between models needs a `refit`, which holds parts of the evidence to the whole's choice."""
    whole, ways = fit(evidence), []
    for labels in (evidence.buildings, evidence.records):
        folds = np.unique(labels, return_inverse=True)[1] % _FOLDS
        count = folds.max(initial=0) + 1
        parts = (evidence.where(folds != fold) for fold in range(count if count > 1 else 0))
        ways.append([refit(part, whole) if refit else fit(part) for part in parts])
    curves, warnings = dict(whole.curves), list(whole.warnings[: len(whole.warnings) - whole.closing])
    for curve in whole.determined:
        found = [[kept for part in way if (kept := part.curves[curve.name])] for way in ways]
        if all(ways) and list(map(len, found)) == list(map(len, ways)):
            curves[curve.name] = _with_interval(curve, found)
        else:
            curves[curve.name] = None
            warnings.append(
                no_curve(
                    curve.name,
                    message("class_evidence_too_thin", "it rests on too few of the buildings or records. Add more."),
                )
            )
    return concluded(curves, warnings, {}, whole.shares)


def scatter(fits: Sequence[Fit], name: str) -> Scatter | None:
    """From each building's own fit."""
    curves = [curve for fit in fits if (curve := fit.curves[name])]
    if len(curves) < max(_ENOUGH * len(fits), 2):
        return None
    medians, betas = np.array([[curve.median, curve.beta] for curve in curves]).T
    return Scatter(float(np.log(medians).std()), float(np.sqrt(np.mean(betas**2))))
