"""A class in another form: as a table, as its closest lognormal, in SA or SD, or mixed with others."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from scipy.optimize import least_squares
from scipy.special import ndtr, ndtri

from fragilis.core.arrays import Floats
from fragilis.core.errors import refusal
from fragilis.core.messages import caution, joined, message
from fragilis.core.words import percent
from fragilis.fragility.exchange.checks import BETAS, MEDIANS
from fragilis.fragility.exchange.classes import STEP, BuildingClass, Lognormal, Mixture, Tabulated, UnsuitedError
from fragilis.motions.intensity.agreement import HOW_TO_STATE, component_ratio
from fragilis.motions.intensity.components import STRONGER, Component
from fragilis.motions.intensity.demands import RESPONSES
from fragilis.motions.intensity.measures import Measure, spectral_displacement

_TOLERANCE, _FLOOR = 4e-4, 1e-5  # relative, at midpoints, down to this probability: 0.1% anywhere, corners included
_NEGLIGIBLE = 1e-6
_TAIL = 0.01
_UNNAMED = message("no_named_measure", "no named measure")


def _common(found: BuildingClass) -> dict[str, Any]:
    return {item.name: getattr(found, item.name) for item in fields(BuildingClass)}


def tabulated(found: BuildingClass) -> Tabulated:
    """Curves that do not cross, at levels so close that straight lines between them are within 0.1% of any
    probability above 1e-5. The low tail needs that care: frequent, weak shaking makes much of a risk."""
    if isinstance(found, Tabulated) and not found.crossing:
        return found
    levels = found.knots
    levels = levels[np.r_[True, levels[1:] > levels[:-1] * (1 + STEP / 20)]]  # distinct in single precision
    while True:
        values, middles = found.exceedance(levels), (levels[1:] + levels[:-1]) / 2
        exact = found.exceedance(middles)
        error = np.abs((values[:, 1:] + values[:, :-1]) / 2 - exact) / np.maximum(exact, _FLOOR)
        coarse = (error.max(axis=0) > _TOLERANCE) & (levels[1:] > levels[:-1] * (1 + 2 * STEP))
        if not coarse.any():
            return Tabulated(**_common(found), levels=levels, probabilities=values)
        levels = np.sort(np.r_[levels, middles[coarse]])


def _fit(im: Floats, probabilities: Floats, state: str) -> tuple[float, float]:
    """Least squares in probability over ln im, each level weighted by the span that it stands for."""
    x, between = np.log(im), (probabilities > _NEGLIGIBLE) & (probabilities < 1 - _NEGLIGIBLE)
    unsuited = UnsuitedError(
        message(
            "no_closest_lognormal",
            "its probabilities for '{state}' determine no lognormal. --to nrml-discrete keeps them.",
            state=state,
        )
    )
    if np.unique(probabilities[between]).size < 2:
        raise unsuited
    z = ndtri(probabilities[between])
    slope, intercept = np.polyfit(x[between], z, 1, w=np.exp(-(z**2) / 4))
    weights = np.sqrt(np.gradient(x))

    def errors(line: Floats) -> Floats:
        return weights * (ndtr(line[0] * x + line[1]) - probabilities)

    slope, intercept = least_squares(errors, [slope, intercept], gtol=1e-14).x
    if not 1 / BETAS[1] <= slope <= 1 / BETAS[0] or abs(intercept / slope) > math.log(MEDIANS[1]):
        raise unsuited
    return math.exp(-intercept / slope), float(1 / slope)


@dataclass(frozen=True)
class Closest:
    """A plain lognormal for a class. A misfit is a state's greatest error in probability, up to a table's end."""

    curves: Lognormal
    misfits: tuple[float, ...]
    cautions: tuple[str, ...]


def _cautions(found: BuildingClass, plain: Lognormal, im: Floats) -> Iterator[str]:
    exact, near = found.exceedance(im), plain.exceedance(im)
    state, at = np.unravel_index(np.abs(near - exact).argmax(), exact.shape)
    worst = message(
        "worst_misfit",
        "At worst, for '{state}' at {intensity:.3g} {unit} it gives {given:.1%} in place of {exact:.1%}.",
        state=found.states[state],
        intensity=im[at],
        unit=found.unit,
        given=near[state, at],
        exact=exact[state, at],
    )
    if isinstance(found, Lognormal):
        if np.abs(near - exact).max() > _NEGLIGIBLE:
            yield joined([caution("intensity_limits_lost", "this form has no minIML, maxIML or noDamageLimit."), worst])
        return
    tail = ""
    if exact[-1].min() < _TAIL < exact[-1].max():
        rare = np.interp(_TAIL, np.maximum.accumulate(exact[-1]), im)
        tail = message(
            "misfit_in_tail",
            "Where '{state}' has a chance of 1%, it gives {probability}.",
            state=found.states[-1],
            probability=percent(plain.exceedance(rare)[-1]),
        )
    yield joined(
        [
            caution("closest_lognormal_used", "the closest lognormal stands in for the curves."),
            worst,
            tail,
            message("discrete_is_exact", "--to nrml-discrete is exact."),
        ]
    )
    if exact[-1, -1] < 1 - _TAIL:
        yield caution(
            "flat_end_lost",
            "beyond {intensity:.3g} {unit} the curves were flat, and the lognormal goes on rising.",
            intensity=im[-1],
            unit=found.unit,
        )


def closest_lognormal(found: BuildingClass) -> Closest:
    """A table is fitted at its own levels, since the lines between them are not data, but judged between them too."""
    im = found.grid
    if isinstance(found, Lognormal):
        medians, betas = found.medians, found.betas
        im = np.union1d(im, Lognormal(**_common(found), medians=medians, betas=betas).grid)
    else:
        levels = found.levels[found.levels >= found.no_damage] if isinstance(found, Tabulated) else im
        fits = [_fit(levels, row, state) for row, state in zip(found.exceedance(levels), found.states, strict=True)]
        medians, betas = zip(*fits, strict=True)
    gaps = found.gaps if isinstance(found, Lognormal) else ()
    plain = Lognormal(**_common(found), medians=medians, betas=betas, gaps=gaps)
    misfits = np.abs(plain.exceedance(im) - found.exceedance(im)).max(axis=1)
    return Closest(plain, tuple(misfits.tolist()), tuple(_cautions(found, plain, im)))


def in_spectral(found: BuildingClass, kind: str) -> BuildingClass:
    """In SA or SD at the same period, by SD = SA·g·(T/2π)² (Tüzün, 2008, 4.7). β does not change."""
    measure = None if found.imt in RESPONSES else found.measure
    if not measure or measure.kind not in ("SA", "SD"):
        raise refusal(
            "not_sa_or_sd",
            "imt: '{name}' is in {imt}, and only SA and SD turn into each other. Choose other classes by --class.",
            name=found.name,
            imt=found.imt or _UNNAMED,
        )
    if measure.kind == kind:
        return found
    ratio = float(spectral_displacement(1.0, measure.period or 0))
    return replace(found.scaled(ratio if kind == "SD" else 1 / ratio), imt=replace(measure, kind=kind).exact)


def in_component(found: BuildingClass, component: Component) -> BuildingClass:
    """Converted by the ratio of medians, with a note; β does not change. A class that states none is only labelled."""
    if found.imt in (*RESPONSES, "MMI"):
        return found
    factor = component_ratio(found.measure or Measure("", component=found.component), component)
    if factor is None:
        raise refusal(
            "class_component_unconvertible",
            "'{name}' is in the {component} component of {imt}, and no relation to the {wanted} component is "
            "known for that. Give curves in one component.",
            name=found.name,
            component=found.component,
            imt=found.imt or _UNNAMED,
            wanted=component,
        )
    note = caution(
        "class_component_converted",
        "the curves were in the {component} component. Their intensities are multiplied by {factor:.3f} "
        "for the {wanted} component (Boore and Kishida, 2017).",
        component=found.component,
        factor=factor,
        wanted=component,
    )
    return replace(found.scaled(factor), component=component, notes=(*found.notes, *[note] * (factor != 1)))


def _in_one_component(parts: Sequence[BuildingClass]) -> tuple[Sequence[BuildingClass], Component | None]:
    components = {part.component for part in parts}
    if len(components) == 1:
        return parts, parts[0].component
    if None not in components:
        return [in_component(part, "geometric_mean") for part in parts], "geometric_mean"
    if strong := next((part for part in parts if part.component in STRONGER), None):
        silent = next(part for part in parts if not part.component)
        raise refusal(
            "mixed_component_unstated",
            "weights: '{stated}' is in the {component} component, and '{unstated}' does not say which it is "
            "in. {advice}",
            stated=strong.name,
            component=strong.component,
            unstated=silent.name,
            advice=HOW_TO_STATE,
        )
    return parts, None


def mixed(parts: Sequence[BuildingClass], weights: Sequence[float]) -> Mixture:
    """`weights` may be shares or counts of buildings. Parts in different components are mixed in the geometric mean."""
    if len(weights) != len(parts) or not all(0 <= weight < 1e100 for weight in weights) or not sum(weights):
        raise refusal(
            "bad_class_weights",
            "weights: give a share or count, 0 or more, for each of the {count} classes in turn.",
            count=len(parts),
        )
    first = parts[0]
    for other in parts[1:]:
        # Not even periods within 2%: SD differs by twice as much, and the mixture could name only one.
        if first.imt != other.imt:
            none = message("no_measure", "none")
            raise refusal(
                "mixed_measures_differ",
                "weights: '{first}' has {first_measure} and '{other}' has {other_measure}. Only classes with one "
                "intensity measure can be mixed.",
                first=first.name,
                first_measure=first.imt or none,
                other=other.name,
                other_measure=other.imt or none,
            )
        if first.states != other.states:
            raise refusal(
                "mixed_states_differ",
                "weights: '{first}' has {first_states} and '{other}' has {other_states}. Only classes with one "
                "list of states can be mixed.",
                first=first.name,
                first_states=", ".join(first.states),
                other=other.name,
                other_states=", ".join(other.states),
            )
    parts, component = _in_one_component(parts)
    return Mixture(
        name="mixture",
        imt=first.imt,
        component=component,
        states=first.states,
        undetermined=tuple(dict.fromkeys(state for part in parts for state in part.undetermined)),
        kept={key: value for key, value in first.kept.items() if all(p.kept.get(key) == value for p in parts)},
        parts=tuple(parts),
        weights=tuple(weight / sum(weights) for weight in weights),
    )
