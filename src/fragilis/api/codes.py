"""Check a building against a code's spectrum, and simulate a code's design."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from fragilis.api.saving import OutputFile
from fragilis.assembly.building import build, read_building
from fragilis.assessment import linear_check as code_check
from fragilis.buildings.design import sizing
from fragilis.buildings.design.action import TORSIONAL, WEAK, Action
from fragilis.buildings.design.keys import Specification
from fragilis.buildings.design.rules import RULES, warnings_for
from fragilis.buildings.design.text import building_text
from fragilis.buildings.keys.frame import FrameFile
from fragilis.buildings.keys.slips import naming_slips, unit_slips
from fragilis.core.errors import about, refusal, some
from fragilis.core.messages import message, ordered
from fragilis.files.output import plain
from fragilis.files.schema import read_toml, validate
from fragilis.hazard.spectra import parse_target

BEHAVIOUR = 4.0


def _findings(found: code_check.Check, limits: dict[str, float]) -> Iterator[str]:
    faults = {
        "drift": "The drift is over the limit",
        "torsion": "Torsional irregularity",
        "softness": "A soft storey",
        "strength": "A weak storey",
    }
    for key, words in faults.items():
        for name, direction in found.directions.items():
            values = getattr(direction, key)
            if storeys := (
                np.flatnonzero(values < limits[key] if key == "strength" else values > limits[key]) + 1
            ).tolist():
                yield f"{words} along {name}, in storey{'s' * (len(storeys) > 1)} {some(map(str, storeys), 12)}."
    for key in ("bending", "shear"):
        if over := {column.name: ratio for column in found.columns if (ratio := getattr(column, key)) > 1}:
            worst = max(over, key=over.__getitem__)
            yield (
                message(
                    "columns_walls_too",
                    "{count} of {count2} columns and walls are too weak in {key}. The worst is {worst}, at "
                    "{over:.2f} times its capacity.",
                    count=len(over),
                    count2=len(found.columns),
                    key=key,
                    worst=worst,
                    over=over[worst],
                )
            )


def check(
    building: str | Path, target: str | Path, *, behaviour: float = BEHAVIOUR, drift_limit: float | None = None
) -> dict[str, Any]:
    """Drifts, columns' demand over capacity, and irregularities, by mode superposition.

    `behaviour` is the code's R. `drift_limit` is on the reduced drifts, and is by default the code's.
    """
    if not 1 <= behaviour <= 8:
        raise refusal(
            "behaviour_give_ordinary",
            "behaviour: R is {behaviour:g}. Give 1 to 8: 4 for ordinary frames, 8 for ductile ones.",
            behaviour=behaviour,
        )
    if drift_limit is not None and not 0 < drift_limit <= 0.05:
        raise refusal(
            "drift_limit_out",
            "drift_limit: {drift_limit:g} is out of range. Give a ratio up to 0.05: 0.005 is 0.5%.",
            drift_limit=drift_limit,
        )
    spectrum = parse_target(target)
    action, built = Action(spectrum, behaviour), read_building(building)
    found = code_check.check(built, action)
    limits = {"drift": drift_limit or action.drift_limit, "torsion": TORSIONAL, "softness": action.soft_limit}
    limits["strength"] = WEAK
    results = {"behaviour": behaviour, "limits": limits, "findings": list(_findings(found, limits))}
    return plain(results | asdict(found) | {"warnings": [*built.warnings, *spectrum.warnings]})


def design(spec: str | Path, out: str | Path, *, force: bool = False) -> dict[str, Any]:
    """Write the building file of a simulated design. `base_shear` is the design's, in kN: the larger direction's."""
    path, file = Path(spec), OutputFile("out", out, {}, force, [spec])
    with naming_slips(data := read_toml(path), path):
        keys = validate(Specification, data, path)
    with naming_slips(keys, path), about(path):
        found = sizing.design(keys)
    built, shears = build(validate(FrameFile, found.keys, path), path), found.forces.base_shears
    notice = message(
        "simulated_design_assessing",
        "A simulated design to {title}, for assessing risk. It is not for construction.",
        title=RULES[keys.code].title,
    )
    units = message(
        "design_base_shear",
        "Its design base shear is {shears:,.0f} kN. Units: kN, m, t, s; strengths in MPa, bar diameters in mm.",
        shears=max(shears),
    )
    results = {
        "periods": built.periods,
        "base_shear": max(shears),
        "weight": built.weight,
        "design_periods": found.forces.periods,
        "sections": found.keys["sections"],
        "files": file.write(lambda: building_text(found.keys, [notice, units])),
        "warnings": ordered([notice, *unit_slips(keys), *warnings_for(keys), *built.warnings]),
    }
    return plain(results)
