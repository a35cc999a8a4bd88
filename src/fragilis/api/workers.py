"""How many threads to work in."""

import os

from fragilis.core.errors import refusal

MAX_WORKERS = 256


def count_workers(asked: int | None) -> int:
    """By default, every core that this process may use."""
    if asked is not None and not 1 <= asked <= MAX_WORKERS:
        raise refusal(
            "workers_out_of_range",
            "workers: give 1 to {max_workers}, not {asked}.",
            max_workers=MAX_WORKERS,
            asked=asked,
        )
    affinity = getattr(os, "sched_getaffinity", None)
    return asked or min(len(affinity(0)) if affinity else os.cpu_count() or 1, MAX_WORKERS)
