"""Run analyses on a dask.distributed cluster, with no shared disk.

Models and motions go to the scheduler's metadata under their digests, and each worker fetches those that it lacks.
Batches therefore depend on no other task, and any worker can take one over. Scattered data would be lost with its
worker, and dask drops spare copies of it every two seconds, to send them again when they are next needed.
"""

import logging
import math
import pickle
import queue
import re
import threading
import time
import uuid
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from fragilis.core.errors import InputError, at, refusal
from fragilis.core.messages import caution, message
from fragilis.engine.batch import Job, Shaker
from fragilis.engine.pool import Follow, Waiting
from fragilis.engine.simd.jit import FINGERPRINT
from fragilis.engine.simd.lanes import LANES
from fragilis.study.storage.identity import identify
from fragilis.study.workers.remote import analyse

BATCH_SECONDS = 2.0  # of one thread's work: long beside a batch's overhead, and little to lose
_FEWEST_JOBS = 3 * LANES  # however slow they are: in a batch that is never refilled, many lanes end early and idle
_MOST_JOBS = 64 * LANES
_PATIENCE = 10.0  # s, for a scheduler to answer
_KEPT = message("finished_analyses_kept", "Finished analyses are kept: run the same command to go on.")


class _Call:
    """Unpickling this calls `analyse`, so that fragilis is first imported inside the task.

    A worker that cannot import a task's own function dies of it, and the task would wait for ever for another.
    """

    def __init__(self, *arguments: str | bytes) -> None:
        self._arguments = arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return analyse, self._arguments


class Cluster:
    """An `Execute` on the workers of a dask client. Several threads may call it at once, to fill a large cluster."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address, self._run = client, address, f"fragilis-{uuid.uuid4().hex}"
        self._turn = threading.Lock()
        self._users = Counter[str]()  # calls at work, by their model
        self._sent: set[str] = set()
        self._threads, self._counted = -1, -math.inf

    def __call__(
        self, shaker: Shaker, jobs: Iterable[Job], follow: Follow, stop: threading.Event | None = None
    ) -> None:
        waiting, running, ended = Waiting(shaker), set[Any](), queue.SimpleQueue[Any]()
        waiting.put(jobs)
        pace = math.inf  # seconds for a time step, in the last batch
        with self._lent(shaker):
            try:
                while waiting or running:
                    if stop and stop.is_set():
                        raise CancelledError
                    with self._explained():
                        while batch := _next_batch(shaker, waiting, pace, len(running), self._count_threads()):
                            running.add(future := self._submit(shaker, batch))
                            future.add_done_callback(ended.put)
                        done = _drain(ended)
                        answers = self._client.gather(done) if done else []
                    running.difference_update(done)
                    for outcomes, seconds in map(pickle.loads, answers):
                        pace = seconds / sum(shaker.length(outcome.job) for outcome in outcomes)
                        for outcome in outcomes:
                            waiting.put(follow(outcome))
            finally:
                for future in running:
                    future.release()

    def _submit(self, shaker: Shaker, jobs: list[Job]) -> Any:
        identity = identify(shaker)
        motions = {job.motion: identity.motions[job.motion] for job in jobs}
        with self._turn:
            for number, name in motions.items():
                if name not in self._sent:
                    self._client.set_metadata([self._run, name], pickle.dumps(shaker.motion(number)))
                    self._sent.add(name)
        call = _Call(FINGERPRINT, self._run, pickle.dumps((identity.model, motions, jobs)))
        return self._client.submit(pickle.loads, pickle.dumps(call), key=f"fragilis-{uuid.uuid4().hex}")

    @contextmanager
    def _lent(self, shaker: Shaker) -> Iterator[None]:
        """The scheduler holds a model only while it is in use, since a class has hundreds."""
        name = identify(shaker).model
        with self._turn, self._explained():
            if not self._users[name]:
                self._client.set_metadata([self._run, name], pickle.dumps(shaker.with_motions([])))
            self._users[name] += 1
        try:
            yield
        finally:
            with self._turn:
                self._users[name] -= 1
                if not self._users[name]:
                    self._forget([self._run, name])

    def _forget(self, key: list[str]) -> None:
        if self._client.status == "running":
            with suppress(OSError, CancelledError):
                self._client.set_metadata(key, None)

    def _count_threads(self) -> int:
        """One call's share of them. Workers come and go, as under a queueing system."""
        with self._turn:
            if time.monotonic() > self._counted + 1.0:
                before, self._threads = self._threads, sum(self._client.nthreads().values())
                self._counted = time.monotonic()
                if before and not self._threads:
                    logging.getLogger("fragilis").warning(
                        caution(
                            "scheduler_no_workers",
                            "The scheduler at {address} has no workers. Waiting.",
                            address=self._address,
                        )
                    )
            return max(math.ceil(self._threads / self._users.total()), 1)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        from distributed import KilledWorker

        try:
            yield
        except InputError as error:
            raise InputError(at(f"scheduler {self._address}", error.message)) from None
        except KilledWorker:
            raise refusal(
                "workers_died",
                "scheduler {address}: one worker after another died on the same analyses. See their logs: they "
                "may lack memory or time. {kept}",
                address=self._address,
                kept=_KEPT,
            ) from None
        except Exception as error:
            if isinstance(error, OSError | CancelledError) or self._client.status != "running":
                raise refusal(
                    "scheduler_connection_lost",
                    "scheduler {address}: the connection was lost. {kept}",
                    address=self._address,
                    kept=_KEPT,
                ) from None
            if isinstance(error, ImportError):
                raise refusal(
                    "worker_cannot_load",
                    "scheduler {address}: a worker cannot load fragilis ({error}). Install the same versions "
                    "of Python, dask and fragilis on every machine, and restart the workers.",
                    address=self._address,
                    error=error,
                ) from None
            raise

    def close(self) -> None:
        self._forget([self._run])
        self._client.close()


