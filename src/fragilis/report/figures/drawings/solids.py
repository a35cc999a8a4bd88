"""A frame as solids, which a page turns and print shows as an axonometric."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from fragilis.model.joints import Joint, Place
from fragilis.model.members import Member
from fragilis.model.panels import Infill
from fragilis.model.sections.outlines import box
from fragilis.model.structure import StructuralModel
from fragilis.report.figures.drawings.palette import (
    Palette,
    band,
    beam_size,
    description,
    footprint,
    parts_of,
    rings,
    tint,
)
from fragilis.report.figures.drawings.sheet import between
from fragilis.report.figures.plots import Figure

_TURN, _TILT = 28.0, 20.0  # degrees: from the side of the least y toward that of the greatest x, and from above
_FOOTING = 0.45  # m, half its side as drawn


def _slab_outline(part: shapely.Polygon) -> list[Place]:
    """One path that goes out to each opening, round it and back."""
    outer, *holes = rings(part)
    return [*outer, outer[0], *(corner for hole in holes for corner in (*hole, hole[0], outer[0]))]


def solid_view(model: StructuralModel, palette: Palette) -> Figure:
    """Each solid is its layer, its kind, the heights of its foot and its head, its outline on the plan, and its name.

    The outline runs anticlockwise, as x, y, x, y, …. One of two corners is a rod from its foot to its head. A storey's
    layer is twice its number, and that of its floor one more. Beams hang under their floors.
    """
    kinds: dict[tuple[str, str, float, bool], int] = {}
    solids: list[list[Any]] = []
    origin = np.mean([joint.place for joint in model.joints] or [(0.0, 0.0)], axis=0)

    def add(layer: int, kind: tuple[str, str, float, bool], z: Place, outline: Sequence[Place], name: str) -> None:
        flat = (np.array(outline) - origin).round(2).ravel().tolist()
        solids.append([layer, kinds.setdefault(kind, len(kinds)), round(z[0], 2), round(z[1], 2), flat, name])

    at_joint: dict[Joint, list[shapely.Polygon]] = defaultdict(list)
    for member in (member for member in model.members if member.upright):
        for joint in member.ends:
            at_joint[joint].append(shapely.Polygon(footprint(member)))

    def clear(start: Joint, end: Joint) -> tuple[Place, Place]:
        """Between the faces of the columns, so that no two solids run into each other."""
        axis = shapely.LineString([start.place, end.place])
        first, last = (
            min(max((axis.intersection(shape).length for shape in at_joint.get(j, ())), default=0) / axis.length, 0.45)
            for j in (start, end)
        )
        return between(start.place, end.place, first), between(start.place, end.place, 1 - last)

    for part in parts_of(model):
        style, layer, name = palette.style(part), 2 * part.storey, description(part)
        if isinstance(part, Infill):
            ends = clear(*part.heads) if part.heads[1:] else (part.feet[0].place, part.feet[1].place)
            top = part.heads[0].z - (0.0 if part.low else min(0.5, part.height / 4))
            heights = max(joint.z for joint in part.feet), top
            add(layer, (style.name, style.fill, 0.55, True), heights, band(*ends, part.thickness), name)
        elif not isinstance(part, Member):
            kind = style.name, style.colour, 1.0, True
            add(layer, kind, (part.foot.z, part.head.z), [part.foot.place, part.head.place], name)
        elif part.upright:
            kind = style.name, tint(style.fill, 0.8), 1.0, True
            add(layer, kind, (part.starts[0].z, part.ends[0].z), footprint(part), name)
        elif not part.in_slab:
            (width, depth), z = beam_size(part), part.ends[0].z
            outline = band(*clear(part.starts[0], part.ends[0]), width)
            add(layer, (style.name, tint(style.colour, 0.45), 1.0, True), (z - depth, z), outline, name)
    for slab in (slab for slab in model.slabs if slab.shape.area and not model.planar):
        for piece in shapely.get_parts(slab.shape):
            z = model.levels[slab.storey]
            kind = "Slab", "#ccd2d9", 0.45, False
            add(2 * slab.storey + 1, kind, (z, z), _slab_outline(piece), f"{slab.mark}: {slab.kind} slab")
    for joint in model.supports:
        outline = list(box((joint.x - _FOOTING, joint.x + _FOOTING), (joint.y - _FOOTING, joint.y + _FOOTING)))
        kind = "Footing", "#8b939e", 1.0, True
        add(
            2 * joint.level + 1, kind, (joint.z - 0.25, joint.z), outline, f"Footing at {joint.point}, {joint.z:+.2f} m"
        )
    listed, styles = set(), []
    for name, colour, opacity, edged in kinds:
        styles.append({"name": "" if name in listed else name, "colour": colour, "opacity": opacity, "edged": edged})
        listed.add(name)
    plot = {"solids": solids, "kinds": styles, "view": [_TURN, _TILT], "storeys": model.storeys}
    return Figure(f"The frame in three dimensions, {palette.key}.", plot)
