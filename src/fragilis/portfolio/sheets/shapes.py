"""GeoJSON, and the shapes in it."""

import json
import unicodedata
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
import shapely
from numpy.typing import NDArray

from fragilis.core.errors import refusal
from fragilis.files.tables import number
from fragilis.files.text import MEGABYTE, parse_json

MAX_BYTES = 500 * MEGABYTE
_DEGREES = ("CRS84", "4326", "4258", "4269", "5252")  # WGS 84, and the European, American and Turkish frames like it

Feature = dict[str, Any]


def read_features(data: bytes, path: Path) -> list[Feature]:
    """Each has `properties` and `geometry`, as dictionaries that may be empty."""
    if len(data) > MAX_BYTES:
        raise refusal(
            "geojson_too_large",
            "{path}: GeoJSON is limited to {limit} MB. Save it as CSV or Parquet.",
            path=path,
            limit=MAX_BYTES // MEGABYTE,
        )
    whole = parse_json(data, path)
    features = ([whole] if "geometry" in whole else whole.get("features")) if isinstance(whole, dict) else None
    if not isinstance(features, list) or not features:
        raise refusal("no_features", "{path}: no features were found. Give a GeoJSON FeatureCollection.", path=path)
    if (crs := whole.get("crs")) and not any(name in str(crs) for name in _DEGREES):
        raise refusal(
            "crs_not_degrees",
            "{path}: its crs is {crs!s:.100}. Export it in longitude and latitude (EPSG:4326).",
            path=path,
            crs=crs,
        )
    for count, feature in enumerate(features, start=1):
        for key in ("properties", "geometry"):
            if not isinstance(feature, dict) or not isinstance(feature.get(key) or {}, dict):
                raise refusal(
                    "feature_malformed",
                    "{path}, feature {feature}: a feature must be an object with properties and geometry.",
                    path=path,
                    feature=count,
                )
            feature[key] = feature.get(key) or {}
    return features


def shapes_of(features: Iterable[Feature]) -> NDArray[np.object_]:
    """None where a geometry is missing or broken."""
    with np.errstate(all="ignore"):  # a coordinate may overflow
        return shapely.from_geojson([json.dumps(feature["geometry"]) for feature in features], on_invalid="ignore")


def _centres(shapes: NDArray[np.object_]) -> NDArray[np.float64]:
    """`[shape, (lon, lat)]`, with NaN for none."""
    with np.errstate(all="ignore"):
        return shapely.bounds(shapely.centroid(shapes))[:, :2]


def places_of_wkb(geometries: pl.Series) -> dict[str, pl.Series]:
    lon, lat = _centres(shapely.from_wkb(geometries.to_numpy(), on_invalid="ignore")).T
    return {"lon": pl.Series(lon), "lat": pl.Series(lat)}


def places_of_wkt(geometries: pl.Series) -> dict[str, pl.Series]:
    lon, lat = _centres(shapely.from_wkt(geometries.to_numpy(), on_invalid="ignore")).T
    return {"lon": pl.Series(lon), "lat": pl.Series(lat)}


def places_of(features: list[Feature]) -> NDArray[np.float64]:
    """`[feature, (lon, lat)]`: its point, or the centroid of its footprint."""
    places, others = np.empty((len(features), 2)), []
    for i, feature in enumerate(features):
        match feature["geometry"]:
            case {"type": "Point", "coordinates": [float(lon), float(lat), *_]}:  # too common to go through GEOS
                places[i] = lon, lat
            case {"type": "Point", "coordinates": [str(east), str(north), *_]}:  # as scripts copy them from a CSV
                places[i] = np.array([number(east), number(north)], dtype=float)
            case _:
                others.append(i)
    if others:
        places[others] = _centres(shapes_of(features[i] for i in others))
    return places


def text_of(value: Any) -> str | None:
    """A property as a cell would hold it."""
    if value is None or value != value:
        return None
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False).removesuffix(".0")
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", text).encode(errors="replace").decode()  # JSON can hold half a character
