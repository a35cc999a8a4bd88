"""Read a TOML file into a pydantic model, and say what is wrong with it in the user's terms."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    field_validator,
)

from fragilis.core.errors import InputError, at, refusal
from fragilis.core.messages import joined, message
from fragilis.files.key_faults import explained
from fragilis.files.text import MEGABYTE, decode, fold, read_bytes

T = TypeVar("T")


class Keys(BaseModel):
    """A table of a user's file."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        strict=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        defer_build=True,  # a command reads few of the kinds of file
    )

    @field_validator("*", mode="before")
    @classmethod
    def _choices_in_any_case(cls, value: Any, field: ValidationInfo) -> Any:
        choices = get_args(cls.model_fields[field.field_name or ""].annotation) if isinstance(value, str) else ()
        return next((choice for choice in choices if isinstance(choice, str) and fold(choice) == fold(value)), value)


class File(Keys):
    format_version: Literal[1] = 1


def _not_vanishing(value: float) -> float:
    """Dividing by such a number would overflow."""
    if value < 1e-15:
        raise refusal("as_good_as_zero", "{value:g} is as good as zero. Give a positive number.", value=value)
    return value


Positive = Annotated[float, Field(gt=0, le=1e15), AfterValidator(_not_vanishing)]


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


OneOrMore = Annotated[list[T], BeforeValidator(_listed), Field(min_length=1)]
"""A list, of which a single value may stand alone."""

K = TypeVar("K", bound=Keys)


def _hint(text: str, error: str) -> str:
    """The usual cause of a fault at the place that tomllib names."""
    if not (found := re.search(r"at line (\d+), column (\d+)", error)):
        return ""
    line, column = text.split("\n")[int(found[1]) - 1], int(found[2]) - 1
    if "\\" in line:
        return message("hint_backslashes", "Write paths with / or between single quotes.")
    if re.search("[“”‘’]", line):
        return message("hint_straight_quotes", "Use straight quotes.")
    if line[column : column + 1].isalpha():
        word = next(word[0] for word in re.finditer(r"[\w-]+", line) if word.end() > column)
        if error.startswith("Invalid value"):
            return (
                message("hint_lower_case", "Write {word}.", word=word.lower())
                if word.lower() in ("true", "false")
                else message("hint_quote_text", "Put text between quotes.")
            )
        if not line[column].isascii():
            return message(
                "hint_quote_name",
                'A name with letters such as {letter} needs quotes: write "{word}".',
                letter=line[column],
                word=word,
            )
    return message("hint_decimal_point", "Write decimals with a point.") if re.search(r"\d,\d", line) else ""


def read_toml(path: Path) -> dict[str, Any]:
    text = decode(read_bytes(path, MEGABYTE), path)
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise refusal("toml_too_deep", "{path}: not valid TOML: brackets are nested too deeply.", path=path) from None
    except ValueError as error:
        fault = message("not_valid_toml", "{path}: not valid TOML: {reason}.", path=path, reason=error)
        raise InputError(joined([fault, _hint(text, str(error))])) from None


def validate(kind: type[K], data: dict[str, Any], source: object) -> K:
    try:
        return kind.model_validate(data)
    except ValidationError as error:
        # A misspelt key is also a missing one; the misspelling is the better thing to hear first.
        faults = sorted(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        lines = dict.fromkeys(at(source, _explain(kind, data, fault)) for fault in faults[:10])
        raise InputError(joined(lines, "\n")) from None


def _models(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models(argument)


def _explain(kind: type[BaseModel], data: Any, fault: Mapping[str, Any]) -> str:
    """Follow the fault's location through the data and the models together."""
    place, models, owners = "", [kind], [kind]
    for position, part in enumerate(fault["loc"], start=1):
        if isinstance(part, int):
            if isinstance(data, list):
                place, data = f"{place}[{part + 1}]", data[part]
        elif part.startswith("<"):  # the tag of a union's member
            models = [model for model in models if f"<{model.__name__}>" == part] or models
        elif isinstance(data, dict) and (part in data or position == len(fault["loc"])):
            place, data, owners = f"{place}.{part}", data.get(part), models
            fields = [model.model_fields[part] for model in models if part in model.model_fields]
            models = [inner for field in fields for inner in _models(field.annotation)] if fields else models
    known = {name: field for model in owners for name, field in model.model_fields.items()}
    named = next((known[part] for part in reversed(fault["loc"]) if part in known), None)
    return at(place.lstrip("."), explained(fault, known, (named and named.description) or ""))
