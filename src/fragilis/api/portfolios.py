"""Assess a portfolio of buildings."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from fragilis.api import sources
from fragilis.api.results import Result
from fragilis.api.sources import Given
from fragilis.api.values import as_toml
from fragilis.core.errors import refusal
from fragilis.files.memory import Held, hold
from fragilis.files.output import Content, check_writable, json_text
from fragilis.files.schema import read_toml, validate
from fragilis.files.text import beside
from fragilis.portfolio.inventories.survey import RULES
from fragilis.portfolio.keys import Portfolio, PortfolioStudy
from fragilis.portfolio.results import files
from fragilis.portfolio.results.folder import open_folder
from fragilis.portfolio.results.ranking import buildings_table
from fragilis.portfolio.results.totals import summary
from fragilis.portfolio.runner import Locate, run_portfolio
from fragilis.report.portfolio import portfolio_report

_ALWAYS = ("report.html", "results.json")
OUTPUTS = (*_ALWAYS, *files.NAMES)

File = str | Path


def _assess(keys: Portfolio, locate: Locate, out: File | None, force: bool) -> Result:
    if out is not None:
        check_writable(Path(out), [*_ALWAYS, *files.names_for(keys, spread=False)], force)
    findings = run_portfolio(keys, locate)
    table = buildings_table(findings)
    if out is None:
        return Result(summary(findings, table))._having(buildings=table.clone)
    folder = open_folder(Path(out), [*_ALWAYS, *files.names_for(keys, bool(findings.fields))], OUTPUTS, force)
    results = summary(replace(findings, warnings=[*findings.warnings, *folder.warnings]), table)
    texts: dict[str, Content] = {"report.html": portfolio_report(findings, table, results)}
    texts |= {"results.json": json_text(results)} | files.tables(findings, table, results)
    if findings.surveyed and not keys.rules and not (folder.path / RULES.name).exists():  # it may have been edited
        texts[RULES.name] = RULES.read_text(encoding="utf-8")
    folder.write(texts)
    return Result(results)._having(buildings=table.clone)


def _key(key: str, value: Any) -> Any:
    """An argument as the study file would have it."""
    if key not in sources.PORTFOLIO:
        return as_toml(value, key)
    found = sources.portfolio_sources(key, value, key)
    return sources.each(found, lambda one: hold(one).as_posix() if isinstance(one, Held) else one)


def portfolio(
    inventory: Given,
    out: File | None = None,
    *,
    shaking: Given,
    fragility: Given = None,
    basis: str | None = None,
    vulnerability: Given = (),
    consequences: Given = None,
    mapping: Given = None,
    rules: Given = None,
    sites: Given = None,
    distance: float | None = None,
    time: str | None = None,
    years: float | None = None,
    return_period: float | None = None,
    by: str | Sequence[str] = (),
    districts: Given = None,
    district_name: str | None = None,
    threshold: float | None = None,
    formats: str | Sequence[str] = (),
    name: str | None = None,
    force: bool = False,
) -> Result:
    """Assess every building of an inventory, and give what `results.json` holds.

    The keywords are the keys of a study file's `[portfolio]`. `table("buildings")` has a row for each building.

    Args:
        inventory: The buildings: a file, a data frame or a dictionary of columns.
        out: A folder for the report and the tables. Without it, nothing is written.
        shaking: A file or a data frame of shaking, in g, or one of hazard curves for each intensity measure.
        fragility: Curves: a file, a data frame of class,imt,state,median,beta, or the result of `run`, `fit`, `convert`
            or `masonry`. Or a list of these. By default they are Ceran's, for masonry.
        basis: What judges Ceran's classes in plane: "shear" or "drift".
        vulnerability: NRML vulnerability models, or results of `vulnerability`.
        consequences: What each state costs: a file, a dictionary of its keys, or a data frame of OpenQuake's table.
        mapping: A table of taxonomy,risk_id,weight.
        rules: The table that turns a survey's answers into classes.
        sites: A table of where the sites of ground-motion fields lie.
        distance: How far a building may lie from its point of shaking, in km.
        time: Whose occupants count: "day", "night" or "transit".
        years: The span that chances are for, under hazard curves.
        return_period: In years. Hazard curves are read at it, and give one field.
        by: Columns of the inventory to total by.
        districts: Polygons to total by: GeoJSON, as a file or a dictionary.
        district_name: The property that names each district.
        threshold: The score above which a building is listed, from 0 to 1.
        formats: What the buildings' results are written as: "csv", "parquet" or "geojson".
        name: The report's title.
        force: Whether to replace files that are in the way.

    >>> import fragilis
    >>> curves = {"class": "old", "imt": "PGA", "state": ["moderate", "complete"], "median": [0.2, 0.6], "beta": 0.5}
    >>> stock = {"id": ["a"], "lon": [29.0], "lat": [41.0], "taxonomy": ["old"], "number": [100]}
    >>> shaking = {"lon": [29.0], "lat": [41.0], "PGA": [0.6]}
    >>> round(fragilis.portfolio(stock, shaking=shaking, fragility=curves)["expected_counts"]["complete"])
    50
    """
    given = {key: value for key, value in locals().items() if key in Portfolio.model_fields and value is not None}
    given = {key: _key(key, value) for key, value in given.items()}
    keys = validate(Portfolio, {key: value for key, value in given.items() if value != []}, "portfolio")
    return _assess(keys, Path, out, force)


def run_portfolio_study(study: Path, out: File | None, force: bool) -> Result:
    if "building" in (data := read_toml(study)):
        raise refusal(
            "building_and_portfolio",
            "{study}: it has a building and a [portfolio]. Study each in a file of its own.",
            study=study,
        )
    keys = validate(PortfolioStudy, data, study).portfolio
    return _assess(keys, partial(beside, study.parent), out, force)
