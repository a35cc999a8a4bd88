"""A study's retrofit options: their keys, and the buildings that they make."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from fragilis.assembly.building import FrameBuilding
from fragilis.buildings.retrofits.changes import Changes, in_words, retrofitted
from fragilis.core.errors import refusal
from fragilis.files.schema import Keys, read_toml
from fragilis.files.text import fold
from fragilis.fragility.exchange.checks import tidy
from fragilis.risk.consequences import Money
from fragilis.risk.decision import EXISTING, MAX_DISCOUNT
from fragilis.study.samples.population import Variant


class Option(Changes):
    name: Annotated[str, Field(max_length=60)]
    """What the report calls it, such as "Two walls"."""
    cost: Money | None = None
    """Of the works, in the currency of the consequences. Options without costs are compared by their curves alone."""
    limits: Any = None

    @field_validator("name")
    @classmethod
    def _named(cls, name: str) -> str:
        if fold(name) in ("", EXISTING):
            raise refusal(
                "option_name_reserved",
                "'{name}' cannot name an option. Say what it builds, as in \"Two walls\".",
                name=name,
            )
        return tidy(name)

    @property
    def damping(self) -> float | None:
        """The ratio that its dampers are sized for, where they are all that it changes."""
        targets = {entry.target_damping for entry in self.dampers if not entry.absent}
        others = self.building or self.walls or self.jackets or self.braces or self.infills
        return targets.pop() if len(targets) == 1 and not others else None


class Economics(Keys):
    discount: Annotated[float, Field(ge=0, le=MAX_DISCOUNT)] = 0.05
    """A yearly rate net of inflation, and not a percentage: 0.05 is 5%."""
    method: Literal["poisson", "guneyisi"] = "poisson"


@dataclass(frozen=True)
class Retrofit:
    keys: Option
    building: FrameBuilding
    works: list[str]  # in words


def _other_frame(source: Path) -> FrameBuilding:
    """As the study's own building, it may be a specification."""
    variant = Variant.of(read_toml(source), source, {})
    if not isinstance(other := variant.build(), FrameBuilding):
        raise refusal("option_not_a_frame", "{source}: an option must be a frame, as the building is.", source=source)
    return replace(other, warnings=(*variant.warnings, *other.warnings))


def retrofit(building: FrameBuilding, keys: Option, folder: Path) -> Retrofit:
    changed = retrofitted(building, keys, folder, keys.name, _other_frame)
    return Retrofit(keys, changed, in_words(building, changed, keys))
