"""The `fragilis` command. Nothing heavy is imported until a command runs."""

import atexit
import gc
import sys
from typing import Annotated

import typer

from fragilis import __version__
from fragilis.cli import (
    buildings,
    codes,
    exchange,
    fitting,
    masonry,
    models,
    portfolios,
    records,
    risks,
    schemas,
    studies,
)
from fragilis.cli.repeats import Command
from fragilis.cli.streams import watched_streams
from fragilis.core.errors import InputError

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
_COMMANDS = {
    studies: ("demo", "example", "run"),
    buildings: ("modal", "pushover", "shake"),
    models: ("draw", "section", "export"),
    codes: ("check", "design"),
    masonry: ("masonry",),
    fitting: ("fit",),
    exchange: ("convert",),
    risks: ("risk", "vulnerability", "benefit"),
    portfolios: ("portfolio",),
    records: ("record", "spectrum", "synthesize", "match", "select"),
    schemas: ("schema",),
}
for _module, _names in _COMMANDS.items():
    for _name in _names:
        _command = getattr(_module, _name)
        # Left to itself, the list of commands cuts a long line short.
        app.command(cls=Command, short_help=_command.__doc__)(_command)


def _version(asked: bool) -> None:
    if asked:
        print(f"fragilis {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """How likely a building is to be damaged or to collapse in an earthquake. Start with: fragilis demo"""


def main() -> None:
    # numba and SciPy import so many objects that searching them for cycles, again and again and once more
    # at exit, takes a fifth of a short command.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    with watched_streams():
        try:
            app(prog_name="fragilis")
        except InputError as error:
            print(f"Error: {error}", file=sys.stderr)
            sys.exit(2)
