"""The warnings that every method shares."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING

from fragilis.core.messages import caution, decisive, message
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
        "few_records",
        "Only {count} records or pairs are used. Fewer than {few_records} determine curves poorly.",
        count=count,
        few_records=FEW_RECORDS,
    )


def extrapolated(curves: Mapping[str, Curve | None], im: Floats) -> Iterator[str]:
    if outside := [f"'{name}'" for name, c in curves.items() if c and not im.min() <= c.median <= im.max()]:
        yield caution(
            "median_extrapolated",
            "The median is extrapolated for {outside}: it lies outside the intensities of the data, {im} to {im2}.",
            states=outside,
            low=float(im.min()),
            high=float(im.max()),
            outside=", ".join(outside),
            im=rounded(im.min()),
            im2=rounded(im.max()),
        )


def _wide(curve: Curve) -> dict[str, str]:
    intervals = {"β": curve.beta_interval, "median": curve.median_interval}
    return {what: f"{rounded(a, 2)} to {rounded(b, 2)}" for what, (a, b) in intervals.items() if b > _WIDE * a}


def _vague(curves: Iterable[Curve]) -> Iterator[str]:
    """One warning for all the states: few records leave all vague, and a line for each would bury the others."""
    wide = {curve.name: ranges for curve in curves if (ranges := _wide(curve))}
    if len(wide) == 1:
        ((name, ranges),) = wide.items()
        spans = (f"its {what} may be anything from {span}" for what, span in ranges.items())
        yield caution(
            "vague",
            "The data determine '{name}' poorly: {spans}.",
            intervals=wide,
            name=name,
            spans=", and ".join(spans),
        )
    elif wide:
        spans = (f"'{name}', {' and '.join(map(' '.join, ranges.items()))}" for name, ranges in wide.items())
        yield caution(
            "vague",
            "The data determine {count} states poorly. Their 95% intervals are: {spans}.",
            intervals=wide,
            count=len(wide),
            spans="; ".join(spans),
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
        *(no_curve(name, message("all_records_give", "all its records give the same results.")) for name in alike),
    ]
    curves = curves | dict.fromkeys(alike)
    tested = {name: test for name, test in goodness.items() if test and curves[name]}
    said = [*warnings, *_vague(filter(None, curves.values()))]
    if failed := [f"'{name}'" for name, test in tested.items() if test.p_value < UNLIKELY]:
        said.append(
            (decisive if f"'{list(curves)[-1]}'" in failed else caution)(
                "misfit",
                message(
                    "data_stray_fitted",
                    "The data of {failed} stray from the fitted model (p < {unlikely}), which the intervals do not "
                    "allow for. Compare the curves with the data.",
                    failed=", ".join(failed),
                    unlikely=UNLIKELY,
                ),
                states=failed,
            )
        )
    return Fit(curves, tuple(said), tested, shares, len(said) - len(warnings))
