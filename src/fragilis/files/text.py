"""Users' files as text, whatever editor saved them."""

import codecs
import json
import re
import unicodedata
from collections.abc import Callable
from pathlib import Path
from typing import Any

from fragilis.core.errors import refusal
from fragilis.core.messages import message
from fragilis.files.ledger import note_input
from fragilis.files.memory import held

MEGABYTE = 1_000_000
IN_PERCENT = re.compile("%|percent|pct|yuzde")
"""Searches a heading that is `unaccented`."""

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Spaces and minus signs as word processors set them, and marks of no width that pasting or joining files leaves.
_SIGNS = {"\u00a0": " ", "\u2212": "-", "\u200b": "", "\ufeff": ""}
_FENCE = "```"


def _from_disk(path: Path, limit: int) -> bytes:
    note_input(path)
    try:
        if path.is_dir():
            raise refusal("folder_for_file", "{path}: this is a folder. Give a file.", path=path)
        with path.open("rb") as file:
            return file.read(limit + 1) if not 0 < path.stat().st_size <= limit else file.read()
    except FileNotFoundError:
        raise refusal("no_such_file", "{path}: no such file. Check the name and the folder.", path=path) from None
    except OSError as error:
        raise refusal(
            "file_not_readable", "{path}: cannot be read: {reason}.", path=path, reason=error.strerror
        ) from None


def read_bytes(path: Path, limit: int) -> bytes:
    """A file's content, or that of an object held in its place, refused if missing, empty or over `limit` bytes."""
    data = source.content if (source := held(path)) else _from_disk(path, limit)
    if len(data) > limit:
        raise refusal(
            "file_too_large",
            "{path}: the file is larger than the limit of {limit} MB.",
            path=path,
            limit=limit // MEGABYTE,
        )
    if not data:
        raise refusal("file_empty", "{path}: the file is empty.", path=path)
    return data


def _wide_encoding(data: bytes) -> str | None:
    """That of a byte-order mark, or UTF-16 where every other byte is zero."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    even, odd = data[:400:2], data[1:400:2]
    for zeros, letters, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if encoding is None and zeros.count(0) > len(zeros) / 2 and not letters.count(0):
            encoding = name
    return encoding


def is_text(data: bytes) -> bool:
    return bool(_wide_encoding(data)) or b"\0" not in data[:4000].rstrip(b"\0")


def plain_signs(text: str) -> str:
    for sign, plain in () if text.isascii() else _SIGNS.items():
        text = text.replace(sign, plain)
    return text


def _narrow(data: bytes) -> str:
    """UTF-8 or cp1254. A file that was joined from several may have lines of each."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        mixed = re.search(rb"[\xc2-\xef][\x80-\xbf]", data) and len(lines := data.splitlines(keepends=True)) > 1
        return "".join(map(_narrow, lines)) if mixed else data.decode("cp1254", errors="replace")


def decode(data: bytes, source: object) -> str:
    """Text with `\\n` line ends. What is not Unicode is taken as Windows Turkish (cp1254).

    That code page differs from Western European cp1252 in six letters, and in no digit or sign.
    """
    data = data.removeprefix(codecs.BOM_UTF8)
    encoding = _wide_encoding(data)
    text = plain_signs(data.decode(encoding, errors="replace") if encoding else _narrow(data)).rstrip("\x00\x1a")
    if "\x00" in text:
        line = text.count("\n", 0, text.index("\x00")) + 1
        raise refusal(
            "not_text_file",
            "{source}: this is not a text file: line {line} holds a NUL character. Save it as text.",
            source=source,
            line=line,
        )
    if "\r" in text:
        text = re.sub(r"\r*\n|\r", "\n", text)
    if text.startswith(_FENCE):  # copied from a page of Markdown; the lines keep their numbers
        text = re.sub(f"(?m)^{_FENCE}.*", "", text)
    return text


def first_letter(data: bytes) -> str:
    """`<` for XML and `{` for JSON, in any encoding."""
    found = re.match(rb"(?:`[^\r\n]*|[\s\x00\xef\xbb\xbf\xff\xfe])*+(.)", data[:1000])
    return found[1].decode(errors="replace") if found else ""


def is_json(data: bytes, path: Path) -> bool:
    """The ending counts too, so that a fault in the first line is told as one of JSON."""
    return first_letter(data) == "{" or path.suffix.lower() in (".json", ".geojson")


def parse_json(data: bytes, path: Path, whole_numbers: Callable[[str], Any] = int) -> Any:
    text = decode(data, path)
    try:
        return json.loads(text, parse_int=whole_numbers)
    except json.JSONDecodeError as error:
        hint = ""
        if text.startswith(("//", "/*", "#"), error.pos):
            hint = message("hint_json_comment", " Delete the comment.")
        elif re.search(r",\s*[\]}]", text[max(error.pos - 200, 0) : error.pos + 200]):
            hint = message("hint_trailing_comma", " Delete the comma before the closing bracket.")
        raise refusal(
            "not_valid_json",
            "{path}, line {line}: not valid JSON ({reason}).{hint}",
            path=path,
            line=error.lineno,
            reason=error.msg,
            hint=hint,
        ) from None
    except (RecursionError, ValueError):
        raise refusal(
            "json_too_deep",
            "{path}: not valid JSON: it is nested too deeply, or a number is too long.",
            path=path,
        ) from None


def unaccented(text: str) -> str:
    """In lower case, without accents, and with superscripts as digits."""
    letters = unicodedata.normalize("NFKD", text.replace("ı", "i")).lower()
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def fold(word: str) -> str:
    """A name without case, accents or punctuation: `İvme`, `ıvme` and `IVME` are one word."""
    return "".join(letter for letter in unaccented(word) if letter.isalnum())


def beside(folder: Path, name: str) -> Path:
    """The path that a file in `folder` names, which may have Windows' backslashes."""
    if "\x00" in name or max(map(len, name.encode(errors="replace").split(b"/"))) > 255:
        raise refusal("not_file_name", "{name!r:.60} is not a file's name.", name=name)
    if re.search("[\b\t\n\f\r]", name):  # between double quotes, TOML reads "data\north" with a line break
        raise refusal(
            "path_has_escapes",
            "{name!r:.60} is not a file's name. Write paths with / or between single quotes.",
            name=name,
        )
    path = Path(name.replace("\\", "/"))
    return path if held(path) else folder / path
