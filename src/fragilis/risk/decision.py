"""Whether a retrofit pays: the losses that it prevents, in today's money, against what it costs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from fragilis.core.errors import refusal
from fragilis.core.messages import Weight, caution, decisive, joined, message, reworded
from fragilis.files.text import fold
from fragilis.fragility.exchange.classes import Lognormal
from fragilis.risk.appraisal import EXISTING, Appraisal, Option, Priced, Terms, price
from fragilis.risk.bounded import bounded, has_gaps
from fragilis.risk.losses import check_determined, consequence_notes, losses
from fragilis.risk.methods import Curves, OpenQuake
from fragilis.risk.rates import NOTABLE_SHARE, beyond_the_table
from fragilis.risk.sensitivity import Case, cases
from fragilis.risk.summary import is_fitted, warnings_for
from fragilis.risk.vulnerability import Vulnerability

__all__ = ["EXISTING", "MAX_DISCOUNT", "MAX_LIFE", "MAX_OPTIONS", "Decision", "Option", "Terms", "decide"]

MAX_OPTIONS = 12
MAX_DISCOUNT, MAX_LIFE = 0.5, 1000


class EnhancementCurve(NamedTuple):
    """The mean rise of the medians as a·ln(damping) + b, both as ratios (Güneyisi, 2007, 4.5)."""

    a: float
    b: float


def enhancement_curve(points: Sequence[tuple[float, float]]) -> EnhancementCurve | None:
    """Through each (damping, enhancement), if there are two dampings."""
    if len({damping for damping, _ in points}) < 2:
        return None
    damping, enhancement = np.transpose(points)
    return EnhancementCurve(*np.polyfit(np.log(damping), enhancement, 1).tolist())


@dataclass(frozen=True)
class Decision:
    choices: list[Appraisal]  # the building as it stands, and then its options
    cases: list[Case]  # the first as computed
    terms: Terms
    warnings: list[str]

    @property
    def options(self) -> list[Appraisal]:
        return self.choices[1:]

    @property
    def best(self) -> str:
        return self.cases[0].ranking[0]

    @property
    def safest(self) -> str | None:
        """By the rate of the worst state, which a vulnerability curve lacks."""
        if not self.choices[0].priced.rates:
            return None
        return min(self.choices, key=lambda choice: choice.priced.rates[-1].annual).option.name

    @property
    def enhancements(self) -> list[tuple[float, float]]:
        """Of each option that is dampers alone: the damping that they were sized for, and its enhancement."""
        return [(one.option.damping, one.enhancement) for one in self.options if one.option.damping and one.enhancement]

    @property
    def summary(self) -> dict[str, Any]:
        """Under the keys of `benefit`."""
        terms, curve = self.terms, enhancement_curve(self.enhancements)
        return {
            "method": terms.method.name,
            "years": terms.years,
            "discount": terms.discount,
            "currency": terms.consequences.keys.currency or None,
            "best": self.best,
            "safest": self.safest,
            "bounded": [choice.option.name for choice in self.choices if choice.priced.yearly.bounds],
            "existing": self.choices[0].summary,
            "options": [option.summary for option in self.options],
            "enhancement_curve": curve._asdict() if curve else None,
            "sensitivity": [
                {"of": c.changed, "case": c.words, "ranking": c.ranking, "net_present_values": c.net_present_values}
                for c in self.cases
            ],
        }


def _check_alike(existing: Curves, option: Option) -> None:
    theirs, ours = ([] if isinstance(c, Vulnerability) else c.states for c in (option.curves, existing))
    if [*map(fold, theirs)] != [*map(fold, ours)]:
        no_states = message("a_vulnerability_curve", "a vulnerability curve")
        raise refusal(
            "options_states_differ",
            "'{option}' has {option_states}, and the existing building has {existing_states}. Give all the same "
            "states, to compare like with like.",
            option=option.name,
            option_states=", ".join(theirs) or no_states,
            existing_states=", ".join(ours) or no_states,
        )


def with_option(name: str, warning: str, weight: Weight | None = None) -> str:
    return reworded(
        warning, message("about_option", "With '{option}': {warning}", option=name, warning=warning), weight
    )


def _extrapolated(priced: Sequence[Priced], terms: Terms) -> Iterator[str]:
    hazard = terms.method.hazard
    shares = {p.option.name: sum(beyond_the_table([p.yearly.total, *p.rates][-1], hazard)) for p in priced[1:]}
    notable = [
        message("share_with_option", "{share:.0%} with '{option}'", share=share, option=name)
        for name, share in shares.items()
        if share > NOTABLE_SHARE
    ]
    if notable and priced[0].rates:
        yield caution(
            "hazard_too_short_for_options",
            "Of the rate of '{state}' after a retrofit, the extrapolated hazard gives {listed}.",
            shares=shares,
            state=priced[0].rates[-1].name,
            listed=joined(notable, ", "),
        )
    elif notable:
        yield caution(
            "options_losses_extrapolated",
            "Of the losses after a retrofit, the extrapolated hazard gives {listed}.",
            shares=shares,
            listed=joined(notable, ", "),
        )


def _warnings_for(priced: Sequence[Priced], terms: Terms) -> Iterator[str]:
    existing, method = priced[0], terms.method
    yield from existing.yearly.warnings
    yield from consequence_notes(existing.option.curves, terms.consequences)
    if isinstance(method, OpenQuake) and isinstance(existing.option.curves, Vulnerability) and method.span != 1:
        yield decisive(
            "span_taken_for_a_year",
            "As in OpenQuake without a risk_investigation_time, the loss in {years:g} years is taken for one "
            "year's. The benefits are about {years:g} times the true ones: decide by the default method.",
            years=method.span,
        )
    yield from warnings_for(existing.option.curves, [*existing.rates, existing.yearly.total], method)
    yield from _extrapolated(priced, terms)
    omitted = list(warnings_for(existing.option.curves, [], method))
    for p in priced[1:]:
        name, own = p.option.name, warnings_for(p.option.curves, [], method)
        # Whether an option's bounds could change the choice is tried, and said apart.
        yield from (with_option(name, warning, Weight.CAUTION) for warning in p.yearly.warnings)
        yield from (with_option(name, warning) for warning in own if warning not in omitted)
        # An upper bound above the existing building's figure shows no harm.
        least = p.yearly.bounds.annual[0] if p.yearly.bounds else p.annual
        if least > existing.annual * (1 + 1e-9):
            yield decisive("option_raises_losses", "'{option}' raises the expected losses.", option=name)
        worst = p.rates[-1] if p.rates else None
        known = worst and not (p.yearly.bounds and worst.name in p.yearly.bounds.states)
        if worst and known and worst.annual > existing.rates[-1].annual * (1 + 1e-9):
            yield decisive(
                "option_raises_risk",
                "'{option}' raises the chance of '{state}', whatever it saves in money.",
                option=name,
                state=worst.name,
            )


def _unsettled(tried: Sequence[Case]) -> Iterator[str]:
    best = list(dict.fromkeys(f"'{case.ranking[0]}'" for case in tried if case.changed in ("none", "bounds")))
    if len(best) > 1:
        yield decisive(
            "choice_within_bounds",
            "The best choice is {others} or {last}, depending on damage that has no curve. Analyse more intensities.",
            choices=best,
            others=", ".join(best[:-1]),
            last=best[-1],
        )


def _whole(found: Curves, terms: Terms) -> Curves:
    if isinstance(found, Lognormal) and has_gaps(found):
        return bounded(found, terms.method.hazard)
    check_determined(found)
    return found


def decide(existing: Curves, options: Sequence[Option], terms: Terms) -> Decision:
    """Rank the options, and leaving the building as it stands, by net present value. All share one measure."""
    if has_gaps(existing):
        losses(existing, terms.method, terms.consequences)  # which refuses bounds that say nothing
    existing = _whole(existing, terms)
    options = [replace(option, curves=_whole(replace(option.curves, name=option.name), terms)) for option in options]
    for option in options:
        _check_alike(existing, option)
    # A retrofit changes how likely each state is, and not what it costs: all take the existing class's consequences.
    choices = [
        Option(EXISTING, 0.0, existing),
        *(replace(o, curves=replace(o.curves, name=existing.name)) for o in options),
    ]
    fitted = all(is_fitted(choice.curves) for choice in choices)
    priced = [price(choice, terms, fitted) for choice in choices]
    tried = list(cases(priced, terms, fitted))
    warnings = [*_unsettled(tried), *_warnings_for(priced, terms)]
    return Decision([Appraisal(one, priced[0], terms) for one in priced], tried, terms, warnings)
