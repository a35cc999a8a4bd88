"""A dataclass of numbers as bytes, with a layout that lets NumPy alone read them.

The layout is JSON: `[name, NumPy type, shape]` for each value, in the order of the bytes. A nested dataclass's
names are dotted, and a field that is None is left out.
"""

import json
import math
import struct
from dataclasses import fields, is_dataclass
from functools import cache, lru_cache
from typing import Any, TypeVar, get_args, get_type_hints

import numpy as np

T = TypeVar("T")
_Entry = tuple[str, Any, tuple[int, ...]]
_PLAIN = {float: struct.Struct("=d").pack, int: struct.Struct("=q").pack}
_KINDS = {float: "f8", int: "i8"}
_NUMPY = (np.ndarray, int, float, str, np.generic)


@cache
def _fields(kind: type, prefix: str) -> list[tuple[str, str, type | None]]:
    """Each field's name, its dotted name, and its class if that is a dataclass."""
    hints, found = get_type_hints(kind), []
    for field in fields(kind):
        choices = (hints[field.name], *get_args(hints[field.name]))
        nested = next((choice for choice in choices if isinstance(choice, type) and is_dataclass(choice)), None)
        found.append((field.name, prefix + field.name, nested))
    return found


def _flatten(value: Any, prefix: str, entries: list[_Entry], parts: list[bytes]) -> None:
    for name, dotted, nested in _fields(value.__class__, prefix):
        item = getattr(value, name)
        if packer := _PLAIN.get(item.__class__):  # sooner than NumPy, whose code has left the cache since the last call
            entries.append((dotted, _KINDS[item.__class__], ()))
            parts.append(packer(item))
        elif isinstance(item, _NUMPY):
            array = np.asarray(item)
            entries.append((dotted, array.dtype, array.shape))
            parts.append(array.tobytes())
        elif nested and isinstance(item, nested):
            _flatten(item, f"{dotted}.", entries, parts)
        elif item is not None:
            raise TypeError(f"{dotted}: a {type(item).__name__} cannot be stored.")


@lru_cache(maxsize=64)
def _layout(entries: tuple[_Entry, ...]) -> str:
    return json.dumps([(name, np.dtype(kind).str, shape) for name, kind, shape in entries], separators=(",", ":"))


@lru_cache(maxsize=64)
def _entries(layout: str) -> list[_Entry]:
    return [(name, np.dtype(kind), tuple(shape)) for name, kind, shape in json.loads(layout)]


def pack(value: Any) -> tuple[str, bytes]:
    """The layout and the bytes."""
    entries, parts = list[_Entry](), list[bytes]()
    _flatten(value, "", entries, parts)
    return _layout(tuple(entries)), b"".join(parts)


def _build(kind: type, prefix: str, values: dict[str, Any]) -> Any:
    if not any(name.startswith(prefix) for name in values):
        return None
    found = {
        name: _build(nested, f"{dotted}.", values) if nested else values.get(dotted)
        for name, dotted, nested in _fields(kind, prefix)
    }
    return kind(**found)


def unpack(kind: type[T], layout: str, data: bytes) -> T:
    values, start = {}, 0
    for name, dtype, shape in _entries(layout):
        array = np.frombuffer(data, dtype, math.prod(shape), start)
        values[name] = array.reshape(shape).copy() if shape else array.item()
        start += array.nbytes
    return _build(kind, "", values)
