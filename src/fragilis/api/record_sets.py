"""The three ways to make a set of records for a target spectrum."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from fragilis.api import sources
from fragilis.api.record_folder import RecordFolder
from fragilis.api.results import Result
from fragilis.api.saving import Page
from fragilis.api.sources import Given
from fragilis.core.messages import caution
from fragilis.hazard.spectra import parse_target
from fragilis.motions.library import Library
from fragilis.motions.motion import Motion, scatter_warnings
from fragilis.motions.record import Record
from fragilis.motions.sets import matching, selection, synthesis
from fragilis.motions.spectra import spectra_of
from fragilis.report.figures import motions as figures


def synthesize(
    target: Given,
    out: str | Path | None = None,
    *,
    count: int = 11,
    seed: int = 1,
    duration: float = synthesis.DURATION,
    scatter: float = 0.0,
    pairs: bool = False,
    plot: str | Path | None = None,
    force: bool = False,
) -> Result:
    """Make synthetic records for a target. The result stands for them wherever records are taken.

    `misfit` is the largest share by which their mean spectrum misses the target from 0.1 to 3 s.

    Args:
        target: A code's spectrum such as "tsc2007:zone=1,site=Z3", a file or a data frame of period in s and sa in g,
            or the result of `spectrum`.
        out: A folder to write them into, as AT2 files.
        count: How many records, or pairs.
        seed: The same seed gives the same records.
        duration: In s.
        scatter: The deviation of ln SA between records; real ones have about 0.5.
        pairs: Whether each has two horizontal components.
        plot: A file to draw in, which ends in .html, .svg, .pdf or .png.
        force: Whether to replace files that are in the way.

    >>> import fragilis
    >>> motions = fragilis.synthesize("tsc2007:zone=1,site=Z3", count=2, duration=10, scatter=0.3)
    >>> len(fragilis.record(motions)["components"])
    2
    """
    found = parse_target(sources.target(target))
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
            caution(
                "mean_spectrum_misses",
                "The mean spectrum misses the target by up to {misfit:.0%}. More records would come closer.",
                misfit=misfit,
            )
        )
    files = folder.write(records, [f"For {found.name}"] * len(records))
    band = synthesis.followed(found, duration)
    result = Result({"files": files, "misfit": misfit, "warnings": warnings})._serving(records=records.copy)
    result._drawn(
        "Synthetic records",
        spectra=lambda: [figures.against(found, records, band)],
        histories=lambda: figures.histories(records),
    )
    return result._shown(page)


def match(
    target: Given,
    records: Given,
    out: str | Path | None = None,
    *,
    band: Sequence[float] = matching.BAND,
    unit: str | None = None,
    dt: float | None = None,
    plot: str | Path | None = None,
    force: bool = False,
) -> Result:
    """Match each horizontal component to a target. The result stands for the matched records.

    `scales` are the plain factors that they already hold, and `misfits` the largest share by which each misses the
    target in the band.

    Args:
        target: A code's spectrum such as "tsc2007:zone=1,site=Z3", a file or a data frame of period in s and sa in g,
            or the result of `spectrum`.
        records: Files, folders, patterns, `Record`s or data frames, or the result of `synthesize` or `match`.
        out: A folder to write them into, as AT2 files.
        band: The two periods in s between which they follow the target.
        unit: That of records which state none, such as "g" or "cm/s2".
        dt: The time step in s of records which state none.
        plot: A file to draw in, which ends in .html, .svg, .pdf or .png.
        force: Whether to replace files that are in the way.

    >>> import fragilis
    >>> motions = fragilis.synthesize("tsc2007:zone=1,site=Z3", count=1, duration=10, scatter=0.3)
    >>> fragilis.match("tsc2007:zone=2,site=Z3", motions, band=(0.2, 1.0))["misfits"][0] < 0.1
    True
    """
    found, library = parse_target(sources.target(target)), Library(unit, dt)
    originals = library.horizontal(Path(), sources.records(records))
    folder, page = RecordFolder(out, force), Page(plot, force)
    folder.reserve(originals, "-matched")
    matches = [matching.match(record, found, tuple(band)) for record in originals]
    made, scales = [item.record for item in matches], [item.scale for item in matches]
    library.warn(warning for record in made for warning in record.warnings)
    warnings = [*found.warnings, *library.warnings, *scatter_warnings([Motion((record,)) for record in made])]
    files = folder.write(made, [f"To {found.name}, {band[0]:g} to {band[1]:g} s"] * len(made))
    result = Result({"files": files, "scales": scales, "misfits": [m.misfit for m in matches], "warnings": warnings})
    result._drawn(
        "Matched records",
        spectra=lambda: [figures.against(found, made, band, originals)],
        histories=lambda: figures.histories(made, originals, scales),
    )
    return result._serving(records=made.copy)._shown(page)


def select(
    target: Given,
    records: Given,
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
) -> Result:
    """Choose and scale records, or pairs, by the rules of TBDY-2018. The result stands for the scaled records.

    `files`, `names`, `events` and `scales` have an entry for each chosen component, with a pair's two in turn. `files`
    are the unscaled originals.

    Args:
        target: A code's spectrum such as "tsc2007:zone=1,site=Z3", a file or a data frame of period in s and sa in g,
            or the result of `spectrum`.
        records: Files, folders, patterns, `Record`s or data frames, or the result of `synthesize` or `match`.
        period: The building's, in s.
        count: How many to choose.
        pairs: Whether to choose pairs.
        scale_limits: The least and the greatest factor.
        unit: That of records which state none, such as "g" or "cm/s2".
        dt: The time step in s of records which state none.
        out: A folder into which scaled copies are `written`.
        plot: A file to draw in, which ends in .html, .svg, .pdf or .png.
        force: Whether to replace files that are in the way.

    >>> import fragilis
    >>> motions = fragilis.synthesize("tsc2007:zone=1,site=Z3", count=4, duration=10, scatter=0.3)
    >>> len(fragilis.select("tsc2007:zone=1,site=Z3", motions, period=0.5, count=2)["scales"])
    2
    """
    found, library = parse_target(sources.target(target)), Library(unit, dt)
    folder, page = RecordFolder(out, force), Page(plot, force)
    chosen = selection.select(
        library.motions(Path(), sources.records(records, pairs=True), pairs), found, count, period, tuple(scale_limits)
    )
    parts = [(r, scale) for motion, scale in zip(chosen.motions, chosen.scales, strict=True) for r in motion.components]
    folder.reserve([record for record, _ in parts], "-scaled")
    warnings = [*found.warnings, *library.warnings, *chosen.warnings, *scatter_warnings(chosen.motions)]

    def scaled() -> list[Record]:
        return [replace(record, acceleration=scale * record.acceleration) for record, scale in parts]

    written = folder.write(scaled() if out else [], [f"Scaled by {scale:g} for {found.name}" for _, scale in parts])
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
    drawn = Result(result)._drawn("Selected records", spectra=lambda: [figures.selected(chosen)])
    return drawn._serving(records=scaled)._shown(page)
