"""Totals of the whole portfolio and of its groups, with their spread over the fields."""

import platform
from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any, Generic, TypeVar

import numpy as np
import polars as pl

from fragilis import __version__
from fragilis.core.arrays import Floats
from fragilis.core.messages import split
from fragilis.files.output import plain
from fragilis.portfolio.assumptions import standing
from fragilis.portfolio.damage import IN_PLANE, SCORE, chance_of
from fragilis.portfolio.results.folder import digest
from fragilis.portfolio.results.ranking import BANDS, ScoreTable, exposed, is_above, quantities, scores_by_storeys
from fragilis.portfolio.runner import Findings

FORMAT_VERSION = 1
RANKED = 20  # buildings that the summary names

Json = dict[str, Any]
"""An object of `results.json`."""
T = TypeVar("T")


@dataclass(frozen=True)
class Outcome(Generic[T]):
    counts: dict[str, T]  # of buildings in each state, from "none"; empty without a fragility
    values: dict[str, T]  # mean scores, and sums of losses and casualties, by the names that they are given out under


@dataclass(frozen=True)
class Spread:
    """Over the fields. 95% of them lie between `low` and `high`."""

    sd: Floats
    low: Floats
    median: Floats
    high: Floats


@dataclass(frozen=True)
class Totals:
    """Of one grouping. Each array is `[group]`, and a mean is NaN where no building is assessed."""

    names: list[str]
    buildings: Floats
    assessed: Floats
    unassessed: Floats
    above_threshold: Floats
    above_threshold_in_plane: Floats | None
    expected: Outcome[Floats]
    spread: Outcome[Spread] | None


def _divided(top: Floats, bottom: Floats) -> Floats:
    return top / np.where(bottom > 0, bottom, np.nan)


def _outcome(findings: Findings, sums: dict[str, Floats], assessed: Floats) -> Outcome[Floats]:
    """From sums over buildings."""
    counts = {state: sums[chance_of(state)] for state in findings.states}
    if counts:
        counts = {"none": np.maximum(assessed - sum(counts.values()), 0)} | counts
    scores = {name: _divided(sums[name], assessed) for name in (SCORE, IN_PLANE) if name in sums}
    return Outcome(counts, scores | {name: sums[quantity] for quantity, name in quantities(findings).items()})


def by_field(findings: Findings, index: int = 0) -> Outcome[Floats]:
    """`[group, field]` of the grouping at `index`."""
    assessed = findings.groupings[index].total(findings.inventory.floats("number") * findings.assessed)
    return _outcome(findings, findings.fields[index], assessed[:, None])


def _spread(outcome: Outcome[Floats]) -> Outcome[Spread]:
    def of(values: Floats) -> Spread:
        return Spread(values.std(axis=1, ddof=1), *np.percentile(values, [2.5, 50, 97.5], axis=1))

    return Outcome({s: of(v) for s, v in outcome.counts.items()}, {n: of(v) for n, v in outcome.values.items()})


def totals_of(findings: Findings, index: int) -> Totals:
    grouping, number, assessed = findings.groupings[index], findings.inventory.floats("number"), findings.assessed
    total, amounts = grouping.total, quantities(findings)
    sums = {name: total(values if name in amounts else values * number) for name, values in findings.rows.items()}
    expected = _outcome(findings, sums, counted := total(number * assessed))
    if "loss" in amounts:
        ratio = _divided(sums["loss"], total(exposed(findings, "loss") * assessed))
        expected = Outcome(expected.counts, expected.values | {f"{amounts['loss']}_ratio": ratio})
    return Totals(
        names=grouping.names,
        buildings=total(number),
        assessed=counted,
        unassessed=total(number * ~assessed),
        above_threshold=total(number * is_above(findings)),
        above_threshold_in_plane=total(number * is_above(findings, IN_PLANE)) if IN_PLANE in sums else None,
        expected=expected,
        spread=_spread(by_field(findings, index)) if index in findings.fields else None,
    )


def _count(value: float) -> float:
    return int(value) if value.is_integer() else value


def _rows(columns: dict[str, list[Any]]) -> list[Json]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _keyed(outcome: Outcome[T], listed: Callable[[T], list[Any]]) -> dict[str, list[Any]]:
    counts = _rows({state: listed(own) for state, own in outcome.counts.items()})
    return ({"expected_counts": counts} if counts else {}) | {name: listed(own) for name, own in outcome.values.items()}


def as_rows(totals: Totals) -> list[Json]:
    """Each group's totals, under the keys of `results.json`."""
    columns: dict[str, list[Any]] = {"name": totals.names}
    for key in ("buildings", "assessed", "unassessed", "above_threshold", "above_threshold_in_plane"):
        if (counts := getattr(totals, key)) is not None:
            columns[key] = [*map(_count, counts.tolist())]
    columns |= _keyed(totals.expected, plain)
    if totals.spread:
        columns["spread"] = _rows(_keyed(totals.spread, lambda own: _rows(plain(vars(own)))))
    return _rows(columns)


def _bands(table: ScoreTable) -> Json:
    bands = [{"from": i / BANDS, "to": (i + 1) / BANDS, "counts": row} for i, row in enumerate(table.counts.tolist())]
    return {"storeys": table.storeys, "bands": bands}


def summary(findings: Findings, table: pl.DataFrame) -> Json:
    """What `results.json` holds. `table` is that of the buildings."""
    inventory, keys = findings.inventory, findings.keys
    whole, *others = (as_rows(totals_of(findings, i)) for i in range(len(findings.groupings)))
    first = table.filter(pl.col("rank") <= RANKED).sort("rank").select("rank", "id", "taxonomy", "lon", "lat", SCORE)
    missed = findings.reasons.tally(inventory.floats("number"))
    warnings, assumptions = split(findings.warnings)
    return (
        {"format_version": FORMAT_VERSION, "expected_counts": {}, "spread": None}
        | whole[0]
        | {
            "name": keys.name or inventory.path.stem,
            "rows": table.height,
            "reasons": [{"reason": reason, "buildings": _count(count)} for reason, count in missed],
            "threshold": keys.threshold,
            "currency": findings.costs.currency,
            "measures": list(findings.shaking.values),
            "fields": len(findings.shaking.events),
            "years": findings.years,
            "return_period": keys.return_period,
            "distance": findings.reach,
            "ranking": first.to_dicts(),
            "scores_by_storeys": {
                s: _bands(scores_by_storeys(findings, s)) for s in (SCORE, IN_PLANE) if s in findings.rows
            },
            "totals": {grouping.by: rows for grouping, rows in zip(findings.groupings[1:], others, strict=True)},
            "warnings": warnings,
            "assumptions": [*standing(findings), *assumptions],
            "provenance": {
                "versions": {"fragilis": __version__, "python": platform.python_version()}
                | {package: version(package) for package in ("numpy", "scipy", "polars")},
                "seeds": {},
                "columns": inventory.columns,
                "inputs": {path.as_posix(): digest(path) for path in findings.files if path.is_file()},
            },
        }
    )
