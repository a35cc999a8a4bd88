"""Points on the globe, and the nearest of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from fragilis.core.arrays import Floats, Integers
from fragilis.core.errors import refusal
from fragilis.core.messages import message
from fragilis.core.units import EARTH_RADIUS
from fragilis.portfolio.sheets.sheet import Sheet


def _spellings(*words: str) -> tuple[str, ...]:
    """With what programs of mapping put before or after a coordinate's name."""
    before = ("", "point", "centroid", "center", "centre", "coord", "gps", "site", "building", "bina", "merkez")
    after = ("", "dd", "deg", "degrees", "derece", "wgs84", "4326", "coord", "coordinate", "koordinat", "koordinatı")
    return tuple(
        f"{first} {word} {last}" for word in words for first in before for last in after if not (first and last)
    )


_LON, _LAT = ("longitude", "long", "lng", "boylam"), ("latitude", "enlem")
COORDINATES: dict[str, tuple[str | tuple[str, ...], ...]] = {
    "lon": (*_LON, _spellings("lon", *_LON), _spellings("x", "easting")),
    "lat": (*_LAT, _spellings("lat", *_LAT), _spellings("y", "northing")),
}


def on_globe(lon: Floats, lat: Floats) -> NDArray[np.bool_]:
    """Longitudes may run from 0 to 360, as in a ShakeMap across the date line."""
    return (np.abs(lon) <= 360) & (np.abs(lat) <= 90)


def _directions(lon: Floats, lat: Floats) -> Floats:
    east, north = np.radians(lon), np.radians(lat)
    return np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])


@dataclass(frozen=True)
class Points:
    lon: Floats
    lat: Floats

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(_directions(self.lon, self.lat), balanced_tree=False)

    def nearest(self, lon: Floats, lat: Floats, within: float) -> tuple[Integers, Floats]:
        """Each place's nearest point and the great-circle distance in km; -1 and NaN if none lies `within`."""
        index, distance, valid = np.full(lon.size, -1), np.full(lon.size, np.nan), on_globe(lon, lat)
        reach = 2 * np.sin(min(within / EARTH_RADIUS, np.pi) / 2) + 1e-12
        chord, found = self._tree.query(_directions(lon[valid], lat[valid]), distance_upper_bound=reach)
        near = np.isfinite(chord)
        index[valid] = np.where(near, found, -1)
        distance[valid] = np.where(near, 2 * EARTH_RADIUS * np.arcsin(np.minimum(chord / 2, 1)), np.nan)
        return index, distance

    @cached_property
    def spacing(self) -> float:
        """The median distance between neighbours in km, or infinity for a single point."""
        sample = self._tree.data[:: max(1, self.lon.size // 1000)]
        return float(EARTH_RADIUS * np.median(np.asarray(self._tree.query(sample, k=2)[0])[:, 1]))


def read_places(sheet: Sheet) -> tuple[Floats, Floats]:
    """Longitudes and latitudes, NaN where unreadable. Columns that mostly hold other coordinates are refused."""
    east, north = (sheet.columns(COORDINATES)[name] for name in COORDINATES)
    lon, lat = sheet.degrees(east), sheet.degrees(north)
    off = np.isfinite(lon + lat) & ~on_globe(lon, lat) & ~on_globe(lat, lon)
    if 2 * off.sum() > np.isfinite(lon + lat).sum():
        row = int(off.argmax())
        raise refusal(
            "places_not_degrees",
            "{place}: {lon_column} and {lat_column} hold {lon:.10g} and {lat:.10g}, which are not degrees. If they "
            "are metres on a grid such as UTM, export the places as longitude and latitude (EPSG:4326).",
            place=sheet.place(row),
            lon_column=east,
            lat_column=north,
            lon=lon[row],
            lat=lat[row],
        )
    return lon, lat


def read_points(sheet: Sheet) -> Points:
    """Refuses a row that lies nowhere."""
    columns, (lon, lat) = sheet.columns(COORDINATES), read_places(sheet)
    sheet.refuse(
        ~(np.abs(lon) <= 360), columns["lon"], message("give_longitude", "Give a longitude in decimal degrees.")
    )
    sheet.refuse(
        ~(np.abs(lat) <= 90),
        columns["lat"],
        message("give_latitude", "Give a latitude in decimal degrees, and check for swapped columns."),
    )
    return Points(lon, lat)
