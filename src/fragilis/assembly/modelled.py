"""What the analyses need of a building of any kind."""

from abc import ABC, abstractmethod
from pathlib import Path

import numpy as np

from fragilis.core.arrays import Floats
from fragilis.core.units import G
from fragilis.engine.condensed import Model
from fragilis.engine.structure import Damping


class Modelled(ABC):
    """A building that has become the engine's model. Its floors' unknowns, drifts and first gauges are a frame's."""

    name: str
    warnings: tuple[str, ...]
    source: Path
    model: Model
    rest: Floats  # the engine's state under gravity alone
    vibration: tuple[Floats, Floats]  # periods and shapes about that state

    @property
    @abstractmethod
    def levels(self) -> Floats:
        """The heights of the ground and of each floor, m."""

    @property
    @abstractmethod
    def damping(self) -> Damping: ...

    @property
    @abstractmethod
    def damping_ratio(self) -> float:
        """Of the undamaged building, without any dampers."""

    @property
    def ground_level(self) -> int:
        """The highest floor that the ground holds. The building sways above it."""
        return 0

    @property
    def height(self) -> float:
        """Of the roof above the `ground_level`, m."""
        return float(self.levels[-1] - self.levels[self.ground_level])

    @property
    def swaying_masses(self) -> Floats:
        """The floors' masses, with none for those that the ground holds."""
        return self.masses * (np.arange(self.storeys) >= self.ground_level)

    @property
    def push_step(self) -> float:
        """The step of a pushover, as a drift of the roof."""
        return 1e-4

    @property
    def storeys(self) -> int:
        return self.levels.size - 1

    @property
    def directions(self) -> tuple[str, ...]:
        return ("x", "y")[: len(self.model.structure.influence)]

    @property
    def masses(self) -> Floats:
        """Of the floors, t."""
        return self.model.structure.mass.reshape(self.storeys, -1)[:, 0]

    @property
    def periods(self) -> Floats:
        """Under gravity, longest first, s."""
        return self.vibration[0]

    @property
    def period(self) -> float:
        """T1."""
        return float(self.periods[0])

    @property
    def weight(self) -> float:
        """kN."""
        return float(G * self.masses.sum())
