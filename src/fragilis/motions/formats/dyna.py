"""DYNA 1.2, of ESM, ITACA and AFAD's present archive: `KEY: value` lines, then one value a line."""

import re

from fragilis.core.messages import message
from fragilis.motions.formats.numbers import NUMBER, check_count, free_values
from fragilis.motions.formats.source import PEAKS_AGREE, Source, optional, optional_number
from fragilis.motions.record import Record

SUFFIXES = (".asc",)
# AFAD's processed files keep the peak from before the processing, which in real ones is up to 1.17 times off.
# The least slip of a unit, inches for centimetres, is 2.54 times.
_AFAD_PEAKS_AGREE = 1.5


def detect(source: Source) -> bool:
    return "EVENT_NAME:" in source.head and "EVENT_DATE_YYYYMMDD:" in source.head


def parse(source: Source) -> list[Record]:
    start = source.find(rf"^[ \t]*{NUMBER}[ \t]*$", source.text, message("header_values", "way to any values")).start()
    header = source.text[:start]

    def field(key: str) -> str:
        return optional(rf"^{key}:(.*)", header)

    if not re.fullmatch("acceleration|", field("DATA_TYPE"), re.IGNORECASE):
        raise source.other_data(field("DATA_TYPE"))
    count = source.number(r"^NDATA: *{N}", header, "NDATA")
    values = check_count(free_values(source.text[start:], source.file, header.count("\n") + 1), int(count), source.file)
    unit = source.find(r"^UNITS: *(\S.*)", header, "UNITS")[1].strip()
    peak = optional_number(r"^PGA_CM/S\^2: *{N}", header)
    afad = re.search(r"^(AAD_|(ORIGINAL_)?DATA_(CREATOR|MEDIATOR):.*AFAD|NETWORK: *TK\b)", header, re.MULTILINE)
    return [
        source.record(
            values,
            unit,
            source.number(r"^SAMPLING_INTERVAL_S: *{N}", header, "SAMPLING_INTERVAL_S"),
            peak and peak * source.factor("cm/s2") / source.factor(unit),
            event=" ".join(filter(None, map(field, ("EVENT_NAME", "EVENT_DATE_YYYYMMDD", "EVENT_TIME_HHMMSS")))),
            station=f"{field('NETWORK')}.{field('STATION_CODE')}".strip("."),
            orientation=field("STREAM"),
            peaks_agree=_AFAD_PEAKS_AGREE if afad else PEAKS_AGREE,
        )
    ]
