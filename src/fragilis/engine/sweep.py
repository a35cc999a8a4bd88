"""The half of a sweep that static and dynamic analyses share."""

from fragilis.engine import components
from fragilis.engine.condensed import SweepTables
from fragilis.engine.linear import execute
from fragilis.engine.simd.jit import kernel
from fragilis.engine.simd.lanes import Mask, Rows, load, store, where

TOLERANCE = 1e-3
"""A step has converged when no hinge is out of balance by more than this share of its yield moment."""


@kernel
def balance(frame: SweepTables, state: Rows, run: int, gravity: float, tolerance: float, active: Mask) -> Mask:
    """From the modes' trial positions, update the hinges and then their loads on the modes.

    Gives the active lanes that have converged, whose hinges are committed. The others speed up by
    Nesterov's momentum, restarted when it overshoots; row `run` counts the sweeps since then.
    """
    execute(frame.to_hinges, state)
    error, progress = components.relax(frame.tables, state, gravity)
    done = active & (error <= tolerance) & (abs(progress) < 1e300)  # NaN fails the second test
    count = where(progress > 0.0, load(state, run), 0.0)
    store(state, run, where(done, 0.0, count + 1.0))
    momentum = where(done, 1.0, count / (count + 3.0))
    components.settle(frame.tables, state, done, momentum)
    execute(frame.to_modes, state)
    return done
