"""Refuse a model that is not drawn as it can have been meant, or that has no way to the ground."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fragilis.core.errors import refusal
from fragilis.model.joints import Joint, projected
from fragilis.model.structure import StructuralModel

NEAR = 0.05
"""m. Joints this close to each other, or to a beam, were meant to meet it."""

Line = tuple[str, str, tuple[Joint, ...]]
"""A beam or a wall's edge: its key in the file, its name, and its joints with the two ends first."""


def _at(place: Sequence[float]) -> str:
    return f"({place[0]:.6g}, {place[1]:.6g})"


def _lines(model: StructuralModel) -> dict[float, list[Line]]:
    """By height."""
    lines: dict[float, list[Line]] = defaultdict(list)
    walls = {frozenset(edge): m for m in model.members if m.kind == "wall" for edge in (m.starts, m.ends)}
    for member in model.members:
        if not member.upright:
            lines[member.ends[0].z].append(("beams", member.name, member.joints))
    for edge in model.wall_edges:
        name = walls[frozenset((edge.start, edge.end))].name
        lines[edge.start.z].append(("walls", name, (edge.start, edge.end, *edge.between)))
    return lines


def _check_joints(joints: Sequence[Joint], lines: Sequence[Line]) -> None:
    spots = shapely.points([joint.place for joint in joints])
    linked = {frozenset(ends[:2]) for _, _, ends in lines}
    for i, j in shapely.STRtree(spots).query(spots, "dwithin", NEAR - 1e-9).T.tolist():
        a, b = joints[i], joints[j]
        if i < j and frozenset((a, b)) not in linked:
            raise refusal(
                "joints_nearly_coincide",
                "points: {point} at {place} and {other_point} at {other_place} nearly coincide, and no beam joins "
                "them on floor {floor}. Use one of them for both. A column can have an `offset` from it.",
                point=a.point,
                place=_at(a.place),
                other_point=b.point,
                other_place=_at(b.place),
                floor=a.level,
            )


def _check_lines(joints: Sequence[Joint], lines: Sequence[Line]) -> None:
    shapes = shapely.linestrings([[ends[0].place, ends[1].place] for _, _, ends in lines])
    tree, neighbours = shapely.STRtree(shapes), defaultdict[Joint, set[Joint]](set)
    for _, _, ends in lines:
        for joint in ends:
            neighbours[joint].update(ends)
    for i, j in tree.query(shapely.points([joint.place for joint in joints]), "dwithin", 2 * NEAR - 1e-9).T.tolist():
        joint, (key, name, ends) = joints[i], lines[j]
        reach, gap = projected(joint.place, ends[0].place, ends[1].place)
        beside = NEAR < reach < math.dist(ends[0].place, ends[1].place) - NEAR
        if beside and not neighbours[joint] & set(ends):
            raise refusal(
                "member_misses_point",
                "{key}: {member} passes {gap:.2g} cm from the point {point} at {place}, and does not meet it. Put "
                "that point in its `path`, or move the point.",
                key=key,
                member=name,
                gap=100 * gap,
                point=joint.point,
                place=_at(joint.place),
            )
    for i, j in tree.query(shapes, "intersects").T.tolist():
        (key, name, ends), (_, other, others) = lines[i], lines[j]
        if i < j and not set(ends) & set(others):
            place = shapely.intersection(shapes[i], shapes[j]).centroid.coords[0]
            raise refusal(
                "crosses_without_joint",
                "{key}: {member} crosses {other_member} at {place} without a joint. Add a point there, and put it "
                "in the `path` of one of them.",
                key=key,
                member=name,
                other_member=other,
                place=_at(place),
            )


def _check_walls(model: StructuralModel) -> None:
    edges = {frozenset((edge.start, edge.end)): {edge.start, edge.end, *edge.between} for edge in model.wall_edges}
    on: dict[Joint, list[tuple[str, set[Joint]]]] = defaultdict(list)
    for wall in (member for member in model.members if member.kind == "wall"):
        own = edges[frozenset(wall.ends)]
        for joint in own:
            if other := next((name for name, joints in on[joint] if len(joints & own) > 1), None):
                raise refusal(
                    "walls_overlap",
                    "walls: {member} lies partly inside {other_member}. End one where the other begins.",
                    member=wall.name,
                    other_member=other,
                )
            on[joint].append((wall.name, own))


def check_drawing(model: StructuralModel) -> None:
    """Points that nearly coincide, and members that cross or pass each other without a joint."""
    by_height: dict[float, list[Joint]] = defaultdict(list)
    for joint in model.joints:
        if joint.on_floor:
            by_height[joint.z].append(joint)
    lines = _lines(model)
    for height, joints in by_height.items():
        _check_joints(joints, lines[height])
        if lines[height]:
            _check_lines(joints, lines[height])
    _check_walls(model)


def check_supports(model: StructuralModel) -> None:
    """Every member must have a path of members to the ground, and every column something to carry."""
    for storey in sorted(set(range(1, model.storeys + 1)) - {m.storey for m in model.members if m.upright}):
        raise refusal(
            "storey_without_columns", "columns: storey {storey} has no column or wall left to carry it.", storey=storey
        )
    numbers = {joint: 0 if joint in model.supports else n for n, joint in enumerate(model.joints, start=1)}
    chains = [m.joints for m in model.members] + [(edge.start, *edge.between) for edge in model.wall_edges]
    links = [link for joints in chains for link in pairwise(numbers[joint] for joint in joints)]
    graph = sparse.csr_array((np.ones(len(links)), tuple(np.transpose(links))), shape=(len(numbers) + 1,) * 2)
    parts = connected_components(graph, directed=False)[1]
    for member in sorted(model.members, key=lambda member: member.upright):
        if parts[numbers[member.ends[0]]] != parts[0]:
            raise refusal(
                "member_without_support",
                "{key}: {member} has no support: no members lead from it to the ground.",
                key=member.table,
                member=member.name,
            )
    feet = {joint for member in model.members for joint in member.starts}
    for member in model.members:
        if not member.ends[0].on_floor and member.ends[0] not in feet:
            raise refusal(
                "column_leads_nowhere",
                "{key}: {member} leads nowhere: no beam, slab or column meets its top at {place}. Join it to "
                "the floor, or leave it out of that storey.",
                key=member.table,
                member=member.name,
                place=_at(member.ends[0].place),
            )
    met = {joint for joints in chains for joint in joints} | set(model.supports)
    for key, diagonals in (("braces", model.braces), ("dampers", model.dampers)):
        for diagonal in diagonals:
            if loose := [joint for joint in (diagonal.foot, diagonal.head) if joint not in met]:
                raise refusal(
                    "diagonal_leads_nowhere",
                    "{key}: {member} leads nowhere: no column, wall or beam meets it at {point} {place} on "
                    "floor {floor}. End it on a member.",
                    key=key,
                    member=diagonal.name,
                    point=loose[0].point,
                    place=_at(loose[0].place),
                    floor=loose[0].level,
                )
