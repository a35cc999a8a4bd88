"""Inventories as OpenQuake packs them: a table in gzip, or a model and its tables in a zip."""

import gzip
import io
import posixpath
import zipfile
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import IO

from fragilis.core.errors import InputError, refusal
from fragilis.files.text import MEGABYTE, beside, read_bytes
from fragilis.portfolio.sheets.sheet import MAX_BYTES

Folder = Callable[[str], tuple[Path, bytes]]
"""From the name of a file to its path and its content."""


def _damaged(path: Path, error: Exception) -> InputError:
    return refusal(
        "inventory_not_unpacked",
        "{path}: the file cannot be unpacked ({reason}). Unpack it, and give what it holds.",
        path=path,
        reason=error,
    )


def _unpacked(path: Path, opened: Callable[[], IO[bytes] | gzip.GzipFile]) -> bytes:
    pieces, size = [], 0
    try:
        with opened() as file:
            while size <= MAX_BYTES and (piece := file.read(10 * MEGABYTE)):
                pieces.append(piece)
                size += len(piece)
    except (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
        raise _damaged(path, error) from None
    if not 0 < size <= MAX_BYTES:
        raise refusal(
            "unpacked_size_wrong",
            "{path}: unpacked, the file is empty or passes the limit of {limit} MB.",
            path=path,
            limit=MAX_BYTES // MEGABYTE,
        )
    return b"".join(pieces)


def _content(path: Path) -> bytes:
    data = read_bytes(path, MAX_BYTES)
    return _unpacked(path, partial(gzip.open, io.BytesIO(data))) if data.startswith(b"\x1f\x8b") else data


def _on_disk(folder: Path, name: str) -> tuple[Path, bytes]:
    return (path := beside(folder, name)), _content(path)


def _in_archive(archive: zipfile.ZipFile, path: Path, folder: str, name: str) -> tuple[Path, bytes]:
    if (member := posixpath.normpath(posixpath.join(folder, name.replace("\\", "/")))) not in archive.namelist():
        raise refusal(
            "archive_lacks_assets",
            "{path}: the exposure model names {name}, and the archive does not hold it.",
            path=path,
            name=name,
        )
    return path / member, _unpacked(path / member, partial(archive.open, member))


def unpack(path: Path) -> tuple[Path, bytes, Folder]:
    """The inventory itself, and where the files that it names are found. A zip must hold one exposure.xml."""
    data = _content(path)
    if path.suffix.lower() != ".zip":  # a workbook is a zip too
        return path, data, partial(_on_disk, path.parent)
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except (zipfile.BadZipFile, NotImplementedError, ValueError) as error:
        raise _damaged(path, error) from None
    models = [name for name in archive.namelist() if name.lower().endswith(".xml") and "__MACOSX" not in name]
    if len(models := [name for name in models if posixpath.basename(name) == "exposure.xml"] or models) != 1:
        raise refusal(
            "archive_lacks_exposure",
            "{path}: a zip must hold one exposure model, as exposure.xml. Unpack it, and give the table.",
            path=path,
        )
    folder = partial(_in_archive, archive, path, posixpath.dirname(models[0]))
    return *folder(posixpath.basename(models[0])), folder
