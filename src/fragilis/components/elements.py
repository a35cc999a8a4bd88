"""Give each member its stiffness and hinges, from its section and its gravity load."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from fragilis.components import concrete, curvature, hinges
from fragilis.components.hinges import Capacity, Law
from fragilis.components.mesh import Mesh, mesh
from fragilis.components.shear import shear_law
from fragilis.core.errors import refusal
from fragilis.core.units import MPA
from fragilis.engine.components.shear import Law as ShearLaw
from fragilis.engine.fibres import section as fibre_section
from fragilis.engine.fibres.member import Hinges
from fragilis.engine.rules import bilinear
from fragilis.model.joints import Place, nearest_axis
from fragilis.model.members import Member
from fragilis.model.sections.given import Section
from fragilis.model.sections.reinforced import Concrete, Materials

LONGEST_HINGE = 0.3  # of the member's length
WALL_SHEAR_MODULUS = 0.2  # of Ec: half of the uncracked 0.4 Ec, as in TBDY-2018
_OVERSTRENGTH = 1.35  # what cycles and confinement can add to a fibre hinge
_LEAST_CAPACITY = 1e-3  # rad
NEVER_YIELDS = bilinear.Law(1e12, 0.5)
"""The hinge of a member that is too short to have one."""


@dataclass(frozen=True)
class Plane:
    """A member's bending in one vertical plane. Pairs are by end."""

    member: Member
    direction: Place  # on the plan
    EI: float  # between its hinges
    stiffness: float  # the moment at an end for its own rotation
    carry_over: float  # and at the other end
    fixed_end_moments: tuple[float, float]  # hogging
    capacities: tuple[Capacity, Capacity]
    laws: tuple[Law, Law] | tuple[None, None]  # None for fibre hinges
    shear: ShearLaw | None = None
    section: concrete.Bending | None = None  # where the rest was derived from one
    GA: float | None = None  # where shear deformation is not part of EI

    @property
    def axis(self) -> int:
        """That of the plan which it lies nearer to."""
        return nearest_axis(self.direction)

    @property
    def law(self) -> Law | None:
        """At its start. Its end has the same rule."""
        return self.laws[0]

    @property
    def capacity(self) -> Capacity:
        """At its start."""
        return self.capacities[0]

    @property
    def yield_moments(self) -> tuple[float, float]:
        """Sagging and hogging, as the means of its two ends."""
        (a, b), (c, d) = (capacity.yield_moments for capacity in self.capacities)
        return (a + c) / 2, (b + d) / 2


@dataclass(frozen=True)
class Element:
    member: Member
    EA: float  # between its hinges
    GJ: float
    planes: tuple[Plane, ...]
    hinges: Hinges | None = None
    mesh: Mesh | None = None

    @property
    def axial_stiffness(self) -> float:
        """kN/m. A beam has none: its floor keeps its length, and lets its hinges lengthen freely."""
        if not self.member.upright:
            return 0.0
        if not self.hinges:
            return self.EA / self.member.length
        ends = 2 * self.hinges.length
        return 1 / ((self.member.length - ends) / self.EA + ends / self.hinges.reference[0])


def _has_fibres(member: Member) -> bool:
    return member.sections[0].model == "fibre" and not member.short


def _compressions(member: Member, meshed: Mesh) -> tuple[float, float]:
    """Gravity's, and one that is sure to close the section's cracks, kN."""
    return round(member.axial, 6), max(round(member.axial, 6), 0.01 * meshed.squash_load)


class _Sections:
    """The members' meshes and curves. A mesh's are found together, since off a grid every column has its own load."""

    def __init__(self, members: Sequence[Member], materials: Materials) -> None:
        self._meshes: dict[tuple[Section, tuple[int, ...]], Mesh] = {}
        loads: dict[Mesh, set[float]] = defaultdict(set)
        for member in filter(_has_fibres, members):
            for section in member.sections:
                if isinstance(section, Concrete) and (section, member.sides) not in self._meshes:
                    self._meshes[section, member.sides] = mesh(section, materials, member.sides)
            for meshed in self.meshes(member):
                loads[meshed].update(_compressions(member, meshed))
        self.curves = {
            (meshed, n): curvature.both_ways(meshed, n, tuple(sorted(axials)))
            for meshed, axials in loads.items()
            for n in range(len(meshed.depths))
        }

    def meshes(self, member: Member) -> list[Mesh]:
        """By end."""
        return [self._meshes[section, member.sides] for section in member.sections]


def elements_of(members: Sequence[Member], materials: Materials, shear_failure: bool = True) -> list[Element]:
    """`materials` are the building's, for a section that does not give its own."""
    known = _Sections(members, materials)
    return [_element(member, materials, shear_failure, known) for member in members]


