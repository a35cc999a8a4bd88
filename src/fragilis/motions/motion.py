"""What shakes a building in one analysis: a record, or two at right angles."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fragilis.core.arrays import Floats
from fragilis.core.messages import decisive
from fragilis.motions.record import Record


@dataclass(frozen=True, eq=False)
class Motion:
    components: tuple[Record, ...]

    @property
    def name(self) -> str:
        return " + ".join(record.name for record in self.components)

    @cached_property
    def dt(self) -> float:
        return min(record.dt for record in self.components)

    @cached_property
    def samples(self) -> int:
        return 1 + max(round((r.acceleration.size - 1) * r.dt / self.dt) for r in self.components)

    def together(self) -> Floats:
        """`[sample, component]` in g, from a common start, at the finer step, to the longer one's end."""
        positions = np.arange(self.samples)
        return np.column_stack(
            [
                np.interp(positions * (self.dt / r.dt), np.arange(r.acceleration.size + 1), np.r_[r.acceleration, 0])
                for r in self.components
            ]
        )


def scatter_warnings(motions: Sequence[Motion]) -> list[str]:
    origins = {record.origin for motion in motions for record in motion.components}
    warnings = {
        "matched": decisive(
            "matched_records_lack_scatter",
            "Records that are matched understate the record-to-record scatter, so β comes out too small. Use real "
            "records, scaled in amplitude, for a decision.",
        ),
        "synthetic": decisive(
            "synthetic_records_lack_scatter",
            "Records that are synthetic understate the record-to-record scatter, so β comes out too small. Use real "
            "records, scaled in amplitude, for a decision.",
        ),
    }
    return [warning for origin, warning in warnings.items() if origin in origins]
