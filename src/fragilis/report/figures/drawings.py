"""Plans and elevations of a frame, and where its hinges have turned."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import cycle, groupby, islice

import numpy as np
import shapely
from numpy.typing import ArrayLike

from fragilis.analysis.damage import MemberDamage
from fragilis.assembly.building import FrameBuilding
from fragilis.core.arrays import Floats
from fragilis.engine.hinge_damage import HingeDamage
from fragilis.model.structure import StructuralModel
from fragilis.report.figures.plots import GREY, INK, RED, SERIES, Figure, Trace, area, axis, dots, figure, line

_YIELDED = 1e-4  # rad
_COLOURS = (*SERIES, "#c51b7d", "#5aae61", "#35b5d0", "#b8a000", "#4d4d4d", "#9970ab")
_FLOOR, _INFILL = "#f1f3f5", "#d9a08a"


def _strokes(paths: Sequence[ArrayLike]) -> tuple[Floats, Floats]:
    """Paths as the x and y of one broken line."""
    x, y = np.concatenate([np.vstack([path, [np.nan, np.nan]]) for path in paths]).T
    return x, y


def _to_scale(axes: Sequence[int], caption: str, traces: list[Trace]) -> Figure:
    across, up = (axis(("x (m)", "y (m)", "Height (m)")[a], showgrid=False, constrain="domain") for a in axes)
    return figure(caption, traces, across, up | {"scaleanchor": "x"}, 380)


def _sheet(model: StructuralModel, axes: list[int], storeys: Sequence[int]) -> dict[tuple[str, str], list[ArrayLike]]:
    """Paths by how they are drawn and by their section."""
    paths: dict[tuple[str, str], list[ArrayLike]] = defaultdict(list)
    for slab in (slab for slab in model.slabs if slab.storey in storeys and 2 not in axes):
        paths["area", ""] += [list(ring.coords) for ring in shapely.get_rings(shapely.get_parts(slab.shape))]
    for infill in (infill for infill in model.infills if infill.storey in storeys):
        paths["line", "Infill"].append([[j[1 + a] for a in axes] for j in (infill.feet[0], infill.heads[-1])])
    for name, diagonals in (("Brace", model.braces), ("Damper", model.dampers)):
        for diagonal in (diagonal for diagonal in diagonals if diagonal.storey in storeys):
            paths["line", name].append([[j[1 + a] for a in axes] for j in (diagonal.foot, diagonal.head)])
    for member in (member for member in model.members if member.storey in storeys):
        if member.upright and 2 not in axes:
            paths["area", member.section].append([*member.footprint, member.footprint[0]])
        else:
            paths["line", member.section].append([[end[a] for a in axes] for end in member.axis])
    return paths


def drawings(model: StructuralModel, most: int | None = None) -> Iterator[Figure]:
    """An elevation along each axis, and a plan of the first `most` distinct storeys."""
    colours = dict(zip(dict.fromkeys(member.section for member in model.members), cycle(_COLOURS), strict=False))
    colours |= {"": _FLOOR, "Infill": _INFILL, "Brace": INK, "Damper": RED}
    storeys = range(1, model.storeys + 1)

    def traces(sheet: dict[tuple[str, str], list[ArrayLike]]) -> list[Trace]:
        return [
            (area if how == "area" else line)(*_strokes(own), name, colours[name]) for (how, name), own in sheet.items()
        ]

    for along, direction in enumerate(model.directions):
        caption = f"The frames along {direction}, coloured by section."
        yield _to_scale((along, 2), caption, traces(_sheet(model, [along, 2], storeys)))
    for sheet, same in islice(groupby(() if model.planar else storeys, lambda n: _sheet(model, [0, 1], [n])), most):
        first, *others = same
        named = f"storeys {first} to {others[-1]}" if others else f"storey {first}"
        yield _to_scale((0, 1), f"The plan of {named}, with the floor and beams above.", traces(sheet))


def hinge_maps(building: FrameBuilding, damages: Sequence[HingeDamage], when: str) -> Iterator[Figure]:
    """Draw the median of some analyses' plastic rotations. Of parallel frames, the worst shows."""
    members = MemberDamage(building)
    rotations, shares, slips = (
        np.median([read(damage) for damage in damages], axis=0)
        for read in (members.plastic_rotations, members.capacity_shares, members.shear_damage)
    )
    largest = max(float(rotations.max()), _YIELDED)
    for along, direction in enumerate(building.frame.directions):
        spots: dict[tuple[float, ...], tuple[float, bool]] = {}
        segments, sheared = [], []
        for plane, owner, turns, used in zip(building.planes, members.owners, rotations, shares, strict=True):
            if plane.axis == along:
                ends = np.array(plane.member.axis)[:, [along, 2]]
                segments.append(ends)
                sheared += [ends.mean(axis=0)] * bool(plane.shear and slips[owner] > _YIELDED)
                for spot, turn, share in zip(ends + 0.16 * (ends[::-1] - ends), turns, used, strict=True):
                    spots[tuple(spot)] = max(spots.get(tuple(spot), (0.0, False)), (float(turn), share >= 1))
        traces = [line(*_strokes(list(np.unique(segments, axis=0))), colour=GREY) | {"hoverinfo": "skip"}]
        for capped, name, colour in ((False, "Yielded", SERIES[1]), (True, "Past its plastic rotation capacity", RED)):
            shown = [(*spot, turn) for spot, (turn, past) in spots.items() if past == capped and turn > _YIELDED]
            if shown:
                x, y, turns = np.array(shown).T
                marks = dots(x, y, name, colour, 4 + 13 * np.sqrt(turns / largest))
                traces.append(marks | {"text": [f"{turn:.4f} rad" for turn in turns], "hoverinfo": "text"})
        if sheared:
            x, y = np.unique(sheared, axis=0).T
            traces.append(dots(x, y, "Failed in shear", INK, 10, "x"))
        size = f"A circle grows with the hinge's rotation, up to {largest:.3f} rad."
        caption = f"Hinges along {direction}: {when} {size if largest > _YIELDED else 'None has yielded.'}"
        yield _to_scale((along, 2), caption, traces)
