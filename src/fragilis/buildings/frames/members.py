"""The columns, walls and beams that a layout's entries make."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import shapely

from fragilis.buildings.frames.flat_slabs import effective_beams
from fragilis.buildings.frames.layout import Item, Storey
from fragilis.buildings.frames.marks import lettered
from fragilis.buildings.frames.site import Site
from fragilis.buildings.keys.placement import Beams, Columns, Walls
from fragilis.core.errors import refusal
from fragilis.model.joint_sizes import JointSizes
from fragilis.model.joints import Place, X, Y, at_angle, heading, left_of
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
            "columns_askew_offset",
            "columns: {name} is askew or offset along y, and a planar frame bends in one plane.",
            name=name,
        )
    return (directions[own[0]],), (sides[own[0]],)


def column_pieces(site: Site, item: Item[Columns], storey: int) -> Iterator[Member]:
    """In several pieces, where low infills meet it."""
    (point,), entry, section = item.points, item.entry, site.frame.sections[item.entry.section or ""]
    mark, name, _ = site.named("column", storey, item.points)
    between = [site.cut(point, storey, z) for z in sorted(site.cuts.get((point, storey), ()))]
    directions, sides = _planes(site, entry, name)
    foot, head = site.foot(point, storey), site.joint(point, storey)
    whole = Member(
        "column", mark, name, storey, entry.section or "", (section, section), (foot,), (head,), directions, sides
    )
    whole = replace(whole, facing=at_angle(entry.angle + 90 * entry.rotated), offset=(entry.offset[0], entry.offset[1]))
    if not between:
        yield whole
    for n, (start, end) in enumerate(pairwise([foot, *between, head]) if between else ()):
        own = lettered(mark, n)
        own_name = site.marks.name("column", storey, item.points, own)
        yield replace(whole, mark=own, name=own_name, starts=(start,), ends=(end,), piece_of=mark)


def wall_legs(site: Site, storey: Storey, sections: Callable[[Item[Walls], str], Section]) -> Iterator[Member]:
    n = storey.number
    for item in storey.walls.values():
        named = site.named("wall", n, item.points)
        feet = [max(site.footings.height(p), site.levels[n - 1] if n > 1 else -math.inf) for p in item.points]
        if min(feet) >= site.levels[n]:
            continue
        if feet[0] != feet[1]:
            raise refusal(
                "supports_ends_stand",
                "supports: the ends of {named} stand at different heights. Give them one.",
                named=named[1],
            )
        along = heading(*(site.points.places[point] for point in item.points))
        directions = (X,) if site.frame.planar else (along, left_of(along))
        starts, ends = tuple(site.foot(p, n) for p in item.points), tuple(site.joint(p, n) for p in item.points)
        section, sides = sections(item, named[1]), (0, 1)[: len(directions)]
        yield Member("wall", *named, item.entry.section, (section, section), starts, ends, directions, sides, along)


def beam(site: Site, item: Item[Beams], storey: int) -> Member:
    entry, key = item.entry, f"beams[{item.number + 1}]"
    named = site.named("beam", storey, item.points)
    if any(site.footings.height(point) > site.levels[storey] for point in item.points):
        raise refusal(
            "supports_lies_below",
            "supports: {named} lies below a footing. Leave it out of that storey.",
            named=named[1],
        )
    listed = entry.pinned if isinstance(entry.pinned, list) else []
    pins = {site.points.named(name, f"{key}.pinned") for name in listed} | set(item.whole * (entry.pinned is True))
    others = {site.points.named(name, f"{key}.ends"): section for name, section in entry.ends.items()}
    names = [others.get(point, entry.section or "") for point in item.points]
    start, end = (site.joint(point, storey) for point in item.points)
    sections = site.frame.sections[names[0]], site.frame.sections[names[1]]
    pinned, along = (start.point in pins, end.point in pins), heading(start.place, end.place)
    return Member("beam", *named, names[0], sections, (start,), (end,), (along,), facing=along, pinned=pinned)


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
                    "no_beam_entry",
                    "{place}: no beam of this entry ends at {stray}. Name points of its path.",
                    place=place,
                    stray=stray[0],
                )


def slab_strips(site: Site, storey: int, members: Sequence[Member]) -> Iterator[Member]:
    """The effective beams of a floor's flat slabs."""
    tops = [j for member in members if member.upright for j in member.ends if j.z == site.levels[storey]]
    edges = [m.ends if m.kind == "wall" else m.joints for m in members if m.kind != "column"]
    lines, sizes = [shapely.LineString([joint.place for joint in edge]) for edge in edges], JointSizes(members)
    for slab, entry in ((s, e) for s, e in site.given if s.storey == storey and s.kind == "flat"):
        found = effective_beams(slab, entry, site.floors[storey - 1], list(dict.fromkeys(tops)), lines, sizes)
        for start, end, section in found:
            named, along = site.named("beam", storey, (start.point, end.point)), heading(start.place, end.place)
            name = f"flat slab {section.size_label}"
            yield Member(
                "beam", *named, name, (section, section), (start,), (end,), (along,), facing=along, in_slab=True
            )
