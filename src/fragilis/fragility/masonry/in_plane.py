"""In-plane fragility in PGA (Ceran, 2010, 3.6 to 3.8), judged by base shear and by drift.

Each record shakes the building along x alone and along y alone, and each state takes its weaker direction. The
response histories have the median strength, and the strength's scatter comes in through the pushovers.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fragilis.analysis.history import Response, Suite
from fragilis.analysis.masonry import first_crack
from fragilis.analysis.pushover import pushover
from fragilis.assembly.masonry import MasonryBuilding
from fragilis.core.arrays import Floats
from fragilis.core.errors import refusal
from fragilis.core.messages import caution
from fragilis.engine.batch import Job, Outcome, Solver
from fragilis.engine.components.walls import PEAK_RACKING
from fragilis.engine.pool import run_jobs
from fragilis.fragility.curves import Curve, widen
from fragilis.fragility.fitting.capacities import fit_curve
from fragilis.fragility.fitting.cloud import Regression, regress
from fragilis.fragility.fitting.intervals import from_shifts
from fragilis.fragility.masonry.curves import LEVELS
from fragilis.fragility.masonry.score import MODEL_BETA, STATES
from fragilis.motions.motion import Motion
from fragilis.motions.record import Record

POINTS = 50
FEWEST_RECORDS = 4
_FAINT = 1e-5  # g: cracks nothing
_HIGHEST = 2.5  # the cloud's top, at most, over the PGA of cracking: about where collapse begins
_FIRST_TRY, _STEP = 1.6, 1.12  # times the PGA of cracking, and from one try to the next


@dataclass(frozen=True, eq=False)
class _Along(Motion):
    axis: int

    def together(self) -> Floats:
        return np.pad(super().together(), ((0, 0), (self.axis, 1 - self.axis)))


@dataclass(frozen=True)
class Direction:
    """What the curves by base shear rest on. Shears are in kN."""

    capacities: Floats  # [state, sample of the strength]
    levels: Floats  # PGA of the cloud's points
    shears: Floats
    regression: Regression

    @property
    def capacity_betas(self) -> Floats:
        return np.log(self.capacities).std(axis=1, ddof=1)

    def curve(self, state: int) -> Curve:
        """Equation 3.13, which is lognormal in PGA, with 3.12 for the demand's scatter."""
        fitted = self.regression
        a, b, sigma = (np.array([fitted.a, fitted.b, fitted.sigma]) + np.vstack([np.zeros(3), fitted.shifts])).T
        total = np.sqrt(np.log1p(sigma**2) + self.capacity_betas[state] ** 2 + MODEL_BETA**2)
        lines = np.c_[a - np.log(self.capacities[state]).mean(), b] / total[:, None]
        return from_shifts(STATES[state], lines[0], lines[1:] - lines[0])


@dataclass(frozen=True)
class InPlane:
    shear: tuple[Curve, ...]
    drift: tuple[Curve, ...]
    drift_limits: tuple[float, float]  # of the wall that cracks first: at cracking, and at its peak
    directions: tuple[Direction, ...]
    analyses: int
    warnings: tuple[str, ...]


