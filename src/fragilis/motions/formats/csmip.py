"""CSMIP's V2: for each channel a header, then acceleration, velocity and displacement in fixed fields."""

import re

from fragilis.core.errors import refusal
from fragilis.core.messages import message
from fragilis.motions.formats.numbers import fixed_values, to_float
from fragilis.motions.formats.source import Source, channels, optional, optional_number
from fragilis.motions.record import Record

SUFFIXES = (".v2",)
_OPENING = r"\s*corrected accelerogram.*\bchan"


def detect(source: Source) -> bool:
    return bool(re.match(rf"{_OPENING}|response and fourier|uncorrected accelerogram data", source.head, re.IGNORECASE))


def parse(source: Source) -> list[Record]:
    if not re.match(_OPENING, source.head, re.IGNORECASE):
        raise source.other_data("spectra" if source.head.lower().startswith("response") else "uncorrected")
    return [_channel(source, first, lines) for first, lines in channels(source.text, _OPENING)]


def _channel(source: Source, first: int, lines: list[str]) -> Record:
    header = "\n".join(lines[:60])
    series = source.find(
        r"^ *([0-9]{1,9}) points of accel data.* at +{N} sec.*?(\w+/\w+[/\w]*).*",
        header,
        message("header_step", "the step"),
    )
    start = header.count("\n", 0, series.end()) + 1
    width = int(optional(r"\(\d+[fe]([1-9]\d?)\.", series[0]) or 10)
    values = fixed_values(lines[start:], width, int(series[1]), source.file, first + start)
    if not any(line.startswith("/&") for line in lines[start:]):
        raise refusal(
            "channel_cut_off",
            "{file}: the channel that begins on line {line} has no end. The file is cut off.",
            file=source.file,
            line=first,
        )
    channel = source.find(r"chan *(\d+): *(\w+)", lines[0], message("header_direction", "the channel's direction"))
    return source.record(
        values,
        series[3],
        to_float(series[2]),
        optional_number(r"^peak acceleration *= *{N}", header),
        part=f"channel {channel[1]}",
        event=" ".join(lines[2][:50].split()),
        station=f"{optional(r'^station no[.] *([^ ]+)', header)} {lines[6][:40].strip()}",
        orientation=channel[2],
    )
