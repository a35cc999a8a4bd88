"""The keys that say how a study's buildings vary, and Latin hypercube samples of them."""

from collections.abc import Iterator
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, field_validator, model_validator
from scipy.special import ndtr, ndtri

from fragilis.core.errors import refusal
from fragilis.files.schema import Keys, Positive, validate

MAX_BUILDINGS = 5000
_FORMS = ({"beta"}, {"median", "beta"}, {"mean", "deviation"})


class Distribution(Keys):
    median: Positive | None = None
    beta: Annotated[float, Field(gt=0, le=2)] | None = None
    """The deviation of the logarithm, such as 0.2."""
    mean: float | None = None
    deviation: Positive | None = None
    between: Annotated[list[float], Field(min_length=2, max_length=2)] | None = None
    """The least and the greatest value."""
    choice: Annotated[list[Any], Field(min_length=1, max_length=1000)] | None = None
    weights: list[Annotated[float, Field(ge=0)]] | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        given = self.model_fields_set
        if given not in ({"between"}, {"choice"}, {"choice", "weights"}) and given - {"between"} not in _FORMS:
            raise refusal(
                "unknown_distribution_form",
                "give {{ beta }}, {{ median, beta }}, {{ mean, deviation }}, {{ between }} or {{ choice, weights }}.",
            )
        if self.weights is not None and (len(self.weights) != len(self.choice or ()) or not any(self.weights)):
            raise refusal("choice_weights_wrong", "give a weight for each choice, and not all of them zero.")
        if self.between and (self.between[0] >= self.between[1] or (self.beta and self.between[0] <= 0)):
            raise refusal("between_must_rise", "`between` must rise and, for a lognormal, be above zero.")
        if self.between and (self.beta or self.deviation) and np.ptp(self._ends) < 0.01:
            if self.is_factor:
                raise refusal("factors_too_narrow", "`between` leaves under 1% of the distribution, as factors.")
            raise refusal("range_too_narrow", "`between` leaves under 1% of the distribution.")
        return self

    @property
    def is_factor(self) -> bool:
        """A lognormal without a median multiplies the file's own value."""
        return self.beta is not None and self.median is None

    @property
    def _normal(self) -> tuple[float, float]:
        return (float(np.log(self.median or 1)), self.beta) if self.beta else (self.mean or 0.0, self.deviation or 1.0)

    @property
    def _ends(self) -> Any:
        if not self.between:
            return np.array([0.0, 1.0])
        centre, spread = self._normal
        return ndtr(((np.log(self.between) if self.beta else np.array(self.between)) - centre) / spread)

    def at(self, share: float) -> Any:
        """The value below which this share of the distribution lies."""
        if self.choice:
            weights = np.cumsum(self.weights or np.ones(len(self.choice)))
            return self.choice[int(np.searchsorted(weights / weights[-1], share, side="right"))]
        if self.between and not (self.beta or self.deviation):
            return float(f"{np.interp(share, [0, 1], self.between):.4g}")
        value = self._normal[0] + self._normal[1] * ndtri(np.interp(share, [0, 1], self._ends))
        return float(f"{np.exp(value) if self.beta else value:.4g}")


def _flattened(table: dict[str, Any], path: str = "") -> Iterator[tuple[str, Any]]:
    """TOML reads a dotted key as tables within tables."""
    for key, value in table.items():
        if isinstance(value, dict) and value and all(isinstance(inner, dict) for inner in value.values()):
            yield from _flattened(value, f"{path}{key}.")
        else:
            yield path + key, value


class Sample(Keys):
    count: Annotated[int, Field(ge=2, le=MAX_BUILDINGS)]
    """How many buildings to draw."""
    seed: Annotated[int, Field(ge=0)] = 1
    name: Annotated[str, Field(max_length=200)] | None = None
    vary: Annotated[dict[str, Distribution], Field(min_length=1, max_length=100)]
    """Write [sample.vary] and, under it, materials.concrete_strength = { beta = 0.2 }."""

    @field_validator("vary", mode="before")
    @classmethod
    def _by_path(cls, vary: Any) -> Any:
        if not isinstance(vary, dict):
            return vary
        return {path: validate(Distribution, keys, path) for path, keys in _flattened(vary)}

    def draws(self) -> list[dict[str, Any]]:
        """Each building's values. Each key's range is cut into as many equal shares as there are buildings."""
        from scipy.stats import qmc

        cube = qmc.LatinHypercube(len(self.vary), seed=self.seed).random(self.count).clip(1e-12, 1 - 1e-12)
        return [{key: self.vary[key].at(share) for key, share in zip(self.vary, row, strict=True)} for row in cube]
