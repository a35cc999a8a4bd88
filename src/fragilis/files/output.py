"""Write files so that nothing is overwritten unasked, an input never, and nothing is left half-written."""

import csv
import io
import json
import math
import signal
import tempfile
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from fragilis.core.errors import refusal, some
from fragilis.files.ledger import is_input, note_outputs

Content = str | Iterable[bytes]
"""A file's text or, if it is large or no text, its bytes piece by piece."""

FORMULA_SIGNS = "=+-@"
"""A spreadsheet would run a text that begins so as a formula."""


def check_writable(folder: Path, names: Iterable[str], force: bool) -> None:
    """Refuse now what `write_files` would refuse later."""
    try:
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not existing.is_dir():
            raise refusal("file_for_folder", "{path}: this is a file. Give a folder to write into.", path=existing)
        taken = [name for name in names if (folder / name).exists()]
        if folders := [name for name in taken if (folder / name).is_dir()]:
            raise refusal(
                "folder_in_the_way",
                "{folder}: a folder has this name. Move it, or write elsewhere.",
                folder=folder / folders[0],
            )
        note_outputs(folder / name for name in taken)
        if taken and not force:
            raise refusal(
                "files_in_the_way",
                "{folder}: already holds {names}. Write elsewhere, or overwrite with --force.",
                folder=folder,
                names=some(taken),
            )
        tempfile.TemporaryFile(dir=existing).close()
    except OSError as error:
        raise refusal(
            "output_not_writable", "{folder}: cannot be written: {reason}.", folder=folder, reason=error.strerror
        ) from None


@contextmanager
def _uninterrupted() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


def write_files(folder: Path, files: Sequence[str], texts: Iterable[Content], force: bool) -> list[Path]:
    """Write texts as UTF-8. They are put in place together, once all are complete."""
    check_writable(folder, files, force)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder, prefix=".writing-") as scratch:
            for name, text in zip(files, texts, strict=True):
                Path(scratch, name).parent.mkdir(exist_ok=True)
                with Path(scratch, name).open("wb") as file:
                    file.writelines([text.encode(errors="replace")] if isinstance(text, str) else text)
            with _uninterrupted():
                for name in files:
                    (folder / name).parent.mkdir(exist_ok=True)
                    Path(scratch, name).replace(folder / name)
    except OSError as error:
        raise refusal(
            "output_not_writable", "{folder}: cannot be written: {reason}.", folder=folder, reason=error.strerror
        ) from None
    return [folder / name for name in files]


def remove_files(folder: Path, names: Iterable[str]) -> None:
    """Delete files that an earlier run is known to have written, but none that this call has read."""
    for path in (folder / name for name in names):
        try:
            if not is_input(path):
                path.unlink(missing_ok=True)
        except OSError as error:
            raise refusal(
                "result_not_deletable",
                "{path}: this earlier result cannot be deleted: {reason}.",
                path=path,
                reason=error.strerror,
            ) from None


def plain(value: Any) -> Any:
    """Arrays and tuples as lists, paths as text, and numbers that are not finite as None."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return str(value) if isinstance(value, Path) else value


def json_text(value: Any) -> str:
    return json.dumps(plain(value), indent=2, allow_nan=False) + "\n"


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value:.8g}"
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(tuple(FORMULA_SIGNS)) else value


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *([*map(_cell, plain(row))] for row in rows)])
    return text.getvalue()
