"""Spread analyses over threads, each with a batch of lanes. The kernels release the GIL."""

import heapq
import itertools
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_EXCEPTION, CancelledError, ThreadPoolExecutor, wait
from dataclasses import replace

import numpy as np

from fragilis.core.arrays import Floats
from fragilis.engine.batch import Batch, Job, Outcome, Shaker
from fragilis.engine.simd.lanes import LANES

Follow = Callable[[Outcome], Iterable[Job]]
Execute = Callable[[Shaker, Iterable[Job], Follow], None]
"""Does what `run_jobs` does, wherever and however it likes."""


def _retry(shaker: Shaker, outcome: Outcome) -> Job | None:
    job = outcome.job
    if outcome.status != "unconverged" or job.halvings >= shaker.solver.halvings:
        return None
    return replace(job, substeps=2 * job.substeps, halvings=job.halvings + 1)


def first_try(job: Job) -> Job:
    """An outcome's job as it was asked for, before its time step was halved."""
    return replace(job, substeps=job.substeps >> job.halvings, halvings=0) if job.halvings else job


class Waiting:
    """Jobs that wait, those that head the longest chain first, so that few lanes are idle at the end."""

    def __init__(self, shaker: Shaker) -> None:
        self._length, self._order = shaker.length, itertools.count()
        self._heap: list[tuple[int, int, Job]] = []

    def __len__(self) -> int:
        return len(self._heap)

    def put(self, jobs: Iterable[Job]) -> None:
        for job in jobs:
            heapq.heappush(self._heap, (-self._length(job) * job.chain, next(self._order), job))

    def take(self, most: int) -> list[Job]:
        return [heapq.heappop(self._heap)[2] for _ in range(min(most, len(self._heap)))]


class _Queue:
    """What the threads share."""

    def __init__(self, shaker: Shaker, follow: Follow) -> None:
        self.shaker, self.follow = shaker, follow
        self.waiting = Waiting(shaker)
        self.running = 0
        self.stopped = False
        self.changed = threading.Condition()

    def exchange(self, outcomes: list[Outcome], free: int) -> list[Job] | None:
        """Hand in outcomes and take up to `free` jobs. None means that there will be no more."""
        with self.changed:
            for outcome in outcomes:
                again = _retry(self.shaker, outcome)
                self.waiting.put([again] if again else self.follow(outcome))
                self.running -= 1
            self.changed.notify_all()
            if free == LANES:
                self.changed.wait_for(lambda: self.waiting or not self.running or self.stopped)
            if self.stopped or not (self.waiting or self.running):
                return None
            jobs = self.waiting.take(free)
            self.running += len(jobs)
            return jobs

    def work(self) -> None:
        batch, outcomes = Batch(self.shaker), list[Outcome]()
        while (jobs := self.exchange(outcomes, batch.free)) is not None:
            for job in jobs:
                batch.add(job)
            outcomes = list(batch.advance())

    def stop(self) -> None:
        with self.changed:
            self.stopped = True
            self.changed.notify_all()


def run_jobs(
    shaker: Shaker, jobs: Iterable[Job], follow: Follow, workers: int, stop: threading.Event | None = None
) -> None:
    """Run jobs, and those that `follow` asks for on seeing each outcome, until none is left.

    `follow` is called by one thread at a time, in no fixed order. It sees an unconverged analysis only
    after smaller time steps have failed too. Setting `stop` raises `CancelledError`: it stands for Ctrl-C, which
    only the main thread hears.
    """
    compile_kernel(shaker)
    queue = _Queue(shaker, follow)
    queue.waiting.put(jobs)
    with ThreadPoolExecutor(workers) as threads:
        try:
            running = {threads.submit(queue.work) for _ in range(workers)}
            while running:  # an endless wait would not hear Ctrl-C on Windows
                ended, running = wait(running, timeout=0.2, return_when=FIRST_EXCEPTION)
                for thread in ended:
                    thread.result()
                if stop and stop.is_set():
                    raise CancelledError
        finally:
            queue.stop()


def compile_kernel(shaker: Shaker) -> None:
    """Compile or load the kernel in the calling thread, where Ctrl-C can interrupt it."""
    batch = Batch(shaker)
    batch.sweeps = 0
    list(batch.advance())


def run_traced(shaker: Shaker, job: Job) -> tuple[Outcome, list[Floats]]:
    """Run one job, keeping `[step, reading]` of its drifts, gauges, accelerations, base shears and dampers."""
    trace = np.zeros((shaker.length(job) + 1, shaker.dynamics.gauges))
    batch = Batch(shaker, trace)
    batch.add(job)
    while not (ended := list(batch.advance())):
        pass
    if again := _retry(shaker, ended[0]):
        return run_traced(shaker, again)
    return ended[0], [trace[: ended[0].steps + 1, part] for part in shaker.parts]
