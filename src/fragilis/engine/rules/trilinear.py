"""What Park's and Takeda's rules share: a backbone that cracks and yields, and reloading toward its peak.

A rule adds how steeply it unloads, and may pinch and deteriorate. As in `peak_oriented`, a law describes
the chord rotation θ in double curvature, with an uncracked stiffness of `6 EI / L`, and is kept as lines in
`w = θ + M / (3 k)`. Each side's rows and columns are mirrored, so that its own moments are positive.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fragilis.core.arrays import Floats
from fragilis.engine.hinge import (
    FLEXIBILITY,
    MOMENT,
    ROTATION,
    RULE_COLUMNS,
    RULE_ROWS,
    STIFFNESS,
    TRIAL,
    TRIAL_MOMENT,
    WORK,
    Setup,
)
from fragilis.engine.simd.jit import inline
from fragilis.engine.simd.lanes import Mask, Pack, Rows, any_lane, load, maximum, minimum, spread, store, where

# Pairs of rows: the positive side, then the negative.
_ORIGIN, _PEAK, _UNLOADING = range(RULE_ROWS, RULE_ROWS + 6, 2)
_SPENT = RULE_ROWS + 6  # energy dissipated before this excursion
ROWS = 7

# Pairs of columns. Each branch after the first has an intercept and a slope.
_CRACKED, _YIELDED, _SOFTENING = range(RULE_COLUMNS, RULE_COLUMNS + 12, 4)
CRACKING_MOMENT, YIELD_MOMENT, YIELD_ROTATION = range(RULE_COLUMNS + 12, RULE_COLUMNS + 18, 2)
_PINCHING, _DETERIORATION, OWN = range(RULE_COLUMNS + 18, RULE_COLUMNS + 21)
_TINY = 1e-12

Unloading = Callable[[Floats, int, int, Pack, Pack], Pack]
"""(parameters, member, side, the peak's chord rotation, its moment) to the unloading slope in θ."""


@dataclass(frozen=True)
class Backbone:
    """One direction of the monotonic curve. Moments in kN·m, rotations in rad, all positive."""

    cracking_moment: float
    yield_moment: float
    yield_rotation: float
    capping_ratio: float  # peak moment over yield moment
    plastic_rotation: float  # from yield to the peak
    post_capping_rotation: float = math.inf  # from the peak to zero moment


def setup(k: float, positive: Backbone, negative: Backbone, pinching: float, deterioration: float, own: float) -> Setup:
    sides = []
    for side in (positive, negative):
        cap = side.capping_ratio * side.yield_moment
        moments = np.array([side.cracking_moment, side.yield_moment, cap])
        rotations = [side.cracking_moment / (1.5 * k), side.yield_rotation, side.yield_rotation + side.plastic_rotation]
        w = rotations + moments / (3 * k)
        drop = max(side.post_capping_rotation - cap / (3 * k), 0.05 * cap / k)  # any steeper would snap back
        slopes = np.r_[np.diff(moments) / np.diff(w), -cap / drop]
        lines = np.column_stack([moments - slopes * w, slopes]).ravel()
        sides.append([*lines, side.cracking_moment, side.yield_moment, side.yield_rotation])
    state = [0.0, 0.0, positive.cracking_moment / k, negative.cracking_moment / k, k, k, 0.0]
    parameters = np.r_[np.transpose(sides).ravel(), pinching, deterioration, own]
    return Setup(parameters, np.array(state), min(positive.yield_moment, negative.yield_moment))


@inline
def _column(parameters: Floats, member: int, column: int, positive: Mask) -> Pack:
    return where(positive, parameters[member, column], parameters[member, column + 1])


@inline
def _row(state: Rows, row: int, positive: Mask) -> Pack:
    return where(positive, load(state, row), load(state, row + 1))


@inline
def _backbone(parameters: Floats, member: int, positive: Mask, x: Pack) -> Pack:
    m = parameters[member, STIFFNESS] * x
    for line in (_CRACKED, _YIELDED, _SOFTENING):
        m = minimum(
            m, _column(parameters, member, line, positive) + _column(parameters, member, line + 2, positive) * x
        )
    return maximum(m, 0.0)


@inline
def moment(parameters: Floats, member: int, state: Rows, at: int, w: Pack) -> Pack:
    known = load(state, at + MOMENT)
    last = load(state, at + ROTATION) + parameters[member, FLEXIBILITY] * known
    positive = w >= last
    sign = where(positive, 1.0, -1.0)
    x, last, known = sign * w, sign * last, sign * known
    ahead, behind = _row(state, at + _UNLOADING, positive), _row(state, at + _UNLOADING, ~positive)
    zero = last - known / where(known < 0.0, behind, ahead)
    origin = where(known > 0.0, _row(state, at + _ORIGIN, positive), zero)

    peak = _row(state, at + _PEAK, positive)
    top, strength = _backbone(parameters, member, positive, peak), _column(parameters, member, YIELD_MOMENT, positive)
    # Until the crack closes, where the peak's unloading line meets zero moment, reloading aims lower on that line.
    closing = maximum(peak - top / ahead, origin)
    yielded = peak > _column(parameters, member, YIELD_ROTATION, positive) + top * (parameters[member, FLEXIBILITY] / 3)
    aim = where(yielded, minimum(parameters[member, _PINCHING] * strength, top), top)
    slipping = aim / maximum(peak - (top - aim) / ahead - origin, _TINY)
    closed = (top - slipping * (closing - origin)) / maximum(peak - closing, _TINY)
    reloading = maximum(slipping * (x - origin), top - closed * (peak - x))
    path = where(x < peak, reloading, _backbone(parameters, member, positive, x))
    return sign * where(x < zero, behind * (x - zero), minimum(ahead * (x - zero), maximum(path, 0.0)))


def committing(unloading: Unloading) -> Callable[[Floats, int, Rows, int, Mask], None]:
    """The `commit` of a rule that unloads so."""

    def commit(parameters: Floats, member: int, state: Rows, at: int, done: Mask) -> None:
        flexibility, known = parameters[member, FLEXIBILITY], load(state, at + MOMENT)
        trial = load(state, at + TRIAL_MOMENT)
        before = _row(state, at + _UNLOADING, known > 0.0)
        zero = load(state, at + ROTATION) + flexibility * known - known / before
        w = load(state, at + TRIAL) + flexibility * trial
        for side in range(2):
            sign, positive = 1.0 - 2.0 * side, spread(1.0 - side) > 0.0
            loaded = done & (sign * trial > 0.0)
            crossed = loaded & (sign * known <= 0.0)
            peak = load(state, at + _PEAK + side)
            moved = crossed | (done & (sign * w > peak))
            if not any_lane(moved):
                continue
            spent = load(state, at + WORK) - 0.5 * known * known * (1.0 / before - flexibility)
            excursion = where(crossed, maximum(spent - load(state, at + _SPENT), 0.0), 0.0)
            further = excursion * (parameters[member, _DETERIORATION] / parameters[member, YIELD_MOMENT + side])
            peak = where(moved, maximum(peak + further, sign * w), peak)
            origin = where(crossed, sign * zero, load(state, at + _ORIGIN + side))
            top = _backbone(parameters, member, positive, peak)
            slope = maximum(unloading(parameters, member, side, peak - top * (flexibility / 3), top), _TINY)
            # Unloading flatter than the excursion's secant would create energy.
            slope = maximum(1.0 / (1.0 / slope + flexibility / 3), top / maximum(peak - origin, _TINY))
            slope = minimum(slope, parameters[member, STIFFNESS])
            store(state, at + _UNLOADING + side, where(moved, slope, load(state, at + _UNLOADING + side)))
            store(state, at + _PEAK + side, peak)
            store(state, at + _ORIGIN + side, origin)
            store(state, at + _SPENT, where(crossed, spent, load(state, at + _SPENT)))

    commit.__qualname__ += unloading.__module__.rpartition(".")[2]  # closures would share one symbol
    return inline(commit)
