"""A study's output folder: its store, and which of its files the study may replace unasked."""

import hashlib
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from fragilis.core.errors import InputError, refusal
from fragilis.core.messages import caution
from fragilis.files.output import check_writable, write_files
from fragilis.study.storage.identity import digest
from fragilis.study.storage.store import Store, UnusableError, salvage, set_aside

STORE = "store.sqlite"


class Folder:
    """A file is the study's own if the same study file wrote it, and nobody has changed it since."""

    def __init__(self, path: Path, study: Path, force: bool) -> None:
        self.path, self._force = path, force
        self._notes: list[str] = []
        # The study is still the same if the folder alone has moved, or both have moved together.
        self._studies = [str(study.resolve())]
        with suppress(ValueError):  # on Windows, no path leads from one drive to another
            self._studies.append(Path(os.path.relpath(study.resolve(), path.resolve())).as_posix())
        try:
            self.store = Store(path / STORE)
        except UnusableError:
            if not force:
                raise
            self._start_again()

    def _start_again(self) -> None:
        aside, kept = set_aside(self.path / STORE), 0
        self.store = Store(self.path / STORE)
        try:
            for row in salvage(aside):
                self.store.put(*row)
                kept += 1
        finally:
            self.store.close()
        self.store = Store(self.path / STORE)  # to which these are an earlier run's
        self._notes.append(
            caution(
                "store_set_aside",
                "{store} could not be used, and is now {aside}. {kept:,} analyses were kept from it.",
                store=STORE,
                aside=aside.name,
                kept=kept,
            )
        )

    @property
    def warnings(self) -> list[str]:
        spoilt = caution(
            "store_rows_spoilt",
            "{store} was damaged in {count:,} of its analyses, which were run again. Check the disk.",
            store=STORE,
            count=self.store.spoilt,
        )
        return self._notes + [spoilt] * bool(self.store.spoilt)

    def _marks(self, name: str, content: str) -> list[str]:
        # Released stores hold these, so their text must never change.
        return [digest((study, name, content)) for study in self._studies]

    def _is_own(self, name: str) -> bool:
        try:
            with (self.path / name).open("rb") as file:
                content = hashlib.file_digest(file, "sha256").hexdigest()
        except OSError:
            return False
        return any(map(self.store.has_mark, self._marks(name, content)))

    def check(self, names: Sequence[str]) -> None:
        """Refuse now what `write` would refuse later."""
        check_writable(self.path, names, force=True)  # even its own file may be one that the study reads
        check_writable(self.path, [name for name in names if not self._is_own(name)], self._force)

    def write(self, names: Sequence[str], texts: Iterable[str]) -> None:
        def marked() -> Iterator[str]:
            # Each is marked before it is put in place, and old marks stay, so a run may be killed at any point.
            for name, text in zip(names, texts, strict=True):
                self.store.add_marks(self._marks(name, hashlib.sha256(text.encode(errors="replace")).hexdigest()))
                yield text

        self.check(names)
        write_files(self.path, names, marked(), force=True)


@contextmanager
def open_folder(path: Path, study: Path, force: bool) -> Iterator[Folder]:
    """Hold a folder against other runs. A run that stores and writes nothing leaves nothing behind."""
    check_writable(path, [STORE], force=True)
    made = [folder for folder in (path, *path.parents) if not folder.exists()]
    fresh = not (path / STORE).exists()
    try:
        path.mkdir(parents=True, exist_ok=True)
        folder = Folder(path, study, force)
    except OSError as error:
        raise refusal(
            "study_folder_not_writable", "{path}: cannot be written: {reason}.", path=path, reason=error.strerror
        ) from None
    try:
        yield folder
    finally:
        with suppress(InputError, OSError):
            try:
                empty = folder.store.is_empty()
            finally:
                folder.store.close()
            if empty and fresh:
                (path / STORE).unlink()
                for each in made:
                    each.rmdir()
