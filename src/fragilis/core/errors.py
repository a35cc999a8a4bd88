"""The errors that users are meant to see."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the file, the line or field, what is wrong and what would be right."""


class NotARecordError(InputError):
    """A file that holds something other than ground acceleration, as opposed to a damaged record."""


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest of the `known` words, or else all of them."""
    choices = list(known)
    by_lower = {choice.lower(): choice for choice in choices}
    if near := get_close_matches(word.lower(), by_lower, n=1):
        return f"Did you mean '{by_lower[near[0]]}'?"
    return f"Use one of: {', '.join(choices)}."


def some(names: Iterable[str], most: int = 5) -> str:
    """A list for a message, cut short if it is long."""
    items = list(names)
    rest = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(items[:most]) + rest


@contextmanager
def about(place: object) -> Iterator[None]:
    """Say which file or key a fault belongs to."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
