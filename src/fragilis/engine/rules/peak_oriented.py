"""Peak-oriented hinge with capping, softening, residual strength and cyclic deterioration.

Source: Ibarra, Medina and Krawinkler (2005), Earthquake Engng Struct. Dyn. 34, 1489-1511, with the
exponent c = 1 in all four modes of deterioration.

The law describes the chord rotation θ of a member in double curvature, whose elastic stiffness is
`Ke = 6 EI / L`; the hinge takes what is not elastic, `θ − M / Ke`. The driving rotation is therefore
`w = θ + M / (3 k)`. Straight lines stay straight under that map, so all branches are stored as lines in
w, and only deterioration goes back to θ.

Rows are kept for the side that the hinge is loaded on ("ahead") and for the other ("behind"), each
mirrored so that its own moments are positive. They change places when the moment changes sign.
"""

import math
from dataclasses import dataclass

import numpy as np

from fragilis.core.arrays import Floats
from fragilis.engine.hinge import (
    FLEXIBILITY,
    MOMENT,
    RULE_COLUMNS,
    RULE_ROWS,
    STIFFNESS,
    TRIAL,
    TRIAL_MOMENT,
    WORK,
    Setup,
)
from fragilis.engine.simd.jit import inline, kernel
from fragilis.engine.simd.lanes import Mask, Pack, Rows, any_lane, load, maximum, minimum, store, where

(
    _SIDE,  # +1 or -1
    _ZERO,  # where the unloading line meets zero moment
    _UNLOADING,  # its slope
    _ORIGIN,  # where this excursion began
    _FIRST_SLOPE,  # reloading from the origin
    _SECOND,  # intercept of reloading from the last cycle's peak to the largest peak
    _SECOND_SLOPE,
    _BACK_SLOPE,  # reloading on the other side, were the moment to change sign now
    _SPENT,  # energy dissipated before this excursion
    _FIRST_UNLOADING,  # unloading slope when this excursion began
    _AHEAD,
) = range(RULE_ROWS, RULE_ROWS + 11)
# One side: the backbone's two lines, the largest peak, and the last cycle's peak.
_HARDENING, _HARDENING_SLOPE, _CAP, _PEAK_W, _PEAK_M, _LAST_W, _LAST_M = range(7)
_BEHIND = _AHEAD + 7
ROWS = _BEHIND + 7 - RULE_ROWS

# Pairs of columns (positive side, negative side), then the inverse of each mode's energy capacity.
_CAP_SLOPE, _RESIDUAL, _ULTIMATE = range(RULE_COLUMNS, RULE_COLUMNS + 6, 2)
_STRENGTH, _POST_CAP, _RELOADING, _UNLOADING_MODE = range(RULE_COLUMNS + 6, RULE_COLUMNS + 10)

_TINY = 1e-12


@dataclass(frozen=True)
class Backbone:
    """One direction of the monotonic curve. Moments in kN·m, rotations in rad, all positive."""

    yield_moment: float
    capping_ratio: float  # peak moment over yield moment
    plastic_rotation: float  # from yield to the peak
    post_capping_rotation: float  # from the peak to zero moment, were there no residual strength
    residual_ratio: float  # of the yield moment
    ultimate_rotation: float = math.inf  # past it the hinge carries nothing


@dataclass(frozen=True)
class Law:
    """Each mode's energy capacity is Λ × the positive yield moment; Λ is in rad, and infinite for none."""

    positive: Backbone
    negative: Backbone
    strength: float = math.inf
    post_capping: float = math.inf
    reloading: float = math.inf
    unloading: float = math.inf

    def setup(self, k: float) -> Setup:
        sides, columns = [], []
        for side in (self.positive, self.negative):
            yield_w = side.yield_moment / k
            cap = side.capping_ratio * side.yield_moment
            rise = side.plastic_rotation + (cap - side.yield_moment) / (3 * k)
            hardening = (cap - side.yield_moment) / rise
            # A drop too steep for the member to follow would snap back; it becomes a near-vertical one.
            softening = -cap / max(side.post_capping_rotation - cap / (3 * k), 0.05 * cap / k)
            lines = [side.yield_moment - hardening * yield_w, hardening, cap - softening * (yield_w + rise)]
            sides += [*lines, yield_w, side.yield_moment, yield_w, side.yield_moment]
            columns.append([softening, side.residual_ratio * side.yield_moment, side.ultimate_rotation])
        modes = np.array([self.strength, self.post_capping, self.reloading, self.unloading])
        return Setup(
            np.concatenate([np.transpose(columns).ravel(), 1 / (modes * self.positive.yield_moment)]),
            np.array([1.0, 0.0, k, 0.0, k, 0.0, k, k, 0.0, k, *sides]),
            min(self.positive.yield_moment, self.negative.yield_moment),
        )


