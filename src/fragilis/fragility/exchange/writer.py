"""Fit classes to a format, say what that changes, and write them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from fragilis.core.errors import refusal
from fragilis.core.messages import message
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


def write_fragility(classes: Iterable[BuildingClass], to: str) -> Written:
    """The text of a file in one of `FORMATS`. A class that the format cannot hold is left out and named."""
    target, forms, left_out, notes, held = FORMATS[to], {}, {}, list[tuple[str, str]](), []
    for found in classes:
        try:
            form = target.form(found)
            curves, cautions = (form.curves, form.cautions) if isinstance(form, Closest) else (form, ())
            target.check(curves)
        except UnsuitedError as reason:
            left_out[found.name] = str(reason)
            continue
        forms[found.name] = form
        held.append(curves)
        notes += [(found.name, note) for note in (*cautions, *target.cautions(curves))]
    if not held:
        raise refusal(
            "no_class_can_written",
            "No class can be written as {to}. {grouped}",
            to=to,
            grouped=" ".join(grouped(left_out.items())),
        )
    names = renamed(forms, target.class_name)
    states = renamed((state for found in held for state in found.states), target.state_name)
    warnings = [*grouped(left_out.items(), "Not written, "), *grouped(notes)]
    for what, changes in (("class", names), ("state", states)):
        if changes:
            listed = ", ".join(f"'{old}' is written as '{new}'" for old, new in changes.items())
            warnings.append(
                message(
                    "format_cannot_hold",
                    "The format cannot hold every {what}'s name, so use the new ones with it: {listed}.",
                    what=what,
                    listed=listed,
                )
            )
    held = [
        replace(found, name=names.get(found.name, found.name), states=tuple(states.get(s, s) for s in found.states))
        for found in held
    ]
    return Written(target.write(held), forms, left_out, names, states, warnings)
