"""The command `convert`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import fragilis
from fragilis.cli.console import say_written, show, table
from fragilis.cli.options import Classes, Force, Json, Plot, parse_numbers
from fragilis.core.words import number_of, percent

_FORMATS = "table, nrml, nrml-continuous, nrml-discrete, pelicun or matrix. By default, as the file ends."
_FILES = "Our table, a study's results.json, NRML or pelicun's CSV. Several are merged."
_COMPONENTS = "State it, or convert to it: geometric_mean, RotD50, RotD100, larger or arbitrary."
_MOST_ROWS = 40  # of curves that went into a file


def measure_name(described: dict[str, Any]) -> str:
    """With its component, where that is stated. Empty if no measure is named."""
    return " ".join(filter(None, (described["imt"], described["component"])))


def _describe(result: dict[str, Any]) -> None:
    classes = result["classes"]
    if classes[0]["matrix"]:
        for found in classes:
            print(f"{found['name']}: the chance of being in each state")
            measure = f"{measure_name(found)} ({found['unit']})" if found["imt"] else "Intensity (unit unknown)"
            rows: list[list[Any]] = [
                [f"{row['im']:g}", *map(percent, row["shares"].values())] for row in found["matrix"]
            ]
            table([measure, *found["matrix"][0]["shares"]], rows)
    else:
        fitted = any((state["misfit"] or 0) > 1e-6 for found in classes for state in found["states"])
        rows = [
            [c["name"], measure_name(c) or None, s["name"], s["median"], c["unit"], s["beta"], *[s["misfit"]] * fitted]
            for c in classes
            for s in c["states"]
        ]
        if not result["format"] or (len(rows) <= _MOST_ROWS and any(row[3] for row in rows)):
            table(["Class", "Measure", "State", "Median", "Unit", "β", *["Misfit (probability)"] * fitted], rows)
    if result["format"]:
        print(f"As {result['format']}: {number_of(len(classes), 'class')}.")
    say_written(result["files"])


def convert(
    fragility: Annotated[list[Path], typer.Argument(help=_FILES)],
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="The .csv or .xml file to write.")] = None,
    to: Annotated[str | None, typer.Option(metavar="FORMAT", help=_FORMATS)] = None,
    classes: Classes = None,
    weights: Annotated[str | None, typer.Option(metavar="0.7,0.3", help="Mix the classes in these shares.")] = None,
    name: Annotated[str | None, typer.Option("--name", metavar="NAME", help="For the mixture, or one class.")] = None,
    imt: Annotated[str | None, typer.Option(metavar="SA|SD", help="Turn SA into SD, or SD into SA.")] = None,
    component: Annotated[str | None, typer.Option(metavar="C", help=_COMPONENTS)] = None,
    at: Annotated[str | None, typer.Option(metavar="0.1,0.4", help="Damage probabilities at these levels.")] = None,
    plot: Plot = None,
    force: Force = False,
    json: Json = False,
) -> None:
    """Convert, merge, mix, tabulate or draw fragility curves."""
    result = fragilis.convert(
        fragility,
        out,
        to=to,
        classes=classes or (),
        weights=None if weights is None else parse_numbers("--weights", weights),
        name=name,
        imt=imt,
        component=component,
        at=() if at is None else parse_numbers("--at", at),
        plot=plot,
        force=force,
    )
    show(result, json, _describe)
