"""Hysteresis rules, driven by the chord rotation of a member in double curvature."""

from dataclasses import replace
from functools import cache
from itertools import pairwise

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fragilis.engine.hinge import MOMENT, ROTATION, RULE_ROWS, TRIAL, TRIAL_MOMENT, WORK
from fragilis.engine.rules import RULES, bilinear, park, takeda, trilinear
from fragilis.engine.rules.peak_oriented import Backbone, Law
from fragilis.engine.simd.lanes import allocate, load, spread, store

KE = 20_000.0  # 6 EI / L
K = KE / 1.5
BACKBONE = Backbone(100.0, 1.2, 0.03, 0.1, 0.2)
HOGGING = Backbone(140.0, 1.1, 0.02, 0.08, 0.1)


def path(peaks, step=1e-5):
    return np.concatenate([np.linspace(a, b, 2 + int(abs(b - a) / step))[1:] for a, b in pairwise([0.0, *peaks])])


@cache
def driver(rule):
    moment, commit = rule.moment, rule.commit

    @numba.njit
    def drive(parameters, state, rotations):
        moments, m = np.empty(rotations.size), spread(0.0)
        for i, rotation in enumerate(rotations):
            for _ in range(30):
                m = moment(parameters, 0, state, 0, rotation + m / (3 * K))
            turned = rotation - m / KE
            store(state, TRIAL, turned)
            store(state, TRIAL_MOMENT, m)
            commit(parameters, 0, state, 0, spread(1.0) > 0.0)
            store(state, WORK, load(state, WORK) + (m + load(state, MOMENT)) * (turned - load(state, ROTATION)) / 2)
            store(state, ROTATION, turned)
            store(state, MOMENT, m)
            moments[i] = state[MOMENT, 0]
        return moments

    return drive


def cycle(law, rotations):
    setup = law.setup(K)
    state = allocate(RULE_ROWS + setup.state.size)
    state[RULE_ROWS:] = setup.state[:, None]
    rule = next(rule for rule in RULES if isinstance(law, rule.Law))
    return driver(rule)(np.r_[K, 1 / K, 0, 0, 0, setup.parameters][None], state, rotations)


def last(law, *peaks):
    return cycle(law, path(peaks))[-1]


def test_bilinear_hardening_is_kinematic():
    law = bilinear.Law(100.0, 0.05)
    top = 100 + 0.05 * KE * 0.015
    assert last(law, 0.02) == pytest.approx(top)
    assert last(law, 0.02, 0.01) == pytest.approx(top - 200)
    assert last(law, 0.02, 0.0) == pytest.approx(top - 200 - 0.05 * KE * 0.01)


@pytest.mark.parametrize(("sign", "side"), [(1, BACKBONE), (-1, HOGGING)])
def test_backbone(sign, side):
    first, cap = side.yield_moment / KE, side.capping_ratio * side.yield_moment
    peak, residual = first + side.plastic_rotation, side.residual_ratio * side.yield_moment
    corners = [0, first, peak, peak + side.post_capping_rotation * (1 - residual / cap), 1]
    rotations = path([0.2])
    expected = np.interp(rotations, corners, [0, side.yield_moment, cap, residual, residual])
    assert sign * cycle(Law(BACKBONE, HOGGING), sign * rotations) == pytest.approx(expected, abs=0.01)


def test_reloading_aims_at_the_peak():
    law, top = Law(BACKBONE, BACKBONE), 110.0
    crossing = 0.02 - top / KE
    assert last(law, 0.02, 0.0) == pytest.approx(-100 * crossing / (crossing + 0.005))
    assert last(law, 0.02, -0.02, 0.0) == pytest.approx(top * crossing / (crossing + 0.02))


def test_strength_deteriorates_by_the_share_of_the_energy_left():
    flat = Backbone(100.0, 1.0, 1.0, 1.0, 0.0)
    spent = 100 * (0.025 - 0.005)
    assert last(Law(flat, flat, strength=0.2), 0.025, -0.01) == pytest.approx(-100 * (1 - spent / (20 - spent)))


