"""A hazard curve as its file gives it, before it is checked."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fragilis.core.arrays import Floats
from fragilis.core.errors import InputError, refusal, some
from fragilis.core.messages import message
from fragilis.motions.intensity.agreement import unlike_bands
from fragilis.motions.intensity.components import Component
from fragilis.motions.intensity.measures import Measure


@dataclass(frozen=True)
class Wanted:
    """The curve that is asked of a file."""

    measure: Measure | None  # None where the fragility names none
    first_period: float | None = None
    site: str | None = None
    soil: str | None = None
    component: Component | None = None  # the best, where a file has several; `measure` states none

    def among(self, place: object, theirs: Sequence[Measure]) -> int:
        """Which of a file's curves this is, given the measure of each."""
        if not self.measure and len(theirs) > 1:
            raise refusal(
                "name_one_fragility",
                "{place}: there is {theirs}. Name one in the fragility.",
                place=place,
                theirs=some(map(str, theirs)),
            )
        ours = self.measure or theirs[0]
        if not (fitting := [i for i, measure in enumerate(theirs) if measure.same_as(ours)]):
            raise self.mismatch(place, theirs)
        best = min(fitting, key=lambda i: abs((theirs[i].period or 0) - (ours.period or 0)))
        if theirs.count(theirs[best]) > 1:
            raise refusal(
                "stands_twice_give",
                "{place}: {theirs} stands twice. Give one curve for each measure.",
                place=place,
                theirs=theirs[best],
            )
        return best

    def mismatch(self, place: object, theirs: Sequence[Measure]) -> InputError:
        other = "curves" if self.first_period is None else "the study's intensity"
        reasons = (unlike_bands(measure, self.measure) for measure in theirs if self.measure)
        reason = next(filter(None, reasons), "")
        return InputError(
            message(
                "hazard_fragility_give",
                "{place}: the hazard is in {theirs}, and the fragility in {measure}. Give a hazard curve in "
                "{measure}, or {other} in {theirs2}. {reason}",
                place=place,
                theirs=some(map(str, theirs)),
                measure=self.measure,
                other=other,
                theirs2=theirs[0],
                reason=reason,
            ).strip()
        )


@dataclass(frozen=True)
class Given:
    path: Path
    levels: Floats
    rates: Floats  # infinite for a probability of 1
    places: Sequence[str]  # of each level, for messages
    measure: Measure | None  # None if the file names none
    years: float | None = None  # that its probabilities are for
    site: str = ""  # the one chosen
    notes: tuple[str, ...] = ()
    modelled: bool = False  # by OpenQuake or the USGS, as in `agreement.conversion`


def annual_rates(probabilities: Floats, years: Floats | float) -> Floats:
    """Of the Poisson process that has these probabilities of at least one event."""
    with np.errstate(divide="ignore"):
        return np.abs(np.log1p(-probabilities)) / years
