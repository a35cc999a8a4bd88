"""Take a study from its analyses to curves and rates."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from fragilis.analysis.history import Suite
from fragilis.analysis.limits import preset
from fragilis.analysis.points import Reader, Rows
from fragilis.analysis.sampling import Sampler
from fragilis.engine.batch import Solver
from fragilis.engine.pool import Execute
from fragilis.fragility.curves import Fit, crossings, widened
from fragilis.fragility.logic_tree import combine
from fragilis.fragility.pooling import Evidence, fit_class, scatter
from fragilis.motions.measures import Measure
from fragilis.risk.rates import Rate, extrapolation, rates
from fragilis.study import tally
from fragilis.study.crew import reused_by, side_by_side
from fragilis.study.findings import Branch, Findings, Sampled, View
from fragilis.study.fitters import Fitter
from fragilis.study.inputs import Study
from fragilis.study.masonry import limit_doubts
from fragilis.study.methods import Method, methods
from fragilis.study.progress import Progress, Tracker
from fragilis.study.searches import Found

_FEW_BUILDINGS = 10


def _views(study: Study, method: Method) -> dict[View, Fitter]:
    directions = study.building.directions
    views: dict[View, Fitter] = {None: method.fitter}
    if study.gauge.is_drift and len(directions) > 1 and len(study.limits) > 1:
        views |= dict.fromkeys(directions, method.by_direction or method.fitter)
    return views | dict.fromkeys(study.others, method.by_measure or method.fitter)


def _seen(study: Study, rows: Rows, view: View) -> Rows:
    if isinstance(view, str):
        axis = study.building.directions.index(view)
        return [[replace(p, demand=p.along[axis]) for p in row] for row in rows]
    if isinstance(view, Measure):
        return [
            [replace(p, intensity=study.intensity(i, study.scale(i, p.intensity), view)) for p in row]
            for i, row in enumerate(rows)
        ]
    return rows


@dataclass
class _Gathered:
    """One method's evidence, building by building."""

    method: Method
    last: Found = field(default_factory=lambda: Found([]))
    analyses: int = 0
    parts: dict[View, list[Evidence]] = field(default_factory=lambda: defaultdict(list))

    def add(self, nominal: Study, study: Study, found: Found) -> None:
        self.last = found
        self.analyses += sum(point.time_step > 0 for row in found.rows for point in row)
        for view, fitter in _views(nominal, self.method).items():
            self.parts[view].append(fitter.read(_seen(study, found.rows, view), study.limits, nominal.limits))

    def alone(self, study: Study) -> Fit:
        """The last building's own curves."""
        fitter = self.method.by_measure or self.method.fitter
        return fitter.fit(study.limits, fitter.read(self.last.rows, study.limits, study.limits))

    def branch(self, study: Study, weight: float) -> Branch:
        evidence, fits = {view: Evidence.joined(parts) for view, parts in self.parts.items()}, {}
        for view, fitter in _views(study, self.method).items():
            fit, refit = partial(fitter.fit, study.limits), partial(fitter.refit, study.limits)
            fits[view] = fit_class(fit, evidence[view], refit) if study.sample else fit(evidence[view])
        rows, found = [] if study.sample else self.last.rows, _rates(study, fits[None])
        return Branch(self.method, weight, self.analyses, rows, self.last.notes, evidence[None], fits, found)


def _tree(study: Study, fits: Mapping[str, Fit]) -> Fit:
    weights = {str(name): weight for name, weight in study.keys.analysis.shares.items() if weight}
    return combine({n: fits[n] for n in weights}, weights) if len(weights) > 1 else fits[next(iter(weights))]


def _rates(study: Study, fit: Fit) -> dict[str, Rate]:
    curves = widened(fit, study.keys.uncertainty.beta).determined
    return {rate.name: rate for rate in rates(curves, study.hazard)} if study.hazard and curves else {}


def _model_doubts(study: Study) -> Iterator[str]:
    yield from study.building.warnings
    yield from limit_doubts(study)
    if isinstance(name := study.keys.damage.limits, str):
        yield from preset(name).doubts(study.building)
    # A sampled building is pushed only for its limits.
    if not study.keys.sample or (isinstance(name, str) and preset(name).pushed):
        yield from (warning for push in study.pushovers for warning in push.warnings)


