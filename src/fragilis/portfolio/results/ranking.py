"""Each building's results as one table, with its rank; and Ceran's table of score against storeys."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from fragilis.buildings.masonry.classes import CLASSES
from fragilis.core.arrays import Floats, Integers
from fragilis.motions.intensity.demands import unit_of
from fragilis.portfolio.damage import IN_PLANE, SCORE, chance_of
from fragilis.portfolio.runner import Findings
from fragilis.portfolio.sheets.sheet import find_columns

BANDS = 10
TALLEST = 10  # storeys with a column of their own
_STOREYS = {
    "storeys": (
        "stories",
        "number of storeys",
        "number of stories",
        "serbest kat adedi",
        "kat adedi",
        "kat sayısı",
        "kat",
    )
}
_TIE = 12  # decimals beyond which two scores differ only by rounding


def quantities(findings: Findings) -> dict[str, str]:
    """Losses and casualties, and the name that each is given out under."""
    names = dict.fromkeys(term.quantity for term in findings.costs.terms)
    return {name: f"annual_{name}" if findings.years else name for name in names}


def exposed(findings: Findings, quantity: str) -> Floats:
    """What each row has to lose, or NaN if it gives nothing of the kind."""
    parts = np.array([findings.costs.exposures[t.exposure] for t in findings.costs.terms if t.quantity == quantity])
    return np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0))


def _ranks(findings: Findings) -> pl.Series:
    """Equal scores go by the chance of the worst state, then by deaths and loss, then by the inventory's order."""
    rows, assessed = findings.rows, np.flatnonzero(findings.assessed)
    chances = [SCORE, *map(chance_of, findings.states[-1:])]
    keys = [rows[name].round(_TIE) for name in chances] + [rows[name] for name in ("deaths", "loss") if name in rows]
    columns = pl.DataFrame({str(i): key[assessed] for i, key in enumerate(keys)})
    order = assessed[columns.select(pl.arg_sort_by(columns.columns, descending=True, maintain_order=True)).to_series()]
    ranks = np.zeros(findings.inventory.table.height, dtype=np.int64)
    ranks[order] = np.arange(1, order.size + 1)
    return pl.Series(ranks).replace(0, None)


def _results(findings: Findings) -> dict[str, Floats]:
    rows, states = findings.rows, list(map(chance_of, findings.states))
    found = {name: rows[name] for name in (SCORE, IN_PLANE) if name in rows}
    if states:
        found |= {chance_of("none"): np.clip(1 - sum(rows[s] for s in states), 0, 1)} | {s: rows[s] for s in states}
    for quantity, name in quantities(findings).items():
        whole = exposed(findings, quantity)
        found[name] = np.where(np.isnan(whole), np.nan, rows[quantity])
        if quantity == "loss":
            found[f"{name}_ratio"] = found[name] / np.where(whole > 0, whole, np.nan)
    for imt, values in findings.shaking.values.items():
        found[f"{imt} ({unit_of(imt)})"] = values.mean(axis=1)[findings.siting.point]
    return found | {"distance (km)": findings.siting.distance}


def buildings_table(findings: Findings) -> pl.DataFrame:
    """A row for each of the inventory's, in its order. One that is not assessed has a `reason`, and no results."""
    inventory, assessed = findings.inventory, findings.assessed
    columns = {column.name: column for column in inventory.table.fill_nan(None)}
    columns |= {group.by: pl.Series(group.names).gather(group.group) for group in findings.groupings if group.shapes}
    columns["rank"] = _ranks(findings)
    for name, values in _results(findings).items():
        columns[name] = pl.Series(np.where(assessed, values, np.nan), nan_to_null=True)
    columns["reason"] = findings.reasons.column()
    for tag in inventory.tags:
        name = tag.name
        while name in columns:
            name += " (given)"
        columns[name] = tag
    return pl.DataFrame(columns)


def storeys(findings: Findings) -> Integers:
    """From the inventory's column, or else from a masonry class's name; 0 where unknown."""
    inventory = findings.inventory
    digits = {name: found.storeys for name, found in CLASSES.items()}
    taxonomy = inventory.table["taxonomy"]
    known = {name: digits[name.upper()] for name in taxonomy.drop_nulls().unique() if name.upper() in digits}
    counts = taxonomy.replace_strict(known, default=0, return_dtype=pl.Int64)
    if columns := find_columns(inventory.tags.columns, _STOREYS).get("storeys"):
        given = inventory.tags[columns[0]].str.extract(r"^([0-9]{1,3})(?:[.,]0*)?$").cast(pl.Int64)
        counts = given.fill_null(counts)
    return counts.fill_null(0).to_numpy()


@dataclass(frozen=True)
class ScoreTable:
    storeys: list[str]
    counts: Floats  # [band, storeys], of buildings


def scores_by_storeys(findings: Findings, score: str) -> ScoreTable:
    """Counts of buildings in ten bands of score (Ceran, 2010, Tables 5.1 and 5.3)."""
    assessed = findings.assessed
    heights, column = np.unique(np.minimum(storeys(findings)[assessed], TALLEST), return_inverse=True)
    band = np.minimum((findings.rows[score][assessed] * BANDS).round(_TIE).astype(int), BANDS - 1)
    number = findings.inventory.floats("number")[assessed]
    counts = np.bincount(band * heights.size + column, number, BANDS * heights.size).reshape(BANDS, -1)
    names = {0: "unknown", TALLEST: f"{TALLEST} or more"}
    return ScoreTable([names.get(height, str(height)) for height in heights.tolist()], counts.astype(float))


def is_above(findings: Findings, score: str = SCORE) -> np.ndarray:
    return findings.assessed & (findings.rows[score].round(_TIE) > findings.keys.threshold)
