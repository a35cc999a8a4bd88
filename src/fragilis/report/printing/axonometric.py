"""A view of solids in parallel projection. templates/solids.js paints the same view in a page."""

import math

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.patches import Patch

from fragilis.report.figures.plots import INK, Trace
from fragilis.report.printing.panels import FONT, WIDTH, AddAxes, Panel, printable

_TALLEST = 7.5
_KEYS_IN_A_ROW = 5


def axonometric(plot: Trace) -> Panel:
    """Seen from above, a higher layer hides a lower one, and within a layer the nearer solid hides the further."""
    turn, tilt = map(math.radians, plot["view"])
    cos, sin, rise, lean = math.cos(turn), math.sin(turn), math.cos(tilt), math.sin(tilt)
    faces, fills, edges, widths, solids = [], [], [], [], []
    for layer, kind, bottom, top, outline, _ in plot["solids"]:
        turned = [(x * cos + y * sin, y * cos - x * sin) for x, y in zip(outline[::2], outline[1::2], strict=True)]
        solids.append((layer, -sum(away for _, away in turned) / len(turned), kind, bottom, top, turned))
    for _, _, kind, bottom, top, corners in sorted(solids, key=lambda solid: solid[:2]):
        style = plot["kinds"][kind]
        rgb, lit = to_rgb(style["colour"]), []
        if rod := len(corners) == 2:
            ends = zip(corners, (bottom, top), strict=True)
            lit.append(([(u, v * lean + z * rise) for (u, v), z in ends], 1.0))
        else:
            sides = [(a, b) for a, b in zip(corners, corners[1:] + corners[:1], strict=True) if b[0] > a[0]]
            for a, b in sorted(sides if top > bottom else (), key=lambda side: -side[0][1] - side[1][1]):
                quad = [(u, v * lean + z * rise) for (u, v), z in ((a, bottom), (b, bottom), (b, top), (a, top))]
                lit.append((quad, 0.8 - 0.14 * (b[1] - a[1]) / math.dist(a, b)))
            lit.append(([(u, v * lean + top * rise) for u, v in corners], 1.0))
        for face, light in lit:
            faces.append(face)
            fills.append((*(light * channel for channel in rgb), style["opacity"]))
            edges.append((*rgb, 1.0) if rod else (*to_rgb(INK), 0.55 * style["edged"]))
            widths.append(1.3 if rod else 0.25)
    points = np.array([point for face in faces for point in face] or [(0.0, 0.0)])
    low, high = points.min(axis=0) - 0.3, points.max(axis=0) + 0.3
    height = min((WIDTH - 0.8) * (high - low)[1] / (high - low)[0], _TALLEST)
    named = [style for style in plot["kinds"] if style["name"]]
    legend = 0.1 + 0.19 * math.ceil(len(named) / _KEYS_IN_A_ROW)

    def draw(add_axes: AddAxes) -> None:
        axes = add_axes(0.6, 0.1, WIDTH - 0.8, height)
        axes.add_collection(PolyCollection(faces, fc=fills, ec=edges, lw=widths, joinstyle="round"), autolim=False)
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
        compass, holder = add_axes(0.05, 0.05, 0.8, 0.8), add_axes(0.2, height + 0.1, WIDTH - 0.4, legend)
        for name, (u, v) in {"x": (cos, -sin * lean), "y": (sin, cos * lean), "z": (0, rise)}.items():
            compass.plot([0, u], [0, v], color=INK, linewidth=0.7)
            compass.text(1.3 * u, 1.3 * v, name, ha="center", va="center", size=FONT - 1)
        compass.set(xlim=(-1.5, 1.5), ylim=(-1.5, 1.5))
        keys = [Patch(fc=style["colour"], alpha=style["opacity"]) for style in named]
        holder.legend(keys, [printable(style["name"]) for style in named], loc="upper left", ncols=_KEYS_IN_A_ROW)
        for own in (axes, compass, holder):
            own.set_axis_off()

    return Panel(WIDTH, height + legend + 0.15, draw)
