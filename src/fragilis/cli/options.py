"""The arguments and options that several commands take, and how their texts become numbers."""

import re
from pathlib import Path
from typing import Annotated

import typer

from fragilis.core.errors import refusal

Building = Annotated[Path, typer.Argument(help="The building file.")]
Fragility = Annotated[Path, typer.Argument(help="Our table, a study's results.json, NRML or pelicun's CSV.")]
Target = Annotated[str, typer.Argument(help="A table of period,sa, or a code: tbdy2018:ss=1.2,s1=0.35,site=ZD")]

Classes = Annotated[list[str] | None, typer.Option("--class", metavar="NAME", help="Only this class; repeat it.")]
Force = Annotated[bool, typer.Option("--force", help="Overwrite files that are in the way.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object in place of the tables.")]
Plot = Annotated[Path | None, typer.Option(metavar="FILE", help="Draw the result in this .html, .svg, .pdf or .png.")]
Results = Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder for the report and the results.")]
Step = Annotated[float | None, typer.Option("--dt", metavar="S", help="The time step in s, for files that state none.")]
Unit = Annotated[str | None, typer.Option(metavar="U", help="For files that state none: g, m/s2, cm/s2 and so on.")]
Workers = Annotated[int | None, typer.Option(metavar="N", help="Cores to use; all by default.")]


def parse_numbers(option: str, text: str) -> list[float]:
    try:
        return [float(word) for word in text.split(",")]
    except ValueError:
        raise refusal(
            "not_a_list_of_numbers",
            "{option}: '{text}' is not a list of numbers. Write it as 0.2,1.0",
            option=option,
            text=text,
        ) from None


def parse_money(option: str, text: str) -> float:
    """350.000 is a thousand times as much in Turkish as in English."""
    if re.fullmatch(r"\s*[1-9]\d{0,2}\.\d{3}\s*", text):
        raise refusal(
            "ambiguous_thousands_mark",
            "{option}: in '{text}' the point could be a thousands mark. Write the sum without one.",
            option=option,
            text=text,
        )
    try:
        return float(text)
    except ValueError:
        raise refusal(
            "not_a_sum_of_money",
            "{option}: write '{text}' as a number such as 350000, without thousands marks.",
            option=option,
            text=text,
        ) from None
