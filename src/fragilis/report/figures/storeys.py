"""One response history, storey by storey."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from fragilis.report.figures.plots import SERIES, Figure, axis, figure, line

ByDirection = Mapping[str, ArrayLike]


def storey_drifts(levels: Sequence[float], centre: ByDirection, edge: ByDirection) -> Figure:
    """`levels` are the heights of the ground and of each floor, in m."""
    heights, traces = np.repeat(levels, 2)[1:-1], []
    for colour, (name, drifts) in zip(SERIES, centre.items(), strict=False):
        traces.append(line(100 * np.repeat(drifts, 2), heights, f"Along {name}", colour))
        if name in edge and not np.allclose(edge[name], drifts):
            traces.append(line(100 * np.repeat(edge[name], 2), heights, f"At the edge, {name}", colour, 1, "dash"))
    return figure("The peak drift of each storey.", traces, axis("Peak drift (%)", 0), axis("Height (m)", 0))


def roof_history(time: ArrayLike, displacements: ByDirection) -> Figure:
    traces = [line(time, d, f"Along {name}", c, 1) for c, (name, d) in zip(SERIES, displacements.items(), strict=False)]
    return figure("The motion of the roof.", traces, axis("Time (s)", 0), axis("Roof displacement (m)"))
