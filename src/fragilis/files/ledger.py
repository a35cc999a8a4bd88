"""Which files a call of a public function reads, and which it means to replace. No file may be both.

`text.read_bytes` enters each input, and `output.check_writable` each output, so a command has nothing to remember.
Whichever comes second is refused, which is before the long work. The next call starts with an empty ledger.
"""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from fragilis.core.errors import InputError, refusal

_Identity = tuple[int, int] | str


@dataclass(frozen=True)
class _Ledger:
    inputs: dict[_Identity, Path] = field(default_factory=dict)
    outputs: dict[_Identity, Path] = field(default_factory=dict)


_CURRENT: ContextVar[_Ledger | None] = ContextVar("ledger", default=None)


@contextmanager
def _using(ledger: _Ledger | None) -> Iterator[None]:
    token = _CURRENT.set(ledger)
    try:
        yield
    finally:
        _CURRENT.reset(token)


@contextmanager
def one_call() -> Iterator[None]:
    """Keep a ledger for what is done inside."""
    with _using(_Ledger()):
        yield


@contextmanager
def browsing() -> Iterator[None]:
    """What is read inside is no input yet, such as a file in a folder that may hold no record."""
    with _using(None):
        yield


def _identity(path: Path) -> _Identity | None:
    """The same under every name of a file: its links, and other letter cases where the disk ignores case."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    # Some network drives number no files.
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.normcase(path.resolve())


def _refusal(output: Path, source: Path) -> InputError:
    if output == source:
        return refusal(
            "output_is_input",
            "{output} is the input itself, which even --force does not replace. Write elsewhere.",
            output=output,
        )
    return refusal(
        "output_is_linked_input",
        "{output} is the input itself, {source}, which even --force does not replace. Write elsewhere.",
        output=output,
        source=source,
    )


def note_input(path: Path) -> None:
    """Refuses a file that the call means to replace."""
    if (ledger := _CURRENT.get()) and (identity := _identity(path)):
        if identity in ledger.outputs:
            raise _refusal(ledger.outputs[identity], path)
        ledger.inputs.setdefault(identity, path)


def is_input(path: Path) -> bool:
    ledger = _CURRENT.get()
    return ledger is not None and _identity(path) in ledger.inputs


def note_outputs(paths: Iterable[Path]) -> None:
    """Refuses a file that the call has read."""
    for path in paths:
        if (ledger := _CURRENT.get()) and (identity := _identity(path)):
            if identity in ledger.inputs:
                raise _refusal(path, ledger.inputs[identity])
            ledger.outputs.setdefault(identity, path)
