"""The hinge law of a member's plane of bending, from its section, and what the damage measures need of it."""

import math
from dataclasses import dataclass
from functools import lru_cache

from fragilis.components import concrete
from fragilis.core.errors import InputError, refusal
from fragilis.core.units import MPA
from fragilis.engine.rules import bilinear, park, peak_oriented, takeda, trilinear
from fragilis.model.members import Member
from fragilis.model.sections.given import Bilinear, Given, Park, PeakOriented
from fragilis.model.sections.reinforced import Concrete

Law = bilinear.Law | peak_oriented.Law | park.Law | takeda.Law
_LOST_AT_FAILURE = 0.2  # of the peak moment
_TAKEDA_EXPONENT = 0.4

_hinge_law = lru_cache(maxsize=4096)(concrete.hinge_law)  # a regular frame repeats its members


@dataclass(frozen=True)
class Capacity:
    """Moments in kN·m and rotations in rad."""

    yield_moments: tuple[float, float]  # sagging and hogging
    peak_moments: tuple[float, float]
    yield_drift: float  # the chord rotation at yield
    yield_rotation: float  # the hinge's own by then, from cracking
    plastic_rotation: float  # from yield until it fails; infinite where that is not known


def capacity(law: Law, stiffness: float) -> Capacity:
    """Of a member whose elastic chord stiffness is `stiffness`. A hinge fails when it has lost a fifth of its peak."""
    if isinstance(law, bilinear.Law):
        peak = math.inf if law.hardening else law.yield_moment
        return Capacity((law.yield_moment,) * 2, (peak,) * 2, law.yield_moment / stiffness, 0.0, math.inf)
    sides: tuple[peak_oriented.Backbone | trilinear.Backbone, ...] = law.positive, law.negative
    drifts, cracking, plastic = [], [], []
    for side in sides:
        elastic = side.yield_moment / stiffness
        drifts.append(getattr(side, "yield_rotation", elastic))
        cracking.append(drifts[-1] - elastic)
        softening = _LOST_AT_FAILURE * side.post_capping_rotation if side.post_capping_rotation < math.inf else 0.0
        plastic.append(min(side.plastic_rotation + softening, getattr(side, "ultimate_rotation", math.inf) - elastic))
    (first, second), (top, bottom) = ([s.yield_moment * s.capping_ratio**n for s in sides] for n in (0, 1))
    return Capacity((first, second), (top, bottom), sum(drifts) / 2, max(cracking), max(min(plastic), 1e-4))


def derived(member: Member, section: Concrete, side: concrete.Bending) -> tuple[float, Law]:
    """The EI and the hinge of a concrete rectangle."""
    axial, length = max(member.axial, 0.0), member.length
    if axial >= side.squash_load or concrete.ultimate_moment(side, axial) <= 0:
        raise crushed(member, side.squash_load)
    if section.hysteresis == "peak_oriented":
        return concrete.bending_stiffness(side, axial, member.whole_length or length), _hinge_law(side, axial, length)
    positive, negative = (concrete.trilinear_backbone(s, axial, length) for s in (side, side.flipped()))
    gross = MPA * side.modulus * side.inertia
    if section.hysteresis == "park":
        return gross, park.Law(positive, negative, **dict(section.park))
    return gross, takeda.Law(positive, negative, _TAKEDA_EXPONENT)


def crushed(member: Member, squash_load: float) -> InputError:
    return refusal(
        "gravity_crushes_member",
        "sections.{section}: the frame falls under its own weight: {member} carries {axial:.0f} kN and is "
        "crushed at about {squash_load:.0f} kN. Check the floors' loads and the section's size.",
        section=member.section,
        member=member.name,
        axial=member.axial,
        squash_load=squash_load,
    )


def _check_hardening(member: Member, side: peak_oriented.Backbone | trilinear.Backbone, stiffness: float) -> None:
    if side.plastic_rotation <= (least := (side.capping_ratio - 1) * side.yield_moment / stiffness):
        raise refusal(
            "plastic_rotation_too_small",
            "sections.{section}.plastic_rotation: with {plastic_rotation:g} rad the member would be stiffer "
            "after yield than before. Give more than {least:.3g} rad.",
            section=member.section,
            plastic_rotation=side.plastic_rotation,
            least=least,
        )


def given(member: Member, section: Given) -> Law:
    """The hinge of a section that is given by its properties."""
    if isinstance(section, Bilinear):
        return bilinear.Law(section.yield_moment, section.hardening)
    stiffness = 6 * section.EI / member.length
    after_yield = section.capping_ratio, section.plastic_rotation, section.post_capping_rotation
    if isinstance(section, PeakOriented):
        keys = section.yield_moment, *after_yield, section.residual_ratio, section.ultimate_rotation
        sagging, hogging = (peak_oriented.Backbone(*(key[n] for key in keys)) for n in (0, -1))
        for side in (sagging, hogging):
            _check_hardening(member, side, stiffness)
        return peak_oriented.Law(sagging, hogging, **dict(section.deterioration))
    sides = []
    for n in (0, -1):
        cracking, moment = section.cracking_moment[n], section.yield_moment[n]
        rotation = moment / (stiffness * section.yield_stiffness_ratio[n])
        sides.append(trilinear.Backbone(cracking, moment, rotation, *(key[n] for key in after_yield)))
        _check_hardening(member, sides[-1], (moment - cracking) / (rotation - cracking / stiffness))
    if isinstance(section, Park):
        return park.Law(sides[0], sides[1], section.alpha, section.beta, section.gamma)
    return takeda.Law(sides[0], sides[1], section.exponent)
