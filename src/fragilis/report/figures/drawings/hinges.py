"""Where a frame's hinges have turned."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from fragilis.analysis.damage import MemberDamage
from fragilis.assembly.building import FrameBuilding
from fragilis.core.arrays import Floats
from fragilis.engine.hinge_damage import HingeDamage
from fragilis.report.figures.plots import GREY, INK, RED, SERIES, Figure, Trace, axis, dots, figure, label, line

_YIELDED = 1e-4  # rad


def _strokes(paths: Sequence[ArrayLike]) -> tuple[Floats, Floats]:
    """Paths as the x and y of one broken line."""
    x, y = np.concatenate([np.vstack([path, [np.nan, np.nan]]) for path in paths]).T
    return x, y


def _to_scale(axes: Sequence[int], caption: str, traces: list[Trace]) -> Figure:
    across, up = (axis(("x (m)", "y (m)", "Height (m)")[a], showgrid=False, constrain="domain") for a in axes)
    return figure(caption, traces, across, up | {"scaleanchor": "x"}, 380)


def hinge_maps(building: FrameBuilding, damages: Sequence[HingeDamage], when: str) -> Iterator[Figure]:
    """Draw the median of some analyses' plastic rotations. Of parallel frames, the worst shows."""
    members = MemberDamage(building)
    rotations, shares, slips = (
        np.median([read(damage) for damage in damages], axis=0)
        for read in (members.plastic_rotations, members.capacity_shares, members.shear_damage)
    )
    largest = max(float(rotations.max()), _YIELDED)
    for along, direction in enumerate(building.frame.directions):
        spots: dict[tuple[float, ...], tuple[float, bool, str]] = {}
        segments, sheared = [], defaultdict(list)
        for plane, owner, turns, used in zip(building.planes, members.owners, rotations, shares, strict=True):
            if plane.axis == along:
                ends = np.array(plane.member.axis)[:, [along, 2]]
                segments.append(ends)
                mark = plane.member.whole_mark
                if plane.shear and slips[owner] > _YIELDED:
                    sheared[tuple(ends.mean(axis=0))].append(mark)
                for spot, turn, share in zip(ends + 0.16 * (ends[::-1] - ends), turns, used, strict=True):
                    spots[tuple(spot)] = max(spots.get(tuple(spot), (0.0, False, "")), (float(turn), share >= 1, mark))
        traces = [line(*_strokes(list(np.unique(segments, axis=0))), colour=GREY) | {"hoverinfo": "skip"}]
        for capped, name, colour in ((False, "Yielded", SERIES[1]), (True, "Past its plastic rotation capacity", RED)):
            shown = {at: (turn, mark) for at, (turn, past, mark) in spots.items() if past == capped and turn > _YIELDED}
            if shown:
                (x, y), turns = np.transpose(list(shown)), np.array([turn for turn, _ in shown.values()])
                words = [label(f"{mark}: {turn:.4f} rad") for turn, mark in shown.values()]
                circles = dots(x, y, name, colour, 4 + 13 * np.sqrt(turns / largest))
                traces.append(circles | {"text": words, "hoverinfo": "text"})
        if sheared:
            (x, y), words = np.transpose(list(sheared)), [label(", ".join(marks)) for marks in sheared.values()]
            traces.append(dots(x, y, "Failed in shear", INK, 10, "x") | {"text": words, "hoverinfo": "text"})
        size = f"A circle grows with the hinge's rotation, up to {largest:.3f} rad."
        caption = f"Hinges along {direction}: {when} {size if largest > _YIELDED else 'None has yielded.'}"
        caption += "" if building.frame.planar else " Of members behind each other, the worst shows."
        yield _to_scale((along, 2), caption, traces)
