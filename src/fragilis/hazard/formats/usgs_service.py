"""What the USGS's hazard service answers, saved as JSON: for each measure, annual rates by source and in total."""

from pathlib import Path

import numpy as np

from fragilis.core.errors import about, refusal
from fragilis.files.tables import MAX_BYTES
from fragilis.files.text import first_letter, parse_json, read_bytes
from fragilis.hazard.formats.given import Given, Wanted
from fragilis.hazard.formats.usgs import usgs_measure


def read(path: Path, wanted: Wanted) -> Given | None:
    if first_letter(data := read_bytes(path, MAX_BYTES)) != "{":
        return None
    answer = parse_json(data, path, float)
    try:
        totals = [
            (str(curve["imt"]["value"]), np.array([part["values"]["xs"], part["values"]["ys"]], dtype=float))
            for curve in answer["response"]["hazardCurves"]
            for part in curve["data"]
            if part["component"] == "Total"  # the others are kinds of source
        ]
    except (KeyError, TypeError, ValueError):
        totals = []
    if not totals or not all(xy.ndim == 2 and xy.size and (np.isfinite(xy) & (xy >= 0)).all() for _, xy in totals):
        raise refusal(
            "not_usgs_json",
            "{path}: this JSON is not as the USGS's hazard service gives it, with a 'Total' for each of "
            "response.hazardCurves. Save its answer again, or give a table with the columns 'im,annual_rate'.",
            path=path,
        )
    with about(path):
        theirs = [usgs_measure(name) for name, _ in totals]
    i = wanted.among(path, theirs)
    levels, rates = totals[i][1]
    places = [f"{path}, {theirs[i]}, level {level:g}" for level in levels]
    return Given(path, levels, rates, places, theirs[i], modelled=True)
