"""Limits on a demand, and the table's demands that they are set against."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from fragilis.core.errors import refusal
from fragilis.core.messages import caution, message
from fragilis.files.tables import Table, number
from fragilis.files.tables.quantities import LENGTH, RATIO, Quantity, is_unit, quantity_in, spelt
from fragilis.files.text import fold
from fragilis.fragility.users.columns import flags, require

if TYPE_CHECKING:
    from fragilis.core.arrays import Floats

Limits = str | Sequence[float] | Mapping[str, float]
MAX_STATES = 10
_MOST_DRIFT = 0.15  # as a ratio; a building that drifts more has fallen
_LIST = re.compile(r"\[.*\..*\]$")  # with decimal points, so that its commas are separators
_OTHER_UNITS = re.compile(r"mrad|[km]?n([.·-]?m)?|kips?([.·-]?(in|ft))?|t|tonf?|[kmg]?pa|[kp]si|k?j|(rad)?/m|index|di")
_FINISHED = {"true": "finished", "false": "unconverged"}
_FELL = dict.fromkeys(["inf", "+inf", "infinity", "∞", "collapse", "collapsed", "gocme", "goctu"], math.inf)
_UNKNOWN = dict.fromkeys(["", "nan", "na", "n/a", "#n/a", "#yok", "-"], math.nan)


def _entries(limits: Limits) -> Sequence[tuple[str, object]]:
    if isinstance(limits, str):
        return [(name.strip(), value.strip()) for name, _, value in (w.rpartition("=") for w in limits.split(","))]
    return [*limits.items()] if isinstance(limits, Mapping) else [("", value) for value in np.ravel(limits)]


def _limit(text: str) -> float:
    """From `0.005`, `0.5%`, the Turkish `%0.5` or `1/200`; NaN for anything else."""
    try:
        if "/" in text:
            above, below = map(float, text.split("/"))
            return above / below
        bare = text.removesuffix("%") if text.endswith("%") else text.removeprefix("%")
        return float(bare) / (1 if bare == text else 100)
    except (ValueError, ZeroDivisionError):
        return math.nan


def parse_limits(limits: Limits) -> dict[str, float]:
    """From `0.01,0.02`, `slight=1%,heavy=2%`, a list or a mapping. Unnamed states are DS1, DS2 and so on."""
    found: dict[str, float] = {}
    for i, (name, entry) in enumerate(_entries(limits), 1):
        text = str(entry)
        if not 0 < (value := _limit(text)) < math.inf:
            raise refusal(
                "limit_not_positive",
                "limits: '{text}' is not a positive number. Write 0.01,0.02 or slight=0.01,heavy=0.02",
                text=text,
            )
        if (name := str(name) or f"DS{i}") in found:
            raise refusal(
                "limit_state_repeated", "limits: the state '{state}' stands twice. Name each once.", state=name
            )
        found[name] = value
    if any(low >= high for low, high in pairwise(found.values())):
        raise refusal(
            "limits_not_rising",
            "limits: each must be greater than the one before. List them from the lightest to the worst.",
        )
    if len(found) > MAX_STATES:
        raise refusal(
            "too_many_limits", "limits: there are {count}. Give at most {most}.", count=len(found), most=MAX_STATES
        )
    return found


def _peaks(table: Table) -> dict[str, float]:
    """A cell may list the demand of each storey, as [0.004, 0.011], and stands for the largest."""
    lists = {cell.lower(): re.split(r", *| +", cell[1:-1].strip()) for cell in table.texts("edp") if _LIST.match(cell)}
    numbers = {cell: [*map(number, words)] for cell, words in lists.items()}
    return {cell: max(abs(value or 0) for value in values) for cell, values in numbers.items() if None not in values}


def demand_unit(table: Table) -> str:
    """That of the demands and of the limits: `ratio` for shares of any kind, the heading's own, or nothing."""
    unit = table.units["edp"]
    if RATIO.factor(unit):
        return unit and "ratio"
    if not is_unit(unit) and not _OTHER_UNITS.fullmatch(spelt(unit)):
        raise refusal(
            "demand_unit_unknown",
            "{path}, column edp: the header says '{unit}', which is no known unit. Give ratios, or name a "
            "unit such as %, ‰, mm, rad, g or kN.",
            path=table.path,
            unit=unit,
        )
    return unit


def _quantity(table: Table) -> Quantity:
    return RATIO if (unit := demand_unit(table)) in ("", "ratio") else quantity_in(unit)


