"""A mixed population's table: how many buildings there are of each class (Ceran, 2010, 4.5)."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

from fragilis.buildings.masonry.classes import parse_class
from fragilis.buildings.masonry.materials import MOMENT_FACTORS, UNIT_TYPES, FloorType, UnitType
from fragilis.core.errors import about, refusal, suggest
from fragilis.core.messages import caution, message
from fragilis.files.tables import read_table
from fragilis.files.tables.headings import Claim, parted_among, strongest
from fragilis.files.tables.quantities import COUNT, RATIO
from fragilis.files.text import fold

T = TypeVar("T", bound=str)
_COUNT_OR_SHARE = replace(
    COUNT,
    factors={**COUNT.factors, **RATIO.factors},
    advice=message("give_counts_shares", "Give counts, or shares in (%)."),
)
_SYNONYMS = {
    "class": "buildingclass taxonomy sinif binasinifi",
    "number": "count buildings numberofbuildings noofbuildings buildingcount share adet binasayisi binaadedi oran pay",
    "unittype": "masonryunit masonryunittype birimtipi",
    "floor": "floortype doseme dosemetipi dosemeturu",
}


@dataclass(frozen=True)
class Kind:
    name: str
    unit_type: UnitType
    floor: FloorType


def choice(key: str, word: str, known: Iterable[T]) -> T:
    """In any case, and with any sign between its words."""
    by_fold = {fold(name): name for name in known}
    if fold(word) not in by_fold:
        raise refusal(
            "unknown_masonry_choice",
            "{key}: there is no '{given:.60}'. {hint}",
            key=key,
            given=word,
            hint=suggest(word, by_fold.values()),
        )
    return by_fold[fold(word)]


def _claim(cell: str) -> Claim:
    stem, unit = parted_among(cell, _SYNONYMS)
    synonym = next((name for name, words in _SYNONYMS.items() if fold(stem) in words.split()), None)
    return (1, synonym, unit) if synonym else (0, fold(stem), unit)


def _naming(cells: list[str]) -> Iterator[tuple[str, str]]:
    return strongest([*map(_claim, cells)])


def read_population(path: Path, unit_type: UnitType, floor: FloorType) -> tuple[dict[Kind, float], list[str]]:
    """Counts, in which rows of one kind add up, and warnings. The arguments serve the rows that leave those out."""
    table = read_table(path, [("class", "number")], ("unittype", "floor"), _naming)
    units, floors = (
        table.texts(key) if key in table.columns else [""] * len(table.rows) for key in ("unittype", "floor")
    )
    counts: dict[Kind, float] = {}
    numbers = table.values("number", _COUNT_OR_SHARE).tolist()
    for row, (name, number) in enumerate(zip(table.texts("class"), numbers, strict=True)):
        with about(table.place(row)):
            if not 0 <= number <= 1e12:
                raise refusal(
                    "bad_population_count", "number: give a count or a share, 0 or more, not {number:g}.", number=number
                )
            unit = choice("unit_type", units[row] or unit_type, UNIT_TYPES)
            kind = Kind(parse_class(name).name, unit, choice("floor", floors[row] or floor, MOMENT_FACTORS))
        counts[kind] = counts.get(kind, 0.0) + number
    if not any(counts.values()):
        raise refusal("population_empty", "{path}: every number is zero.", path=path)
    blanks = {"unit_type": (units.count(""), unit_type), "floor": (floors.count(""), floor)}
    warnings = [
        caution(
            "population_default_used",
            "{path}: {count} of {rows} rows give no `{key}`, and are taken as {default}.",
            path=path,
            count=blank,
            rows=len(units),
            key=key,
            default=word,
        )
        for key, (blank, word) in blanks.items()
        if blank
    ]
    return counts, [*table.warnings, *warnings]
