"""A column's heading as a name and a unit."""

import re
from collections.abc import Callable, Container, Iterable, Iterator, Sequence

from fragilis.files.tables.quantities import is_unit, spelt
from fragilis.files.text import fold, unaccented

Naming = Callable[[list[str]], Iterable[tuple[str, str]]]
"""From the cells of a header to each column's folded name and its unit."""

Claim = tuple[float, str, str]
"""How surely a heading gives a column, with a lower rank for a surer one; the column's name, or nothing; the unit."""

_BRACKETS = re.compile(r"(.*?)\s*[(\[{]([^()\[\]{}]*)[)\]}]")
_SIGNS = re.compile("[%‰‱°º$€₺£¥₹]")
_WORD_BREAK = re.compile(r"(?<=[^\s_,/-])[\s_,/-]+(?=\S)")
_INTRODUCED = re.compile(r"([\w ]{1,50}?)(?: in |, )(\S{1,20})")
_FULL_WIDTH = str.maketrans("（）［］％", "()[]%")
_LONGEST = 200  # letters; a longer cell is a sentence, not a heading


def _bracketed(cell: str) -> tuple[str, str]:
    match = _BRACKETS.fullmatch(cell) if len(cell) < _LONGEST else None
    stem, unit = (match[1], match[2].strip()) if match else (cell, "")
    if signs := _SIGNS.findall(stem):  # folding would lose them
        stem, unit = _SIGNS.sub("", stem).strip(" _,"), " ".join([*signs, unit]).strip()
    return stem, unit


def heading(cell: str) -> tuple[str, str]:
    """A column's folded name, and its unit: what is in brackets after it, and any sign such as % or €."""
    stem, unit = _bracketed(cell)
    return fold(stem), unit


def suffix_unit(rest: str) -> str | None:
    """The unit in what follows a name: anything in brackets, or a known unit. None if other words follow."""
    if not (rest := rest.strip().lstrip(" _,/-")):
        return ""
    if (match := _BRACKETS.fullmatch(rest)) and not match[1]:
        return match[2].strip(" ,;")
    return next(filter(is_unit, (rest, re.sub(r"(?<=m)_(?=s)", "/", rest))), None)


def parted(cell: str) -> tuple[str, str]:
    """A heading's own words and its unit, which may also be a suffix: `drift_pct`, `Sa, g` or `PGV in cm/s`.

    Only a known unit counts as a suffix. A name may end like one, as `construction_year` does, so see `named`.
    """
    stem, unit = _bracketed(cell)
    for gap in () if unit or len(cell) >= _LONGEST else _WORD_BREAK.finditer(cell):
        if suffix := suffix_unit(cell[gap.end() :]):
            return cell[: gap.start()], suffix
    return stem, unit


def says(stem: str, core: str, others: str) -> bool:
    """Whether a heading has one of the `core` words, and no word but those and the `others`. Spaces part both lists."""
    words = set(re.findall(r"[^\W_]+", unaccented(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", stem))))
    return bool(words & set(core.split())) and words <= {*core.split(), *others.split()}


def strongest(claims: Sequence[Claim]) -> Iterator[tuple[str, str]]:
    """A `Naming`, in which a heading yields to a surer one for the same column."""
    best = {name: rank for rank, name, _ in sorted(claims, reverse=True)}
    return ((fold(name) if rank == best[name] else "", unit) for rank, name, unit in claims)


def parted_among(cell: str, known: Container[str]) -> tuple[str, str]:
    """As `parted`. After one of the `known`, folded names, "in" or a comma brings a unit even if that is unknown."""
    found = _INTRODUCED.fullmatch(cell)
    return (found[1], found[2]) if found and fold(found[1]) in known and not parted(cell)[1] else parted(cell)


def named(cell: str, known: Container[str]) -> tuple[str, str]:
    """As `heading`, but with a suffix as the unit if the name is among the `known`, folded ones only without it."""
    name, unit = heading(cell)
    stem, suffix = parted_among(cell, known)
    return (fold(stem), suffix) if name not in known and fold(stem) in known else (name, unit)


def rejoined(cells: list[str], separator: str) -> list[str]:
    """Mend a heading that its own separator has cut within brackets, such as `Sa (T1, 5%)` without quotes."""
    whole: list[str] = []
    for cell in (cell.translate(_FULL_WIDTH) for cell in cells):
        if whole and re.search(r"[(\[][^)\]]*$", whole[-1][-_LONGEST:]) and re.match(r"[^(\[]*[)\]]", cell):
            whole[-1] += separator + cell
        else:
            whole.append(cell)
    return whole


def with_units(header: list[str], cells: list[str]) -> list[str] | None:
    """The header with the units of the row below it, or None if that row holds anything but units."""
    units = [cell.strip("()[] ") for cell in cells]
    if len(cells) > len(header) or not any(is_unit(unit) or unit == "-" for unit in units):
        return None
    if not all(is_unit(unit) or unit in ("", "-") or cell[0] in "([" for unit, cell in zip(units, cells, strict=True)):
        return None
    units += [""] * (len(header) - len(units))
    pairs = zip(header, units, strict=True)
    return [name if spelt(unit) in ("", "-", spelt(parted(name)[1])) else f"{name} ({unit})" for name, unit in pairs]
