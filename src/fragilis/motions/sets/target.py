"""A spectrum that records are to be fitted to."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fragilis.core.arrays import Floats
from fragilis.core.errors import refusal
from fragilis.motions.spectra import Periods, checked_periods

Shape = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Target:
    name: str
    shape: Shape
    span: tuple[float, float] = (0.0, np.inf)  # of periods that it is given for
    source: Path | None = None
    warnings: tuple[str, ...] = ()  # about its table
    periods: tuple[float, ...] = ()  # a table's own

    def __call__(self, periods: Periods) -> Floats:
        """SA in g."""
        periods = checked_periods(periods)
        low, high = self.span
        if outside := [period for period in periods if not low * (1 - 1e-9) <= period <= high * (1 + 1e-9)]:
            raise refusal(
                "period_beyond_target",
                "{target}: the table covers {low:g} to {high:g} s, and {period:g} s is needed.",
                target=self.name,
                low=low,
                high=high,
                period=outside[0],
            )
        return self.shape(periods)
