"""The curves of a building class."""

import numpy as np

from fragilis.fragility.exchange.classes import BuildingClass
from fragilis.fragility.exchange.forms import Closest
from fragilis.report.figures.plots import Figure, axis, figure, line, state_colour

MOST_CLASSES = 24


def class_figure(found: BuildingClass, form: BuildingClass | Closest) -> Figure:
    """With the lognormal that stands in for the class, where the two can be told apart."""
    grid = found.grid
    curves = found.exceedance(grid)
    high = grid[np.argmax(curves[-1] >= 0.98 * curves[-1, -1])] if curves[-1, -1] else grid[-1]
    low = max(min(grid[np.argmax(curves[0] > 0.002)] / 1.3, high / 10), high / 1000)
    high *= 1.2
    im = np.union1d(np.geomspace(low, high, 300), found.knots[(found.knots > low) & (found.knots < high)])
    colours = [state_colour(i, len(found.states)) for i in range(len(found.states))]
    traces = [line(im, 100 * p, found.states[i], colours[i]) for i, p in enumerate(found.exceedance(im))]
    caption = f"{found.name}: the chance of reaching or passing each state."
    if isinstance(form, Closest) and max(form.misfits) > 1e-3:
        near = form.curves.exceedance(im)
        traces += [line(im, 100 * p, "", colour, 1.5, "dash") for p, colour in zip(near, colours, strict=True)]
        caption += f" Dashed: the lognormal that stands in for it, off by up to {100 * max(form.misfits):.1f} points."
    x = axis(
        f"{found.definition} ({found.unit})" if found.imt else "Intensity (unit unknown)", low, high, True, dtick="D2"
    )
    return figure(caption, traces, x, axis("Probability (%)", -2, 102), 340, showlegend=True)
