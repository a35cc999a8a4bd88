"""How the options rank if one thing is other than assumed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from fragilis.core.arrays import Floats
from fragilis.core.messages import message
from fragilis.risk.appraisal import ASSUMED_ERROR, EXISTING, Priced, Terms

Changed = Literal["none", "discount", "years", "cost", "curves", "bounds"]
_DISCOUNT_STEP = 0.03


@dataclass(frozen=True)
class Case:
    changed: Changed
    words: str
    net_present_values: dict[str, float]  # by the options' names

    @property
    def ranking(self) -> list[str]:
        """The greatest gain first."""
        return sorted(self.net_present_values, key=lambda name: -self.net_present_values[name])


def _of_errors(fitted: bool) -> tuple[str, str, str]:
    if fitted:
        return (
            message("case_weaker", "The building is weaker than computed"),
            message("case_stronger", "The building is stronger than computed"),
            message("case_weak_retrofits", "The retrofits alone are weaker than computed"),
        )
    factor = ASSUMED_ERROR
    return (
        message("case_weaker_by", "The building is weaker than computed, by a factor of {factor:g}", factor=factor),
        message("case_stronger_by", "The building is stronger than computed, by a factor of {factor:g}", factor=factor),
        message(
            "case_weak_retrofits_by",
            "The retrofits alone are weaker than computed, by a factor of {factor:g}",
            factor=factor,
        ),
    )


def cases(priced: Sequence[Priced], terms: Terms, fitted: bool) -> Iterator[Case]:
    """The first is as computed. `priced` begins with the building as it stands."""
    names, costs = [p.option.name for p in priced], np.array([p.option.cost for p in priced])
    annual, (stronger, weaker) = np.array([p.annual for p in priced]), np.array([p.bounds for p in priced]).T

    def case(changed: Changed, words: str, loss: Floats = annual, cost: Floats = costs, terms: Terms = terms) -> Case:
        values = (loss[0] - loss) * terms.annuity - cost
        return Case(changed, words, dict(zip(names, values.tolist(), strict=True)))

    yield (computed := case("none", message("case_computed", "As computed")))
    for discount in (max(terms.discount - _DISCOUNT_STEP, 0.0), terms.discount + _DISCOUNT_STEP):
        if discount != terms.discount:
            words = message("case_discount", "Money is discounted at {percent:.3g}% a year", percent=100 * discount)
            yield case("discount", words, terms=replace(terms, discount=discount))
    for years in (terms.years / 2, terms.years * 2):
        words = message("case_life", "The building is kept for {years:g} years", years=years)
        yield case("years", words, terms=replace(terms, years=years))
    yield case("cost", message("case_cheaper", "All the works cost 25% less"), cost=0.75 * costs)
    yield case("cost", message("case_dearer", "All the works cost 50% more"), cost=1.5 * costs)
    if (best := computed.ranking[0]) != EXISTING and len(names) > 2:
        dearer = np.where(np.array(names) == best, 1.5, 1.0) * costs
        yield case("cost", message("case_best_dearer", "“{option}” alone costs 50% more", option=best), cost=dearer)
    for words, loss in zip(_of_errors(fitted), (weaker, stronger, np.r_[annual[0], weaker[1:]]), strict=True):
        yield case("curves", words, loss)
    if any(p.yearly.bounds for p in priced):
        least, most = np.array([p.yearly.bounds.annual if p.yearly.bounds else (p.annual,) * 2 for p in priced]).T
        yield case("bounds", message("case_rarest", "The damage that has no curve is as rare as it can be"), least)
        words = message("case_most_frequent", "The damage that has no curve is as frequent as it can be")
        yield case("bounds", words, most)
