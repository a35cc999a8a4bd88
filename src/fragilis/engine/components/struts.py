"""An infill panel as two diagonal struts that act in compression only.

The deformation is the panel's horizontal racking, and the force its horizontal shear. A strut is elastic,
then holds its strength, then softens to a residual. It unloads at its first stiffness, and what it has been
crushed by stays as a gap that must close before it bears again.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fragilis.core.arrays import Floats, Integers
from fragilis.engine.hinge import DEMAND, RULE_ROWS, TRIAL, TRIAL_MOMENT, StateRows, answer, next_guess
from fragilis.engine.simd.jit import kernel
from fragilis.engine.simd.lanes import Mask, Pack, Rows, load, maximum, minimum, spread, store, where

if TYPE_CHECKING:
    from fragilis.engine.structure import Structure

_RIGHT_GAP, _LEFT_GAP = RULE_ROWS, RULE_ROWS + 1
_STIFFNESS, _GRAVITY, _STRENGTH, _RESIDUAL, _INTERCEPT, _SLOPE = range(6)


@dataclass(frozen=True)
class Law:
    """In kN and m."""

    stiffness: float
    strength: float
    softening_start: float
    softening_end: float
    residual_ratio: float


class Table(NamedTuple):
    parameters: Floats
    rows: Integers


def lay_out(structure: "Structure", layout: StateRows) -> Table:
    parameters, rows = [], []
    for law in structure.struts:
        row, rest = layout.add_spring(law.stiffness, np.zeros(2))
        slope = law.strength * (1 - law.residual_ratio) / (law.softening_end - law.softening_start)
        line = law.strength + slope * law.softening_start, slope
        parameters.append([law.stiffness, rest, law.strength, law.residual_ratio * law.strength, *line])
        rows.append(row)
    return Table(np.array(parameters).reshape(-1, 6), np.array(rows, np.int64))


@kernel
def relax(struts: Table, state: Rows, gravity: float) -> tuple[Pack, Pack]:
    p, rows = struts
    error, progress = spread(0.0), spread(0.0)
    for i in range(rows.size):
        at, k = rows[i], p[i, _STIFFNESS]
        racking = load(state, at + DEMAND) + gravity * p[i, _GRAVITY]
        envelope = maximum(minimum(p[i, _INTERCEPT] - p[i, _SLOPE] * abs(racking), p[i, _STRENGTH]), p[i, _RESIDUAL])
        closed = racking - minimum(maximum(racking, load(state, at + _LEFT_GAP)), load(state, at + _RIGHT_GAP))
        force = minimum(maximum(k * closed, -envelope), envelope)
        error, progress = answer(state, at, racking - force * (1.0 / k), force, k / p[i, _STRENGTH], error, progress)
    return error, progress


@kernel
def settle(struts: Table, state: Rows, done: Mask, momentum: Pack) -> None:
    p, rows = struts
    for i in range(rows.size):
        at = rows[i]
        gap, force = load(state, at + TRIAL), load(state, at + TRIAL_MOMENT)
        store(state, at + _RIGHT_GAP, where(done & (force > 0.0), gap, load(state, at + _RIGHT_GAP)))
        store(state, at + _LEFT_GAP, where(done & (force < 0.0), gap, load(state, at + _LEFT_GAP)))
        store(state, at + DEMAND, p[i, _STIFFNESS] * next_guess(state, at, done, momentum))
