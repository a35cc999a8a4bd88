"""Rigid-plastic hinge with linear kinematic hardening."""

from dataclasses import dataclass

import numpy as np

from fragilis.core.arrays import Floats
from fragilis.engine.hinge import ROTATION, RULE_COLUMNS, STIFFNESS, Setup
from fragilis.engine.simd.jit import inline
from fragilis.engine.simd.lanes import Mask, Pack, Rows, load, maximum, minimum

ROWS = 0
_INTERCEPT, _SLOPE = RULE_COLUMNS, RULE_COLUMNS + 1


@dataclass(frozen=True)
class Law:
    """Yield moment in kN·m; `hardening` is the member's post-yield stiffness ratio in double curvature."""

    yield_moment: float
    hardening: float

    def setup(self, k: float) -> Setup:
        slope = self.hardening / (1 - self.hardening) * 1.5 * k
        series = k / (k + slope)
        return Setup(np.array([self.yield_moment * series, slope * series]), np.empty(0), self.yield_moment)


@inline
def moment(parameters: Floats, member: int, state: Rows, at: int, w: Pack) -> Pack:
    elastic = parameters[member, STIFFNESS] * (w - load(state, at + ROTATION))
    centre = parameters[member, _SLOPE] * w
    reach = parameters[member, _INTERCEPT]
    return minimum(maximum(elastic, centre - reach), centre + reach)


@inline
def commit(parameters: Floats, member: int, state: Rows, at: int, done: Mask) -> None:
    """The hinge's rotation is all that this rule remembers."""
