"""How each part of a frame looks, and what it is called on a drawing."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from itertools import cycle

import shapely

from fragilis.model.joints import Place
from fragilis.model.members import Member
from fragilis.model.panels import Brace, Diagonal, Infill
from fragilis.model.sections.outlines import box
from fragilis.model.sections.reinforced import Concrete
from fragilis.model.structure import StructuralModel
from fragilis.report.figures.plots import INK, RED, SERIES

Part = Member | Infill | Diagonal
SLAB, BRICK, LOAD, QUIET = "#f1f3f5", "#d9a08a", "#762a83", "#6b7684"
_COLOURS = (*SERIES, "#c51b7d", "#5aae61", "#35b5d0", "#b8a000", "#4d4d4d", "#9970ab")
_NOMINAL = 0.25  # m, for a section that gives no size


@dataclass(frozen=True)
class Style:
    """One with a `fill` is an area, and one with a `symbol` a marker. A higher `layer` is drawn over a lower."""

    layer: float
    name: str = ""  # in the legend
    colour: str = INK
    width: float = 0.7  # of its line, or its marker's size, in pixels
    fill: str = ""
    dash: str = "solid"
    symbol: str = ""


def tint(colour: str, strength: float) -> str:
    """Mixed with white."""
    return "#" + "".join(f"{round(255 - strength * (255 - int(colour[i : i + 2], 16))):02x}" for i in (1, 3, 5))


def size_label(member: Member) -> str:
    """In cm, or the section's name where it has no size."""
    section = member.sections[0]
    if isinstance(section, Concrete):
        return section.size_label
    if not section.depth:
        return member.section
    return "/".join(f"{round(100 * size, 1):g}" for size in (section.width or section.depth, section.depth))


def beam_size(beam: Member) -> tuple[float, float]:
    """Its width and depth."""
    depth = beam.sections[0].depth or _NOMINAL
    return beam.sections[0].width or depth, depth


def footprint(member: Member) -> list[Place]:
    if member.sections[0].depth:
        return member.footprint
    if member.kind == "wall":
        return band(member.ends[0].place, member.ends[-1].place, _NOMINAL)
    x, y, _ = member.axis[1]
    return list(box((x - _NOMINAL / 2, x + _NOMINAL / 2), (y - _NOMINAL / 2, y + _NOMINAL / 2)))


def band(start: Place, end: Place, width: float) -> list[Place]:
    """The corners of a strip about a line, anticlockwise."""
    step = complex(*end) - complex(*start)
    side = 0.5j * width * step / (abs(step) or 1.0)
    corners = complex(*start) - side, complex(*end) - side, complex(*end) + side, complex(*start) + side
    return [(corner.real, corner.imag) for corner in corners]


def rings(shape: shapely.Geometry) -> list[list[Place]]:
    """Outer ones run anticlockwise, and holes the other way."""
    return [list(ring.coords)[:-1] for ring in shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shape)))]


def description(part: Part) -> str:
    """What the pointer shows."""
    if isinstance(part, Member):
        return f"{part.whole_mark} {size_label(part)}: {part.kind} of section '{part.section}'"
    if isinstance(part, Infill):
        return f"{part.mark}: infill, {100 * part.thickness:g} cm thick, {part.openings:.0%} open"
    return f"{part.mark}: {'brace' if isinstance(part, Brace) else 'damper'}"


def _place(part: Part) -> Hashable:
    if isinstance(part, Member):
        return part.kind, frozenset(joint[1:4] for joint in part.joints)
    return type(part).__name__, frozenset(
        j[1:4] for j in (part.feet if isinstance(part, Infill) else (part.foot, part.head))
    )


def _make_up(part: Part) -> object:
    if isinstance(part, Member):
        return part.sections, footprint(part), part.pinned
    if isinstance(part, Infill):
        return part.thickness, part.strength, part.openings, part.height
    return (part.EA, part.tension, part.compression) if isinstance(part, Brace) else None


def parts_of(model: StructuralModel) -> list[Part]:
    return [*model.members, *model.infills, *model.braces, *model.dampers]


class Palette:
    """Members go by their sections. Beside the building `before` a retrofit, they go by what has become of them."""

    def __init__(self, model: StructuralModel, before: StructuralModel | None = None) -> None:
        self._colours = dict(zip(dict.fromkeys(m.section for m in model.members), cycle(_COLOURS), strict=False))
        self._before = {_place(part): _make_up(part) for part in parts_of(before)} if before else None

    @property
    def key(self) -> str:
        """For a caption."""
        return "coloured by section" if self._before is None else "with what the option adds or changes in colour"

    def is_work(self, part: Part) -> bool:
        return self._before is not None and self._before.get(_place(part), ()) != _make_up(part)

    def shows(self, parts: Sequence[Part]) -> bool:
        """Whether a sheet of these is worth drawing."""
        return bool(parts) and (self._before is None or any(map(self.is_work, parts)))

    def _named_colour(self, part: Part) -> tuple[str, str]:
        if self._before is not None:
            if self.is_work(part):
                return ("Changed", SERIES[1]) if _place(part) in self._before else ("Added", RED)
            return ("Infill", tint(BRICK, 0.6)) if isinstance(part, Infill) else ("As it stands", "#9aa3ae")
        if isinstance(part, Member):
            return part.section, self._colours[part.section]
        if isinstance(part, Infill):
            return "Infill", BRICK
        return ("Brace", INK) if isinstance(part, Brace) else ("Damper", RED)

    def style(self, part: Part) -> Style:
        name, colour = self._named_colour(part)
        if isinstance(part, Diagonal):
            return Style(7, name, colour, 1.8)
        if isinstance(part, Infill):
            return Style(4, name, colour, 0.5, colour)
        solid = Style(5 if part.kind == "wall" else 6, name, INK, 0.6, colour)
        return solid if part.upright else replace(solid, layer=3, colour=colour, fill=tint(colour, 0.22))

    def ink(self, part: Part) -> str:
        """The colour of its name."""
        return RED if self.is_work(part) else "#9c5238" if isinstance(part, Infill) else INK
