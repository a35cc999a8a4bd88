"""Elevations of a frame's lines. A beam is drawn about its floor's level, where the model has its axis."""

import math
from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import replace
from itertools import pairwise
from statistics import median

from fragilis.model.joints import Joint, Place, Support, nearest_axis
from fragilis.model.members import Member
from fragilis.model.panels import Infill
from fragilis.model.sections.outlines import box
from fragilis.model.structure import StructuralModel
from fragilis.report.figures.drawings.frame_lines import FrameLine, frame_lines, joints_of
from fragilis.report.figures.drawings.lettering import Along, Around, Label
from fragilis.report.figures.drawings.palette import (
    QUIET,
    Palette,
    Style,
    beam_size,
    description,
    footprint,
    size_label,
    tint,
)
from fragilis.report.figures.drawings.plans import GridLines, draw_load, grid_names
from fragilis.report.figures.drawings.sheet import PIN, Sheet, between
from fragilis.report.figures.plots import INK, Figure

_MOST_FRAMES = 20  # in each direction
_RIGID, _SPRING = Style(8, "Rigid ends", INK, 2.2), Style(8, "Spring", "#1b7837", 1.3)
_FOOTING, _GROUND = Style(6.5, "Footing", INK, 0.6, "#55606e"), Style(2, "", QUIET, 1.2)
_BASEMENT = Style(0, "Basement", "#e7dcc8", 0.5, "#f1e9da")
_HALF_FOOTING, _FOOTING_DEPTH = 0.45, 0.22  # m, as drawn


def _seen(line: FrameLine, joint: Joint) -> Place:
    return line.along(joint.place), joint.z


def _member(sheet: Sheet, line: FrameLine, member: Member, palette: Palette, named: set[Hashable]) -> None:
    style, words = palette.style(member), (member.whole_mark, size_label(member))
    ink, ends = (palette.ink(member), description(member)), (_seen(line, member.starts[0]), _seen(line, member.ends[0]))
    if member.upright:
        reaches, heights = [line.along(corner) for corner in footprint(member)], (ends[0][1], ends[1][1])
        left, right = min(reaches), max(reaches)
        centre = ((left + right) / 2, heights[0]), ((left + right) / 2, heights[1])
        broad = member.kind == "wall" and right - left > 1.2
        sheet.add(replace(style, fill=tint(style.fill, 0.4 if broad else 0.75)), box((left, right), heights))
        if (member.storey, member.whole_mark) not in named:
            named.add((member.storey, member.whole_mark))
            inside = Label(*words, (between(*centre, 0.5),), *ink)
            sheet.labels.append(inside if broad else Along(*words, centre, *ink, right - left))
    else:
        depth, z = beam_size(member)[1], ends[0][1]
        sheet.add(style, box((min(ends)[0], max(ends)[0]), (z - depth / 2, z + depth / 2)))
        sheet.labels.append(Along(*words, ends, *ink, depth))
    for (start, end), rigid, pinned in zip((ends, ends[::-1]), member.rigid_ends, member.pinned, strict=True):
        sheet.add(_RIGID, *[[start, between(start, end, rigid / member.span)]] * bool(rigid))
        sheet.add(PIN, *[[between(start, end, min(0.55 / member.span, 0.3))]] * pinned)


def _infill(sheet: Sheet, line: FrameLine, infill: Infill, palette: Palette) -> None:
    """With a window of its share of openings."""
    (left, foot_left), (right, foot_right) = sorted(_seen(line, joint) for joint in infill.feet)
    top, style = infill.heads[0].z, palette.style(infill)
    style = replace(style, layer=2, fill=tint(style.fill, 0.4))
    sheet.add(style, [(left, foot_left), (right, foot_right), (right, top), (left, top)])
    x, z, share = (left + right) / 2, top - infill.height / 2, math.sqrt(infill.openings) / 2
    if share:
        half_x, half_z = share * (right - left), share * infill.height
        sheet.add(Style(2.5, "", style.colour, 0.5, "#ffffff"), box((x - half_x, x + half_x), (z - half_z, z + half_z)))
    sheet.labels.append(Label(infill.mark, "", ((x, z),), palette.ink(infill), description(infill)))


def _support(sheet: Sheet, joint: Joint, support: Support, x: float) -> None:
    z, below = joint.z, joint.z - _FOOTING_DEPTH
    if support.rotation:
        sheet.add(_FOOTING, box((x - _HALF_FOOTING, x + _HALF_FOOTING), (below, z)))
    else:
        sheet.add(_FOOTING, [(x, z), (x - 0.3, z - 0.4), (x + 0.3, z - 0.4)])
        sheet.add(PIN, [(x, z)])
    stiffnesses = {"kv": support.vertical, "kh": support.horizontal, "kθ": support.rotation}
    springs = [
        f"{name}={value:,.0f} {'kN·m/rad' if name == 'kθ' else 'kN/m'}"
        for name, value in stiffnesses.items()
        if 0 < value < math.inf
    ]
    if springs:
        coil = [(x + 0.16 * side, below - 0.09 * n) for n, side in enumerate((0, 1, -1, 1, -1, 1, -1, 0))]
        sheet.add(_SPRING, coil, [(x - 0.3, coil[-1][1]), (x + 0.3, coil[-1][1])])
        hover = f"Springs at {joint.point}: {', '.join(springs)}"
        sheet.labels += [
            Label("", words, ((x, below - 1.0), (x, below - 1.4)), _SPRING.colour, hover) for words in springs
        ]
    if z:
        corners = box((x - _HALF_FOOTING, x + _HALF_FOOTING), (z, z))
        sheet.labels.append(Around("", _level(z), corners, QUIET))


