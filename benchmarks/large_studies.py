"""What the store costs, and how many workers one scheduler can feed.

python benchmarks/large_studies.py [store] [cluster]
"""

import json
import os
import sys
import tempfile
import time
from array import array
from collections import defaultdict
from contextlib import closing
from functools import partial
from pathlib import Path
from unittest.mock import patch

from common import FAR_FIELD, FRAMES, announce, outcomes, run_command

# isort: split
import numpy as np
import psutil
from local_cluster import LocalCluster

import fragilis
from fragilis import Record
from fragilis.analysis.history import Suite
from fragilis.assembly.building import read_building
from fragilis.engine.batch import Solver
from fragilis.engine.simd.lanes import LANES
from fragilis.motions.library import Library
from fragilis.motions.motion import Motion
from fragilis.study.storage.packing import pack
from fragilis.study.storage.resume import Resuming
from fragilis.study.storage.store import Store
from fragilis.study.workers import cluster
from fragilis.study.workers import scheduler as scheduling

STUDY = """building = '{}'
records.files = '{}/*.AT2'
analysis = {{ method = "stripes", intensity = "PGA", levels = {} }}
damage.limits = {{ slight = 0.005, moderate = 0.01, extensive = 0.02 }}
sample = {{ count = 50, vary.floors.mass = {{ beta = 0.1 }} }}
"""


def suite_of(name):
    motions = Library().motions(FAR_FIELD, ["*.AT2"], paired=name == "space")
    suite = Suite(read_building(FRAMES[name]), motions, Solver())
    outcomes(suite, [suite.job(0, 1.0)])
    return suite


def jobs_of(suite, count):
    return [suite.job(i % len(suite.motions), 0.2 + 1.8 * i / count) for i in range(count)]


def store(path):
    """A whole study of the quickest frame, which is the store's worst case, on one core."""
    study, out, memory, laps = path.with_name("study.toml"), path.parent, {}, defaultdict(lambda: array("d"))
    study.write_text(STUDY.format(FRAMES["bilinear"], FAR_FIELD, np.linspace(0.05, 1.15, 23).tolist()), "utf-8")

    def clocked(name, work):
        def call(*arguments):
            start = time.process_time(), time.perf_counter()
            result = work(*arguments)
            laps[name].extend((*start, time.process_time(), time.perf_counter()))  # sums here would count as the store
            return result

        return call

    class Clocked(Resuming):
        """The store's time is what this spends outside the engine and the study."""

        def __init__(self, opened, execute):
            engine = clocked("engine", execute)
            super().__init__(opened, lambda shaker, jobs, keep: engine(shaker, jobs, clocked("keep", keep)))

        def __call__(self, shaker, jobs, follow):
            clocked("all", super().__call__)(shaker, jobs, clocked("study", follow))

    def hear(share, count):
        if count in (5_000, 25_000, 50_000):
            memory[count] = psutil.Process().memory_info().rss / 1e6

    with patch.object(scheduling, "Resuming", Clocked):
        first = clocked("run", lambda: fragilis.run(study, out, workers=1, progress=hear))()
    spent = {name: np.diff(np.reshape(times, (-1, 2, 2)), axis=1).sum(axis=(0, 1)) for name, times in laps.items()}
    count, analyses = first["analyses"]["total"], spent["engine"] - spent["keep"]
    storing = spent["all"] - analyses - spent["study"]
    for clock, run, own, theirs in zip(("processor", "elapsed"), spent["run"], storing, analyses, strict=True):
        print(f"{count:,} analyses, {clock}: {run:.0f} s in all, {1e3 * theirs / count:.2f} ms each in the engine")
        print(f"  the store: {1e6 * own / count:.0f} µs each, {own / theirs:.1%} of their time")
    print("  memory: " + ", ".join(f"{size:.0f} MB after {n:,}" for n, size in memory.items()))
    peak = run_command("run", study, "--out", out, "--workers", 1)
    again = json.loads((out / "results.json").read_bytes())
    assert (again["fragility"], again["analyses"]["reused"]) == (first["fragility"], count)
    seconds = sum(os.times()[2:4])
    print(f"  {path.stat().st_size / 1e6:.0f} MB on disk. Again: {seconds:.0f} s of processor, {peak:.0f} MB at most")


def _spent(started, work):
    """Processor seconds of the scheduler, this process and the workers."""
    groups = [[started.scheduler.pid], [None], [worker.pid for worker in started.workers]]

    def now():
        return np.array([sum(sum(psutil.Process(pid).cpu_times()[:2]) for pid in group) for group in groups])

    before = now()
    work()
    return now() - before


def _fixed(size):
    return lambda shaker, waiting, pace, running, threads: waiting.take(size) if running < 2 * threads else []


def on_cluster(path):
    suite, found, expected = suite_of("degrading"), [], []
    jobs = jobs_of(suite, 1_000)
    blip = Record("blip", 0.01, np.full(20, 0.1))  # analyses that take no time leave only the overhead
    empty = Suite(suite.building, [Motion((blip,))] * len(suite.motions), Solver())
    empty.tail = 0.0
    with LocalCluster(2) as started, cluster.connect(started.address) as remote, closing(Store(path)) as opened:
        remote(suite.shaker, jobs[: 2 * LANES], lambda outcome: [])  # each worker loads the engine
        threads = _spent(started, lambda: expected.extend(outcomes(suite, jobs, workers=2)))[1]
        workers = _spent(started, lambda: remote(suite.shaker, jobs, lambda outcome: found.append(outcome) or [])).sum()
        assert {o.job: pack(o) for o in found} == {o.job: pack(o) for o in expected}
        print(f"{len(jobs):,} analyses, processor: {threads:.1f} s on two threads, {workers:.1f} s on two workers")
        for size, count in ((3 * LANES, 100), (16 * LANES, 30)):
            work = partial(Resuming(opened, remote), empty.shaker, jobs_of(empty, size * count), lambda outcome: [])
            empty.tail += 1e-6  # so that the next size reuses nothing
            with patch.object(cluster, "_next_batch", _fixed(size)):
                scheduler, client, worker = _spent(started, work) / count
            print(
                f"  a batch of {size}: scheduler {1e3 * scheduler:.1f} ms, command {1e3 * client:.1f} ms, "
                f"worker {1e3 * worker:.1f} ms. With {cluster.BATCH_SECONDS:g} s of work in it, the scheduler "
                f"can feed {cluster.BATCH_SECONDS / scheduler:.0f} threads and the command "
                f"{cluster.BATCH_SECONDS / client:.0f}",
                flush=True,
            )


if __name__ == "__main__":
    announce()
    for case in sys.argv[1:] or ("store", "cluster"):
        with tempfile.TemporaryDirectory() as folder:
            {"store": store, "cluster": on_cluster}[case](Path(folder, "store.sqlite"))
