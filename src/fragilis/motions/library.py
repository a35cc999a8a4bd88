"""Read records from the files, folders, archives and patterns that a user names."""

import glob
import hashlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from fragilis.core.errors import InputError, NotARecordError, refusal, some
from fragilis.core.messages import caution, joined, message
from fragilis.core.units import ACCELERATION_UNITS, to_g
from fragilis.files.ledger import browsing, note_input
from fragilis.files.tables import find_table
from fragilis.files.text import MEGABYTE, beside, read_bytes
from fragilis.motions import formats
from fragilis.motions.file_names import BY_NAME, with_named_verticals
from fragilis.motions.formats import archive
from fragilis.motions.formats.source import Source
from fragilis.motions.motion import Motion
from fragilis.motions.pairs import doubtful_pairs, hidden_verticals, pair_up
from fragilis.motions.processing import Processing
from fragilis.motions.record import STEPS, Record

MAX_FILES = 10_000
MAX_SAMPLES = 50_000_000
MAX_ARCHIVE = 500 * MEGABYTE
_LISTED = 50  # names of what is left out

Name = str | Path | Record


def _matching(folder: Path, name: str | Path) -> Iterator[tuple[Path, bool]]:
    """The files that a name stands for, each with whether it was found rather than named.

    The case of a pattern does not matter, so `*.AT2` finds the same files on every system.
    """
    name = Path(name).as_posix() if isinstance(name, Path) else name
    path = beside(folder, name)
    if path.is_dir():
        found = [file for file in path.iterdir() if not file.name.startswith(".")]
    elif path.exists() or not glob.has_magic(name):
        yield path, False
        return
    else:
        parent, slash, last = name.replace("\\", "/").rpartition("/")
        if "[" not in last:
            last = "".join(f"[{c.lower()}{c.upper()}]" if c.isascii() and c.isalpha() else c for c in last)
        found = [folder / match for match in glob.glob(parent + slash + last, root_dir=folder, recursive=True)]  # noqa: PTH207
    if not found:
        raise refusal(
            "no_record_file_matches", "{path}: no file matches this. Check the folder and the ending.", path=path
        )
    yield from ((file, True) for file in sorted(found, key=Path.as_posix))


