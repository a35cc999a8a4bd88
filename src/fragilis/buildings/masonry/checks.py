"""The Turkish code's rules of 2007 for masonry (Ceran, 2010, 2.2 and 2.3), and the class that they give (3.3)."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from shapely import affinity

from fragilis.buildings.masonry.classes import CLASSES, MasonryClass
from fragilis.buildings.masonry.lines import Run, runs
from fragilis.buildings.masonry.materials import STRENGTHS
from fragilis.buildings.masonry.plan import Plan, cross
from fragilis.core.messages import caution

_MOST_STOREYS = {1: 2, 2: 3, 3: 3, 4: 4}  # by zone
_WALL_RATIOS = (0.30, 0.25, 0.20)  # m/m², of the three classes of walls

Value = tuple[float, int | None, str | None]
"""With its storey and its wall."""


@dataclass(frozen=True)
class Check:
    """A rule, by its worst case. There is no `value` where nothing comes under the rule."""

    name: str
    title: str
    value: float | None
    limit: float
    at_least: bool
    passed: bool
    storey: int | None
    wall: str | None
    walls_at_fault: tuple[str, ...]


def _check(name: str, title: str, values: Iterable[Value], limit: float, at_least: bool) -> Check:
    sign = 1 if at_least else -1
    found = sorted(((round(float(v), 3), storey, wall) for v, storey, wall in values), key=lambda case: sign * case[0])
    faults = [case for case in found if sign * case[0] < sign * limit]
    value, storey, wall = found[0] if found else (None, None, None)
    names = tuple(dict.fromkeys(case[2] for case in faults if case[2]))
    return Check(name, title, value, limit, at_least, not faults, storey, wall, names)


def _clear(run: Run, places: Iterable[float]) -> list[float]:
    """The length of wall from each of some places to each opening."""
    return [max(start - at, at - end, 0.0) for at in places for start, end in run.openings]


def _spans(run: Run) -> list[tuple[float, float]]:
    return [(a, b) for a, b in pairwise(np.unique([*run.ends, *run.supports])) if b - a > 0.5]


def _open_shares(run: Run) -> list[float]:
    return [np.diff(run.openings.clip(a, b)).sum() / (b - a) for a, b in _spans(run)]


def _recess(outline: shapely.Geometry) -> float:
    """Irregularity A3: the largest recess, by the lesser of its two sizes as shares of the plan's."""
    parts = shapely.get_parts(outline.envelope.difference(outline).buffer(-0.05).buffer(0.05, join_style="mitre"))
    sizes = np.ptp(shapely.bounds([outline, *parts[~shapely.is_empty(parts)]]).reshape(-1, 2, 2), axis=1)
    return float((sizes[1:] / sizes[0]).min(axis=1).max(initial=0.0))


def _of_storeys(plan: Plan) -> Iterator[dict[str, Value]]:
    """In the axes of the ground storey's longest wall."""
    main = max(plan.storeys[0], key=lambda panel: panel.wall.length).direction
    angle = (math.atan2(main[1], main[0]) + math.pi / 4) % (math.pi / 2) - math.pi / 4
    axes = np.array([[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]])
    offsets = (plan.centres_of_stiffness - plan.centres_of_mass) @ axes.T
    for storey, (panels, outline) in enumerate(zip(plan.storeys, plan.outlines, strict=True), start=1):
        turned = affinity.rotate(outline, -angle, use_radians=True)
        x, y = sum(panel.wall.net_length * (axes @ panel.direction) ** 2 for panel in panels) / np.array(outline.area)
        skews = [math.degrees(math.asin(np.abs(cross(axes, panel.direction)).min())) for panel in panels]
        shares = np.abs(offsets[storey - 1]) / np.ptp(np.reshape(turned.bounds, (2, 2)), axis=0)
        yield {
            "x": (x, storey, None),
            "y": (y, storey, None),
            "recess": (_recess(turned), storey, None),
            "skew": (max(skews), storey, panels[np.argmax(skews)].name if max(skews) > 0.01 else None),
            "eccentricity": (shares.max(), storey, None),
        }


