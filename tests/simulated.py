"""A study that is quick to run, and sampling on made-up records whose capacities are known."""

import numpy as np

from fragilis.fragility.adaptive import Aim, next_round, of_median
from fragilis.fragility.demands import Demands
from fragilis.fragility.fitting.capacities import fit_capacities
from fragilis.fragility.fitting.outcomes import fit_outcomes
from fragilis.study.searches import INTERPOLATED

FRAME = """type = "frame"
storey_heights = [3.0]
bays_x = [6.0]
floors = { mass = 50.0 }
columns = [{ section = "column" }]
beams = [{ section = "beam" }]
sections.column = { model = "bilinear", EA = 1e9, EI = 4e3, GJ = 0.0, yield_moment = 50.0, hardening = 0.0 }
sections.beam = { model = "bilinear", EA = 1e9, EI = 1e8, GJ = 0.0, yield_moment = 1e5, hardening = 0.0 }
"""
RECORDS = 'records.synthetic = { target = "tsc2007:zone=1,site=Z3", count = 24, duration = 10, scatter = 0.5 }'
LIMITS = "damage.limits = { light = 0.01, heavy = 0.05 }"


def numbers(view, key="median"):
    return np.array([state[key] for state in view["states"]], float)


def power_law_rate(curve, slope=2.5):
    """The closed form under a hazard of im to the power of minus `slope`."""
    rates = np.exp(np.minimum(-slope * curve.edge[:, 0] + (slope * curve.edge[:, 1]) ** 2 / 2, 600))
    return curve.median**-slope * np.exp(min((slope * curve.beta) ** 2 / 2, 600)), rates.min(), rates.max()


def adapt(capacities, guess, precision, budget, quantity=of_median, ceiling=1e3):
    """`capacities` is by state. Gives the fit, the count of analyses, and why it stopped."""
    truth = np.transpose(list(capacities.values()))
    aims = [Aim(name, guess * np.median(c), precision, quantity) for name, c in capacities.items()]
    bounds, tried = np.stack([0 * truth, np.inf * truth], axis=-1), [[] for _ in truth]
    while not isinstance(step := next_round(aims, bounds, tried, np.full(len(truth), ceiling), budget), str):
        for record, level in step.items():
            tried[record].append(level)
            passed = truth[record] <= level
            bounds[record, passed, 1] = np.minimum(bounds[record, passed, 1], level)
            bounds[record, ~passed, 0] = np.maximum(bounds[record, ~passed, 0], level)
        narrow = bounds[:, :-1, 1] <= bounds[:, :-1, 0] * (1 + INTERPOLATED)  # the last state is collapse
        bounds[:, :-1][narrow] = truth[:, :-1][narrow, None]
    return fit_capacities({name: bounds[:, i] for i, name in enumerate(capacities)}), sum(map(len, tried)), step


def fit_passes(names, levels, passes, shared_beta=True):
    """Fit `[state, record, level]` (one, zero, or NaN for an analysis that failed) as a study fits its demands."""
    demands, limits = 1.0 + passes.sum(axis=0), {name: 1.5 + i for i, name in enumerate(names)}
    records, at = np.indices(demands.shape).reshape(2, -1)
    return fit_outcomes(names, Demands.of(levels[at], demands.ravel(), False, records).outcomes(limits), shared_beta)
