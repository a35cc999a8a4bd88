"""Keys as a TOML file that people can read and edit."""

import json
import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

_WIDTH = 110
# TOML bars the first, and the reader of text would make the others plain.
_ESCAPED = re.compile("[\x7f\u00a0\u2212\u200b\ufeff]")


def _text(text: str) -> str:
    return _ESCAPED.sub(lambda found: f"\\u{ord(found[0]):04x}", json.dumps(text, ensure_ascii=False))


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _text(key)


def _value(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_key(key)} = {_value(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_value, value)) + "]"
    if isinstance(value, float):
        return repr(float(value))
    return _text(value) if isinstance(value, str) else json.dumps(value)


def _are_tables(values: Any) -> bool:
    return isinstance(values, list | tuple) and bool(values) and all(isinstance(one, Mapping) for one in values)


def _pairs(table: Mapping[str, Any]) -> Iterator[str]:
    for key, value in table.items():
        line = f"{_key(key)} = {_value(value)}"
        is_long = isinstance(value, list | tuple) and len(line) > _WIDTH
        if _are_tables(value) or (is_long and not all(isinstance(item, int | float) for item in value)):
            yield from (f"{_key(key)} = [", *(f"  {_value(entry)}," for entry in value), "]")
        else:
            yield line


def toml_text(keys: Mapping[str, Any], notes: Sequence[str] = ()) -> str:
    """`notes` are comments at the top. A table of tables, such as the sections, gets a heading for each."""
    lines = [row for note in notes for row in textwrap.wrap(note, _WIDTH, initial_indent="# ", subsequent_indent="# ")]
    below: list[tuple[str, Mapping[str, Any]]] = []
    for key, value in keys.items():
        if isinstance(value, Mapping) and _are_tables(list(value.values())):
            below += [(f"[{_key(key)}.{_key(name)}]", table) for name, table in value.items()]
        elif isinstance(value, Mapping):
            below.append((f"[{_key(key)}]", value))
        elif _are_tables(value) and max(len(_value(entry)) for entry in value) > _WIDTH:
            below += [(f"[[{_key(key)}]]", entry) for entry in value]
        else:
            lines += [""] * _are_tables(value) + [*_pairs({key: value})]
    for heading, table in below:
        lines += ["", heading, *_pairs(table)]
    return "\n".join([*lines, ""]).lstrip("\n")