def _sample_doubts(said: list[list[str]]) -> Iterator[str]:
    """One warning of each kind, told apart by its first words."""
    if len(said) < _FEW_BUILDINGS:
        yield f"Only {len(said)} buildings are sampled. Fewer than {_FEW_BUILDINGS} determine their scatter poorly."
    kinds = [{"".join(filter(str.isalpha, w.partition("'")[0]))[:24]: w for w in own} for own in said]
    for kind, times in Counter(kind for own in kinds for kind in own).items():
        number, example = next((i, own[kind]) for i, own in enumerate(kinds, start=1) if kind in own)
        yield f"In {times} of the {len(said)} buildings, as in number {number}: {example}"


def _fit_doubts(study: Study, gathered: Mapping[str, _Gathered], branches: Mapping[str, Branch]) -> Iterator[str]:
    for name, branch in branches.items():
        lead = f"{branch.method.title}: " * (len(branches) > 1)
        yield from gathered[name].last.warnings
        if name == "tuzun" and not study.gauge.is_drift:
            yield (
                "Tüzün's lognormal suits a measure that starts from zero at yield poorly, and tends to give too low "
                "a median and too high a β. The method 'stripes' counts the same analyses without that assumption."
            )
        yield from (lead + warning for warning in branch.fits[None].warnings)


def run_study(study: Study, execute: Execute, progress: Progress, solver: Solver | None = None) -> Findings:
    """A sample's buildings are built for their turn, and only their evidence and a row of each analysis are kept."""
    keys, gathered = study.keys, {name: _Gathered(method) for name, method in methods(study).items()}
    tables, sampled, said, before = [], [], [], reused_by(execute)
    numbers = range(len(study.sample) or 1)
    tracker = Tracker(len(gathered) * len(numbers), progress)

    def analyse(number: int) -> tuple[Study, list[Found], Rows]:
        own = study.of(study.sample[number].build()) if study.sample else study
        suite = Suite(own.building, own.motions, solver or own.solver, keys.analysis.substeps)
        sampler = Sampler(suite, own.scale, Reader(own.gauge), execute)
        searches = []
        for part in gathered.values():
            with tracker.stage() as hear:
                searches.append(part.method.search(own, sampler, hear))
        return own, searches, sampler.rows

    with side_by_side(execute, analyse, numbers) as analysed:
        for number, (own, searches, rows) in enumerate(analysed):
            for part, search in zip(gathered.values(), searches, strict=True):
                part.add(study, own, search)
            tables.append(tally.tally(number, rows))
            if study.sample:
                alone = {n: part.alone(own) for n, part in gathered.items()}
                curves = {n: c and replace(c, edge=c.edge[:1].copy()) for n, c in _tree(study, alone).curves.items()}
                sampled.append(Sampled(study.sample[number].drawn, own.building.period, Fit(curves, ())))
                said.append(list(_model_doubts(own)))

    branches = {str(name): gathered[name].branch(study, weight) for name, weight in keys.analysis.shares.items()}
    views = next(iter(branches.values())).fits
    fits = {view: _tree(study, {name: branch.fits[view] for name, branch in branches.items()}) for view in views}
    fit, found, table = widened(fits[None], keys.uncertainty.beta), _rates(study, fits[None]), np.concatenate(tables)
    warnings = [*tally.doubts(table, study.motions)]
    warnings += _sample_doubts(said) if study.sample else _model_doubts(study)
    warnings += [*study.warnings, *_fit_doubts(study, gathered, branches)]
    if sum(branch.weight > 0 for branch in branches.values()) > 1:
        warnings += fit.warnings
    warnings += crossings(fit.determined, study.measure.unit)
    if study.hazard:
        warnings += extrapolation(list(found.values()), study.hazard, study.measure.unit)
    apart = {name: scatter([one.fit for one in sampled], name) for name in study.limits} if sampled else {}
    points = [] if study.sample else rows
    warnings, reused = list(dict.fromkeys(warnings)), reused_by(execute) - before
    return Findings(study, table, points, branches, fits, fit, found, sampled, apart, warnings, reused)
