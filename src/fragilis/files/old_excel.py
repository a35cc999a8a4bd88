"""What the workbook reader does not tell of an .xls file: which cells hold errors, and which show percentages.

The file is a compound file ([MS-CFB]) whose stream `Workbook` is a series of records ([MS-XLS]).
"""

import re
import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

SIGNATURE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_STREAMS = ("Workbook", "Book")
_SMALL = 64  # bytes in a sector of the short streams
_BEGIN, _END, _SHEET, _FORMAT, _STYLE = 0x809, 0x0A, 0x85, 0x41E, 0xE0
_FORMULA, _NUMBER, _FLAG_OR_ERROR, _SHORT_NUMBER, _SHORT_NUMBERS = 0x06, 0x203, 0x205, 0x27E, 0xBD
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


@dataclass(frozen=True)
class Hidden:
    """Of one sheet, by row and column from zero."""

    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    percentages: set[tuple[int, int]] = field(default_factory=set)


def shows_percent(code: str) -> bool:
    """Whether a number format multiplies by 100, as opposed to having % as a mere label."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].', "", code)


def _integers(data: bytes) -> tuple[int, ...]:
    return struct.unpack_from(f"<{len(data) // 4}i", data)


def _chain(data: bytes, size: int, following: Sequence[int], at: int) -> bytes:
    sectors: dict[int, bytes] = {}
    while 0 <= at < len(following) and at not in sectors:
        sectors[at], at = data[at * size : (at + 1) * size], following[at]
    return b"".join(sectors.values())


def _stream(data: bytes) -> bytes:
    size = 1 << struct.unpack_from("<H", data, 30)[0]
    directory, _, least, small_table, _, more = struct.unpack_from("<6i", data, 48)
    listed, body, seen = list(_integers(data[76:512])), data[size:], set()
    while more >= 0 and more not in seen:
        seen.add(more)
        *further, more = _integers(body[more * size : (more + 1) * size])
        listed += further
    following = _integers(b"".join(body[at * size : (at + 1) * size] for at in dict.fromkeys(listed) if at >= 0))
    entries = [
        (name.decode("utf-16-le", "replace").partition("\0")[0], start, length)
        for name, start, length in struct.iter_unpack("<64s52xiI4x", _chain(body, size, following, directory))
    ]
    start, length = next(entry[1:] for name in _STREAMS for entry in entries if entry[0].title() == name)
    if length >= least:
        return _chain(body, size, following, start)[:length]
    short, table = (_chain(body, size, following, at) for at in (entries[0][1], small_table))
    return _chain(short, _SMALL, _integers(table), start)[:length]


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The kind and the body of each record in the part that begins here, without those of a chart within it."""
    depth = 0
    while at + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, at)
        depth += (kind == _BEGIN) - (kind == _END)
        if depth < 1:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + length]
        at += 4 + length


def _sheet(records: Iterator[tuple[int, bytes]], percent_styles: set[int]) -> Hidden:
    found = Hidden()
    for kind, body in records:
        if kind not in (_FORMULA, _NUMBER, _FLAG_OR_ERROR, _SHORT_NUMBER, _SHORT_NUMBERS):
            continue
        row, column = struct.unpack_from("<HH", body)
        if kind == _FLAG_OR_ERROR and body[7]:
            found.errors[row, column] = _ERRORS.get(body[6], "#N/A")
        elif kind == _FORMULA and body[6] == 2 and body[12:14] == b"\xff\xff":
            found.errors[row, column] = _ERRORS.get(body[8], "#N/A")
        for i, at in enumerate(range(4, len(body) - 2, 6) if kind == _SHORT_NUMBERS else [4]):
            if struct.unpack_from("<H", body, at)[0] in percent_styles:
                found.percentages.add((row, column + i))
    return found


def hidden_cells(data: bytes) -> list[Hidden]:
    """For each sheet, in the workbook's order."""
    stream = _stream(data)
    book = list(_records(stream, 0))
    lead = 5 if book[0][1][1] >= 6 else 3  # bytes before a format's letters, since Excel 97 and before it
    codes = {b"\x09\0": "0%", b"\x0a\0": "0.00%"}
    codes |= {body[:2]: body[lead:].replace(b"\0", b"").decode("latin-1") for kind, body in book if kind == _FORMAT}
    styles = [codes.get(body[2:4], "") for kind, body in book if kind == _STYLE]
    percent_styles = {i for i, code in enumerate(styles) if shows_percent(code)}
    return [_sheet(_records(stream, _integers(body)[0]), percent_styles) for kind, body in book if kind == _SHEET]
