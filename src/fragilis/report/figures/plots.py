"""The common look of figures, which are plain Plotly dictionaries: its Python classes are slow to import."""

import html
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fragilis.files.output import plain

Trace = dict[str, Any]
INK, GREY, BLUE, RED = "#1d2733", "#aab2bd", "#2166ac", "#b2182b"
SERIES = (BLUE, "#d6730b", "#1b7837", "#762a83", "#8c510a", "#01665e")
_DAMAGE = np.array([[67, 147, 195], [27, 120, 55], [224, 160, 20], [214, 70, 40], [90, 0, 40]])


@dataclass(frozen=True)
class Figure:
    caption: str
    plot: dict[str, Any]


def label(text: str) -> str:
    """Plotly reads tags and templates in labels, and users' text must stay text."""
    return html.escape(text, quote=False).replace("%{", "%&#123;")


def state_colour(index: int, count: int, opacity: float = 1.0) -> str:
    """From blue for the lightest damage to dark red for collapse."""
    at = (len(_DAMAGE) - 1) * (index / (count - 1) if count > 1 else 1)
    red, green, blue = (round(np.interp(at, range(len(_DAMAGE)), channel)) for channel in _DAMAGE.T)
    return f"rgba({red},{green},{blue},{opacity})"


def _values(values: ArrayLike) -> Any:
    return plain([float(f"{value:.5g}") for value in np.asarray(values, dtype=float)])


def _trace(x: ArrayLike, y: ArrayLike, name: str, **more: Any) -> Trace:
    return {"x": _values(x), "y": _values(y), "name": label(name), "showlegend": bool(name)} | more


def line(x: ArrayLike, y: ArrayLike, name: str = "", colour: str = INK, width: float = 2, dash: str = "solid") -> Trace:
    return _trace(x, y, name, mode="lines", line={"color": colour, "width": width, "dash": dash})


def faint(x: ArrayLike, y: ArrayLike, name: str) -> Trace:
    """One of many thin lines, named only on hover."""
    return line(x, y, name, GREY, 0.8) | {"showlegend": False}


def dots(x: ArrayLike, y: ArrayLike, name: str = "", colour: str = INK, size: Any = 6, symbol: str = "circle") -> Trace:
    marker = {"color": colour, "size": plain(size), "symbol": symbol, "opacity": 1, "line": {"width": 0}}
    return _trace(x, y, name, mode="markers", marker=marker)


def area(x: ArrayLike, y: ArrayLike, name: str, colour: str) -> Trace:
    """Filled outlines, with NaN between them."""
    return _trace(x, y, name, mode="none", fill="toself", fillcolor=colour, hoverinfo="skip")


def band(x: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str) -> Trace:
    return area(np.r_[x, np.flip(x)], np.r_[low, np.flip(high)], "", colour)


def axis(title: str, low: float | None = None, high: float | None = None, log: bool = False, **more: Any) -> Trace:
    settings: Trace = {"title": {"text": label(title)}, "gridcolor": "#e9ecef", "linecolor": GREY, "zeroline": False}
    settings |= {"automargin": True, "ticks": "outside", "tickcolor": GREY, "exponentformat": "power"}
    if log:
        settings |= {"type": "log", "dtick": 1, "tickformat": "~g", "minor": {"showgrid": True, "gridcolor": "#f4f5f7"}}
    if low is not None and high is not None:
        settings["range"] = plain(np.log10([low, high]) if log else [low, high])
    elif low == 0:
        settings["rangemode"] = "tozero"
    return settings | more


def figure(caption: str, traces: list[Trace], x: Trace, y: Trace, height: int = 330, **more: Any) -> Figure:
    layout = {
        "xaxis": x,
        "yaxis": y,
        "height": height,
        "margin": {"l": 60, "r": 15, "t": 30, "b": 45},
        "font": {"family": "system-ui, 'Segoe UI', Helvetica, Arial, sans-serif", "size": 12, "color": INK},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
        "hovermode": "closest",
        "hoverlabel": {"namelength": -1},
    }
    return Figure(caption, {"data": traces, "layout": layout | more})
