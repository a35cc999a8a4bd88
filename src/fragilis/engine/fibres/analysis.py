"""Bend a section under constant axial forces, with the kernel that its hinges use."""

from dataclasses import dataclass

import numpy as np

from fragilis.core.arrays import Floats
from fragilis.engine.fibres.section import COMMITTED, FORCES, TANGENT, TRIAL, Section, evaluate, tabulate
from fragilis.engine.simd.jit import entry
from fragilis.engine.simd.lanes import LANES, Rows, allocate, any_lane, maximum, minimum, where
from fragilis.engine.simd.twins import load_twin, store_twin

CASES = 2 * LANES
_ITERATIONS, _LONGEST_STEP = 80, 3e-4


@dataclass(frozen=True)
class Path:
    """Arrays are `[step, case]`, and NaN from where the section cannot carry its axial force."""

    strain: Floats  # of the axis, positive in tension
    moment: Floats  # kN·m
    axial_stiffness: Floats  # tangent, kN
    bending_stiffness: Floats  # tangent under a constant axial force, kN·m²


@entry
def _follow(table: Floats, bars: int, plane: int, state: Rows, steps: Rows, floor: float, found: Rows) -> None:
    """Row 0 of `steps` is the axial force, and the others are curvatures. `found` gets five rows for each."""
    axial, square = load_twin(steps, 0), plane * (plane + 1) // 2
    for step in range(steps.shape[0] - 1):
        store_twin(state, TRIAL + plane, load_twin(steps, step + 1))
        for iteration in range(_ITERATIONS + 1):
            evaluate(table, 0, bars, table.shape[0], 2, state, 0)
            residual = axial - load_twin(state, FORCES)
            moving = abs(residual) > 1e-5 * floor
            if iteration == _ITERATIONS or not any_lane(moving):
                break
            change = residual / (load_twin(state, TANGENT) + floor * (1.0 + iteration))
            change = where(moving, maximum(minimum(change, _LONGEST_STEP), -_LONGEST_STEP), 0.0)
            store_twin(state, TRIAL, load_twin(state, TRIAL) + change)
        for row in range(3):
            store_twin(state, COMMITTED + row, load_twin(state, TRIAL + row))
        stiffness, coupling = load_twin(state, TANGENT), load_twin(state, TANGENT + square)
        store_twin(found, 5 * step, load_twin(state, TRIAL))
        store_twin(found, 5 * step + 1, load_twin(state, FORCES + plane))
        store_twin(found, 5 * step + 2, stiffness)
        store_twin(found, 5 * step + 3, load_twin(state, TANGENT + square + plane) - coupling * coupling / stiffness)
        store_twin(found, 5 * step + 4, load_twin(state, FORCES) - axial)


def bend(section: Section, plane: int, axial: Floats, curvatures: Floats) -> Path:
    """Follow `curvatures[step, case]` in plane 1 or 2, under `axial[case]` kN of compression."""
    table, _ = tabulate([section])
    floor = 1e-3 * sum(fibre.area * fibre.material.modulus for fibre in section.fibres)
    virgin, parts = section.virgin, []
    for first in range(0, axial.size, CASES):
        cases = np.minimum(np.arange(first, first + CASES), axial.size - 1)
        state, steps, found = allocate(virgin.size), allocate(len(curvatures) + 1), allocate(5 * len(curvatures))
        state[:] = virgin[:, None]
        steps.view(np.float32)[:] = np.vstack([-axial[cases], curvatures[:, cases]])
        _follow(table, len(section.concrete), plane, state, steps, floor, found)
        parts.append(found.view(np.float32).reshape(-1, 5, CASES))
    *values, residual = np.concatenate(parts, axis=2)[:, :, : axial.size].astype(float).swapaxes(0, 1)
    crushed = max(getattr(fibre.material, "crushed_strain", 0.0) for fibre in section.concrete)
    fallen = np.logical_or.accumulate(~(np.abs(residual) < 1e-3 * floor) | (values[0] < -crushed), axis=0)
    return Path(*(np.where(fallen, np.nan, value) for value in values))
