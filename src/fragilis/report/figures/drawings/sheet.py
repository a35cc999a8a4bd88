"""A drawing to scale: its shapes, its names and its dimensions. Lengths are in m."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from fragilis.core.errors import some
from fragilis.model.joints import Place
from fragilis.model.panels import Brace, Diagonal
from fragilis.model.sections.outlines import circle
from fragilis.report.figures.drawings.lettering import LETTER, Along, Label, Lettering
from fragilis.report.figures.drawings.palette import QUIET, Palette, Style, band, description
from fragilis.report.figures.plots import INK, Figure, Trace, axis, figure, label

PIN = Style(9, "Pin", INK, 7, symbol="circle-open")
_AXIS, _RULE = Style(1.5, "", "#b4bcc6", 0.6, dash="dashdot"), Style(8, "", QUIET, 0.7)
_SIZES_ACROSS, _MOST_SIZES_ACROSS = 52, 500  # how many letters' sizes a drawing is wide
_SMALLER = 0.85  # the size that is tried on a crowded sheet
_MARGIN = 9  # in those sizes, for the names that stand outside the building
_PIXELS, _LEGEND, _WIDEST = 11.5, 75, 1500  # of a letter, of the legend and of a drawing, in a page


def _trace(style: Style, paths: Sequence[Sequence[Place]], listed: bool) -> Trace:
    points = [point for path in paths for point in (*path, *path[: bool(style.fill)], None)]
    x, y = ([point and round(float(point[i]), 3) for point in points] for i in (0, 1))
    trace: Trace = {"x": x, "y": y, "name": label(style.name), "showlegend": listed, "hoverinfo": "skip"}
    trace["legendgroup"] = trace["name"]
    if style.symbol:
        return trace | {
            "mode": "markers",
            "marker": {"color": style.colour, "size": style.width, "symbol": style.symbol},
        }
    trace |= {"mode": "lines", "line": {"color": style.colour, "width": style.width, "dash": style.dash}}
    trace["line"]["simplify"] = False
    return trace | ({"fill": "toself", "fillcolor": style.fill} if style.fill else {})


def _spaced(weights: Mapping[float, float], gap: float) -> list[float]:
    """The two ends, and the weightiest of the others that leave a `gap` for a number."""
    kept = sorted({min(weights), max(weights)})
    for at in sorted(weights, key=lambda at: -weights[at]):
        kept += [at] * all(abs(at - other) >= gap for other in kept)
    return sorted(kept)


class Sheet:
    def __init__(self) -> None:
        self.labels: list[Label] = []  # those that come first have the first choice of room
        self._paths: dict[Style, list[Sequence[Place]]] = defaultdict(list)
        self._diagonals: list[tuple[Place, Place]] = []

    def add(self, style: Style, *paths: Sequence[Place]) -> None:
        if paths:
            self._paths[style] += paths

    def diagonal(self, part: Diagonal, foot: Place, head: Place, palette: Palette) -> None:
        """A damper is a thin brace with a cylinder at its middle."""
        style = palette.style(part)
        self.add(style, [foot, head])
        self._diagonals.append((foot, head))
        if not isinstance(part, Brace):
            self.add(replace(style, width=7), [between(foot, head, share) for share in (0.4, 0.6)])
        self.labels.append(Along(part.mark, "", (foot, head), palette.ink(part), description(part), 0.2))

    @property
    def likeness(self) -> Hashable:
        """Equal for sheets that differ in their members' names alone."""
        shapes = frozenset(
            (style, frozenset((round(x, 3), round(y, 3)) for x, y in path))
            for style, paths in self._paths.items()
            for path in paths
        )
        return shapes, tuple(sorted(own.detail for own in self.labels))

    def _bounds(self) -> tuple[np.ndarray, np.ndarray]:
        points = [point for paths in self._paths.values() for path in paths for point in path] or [(0.0, 0.0)]
        return np.min(points, axis=0), np.max(points, axis=0)

    def _lettered(self, size: float) -> tuple[Lettering, list[str], int]:
        """With the labels that found no room, and the number that found it for their marks alone."""
        low, high = self._bounds()
        lettering = Lettering(tuple(low - _MARGIN * size), tuple(high + _MARGIN * size), size)
        for style, paths in self._paths.items():
            for path in paths if style.symbol or (style.fill and style.layer >= 3) else ():
                x, y = path[0]
                outline = band((x - size / 2, y), (x + size / 2, y), size) if style.symbol else path
                lettering.keep_off(outline, strictly=style.layer >= 6)
        for foot, head in self._diagonals:
            lettering.keep_off(band(foot, head, size / 2), strictly=True)
        written = [(own, lettering.place(own)) for own in self.labels]
        cut = sum(words == own.mark for own, words in written if own.mark and own.detail)
        return lettering, [own.mark or own.detail for own, words in written if not words], cut

    def _chain(self, lettering: Lettering, along: int, level: float, ticks: Sequence[float]) -> None:
        """Dimensions between `ticks` on the axis `along`, at a `level` on the other."""
        size = lettering.size

        def at(a: float, b: float) -> Place:
            return (b, a) if along else (a, b)

        self.add(_RULE, [at(ticks[0], level), at(ticks[-1], level)])
        self.add(
            _RULE, *([at(t - 0.3 * size, level - 0.3 * size), at(t + 0.3 * size, level + 0.3 * size)] for t in ticks)
        )
        for a, b in pairwise(ticks):
            spot = at((a + b) / 2, level + (-0.75 if along else 0.75) * size)
            lettering.write(f"{b - a:.2f}", (*spot, 90.0 * along), INK)

    def _axes(
        self, lettering: Lettering, along: int, span: Place, weights: Mapping[float, float], names: Mapping[float, str]
    ) -> None:
        """Axes across the `span` of the drawing, with their dimensions before it and their `names` beyond it."""
        size, (start, end) = lettering.size, span
        ticks = _spaced(weights, 3.1 * size)
        if len(ticks) > 1:
            self._chain(lettering, along, start - 1.8 * size, ticks)
        if len(ticks) > 2:
            self._chain(lettering, along, start - 3.8 * size, [ticks[0], ticks[-1]])
        for tick in ticks:
            ends = [(b, tick) if along else (tick, b) for b in (start - 2.3 * size, end + 0.5 * size, end + 1.9 * size)]
            self.add(_AXIS, ends[:2])
            if name := names.get(tick):
                x, y = ends[2]
                if name[0] in "+−±":  # a level has no bubble
                    x += (LETTER * len(name) / 2 - 1) * size
                else:
                    self.add(_RULE, [(x + u, y + v) for u, v in (*circle(1.4 * size, 24), (1.4 * size, 0))])
                lettering.write(name, (x, y, 0.0), INK)

    def figure(
        self,
        caption: str,
        bay: float,
        weights: Sequence[Mapping[float, float]],
        names: Sequence[Mapping[float, str]],
    ) -> Figure:
        """A name must fit along a usual `bay`. `weights` and `names` are those of the axes, across and up."""
        low, high = self._bounds()
        extent = max(float((high - low).max()), 8.0)
        size = max(min(extent / _SIZES_ACROSS, bay / 11), extent / _MOST_SIZES_ACROSS)
        lettering, missed, cut = self._lettered(size)
        if (missed or cut) and len((smaller := self._lettered(_SMALLER * size))[1]) + smaller[2] < len(missed) + cut:
            lettering, missed, cut = smaller
        size = lettering.size
        for x, y, words, angle, _ in lettering.texts:
            half = size * (
                0.5 + LETTER * len(words) / 2 * np.abs([np.cos(np.radians(angle)), np.sin(np.radians(angle))])
            )
            low, high = np.minimum(low, np.subtract((x, y), half)), np.maximum(high, np.add((x, y), half))
        for along in (along for along in (0, 1) if weights[along]):
            self._axes(lettering, along, (low[1 - along], high[1 - along]), weights[along], names[along])
        low, high = low - 5.5 * size, high + size * np.array([5.5, 3.6])
        traces, listed = [], {""}
        for style in sorted(self._paths, key=lambda style: style.layer):
            traces.append(_trace(style, self._paths[style], style.name not in listed))
            listed.add(style.name)
        hovered = [own for own in self.labels if own.hover]
        hover = _trace(Style(10, symbol="circle", width=12), [[own.middle for own in hovered]], False)
        hover["marker"]["opacity"] = 0
        traces.append(hover | {"text": [label(own.hover) for own in hovered], "hoverinfo": "text"})
        x_axis, y_axis = (axis("", a, b, visible=False, constrain="domain") for a, b in zip(low, high, strict=True))
        across, up = (high - low).tolist()
        scale = min(_PIXELS / size, _WIDEST / max(across, up))
        meta = {"lettering": {"size": size, "texts": lettering.texts}, "width": round(scale * across)}
        caption += f" No room to label: {some(missed, 8)}." if missed else ""
        margin = {"l": 0, "r": 0, "t": 30, "b": 0}
        height = round(scale * up) + _LEGEND
        return figure(caption, traces, x_axis, y_axis | {"scaleanchor": "x"}, height, meta=meta, margin=margin)


def lowered(drawing: Figure, most: int) -> Figure:
    """At a smaller scale, if it is higher in a page than `most` pixels."""
    layout = drawing.plot["layout"]
    if layout["height"] <= most:
        return drawing
    width = round(layout["meta"]["width"] * (most - _LEGEND) / (layout["height"] - _LEGEND))
    layout = layout | {"height": most, "meta": layout["meta"] | {"width": width}}
    return replace(drawing, plot=drawing.plot | {"layout": layout})


def between(start: Place, end: Place, share: float) -> Place:
    return start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])
