"""COSMOS 1.20: for each channel a text header, integer and real headers, comments, then the values."""

import re

from fragilis.core.arrays import Floats
from fragilis.core.errors import refusal
from fragilis.core.messages import message
from fragilis.motions.formats.numbers import fixed_values
from fragilis.motions.formats.source import Source, channels, optional
from fragilis.motions.record import Record

SUFFIXES = (".v2c",)
_OPENING = r".*\(Format v\d+\.\d+ with +\d+ text lines\)"
_WIDTH = r"Format *= *\(\d*[IFEG]([1-9]\d?)"
_UNKNOWN = -999
# Positions in the headers, counted from zero.
_AZIMUTH, _STEP_IN_MS, _PEAK = 53, 61, 63


def detect(source: Source) -> bool:
    return bool(re.match(_OPENING, source.head, re.IGNORECASE))


def parse(source: Source) -> list[Record]:
    parts = channels(source.text, _OPENING)
    wanted = [(first, lines) for first, lines in parts if re.match(r"\s*corrected acc", lines[0], re.IGNORECASE)]
    if not wanted:
        raise source.other_data(parts[0][1][0].partition("(")[0].strip())
    return [_channel(source, first, lines, len(wanted) > 1) for first, lines in wanted]


def _block(source: Source, first: int, lines: list[str], kind: str) -> tuple[Floats, str]:
    """The numbers under the line that announces their count, kind and format, and that line."""
    header = "\n".join(lines[:500])
    found = source.find(
        rf"^ *([0-9]{{1,9}}) +{kind}.*{_WIDTH}.*", header, message("header_block", "its {kind} values", kind=kind)
    )
    start = header.count("\n", 0, found.end()) + 1
    return fixed_values(lines[start:], int(found[2]), int(found[1]), source.file, first + start), found[0]


def _channel(source: Source, first: int, lines: list[str], one_of_several: bool) -> Record:
    integers, reals = (_block(source, first, lines, kind)[0] for kind in ("Integer-header", "Real-header"))
    if min(integers.size, reals.size) <= _PEAK:
        raise refusal(
            "cosmos_headers_short", "{file}: the integer and real headers must have 100 values each.", file=source.file
        )
    values, announcement = _block(source, first, lines, "acceleration")
    header, azimuth = "\n".join(lines[:100]), integers[_AZIMUTH]
    # Azimuths past 360 are codes, of which 400 to 402 are up, down and vertical.
    orientation = "Up" if 400 <= azimuth <= 402 else f"{azimuth:g}" if 0 < azimuth <= 360 else ""
    orientation = orientation or optional(r"<SCNL>\w+\.(\w+)", header) or optional(r"^Sta Cha.*?: *(\w+) +[(d]", header)
    return source.record(
        values,
        source.find(r"units *= *([^(,]+)", announcement, message("header_unit", "the unit"))[1].strip(),
        reals[_STEP_IN_MS] / 1000,
        None if reals[_PEAK] == _UNKNOWN else reals[_PEAK],
        part=(orientation or f"line {first}") if one_of_several else "",
        event=" ".join(lines[1].split()),
        station=optional(r"Code:(.*)", header),
        orientation=orientation,
    )
