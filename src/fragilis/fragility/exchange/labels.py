"""Our measures under OpenQuake's names in NRML. What those cannot say goes into the model's description."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Protocol

from fragilis.core.errors import InputError, about
from fragilis.core.messages import caution, message
from fragilis.core.units import G
from fragilis.fragility.exchange.classes import UnsuitedError
from fragilis.fragility.exchange.elements import Element
from fragilis.motions.intensity.agreement import component_ratio
from fragilis.motions.intensity.components import STRONGER, stated_component
from fragilis.motions.intensity.demands import RESPONSES
from fragilis.motions.intensity.measures import OPENQUAKE_BANDS, Measure, named_measure

_SIGNATURE = "Written by fragilis"
_RECORD = re.compile(r"^\s*(\S+) was given in (.+?)\s*$", re.MULTILINE)
_NAMES = {band: name for name, band in OPENQUAKE_BANDS.items()}


class Measured(Protocol):
    """A fragility or a vulnerability."""

    @property
    def name(self) -> str: ...
    @property
    def imt(self) -> str: ...
    @property
    def measure(self) -> Measure | None: ...


@dataclass(frozen=True)
class Label:
    """`imt` is OpenQuake's name for `measure`, and its intensities are `factor` times ours."""

    measure: Measure
    imt: str
    factor: float


def _to_mean(measure: Measure) -> float | None:
    return component_ratio(measure, "geometric_mean") if measure.component in STRONGER else 1.0


def _label(measure: Measure) -> Label:
    imt = measure.exact
    if measure.kind == "AvgSA" and measure.period and measure.band in _NAMES:
        imt = f"{_NAMES[measure.band]}({measure.period})"
    return Label(measure, imt, (_to_mean(measure) or 1.0) / (G if measure.kind == "CAV" else 1))  # its CAV is in g·s


def label_of(found: Measured) -> Label:
    """Raises `UnsuitedError` where OpenQuake has no name that means the same."""
    if found.imt in RESPONSES or "%" in found.imt:
        raise UnsuitedError(
            message("openquake_lacks_measure", "OpenQuake has no such intensity measure as {imt}.", imt=found.imt)
        )
    if not (measure := found.measure):
        raise UnsuitedError(
            message("nrml_needs_measure", "NRML needs the intensity measure. Name it in the column imt.")
        )
    if measure.kind == "SD":
        raise UnsuitedError(message("openquake_lacks_sd", "OpenQuake has no SD. Turn it into SA with --imt SA."))
    if measure.band not in _NAMES:
        raise UnsuitedError(
            message(
                "openquake_lacks_band",
                "OpenQuake has no name for {measure}. Its bands run from 0.2 T to 1.5, 2 or 3 T.",
                measure=measure,
            )
        )
    return _label(measure)


def cautions(found: Measured) -> Iterator[str]:
    label = label_of(found)
    measure, ratio = label.measure, _to_mean(label.measure)
    if label.imt.startswith("Sa_avg"):
        yield caution(
            "band_renamed",
            "{measure} is written as {imt}, which is OpenQuake's name for 0.2 T to {upper:g} T.",
            measure=measure,
            imt=label.imt,
            upper=measure.band[1],
        )
    if measure.kind == "CAV":
        yield caution("cav_unit_changed", "CAV is written in g·s, as OpenQuake has it.")
    if ratio is None:
        yield (
            caution(
                "component_lost_in_nrml",
                "the curves are in the {component} component, which NRML cannot tell OpenQuake, and which cannot "
                "be converted for {measure}. Give OpenQuake a ground-motion model of that component.",
                component=measure.component,
                measure=measure.kind,
            )
        )
    elif ratio != 1:
        yield (
            caution(
                "written_as_geometric_mean",
                "the curves are in the {component} component, and OpenQuake's shaking is as a rule the geometric "
                "mean. They are written in that, with intensities times {ratio:.3f} (Boore and Kishida, 2017).",
                component=measure.component,
                ratio=ratio,
            )
        )


def description(functions: Iterable[Measured]) -> str:
    lines = [
        f"{found.name} was given in {measure.explicit} {measure.component or ''}".strip()
        for found in functions
        if (measure := found.measure) and (measure.component or (measure.kind == "AvgSA" and measure.period))
    ]
    return "\n".join([_SIGNATURE, *lines])


class Labels:
    """Reads the measures of a model's functions."""

    def __init__(self, model: Element) -> None:
        text = "\n".join(element.text for element in model.all("description"))
        self._records = dict(_RECORD.findall(text))
        self._ours = text.strip() == _SIGNATURE  # the first release wrote its own AvgSA under that name, and no record
        with about(f"{model.place}, description"):
            self._component = stated_component(text)

    def read(self, name: str, imls: Element) -> Label:
        imt = imls.attribute("imt")
        try:
            written = named_measure(imt, openquake=not self._ours)
        except InputError:
            raise UnsuitedError(
                message("nrml_measure_unknown", "'{imt}' is not an intensity measure that fragilis knows.", imt=imt)
            ) from None
        if name in self._records:
            with about(f"{imls.path}, description"):
                recorded = _label(named_measure(self._records[name]))
            if replace(recorded.measure, component=None) == written:  # or else the function has since been edited
                return recorded
        component = None if written.kind == "MMI" else written.component or self._component
        return Label(replace(written, component=component), imt, 1 / G if written.kind == "CAV" else 1.0)
