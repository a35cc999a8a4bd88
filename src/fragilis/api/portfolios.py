"""Assess a portfolio of buildings."""

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from fragilis.core.errors import refusal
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


def _assess(keys: Portfolio, locate: Locate, out: File | None, force: bool) -> dict[str, Any]:
    if out is not None:
        check_writable(Path(out), [*_ALWAYS, *files.names_for(keys, spread=False)], force)
    findings = run_portfolio(keys, locate)
    table = buildings_table(findings)
    if out is None:
        return summary(findings, table)
    folder = open_folder(Path(out), [*_ALWAYS, *files.names_for(keys, bool(findings.fields))], OUTPUTS, force)
    results = summary(replace(findings, warnings=[*findings.warnings, *folder.warnings]), table)
    texts: dict[str, Content] = {"report.html": portfolio_report(findings, table, results)}
    texts |= {"results.json": json_text(results)} | files.tables(findings, table, results)
    if findings.surveyed and not keys.rules and not (folder.path / RULES.name).exists():  # it may have been edited
        texts[RULES.name] = RULES.read_text(encoding="utf-8")
    folder.write(texts)
    return results


def _plain(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [*map(_plain, value)] or None
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def portfolio(
    inventory: File,
    out: File | None = None,
    *,
    shaking: File | Sequence[File],
    fragility: File | Sequence[File] | None = None,
    basis: str | None = None,
    vulnerability: File | Sequence[File] = (),
    consequences: File | None = None,
    mapping: File | None = None,
    rules: File | None = None,
    sites: File | None = None,
    distance: float | None = None,
    time: str | None = None,
    years: float | None = None,
    return_period: float | None = None,
    by: str | Sequence[str] = (),
    districts: File | None = None,
    district_name: str | None = None,
    threshold: float | None = None,
    formats: str | Sequence[str] = (),
    name: str | None = None,
    force: bool = False,
) -> dict[str, Any]:
    """Assess every building of an inventory, and give what `results.json` holds.

    The keywords are the keys of a study file's `[portfolio]`. The report and the tables are written into the folder
    `out`, if one is given.
    """
    given = {key: _plain(value) for key, value in locals().items() if key in Portfolio.model_fields}
    keys = validate(Portfolio, {key: value for key, value in given.items() if value is not None}, "portfolio")
    return _assess(keys, Path, out, force)


def run_portfolio_study(study: Path, out: File | None, force: bool) -> dict[str, Any]:
    if "building" in (data := read_toml(study)):
        raise refusal(
            "building_portfolio_study",
            "{study}: it has a building and a [portfolio]. Study each in a file of its own.",
            study=study,
        )
    keys = validate(PortfolioStudy, data, study).portfolio
    return _assess(keys, partial(beside, study.parent), out, force)
