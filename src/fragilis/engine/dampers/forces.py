"""The dampers' forces at the end of a step, found anew in each sweep under the hinges' present loads.

A stroke follows the trapezoidal rule, as the floors do. The frame is linear within a sweep, so the dampers make a
small system of their own, which Newton's method solves with a factor for each lane. Its unknowns are the forces:
velocity is a smooth function of force, where force rises from rest with an infinite slope. Since the dampers are
in balance in every sweep, the hinges converge as they do without them.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fragilis.core.arrays import Floats, Integers
from fragilis.engine import condensed as model
from fragilis.engine.condensed import ACCELERATION, MODE_ROWS, TRIAL_FORCE, TRIAL_POSITION
from fragilis.engine.dampers.linkage import Law
from fragilis.engine.linear import Program, execute, program
from fragilis.engine.simd.jit import inline, kernel
from fragilis.engine.simd.lanes import Mask, Pack, Rows, any_lane, load, maximum, spread, store, where
from fragilis.engine.simd.twins import at_start, exp2, join, log2

# Rows of a damper's block.
(
    FORCE,  # tension
    STROKE,  # from rest
    VELOCITY,
    WORK,
    _TRIAL,  # force
    _FREE,  # the elongation, were the trial forces zero
    _AT_REST,  # the elongation under gravity
    _SLOPE,  # of velocity against force
    _CHANGE,  # of the trial force; before that, the misfit that it is to close
    _ROWS,
) = range(10)
# Rows of a mode's block: its displacement in a step for a unit force, and the dampers' force on it.
_COMPLIANCE, _CARRIED, _TRIAL_CARRIED, _MODE_ROWS = range(4)
_FLUIDITY, _POWER = range(2)  # 1 / coefficient, and 1 / exponent

_ITERATIONS = 60
_LAST_CHANGE = 0.02  # of a force. Newton's error is then about its square
_NEGLIGIBLE = 1e-3  # of the largest force
_STIFFEST = 1e-7  # of a damper's own flexibility: dampers side by side and at rest would make the matrix singular


class Dampers(NamedTuple):
    """The last four are first rows of state. The matrices are `[damper, damper]`, of a row each."""

    parameters: Floats
    nonlinear: bool
    to_ends: Program  # the modes' trial positions and the hinges' loads to elongations
    to_frame: Program  # trial forces to loads on the modes and the joints
    blocks: int
    modes: int
    flexibility: int
    factor: int


class Rig:
    """The dampers' rows of state, which follow those of the frame at `rest`."""

    def __init__(self, condensed: model.Model, laws: Sequence[Law], rest: Floats) -> None:
        count, modes = len(laws), condensed.shapes.shape[1] * bool(laws)
        starts = np.cumsum([rest.size, count * _ROWS, modes * _MODE_ROWS, count**2, count**2]).tolist()
        self.rows: Integers = rest.size + _ROWS * np.arange(count)
        self.rest = np.pad(rest, (0, starts[-1] - rest.size))
        self._mode_rows = starts[1] + _MODE_ROWS * np.arange(modes)
        self._positions = condensed.mode_rows(model.POSITION)
        self._on_modes, self._flexibility = np.zeros((0, self._positions.size)), np.zeros((0, 0))
        to_ends = to_frame = program((self.rows[:0], [(np.zeros((0, 1)), self._positions[:1])]))
        if laws:
            assert condensed.linkage
            link, trials, joints = condensed.linkage, self.rows + _TRIAL, condensed.linkage.joint_rows
            self._on_modes = link.on_floors @ condensed.shapes
            self._flexibility = link.flexibility + np.diag([1 / law.brace_stiffness for law in laws])
            self.rest[self.rows + _AT_REST] = self._on_modes @ rest[self._positions] + link.on_loads @ rest[joints]
            positions, loaded = condensed.mode_rows(TRIAL_POSITION), np.diff(link.to_loads.indptr) > 0
            to_ends = program((self.rows + _FREE, [(self._on_modes, positions), (link.on_loads, joints)]))
            to_frame = program(
                (self._mode_rows + _TRIAL_CARRIED, [(self._on_modes.T, trials)]),
                (joints[loaded], [(sparse.eye_array(loaded.sum()), joints[loaded]), (-link.to_loads[loaded], trials)]),
            )
        parameters = np.array([[1 / law.coefficient, 1 / law.exponent] for law in laws]).reshape(-1, 2)
        self.dampers = Dampers(parameters, any(law.exponent != 1 for law in laws), to_ends, to_frame, *starts[:-1])

    def start(self, state: Floats, rate: float, compliances: Floats) -> None:
        """Ready one lane for a time step of 2 / `rate`, in which the modes have these `compliances`."""
        if not self.rows.size:
            return
        dampers, size = self.dampers, self._flexibility.size
        flexibility = self._flexibility + (self._on_modes * compliances) @ self._on_modes.T
        state[self._mode_rows + _COMPLIANCE] = compliances
        state[dampers.flexibility : dampers.flexibility + size] = flexibility.ravel()
        if not dampers.nonlinear:  # the factor never changes
            root = np.linalg.cholesky(flexibility + np.diag(dampers.parameters[:, _FLUIDITY] / rate))
            pivots = root.diagonal()
            state[dampers.factor : dampers.factor + size] = (np.tril(root / pivots, -1) + np.diag(pivots**-2)).ravel()

    def energies(self, state: Floats) -> tuple[float, float]:
        """What the dashpots have dissipated, and what their forces add to the strain of the braces and the frame."""
        if not self.rows.size:
            return 0.0, 0.0
        strain = self._on_modes @ state[self._positions] - state[self.rows + _AT_REST] - state[self.rows + STROKE]
        return float(state[self.rows + WORK].sum()), float(state[self.rows + FORCE] @ strain / 2)


