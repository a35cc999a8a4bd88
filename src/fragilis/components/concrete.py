"""Stiffness, strength and rotation capacity of reinforced-concrete members.

Yield moment: Panagiotakos and Fardis (2001), ACI Structural Journal 98(2). Everything else: Haselton,
Liel, Taylor Lange and Deierlein (2008), PEER Report 2007/03, with bars free to slip. Their regressions
rest on 255 column tests that failed in flexure or flexure-shear, within the ranges of `CALIBRATED`.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

from fragilis.core.messages import message
from fragilis.core.units import MPA
from fragilis.engine.rules import trilinear
from fragilis.engine.rules.peak_oriented import Backbone, Law
from fragilis.model.sections.outlines import Legs
from fragilis.model.sections.reinforced import Concrete, Materials

STEEL_MODULUS = 200_000.0  # MPa
UNIT_WEIGHT = 25.0  # kN/m³
CAPPING_RATIO = 1.13
RESIDUAL_RATIO = 0.01

CALIBRATED = {
    message("tested_axial_ratio", "axial load ratio"): (0.0, 0.7),
    message("tested_shear_span", "shear span over depth"): (1.5, 6.0),
    message("tested_concrete_strength", "concrete strength (MPa)"): (20.0, 120.0),
    message("tested_steel_strength", "steel strength (MPa)"): (340.0, 520.0),
    message("tested_steel_ratio", "longitudinal steel ratio"): (0.015, 0.043),
    message("tested_stirrup_spacing", "stirrup spacing over effective depth"): (0.1, 0.6),
    message("tested_stirrup_ratio", "stirrup ratio"): (0.002, 0.02),
}


@dataclass(frozen=True)
class Bending:
    """A section as one plane of bending sees it, with the tension face down. Lengths in m, strengths in MPa.

    The moments and rotations of this module hold for rectangles alone. Of an L or a T, `width` and `depth` are
    those of the leg that lies nearest to the plane, and `area` and `inertia` are the whole section's.
    """

    width: float
    depth: float
    tension_area: float
    compression_area: float
    web_area: float
    tension_inset: float
    compression_inset: float
    bar_diameter: float
    stirrup_area: float  # of the legs that cross the section
    spacing: float
    concrete: float
    steel: float
    stirrup_steel: float
    area: float  # gross, without a flange
    inertia: float  # gross, with it
    given_stiffness: float | None  # over the gross
    shear_area: float  # gross, of what lies along the shear
    shear_share: float  # of that leg's strength, in a principal plane that is askew to it
    torsion_constant: float  # gross, m⁴

    @property
    def modulus(self) -> float:
        """Of the concrete, MPa (ACI 318)."""
        return 4700 * math.sqrt(self.concrete)

    @property
    def effective_depth(self) -> float:
        return self.depth - self.tension_inset

    @property
    def steel_area(self) -> float:
        return self.tension_area + self.compression_area + self.web_area

    @property
    def squash_load(self) -> float:
        """kN."""
        return MPA * (0.85 * self.concrete * (self.area - self.steel_area) + self.steel * self.steel_area)

    def flipped(self) -> "Bending":
        return replace(
            self,
            tension_area=self.compression_area,
            compression_area=self.tension_area,
            tension_inset=self.compression_inset,
            compression_inset=self.tension_inset,
        )

    def axial_ratio(self, axial: float) -> float:
        return axial / (MPA * self.concrete * self.area)


def bending(section: Concrete, materials: Materials, across: bool = False) -> Bending:
    """Sagging in the plane of the depth or, `across`, in the plane of the width; for an L, in its principal planes.

    The shear of an L's two principal planes is checked apart. Each has its leg's strength times the cosine of the
    principal angle, so that a shear along a leg meets that leg's own strength.
    """
    own = section.over(materials)
    concrete, steel = own.concrete_strength, own.steel_strength
    top, bottom = section.bars or section.top_bars, section.bars or section.bottom_bars
    assert concrete and steel and top and bottom  # the file's checks see to these
    counts, web = (bottom.count, top.count), 0.0
    width, depth = (section.depth, section.width) if across else (section.width, section.depth)
    if legs := section.legs:
        width = legs.thicknesses[across]
    if section.bars:
        on_face = 2 if legs else section.bars_on_faces[across]
        counts, web = (on_face, on_face), (section.bars.count - 2 * on_face) * section.bars.area
    stirrups = section.stirrups
    return Bending(
        width=width,
        depth=depth,
        tension_area=counts[0] * bottom.area,
        compression_area=counts[1] * top.area,
        web_area=web,
        tension_inset=section.inset(bottom),
        compression_inset=section.inset(top),
        bar_diameter=min(top.diameter, bottom.diameter) / 1000,
        stirrup_area=stirrups.legs[-1 if across else 0] * math.pi * (stirrups.diameter / 2000) ** 2,
        spacing=stirrups.spacing,
        concrete=concrete,
        steel=steel,
        stirrup_steel=stirrups.steel_strength or steel,
        area=section.area,
        inertia=_inertia(section, across),
        given_stiffness=section.stiffness_ratio,
        shear_area=width * depth if legs else section.area,
        shear_share=math.cos(math.radians(section.principal_angle)),
        torsion_constant=_torsion_of_legs(legs) if legs else _torsion(width, depth, section.area),
    )


def _torsion(width: float, depth: float, area: float) -> float:
    """Saint-Venant's constant of a rectangle (Roark). A circle's is 0.7 of its square's."""
    thin, thick = sorted((width, depth))
    constant = thick * thin**3 * (1 / 3 - 0.21 * thin / thick * (1 - (thin / thick) ** 4 / 12))
    return float(constant * (area / (thin * thick)) ** 1.5)