def code_checks(plan: Plan) -> list[Check]:
    """Lengths are along centre lines. The limits on skew and on eccentricity are not the code's: they stand for its
    "non-parallel axes", and for the least eccentricity of Ceran's irregular plans."""
    keys, storeys = plan.keys, list(_of_storeys(plan))
    lines = [run for panels, edge in zip(plan.storeys, plan.outlines, strict=True) for run in runs(panels, edge)]
    strict, ratio = keys.zone <= 2, round(0.2 * keys.importance, 3)
    most = 1 if keys.masonry.unit_type == "adobe" else _MOST_STOREYS[keys.zone]

    def walls(name: str, title: str, values: Iterable[Iterable[float]], limit: float, at_least: bool) -> Check:
        cases = ((value, run.storey, run.name) for run, its in zip(lines, values, strict=True) for value in its)
        return _check(name, title, cases, limit, at_least)

    def plans(name: str, title: str, key: str, limit: float, at_least: bool) -> Check:
        return _check(name, title, (storey[key] for storey in storeys), limit, at_least)

    corners, crossings = (_clear(run, run.corners) for run in lines), (_clear(run, run.supports) for run in lines)
    piers = (run.openings[1:, 0] - run.openings[:-1, 1] for run in lines)
    widths, spans = (np.diff(run.openings).ravel() for run in lines), ([b - a for a, b in _spans(r)] for r in lines)
    return [
        _check("storeys", "Storeys", [(keys.storeys, None, None)], most, False),
        plans("wall_length_x", "Wall along x over floor area (m/m²)", "x", ratio, True),
        plans("wall_length_y", "Wall along y over floor area (m/m²)", "y", ratio, True),
        walls("corner_pier", "Corner to opening (m)", corners, 1.5 if strict else 1.0, True),
        walls("pier", "Pier between openings (m)", piers, 1.0 if strict else 0.8, True),
        walls("crossing_pier", "Crossing wall to opening (m)", crossings, 0.5, True),
        walls("opening_width", "Width of an opening (m)", widths, 3.0, False),
        walls("opening_share", "Openings over unsupported length", map(_open_shares, lines), 0.4, False),
        walls("unsupported_length", "Unsupported length (m)", spans, 5.5 if keys.zone == 1 else 7.5, False),
        plans("recess", "Recess over the plan's size", "recess", 0.2, False),
        plans("skew", "Skew of a wall (°)", "skew", 5.0, False),
        plans("eccentricity", "Eccentricity over the plan's size", "eccentricity", 0.05, False),
    ]


def classify(plan: Plan, checks: Iterable[Check]) -> tuple[MasonryClass | None, list[str]]:
    """The best class whose every condition the building meets, and where it is worse than any class."""
    keys, by_name = plan.keys, {check.name: check for check in checks}

    def passed(*names: str) -> bool:
        return all(by_name[name].passed for name in names)

    ratio = min(by_name[f"wall_length_{axis}"].value or 0.0 for axis in "xy")
    fair = ratio >= _WALL_RATIOS[1] and passed("pier", "opening_width", "opening_share")
    walls = 3 if not fair else 1 if ratio >= _WALL_RATIOS[0] and passed("corner_pier") else 2
    found = MasonryClass(keys.storeys, keys.masonry.material, 2 - passed("recess", "skew", "eccentricity"), walls)
    if found.name not in CLASSES:
        return None, [
            caution(
                "too_tall_for_classes",
                "The classes end at 5 storeys, so this building of {storeys} has none.",
                storeys=keys.storeys,
            )
        ]
    sparse, weak = ratio < _WALL_RATIOS[2], keys.masonry.strength.mean < STRENGTHS[4].mean
    return found, [_below_classes(found.name, sparse, weak)] if sparse or weak else []


def _below_classes(name: str, sparse: bool, weak: bool) -> str:
    if sparse and weak:
        return caution(
            "masonry_below_classes",
            "The building has less wall and weaker masonry than any class, so the curves of {name} flatter it.",
            name=name,
        )
    if sparse:
        return caution(
            "less_wall_than_classes",
            "The building has less wall than any class, so the curves of {name} flatter it.",
            name=name,
        )
    return caution(
        "weaker_than_classes",
        "The building has weaker masonry than any class, so the curves of {name} flatter it.",
        name=name,
    )
