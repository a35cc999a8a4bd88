"""The struts of a masonry infill panel.

Their width is that of FEMA 356, equation 7-14, after Mainstone (1971), and the modulus is by default 550 times
the strength, as there. The strength is the less of the strut's crushing and the bed joints' sliding. Openings
reduce both by the factor of Al-Chaar (2002). The panel is in full contact with its frame, and stays in its plane.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from fragilis.components import concrete
from fragilis.core.errors import refusal
from fragilis.core.units import MPA
from fragilis.engine.components.struts import Law
from fragilis.model.joint_sizes import JointSizes
from fragilis.model.joints import Place, dot
from fragilis.model.members import Member
from fragilis.model.panels import Infill
from fragilis.model.sections.reinforced import Concrete, Materials
from fragilis.model.structure import StructuralModel


@dataclass(frozen=True)
class Panel:
    infill: Infill
    law: Law
    solid_area: float  # on plan, m²; none where there are openings


def _gross_rigidity(column: Member, direction: Place, materials: Materials) -> float:
    """EI for bending along a direction of the plan."""
    section, total = column.sections[0], 0.0
    for own, side in zip(column.directions, column.sides, strict=True):
        if isinstance(section, Concrete):
            bending = concrete.bending(section, materials, bool(side))
            total += MPA * bending.modulus * bending.inertia * dot(own, direction) ** 2
        else:
            total += section.side(side).EI * dot(own, direction) ** 2
    return total


def _clear_size(infill: Infill, sizes: JointSizes) -> tuple[float, float]:
    """Height and length, m."""
    (x, y), (start, end) = infill.direction, infill.feet
    above = 0.0 if infill.low else sum(map(sizes.half_depth, infill.heads)) / 2
    left, right = infill.feet if infill.low else infill.heads
    height = infill.height - above - (sizes.half_depth(start) + sizes.half_depth(end)) / 2
    return height, infill.span - sizes.reach(left, (x, y)) - sizes.reach(right, (-x, -y))


def panels(model: StructuralModel, materials: Materials) -> list[Panel]:
    found = []
    sizes = JointSizes(model.members if model.infills else ())
    under: dict[object, list[Member]] = defaultdict(list)
    for column in (member for member in model.members if member.kind == "column"):
        under[column.ends[0]].append(column)
    for infill in model.infills:
        beside: Sequence[Member] = [column for head in infill.heads for column in under[head]]
        columns = sum(_gross_rigidity(column, infill.direction, materials) for column in beside) / len(beside)
        (height, length), storey = _clear_size(infill, sizes), infill.height
        if min(height, length) <= 0:
            raise refusal(
                "no_room_for_infill",
                "infills: the members leave no room for {member}. Check the sizes, or leave it out.",
                member=infill.name,
            )
        diagonal, modulus = math.hypot(height, length), MPA * (infill.modulus or 550 * infill.strength)
        cosine, sine = length / diagonal, height / diagonal
        relative = (modulus * infill.thickness * 2 * sine * cosine / (4 * columns * height)) ** 0.25
        width = 0.175 * (relative * storey) ** -0.4 * diagonal
        thickness = infill.thickness * (0.6 * infill.openings**2 - 1.6 * infill.openings + 1)
        stiffness = modulus * width * thickness / diagonal * cosine**2
        strength = MPA * thickness * min(infill.strength * width * cosine, infill.shear_strength * length)
        start = max(infill.drifts[0] * storey, strength / stiffness)
        end = start + (infill.drifts[1] - infill.drifts[0]) * storey
        law = Law(stiffness, strength, start, end, infill.residual_ratio)
        found.append(Panel(infill, law, 0.0 if infill.openings else infill.thickness * length))
    return found
