"""numba's cache of compiled kernels, made safe to lose: what cannot be read is compiled afresh and written again.

numba has no public way to do this, so these classes extend its private ones.
"""

import hashlib
import io
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core import caching

_SEAL = hashlib.sha256().digest_size


def _is_whole(path: str) -> bool:
    try:
        content = Path(path).read_bytes()
    except OSError:
        return False
    return hashlib.sha256(content[:-_SEAL]).digest() == content[-_SEAL:]


@cache
def _say_not_kept() -> None:
    logging.getLogger("fragilis").warning(
        "The compiled engine cannot be saved, so every run compiles it again. Make room on the disk, or set "
        "NUMBA_CACHE_DIR to a folder that can be written."
    )


class _SealedFiles(caching.IndexDataCacheFile):  # type: ignore[misc]
    """Each file ends with its own hash. Garbled machine code would load, and then crash or give wrong numbers."""

    @contextmanager
    def _open_for_write(self, filepath: str) -> Iterator[io.BytesIO]:
        content = io.BytesIO()
        yield content
        with super()._open_for_write(filepath) as file:
            file.write(content.getvalue() + hashlib.sha256(content.getvalue()).digest())

    def _load_index(self) -> Any:
        return super()._load_index() if _is_whole(self._index_path) else {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if _is_whole(self._data_path(name)) else None

    def save(self, key: Any, data: Any) -> None:
        # The index is written first. If the disk then fills, it points to whatever code had that name before.
        super().save(key, (key, data))

    def load(self, key: Any) -> Any:
        saved_for, data = super().load(key) or (None, None)
        return data if saved_for == key else None


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _SealedFiles(
            self.cache_path, self._impl.filename_base, self._impl.locator.get_source_stamp()
        )

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(Exception):  # unpickling can raise anything
            return super().load_overload(sig, target_context)
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except OSError:
            _say_not_kept()


class _NoCache(caching.NullCache):  # type: ignore[misc]
    def save_overload(self, sig: Any, data: Any) -> None:
        _say_not_kept()


def cache_for(function: Callable[..., Any]) -> Any:
    """In `NUMBA_CACHE_DIR`, beside the source or in the user's cache: the first of them that can be written."""
    try:
        return _Cache(function)
    except (RuntimeError, OSError):
        return _NoCache()
