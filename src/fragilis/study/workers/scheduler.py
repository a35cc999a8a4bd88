"""Share a study's buildings and analyses among this machine's threads or a cluster's.

One building's analyses fill few lanes: 80 of them keep five threads busy at most, and none while the next building
is made ready. The buildings of a sample are therefore analysed side by side.
"""

import math
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from itertools import islice
from typing import TypeVar

from fragilis.engine.batch import Job, Shaker
from fragilis.engine.pool import Execute, Follow, run_jobs
from fragilis.study.storage.resume import Resuming
from fragilis.study.storage.store import Store
from fragilis.study.workers.cluster import Cluster

T = TypeVar("T")
R = TypeVar("R")
_MOST_AT_ONCE = 16  # each holds a model and its records
_FEWEST_TURNS = 4  # buildings for each that is analysed at once, since the last ones leave threads idle
_AHEAD = 3  # results that may wait for a slow building, for each that is analysed at once


class Scheduler:
    """An `Execute` on `workers` threads or on a cluster, which resumes from a store if it has one."""

    def __init__(self, workers: int, cluster: Cluster | None = None, store: Store | None = None) -> None:
        self.workers, self.cluster, self.stop = workers, cluster, threading.Event()
        self.threads = workers  # of one call
        self.resuming = Resuming(store, self._compute) if store else None

    def _compute(self, shaker: Shaker, jobs: Iterable[Job], follow: Follow) -> None:
        if self.cluster:
            self.cluster(shaker, jobs, follow, self.stop)
        else:
            run_jobs(shaker, jobs, follow, self.threads, self.stop)

    def __call__(self, shaker: Shaker, jobs: Iterable[Job], follow: Follow) -> None:
        (self.resuming or self._compute)(shaker, jobs, follow)

    def buildings_at_once(self, buildings: int) -> int:
        """How many to analyse at once."""
        if self.cluster:
            return min(buildings, _MOST_AT_ONCE)
        most = min(max(buildings // _FEWEST_TURNS, 1), _MOST_AT_ONCE)
        return self.workers // math.ceil(self.workers / most)


def reused_by(execute: Execute) -> int:
    return execute.resuming.reused if isinstance(execute, Scheduler) and execute.resuming else 0


@contextmanager
def side_by_side(execute: Execute, work: Callable[[T], R], buildings: Sequence[T]) -> Iterator[Iterator[R]]:
    """Gives the result of `work`, which calls `execute`, for each building in order."""
    if not isinstance(execute, Scheduler) or (count := execute.buildings_at_once(len(buildings))) == 1:
        yield map(work, buildings)
        return
    threads, waiting, started = ThreadPoolExecutor(count), iter(buildings), deque[Future[R]]()

    def results() -> Iterator[R]:
        while True:
            started.extend(threads.submit(work, one) for one in islice(waiting, _AHEAD * count - len(started)))
            if not started:
                return
            if wait([started[0]], timeout=0.2).done:  # an endless wait would not hear Ctrl-C on Windows
                yield started.popleft().result()
            for future in started:
                if future.done():
                    future.result()  # a fault is raised at once, not in its turn

    execute.threads = execute.workers // count
    try:
        yield results()
    finally:
        execute.stop.set()
        threads.shutdown(cancel_futures=True)
        execute.stop.clear()
        execute.threads = execute.workers
