"""AFAD's older text files: a header, then the N-S, E-W and U-D components side by side, in gal.

These are raw recordings, neither corrected nor filtered.
"""

import re

from fragilis.core.errors import refusal
from fragilis.core.messages import caution, message
from fragilis.motions.formats.numbers import check_count, free_values
from fragilis.motions.formats.source import Source, optional, optional_number
from fragilis.motions.record import Record

SUFFIXES = ()
RAW = caution(
    "afad_raw_recording", "AFAD's older files are raw recordings. Consider a baseline correction or a band-pass filter."
)


def detect(source: Source) -> bool:
    return bool(re.match(r"STRONG GROUND MOTION RECORDS OF T", source.head, re.IGNORECASE))


def parse(source: Source) -> list[Record]:
    columns = source.find(
        r"^[ \t]*([A-Z]-[A-Z](?:[ \t]+[A-Z]-[A-Z])+)[ \t]*$",
        source.text,
        message("header_component_names", "the components' names"),
    )
    header, names = source.text[: columns.end()], columns[1].split()
    values = free_values(source.text[columns.end() :], source.file, header.count("\n") + 1)
    if values.size % len(names):
        raise refusal(
            "record_row_short",
            "{file}: a row lacks some of its {count} values. The file may be cut off.",
            file=source.file,
            count=len(names),
        )
    count = source.number(r"^NUMBER OF DATA\s*: *{N}", header, "NUMBER OF DATA")
    rows = check_count(values.reshape(-1, len(names)), int(count), source.file)
    return [
        source.record(
            column,
            source.find(r"PGA VALUES *\((.+?)\)", header, message("header_unit", "the unit"))[1],
            source.number(r"^SAMPLING INTERVAL.*: *{N}", header, "SAMPLING INTERVAL"),
            optional_number(rf"\({name}\) *{{N}}", header),
            part=name,
            event=optional(r"^EARTHQUAKE DATE\s*:(.*)", header),
            station=optional(r"^STATION ID\s*:(.*)", header),
            orientation=name,
            warnings=[RAW],
        )
        for name, column in zip(names, rows.T, strict=True)
    ]
