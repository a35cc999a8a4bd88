"""The portfolio's report: the answer, a map, the ranking and the totals."""

from collections.abc import Iterator
from importlib.resources import files

import numpy as np
import polars as pl

from fragilis.core.words import amount, counted
from fragilis.portfolio.damage import SCORE
from fragilis.portfolio.results.ranking import quantities
from fragilis.portfolio.results.totals import Json, by_field
from fragilis.portfolio.runner import Findings
from fragilis.report.figures import plots
from fragilis.report.map import RANKED, colourings, map_data
from fragilis.report.page import render

_GROUPS = 60  # rows of a table of totals
_DOTS = 400


def _spread(findings: Findings) -> Iterator[plots.Figure]:
    if not findings.fields:
        return
    sums = by_field(findings)
    if "loss" in quantities(findings):
        values, title = sums.values["loss"][0], f"Total loss ({findings.costs.currency or 'as the costs'})"
    elif findings.states:
        values, title = sums.counts[findings.states[-1]][0], f"Buildings in the state {findings.states[-1]}"
    else:
        values, title = sums.values[SCORE][0], "Mean score"
    chosen = np.unique(np.linspace(0, values.size - 1, _DOTS).round().astype(int))
    trace = plots.line(np.sort(values)[chosen], 100 * (1 - chosen / values.size), colour=plots.RED)
    trace["line"]["shape"] = "vh"
    axes = plots.axis(title, 0, exponentformat="B"), plots.axis("Fields with at least as much (%)", 0, 102)
    yield plots.figure(f"How the total differs among the {values.size:,} fields.", [trace], *axes, height=280)


def portfolio_report(findings: Findings, table: pl.DataFrame, results: Json) -> str:
    """`table` is that of the buildings, and `results` the summary."""
    shown, data = colourings(findings), map_data(findings, table)
    groups = {
        by: sorted(rows, key=lambda row: -(row[SCORE] if row[SCORE] is not None else -1))[:_GROUPS]
        for by, rows in results["totals"].items()
    }
    return render(
        "portfolio.html",
        results=results,
        findings=findings,
        amounts=[c for c in shown if c.kind == "amount"],
        colourings=shown[:5],
        ranked=table.filter(pl.col("rank") <= RANKED).sort("rank").to_dicts(),
        groups=groups,
        map=data,
        map_script=(files("fragilis.report") / "templates" / "map.js").read_text(encoding="utf-8"),
        figures=list(_spread(findings)),
        count=counted,
        amount=amount,
    )
