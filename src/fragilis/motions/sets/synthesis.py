"""Synthetic records by spectral representation (Deodatis, 1996, as Güneyisi, 2007, uses it).

Cosines with random phases are shaped by the envelope of Jennings, Housner and Tsai (1968), and their
amplitudes are corrected until the record's spectrum meets the target.
"""

import numpy as np

from fragilis.core.arrays import Floats
from fragilis.core.errors import refusal
from fragilis.motions.motion import Motion
from fragilis.motions.processing import without_drift
from fragilis.motions.record import Record
from fragilis.motions.sets.target import Target
from fragilis.motions.spectra import spectrum

DT = 0.005
BAND = (0.04, 6.0)
"""Periods over which the spectrum is followed, s."""
DURATION = 30.0
MAX_COUNT = 1000
_ITERATIONS = 20


def envelope(t: Floats) -> Floats:
    """A rise of 1.5 s, 7 s of strong motion, and a decay of 0.18/s. Records not 30 s long stretch it."""
    return np.minimum((t / 1.5) ** 2, 1.0) * np.exp(-0.18 * np.maximum(t - 8.5, 0.0))


def _scatter(periods: Floats, random: np.random.Generator) -> Floats:
    """Standard normal values whose correlation falls with the ratio of periods, as real spectra's does.

    The length 1.25 in ln T gives 0.85 at a ratio of 2 and 0.2 at 10; Baker and Jayaram (2008) find
    about 0.75 and 0.25.
    """
    centres = np.arange(-8, 8, 0.25)
    weights = np.exp(-(((np.log(periods)[:, None] - centres) / 1.25) ** 2))
    return weights @ random.standard_normal(centres.size) / np.linalg.norm(weights, axis=1)


def _one(periods: Floats, goal: Floats, duration: float, random: np.random.Generator) -> Floats:
    samples = round(duration / DT)
    shape = envelope(np.linspace(0, DURATION, samples))
    size = 1 << (2 * samples - 1).bit_length()
    wave_periods = 1 / np.fft.rfftfreq(size, DT)[1:]
    at, nodes = np.log(wave_periods), np.log(periods)
    # An oscillator's response grows with the root of its frequency, and outside the band the waves die away.
    beyond = np.maximum(np.maximum(nodes[0] - at, at - nodes[-1]), 0.0)
    waves = np.interp(at, nodes, goal * np.sqrt(periods)) * np.exp(-((beyond / 0.3) ** 2))
    waves = waves * np.exp(2j * np.pi * random.random(at.size))
    best, least = np.empty(0), np.inf
    for _ in range(_ITERATIONS):
        acceleration = without_drift(shape * np.fft.irfft(np.r_[0, waves])[:samples], DT, shape)
        ratio = np.log(goal / spectrum(acceleration, DT, periods))
        if (error := float(ratio.std())) < least:
            best, least = acceleration * np.exp(ratio.mean()), error
        waves = waves * np.exp(np.interp(at, nodes, ratio))
    return best


def followed(target: Target, duration: float) -> tuple[float, float]:
    """The periods between which records follow the target."""
    low, high = max(BAND[0], target.span[0]), min(BAND[1], target.span[1], duration / 3)
    if high < 4 * low:
        raise refusal(
            "target_too_short",
            "{target}: the table is too short to follow. It should cover 0.1 to 3 s.",
            target=target.name,
        )
    return low, high


def synthesize(
    target: Target, count: int, seed: int, duration: float = DURATION, scatter: float = 0.0, paired: bool = False
) -> list[Motion]:
    """`count` records, or pairs, of `duration` seconds. The nth depends on the seed and on n alone.

    With `scatter`, each follows its own spectrum, drawn round the target with that deviation of ln SA.
    A pair's components share that spectrum and have independent phases.
    """
    for name, value, least, most in (
        ("count", count, 1, MAX_COUNT),
        ("seed", seed, 0, 2**63),
        ("duration", duration, 10, 120),
        ("scatter", scatter, 0, 0.8),
    ):
        if not least <= value <= most:
            raise refusal(
                "synthesis_value_out_of_range",
                "{key}: give {least} to {most}, not {value}.",
                key=name,
                least=least,
                most=most,
                value=value,
            )
    periods, motions = np.geomspace(*followed(target, duration), 128), []
    for index in range(count):
        random, event = np.random.default_rng([seed, index]), f"synthetic-{seed}-{index + 1:03}"
        goal = target(periods) * np.exp(scatter * _scatter(periods, random).clip(-2.5, 2.5))
        records = (
            Record(
                f"{event}-{axis}" if paired else event,
                DT,
                _one(periods, goal, duration, random),
                event=event,
                station="synthetic",
                orientation=axis,
                origin="synthetic",
            )
            for axis in "xy"[: 1 + paired]
        )
        motions.append(Motion(tuple(records)))
    return motions
