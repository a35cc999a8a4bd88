"""Linear oscillators under a ground motion that is linear between its samples, solved exactly.

With `λ = −ζω + iω√(1 − ζ²)`, the complex `z = u̇ − λ̄u` obeys `ż = λz − a`, whose step is one
multiplication (the method of Nigam and Jennings, 1969). Here the lanes are periods.
"""

import numpy as np

from fragilis.core.arrays import Floats
from fragilis.engine.simd.jit import entry
from fragilis.engine.simd.lanes import LANES, Rows, allocate, load, maximum, spread, store

_PEAK = 6


@entry
def _respond(ground: Floats, substeps: int, steps: int, rows: Rows, history: Rows) -> None:
    turn_re, turn_im, old_re, old_im = load(rows, 0), load(rows, 1), load(rows, 2), load(rows, 3)
    new_re, new_im = load(rows, 4), load(rows, 5)
    re, im, peak = spread(0.0), spread(0.0), spread(0.0)
    old, fraction = ground[0], 1.0 / substeps
    for sample in range(steps):
        start = ground[sample] if sample < ground.size else 0.0
        end = ground[sample + 1] if sample + 1 < ground.size else 0.0
        for part in range(substeps):
            new = start + (end - start) * ((part + 1) * fraction)
            push_re, push_im = old_re * old + new_re * new, old_im * old + new_im * new
            re, im = turn_re * re + (push_re - turn_im * im), turn_re * im + (push_im + turn_im * re)
            peak = maximum(peak, abs(im))
            old = new
            if history.shape[0]:
                store(history, sample * substeps + part, im)
    store(rows, _PEAK, peak)


def respond(
    ground: Floats, dt: float, periods: Floats, damping: float, substeps: int, steps: int, keep: bool = False
) -> tuple[Floats, Floats]:
    """Peak pseudo-acceleration ω²u of up to `LANES` oscillators over `steps` samples, in `ground`'s unit.

    With `keep`, also its history `[step, period]`, which starts at the end of the first step.
    """
    omega, h, count = 2 * np.pi / periods, dt / substeps, len(periods)
    damped = np.sqrt(1 - damping**2)
    x = omega * h * (1j * damped - damping)
    first = np.expm1(x) / x
    second = np.where(np.abs(x) < 1e-3, 1 / 2 + x / 6 + x**2 / 24, (first - 1) / x)
    gain = -omega * h / damped
    rows = allocate(_PEAK + 1)
    for row, factor in enumerate((np.exp(x), gain * (first - second), gain * second)):
        rows[2 * row, :count], rows[2 * row + 1, :count] = factor.real, factor.imag
    history = np.empty((steps * substeps if keep else 0, LANES))
    _respond(ground, substeps, steps, rows, history)
    return rows[_PEAK, :count].copy(), history[:, :count]
