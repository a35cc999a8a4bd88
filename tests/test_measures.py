import numpy as np
import pytest
from helpers import G, noise, oscillator_peak
from hypothesis import given
from hypothesis import strategies as st

import fragilis
from fragilis import InputError, Record
from fragilis.motions.intensity.measures import Measure, integral, parse_measure
from fragilis.motions.motion import Motion
from fragilis.motions.processing import Processing
from fragilis.motions.spectra import peaks_by_angle, spectrum

TIME = np.arange(10_001) * 0.001
NAMES = ["PGA", "PGV", "PGD", "IA", "CAV", "SA(0.5)", "SA(0.5, 2%)", "SD(1.0)", "AvgSA(0.4)", "RSD595"]


def test_a_cosine_in_closed_form():
    omega = 2 * np.pi
    (found,) = fragilis.record(Record("cosine", 0.001, 0.2 * np.cos(omega * TIME)), periods=[0, 1])["components"]
    expected = {"pga": 0.2, "pgv": 20 * G / omega, "pgd": 40 * G / omega**2, "duration_5_95": 9.0}
    expected |= {"arias": np.pi * G / 2 * 0.04 * 5, "cav": 0.2 * G * 10 * 2 / np.pi}
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=1e-3)
    assert found["sa"] == pytest.approx([0.2, 0.2 / 0.1 * (1 - np.exp(-0.05 * omega * 10))], rel=5e-3)
    assert found["sd"] == pytest.approx([0, found["sa"][1] * G / omega**2])


def test_a_pulse_peaks_after_its_record_ends():
    (sa,) = spectrum(np.array([0, 1.0, 0]), 0.01, [5.0], damping=0.0)
    assert sa == pytest.approx(0.01 * 2 * np.pi / 5, rel=1e-3)


@given(st.floats(0.1, 20), st.floats(0, 0.6))
def test_spectra_agree_with_scipy(period, damping):
    record = noise(1)
    expected = oscillator_peak(record.acceleration, 0.01, period, damping)
    assert spectrum(record.acceleration, 0.01, [period], damping) == pytest.approx([expected], rel=5e-3)


def test_short_periods_on_a_coarse_record():
    record, periods = noise(2, dt=0.05), [0.001, 0.01, 0.05, 0.1, 0.2, 0.5]
    fine = np.interp(np.arange(32_000) / 200, np.arange(160), record.acceleration)
    expected = [record.pga, *(oscillator_peak(fine, 0.05 / 200, period) for period in periods)]
    assert spectrum(record.acceleration, 0.05, [0, *periods]) == pytest.approx(expected, rel=5e-3)


def test_average_spectral_acceleration():
    record = noise(4)
    expected = np.exp(np.mean([np.log(oscillator_peak(record.acceleration, 0.01, t)) for t in np.linspace(0.2, 3, 50)]))
    assert parse_measure("AvgSA", first_period=1.0).of(record) == pytest.approx(expected, rel=1e-3)


@given(st.sampled_from(NAMES), st.floats(0.1, 5))
def test_measures_scale_by_their_power_and_keep_their_spelling(name, scale):
    measure, record = parse_measure(name.upper()), noise()
    assert str(measure) == name
    assert measure.of(Record("", 0.01, scale * record.acceleration)) == pytest.approx(
        measure.of(record) * scale**measure.power
    )


@pytest.mark.parametrize("name", ["PGA", "PGV", "SA(0.5)", "SD(0.5)", "AvgSA(0.5)"])
def test_pairs_of_one_polarised_motion(name):
    measure, a = parse_measure(name), noise().acceleration
    pair, whole = Motion((Record("x", 0.01, 0.8 * a), Record("y", 0.01, 0.6 * a))), measure.of(noise())
    found = [measure.of_motion(pair, way) / whole for way in ("geometric_mean", "larger", "RotD50", "RotD100")]
    assert found == pytest.approx([0.48**0.5, 0.8, 0.5**0.5, 1], rel=1e-3)
    with pytest.raises(InputError, match="not for CAV"):
        Measure("CAV").of_motion(pair, "RotD50")


@given(st.integers(0, 1000), st.floats(0, 3))
def test_pruned_rotation_is_the_full_one(seed, aspect):
    path, angles = np.random.default_rng(seed).normal(size=(300, 2)) * [1, aspect], np.radians(np.arange(180))
    assert peaks_by_angle(path) == pytest.approx(np.abs(path @ [np.cos(angles), np.sin(angles)]).max(axis=0))


def test_baseline_correction_takes_away_a_tilt_and_says_so():
    clean = 0.2 * np.cos(8 * np.pi * TIME)
    tilted = Record("r", 0.001, clean + 0.01 + 0.002 * TIME)
    corrected = Processing(baseline=True).apply(tilted)
    assert corrected.acceleration == pytest.approx(clean, abs=5e-4)
    assert "baseline" in corrected.warnings[0]
    assert Processing().apply(tilted) is tilted


def test_the_band_pass_keeps_its_band_without_a_shift_and_ends_at_rest():
    time = np.arange(6000) * 0.01
    window = np.sin(np.pi * time / 60) ** 2
    kept = 0.1 * window * np.sin(2 * np.pi * 2 * time)
    noisy = Record("r", 0.01, kept + 0.05 * window * (np.sin(2 * np.pi * 40 * time) + np.sin(2 * np.pi * 0.05 * time)))
    filtered = Processing(bandpass=(0.5, 10)).apply(noisy)
    assert filtered.acceleration[600:-600] == pytest.approx(kept, abs=1e-4)
    assert abs(integral(integral(filtered.acceleration, 0.01), 0.01)[-1]) < 1e-6
    with pytest.raises(InputError, match="Stay under 50"):
        fragilis.record(noisy, bandpass=[0.1, 50])


def test_a_peak_that_is_mostly_drift_is_said_to_be():
    clean = 0.2 * np.cos(8 * np.pi * TIME)
    assert fragilis.record(Record("r", 0.001, clean))["warnings"] == []
    (warning,) = fragilis.record(Record("r", 0.001, clean + 1e-4))["warnings"]
    assert warning.startswith("PGD is doubtful for r")
