"""Python's values as those of a TOML file, and places among them."""

import os
import re
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

from fragilis.core.errors import refusal, suggest

Data = dict[str, Any]
"""Raw TOML."""

_DEEPEST = 20
_STEP = re.compile(r'\[(-?\d+)\]|(?:^|\.)(?:"([^"]+)"|([^.\[\]"]+))')


class Change(NamedTuple):
    path: str
    steps: list[str | int]
    value: Any


def as_toml(value: Any, place: str, kept: Callable[[Any], bool] = lambda _: False, depth: int = 0) -> Any:
    """A deep copy of dictionaries, lists, numbers and text. A key whose value is None is left out."""
    if kept(value):
        return value
    if isinstance(value, os.PathLike):
        return os.fsdecode(value).replace(os.sep, "/")
    for method in ("tolist", "to_list"):  # NumPy's numbers and arrays, and a data frame's column
        value = getattr(value, method)() if hasattr(value, method) and not isinstance(value, type) else value
    if isinstance(value, bool | int | float | str):
        return value
    if depth < _DEEPEST and isinstance(value, Mapping):
        lead = f"{place}{'.' if depth else ': '}"
        return {str(k): as_toml(v, f"{lead}{k}", kept, depth + 1) for k, v in value.items() if v is not None}
    if depth < _DEEPEST and isinstance(value, list | tuple | range):
        return [as_toml(item, f"{place}[{n}]", kept, depth + 1) for n, item in enumerate(value, start=1)]
    raise refusal(
        "value_of_wrong_type",
        "{place}: a value of type {type} cannot stand here. Give a number, a text, a list or a dictionary.",
        place=place,
        type=type(value).__name__,
    )


def frozen(value: Any) -> Any:
    """A view in which nothing can be set."""
    if isinstance(value, dict):
        return MappingProxyType({key: frozen(item) for key, item in value.items()})
    return tuple(map(frozen, value)) if isinstance(value, list) else value


def steps_of(path: object) -> list[str | int]:
    """`columns[2].section` as its keys and positions. A key that holds a dot goes between double quotes."""
    found = list(_STEP.finditer(path)) if isinstance(path, str) else []
    if not found or "".join(step[0] for step in found) != path:
        raise refusal(
            "not_a_key_path",
            '{path!r:.60} is not the path of a key. Write one such as "sections.column.depth" or "columns[2].section".',
            path=path,
        )
    return [int(step[1]) if step[1] else step[2] or step[3] for step in found]


def put(data: Any, steps: list[str | int], value: Any, path: str) -> Any:
    """`data` with `value` at the end of `steps`. Positions count from 1, as they do in messages."""
    if not steps:
        return value
    step, *rest = steps
    if isinstance(data, list | tuple):
        if not (isinstance(step, int) and 1 <= step <= len(data)):
            raise refusal(
                "position_outside_list",
                "{path}: give a position in the list, in brackets, from [1] to [{count}].",
                path=path,
                count=len(data),
            )
        return [put(item, rest, value, path) if n == step else item for n, item in enumerate(data, start=1)]
    if isinstance(step, int):
        raise refusal("position_without_list", "{path}: no list stands before [{step}].", path=path, step=step)
    if not isinstance(data, Mapping):
        raise refusal("key_without_table", "{path}: a value, not a table, stands before '{key}'.", path=path, key=step)
    if step not in data and value is None:
        hint = suggest(step, data) if data else ""
        raise refusal("no_key_to_vary", "{path}: there is no key '{key}'. {hint}", path=path, key=step, hint=hint)
    return {**data, step: put(data.get(step, {}), rest, value, path)}
