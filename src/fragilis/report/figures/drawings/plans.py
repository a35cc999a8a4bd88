"""Formwork plans: a storey's columns and walls, with the floor that they carry."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import groupby
from statistics import median

import numpy as np
import shapely

from fragilis.buildings.frames.points import crossing
from fragilis.model.floors import Load, Slab
from fragilis.model.joints import Place, heading, left_of
from fragilis.model.members import Member
from fragilis.model.panels import Diagonal, Infill
from fragilis.model.structure import StructuralModel
from fragilis.report.figures.drawings.lettering import Along, Around, Label
from fragilis.report.figures.drawings.palette import (
    LOAD,
    QUIET,
    SLAB,
    Palette,
    Part,
    Style,
    band,
    beam_size,
    description,
    footprint,
    parts_of,
    rings,
    size_label,
)
from fragilis.report.figures.drawings.sheet import PIN, Sheet, between
from fragilis.report.figures.plots import BLUE, INK, RED, Figure

GridLines = tuple[Sequence[float], Sequence[float]]
"""The x and the y of a grid's lines. Both are empty without one."""

_FLOOR, _OPENING, _RIBS = Style(1, "", QUIET, 0.7, SLAB), Style(2, "", QUIET), Style(1.2, "Ribs", "#d3d8de", 0.8)
_STRIP, _PLANTED = (
    Style(3, "Strip of flat slab", QUIET, 1, dash="dash"),
    Style(8, "Planted above", INK, 1.2, dash="dot"),
)
_LINE_LOAD, _POINT_LOAD = (
    Style(8, "Line load", LOAD, 1.6, dash="dot"),
    Style(9, "Load", LOAD, 9, symbol="triangle-down"),
)
_CENTRE, _POINT = Style(9, "Centre of mass", RED, 11, symbol="x"), Style(8.5, "", INK, 3, symbol="circle")
_RIB_SPACING = 0.5  # m, as drawn


def _lines(shapes: Sequence[shapely.Geometry]) -> list[list[Place]]:
    return [list(part.coords) for part in shapely.get_parts(shapes) if part.length and part.geom_type == "LineString"]


def _ribs(shape: shapely.Geometry, direction: Place) -> list[list[Place]]:
    low, high = np.reshape(shape.bounds, (2, 2))
    reach, along, across = math.dist(low, high) / 2, np.array(direction), np.array(left_of(direction))
    middles = (low + high) / 2 + np.outer(np.arange(-reach, reach, max(_RIB_SPACING, reach / 100)), across)
    ribs = shapely.linestrings(np.stack([middles - reach * along, middles + reach * along], axis=1))
    return _lines(shapely.intersection(ribs, shape))


def _slabs(sheet: Sheet, slabs: Sequence[Slab], beams: Sequence[Member]) -> None:
    slabs = [slab for slab in slabs if slab.shape.area]
    if not slabs:
        return
    axes = shapely.MultiLineString([[joint.place for joint in beam.joints] for beam in beams]).buffer(0.05, quad_segs=1)
    for slab in slabs:
        sheet.add(_FLOOR, *rings(slab.shape))
        sheet.add(_RIBS, *(_ribs(slab.shape, slab.ribs) if slab.ribs else ()))
        panels = sorted(shapely.get_parts(slab.shape.difference(axes)), key=lambda panel: -round(panel.area, 2))[:12]
        places = tuple(panel.representative_point().coords[0] for panel in panels if panel.area)
        loads = "" if slab.dead_load is None else f"g={slab.dead_load:g} q={slab.live_load or 0:g}"
        hover = f"{slab.mark}: {slab.kind} slab, {slab.shape.area:.1f} m²" + (loads and f", {loads} kN/m²")
        sheet.labels += [Label(slab.mark, loads, places, INK, hover)] * bool(places)
    for part in shapely.get_parts(shapely.union_all([slab.shape for slab in slabs])):
        for hole in (shapely.Polygon(ring) for ring in part.interiors):
            corners = shapely.get_coordinates(hole.minimum_rotated_rectangle)
            if hole.area > 0.01:
                sheet.add(_OPENING, *_lines(shapely.intersection(shapely.linestrings(corners[[[0, 2], [1, 3]]]), hole)))


def _member(sheet: Sheet, member: Member, palette: Palette) -> None:
    words, ink = (member.whole_mark, size_label(member)), (palette.ink(member), description(member))
    if member.kind == "column":
        sheet.add(palette.style(member), outline := footprint(member))
        sheet.labels.append(Around(*words, tuple(outline), *ink))
    elif member.kind == "wall":
        sheet.add(palette.style(member), footprint(member))
        ends = member.ends[0].place, member.ends[-1].place
        sheet.labels.append(Along(*words, ends, *ink, member.sections[0].width or 0.25))
    else:
        ends, width = (member.starts[0].place, member.ends[0].place), 0.0 if member.in_slab else beam_size(member)[0]
        sheet.add(*((_STRIP, ends) if member.in_slab else (palette.style(member), band(*ends, width))))
        sheet.labels.append(Along(*words, ends, *ink, width))
        inset = min(0.55 / member.span, 0.3)
        sheet.add(
            PIN, *([between(*ends, at)] for at, pin in zip((inset, 1 - inset), member.pinned, strict=True) if pin)
        )


