"""Vulnerability, from given curves of fragility."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from fragilis.api import sources
from fragilis.api.arguments import listed
from fragilis.api.results import Result
from fragilis.api.risk_inputs import read_costs
from fragilis.api.saving import CURVE_FILES, OutputFile, Page
from fragilis.api.sources import Given
from fragilis.core.errors import about
from fragilis.core.messages import caution
from fragilis.files.memory import Held
from fragilis.files.output import csv_text
from fragilis.fragility.exchange import labels, nrml
from fragilis.fragility.exchange.classes import BuildingClass, grouped
from fragilis.fragility.exchange.names import renamed
from fragilis.fragility.exchange.reader import read_fragility
from fragilis.report.figures import losses as figures
from fragilis.report.figures.exchange import MOST_CLASSES
from fragilis.risk.losses import check_determined
from fragilis.risk.vulnerability import Vulnerability, from_fragility, nrml_text


def _vulnerability_text(
    ending: str, classes: Sequence[BuildingClass], curves: Sequence[Vulnerability]
) -> tuple[str, list[str]]:
    if ending == ".csv":
        stated = any(c.component for c in curves)
        rows = [
            [c.name, c.imt, *row, *[c.component] * stated]
            for c in curves
            for row in zip(c.levels, c.means, c.covs, strict=True)
        ]
        return csv_text(["class", "imt", "im", "mean_loss_ratio", "cov", *["component"] * stated], rows), []
    for found in classes:
        with about(f"out: '{found.name}'"):
            nrml.check(found)
    names = renamed((c.name for c in curves), nrml.class_name)
    more: list[str] = [
        caution(
            "nrml_renames_class", "NRML cannot hold the name '{old}', which is written as '{new}'.", old=old, new=new
        )
        for old, new in names.items()
    ]
    more += grouped((c.name, note) for c in curves for note in labels.cautions(c))
    return nrml_text([replace(c, name=names.get(c.name, c.name)) for c in curves]), more


def _vulnerability_source(classes: Sequence[BuildingClass], curves: Sequence[Vulnerability]) -> Held:
    text, warnings = _vulnerability_text(".xml", classes, curves)
    return Held("vulnerability.xml", text.encode(), warnings=tuple(warnings))


def vulnerability(
    fragility: Given,
    out: str | Path | None = None,
    *,
    classes: str | Sequence[str] = (),
    consequences: Given = None,
    plot: str | Path | None = None,
    force: bool = False,
) -> Result:
    """Each class's mean cost of repair, as a share of replacement, against intensity in its own unit.

    Args:
        fragility: Curves: a file, a data frame of class,imt,state,median,beta, or the result of `run`, `fit`, `convert`
            or `masonry`.
        out: A file to write: .xml for NRML, or .csv.
        classes: The names of those to use; by default, all.
        consequences: What each state costs: a file, a dictionary of its keys, or a data frame of OpenQuake's table.
        plot: A file to draw in, which ends in .html, .svg, .pdf or .png.
        force: Whether to replace files that are in the way.

    >>> import fragilis
    >>> curves = {"class": "old", "imt": "PGA", "state": ["moderate", "complete"], "median": [0.2, 0.6], "beta": 0.5}
    >>> 0.99 < fragilis.vulnerability(curves).table("vulnerability")["mean"].max() <= 1
    True
    """
    path, costs = sources.fragility(fragility), read_costs(consequences, None)
    file, page = OutputFile("out", out, CURVE_FILES, force, [path]), Page(plot, force)
    source = read_fragility(path, listed(classes))
    chosen, curves = list(source.classes.values()), []
    costs.check_states(state for found in chosen for state in found.states)
    for found in chosen:
        check_determined(found)
        curves.append(from_fragility(found, costs.ratios("repair", found.states, found.name)))
    warnings = [*source.warnings, *costs.warnings]
    warnings += grouped((c.name, note) for c in chosen for note in costs.notes(c.states, c.name))
    files = []
    if file.path:
        text, more = _vulnerability_text(file.ending, chosen, curves)
        files, warnings = file.write(lambda: text), warnings + more
    if plot and len(curves) > MOST_CLASSES:
        warnings.append(
            caution(
                "only_first_classes",
                "Only the first {most_classes} of {count} classes are drawn. Choose others by --class.",
                most_classes=MOST_CLASSES,
                count=len(curves),
            )
        )
    title, drawn = f"Vulnerability from {path.name}", partial(map, figures.vulnerability_curve, curves[:MOST_CLASSES])
    files += page.draw(title, drawn, warnings)
    described = [
        {"name": c.name, "imt": c.imt or None, "component": c.component, "unit": c.unit or None}
        | {"im": c.levels, "mean": c.means, "cov": c.covs}
        for c in curves
    ]
    result = Result({"classes": described, "files": files, "warnings": warnings})._drawn(title, vulnerability=drawn)
    return result._serving(fragility=partial(_vulnerability_source, chosen, curves))
