"""What single analyses say of a masonry building's walls."""

from typing import NamedTuple

import numpy as np

from fragilis.analysis.history import Response
from fragilis.analysis.pushover import lateral_loads
from fragilis.assembly.masonry import MasonryBuilding
from fragilis.core.arrays import Floats
from fragilis.engine.components.walls import LAST_RACKING, PEAK_RACKING

WALL_STATES = ("uncracked", "cracked", "past its peak", "lost")


class Crack(NamedTuple):
    base_shear: float  # kN
    drift: float  # the wall's own


def crack_usage(building: MasonryBuilding, axis: int) -> Floats:
    """Each panel's drift over that of its cracking, for 1 kN of a first-mode push along x (0) or y (1)."""
    model, storeys = building.model, building.storeys
    gauges = model.structure.gauges @ model.shapes
    loads = lateral_loads(building, "first-mode", axis) @ gauges[axis * storeys : (axis + 1) * storeys]
    return np.abs(gauges[building.wall_gauges] @ (loads / model.frame.eigenvalues)) / building.cracking_drifts


def first_crack(building: MasonryBuilding, axis: int) -> Crack:
    """Where that push stops being linear."""
    usage = crack_usage(building, axis)
    return Crack(float(1 / usage.max()), float(building.cracking_drifts[usage.argmax()]))


def wall_drifts(building: MasonryBuilding, response: Response) -> Floats:
    """Each panel's peak."""
    return response.outcome.peak_gauges[building.wall_gauges]


def wall_states(building: MasonryBuilding, response: Response) -> list[str]:
    usage = wall_drifts(building, response) / building.cracking_drifts
    return [WALL_STATES[i] for i in np.searchsorted([1.0, PEAK_RACKING, LAST_RACKING - 1e-9], usage)]
