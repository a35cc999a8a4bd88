"""Which analyses each method runs on one building."""

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from scipy.special import ndtri

from fragilis.analysis import capacity_spectrum
from fragilis.analysis.ida import Ida, elastic_drift
from fragilis.analysis.points import Rows, capacity
from fragilis.analysis.sampling import Hear, Levels, Sampler
from fragilis.core.arrays import Floats
from fragilis.core.messages import caution, message
from fragilis.fragility.adaptive import GUESSED_BETA, Aim, exact, next_round, steering
from fragilis.fragility.curves import FEW_RECORDS, Curve
from fragilis.fragility.fitting.capacities import fit_curve
from fragilis.risk.rates import rates
from fragilis.study.columns import at_columns
from fragilis.study.inputs import PreparedStudy

INTERPOLATED = 0.35  # a bracket between analyses that stood, within which adaptive sampling interpolates the demand
_FIRST_YIELD = 0.004  # a drift at which few members have yielded
_LIGHTER_STATES = 0.2  # the precision of their medians, where the aim is the collapse rate
_MOST_UNCONVERGED = 3  # of a record, before adaptive sampling leaves it
_UNDETERMINED = 10.0  # half an interval, as a share


@dataclass(frozen=True)
class Stop:
    """How adaptive sampling ended."""

    cause: Literal["precision", "budget", "records"]
    aim: Literal["collapse_rate", "medians"]
    precision: float  # that it reached: half the 95% interval, as a share


@dataclass(frozen=True)
class Found:
    rows: Rows
    levels: list[float] = field(default_factory=list)  # of stripes
    stop: Stop | None = None
    warnings: tuple[str, ...] = ()


def _ceilings(study: PreparedStudy) -> list[float]:
    return [min(study.ceiling(i), study.keys.analysis.max_intensity or math.inf) for i in range(len(study.motions))]


def ida(study: PreparedStudy, sampler: Sampler, hear: Hear) -> Found:
    drifts = study.limits.values() if study.gauge.is_drift else [_FIRST_YIELD]
    first = min(*drifts, study.keys.damage.collapse_drift / 10)
    scales = [0.7 * first / elastic_drift(study.building, motion) for motion in study.motions]
    starts = [study.intensity(i, scale) for i, scale in enumerate(scales)]
    search = Ida(tuple(study.limits.values()), starts, _ceilings(study), study.keys.analysis.precision)
    return Found(sampler.sample(search, hear))


def stripes(study: PreparedStudy, sampler: Sampler, hear: Hear) -> Found:
    return Found(sampler.sample(Levels(study.stripes), hear), study.keys.analysis.levels or [])


def cloud(study: PreparedStudy, sampler: Sampler, hear: Hear) -> Found:
    levels = {i: [study.intensity(i, scale) for scale in study.keys.analysis.scales] for i in range(len(study.motions))}
    return Found(sampler.sample(Levels(levels), hear))


def static(study: PreparedStudy, *_: object) -> Found:
    warning = caution(
        "capacity_spectrum",
        "The capacity-spectrum method is a quick estimate from the pushover. It leaves out higher modes, "
        "twist, dampers and cyclic deterioration, and its intervals do not allow for that.",
    )
    rows = capacity_spectrum.estimate(study.building, study.pushovers, study.motions, study.intensity)
    return Found(at_columns(study, rows) if study.gauge.kind == "column_drift" else rows, warnings=(warning,))


def _bounds(study: PreparedStudy, rows: Rows) -> Floats:
    return np.array([[capacity(row, limit, 0.0, INTERPOLATED) for limit in study.limits.values()] for row in rows])


def _guesses(study: PreparedStudy) -> list[float]:
    """Each state's median by the capacity spectrum, which is only where a search begins."""
    return list(np.minimum(np.median(_bounds(study, static(study).rows)[..., 1], axis=0), np.median(_ceilings(study))))


def _merged(rows: Rows, more: Rows) -> Rows:
    return [sorted(a + b, key=lambda point: point.intensity) for a, b in zip(rows, more, strict=True)]


