"""Warnings that know what they are about and how much they matter. Each is still a string, and reads as one."""

from collections.abc import Iterable, Mapping
from enum import IntEnum
from typing import Any, Self


class Weight(IntEnum):
    """In the order in which they are said."""

    DECISIVE = 0  # it could change the decision
    CAUTION = 1
    ASSUMPTION = 2  # it holds for every case of the kind, and there is nothing to mend


class Notice(str):
    """A whole message. `code` names its kind and outlasts any rewording; `parameters` are the values in it."""

    code: str
    weight: Weight
    parameters: Mapping[str, Any]

    def __new__(cls, text: str, code: str, weight: Weight, parameters: Mapping[str, Any]) -> Self:
        notice = super().__new__(cls, text)
        notice.code, notice.weight, notice.parameters = code, weight, dict(parameters)
        return notice

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.code, self.weight, self.parameters)


def decisive(code: str, text: str, /, **parameters: Any) -> Notice:
    return Notice(text, code, Weight.DECISIVE, parameters)


def caution(code: str, text: str, /, **parameters: Any) -> Notice:
    return Notice(text, code, Weight.CAUTION, parameters)


def assumption(code: str, text: str, /, **parameters: Any) -> Notice:
    return Notice(text, code, Weight.ASSUMPTION, parameters)


def weight_of(said: str) -> Weight:
    """A plain string is a caution."""
    return said.weight if isinstance(said, Notice) else Weight.CAUTION


def code_of(said: str) -> str | None:
    return said.code if isinstance(said, Notice) else None


def reworded(said: str, text: str, weight: Weight | None = None) -> str:
    """`text` with the code and weight of `said`, which joining or formatting strings would lose."""
    if isinstance(said, Notice):
        return Notice(text, said.code, said.weight if weight is None else weight, said.parameters)
    return text


def ordered(said: Iterable[str]) -> list[str]:
    """Each once, the weightiest first, and otherwise as they came."""
    return list(dict.fromkeys(sorted(said, key=weight_of)))


def split(said: Iterable[str]) -> tuple[list[str], list[str]]:
    """The warnings in order, and the standing assumptions."""
    found = ordered(said)
    count = sum(weight_of(one) < Weight.ASSUMPTION for one in found)
    return found[:count], found[count:]
