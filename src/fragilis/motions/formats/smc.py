"""The USGS's SMC: 11 lines of text, 48 integers, 50 reals, comments, then the values in cm/s²."""

import re

from fragilis.core.errors import refusal
from fragilis.core.messages import caution
from fragilis.motions.formats.numbers import fixed_values
from fragilis.motions.formats.source import Source, optional
from fragilis.motions.record import Record

SUFFIXES = (".smc",)
_KIND = r"[0-5] (UNKNOWN|UNCORRECTED ACCELEROGRAM|CORRECTED ACCELEROGRAM|VELOCITY|DISPLACEMENT|RESPONSE SPECTRA)"
_UNKNOWN_REAL = 1e38
# Positions in the headers, counted from zero.
_FROM_VERTICAL, _COMMENTS, _COUNT, _RATE = 12, 15, 16, 1


def detect(source: Source) -> bool:
    return bool(re.match(_KIND, source.head))


def parse(source: Source) -> list[Record]:
    lines, kind = source.text.lstrip("\n").split("\n"), optional(_KIND, source.head)
    if "ACCELEROGRAM" not in kind:
        raise source.other_data(kind)
    integers = fixed_values(lines[11:17], 10, 48, source.file, 12).clip(-1e9, 1e9).astype(int)
    rate = fixed_values(lines[17:27], 15, 50, source.file, 18)[_RATE]
    if not 0 < rate < _UNKNOWN_REAL:
        raise refusal(
            "smc_unevenly_spaced",
            "{file}: the samples are unevenly spaced. Give the corrected accelerogram.",
            file=source.file,
        )
    start, header = 27 + max(integers[_COMMENTS], 0), "\n".join(lines[:11])
    peak = optional(r"pk(?: acc)? *= *{N}", header)
    return [
        source.record(
            fixed_values(lines[start:], 10, integers[_COUNT], source.file, start + 1),
            "cm/s2",
            1 / rate,
            float(peak) if re.fullmatch(r"-?\d\d+\.\d*|.*E.\d+", peak) else None,  # small ones have too few digits
            event=" ".join(lines[3].split()),
            station=optional(r"^station *=(.*?)component", header),
            orientation="Up" if integers[_FROM_VERTICAL] in (0, 180) else optional(r"component *=(.*)", header),
            warnings=[
                caution(
                    "uncorrected_record", "{record} is uncorrected. Consider a band-pass filter.", record=source.name
                )
            ]
            if "UN" in kind
            else [],
        )
    ]
