"""A column of shaking: the measure and unit that its heading names, and whether its values are plausible."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from fragilis.core.arrays import Floats
from fragilis.core.errors import InputError, refusal
from fragilis.core.messages import caution, decisive, joined, message
from fragilis.files.text import unaccented
from fragilis.motions.intensity.demands import factor
from fragilis.motions.intensity.headings import intensity_heading
from fragilis.motions.intensity.measures import Measure, named_measure
from fragilis.motions.intensity.plausible import likely_unit, strongest

_CODED = re.compile(r"^(?:psa_?(\d(?=\d(?!\d))|0(?=\d\d))|p?sa_?(\d+)p)(\d+)(?![\d.,])")  # PSA03, PSA075 and SA0P3
_START = re.compile(r"(?:gmv[_ ])?(pg[av]|p?sa|mmi)(?![a-z]|.avg)")
_SPREAD = re.compile(r"sig|std|dev|err")
_GREATEST = {"PGA": 5.0, "SA": 15.0, "AvgSA": 15.0, "PGV": 1000.0, "MMI": 12.0}  # far beyond any record
_WIDESPREAD = 0.6  # of the strongest record: what half of a region's points never pass
_CHECK = message("check_shaking_unit", "Check the unit.")
_FAINT = {"PGA": 0.01, "PGV": 1.5}  # g and cm/s, which harm nothing


def column_measure(cell: str, openquake: bool = False) -> tuple[Measure, str] | None:
    """The measure and unit of `PGA (%g)`, `SA_1.0`, `PGA_RotD50`, `gmv_SA(0.3)`, `PGV_VALUE` or ShakeMap's `PSA03`."""
    text, prefixed = re.subn(r"^gmv[_ ]", "", unaccented(cell).strip())
    text = text.replace("sa avg", "sa_avg")
    text = _CODED.sub(lambda code: f"sa({code[1] or code[2]}.{code[3]})", re.sub(r"[_ ]value(?![a-z])", "", text))
    if (headed := intensity_heading(text)) and headed.measure:
        with suppress(InputError):
            measure = named_measure(headed.measure, openquake=openquake or bool(prefixed))
            return replace(measure, component=headed.component), headed.unit
    if headed and headed.kind == "avgsa" and not re.match(r"sa_avg|avgsa[ _(\[]*[\dt]", text):
        return Measure("AvgSA", component=headed.component), headed.unit
    return None


def unread_columns(headings: Sequence[str], kinds: Collection[str]) -> list[str]:
    """Those that begin like a kind of measure of which no column is read, as `SA_10` and `PGA_xyz` may."""
    starts = ((cell, _START.match(unaccented(cell))) for cell in headings if not _SPREAD.search(unaccented(cell)))
    return [f"'{cell:.40}'" for cell, start in starts if start and start[1].upper().replace("PSA", "SA") not in kinds]


def _implausible(values: Floats, measure: Measure, converted: bool, place: str) -> str | None:
    """Of each point's median over its fields, since sampled fields have a far tail."""
    medians = np.median(values, axis=1) if values.shape[1] > 1 else values[:, 0]
    if not (medians := medians[medians > 0]).size:
        return None
    most, unit, top, typical = strongest(measure), measure.unit, medians.max(), np.median(medians)
    if top > most or (typical > _WIDESPREAD * most and measure.kind != "MMI"):
        other, then = likely_unit(top, most, unit)
        guess = message(
            "shaking_unit_guess",
            "If the values are in {likely_unit}, that is {converted:.2g} {unit}: head the column '{measure} "
            "({likely_unit})'.",
            likely_unit=other,
            converted=then,
            unit=unit,
            measure=measure,
        )
        advice = guess if other != unit else _CHECK
        return decisive(
            "implausible_shaking",
            "{place}: the shaking reaches {peak:.3g} {unit}, which is seldom or never recorded. {advice}",
            place=place,
            peak=top,
            unit=unit,
            advice=advice,
        )
    if top < _FAINT.get(measure.kind, 0) and converted:
        return decisive(
            "faint_converted_shaking",
            "{place}: by its heading the shaking is at most {peak:.2g} {unit}. Check that it is not in {unit}.",
            place=place,
            peak=top,
            unit=unit,
        )
    if top < _FAINT.get(measure.kind, 0) and unit == "cm/s":
        return decisive(
            "faint_velocity",
            "{place}: the shaking is at most {peak:.2g} cm/s. If it is in m/s, head the column '{measure} (m/s)'.",
            place=place,
            peak=top,
            measure=measure,
        )
    return None


def in_our_unit(values: Floats, measure: Measure, unit: str, place: str) -> tuple[Floats, list[str]]:
    """`values` is `[point, field]`, and is scaled in place. Values that cannot be are refused."""
    ours = measure.unit
    if (scale := factor(unit, ours) if unit else 1.0) is None:
        raise refusal(
            "shaking_unit_unknown",
            "{place}: the unit is '{unit}'. Give {measure} in {wanted_unit}.",
            place=place,
            unit=unit,
            measure=measure,
            wanted_unit=ours,
        )
    values *= scale
    greatest, count = _GREATEST.get(measure.kind, np.inf), np.count_nonzero(values >= 0)
    if over := np.count_nonzero(values > greatest):
        top = float(np.nanmax(values))
        fault = caution(
            "shaking_beyond_bound",
            "{place}: {count:,} of {total:,} values are over {limit:g} {unit}, up to {peak:.4g}.",
            place=place,
            count=over,
            total=count,
            limit=greatest,
            unit=ours,
            peak=top,
        )
        other = likely_unit(top, strongest(measure), ours)[0]
        if over > 0.01 * count:  # the far tail of sampled fields may hold a few
            rename = message(
                "name_shaking_unit",
                "Check the unit, and name it in the heading, as in '{measure} ({unit})'.",
                measure=measure,
                unit=other,
            )
            raise InputError(joined([fault, rename if other != ours else _CHECK]))
        return values, [joined([fault, _CHECK])]
    warning = _implausible(values, measure, scale != 1, place)
    return values, [warning] if warning else []
