"""Lanes, threads and endings."""

import os
import subprocess
import sys
from collections import Counter
from dataclasses import astuple

import numpy as np
import pytest
from frames import MIXED
from helpers import RC_FRAME, ROOT, frame, noise, portal, shake
from hypothesis import given, settings
from hypothesis import strategies as st

from fragilis import Record
from fragilis.analysis.history import Suite
from fragilis.assembly.building import read_building
from fragilis.engine.batch import Solver
from fragilis.engine.pool import run_jobs
from fragilis.motions.motion import Motion

MOTIONS = [Motion((noise(i, dt, seconds),)) for i, (dt, seconds) in enumerate([(0.01, 4), (0.02, 6), (0.0039, 2)])]


def outcomes(suite, jobs, workers=1):
    found = []
    run_jobs(suite.shaker, jobs, lambda outcome: found.append(outcome) or [], workers)
    return found


@pytest.fixture(scope="module")
def suite():
    return Suite(read_building(RC_FRAME), MOTIONS, Solver())


@settings(max_examples=8)
@given(st.lists(st.tuples(st.integers(0, 2), st.floats(0.01, 30)), max_size=40), st.integers(1, 3))
def test_neighbours_and_workers_change_no_digit(suite, others, workers):
    mine = suite.job(0, 6.0)
    jobs = [*(suite.job(*other) for other in others), mine]
    found = outcomes(suite, jobs, workers)
    assert Counter(outcome.job for outcome in found) == Counter(jobs)
    np.testing.assert_equal(astuple(next(o for o in found if o.job == mine)), astuple(suite.shake(0, 6.0)[0].outcome))


def test_neighbours_change_no_digit_of_fibres_struts_and_shear_hinges():
    suite = Suite(frame(**MIXED), [Motion((noise(i, seconds=1), noise(i + 1, seconds=1))) for i in (0, 2)], Solver())
    mine = suite.job(0, 4.0)
    found = outcomes(suite, [suite.job(1, 20.0), suite.job(1, 0.5), mine, suite.job(0, 9.0)])
    np.testing.assert_equal(astuple(next(o for o in found if o.job == mine)), astuple(suite.shake(0, 4.0)[0].outcome))


def test_a_starved_solver_is_unconverged_and_not_collapsed():
    building = read_building(RC_FRAME)
    assert shake(building, noise(), scale=1.5)[0].status == "finished"
    starved = Suite(building, [Motion((noise(),))], Solver(max_sweeps=1, tolerance=1e-9))
    for outcome in (starved.shake(0, 1.5)[0].outcome, *outcomes(starved, [starved.job(0, 1.5)])):
        assert outcome.status == "unconverged"
        assert outcome.time_step == pytest.approx(0.01 / 8)
        assert np.isnan(outcome.residual_drifts).all()


def test_a_smaller_step_rescues_an_analysis():
    building = portal({"hardening": 0.03})
    full = shake(building, noise(), scale=3)[0]
    rescued = shake(building, noise(), scale=3, max_sweeps=2, halvings=8)[0]
    assert rescued.status == "finished"
    assert rescued.outcome.time_step < full.outcome.time_step
    assert rescued.drift == pytest.approx(full.drift, rel=0.01)


def test_a_fault_in_one_thread_stops_the_others(suite):
    with pytest.raises(ZeroDivisionError):
        run_jobs(suite.shaker, [suite.job(0, 1 + i / 100) for i in range(200)], lambda outcome: 1 / 0, 2)


def test_components_of_unequal_step_and_length_are_brought_together():
    building, x, y = portal(bays_y=[6.0]), noise(1, 0.005, 3), noise(2, 0.02, 6)
    both = shake(building, x, y, scale=3)[0]
    quiet = Record("quiet", 0.005, np.full(1200, 1e-12))
    assert both.drifts[0] == pytest.approx(shake(building, x, quiet, scale=3)[0].drifts[0], rel=1e-4)
    assert both.drifts[1] == pytest.approx(shake(building, y, scale=3, substeps=2)[0].drifts[0], rel=2e-3)


def test_compiled_kernels_agree_with_their_python():
    script = (
        "from helpers import *; from fragilis.assembly.building import read_building;"
        "b = portal({'model': 'peak_oriented', 'capping_ratio': 1.1, 'plastic_rotation': 0.01,"
        "'post_capping_rotation': 0.1, 'deterioration': {'strength': 0.5, 'unloading': 0.5}});"
        "print(shake(b, noise(seconds=1.5), scale=3)[0].drift)"
    )
    drifts = [
        float(
            subprocess.check_output(
                [sys.executable, "-c", script], cwd=ROOT / "tests", env=os.environ | {"NUMBA_DISABLE_JIT": off}
            )
        )
        for off in "01"
    ]
    assert drifts[0] > 0.005
    assert drifts[0] == pytest.approx(drifts[1], rel=1e-8)
