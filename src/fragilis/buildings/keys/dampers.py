"""The keys of `[[dampers]]`, in a building file and in a retrofit."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from fragilis.buildings.keys.placement import InBays
from fragilis.core.errors import refusal


class Dampers(InBays):
    """A viscous damper on a diagonal of each of these bays."""

    bay: int | None = None
    """The bay, counted from 1, such as 2."""
    absent: bool = False
    coefficient: Annotated[float, Field(ge=1e-3, le=1e8)] | None = None
    """Along the diagonal, in kN·(s/m)^exponent, such as 1500."""
    target_damping: Annotated[float, Field(gt=0, le=0.5)] | None = None
    """The share of critical damping to size them for, the frame's own included, such as 0.15."""
    exponent: Annotated[float, Field(ge=0.3, le=1)] = 1.0
    """On the velocity, from 0.3 to 1."""
    brace_stiffness: Annotated[float, Field(ge=1, le=1e12)] | None = None
    """Of the brace and the damper's own body together, along the diagonal, in kN/m, such as 2e5."""
    diagonal: Literal["rising", "falling"] = "rising"
    design_drift: Annotated[float, Field(ge=1e-4, le=0.05)] = 0.01
    """The largest storey drift ratio of the vibration in which nonlinear dampers give their target, such as 0.01."""

    @model_validator(mode="after")
    def _described(self) -> Self:
        if (self.bay is not None) + (self.bays is not None) + (self.path is not None) != 1:
            raise refusal(
                "dampers_not_placed", 'say where they stand, with either bay = 2, bays = [1, 3] or path = ["A1", "B1"].'
            )
        if self.absent + bool(self.coefficient) + bool(self.target_damping) != 1:
            raise refusal(
                "damper_size_unclear",
                "give one of `coefficient` in kN·(s/m)^exponent, `target_damping`, and absent = true.",
            )
        if "design_drift" in self.model_fields_set and not self.target_damping:
            raise refusal("design_drift_without_target", "`design_drift` belongs to `target_damping`.")
        return self

    def covers(self, level: int, axis: int, corner: tuple[int, int]) -> bool:
        return super().covers(level, axis, corner) and self.bay in (None, corner[axis] + 1)
