"""The names of the 120 classes, such as M3422 (Ceran, 2010, 3.2 and 3.8)."""

import re
from itertools import product
from typing import NamedTuple

from fragilis.core.errors import InputError, refusal
from fragilis.core.messages import joined, message

MEANING = message(
    "masonry_class_digits",
    """A class is M and four digits, such as M3422:
  1. storeys: 1 to 5
  2. material: 1 good solid brick; 2 moderate solid or good hollow brick; 3 poor solid brick, moderate hollow brick,
     or good concrete block, stone or adobe; 4 anything worse
  3. plan: 1 regular; 2 irregular
  4. walls: 1 ample, with openings as the code asks; 2 fewer, or openings near corners; 3 few, or narrow piers""",
)


class MasonryClass(NamedTuple):
    """Each digit is worse as it rises."""

    storeys: int
    material: int
    plan: int
    walls: int

    @property
    def name(self) -> str:
        return "M" + "".join(map(str, self))


_DIGITS = product(range(1, 6), range(1, 5), (1, 2), (1, 2, 3))
CLASSES = {found.name: found for found in map(MasonryClass._make, _DIGITS)}


def parse_class(name: str) -> MasonryClass:
    """In either case. Raises `InputError`, with the meaning of each digit, for any other name."""
    tidy = name.strip().upper()
    if tidy in CLASSES:
        return CLASSES[tidy]
    if not re.fullmatch("M[0-9]{4}", tidy):
        raise refusal(
            "unknown_masonry_class", "There is no masonry class '{name:.60}'. {meaning}", name=name, meaning=MEANING
        )
    given, most = MasonryClass._make(map(int, tidy[1:])), max(CLASSES.values())
    faults = (
        message(
            "bad_storeys_digit",
            "There is no masonry class '{name:.60}': its digit for storeys is {digit}.",
            name=name,
            digit=given.storeys,
        ),
        message(
            "bad_material_digit",
            "There is no masonry class '{name:.60}': its digit for material is {digit}.",
            name=name,
            digit=given.material,
        ),
        message(
            "bad_plan_digit",
            "There is no masonry class '{name:.60}': its digit for plan is {digit}.",
            name=name,
            digit=given.plan,
        ),
        message(
            "bad_walls_digit",
            "There is no masonry class '{name:.60}': its digit for walls is {digit}.",
            name=name,
            digit=given.walls,
        ),
    )
    fault = next(fault for fault, digit, limit in zip(faults, given, most, strict=True) if not 0 < digit <= limit)
    raise InputError(joined([fault, MEANING]))
