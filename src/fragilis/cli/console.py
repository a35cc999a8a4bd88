"""What all commands print: tables, files written, warnings and the progress bar."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from fragilis.core.words import rounded
from fragilis.files.output import json_text


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Print a table whose first column is names. Floats get three digits, and text stays text."""
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    columns = [Column(Text(title), justify="right" if i else "left", overflow="fold") for i, title in enumerate(header)]
    grid = Table(*columns, box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for row in rows:
        grid.add_row(*(Text(rounded(c) if c is None or isinstance(c, float) else str(c)) for c in row))
    Console(width=None if sys.stdout.isatty() else 160).print(grid)


def say_written(files: Iterable[object]) -> None:
    for file in filter(None, files):
        print(f"Wrote {file}")


def show(result: dict[str, Any], as_json: bool, describe: Callable[[dict[str, Any]], None]) -> None:
    if as_json:
        sys.stdout.write(json_text(result))
    else:
        describe(result)
    sys.stdout.flush()
    for warning in result["warnings"]:
        print(f"Warning: {warning}", file=sys.stderr)


def with_assumptions(describe: Callable[[dict[str, Any]], None]) -> Callable[[dict[str, Any]], None]:
    """For a command that writes no report to list them in."""

    def both(result: dict[str, Any]) -> None:
        describe(result)
        for text in result["assumptions"]:
            print(f"Assumed: {text}")

    return both


@contextmanager
def compilation_notice() -> Iterator[None]:
    """Say so, once, if a kernel has to be compiled."""
    from numba.core import event

    class Notice(event.Listener):  # type: ignore[misc]
        shown = False

        def on_start(self, _: Any) -> None:
            if not self.shown:
                self.shown = True
                print("Compiling a part of the engine. Each part is compiled once, in under a minute.", file=sys.stderr)

        def on_end(self, _: Any) -> None:
            pass

    with event.install_listener("numba:compile", Notice()):
        yield


@contextmanager
def progress_bar() -> Iterator[Callable[[float, int], None]]:
    """A bar with the time left on a terminal; elsewhere, a line at each quarter."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeRemainingColumn

    console = Console(stderr=True)
    columns = ("{task.description}", BarColumn(), TaskProgressColumn(), TimeRemainingColumn(), "left")
    bar = Progress(*columns, console=console, transient=True, redirect_stdout=False, disable=not console.is_terminal)
    with bar:
        task, quarters = bar.add_task("Preparing", total=None), 0

        def hear(share: float, count: int) -> None:
            nonlocal quarters
            bar.update(task, total=1.0, completed=share, description=f"{count:,} analyses")
            if not console.is_terminal and quarters < int(4 * share) < 4:
                quarters, left = int(4 * share), bar.tasks[0].time_remaining or 0
                print(f"{count:,} analyses, {share:.0%} done, about {left:.0f} s left", file=sys.stderr)

        yield hear
