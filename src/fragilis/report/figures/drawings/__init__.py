"""Drawings of a frame: a view of its solids, its formwork plans and its elevations."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, chain

from fragilis.model.structure import StructuralModel
from fragilis.report.figures.drawings.elevations import elevations
from fragilis.report.figures.drawings.palette import Palette
from fragilis.report.figures.drawings.plans import GridLines, plans
from fragilis.report.figures.drawings.sheet import lowered
from fragilis.report.figures.drawings.solids import solid_view
from fragilis.report.figures.plots import Figure

_ELEVATION_HEIGHT = 400  # pixels, so that two share a printed page of a report
Bays = tuple[Sequence[float], Sequence[float]]


def _grid(bays: Bays) -> GridLines:
    x, y = (list(accumulate(spans, initial=0.0)) if spans else [] for spans in bays)
    return x, y


def drawings(model: StructuralModel, bays: Bays = ((), ()), before: StructuralModel | None = None) -> Iterator[Figure]:
    """Every distinct frame and storey, in the order of its file: a grid's begins with frames, and any other with plans.

    Beside the building `before` a retrofit, only those that it changes are drawn, with the changes picked out.
    """
    palette, grid = Palette(model, before), _grid(bays)
    frames = elevations(model, grid, palette)
    if model.planar:
        return frames
    storeys = plans(model, grid, palette)
    return chain([solid_view(model, palette)], *((frames, storeys) if bays[0] else (storeys, frames)))


def overview(model: StructuralModel, bays: Bays) -> Iterator[Figure]:
    """For a report: the solids, the plan of the first storey above the ground, and the largest frames."""
    palette, grid = Palette(model), _grid(bays)
    if not model.planar:
        yield solid_view(model, palette)
        yield from plans(model, grid, palette, storeys=[model.ground_level + 1])
    yield from (lowered(frame, _ELEVATION_HEIGHT) for frame in elevations(model, grid, palette, most=1))
