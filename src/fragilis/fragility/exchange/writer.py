"""Fit classes to a format, say what that changes, and write them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from fragilis.core.errors import refusal
from fragilis.core.messages import caution, joined, message
from fragilis.fragility.exchange import nrml, pelicun, table
from fragilis.fragility.exchange.classes import BuildingClass, Lognormal, UnsuitedError, grouped
from fragilis.fragility.exchange.forms import Closest, closest_lognormal, tabulated
from fragilis.fragility.exchange.names import renamed


@dataclass(frozen=True)
class Format:
    suffix: str
    form: Callable[[BuildingClass], BuildingClass | Closest]
    check: Callable[[Any], None]
    write: Callable[[Sequence[Any]], str]
    cautions: Callable[[BuildingClass], Iterable[str]] = lambda _: ()
    class_name: Callable[[str], str] = str
    state_name: Callable[[str], str] = str


_NRML = Format(".xml", tabulated, nrml.check, nrml.write, nrml.cautions, nrml.class_name, nrml.state_name)
FORMATS = {
    "table": Format(".csv", closest_lognormal, table.check, table.write),
    "nrml": replace(_NRML, form=lambda found: found if isinstance(found, Lognormal) else tabulated(found)),
    "nrml-continuous": replace(
        _NRML, form=lambda found: found if isinstance(found, Lognormal) else closest_lognormal(found)
    ),
    "nrml-discrete": _NRML,
    "pelicun": Format(".csv", closest_lognormal, pelicun.check, pelicun.write, pelicun.cautions, pelicun.class_name),
}


@dataclass(frozen=True)
class Written:
    """`forms` holds each class as it was written, under its old name."""

    text: str
    forms: dict[str, BuildingClass | Closest]
    left_out: dict[str, str]
    class_names: dict[str, str]
    state_names: dict[str, str]
    warnings: list[str]


def _not_written(classes: str, reason: str) -> str:
    return caution("classes_not_written", "Not written, {classes}: {reason}", classes=classes, reason=reason)


def _changes(names: dict[str, str]) -> str:
    return joined(
        (message("name_written_as", "'{old}' is written as '{new}'", old=old, new=new) for old, new in names.items()),
        ", ",
    )


def write_fragility(classes: Iterable[BuildingClass], to: str) -> Written:
    """The text of a file in one of `FORMATS`. A class that the format cannot hold is left out and named."""
    target, forms, left_out, notes, held = FORMATS[to], {}, {}, list[tuple[str, str]](), []
    for found in classes:
        try:
            form = target.form(found)
            curves, cautions = (form.curves, form.cautions) if isinstance(form, Closest) else (form, ())
            target.check(curves)
        except UnsuitedError as reason:
            left_out[found.name] = reason.message
            continue
        forms[found.name] = form
        held.append(curves)
        notes += [(found.name, note) for note in (*cautions, *target.cautions(curves))]
    if not held:
        raise refusal(
            "no_writable_class",
            "No class can be written as {format}. {reasons}",
            format=to,
            reasons=joined(grouped(left_out.items())),
        )
    names = renamed(forms, target.class_name)
    states = renamed((state for found in held for state in found.states), target.state_name)
    warnings = [*grouped(left_out.items(), _not_written), *grouped(notes)]
    if names:
        warnings.append(
            caution(
                "classes_renamed",
                "The format cannot hold every class's name, so use the new ones with it: {changes}.",
                changes=_changes(names),
            )
        )
    if states:
        warnings.append(
            caution(
                "states_renamed",
                "The format cannot hold every state's name, so use the new ones with it: {changes}.",
                changes=_changes(states),
            )
        )
    held = [
        replace(found, name=names.get(found.name, found.name), states=tuple(states.get(s, s) for s in found.states))
        for found in held
    ]
    return Written(target.write(held), forms, left_out, names, states, warnings)
