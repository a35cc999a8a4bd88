"""What the portfolio's map draws, as data for `templates/map.js`. Its size is bounded whatever the inventory's."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from fragilis.core.arrays import Floats
from fragilis.core.units import EARTH_RADIUS
from fragilis.files.output import plain
from fragilis.motions.intensity.demands import unit_of
from fragilis.portfolio.damage import IN_PLANE, SCORE, chance_of
from fragilis.portfolio.results.ranking import is_above, quantities
from fragilis.portfolio.results.totals import totals_of
from fragilis.portfolio.runner import Findings
from fragilis.portfolio.sites.hazard_map import SHOWN_RETURN_PERIOD

MAX_POINTS = 50_000  # rows that are drawn one by one
MAX_BYTES = 12_000_000  # of those rows' data
MAX_DISTRICTS, MAX_VERTICES = 10_000, 200_000
RANKED = 500
_CELLS = 160  # along the longer side, for aggregated buildings
_PIXELS = 240  # the same, for the shaking
_MEASURES = 4
_UNASSESSED = 2000
_LETTERS = 60
_DEGREE = np.radians(EARTH_RADIUS)  # km

Layer = dict[str, Any]
"""Something to draw, as the script takes it."""


@dataclass(frozen=True)
class Plane:
    """Kilometres east and north of the portfolio's middle. The scale east is true at that latitude."""

    lon: float
    lat: float

    def of(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        return ((lon - self.lon + 180) % 360 - 180) * self.east, (lat - self.lat) * _DEGREE

    def back(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        return (self.lon + x / self.east + 180) % 360 - 180, self.lat + y / _DEGREE

    @property
    def east(self) -> float:
        return float(_DEGREE * max(np.cos(np.radians(self.lat)), 0.05))


@dataclass(frozen=True)
class Colouring:
    """Something to colour by. Chances and scores are averaged over buildings, and amounts summed."""

    column: str
    title: str
    kind: str  # "score", "chance" or "amount"


def colourings(findings: Findings) -> list[Colouring]:
    both = IN_PLANE in findings.rows
    found = [Colouring(SCORE, "Score, both planes" if both else "Score", "score")]
    found += [Colouring(IN_PLANE, "Score, in plane", "score")] * both
    found += [Colouring(chance_of(state), f"Chance of {state:.40}", "chance") for state in findings.states[-1:]]
    for quantity, name in quantities(findings).items():
        unit = f" ({findings.costs.currency:.20})" if quantity == "loss" and findings.costs.currency else ""
        found.append(Colouring(name, name.replace("_", " ").capitalize() + unit, "amount"))
    return found


def _numbers(values: Any, digits: int = 3) -> list[float | None]:
    return pl.Series(values, dtype=pl.Float64).fill_nan(None).round_sig_figs(digits).to_list()


def _places(plane: Plane, table: pl.DataFrame) -> Layer:
    x, y = plane.of(table["lon"].to_numpy(), table["lat"].to_numpy())
    return {"x": x.round(4).tolist(), "y": y.round(4).tolist()}


def _words(cells: pl.Series) -> list[str | None]:
    return cells.str.head(_LETTERS).to_list()


def _points(findings: Findings, table: pl.DataFrame, plane: Plane) -> Layer:
    """`table` is in the order of rank."""
    shown = [("Class", "taxonomy"), *((g.by, g.by) for g in findings.groupings[1:4] if g.by != "taxonomy")]
    notes: list[Any] = [
        {"title": f"{title:.40}", "values": _words(table[column])} for title, column in shown if column in table
    ]
    measures = [f"{imt} ({unit_of(imt)})" for imt in findings.shaking.values][:_MEASURES]
    notes += [{"title": column, "values": _numbers(table[column])} for column in measures]
    if (table["number"] != 1).any():
        notes.insert(0, {"title": "Buildings", "values": _numbers(table["number"], 6)})
    values = [_numbers(table[colouring.column]) for colouring in colourings(findings)]
    return _places(plane, table) | {"names": _words(table["id"]), "values": values, "notes": notes}


def _cells(findings: Findings, table: pl.DataFrame, plane: Plane, size: float) -> Layer:
    x, y = plane.of(table["lon"].to_numpy(), table["lat"].to_numpy())
    column, row = np.floor(x / size).astype(int), np.floor(y / size).astype(int)
    _, first, cell = np.unique((column - column.min()) * 4 * _CELLS + row, return_index=True, return_inverse=True)
    number = table["number"].to_numpy()
    buildings, values = np.bincount(cell, number), []
    for colouring in colourings(findings):
        own = table[colouring.column].fill_null(0).to_numpy()
        mean = np.bincount(cell, own * number) / np.where(buildings > 0, buildings, np.nan)
        values.append(_numbers(np.bincount(cell, own) if colouring.kind == "amount" else mean))
    above = np.bincount(cell, number * is_above(findings)[findings.assessed])
    notes = [("Buildings", buildings), (f"Score above {findings.keys.threshold:g}", above)]
    return {
        "x": ((column[first] + 0.5) * size).round(4).tolist(),
        "y": ((row[first] + 0.5) * size).round(4).tolist(),
        "size": size,
        "values": values,
        "notes": [{"title": title, "values": _numbers(counts, 7)} for title, counts in notes],
    }


def _districts(findings: Findings, index: int, plane: Plane, span: float) -> Layer | None:
    """Of the grouping at `index`."""
    import shapely

    grouping, totals = findings.groupings[index], totals_of(findings, index)
    drawn = [i for i in range(len(grouping.shapes)) if totals.assessed[i] or len(grouping.shapes) <= MAX_DISTRICTS]
    if len(drawn) > MAX_DISTRICTS:
        return None
    shapes = shapely.transform([grouping.shapes[i] for i in drawn], lambda xy: np.column_stack(plane.of(*xy.T)))
    tolerance = span / 20_000
    while shapely.get_num_coordinates(shapes).sum() > MAX_VERTICES:
        shapes, tolerance = shapely.simplify(shapes, tolerance, preserve_topology=False), 2 * tolerance
    assessed, values = np.where(totals.assessed > 0, totals.assessed, np.nan), []
    for colouring in colourings(findings):
        if colouring.kind == "chance":
            own = totals.expected.counts[findings.states[-1]] / assessed
        else:
            own = np.where(totals.assessed > 0, totals.expected.values[colouring.column], np.nan)
        values.append(_numbers(own[drawn]))
    counts = {"Buildings": totals.buildings, "Unassessed": totals.unassessed}
    counts[f"Score above {findings.keys.threshold:g}"] = totals.above_threshold
    return {
        "rings": [
            [
                shapely.get_coordinates(ring).round(4).ravel().tolist()
                for ring in shapely.get_rings(shapely.get_parts(s))
            ]
            for s in shapes
        ],
        "names": [totals.names[i][:_LETTERS] for i in drawn],
        "values": values,
        "notes": [{"title": title, "values": own[drawn].tolist()} for title, own in counts.items()],
    }


def _shaking(findings: Findings, plane: Plane, low: Floats, high: Floats) -> Layer:
    """Each pixel takes its nearest point, as a building does."""
    fields, size = findings.shaking, float((high - low).max()) / _PIXELS
    columns, rows = np.ceil((high - low) / size).astype(int).tolist()
    x, y = np.meshgrid(low[0] + size * (np.arange(columns) + 0.5), high[1] - size * (np.arange(rows) + 0.5))
    point = fields.points.nearest(*plane.back(x.ravel(), y.ravel()), findings.reach)[0]
    period = SHOWN_RETURN_PERIOD if findings.years else findings.keys.return_period
    which = f", {period:g} years" if period else ", mean" * (len(fields.events) > 1)
    layers = [
        {
            "title": f"{imt} ({unit_of(imt)}){which}",
            "values": _numbers(np.where(point < 0, np.nan, values.mean(axis=1)[point])),
        }
        for imt, values in list(fields.values.items())[:_MEASURES]
    ]
    return {"left": low[0], "top": high[1], "size": size, "columns": columns, "rows": rows, "layers": layers}


def _round_size(km: float) -> float:
    power = 10 ** np.floor(np.log10(km))
    return float(next(f"{step * power:.2g}" for step in (1, 1.5, 2, 2.5, 4, 5, 7.5, 10) if step * power >= km))


def map_data(findings: Findings, table: pl.DataFrame) -> Layer:
    """`table` is that of the buildings. `points` are all the assessed rows or, beside `cells`, the first of them."""
    assessed = table.filter(findings.assessed)
    lon, lat = assessed["lon"].to_numpy(), assessed["lat"].to_numpy()
    middle = np.degrees(
        np.angle(np.exp(1j * np.radians(lon[:: 1 + lon.size // 10_000])).sum())
    )  # across the date line too
    plane = Plane(float(middle), float(lat.min() + lat.max()) / 2)
    places = np.array(plane.of(lon, lat))
    low, high = places.min(axis=1), places.max(axis=1)
    span = max(float((high - low).max()), 0.2)
    points = _points(findings, assessed.sort("rank"), plane) if assessed.height <= MAX_POINTS else None
    cells = None
    # Escaped for a page, each of these signs takes six letters.
    if not points or len(text := json.dumps(points)) + 5 * sum(map(text.count, "<>&'")) > MAX_BYTES:
        points = _points(findings, assessed.filter(pl.col("rank") <= RANKED).sort("rank"), plane)
        cells = _cells(findings, assessed, plane, _round_size(span / _CELLS))
    missed = table.filter(pl.col("reason").is_not_null(), pl.col("lat").abs() <= 90, pl.col("lon").abs() <= 360)
    missed = missed.head(_UNASSESSED)
    polygons = next((i for i, grouping in enumerate(findings.groupings) if grouping.shapes), None)
    centre = (low + high) / 2
    return {
        "bounds": plain([*(centre - np.maximum(high - low, 0.2) / 2), *(centre + np.maximum(high - low, 0.2) / 2)]),
        "origin": [plane.lon, plane.lat, plane.east, float(_DEGREE)],
        "colourings": [{"title": c.title, "kind": c.kind} for c in colourings(findings)],
        "points": points,
        "cells": cells,
        "districts": None if polygons is None else _districts(findings, polygons, plane, span),
        "unassessed": _places(plane, missed)
        | {
            "names": _words(missed["id"]),
            "notes": [{"title": "Not assessed", "values": missed["reason"].str.head(3 * _LETTERS).to_list()}],
        },
        "shaking": _shaking(findings, plane, centre - 0.8 * span, centre + 0.8 * span),
    }
