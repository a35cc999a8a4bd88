"""Match a real record to a target spectrum in the frequency domain, as Tüzün (2008) does.

The Fourier amplitudes are multiplied by a smooth gain, and the phases are kept. Multiplying by the ratio
of the spectra, again and again, gets near the target; since neighbouring periods share frequencies, it
then stalls, and damped Gauss-Newton steps on the gain finish the work.

Only the change is tapered and freed of drift. What the record holds at longer periods, such as a pulse or a
lasting offset, is scaled and otherwise left alone.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from fragilis.core.arrays import Floats
from fragilis.core.errors import refusal
from fragilis.core.messages import caution
from fragilis.motions.processing import brought_to_rest, drifts, has_offset, without_drift
from fragilis.motions.record import Record
from fragilis.motions.sets.target import Target
from fragilis.motions.spectra import DAMPING, peak_times, spectrum

BAND = (0.1, 3.0)
TOLERANCE = 0.10
_PER_DECADE = 200  # periods at which the spectrum is held; with fewer, narrow dips hide between them
_GOOD_ENOUGH = 0.04
_AT_A_TABLES_POINTS, _FEWEST_POINTS = 0.02, 8  # no other record fits so many so closely by chance
_ATTEMPTS, _RATIO_STEPS, _NEWTON_STEPS = 5, 4, 40
_FADE = 2.0  # outside the band, the gain returns to the plain scale factor over this ratio of periods


@dataclass(frozen=True)
class Match:
    record: Record
    scale: float  # the plain factor that the record gets before its shape is changed
    misfit: float  # the largest |SA / target − 1| in the band


class _Problem:
    def __init__(self, record: Record, periods: Floats, goal: Floats) -> None:
        self.dt, self.samples, self.periods, self.goal = record.dt, record.acceleration.size, periods, goal
        self.size = 1 << (2 * self.samples - 1).bit_length()
        self.scale = float(np.exp(np.log(goal / spectrum(record.acceleration, self.dt, periods)).mean()))
        frequencies = np.fft.rfftfreq(self.size, self.dt)
        nodes = np.log(np.r_[periods[0] / _FADE, periods, periods[-1] * _FADE])
        self.inside = np.flatnonzero((frequencies > np.exp(-nodes[-1])) & (frequencies < np.exp(-nodes[0])))
        self.omega = 2 * np.pi * frequencies[self.inside]
        # The logarithm of the gain is straight between the periods.
        position = np.interp(-np.log(frequencies[self.inside]), nodes, np.arange(nodes.size))
        left, rows = np.minimum(position.astype(int), nodes.size - 2), np.arange(position.size)
        hats = (np.r_[left + 1 - position, position - left], (np.r_[rows, rows], np.r_[left, left + 1]))
        self.hats = sparse.csr_array(hats, shape=(position.size, nodes.size))[:, 1:-1]
        time = np.arange(self.samples) * self.dt
        self.taper = np.sin(np.pi / 2 * np.minimum(np.minimum(time, time[::-1]) / min(0.5, time[-1] / 40), 1)) ** 2
        self.arch = np.sin(np.pi * time / time[-1])
        # Enough to follow the slow wander that cutting the filtered record leaves, and too few to reach the band.
        self.degree = int(np.clip(time[-1] / (2 * periods[-1]), 3, 12))
        self.start = self.scale * record.acceleration
        if drifts(self.start, self.dt):
            self.start = without_drift(self.taper * self.start, self.dt, self.arch, self.degree)
        elif not has_offset(self.start, self.dt):
            self.start = brought_to_rest(self.start, self.dt, _FADE * periods[-1])
        self.fourier = np.fft.rfft(self.start, self.size)

    def _filtered(self, gains: Floats) -> NDArray[np.complex128]:
        fourier = self.fourier.copy()
        fourier[self.inside] *= np.exp(self.hats @ gains)
        return fourier

    def acceleration(self, gains: Floats) -> Floats:
        change = np.fft.irfft(self._filtered(gains) - self.fourier)[: self.samples]
        return self.start + without_drift(self.taper * change, self.dt, self.arch, self.degree)

    def errors(self, gains: Floats) -> Floats:
        return np.log(self.goal / spectrum(self.acceleration(gains), self.dt, self.periods))

    def slopes(self, gains: Floats) -> Floats:
        """How each ln SA changes with each gain, were the times of the peaks to stay."""
        times, peaks = peak_times(self.acceleration(gains), self.dt, self.periods)
        waves, slopes = self._filtered(gains)[self.inside] * 2 / self.size, []
        for period, time, peak in zip(self.periods, times, peaks, strict=True):
            ratio = self.omega * period / (2 * np.pi)
            response = -waves * np.exp(1j * self.omega * time) / (1 - ratio**2 + 2j * DAMPING * ratio)
            slopes.append(response.real / peak)
        return np.array(slopes) @ self.hats


def _gains(problem: _Problem) -> Floats:
    """The best of a few attempts, each of which starts again from where the last one stuck."""
    gains, attempts = np.zeros(problem.periods.size), list[tuple[float, Floats]]()
    while len(attempts) < _ATTEMPTS and (not attempts or attempts[-1][0] > 1.5 * _GOOD_ENOUGH):
        for _ in range(_RATIO_STEPS):
            gains = gains + problem.errors(gains)
        worst, gains = _polish(problem, gains)
        attempts.append((worst, gains))
    return min(attempts, key=lambda attempt: attempt[0])[1]


def _polish(problem: _Problem, gains: Floats) -> tuple[float, Floats]:
    errors, restraint, slopes = problem.errors(gains), 0.01, None
    for _ in range(_NEWTON_STEPS):
        if np.abs(errors).max() < _GOOD_ENOUGH or restraint > 1e3:
            break
        slopes = problem.slopes(gains) if slopes is None else slopes
        weighted = slopes.T * (0.2 + (errors / np.abs(errors).max()) ** 2)  # the worst periods count most
        step = np.linalg.solve(weighted @ slopes + restraint * np.eye(gains.size), weighted @ errors).clip(-1, 1)
        trial = problem.errors(gains + step)
        if np.sum(trial**4) < np.sum(errors**4):
            gains, errors, restraint, slopes = gains + step, trial, restraint / 2.5, None
        else:
            restraint *= 4
    return float(np.abs(errors).max()), gains


def _fitting_already(record: Record, target: Target, periods: Floats) -> tuple[float, float] | None:
    """The factor and the misfit, if scaling alone fits the record over these periods.

    A record's own spectrum is jagged between the points of its table, so a close fit at those points is enough.
    """
    given = np.array([period for period in target.periods if periods[0] <= period <= periods[-1]])
    for at, within in ((given, _AT_A_TABLES_POINTS), (periods, _GOOD_ENOUGH)):
        if at.size >= _FEWEST_POINTS:
            ratios = spectrum(record.acceleration, record.dt, at) / target(at)
            scale = float(np.exp(-np.log(ratios).mean()))
            if (misfit := float(np.abs(scale * ratios - 1).max())) < within:
                return scale, misfit
    return None


def match(record: Record, target: Target, band: tuple[float, ...] = BAND) -> Match:
    """Match a record between two periods. Its length and step stay, and one that already fits is only scaled.

    Otherwise its motion ends at rest: where it began, unless the record has a lasting offset.
    """
    if len(band) != 2 or not 0.01 <= band[0] < band[1] / 1.1 <= 20:
        raise refusal("matching_band_invalid", "band: give two rising periods from 0.01 to 20 s, such as 0.1 and 3.")
    low, high = band
    duration = record.dt * record.acceleration.size
    if low < 2.5 * record.dt or high > duration / 2:
        raise refusal(
            "band_beyond_record",
            "band: {record}, {duration:g} s long at steps of {step:g} s, can be matched only from {shortest:g} to "
            "{longest:g} s.",
            record=record.name,
            duration=duration,
            step=record.dt,
            shortest=2.5 * record.dt,
            longest=duration / 2,
        )
    periods = np.geomspace(low, high, 2 + round(_PER_DECADE * np.log10(high / low)))
    finer, warnings = np.geomspace(low, high, 3 * periods.size), []
    if fitting := _fitting_already(record, target, finer):
        scale, misfit = fitting
        values = scale * record.acceleration
    else:
        problem = _Problem(record, periods, target(periods))
        scale, values = problem.scale, problem.acceleration(_gains(problem))
        misfit = float(np.abs(spectrum(values, record.dt, finer) / target(finer) - 1).max())
        if drifts(record.acceleration, record.dt):
            warnings.append(
                caution(
                    "matching_removed_drift",
                    "{record} drifts. Matching took the drift away, and its longest periods with it.",
                    record=record.name,
                )
            )
    if misfit > TOLERANCE:
        warnings.append(
            caution(
                "match_misses_target",
                "{record} misses the target by up to {misfit:.0%}. Narrow the band, or take another.",
                record=record.name,
                misfit=misfit,
            )
        )
    if not 0.1 <= scale <= 10:
        warnings.append(
            caution(
                "match_scaled_far",
                "{record} had to be scaled by {scale:.3g}, so it is unlike the target's shaking.",
                record=record.name,
                scale=scale,
            )
        )
    return Match(replace(record, acceleration=values, origin="matched", warnings=tuple(warnings)), scale, misfit)
