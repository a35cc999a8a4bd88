"""What `draw` shows: a building, and each of its retrofit options."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from fragilis.assembly.building import AnyBuilding, FrameBuilding
from fragilis.report.figures.drawings import drawings
from fragilis.report.figures.masonry_plans import plans
from fragilis.report.figures.plots import Figure
from fragilis.report.page import render
from fragilis.study.retrofits import Retrofit


@dataclass(frozen=True)
class DrawnOption:
    name: str
    works: Sequence[str]
    figures: Sequence[Figure]


def building_drawings(building: AnyBuilding) -> Iterator[Figure]:
    if not isinstance(building, FrameBuilding):
        return plans(building.plan)
    return drawings(building.structural_model, (building.frame.bays_x, building.frame.bays_y))


def drawn_option(building: FrameBuilding, option: Retrofit) -> DrawnOption:
    name, changed = option.keys.name, option.building
    figures = drawings(
        changed.structural_model, (changed.frame.bays_x, changed.frame.bays_y), building.structural_model
    )
    return DrawnOption(name, option.works, [replace(own, caption=f"{name}. {own.caption}") for own in figures])


def drawings_page(
    title: str, figures: Sequence[Figure], options: Sequence[DrawnOption], warnings: Sequence[str]
) -> str:
    return render("drawings.html", heading=title, figures=figures, options=options, warnings=warnings)