def _torsion_of_legs(legs: Legs) -> float:
    """The sum over one whole leg and what stands out from it, cut the way that gives more. It is a lower bound."""
    (depth, width), (first, second) = legs.lengths, legs.thicknesses
    arms = 1 if legs.shape == "L" else 2
    cuts = [(second, width), (first, depth - second)], [(first, depth), *[(second, (width - first) / arms)] * arms]
    return max(sum(_torsion(a, b, a * b) for a, b in cut) for cut in cuts)


def _inertia(section: Concrete, across: bool) -> float:
    if section.legs:
        return section.legs.inertias[across]
    depth = section.width if across else section.depth
    inertia = section.area * depth**2 / (16 if section.diameter else 12)
    if flange := section.flange:
        wings, arm = (flange.width - section.width) * flange.thickness, (depth - flange.thickness) / 2
        inertia += wings * flange.thickness**2 / 12 + arm**2 * wings * section.area / (wings + section.area)
    return inertia


def yield_moment(s: Bending, axial: float) -> float:
    """In kN·m under `axial` kN of compression, when the bars yield or the concrete turns nonlinear.

    The concrete's stress is linear in the source, which overstates the moment under heavy compression;
    the result is therefore held to the ultimate moment by a stress block.
    """
    d, n = s.effective_depth, STEEL_MODULUS / s.modulus
    tension, compression, web = (a / (s.width * d) for a in (s.tension_area, s.compression_area, s.web_area))
    delta, stress = s.compression_inset / d, axial / (MPA * s.width * d)
    total, first_moment = tension + compression + web, tension + compression * delta + web * (1 + delta) / 2

    def neutral_axis(a: float, b: float) -> float:
        return math.sqrt((n * a) ** 2 + 2 * n * b) - n * a

    by_steel = neutral_axis(total + stress / s.steel, first_moment + stress / s.steel)
    by_concrete = neutral_axis(total - stress / (1.8 * n * s.concrete), first_moment)
    curvature, k = min(
        (s.steel / (STEEL_MODULUS * (1 - by_steel) * d), by_steel),
        (1.8 * s.concrete / (s.modulus * by_concrete * d), by_concrete),
    )
    from_concrete = s.modulus * k**2 / 2 * ((1 + delta) / 2 - k / 3)
    from_bars = ((1 - k) * tension + (k - delta) * compression + web * (1 - delta) / 6) * (1 - delta) / 2
    linear = MPA * s.width * d**3 * curvature * (from_concrete + STEEL_MODULUS * from_bars)
    return min(linear, ultimate_moment(s, axial)) if linear > 0 else ultimate_moment(s, axial)


@lru_cache(maxsize=1024)  # a building's beams ask again and again for a few sections, with no axial load
def ultimate_moment(s: Bending, axial: float) -> float:
    """In kN·m about mid-depth, by strain compatibility and ACI 318's stress block at a strain of 0.003."""
    top, bottom = s.compression_inset, s.effective_depth
    layers = [(top, s.compression_area), (bottom, s.tension_area)]
    layers += [(top + (bottom - top) * (i + 1) / 5, s.web_area / 4) for i in range(4)]
    block = min(0.85, max(0.65, 0.85 - 0.05 * (s.concrete - 28) / 7))

    def forces(axis: float) -> list[tuple[float, float]]:
        reach = min(block * axis, s.depth)
        stresses = [max(-s.steel, min(s.steel, 0.003 * STEEL_MODULUS * (1 - y / axis))) for y, _ in layers]
        bars = [(y, area * stress) for (y, area), stress in zip(layers, stresses, strict=True)]
        return [(reach / 2, 0.85 * s.concrete * s.width * reach), *bars]

    low, high = 0.0, 20 * s.depth
    for _ in range(45):
        axis = (low + high) / 2
        low, high = (axis, high) if MPA * sum(force for _, force in forces(axis)) < axial else (low, axis)
    return MPA * sum(force * (s.depth / 2 - y) for y, force in forces(high))


