"""pydantic's faults as messages with codes."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from fragilis.core.errors import InputError, suggest
from fragilis.core.messages import joined, message

Fault = Mapping[str, Any]


def _number(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _wrong_value(fault: Fault) -> str:
    context, given = fault.get("ctx", {}), f"{fault['input']!r:.60}"
    match fault["type"]:
        case "model_type" | "dict_type":
            return message("not_a_table_of_keys", "should be a table of keys, not {given}.", given=given)
        case "list_type":
            return message("not_a_list", "should be a valid list, not {given}.", given=given)
        case "float_type":
            return message("key_not_a_number", "should be a valid number, not {given}.", given=given)
        case "int_type":
            return message("key_not_an_integer", "should be a valid integer, not {given}.", given=given)
        case "string_type":
            return message("key_not_a_string", "should be a valid string, not {given}.", given=given)
        case "bool_type":
            return message("key_not_a_boolean", "should be a valid boolean, not {given}.", given=given)
        case "finite_number":
            return message("key_not_finite", "should be a finite number, not {given}.", given=given)
        case "greater_than":
            return message(
                "key_not_above",
                "should be greater than {limit}, not {given}.",
                limit=_number(context["gt"]),
                given=given,
            )
        case "greater_than_equal":
            return message(
                "key_too_low",
                "should be greater than or equal to {limit}, not {given}.",
                limit=_number(context["ge"]),
                given=given,
            )
        case "less_than":
            return message(
                "key_not_below", "should be less than {limit}, not {given}.", limit=_number(context["lt"]), given=given
            )
        case "less_than_equal":
            return message(
                "key_too_high",
                "should be less than or equal to {limit}, not {given}.",
                limit=_number(context["le"]),
                given=given,
            )
        case "too_short" if context["min_length"] == 1:
            return message("key_empty", "should have at least 1 item, not {given}.", given=given)
        case "too_short":
            return message(
                "too_few_items",
                "should have at least {limit} items, not {given}.",
                limit=context["min_length"],
                given=given,
            )
        case "too_long":
            return message(
                "too_many_items",
                "should have at most {limit} items, not {given}.",
                limit=context["max_length"],
                given=given,
            )
        case "string_too_short" if context["min_length"] == 1:
            return message("text_empty", "should have at least 1 character, not {given}.", given=given)
        case "string_too_long":
            return message(
                "text_too_long",
                "should have at most {limit} characters, not {given}.",
                limit=context["max_length"],
                given=given,
            )
        case "string_pattern_mismatch":
            return message("text_not_one_line", "should be one line of text, not {given}.", given=given)
        case "literal_error":
            others, _, last = context["expected"].rpartition(" or ")
            if not others:
                return message("not_the_choice", "should be {choice}, not {given}.", choice=last, given=given)
            return message(
                "not_a_choice", "should be {choices} or {last}, not {given}.", choices=others, last=last, given=given
            )
    return message("key_invalid", "{given} cannot stand here ({reason}).", given=given, reason=fault["msg"])


def explained(fault: Fault, known: Iterable[str], meaning: str) -> str:
    """`known` are the keys of the table that the fault is in, and `meaning` is its key's description."""
    if fault["type"] == "extra_forbidden":
        return message("unknown_file_key", "unknown key. {hint}", hint=suggest(str(fault["loc"][-1]), known))
    if fault["type"] == "missing":
        return joined([message("key_missing", "this key is missing."), meaning])
    if fault["type"] == "value_error":
        error = fault["ctx"]["error"]
        return error.message if isinstance(error, InputError) else error if isinstance(error, str) else str(error)
    if fault["type"] in ("float_type", "int_type") and re.fullmatch(r"'[-+\d._e]+'", repr(fault["input"])):
        meaning = message("hint_no_quotes", "Leave out the quotes.")
    return joined([_wrong_value(fault), meaning])