@inline
def _push_floors(dampers: Dampers, eigenvalues: Floats, state: Rows, carried: int) -> None:
    for n in range(eigenvalues.size):
        mine, at = dampers.modes + n * _MODE_ROWS, n * MODE_ROWS
        move = load(state, mine + _COMPLIANCE) * load(state, mine + carried)
        store(state, at + TRIAL_POSITION, load(state, at + TRIAL_POSITION) - move)
        store(state, at + TRIAL_FORCE, load(state, at + TRIAL_FORCE) - eigenvalues[n] * move)


@inline
def _stroke(dampers: Dampers, state: Rows, i: int) -> Pack:
    """That which the frame and the brace leave to a dashpot under the trial forces."""
    count, at = dampers.parameters.shape[0], dampers.blocks + i * _ROWS
    stroke = load(state, at + _FREE) - load(state, at + _AT_REST)
    for j in range(count):
        force = load(state, dampers.blocks + j * _ROWS + _TRIAL)
        stroke = stroke - load(state, dampers.flexibility + i * count + j) * force
    return stroke


@inline
def _misfits(dampers: Dampers, state: Rows, half_step: Pack) -> None:
    p = dampers.parameters
    for i in range(p.shape[0]):
        at = dampers.blocks + i * _ROWS
        force, secant = load(state, at + _TRIAL), spread(p[i, _FLUIDITY])
        if p[i, _POWER] != 1.0:
            share = maximum(abs(force) * p[i, _FLUIDITY], 1e-30)
            secant = secant * at_start(exp2(log2(join(share, share)) * (p[i, _POWER] - 1.0)))
        travel = half_step * (load(state, at + VELOCITY) + secant * force)
        store(state, at + _SLOPE, p[i, _POWER] * secant)
        store(state, at + _CHANGE, _stroke(dampers, state, i) - load(state, at + STROKE) - travel)


