"""Modes of the gravity-loaded frame."""

from dataclasses import dataclass

import numpy as np

from fragilis.assembly.modelled import Modelled
from fragilis.core.arrays import Floats


@dataclass(frozen=True)
class Modes:
    periods: Floats  # s, longest first
    mass_ratios: Floats  # [direction, mode]: effective mass over the whole
    shapes: Floats  # [mode, floor, unknown]; a twist is given as the motion at the radius of gyration
    drifts: Floats  # [direction, mode]: the largest storey drift for 1 m of spectral displacement
    swaying: Floats  # [direction, mode]: the effective mass of the floors that the ground does not hold, t

    def dominant(self, axis: int) -> int:
        """The mode with the most mass along x (0) or y (1), a basement's aside."""
        return int(self.swaying[axis].argmax())


def modes(building: Modelled) -> Modes:
    structure, (periods, vectors) = building.model.structure, building.vibration
    masses = structure.mass.reshape(building.storeys, -1)
    shapes = vectors.T.reshape(periods.size, *masses.shape) * np.sqrt(masses / masses[:, :1])
    flat = shapes.reshape(len(shapes), -1)
    largest = flat[np.arange(len(flat)), np.abs(flat).argmax(axis=1)]
    participation = (structure.influence * structure.mass) @ vectors
    drifts = np.abs(participation * np.abs(structure.drifts @ vectors).max(axis=0))
    swaying = (structure.influence * np.repeat(building.swaying_masses, masses.shape[1])) @ vectors
    ratios = participation**2 / masses[:, 0].sum()
    return Modes(periods, ratios, shapes / largest[:, None, None], drifts, swaying**2)
