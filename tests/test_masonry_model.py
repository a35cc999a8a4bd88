"""Masonry walls in the engine, against closed forms and a plain integration."""

import numpy as np
import pytest
from helpers import G, noise, shake
from houses import CORNERS, HIGH, LONG, PRESSURE, STRENGTH, WEIGHT, WIDE, box, ring, wall
from hypothesis import given, settings
from hypothesis import strategies as st

from fragilis.analysis.history import Suite
from fragilis.analysis.masonry import first_crack, wall_drifts, wall_states
from fragilis.analysis.pushover import pushover
from fragilis.engine.batch import Solver
from fragilis.engine.pool import run_jobs
from fragilis.engine.static import Pusher
from fragilis.motions.motion import Motion

MODULUS, TENSION = 0.4 * 550 * STRENGTH * 1000, 0.16 * STRENGTH * 1000
LENGTHS = np.array([LONG, WIDE, LONG, WIDE])
TRIBUTARY = np.array([(2 * LONG - WIDE) * WIDE / 4, WIDE**2 / 4] * 2)  # trapezoids and triangles
UNEVEN = [0.4, 0.35, 0.2, 0.2]


def strengths(thicknesses, floors_above=1):
    """Of the four walls, by Turnšek and Čačovič."""
    areas = LENGTHS * thicknesses
    stress = floors_above * PRESSURE * TRIBUTARY / areas + (floors_above - 0.5) * WEIGHT * HIGH
    return areas * TENSION / 1.5 * np.sqrt(1 + stress / TENSION)


def test_the_wall_law_has_its_peak_and_its_end_where_the_closed_forms_do():
    building = box()
    law, roof = building.model.structure.masonry[0], building.model.structure.gauges[0]
    pusher, ratios = Pusher(building.model, building.rest, roof), np.arange(0.002, 4.5, 0.002)
    shears = np.array([pusher.step(roof, ratio * law.cracking) for ratio in ratios]) / (
        2 * law.stiffness * law.cracking
    )
    assert shears[ratios <= 1] == pytest.approx(ratios[ratios <= 1])
    assert shears.max() == pytest.approx(1.4, rel=1e-5)
    assert ratios[shears.argmax()] == pytest.approx(2.148, abs=0.002)
    assert (ratios[np.argmax(shears < 1e-5)] - 1) / 1.148 == pytest.approx(2.871, abs=0.003)


def test_a_cracked_wall_unloads_to_the_origin_and_stays_soft_both_ways():
    building = box()
    law, roof = building.model.structure.masonry[0], building.model.structure.gauges[0]
    pusher = Pusher(building.model, building.rest, roof)
    top, half, back = (pusher.step(roof, ratio * law.cracking) for ratio in (2.0, 1.0, -2.0))
    assert (half, back) == pytest.approx((top / 2, -top), rel=1e-4)


def test_a_symmetric_box_matches_a_hand_calculation_and_does_not_twist():
    building, t = box(), 0.25
    mass = (PRESSURE * LONG * WIDE + WEIGHT * t * HIGH * LENGTHS.sum() / 2) / G
    slab = PRESSURE * LONG * WIDE * (LONG**2 + WIDE**2) / 12
    inertia = (slab + WEIGHT * t * HIGH / 2 * LENGTHS @ (LENGTHS**2 / 12 + LENGTHS[::-1] ** 2 / 4)) / G
    k = MODULUS * t * LENGTHS / HIGH
    squares = [2 * k[1] / mass, 2 * k[0] / mass, k @ LENGTHS[::-1] ** 2 / 4 / inertia]
    assert building.periods == pytest.approx(2 * np.pi / np.sqrt(squares))
    for axis, direction in enumerate("xy"):
        assert pushover(building, direction=direction).peak == pytest.approx(2 * strengths(t)[axis], rel=2e-3)
        assert first_crack(building, axis).base_shear == pytest.approx(2 * strengths(t)[axis] / 1.4, rel=2e-3)
    response, _ = shake(building, noise(seconds=2, pga=1.5))
    south, east, north, west = wall_drifts(building, response)
    assert wall_states(building, response)[0] != "uncracked"
    assert south == pytest.approx(north) and max(east, west) < 1e-9 * south


def test_an_uncracked_building_has_the_damping_that_its_file_asks_for():
    building = box(analysis={"damping": 0.07})
    _, steps = shake(building, noise(seconds=1), noise(1, seconds=1))
    free = steps["displacement"][-round(3 * 100 * 1.05) :, 1, 0]
    peaks = free[1:-1][(free[1:-1] > free[:-2]) & (free[1:-1] > free[2:])]
    assert np.log(peaks[0] / peaks[1]) == pytest.approx(2 * np.pi * 0.07 / np.sqrt(1 - 0.07**2), rel=0.01)


