"""The shear strength of concrete members, and the drift at which one that has failed in shear is lost.

Columns: Sezen and Moehle (2004), from tests of lightly reinforced columns with a shear span of 2 to 4 depths,
and Elwood and Moehle (2005). Beams and walls: ACI 318-14, 22.5 and 18.10.4. The axial load is gravity's.
"""

import math

from fragilis.components.concrete import Bending
from fragilis.core.errors import refusal
from fragilis.core.units import MPA
from fragilis.engine.components.shear import Law
from fragilis.model.members import Member
from fragilis.model.sections.reinforced import Concrete

FADING = 0.3
FAILURE_DRIFT = 0.02  # of beams and walls: assumed, after ASCE 41's members that shear controls
_CRACK = math.tan(math.radians(65))


def _stirrups(s: Bending, spacing: float, depth: float) -> float:
    """Stirrups further apart than the effective depth let a crack pass between them (ASCE 41)."""
    return MPA * s.stirrup_area * s.stirrup_steel * depth / spacing if spacing <= s.effective_depth else 0.0


def column_strength(s: Bending, axial: float, length: float, spacing: float) -> float:
    """In kN, before the column yields."""
    tension, depth = 0.5 * MPA * math.sqrt(s.concrete), 0.8 * s.depth
    slenderness = min(max(length / 2 / depth, 2.0), 4.0)
    concrete = tension / slenderness * math.sqrt(max(1 + axial / (tension * s.area), 0.0)) * 0.8 * s.shear_area
    stirrups = min(_stirrups(s, spacing, depth), 0.66 * MPA * math.sqrt(s.concrete) * 0.8 * s.shear_area)
    return s.shear_share * (concrete + stirrups)


def beam_strength(s: Bending, spacing: float) -> float:
    root = MPA * math.sqrt(s.concrete) * s.width * s.effective_depth
    return 0.17 * root + min(_stirrups(s, spacing, s.effective_depth), 0.66 * root)


def wall_strength(s: Bending, spacing: float) -> float:
    """With the concrete's share for slender walls, which is the lower."""
    root = MPA * math.sqrt(s.concrete) * s.area
    return min(0.17 * root + _stirrups(s, spacing, s.depth), 0.83 * root)


def axial_failure_drift(s: Bending, axial: float, spacing: float) -> float:
    """By friction on the shear crack. The formula passes 0.10 only as the axial load vanishes."""
    core = s.depth - 2 * s.tension_inset + s.bar_diameter
    clamping = MPA * s.stirrup_area * s.stirrup_steel * core * _CRACK / spacing
    return min(0.04 * (1 + _CRACK**2) / (_CRACK + max(axial, 0.0) / clamping), 0.10)


def shear_law(member: Member, section: Concrete, s: Bending, yield_drift: float) -> Law:
    """A beam's hinge carries the shear of its end moments, so its span's own shear is taken off the strength."""
    ends, middle = section.stirrups.spacing, section.stirrups.middle_spacing or section.stirrups.spacing
    if member.kind == "beam":
        strength = min(beam_strength(s, ends) - member.end_shear, beam_strength(s, middle) - member.end_shear / 2)
        if strength <= 0:
            raise refusal(
                "gravity_shears_member",
                "sections.{section}: the frame falls under its own weight: {member} carries {load:.0f} kN and "
                "fails in shear. Check the floors' loads and the stirrups.",
                section=member.section,
                member=member.name,
                load=member.load,
            )
        return Law(strength, FAILURE_DRIFT)
    if member.kind == "wall" and s.depth > s.width:
        return Law(wall_strength(s, middle), FAILURE_DRIFT)
    strength, ceiling = (column_strength(s, member.axial, member.length, spacing) for spacing in (ends, middle))
    drift = axial_failure_drift(s, member.axial, middle if ceiling < (1 - FADING) * strength else ends)
    return Law(strength, drift, FADING * strength, yield_drift, ceiling)
