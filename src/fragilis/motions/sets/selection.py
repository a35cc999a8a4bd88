"""Choose and scale records to a target by the rules of TBDY-2018, section 2.5 (Önder, 2022, 2.4).

At least 11 records, at most 3 from one earthquake, whose mean spectrum is nowhere under the target
between 0.2 and 1.5 times the period. For pairs, the mean of each pair's root sum of squares must reach
1.3 times the target, and both components take one factor.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from fragilis.core.arrays import Floats, Integers
from fragilis.core.errors import InputError, refusal, some
from fragilis.core.messages import caution, joined, message
from fragilis.motions.events import earthquakes
from fragilis.motions.motion import Motion
from fragilis.motions.sets.target import Target
from fragilis.motions.spectra import spectra_of

CODE_COUNT = 11
PER_EARTHQUAKE = 3
SCALES = (0.25, 4.0)
MAX_COUNT = 200
_PERIODS = 400  # close enough that the mean cannot dip between them by more than the margin
_MARGIN = 1.002


@dataclass(frozen=True)
class Selection:
    motions: list[Motion]
    scales: list[float]
    periods: Floats
    required: Floats  # what the mean must reach, g
    spectra: Floats  # [motion, period], scaled, g
    warnings: list[str]


@dataclass(frozen=True)
class _Candidates:
    ratios: Floats  # [motion, period]: the unscaled spectrum over what is required
    scales: Floats  # each one's best factor within the limits
    most: float

    def costs(self, kept: list[int]) -> Floats:
        """For each candidate joining `kept`: how far the set, once lifted to the target, stands above it.

        Records that follow the target's shape are preferred, and a set that cannot reach it is penalised.
        """
        scaled, count = self.ratios * self.scales[:, None], len(kept) + 1
        mean = np.log((scaled[kept].sum(axis=0) + scaled) / count)
        excess = (mean - mean.min(axis=1, keepdims=True)).mean(axis=1)
        misfits = np.sqrt((np.log(scaled) ** 2).mean(axis=1))
        reach = self.most * ((self.ratios[kept].sum(axis=0) + self.ratios) / count).min(axis=1)
        return excess + 0.5 * (misfits[kept].sum() + misfits) / count + 100 * np.maximum(1.01 - reach, 0)


def _choose(candidates: _Candidates, events: Integers, count: int) -> list[int]:
    """Add the best record at a time, then swap one at a time while that helps."""

    def best(kept: list[int]) -> tuple[float, int]:
        costs = candidates.costs(kept)
        costs[np.bincount(events[kept], minlength=events.size)[events] >= PER_EARTHQUAKE] = np.inf
        costs[kept] = np.inf
        return float(costs.min()), int(costs.argmin())

    chosen: list[int] = []
    for _ in range(count):
        cost, index = best(chosen)
        chosen.append(index)
    for _ in range(20):
        before = cost
        for _ in range(count):
            cost, index = best(chosen[1:])
            chosen = [*chosen[1:], index]
        if cost > before - 1e-9:
            break
    return sorted(chosen)


def _lift(ratios: Floats, scales: Floats, limits: tuple[float, ...]) -> Floats:
    """Multiply all factors by the least amount that lifts the mean to the target, each within the limits."""
    low, high = limits[0] / scales.max(), limits[1] / scales.min()
    for _ in range(50):
        middle = np.sqrt(low * high)
        enough = ((middle * scales).clip(*limits) @ ratios / len(scales)).min() >= _MARGIN
        low, high = (low, middle) if enough else (middle, high)
    return (np.ceil(high * scales * 1e4) / 1e4).clip(*limits)


def _out_of_reach(count: int, paired: bool, limit: float, share: float, period: float) -> InputError:
    if paired:
        fault = message(
            "pairs_miss_target",
            "No {count} pairs were found that reach the target with factors up to {limit:g}: the best reach "
            "{share:.0%} of it at {period:.2f} s.",
            count=count,
            limit=limit,
            share=share,
            period=period,
        )
    else:
        fault = message(
            "records_miss_target",
            "No {count} records were found that reach the target with factors up to {limit:g}: the best reach "
            "{share:.0%} of it at {period:.2f} s.",
            count=count,
            limit=limit,
            share=share,
            period=period,
        )
    return InputError(
        joined([fault, message("allow_larger_factors", "Allow larger factors, or add stronger records.")])
    )


def select(
    motions: Sequence[Motion], target: Target, count: int, period: float, limits: tuple[float, ...] = SCALES
) -> Selection:
    """Raises `InputError` if the search finds no set that meets the rules."""
    if not 1 <= count <= MAX_COUNT:
        raise refusal("selection_count_invalid", "count: give 1 to {limit}, not {count}.", limit=MAX_COUNT, count=count)
    if not 0.02 <= period <= 20:
        raise refusal(
            "selection_period_invalid",
            "period: give the building's period, from 0.02 to 20 s, not {period:g}.",
            period=period,
        )
    if len(limits) != 2 or not 1e-3 <= limits[0] <= limits[1] <= 1e3:
        raise refusal(
            "scale_limits_invalid", "scale limits: give the least and the greatest factor, such as 0.25 and 4."
        )
    periods = np.geomspace(0.2 * period, 1.5 * period, _PERIODS)
    paired = len(motions[0].components) == 2
    required = target(periods) * (1.3 if paired else 1.0)
    names = earthquakes([motion.components[0] for motion in motions])
    allowed = sum(min(number, PER_EARTHQUAKE) for number in Counter(names).values())
    if allowed < count:
        raise (
            refusal(
                "too_few_earthquakes_for_pairs",
                "count: {count} pairs are asked for, and at {per_earthquake} from each earthquake the library offers "
                "{allowed}. Add records of other earthquakes.",
                count=count,
                per_earthquake=PER_EARTHQUAKE,
                allowed=allowed,
            )
            if paired
            else refusal(
                "too_few_earthquakes",
                "count: {count} records are asked for, and at {per_earthquake} from each earthquake the library "
                "offers {allowed}. Add records of other earthquakes.",
                count=count,
                per_earthquake=PER_EARTHQUAKE,
                allowed=allowed,
            )
        )
    spectra = np.array([np.linalg.norm(spectra_of(motion.components, periods), axis=0) for motion in motions])
    ratios = spectra / required
    fitted = np.exp(-np.log(ratios).mean(axis=1)).clip(*limits)
    chosen = _choose(_Candidates(ratios, fitted, limits[1]), np.unique(names, return_inverse=True)[1], count)
    scales = _lift(ratios[chosen], fitted[chosen], limits)
    mean = scales @ ratios[chosen] / count
    if mean.min() < 1:
        raise _out_of_reach(count, paired, limits[1], mean.min(), periods[mean.argmin()])
    warnings: list[str] = []
    if count < CODE_COUNT:
        warnings.append(
            caution(
                "fewer_pairs_than_code",
                "TBDY-2018 asks for at least {least} pairs, and this set has {count}.",
                least=CODE_COUNT,
                count=count,
            )
            if paired
            else caution(
                "fewer_records_than_code",
                "TBDY-2018 asks for at least {least} records, and this set has {count}.",
                least=CODE_COUNT,
                count=count,
            )
        )
    if unnamed := [motions[i].name for i in chosen if not motions[i].components[0].event]:
        warnings.append(
            caution(
                "earthquakes_unnamed",
                "These name no earthquake, so each counts as from a different one: {records}.",
                records=some(unnamed),
            )
        )
    for i, j in combinations(chosen, 2):
        if np.log(ratios[i] / ratios[j]).std() < 0.02 and motions[i].components[0].origin == "recorded":
            warnings.append(
                caution(
                    "recording_repeated",
                    "{first} and {second} seem to be one recording. Remove one of them.",
                    first=motions[i].name,
                    second=motions[j].name,
                )
            )
    if mean.max() > 1.5:
        warnings.append(
            caution(
                "set_overshoots_target",
                "At {period:.2f} s the mean is {ratio:.1f} times what is required.",
                period=periods[mean.argmax()],
                ratio=mean.max(),
            )
        )
    picked = [motions[i] for i in chosen]
    return Selection(picked, scales.tolist(), periods, required, spectra[chosen] * scales[:, None], warnings)
