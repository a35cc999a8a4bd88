"""The command `fit`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import fragilis
from fragilis.cli.console import say_written, show, table
from fragilis.cli.options import Force, Json, Plot
from fragilis.core.errors import refusal
from fragilis.core.words import rounded


def _headings(text: str) -> dict[str, str]:
    pairs = [word.partition("=") for word in text.split(",")]
    if not all(name.strip() and heading.strip() for name, _, heading in pairs):
        raise refusal(
            "columns_not_pairs",
            "--columns: '{text}' is not a list of name=heading. Write it as im=sa_avg,edp=roof_drift",
            text=text,
        )
    return {name.strip().lower(): heading.strip() for name, _, heading in pairs}


def _span(ends: list[float] | None) -> str:
    return "-".join(map(rounded, ends or ()))


def _p_value(goodness: dict[str, Any] | None) -> str:
    return "—" if not goodness else "<0.001" if goodness["p_value"] < 0.001 else rounded(goodness["p_value"], 2)


def _describe(result: dict[str, Any]) -> None:
    states, added = result["states"], result["added_beta"]
    widened, several = any(added.values()), len({state["class"] for state in states}) > 1
    print(f"{result['imt'] or 'Intensity'} in {result['unit'] or 'the unit of the table'}; method: {result['method']}")
    header = ["State", "Median", "95% interval", *(["Fitted beta", "Total beta"] if widened else ["Beta"])]
    rows = [
        [
            f"{s['class']} {s['name']}" if several else s["name"],
            s["median"],
            _span(s["median_interval"]),
            *([rounded(s["fitted_beta"])] if widened else []),
            rounded(s["beta"]),
            _span(s["beta_interval"]),
            _p_value(s["goodness"]),
        ]
        for s in states
    ]
    table([*header, "95% interval", "Fit (p)"], rows)
    if widened:
        print(f"The total adds {added['modelling']:g} for modelling and {added['capacity']:g} for capacity.")
    for line in result["regressions"]:
        terms = ", ".join(f"{key} = {rounded(line[key])}" for key in ("a", "b", "sigma"))
        print(f"{line['class'] + ': ' if several else ''}ln edp = a + b ln im, with {terms}")
    for text in result["assumptions"]:
        print(text)
    say_written(result["files"])


def fit(
    results: Annotated[
        Path,
        typer.Argument(
            metavar="TABLE",
            help="CSV or Excel: im,analyses,exceedances; or capacity; or [record,]im,edp; or im,damage_state.",
        ),
    ],
    limits: Annotated[str | None, typer.Option(metavar="0.01,0.02", help="On edp; or slight=0.01,heavy=2%.")] = None,
    imt: Annotated[str | None, typer.Option(metavar="PGA", help="The intensity measure, such as SA(0.6).")] = None,
    method: Annotated[
        str | None, typer.Option(metavar="M", help="stripes, ida, cloud, observed, tuzun or guneyisi; else by columns.")
    ] = None,
    columns: Annotated[str | None, typer.Option(metavar="im=HEADING", help="Columns that have other names.")] = None,
    building_class: Annotated[
        str | None, typer.Option("--class", metavar="NAME", help="Fit one class of the table, or name its class.")
    ] = None,
    own_betas: Annotated[bool, typer.Option("--no-shared-beta", help="Give each state its own beta.")] = False,
    same_records: Annotated[
        bool, typer.Option("--same-records", help="The counts at all levels come from the same records.")
    ] = False,
    modelling_beta: Annotated[float, typer.Option(metavar="B", help="Add this dispersion for the model.")] = 0.0,
    capacity_beta: Annotated[float, typer.Option(metavar="B", help="Add this dispersion for the limits.")] = 0.0,
    out: Annotated[Path | None, typer.Option(metavar="FILE.csv", help="Write the curves to this table.")] = None,
    plot: Plot = None,
    force: Force = False,
    json: Json = False,
) -> None:
    """Fit fragility curves to your own analyses, or to observed damage."""
    result = fragilis.fit(
        results,
        limits=() if limits is None else limits,
        imt=imt,
        method=method,
        columns=None if columns is None else _headings(columns),
        building_class=building_class,
        shared_beta=not own_betas,
        same_records=same_records,
        modelling_beta=modelling_beta,
        capacity_beta=capacity_beta,
        out=out,
        plot=plot,
        force=force,
    )
    show(result, json, _describe)