def _next_batch(shaker: Shaker, waiting: Waiting, pace: float, running: int, threads: int) -> list[Job]:
    """Whole sets of lanes, up to about `BATCH_SECONDS` of work, shared evenly among the idle threads.

    While jobs are plenty each thread has a second batch at hand, so that it never waits for the network.
    """
    if running >= 2 * threads or (running >= threads and len(waiting) < threads * LANES):
        return []
    share = min(len(waiting) / (threads - running if running < threads else 2 * threads), _MOST_JOBS)
    jobs: list[Job] = []
    steps = 0
    while len(jobs) < share and (len(jobs) < _FEWEST_JOBS or pace * steps * (1 + LANES / len(jobs)) <= BATCH_SECONDS):
        more = waiting.take(LANES)
        jobs += more
        steps += sum(map(shaker.length, more))
    return jobs


def _drain(ended: "queue.SimpleQueue[Any]") -> list[Any]:
    """All that has ended, after a wait that is short enough to hear Ctrl-C and to notice new workers."""
    done = []
    with suppress(queue.Empty):
        done.append(ended.get(timeout=0.2))
        while True:
            done.append(ended.get_nowait())
    return done


@contextmanager
def connect(address: str) -> Iterator[Cluster]:
    """The cluster of the scheduler at `address`."""
    address = address.strip()
    found = re.fullmatch(r"(?:\w+://)?[^\s/]+:([0-9]{1,5})/?", address)
    if not found or not 0 < int(found[1]) < 2**16:
        raise refusal(
            "bad_scheduler_address",
            "scheduler: '{address}' is no address. Give the one that `dask scheduler` prints, as tcp://HOST:PORT.",
            address=address,
        )
    try:
        import distributed
    except ImportError:
        raise refusal(
            "dask_missing",
            "scheduler: a cluster needs dask. Install it with: pip install 'fragilis[cluster]'",
        ) from None
    try:
        with warnings.catch_warnings():  # dask's table of versions; the engine's own is checked with every batch
            warnings.simplefilter("ignore", distributed.versions.VersionMismatchWarning)
            client = distributed.Client(address.rstrip("/"), timeout=_PATIENCE, set_as_default=False)
    except OSError:
        raise refusal(
            "scheduler_silent",
            "scheduler {address}: no dask scheduler answers there. Check the address that `dask scheduler` "
            "prints, and that no firewall is in the way.",
            address=address,
        ) from None
    except (ValueError, TypeError, RuntimeError, ImportError) as error:
        raise refusal(
            "scheduler_address_unusable",
            "scheduler {address}: dask cannot use this address: {error}",
            address=address,
            error=error,
        ) from None
    cluster = Cluster(client, address)
    try:
        yield cluster
    finally:
        cluster.close()