def _element(member: Member, materials: Materials, shear_failure: bool, known: _Sections) -> Element:
    section = member.sections[0]
    if isinstance(section, Concrete):
        first = concrete.bending(section, materials, bool(member.sides[0]))
        built = Element(member, MPA * first.modulus * section.area, concrete.torsional_stiffness(first), ())
    else:
        built = Element(member, section.EA, section.GJ or 0.0, ())
    if _has_fibres(member):
        built = _with_fibres(built, materials, known)
    else:
        built = replace(built, planes=tuple(_lumped_plane(member, n, materials) for n in range(len(member.sides))))
    if member.short:
        return built
    return replace(built, planes=tuple(_finished(built, n, materials, shear_failure) for n in range(len(built.planes))))


def _hinge(member: Member, section: Section, side: int, materials: Materials) -> tuple[float, Law]:
    if not isinstance(section, Concrete):
        own = section.side(side)
        return own.EI, NEVER_YIELDS if member.short else hinges.given(member, own)
    bending = concrete.bending(section, materials, bool(side))
    if member.short:
        return concrete.bending_stiffness(
            bending, max(member.axial, 0.0), member.whole_length or member.length
        ), NEVER_YIELDS
    return hinges.derived(member, section, bending)


def _lumped_plane(member: Member, n: int, materials: Materials) -> Plane:
    (start, end), side = member.sections, member.sides[n]
    rigidity, law = _hinge(member, start, side, materials)
    laws = law, law if end is start else _hinge(member, end, side, materials)[1]
    k = 4 * rigidity / member.length
    capacities = hinges.capacity(laws[0], 1.5 * k), hinges.capacity(laws[1], 1.5 * k)
    if member.short:  # so that the damage measures need not ask for its capacity
        capacities = (replace(capacities[0], plastic_rotation=1.0),) * 2
    bending = concrete.bending(start, materials, bool(side)) if isinstance(start, Concrete) else None
    moments = member.gravity.fixed_end_moments
    return Plane(member, member.directions[n], rigidity, k, k / 2, moments, capacities, laws, section=bending)


def _largest_moments(built: Element, n: int) -> float:
    """The most that the two ends of a plane can carry together."""
    plane = built.planes[n]
    (a, b), (c, d) = (capacity.peak_moments for capacity in plane.capacities)
    if not built.mesh:
        return max(a + d, b + c)
    signs = (1, -1) if getattr(plane.member.sections[0], "shape", None) else (1, 1)
    balanced = (float(curvature.interaction(built.mesh, n, s)[1].max()) for s in signs if plane.member.upright)
    return _OVERSTRENGTH * max(a + d, b + c, sum(balanced))


def _shear_law(plane: Plane, section: Section, side: int, materials: Materials) -> ShearLaw | None:
    member = plane.member
    if isinstance(section, Concrete):
        return shear_law(member, section, concrete.bending(section, materials, bool(side)), plane.capacity.yield_drift)
    if not (given := section.side(side).shear):
        return None
    if given.strength <= member.end_shear:
        raise refusal(
            "own_load_shears_member",
            "sections.{section}.shear: {member} fails in shear under its own load.",
            section=member.section,
            member=member.name,
        )
    return ShearLaw(given.strength - member.end_shear, given.failure_drift)


def _finished(built: Element, n: int, materials: Materials, shear_failure: bool) -> Plane:
    """Add a shear hinge to a plane where its end moments could reach the shear strength."""
    plane, (start, end) = built.planes[n], built.member.sections
    first, second = (
        replace(capacity, plastic_rotation=section.rotation_capacity) if section.rotation_capacity else capacity
        for capacity, section in zip(plane.capacities, (start, end), strict=True)
    )
    plane, sections = replace(plane, capacities=(first, second)), [start] if end is start else [start, end]
    found = (_shear_law(plane, section, built.member.sides[n], materials) for section in sections if shear_failure)
    law = min(filter(None, found), key=lambda law: law.strength, default=None)
    if law and min(law.strength - law.fading, law.ceiling) > _largest_moments(built, n) / built.member.length:
        law = None
    return replace(plane, shear=law)


@lru_cache(maxsize=1024)
def _both_ends(start: Mesh, end: Mesh) -> fibre_section.Section:
    """One section for a beam's two hinges, in which some bars are at only one of them."""
    if start is end:
        return start.section
    first, second = start.section.steel, end.section.steel
    bars = [bar if bar in second else replace(bar, ends=(True, False)) for bar in first]
    bars += [replace(bar, ends=(False, True)) for bar in second if bar not in first]
    return fibre_section.Section(start.section.concrete, tuple(bars))


