"""The errors that users are meant to see."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any

from fragilis.core.messages import Message, code_of, joined, message, reworded


class InputError(ValueError):
    """Bad input. The message names the file, the line or field, what is wrong and what would be right.

    `code` names the kind of fault.

    >>> import fragilis
    >>> try:
    ...     fragilis.modal("nowhere.toml")
    ... except fragilis.InputError as error:
    ...     print(error)
    nowhere.toml: no such file. Check the name and the folder.
    """

    @property
    def message(self) -> str:
        """With its code and parameters, which `str` would drop."""
        return self.args[0] if self.args and isinstance(self.args[0], str) else str(self)

    @property
    def code(self) -> str | None:
        return code_of(self.message)


class NotARecordError(InputError):
    """A file that holds something other than ground acceleration, as opposed to a damaged record."""


def refusal(code: str, template: str, /, **parameters: Any) -> InputError:
    """The error to raise for bad input. `core.messages` says how to write the template."""
    return InputError(Message(code, template, parameters))


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest of the `known` words, or else all of them."""
    choices = list(known)
    by_lower = {choice.lower(): choice for choice in choices}
    if near := get_close_matches(word.lower(), by_lower, n=1):
        return message("did_you_mean", "Did you mean '{choice}'?", choice=by_lower[near[0]])
    return message("use_one_of", "Use one of: {choices}.", choices=some(choices, 40))


def some(names: Iterable[str], most: int = 5) -> str:
    """A list for a message, cut short if it is long."""
    items = list(names)
    shown = joined(items[:most], ", ") if any(map(code_of, items[:most])) else ", ".join(items[:most])
    if len(items) <= most:
        return shown
    return message("and_more", "{shown} and {count} more", shown=shown, count=len(items) - most)


def at(place: object, text: str) -> str:
    """A message after the file or the key that it is about. It keeps its code."""
    return reworded(text, joined([place if isinstance(place, str) else str(place), text], ": "))


@contextmanager
def about(place: object) -> Iterator[None]:
    """Say which file or key a fault belongs to."""
    try:
        yield
    except InputError as error:
        raise InputError(at(place, error.message)) from None
