"""Which records are the two horizontal components of one shaking."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fragilis.core.errors import some
from fragilis.core.messages import caution, message
from fragilis.motions.direction import azimuth
from fragilis.motions.file_names import Frame, frames, name_words
from fragilis.motions.motion import Motion
from fragilis.motions.record import Record

UNHEADED = "column"
"""Begins the orientation of a table's column whose heading names no direction."""
_SQUARE_WITHIN = 5  # degrees
_PARTNERS = (
    *("h1 h2", "hor1 hor2", "yatay1 yatay2", "hn1 hn2", "u1 u2", "x y", "fn fp", "d k", "boyuna enine"),
    *("l t", "l1 t1", "l1 t3", "ln tr", "long tran", "long trans", "longitudinal transverse"),
)
_ADVICE = message("how_to_name_pairs", "To pair files yourself, give a CSV file that names them under the columns x,y.")


@dataclass(frozen=True)
class Pairing:
    pairs: list[Motion]
    lone: list[Record]  # those without one partner
    warnings: list[str]  # why they have none, where one might be expected


def _angle(first: str, second: str) -> float | None:
    """Between two orientations, from 0 to 90 degrees."""
    one, other = azimuth(first), azimuth(second)
    return None if one is None or other is None else 90 - abs((one - other) % 180 - 90)


def _are_parallel(first: Record, second: Record) -> bool:
    angle = _angle(first.orientation, second.orientation)
    return first.orientation == second.orientation or (angle is not None and angle <= _SQUARE_WITHIN)


def _are_partners(first: str, second: str) -> bool:
    """Whether two words of names are directions at right angles. Numbers must look like azimuths."""
    if any(word.isdigit() and len(word) < 3 and int(word) % 90 for word in (first, second)):
        return False
    return " ".join(sorted((first, second))) in _PARTNERS or _angle(first, second) == 90


def _named_alike(records: Sequence[Record]) -> Iterator[tuple[Record, Record]]:
    """Each two whose files' names differ in a direction alone."""
    alike: dict[Frame, list[tuple[str, Record]]] = {}
    for record in records:
        for frame, word in frames(record):
            alike.setdefault(frame, []).append((word, record))
    for group in alike.values():
        if len(group) == 2 and _are_partners(group[0][0], group[1][0]):
            yield group[0][1], group[1][1]


def _by_station(records: Sequence[Record]) -> list[list[Record]]:
    stations: dict[tuple[str, str], list[Record]] = {}
    for record in records:
        if record.station:
            stations.setdefault((record.event.casefold(), record.station.casefold()), []).append(record)
    return list(stations.values())


def _could_be_one_shaking(first: Record, second: Record) -> bool:
    """For two files that say nothing: they are sampled alike, and their names differ in the last sign at most."""
    one, other = ("".join(name_words(record)) for record in (first, second))
    sampled_alike = (first.dt, first.acceleration.size) == (second.dt, second.acceleration.size)
    return sampled_alike and one[:-1] == other[:-1] and first.event == second.event


def pair_up(records: Sequence[Record], given_as_two: bool = False) -> Pairing:
    """Pairs by event and station or, where files name no station, by their names. The first found shakes along x.

    Two files that are `given_as_two` need less to be taken as a pair, and a warning then says so.
    """
    partners: dict[Record, Record] = {}
    warnings: list[str] = []
    for group in _by_station(records):
        names = some((record.name for record in group), 12)
        if len(group) > 2:
            warnings.append(
                caution(
                    "station_has_many_horizontals",
                    "No pair is made of {names}: one station has {count} horizontal components. Keep two.",
                    names=names,
                    count=len(group),
                )
            )
        elif len(group) == 2 and _are_parallel(*group):
            warnings.append(
                caution(
                    "components_parallel",
                    "No pair is made of {names}: their headers give both the same direction.",
                    names=names,
                )
            )
        elif len(group) == 2:
            partners |= {group[0]: group[1], group[1]: group[0]}
    crowded = {record for group in _by_station(records) if len(group) > 1 for record in group}
    for x, y in _named_alike([record for record in records if record not in crowded]):
        if x.station or y.station or x.dt != y.dt:
            crowded |= {x, y}
            warnings.append(
                caution(
                    "namesakes_not_paired",
                    "No pair is made of {first}, {second}: their events, stations or time steps differ.",
                    first=x.name,
                    second=y.name,
                )
            )
        elif x not in partners and y not in partners:
            partners |= {x: y, y: x}
    unlabelled = [r for r in records if not r.station and r not in partners and r not in crowded]
    names = some(record.name for record in unlabelled)
    if given_as_two and len(unlabelled) == len(records) == 2 and _could_be_one_shaking(*unlabelled):
        partners |= {records[0]: records[1], records[1]: records[0]}
        warnings.append(
            caution(
                "unlabelled_files_paired",
                "{names} are taken as a pair, though neither names its station. Check that they are one.",
                names=names,
            )
        )
    elif len(unlabelled) > 1:
        warnings.append(
            caution(
                "unlabelled_files_not_paired",
                "No pair is made of {names}: nothing says that they are of one earthquake. {advice}",
                names=names,
                advice=_ADVICE,
            )
        )
    place = {record: i for i, record in enumerate(records)}
    pairs = [Motion((r, partners[r])) for r in records if r in partners and place[r] < place[partners[r]]]
    return Pairing(pairs, [record for record in records if record not in partners], warnings)


def doubtful_pairs(motions: Sequence[Motion]) -> Iterator[str]:
    """Warn of pairs that are not at right angles, and of a table's columns that may be two earthquakes."""
    for motion in (motion for motion in motions if len(motion.components) == 2):
        x, y = (record.orientation for record in motion.components)
        if (angle := _angle(x, y)) is not None and angle < 90 - _SQUARE_WITHIN:
            yield caution(
                "pair_not_square",
                "{motion}: the components point to {first:g}° and {second:g}°, not at right angles.",
                motion=motion.name,
                first=azimuth(x),
                second=azimuth(y),
            )
        if re.match(UNHEADED, x) and re.match(UNHEADED, y):
            yield caution(
                "unheaded_columns_paired",
                "{motion} are taken as a pair, though no heading names a direction. Check that they are one.",
                motion=motion.name,
            )


def hidden_verticals(records: Sequence[Record]) -> Iterator[str]:
    """Warn where a station has three components, none of them known as its vertical."""
    for group in _by_station(records):
        unknown = any(azimuth(r.orientation) is None and not re.match(UNHEADED, r.orientation) for r in group)
        if len({r.orientation for r in group}) == 3 and unknown and not any(r.vertical for r in group):
            yield caution(
                "station_may_hide_vertical",
                "{records} all count as horizontal. If one is the vertical, leave it out.",
                records=some(r.name for r in group),
            )
