"""Which column is taken for each amount of an inventory, and what is said of those that are passed over."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from difflib import get_close_matches

import polars as pl

from fragilis.core.errors import refusal
from fragilis.core.messages import Weight, decisive, message, reworded
from fragilis.files.text import fold
from fragilis.portfolio.inventories.column_units import parse_unit, plain_words
from fragilis.portfolio.inventories.headings import COSTS, PERIODS, TOTAL, Fit, Heading, kind_of, read_heading
from fragilis.portfolio.sheets.sheet import Sheet

_SAMPLE = 200  # cells that show whether a column holds numbers
_SERIAL = 8  # rows
_NUMERIC = r"^([^\w\s]|[A-Z]{2,3} |US\$|TL)? ?[-+.]?[0-9][0-9.,' ]*(\W|$|[eE][-+0-9]|\pL{1,8}2?\b)"
_HINTS = {
    "cost": r"cost|valu|\bval\b|price|worth|\btiv\b|insured|\brepl|bedel|deger|maliyet|fiyat|tutar|kiymet"
    r"|kosten|wert|valor|\bcout|amount|structural|contents",
    "people": r"occup|\bocc\b|people|person|\bpop|resident(?!ial)|inhabit|staff|pupil|student|employee|worker|visitor"
    r"|nufus|kisi|sakin|insan|yasayan|ogrenci|calisan|wohner|habitant|abitanti|ocupant|poblacion",
    "number": r"^(n|no|nr|num)$|^(n|no|nr|num|number) |numbers?$|count\b|\bcnt|qty|quantity|buildings|bldg|dwelling"
    r"|units|houses|household|structures|assets|adet|aded|sayi|miktar|daire|konut|hane|anzahl|cantidad|numero|nombre|edifici|gebaude|freq",
}
_OTHER = re.compile(
    r"stor(e?y|ies)|floors|\bkat|room|\boda|door|kapi|phone|street|parcel|parsel|sira|year|\byil|\bage\b|height|\bid\b"
    r"|code|\bkod|class|type|vs ?30|\bpg[av]|score|index|ratio|deduc|limit|retrofit|(building|bldg|daire) (no|nr|num)"
    r"|^no$|area$|alani?$|level|system"
)


def holds_numbers(cells: pl.Series) -> bool:
    """Whether most of its first cells are numbers, with or without a unit."""
    first = cells.drop_nulls().head(_SAMPLE).cast(pl.String)
    return 2 * int(first.str.contains(_NUMERIC).sum()) > first.len()


def _is_serial(cells: pl.Series) -> bool:
    """Whether they run 1, 2, 3 and so on, for longer than counts do by chance."""
    first = cells.head(_SAMPLE).cast(pl.Float64, strict=False).to_list()
    return len(first) >= _SERIAL and first == list(range(1, len(first) + 1))


def _order(heading: Heading) -> tuple[Fit, bool]:
    return heading.fit, bool(heading.unit.per or heading.unit.percent_of)


def _candidates(sheet: Sheet, columns: Iterable[str], loosest: Fit) -> dict[str, list[Heading]]:
    found: dict[str, list[Heading]] = {}
    for column in columns:
        if (heading := read_heading(sheet.twice.get(column, column))) and heading.fit <= loosest:
            if heading.name == "number" and heading.fit == Fit.LOOSE and _is_serial(sheet.frame[column]):
                continue
            sure = heading.fit <= Fit.LISTED and heading.name != "area"
            if sure or (holds_numbers(sheet.frame[column]) and not (heading.unknown and _is_aside(heading))):
                found.setdefault(heading.name, []).append(replace(heading, cell=column))
    return {name: sorted(headings, key=_order) for name, headings in found.items()}


def _is_aside(heading: Heading) -> bool:
    """Such as `cost (retrofit)`, which is some other cost and not one in an unknown unit."""
    return heading.fit == Fit.LOOSE and bool(_OTHER.search(plain_words(heading.unknown)))


def _with_total(sheet: Sheet, chosen: dict[str, Heading]) -> dict[str, Heading]:
    """A total stands for the building where its parts are not given."""
    total, structural = chosen.get(TOTAL), chosen.get("structural")
    if not total or (structural and _order(structural) < (Fit.LOOSE, True)):
        return chosen
    if parts := [chosen[name].cell for name in ("nonstructural", "contents") if name in chosen]:
        raise refusal(
            "total_may_include_part",
            "{path}: it is not clear whether '{total}' includes '{part}'. Give the rest of the building's value in a "
            "column headed structural.",
            path=sheet.path,
            total=total.cell,
            part=parts[0],
        )
    return {name: h for name, h in chosen.items() if name != TOTAL} | {"structural": replace(total, name="structural")}


def choose(sheet: Sheet, columns: Iterable[str], loosest: Fit = Fit.LOOSE) -> dict[str, Heading]:
    """The heading of each amount, from among `columns`. Two that fit equally well are refused."""
    chosen, found = {}, _candidates(sheet, columns, loosest)
    if any(period in found for period in PERIODS) and "occupants" in found:  # a population is then no mean of them
        found["occupants"] = [heading for heading in found["occupants"] if heading.fit <= Fit.LISTED]
    for name, (best, *others) in ((name, headings) for name, headings in found.items() if headings):
        if others and _order(others[0]) == _order(best):
            if name in (TOTAL, "area", "dwellings"):  # nothing may need these
                continue
            first, second = (sheet.twice.get(heading.cell, heading.cell) for heading in (best, others[0]))
            raise refusal(
                "amount_given_twice",
                "{path}: '{first}' and '{second}' both give {amount}. Keep one.",
                path=sheet.path,
                first=first,
                second=second,
                amount=name,
            )
        chosen[name] = best
    return _with_total(sheet, chosen)


def _likely_kind(column: str) -> str | None:
    if heading := read_heading(column):
        return {"dwellings": "number", "area": None}.get(heading.name, kind_of(heading.name))
    if _OTHER.search(words := plain_words(column)):
        return None
    hinted = (kind for kind, hint in _HINTS.items() if re.search(hint, words))
    return next(hinted, "cost" if parse_unit(column)[0].currency else None)


def _is_spare(column: str, kind: str, used: Mapping[str, Heading]) -> bool:
    """Whether another column gives what this one might."""
    heading = read_heading(column)
    if kind != "cost":  # people of another sort, such as staff, may add to those that are given
        return any(kind_of(name) == kind for name in used) and (kind == "number" or bool(heading))
    return "structural" in used and bool(heading and heading.unit.per and heading.name in used)


def _unused(kind: str, file: str, column: str) -> str:
    if kind == "cost":
        return message(
            "unused_cost_column",
            "{file}: the column '{column}' is not used. If it is at risk, head it structural or contents.",
            file=file,
            column=column,
        )
    if kind == "people":
        return message(
            "unused_people_column",
            "{file}: the column '{column}' is not used. If it counts the people inside, head it occupants.",
            file=file,
            column=column,
        )
    return message(
        "unused_count_column",
        "{file}: the column '{column}' is not used. If it counts buildings, head it number.",
        file=file,
        column=column,
    )


def passed_over(sheet: Sheet, tags: list[str], used: Mapping[str, Heading], settled: Iterable[str]) -> Iterator[str]:
    """A count, a cost or people under an unknown heading would pass for a tag, and change every total.

    The columns that are `settled` are known to add nothing.
    """
    file, quiet = sheet.path.name, set(settled)
    if "number" in used and _is_serial(sheet.frame[used["number"].cell]):
        yield decisive(
            "count_looks_serial",
            "{file}: the column '{column}' runs 1, 2, 3 and so on, and is taken as each row's count of buildings. If "
            "it only numbers the rows, head it id.",
            file=file,
            column=used["number"].cell,
        )
    absent = [name for name in ("number", *COSTS, "occupants", "residents") if name not in used]
    for tag in (tag for tag in tags if tag not in {heading.cell for heading in used.values()}):
        numeric = holds_numbers(sheet.frame[tag])
        near = get_close_matches(fold(tag), absent, n=1, cutoff=0.8) if not read_heading(tag) else []
        if near and tag not in quiet:
            yield decisive(
                "column_perhaps_misspelt",
                "{file}: the column '{column}' is taken as a tag. Did you mean '{choice}'?",
                column=tag,
                file=file,
                choice=near[0],
            )
        elif numeric and tag not in quiet and (kind := _likely_kind(tag)) and not _is_spare(tag, kind, used):
            text, given = _unused(kind, file, tag), any(kind_of(name) == kind for name in used)
            yield reworded(text, text, Weight.CAUTION if given else Weight.DECISIVE)
        elif numeric and "area" in used and (heading := read_heading(tag)) and heading.name == "area":
            yield decisive(
                "unused_area_column",
                "{file}: the area is taken from the column '{used}', and '{column}' is not used.",
                column=tag,
                file=file,
                used=used["area"].cell,
            )
