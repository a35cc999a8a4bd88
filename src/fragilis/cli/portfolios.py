"""The command `portfolio`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

import fragilis
from fragilis.cli.console import show, table
from fragilis.cli.options import Force, Json, Results
from fragilis.core.words import amount, counted

_FIRST = 10  # buildings that are printed
_AMOUNTS = ("loss", "deaths", "injuries", "homeless", "collapsed", "non_operational")


def _file(meaning: str) -> Any:
    return typer.Option(metavar="FILE", help=meaning)


def describe(results: dict[str, Any], out: Path) -> None:
    noun = "building" if results["buildings"] == 1 else "buildings"
    print(f"{results['name']}: {results['buildings']:,.10g} {noun}, {results['unassessed']:,.10g} unassessed")
    spread = results["spread"] or {}

    def cells(key: str, means: dict[str, Any], spreads: dict[str, Any], form: Callable[[float], str]) -> list[str]:
        between = [f"{form(spreads[key]['low'])} to {form(spreads[key]['high'])}"] if spreads else []
        return [form(means[key]), *between]

    counts, within = results["expected_counts"], f", at worst in {results['years']:g} years" if results["years"] else ""
    rows = [
        [f"Buildings in the state {state}{within}", *cells(state, counts, spread.get("expected_counts", {}), counted)]
        for state in counts
    ]
    for key in (key for name in _AMOUNTS for key in (name, f"annual_{name}") if key in results):
        unit = f" ({results['currency'] or 'as the costs'})" if key.endswith("loss") else ""
        rows.append([key.replace("_", " ").capitalize() + unit, *cells(key, results, spread, amount)])
    table(["Total", "Expected", *([f"In 95% of {results['fields']:,} fields"] if spread else [])], rows)
    first = [[row["id"], row["rank"], row["taxonomy"], row["score"]] for row in results["ranking"][:_FIRST]]
    table(["Building", "Rank", "Class", "Score"], first)
    print(f"{results['above_threshold']:,.10g} score above {results['threshold']:g}: see {out / 'priority.csv'}")
    print(f"These numbers rest on {len(results['assumptions'])} assumptions, which the report lists.")
    print(f"Report: {out / 'report.html'}")


def portfolio(
    inventory: Annotated[Path, typer.Argument(help="CSV, Excel, Parquet, GeoJSON or OpenQuake's exposure model.")],
    shaking: Annotated[list[Path], _file("Points, a ShakeMap or fields; or hazard curves, repeated by measure.")],
    out: Results,
    fragility: Annotated[list[Path] | None, _file("Curves; repeat it to merge. By default, Ceran's classes.")] = None,
    basis: Annotated[str | None, typer.Option(metavar="shear|drift", help="What judges those in plane.")] = None,
    vulnerability: Annotated[list[Path] | None, _file("NRML vulnerability; repeat it to merge.")] = None,
    consequences: Annotated[Path | None, _file("What each state costs: TOML, or OpenQuake's table.")] = None,
    mapping: Annotated[Path | None, _file("A table of taxonomy,risk_id,weight.")] = None,
    rules: Annotated[Path | None, _file("Your own rules from a survey's answers to classes.")] = None,
    sites: Annotated[Path | None, _file("Where the sites of ground-motion fields lie.")] = None,
    distance: Annotated[float | None, typer.Option(metavar="KM", help="The farthest point of shaking to use.")] = None,
    time: Annotated[str | None, typer.Option(metavar="day|night|transit", help="Whose occupants count.")] = None,
    years: Annotated[float | None, typer.Option(metavar="N", help="For hazard curves; 50 by default.")] = None,
    return_period: Annotated[float | None, typer.Option(metavar="YEARS", help="Read hazard curves at this.")] = None,
    by: Annotated[list[str] | None, typer.Option(metavar="TAG", help="Total by this column; repeat it.")] = None,
    districts: Annotated[Path | None, _file("GeoJSON polygons to total by.")] = None,
    district_name: Annotated[str | None, typer.Option(metavar="KEY", help="The property that names them.")] = None,
    threshold: Annotated[
        float | None, typer.Option(metavar="S", help="List scores above this; 0.7 by default.")
    ] = None,
    formats: Annotated[str | None, typer.Option(metavar="csv,parquet,geojson", help="Write only these.")] = None,
    name: Annotated[str | None, typer.Option("--name", metavar="TITLE", help="The report's title.")] = None,
    force: Force = False,
    json: Json = False,
) -> None:
    """Rank many buildings by their expected damage, total it, and draw a map."""
    results = fragilis.portfolio(
        inventory,
        out,
        shaking=shaking,
        fragility=fragility,
        basis=basis,
        vulnerability=vulnerability or (),
        consequences=consequences,
        mapping=mapping,
        rules=rules,
        sites=sites,
        distance=distance,
        time=time,
        years=years,
        return_period=return_period,
        by=by or (),
        districts=districts,
        district_name=district_name,
        threshold=threshold,
        formats=[kind.strip().lower() for kind in formats.split(",")] if formats else (),
        name=name,
        force=force,
    )
    show(results, json, partial(describe, out=out))
