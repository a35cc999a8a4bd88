"""Tell the kinds of shaking apart by their content."""

import re
from collections.abc import Sequence
from pathlib import Path

from fragilis.core.errors import refusal
from fragilis.files.tables import HEADER_WITHIN
from fragilis.files.text import decode, first_letter, is_text, read_bytes
from fragilis.files.workbook import is_workbook, workbook_text
from fragilis.hazard.formats import usgs
from fragilis.portfolio.sheets.sheet import MAX_BYTES
from fragilis.portfolio.sites.hazard_map import HazardMap, read_hazard_map
from fragilis.portfolio.sites.shakemap import read_shakemap
from fragilis.portfolio.sites.shaking import Fields, read_fields


def _holds_curves(data: bytes, path: Path) -> bool:
    if is_workbook(data):
        start = workbook_text(data, path)[:20_000]
    else:
        start = decode(data[:20_000], path) if is_text(data) else ""
    lines = start.split("\n")[:HEADER_WITHIN]
    return bool(re.search(r"(?i)poe\s*-\s*[\d.]|investigation_time[\s\S]*poe[ _]\d", start)) or any(
        map(usgs.is_header, lines)
    )


def read_shaking(paths: Sequence[Path], sites: Path | None, timed: bool) -> Fields | HazardMap:
    """`timed` says that years or a return period are asked for, which only hazard curves have."""
    data = read_bytes(paths[0], MAX_BYTES)
    grid = first_letter(data) == "<"
    curves = len(paths) > 1 or (not grid and _holds_curves(data, paths[0]))
    if sites and (curves or grid):
        raise refusal(
            "sites_not_needed", "sites: {path} places its own points. Leave the sites out.", path=paths[0].name
        )
    if curves:
        return read_hazard_map(paths)
    if timed:
        raise refusal(
            "years_without_hazard",
            "years and return_period are for hazard curves, and {path} holds none.",
            path=paths[0].name,
        )
    return read_shakemap(data, paths[0]) if grid else read_fields(data, paths[0], sites)
