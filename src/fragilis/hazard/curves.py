"""A site's hazard curve: the annual rate at which each intensity is exceeded."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np

from fragilis.core.arrays import Floats
from fragilis.core.errors import InputError, refusal
from fragilis.core.messages import caution, decisive, joined, message
from fragilis.files.tables import lacking
from fragilis.hazard.formats import openquake, plain, tbdy, usgs, usgs_service
from fragilis.hazard.formats.given import Given, Wanted
from fragilis.hazard.formats.site_curves import PLACE
from fragilis.motions.intensity.agreement import conversion
from fragilis.motions.intensity.measures import Measure
from fragilis.motions.intensity.plausible import likely_unit, strongest

FORMATS = (usgs_service, plain, tbdy, openquake, usgs)
MAX_LEVELS = 100_000
_DESIGN, _HIGHEST = 475, 0.6  # years, and the share of the strongest record that is not reached in them
_FASTEST = 5.0  # m/s
_ROUNDING = 1e-6  # OpenQuake holds probabilities in single precision, so a plateau may rise by this much


@dataclass(frozen=True)
class Hazard:
    """Straight between its points on logarithmic axes, and carried on past both ends with the end slopes.

    Where the table goes on to a rate of zero at `end`, the last slope is tapered so as to reach zero there.
    """

    levels: Floats
    rates: Floats
    warnings: tuple[str, ...] = ()
    end: float = math.inf
    given: Given | None = field(default=None, repr=False)  # in rising order, with its zeros and certainties

    def rate(self, im: Floats) -> Floats:
        if not self.rates[0]:
            return np.zeros(np.shape(im))
        x, y, at = np.log(self.levels), np.log(self.rates), np.log(im)
        slopes = np.diff(y) / np.diff(x) if x.size > 1 else np.zeros(1)
        segment = np.clip(np.searchsorted(x, at) - 1, 0, slopes.size - 1)
        taper = np.clip(1 - (at - x[-1]) / (math.log(self.end) - x[-1]), 0, 1)
        return taper * np.exp(np.minimum(y[segment] + slopes[segment] * (at - x[segment]), 600))


def _in_order(given: Given) -> Given:
    if given.levels.size > MAX_LEVELS:
        raise refusal(
            "too_many_hazard_levels",
            "{path}: the curve passes the limit of {limit:,} levels.",
            path=given.path,
            limit=MAX_LEVELS,
        )
    for place, level in zip(given.places, given.levels, strict=True):
        if level and not 1e-9 <= level <= 1e9:
            raise refusal(
                "hazard_level_not_positive", "{place}: im is {level:g}. It must be positive.", place=place, level=level
            )
    order = np.argsort(given.levels, kind="stable")
    levels, rates, places = given.levels[order], given.rates[order], [given.places[i] for i in order]
    for i, place in enumerate(places[1:], start=1):
        if levels[i] <= levels[i - 1] * (1 + 1e-12):
            raise refusal(
                "hazard_level_repeated",
                "{place}: this intensity stands twice. Give one curve, each level once.",
                place=place,
            )
        if rates[i] > rates[i - 1] * (1 + _ROUNDING):
            raise refusal(
                "hazard_rises",
                "{place}: the hazard rises here. Stronger shaking must be rarer: its annual rate and probability "
                "lower, and its return period longer.",
                place=place,
            )
    return replace(given, levels=levels, rates=np.minimum.accumulate(rates), places=places)


def _notes(given: Given, levels: Floats, rates: Floats, end: float) -> Iterator[str]:
    name = given.path.name
    if (certain := given.levels[np.isinf(given.rates)]).size:
        yield (
            caution(
                "certain_levels_dropped",
                "{file} has probabilities of 1 up to the level {level:g}, which give no rate. The curve above "
                "them is carried down.",
                file=name,
                level=certain[-1],
            )
        )
    elif not given.levels[0]:
        yield caution(
            "zero_level_dropped",
            "{file} begins at an intensity of zero, which is dropped. The curve above it is carried down.",
            file=name,
        )
    if end < math.inf:
        yield caution(
            "hazard_tapered",
            "{file} ends in rates of zero, so no shaking passes the level {level:g}. The curve is tapered to that.",
            file=name,
            level=end,
        )
    if levels.size == 1:
        yield caution(
            "single_hazard_level",
            "{file} has only one level with a rate above zero, so the risk is rough, and omits weaker shaking.",
            file=name,
        )
    if (flat := np.flatnonzero(np.diff(rates) == 0)).size:
        i = flat[-1]
        plateau = caution(
            "hazard_plateau",
            "{file} has a plateau from the level {low:g} to {high:g}: no shaking falls between them.",
            file=name,
            low=levels[i],
            high=levels[i + 1],
        )
        endless = message("plateau_at_end", "It ends so, and its last rate is counted as endless shaking.")
        yield joined([plateau, endless]) if i == rates.size - 2 and end == math.inf else plateau


def checked(given: Given) -> Hazard:
    """Refuse a curve that rises. Probabilities of 1, zeros and plateaus give a finite curve and a note."""
    given = _in_order(given)
    path, shaking = given.path, given.levels > 0
    if shaking.any() and not given.rates[shaking].any():
        note = caution(
            "site_without_hazard",
            "{file} gives this site no hazard at all from the level {level:g} up. Its risk is zero.",
            file=path.name,
            level=given.levels[shaking][0],
        )
        return Hazard(
            given.levels[shaking][:1],
            np.zeros(1),
            (*given.notes, note),
            given=given,
        )
    usable = shaking & (given.rates > 0) & np.isfinite(given.rates)
    levels, rates = given.levels[usable], given.rates[usable]
    end = float(given.levels[given.rates == 0].min(initial=math.inf))
    if not levels.size or (rates[0] == rates[-1] and end == math.inf):
        raise refusal(
            "too_few_hazard_levels",
            "{path}: a hazard curve needs at least two levels with different, positive rates. A probability "
            "of 1 gives none.",
            path=path,
        )
    return Hazard(levels, rates, (*given.notes, *_notes(given, levels, rates, end)), end, given)


def _measure_warnings(given: Given, hazard: Hazard, measure: Measure | None) -> Iterator[str]:
    path = given.path
    if not given.measure:
        yield (
            caution(
                "hazard_measure_assumed",
                "{file} does not name its intensity measure, and is taken as {measure}. Add an imt column.",
                file=path.name,
                measure=measure,
            )
            if measure
            else caution(
                "hazard_measure_unnamed",
                "{file} does not name its intensity measure, and is taken as that of the fragility. Add an imt column.",
                file=path.name,
            )
        )
    elif not measure:
        yield caution(
            "fragility_measure_assumed",
            "The fragility is taken to be in the hazard's measure, {measure}, and in {unit}.",
            measure=given.measure,
            unit=given.measure.unit,
        )
    if not (known := measure or given.measure):
        return
    if known.unit == "g" and (lowest := given.levels[given.levels > 0].min()) >= 5:
        raise refusal(
            "hazard_not_in_g",
            "{path}, column im: the lowest level is {lowest:g} g. Give g, or head it 'im (cm/s2)'.",
            path=path,
            lowest=lowest,
        )
    yield from unit_warnings(path, known, hazard.levels, hazard.rates)


def unit_warnings(path: Path, measure: Measure, levels: Floats, rates: Floats) -> Iterator[str]:
    """Of rising levels and their rates. The world's highest hazard at 475 years is under half the strongest record."""
    usable = (levels > 0) & (rates > 0) & np.isfinite(rates)
    if measure.kind == "MMI" or not usable.any():
        return
    levels, rates, unit, most = levels[usable], rates[usable], measure.unit, _HIGHEST * strongest(measure)
    level = math.exp(np.interp(math.log(_DESIGN), -np.log(rates), np.log(levels), left=-np.inf))
    if level > most and (found := likely_unit(level, most, unit))[0] != unit:
        yield decisive(
            "hazard_too_high",
            "{file} has {level:.3g} {unit} within {years} years, which is more than is known anywhere. Check "
            "that its levels are in {unit}, and its rates yearly. If the levels are in {likely_unit}, that is "
            "{converted:.2g} {unit}: say so in their heading.",
            file=path.name,
            level=level,
            unit=unit,
            years=_DESIGN,
            likely_unit=found[0],
            converted=found[1],
        )
    elif unit == "cm/s" and levels[-1] < _FASTEST:
        yield decisive(
            "hazard_velocity_too_low",
            "{file} ends at {level:.3g} cm/s, which harms no building. Its levels may be in m/s.",
            file=path.name,
            level=levels[-1],
        )