def _curves(member: Member, meshed: Mesh, n: int, known: _Sections) -> tuple[curvature.Curve, curvature.Curve]:
    """Sagging and hogging, under the member's gravity load."""
    sagging, hogging = known.curves[meshed, n][_compressions(member, meshed)[0]]
    if member.axial < 0 and not (sagging and hogging):
        raise refusal(
            "hanger_too_weak",
            "sections.{section}: {member} hangs, and its bars cannot carry its load.",
            section=member.section,
            member=member.name,
        )
    if member.axial >= meshed.squash_load or not (sagging and hogging):
        raise hinges.crushed(member, meshed.squash_load)
    return sagging, hogging


def _with_fibres(bare: Element, materials: Materials, known: _Sections) -> Element:
    """The hinges' reference stiffness is their tangent under gravity: uncracked in a column, cracked in a beam."""
    member, section = bare.member, bare.member.sections[0]
    assert isinstance(section, Concrete)
    meshed, second = known.meshes(member)
    size = max(section.depth, section.width) if member.kind == "column" else section.depth
    length = min(section.hinge_length or size / 2, LONGEST_HINGE * member.length)
    planes, references, strengths = [], [], []
    for n, side in enumerate(member.sides):
        curves = _curves(member, meshed, n, known), _curves(member, second, n, known)
        if not (closed := known.curves[meshed, n][_compressions(member, meshed)[1]][0]):
            raise hinges.crushed(member, meshed.squash_load)
        axial, reference = closed.first_stiffness
        if not member.upright:
            reference = max(curve.cracked_stiffness for end in curves for curve in end)
        planes.append(
            _fibre_plane(member, n, concrete.bending(section, materials, bool(side)), length, reference, curves)
        )
        references.append(reference)
        strengths.append(max(min(planes[-1].yield_moments), 0.01 * meshed.squash_load * meshed.depths[n]))
    force, crushed = strengths[0] / (0.4 * meshed.depths[0]), meshed.core.crushed_strain
    ends = Hinges(_both_ends(meshed, second), length, (axial, *references), (force, *strengths), crushed)
    return replace(bare, planes=tuple(planes), hinges=ends, mesh=meshed)


def _fibre_capacity(curves: tuple[curvature.Curve, ...], hinge: float, reference: float, double: float) -> Capacity:
    cracking = [max(hinge * (c.yield_curvature - c.nominal_moment / reference), 0.0) for c in curves]
    sagging, hogging = curves
    return Capacity(
        yield_moments=(sagging.nominal_moment, hogging.nominal_moment),
        peak_moments=(float(sagging.moment.max()), float(hogging.moment.max())),
        yield_drift=sum(c.nominal_moment * double + turn for c, turn in zip(curves, cracking, strict=True)) / 2,
        yield_rotation=max(cracking),
        plastic_rotation=max(min(hinge * (c.ultimate_curvature - c.yield_curvature) for c in curves), _LEAST_CAPACITY),
    )


def _fibre_plane(
    member: Member,
    n: int,
    side: concrete.Bending,
    hinge: float,
    reference: float,
    curves: tuple[tuple[curvature.Curve, ...], ...],
) -> Plane:
    length, inner = member.length, member.length - 2 * hinge
    rigidity = concrete.bending_stiffness(side, max(member.axial, 0.0), member.whole_length or length)
    shear_rigidity = WALL_SHEAR_MODULUS * MPA * side.modulus * side.area / 1.2 if member.kind == "wall" else None
    # An end's rotation for unit moments at both ends, in single and in double curvature.
    single = inner / (2 * rigidity) + hinge / reference
    double = inner**3 / (6 * length**2 * rigidity) + hinge / reference
    if shear_rigidity:
        double += 2 * inner / (shear_rigidity * length**2)
    # A span load bends the interior alone, since the hinges see the moments at the ends.
    loaded = (length**3 - 6 * length * hinge**2 + 4 * hinge**3) / (2 * length**2 * rigidity)
    (first, second), antisymmetric = (
        member.gravity.fixed_end_moments,
        _lopsided(hinge / length) * length / (6 * rigidity),
    )
    even, odd = (first + second) / 2 * loaded / single, (first - second) / 2 * antisymmetric / double
    start, end = (_fibre_capacity(own, hinge, reference, double) for own in curves)
    k, carry = (1 / double + 1 / single) / 2, (1 / double - 1 / single) / 2
    sizes = rigidity, k, carry, (even + odd, even - odd)
    return Plane(member, member.directions[n], *sizes, (start, end), (None, None), section=side, GA=shear_rigidity)


def _lopsided(hinge: float) -> float:
    """The share of a lopsided load's end rotations that arises between hinges of this share of the length.

    It is that of a load which grows evenly from one end to the other.
    """
    inner = 1 - 2 * hinge
    return inner**3 * (5 - 3 * inner**2) / 2
