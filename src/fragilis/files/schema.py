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

from fragilis.core.errors import InputError, refusal, suggest
from fragilis.core.messages import message
from fragilis.files.text import MEGABYTE, decode, fold, read_bytes

T = TypeVar("T")


class Keys(BaseModel):
    """A table of a user's file."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, strict=True, allow_inf_nan=False, use_attribute_docstrings=True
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
        raise refusal("good_zero_give", "{value:g} is as good as zero. Give a positive number.", value=value)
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
    line, at = text.split("\n")[int(found[1]) - 1], int(found[2]) - 1
    if "\\" in line:
        return message("write_paths_between", "Write paths with / or between single quotes.")
    if re.search("[“”‘’]", line):
        return "Use straight quotes."
    if line[at : at + 1].isalpha():
        word = next(word[0] for word in re.finditer(r"[\w-]+", line) if word.end() > at)
        if error.startswith("Invalid value"):
            return (
                f"Write {word.lower()}."
                if word.lower() in ("true", "false")
                else message("put_text_between", "Put text between quotes.")
            )
        if not line[at].isascii():
            return message(
                "name_letters_such",
                'A name with letters such as {line} needs quotes: write "{word}".',
                line=line[at],
                word=word,
            )
    return message("write_decimals_point", "Write decimals with a point.") if re.search(r"\d,\d", line) else ""


def read_toml(path: Path) -> dict[str, Any]:
    text = decode(read_bytes(path, MEGABYTE), path)
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise refusal("not_valid_toml", "{path}: not valid TOML: brackets are nested too deeply.", path=path) from None
    except ValueError as error:
        raise InputError(f"{path}: not valid TOML: {error}. {_hint(text, str(error))}".rstrip()) from None


def validate(kind: type[K], data: dict[str, Any], source: object) -> K:
    try:
        return kind.model_validate(data)
    except ValidationError as error:
        # A misspelt key is also a missing one; the misspelling is the better thing to hear first.
        faults = sorted(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        lines = dict.fromkeys(f"{source}: {_explain(kind, data, fault)}" for fault in faults[:10])
        raise InputError("\n".join(lines)) from None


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
    key = str(fault["loc"][-1]) if fault["loc"] else ""
    known = {name: field for model in owners for name, field in model.model_fields.items()}
    named = next((known[part] for part in reversed(fault["loc"]) if part in known), None)
    meaning = f" {named.description}" if named and named.description else ""
    if fault["type"] == "extra_forbidden":
        problem = f"unknown key. {suggest(key, known)}"
    elif fault["type"] == "missing":
        problem = message("key_missing", "this key is missing.{meaning}", meaning=meaning)
    elif fault["type"] == "value_error":
        problem = fault["msg"].removeprefix("Value error, ")
    elif fault["type"] in ("model_type", "dict_type"):
        problem = message(
            "should_table_keys",
            "should be a table of keys, not {fault!r:.60}.{meaning}",
            fault=fault["input"],
            meaning=meaning,
        )
    else:
        rule = re.sub(r"^(Input|List|String|Dictionary) | after validation.*", "", fault["msg"])
        quoted = fault["type"] in ("float_type", "int_type") and re.fullmatch(r"'[-+\d._e]+'", repr(fault["input"]))
        problem = f"{rule}, not {fault['input']!r:.60}.{' Leave out the quotes.' if quoted else meaning}"
    return f"{place.lstrip('.')}: {problem}" if place else problem
