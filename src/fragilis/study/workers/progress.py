"""Add up the progress of a study's stages, which may run side by side."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from fragilis.analysis.sampling import Hear

Progress = Callable[[float, int], None]
"""Hears the share of the work that is done, and the count of analyses so far."""


class Tracker:
    """Calls `progress` as each analysis ends, from one thread at a time."""

    def __init__(self, stages: int, progress: Progress) -> None:
        self._stages, self._progress, self._turn = stages, progress, threading.Lock()
        self._done, self._count = 0.0, 0

    @contextmanager
    def stage(self) -> Iterator[Hear]:
        own = 0.0

        def hear(share: float) -> None:
            nonlocal own
            with self._turn:
                self._done, own, self._count = self._done + share - own, share, self._count + 1
                self._progress(min(self._done / self._stages, 1.0), self._count)

        yield hear
        with self._turn:
            self._done += 1.0 - own
