"""Choose one of a file's sites: by its name, its place in the file, or its longitude and latitude."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fragilis.core.arrays import Floats
from fragilis.core.errors import refusal
from fragilis.core.messages import message
from fragilis.core.units import EARTH_RADIUS
from fragilis.files.tables import Table
from fragilis.files.tables.quantities import DEGREES
from fragilis.files.text import fold

NAME_COLUMNS = ("custom_site_id", "site", "name", "city", "site_id")
FARTHEST = 10.0  # km; a map with nodes 0.1° apart has one within 8 km of any point
_NEAR = 1.0
_POINT = re.compile(r"\s*([+-]?\d+(?:\.\d*)?)\s*[,; ]\s*([+-]?\d+(?:\.\d*)?)\s*", re.ASCII)


@dataclass(frozen=True)
class Sites:
    path: Path
    names: Sequence[str]  # empty texts where the file has none
    points: Floats | None = None  # [site, (longitude, latitude)]

    def label(self, i: int) -> str:
        point = "" if self.points is None else "{:.8g},{:.8g}".format(*self.points[i])
        return f"{self.names[i]} at {point}" if self.names[i] and point else self.names[i] or point

    def _nearest(self, points: Floats, lon: float, lat: float) -> tuple[int, list[str]]:
        (lons, lats), (x, y) = np.radians(points).T, np.radians([lon, lat])
        haversine = np.sin((lats - y) / 2) ** 2 + np.cos(lats) * np.cos(y) * np.sin((lons - x) / 2) ** 2
        distances = 2 * EARTH_RADIUS * np.arcsin(np.sqrt(haversine.clip(0, 1)))
        i = int(distances.argmin())
        words = f"nearest site to {lon:g},{lat:g} is {self.label(i)}, {distances[i]:,.1f} km away"
        if distances[i] > FARTHEST:
            raise refusal(
                "give_longitude_then",
                "{path}: the {words}. Give longitude, then latitude, within {farthest:g} km of one.",
                path=self.path,
                words=words,
                farthest=FARTHEST,
            )
        return i, [
            message("hazard_used", "In {path}, the {words}. Its hazard is used.", path=self.path.name, words=words)
        ] * bool(distances[i] > _NEAR)

    def choose(self, site: str | None) -> tuple[int, list[str]]:
        """The site's index, and what to tell the user. A name goes before a number."""
        count, text = len(self.names), (site or "").strip()
        if text and self.points is not None and (point := _POINT.fullmatch(text)):
            return self._nearest(self.points, float(point[1]), float(point[2]))
        named = [i for i, name in enumerate(self.names) if fold(text) and fold(name) == fold(text)]
        if len(named) == 1:
            return named[0], []
        numbered = not any(name.isdecimal() for name in self.names)  # names such as 0, 1, 2 would be off by one
        if re.fullmatch("[0-9]{1,9}", text):
            if numbered and 1 <= int(text) <= count:
                return int(text) - 1, []
        elif count == 1 and not (text and self.names[0]):
            return 0, []
        ways = ["its name"] * any(self.names) + ["its number"] * numbered + ["lon,lat"] * (self.points is not None)
        listed = [f"{i + 1}: {self.label(i)}" if numbered else self.label(i) for i in range(min(count, 5))]
        fault = f"{len(named) or 'no'} sites are '{text}'" if text else f"there are {count:,} sites"
        raise refusal(
            "one_meant_give",
            "{path}: {fault}. Which one is meant? Give --site, or a study's hazard.site, as {ways}. The file "
            "has {listed}{value}.",
            path=self.path,
            fault=fault,
            ways=" or ".join(ways),
            listed="; ".join(listed),
            value="; and more" * (count > 5),
        )


def sites_of(table: Table) -> Sites:
    """Of a table with a row for each site, and perhaps the columns lon and lat."""
    column = next((name for name in NAME_COLUMNS if name in table.columns), None)
    names = table.texts(column) if column else [""] * len(table.rows)
    if not {"lon", "lat"} <= set(table.columns):
        return Sites(table.path, names)
    numeric = replace(table, columns={name: i for name, i in table.columns.items() if name not in NAME_COLUMNS})
    points = np.c_[numeric.values("lon", DEGREES), numeric.values("lat", DEGREES)]
    if (outside := np.flatnonzero((np.abs(points) > [360, 90]).any(axis=1))).size:
        lon, lat = points[outside[0]]
        raise refusal(
            "lon_lat_give",
            "{place}: lon is {lon:g} and lat {lat:g}. Give degrees.",
            place=table.place(outside[0]),
            lon=lon,
            lat=lat,
        )
    return Sites(table.path, names, points)