def stiffness_ratio(s: Bending, axial: float, length: float) -> float:
    """Secant EI at 40% of the yield moment over the gross section's, with shear and bar slip included."""
    return s.given_stiffness or min(0.8, max(0.35, -0.02 + 0.98 * s.axial_ratio(axial) + 0.09 * length / 2 / s.depth))


def bending_stiffness(s: Bending, axial: float, length: float) -> float:
    """Effective EI, kN·m²."""
    return stiffness_ratio(s, axial, length) * MPA * s.modulus * s.inertia


def torsional_stiffness(s: Bending) -> float:
    """GJ in kN·m²: a tenth of the gross section's, for cracking, with Poisson's ratio 0.2."""
    return 0.1 * MPA * s.modulus / 2.4 * s.torsion_constant


def yield_stiffness(s: Bending, axial: float, length: float) -> float:
    """Secant EI at yield in kN·m², with shear and bar slip included."""
    ratio = s.given_stiffness or min(0.6, max(0.2, -0.07 + 0.59 * s.axial_ratio(axial) + 0.07 * length / 2 / s.depth))
    return min(ratio, 0.9) * MPA * s.modulus * s.inertia


def _backbone(s: Bending, axial: float) -> Backbone:
    nu, area = s.axial_ratio(axial), s.width * s.effective_depth
    confinement = 0.02 + 40 * s.stirrup_area / (s.width * s.spacing)
    buckling = s.spacing / s.bar_diameter * math.sqrt(s.steel / 100)
    symmetric = (
        0.12 * 1.55 * 0.16**nu * confinement**0.43 * 0.54 ** (0.01 * s.concrete)
        * 0.66 ** (0.1 * buckling) * 2.27 ** (10 * s.steel_area / area)
    )  # fmt: skip
    compression, tension = (max(0.01, a / area * s.steel / s.concrete) for a in (s.compression_area, s.tension_area))
    return Backbone(
        yield_moment=yield_moment(s, axial),
        capping_ratio=CAPPING_RATIO,
        plastic_rotation=symmetric * (compression / tension) ** 0.225,
        post_capping_rotation=min(0.10, 0.76 * 0.031**nu * confinement**1.02),
        residual_ratio=RESIDUAL_RATIO,
    )


def hinge_law(s: Bending, axial: float, length: float) -> Law:
    """The hinge of a member `length` m long. As calibrated, only its strength deteriorates."""
    sagging, hogging = _backbone(s, axial), _backbone(s.flipped(), axial)
    moment = (sagging.yield_moment + hogging.yield_moment) / 2
    yield_rotation = moment * length / (6 * bending_stiffness(s, axial, length))
    energy = 170.7 * 0.27 ** s.axial_ratio(axial) * 0.10 ** (s.spacing / s.effective_depth) * moment * yield_rotation
    return Law(sagging, hogging, strength=energy / sagging.yield_moment, post_capping=energy / sagging.yield_moment)


def trilinear_backbone(s: Bending, axial: float, length: float) -> trilinear.Backbone:
    """From the gross stiffness, cracking at ACI 318's modulus of rupture, but at no more than 0.8 of yield."""
    side = _backbone(s, axial)
    cracking = (0.62 * MPA * math.sqrt(s.concrete) + max(axial, 0.0) / s.area) * s.inertia / (s.depth / 2)
    rotation = side.yield_moment * length / (6 * yield_stiffness(s, axial, length))
    after_yield = side.capping_ratio, side.plastic_rotation, side.post_capping_rotation
    return trilinear.Backbone(min(cracking, 0.8 * side.yield_moment), side.yield_moment, rotation, *after_yield)


def outside_calibration(s: Bending, axial: float, length: float) -> dict[str, float]:
    """The quantities that lie outside the range of the tests."""
    values = (
        s.axial_ratio(axial),
        length / 2 / s.depth,
        s.concrete,
        s.steel,
        s.steel_area / (s.width * s.effective_depth),
        s.spacing / s.effective_depth,
        s.stirrup_area / (s.width * s.spacing),
    )
    return {
        name: value
        for (name, (low, high)), value in zip(CALIBRATED.items(), values, strict=True)
        if not low <= value <= high
    }
