"""Run only the analyses that a store lacks, and store each as it ends."""

import threading
from collections import deque
from collections.abc import Iterable
from dataclasses import replace

from fragilis.engine.batch import Job, Outcome, Shaker
from fragilis.engine.pool import Execute, Follow, first_try
from fragilis.study.storage.identity import identify
from fragilis.study.storage.outdated import Outdated
from fragilis.study.storage.packing import pack, unpack
from fragilis.study.storage.store import Store


class Resuming:
    """An `Execute` that answers from the store where it can, and asks `execute` for the rest.

    A resumed study starts from its beginning and gets the same outcomes, so it makes the same choices. No method
    of sampling has any state to save.
    """

    def __init__(self, store: Store, execute: Execute) -> None:
        self._store, self._execute, self._counting = store, execute, threading.Lock()
        self.reused = 0  # answers that an earlier run stored
        self.outdated = Outdated(store)

    def __call__(self, shaker: Shaker, jobs: Iterable[Job], follow: Follow) -> None:
        identity, keys = identify(shaker), dict[Job, bytes]()

        def lacking(asked: Iterable[Job]) -> list[Job]:
            waiting, new = deque(asked), []
            while waiting:
                job = waiting.popleft()
                if (row := self._store.get(key := identity.key(job))) is None:
                    keys[job] = key
                    new.append(job)
                    continue
                with self._counting:
                    self.reused += row.earlier
                self.outdated.saw(identity.family, row.earlier)
                outcome = unpack(Outcome, row.layout, row.data)
                ran = replace(job, substeps=outcome.job.substeps, halvings=outcome.job.halvings)
                waiting.extend(follow(replace(outcome, job=ran)))
            return new

        def keep(outcome: Outcome) -> list[Job]:
            key = keys.pop(outcome.job, None) or identity.key(first_try(outcome.job))
            self._store.put(key, *pack(outcome))
            self.outdated.saw(identity.family, False)
            return lacking(follow(outcome))

        if new := lacking(jobs):
            self._execute(shaker, new, keep)
