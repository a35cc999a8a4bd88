"""Figures of fitted curves over their data."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np

from fragilis.core.words import rounded
from fragilis.fragility.curves import Fit
from fragilis.fragility.demands import NO_DEMAND, Demands
from fragilis.fragility.fitting.cloud import Regression
from fragilis.report.figures.plots import GREY, INK, RED, Figure, Trace, axis, band, dots, figure, line, state_colour

if TYPE_CHECKING:
    from fragilis.core.arrays import Floats

_MOST_POINTS, _MOST_CURVES = 3000, 300


def _thinned(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    step = 1 + x.size // _MOST_POINTS
    return x[::step], y[::step]


def log_axis(title: str, low: float, high: float) -> Trace:
    return axis(title, low, high, log=True, dtick="D1" if high < 6 * low else "D2" if high < 1e4 * low else 1)


def fitted_curves(fit: Fit, intensity: str, lead: str = "", widened: Fit | None = None) -> Figure | None:
    """Each curve and its band over its data; and, dashed, the curves with added dispersion. None without data."""
    seen = np.hstack([[], *(im for im, _ in fit.shares.values())])
    reach = [curve.median * np.exp(sign * 2.5 * curve.beta) for curve in fit.determined for sign in (-1, 1)]
    if not (ends := np.r_[seen, np.clip(reach, seen.min() / 5, seen.max() * 5) if seen.size else reach]).size:
        return None
    im, traces = np.geomspace(ends.min() / 1.15, ends.max() * 1.15, 300), []
    for i, (name, curve) in enumerate(fit.curves.items()):
        colour = state_colour(i, len(fit.curves))
        if curve:
            others = 100 * curve.alternatives(im)
            traces.append(band(im, others.min(axis=0), others.max(axis=0), state_colour(i, len(fit.curves), 0.16)))
            traces.append(line(im, 100 * curve.probability(im), name, colour))
        if widened and (total := widened.curves[name]):
            traces.append(line(im, 100 * total.probability(im), "", colour, 1.5, "dash"))
        if name in fit.shares:
            x, share = _thinned(*fit.shares[name])
            traces.append(dots(x, 100 * share, "" if curve else f"{name} (no curve)", colour, 5))
    caption = f"{lead}The chance of reaching or passing each state: fitted curves"
    caption += ", 95% bands, and the data as dots." if fit.shares else " and 95% bands."
    caption += " Dashed curves have the added dispersion." if widened else ""
    if values := [f"{curve.name} {rounded(curve.median)}, {rounded(curve.beta, 2)}" for curve in fit.determined]:
        caption += f" Median and fitted β: {'; '.join(values)}."
    return figure(caption, traces, log_axis(intensity, im[0], im[-1]), axis("Probability (%)", -2, 102), 360)


def _limits(limits: Mapping[str, float], low: float, high: float) -> Iterator[Trace]:
    for i, (name, limit) in enumerate(limits.items()):
        if np.isfinite(limit):
            yield line([low, high], [limit, limit], name, state_colour(i, len(limits)), 1.5, "dot")


def demand_points(
    data: Demands,
    limits: Mapping[str, float],
    titles: tuple[str, str],
    regression: Regression | None = None,
    joined: bool = False,
    lead: str = "",
) -> Figure:
    """Demand against intensity, whose `titles` are (intensity, demand). IDA curves are `joined`."""
    if (shown := data.edp > NO_DEMAND).any():  # the axis is logarithmic
        data = Demands.of(data.im[shown], data.edp[shown], False, data.groups[shown])
    fell = data.collapsed
    levels = np.r_[data.edp[~fell], [limit for limit in limits.values() if np.isfinite(limit)]]
    bottom, top = (levels.min() / 1.3, levels.max() * 1.5) if levels.size else (0.1, 1.0)
    span = np.array([data.im.min() / 1.15, data.im.max() * 1.15])
    if joined:
        curves = list(data.curves())
        drawn = curves[:: 1 + len(curves) // _MOST_CURVES]
        x, y = (np.hstack([np.r_[curve[i], np.nan] for curve in drawn]) for i in (0, 1))
        traces, caption = [line(x, y, "", GREY, 0.8)], "Each record's IDA curve, and the limits."
    else:
        traces, caption = (
            [dots(*_thinned(data.im[~fell], data.edp[~fell]), "", GREY, 5)],
            "The analyses and the limits.",
        )
    if regression:
        a, b, sigma = regression.a, regression.b, regression.sigma
        for z in (0, -1, 1):
            with np.errstate(over="ignore"):
                median = np.exp(a + z * sigma + b * np.log(span))
            traces.append(
                line(span, median, "" if z else "Regression ± σ", INK, 1 if z else 2, "dash" if z else "solid")
            )
        caption += f" The line is ln edp = a + b ln im, with a = {a:.3g}, b = {b:.3g} and σ = {sigma:.2g}."
    traces += _limits(limits, *span)
    if fell.any():
        traces.append(dots(*_thinned(data.im[fell], np.full(fell.sum(), top)), "Collapsed", RED, 7, "x"))
        caption += " Collapses are drawn along the top."
    return figure(lead + caption, traces, log_axis(titles[0], *span), log_axis(titles[1], bottom, top * 1.2), 360)
