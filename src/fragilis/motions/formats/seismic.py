"""miniSEED and SAC, through ObsPy. Neither states a unit that can be trusted, so the user must."""

import io
import re
import warnings
from typing import Any

import numpy as np

from fragilis.core.errors import refusal
from fragilis.core.messages import caution
from fragilis.motions.direction import is_horizontal, is_vertical
from fragilis.motions.formats.source import Source
from fragilis.motions.record import Record

SUFFIXES = (".mseed", ".miniseed", ".sac")
_SAC_VERSIONS = {number.to_bytes(4, order) for number in (6, 7) for order in ("little", "big")}
_SAC_KINDS = {6: "displacement", 7: "velocity"}


def _format(source: Source) -> str | None:
    if source.text:
        return None
    if re.match(rb"[0-9 \0]{6}[DRQM][ \0]", source.data):
        return "MSEED"
    return "SAC" if source.data[304:308] in _SAC_VERSIONS else None


def detect(source: Source) -> bool:
    return _format(source) is not None


def _traces(source: Source) -> Any:
    try:
        import obspy
    except ImportError:
        raise refusal(
            "obspy_missing",
            '{file}: miniSEED and SAC need ObsPy. Install it with: pip install "obspy".',
            file=source.file,
        ) from None
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("error", message=".*(end of file|Last record|Not a SEED|corrupt|integrity)")
            stream = obspy.read(io.BytesIO(source.data), format=_format(source))
    except Exception as error:  # ObsPy's readers raise many kinds
        raise refusal(
            "seismic_file_damaged",
            "{file}: cannot be read, and may be cut off or damaged ({reason}).",
            file=source.file,
            reason=error,
        ) from None
    if _format(source) == "MSEED" and len(source.data) % 128:
        raise refusal(
            "miniseed_cut_off", "{file}: the last block is incomplete. The file is cut off.", file=source.file
        )
    return stream


def _orientation(source: Source, stats: Any) -> tuple[str, list[str]]:
    """The channel's code, unless SAC's `cmpinc`, in degrees from upright, tells more. Also any warning about it."""
    sac, channel = stats.get("sac", {}), stats.channel
    if (inclination := sac.get("cmpinc")) is None:
        return channel, []
    upright = abs(inclination % 180 - 90) > 45
    if is_horizontal(channel) if upright else is_vertical(channel) and inclination != -90:  # -90 is SEED's dip
        both = caution(
            "inclination_contradicts_channel",
            "{record} counts as vertical, but its channel {channel} and its cmpinc of {inclination:g} disagree.",
            record=source.name,
            channel=channel,
            inclination=inclination,
        )
        return "vertical", [both]
    if upright and not is_vertical(channel):
        return f"{channel} vertical".strip(), []
    return channel or (f"{sac['cmpaz'] % 360:.0f}" if "cmpaz" in sac else "horizontal"), []


def parse(source: Source) -> list[Record]:
    traces, records = _traces(source), []
    if len({trace.id for trace in traces}) < len(traces):
        raise refusal(
            "channel_has_gaps",
            "{file}: a channel has gaps or overlaps, so its time steps are uneven.",
            file=source.file,
        )
    for trace in traces:
        stats, values = trace.stats, np.asarray(trace.data, dtype=float)
        if kind := _SAC_KINDS.get(stats.get("sac", {}).get("idep")):
            raise source.other_data(kind)
        if np.array_equal(values, values.round()):
            raise refusal(
                "raw_counts",
                "{file}: {channel} holds raw counts. Remove the instrument's response first.",
                file=source.file,
                channel=trace.id,
            )
        if not source.unit:
            raise refusal(
                "format_lacks_unit",
                "{file}: this format states no unit. Give --unit, such as --unit m/s2.",
                file=source.file,
            )
        seismometer = caution(
            "seismometer_channel",
            "{record}: the code {channel} is a seismometer's. Check that it holds acceleration.",
            record=source.name,
            channel=stats.channel,
        )
        orientation, notices = _orientation(source, stats)
        record = source.record(
            values,
            source.unit,
            float(f"{stats.delta:.7g}"),  # SAC keeps it in single precision
            part=stats.channel if len(traces) > 1 else "",
            event=stats.get("sac", {}).get("kevnm", "").strip() or str(stats.starttime)[:16],
            station=".".join(filter(None, (stats.network, stats.station, stats.location))),
            orientation=orientation,
            warnings=[*notices, seismometer] if re.fullmatch("[A-Z][HL].", stats.channel) else notices,
        )
        records.append(record)
    return records
