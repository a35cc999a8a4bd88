"""Why some rows of an inventory are not assessed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from fragilis.core.arrays import Floats, Integers
from fragilis.core.messages import joined, message

_TOLD = 8  # reasons in one message

Tally = list[tuple[str, float]]
"""Each reason with its count of buildings, the commonest first."""


@dataclass(frozen=True)
class Reasons:
    """A reason is a whole clause about one building, such as "it has no class". Sentences of advice may follow it."""

    texts: Sequence[str]
    which: Integers  # [row], -1 for none

    def otherwise(self, other: "Reasons") -> "Reasons":
        """With the other's reasons for the rows that have none."""
        which = np.where((self.which < 0) & (other.which >= 0), other.which + len(self.texts), self.which)
        return Reasons([*self.texts, *other.texts], which)

    def column(self) -> pl.Series:
        """Null for a row that is assessed."""
        return pl.Series("reason", [None, *self.texts], dtype=pl.String).gather(self.which + 1)

    def tally(self, number: Floats) -> Tally:
        counts, rows = dict[str, float](), self.which >= 0
        sums = np.bincount(self.which[rows], number[rows])
        for i in np.unique(self.which[rows]).tolist():
            counts[self.texts[i]] = counts.get(self.texts[i], 0.0) + float(sums[i])
        return sorted(counts.items(), key=lambda item: (-item[1], item[0]))


def where(reason: str, rows: np.ndarray) -> Reasons:
    """One reason, for the rows that are true."""
    return Reasons([reason], np.where(rows, 0, -1))


def by_kind(reasons: Sequence[str | None], kind: Integers) -> Reasons:
    """From each kind's reason or None, and each row's kind."""
    which = np.array([i if reason else -1 for i, reason in enumerate(reasons)])
    return Reasons([reason or "" for reason in reasons], which[kind])


def _counted(reason: str, count: float) -> str:
    text = message("unassessed_because", "{count:,.10g} because {reason}", count=count, reason=reason)
    return text if text.endswith((".", "?")) else joined([text, "."], "")


def told(tally: Tally) -> str:
    more = message("more_reasons", "There are {count:,} more reasons.", count=len(tally) - _TOLD)
    return joined([*(_counted(*item) for item in tally[:_TOLD]), more if len(tally) > _TOLD else ""])
