"""The warnings that every method shares."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING

from fragilis.core.messages import Weight, caution, decisive, joined, message, reworded
from fragilis.core.words import rounded
from fragilis.fragility.curves import FEW_RECORDS, Curve, Fit, Goodness

if TYPE_CHECKING:
    from fragilis.core.arrays import Floats

_WIDE = 3.0  # one end of an interval over the other; ten known capacities give a β within 2.6
UNLIKELY = 0.01  # a p-value at which a test has failed


def no_curve(name: str, reason: str) -> str:
    return caution("no_curve", "No curve is fitted for '{state}': {reason}", state=name, reason=reason)


def few_records(count: int) -> str:
    return decisive(
        "few_motions",
        "Only {count} records or pairs are used. Fewer than {enough} determine curves poorly.",
        count=count,
        enough=FEW_RECORDS,
    )


def extrapolated(curves: Mapping[str, Curve | None], im: Floats) -> Iterator[str]:
    if outside := [f"'{name}'" for name, c in curves.items() if c and not im.min() <= c.median <= im.max()]:
        yield caution(
            "median_outside_data",
            "The median is extrapolated for {states}: it lies outside the intensities of the data, {lowest} "
            "to {highest}.",
            states=", ".join(outside),
            lowest=rounded(im.min()),
            highest=rounded(im.max()),
        )


def _wide(interval: tuple[float, float]) -> str:
    """The interval in words, or nothing if it is narrow."""
    low, high = interval
    if high > _WIDE * low:
        return message("wide_interval", "{low} to {high}", low=rounded(low, 2), high=rounded(high, 2))
    return ""


def _one_vague(state: str, betas: str, medians: str) -> str:
    if not medians:
        return caution(
            "vague_beta",
            "The data determine '{state}' poorly: its β may be anything from {betas}.",
            state=state,
            betas=betas,
        )
    if not betas:
        return caution(
            "vague_median",
            "The data determine '{state}' poorly: its median may be anything from {medians}.",
            state=state,
            medians=medians,
        )
    return caution(
        "vague_curve",
        "The data determine '{state}' poorly: its β may be anything from {betas}, and its median may be "
        "anything from {medians}.",
        state=state,
        betas=betas,
        medians=medians,
    )


def _intervals(state: str, betas: str, medians: str) -> str:
    if not medians:
        return message("beta_interval", "'{state}', β {betas}", state=state, betas=betas)
    if not betas:
        return message("median_interval", "'{state}', median {medians}", state=state, medians=medians)
    return message(
        "both_intervals", "'{state}', β {betas} and median {medians}", state=state, betas=betas, medians=medians
    )


def _vague(curves: Iterable[Curve]) -> Iterator[str]:
    """One warning for all the states: few records leave all vague, and a line for each would bury the others."""
    spans = ((curve.name, _wide(curve.beta_interval), _wide(curve.median_interval)) for curve in curves)
    wide = [(state, betas, medians) for state, betas, medians in spans if betas or medians]
    if len(wide) == 1:
        yield _one_vague(*wide[0])
    elif wide:
        yield caution(
            "vague_states",
            "The data determine {count} states poorly. Their 95% intervals are: {intervals}.",
            count=len(wide),
            intervals=joined((_intervals(*one) for one in wide), "; "),
        )


def concluded(
    curves: dict[str, Curve | None],
    warnings: Iterable[str],
    goodness: Mapping[str, Goodness | None],
    shares: dict[str, Floats],
) -> Fit:
    """A method's findings, with warnings of wide intervals and failed tests after its own."""
    # Leaving out one of several identical records moves nothing, which is no sign of certainty.
    alike = [name for name, c in curves.items() if c and c.beta_interval[1] < (1 + 1e-7) * c.beta_interval[0]]
    warnings = [
        *warnings,
        *(no_curve(name, message("records_all_alike", "all its records give the same results.")) for name in alike),
    ]
    curves = curves | dict.fromkeys(alike)
    tested = {name: test for name, test in goodness.items() if test and curves[name]}
    closing = [*_vague(filter(None, curves.values()))]
    if failed := [name for name, test in tested.items() if test.p_value < UNLIKELY]:
        misfit = caution(
            "data_stray_from_model",
            "The data of {states} stray from the fitted model (p < {p_value}), which the intervals do not "
            "allow for. Compare the curves with the data.",
            states=", ".join(f"'{name}'" for name in failed),
            p_value=UNLIKELY,
        )
        closing.append(reworded(misfit, misfit, Weight.DECISIVE) if list(curves)[-1] in failed else misfit)
    return Fit(curves, (*warnings, *closing), tested, shares, len(closing))
