"""A portfolio's results as CSV, Parquet and GeoJSON, made piece by piece."""

import io
import json
from collections.abc import Iterator

import polars as pl

from fragilis.files.output import FORMULA_SIGNS, Content
from fragilis.portfolio.damage import SCORE
from fragilis.portfolio.keys import Portfolio
from fragilis.portfolio.results.groups import Grouping
from fragilis.portfolio.results.ranking import is_above
from fragilis.portfolio.results.totals import Json, as_rows, by_field, totals_of
from fragilis.portfolio.runner import Findings

NAMES = (
    *(f"buildings.{suffix}" for suffix in ("csv", "parquet", "geojson")),
    *("priority.csv", "unassessed.csv", "totals.csv", "totals.geojson", "scores.csv", "fields.csv"),
)
"""All that `tables` may give."""

_ROWS = 16_000  # at a time, which keeps the text of a piece within a few MB
_ROW_GROUP = 65_536
_DIGITS = 8
_FORMULA = "^[" + "".join(f"\\{sign}" for sign in FORMULA_SIGNS) + "]"
_NUMBER = r"^-[0-9]+([.,][0-9]+)?$"


def _short(table: pl.DataFrame) -> pl.DataFrame:
    """Coordinates keep every digit."""
    return table.with_columns(pl.col(pl.Float64).exclude("lon", "lat").round_sig_figs(_DIGITS))


def _as_text(cells: pl.Expr) -> pl.Expr:
    risky = cells.str.contains(_FORMULA) & ~cells.str.contains(_NUMBER)
    return pl.when(risky).then("'" + cells).otherwise(cells).name.keep()


def _csv(table: pl.DataFrame) -> Iterator[bytes]:
    header = pl.DataFrame([table.columns], orient="row")
    for piece in (header, *table.iter_slices(_ROWS)):
        safe = _short(piece).with_columns(_as_text(pl.col(pl.String)))
        safe.write_csv(buffer := io.BytesIO(), include_header=False)
        yield buffer.getvalue()


def _parquet(table: pl.DataFrame) -> Iterator[bytes]:
    table.write_parquet(buffer := io.BytesIO(), row_group_size=_ROW_GROUP)
    yield buffer.getvalue()


def _geojson(table: pl.DataFrame) -> Iterator[bytes]:
    """A building that lies nowhere has no geometry."""
    lon, lat = pl.col("lon"), pl.col("lat")
    point = pl.struct(type=pl.lit("Point"), coordinates=pl.concat_list(lon, lat))
    geometry = pl.when((lon.abs() <= 360) & (lat.abs() <= 90)).then(point)
    feature = pl.struct(type=pl.lit("Feature"), geometry=geometry, properties=pl.struct(pl.exclude("lon", "lat")))
    yield b'{"type":"FeatureCollection","features":[\n'
    for i, piece in enumerate(table.iter_slices(_ROWS)):
        _short(piece).select(feature.struct.unnest()).write_ndjson(buffer := io.BytesIO())
        yield b",\n" * bool(i)
        yield buffer.getvalue().replace(b"\n", b",\n")[:-2]  # within a feature, JSON escapes the ends of lines
    yield b"\n]}\n"


def _column(path: tuple[str, ...]) -> str:
    """`count_none` and `loss_sd`, for what the JSON nests."""
    return "_".join(path[path[0] == "spread" :]).replace("expected_counts_", "count_", 1)


def _flat(row: Json, path: tuple[str, ...] = ()) -> Json:
    found: Json = {}
    for key, value in row.items():
        found |= _flat(value, (*path, key)) if isinstance(value, dict) else {_column((*path, key)): value}
    return found


def _totals(results: Json, whole: Json) -> pl.DataFrame:
    groups = [("all", [whole]), *results["totals"].items()]
    rows = [{"by": by} | _flat(row) for by, found in groups for row in found]
    return pl.DataFrame(rows, infer_schema_length=None)


def _districts(grouping: Grouping, rows: list[Json]) -> Iterator[bytes]:
    import shapely

    yield b'{"type":"FeatureCollection","features":[\n'
    for i, (shape, row) in enumerate(zip(grouping.shapes, rows, strict=False)):
        outline, totals = shapely.to_geojson(shapely.orient_polygons(shape)), json.dumps(_flat(row))
        yield b",\n" * bool(i) + f'{{"type":"Feature","geometry":{outline},"properties":{totals}}}'.encode()
    yield b"\n]}\n"


def _scores(results: Json) -> pl.DataFrame:
    rows = [
        {"of": score, "from": band["from"], "to": band["to"]}
        | {f"storeys {name}": count for name, count in zip(found["storeys"], band["counts"], strict=True)}
        for score, found in results["scores_by_storeys"].items()
        for band in found["bands"]
    ]
    return pl.DataFrame(rows)


def names_for(keys: Portfolio, spread: bool) -> list[str]:
    """Those that `tables` gives. `spread` says that there are several fields."""
    names = [
        *(f"buildings.{kind}" for kind in keys.formats),
        "priority.csv",
        "unassessed.csv",
        "totals.csv",
        "scores.csv",
    ]
    return names + ["totals.geojson"] * bool(keys.districts) + ["fields.csv"] * spread


def tables(findings: Findings, table: pl.DataFrame, results: Json) -> dict[str, Content]:
    """Each file by its name. `table` is that of the buildings, and `results` the summary."""
    writers = {"parquet": _parquet, "csv": _csv, "geojson": _geojson}  # the first needs the most memory
    files: dict[str, Content] = {
        f"buildings.{kind}": write(table) for kind, write in writers.items() if kind in findings.keys.formats
    }
    files["priority.csv"] = _csv(table.filter(is_above(findings)).drop("reason").sort("rank"))
    given = [*table.columns[: table.columns.index("rank")], *table.columns[table.columns.index("reason") :]]
    files["unassessed.csv"] = _csv(table.filter(pl.col(SCORE).is_null()).select(given))
    files["totals.csv"] = _csv(_totals(results, as_rows(totals_of(findings, 0))[0]))
    files["scores.csv"] = _csv(_scores(results))
    for grouping in findings.groupings:
        files |= {"totals.geojson": _districts(grouping, results["totals"][grouping.by])} if grouping.shapes else {}
    if findings.fields:
        outcome = by_field(findings)
        sums = {f"count_{state}": counts[0] for state, counts in outcome.counts.items()}
        sums |= {name: values[0] for name, values in outcome.values.items()}
        files["fields.csv"] = _csv(pl.DataFrame({"event_id": findings.shaking.events} | sums))
    return files
