"""The command `schema`."""

import sys
from typing import Annotated

import typer

import fragilis
from fragilis.cli.console import show
from fragilis.cli.options import Json
from fragilis.files.output import json_text


def schema(kind: Annotated[str, typer.Argument(help="building or study.")], json: Json = False) -> None:
    """Print a file's JSON Schema, for an editor."""

    def describe(result: dict[str, object]) -> None:
        sys.stdout.write(json_text(result["schema"]))

    show(fragilis.schema(kind), json, describe)
