"""Say, once, which stored analyses were of no use to a run for a reason that is not the user's own change.

A family is the analyses of one model under one version of the numerics. The store marks each family that this
installation has made, reused or spoken of. One with that mark is out of use only because the study was edited.
"""

import hashlib
import platform
import threading
from functools import cache
from pathlib import Path

import numpy as np
import scipy

import fragilis
from fragilis.core.messages import caution
from fragilis.engine.numerics import NUMERICS
from fragilis.study.storage.identity import OWN_BYTES, digest, is_current
from fragilis.study.storage.store import Store


@cache
def _installation() -> str:
    """All that could turn the same files into another model, if only in its last digits."""
    sources = sorted(Path(fragilis.__file__).parent.rglob("*.py"))
    code = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    return digest((code, np.__version__, scipy.__version__, platform.machine(), platform.node()))


def _mark(family: bytes) -> str:
    return digest((family.hex(), _installation() if is_current(family) else NUMERICS))


class Outdated:
    """Any thread may call it."""

    def __init__(self, store: Store) -> None:
        self._store, self._turn = store, threading.Lock()
        self._strange = {name: n for name, n in store.counts(OWN_BYTES).items() if not store.has_mark(_mark(name))}
        self._served: dict[bytes, bool] = {}  # this run's families, and whether an earlier run's analysis served

    def saw(self, family: bytes, reused: bool) -> None:
        """An analysis was stored, or was answered from the store."""
        with self._turn:
            if family not in self._served:
                self._store.add_marks([_mark(family)])
            self._served[family] = reused or self._served.get(family, False)

    def warnings(self) -> list[str]:
        """For the end of a run. No later run repeats them."""
        name, warnings = self._store.path.name, list[str]()
        old = {family: count for family, count in self._strange.items() if not is_current(family)}
        if count := sum(old.values()):
            warnings.append(
                caution(
                    "store_other_numerics",
                    "{file} holds {count:,} analyses that cannot be reused, since the version of fragilis that ran "
                    "them may compute differently. They are kept, and play no part in these results.",
                    count=count,
                    file=name,
                )
            )
        unused = {
            family: n for family, n in self._strange.items() if is_current(family) and not self._served.get(family)
        }
        if all(self._served.values()):  # nothing was begun afresh, so none of them was missed
            unused = {}
        if count := sum(unused.values()):
            warnings.append(
                caution(
                    "store_other_model",
                    "{file} holds {count:,} analyses that could not be reused. Another machine, or another version "
                    "of fragilis, NumPy or SciPy, ran them on a model or records that differ from today's. They "
                    "are kept.",
                    count=count,
                    file=name,
                )
            )
        self._store.add_marks(map(_mark, old | unused))
        return warnings
