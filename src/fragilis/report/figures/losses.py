"""Figures of hazard, risk over time, vulnerability and losses."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from fragilis.hazard.curves import Hazard
from fragilis.report.figures.plots import BLUE, INK, Figure, axis, band, figure, line, state_colour
from fragilis.risk.consequences import ConsequenceKeys
from fragilis.risk.losses import Losses
from fragilis.risk.methods import Curves, Poisson
from fragilis.risk.rates import Rate
from fragilis.risk.vulnerability import Vulnerability


def intensity_title(found: Curves) -> str:
    return f"{found.imt} ({found.unit})" if found.imt else "Intensity (unit unknown)"


def hazard_figures(hazard: Hazard, rates: Sequence[Rate], colours: Mapping[str, str], title: str) -> Iterator[Figure]:
    """The curve as far as it matters, and where each rate comes from."""
    if not (rates := [rate for rate in rates if rate.annual]):
        return
    spans = np.array([np.interp([0.002, 0.995], rate.accumulated, rate.levels) for rate in rates])
    low, high = max(spans.min(), hazard.levels[0] / 1000), min(spans.max(), 100 * hazard.levels[-1])
    im = np.geomspace(low, high, 400)
    whole = np.geomspace(min(low, hazard.levels[0]), max(high, hazard.levels[-1]), 200)
    traces = [
        line(whole, hazard.rate(whole), "Extrapolated", INK, 1.5, "dot"),
        line(hazard.levels, hazard.rates, "As given", INK),
    ]
    x = axis(title, log=True)
    yield figure("The hazard curve.", traces, x, axis("Exceedances per year", log=True, tickformat=""), 290)
    traces = [line(im, 100 * rate.share_below(im), rate.name, colours.get(rate.name, INK)) for rate in rates]
    caption = "Where each risk comes from. The intensities at which a line is steepest contribute most."
    x = axis(title, log=True, dtick="D2")
    yield figure(caption, traces, x, axis("Share from weaker shaking (%)", -2, 102), 290)


def vulnerability_curve(found: Vulnerability) -> Figure:
    shown = (found.levels > 0) & (np.r_[found.means[1:], 1] > 1e-3 * found.means.max(initial=0) - 1e-300)
    im, mean, deviation = found.levels[shown], 100 * found.means[shown], 100 * (found.means * found.covs)[shown]
    traces = [band(im, (mean - deviation).clip(0), (mean + deviation).clip(0, 100), "rgba(33,102,172,0.15)")]
    caption = f"{found.name}: the mean cost of repair, with one standard deviation on each side."
    x, y = axis(intensity_title(found), log=True, dtick="D2"), axis("Share of replacement (%)", -2, 102)
    return figure(caption, [*traces, line(im, mean, "", BLUE)], x, y, 300)


def loss_exceedance(
    curves: Mapping[str, tuple[Losses, str]], method: Poisson, keys: ConsequenceKeys, years: float
) -> Figure:
    """`curves` holds each line's losses and colour, by its name."""
    traces = []
    for name, (yearly, colour) in curves.items():
        loss, rate = yearly.exceedance.T
        if yearly.costs:  # each state has one cost, so the curve is a staircase
            loss, rate = np.repeat(np.r_[0, loss], 2)[1:-1], np.repeat(rate, 2)
        traces.append(line(loss, [100 * method.probability(r, years) for r in rate], name, colour))
    unit = (keys.currency or "money") if keys.replacement else "share of replacement"
    caption = f"The chance that some earthquake within {years:g} years costs at least so much."
    highest = max((max(trace["y"], default=0) for trace in traces), default=0) or 1.0
    lowest = max(min((y for trace in traces for y in trace["y"] if y), default=0.1), highest / 1e4)
    y = axis("Chance (%)", lowest / 1.5, highest * 1.3, log=True, dtick="D2")
    return figure(caption, traces, axis(f"Loss ({unit})", 0, tickformat=",~r"), y, 300)


def risk_figures(
    found: Curves, rates: Sequence[Rate], yearly: Losses | None, method: Poisson, keys: ConsequenceKeys, years: float
) -> Iterator[Figure]:
    colours = {rate.name: state_colour(i, len(rates)) for i, rate in enumerate(rates)}
    if rates:
        times, traces = np.linspace(0, years, 101), []
        for i, rate in enumerate(rates):
            low, mean, high = (
                [100 * method.probability(r, t) for t in times]
                for r in (rate.interval[0], rate.annual, rate.interval[1])
            )
            traces += [band(times, low, high, state_colour(i, len(rates), 0.14))] * (low != high)
            traces.append(line(times, mean, rate.name, colours[rate.name]))
        caption = "The chance of reaching or passing each state as the years go by."
        yield figure(caption, traces, axis("Years", 0, years), axis("Probability (%)", 0), 320, showlegend=True)
    yield from hazard_figures(
        method.hazard, [*rates, *([yearly.total] if yearly else [])], colours, intensity_title(found)
    )
    if isinstance(found, Vulnerability):
        yield vulnerability_curve(found)
    if yearly and yearly.total.annual:
        yield loss_exceedance({"": (yearly, BLUE)}, method, keys, years)
