"""Lognormals fitted to a survey of damage, by ordered probit on ln im."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from fragilis.core.messages import caution
from fragilis.fragility.curves import Fit
from fragilis.fragility.fitting.outcomes import Outcomes, fit_outcomes

if TYPE_CHECKING:
    from fragilis.core.arrays import Floats


def fit_observed(
    names: Sequence[str], im: Floats, damage: Floats, shared_beta: bool = True, counts: Floats | None = None
) -> Fit:
    """`damage` is 0 for none, 1 for the first of `names`, and so on. Each intensity is taken as exact.

    `counts` is how many buildings each entry stands for. Without `shared_beta` each state is a binomial fit of its own.
    """
    present = np.unique(damage)
    # The likeliest curve of a state in which no building was found is that of the next.
    twins = {
        name: names[int(present[present > state][0]) - 1]
        for state, name in enumerate(names, 1)
        if present[0] < state < present[-1] and state not in present
    }
    states = {name: state for state, name in enumerate(names, 1) if name not in twins}
    passed = (damage >= np.array([*states.values()])[:, None]).astype(float)
    counts = np.ones(im.size) if counts is None else counts
    fit = fit_outcomes([*states], Outcomes(im, passed, counts, np.arange(im.size), True), shared_beta)
    curves = {name: (curve := fit.curves[twins.get(name, name)]) and replace(curve, name=name) for name in names}
    warnings = [
        caution(
            "state_without_buildings",
            "No building is in '{state}' itself, so it is fitted as '{next_state}' is.",
            state=name,
            next_state=twin,
        )
        for name, twin in twins.items()
    ]
    return replace(fit, curves=curves, warnings=(*warnings, *fit.warnings))
