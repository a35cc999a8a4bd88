"""PEER's AT2: three lines of text, a line with the count and the step, then the values.

Records are written in this format too. Their first two lines then keep what the format has no place for.
"""

import re
from typing import get_args

from fragilis.core.errors import refusal
from fragilis.motions import direction
from fragilis.motions.formats.numbers import NUMBER, check_count, free_values, to_float
from fragilis.motions.formats.source import Source, optional
from fragilis.motions.formats.stated_units import PEAK, POWER_OF_TEN, stated_units
from fragilis.motions.record import Origin, Record

SUFFIXES = (".at2",)
_COUNT_AND_STEP = re.compile(
    rf"^[ \t]*(?:NPTS\s*=\s*([0-9]{{1,12}})[\s,;]*DT\s*=\s*({NUMBER})"
    rf"|([0-9]{{1,12}})[ \t]+({NUMBER})[ \t]+NPTS\s*,\s*DT).*\n?",
    re.IGNORECASE | re.MULTILINE,
)
_TITLE = re.compile(r"(.*?\d+/\d+/\d+[^,]*),(.*),\s*([^\s,(]+)\s*(?:\(.*)?")
_OUR_TITLE = re.compile(r"([^|]*)\|([^|]*)\|([^|]*)")


def detect(source: Source) -> bool:
    return bool(_COUNT_AND_STEP.search(source.head))


def _unit(source: Source, header: str) -> str:
    """The unit of the format's own wording goes before any that a title mentions."""
    written = optional(r"UNITS\s+(?:OF|ARE)\s+(.*)", header)
    units = stated_units([f"units of {written}"]) or stated_units(header.split("\n"))
    clauses = [clause for clause in re.split(r"\n|[.,;] ", header.lower()) if re.search("unit|accel|ivme", clause)]
    if power := re.search(POWER_OF_TEN, "\n".join(clause for clause in clauses if not re.search(PEAK, clause))):
        raise refusal(
            "record_unit_multiplied",
            "{file}: the unit has a multiplier, '{multiplier}'. Give plain values.",
            file=source.file,
            multiplier=power[0],
        )
    if len(set(map(source.factor, units))) > 1:
        raise source.two_units(sorted(units))
    if not (unit := min(units, default="") or optional(r"^\(?([A-Z/^*2]+)", written).lower() or source.unit):
        raise refusal(
            "at2_lacks_unit",
            "{file}, line 3: no unit is stated. End the line 'IN UNITS OF G', or give --unit.",
            file=source.file,
        )
    return unit


def parse(source: Source) -> list[Record]:
    match = _COUNT_AND_STEP.search(source.text)
    assert match
    header = source.text[: match.start()]
    if other := optional(r"^\s*(VELOCITY|DISPLACEMENT)\b", header):
        raise source.other_data(other)
    unit = _unit(source, header)
    values = free_values(source.text[match.end() :], source.file, header.count("\n") + 2)
    values = check_count(values, int(match[1] or match[3]), source.file)
    origin = optional(rf"^FRAGILIS FORMAT \d+: ({'|'.join(get_args(Origin))})", header).lower()
    titles = ((_OUR_TITLE if origin else _TITLE).fullmatch(line.strip()[:300]) for line in header.split("\n"))
    title = next(filter(None, titles), None)
    event, station, orientation = map(str.strip, title.groups()) if title else ("", "", "")
    if not origin and not direction.is_horizontal(orientation) and not direction.is_vertical(orientation):
        orientation = direction.in_header(header.split("\n")) or orientation
    dt, origin = to_float(match[2] or match[4]), origin or "recorded"
    return [source.record(values, unit, dt, event=event, station=station, orientation=orientation, origin=origin)]


def _one_line(text: str) -> str:
    return " ".join(text.replace("|", "/").split())[:90]


def write(record: Record, note: str) -> str:
    """An AT2 file's text. `note` says how the record was made."""
    values = [f"{value: 15.7E}" for value in record.acceleration.round(30).tolist()]
    lines = [
        f"FRAGILIS FORMAT 1: {record.origin.upper()} MOTION. {_one_line(note)}",
        " | ".join(map(_one_line, (record.event, record.station, record.orientation))),
        "ACCELERATION TIME SERIES IN UNITS OF G",
        f"NPTS= {len(values):6}, DT= {record.dt:8.10g} SEC",
        *("".join(values[i : i + 5]) for i in range(0, len(values), 5)),
    ]
    return "\n".join(lines) + "\n"
