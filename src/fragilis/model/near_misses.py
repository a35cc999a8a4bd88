"""Members that touch on a drawing, and that the model does not join."""

from collections import Counter
from collections.abc import Iterator, Sequence

import shapely

from fragilis.core.messages import decisive
from fragilis.model.members import Member
from fragilis.model.structure import StructuralModel

_TOUCHING = 0.1  # m
_OVERLAP = 0.1  # of the smaller column


def _on_plan(member: Member) -> shapely.Geometry:
    if member.upright:
        return shapely.Polygon(member.footprint).buffer(0)
    axis = shapely.LineString([joint.place for joint in member.joints])
    return axis.buffer((member.sections[0].width or 0.0) / 2, cap_style="flat")


def _free_ends(model: StructuralModel) -> Iterator[str]:
    meeting = Counter(joint for member in model.members for joint in member.joints)
    held = {joint for edge in model.wall_edges for joint in edge.between} | model.supports.keys()
    held |= {joint for brace in model.braces for joint in (brace.foot, brace.head)}
    beams = (member for member in model.members if not member.upright)
    tips = [(beam, joint) for beam in beams for joint in beam.joints if meeting[joint] == 1 and joint not in held]
    if not tips:
        return
    plan = shapely.STRtree([_on_plan(member) for member in model.members])
    for beam, tip in tips:
        for n in sorted(plan.query(shapely.Point(tip.place), "dwithin", _TOUCHING)):
            other = model.members[n]
            if other.ends[0].z == tip.z and beam.span > 2 * _TOUCHING and set(other.joints).isdisjoint(beam.joints):
                yield decisive(
                    "free_end_touches",
                    "beams: {member} ends freely at {point}, where it touches {other_member}, and is analysed as a "
                    "cantilever. If it rests there, move the point onto that member's axis.",
                    member=beam.name,
                    point=tip.point,
                    other_member=other.name,
                )


def _overlaps(columns: Sequence[Member]) -> Iterator[str]:
    shapes = [_on_plan(column) for column in columns]
    for i, j in shapely.STRtree(shapes).query(shapes, "intersects").T.tolist():
        if i < j and shapes[i].intersection(shapes[j]).area > _OVERLAP * min(shapes[i].area, shapes[j].area):
            yield decisive(
                "columns_overlap",
                "columns: {member} overlaps {other_member}, and both count in full. Remove one, or move it.",
                member=columns[i].name,
                other_member=columns[j].name,
            )


def near_misses(model: StructuralModel) -> Iterator[str]:
    """The first of each kind, since the storeys above repeat it."""
    columns = [member for member in model.members if member.kind == "column"]
    floors = ([column for column in columns if column.ends[0].z == height] for height in model.levels[1:])
    overlaps = (warning for own in floors if own for warning in _overlaps(own))
    for found in (_free_ends(model), overlaps):
        if warning := next(found, None):
            yield warning
