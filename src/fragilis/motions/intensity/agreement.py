"""Bring a hazard or a field of shaking to the definition of the curves that it is used with."""

from dataclasses import dataclass, replace

import numpy as np

from fragilis.core.errors import refusal
from fragilis.core.messages import caution, decisive, message
from fragilis.motions.intensity.components import STRONGER, Component, over_geometric_mean
from fragilis.motions.intensity.measures import Measure

_LIKE_SA_AT = {"PGA": 0.01, "PGV": 0.5}  # s; there the ratios of SA are within 1% of those of the peak itself
_ALIKE = ("geometric_mean", "arbitrary")
HOW_TO_STATE = message(
    "how_to_state_component",
    "State it with `fragilis convert --component`, in a column component of the curves' table, or as "
    "component=geometric_mean in an NRML model's description.",
)


@dataclass(frozen=True)
class Conversion:
    factor: float = 1.0  # on the intensities that are given, to make them those that are wanted
    warnings: tuple[str, ...] = ()


def component_ratio(measure: Measure, wanted: Component) -> float | None:
    """The median of `wanted` over that of the measure's own component. None where no relation is published."""
    pair = (measure.component, wanted)
    if measure.component in (None, wanted) or set(pair) <= set(_ALIKE):
        return 1.0
    if measure.kind in _LIKE_SA_AT:
        periods = [_LIKE_SA_AT[measure.kind]]
    elif measure.period and not (measure.kind == "AvgSA" and "larger" in pair):  # which is no mean of larger SAs
        periods = measure.periods.tolist()
    else:
        return None
    own, other = ([over_geometric_mean(component or wanted, period) for period in periods] for component in pair)
    return float(np.exp(np.log(np.divide(other, own)).mean()))


def unlike_bands(given: Measure, wanted: Measure) -> str:
    """Why one AvgSA cannot stand for another. Empty if the two differ in more than their bands."""
    if given.kind != "AvgSA" or wanted.kind != "AvgSA" or given.same_as(wanted):
        return ""
    if not given.period or not wanted.period:
        known = given if given.period else wanted
        return message(
            "avgsa_without_period",
            "An AvgSA without a period does not say which periods it averages. If they are the same, name it "
            "{measure} in both files.",
            measure=known.explicit,
        )
    if not replace(given, band=wanted.band).same_as(wanted):
        return ""
    return message(
        "avgsa_bands_differ",
        "The curves' AvgSA spans {low:g} T to {high:g} T, and the other {other_low:g} T to {other_high:g} T. Their "
        "ratio depends on the spectrum's shape, so neither is converted. If the bands are in fact the same, name it "
        "{measure} in both files.",
        low=wanted.band[0],
        high=wanted.band[1],
        other_low=given.band[0],
        other_high=given.band[1],
        measure=wanted.explicit,
    )


def _unstated(given: Measure, wanted: Measure, source: str) -> tuple[str, ...]:
    stated = given.component or wanted.component
    if stated not in STRONGER:
        return ()
    ratio = component_ratio(replace(given, component="geometric_mean"), stated)
    if ratio:
        size = message("times_geometric_mean", "{ratio:.2f} times the geometric mean", ratio=ratio)
    else:
        size = message("above_geometric_mean", "above the geometric mean")
    if given.component:
        warning = decisive(
            "curves_component_unstated",
            "{source} gives {measure} as the {component} component, which is {size}, and the curves do not say which "
            "component they are in. They are taken as {component} too, which overstates damage if they are in the "
            "geometric mean, as most are. {advice}",
            source=source,
            measure=given,
            component=stated,
            size=size,
            advice=HOW_TO_STATE,
        )
    else:
        warning = decisive(
            "shaking_component_unstated",
            "The curves are in the {component} component of {curves_measure}, which is {size}, and {source} does not "
            "say which component it gives. It is taken as {component} too, which understates damage if it is the "
            "geometric mean. State it after the measure's name in that file, as in '{measure} geometric_mean'.",
            component=stated,
            curves_measure=wanted,
            size=size,
            source=source,
            measure=given,
        )
    return (warning,)


def conversion(given: Measure, wanted: Measure, source: str, modelled: bool = False) -> Conversion:
    """Between measures that are the same but for their components, by the medians of Boore and Kishida (2017).

    `source` names the file of `given`. It is `modelled` if it comes from OpenQuake or the USGS, whose ground-motion
    models give the geometric mean, or the nearly equal RotD50, unless they are set up otherwise.
    """
    warnings = []
    if given.kind == "AvgSA" and not given.period:
        warnings.append(
            caution(
                "avgsa_band_unstated",
                "Neither {source} nor the curves say which periods their AvgSA spans. Check that they agree.",
                source=source,
            )
        )
    if modelled and not given.component and wanted.component in STRONGER:
        warnings.append(
            caution(
                "geometric_mean_assumed",
                "{source} does not say which component of {measure} it gives, and is taken as the geometric mean, as "
                "most ground-motion models are. If it is not, name its measure as in '{measure} {component}'.",
                source=source,
                measure=given,
                component=wanted.component,
            )
        )
        given = replace(given, component="geometric_mean")
    if not given.component or not wanted.component:
        return Conversion(1.0, (*warnings, *_unstated(given, wanted, source)))
    if (factor := component_ratio(given, wanted.component)) is None:
        raise refusal(
            "components_unrelated",
            "{source} gives {measure} as the {component} component, and the curves are in the {curves_component} "
            "component. No relation between the two is known for {kind}. Give both in one component.",
            source=source,
            measure=given,
            component=given.component,
            curves_component=wanted.component,
            kind=given.kind,
        )
    if factor != 1:
        warnings.append(
            caution(
                "component_converted",
                "{source} gives {measure} as the {component} component, and the curves are in the {curves_component} "
                "component. Its intensities are multiplied by {factor:.3f} (Boore and Kishida, 2017).",
                source=source,
                measure=given,
                component=given.component,
                curves_component=wanted.component,
                factor=factor,
            )
        )
    return Conversion(factor, tuple(warnings))
