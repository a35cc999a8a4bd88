"""Plans of a masonry building."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

import numpy as np
import shapely

from fragilis.buildings.masonry.plan import Panel, Plan
from fragilis.report.figures.plots import BLUE, INK, RED, Figure, Trace, area, axis, dots, figure, label

_FLOOR, _OPENING, _WALL = "#f1f3f5", "#cfe0ee", "#55606e"
_MOST_NAMES = 40


def _solids(panels: Sequence[Panel], name: str, colour: str, piers: bool = True) -> Trace:
    """Their piers, or the whole walls."""
    paths = []
    for panel in panels:
        across = panel.direction[::-1] * [-1, 1] * panel.wall.thickness / 2
        for a, b in panel.points(panel.piers if piers else np.array([[0, panel.wall.length]])):
            paths += [a - across, b - across, b + across, a + across, a - across, [np.nan, np.nan]]
    x, y = np.transpose(paths)
    return area(x, y, name, colour)


def _name(panel: Panel) -> Trace:
    x, y = panel.points(np.array(0.3 * panel.wall.length)).tolist()
    place = {"xanchor": "left", "xshift": 7, "textangle": -90} if panel.axis else {"yanchor": "bottom", "yshift": 7}
    return {"x": x, "y": y, "text": label(panel.name), "showarrow": False, "font": {"size": 10, "color": INK}} | place


def storey_plan(plan: Plan, storey: int, caption: str, marks: Mapping[str, tuple[str, Sequence[Panel]]]) -> Figure:
    """`marks` gives a colour and its panels for each entry of the legend."""
    panels, outline = plan.storeys[storey - 1], plan.outlines[storey - 1]
    edge, level = shapely.get_coordinates(outline), storey - 1
    stiffness, mass = plan.centres_of_stiffness[level], plan.centres_of_mass[level]
    traces = [
        area(edge[:, 0], edge[:, 1], "", _FLOOR),
        _solids(panels, "Opening", _OPENING, piers=False),
        _solids(panels, "Wall", _WALL),
        *(_solids(marked, name, colour) for name, (colour, marked) in marks.items() if marked),
        dots(stiffness[:1], stiffness[1:], "Centre of stiffness", BLUE, 14),
        dots(mass[:1], mass[1:], "Centre of mass", RED, 10, "x"),
    ]
    x, y = (axis(f"{name} (m)", showgrid=False, constrain="domain") for name in "xy")
    width, depth = np.ptp(np.reshape(outline.bounds, (2, 2)), axis=0)
    names = [_name(panel) for panel in panels] if len(panels) <= _MOST_NAMES else []
    height = int(np.clip(130 + 450 * depth / width, 280, 500))
    return figure(caption, traces, x, y | {"scaleanchor": "x"}, height, annotations=names)


def plans(plan: Plan) -> Iterator[Figure]:
    """One for each run of storeys with the same walls."""
    for _, same in groupby(plan.storeys, lambda panels: [panel.index for panel in panels]):
        first, *others = (panels[0].storey for panels in same)
        x, y = np.abs(plan.centres_of_stiffness[first - 1] - plan.centres_of_mass[first - 1])
        storeys = f"storeys {first} to {others[-1]}" if others else f"storey {first}"
        apart = (
            f"In storey {first} the centres of mass and stiffness are {x:.2f} m apart along x and {y:.2f} m along y."
        )
        yield storey_plan(plan, first, f"The plan of {storeys}. {apart}", {})
