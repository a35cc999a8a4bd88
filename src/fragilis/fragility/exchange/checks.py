"""What every format's reader refuses, and what it warns of."""

import unicodedata
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from fragilis.core.errors import refusal
from fragilis.core.messages import caution, message
from fragilis.files.text import fold
from fragilis.fragility.exchange.classes import BuildingClass, Lognormal, Tabulated
from fragilis.motions.intensity.demands import RESPONSES
from fragilis.motions.intensity.plausible import likely_unit, strongest

MAX_STATES = 50
MEDIANS, BETAS = (1e-8, 1e8), (1e-3, 5.0)
CROSSING = 1e-3  # all unequal βs cross somewhere
_GREATEST = {"g": 10.0, "ratio": 0.15, "rad": 0.15, "cm/s": 1000.0}  # for the lightest state of a response
_FIRST_OF_SEVERAL, _ONLY = 0.6, 1.4  # times the strongest shaking; the medians of GEM's and Hazus's classes are below
_LEAST = {"g": 0.003, "cm/s": 1.5, "cm": 0.1}  # for the worst state


def tidy(name: str) -> str:
    """On one line and without spaces round it, as a table's cell would hold it, and with its accents composed."""
    return " ".join(unicodedata.normalize("NFC", name).split())


def check_spellings(classes: Iterable[BuildingClass], place: str) -> None:
    """A slip in one row's name would split a class in two, each without some of its states."""
    first: dict[str, BuildingClass] = {}
    for found in classes:
        twin = first.setdefault(fold(found.name), found)
        if set(twin.states).isdisjoint(found.states):
            raise refusal(
                "class_spelt_twice",
                "{place}: '{first}' and '{second}' seem to be one class, with its states split between them. "
                "Spell it one way.",
                place=place,
                first=twin.name,
                second=found.name,
            )


def check_states(states: Sequence[str], place: str) -> None:
    if not 0 < len(states) <= MAX_STATES:
        raise refusal(
            "wrong_number_of_states",
            "{place}: there are {count} states. Give 1 to {most}.",
            place=place,
            count=len(states),
            most=MAX_STATES,
        )
    for i, state in enumerate(states):
        if state.lower() in ("", "none"):
            raise refusal(
                "state_badly_named",
                "{place}: a state is named '{state}'. Name each, and give no curve for no damage.",
                place=place,
                state=state,
            )
        if state in states[:i]:
            raise refusal(
                "curve_state_repeated",
                "{place}: the state '{state}' stands twice. Give each state of a class once.",
                place=place,
                state=state,
            )


def check_curve(median: float, beta: float, place: str) -> None:
    if not MEDIANS[0] <= median <= MEDIANS[1]:
        raise refusal(
            "median_out_of_range",
            "{place}: the median is {median:g}. Give the intensity itself, from 1e-8 to 1e8, not its log.",
            place=place,
            median=median,
        )
    if not BETAS[0] <= beta <= BETAS[1]:
        raise refusal(
            "beta_out_of_range",
            "{place}: β is {beta:g}. Give the deviation of ln intensity, such as 0.6, from {least} to {most:g}.",
            place=place,
            beta=beta,
            least=BETAS[0],
            most=BETAS[1],
        )


def _medians(found: BuildingClass) -> list[float]:
    """Of the states that reach a probability of one half."""
    if isinstance(found, Lognormal):
        return list(found.medians)
    grid = found.grid
    return [float(grid[np.argmax(row >= 0.5)]) for row in found.exceedance(grid) if row.max() >= 0.5]


def _unit_warnings(found: BuildingClass) -> Iterator[str]:
    if not found.imt or not (medians := _medians(found)):
        return
    unit, measure = found.unit, None if found.imt in RESPONSES else found.measure
    share = _FIRST_OF_SEVERAL if len(found.states) > 2 else _ONLY if len(found.states) == 1 else 1.0
    most = (1.0 if unit == "degrees" else share) * strongest(measure) if measure else _GREATEST.get(unit, np.inf)
    if medians[0] > most or (measure and medians[-1] > 4 * strongest(measure) and medians[0] > most / 2):
        other = likely_unit(medians[0], most, unit)[0]
        advice = (
            message("check_median_unit", "Check its unit.")
            if other == unit
            else message("medians_likely_unit", "Check its unit: if it is {unit}, say so in the file.", unit=other)
        )
        yield caution(
            "medians_too_high",
            "the medians are too high for {imt} in {unit}. {advice}",
            imt=found.imt,
            unit=unit,
            advice=advice,
        )
    elif measure and len(medians) == len(found.states) and 1e-6 < medians[-1] < _LEAST.get(unit, 0):
        advice = (
            message("maybe_converted_twice", "It may have been converted twice.")
            if unit == "g"
            else message("state_likely_unit", "If it is {unit}, say so in the file.", unit=unit[1:])
        )
        yield caution(
            "medians_too_low",
            "the medians are too low for {imt} in {unit}. Check its unit. {advice}",
            imt=found.imt,
            unit=unit,
            advice=advice,
        )


def warnings_for(found: BuildingClass) -> Iterator[str]:
    if not found.imt:
        yield caution("class_measure_unnamed", "no intensity measure is named, so the unit is unknown.")
    if found.crossing > CROSSING:
        yield caution(
            "class_curves_cross",
            "the curves cross. There a lighter state takes the higher curve, so that no share is negative.",
        )
    if found.exceedance(1e-9).max() > 1e-6:
        yield caution(
            "damage_without_shaking",
            "the file gives damage without shaking, as it does in OpenQuake. Set noDamageLimit to minIML or above.",
        )
    if isinstance(found, Tabulated) and (np.diff(found.probabilities) < -CROSSING).any():
        yield caution("probability_falls", "a probability falls as the intensity rises. Check the file.")
    if isinstance(found, Lognormal) and found.out_of_order:
        yield caution(
            "medians_out_of_order",
            "a later state has a much lower median than an earlier one. Check that they are in rising order.",
        )
    yield from _unit_warnings(found)
