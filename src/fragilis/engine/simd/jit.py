"""How kernels are compiled and cached."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from fragilis.engine.simd.cache import cache_for

F = TypeVar("F", bound=Callable[..., Any])

# Kernels never allocate, so they need no reference counting, which would cost an atomic
# operation for each array passed to each call.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

# numba checks only the file of a cached function, not the files of the functions that it calls.
_SOURCES = sorted(Path(__file__).parents[1].rglob("*.py"))
FINGERPRINT = hashlib.sha256("".join(path.read_text("utf-8") for path in _SOURCES).encode()).hexdigest()[:10]
"""Of the engine's source, whatever its line endings."""


def inline(function: F) -> F:
    """Compile a small function into its callers."""
    return cast(F, numba.njit(function, forceinline=True, no_cpython_wrapper=True, **_OPTIONS))


def kernel(function: F) -> F:
    """Compile a function that only other compiled functions call."""
    return cast(F, numba.njit(function, no_cpython_wrapper=True, **_OPTIONS))


def entry(function: F) -> F:
    """Compile a function that Python calls, and keep it on disk until the engine's source changes."""
    function.__qualname__ += f"_{FINGERPRINT}"
    compiled = numba.njit(function, **_OPTIONS)
    compiled._cache = cache_for(function)  # where `cache=True` would put numba's own
    return cast(F, compiled)
