"""A Turkish code's reduced spectrum, equivalent lateral load, and limits on drift and irregularity."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fragilis.core.arrays import Floats
from fragilis.motions.sets.target import Target

TORSIONAL, WEAK = 1.2, 0.8
_OVERSTRENGTH = {8.0: 3.0, 7.0: 2.5, 6.0: 2.5, 5.0: 2.0, 4.0: 2.5}  # TBDY-2018's D for each R; 2 otherwise


@dataclass(frozen=True)
class Action:
    """Any other spectrum than a Turkish code's is reduced as in 2007, by 1.5 at T = 0 and by R on its plateau."""

    target: Target
    behaviour: float  # R
    importance: float = 1.0  # TBDY-2018's, which the earlier codes hold in their spectrum

    @property
    def code(self) -> str:
        return self.target.name.partition(":")[0].strip().lower().replace("-", "")

    @cached_property
    def _plateau(self) -> Floats:
        periods = np.linspace(0, 4, 4001).clip(*self.target.span)
        sa = self.target.shape(periods)
        return periods[sa >= sa.max() * (1 - 1e-9)]

    def reduced(self, periods: Floats) -> Floats:
        """SA / Ra, in g. Periods below a table's first take that one's SA."""
        first, corner = 1.5, self._plateau[0]
        if self.code == "tbdy2018":
            first, corner = _OVERSTRENGTH.get(self.behaviour, 2.0), self._plateau[-1]
        full = self.behaviour / self.importance
        factors = np.interp(periods, [0, max(corner, 1e-6)], [min(first, full), full])
        return self.target(np.maximum(periods, self.target.span[0])) / factors

    def base_shear(self, period: float, height: float, for_drift: bool = False) -> float:
        """Of the equivalent lateral load, over the weight. TBDY-2018 drops its two bounds for drifts."""
        if self.code == "tbdy2018":
            if for_drift:
                return float(self.reduced(np.array([period]))[0])
            period = min(period, 1.4 * 0.1 * height**0.75)
        least = 0.1 * self.importance * float(self.target([self.target.span[0]])[0])
        return max(float(self.reduced(np.array([period]))[0]), least)

    def top_share(self, period: float, heights: Floats) -> float:
        """Of the base shear, added at the roof."""
        if self.code == "tsc1998":
            return min(0.07 * period, 0.2) * (heights[-1] > 25)
        return 0.0075 * heights.size

    @property
    def drift_limit(self) -> float:
        """On the reduced drifts. TBDY-2018's is 0.008 in an earthquake taken as 0.4 of this one."""
        limit = 0.02 * self.importance / self.behaviour
        return min(limit, 0.0035) if self.code == "tsc1998" else limit

    @property
    def soft_limit(self) -> float:
        return 1.5 if self.code == "tsc1998" else 2.0

    def least_modal_share(self, irregular: bool) -> float:
        """Of the equivalent load's base shear, to which a mode superposition is scaled up."""
        return (0.9 if self.code == "tsc1998" else 0.8) + 0.1 * irregular


def biaxial(ratios: Floats) -> Floats:
    """Two planes' moment over capacity, along the first axis, as one: Bresler's (1960) contour, with a power of 1.5."""
    return np.sum(np.abs(ratios) ** 1.5, axis=0) ** (1 / 1.5)
