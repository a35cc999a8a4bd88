"""Draw the part of Plotly's vocabulary that `figures` uses."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from fragilis.core.arrays import Floats
from fragilis.report.figures.plots import INK, Trace
from fragilis.report.printing.panels import FONT, POINTS_PER_PIXEL, WIDTH, AddAxes, Panel, colour, printable, words

_DASHES: dict[str, Any] = {"solid": "-", "dash": (0, (4, 2)), "dot": (0, (1, 1.6)), "dashdot": (0, (4, 1.5, 1, 1.5))}
_DASHES |= {"longdash": (0, (8, 2)), "longdashdot": (0, (8, 2, 1, 2))}
_SYMBOLS = {"circle": "o", "x": "X", "square": "s", "diamond": "D", "cross": "P", "triangle-up": "^"}
_SYMBOLS |= {"triangle-down": "v", "star": "*"}
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_LEFT, _RIGHT, _BOTTOM, _TOP = 0.8, 0.2, 0.5, 0.12
_LEGEND_LINE, _LEGEND_LETTER, _LEGEND_KEY = 0.185, 0.066, 0.5
_LETTERING = 6.0  # pt: a drawing's sheet grows until its names are this large
_LARGEST_SHEET = 46.0  # the long side of A0


def _number(value: float, _: object = None) -> str:
    if value == 0 or 1e-4 <= abs(value) < 1e7:
        return f"{round(value, 12) + 0.0:{',' if abs(value) >= 1e4 else ''}.10g}".replace("-", "−")
    digits, power = f"{value:.3e}".split("e")
    return f"{float(digits):g}×10{str(int(power)).translate(_RAISED)}".removeprefix("1×").replace("-", "−")


def _stroke(style: Trace) -> dict[str, Any]:
    return {
        "color": colour(style.get("color", INK)),
        "linewidth": POINTS_PER_PIXEL * style.get("width", 2),
        "linestyle": _DASHES[style.get("dash", "solid")],
    }


def _outlines(x: Floats, y: Floats) -> Path:
    points = np.column_stack([x, y])
    known = np.isfinite(x) & np.isfinite(y)
    return Path(points[known], np.where(np.r_[False, known[:-1]], Path.LINETO, Path.MOVETO)[known])


def _trace(axes: Axes, trace: Trace, order: float) -> Artist:
    """Returns what stands for it in the legend."""
    x, y = (np.array(trace[key], float) for key in "xy")
    mode, marker = trace.get("mode", "lines"), trace.get("marker", {})
    if trace.get("type") == "bar":
        width = trace.get("width") or 0.9 * np.diff(x).min(initial=np.ptp(x) or 1.0)
        return axes.bar(x, y, width, color=colour(marker.get("color", INK)), zorder=order)[0]
    if trace.get("fill"):
        edge = _stroke(trace["line"] if mode == "lines" else {"width": 0})
        path = _outlines(x, y)
        axes.update_datalim(np.asarray(path.vertices))
        patch = PathPatch(path, fc=colour(trace["fillcolor"]), ec=edge["color"], lw=edge["linewidth"], zorder=order)
        return axes.add_artist(patch)
    key = Line2D([], [], linestyle="none")
    if "lines" in mode:
        key = axes.plot(x, y, zorder=order, solid_capstyle="butt", **_stroke(trace["line"]))[0]
    if "markers" in mode and marker.get("opacity", 1):
        shade, symbol = colour(marker.get("color") or trace["line"]["color"]), marker.get("symbol", "circle")
        shape, sizes = _SYMBOLS[symbol.removesuffix("-open")], POINTS_PER_PIXEL * np.asarray(marker.get("size", 6))
        ring = marker.get("line", {})
        face, rim = ("none", 0.8) if symbol.endswith("-open") else (shade, POINTS_PER_PIXEL * ring.get("width", 0))
        edge_colour = colour(ring["color"]) if "color" in ring else shade
        axes.scatter(x, y, sizes**2, marker=shape, facecolors=[face], edgecolors=[edge_colour], lw=rim, zorder=order)
        if "lines" not in mode:
            key = Line2D([], [], ls="none", marker=shape, ms=5, mfc=face, mec=edge_colour, mew=rim)
    if "text" in mode:
        place, shade = trace.get("textposition", ""), colour(trace.get("textfont", {}).get("color", INK))
        across = "right" if "left" in place else "left" if "right" in place else "center"
        up = "bottom" if "top" in place else "top" if "bottom" in place else "center"
        for a, b, text in zip(x, y, trace["text"], strict=True):
            axes.text(a, b, words(text), ha=across, va=up, color=shade, size=FONT - 1)
    return key


def _scale(axes: Axes, name: str, settings: Trace) -> None:
    axis: Axis = getattr(axes, f"{name}axis")
    log = settings.get("type") == "log"
    if "range" in settings:
        ends = np.power(10.0, settings["range"]) if log else settings["range"]
        if ends[0] != ends[1]:
            axes.set(**{f"{name}lim": tuple(ends)})
    elif settings.get("rangemode") == "tozero":
        least, most = getattr(axes.dataLim, f"interval{name}")
        axes.set(**{f"{name}lim": (min(least, 0), 1.05 * most if most > 0 else 1)})
    axis.set_label_text(words(settings["title"]["text"]))
    axis.set_major_formatter(FuncFormatter(_number))
    if log:
        low, high = axis.get_view_interval()
        decades = math.log10(high / low)
        steps = range(1, 10) if decades < 0.9 else (1, 2, 5) if decades < 3.2 else (1,)
        axis.set_major_locator(LogLocator(subs=tuple(steps), numticks=12))
        axis.set_minor_formatter(NullFormatter())
    if "tickvals" in settings:
        axis.set_ticks(settings["tickvals"], [*map(words, settings["ticktext"])] if "ticktext" in settings else None)
    if settings.get("showgrid", True):
        axis.grid(color="#e3e6ea", linewidth=0.5)
    if settings.get("zeroline"):
        (axes.axvline if name == "x" else axes.axhline)(0, color="#aab2bd", linewidth=0.6, zorder=1)


def _notes(axes: Axes, layout: Trace) -> None:
    def frame(item: Trace) -> Any:
        if item.get("xref") == "paper":
            return axes.transAxes if item.get("yref") == "paper" else axes.get_yaxis_transform()
        return axes.get_xaxis_transform() if item.get("yref") == "paper" else axes.transData

    for shape in layout.get("shapes", ()):
        (x0, x1), (y0, y1) = ((shape[f"{name}0"], shape[f"{name}1"]) for name in "xy")
        placed: dict[str, Any] = {"transform": frame(shape), "zorder": 1}
        if shape["type"] == "rect":
            axes.add_artist(Rectangle((x0, y0), x1 - x0, y1 - y0, fc=colour(shape["fillcolor"]), lw=0, **placed))
        else:
            axes.add_artist(Line2D([x0, x1], [y0, y1], **_stroke(shape["line"]), **placed))
    for note in layout.get("annotations", ()):
        x, y = (
            10 ** note[a] if layout[f"{a}axis"].get("type") == "log" and note.get(f"{a}ref") != "paper" else note[a]
            for a in "xy"
        )
        axes.annotate(
            words(note["text"]),
            (x, y),
            (note.get("xshift", 0), note.get("yshift", 0)),
            frame(note),
            "offset points",
            ha=note.get("xanchor", "center"),
            va=note.get("yanchor", "middle").replace("middle", "center"),
            rotation=-note.get("textangle", 0),
            size=FONT - 1.5,
        )


def _legend_shape(names: Sequence[str], width: float) -> tuple[int, float]:
    """The most columns that fit, and the height."""
    for count in range(len(names), 0, -1):
        columns = np.array_split(np.array(names, object), count)
        longest = (max(len(line) for name in column for line in name.split("\n")) for column in columns)
        if count == 1 or sum(_LEGEND_KEY + _LEGEND_LETTER * letters for letters in longest) <= width:
            return count, _LEGEND_LINE * max(sum(1 + name.count("\n") for name in column) for column in columns)
    return 1, 0.0


def chart(plot: Trace) -> Panel:
    layout, traces = plot["layout"], plot["data"]
    width, height, scale = WIDTH - _LEFT - _RIGHT, layout["height"] / 100 - _BOTTOM, 0.0
    lettering, bare = layout.get("meta", {}).get("lettering"), not layout["xaxis"].get("visible", True)
    left, bottom = (_RIGHT, _TOP) if bare else (_LEFT, _BOTTOM)
    if lettering:  # a drawing, whose `scale` is in inches to the metre
        across, up = (float(np.ptp(layout[f"{name}axis"]["range"])) for name in "xy")
        scale = max(min((WIDTH - left - _RIGHT) / across, 7.5 / up), _LETTERING / 72 / lettering["size"])
        scale = min(scale, _LARGEST_SHEET / max(across, up))
        width, height = max(scale * across, WIDTH - left - _RIGHT), scale * up
    listed = [i for i, trace in enumerate(traces) if trace.get("showlegend") and trace.get("name")]
    names = [textwrap.fill(words(traces[i]["name"]), 70) for i in listed]
    columns, legend = _legend_shape(names, width)

    def draw(add_axes: AddAxes) -> None:
        rows: dict[str, Axes] = {}
        for key in (key for key in layout if key.startswith("yaxis")):
            low, high = layout[key].get("domain", (0, 1))
            rows[key] = axes = add_axes(left, bottom + low * height, width, (high - low) * height)
            for name, settings in (("x", layout["xaxis"]), ("y", layout[key])):
                if settings.get("type") == "log":
                    getattr(axes, f"set_{name}scale")("log", nonpositive="mask")
        top = rows["yaxis"]
        keys = [
            _trace(rows["yaxis" + trace.get("yaxis", "y")[1:].removeprefix("1")], trace, 2 + i / len(traces))
            for i, trace in enumerate(traces)
        ]
        for key, axes in rows.items():
            axes.autoscale_view()
            _scale(axes, "x", layout["xaxis"])
            _scale(axes, "y", layout[key])
            if key != list(rows)[-1]:
                axes.tick_params(labelbottom=False)
                axes.set_xlabel("")
            if len(rows) > 1:
                axes.yaxis.set_label_coords(-0.55 / width, 0.5)
        if layout["yaxis"].get("scaleanchor"):
            top.set_aspect("equal")
        if bare:
            top.set_axis_off()
        _notes(top, layout)
        for x, y, text, angle, shade in lettering["texts"] if lettering else ():
            size = 72 * scale * lettering["size"]
            top.text(x, y, printable(text), size=size, rotation=angle, color=shade, ha="center", va="center", zorder=4)
        if listed:
            holder = add_axes(left, bottom + height, width, legend)
            holder.set_axis_off()
            holder.legend([keys[i] for i in listed], names, loc="lower left", ncols=columns, borderaxespad=0)

    return Panel(left + width + _RIGHT, bottom + height + legend + _TOP, draw)
