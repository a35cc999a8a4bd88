"""All that the product says to its user: a code, a template of whole sentences, and the values that go into it.

A message is still a string, and reads as its English. A catalogue finds another language's template by the code and
the English one, as gettext's `pgettext` does. A template is therefore always written out where it is used, and the
grammar of a sentence never comes in through a parameter. A parameter may be another message.
"""

from collections.abc import Iterable, Mapping
from enum import IntEnum
from gettext import NullTranslations
from typing import Any, Self


class Weight(IntEnum):
    """Of a warning, in the order in which they are given."""

    DECISIVE = 0  # it could change the decision
    CAUTION = 1
    ASSUMPTION = 2  # it holds for every case of the kind, and there is nothing to mend


class Message(str):
    """`code` names its kind and outlasts any rewording. `parameters` may hold more than the template shows."""

    code: str
    template: str
    parameters: Mapping[str, Any]
    weight: Weight

    def __new__(cls, code: str, template: str, parameters: Mapping[str, Any], weight: Weight = Weight.CAUTION) -> Self:
        values = {name: _reason(value) for name, value in parameters.items()}
        made = super().__new__(cls, template.format_map(values))
        made.code, made.template, made.parameters, made.weight = code, template, values, weight
        return made

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.code, self.template, self.parameters, self.weight)


def _reason(value: Any) -> Any:
    """An error counts as its message, so that no traceback is kept alive."""
    if not isinstance(value, Exception):
        return value
    return value.args[0] if value.args and isinstance(value.args[0], Message) else str(value)


def message(code: str, template: str, /, **parameters: Any) -> str:
    """A part of an error, a finding, or a name that is made of words."""
    return Message(code, template, parameters)


def decisive(code: str, template: str, /, **parameters: Any) -> Message:
    return Message(code, template, parameters, Weight.DECISIVE)


def caution(code: str, template: str, /, **parameters: Any) -> Message:
    return Message(code, template, parameters, Weight.CAUTION)


def assumption(code: str, template: str, /, **parameters: Any) -> Message:
    return Message(code, template, parameters, Weight.ASSUMPTION)


def joined(parts: Iterable[str], between: str = " ") -> Message:
    """Sentences, lines or the items of a list as one message. Empty ones are left out, and the first gives its code."""
    kept = {f"part{n}": part for n, part in enumerate(parts) if part}
    template = between.join(f"{{{name}}}" for name in kept)
    first = next(iter(kept.values()), "")
    return Message(code_of(first) or "joined", template, kept, weight_of(first))


def reworded(original: str, text: str, weight: Weight | None = None) -> str:
    """`text` with the code, the parameters and the weight of `original`, which it has taken in or stands for."""
    if not isinstance(original, Message):
        return text
    parameters = {**original.parameters, "reworded": text}
    return Message(original.code, "{reworded}", parameters, original.weight if weight is None else weight)


def translated(text: str, catalogue: NullTranslations) -> str:
    """In the catalogue's language, as far as it has the templates. A plain string is the user's own text."""
    if not isinstance(text, Message):
        return text
    values = {name: translated(v, catalogue) if isinstance(v, Message) else v for name, v in text.parameters.items()}
    return catalogue.pgettext(text.code, text.template).format_map(values)


def weight_of(warning: str) -> Weight:
    """A plain string is a caution."""
    return warning.weight if isinstance(warning, Message) else Weight.CAUTION


def code_of(text: str) -> str | None:
    return text.code if isinstance(text, Message) else None


def ordered(warnings: Iterable[str]) -> list[str]:
    """Each once, the weightiest first, and otherwise as they came."""
    return list(dict.fromkeys(sorted(warnings, key=weight_of)))


def split(warnings: Iterable[str]) -> tuple[list[str], list[str]]:
    """The warnings in order, and the standing assumptions."""
    found = ordered(warnings)
    count = sum(weight_of(one) < Weight.ASSUMPTION for one in found)
    return found[:count], found[count:]
