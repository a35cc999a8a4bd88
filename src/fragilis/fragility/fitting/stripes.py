"""Stripes of which only the counts are known, as outcomes to fit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from fragilis.fragility.curves import Fit
from fragilis.fragility.fitting.outcomes import Outcomes, fit_outcomes

if TYPE_CHECKING:
    from fragilis.core.arrays import Floats


def fit_counts(
    names: Sequence[str],
    levels: Floats,
    analyses: Floats,
    exceedances: Floats,
    shared_beta: bool = True,
    same_records: bool = False,
) -> Fit:
    """Fit counts, `[state, level]`. Each level has records of its own, unless `same_records`.

    Counts do not say which record did what. The records are ranked, and the first to pass one state are the
    first to pass any other. With `same_records` so they are at every level, which is the closest dependence.
    """
    im, passed, counts, groups = [], [], [], []
    everywhere, first = np.unique([0, *analyses.flat, *exceedances.flat]), 0
    for level, total, past in zip(levels, analyses.T[..., None], exceedances.T[..., None], strict=True):
        cuts = everywhere if same_records else np.unique([0, *total.flat, *past.flat])
        ranks = cuts[:-1]
        im.append(np.full(ranks.size, level))
        passed.append(np.where(ranks < total, ranks < past, np.nan))
        counts.append(np.diff(cuts))
        groups.append(first + np.arange(ranks.size))
        first += 0 if same_records else ranks.size
    outcomes = Outcomes(np.hstack(im), np.hstack(passed), np.hstack(counts).astype(float), np.hstack(groups))
    return fit_outcomes(names, outcomes, shared_beta)
