"""What a portfolio's numbers rest on, whatever its files hold."""

from collections.abc import Iterator

from fragilis.core.messages import message
from fragilis.portfolio.damage import IN_PLANE
from fragilis.portfolio.runner import Findings


def standing(findings: Findings) -> Iterator[str]:
    yield (
        message(
            "building_judged_class",
            "A building is judged by its class alone. The ranking says where to look first, and not that any one "
            "building is safe.",
        )
    )
    if IN_PLANE in findings.rows:
        yield (
            message(
                "score_ceran_no",
                "The score is Ceran's (2010), from 0 for no damage to 1 for certain severe damage or collapse. In "
                "plane the states weigh 0, 0.5 and 1. With walls that fall out of plane, they weigh as in that "
                "work's Table 5.2. A building is in the worse of its two planes' states, so “severe” includes the "
                "fall of one wall, which weighs less than ruin in plane.",
            )
        )
    elif findings.states:
        worst = findings.states[-1]
        yield message(
            "score_weighs_states",
            "The score weighs the states' chances in equal steps, from 0 for no damage to 1 for “{worst}”.",
            worst=worst,
        )
    else:
        yield message("score_mean_loss", "The score is the mean loss ratio of the first vulnerability model.")
    yield (
        message(
            "each_building_takes",
            "Each building takes the shaking of its nearest point within {reach:g} km, in {values}, with no "
            "correction for its own ground.",
            reach=findings.reach,
            values=", ".join(findings.shaking.values),
        )
    )
    if findings.fields:
        yield (
            message(
                "fields_equally_likely",
                "The {count:,} fields are equally likely. The spread is that of the shaking alone: each field's "
                "totals are expected values.",
                count=len(findings.shaking.events),
            )
        )
    if findings.years:
        yield (
            message(
                "earthquakes_come_poisson",
                "Earthquakes come as a Poisson process, and each meets a repaired building. A state's chance is "
                "that of its being the worst within {years:g} years.",
                years=findings.years,
            )
        )
    if period := findings.keys.return_period:
        yield (
            message(
                "no_one_earthquake",
                "No one earthquake brings every site its shaking of {period:g} years. The totals serve to compare, "
                "and are not one event's.",
                period=period,
            )
        )
    if findings.surveyed and not findings.keys.rules:
        yield (
            message(
                "survey_classes_rest",
                "The survey's classes rest on assumed rules, above all that from adjacency and openings to the "
                "walls' digit. Read them in survey-rules.csv, and give your own as rules.",
            )
        )
