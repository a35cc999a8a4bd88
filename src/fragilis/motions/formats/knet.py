"""NIED's K-NET and KiK-net: seventeen lines of header, then the digitiser's counts."""

import numpy as np

from fragilis.core.errors import refusal
from fragilis.core.messages import caution, message
from fragilis.motions.formats.numbers import check_count, free_values
from fragilis.motions.formats.source import Source, optional, optional_number
from fragilis.motions.record import Record

SUFFIXES = tuple(f".{axis}{sensor}" for axis in ("ns", "ew", "ud") for sensor in ("", "1", "2"))
OFFSET = caution(
    "knet_offset_removed",
    "K-NET and KiK-net counts carry an offset. Their mean is taken away, as the format's own peak assumes.",
)
_KIK_NET = {str(i + 1): (axis, i < 3) for i, axis in enumerate(("N-S", "E-W", "U-D") * 2)}


def detect(source: Source) -> bool:
    return source.head.startswith("Origin Time") and "Station Code" in source.head


def parse(source: Source) -> list[Record]:
    header = source.text[: source.find(r"^Memo\..*", source.text, message("header_memo", "its last line, Memo.")).end()]
    rate = source.number(r"^Sampling Freq\(Hz\) *{N}", header, message("header_frequency", "the sampling frequency"))
    count = rate * source.number(r"^Duration Time\(s\) *{N}", header, message("header_duration", "the duration"))
    full_scale = source.number(r"^Scale Factor *{N}\(", header, message("header_scale", "the scale factor"))
    counts = source.number(r"^Scale Factor.*/{N}", header, message("header_scale", "the scale factor"))
    if min(rate, counts) <= 0 or not 2 <= count < 1e12:
        raise refusal(
            "knet_header_not_positive",
            "{file}: the sampling frequency, duration and scale factor must be positive.",
            file=source.file,
        )
    values = free_values(source.text[len(header) :], source.file, header.count("\n") + 1)
    values = check_count(values, round(count), source.file)
    if not np.isfinite(values).all():
        raise refusal(
            "knet_count_not_finite", "{file}: a count is not a finite number. The file is damaged.", file=source.file
        )
    direction = optional(r"^Dir\.(.*)", header)
    orientation, in_borehole = _KIK_NET.get(direction, (direction, False))
    return [
        source.record(
            (values - values.mean()) * (full_scale / counts),
            source.find(r"^Scale Factor.*\((.+)\)", header, message("header_unit", "the unit"))[1],
            1 / rate,
            optional_number(r"^Max\. Acc\..*\) *{N}", header),
            event=optional(r"^Origin Time(.*)", header),
            station=optional(r"^Station Code(.*)", header) + (" borehole" if in_borehole else ""),
            orientation=orientation,
            warnings=[
                OFFSET,
                *(
                    [caution("borehole_record", "{record} is from a borehole, not the surface.", record=source.name)]
                    if in_borehole
                    else []
                ),
            ],
        )
    ]
