"""Kinds of fault that users of other tools have met, and that no test of a single part rules out."""

import gc
import locale
import sys
import threading
import tracemalloc
from contextlib import suppress

import numpy as np
import pytest
from helpers import HEIGHT, MASS, STIFFNESS, STRENGTH, G, at2, noise, portal, shake, write
from portfolios import assess
from sample_files import CURVES, FILES, HAZARD
from simulated import FRAME

import fragilis
from fragilis.analysis.history import Suite
from fragilis.engine.batch import Batch, Solver
from fragilis.engine.pool import run_jobs
from fragilis.engine.simd.lanes import LANES
from fragilis.motions.motion import Motion
from fragilis.study.inputs import read_study


@pytest.fixture
def turkish_locale(monkeypatch):
    """The system's own where it has one, and in any case its decimal comma."""
    before = locale.setlocale(locale.LC_ALL)
    for name in ("Turkish_Turkey.1254", "tr_TR.UTF-8"):
        with suppress(locale.Error):
            locale.setlocale(locale.LC_ALL, name)
    marks = locale.localeconv() | {"decimal_point": ",", "thousands_sep": "."}
    monkeypatch.setattr(locale, "localeconv", lambda: marks)
    yield
    locale.setlocale(locale.LC_ALL, before)


def test_records_under_a_turkish_locale(tmp_path, turkish_locale):
    assert locale.atof("1.250") == 1250
    (peer,) = fragilis.read(write(tmp_path / "r.AT2", at2(noise())))
    assert (peer.dt, peer.acceleration) == (0.01, pytest.approx(noise().acceleration, rel=1e-6))
    (plain,) = fragilis.read(write(tmp_path / "r.csv", "0,01;0,002\n0,02;-0,125\n0,03;0,05\n"), unit="g")
    assert (plain.dt, plain.acceleration.tolist()) == (pytest.approx(0.01), [0.002, -0.125, 0.05])


def test_a_study_with_backslashes_in_a_folder_with_spaces(tmp_path):
    folder = tmp_path / "Deprem Çalışması"
    write(folder / "yapı" / "portal.toml", FRAME)
    write(folder / "site.csv", HAZARD)
    for seed in range(2):
        write(folder / "ön test" / "ivme kayıtları" / f"{seed}.AT2", at2(noise(seed, pga=0.1 + seed / 10)))
    text = (
        FILES.replace('"portal.toml"', r"'..\yapı\portal.toml'")
        .replace('"site.csv"', r'"..\\site.csv"')
        .replace('["east.AT2", "north.AT2"]', r"'ivme kayıtları\*.AT2'")
    )
    study = read_study(write(folder / "ön test" / "study.toml", text))
    assert next(iter(study.unscaled.values())) == pytest.approx([0.1, 0.2], rel=1e-6)


@pytest.mark.parametrize("damping", [{"type": "modal"}, {"type": "rayleigh", "periods": [0.33, 0.1]}], ids=str)
def test_what_stands_for_rigid_adds_no_damping_force_after_yield(damping):
    """The hinges are rigid-plastic, so the stiffness that a user picks at will is that of the members beside them."""
    strength, drifts, shares = 4 * STRENGTH / HEIGHT, [], []
    for stiffer in (10, 1000):
        building = portal({"EA": 1e8 * stiffer}, {"EI": 1e6 * stiffer}, damping=damping | {"ratio": 0.05})
        response, histories = shake(building, noise(pga=0.44))
        drifts.append(response.drift)
        shares.append(MASS * G * np.abs(histories["acceleration"]).max() / strength - 1)
        velocity = np.abs(np.diff(histories["displacement"].ravel())).max() / response.outcome.time_step
        assert shares[-1] <= 1.02 * 2 * 0.05 * np.sqrt(STIFFNESS * MASS) * velocity / strength
    assert drifts[1] * HEIGHT * STIFFNESS / strength == pytest.approx(6, abs=1)
    assert [drifts[0], shares[0]] == pytest.approx([drifts[1], shares[1]], rel=0.02)


@pytest.fixture(scope="module")
def tiny():
    return Suite(portal(), [Motion((noise(seconds=0.5),))], Solver())


def test_two_workers_are_at_work_at_once_and_run_each_job_once(tiny, monkeypatch):
    meeting, met, advance = threading.Barrier(2, timeout=300), {threading.get_ident()}, Batch.advance

    def waits_for_the_other(batch):
        if threading.get_ident() not in met:
            met.add(threading.get_ident())
            meeting.wait()
        return advance(batch)

    monkeypatch.setattr(Batch, "advance", waits_for_the_other)
    scales, seen = list(range(1, 4 * LANES)), []
    run_jobs(tiny.shaker, [tiny.job(0, scale) for scale in scales], lambda one: seen.append(one.job.scale) or [], 2)
    assert (len(met), sorted(seen)) == (3, scales)


def test_memory_is_flat_over_2000_analyses(tiny):
    count, held = 0, []

    def follow(_):
        nonlocal count
        if (count := count + 1) in (1500, 3500):  # Python's own caches fill at first
            # Its cache of attributes holds up to 4,096 names that numba makes at each call, and fills by chance.
            (getattr(sys, "_clear_internal_caches", None) or sys._clear_type_cache)()
            gc.collect()
            held.append(tracemalloc.get_traced_memory()[0])
        return [tiny.job(0, 1 + count / 1000)] * (count < 3500)

    run_jobs(tiny.shaker, [], follow, 1)  # compiles, which is slow while memory is traced
    tracemalloc.start()
    try:
        run_jobs(tiny.shaker, [tiny.job(0, 0.1 * (i + 1)) for i in range(LANES)], follow, 1)
    finally:
        tracemalloc.stop()
    assert held[1] - held[0] < 2000 * 24  # less than a float for each analysis


def test_probabilities_of_one_at_the_lowest_levels(tmp_path):
    text = "imt,im,poe,years\nPGA,0.01,1,50\nPGA,0.03,1,50\nPGA,0.1,0.6,50\nPGA,0.4,0.1,50\nPGA,1,0.01,50\n"
    result = fragilis.risk(write(tmp_path / "c.csv", CURVES), write(tmp_path / "h.csv", text))
    probabilities = [state["probability"] for state in result["states"]]
    assert (np.diff([1, *probabilities, 0]) < 0).all()
    assert any("probabilities of 1" in warning for warning in result["warnings"])


def test_certain_collapse_costs_exactly_one_replacement(tmp_path):
    fragility = "class,imt,state,median,beta\n" + "".join(
        f"a,PGA,{state},{0.01 * (i + 1)},0.3\n"
        for i, state in enumerate(["slight", "moderate", "extensive", "complete", "collapse"])
    )
    inventory = "id,lon,lat,taxonomy,structural\n1,29,41,a,750000\n"
    results = assess(tmp_path, inventory, "lon,lat,PGA\n29,41,2\n", fragility)
    assert results["loss"] == pytest.approx(750_000, rel=1e-12)
