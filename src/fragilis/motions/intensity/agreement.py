"""Bring a hazard or a field of shaking to the definition of the curves that it is used with."""

from dataclasses import dataclass, replace

import numpy as np

from fragilis.core.errors import refusal
from fragilis.core.messages import decisive, message
from fragilis.motions.intensity.components import STRONGER, Component, over_geometric_mean
from fragilis.motions.intensity.measures import Measure

_LIKE_SA_AT = {"PGA": 0.01, "PGV": 0.5}  # s; there the ratios of SA are within 1% of those of the peak itself
_ALIKE = ("geometric_mean", "arbitrary")
HOW_TO_STATE = message(
    "state_fragilis_convert",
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
            "{explicit} in both files.",
            explicit=known.explicit,
        )
    if not replace(given, band=wanted.band).same_as(wanted):
        return ""
    return message(
        "curves_avgsa_spans",
        "The curves' AvgSA spans {band:g} T to {band2:g} T, and the other {band3:g} T to {band4:g} T. Their "
        "ratio depends on the spectrum's shape, so neither is converted. If the bands are in fact the same, "
        "name it {explicit} in both files.",
        band=wanted.band[0],
        band2=wanted.band[1],
        band3=given.band[0],
        band4=given.band[1],
        explicit=wanted.explicit,
    )


def _unstated(given: Measure, wanted: Measure, source: str) -> tuple[str, ...]:
    stated = given.component or wanted.component
    if stated not in STRONGER:
        return ()
    ratio = component_ratio(replace(given, component="geometric_mean"), stated)
    size = f"{ratio:.2f} times" if ratio else "above"
    if given.component:
        return (
            decisive(
                "component_unstated",
                "{source} gives {given} as the {stated} component, which is {size} the geometric mean, and the "
                "curves do not say which component they are in. They are taken as {stated} too, which overstates "
                "damage if they are in the geometric mean, as most are. {how_to_state}",
                source=source,
                given=given,
                stated=stated,
                size=size,
                how_to_state=HOW_TO_STATE,
            ),
        )
    return (
        decisive(
            "component_unstated",
            "The curves are in the {stated} component of {wanted}, which is {size} the geometric mean, and "
            "{source} does not say which component it gives. It is taken as {stated} too, which understates damage "
            "if it is the geometric mean. State it after the measure's name in that file, as in '{given} "
            "geometric_mean'.",
            stated=stated,
            wanted=wanted,
            size=size,
            source=source,
            given=given,
        ),
    )


def conversion(given: Measure, wanted: Measure, source: str, modelled: bool = False) -> Conversion:
    """Between measures that are the same but for their components, by the medians of Boore and Kishida (2017).

    `source` names the file of `given`. It is `modelled` if it comes from OpenQuake or the USGS, whose ground-motion
    models give the geometric mean, or the nearly equal RotD50, unless they are set up otherwise.
    """
    warnings = []
    if given.kind == "AvgSA" and not given.period:
        warnings.append(
            message(
                "neither_nor_curves",
                "Neither {source} nor the curves say which periods their AvgSA spans. Check that they agree.",
                source=source,
            )
        )
    if modelled and not given.component and wanted.component in STRONGER:
        warnings.append(
            message(
                "does_not_say",
                "{source} does not say which component of {given} it gives, and is taken as the geometric mean, as "
                "most ground-motion models are. If it is not, name its measure as in '{given} {component}'.",
                source=source,
                given=given,
                component=wanted.component,
            )
        )
        given = replace(given, component="geometric_mean")
    if not given.component or not wanted.component:
        return Conversion(1.0, (*warnings, *_unstated(given, wanted, source)))
    if (factor := component_ratio(given, wanted.component)) is None:
        raise refusal(
            "gives_component_curves",
            "{source} gives {given} as the {component} component, and the curves are in the {component2} "
            "component. No relation between the two is known for {kind}. Give both in one component.",
            source=source,
            given=given,
            component=given.component,
            component2=wanted.component,
            kind=given.kind,
        )
    if factor != 1:
        warnings.append(
            message(
                "gives_component_curves_component",
                "{source} gives {given} as the {component} component, and the curves are in the {component2} "
                "component. Its intensities are multiplied by {factor:.3f} (Boore and Kishida, 2017).",
                source=source,
                given=given,
                component=given.component,
                component2=wanted.component,
                factor=factor,
            )
        )
    return Conversion(factor, tuple(warnings))