@inline
def _sided(parameters: Floats, member: int, column: int, side: Pack) -> Pack:
    return where(side > 0.0, parameters[member, column], parameters[member, column + 1])


@inline
def moment(parameters: Floats, member: int, state: Rows, at: int, w: Pack) -> Pack:
    side = load(state, at + _SIDE)
    x = side * w
    stretch = x - load(state, at + _ZERO)
    hardening = load(state, at + _AHEAD + _HARDENING) + load(state, at + _AHEAD + _HARDENING_SLOPE) * x
    softening = load(state, at + _AHEAD + _CAP) + _sided(parameters, member, _CAP_SLOPE, side) * x
    backbone = maximum(minimum(hardening, softening), _sided(parameters, member, _RESIDUAL, side))
    first = load(state, at + _FIRST_SLOPE) * (x - load(state, at + _ORIGIN))
    second = load(state, at + _SECOND) + load(state, at + _SECOND_SLOPE) * x
    ahead = minimum(minimum(load(state, at + _UNLOADING) * stretch, backbone), minimum(first, second))
    behind = maximum(load(state, at + _BACK_SLOPE) * stretch, -load(state, at + _BEHIND + _PEAK_M))
    return side * where(stretch < 0.0, behind, ahead)


@inline
def _set(state: Rows, row: int, mask: Mask, value: Pack | float) -> None:
    store(state, row, where(mask, value, load(state, row)))


@inline
def _reloading_slope(state: Rows, side: int, origin: Pack, steepest: Pack) -> Pack:
    """Aim at the largest peak, or at the last cycle's where that is steeper (Mahin and Bertero's rule)."""
    peak, last = load(state, side + _PEAK_M), load(state, side + _LAST_M)
    to_peak = maximum(load(state, side + _PEAK_W) - origin, _TINY)
    to_last = load(state, side + _LAST_W) - origin
    by_last = (to_last > _TINY) & (to_last < to_peak) & (last < peak) & (last * to_peak > peak * to_last)
    return minimum(where(by_last, last, peak) / where(by_last, to_last, to_peak), steepest)


@inline
def _beta(excursion: Pack, total: Pack, per_energy: float) -> Pack:
    """The paper's β: an excursion's energy over the capacity that is left. One means none is."""
    return minimum(excursion * per_energy / maximum(1.0 - total * per_energy, _TINY), 1.0)


@inline
def _dissipated(parameters: Floats, member: int, state: Rows, at: int, unloading: Pack) -> Pack:
    m = load(state, at + MOMENT)
    return load(state, at + WORK) - 0.5 * m * m * (1.0 / unloading - parameters[member, FLEXIBILITY])


@inline
def _fail(state: Rows, at: int, failed: Mask) -> None:
    for row in (_FIRST_SLOPE, _BACK_SLOPE, _AHEAD + _PEAK_M, _BEHIND + _PEAK_M):
        _set(state, at + row, failed, 0.0)