def _in_component(given: Given, measure: Measure | None) -> Given:
    if not measure:
        return given
    theirs = given.measure or replace(measure, component=None)
    found = conversion(theirs, measure, given.path.name, given.modelled)
    return replace(given, levels=found.factor * given.levels, notes=(*found.warnings, *given.notes))


def read_hazard(
    path: Path,
    measure: Measure | None,
    first_period: float | None = None,
    *,
    site: str | None = None,
    soil: str | None = None,
) -> Hazard:
    """Read any form of hazard, in the component of `measure`. A curve in another measure is refused.

    `site` chooses among several. `soil` is the TBDY-2018 class, for the values of Turkey's hazard map.
    """
    bare, component = (replace(measure, component=None), measure.component) if measure else (None, None)
    wanted = Wanted(bare, first_period, site, soil, component)
    for form in FORMATS:
        if given := form.read(path, wanted):
            if soil and form is not tbdy:
                raise refusal(
                    "soil_class_unused",
                    "{path}: a soil class is given, and this curve is used as it stands. Leave it out.",
                    path=path,
                )
            if form is tbdy and bare:  # TBDY-2018 defines the map's values so
                given = replace(given, measure=replace(bare, component="geometric_mean"))
            hazard = checked(_in_component(given, measure))
            return replace(hazard, warnings=(*_measure_warnings(given, hazard, measure), *hazard.warnings))
    missing = message(
        "no_hazard_found",
        "{path}: no hazard was found. The table needs the columns 'im,annual_rate' or 'im,return_period' or "
        "'im,probability,years'; 'level,ss,s1' from Turkey's hazard map; OpenQuake's 'lon,lat,poe-0.1,…'; or "
        "the USGS's 'name,lon,lat,0.1,…'.",
        path=path,
    )
    nearest = lacking(path, plain.LAYOUTS, partial(plain.naming, wanted)) or lacking(path, [*tbdy.LAYOUTS, PLACE])
    raise InputError(joined([missing, nearest], ""))