def demands(table: Table) -> Floats:
    """The column edp, with percentages as ratios; infinite after collapse, and NaN where unconverged."""
    quantity, collapsed = _quantity(table), flags(table, "collapsed")
    scale = quantity.scale(table.units["edp"], table.path)
    edp = table.values("edp", quantity, _FELL | _UNKNOWN | {cell: scale * peak for cell, peak in _peaks(table).items()})
    unconverged = np.zeros(edp.size, bool)
    if "status" in table.columns:
        status = np.array([_FINISHED.get(word, word) for word in map(fold, table.texts("status"))])
        known = np.isin(status, ("finished", "collapsed", "unconverged"))
        require(
            table,
            "status",
            known,
            lambda cell: message(
                "unknown_status", "{cell} is no status. Write finished, collapsed or unconverged.", cell=cell
            ),
        )
        collapsed, unconverged = collapsed | (status == "collapsed"), status == "unconverged"
    edp = np.where(collapsed, np.inf, edp)
    require(
        table,
        "edp",
        ~np.isnan(edp) | unconverged,
        lambda cell: message(
            "demand_missing",
            "{cell} gives no demand. Mark the row in a column 'collapsed', or as unconverged in a column 'status'.",
            cell=cell,
        ),
    )
    return np.where(unconverged, np.nan, edp)


def _check_own_unit(table: Table, stood: Floats, most: float) -> list[str]:
    """The limits are in the demands' unit, such as mm, and may have been meant as ratios."""
    unit, title = table.units["edp"], table.header[table.columns["edp"]]
    if most <= _MOST_DRIFT and most < np.quantile(stood, 0.1) / 3:
        raise refusal(
            "limits_look_like_ratios",
            "{path}: the column '{heading}' is in {unit}, and the limits look like ratios: nearly every "
            "demand is far above them. Give the limits in {unit}, or the demands as ratios.",
            path=table.path,
            heading=title,
            unit=unit,
        )
    if most <= _MOST_DRIFT and LENGTH.factor(unit) and re.search("drift|dr$|otele", fold(title).removesuffix(unit)):
        return [
            caution(
                "limits_are_lengths",
                "The column '{heading}' is a length, so the limits are taken in {unit}, not as drift ratios.",
                heading=title,
                unit=unit,
            )
        ]
    return []


def check_scale(table: Table, edp: Floats, limits: Mapping[str, float]) -> list[str]:
    """Refuse percentages beside ratios, and warn of what may be. A unit in the heading settles the doubt."""
    stood, unit = edp[np.isfinite(edp)], table.units["edp"]
    if not stood.size or not limits:
        return []
    least, most = min(limits.values()), max(limits.values())
    if (scale := RATIO.factor(unit)) is None:
        return _check_own_unit(table, stood, most)
    if scale < 1 and most > 2 * _MOST_DRIFT and most > stood.max():
        raise refusal(
            "limits_look_like_percent",
            "limits: {limit:g} is read as a ratio, {limit:.0%}, and the table's demands are percentages of up "
            "to {largest:.1%}. Write {as_ratio:g} or {as_percent:g}%.",
            limit=most,
            largest=stood.max(),
            as_ratio=most * scale,
            as_percent=100 * most * scale,
        )
    if unit:
        return []
    if least > max(_MOST_DRIFT, 3 * stood.max()):
        return [
            caution(
                "limits_far_above_demands",
                "Every limit is far above the largest demand, {largest:.3g}. If they are percentages, write 1%.",
                largest=stood.max(),
            )
        ]
    if most > _MOST_DRIFT:
        return []
    sound = ~np.isfinite(edp) | (edp <= _MOST_DRIFT)
    if np.quantile(stood, 0.25) > most and np.quantile(stood, 0.75) > _MOST_DRIFT:
        require(
            table,
            "edp",
            sound,
            lambda cell: message(
                "demand_looks_like_percent",
                "{cell} looks like a percentage, and the limits like ratios. Head the column 'edp (%)', or name "
                "its unit.",
                cell=cell,
            ),
        )
    if (huge := np.isfinite(edp) & (edp > 2 * _MOST_DRIFT)).any():
        return [
            caution(
                "huge_drifts",
                "{count} demands, the first at {place}, are over {limit:.0%} if they are drifts. If those are "
                "collapses, mark them in a column 'collapsed'. If the column is in percent, head it 'edp (%)'.",
                count=huge.sum(),
                place=table.place(int(huge.argmax())),
                limit=2 * _MOST_DRIFT,
            )
        ]
    return []
