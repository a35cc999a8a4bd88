"""The names of the 120 classes, such as M3422 (Ceran, 2010, 3.2 and 3.8)."""

import re
from itertools import product
from typing import NamedTuple

from fragilis.core.errors import refusal

MEANING = """A class is M and four digits, such as M3422:
  1. storeys: 1 to 5
  2. material: 1 good solid brick; 2 moderate solid or good hollow brick; 3 poor solid brick, moderate hollow brick,
     or good concrete block, stone or adobe; 4 anything worse
  3. plan: 1 regular; 2 irregular
  4. walls: 1 ample, with openings as the code asks; 2 fewer, or openings near corners; 3 few, or narrow piers"""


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
    fault = ""
    if re.fullmatch("M[0-9]{4}", tidy):
        digits = zip(MasonryClass._fields, tidy[1:], max(CLASSES.values()), strict=True)
        fault = next(f": its digit for {what} is {digit}" for what, digit, most in digits if not 0 < int(digit) <= most)
    raise refusal(
        "no_masonry_class",
        "There is no masonry class '{name:.60}'{fault}. {meaning}",
        name=name,
        fault=fault,
        meaning=MEANING,
    )
