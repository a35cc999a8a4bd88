"""Measure records, and tabulate target spectra."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from fragilis.api import sources
from fragilis.api.arguments import listed
from fragilis.api.record_folder import RecordFolder
from fragilis.api.results import Result
from fragilis.api.saving import Page
from fragilis.api.sources import Given
from fragilis.core.errors import refusal
from fragilis.files.memory import held
from fragilis.hazard.spectra import parse_target
from fragilis.motions import spectra
from fragilis.motions.intensity.measures import Measure, parse_measure, significant_duration, spectral_displacement
from fragilis.motions.library import Library
from fragilis.motions.motion import Motion
from fragilis.motions.pairs import doubtful_pairs, pair_up
from fragilis.motions.processing import Processing, drift_warnings
from fragilis.motions.record import Record
from fragilis.report.figures import motions as figures

_GROUND = {"pga": "PGA", "pgv": "PGV", "pgd": "PGD", "arias": "IA", "cav": "CAV"}


def _component(item: Record, periods: Sequence[float], damping: float, measures: Sequence[Measure]) -> dict[str, Any]:
    about = {key: getattr(item, key) for key in ("name", "event", "station", "orientation", "vertical", "dt")}
    sa = spectra.spectrum(item.acceleration, item.dt, periods, damping)
    return {
        **about,
        "samples": item.acceleration.size,
        **{key: Measure(kind).of(item) for key, kind in _GROUND.items()},
        "duration_5_95": significant_duration(item),
        "sa": sa,
        "sd": spectral_displacement(sa, np.array(periods)),
        "measures": {str(measure): measure.of(item) for measure in measures},
    }


def _pair(pair: Motion, periods: Sequence[float], damping: float) -> dict[str, Any]:
    x, y = (spectra.spectrum(item.acceleration, item.dt, periods, damping) for item in pair.components)
    by_angle = spectra.rotated_spectra(pair, periods, damping)
    return {
        "components": [item.name for item in pair.components],
        "geometric_mean": np.sqrt(x * y),
        "rotd50": np.median(by_angle, axis=1),
        "rotd100": by_angle.max(axis=1),
    }


def record(
    files: Given,
    *,
    periods: Sequence[float] = (0.2, 0.5, 1.0, 2.0),
    damping: float = spectra.DAMPING,
    measures: str | Sequence[str] = (),
    unit: str | None = None,
    dt: float | None = None,
    baseline: bool = False,
    bandpass: Sequence[float] | None = None,
    out: str | Path | None = None,
    plot: str | Path | None = None,
    force: bool = False,
) -> Result:
    """Measure each component, and each pair of horizontal ones.

    Accelerations are in g, PGV in cm/s, and durations in s.

    Args:
        files: Files, folders, patterns, `Record`s or data frames, or the result of `synthesize` or `match`.
        periods: Of the spectra, in s.
        damping: A ratio, such as 0.05.
        measures: Further ones, such as "AvgSA(1.0)".
        unit: That of records which state none, such as "g" or "cm/s2".
        dt: The time step in s of records which state none.
        baseline: Whether to correct the baseline.
        bandpass: The two corners of a filter, in Hz.
        out: A folder to write the components into, as AT2 files.
        plot: A file to draw in, which ends in .html, .svg, .pdf or .png.
        force: Whether to replace files that are in the way.

    >>> import fragilis
    >>> pulse = fragilis.Record("pulse", 0.01, [0.0, 0.2, -0.3, 0.1, 0.0])
    >>> fragilis.record(pulse)["components"][0]["pga"]
    0.3
    """
    if not 0 <= damping < 1:
        raise refusal(
            "damping_out_of_range",
            "damping: give a ratio from 0 to under 1, such as 0.05, not {damping:g}.",
            damping=damping,
        )
    periods, further = spectra.checked_periods(periods).tolist(), [*map(parse_measure, listed(measures))]
    library = Library(unit, dt, Processing(baseline, None if bandpass is None else tuple(bandpass)))
    names = sources.records(files, "files")
    pairs = library.indexed_pairs(Path(), names)
    records = [item for pair in pairs for item in pair.components] or library.components(Path(), names)
    library.warn(drift_warnings(records))
    folder, page = RecordFolder(out, force), Page(plot, force)
    folder.reserve(records)
    if not pairs:
        pairing = pair_up([item for item in records if not item.vertical], given_as_two=len(names) == 2)
        pairs = pairing.pairs
        library.warn(pairing.warnings)
    library.warn(doubtful_pairs(pairs))
    result = {
        "periods": periods,
        "components": [_component(item, periods, damping, further) for item in records],
        "pairs": [_pair(pair, periods, damping) for pair in pairs],
        "files": folder.write(records, [f"From {item.name}" for item in records]),
        "warnings": library.warnings,
    }
    title = records[0].name if len(records) == 1 else f"{len(records)} components"
    drawn = Result(result)._drawn(
        title, spectra=lambda: [figures.measured(records, damping)], histories=lambda: figures.histories(records)
    )
    return drawn._serving(records=records.copy)._shown(page)


def spectrum(
    target: Given, *, periods: Sequence[float] | None = None, plot: str | Path | None = None, force: bool = False
) -> Result:
    """A target's SA in g. The result stands for the whole target wherever one is taken.

    Args:
        target: A code's spectrum such as "tsc2007:zone=1,site=Z3", a file or a data frame of period in s and sa in g,
            or the result of `spectrum`.
        periods: In s; by default, thirteen from 0 to 6 s.
        plot: A file to draw in, which ends in .html, .svg, .pdf or .png.
        force: Whether to replace files that are in the way.

    >>> import fragilis
    >>> fragilis.spectrum("tsc2007:zone=1,site=Z3", periods=[0, 0.3])["sa"]
    [0.4, 1.0]
    """
    found, page = parse_target(source := sources.target(target)), Page(plot, force)
    if periods is None:
        usual = [0, 0.05, 0.1, 0.2, 0.3, 0.5, 0.75, 1, 1.5, 2, 3, 4, 6]
        periods = np.unique(np.clip(usual, *found.span)).tolist()
    sa = found(periods)
    files = page.draw("Target spectrum", lambda: [figures.target_alone(found)], found.warnings)
    result = Result({"periods": [*map(float, periods)], "sa": sa, "files": files, "warnings": found.warnings})
    whole = held(Path(source)) or source  # and not its few periods, between which a table would cut corners
    return result._drawn("Target spectrum", spectrum=lambda: [figures.target_alone(found)])._serving(
        target=lambda: whole
    )
