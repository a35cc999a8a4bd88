"""GeoNet's V2A: for each component 26 lines of header, then acceleration, velocity and displacement."""

import re

from fragilis.core.messages import message
from fragilis.motions.formats.numbers import fixed_values, to_float
from fragilis.motions.formats.source import Source, channels, optional
from fragilis.motions.record import Record

SUFFIXES = (".v2a",)
_OPENING = r"\s*Corrected accelerogram"
_HEADER, _PER_LINE, _WIDTH = 26, 10, 8


def detect(source: Source) -> bool:
    return bool(re.match(rf"{_OPENING}.*\nSite ", source.head))


def parse(source: Source) -> list[Record]:
    return [_component(source, first, lines) for first, lines in channels(source.text, _OPENING)]


def _component(source: Source, first: int, lines: list[str]) -> Record:
    header = "\n".join(lines[:_HEADER])
    count = int(source.number(r"^Number of points *{N}", header, message("header_points", "the number of points")))
    peak = source.find(r"^Acceleration: +peak +{N} +(\S+)", header, message("header_peak", "the peak and its unit"))
    orientation = source.find(r"^Component +(\S+)", header, message("header_component", "the component"))[1]
    rows = -(-count // _PER_LINE)
    # The displacements are read too, since a file cut off in them has lost its later components.
    values, _ = (
        fixed_values(lines[start:], _WIDTH, count, source.file, first + start)
        for start in (_HEADER, _HEADER + 2 * rows)
    )
    return source.record(
        values,
        peak[2],
        source.number(r"data at +{N} sec", header, message("header_step", "the step")),
        to_float(peak[1]),
        part=orientation,
        event=" ".join(lines[7].split()),
        station=optional(r"^Site +(\S+)", header),
        orientation=orientation,
    )
