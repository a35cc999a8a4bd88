"""Analyses as points of intensity and demand, and the capacities that they show where they form IDA curves."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from fragilis.core.errors import refusal
from fragilis.core.messages import caution
from fragilis.fragility.curves import Fit
from fragilis.fragility.fitting.capacities import fit_capacities
from fragilis.fragility.fitting.outcomes import Outcomes

if TYPE_CHECKING:
    from fragilis.core.arrays import Floats, Integers
    from fragilis.engine.simd.lanes import Mask


NO_DEMAND = 1e-300
"""Stands for a demand of zero, such as the plastic rotation of a frame that stayed elastic."""


@dataclass(frozen=True)
class Demands:
    im: Floats
    edp: Floats  # infinite after collapse, which passes every limit
    groups: Integers  # records, numbered from zero

    @classmethod
    def of(cls, im: ArrayLike, edp: ArrayLike, collapsed: ArrayLike, groups: ArrayLike | None = None) -> Demands:
        """An analysis with a demand of NaN that did not collapse is unconverged, and is left out."""
        x, y = np.asarray(im, float), np.where(collapsed, np.inf, np.asarray(edp, float))
        known = ~np.isnan(y)
        if not ((x[known] > 0) & (y[known] > 0)).all():
            raise refusal("demands_not_positive", "Intensities and demands must be positive.")
        records = np.arange(x.size) if groups is None else np.asarray(groups)
        return cls(x[known], y[known], np.unique(records[known], return_inverse=True)[1])

    @property
    def collapsed(self) -> Mask:
        return np.isinf(self.edp)

    def outcomes(self, limits: Mapping[str, float]) -> Outcomes:
        passed = self.edp >= np.array([*limits.values()])[:, None]
        return Outcomes(self.im, passed.astype(float), np.ones(self.im.size), self.groups)

    def curves(self) -> Iterator[tuple[Floats, Floats]]:
        """Each record's intensities, rising, and its demands."""
        order = np.lexsort((self.edp, self.im, self.groups))
        for rows in np.split(order, np.flatnonzero(np.diff(self.groups[order])) + 1):
            yield self.im[rows], self.edp[rows]


def _capacity(im: Floats, edp: Floats, limit: float) -> tuple[float, float]:
    """Bounds on the first crossing of a limit, on straight lines from the origin through the analyses."""
    im, edp = np.r_[0, im], np.r_[0, edp]
    if not (first := int(np.argmax(edp >= limit))):
        return im[-1], np.inf
    if np.isinf(edp[first]):
        return im[first - 1], im[first]
    return (float(np.interp(limit, edp[first - 1 : first + 1], im[first - 1 : first + 1])),) * 2


def fit_ida(
    limits: Mapping[str, float], im: ArrayLike, edp: ArrayLike, collapsed: ArrayLike, groups: ArrayLike | None
) -> Fit:
    """Capacities from IDA curves (Vamvatsikos and Cornell, 2002). A limit of infinity is collapse.

    A collapse is known to lie between two analyses, and a record that stops short of a limit is censored.
    """
    data = Demands.of(im, edp, collapsed, groups)
    curves = list(data.curves())
    bounds = {name: np.array([_capacity(x, y, limit) for x, y in curves]) for name, limit in limits.items()}
    firsts, warnings = np.array([x[0] for x, _ in curves]), []
    for name, (low, high) in ((name, state.T) for name, state in bounds.items()):
        if early := int((high < firsts).sum()):
            warnings.append(
                caution(
                    "passed_at_first_analysis",
                    "{count} of {records} records had passed '{state}' at their first analysis. Their capacities are "
                    "extrapolated, on a straight line from the origin. Add lower levels.",
                    count=early,
                    records=len(curves),
                    state=name,
                )
            )
        if stopped := int((np.isinf(high) & (low < high[np.isfinite(high)].max(initial=0))).sum()):
            warnings.append(
                caution(
                    "ida_curves_stop_short",
                    "{count} of {records} records stop short of '{state}' at intensities that others go beyond. If "
                    "they stop because they collapsed, add a row that says so: as it is, the median would be too "
                    "high.",
                    count=stopped,
                    records=len(curves),
                    state=name,
                )
            )
    fit = fit_capacities(bounds)
    return replace(fit, warnings=(*warnings, *fit.warnings))
