"""The keys of a building file's `[sections]`: those given by their properties, and the choice among all."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from fragilis.core.errors import refusal
from fragilis.core.messages import message
from fragilis.files.schema import Keys, OneOrMore, Positive
from fragilis.files.text import fold
from fragilis.model.sections.reinforced import Concrete, Pair, ParkParameters, Rotation, Size

Stiffness = Annotated[float, Field(ge=1e-6, le=1e15)]
Moment = Annotated[float, Field(ge=1e-6, le=1e15)]


class Shear(Keys):
    strength: Positive
    """In kN."""
    failure_drift: Annotated[float, Field(ge=0.001, le=0.5)] = 0.02
    """The chord rotation at which the member is lost, such as 0.02."""


class Across(Keys):
    """What differs when a column or a wall bends across its width."""

    EI: Stiffness | None = None
    """In kN·m²."""
    yield_moment: Annotated[OneOrMore[Moment], Pair] | None = None
    """In kN·m. A cracking moment keeps its proportion to it."""
    shear: Shear | None = None


class _Elastic(Keys):
    EA: Stiffness
    """Axial stiffness in kN."""
    EI: Stiffness
    """Effective bending stiffness in kN·m²."""
    GJ: Annotated[float, Field(ge=0, le=1e15)] | None = None
    """Torsional stiffness in kN·m², which a space frame needs."""
    depth: Size | None = None
    """In m, which rigid ends and infills need."""
    width: Size | None = None
    """In m, if it is not the same as the depth."""
    weight: Annotated[float, Field(ge=0, le=1000)] = 0.0
    """The member's own, in kN/m, where floors are given by their loads."""
    across: Across | None = None
    """Such as { EI = 11e3, yield_moment = 90 }. The other keys are for bending along the depth."""
    shear: Shear | None = None
    """A shear hinge, such as { strength = 120 }."""
    rotation_capacity: Rotation | None = None
    """The plastic rotation in rad at which the damage measures count a hinge as failed."""

    @property
    def outline(self) -> tuple[tuple[float, float], ...]:
        """As a concrete section's. Without a `depth` it is a point."""
        h, b = (self.depth or 0.0) / 2, (self.width or self.depth or 0.0) / 2
        return (-h, -b), (h, -b), (h, b), (-h, b)

    @property
    def principal_angle(self) -> float:
        return 0.0

    def side(self, across: int) -> Self:
        """The section as bending along its depth (0) or across its width (1) meets it."""
        if not (across and self.across):
            return self
        changes: dict[str, Any] = {"EI": self.across.EI or self.EI, "shear": self.across.shear or self.shear}
        if moments := self.across.yield_moment:
            own = self.yield_moment  # type: ignore[attr-defined]
            changes["yield_moment"] = moments if isinstance(own, list) else moments[0]
            if cracking := getattr(self, "cracking_moment", None):
                changes["cracking_moment"] = [cracking[n] * moments[n] / own[n] for n in (0, -1)]
        return self.model_copy(update=changes)


class Bilinear(_Elastic):
    model: Literal["bilinear"]
    yield_moment: Moment
    """In kN·m, as a positive number."""
    hardening: Annotated[float, Field(ge=0, lt=1)]
    """Post-yield stiffness as a ratio, such as 0.03."""


class Deterioration(Keys):
    """Λ of each mode, in rad: its energy capacity is Λ × the positive yield moment."""

    strength: Positive = math.inf
    post_capping: Positive = math.inf
    reloading: Positive = math.inf
    unloading: Positive = math.inf


class PeakOriented(_Elastic):
    """Each backbone key takes one value, or [sagging, hogging]."""

    model: Literal["peak_oriented"]
    yield_moment: Annotated[OneOrMore[Moment], Pair]
    """In kN·m, as a positive number in both directions."""
    capping_ratio: Annotated[OneOrMore[Annotated[float, Field(ge=1, le=3)]], Pair]
    """Peak moment over yield moment, such as 1.13."""
    plastic_rotation: Annotated[OneOrMore[Rotation], Pair]
    """From yield to the peak, in rad."""
    post_capping_rotation: Annotated[OneOrMore[Rotation], Pair]
    """From the peak to zero moment, in rad."""
    residual_ratio: Annotated[OneOrMore[Annotated[float, Field(ge=0, le=1)]], Pair] = [0.0]
    """Residual moment over yield moment."""
    ultimate_rotation: Annotated[OneOrMore[Rotation], Pair] = [math.inf]
    """Chord rotation in rad past which the hinge carries nothing."""
    deterioration: Deterioration = Deterioration()


class Trilinear(_Elastic):
    """`EI` is the uncracked stiffness. Each backbone key takes one value, or [sagging, hogging]."""

    cracking_moment: Annotated[OneOrMore[Moment], Pair]
    """In kN·m, as a positive number in both directions."""
    yield_moment: Annotated[OneOrMore[Moment], Pair]
    """In kN·m, as a positive number in both directions."""
    yield_stiffness_ratio: Annotated[OneOrMore[Annotated[float, Field(ge=0.01, lt=1)]], Pair]
    """The secant stiffness at yield over EI, such as 0.3."""
    capping_ratio: Annotated[OneOrMore[Annotated[float, Field(ge=1, le=3)]], Pair]
    """Peak moment over yield moment, such as 1.13."""
    plastic_rotation: Annotated[OneOrMore[Rotation], Pair]
    """From yield to the peak, in rad."""
    post_capping_rotation: Annotated[OneOrMore[Rotation], Pair] = [math.inf]
    """From the peak to zero moment, in rad."""

    @model_validator(mode="after")
    def _cracks_first(self) -> Self:
        if any(self.cracking_moment[side] >= self.yield_moment[side] for side in (0, -1)):
            raise refusal("cracking_above_yield", "`cracking_moment` must be below `yield_moment`.")
        return self


class Park(Trilinear, ParkParameters):
    model: Literal["park"]


class Takeda(Trilinear):
    model: Literal["takeda"]
    exponent: Annotated[float, Field(ge=0, le=1)] = 0.4
    """Unloading softens with the ductility to this power."""


Given = Bilinear | PeakOriented | Park | Takeda
_MODELS = dict.fromkeys(("rc", "fibre", "fiber"), "<Concrete>") | {
    kind.__name__.lower(): f"<{kind.__name__}>" for kind in (Bilinear, PeakOriented, Park, Takeda)
}


def _model(section: Any) -> str | None:
    if not isinstance(section, dict):
        return _MODELS.get(fold(getattr(section, "model", "")))
    return _MODELS.get(fold(str(section.get("model", "" if "EI" in section else "rc"))))


Section = Annotated[
    Annotated[Concrete, Tag("<Concrete>")]
    | Annotated[Bilinear, Tag("<Bilinear>")]
    | Annotated[PeakOriented, Tag("<PeakOriented>")]
    | Annotated[Park, Tag("<Park>")]
    | Annotated[Takeda, Tag("<Takeda>")],
    Discriminator(
        _model,
        custom_error_type="value_error",
        custom_error_context={
            "error": message(
                "unknown_section_model",
                "give a table whose `model` is 'rc', 'fibre', 'bilinear', 'peak_oriented', 'park' or 'takeda'.",
            )
        },
    ),
]
