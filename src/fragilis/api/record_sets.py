"""The three ways to make a set of records for a target spectrum."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fragilis.api.arguments import listed
from fragilis.api.record_folder import RecordFolder
from fragilis.api.saving import Page
from fragilis.core.messages import message
from fragilis.files.output import plain
from fragilis.hazard.spectra import parse_target
from fragilis.motions.library import Library, Name
from fragilis.motions.motion import Motion, scatter_warnings
from fragilis.motions.sets import matching, selection, synthesis
from fragilis.motions.spectra import spectra_of
from fragilis.report.figures import motions as figures


def synthesize(
    target: str | Path,
    out: str | Path,
    *,
    count: int = 11,
    seed: int = 1,
    duration: float = synthesis.DURATION,
    scatter: float = 0.0,
    pairs: bool = False,
    plot: str | Path | None = None,
    force: bool = False,
) -> dict[str, Any]:
    """Write `count` synthetic records, or pairs, into `out` as AT2 files.

    `misfit` is the largest share by which their mean spectrum misses the target from 0.1 to 3 s.
    """
    found = parse_target(target)
    folder, page = RecordFolder(out, force), Page(plot, force)
    motions = synthesis.synthesize(found, count, seed, duration, scatter, pairs)
    records = [record for motion in motions for record in motion.components]
    folder.reserve(records)
    low, high = np.clip(matching.BAND, *found.span)
    periods = np.geomspace(low, high, 300)
    misfit = float(np.abs(spectra_of(records, periods).mean(axis=0) / found(periods) - 1).max())
    warnings = [*found.warnings, *scatter_warnings(motions)]
    if misfit > matching.TOLERANCE and not scatter:
        warnings.append(
            message(
                "mean_spectrum_misses",
                "The mean spectrum misses the target by up to {misfit:.0%}. More records would come closer.",
                misfit=misfit,
            )
        )
    files = folder.write(records, [f"For {found.name}"] * len(records))
    band = synthesis.followed(found, duration)
    page.draw(
        "Synthetic records", lambda: [figures.against(found, records, band), *figures.histories(records)], warnings
    )
    return plain({"files": files, "misfit": misfit, "warnings": warnings})


def match(
    target: str | Path,
    records: Name | Sequence[Name],
    out: str | Path,
    *,
    band: Sequence[float] = matching.BAND,
    unit: str | None = None,
    dt: float | None = None,
    plot: str | Path | None = None,
    force: bool = False,
) -> dict[str, Any]:
    """Match each horizontal component to the target between two periods, and write it into `out`.

    `scales` are the plain factors that the written records already hold, and `misfits` the largest share
    by which each misses the target in the band.
    """
    found, library = parse_target(target), Library(unit, dt)
    originals = library.horizontal(Path(), listed(records))
    folder, page = RecordFolder(out, force), Page(plot, force)
    folder.reserve(originals, "-matched")
    matches = [matching.match(record, found, tuple(band)) for record in originals]
    made, scales = [item.record for item in matches], [item.scale for item in matches]
    library.say(warning for record in made for warning in record.warnings)
    warnings = [*found.warnings, *library.warnings, *scatter_warnings([Motion((record,)) for record in made])]
    files = folder.write(made, [f"To {found.name}, {band[0]:g} to {band[1]:g} s"] * len(made))
    page.draw(
        "Matched records",
        lambda: [figures.against(found, made, band, originals), *figures.histories(made, originals, scales)],
        warnings,
    )
    return plain({"files": files, "scales": scales, "misfits": [item.misfit for item in matches], "warnings": warnings})


def select(
    target: str | Path,
    records: Name | Sequence[Name],
    *,
    period: float,
    count: int = selection.CODE_COUNT,
    pairs: bool = False,
    scale_limits: Sequence[float] = selection.SCALES,
    unit: str | None = None,
    dt: float | None = None,
    out: str | Path | None = None,
    plot: str | Path | None = None,
    force: bool = False,
) -> dict[str, Any]:
    """Choose and scale records, or pairs, for a building's `period` by the rules of TBDY-2018.

    `files`, `names`, `events` and `scales` have an entry for each chosen component, with a pair's two in
    turn. `files` are the unscaled originals; with `out`, scaled copies are `written` there.
    """
    found, library = parse_target(target), Library(unit, dt)
    folder, page = RecordFolder(out, force), Page(plot, force)
    chosen = selection.select(
        library.motions(Path(), listed(records), pairs), found, count, period, tuple(scale_limits)
    )
    parts = [(r, scale) for motion, scale in zip(chosen.motions, chosen.scales, strict=True) for r in motion.components]
    folder.reserve([record for record, _ in parts], "-scaled")
    warnings = [*found.warnings, *library.warnings, *chosen.warnings, *scatter_warnings(chosen.motions)]
    scaled = [replace(record, acceleration=scale * record.acceleration) for record, scale in parts] if out else []
    written = folder.write(scaled, [f"Scaled by {scale:g} for {found.name}" for _, scale in parts])
    page.draw("Selected records", lambda: [figures.selected(chosen)], warnings)
    ratios = chosen.spectra.mean(axis=0) / chosen.required
    result = {
        "files": [record.file for record, _ in parts],
        "names": [record.name for record, _ in parts],
        "events": [record.event for record, _ in parts],
        "scales": [scale for _, scale in parts],
        "mean_over_required": [ratios.min(), ratios.max()],
        "written": written,
        "warnings": warnings,
    }
    return plain(result)
