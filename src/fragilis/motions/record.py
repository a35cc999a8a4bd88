"""One component of ground acceleration."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from fragilis.core.errors import refusal
from fragilis.core.messages import caution
from fragilis.motions.direction import is_vertical

Origin = Literal["recorded", "synthetic", "matched"]

MAX_SAMPLES = 2_000_000
STEPS = (1e-4, 0.1)
"""The shortest and longest time step, s."""

MAX_SCALED_PGA = 20.0
"""No record is scaled past this peak, in g."""

_STRONGEST_RECORDED = 3.0  # g, a little over any horizontal record
_IMPOSSIBLE = 10.0


@dataclass(frozen=True, eq=False)
class Record:
    """Ground acceleration in g, at equal steps of `dt` seconds.

    Args:
        name: What messages and tables call it.
        dt: The time step in s, from 0.0001 to 0.1.
        acceleration: The samples in g.
        event: The earthquake, as its file names it, or empty.
        station: Where it was recorded, or empty. Two horizontals of one event and station are a pair.
        orientation: Its direction, such as "090", "N-S" or "UP", or empty.
        origin: "recorded", "synthetic" or "matched".
        file: The file that it was read from, or empty.
        warnings: What its user should know.

    >>> import fragilis
    >>> fragilis.Record("pulse", 0.01, [0.0, 0.3, -0.2, 0.0]).pga
    0.3
    """

    name: str
    dt: float
    acceleration: NDArray[np.float64] = field(repr=False)
    event: str = field(default="", kw_only=True)
    station: str = field(default="", kw_only=True)
    orientation: str = field(default="", kw_only=True)
    origin: Origin = field(default="recorded", kw_only=True)
    file: str = field(default="", kw_only=True)
    warnings: tuple[str, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        self._check_words()
        try:
            values, step = np.array(self.acceleration, dtype=np.float64), float(self.dt)
        except (TypeError, ValueError, OverflowError):
            raise refusal(
                "record_not_numbers",
                "{record}: give dt as a number in s, and acceleration as a row of numbers in g.",
                record=self.name,
            ) from None
        values.flags.writeable = False
        object.__setattr__(self, "acceleration", values)
        object.__setattr__(self, "dt", step)
        if not STEPS[0] <= self.dt <= STEPS[1]:
            raise refusal(
                "record_step_out_of_range",
                "{record}: a time step of {step:g} s cannot be a record's. Give {shortest:g} to {longest:g} s.",
                record=self.name,
                step=self.dt,
                shortest=STEPS[0],
                longest=STEPS[1],
            )
        if values.ndim != 1 or not 2 <= values.size <= MAX_SAMPLES:
            raise refusal(
                "record_shape_invalid",
                "{record}: a record is one row of 2 to {limit:,} samples, not {count:,}.",
                record=self.name,
                limit=MAX_SAMPLES,
                count=values.size,
            )
        if not np.isfinite(values).all():
            raise refusal(
                "sample_not_finite",
                "{record}: sample {sample} is not a finite number.",
                record=self.name,
                sample=np.argmin(np.isfinite(values)) + 1,
            )
        if self.pga < 1e-30:
            raise refusal("record_all_zero", "{record}: every sample is zero.", record=self.name)
        if self.pga > _IMPOSSIBLE:
            raise refusal(
                "impossible_peak",
                "{record}: a peak of {pga:.4g} g is beyond any earthquake. The values are probably in another unit, "
                "such as cm/s2.",
                record=self.name,
                pga=self.pga,
            )
        warning = caution(
            "unprecedented_peak",
            "{record}: a peak of {pga:.3g} g is above any on record. Check its unit.",
            record=self.name,
            pga=self.pga,
        )
        if self.pga > _STRONGEST_RECORDED and not self.vertical and warning not in self.warnings:
            object.__setattr__(self, "warnings", (*self.warnings, warning))

    def _check_words(self) -> None:
        for key in ("event", "station", "orientation"):
            if not isinstance(getattr(self, key), str):
                raise refusal(
                    "record_key_not_text", "{record}: give {key} as text, in quotes.", record=self.name, key=key
                )

    @property
    def pga(self) -> float:
        """Peak acceleration, g."""
        return float(np.abs(self.acceleration).max())

    @property
    def vertical(self) -> bool:
        return is_vertical(self.orientation)
