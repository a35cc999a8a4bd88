"""Which point of the shaking each building takes, and which of its measures each class."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fragilis.core.arrays import Floats, Integers
from fragilis.core.errors import InputError, refusal, some
from fragilis.core.messages import caution, joined, message
from fragilis.motions.intensity.agreement import conversion, unlike_bands
from fragilis.motions.intensity.demands import RESPONSES
from fragilis.motions.intensity.measures import Measure, named_measure, spectral_displacement
from fragilis.portfolio.classes.library import UnusableError
from fragilis.portfolio.inventories.inventory import Inventory
from fragilis.portfolio.reasons import Reasons
from fragilis.portfolio.sheets.places import Points, on_globe
from fragilis.portfolio.sites.shaking import Fields
from fragilis.risk.methods import Curves

_FAR = 1.0  # km: nearer than this, no point is remarked on


@dataclass(frozen=True)
class Siting:
    point: Integers  # [row], -1 for none
    distance: Floats  # km
    reasons: Reasons  # for the rows without a point
    warnings: list[str]


def _remarks(points: Points, distance: Floats) -> Iterator[str]:
    if far := int((distance > max(points.spacing, _FAR)).sum()):
        yield caution(
            "shaking_from_afar",
            "{count:,} of the rows take their shaking from up to {distance:.3g} km away, while its points are "
            "{spacing:.2g} km apart. They may lie off its edge: a smaller distance leaves them unassessed.",
            count=far,
            distance=np.nanmax(distance),
            spacing=points.spacing,
        )


def site(inventory: Inventory, points: Points, reach: float) -> Siting:
    lon, lat = inventory.floats("lon"), inventory.floats("lat")
    point, distance = points.nearest(lon, lat, reach)
    lost, swapped = np.flatnonzero(point < 0), np.zeros(lon.size, dtype=bool)
    swapped[lost] = points.nearest(lat[lost], lon[lost], reach)[0] >= 0
    if swapped.sum() > lon.size - lost.size:
        row = int(swapped.argmax())
        raise refusal(
            "coordinates_swapped",
            "{path}: longitude and latitude look swapped, here or in the shaking. {count:,} of {total:,} rows lie "
            "within the shaking only the other way round, such as '{building:.40}' at lon {lon:g}, lat {lat:g}.",
            path=inventory.path,
            count=swapped.sum(),
            total=lon.size,
            building=inventory.table["id"][row],
            lon=lon[row],
            lat=lat[row],
        )
    causes = {
        message("place_unreadable", "its longitude or latitude is empty, or is not in decimal degrees"): np.isnan(
            lon + lat
        ),
        message("place_swapped", "its longitude and latitude look swapped"): swapped,
        message("place_off_globe", "its coordinates are not degrees of longitude and latitude"): ~on_globe(lon, lat),
        message(
            "place_outside_shaking", "it lies outside the shaking: no point is within {reach:g} km", reach=reach
        ): point < 0,
    }
    reasons = Reasons(list(causes), np.select(list(causes.values()), range(len(causes)), -1))
    return Siting(point, distance, reasons, list(_remarks(points, distance)))


@dataclass(frozen=True)
class Match:
    """The shaking's measure that serves some curves, and the factor from it to theirs."""

    name: str
    factor: float = 1.0
    warnings: tuple[str, ...] = ()


def _from(name: str, theirs: Measure, ours: Measure, shaking: Fields, class_name: str) -> Match:
    to_sd = float(spectral_displacement(1.0, ours.period or 0)) if ours.kind != theirs.kind else 1.0
    try:
        found = conversion(
            theirs,
            ours,
            shaking.files[0].name if len(shaking.files) == 1 else message("the_shaking", "The shaking"),
            shaking.modelled,
        )
    except InputError as error:
        raise UnusableError(
            message(
                "shaking_unsuited",
                "the class '{name}' cannot take this shaking. {reason}",
                name=class_name,
                reason=error.message,
            )
        ) from None
    return Match(name, to_sd * found.factor, found.warnings)


def _lacking(name: str, measure: str, offered: str) -> str:
    if not measure:
        return message(
            "class_names_no_measure",
            "the class '{name}' names no intensity measure, and the shaking gives {offered}",
            name=name,
            offered=offered,
        )
    return message(
        "shaking_lacks_measure",
        "the class '{name}' needs {measure}, and the shaking gives {offered}",
        name=name,
        measure=measure,
        offered=offered,
    )


def match(curves: Curves, shaking: Fields, class_name: str) -> Match:
    """Periods within 2% are the same, SD comes from SA, and one component from another."""
    offered = {name: replace(named_measure(name), component=shaking.components.get(name)) for name in shaking.values}
    if not curves.imt and len(offered) == 1:
        [(name, only)] = offered.items()
        found = _from(name, only, replace(only, component=curves.component), shaking, class_name)
        taken = caution(
            "classes_lack_measure",
            "Classes that name no intensity measure are taken to be in the shaking's, {measure}.",
            measure=name,
        )
        return replace(found, warnings=(taken, *found.warnings))
    if not (ours := None if curves.imt in RESPONSES else curves.measure):
        raise UnusableError(_lacking(class_name, curves.imt, some(offered, 8)))
    nearest = sorted(offered, key=lambda name: abs((offered[name].period or 0) - (ours.period or 0)))
    for wanted in (ours, replace(ours, kind="SA")) if ours.kind == "SD" else (ours,):
        if name := next((name for name in nearest if offered[name].same_as(wanted)), ""):
            return _from(name, offered[name], ours, shaking, class_name)
    reason = next(filter(None, (unlike_bands(offered[name], ours) for name in nearest)), "")
    raise UnusableError(joined([_lacking(class_name, curves.imt, some(offered, 8)), reason], ". "))
