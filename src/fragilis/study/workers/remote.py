"""What a dask worker does: fetch a model and motions that it lacks, and run a batch of analyses."""

import pickle
import threading
import time
from collections import OrderedDict
from dataclasses import replace
from typing import Any

from fragilis import __version__
from fragilis.core.errors import refusal
from fragilis.engine.batch import Job, Outcome, Shaker
from fragilis.engine.pool import compile_kernel, run_jobs
from fragilis.engine.simd.jit import FINGERPRINT

_MOST_HELD = 500e6  # bytes of models and motions in one process
_held: OrderedDict[str, tuple[Any, int]] = OrderedDict()  # by digest, with its size; the last used comes last
_fetching = threading.Lock()


def _fetch(run: str, name: str) -> Any:
    from distributed import get_client, get_worker

    with _fetching:
        if name not in _held:
            data = get_client().get_metadata([run, name])
            get_worker().log_event("fragilis-fetched", {"digest": name})
            _held[name] = pickle.loads(data), len(data)
            total = sum(size for _, size in _held.values())
            while total > _MOST_HELD and len(_held) > 1:
                total -= _held.popitem(last=False)[1][1]
        _held.move_to_end(name)
        return _held[name][0]


def analyse(engine: str, run: str, order: bytes) -> bytes:
    """Gives the outcomes and the seconds that they took. Both ways are bytes, which dask does not look into.

    `order` holds the model's digest, the digests of motions by their numbers, and the jobs.
    """
    if engine != FINGERPRINT:
        raise refusal(
            "worker_engine_differs",
            "a worker has another engine than this machine, that of fragilis {version}, and could give other "
            "results. Install the same fragilis on every machine, and restart the workers.",
            version=__version__,
        )
    model, motions, jobs = pickle.loads(order)
    shaker: Shaker = _fetch(run, model).with_motions([_fetch(run, name) for name in motions.values()])
    numbers, outcomes = list(motions), list[Outcome]()
    places = {number: place for place, number in enumerate(numbers)}

    def collect(outcome: Outcome) -> list[Job]:
        outcomes.append(replace(outcome, job=replace(outcome.job, motion=numbers[outcome.job.motion])))
        return []

    compile_kernel(shaker)
    start = time.perf_counter()
    run_jobs(shaker, [replace(job, motion=places[job.motion]) for job in jobs], collect, workers=1)
    return pickle.dumps((outcomes, time.perf_counter() - start))
