"""The commands `check` and `design`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import fragilis
from fragilis.cli.console import compilation_notice, say_written, show, table, with_assumptions
from fragilis.cli.options import Building, Force, Json, Target
from fragilis.core.words import rounded


def _describe_check(result: dict[str, Any]) -> None:
    titles = {"drift": "Drift (ratio)", "torsion": "Torsion", "softness": "Softness", "strength": "Shear area"}
    for name, found in result["directions"].items():
        print(
            f"Along {name}: period {found['period']:.3f} s, base shear {rounded(found['base_shear'])} kN "
            f"with R = {result['behaviour']:g}, modal results scaled by {found['scale']:.2f}."
        )
        rows = [[i, *row] for i, row in enumerate(zip(*map(found.get, titles), strict=True), start=1)]
        table(["Storey", *titles.values()], [*reversed(rows), ["Limit", *map(result["limits"].get, titles)]])
    columns = result["columns"]
    worst = [
        [
            storey,
            *(
                max((c[key] for c in columns if c["storey"] == storey and c[key]), default=None)
                for key in ("bending", "shear")
            ),
        ]
        for storey in range(columns[-1]["storey"], 0, -1)
    ]
    print("The worst column or wall, as demand over capacity:")
    table(["Storey", "Bending", "Shear"], worst)
    print(*result["findings"] or ["Every limit of this check is met."], sep="\n")


def check(
    building: Building,
    target: Target,
    behaviour: Annotated[
        float, typer.Option(metavar="R", help="The behaviour factor: 4 for ordinary frames, 8 for ductile ones.")
    ] = 4.0,
    drift_limit: Annotated[
        float | None, typer.Option(metavar="RATIO", help="On the reduced drifts; by default the code's.")
    ] = None,
    json: Json = False,
) -> None:
    """Check drifts, columns and irregularities by mode superposition."""
    with compilation_notice():
        show(
            fragilis.check(building, target, behaviour=behaviour, drift_limit=drift_limit),
            json,
            with_assumptions(_describe_check),
        )


def design(
    spec: Annotated[Path, typer.Argument(help="Storeys, grid, loads, materials, site and code.")],
    out: Annotated[Path, typer.Option("--out", metavar="BUILDING", help="The building file to write.")],
    force: Force = False,
    json: Json = False,
) -> None:
    """Simulate a frame's design to a code, for assessment."""

    def describe(result: dict[str, Any]) -> None:
        rows = []
        for name, keys in result["sections"].items():
            bars = [keys[key] for key in ("bars", "top_bars", "bottom_bars") if key in keys]
            steel = " / ".join("{count} x {diameter}".format(**layer) for layer in bars)
            rows.append(
                [
                    name,
                    "{width:.2f} x {depth:.2f}".format(**keys),
                    steel,
                    "{diameter} at {spacing:.2f}".format(**keys["stirrups"]),
                ]
            )
        table(["Section", "Size (m)", "Bars, or top / bottom (mm)", "Stirrups (mm at m)"], rows)
        shear, weight = result["base_shear"], result["weight"]
        print(f"Design base shear: {rounded(shear)} kN, or {shear / weight:.1%} of the weight.")
        print(f"T1: {result['design_periods'][0]:.3f} s in the design, {result['periods'][0]:.3f} s in the model.")
        say_written(result["files"])

    with compilation_notice():
        show(fragilis.design(spec, out, force=force), json, describe)
