"""The engine against closed forms and SciPy's integrators."""

import numpy as np
import pytest
from helpers import EI, HEIGHT, MASS, RC_FRAME, STIFFNESS, STRENGTH, G, frame, noise, portal, shake
from scipy import signal

from fragilis import InputError, Record
from fragilis.analysis.modal import modes
from fragilis.analysis.pushover import lateral_loads, pushover
from fragilis.assembly.building import read_building
from fragilis.engine import hinge

OMEGA = np.sqrt(STIFFNESS / MASS)
ELASTIC = {"yield_moment": 1e9}


def step_response(time, ratio, a):
    damped = OMEGA * np.sqrt(1 - ratio**2)
    decay = np.exp(-ratio * OMEGA * time) * (np.cos(damped * time) + ratio * OMEGA / damped * np.sin(damped * time))
    return -a / OMEGA**2 * (1 - decay)


def test_shear_building_periods():
    n = np.arange(1, 6)
    expected = np.pi / (OMEGA * np.sin((2 * n - 1) * np.pi / 22))
    found = modes(portal(storeys=5))
    assert found.periods == pytest.approx(expected, rel=1e-4)
    assert found.mass_ratios.sum() == pytest.approx(1)


def test_twisting_period_of_a_space_frame():
    stiffness = 2 * STIFFNESS * (3.0**2 + 2.0**2)
    expected = 2 * np.pi * np.sqrt(MASS * (6.0**2 + 4.0**2) / 12 / stiffness)
    assert portal(bays_y=[4.0]).model.periods[-1] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("damping", [{"type": "modal"}, {"type": "rayleigh", "periods": [2 * np.pi / OMEGA, 0.05]}])
def test_elastic_oscillator(damping):
    record = noise()
    response, histories = shake(portal(ELASTIC, damping=damping), record, substeps=4)
    time = np.arange(len(histories["drift"])) * response.outcome.time_step
    ground = np.interp(time, np.arange(record.acceleration.size) * record.dt, G * record.acceleration, right=0)
    _, u, _ = signal.lsim(([-1], [1, 0.1 * OMEGA, OMEGA**2]), ground, time)
    _, total, _ = signal.lsim(([0.1 * OMEGA, OMEGA**2], [1, 0.1 * OMEGA, OMEGA**2]), ground, time)
    assert histories["displacement"][:, 0, 0] == pytest.approx(u, abs=1e-3 * np.abs(u).max())
    assert response.accelerations[0, 0] == pytest.approx(np.abs(total).max() / G, rel=2e-3)
    assert response.outcome.peak_shears[0] == pytest.approx(STIFFNESS * np.abs(u).max(), rel=1e-3)
    assert abs(response.residual_drifts[0, 0]) < 1e-3 * response.drift


def test_error_falls_with_the_square_of_the_time_step():
    errors = []
    for substeps in (1, 2, 4):
        response, histories = shake(
            portal(ELASTIC, {"EI": 1e13, "EA": 1e15}), Record("step", 0.003, np.full(400, 0.1)), substeps=substeps
        )
        u = histories["displacement"][: 399 * substeps, 0, 0]
        errors.append(np.abs(u - step_response(np.arange(u.size) * response.outcome.time_step, 0.05, 0.1 * G)).max())
    assert np.log2(errors[:-1]) - np.log2(errors[1:]) == pytest.approx([2, 2], abs=0.03)


def test_yielding_under_a_sudden_load_reaches_the_ductility_of_the_energy_balance():
    # With force f of a strength r and no damping, the ductility is r / (2 (r − f)).
    strength = 4 * STRENGTH / HEIGHT
    record = Record("step", 0.001, np.full(1500, 0.9 * strength / MASS / G))
    response, _ = shake(portal(damping={"ratio": 0.0}), record)
    yield_drift = strength / STIFFNESS / HEIGHT
    assert response.drift / yield_drift == pytest.approx(5, rel=2e-3)
    assert response.outcome.hinges.rotations.max() == pytest.approx(4 * yield_drift, rel=2e-3)
    assert response.residual_drifts[0, 0] == pytest.approx(-4 * yield_drift, rel=1e-2)
    assert response.outcome.energies.hinges == pytest.approx(strength * 4 * yield_drift * HEIGHT, rel=5e-3)


@pytest.mark.parametrize(
    ("beam", "moments"), [({}, 4 * STRENGTH), ({"EI": 3e4, "yield_moment": 60.0}, 2 * STRENGTH + 120)]
)
def test_mechanism_load_of_a_portal(beam, moments):
    assert pushover(portal(beam=beam)).peak == pytest.approx(moments / HEIGHT, rel=1e-4)


