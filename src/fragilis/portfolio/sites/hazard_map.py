"""A hazard curve at each of many points, from OpenQuake's exports."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from fragilis.core.arrays import Floats, Integers
from fragilis.core.errors import InputError, refusal
from fragilis.core.messages import caution, code_of, joined, message
from fragilis.hazard.curves import Hazard, checked, unit_warnings
from fragilis.hazard.formats import openquake, usgs
from fragilis.hazard.formats.site_curves import SiteCurves
from fragilis.portfolio.classes.library import values_at
from fragilis.portfolio.sheets.places import Points
from fragilis.portfolio.sites.shaking import REACH, Fields
from fragilis.risk.methods import Curves
from fragilis.risk.rates import NOTABLE_SHARE, floor, weakest_counted
from fragilis.risk.vulnerability import Vulnerability

SHOWN_RETURN_PERIOD = 475.0
_CELLS = 800


@dataclass(frozen=True)
class HazardMap:
    points: Points
    curves: dict[str, SiteCurves]  # by intensity measure
    files: tuple[Path, ...]
    warnings: tuple[str, ...] = ()
    reach: float = REACH

    def at_return_period(self, years: float) -> Fields:
        """Straight between each curve's levels on logarithmic axes. A point whose curve does not span the return period
        has no value: nothing is extrapolated, except that no hazard at all is no shaking."""
        values = {}
        for imt, curves in self.curves.items():
            order = np.argsort(curves.levels)[np.sort(curves.levels) > 0]
            with np.errstate(divide="ignore", invalid="ignore"):
                x = np.log(curves.levels[order])
                y = np.log(curves.rates[:, order] * years)
                after = np.clip((y >= 0).sum(axis=1), 1, max(x.size - 1, 1)) % max(x.size, 1)
                high, low = (np.take_along_axis(y, index[:, None], axis=1)[:, 0] for index in (after - 1, after))
                level = np.exp(x[after - 1] + (x[after] - x[after - 1]) * high / (high - low))
            spanned = (high > -1e-9) & (low < 1e-9) & np.isfinite(high) & np.isfinite(low)
            values[imt] = np.where(spanned, level, np.where(curves.rates.any(axis=1), np.nan, 0.0))[:, None]
        gap = message(
            "return_period_not_spanned",
            "the hazard curve at its point does not span a return period of {years:g} years",
            years=years,
        )
        components = {imt: curves.measure.component for imt, curves in self.curves.items() if curves.measure}
        found = Fields(self.points, values, files=self.files, warnings=self.warnings, gap=gap)
        return replace(found, components=components, modelled=True)

    def hazards(self, imt: str, sites: Integers) -> Iterator[Hazard]:
        return (checked(self.curves[imt].given(site)) for site in sites.tolist())

    def check(self, imt: str, sites: Integers) -> None:
        """Refuses a curve that rises."""
        curves = self.curves[imt]
        rates = curves.rates[sites][:, np.argsort(curves.levels)]
        rising = (rates[:, 1:] > rates[:, :-1]).any(axis=1)
        list(self.hazards(imt, sites[rising]))


@dataclass(frozen=True)
class Events:
    """How often each site is shaken at each intensity. One grid serves all sites, so that the integral
    ∫ P(state | im) |dλ(im)| of `risk.rates` is one product of matrices."""

    imt: str
    sites: Integers  # rising
    im: Floats
    rates: Floats  # [site, im]
    firsts: Floats  # [site]: the lowest level that has a rate, which decides how far down a curve is carried
    samples: dict[float, Hazard]  # one curve for each of those
    tabled: Floats  # [im]: 1 within the file's levels, and 0 where the curves are carried on
    notes: list[str]
    sums: Counter[str] = field(default_factory=Counter)

    def annual(self, curves: Curves, sites: Integers) -> Floats:
        """`[curve, site]`."""
        rows = np.searchsorted(self.sites, sites)
        values, rates = values_at(curves, self.im), self.rates[rows]
        for first, hazard in self.samples.items():
            lowest = (
                weakest_counted(curves.levels, hazard) if isinstance(curves, Vulnerability) else floor(curves, hazard)
            )
            rates[self.firsts[rows] == first, : np.searchsorted(self.im, lowest)] = 0
        last = values[-1] * rates.sum(axis=0)
        self.sums.update(whole=last.sum(), tabled=last @ self.tabled)
        return values @ rates.T

    @property
    def warnings(self) -> list[str]:
        share = 1 - self.sums["tabled"] / self.sums["whole"] if self.sums["whole"] else 0.0
        short = caution(
            "hazard_map_too_short",
            "The hazard curves of {measure} are too short: shaking beyond their levels, where they are extrapolated, "
            "gives {share:.0%} of the rate of the worst damage.",
            measure=self.imt,
            share=share,
        )
        return [*self.notes, *[short] * bool(share > NOTABLE_SHARE)]


def events(hazard: HazardMap, imt: str, sites: Integers, knots: Floats) -> Events:
    """`knots` are those of all the curves that will be integrated, in rising order."""
    levels = hazard.curves[imt].levels[hazard.curves[imt].levels > 0]
    low, high = levels.min(), levels.max()
    start, end = min(max(knots[0], low / 1000), low), max(knots[-1], 20 * high)
    corners = knots[knots > start] if knots.size <= _CELLS else []
    edges = np.unique(np.r_[np.geomspace(start, end, _CELLS), corners, levels, levels / 10])
    rates, notes, first = np.empty((sites.size, edges.size)), Counter[str](), dict[str, str]()
    firsts, samples = [], {}
    for row, curve in zip(rates, hazard.hazards(imt, sites), strict=True):
        row[:] = -np.diff(curve.rate(edges), append=0.0)
        firsts.append(float(curve.levels[0]))
        samples[firsts[-1]] = curve
        for warning in curve.warnings:
            notes[kind := code_of(warning) or warning] += 1
            first.setdefault(kind, warning)
    im = np.r_[np.sqrt(edges[1:] * edges[:-1]), edges[-1]]
    told: list[str] = [
        caution(
            "warning_at_sites",
            "At {count:,} of {total:,} sites, such as this one: {warning}",
            count=count,
            total=sites.size,
            warning=first[kind],
        )
        for kind, count in notes.items()
    ]
    return Events(imt, sites, im, rates, np.array(firsts), samples, ((low <= im) & (im <= high)).astype(float), told)


def read_hazard_map(paths: Sequence[Path]) -> HazardMap:
    """One file for each intensity measure, all of the same sites."""
    found: dict[str, SiteCurves] = {}
    places, warnings = [], list[str]()
    for path in paths:
        if not (curves := openquake.read_sites(path) or usgs.read_sites(path)):
            fault = message(
                "not_a_hazard_map",
                "{path}: no hazard curves were found. They need the columns 'lon,lat,poe-0.1,…' or 'lon,lat,0.1,…'.",
                path=path,
            )
            several = message("several_shaking_files", "Only those may be given as several files.")
            raise InputError(joined([fault, several if len(paths) > 1 else ""]))
        if not curves.measure:
            raise refusal(
                "hazard_map_lacks_measure",
                "{path}: no intensity measure is named. Begin the file with a line such as: # imt='PGA'",
                path=path,
            )
        if not (curves.levels > 0).any():
            raise refusal("hazard_map_lacks_levels", "{path}: no level is above zero.", path=path)
        if found.setdefault(curves.measure.exact, curves) is not curves:
            raise refusal(
                "hazard_measure_twice",
                "{path}: another file gives {measure} too. Give one for each measure.",
                path=path,
                measure=curves.measure,
            )
        places.append(np.asarray(curves.sites.points))
        if not np.array_equal(places[0], places[-1]):
            raise refusal(
                "hazard_sites_differ",
                "{path}: its sites are not those of {other_file}. Give exports of one calculation.",
                path=path,
                other_file=paths[0].name,
            )
        order = np.argsort(curves.levels)
        warnings += [*unit_warnings(path, curves.measure, curves.levels[order], curves.rates.max(axis=0)[order])]
        warnings += curves.notes
    return HazardMap(Points(*places[0].T), found, tuple(paths), tuple(warnings))
