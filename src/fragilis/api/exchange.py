"""Convert, mix, tabulate and draw fragility curves."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from fragilis.api import sources
from fragilis.api.arguments import listed
from fragilis.api.results import Result
from fragilis.api.saving import OutputFile, Page
from fragilis.api.sources import Given
from fragilis.core.errors import about, refusal, some, suggest
from fragilis.core.messages import caution, message
from fragilis.files.output import csv_text
from fragilis.fragility.exchange.checks import tidy
from fragilis.fragility.exchange.classes import BuildingClass, Lognormal, Mixture, UnsuitedError, grouped
from fragilis.fragility.exchange.forms import Closest, closest_lognormal, in_component, in_spectral, mixed
from fragilis.fragility.exchange.reader import read_fragilities
from fragilis.fragility.exchange.writer import FORMATS, write_fragility
from fragilis.motions.intensity.components import parse_component
from fragilis.report.figures.exchange import MOST_CLASSES, class_figure
from fragilis.report.figures.plots import Figure

_SUFFIXES = {name: form.suffix for name, form in FORMATS.items()} | {"matrix": ".csv"}


def _format(out: Path | None, to: str | None, at: Sequence[float]) -> str | None:
    if out is None:
        if to:
            raise refusal("format_without_file", "to: name the file to write with --out.")
        return None
    suffix = out.suffix.lower()
    if not (to := to or {".xml": "nrml", ".csv": "matrix" if at else "table"}.get(suffix)):
        raise refusal("ending_names_no_format", "out: end '{out}' in .csv for a table, or in .xml for NRML.", out=out)
    if (to := to.lower()) not in _SUFFIXES:
        raise refusal(
            "unknown_format", "to: '{format}' is not a format. {hint}", format=to, hint=suggest(to, _SUFFIXES)
        )
    if suffix != _SUFFIXES[to]:
        raise refusal(
            "ending_unlike_format",
            "out: end '{out}' in {suffix} for the format {format}.",
            out=out,
            suffix=_SUFFIXES[to],
            format=to,
        )
    if to == "matrix" and not at:
        raise refusal("matrix_needs_intensities", "to: a matrix needs its intensities. Give them as --at 0.1,0.2,0.4")
    return to


def _check_intensities(at: Sequence[float], classes: Sequence[BuildingClass]) -> None:
    if not all(0 <= im < 1e9 for im in at):
        raise refusal("negative_intensity", "at: give intensities of 0 or more, such as 0.1,0.2,0.4")
    if at and len(units := dict.fromkeys(found.unit or message("no_unit", "no unit") for found in classes)) > 1:
        raise refusal(
            "classes_in_several_units",
            "at: the classes are in {units}. Choose some with one unit by --class.",
            units=some(units),
        )


def _described(found: BuildingClass, form: BuildingClass | Closest, at: Sequence[float]) -> dict[str, Any]:
    curves = form.curves if isinstance(form, Closest) else found
    blank = [None] * len(found.states)
    medians, betas = (curves.medians, curves.betas) if isinstance(curves, Lognormal) else (blank, blank)
    misfits = form.misfits if isinstance(form, Closest) else blank
    states = zip(found.states, medians, betas, misfits, strict=True)
    return {
        "name": found.name,
        "imt": found.imt or None,
        "component": found.component,
        "unit": found.unit or None,
        "states": [dict(zip(("name", "median", "beta", "misfit"), state, strict=True)) for state in states],
        "matrix": [
            {"im": im, "shares": dict(zip(("none", *found.states), shares, strict=True)), "exceedance": exceedance}
            for im, shares, exceedance in zip(at, found.shares(at).T, _by_state(found, at), strict=True)
        ],
    }


def _by_state(found: BuildingClass, at: Sequence[float]) -> list[dict[str, float]]:
    return [dict(zip(found.states, column, strict=True)) for column in found.exceedance(at).T]


def _matrix_text(described: Sequence[dict[str, Any]]) -> str:
    stated = ["component"] * any(found["component"] for found in described)
    rows = [
        [found["name"], found["imt"], found["unit"], row["im"], state, share, row["exceedance"].get(state, 1.0)]
        + [found[key] for key in stated]
        for found in described
        for row in found["matrix"]
        for state, share in row["shares"].items()
    ]
    return csv_text(["class", "imt", "unit", "im", "state", "share", "exceedance", *stated], rows)


def convert(
    fragility: Given,
    out: str | Path | None = None,
    *,
    to: str | None = None,
    classes: str | Sequence[str] = (),
    weights: Sequence[float] | None = None,
    name: str | None = None,
    imt: str | None = None,
    component: str | None = None,
    at: Sequence[float] = (),
    plot: str | Path | None = None,
    force: bool = False,
) -> Result:
    """Read curves in any format, or merge several sources, and change, tabulate or write them.

    `classes`, `imt`, `component`, `weights` and `name` are applied in that order. Intensities are in each class's own
    unit, which for accelerations is g.

    Args:
        fragility: Curves: a file, a data frame of class,imt,state,median,beta, or the result of `run`, `fit`, `convert`
            or `masonry`. Or a list of these.
        out: A file to write.
        to: Its format; by default, that of its ending.
        classes: The names of those to use; by default, all.
        weights: One for each class, to mix them into one.
        name: A new name for a single class.
        imt: "SA" or "SD", to turn one into the other.
        component: The horizontal component of classes that name none. The others are converted to it.
        at: Intensities at which to give a damage probability matrix.
        plot: A file to draw in, which ends in .html, .svg, .pdf or .png.
        force: Whether to replace files that are in the way.

    >>> import fragilis
    >>> curves = {"class": "old", "imt": "PGA", "state": ["moderate", "complete"], "median": [0.2, 0.6], "beta": 0.5}
    >>> fragilis.convert(curves, at=[0.6]).table("matrix")["exceedance_complete"].to_list()
    [0.5]
    """
    if not (paths := [sources.fragility(one) for one in sources.several(fragility)]):
        raise refusal("no_fragility_given", "fragility: give at least one file.")
    at = [float(im) for im in at]
    to, page = _format(None if out is None else Path(out), to, at), Page(plot, force)
    file = OutputFile("out", out, {}, force, paths)
    source = read_fragilities(paths, listed(classes), strict=True)
    chosen, warnings = list(source.classes.values()), list(source.warnings)
    if imt is not None:
        if imt.upper() not in ("SA", "SD"):
            raise refusal(
                "imt_not_spectral", "imt: give SA or SD, not '{imt}'. The period stays that of each class.", imt=imt
            )
        chosen = [in_spectral(found, imt.upper()) for found in chosen]
    with about("component"):
        if wanted := parse_component(component or ""):
            chosen = [in_component(found, wanted) for found in chosen]
    if weights is not None:
        if source.left_out:
            raise refusal(
                "mixture_lacks_classes",
                "weights: some of the file's classes cannot be used. Name those to mix by --class.",
            )
        chosen = [mixture := mixed(chosen, [float(weight) for weight in weights])]
        if lost := sorted({key for part in mixture.parts for key in part.kept} - set(mixture.kept)):
            warnings.append(
                caution(
                    "mixture_drops_fields",
                    "The classes differ in {lost}, which the mixture therefore drops in every format.",
                    lost=some(lost),
                )
            )
        if not classes or not math.isclose(sum(weights), 1):
            shares = (f"{share:.1%} '{part}'" for share, part in zip(mixture.weights, source.classes, strict=True))
            warnings.append(
                caution(
                    "weights_taken_as",
                    "The weights, which add up to {weights:g}, are taken as {shares}.",
                    weights=sum(weights),
                    shares=", ".join(shares),
                )
            )
    converted = (part for found in chosen for part in (found.parts if isinstance(found, Mixture) else [found]))
    warnings += grouped((c.name, note) for c in converted for note in c.notes[len(source.classes[c.name].notes) :])
    if name is not None:
        if len(chosen) > 1 or not tidy(name):
            raise refusal(
                "name_needs_one_class",
                "name: give one name to one class. Choose it by --class, or mix them by --weights.",
            )
        chosen = [replace(chosen[0], name=tidy(name))]

    forms: dict[str, BuildingClass | Closest] = {found.name: found for found in chosen}
    left_out, renamed, text = dict(source.left_out), {"classes": dict[str, str](), "states": dict[str, str]()}, ""
    if to in FORMATS:
        written = write_fragility(chosen, to)
        forms, text = written.forms, written.text
        renamed = {"classes": written.class_names, "states": written.state_names}
        chosen = [found for found in chosen if found.name in forms]
        left_out |= written.left_out
        warnings += written.warnings
    elif not at:  # a median and β are all that a summary can show of a table or a mixture
        for found in chosen:
            if not isinstance(found, Lognormal):
                with suppress(UnsuitedError):
                    forms[found.name] = form = closest_lognormal(found)
                    warnings += grouped((found.name, note) for note in form.cautions)
    _check_intensities(at, chosen)
    described = [_described(found, forms[found.name], at) for found in chosen]

    if plot and len(chosen) > MOST_CLASSES:
        warnings.append(
            caution(
                "only_first_classes",
                "Only the first {most_classes} of {count} classes are drawn. Choose others by --class.",
                most_classes=MOST_CLASSES,
                count=len(chosen),
            )
        )
    files = file.write(lambda: text or _matrix_text(described))

    def figures() -> list[Figure]:
        return [class_figure(found, forms[found.name]) for found in chosen[:MOST_CLASSES]]

    title = f"Fragility from {some(path.name for path in paths)}"
    files += page.draw(title, figures, warnings)
    result = {
        "classes": described,
        "left_out": [{"name": key, "reason": reason} for key, reason in left_out.items()],
        "renamed": renamed,
        "format": to,
        "files": files,
        "warnings": warnings,
    }
    return Result(result)._drawn(title, fragility=figures)._serving(fragility=partial(sources.curves_source, chosen))
