"""The warnings of Ceran's classes in a portfolio: a line for each kind, with the buildings it touches."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from fragilis.core.arrays import Floats, Integers
from fragilis.core.messages import Message, code_of, message, reworded
from fragilis.fragility.masonry.curves import Basis
from fragilis.fragility.masonry.table import Table
from fragilis.portfolio.classes.library import Model


def _summed(warning: str, name: str, pga: float, count: float) -> str:
    """`name` is one of the classes that draw the warning, and `count` the buildings of them all."""
    if not isinstance(warning, Message):
        return warning
    given = warning.parameters
    if warning.code == "drift_worse":
        text = message(
            "classes_worse_by_drift",
            "Base shear understates damage in classes of {count:,.0f} buildings: {name} scores {shear_score:.2f} in "
            "plane, and {drift_score:.2f} by drift. Try --basis drift.",
            count=count,
            name=name,
            shear_score=given["shear"],
            drift_score=given["drift"],
        )
    elif warning.code == "rigid_floors":
        text = message(
            "buildings_lack_rigid_floors",
            "{count:,.0f} buildings lack the concrete floors that the in-plane curves assume, and may score too low.",
            count=count,
        )
    elif warning.code == "extrapolated":
        text = message(
            "masonry_classes_extrapolated",
            "The in-plane curves are fitted up to {limit:g} g, and are extrapolated to {pga:g} g.",
            limit=given["limit"],
            pga=pga,
        )
    else:
        text = warning
    return reworded(warning, text)


def masonry_warnings(
    table: Table, basis: Basis, members: Iterable[tuple[Model, Integers, Floats]], number: Floats, pga: Floats
) -> Iterator[str]:
    """`number` and `pga` are each row's. A class is judged at the strongest shaking that it meets."""
    counts, strongest, buildings = Counter[str](), dict[str, float](), Counter[str]()
    examples: dict[str, tuple[str, str, float]] = {}

    def note(warning: str, name: str, count: float) -> None:
        key, level = code_of(warning) or warning, strongest[name]
        counts[key] += count  # type: ignore[assignment]
        if key not in examples or level > examples[key][2]:
            examples[key] = warning, name, level

    for model, rows, shares in members:
        strongest[model.name] = max(strongest.get(model.name, 0.0), float(f"{np.nanmax(pga[rows]):.2g}"))
        buildings[model.name] += (count := float(number[rows] @ shares))  # type: ignore[assignment]
        for warning in model.curves.notes if model.curves else ():
            note(warning, model.name, count)
    for name, level in strongest.items():
        for warning in table.assess(name).warnings_for(level, basis):
            note(warning, name, buildings[name])
    for key, (warning, name, level) in examples.items():
        yield _summed(warning, name, level, counts[key])
