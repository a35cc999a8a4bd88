"""What matching leaves alone: the periods beyond its band."""

import numpy as np
import pytest
from helpers import G, noise, oscillator_peak, write
from scipy.integrate import cumulative_trapezoid

import fragilis
from fragilis import Record

DT = 0.01
TIME = np.arange(4000) * DT


def twice_derived(displacement):
    return np.gradient(np.gradient(displacement, DT), DT) / G


def moves(acceleration):
    return cumulative_trapezoid(cumulative_trapezoid(G * acceleration, dx=DT, initial=0), dx=DT, initial=0)


SHAKING = noise(seconds=40).acceleration
PULSE = twice_derived(np.exp(-(((TIME - 20) / 7) ** 2)) * np.cos(2 * np.pi * (TIME - 20) / 12))  # 1 m, at 12 s
FLING = twice_derived(0.5 * np.tanh((TIME - 15) / 3))  # 1 m for good


def matched(tmp_path, values, target, band=(0.1, 3)):
    result = fragilis.match(target, Record("r", DT, values), tmp_path, band=band)
    return fragilis.read(result["files"][0])[0].acceleration, result


@pytest.mark.parametrize("slow", [PULSE, FLING, 1e-3], ids=["pulse", "fling", "drift"])
def test_a_record_matched_to_its_own_spectrum_is_unchanged(tmp_path, slow):
    values = SHAKING + slow
    lines = [f"{period},{oscillator_peak(values, DT, period):.5g}\n" for period in np.geomspace(0.1, 10, 40).round(4)]
    found, result = matched(tmp_path, values, write(tmp_path / "own.csv", "period,sa\n" + "".join(lines)))
    assert found == pytest.approx(values, abs=1e-4) and result["misfits"][0] < 0.001


@pytest.mark.parametrize(("slow", "offset"), [(PULSE, 0), (FLING, 1)], ids=["pulse", "fling"])
def test_long_periods_outlast_matching(tmp_path, slow, offset):
    found, result = matched(tmp_path, SHAKING + slow, "ec8:ag=0.3,site=C", (0.2, 1))
    path = moves(found) / result["scales"][0]
    assert result["misfits"][0] < 0.1
    assert np.abs(path).max() == pytest.approx(1, rel=0.1) and path[-1] == pytest.approx(offset, abs=0.02)


def test_drift_is_taken_away_and_said(tmp_path):
    found, result = matched(tmp_path, SHAKING + 1e-3, "ec8:ag=0.3,site=C", (0.2, 1))
    assert abs(moves(found)[-1]) < 1e-4 and "r drifts" in result["warnings"][0]