class _Histories:
    """Motion `axis × count + record` is that record along that axis."""

    def __init__(self, building: MasonryBuilding, records: Sequence[Record], workers: int) -> None:
        self.pgas, self.count = [record.pga for record in records] * 2, len(records)
        self.suite = Suite(building, [_Along((record,), axis) for axis in (0, 1) for record in records], Solver())
        self.workers, self.analyses, self.unconverged = workers, 0, 0

    def job(self, motion: int, pga: float) -> Job:
        return self.suite.job(motion, pga / self.pgas[motion])

    def run(self, wanted: Sequence[tuple[int, float]]) -> Floats:
        """`[(base shear, worst wall's drift), motion and PGA]`; NaN if unconverged, and so is a collapse's shear."""
        jobs, found = [self.job(*pair) for pair in wanted], {}

        def keep(outcome: Outcome) -> list[Job]:
            shear = outcome.peak_shears[outcome.job.motion // self.count] if outcome.status == "finished" else np.nan
            drift = np.nan if outcome.status == "unconverged" else Response(outcome, 2).edge_drift
            found[outcome.job.motion, outcome.job.scale] = shear, drift
            self.unconverged += outcome.status == "unconverged"
            return []

        self.analyses += len(jobs)
        run_jobs(self.suite.shaker, jobs, keep, self.workers)
        return np.array([found[job.motion, job.scale] for job in jobs]).reshape(-1, 2).T


def _capacities(building: MasonryBuilding) -> Floats:
    """`[direction, state, sample]`: the base shear at the first crack, and the largest."""
    strength = building.plan.keys.masonry.strength
    samples = [building.with_strength(value / strength.mean) for value in strength.strata]
    found = [[(first_crack(b, a).base_shear, pushover(b, direction="xy"[a]).peak) for b in samples] for a in (0, 1)]
    return np.swapaxes(found, 1, 2)


def _cloud(histories: _Histories, axis: int, linear: Floats, uncracked: Floats, capacities: Floats) -> Direction:
    """Up to the PGA `uncracked`, a record's shear is `linear` times its PGA. The records take the levels in turn.

    A collapse's shear is the capacity, however strong the shaking. In the fit it would flatten the line, and most for
    the weakest buildings, so it is left out, and the levels shrink for a building that would mostly collapse.
    """
    shrink = min(_HIGHEST * float(np.median(uncracked)) / LEVELS[1], 1.0)
    levels = shrink * np.linspace(*LEVELS, max(POINTS, histories.count))
    records = np.arange(levels.size) % histories.count
    shears, cracks = linear[records] * levels, levels > uncracked[records]
    shears[cracks] = histories.run([*zip(axis * histories.count + records[cracks], levels[cracks], strict=True)])[0]
    stood = np.isfinite(shears)
    fitted = regress(levels[stood], shears[stood], np.zeros(stood.sum(), bool), records[stood])
    if not fitted or fitted.b < 0.05:
        raise refusal(
            "no_shear_power_law",
            "along {axis} these records give no power law for the base shear. Give more of them.",
            axis="xy"[axis],
        )
    return Direction(capacities, levels[stood], shears[stood], fitted)


def _at_peak(histories: _Histories, axis: int, cracking: Floats, crack_drift: float) -> Floats:
    """The PGA at which each record takes a wall to the drift of its peak, between two tries 12% apart."""
    low = np.log([cracking, np.full_like(cracking, crack_drift)])  # [(PGA, drift), record]
    high, limit, step = np.full_like(low, np.inf), math.log(PEAK_RACKING * crack_drift), math.log(_STEP)
    tries = low[0] + math.log(_FIRST_TRY)
    while (searching := np.flatnonzero(high[0] - low[0] > step + 1e-9)).size:
        drifts = np.log(histories.run([(axis * histories.count + int(i), math.exp(tries[i])) for i in searching])[1])
        for i, drift in zip(searching, drifts, strict=True):
            (high if drift >= limit else low)[:, i] = tries[i], drift
            tries[i] += -step if drift >= limit else step
            if np.isnan(drift):  # the record is left out
                low[0, i] = np.nan
    return np.exp(low[0] + (limit - low[1]) / (high[1] - low[1]) * (high[0] - low[0]))


def in_plane(building: MasonryBuilding, records: Sequence[Record], workers: int) -> InPlane:
    """`records` are single components, and at least `FEWEST_RECORDS`."""
    strength, capacities = building.plan.keys.masonry.strength, _capacities(building)
    typical = building.with_strength(strength.median / strength.mean)
    histories = _Histories(typical, sorted(records, key=lambda record: (record.pga, record.name)), workers)
    shears, drifts = histories.run([(i, _FAINT) for i in range(2 * len(records))]).reshape(2, 2, -1) / _FAINT
    uncracked = typical.cracking_drifts.min() / drifts
    directions = [_cloud(histories, a, shears[a], uncracked[a], capacities[a]) for a in (0, 1)]
    by_shear = [min((d.curve(state) for d in directions), key=lambda curve: curve.median) for state in (0, 1)]

    limits = np.array([[first_crack(typical, axis).drift] for axis in (0, 1)])
    axis = int(np.log(limits / drifts).mean(axis=1).argmin())
    limit, cracking = float(limits[axis, 0]), limits[axis] / drifts[axis]
    by_drift = []
    for state, pgas in enumerate((cracking, _at_peak(histories, axis, cracking, limit))):
        if not (curve := fit_curve(STATES[state], np.c_[pgas, pgas][np.isfinite(pgas)])):
            raise refusal(
                "records_without_scatter",
                "the records are too few or too alike to give a scatter. Give more, and different ones.",
            )
        by_drift.append(widen(curve, math.hypot(directions[axis].capacity_betas[state], MODEL_BETA)))
    lost = caution(
        "masonry_analyses_unconverged",
        "{count} analyses did not converge, even at smaller time steps, and are left out.",
        count=histories.unconverged,
    )
    warnings = (lost,) * bool(histories.unconverged)
    both = limit, PEAK_RACKING * limit
    return InPlane(tuple(by_shear), tuple(by_drift), both, tuple(directions), histories.analyses, warnings)