@dataclass
class Library:
    """Reads records, and keeps which files it has read and its warnings.

    `unit` and `dt` serve the files that state none.
    """

    unit: str | None = None
    dt: float | None = None
    processing: Processing = field(default_factory=Processing)
    files: list[Path] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    _warnings: list[str] = field(default_factory=list)
    _samples: int = 0

    def __post_init__(self) -> None:
        if self.unit is not None and to_g(self.unit) is None:
            raise refusal(
                "given_unit_unknown",
                "unit: '{unit}' is no unit of acceleration. Use {choices}.",
                unit=self.unit,
                choices=", ".join(ACCELERATION_UNITS),
            )
        if self.dt is not None and not STEPS[0] <= self.dt <= STEPS[1]:
            raise refusal(
                "given_step_out_of_range",
                "dt: {step:g} is out of range. Give {shortest:g} to {longest:g} s.",
                step=self.dt,
                shortest=STEPS[0],
                longest=STEPS[1],
            )

    @property
    def warnings(self) -> list[str]:
        others = [
            caution(
                "other_files_left_out",
                "Left out, as they are not acceleration records: {files}.",
                files=joined(self.left_out, ", "),
            )
        ]
        return list(dict.fromkeys((others if self.left_out else []) + self._warnings))

    def warn(self, warnings: Iterable[str]) -> None:
        self._warnings += warnings

    def _sources(self, path: Path, found: bool) -> Iterator[tuple[Source, bool]]:
        limit = MAX_ARCHIVE if path.suffix.lower() == ".zip" else archive.MAX_FILE
        with browsing():
            source = Source(str(path), read_bytes(path, limit), self.unit, self.dt)
        yield from (
            ((member, True) for member in archive.members(source)) if archive.detect(source) else [(source, found)]
        )

    def _read(self, path: Path, found: bool, faults: list[str]) -> Iterator[Record]:
        """A file's records. What was found, and is something else, is left out; other faults are listed."""
        if found and path.is_dir():
            self.left_out.append(message("the_folder", "the folder {name}", name=path.name))
            return
        if found and ".sqlite" in path.name:  # a study's store: to open and close it would release its lock
            self.left_out.append(path.name)
            return
        try:
            for source, may_be_other in self._sources(path, found):
                try:
                    yield from formats.parse(source)
                except InputError as error:
                    skip = may_be_other and isinstance(error, NotARecordError)
                    (self.left_out if skip else faults).append(source.name if skip else error.message)
        except InputError as error:
            faults.append(error.message)

    def _read_all(self, items: Sequence[tuple[Path | Record, bool]]) -> list[list[Record]]:
        """Each item's records, processed as asked. Every bad file is named at once."""
        if len(items) > MAX_FILES:
            raise refusal(
                "too_many_record_files",
                "{count:,} record files are named, and the limit is {limit:,}.",
                count=len(items),
                limit=MAX_FILES,
            )
        groups: list[list[Record]] = []
        faults: list[str] = []
        for item, found in items:
            groups.append([])
            for record in [item] if isinstance(item, Record) else self._read(item, found, faults):
                groups[-1].append(self.processing.apply(record))
                self._samples += record.acceleration.size
                if self._samples > MAX_SAMPLES:
                    raise refusal(
                        "too_many_record_samples",
                        "{record}: with it the records pass the limit of {limit:,} samples.",
                        record=record.name,
                        limit=MAX_SAMPLES,
                    )
            if groups[-1] and isinstance(item, Path):
                note_input(item)
                self.files.append(item)
        if faults:
            raise InputError(joined(faults, "\n"))
        read = [r for (item, _), group in zip(items, groups, strict=True) if isinstance(item, Path) for r in group]
        marked = dict(zip(read, with_named_verticals(read), strict=True))
        groups = [[marked.get(record, record) for record in group] for group in groups]
        self.warn(warning for group in groups for record in group for warning in record.warnings)
        return groups

    def components(self, folder: Path, names: Sequence[Name]) -> list[Record]:
        """Every component in `names`, which are relative to `folder`."""
        items: dict[Path | Record, bool] = {}
        for name in names:
            items |= {name: False} if isinstance(name, Record) else dict(_matching(folder, name))
        if records := [record for group in self._read_all(list(items.items())) for record in group]:
            return records
        fault = message("no_records_found", "{names}: no record is there.", names=some(map(str, names)))
        raise InputError(joined([fault, *self.warnings]))

    def horizontal(self, folder: Path, names: Sequence[Name]) -> list[Record]:
        records = self.components(folder, names)
        stated = some((r.name for r in records if r.vertical and r.orientation != BY_NAME), _LISTED)
        named = some((r.name for r in records if r.orientation == BY_NAME), _LISTED)
        if all(record.vertical for record in records):
            fault = message(
                "only_verticals",
                "{records}: only vertical components are there. Give horizontal ones.",
                records=some(record.name for record in records),
            )
            advice = message("rename_misleading_file", "If a name misleads, rename the file.")
            raise InputError(joined([fault, advice if named else ""]))
        if stated:
            self.warn(
                [caution("verticals_left_out", "Left out, as they are vertical components: {records}.", records=stated)]
            )
        if named:
            self.warn(
                [
                    caution(
                        "named_verticals_left_out",
                        "Left out, as their names say that they are vertical components: {records}. Rename any that "
                        "is not.",
                        records=named,
                    )
                ]
            )
        self.warn(hidden_verticals(records))
        return [record for record in records if not record.vertical]

    def _named_pairs(self, folder: Path, names: Sequence[Sequence[Name]]) -> list[Motion]:
        items = [name if isinstance(name, Record) else beside(folder, str(name)) for pair in names for name in pair]
        files = self._read_all([(item, False) for item in items])
        for item, records in zip(items, files, strict=True):
            path = item.name if isinstance(item, Record) else item
            if len(records) == 1 and records[0].orientation == BY_NAME:
                raise refusal(
                    "pair_names_a_vertical",
                    "{path}: its name is a vertical's. Give a horizontal component, or rename the file.",
                    path=path,
                )
            if len(records) != 1 or records[0].vertical:
                raise refusal(
                    "pair_file_not_single", "{path}: each file of a pair must hold one horizontal component.", path=path
                )
        return [Motion((x[0], y[0])) for x, y in zip(files[::2], files[1::2], strict=True)]

    def motions(self, folder: Path, names: Sequence[Name | list[str] | list[Name]], paired: bool) -> list[Motion]:
        """Pairs, or each component alone. `names` may also be pairs of files, or one index of pairs."""
        single = [name for name in names if not isinstance(name, list)]
        pairs = [name for name in names if isinstance(name, list)]
        if single and pairs:
            raise refusal("files_and_pairs_mixed", "give files, or pairs of files as [x, y], but not both.")
        if pairs:
            motions = self._named_pairs(folder, pairs)
        elif index := self.indexed_pairs(folder, single):
            motions = index
        elif paired:
            pairing = pair_up(self.horizontal(folder, single))
            motions = pairing.pairs
            if lone := pairing.lone:
                raise refusal(
                    "records_unpaired",
                    "pairs take two horizontal components from each station, and these do not pair up: {records}. "
                    "Remove them, or name the pairs in a CSV file with the columns x,y.",
                    records=some(record.name for record in lone),
                )
        else:
            motions = [Motion((record,)) for record in self.horizontal(folder, single)]
        if not paired:
            motions = [Motion((record,)) for motion in motions for record in motion.components]
        self.warn([*_repeats(motions), *doubtful_pairs(motions)])
        return motions

    def indexed_pairs(self, folder: Path, names: Sequence[Name]) -> list[Motion]:
        """The pairs that a table of x,y names, if `names` is one such file."""
        if len(names) != 1 or isinstance(names[0], Record):
            return []
        path = beside(folder, str(names[0]))
        if path.suffix.lower() not in (".csv", ".txt", ".tsv", ".xlsx") or not path.is_file():
            return []
        table = find_table(path, [("x", "y")])
        if not table or not any(letter.isalpha() and letter not in "eE" for letter in table.texts("x")[0]):
            return []  # columns x and y of numbers are a record
        pairs = list(zip(table.texts("x"), table.texts("y"), strict=True))
        if gaps := [row for row, pair in enumerate(pairs) if not all(pair)]:
            raise refusal(
                "pair_lacks_file", "{place}: a pair needs two files, under x and y.", place=table.place(gaps[0])
            )
        self.files.append(path)
        self.warn(table.warnings)
        return self._named_pairs(path.parent, pairs)


