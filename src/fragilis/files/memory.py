"""Inputs that a call was given as objects. Each stands under a path, so every reader takes it as it takes a file.

Nothing touches the disk: `text.read_bytes` looks here first. What is held is let go when the call ends.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

FOLDER = Path("<memory>")


@dataclass(frozen=True)
class Held:
    """What a file of this `name` would hold, and the `warnings` that writing it would give."""

    name: str = field(compare=False)
    content: bytes = field(repr=False)
    original: object = field(default=None, repr=False, compare=False)  # where no text keeps all of it
    warnings: tuple[str, ...] = field(default=(), repr=False, compare=False)


_CURRENT: ContextVar[dict[Path, Held]] = ContextVar("held")


@contextmanager
def holding() -> Iterator[dict[Path, Held]]:
    token = _CURRENT.set(store := dict[Path, Held]())
    try:
        yield store
    finally:
        _CURRENT.reset(token)


def hold(source: Held, folder: Path = FOLDER) -> Path:
    """The path that reads as `source`. Paths that it names are relative to `folder`."""
    store, first = _CURRENT.get(), folder / source.name
    others = (first.with_stem(f"{first.stem}-{number}") for number in count(len(store) + 1))
    path = next(path for path in others if path not in store) if first in store else first
    store[path] = source
    return path


def held(path: Path) -> Held | None:
    return _CURRENT.get({}).get(path)


def all_held() -> list[Held]:
    return list(_CURRENT.get({}).values())
