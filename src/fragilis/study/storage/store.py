"""The SQLite file in which a study keeps each analysis as it ends.

One connection holds SQLite's exclusive lock for the whole run. That is what refuses a second run, and the system
releases it however the process ends. It also lets the write-ahead log work without shared memory, which network
disks lack. Nothing else in this process may open the file: on POSIX, closing it would drop the lock.
"""

import itertools
import random
import sqlite3
import threading
import time
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, NamedTuple

from fragilis.core.errors import InputError, refusal
from fragilis.core.messages import message

FORMAT_VERSION = 1
_APPLICATION = int.from_bytes(b"frgl")
_SCHEMA = f"""
BEGIN;
CREATE TABLE analyses (key BLOB NOT NULL UNIQUE, layout TEXT NOT NULL, data BLOB NOT NULL, checksum INTEGER NOT NULL);
CREATE TABLE outputs (mark TEXT PRIMARY KEY) WITHOUT ROWID;
PRAGMA application_id = {_APPLICATION};
PRAGMA user_version = {FORMAT_VERSION};
COMMIT;
"""
_INSERT = "INSERT OR REPLACE INTO analyses VALUES (?, ?, ?, ?)"
_COLUMNS = "rowid, CAST(key AS BLOB), CAST(layout AS BLOB), CAST(data AS BLOB), checksum"  # whatever damage has done
_TRIES = 4  # two runs that start together can each stand in the other's way
_LONGEST_GAP = 20_000  # rows that cannot be read, before the rest of a damaged file is given up


class UnusableError(InputError):
    """The file is damaged, or is no store that this version can read."""


class Row(NamedTuple):
    layout: str
    data: bytes
    earlier: bool  # stored by an earlier run


def _checksum(key: bytes, layout: bytes, data: bytes) -> int:
    """SQLite checks its own structure, but not the bytes that it holds."""
    return zlib.crc32(data, zlib.crc32(key + layout))


def _is_sound(key: bytes | None, layout: bytes | None, data: bytes | None, checksum: int) -> bool:
    return key is not None and layout is not None and data is not None and _checksum(key, layout, data) == checksum


def _shape(run: Callable[[str], list[Any]]) -> list[Any]:
    """The tables' columns and unique keys as SQLite understands them, whatever the text that declared them."""
    columns = "SELECT CAST(lower(name) AS BLOB), CAST(upper(type) AS BLOB), pk FROM pragma_table_info('{}')"
    keys = "SELECT cid FROM pragma_index_list('{}') AS list, pragma_index_info(list.name) WHERE list.origin != 'c'"
    return [run(query.format(table)) for table in ("analyses", "outputs") for query in (columns, keys)]


def _sound_shape() -> list[Any]:
    with closing(sqlite3.connect(":memory:")) as database:
        database.executescript(_SCHEMA)
        return _shape(lambda query: database.execute(query).fetchall())


def _code(error: Exception) -> int:
    return getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF


def _damaged(path: Path) -> UnusableError:
    return UnusableError(
        message(
            "store_damaged",
            "{path}: the store is damaged. Run again with --force, which sets this file aside and keeps the "
            "analyses that can still be read from it.",
            path=path,
        )
    )


def _header_forbids_writing(path: Path) -> bool:
    """SQLite takes a file as read-only if byte 18 is over 2. Only a run that is ending may ask: this drops its lock."""
    with suppress(OSError), path.open("rb") as file:
        return file.read(19)[18:] > b"\x02"
    return False


def _explain(path: Path, error: Exception) -> InputError:
    code = _code(error)
    if code == sqlite3.SQLITE_BUSY:
        return refusal(
            "folder_busy",
            "{folder}: the folder is busy: another run is using it, or a program has {file} open. Wait for "
            "that to end, or write elsewhere.",
            folder=path.parent,
            file=path.name,
        )
    if code == sqlite3.SQLITE_FULL:
        return refusal(
            "store_disk_full",
            "{path}: cannot be written: the disk is full. Finished analyses are kept: make room, and run the same "
            "command.",
            path=path,
        )
    if code == sqlite3.SQLITE_IOERR:
        return refusal(
            "store_disk_failing",
            "{path}: cannot be written: the disk is full, over its quota or failing. Finished analyses are kept: "
            "make room, and run the same command.",
            path=path,
        )
    if code == sqlite3.SQLITE_READONLY and _header_forbids_writing(path):
        return _damaged(path)
    if code in (sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY, sqlite3.SQLITE_PERM):
        return refusal(
            "store_not_writable",
            "{path}: cannot be opened for writing. Check its permissions, or write elsewhere.",
            path=path,
        )
    return _damaged(path)


def _connect(path: Path) -> sqlite3.Connection:
    """Open the file and take its lock."""
    for attempt in itertools.count(1):
        database = sqlite3.connect(path.absolute(), timeout=0, isolation_level=None, check_same_thread=False)
        try:
            database.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; ROLLBACK;")
            break
        except BaseException as error:
            database.close()
            if not isinstance(error, sqlite3.Error) or _code(error) != sqlite3.SQLITE_BUSY or attempt == _TRIES:
                raise
        time.sleep(random.uniform(0.02, 0.1))
    return database