def _repeats(motions: Sequence[Motion]) -> Iterator[str]:
    same: dict[tuple[bytes, ...], list[str]] = {}
    for motion in motions:
        key = tuple(hashlib.sha256(record.acceleration.data).digest() for record in motion.components)
        same.setdefault(key, []).append(motion.name)
    for names in same.values():
        if len(names) > 1:
            yield caution(
                "identical_records",
                "These records are identical, so one motion counts {count} times: {names}.",
                count=len(names),
                names=some(names),
            )


def read(path: str | Path, *, unit: str | None = None, dt: float | None = None) -> list[Record]:
    """Every component in a record file, a zip archive or a folder. The format is told from the content.

    Files that are left out of an archive or a folder are named in the first record's warnings.

    Args:
        path: The file, archive or folder.
        unit: The unit of acceleration, such as "cm/s2", for files that state none.
        dt: The time step in s, for files that state none.

    >>> import fragilis
    >>> _ = fragilis.synthesize("tsc2007:zone=1,site=Z3", "records", count=1)
    >>> [record] = fragilis.read("records")
    >>> record.dt, record.origin
    (0.005, 'synthetic')
    """
    library = Library(unit, dt)
    first, *rest = library.components(Path(), [path])
    if library.left_out:
        first = replace(first, warnings=(*first.warnings, library.warnings[0]))
    return [first, *rest]
