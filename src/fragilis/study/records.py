"""A study's set of motions: read or synthesised, then selected and matched if it asks."""

from hashlib import sha256
from pathlib import Path
from typing import Any

from fragilis.assembly.modelled import Modelled
from fragilis.core.messages import caution
from fragilis.files.memory import held
from fragilis.hazard.spectra import parse_target
from fragilis.motions.library import Library
from fragilis.motions.motion import Motion, scatter_warnings
from fragilis.motions.processing import Processing
from fragilis.motions.record import Record
from fragilis.motions.sets.matching import match
from fragilis.motions.sets.selection import select
from fragilis.motions.sets.synthesis import synthesize
from fragilis.motions.sets.target import Target
from fragilis.study.keys import Records

Sets = list[list[int]]


def _resolved(library: Library, entries: list[Any]) -> list[Any]:
    """With each Record that is held in memory in place of its name."""

    def one(entry: Any) -> Any:
        if isinstance(entry, list):
            return [*map(one, entry)]
        if (source := held(Path(entry))) and isinstance(source.original, Record):
            library.files.append(Path(entry))
            return source.original
        return entry

    return [*map(one, entries)]


def _by_level(library: Library, folder: Path, sets: list[list[Any]], paired: bool) -> tuple[list[Motion], Sets]:
    """A record that several sets hold is one motion, so that intervals know of it."""
    known: dict[bytes, tuple[int, Motion]] = {}
    numbers = []
    for files in sets:
        found = {
            sha256(motion.together().tobytes()).digest(): motion
            for motion in library.motions(folder, _resolved(library, files), paired)
        }
        numbers.append([known.setdefault(key, (len(known), motion))[0] for key, motion in found.items()])
    return [motion for _, motion in known.values()], numbers


def gather(keys: Records, folder: Path, building: Modelled) -> tuple[list[Motion], Sets, Library]:
    """The motions; those of each stripe, if it has its own; and the library, which knows their files and warnings."""
    library = Library(keys.unit, keys.dt, Processing(keys.baseline, tuple(keys.bandpass) if keys.bandpass else None))
    paired = len(building.directions) == 2
    targets: dict[str, Target] = {
        way.target: parse_target(way.target, folder) for way in (keys.synthetic, keys.select, keys.match) if way
    }
    library.files += [target.source for target in targets.values() if target.source]
    library.warn(warning for target in targets.values() for warning in target.warnings)
    sets: Sets = []
    if keys.by_level:
        motions, sets = _by_level(library, folder, keys.by_level, paired)
    elif made := keys.synthetic:
        motions = synthesize(targets[made.target], made.count, made.seed, made.duration, made.scatter, paired)
    else:
        motions = library.motions(folder, _resolved(library, keys.files or []), paired)
    if asked := keys.select:
        period = building.period if asked.period is None else asked.period
        chosen = select(motions, targets[asked.target], asked.count, period, tuple(asked.scale_limits))
        motions = chosen.motions
        library.warn(chosen.warnings)
    if keys.match:
        target, band = targets[keys.match.target], tuple(keys.match.band)
        motions = [Motion(tuple(match(r, target, band).record for r in motion.components)) for motion in motions]
        library.warn(warning for motion in motions for record in motion.components for warning in record.warnings)
        if not band[0] <= building.period <= band[1] / 1.5:
            library.warn(
                [
                    caution(
                        "matched_band_too_narrow",
                        "The matched band should hold T1, {period:.2f} s, and 1.5 times that. Widen it.",
                        period=building.period,
                    )
                ]
            )
    library.warn(scatter_warnings(motions))
    return motions, sets, library