def test_hardening_is_the_stated_share_of_the_stiffness():
    curve = pushover(portal({"hardening": 0.05}))
    slopes = np.diff(curve.base_shear) / np.diff(curve.roof_displacement)
    assert slopes[[0, -1]] == pytest.approx([STIFFNESS, 0.05 * STIFFNESS], rel=1e-3)
    assert curve.converged


def test_p_delta_takes_the_strength_away_at_the_stability_limit():
    mass = 200.0
    curve = pushover(portal(mass=mass, p_delta=True))
    assert curve.base_shear[-1] == 0
    assert curve.roof_displacement[-1] == pytest.approx(4 * STRENGTH / (mass * G), rel=1e-3)
    yielding = 4 * STRENGTH / HEIGHT / STIFFNESS
    assert curve.yield_displacement == pytest.approx(yielding, rel=0.01)
    assert curve.ultimate_displacement == pytest.approx(0.8 * yielding + 0.2 * curve.roof_displacement[-1], rel=0.01)


def test_p_delta_buckling_weight():
    critical = STIFFNESS * HEIGHT / G
    period = portal(mass=0.99 * critical, p_delta=True).period
    assert period == pytest.approx(2 * np.pi * np.sqrt(0.99 * critical / (0.01 * STIFFNESS)), rel=1e-3)
    with pytest.raises(InputError, match="falls under its own weight"):
        portal(mass=1.01 * critical, p_delta=True)


def test_gravity_on_beams_gives_the_portal_formula():
    beam_ei, span = 3e4, 6.0
    building = portal(ELASTIC, {"EI": beam_ei}, gravity_on="beams")
    ratio = beam_ei / span / (EI / HEIGHT)
    moments = building.rest[building.model.hinge_rows + hinge.MOMENT]
    assert moments[-1] == pytest.approx([-MASS * G * span / (6 * (ratio + 2))] * 2, rel=1e-6)


def test_gravity_that_yields_a_beam_is_redistributed():
    building = portal(ELASTIC, {"EI": 3e3, "yield_moment": 200.0}, gravity_on="beams")
    assert building.rest[building.model.hinge_rows[-1] + hinge.MOMENT] == pytest.approx([-200, -200], rel=1e-5)
    assert shake(building, noise(), scale=1e-6)[0].drift < 1e-7


def test_load_patterns():
    building = portal(mass=[60.0, 30.0], storeys=2)
    assert lateral_loads(building, "uniform", 0) == pytest.approx([2 / 3, 1 / 3])
    assert lateral_loads(building, "triangular", 0) == pytest.approx([1 / 2, 1 / 2])
    assert lateral_loads(building, "power", 0, 2.0) == pytest.approx([1 / 3, 2 / 3])
    assert lateral_loads(building, "first-mode", 0) == pytest.approx(np.array([2, 2**0.5]) / (2 + 2**0.5), rel=1e-4)


def test_the_weaker_storey_governs_a_pushover_in_either_sense():
    section = {"model": "bilinear", "EA": 1e9, "EI": EI, "hardening": 0.0}
    building = frame(
        storey_heights=[3.0, 3.0],
        bays_x=[6.0],
        floors={"mass": 50.0},
        columns=[{"section": "strong"}, {"section": "weak", "storeys": [2]}],
        beams=[{"section": "strong"}],
        sections={"strong": section | {"yield_moment": 900.0}, "weak": section | {"yield_moment": 60.0}},
        analysis={"p_delta": False},
    )
    for direction in ("x", "-x"):
        assert pushover(building, "triangular", direction).peak == pytest.approx(4 * 60 / 3 * 1.5, rel=1e-3)


@pytest.mark.parametrize("scale", [0.2, 2.0, 30.0])
def test_energy_balances_up_to_collapse(scale):
    response, _ = shake(read_building(RC_FRAME), noise(3), scale=scale)
    assert response.status == ("collapsed" if scale == 30 else "finished")
    assert response.outcome.energies.input > 0
    assert response.outcome.energies.imbalance < 0.01


def test_rayleigh_damping_does_not_resist_plastic_flow():
    # Only the mass term is left while a mechanism flows, so under a steady surplus of force the
    # velocity tends to surplus / (α m). A stiffness term on hinge rotation would add β k to that.
    building = portal(damping={"type": "rayleigh", "ratio": 0.2, "periods": [0.4, 0.1]})
    a, b = 2 * np.pi / 0.4, 2 * np.pi / 0.1
    strength = 4 * STRENGTH / HEIGHT
    response, histories = shake(building, Record("step", 0.002, np.full(1500, 1.1 * strength / MASS / G)))
    velocity = np.diff(histories["displacement"][1400:1402, 0, 0]) / response.outcome.time_step
    assert -velocity == pytest.approx(0.1 * strength / (0.4 * a * b / (a + b) * MASS), rel=5e-3)
