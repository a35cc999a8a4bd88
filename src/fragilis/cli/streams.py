"""End a command plainly when its standard output is full, closed or no longer read."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO


class _OutputError(Exception):
    """No `OSError`, so that nothing on its way mistakes it for the fault of a file."""

    def __init__(self, number: int | None) -> None:
        self.number = number or errno.EIO


class _Output:
    """Stands for standard output, which is None if it was closed before the command began."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        if self._stream is None:
            raise _OutputError(errno.EBADF)
        try:
            return self._stream.write(text)
        except OSError as error:
            raise _OutputError(error.errno) from None

    def flush(self) -> None:
        try:
            if self._stream:
                self._stream.flush()
        except OSError as error:
            raise _OutputError(error.errno) from None

    def isatty(self) -> bool:
        return bool(self._stream and self._stream.isatty())

    def __getattr__(self, name: str) -> Any:
        if name == "buffer":  # the help would be written to it, unwatched
            raise AttributeError(name)
        return getattr(self._stream, name)


def _discard(stream: TextIO | None) -> None:
    """Python would try again at exit to write what is left, and print its own complaint."""
    with suppress(OSError, ValueError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        if stream:
            os.dup2(nowhere.fileno(), stream.fileno())


@contextmanager
def watched_streams() -> Iterator[None]:
    """Exits with 1 and no word if the reader has gone, as `head` does, and otherwise with 2 and a message."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a console without Greek or Turkish must not end a run
            stream.reconfigure(errors="replace")
    output: Any = _Output(sys.stdout)
    with ExitStack() as stack:
        if sys.stderr is None:  # `print` would put the warnings among the results
            stack.enter_context(redirect_stderr(io.StringIO()))
        try:
            with redirect_stdout(output):
                try:
                    yield
                finally:
                    output.flush()
        except _OutputError as error:
            _discard(sys.stdout)
            if error.number == errno.EPIPE or (error.number == errno.EINVAL and os.name == "nt"):
                sys.exit(1)
            cause = "it is closed" if error.number == errno.EBADF else os.strerror(error.number).lower()
            try:
                print(f"Error: standard output cannot be written: {cause}. Send it elsewhere.", file=sys.stderr)
            except OSError:
                _discard(sys.stderr)
            sys.exit(2)
