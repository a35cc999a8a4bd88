"""A storey's straight runs of wall as a surveyor sees them, however the file cuts them up."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from fragilis.buildings.masonry.plan import PARALLEL, Panel, cross
from fragilis.core.arrays import Floats

_TOUCHING = 0.049  # m
_WIDEST_GAP = 4.0  # m: between walls in line, a wider gap is no opening


@dataclass(frozen=True)
class Run:
    """Positions are in m along it."""

    name: str
    storey: int
    ends: tuple[float, float]
    openings: Floats  # [opening, (from, to)], in order
    supports: Floats  # where other walls meet it
    corners: Floats  # where the floor's outline turns


def _supports(base: Panel, panels: list[Panel]) -> Floats:
    found = []
    for other in panels:
        if abs(sine := cross(base.direction, other.direction)) > 0.5:
            offset, reach = other.ends[0] - base.ends[0], max(base.wall.thickness, other.wall.thickness)
            if -reach <= cross(offset, base.direction) / sine <= other.wall.length + reach:
                found.append(cross(offset, other.direction) / sine)
    return np.unique(np.round(found, 6))


def _openings(edges: Floats) -> Floats:
    """From the piers' edges. Piers that touch are one pier, and openings that touch are one opening."""
    gaps = edges[1:-1].reshape(-1, 2)
    inner = gaps[np.diff(gaps)[:, 0] > _TOUCHING].ravel()
    piers = inner[1:-1].reshape(-1, 2)
    return np.r_[inner[:1], piers[np.diff(piers)[:, 0] > _TOUCHING].ravel(), inner[-1:]].reshape(-1, 2)


def runs(panels: list[Panel], outline: shapely.Geometry) -> Iterator[Run]:
    """Walls in line are one run, and a gap between them is an opening, unless it lies between two crossing walls."""
    left, turns = list(panels), shapely.get_coordinates(outline.simplify(0.2))
    while left:
        base = left[0]
        origin, direction, reach = base.ends[0], base.direction, base.wall.thickness
        in_line = [
            panel
            for panel in left
            if abs(cross(direction, panel.direction)) < PARALLEL
            and np.abs(cross(direction, panel.ends - origin)).max() < reach
        ]
        left = [panel for panel in left if panel not in in_line]
        supports = _supports(base, panels)
        corners = (turns[np.abs(cross(direction, turns - origin)) <= 1.5 * reach] - origin) @ direction
        piers = {p: np.sort(((p.points(p.piers) - origin) @ direction).ravel()) for p in in_line}
        groups: list[list[Panel]] = []
        for panel in sorted(in_line, key=lambda p: piers[p][0]):
            gap = np.array([piers[groups[-1][-1]][-1] if groups else -np.inf, piers[panel][0]])
            a_room = np.ptp(gap) > reach and all((np.abs(supports - end) <= reach).any() for end in gap)
            if np.ptp(gap) > _WIDEST_GAP or a_room:
                groups.append([])
            groups[-1].append(panel)
        for group in groups:
            edges = np.concatenate([piers[panel] for panel in group])
            on = (v[(v >= edges[0] - 1.5 * reach) & (v <= edges[-1] + 1.5 * reach)] for v in (supports, corners))
            name = " + ".join(panel.name for panel in group)
            yield Run(name, base.storey, (edges[0], edges[-1]), _openings(edges), *on)
