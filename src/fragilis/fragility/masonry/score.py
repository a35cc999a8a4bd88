"""The vulnerability score, from 0 for no damage to 1 for certain ruin (Ceran, 2010, 5.2 and 5.3).

Arguments are `[state, ...]`: the chances of reaching or passing each of `STATES`.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

if TYPE_CHECKING:
    from fragilis.core.arrays import Floats

STATES = ("moderate", "severe")
"""What begins at the limit states LS-I and LS-II. Severe includes collapse."""

MODEL_BETA = 0.3
"""The scatter that stands for the model's own error (Wen and others, 2004, as Ceran takes it)."""

HIGH_RISK = 0.7
"""The score above which a building is to be assessed in detail."""


def _ordered(chances: ArrayLike) -> tuple[Floats, Floats]:
    moderate, severe = np.asarray(chances, dtype=float)
    return np.maximum(moderate, severe), severe


def score(in_plane: ArrayLike, out_of_plane: ArrayLike = (0.0, 0.0)) -> Floats:
    """The sum of each damage state's chance times its weight in Table 5.2. In plane alone, those are 0, 0.5 and 1.

    In all six rows of that table the weight rises by a quarter at the same four events, so one formula serves every
    sequence of limit states, and the score has no jump where two curves cross.
    """
    (cracked, ruined), (bent, fallen) = _ordered(in_plane), _ordered(out_of_plane)
    either, both = np.maximum(cracked, fallen), np.minimum(cracked, fallen)
    return (np.maximum(cracked, bent) + either + np.maximum(both, ruined) + ruined) / 4


def sequence(in_plane: ArrayLike, out_of_plane: ArrayLike) -> list[tuple[str, float]]:
    """At one intensity, the row of Table 5.2: the limit states from the likeliest, each with the weight beyond it."""
    chances = np.r_[_ordered(in_plane), _ordered(out_of_plane)]
    names = [f"{plane} {state}" for plane in ("in-plane", "out-of-plane") for state in STATES]
    passed, row = np.zeros(4), []
    for i in np.argsort(-chances, kind="stable"):
        passed[i] = 1.0
        row.append((names[i], float(score(passed[:2], passed[2:]))))
    return row
