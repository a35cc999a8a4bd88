"""A wall's legs: the section that each has for its length, and the straight edges by which they work together."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fragilis.buildings.frames.layout import Item, Layout
from fragilis.buildings.keys.placement import Walls
from fragilis.core.errors import about, refusal
from fragilis.model.joints import Joint, Place, dot, heading, left_of
from fragilis.model.members import Member, WallEdge
from fragilis.model.sections.given import Section
from fragilis.model.sections.reinforced import Concrete

_SHORTER, _LONGER = 0.5, 1.5  # m: by how much a wall on a grid may differ from its bay
_IN_LINE = 0.05  # rad
_PAST_POINTS = 0.75  # m: one on a path may reach past its two points by a column's size


def leg_sections(layout: Layout) -> Callable[[Item[Walls], str], Section]:
    """Gives the section of a leg, which its name is for messages.

    A leg on a path is as long as its points are apart. Only if every leg of a section is equally long, and the
    section's `depth` is that or a little more, does the section count as given: the wall then reaches past its points.
    """
    places, spans = layout.points.places, defaultdict(set)

    def span(item: Item[Walls]) -> float:
        return round(math.dist(*(places[point] for point in item.points)), 6)

    for item in (item for storey in layout.storeys for item in storey.walls.values()):
        spans[item.entry.section].add(span(item))

    def section_of(item: Item[Walls], name: str) -> Section:
        key, length = item.entry.section, span(item)
        section = layout.frame.sections[key]
        size = section.depth if getattr(section, "has_length", True) else None
        if isinstance(section, Concrete) and (item.by_name or not size):
            equal = max(spans[key]) - min(spans[key]) < 0.02
            if size and equal and length - 1e-3 <= size <= length + _PAST_POINTS:
                return section
            with about(f"sections.{key}"), about(name):
                return section.with_length(length)
        if size and not length - _SHORTER <= size <= length + _LONGER:
            raise refusal(
                "wall_unlike_bay",
                "sections.{section}.depth: {member} is {length:g} m long, and its bay {bay_length:g} m. A wall "
                "fills its bay: add grid lines at its ends, or give a short wall as a column.",
                section=key,
                member=name,
                length=size,
                bay_length=length,
            )
        return section

    return section_of


def _warping(edges: Sequence[tuple[Joint, ...]]) -> list[bool]:
    """Which edges are parts of a core: of a group of legs that do not all lie in one line."""
    numbers = {joint: n for n, joint in enumerate({joint: None for edge in edges for joint in edge})}
    links = np.array([(numbers[a], numbers[b]) for edge in edges for a, b in pairwise(edge)], int).reshape(-1, 2).T
    graph = sparse.csr_array((np.ones(links.shape[1]), (links[0], links[1])), shape=(len(numbers),) * 2)
    groups = connected_components(graph, directed=False)[1][[numbers[edge[0]] for edge in edges]].tolist()
    first: dict[int, Place] = {}
    cores = set()
    for group, edge in zip(groups, edges, strict=True):
        along = heading(edge[0].place, edge[-1].place)
        if abs(dot(left_of(first.setdefault(group, along)), along)) > _IN_LINE:
            cores.add(group)
    return [group in cores for group in groups]


def wall_edges(members: Sequence[Member], along: Callable[[int, frozenset[str]], list[Joint]]) -> list[WallEdge]:
    """`along` gives the joints on a wall's edge at a floor, from end to end."""
    found: dict[frozenset[Joint], tuple[Joint, ...]] = {}
    for ends in (ends for member in members if member.kind == "wall" for ends in (member.starts, member.ends)):
        on_floor = all(joint.on_floor for joint in ends)
        joints = along(ends[0].level, frozenset(joint.point for joint in ends)) if on_floor else ends
        found.setdefault(frozenset(ends), tuple(joints))
    if not (edges := list(found.values())):
        return []
    return [WallEdge(edge[0], edge[-1], edge[1:-1], warps) for edge, warps in zip(edges, _warping(edges), strict=True)]
