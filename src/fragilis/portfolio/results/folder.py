"""The folder of a portfolio's results. It notes what it has written, and destroys nothing else."""

import hashlib
import json
import shutil
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from fragilis.core.errors import refusal, some
from fragilis.core.messages import caution
from fragilis.files.ledger import is_input
from fragilis.files.output import Content, check_writable, json_text, remove_files, write_files

WRITTEN = ".fragilis-written.json"
"""The SHA-256 of each result, by its name. A file that has it is ours, and has not been edited."""


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _unchanged(folder: Path, names: Collection[str]) -> dict[str, str]:
    """Those of the files that are as a run left them, with their digests."""
    try:
        noted = json.loads((folder / WRITTEN).read_bytes())
        return {name: noted[name] for name in names if name in noted and noted[name] == digest(folder / name)}
    except (OSError, ValueError, TypeError):
        return {}


def _free_name(path: Path) -> Path:
    names = (path.with_stem(f"{path.stem}-kept{f'-{i}' if i > 1 else ''}") for i in count(1))
    return next(name for name in names if not name.exists() and not name.is_symlink())


def _hashed(name: str, content: Content, digests: dict[str, str]) -> Iterator[bytes]:
    whole = hashlib.sha256()
    for piece in [content.encode(errors="replace")] if isinstance(content, str) else content:
        whole.update(piece)
        yield piece
    digests[name] = whole.hexdigest()


@dataclass(frozen=True)
class Folder:
    path: Path
    force: bool
    stale: dict[str, str]  # an earlier run's results that this one does not replace, with their digests
    kept: dict[Path, Path]  # files of unknown origin that it does replace, and their copies
    warnings: list[str]

    def write(self, results: Mapping[str, Content]) -> None:
        for file, copy in self.kept.items():
            try:
                shutil.copy2(file, copy)
            except OSError as error:
                raise refusal(
                    "kept_copy_unwritable", "{path}: cannot be written: {reason}.", path=copy, reason=error.strerror
                ) from None
        digests = {} if self.force else dict(self.stale)

        def contents() -> Iterator[Content]:
            yield from (_hashed(name, content, digests) for name, content in results.items())
            yield json_text(digests)

        check_writable(self.path, results, self.force)
        write_files(self.path, [*results, WRITTEN], contents(), force=True)
        remove_files(self.path, self.stale if self.force else ())


def open_folder(path: Path, names: Collection[str], possible: Collection[str], force: bool) -> Folder:
    """For a run that writes `names`, of the `possible` results. Any other of those would pass for this run's."""
    check_writable(path, names, force)
    present = [name for name in possible if (path / name).is_file() and not is_input(path / name)]
    ours, warnings = _unchanged(path, present), list[str]()
    kept = {path / name: _free_name(path / name) for name in present if name in names and name not in ours}
    if kept:
        copies = some((copy.name for copy in kept.values()), 12)
        warnings.append(
            caution(
                "files_kept",
                "Files that were edited, or that no run is known to have written, are kept as {copies}.",
                copies=copies,
            )
        )
    if left := [name for name in present if name not in names and not (force and name in ours)]:
        warnings.append(
            caution(
                "files_left",
                "The folder also holds {files}, which this run did not write and leaves alone.",
                files=some(left),
            )
        )
    return Folder(path, force, {name: ours[name] for name in ours if name not in names}, kept, warnings)
