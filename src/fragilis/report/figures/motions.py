"""Figures of records and spectra."""

from collections.abc import Iterator, Sequence

import numpy as np

from fragilis.core.arrays import Floats
from fragilis.motions.intensity.measures import UNITS, ground_history
from fragilis.motions.record import Record
from fragilis.motions.sets.selection import Selection
from fragilis.motions.sets.target import Target
from fragilis.motions.spectra import spectra_of
from fragilis.report.figures.plots import BLUE, GREY, RED, SERIES, Figure, Trace, axis, faint, figure, line

MOST_LINES = 200  # of single records; means and percentiles use all
_MOST_HISTORIES = 12
_BUCKETS = 1500


def spectral(caption: str, traces: list[Trace], **more: object) -> Figure:
    return figure(caption, traces, axis("Period (s)", log=True, dtick="D2"), axis("SA (g)", log=True), 330, **more)


def each(names: Sequence[str], periods: Floats, spectra: Floats) -> list[Trace]:
    return [faint(periods, row, name) for name, row in zip(names[:MOST_LINES], spectra, strict=False)]


def _thinned(values: Floats, dt: float) -> tuple[Floats, Floats]:
    """Fewer points with every crest and trough kept."""
    size = -(-values.size // _BUCKETS)
    buckets = np.pad(values, (0, -values.size % size), "edge").reshape(-1, size)
    at = np.unique(size * np.arange(len(buckets)) + [buckets.argmin(axis=1), buckets.argmax(axis=1)])
    return at * dt, buckets.ravel()[at]


def histories(
    records: Sequence[Record], originals: Sequence[Record] = (), scales: Sequence[float] = ()
) -> Iterator[Figure]:
    """Acceleration, velocity and displacement of the first few records, over their scaled originals if given."""
    for i, record in enumerate(records[:_MOST_HISTORIES]):
        traces, axes = [], {}
        for row, (kind, letter) in enumerate({"PGA": "a", "PGV": "v", "PGD": "d"}.items(), start=1):
            layers = [(scales[i] * originals[i].acceleration, GREY)] if originals else []
            for values, colour in (*layers, (record.acceleration, BLUE)):
                points = _thinned(ground_history(kind, values, record.dt), record.dt)
                traces.append(line(*points, colour=colour, width=1) | {"yaxis": f"y{row}"})
            axes[f"yaxis{row}"] = axis(f"{letter} ({UNITS[kind]})", domain=[1.05 - 0.35 * row, 1.35 - 0.35 * row])
        caption = f"{record.name}: acceleration, velocity and displacement."
        caption += " The original, scaled, is grey." if originals else ""
        caption += f" {len(records) - i - 1} more are not drawn." if i + 1 == _MOST_HISTORIES < len(records) else ""
        yield figure(caption, traces, axis("Time (s)", anchor="y3"), axes.pop("yaxis1"), 340, **axes)


def measured(records: Sequence[Record], damping: float) -> Figure:
    periods = np.geomspace(0.02, 10, 150)
    spectra = spectra_of(records[:MOST_LINES], periods, damping)
    traces = each([record.name for record in records], periods, spectra)
    if len(records) <= len(SERIES):
        traces = [line(periods, sa, r.name, colour) for r, sa, colour in zip(records, spectra, SERIES, strict=False)]
    return spectral(f"Response spectra at {100 * damping:g}% damping.", traces)


def target_alone(target: Target) -> Figure:
    low, high = target.span
    periods = np.linspace(low, high if np.isfinite(high) else 8.0, 801)
    traces = [line(periods, target(periods), colour=RED)]
    return figure(f"The target spectrum {target.name}.", traces, axis("Period (s)", 0), axis("SA (g)", 0))


def against(target: Target, records: Sequence[Record], band: Sequence[float], before: Sequence[Record] = ()) -> Figure:
    """Records and their mean beside the target, with the band in which they follow it shaded."""
    periods = np.geomspace(max(band[0] / 2, target.span[0]), min(band[1] * 1.7, target.span[1]), 200)
    spectra = spectra_of(records, periods)
    traces = each([record.name for record in records], periods, spectra)
    if before:
        traces.append(line(periods, spectra_of(before, periods).mean(axis=0), "Mean before", SERIES[1], 1.5, "dot"))
    traces += [
        line(periods, spectra.mean(axis=0), "Mean", BLUE),
        line(periods, target(periods), "Target", RED, dash="dash"),
    ]
    shade = {"type": "rect", "x0": band[0], "x1": band[1], "y0": 0, "y1": 1, "yref": "paper", "layer": "below"}
    shade |= {"fillcolor": "rgba(33,102,172,0.07)", "line": {"width": 0}}
    return spectral(f"Spectra against {target.name}, which is followed in the shaded band.", traces, shapes=[shade])


def selected(selection: Selection) -> Figure:
    periods, paired = selection.periods, len(selection.motions[0].components) == 2
    traces = each([motion.name for motion in selection.motions], periods, selection.spectra)
    traces.append(line(periods, selection.spectra.mean(axis=0), "Mean", BLUE))
    traces.append(line(periods, selection.required, "1.3 × target" if paired else "Target", RED, dash="dash"))
    what = "Each pair's root sum of squares" if paired else "Each record's spectrum"
    return figure(f"{what}, scaled, from 0.2 to 1.5 times the period.", traces, axis("Period (s)"), axis("SA (g)", 0))
