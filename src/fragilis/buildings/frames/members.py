"""The columns, walls and beams that a layout's entries make."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import shapely

from fragilis.buildings.frames.flat_slabs import effective_beams
from fragilis.buildings.frames.layout import Item, Storey
from fragilis.buildings.frames.site import Site
from fragilis.buildings.keys.placement import Beams, Columns, Walls
from fragilis.core.errors import refusal
from fragilis.model.joint_sizes import JointSizes
from fragilis.model.joints import Joint, Place, X, Y, at_angle, heading, left_of
from fragilis.model.members import Member
from fragilis.model.sections.given import Section


def _planes(site: Site, entry: Columns, name: str) -> tuple[tuple[Place, ...], tuple[int, ...]]:
    """The directions in which a column bends, and the side of its section that each is."""
    section = site.frame.sections[entry.section or ""]
    shaped = bool(getattr(section, "shape", None))
    if entry.rotated and not shaped:
        directions, sides = (X, Y), (1, 0)
    else:
        # Sagging stretches the face behind a plane's direction, and the fibres with positive coordinates.
        first = at_angle(entry.angle + 90 * entry.rotated + section.principal_angle + 180 * shaped)
        directions, sides = (first, left_of(first)), (0, 1)
    if not site.frame.planar:
        return directions, sides
    if entry.offset[1] or not (own := [n for n in (0, 1) if not directions[n][1]]):
        raise refusal(
            "column_out_of_plane",
            "columns: {member} is askew or offset along y, and a planar frame bends in one plane.",
            member=name,
        )
    return (directions[own[0]],), (sides[own[0]],)


def column_pieces(site: Site, item: Item[Columns], storey: int) -> Iterator[Member]:
    """In several pieces, where low infills meet it."""
    (point,), entry, section = item.points, item.entry, site.frame.sections[item.entry.section or ""]
    label = site.marks.label("column", storey, item.points)
    directions, sides = _planes(site, entry, label.name)
    foot, head = site.foot(point, storey), site.joint(point, storey)
    whole = Member(
        kind="column",
        mark=label.mark,
        name=label.name,
        storey=storey,
        section=entry.section or "",
        sections=(section, section),
        starts=(foot,),
        ends=(head,),
        directions=directions,
        sides=sides,
        facing=at_angle(entry.angle + 90 * entry.rotated),
        offset=(entry.offset[0], entry.offset[1]),
    )
    between = [site.cut(point, storey, z) for z in sorted(site.cuts.get((point, storey), ()))]
    if not between:
        yield whole
        return
    for n, (start, end) in enumerate(pairwise([foot, *between, head])):
        own = site.marks.label("column", storey, item.points, piece=n)
        yield replace(whole, mark=own.mark, name=own.name, starts=(start,), ends=(end,), piece_of=label.mark)


def wall_legs(site: Site, storey: Storey, sections: Callable[[Item[Walls], str], Section]) -> Iterator[Member]:
    n = storey.number
    for item in storey.walls.values():
        label = site.marks.label("wall", n, item.points)
        feet = [max(site.footings.height(p), site.levels[n - 1] if n > 1 else -math.inf) for p in item.points]
        if min(feet) >= site.levels[n]:
            continue
        if feet[0] != feet[1]:
            raise refusal(
                "wall_feet_uneven",
                "supports: the ends of {member} stand at different heights. Give them one.",
                member=label.name,
            )
        along, section = heading(*(site.points.places[point] for point in item.points)), sections(item, label.name)
        yield Member(
            kind="wall",
            mark=label.mark,
            name=label.name,
            storey=n,
            section=item.entry.section,
            sections=(section, section),
            starts=tuple(site.foot(point, n) for point in item.points),
            ends=tuple(site.joint(point, n) for point in item.points),
            directions=(X,) if site.frame.planar else (along, left_of(along)),
            sides=(0,) if site.frame.planar else (0, 1),
            facing=along,
        )


def _between(site: Site, start: Joint, end: Joint, section: str, sections: tuple[Section, Section]) -> Member:
    """A beam with no pins."""
    label, along = site.marks.label("beam", start.level, (start.point, end.point)), heading(start.place, end.place)
    return Member(
        kind="beam",
        mark=label.mark,
        name=label.name,
        storey=start.level,
        section=section,
        sections=sections,
        starts=(start,),
        ends=(end,),
        directions=(along,),
        facing=along,
    )


def beam(site: Site, item: Item[Beams], storey: int) -> Member:
    entry, key = item.entry, f"beams[{item.number + 1}]"
    others = {site.points.named(name, f"{key}.ends"): section for name, section in entry.ends.items()}
    first, second = (others.get(point, entry.section or "") for point in item.points)
    start, end = (site.joint(point, storey) for point in item.points)
    made = _between(site, start, end, first, (site.frame.sections[first], site.frame.sections[second]))
    if any(site.footings.bears(point) and site.footings.height(point) > site.levels[storey] for point in item.points):
        raise refusal(
            "beam_below_footing",
            "supports: {member} lies below a footing. Leave it out of that storey.",
            member=made.name,
        )
    if not entry.pinned:
        return made
    pins = item.whole if entry.pinned is True else [site.points.named(name, f"{key}.pinned") for name in entry.pinned]
    return replace(made, pinned=(start.point in pins, end.point in pins))


def check_ends_are_met(site: Site) -> None:
    for number, entry in enumerate(site.frame.beams, start=1):
        own = {site.points.named(name, f"beams[{number}].path") for name in entry.path or ()}
        for key, names in (
            ("pinned", entry.pinned if isinstance(entry.pinned, list) else []),
            ("ends", entry.ends),
        ):
            place = f"beams[{number}].{key}"
            if stray := [name for name in names if site.points.named(name, place) not in own and own]:
                raise refusal(
                    "end_not_on_path",
                    "{key}: no beam of this entry ends at {point}. Name points of its path.",
                    key=place,
                    point=stray[0],
                )


def slab_strips(site: Site, storey: int, members: Sequence[Member]) -> Iterator[Member]:
    """The effective beams of a floor's flat slabs."""
    if not (flat := [(slab, entry) for slab, entry in site.given if slab.storey == storey and slab.kind == "flat"]):
        return
    tops = [j for member in members if member.upright for j in member.ends if j.z == site.levels[storey]]
    edges = [m.ends if m.kind == "wall" else m.joints for m in members if m.kind != "column"]
    lines, sizes = [shapely.LineString([joint.place for joint in edge]) for edge in edges], JointSizes(members)
    for slab, entry in flat:
        found = effective_beams(slab, entry, site.floors[storey - 1], list(dict.fromkeys(tops)), lines, sizes)
        for start, end, section in found:
            yield replace(
                _between(site, start, end, f"flat slab {section.size_label}", (section, section)), in_slab=True
            )
