"""Which point of the shaking each building takes, and which of its measures each class."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from fragilis.core.arrays import Floats, Integers
from fragilis.core.errors import InputError, refusal, some
from fragilis.core.messages import message
from fragilis.motions.intensity.agreement import conversion, unlike_bands
from fragilis.motions.intensity.demands import RESPONSES
from fragilis.motions.intensity.measures import Measure, named_measure, spectral_displacement
from fragilis.portfolio.classes.library import Curves, UnusableError
from fragilis.portfolio.inventories.inventory import Inventory
from fragilis.portfolio.sheets.places import Points, on_globe
from fragilis.portfolio.sites.shaking import Fields

_FAR = 1.0  # km: nearer than this, no point is remarked on


@dataclass(frozen=True)
class Siting:
    point: Integers  # [row], -1 for none
    distance: Floats  # km
    reason: pl.Series  # for a row without a point
    warnings: list[str]


def _remarks(points: Points, distance: Floats) -> Iterator[str]:
    if far := int((distance > max(points.spacing, _FAR)).sum()):
        yield (
            message(
                "rows_take_shaking",
                "{far:,} of the rows take their shaking from up to {nanmax:.3g} km away, while its points are "
                "{spacing:.2g} km apart. They may lie off its edge: a smaller distance leaves them unassessed.",
                far=far,
                nanmax=np.nanmax(distance),
                spacing=points.spacing,
            )
        )


def site(inventory: Inventory, points: Points, reach: float) -> Siting:
    lon, lat = inventory.floats("lon"), inventory.floats("lat")
    point, distance = points.nearest(lon, lat, reach)
    lost, swapped = np.flatnonzero(point < 0), np.zeros(lon.size, dtype=bool)
    swapped[lost] = points.nearest(lat[lost], lon[lost], reach)[0] >= 0
    if swapped.sum() > lon.size - lost.size:
        row = int(swapped.argmax())
        raise refusal(
            "longitude_latitude_look",
            "{path}: longitude and latitude look swapped, here or in the shaking. {swapped:,} of {size:,} rows "
            "lie within the shaking only the other way round, such as '{table:.40}' at lon {lon:g}, lat "
            "{lat:g}.",
            path=inventory.path,
            swapped=swapped.sum(),
            size=lon.size,
            table=inventory.table["id"][row],
            lon=lon[row],
            lat=lat[row],
        )
    causes = {
        "its longitude or latitude is empty, or is not in decimal degrees": np.isnan(lon + lat),
        "its longitude and latitude look swapped": swapped,
        "its coordinates are not degrees of longitude and latitude": ~on_globe(lon, lat),
        f"it lies outside the shaking: no point is within {reach:g} km": point < 0,
    }
    reason = pl.Series([*causes, None]).gather(np.select(list(causes.values()), range(len(causes)), len(causes)))
    return Siting(point, distance, reason, list(_remarks(points, distance)))


@dataclass(frozen=True)
class Match:
    """The shaking's measure that serves some curves, and the factor from it to theirs."""

    name: str
    factor: float = 1.0
    warnings: tuple[str, ...] = ()


def _from(name: str, theirs: Measure, ours: Measure, shaking: Fields) -> Match:
    to_sd = float(spectral_displacement(1.0, ours.period or 0)) if ours.kind != theirs.kind else 1.0
    try:
        found = conversion(
            theirs, ours, shaking.files[0].name if len(shaking.files) == 1 else "The shaking", shaking.modelled
        )
    except InputError as error:
        raise UnusableError(message("cannot_take_shaking", "cannot take this shaking. {error}", error=error)) from None
    return Match(name, to_sd * found.factor, found.warnings)


def match(curves: Curves, shaking: Fields) -> Match:
    """Periods within 2% are the same, SD comes from SA, and one component from another."""
    offered = {name: replace(named_measure(name), component=shaking.components.get(name)) for name in shaking.values}
    if not curves.imt and len(offered) == 1:
        [(name, only)] = offered.items()
        found = _from(name, only, replace(only, component=curves.component), shaking)
        taken = message(
            "classes_name_no",
            "Classes that name no intensity measure are taken to be in the shaking's, {name}.",
            name=name,
        )
        return replace(found, warnings=(taken, *found.warnings))
    if not (ours := None if curves.imt in RESPONSES else curves.measure):
        need = f"needs {curves.imt}" if curves.imt else "names no intensity measure"
        raise UnusableError(f"{need}, and the shaking gives {some(offered, 8)}")
    nearest = sorted(offered, key=lambda name: abs((offered[name].period or 0) - (ours.period or 0)))
    for wanted in (ours, replace(ours, kind="SA")) if ours.kind == "SD" else (ours,):
        if name := next((name for name in nearest if offered[name].same_as(wanted)), ""):
            return _from(name, offered[name], ours, shaking)
    reason = next(filter(None, (unlike_bands(offered[name], ours) for name in nearest)), "")
    raise UnusableError(
        message(
            "needs_shaking_gives",
            "needs {imt}, and the shaking gives {offered}. {reason}",
            imt=curves.imt,
            offered=some(offered, 8),
            reason=reason,
        ).removesuffix(". ")
    )
