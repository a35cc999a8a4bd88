"""OpenQuake's NRML 0.5. Continuous curves are given by the arithmetic mean and deviation of the intensity:
mean = median·exp(β²/2), and stddev = mean·√(exp(β²) − 1)."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from fragilis.core.errors import InputError, refusal, suggest
from fragilis.core.messages import caution
from fragilis.fragility.exchange import labels
from fragilis.fragility.exchange.checks import CROSSING, MEDIANS, check_curve, check_states, tidy
from fragilis.fragility.exchange.classes import STILL, BuildingClass, Fragility, Lognormal, Tabulated, UnsuitedError
from fragilis.fragility.exchange.elements import Element, parse_xml
from fragilis.fragility.exchange.names import in_ascii

NAMESPACE = "http://openquake.org/xmlns/nrml/0.5"
_CERTAIN = 8  # β above the median, where the probability is 1 to the last digit
_LIMITS = ("minIML", "maxIML", "noDamageLimit")
_CATEGORIES = {"assetCategory": "buildings", "lossCategory": "structural"}


def _for_each_state(function: Element, tag: str, states: tuple[str, ...]) -> list[Element]:
    found = function.all(tag)
    if tuple(element.attribute("ls").strip() for element in found) != states:
        raise refusal(
            "nrml_states_unmatched",
            "{place}: give one <{tag}> for each of {states}, in that order.",
            place=function.place,
            tag=tag,
            states=", ".join(states),
        )
    return found


def _no_damage(imls: Element) -> float:
    return ("noDamageLimit" in imls.attributes and imls.number("noDamageLimit")) or STILL


def _continuous(function: Element, name: str, imt: str, states: tuple[str, ...]) -> Lognormal:
    if (shape := function.attributes.get("shape", "logncdf")) != "logncdf":
        raise refusal(
            "nrml_shape_unknown",
            "{place}: the shape is '{shape}'. NRML knows only logncdf.",
            place=function.place,
            shape=shape,
        )
    imls, medians, betas = function.one("imls"), [], []
    low, high = imls.number("minIML") or STILL, imls.number("maxIML")
    if low >= high:
        raise refusal("nrml_limits_reversed", "{place}: maxIML must be above minIML.", place=imls.place)
    for params in _for_each_state(function, "params", states):
        mean, deviation = params.number("mean"), params.number("stddev")
        if not mean or not deviation:
            raise refusal("nrml_moments_zero", "{place}: mean and stddev must be above zero.", place=params.place)
        beta = math.sqrt(math.log1p((deviation / mean) * (deviation / mean)))
        median = mean / math.hypot(1, deviation / mean)
        if math.log(max(low, _no_damage(imls)) / MEDIANS[0]) > _CERTAIN * beta:
            median = max(median, MEDIANS[0])  # a state that is always reached: any median so low gives the same
        try:
            check_curve(median, beta, params.place)
        except InputError as error:  # OpenQuake takes it, so the limit is ours
            raise UnsuitedError(error.message) from None
        medians.append(median)
        betas.append(beta)
    return Lognormal(
        name=name,
        imt=imt,
        states=states,
        medians=tuple(medians),
        betas=tuple(betas),
        low=low,
        high=high,
        no_damage=_no_damage(imls),
    )


def _discrete(function: Element, name: str, imt: str, states: tuple[str, ...]) -> Tabulated:
    imls, rows = function.one("imls"), []
    levels = np.array(imls.numbers())
    if levels.size < 2 or (np.diff(levels) <= 0).any() or not 1e-8 <= levels[-1] <= 1e30:
        raise refusal(
            "nrml_levels_not_rising",
            "{place}: give two or more intensities, each above the one before.",
            place=imls.place,
        )
    for poes in _for_each_state(function, "poes", states):
        rows.append(poes.numbers())
        if len(rows[-1]) != levels.size:
            raise refusal(
                "nrml_lengths_differ",
                "{place}: {count} probabilities for {levels} intensities. Match them.",
                place=poes.place,
                count=len(rows[-1]),
                levels=levels.size,
            )
        if max(rows[-1]) > 1 + 1e-6:
            raise refusal(
                "nrml_probability_too_high",
                "{place}: a probability is {probability:g}. Give 0 to 1, not percentages.",
                place=poes.place,
                probability=max(rows[-1]),
            )
    return Tabulated(
        name=name, imt=imt, states=states, levels=levels, probabilities=np.array(rows), no_damage=_no_damage(imls)
    )


def _check_known(element: Element, known: Sequence[str], found: Iterable[str]) -> None:
    """A misspelt noDamageLimit or function would otherwise be passed over."""
    for word in found:
        if word not in known:
            raise refusal(
                "nrml_unknown_name",
                "{place}: <{tag}> cannot hold '{name}'. {hint}",
                place=element.place,
                tag=element.tag,
                name=word,
                hint=suggest(word, known),
            )


def _class(function: Element, name: str, states: tuple[str, ...], measures: labels.Labels) -> BuildingClass:
    form, imls = function.attribute("format"), function.one("imls")
    if form not in ("continuous", "discrete"):
        raise refusal(
            "nrml_format_unknown",
            "{place}: the format is '{format}'. Give continuous or discrete.",
            place=function.place,
            format=form,
        )
    _check_known(imls, ("imt", *_LIMITS), imls.attributes)
    label = measures.read(name, imls)
    found = (_continuous if form == "continuous" else _discrete)(function, name, label.measure.exact, states)
    return replace(found.scaled(1 / label.factor), component=label.measure.component)


def read(path: Path, data: bytes) -> Fragility:
    root = parse_xml(data, path)
    if root.namespace == NAMESPACE.replace("0.5", "0.4"):
        raise refusal(
            "nrml_too_old",
            "{place}: this is NRML 0.4. Turn it into 0.5 with OpenQuake's `oq upgrade_nrml`.",
            place=root.place,
        )
    if (root.namespace, root.tag) != (NAMESPACE, "nrml"):
        raise refusal(
            "xml_not_nrml",
            '{place}: this XML is not NRML 0.5, whose root is <nrml xmlns="{namespace}">.',
            place=root.place,
            namespace=NAMESPACE,
        )
    model = root.one("fragilityModel")
    _check_known(model, ("description", "limitStates", "fragilityFunction"), (child.tag for child in model.children))
    states = tuple(model.one("limitStates").text.replace(",", " ").split())
    check_states(states, model.one("limitStates").place)
    kept = {key: model.attributes.get(key, usual) for key, usual in _CATEGORIES.items()}
    whole, measures = Fragility({}), labels.Labels(model)
    for function in model.all("fragilityFunction"):
        name = tidy(function.attribute("id"))
        notes = (
            []
            if name == function.attribute("id")
            else [caution("id_spaces_dropped", "stray spaces in the id are dropped.")]
        )
        if kept["lossCategory"] != "structural":
            notes.append(
                caution(
                    "other_loss_category",
                    "these curves are for the loss category '{category}'.",
                    category=kept["lossCategory"],
                )
            )
        with whole.apart(name):
            if whole.classes.pop(name, None) or name in whole.left_out:
                raise refusal(
                    "function_id_repeated",
                    "{place}: the id '{name}' stands twice. Give each function its own.",
                    place=function.place,
                    name=name,
                )
            whole.classes[name] = replace(_class(function, name, states, measures), kept=kept, notes=tuple(notes))
    return whole


def class_name(name: str) -> str:
    return in_ascii(name, r"""[^!-~]|[#'"]""") or "_"


def state_name(name: str) -> str:
    return in_ascii(name, r"[^A-Za-z0-9_:-]")[:75] or "_"


def check(found: BuildingClass) -> None:
    labels.label_of(found)


def cautions(found: BuildingClass) -> Iterator[str]:
    if isinstance(found, Lognormal) and found.crossing > CROSSING:
        yield caution(
            "crossed_in_openquake",
            "OpenQuake leaves crossed curves as they are, so its shares will be wrong. --to nrml-discrete mends that.",
        )
    yield from labels.cautions(found)


def _text(values: Iterable[float]) -> str:
    return " ".join(f"{value:.10g}" for value in values)


def _add_continuous(function: ElementTree.Element, found: Lognormal) -> None:
    # OpenQuake freezes a curve outside its limits, so they lie where it is all but 0 and all but 1.
    first, last = (float(f"{im:.3g}") for im in found.knots[[0, -1]])
    limits = (found.low, found.high, found.no_damage) if found.low else (first, last, first)
    function.attrib |= {"format": "continuous", "shape": "logncdf"}
    attributes = {key: _text([im]) for key, im in zip(_LIMITS, limits, strict=True)}
    ElementTree.SubElement(function, "imls", {"imt": found.imt} | attributes)
    for state, median, beta in zip(found.states, found.medians, found.betas, strict=True):
        mean = median * math.exp(beta**2 / 2)
        deviation = mean * math.sqrt(math.expm1(beta**2))
        ElementTree.SubElement(function, "params", ls=state, mean=_text([mean]), stddev=_text([deviation]))


def _add_discrete(function: ElementTree.Element, found: Tabulated) -> None:
    function.attrib["format"] = "discrete"
    imls = ElementTree.SubElement(function, "imls", imt=found.imt, noDamageLimit=_text([found.no_damage]))
    imls.text = _text(found.levels)
    for state, row in zip(found.states, found.probabilities, strict=True):
        ElementTree.SubElement(function, "poes", ls=state).text = _text(row)


def write(classes: Sequence[Lognormal | Tabulated]) -> str:
    first = classes[0]
    if other := next((found for found in classes if found.states != first.states), None):
        raise refusal(
            "nrml_states_differ",
            "An NRML file has one list of states, but '{first}' has {first_states} and '{other}' has "
            "{other_states}. Choose classes with the same states by --class.",
            first=first.name,
            first_states=", ".join(first.states),
            other=other.name,
            other_states=", ".join(other.states),
        )
    if len(kinds := {found.kept.get("lossCategory", "structural") for found in classes}) > 1:
        raise refusal(
            "nrml_loss_categories_differ",
            "An NRML file has one loss category, and these classes have {categories}.",
            categories=", ".join(sorted(kinds)),
        )
    root = ElementTree.Element("nrml", xmlns=NAMESPACE)
    categories = {key: first.kept.get(key, usual) for key, usual in _CATEGORIES.items()}
    model = ElementTree.SubElement(root, "fragilityModel", {"id": "fragility"} | categories)
    ElementTree.SubElement(model, "description").text = labels.description(classes)
    ElementTree.SubElement(model, "limitStates").text = " ".join(first.states)
    for ours in classes:
        function = ElementTree.SubElement(model, "fragilityFunction", id=ours.name)
        label = labels.label_of(ours)
        found = replace(ours.scaled(label.factor), imt=label.imt)
        if isinstance(found, Lognormal):
            _add_continuous(function, found)
        else:
            _add_discrete(function, found)
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, encoding="unicode")}\n'