def draw_load(sheet: Sheet, load: Load, places: tuple[Place, ...]) -> None:
    words = f"{round(load.size, 1):g} {'kN' if len(places) == 1 else 'kN/m'}"
    if len(places) == 1:
        sheet.add(_POINT_LOAD, places)
        sheet.labels.append(Around("", words, places, LOAD, f"A load of {words}"))
    else:
        sheet.add(_LINE_LOAD, places)
        sheet.labels.append(Along("", words, places, LOAD, width=0.25))


def _panel(sheet: Sheet, part: Infill | Diagonal, palette: Palette) -> None:
    """An infill is drawn thin, and a diagonal beside its line, so that the beam over them still shows."""
    if isinstance(part, Infill):
        ends = part.feet[0].place, part.feet[1].place
        sheet.add(palette.style(part), band(*ends, part.thickness / 2))
        low = "low" * part.low
        sheet.labels.append(Along(part.mark, low, ends, palette.ink(part), description(part), part.thickness))
    elif part.foot.place != part.head.place:
        u, v = left_of(heading(part.foot.place, part.head.place))
        foot, head = ((joint.x + 0.2 * u, joint.y + 0.2 * v) for joint in (part.foot, part.head))
        sheet.diagonal(part, between(foot, head, 0.28), between(foot, head, 0.72), palette)


def _sheet(
    model: StructuralModel, storey: int, parts: Sequence[Part], above: Sequence[Part], palette: Palette
) -> Sheet:
    sheet = Sheet()
    members = list({part.whole_mark: part for part in parts if isinstance(part, Member)}.values())
    for member in sorted(members, key=lambda member: (member.kind != "column", not member.upright, member.span < 1.5)):
        _member(sheet, member, palette)
    _slabs(sheet, [slab for slab in model.slabs if slab.storey == storey], [m for m in members if not m.upright])
    for load in (load for load in model.loads if load.storey == storey):
        draw_load(sheet, load, load.places)
    for part in parts:
        if not isinstance(part, Member):
            _panel(sheet, part, palette)
    held = {joint for member in members if member.upright for joint in member.ends} | model.supports.keys()
    held |= {joint for edge in model.wall_edges for joint in edge.between}
    for part in above:
        if isinstance(part, Member) and part.upright and part.starts[0].on_floor and held.isdisjoint(part.starts):
            sheet.add(_PLANTED, [*footprint(part), footprint(part)[0]])
    return sheet


def storey_words(storeys: Sequence[int]) -> str:
    runs = [[n for _, n in run] for _, run in groupby(enumerate(storeys), lambda pair: pair[1] - pair[0])]
    listed = ", ".join(f"{run[0]} to {run[-1]}" if run[1:] else f"{run[0]}" for run in runs)
    return f"storey{'s' * (len(storeys) > 1)} {listed}"


def grid_names(grid: GridLines, along: int) -> dict[float, str]:
    return {round(at, 3): f"{'xy'[along]}{n}" for n, at in enumerate(grid[along], start=1)}


def plans(model: StructuralModel, grid: GridLines, palette: Palette, storeys: Sequence[int] = ()) -> Iterator[Figure]:
    """One for each set of storeys that are alike, of all or of some `storeys`."""
    parts: dict[int, list[Part]] = defaultdict(list)
    for part in parts_of(model):
        parts[part.storey].append(part)
    alike: dict[Hashable, tuple[Sheet, list[int]]] = {}
    for storey in storeys or range(1, model.storeys + 1):
        if palette.shows(parts[storey]):
            sheet = _sheet(model, storey, parts[storey], parts[storey + 1], palette)
            alike.setdefault(sheet.likeness, (sheet, []))[1].append(storey)
    crossings = {crossing(i, j) for i in range(len(grid[0])) for j in range(len(grid[1]))}
    names = [grid_names(grid, along) for along in (0, 1)]
    for sheet, same in alike.values():
        first = same[0]
        members = [part for part in parts[first] if isinstance(part, Member)]
        points = {j.point: j.place for member in members for j in member.joints if j.point not in crossings}
        sheet.add(_POINT, *([place] for place in points.values()))
        for name, (x, y) in points.items():
            sheet.labels.append(Around(name, "", ((x, y),), BLUE, f"Point {name} ({x:g}, {y:g})"))
        if model.floors:
            (x, y), mass = model.floors[first - 1].centre, model.floors[first - 1].mass
            sheet.add(_CENTRE, [(x, y)])
            hover = f"Centre of mass ({x:.2f}, {y:.2f})"
            sheet.labels.append(Around("", f"{mass:,.0f} t", ((x, y),), RED, hover))
        weights = [Counter[float](dict.fromkeys(own, 10**6)) for own in names]
        for member in members:
            for along, joint in ((along, joint) for along in (0, 1) for joint in member.ends + member.starts):
                weights[along][round(joint.place[along], 3)] += 10 if member.upright else 1
        caption = f"The plan of {storey_words(same)}, with the floor and beams above, {palette.key}."
        caption += f" The names and the mass are those of storey {first}." if same[1:] else ""
        caption += " Sizes are in cm and dimensions in m, with x to the right."
        caption += " Dead and live loads, g and q, are in kN/m²." * any(s.dead_load for s in model.slabs)
        bay = median([member.span for member in members if not member.upright and member.span > 2] or [5.0])
        yield sheet.figure(caption, bay, weights, names)
