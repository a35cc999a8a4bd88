"""What is done around every call of a public function."""

import inspect
import numbers
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import wraps
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin

from fragilis.api.results import as_result
from fragilis.core.errors import refusal
from fragilis.core.messages import message, ordered
from fragilis.files.ledger import one_call
from fragilis.files.memory import holding

_ADVICE: Mapping[Any, str] = {
    Path: message("give_a_path", "Give a path, as a str or a Path."),
    Mapping: message("give_a_dictionary", "Give a dictionary."),
    str: message("give_a_text", "Give a text."),
    Sequence: message("give_a_list", "Give a list of numbers."),
    float: message("give_a_number", "Give a number."),
    int: message("give_a_whole_number", "Give a whole number."),
    bool: message("give_true_or_false", "Give True or False."),
    Callable: message("give_a_function", "Give a function."),
}


class _UnfitError(Exception):
    pass


def _ways(hint: Any) -> tuple[Any, ...]:
    return get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)


def _as(value: Any, hint: Any) -> Any:
    kind, number = get_origin(hint) or hint, isinstance(value, numbers.Real) and not isinstance(value, bool)
    if kind is Sequence and not isinstance(value, str | bytes | Mapping | None):
        return [_fitted(item, get_args(hint)[0]) for item in (value if isinstance(value, Iterable) else [value])]
    if kind is Mapping and isinstance(value, Mapping):
        return {_fitted(key, get_args(hint)[0]): _fitted(item, get_args(hint)[1]) for key, item in value.items()}
    if kind is float and number:
        return value if isinstance(value, int | float) else float(value)
    if kind is int and number and value % 1 == 0:
        return int(value)
    if kind is Path and isinstance(value, os.PathLike):
        return Path(value)
    if kind is bool and isinstance(value, int):
        return bool(value)
    if kind in (str, NoneType, Callable) and isinstance(value, kind):
        return value
    if kind in _ADVICE or kind is NoneType:
        raise _UnfitError
    return value


def _fitted(value: Any, hint: Any) -> Any:
    """`value` in Python's own types, as the annotation asks."""
    if hint is Any:
        return value
    value = value.tolist() if hasattr(value, "tolist") else value
    for way in _ways(hint):
        try:
            return _as(value, way)
        except _UnfitError:
            continue
    raise _UnfitError


def _checked(parameter: inspect.Parameter, value: Any) -> Any:
    if value is None and isinstance(parameter.default, bool | tuple) and not parameter.default:
        return parameter.default
    try:
        return _fitted(value, parameter.annotation)
    except _UnfitError:
        kinds = [get_origin(way) or way for way in _ways(parameter.annotation)]
        raise refusal(
            "argument_of_wrong_type",
            "{name}: {value:.60} cannot stand here. {advice}",
            name=parameter.name,
            value=" ".join(repr(value).split()),
            advice=next(advice for kind, advice in _ADVICE.items() if kind in kinds),
        ) from None


def public(function: Callable[..., Any]) -> Callable[..., Any]:
    """The arguments are checked against their annotations, and a dictionary that is given back becomes a `Result`.

    Each call has a ledger, by which it never replaces a file that it has read, and a store for the objects that stand
    for files.
    """
    signature = inspect.signature(function, eval_str=True)

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        try:
            given = signature.bind(*arguments, **keywords).arguments
        except TypeError as error:  # Python's own message would name the function
            raise TypeError(f"{function.__name__}(): {error}") from None
        with one_call(), holding() as held:
            found = function(**{name: _checked(signature.parameters[name], value) for name, value in given.items()})
        if not isinstance(found, dict):
            return found
        if more := [warning for source in held.values() for warning in source.warnings]:
            found["warnings"] = ordered([*found["warnings"], *more])
        return as_result(found, function.__name__)

    return call