@kernel
def _cross(parameters: Floats, member: int, state: Rows, at: int, crossed: Mask) -> None:
    """Begin an excursion: turn round, and deteriorate the side that now lies ahead."""
    for row in range(at + _AHEAD, at + _BEHIND):
        ahead, behind = load(state, row), load(state, row + _BEHIND - _AHEAD)
        store(state, row, where(crossed, behind, ahead))
        store(state, row + _BEHIND - _AHEAD, where(crossed, ahead, behind))
    side, origin = -load(state, at + _SIDE), -load(state, at + _ZERO)
    unloading = load(state, at + _UNLOADING)
    total = _dissipated(parameters, member, state, at, unloading)
    excursion = maximum(total - load(state, at + _SPENT), 0.0)
    keep = 1.0 - _beta(excursion, total, parameters[member, _STRENGTH])
    keep_cap = 1.0 - _beta(excursion, total, parameters[member, _POST_CAP])
    further = _beta(excursion, total, parameters[member, _RELOADING])

    block, k = at + _AHEAD, parameters[member, STIFFNESS]
    series = parameters[member, FLEXIBILITY] / 3.0
    slope = load(state, block + _HARDENING_SLOPE)
    strength = keep * load(state, block + _HARDENING) / (1.0 - slope / k)
    slope = keep * slope / (1.0 - (1.0 - keep) * slope * series)
    hardening = strength * (1.0 - slope / k)
    cap, cap_slope = keep_cap * load(state, block + _CAP), _sided(parameters, member, _CAP_SLOPE, side)

    old_peak = load(state, block + _PEAK_M)
    theta = (load(state, block + _PEAK_W) - series * old_peak) * (1.0 + further)
    on_hardening = (hardening + slope * theta) / (1.0 - slope * series)
    on_cap = (cap + cap_slope * theta) / (1.0 - cap_slope * series)
    peak = maximum(minimum(on_hardening, on_cap), _sided(parameters, member, _RESIDUAL, side))
    peak_w = theta + series * peak
    _set(state, block + _HARDENING, crossed, hardening)
    _set(state, block + _HARDENING_SLOPE, crossed, slope)
    _set(state, block + _CAP, crossed, cap)
    _set(state, block + _PEAK_W, crossed, peak_w)
    _set(state, block + _PEAK_M, crossed, peak)

    first = _reloading_slope(state, block, origin, unloading)
    bends = first * (peak_w - origin) > peak * (1.0 + 1e-9)
    rise = (peak - load(state, block + _LAST_M)) / maximum(peak_w - load(state, block + _LAST_W), _TINY)
    second = where(bends, maximum(rise, 0.0), first)
    _set(state, at + _SECOND_SLOPE, crossed, second)
    _set(state, at + _SECOND, crossed, where(bends, peak - second * peak_w, -first * origin))
    _set(state, at + _FIRST_SLOPE, crossed, first)
    _set(state, at + _SIDE, crossed, side)
    _set(state, at + _ZERO, crossed, origin)
    _set(state, at + _ORIGIN, crossed, origin)
    _set(state, at + _SPENT, crossed, total)
    _set(state, at + _FIRST_UNLOADING, crossed, unloading)
    _set(state, at + _BACK_SLOPE, crossed, _reloading_slope(state, at + _BEHIND, -origin, unloading))
    _fail(state, at, crossed & ((minimum(keep, keep_cap) <= 0.0) | (further >= 1.0) | (old_peak <= 0.0)))


@inline
def commit(parameters: Floats, member: int, state: Rows, at: int, done: Mask) -> None:
    """Remember a converged step. MOMENT and WORK still hold the step before."""
    trial = load(state, at + TRIAL_MOMENT)
    crossed = done & (load(state, at + _SIDE) * trial < 0.0)
    if any_lane(crossed):
        _cross(parameters, member, state, at, crossed)

    side, unloading = load(state, at + _SIDE), load(state, at + _UNLOADING)
    flexibility = parameters[member, FLEXIBILITY]
    m = side * trial
    x = side * load(state, at + TRIAL) + flexibility * m
    flowed = done & (unloading * (x - load(state, at + _ZERO) - _TINY) > m)
    if not any_lane(flowed):
        return

    _set(state, at + _AHEAD + _LAST_W, flowed, x)
    _set(state, at + _AHEAD + _LAST_M, flowed, m)
    beyond = flowed & (x > load(state, at + _AHEAD + _PEAK_W))
    if parameters[member, _UNLOADING_MODE] > 0.0:
        first = load(state, at + _FIRST_UNLOADING)
        total = _dissipated(parameters, member, state, at, first)
        excursion = maximum(total - load(state, at + _SPENT), 0.0)
        keep = 1.0 - _beta(excursion, total, parameters[member, _UNLOADING_MODE])
        softer = keep * first / (1.0 - (1.0 - keep) * first * flexibility / 3.0)
        # Unloading flatter than the excursion's secant would create energy.
        secant = m / maximum(x - load(state, at + _ORIGIN), _TINY)
        unloading = where(flowed, minimum(maximum(softer, secant), unloading), unloading)
        store(state, at + _UNLOADING, unloading)
    zero = x - m / unloading
    _set(state, at + _ZERO, flowed, zero)
    _set(state, at + _BACK_SLOPE, flowed, _reloading_slope(state, at + _BEHIND, -zero, unloading))
    if any_lane(beyond):
        _set(state, at + _AHEAD + _PEAK_W, beyond, x)
        _set(state, at + _AHEAD + _PEAK_M, beyond, m)
        # Reloading is over: lift its lines clear of the backbone.
        _set(state, at + _FIRST_SLOPE, beyond, parameters[member, STIFFNESS])
        _set(state, at + _SECOND, beyond, math.inf)
        torn = x - m * flexibility / 3.0 > _sided(parameters, member, _ULTIMATE, side)
        _fail(state, at, beyond & (torn | (m <= 0.0)))
