"""How large the joints are, and so which parts of the members are rigid and which members are too short to hinge."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from fragilis.core.errors import refusal
from fragilis.model.joints import Joint, Place, dot, left_of
from fragilis.model.members import Member

SHORTEST = 0.2
"""m. No member with less clear length has hinges."""
_STUB = 1.5  # m: a longer member that its joints swallow has a wrong size somewhere
_LONGEST_RUN = 2.0  # in depths: so much of a beam may be elastic in one piece


def _ray(origin: Place, direction: Place, corners: Sequence[Place]) -> float:
    """How far a ray goes before it leaves a polygon for the last time; zero if it never meets it."""
    across, farthest = left_of(direction), 0.0
    arms = [(x - origin[0], y - origin[1]) for x, y in corners]
    local = [(dot(arm, direction), round(dot(arm, across), 7)) for arm in arms]  # a ray may run along a face
    for (a, p), (b, q) in zip(local, [*local[1:], local[0]], strict=True):
        if p * q <= 0 and p != q:
            farthest = max(farthest, a + (b - a) * p / (p - q))
    return farthest


class JointSizes:
    def __init__(self, members: Iterable[Member]) -> None:
        self._footprints: dict[Joint, list[list[Place]]] = defaultdict(list)
        self._depths: dict[Joint, float] = defaultdict(float)
        for member in members:
            footprint = member.footprint if member.upright else []
            for joint in member.joints:
                if member.upright:
                    self._footprints[joint].append(footprint)
                else:
                    self._depths[joint] = max(self._depths[joint], member.sections[0].depth or 0.0)

    def has_upright(self, joint: Joint) -> bool:
        return joint in self._footprints

    def half_depth(self, joint: Joint) -> float:
        """Of the deepest beam that meets it."""
        return self._depths.get(joint, 0.0) / 2

    def reach(self, joint: Joint, direction: Place) -> float:
        """From its centre to the farthest face of its columns and walls."""
        return max((_ray(joint.place, direction, corners) for corners in self._footprints.get(joint, ())), default=0.0)

    def of_ends(self, member: Member) -> tuple[float, float]:
        start, end = member.starts[0], member.ends[0]
        if member.upright:
            return (0.0, 0.0) if member.kind == "wall" else (self.half_depth(start), self.half_depth(end))
        x, y = member.directions[0]
        return self.reach(start, (x, y)), self.reach(end, (-x, -y))


def _least_length(member: Member, sizes: JointSizes) -> float:
    """A concrete beam shorter than its depth is part of a joint, unless it couples two columns or walls.

    Such a coupling beam, like a short column, takes a shear that nothing else limits, and must be able to fail.
    """
    section = member.sections[0]
    if member.upright or not hasattr(section, "stirrups") or all(map(sizes.has_upright, member.joints)):
        return SHORTEST
    return max(section.depth or 0.0, SHORTEST)


def _stubs(members: Sequence[Member], sizes: JointSizes) -> set[Member]:
    """The shortest first, and only while those that touch stay short together: a beam in many pieces still hinges."""
    stubs: set[Member] = set()
    runs: dict[Joint, list[Member]] = {}
    for member in sorted(members, key=lambda member: round(member.length, 6)):
        least = _least_length(member, sizes)
        if member.length >= least - 1e-9:
            continue
        run = list(dict.fromkeys([member, *(other for joint in member.joints for other in runs.get(joint, ()))]))
        if member.length < SHORTEST / 2 or math.fsum(other.length for other in run) <= _LONGEST_RUN * least + 1e-9:
            stubs.add(member)
            runs |= {joint: run for other in run for joint in other.joints}
    return stubs


def with_joint_sizes(members: Sequence[Member], rigid_ends: bool) -> list[Member]:
    """The members with their rigid ends, if those are wanted, and with the very short ones marked."""
    sizes, sized = JointSizes(members), []
    for member in members:
        ends = sizes.of_ends(member) if rigid_ends else (0.0, 0.0)
        if (taken := sum(ends)) > 0.9 * member.span:
            if member.span > _STUB:
                raise refusal(
                    "rigid_ends_too_long",
                    "{member} is {span:g} m long, and its rigid ends take {rigid_length:g} m. Check the sizes.",
                    member=member.name,
                    span=member.span,
                    rigid_length=taken,
                )
            share = max(member.span - SHORTEST / 4, 0.0) / taken
            ends = (ends[0] * min(share, 1.0), ends[1] * min(share, 1.0))
        sized.append(replace(member, rigid_ends=ends) if any(ends) else member)
    wholes: dict[tuple[int, str], float] = defaultdict(float)
    for piece in (member for member in sized if member.piece_of):
        wholes[piece.storey, piece.whole_mark] += piece.length
    sized = [replace(m, whole_length=wholes[m.storey, m.piece_of]) if m.piece_of else m for m in sized]
    stubs = _stubs(sized, sizes)
    return [replace(member, short=True) if member in stubs else member for member in sized]