class Store:
    """Opens or makes the file, and holds it until `close`. Any thread may call it."""

    def __init__(self, path: Path) -> None:
        self.path, self._turn = path, threading.Lock()
        self.spoilt = 0  # rows that were asked for and failed their checksum
        try:
            self._database = _connect(path)
        except (sqlite3.Error, UnicodeError) as error:
            raise _explain(path, error) from None
        try:
            self._prepare()
        except BaseException:
            self.close()
            raise

    def _prepare(self) -> None:
        application, version = self._value("PRAGMA application_id"), self._value("PRAGMA user_version")
        new = not (application or version or self._value("SELECT count(*) FROM sqlite_master"))
        if not new and application != _APPLICATION:
            raise UnusableError(
                message(
                    "not_a_store",
                    "{path}: this database is not a store of analyses. Move it, write elsewhere, or set this file "
                    "aside with --force.",
                    path=self.path,
                )
            )
        if version > FORMAT_VERSION:
            raise UnusableError(
                message(
                    "store_too_new",
                    "{path}: a newer version of fragilis wrote this store, in format {version}, and this version "
                    "reads up to format {newest}. Upgrade fragilis, write elsewhere, or set this file aside with "
                    "--force.",
                    path=self.path,
                    version=version,
                    newest=FORMAT_VERSION,
                )
            )
        if self._value("PRAGMA integrity_check(1)") != "ok":  # quick_check does not set the index against the rows
            raise _damaged(self.path)
        self._run("PRAGMA journal_mode = WAL")
        # A commit then outlives the process without waiting for the disk, and a power cut loses only the last ones.
        self._run("PRAGMA synchronous = NORMAL")
        self._run("PRAGMA wal_autocheckpoint = 4000")  # pages: 16 MB, since each checkpoint does wait for the disk
        for statement in _SCHEMA.split(";") if new else ():
            self._run(statement)
        if _shape(self._run) != _sound_shape():  # a spoilt column's name passes SQLite's own check
            raise _damaged(self.path)
        self._last_earlier = self._value("SELECT coalesce(max(rowid), 0) FROM analyses")

    def _run(self, statement: str, *values: Any) -> list[Any]:
        with self._turn:
            try:
                return self._database.execute(statement, values).fetchall()
            except (sqlite3.DatabaseError, UnicodeError) as error:  # SQLite's message may quote damaged text
                raise _explain(self.path, error) from None

    def _value(self, statement: str, *values: Any) -> Any:
        return self._run(statement, *values)[0][0]

    def get(self, key: bytes) -> Row | None:
        for number, _, layout, data, checksum in self._run(f"SELECT {_COLUMNS} FROM analyses WHERE key = ?", key):
            if _is_sound(key, layout, data, checksum):
                return Row(layout.decode(), data, number <= self._last_earlier)
            self.spoilt += 1
        return None

    def put(self, key: bytes, layout: str, data: bytes) -> None:
        self._run(_INSERT, key, layout, data, _checksum(key, layout.encode(), data))

    def counts(self, ending: int) -> dict[bytes, int]:
        """How many analyses have each beginning of a key, which is all but its last `ending` bytes."""
        beginning = "hex(substr(key, 1, max(length(key) - ?, 0)))"
        found = self._run(f"SELECT {beginning}, count(*) FROM analyses GROUP BY 1", ending)
        return {bytes.fromhex(name): count for name, count in found}

    def add_marks(self, marks: Iterable[str]) -> None:
        for mark in marks:
            self._run("INSERT OR IGNORE INTO outputs VALUES (?)", mark)

    def has_mark(self, mark: str) -> bool:
        return bool(self._run("SELECT 1 FROM outputs WHERE mark = ?", mark))

    def is_empty(self) -> bool:
        return not self._value("SELECT EXISTS (SELECT 1 FROM analyses) OR EXISTS (SELECT 1 FROM outputs)")

    def close(self) -> None:
        with self._turn:
            self._database.close()


def set_aside(path: Path) -> Path:
    """Give an unusable file, and its log, a name that nothing has."""
    names = (path.with_suffix(f".old{number}{path.suffix}") for number in itertools.count(1))
    aside = next(name for name in names if not name.exists())
    for ending in ("-wal", "-journal", ""):
        with suppress(FileNotFoundError):
            Path(f"{path}{ending}").rename(f"{aside}{ending}")
    return aside


def salvage(path: Path) -> Iterator[tuple[bytes, str, bytes]]:
    """The key, layout and data of each sound analysis that can be reached in a damaged store."""
    with suppress(sqlite3.Error, UnicodeError), closing(sqlite3.connect(path.absolute(), timeout=0)) as database:
        # The second lets SQLite read a file that is shorter than its header says.
        database.executescript("PRAGMA locking_mode = EXCLUSIVE; PRAGMA writable_schema = ON;")
        if database.execute("PRAGMA user_version").fetchone()[0] > FORMAT_VERSION:
            return
        number = last = 0
        while (number := number + 1) - last < _LONGEST_GAP:
            with suppress(sqlite3.DatabaseError):
                row = database.execute(f"SELECT {_COLUMNS} FROM analyses WHERE rowid = ?", (number,)).fetchone()
                if row and _is_sound(*row[1:]):
                    last = number
                    yield row[1], row[2].decode(), row[3]
