"""Totals of the whole portfolio and of its groups, with their spread over the fields."""

import platform
from importlib.metadata import version
from typing import Any

import numpy as np
import polars as pl

from fragilis import __version__
from fragilis.core.arrays import Floats
from fragilis.core.messages import split
from fragilis.files.output import plain
from fragilis.portfolio.assumptions import standing
from fragilis.portfolio.damage import IN_PLANE, SCORE, chance_of
from fragilis.portfolio.results.folder import digest
from fragilis.portfolio.results.ranking import exposed, is_above, quantities, scores_by_storeys
from fragilis.portfolio.runner import Findings

FORMAT_VERSION = 1
RANKED = 20  # buildings that the summary names


def _count(value: float) -> float:
    return int(value) if value.is_integer() else value


def _divided(top: Floats, bottom: Floats) -> Floats:
    return top / np.where(bottom > 0, bottom, np.nan)


def _named(findings: Findings, sums: dict[str, Floats], assessed: Floats) -> dict[tuple[str, ...], Floats]:
    """From sums over buildings to what is given out, each under its path of keys."""
    found: dict[tuple[str, ...], Floats] = {}
    if states := findings.states:
        found["expected_counts", "none"] = np.maximum(assessed - sum(sums[chance_of(s)] for s in states), 0)
        found |= {("expected_counts", state): sums[chance_of(state)] for state in states}
    found |= {(name,): _divided(sums[name], assessed) for name in (SCORE, IN_PLANE) if name in sums}
    return found | {(name,): sums[quantity] for quantity, name in quantities(findings).items()}


def by_field(findings: Findings, index: int = 0) -> dict[tuple[str, ...], Floats]:
    """`[group, field]` of the grouping at `index`."""
    assessed = findings.groupings[index].total(findings.inventory.floats("number") * findings.assessed)
    return _named(findings, findings.fields[index], assessed[:, None])


def _put(row: dict[str, Any], path: tuple[str, ...], value: Any) -> None:
    for key in path[:-1]:
        row = row.setdefault(key, {})
    row[path[-1]] = value


def totals_of(findings: Findings, index: int) -> list[dict[str, Any]]:
    grouping, number, assessed = findings.groupings[index], findings.inventory.floats("number"), findings.assessed
    total, amounts = grouping.total, quantities(findings)
    sums = {name: total(values if name in amounts else values * number) for name, values in findings.rows.items()}
    counts = {"buildings": total(number), "assessed": total(number * assessed), "unassessed": total(number * ~assessed)}
    counts["above_threshold"] = total(number * is_above(findings))
    if IN_PLANE in sums:
        counts["above_threshold_in_plane"] = total(number * is_above(findings, IN_PLANE))
    means = _named(findings, sums, counts["assessed"])
    if "loss" in amounts:
        means[f"{amounts['loss']}_ratio",] = _divided(sums["loss"], total(exposed(findings, "loss") * assessed))
    columns: dict[tuple[str, ...], list[Any]] = {(name,): [*map(_count, c.tolist())] for name, c in counts.items()}
    columns |= {path: plain(values) for path, values in means.items()}
    for path, values in by_field(findings, index).items() if index in findings.fields else ():
        low, median, high = np.percentile(values, [2.5, 50, 97.5], axis=1)
        spread = {"sd": values.std(axis=1, ddof=1), "low": low, "median": median, "high": high}
        columns |= {("spread", *path, name): plain(column) for name, column in spread.items()}
    rows: list[dict[str, Any]] = [{"name": name} for name in grouping.names]
    for path, column in columns.items():
        for row, value in zip(rows, column, strict=True):
            _put(row, path, value)
    return rows


def summary(findings: Findings, table: pl.DataFrame) -> dict[str, Any]:
    """What `results.json` holds. `table` is that of the buildings."""
    inventory, keys = findings.inventory, findings.keys
    whole, *others = (totals_of(findings, i) for i in range(len(findings.groupings)))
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
            "scores_by_storeys": {s: scores_by_storeys(findings, s) for s in (SCORE, IN_PLANE) if s in findings.rows},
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
