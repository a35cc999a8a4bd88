"""Zip archives as agencies hand them out. Members are read in memory, and nothing is unpacked to disk."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import replace

from fragilis.core.errors import InputError, refusal
from fragilis.files.text import MEGABYTE
from fragilis.files.workbook import is_workbook
from fragilis.motions.formats.source import Source

MAX_FILE = 100 * MEGABYTE
MAX_UNPACKED = 2000 * MEGABYTE
MAX_MEMBERS = 10_000
_DEPTH = 2  # an archive may hold archives, but theirs may not


def detect(source: Source) -> bool:
    return source.data.startswith((b"PK\x03\x04", b"PK\x05\x06")) and not is_workbook(source.data)


def members(source: Source) -> Iterator[Source]:
    """Each file inside, by name, without those that operating systems hide there."""
    size, count = 0, 0

    def unpack(outer: Source, depth: int) -> Iterator[Source]:
        nonlocal size, count
        try:
            with zipfile.ZipFile(io.BytesIO(outer.data)) as archive:
                entries = sorted(archive.infolist(), key=lambda entry: entry.filename)
                size, count = size + sum(entry.file_size for entry in entries), count + len(entries)
                largest = max((entry.file_size for entry in entries), default=0)
                if size > MAX_UNPACKED or count > MAX_MEMBERS or largest > MAX_FILE or depth > _DEPTH:
                    raise refusal(
                        "archive_too_large",
                        "{file}: the archive passes a limit: {max_members:,} files, {max_file} MB each and "
                        "{max_unpacked:,} MB in all when unpacked, or {depth} archives deep.",
                        file=outer.file,
                        max_members=MAX_MEMBERS,
                        max_file=MAX_FILE // MEGABYTE,
                        max_unpacked=MAX_UNPACKED // MEGABYTE,
                        depth=_DEPTH,
                    )
                for entry in entries:
                    if entry.is_dir() or entry.filename.rpartition("/")[2].startswith("."):
                        continue
                    with archive.open(entry) as file:
                        inner = replace(outer, file=f"{outer.file}/{entry.filename}", data=file.read(entry.file_size))
                    yield from unpack(inner, depth + 1) if detect(inner) else [inner]
        except InputError:
            raise
        except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
            raise refusal(
                "archive_damaged",
                "{file}: the archive is cut off, damaged or locked ({reason}).",
                file=outer.file,
                reason=error,
            ) from None

    return unpack(source, 1)
