"""Choose one of a file's sites: by its name, its place in the file, or its longitude and latitude."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fragilis.core.arrays import Floats
from fragilis.core.errors import InputError, at, refusal
from fragilis.core.messages import caution, joined, message
from fragilis.core.units import EARTH_RADIUS
from fragilis.files.tables import Table
from fragilis.files.tables.quantities import DEGREES
from fragilis.files.text import fold

NAME_COLUMNS = ("custom_site_id", "site", "name", "city", "site_id")
FARTHEST = 10.0  # km; a map with nodes 0.1° apart has one within 8 km of any point
_NEAR = 1.0
_LISTED = 5  # sites in a message
_POINT = re.compile(r"\s*([+-]?\d+(?:\.\d*)?)\s*[,; ]\s*([+-]?\d+(?:\.\d*)?)\s*", re.ASCII)


@dataclass(frozen=True)
class Sites:
    path: Path
    names: Sequence[str]  # empty texts where the file has none
    points: Floats | None = None  # [site, (longitude, latitude)]

    def label(self, i: int) -> str:
        point = "" if self.points is None else "{:.8g},{:.8g}".format(*self.points[i])
        if self.names[i] and point:
            return message("site_at_point", "{name} at {point}", name=self.names[i], point=point)
        return self.names[i] or point

    def _nearest(self, points: Floats, lon: float, lat: float) -> tuple[int, list[str]]:
        (lons, lats), (x, y) = np.radians(points).T, np.radians([lon, lat])
        haversine = np.sin((lats - y) / 2) ** 2 + np.cos(lats) * np.cos(y) * np.sin((lons - x) / 2) ** 2
        distances = 2 * EARTH_RADIUS * np.arcsin(np.sqrt(haversine.clip(0, 1)))
        i = int(distances.argmin())
        site, distance = self.label(i), distances[i]
        if distance > FARTHEST:
            raise refusal(
                "hazard_site_too_far",
                "{path}: the nearest site to {lon:g},{lat:g} is {site}, {distance:,.1f} km away. Give longitude, "
                "then latitude, within {farthest:g} km of one.",
                path=self.path,
                lon=lon,
                lat=lat,
                site=site,
                distance=distance,
                farthest=FARTHEST,
            )
        warning = caution(
            "nearest_hazard_used",
            "In {file}, the nearest site to {lon:g},{lat:g} is {site}, {distance:,.1f} km away. Its hazard is used.",
            file=self.path.name,
            lon=lon,
            lat=lat,
            site=site,
            distance=distance,
        )
        return i, [warning] if distance > _NEAR else []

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
        if not text:
            fault = message("several_hazard_sites", "there are {count:,} sites.", count=count)
        elif named:
            fault = message("site_name_shared", "{count} sites are '{name}'.", count=len(named), name=text)
        else:
            fault = message("site_name_unknown", "no sites are '{name}'.", name=text)
        raise InputError(at(self.path, joined([fault, self._how_to_choose(numbered), self._listing(numbered)])))

    def _how_to_choose(self, numbered: bool) -> str:
        placed = self.points is not None
        if not any(self.names):
            return (
                message(
                    "choose_unnamed_site",
                    "Which one is meant? Give --site, or a study's hazard.site, as its number or lon,lat.",
                )
                if placed
                else message(
                    "choose_site_number", "Which one is meant? Give --site, or a study's hazard.site, as its number."
                )
            )
        if numbered:
            return (
                message(
                    "choose_site_any_way",
                    "Which one is meant? Give --site, or a study's hazard.site, as its name or its number or lon,lat.",
                )
                if placed
                else message(
                    "choose_unplaced_site",
                    "Which one is meant? Give --site, or a study's hazard.site, as its name or its number.",
                )
            )
        return (
            message(
                "choose_unnumbered_site",
                "Which one is meant? Give --site, or a study's hazard.site, as its name or lon,lat.",
            )
            if placed
            else message("choose_site_name", "Which one is meant? Give --site, or a study's hazard.site, as its name.")
        )

    def _listing(self, numbered: bool) -> str:
        shown = range(min(len(self.names), _LISTED))
        sites = joined(
            (
                message("numbered_site", "{number}: {site}", number=i + 1, site=self.label(i))
                if numbered
                else self.label(i)
                for i in shown
            ),
            "; ",
        )
        if len(self.names) > _LISTED:
            return message("first_sites_listed", "The file has {sites}; and more.", sites=sites)
        return message("all_sites_listed", "The file has {sites}.", sites=sites)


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
            "site_not_in_degrees",
            "{place}: lon is {lon:g} and lat {lat:g}. Give degrees.",
            place=table.place(outside[0]),
            lon=lon,
            lat=lat,
        )
    return Sites(table.path, names, points)