def _level(z: float) -> str:
    return f"{z:+.2f}".replace("-", "−") if z else "±0.00"


def _sheet(model: StructuralModel, line: FrameLine, palette: Palette) -> Sheet:
    sheet, named = Sheet(), set[Hashable]()
    members = [part for part in line.parts if isinstance(part, Member)]
    members += [member for member in line.crossing if member.upright]
    for member in sorted(members, key=lambda member: (member.upright, -round(member.span, 1))):
        _member(sheet, line, member, palette, named)
    joints = dict.fromkeys(joint for member in members for joint in member.joints if line.holds(joint.place))
    standing = {joint for member in members if member.upright for joint in member.ends}
    for beam in (member for member in line.crossing if not member.upright and not member.in_slab):
        for x, z in (_seen(line, joint) for joint in beam.joints if joint in joints and joint not in standing):
            width, depth = beam_size(beam)
            cut = replace(palette.style(beam), layer=4)
            sheet.add(cut, box((x - width / 2, x + width / 2), (z - depth / 2, z + depth / 2)))
    for part in line.parts:
        if isinstance(part, Infill):
            _infill(sheet, line, part, palette)
        elif not isinstance(part, Member):
            sheet.diagonal(part, _seen(line, part.foot), _seen(line, part.head), palette)
    for joint in (joint for joint in joints if joint in model.supports):
        _support(sheet, joint, model.supports[joint], line.along(joint.place))
    for load in (load for load in model.loads if model.planar and load.storey):
        draw_load(sheet, load, tuple((line.along(place), model.levels[load.storey] + 0.4) for place in load.places))
    reaches = [line.along(joint.place) for joint in joints]
    span, ground = (min(reaches) - 0.9, max(reaches) + 0.9), model.levels[model.basement]
    sheet.add(_GROUND, [(span[0], ground), (span[1], ground)])
    if model.basement:
        name = "Basement, held rigidly" if model.rigid_basement else "Basement"
        sheet.add(replace(_BASEMENT, name=name), box(span, (model.levels[0], ground)))
    return sheet


def _points(line: FrameLine) -> dict[float, str]:
    joints = (joint for part in line.parts for joint in joints_of(part))
    return dict(sorted((round(line.along(joint.place), 3), joint.point) for joint in joints))


def _name(line: FrameLine, grid: GridLines) -> str:
    if line.axis is not None and (name := grid_names(grid, 1 - line.axis).get(round(line.through[1 - line.axis], 3))):
        return name
    points = list(_points(line).values())
    return "–".join(dict.fromkeys([points[0], points[-1]]))


def elevations(model: StructuralModel, grid: GridLines, palette: Palette, most: int = _MOST_FRAMES) -> Iterator[Figure]:
    """One for each set of frames that are alike. In each direction, the `most` that have most members."""
    alike: dict[Hashable, tuple[Sheet, list[FrameLine]]] = {}
    for line in frame_lines(model):
        if palette.shows(line.parts):
            sheet = _sheet(model, line, palette)
            alike.setdefault((line.axis, sheet.likeness), (sheet, []))[1].append(line)
    ranked = sorted(alike, key=lambda key: -len(alike[key][1][0].parts))
    by_axis = ([key for key in ranked if nearest_axis(alike[key][1][0].direction) == axis] for axis in (0, 1))
    largest = {key for keys in by_axis for key in keys[:most]}
    levels = {round(z, 3): _level(z) for z in model.levels}
    for number, (sheet, lines) in enumerate((own for key, own in alike.items() if key in largest), start=1):
        line, names = lines[0], [_name(line, grid) for line in lines]
        points, own_lines = _points(line), {} if line.axis is None else grid_names(grid, line.axis)
        weights = Counter[float](dict.fromkeys(points, 1))
        for joint in (j for part in line.parts if isinstance(part, Member) and part.upright for j in part.joints):
            weights[round(line.along(joint.place), 3)] += 1
        angle = math.degrees(math.atan2(line.direction[1], line.direction[0]))
        caption = f"The frame at {angle:.0f}° to x" if line.axis is None else f"The frame along {'xy'[line.axis]}"
        caption += f"{'' if model.planar else ' on ' + ', '.join(names)}, {palette.key}."
        caption += f" The names are those on {names[0]}." if names[1:] else ""
        caption += f" Other frames, not drawn here: {len(alike) - number}." * (number == len(largest) < len(alike))
        top = max(joint.z for part in line.parts for joint in joints_of(part))
        heights = dict.fromkeys((z for z in levels if z <= top + 1e-3), 1.0)
        bay = median(b - a for a, b in pairwise(model.levels))
        yield sheet.figure(caption, bay, [weights, heights], [points | own_lines, levels])
