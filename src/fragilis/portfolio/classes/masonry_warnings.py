"""What must be said of Ceran's classes in a portfolio: a line for each kind of doubt, with the buildings it touches."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from fragilis.core.arrays import Floats, Integers
from fragilis.core.messages import Message, code_of, message, reworded
from fragilis.fragility.masonry.curves import Basis
from fragilis.fragility.masonry.table import Table
from fragilis.portfolio.classes.library import Model


def _summed(doubt: str, name: str, pga: float, count: float) -> str:
    """`name` is one of the classes that have the doubt, and `count` the buildings of them all."""
    if not isinstance(doubt, Message):
        return doubt
    given = doubt.parameters
    if doubt.code == "drift_worse":
        text = message(
            "base_shear_understates",
            "Base shear understates damage in classes of {count:,.0f} buildings: {name} scores {given:.2f} in "
            "plane, and {given2:.2f} by drift. Try --basis drift.",
            count=count,
            name=name,
            given=given["shear"],
            given2=given["drift"],
        )
    elif doubt.code == "rigid_floors":
        text = message(
            "buildings_lack_concrete",
            "{count:,.0f} buildings lack the concrete floors that the in-plane curves assume, and may score too low.",
            count=count,
        )
    elif doubt.code == "extrapolated":
        text = message(
            "plane_curves_fitted",
            "The in-plane curves are fitted up to {given:g} g, and are extrapolated to {pga:g} g.",
            given=given["limit"],
            pga=pga,
        )
    else:
        text = doubt
    return reworded(doubt, text)


def masonry_warnings(
    table: Table, basis: Basis, members: Iterable[tuple[Model, Integers, Floats]], number: Floats, pga: Floats
) -> Iterator[str]:
    """`number` and `pga` are each row's. A class is judged at the strongest shaking that it meets."""
    counts, strongest, buildings = Counter[str](), dict[str, float](), Counter[str]()
    examples: dict[str, tuple[str, str, float]] = {}

    def note(doubt: str, name: str, count: float) -> None:
        key, level = code_of(doubt) or doubt, strongest[name]
        counts[key] += count  # type: ignore[assignment]
        if key not in examples or level > examples[key][2]:
            examples[key] = doubt, name, level

    for model, rows, shares in members:
        strongest[model.name] = max(strongest.get(model.name, 0.0), float(f"{np.nanmax(pga[rows]):.2g}"))
        buildings[model.name] += (count := float(number[rows] @ shares))  # type: ignore[assignment]
        for doubt in model.curves.notes if model.curves else ():
            note(doubt, model.name, count)
    for name, level in strongest.items():
        for doubt in table.assess(name).warnings_for(level, basis):
            note(doubt, name, buildings[name])
    for key, (doubt, name, level) in examples.items():
        yield _summed(doubt, name, level, counts[key])
