"""A real scheduler and workers, each a process of this machine."""

import logging
import shutil
import socket
import sys
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from frames import MIXED
from helpers import command, frame, portal, write
from hypothesis import given
from hypothesis import strategies as st
from local_cluster import LocalCluster
from searches import LOCAL, assert_same, search, suite_of
from test_resume import FEW, SAMPLE, digits

import fragilis
from fragilis import InputError
from fragilis.engine.pool import Waiting
from fragilis.engine.simd.lanes import LANES
from fragilis.study.storage.resume import Resuming
from fragilis.study.storage.store import Store
from fragilis.study.workers import cluster
from fragilis.study.workers.cluster import connect

MANY = {"starts": np.linspace(0.5, 2, 40)}


@pytest.fixture(scope="module")
def two():
    search(LOCAL, suite_of())  # so that the workers find the engine compiled
    with LocalCluster(workers=2) as started:
        yield started


def test_two_workers_give_the_same_digits_and_get_each_model_and_record_once(two):
    suites = [suite_of(), suite_of(portal(mass=60), seeds=(2, 1, 7), max_sweeps=3, halvings=1)]
    with connect(two.address) as execute, ThreadPoolExecutor(2) as threads:
        for _ in range(2):
            for suite, found in zip(suites, threads.map(lambda s: search(execute, s, **MANY), suites), strict=True):
                assert_same(found, search(LOCAL, suite, **MANY))
        execute(suites[0].shaker, [], None)
    fetched = Counter((event["worker"], event["digest"]) for _, event in two.client.get_events("fragilis-fetched"))
    assert set(fetched.values()) == {1}
    assert (len({worker for worker, _ in fetched}), len({name for _, name in fetched})) == (2, 2 + 4)
    assert two.client.get_metadata(execute._run) is None


def test_fibres_struts_and_dampers_travel_whole(two):
    suite = suite_of(
        frame(**MIXED, dampers=[{"bay": 1, "along": "x", "coefficient": 300.0, "exponent": 0.5}]), seeds=[0]
    )
    with connect(two.address) as execute:
        assert_same(search(execute, suite, depth=1), search(LOCAL, suite, depth=1))


def test_another_engine_is_refused(two, monkeypatch):
    monkeypatch.setattr(cluster, "FINGERPRINT", "another")
    with pytest.raises(InputError, match=r"another engine.*Install the same"), connect(two.address) as execute:
        search(execute, suite_of())


def test_a_fault_of_the_caller_is_not_blamed_on_the_cluster(two):
    def fail(count):
        raise OSError("mine")

    with pytest.raises(OSError, match="mine"), connect(two.address) as execute:
        search(execute, suite_of(), heard=fail)


def test_the_command_analyses_a_sample_on_the_cluster(two, small_study, tmp_path):
    study, before = small_study(*SAMPLE, records=FEW), len(two.client.get_events("fragilis-fetched"))
    assert command("run", study, "--out", tmp_path / "there", "--scheduler", two.address)[0] == 0
    assert len(two.client.get_events("fragilis-fetched")) >= before + 8
    fragilis.run(study, tmp_path / "here", workers=1)
    assert digits(tmp_path / "there") == digits(tmp_path / "here")


def test_a_worker_killed_at_work_changes_no_digit(two, small_study, tmp_path):
    study, killed = small_study(records=FEW), []

    def kill_one(share, count):
        if count > 20 and not killed and (busy := [w for w, tasks in two.client.processing().items() if tasks]):
            killed.append(two.client.scheduler_info(-1)["workers"][busy[0]]["name"])
            two.workers[int(killed[0])].kill()

    fragilis.run(study, tmp_path / "there", scheduler=two.address, progress=kill_one)
    assert len(two.client.nthreads()) == 1
    fragilis.run(study, tmp_path / "here")
    assert digits(tmp_path / "there") == digits(tmp_path / "here")


@pytest.mark.slow
def test_a_run_waits_for_workers_and_outlives_its_scheduler(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(cluster, "_PATIENCE", 2.0)
    seen = []
    with LocalCluster(workers=0) as started, closing(Store(tmp_path / "store")) as store:

        def heard(count):
            seen.append(count)
            if count == 20:
                started.client.close()
                started.scheduler.kill()

        def on_warning(record):  # a timer could bring the worker before the run has looked for one
            if "no workers" in record.getMessage():
                threading.Thread(target=started.add_worker).start()
            return True

        monkeypatch.setattr(logging.getLogger("fragilis"), "filters", [on_warning])
        with pytest.raises(InputError, match=r"connection was lost.*are kept"), connect(started.address) as execute:
            search(Resuming(store, execute), suite_of(), heard=heard, **MANY)
    assert ("fragilis", logging.WARNING) in [r[:2] for r in caplog.record_tuples if "no workers" in r[2]]
    with closing(Store(tmp_path / "store")) as store:
        assert_same(search(local := Resuming(store, LOCAL), suite_of(), **MANY), search(LOCAL, suite_of(), **MANY))
    assert local.reused == len(seen) >= 20


@pytest.mark.slow
@pytest.mark.parametrize("fault", ["absent", "changed"])
def test_a_worker_with_another_installation_is_named(tmp_path, fault):
    package = tmp_path / "fragilis"
    if fault == "changed":
        shutil.copytree(Path(fragilis.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    write(package / ("engine/new.py" if fault == "changed" else "__init__.py"), "NEW = 1")
    with LocalCluster(workers=0) as started:
        started.add_worker(PYTHONPATH=str(tmp_path))
        with pytest.raises(InputError, match="Install the same"), connect(started.address) as execute:
            search(execute, suite_of())


def closed_port():
    with socket.socket() as mine:
        mine.bind(("127.0.0.1", 0))
        return mine.getsockname()[1]


def test_an_unreachable_scheduler_is_named(monkeypatch):
    monkeypatch.setattr(cluster, "_PATIENCE", 0.3)
    address = f"tcp://127.0.0.1:{closed_port()}"
    with pytest.raises(InputError, match=f"{address}: no dask scheduler answers"), connect(address):
        pass
    for scheme in ("http", "tls"):
        with pytest.raises(InputError, match="cannot use this address"), connect(address.replace("tcp", scheme)):
            pass


@pytest.mark.parametrize("address", ["", " ", "127.0.0.1", "8786", "tcp://127.0.0.1:99999", "scheduler.json"])
def test_a_malformed_address_is_refused(address, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)  # nothing can be dialled
    with pytest.raises(InputError, match="tcp://HOST:PORT"), connect(address):
        pass


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"\[cluster\]"), connect(f"127.0.0.1:{closed_port()}"):
        pass


@pytest.fixture(scope="module")
def suite():
    return suite_of(seeds=[0])


@given(st.integers(1, 5000), st.integers(1, 100), st.sampled_from([np.inf, 1e-2, 1e-4, 1e-7]))
def test_batches_fill_lanes_and_threads_and_stay_short(suite, count, threads, pace):
    waiting, sizes, job = Waiting(suite.shaker), [], suite.job(0, 1.0)
    waiting.put([job] * count)
    while batch := cluster._next_batch(suite.shaker, waiting, pace, len(sizes), threads):
        sizes.append(len(batch))
    assert sum(sizes) + len(waiting) == count
    assert not any(size % LANES for size in sizes[:-1])
    assert min(threads, count // LANES) <= len(sizes) <= 2 * threads
    assert max(sizes) <= 3 * LANES or max(sizes) * suite.shaker.length(job) * pace <= cluster.BATCH_SECONDS