def plain_integration(ground, dt, substeps):
    """Two storeys of the uneven box, by explicit steps, with unknowns at the plan's corner. Gives the peak drift of
    each wall and the peak base shears."""
    t = np.array(UNEVEN)
    sway = np.array([[1, 0, 0], [0, 1, LONG], [1, 0, -WIDE], [0, 1, 0]])
    racking = np.kron([[1, 0], [-1, 1]], sway)

    def body(mass, x, y, gyration):
        return mass * np.array([[1, 0, -y], [0, 1, x], [-y, x, x * x + y * y + gyration]])

    slab = body(PRESSURE * LONG * WIDE / G, LONG / 2, WIDE / 2, (LONG**2 + WIDE**2) / 12)
    middles = (np.array(CORNERS) + np.roll(CORNERS, -1, axis=0)) / 2
    walls = sum(body(WEIGHT * HIGH * t[i] * LENGTHS[i] / G, *middles[i], LENGTHS[i] ** 2 / 12) for i in range(4))
    flexibility = np.linalg.inv(np.kron(np.eye(2), slab) + np.kron(np.diag([1, 0.5]), walls))
    k = np.tile(MODULUS * t * LENGTHS / HIGH, 2)
    crack = np.r_[strengths(t, 2), strengths(t, 1)] / 1.4 / k
    viscosity = k * 2 * 0.1 / np.sqrt(np.linalg.eigvals(flexibility @ (racking.T * k) @ racking).real.min())
    h, push = dt / substeps, flexibility @ racking.T
    times = np.arange((len(ground) - 1) * substeps) / substeps
    shaking = G * np.array([np.interp(times, np.arange(len(ground)), a) for a in (*ground.T, 0 * ground[:, 0])] * 2).T
    u, v, a, reach, shears = np.zeros(6), np.zeros(6), np.zeros(6), np.zeros(8), np.zeros(2)
    for acceleration in shaking:
        moved = racking @ u
        reach = np.maximum(reach, np.abs(moved))
        far = np.maximum(reach, crack)
        s = (far / crack - 1) / 1.148
        force = k * crack * np.maximum(1 + 0.4 * s * (2 - s), 0) * moved / far
        a = -acceleration - push @ (
            force + viscosity * (1 + np.minimum(s, 1)) * (s < 2.871) * (racking @ (v + h / 2 * a))
        )
        v += h * a
        u += h * v
        shears = np.maximum(shears, np.abs(force[:2] + force[2:4]))
    return reach / HIGH, shears


def test_an_eccentric_box_agrees_with_a_plain_integration_and_its_energy_balances():
    building = box(ring(CORNERS, UNEVEN), storeys=2)
    records = noise(1, seconds=2.5, pga=0.6), noise(2, seconds=2.5, pga=0.6)
    response, _ = shake(building, *records)
    drifts, shears = plain_integration(Motion(records).together(), records[0].dt, 60)
    assert response.status == "finished" and "past its peak" in wall_states(building, response)
    assert wall_drifts(building, response) == pytest.approx(drifts, rel=0.01)
    assert response.outcome.peak_shears == pytest.approx(shears, rel=0.01)
    energies = response.outcome.energies
    assert energies.imbalance < 1e-3 and energies.damping > energies.hinges > 0


def test_strong_shaking_collapses_it_and_base_shear_never_passes_the_capacity():
    building = box(storeys=2)
    response, _ = shake(building, noise(seconds=2, pga=3.0))
    assert response.status == "collapsed" and response.outcome.hinges.lost_shares.tolist() == [1, 0, 0, 0]
    assert response.outcome.peak_shears[0] == pytest.approx(2 * strengths(0.25, 2)[0], rel=3e-3)


def test_lanes_do_not_change_each_other():
    suite = Suite(box(ring(CORNERS, UNEVEN), storeys=2), [Motion((noise(i, seconds=1),)) for i in range(3)], Solver())
    found = {}
    jobs = [suite.job(i, scale) for i in range(3) for scale in np.linspace(1, 12, 7)]
    run_jobs(suite.shaker, jobs, lambda outcome: found.update({outcome.job: outcome}) or [], 2)
    for job in jobs[::5]:
        assert (suite.shake(job.motion, job.scale)[0].outcome.peak_gauges == found[job].peak_gauges).all()


@settings(max_examples=10)
@given(st.floats(0, 2 * np.pi), st.floats(-1e5, 1e5))
def test_turning_and_moving_the_plan_changes_no_period(angle, shift):
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    moved = box(ring((np.array(CORNERS) @ turn + shift).tolist(), UNEVEN), storeys=2)
    assert moved.periods == pytest.approx(box(ring(CORNERS, UNEVEN), storeys=2).periods, rel=1e-3)


def test_all_the_weight_reaches_the_ground_through_a_setback():
    upper = [side | {"storeys": 2} for side in ring([[0, 0], [4, 0], [4, WIDE], [0, WIDE]])]
    lower = [side | {"storeys": 1} for side in [*ring(CORNERS), wall([4, 0], [4, WIDE], openings=[(1.0, 2.0)])]]
    plan = box(lower + upper, storeys=2).plan
    walls = WEIGHT * 0.25 * (HIGH * (28 + 6 + 20) - 2.0 * 1.5)
    assert (plan.top_loads + plan.weights)[:5].sum() == pytest.approx(PRESSURE * (48 + 24) + walls)
    assert plan.centres_of_mass[1] == pytest.approx([2, 3]) and not plan.warnings


def test_joists_load_the_walls_that_they_rest_on():
    assert box().plan.top_loads == pytest.approx(PRESSURE * TRIBUTARY, rel=0.01)
    assert box(floors={"span": "y"}).plan.top_loads == pytest.approx(
        PRESSURE * LONG * WIDE * np.array([0.5, 0, 0.5, 0])
    )


def test_the_centre_of_stiffness_is_the_walls_centroid():
    assert box(ring(CORNERS, UNEVEN)).plan.centres_of_stiffness[0] == pytest.approx(
        [LONG * 0.35 / 0.55, WIDE * 0.2 / 0.6]
    )
