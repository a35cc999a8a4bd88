"""The folder that a command writes records into."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from fragilis.files.output import check_writable, write_files
from fragilis.motions.formats import at2
from fragilis.motions.record import Record


def file_names(names: Iterable[str], tag: str = "") -> list[str]:
    """Names that every system accepts, and that differ even where case does not count."""
    taken: dict[str, str] = {}
    for name in names:
        stem = re.sub(r"[^\w.-]+", "_", re.sub(r"(?i)\.(at2|asc|txt|csv|xlsx?)\b", "", name)).strip("._")[:100]
        file, number = f"{stem}{tag}.AT2", 1
        while file.casefold() in taken:
            number += 1
            file = f"{stem}{tag}-{number}.AT2"
        taken[file.casefold()] = file
    return list(taken.values())


class RecordFolder:
    """The folder for AT2 files, or none."""

    def __init__(self, folder: str | Path | None, force: bool) -> None:
        self.path, self._force, self._names = None if folder is None else Path(folder), force, list[str]()
        self.reserve([])

    def reserve(self, records: Sequence[Record], tag: str = "") -> None:
        """Name a file for each record, and refuse if one is in the way."""
        self._names = file_names((record.name for record in records), tag)
        if self.path:
            check_writable(self.path, self._names, self._force)

    def write(self, records: Sequence[Record], notes: Sequence[str]) -> list[Path]:
        texts = (at2.write(record, note) for record, note in zip(records, notes, strict=True))
        return write_files(self.path, self._names, texts, self._force) if self.path else []