@pytest.mark.parametrize(
    "law",
    [
        Law(replace(BACKBONE, ultimate_rotation=0.05), BACKBONE),
        Law(BACKBONE, BACKBONE, strength=0.1),
        Law(replace(BACKBONE, post_capping_rotation=0.02, residual_ratio=0.0), BACKBONE),
        Law(replace(BACKBONE, post_capping_rotation=1e-4, residual_ratio=0.0), BACKBONE),
    ],
    ids=["torn", "out of energy", "softened to nothing", "snapped"],
)
def test_a_failed_hinge_carries_nothing_either_way(law):
    moments = cycle(law, path([0.06, -0.03, 0.08, -0.08]))
    assert moments.max() > 100
    assert not moments[len(path([0.06, 0.04])) :].any()


energies = st.sampled_from([np.inf, 0.1, 0.5, 3.0])


@given(st.lists(st.floats(-0.12, 0.12), min_size=1, max_size=12), energies, energies, energies, energies)
def test_no_history_passes_the_cap_or_gives_energy_back(peaks, strength, post_capping, reloading, unloading):
    rotations = path(peaks, 1e-4)
    moments = cycle(Law(BACKBONE, HOGGING, strength, post_capping, reloading, unloading), rotations)
    assert -154.001 <= moments.min() <= moments.max() <= 120.001
    work = np.cumsum((moments + np.r_[0, moments[:-1]]) / 2 * np.diff(rotations, prepend=0))
    assert work.min() > -1e-9


CRACKING = trilinear.Backbone(30.0, 100.0, 0.0125, 1.1, 0.05)


def top(rotation):
    return np.interp(rotation, [0, 30 / KE, 0.0125, 0.0625], [0, 30, 100, 110])


@pytest.mark.parametrize("law", [park.Law(CRACKING, CRACKING, 2, 0.1, 0.4), takeda.Law(CRACKING, CRACKING, 0.4)])
def test_trilinear_backbone(law):
    assert cycle(law, path([0.06])) == pytest.approx(top(path([0.06])), abs=0.01)


def test_takeda_unloads_by_the_ductility_and_reloads_to_the_peak():
    law, slope = takeda.Law(CRACKING, CRACKING, 0.4), 130 / (0.0125 + 30 / KE) / 4**0.4
    assert last(law, 0.05, 0.045) == pytest.approx(top(0.05) - 0.005 * slope, rel=1e-3)
    zero = 0.05 - top(0.05) / slope
    assert last(law, 0.05, -0.05, 0.0) == pytest.approx(top(0.05) * zero / (zero + 0.05), rel=1e-3)


def test_parks_three_parameters():
    slope = (top(0.05) + 200) / (0.05 + 200 / KE)
    zero = 0.05 - top(0.05) / slope
    plain, pinched, worn = (park.Law(CRACKING, CRACKING, 2, *keys) for keys in ((0, 3), (0, 0.4), (0.1, 3)))
    assert last(plain, 0.05, 0.045) == pytest.approx(top(0.05) - 0.005 * slope, rel=1e-3)
    assert last(pinched, 0.05, -0.05, 0.0) == pytest.approx(40 * zero / (2 * zero + 40 / slope), rel=1e-3)
    assert last(plain, 0.05, -0.05, 0.05) == pytest.approx(top(0.05), rel=1e-3) == last(pinched, 0.05, -0.05, 0.05)
    assert 0.85 < last(worn, 0.05, -0.05, 0.05) / top(0.05) < 0.97


@given(
    st.lists(st.floats(-0.06, 0.06), min_size=1, max_size=12),
    st.floats(0.5, 50),
    st.floats(0, 0.5),
    st.floats(0.1, 1.5),
)
def test_no_trilinear_history_jumps_passes_the_cap_or_gives_energy_back(peaks, alpha, beta, gamma):
    rotations = path(peaks, 1e-4)
    for law in (park.Law(CRACKING, CRACKING, alpha, beta, gamma), takeda.Law(CRACKING, CRACKING, 2 * beta)):
        moments = cycle(law, rotations)
        assert np.abs(np.diff(moments, prepend=0)).max() <= 1.001 * KE * 1e-4
        assert np.abs(moments).max() <= 110
        assert np.cumsum((moments + np.r_[0, moments[:-1]]) / 2 * np.diff(rotations, prepend=0)).min() > -1e-9
