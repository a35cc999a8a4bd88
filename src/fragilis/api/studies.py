"""Run a study."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from fragilis.api.examples import FOLDER
from fragilis.api.workers import count_workers
from fragilis.core.errors import refusal
from fragilis.files.output import json_text
from fragilis.files.schema import read_toml
from fragilis.report.study import study_report
from fragilis.study.inputs import read_study
from fragilis.study.masonry import with_masonry
from fragilis.study.pricing import run_with_options
from fragilis.study.results import analyses_table, fragility_table, summary
from fragilis.study.workers.session import open_session

OUTPUTS = ("report.html", "results.json", "analyses.csv", "fragility.csv")


def run(
    study: str | Path,
    out: str | Path | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
    progress: Callable[[float, int], None] | None = None,
) -> dict[str, Any]:
    """Run a study file, and give what `results.json` holds.

    The report and the tables are written into the folder `out`, if one is given, and analyses that it holds
    from an earlier run are reused. `workers` is by default every core; `scheduler` is the address of a dask cluster
    to use in their place. Neither changes a digit. `progress` hears the share done and the count of analyses so far.
    """
    workers = count_workers(workers)
    if "portfolio" in read_toml(Path(study)):
        from fragilis.api.portfolios import run_portfolio_study  # polars is slow to import

        if scheduler is not None:
            raise refusal(
                "scheduler_portfolio_runs",
                "scheduler: {study} is a portfolio, which runs no analyses. Leave this option out.",
                study=study,
            )
        return run_portfolio_study(Path(study), out, force)
    with open_session(Path(study), out, OUTPUTS, workers, scheduler, force) as session:
        findings = run_with_options(read_study(Path(study)), session.execute, progress or (lambda share, count: None))
        findings = with_masonry(session.noted(findings), workers)
        results = summary(findings)
        if session.folder:
            texts = (
                study_report(findings, results),
                json_text(results),
                analyses_table(findings),
                fragility_table(findings),
            )
            session.folder.write(OUTPUTS, texts)
    return results


def demo(
    out: str | Path | None = None,
    *,
    workers: int | None = None,
    force: bool = False,
    progress: Callable[[float, int], None] | None = None,
) -> dict[str, Any]:
    """Run the example `rc-frame`, as `run` does."""
    return run(FOLDER / "rc-frame" / "study.toml", out, workers=workers, force=force, progress=progress)
