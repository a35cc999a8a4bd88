"""Figures of hazard and risk."""

from collections.abc import Iterator

from fragilis.report.figures.fragility import side_by_side
from fragilis.report.figures.losses import hazard_figures, loss_exceedance, vulnerability_curve
from fragilis.report.figures.plots import BLUE, Figure, state_colour
from fragilis.report.figures.response import intensity_title
from fragilis.risk.bounded import bounded
from fragilis.risk.consequences import Consequences
from fragilis.risk.methods import Poisson
from fragilis.risk.vulnerability import from_fragility
from fragilis.study.findings import Findings
from fragilis.study.pricing import curves_of


def hazard_and_contributions(findings: Findings) -> Iterator[Figure]:
    hazard, names = findings.study.hazard, list(findings.study.limits)
    if hazard:
        colours = {name: state_colour(i, len(names)) for i, name in enumerate(names)}
        yield from hazard_figures(hazard, list(findings.rates.values()), colours, intensity_title(findings.study))


def at_columns(findings: Findings) -> Iterator[Figure]:
    if findings.at_columns:
        fits = {"At the centres of mass": findings.fits[None], "At the columns": findings.at_columns.fit}
        caption = "The same analyses, judged at the centres of mass and at the outermost columns."
        yield from side_by_side(fits, intensity_title(findings.study), caption)


def loss_figures(findings: Findings) -> Iterator[Figure]:
    """With options, the decision page has the exceedance curves."""
    study, keys = findings.study, findings.study.keys
    if findings.losses and study.hazard and keys.hazard and keys.consequences:
        curves, consequences, method = curves_of(findings), Consequences(keys.consequences), Poisson(study.hazard)
        found = bounded(curves, study.hazard) if findings.gaps else curves
        yield vulnerability_curve(from_fragility(found, consequences.ratios("repair", found.states)))
        if not findings.decision and findings.losses.total.annual:
            yield loss_exceedance({"": (findings.losses, BLUE)}, method, keys.consequences, keys.hazard.years)
