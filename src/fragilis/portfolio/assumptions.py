"""What a portfolio's numbers rest on, whatever its files hold."""

from collections.abc import Iterator

from fragilis.core.messages import assumption
from fragilis.portfolio.damage import IN_PLANE
from fragilis.portfolio.runner import Findings


def standing(findings: Findings) -> Iterator[str]:
    yield assumption(
        "judged_by_class",
        "A building is judged by its class alone. The ranking says where to look first, and not that any one building "
        "is safe.",
    )
    if IN_PLANE in findings.rows:
        yield assumption(
            "masonry_score_meaning",
            "The score is Ceran's (2010), from 0 for no damage to 1 for certain severe damage or collapse. In plane "
            "the states weigh 0, 0.5 and 1. With walls that fall out of plane, they weigh as in that work's Table "
            "5.2. A building is in the worse of its two planes' states, so “severe” includes the fall of one wall, "
            "which weighs less than ruin in plane.",
        )
    elif findings.states:
        worst = findings.states[-1]
        yield assumption(
            "score_weighs_states",
            "The score weighs the states' chances in equal steps, from 0 for no damage to 1 for “{state}”.",
            state=worst,
        )
    else:
        yield assumption("score_is_loss_ratio", "The score is the mean loss ratio of the first vulnerability model.")
    yield assumption(
        "nearest_shaking_taken",
        "Each building takes the shaking of its nearest point within {reach:g} km, in {measures}, with no correction "
        "for its own ground.",
        reach=findings.reach,
        measures=", ".join(findings.shaking.values),
    )
    if findings.fields:
        yield assumption(
            "fields_equally_likely",
            "The {count:,} fields are equally likely. The spread is that of the shaking alone: each field's totals "
            "are expected values.",
            count=len(findings.shaking.events),
        )
    if findings.years:
        yield assumption(
            "portfolio_poisson_process",
            "Earthquakes come as a Poisson process, and each meets a repaired building. A state's chance is that of "
            "its being the worst within {years:g} years.",
            years=findings.years,
        )
    if period := findings.keys.return_period:
        yield assumption(
            "not_one_earthquake",
            "No one earthquake brings every site its shaking of {years:g} years. The totals serve to compare, and are "
            "not one event's.",
            years=period,
        )
    if findings.surveyed and not findings.keys.rules:
        yield assumption(
            "survey_rules_assumed",
            "The survey's classes rest on assumed rules, above all that from adjacency and openings to the walls' "
            "digit. Read them in survey-rules.csv, and give your own as rules.",
        )