def adaptive(study: PreparedStudy, sampler: Sampler, hear: Hear) -> Found:
    keys, count = study.keys.analysis, len(study.motions)
    hazard = study.hazard if study.hazard and study.hazard.rates.any() else None  # a rate of zero cannot be narrowed
    precision, budget = keys.target_precision, keys.budget or max(count, 2 * FEW_RECORDS) * (3 + len(study.limits))
    lighter = max(precision, _LIGHTER_STATES) if hazard else precision
    aims = [Aim(name, guess, lighter) for name, guess in zip(study.limits, _guesses(study), strict=True)]
    if hazard:

        def of_rate(curve: Curve) -> tuple[float, float, float]:
            (rate,) = rates([curve], hazard)
            return rate.annual, *rate.interval

        aims[-1] = Aim(aims[-1].name, aims[-1].guess, precision, of_rate)
    rows: Rows = [[] for _ in range(count)]
    while True:
        used, bounds = sum(map(len, rows)), _bounds(study, rows)
        ceilings = np.array(_ceilings(study)) * [sum(not p.converged for p in row) < _MOST_UNCONVERGED for row in rows]
        step = next_round(aims, bounds, [[point.intensity for point in row] for row in rows], ceilings, budget)
        if isinstance(step, str):
            break
        levels = Levels({motion: [min(level, ceilings[motion])] for motion, level in step.items()})
        rows = _merged(rows, sampler.sample(levels, _part(hear, used, len(step), budget)))
    aimed = list(enumerate(aims))[-1 if hazard else 0 :]
    reached = max(aim.reached(c) if (c := fit_curve(aim.name, bounds[:, i])) else math.inf for i, aim in aimed)
    stop = Stop(
        "precision" if reached <= precision else "budget" if step == "budget" else "records",
        "collapse_rate" if hazard else "medians",
        reached,
    )
    warnings = () if stop.cause == "precision" else (_stopped_short(stop, precision, budget, count),)
    return Found(rows, stop=stop, warnings=warnings)


def _stopped_short(stop: Stop, aim: float, budget: int, records: int) -> str:
    if stop.cause == "budget":
        cause = message(
            "adaptive_budget", "Adaptive sampling stopped at its budget of {budget:,} analyses.", budget=budget
        )
    else:
        cause = message(
            "adaptive_records",
            "Adaptive sampling stopped, since more analyses of these {count} records would add little. Add records.",
            count=records,
        )
    known = stop.precision < _UNDETERMINED
    if stop.aim == "medians":
        within = message("medians_within", "It has the medians within {share:.0%}.", share=stop.precision)
        result = within if known else message("medians_undetermined", "It leaves the medians undetermined.")
    else:
        within = message("rate_within", "It has the collapse rate within {share:.0%}.", share=stop.precision)
        result = within if known else message("rate_undetermined", "It leaves the collapse rate undetermined.")
    return caution(
        "adaptive_stopped",
        "{cause} {result} The aim was {aim:.0%}.",
        cause=cause,
        result=result,
        stopped=stop.cause,
        reached=stop.precision,
        aim=aim,
    )


def _part(hear: Hear, start: float, size: float, whole: float) -> Hear:
    return lambda share: hear((start + size * share) / whole)


def shortcut(count: int, study: PreparedStudy, sampler: Sampler, hear: Hear) -> Found:
    """Eads and others (2013), as Beyazoğlu (2013), section 5.5, gives it.

    The first stripe has 90% of a guessed curve's collapse rate below it, and the second 40% of that of a curve through
    the first. A third stands at 40, 65 or 90% of the rate of a curve through both, whichever is farthest from them.
    If the two do not determine β, it stands where that curve gives 30 or 70% instead, and is run even when two
    were asked for.
    """
    hazard, motions, guess = study.hazard, range(len(study.motions)), _guesses(study)[-1]
    assert hazard  # the file's checks see to this
    curve, levels, mixed = exact(guess, GUESSED_BETA), list[float](), 0
    rows: Rows = [[] for _ in motions]
    for step, shares in enumerate(([0.9], [0.4], [0.4, 0.65, 0.9])):
        if step == count and mixed == 2:
            break
        (rate,) = rates([curve], hazard)
        options = np.interp(shares, rate.accumulated, rate.levels)
        if step == 2 and mixed < 2:
            options = curve.median * np.exp(curve.beta * ndtri([0.3, 0.7]))
        options = np.minimum(options, 0.99 * min(_ceilings(study)))
        apart = np.abs(np.log(options[:, None] / levels)).min(axis=1, initial=np.inf)
        if (level := float(f"{options[apart.argmax()]:.3g}")) in levels:
            continue
        levels.append(level)
        stripe = sampler.sample(Levels(dict.fromkeys(motions, (level,))), _part(hear, step, 1, 3))
        rows, fell = _merged(rows, stripe), [point.passed(math.inf) for (point,) in stripe if point.converged]
        mixed += any(fell) and not all(fell)
        if step:
            mean, beta, _ = steering(_bounds(study, rows)[:, -1], guess)
            curve = exact(math.exp(mean), beta)
        elif fell:
            share = np.clip(sum(fell), 0.5, len(fell) - 0.5) / len(fell)
            curve = exact(guess := level * math.exp(-GUESSED_BETA * ndtri(share)), GUESSED_BETA)
    added = caution(
        "third_stripe",
        "Two stripes did not determine β, since all records or none collapsed in one. A third was added.",
    )
    return Found(rows, levels, warnings=(added,) * (len(levels) > count))