@inline
def _factorise(dampers: Dampers, state: Rows, half_step: Pack) -> None:
    """As L D Lᵀ: L below the diagonal, 1 / D on it, and D Lᵀ above."""
    count, factor = dampers.parameters.shape[0], dampers.factor
    for i in range(count):
        row = factor + i * count
        pivot = load(state, dampers.flexibility + i * count + i) * (1.0 + _STIFFEST)
        pivot = pivot + half_step * load(state, dampers.blocks + i * _ROWS + _SLOPE)
        for j in range(i):
            value = load(state, dampers.flexibility + i * count + j)
            for k in range(j):
                value = value - load(state, factor + j * count + k) * load(state, factor + k * count + i)
            share = value * load(state, factor + j * count + j)
            store(state, factor + j * count + i, value)
            store(state, row + j, share)
            pivot = pivot - share * value
        store(state, row + i, 1.0 / pivot)


@inline
def _correct(dampers: Dampers, state: Rows, moving: Mask) -> Mask:
    """Take Newton's step in the lanes that are `moving`. Gives those that need another."""
    count, factor, changes = dampers.parameters.shape[0], dampers.factor, dampers.blocks + _CHANGE
    for i in range(count):
        change = load(state, changes + i * _ROWS)
        for j in range(i):
            change = change - load(state, factor + i * count + j) * load(state, changes + j * _ROWS)
        store(state, changes + i * _ROWS, change)
    excess, largest = spread(0.0), spread(0.0)
    for i in range(count - 1, -1, -1):
        at = dampers.blocks + i * _ROWS
        change = load(state, at + _CHANGE) * load(state, factor + i * count + i)
        for j in range(i + 1, count):
            change = change - load(state, factor + j * count + i) * load(state, changes + j * _ROWS)
        force = load(state, at + _TRIAL) + where(moving, change, 0.0)
        store(state, at + _CHANGE, change)
        store(state, at + _TRIAL, force)
        excess, largest = maximum(excess, abs(change) - _LAST_CHANGE * abs(force)), maximum(largest, abs(force))
    return moving & (excess > _NEGLIGIBLE * _LAST_CHANGE * largest + 1e-9)


@kernel
def resist(dampers: Dampers, eigenvalues: Floats, state: Rows, rate: Pack, active: Mask) -> Mask:
    """Add the dampers' forces to the floors' trial and to the joints' loads. Gives the active lanes that found them."""
    _push_floors(dampers, eigenvalues, state, _CARRIED)
    execute(dampers.to_ends, state)
    half_step, moving = 1.0 / rate, active
    for _ in range(_ITERATIONS):
        _misfits(dampers, state, half_step)
        if dampers.nonlinear:
            _factorise(dampers, state, half_step)
        moving = _correct(dampers, state, moving) & (spread(1.0 * dampers.nonlinear) > 0.0)
        if not any_lane(moving):
            break
    execute(dampers.to_frame, state)
    _push_floors(dampers, eigenvalues, state, _TRIAL_CARRIED)
    return active & ~moving


@kernel
def commit(dampers: Dampers, modes: int, state: Rows, rate: Pack, done: Mask) -> None:
    """After the floors, whose accelerations lack the dampers' part. The next trial goes on as the last step did."""
    count = dampers.parameters.shape[0]
    for i in range(count):
        at = dampers.blocks + i * _ROWS
        before, velocity = load(state, at + STROKE), load(state, at + VELOCITY)
        stroke = where(done, _stroke(dampers, state, i), before)
        work = 0.5 * (load(state, at + FORCE) + load(state, at + _TRIAL)) * (stroke - before)
        store(state, at + WORK, load(state, at + WORK) + where(done, work, 0.0))
        store(state, at + VELOCITY, where(done, rate * (stroke - before) - velocity, velocity))
        store(state, at + STROKE, stroke)
    for i in range(count):
        at = dampers.blocks + i * _ROWS
        force, trial = load(state, at + FORCE), load(state, at + _TRIAL)
        store(state, at + FORCE, where(done, trial, force))
        store(state, at + _TRIAL, where(done, 2.0 * trial - force, trial))
    for n in range(modes):
        mine, at = dampers.modes + n * _MODE_ROWS, n * MODE_ROWS + ACCELERATION
        carried = load(state, mine + _TRIAL_CARRIED)
        store(state, mine + _CARRIED, where(done, carried, load(state, mine + _CARRIED)))
        store(state, at, load(state, at) - where(done, carried, 0.0))
