"""The other columns of a table of shaking, where they change what its rows mean."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

import polars as pl

from fragilis.core.errors import refusal, some
from fragilis.core.messages import caution, decisive
from fragilis.files.text import unaccented
from fragilis.motions.direction import is_vertical
from fragilis.portfolio.sheets.sheet import Sheet, find_columns

_DIRECTION = {"direction": ("component", "comp", "channel", "stream", "orientation", "bileşen", "kanal", "yön")}
_WEIGHT = {"weight": ("event_weight", "probability", "rate", "annual_rate", "occurrence_rate", "ağırlık", "olasılık")}
_EARTHQUAKE = {"earthquake": ("earthquake_id", "earthquake_name", "event_name", "eqid", "evid", "deprem")}
_AT_SURFACE = re.compile(r"soil|surface|site|amplified|zemin|yuzey")
_NO_INTENSITY = re.compile(r"sig|std|dev|err|factor|ratio|class")


def _present(sheet: Sheet, names: Mapping[str, tuple[str, ...]]) -> list[str]:
    """Synonyms may stand side by side here, as `component` and `channel` do."""
    each = {word: () for name, others in names.items() for word in (name, *others)}
    return [cell for cells in find_columns(sheet.frame.columns, each).values() for cell in cells]


def without_verticals(sheet: Sheet) -> Sheet:
    """Lists of stations often have a row for each channel."""
    for column in _present(sheet, _DIRECTION):
        cells = sheet.texts(column)
        given = cells.drop_nulls().unique().sort().to_list()
        east = "D" if "K" in given else ""  # doğu beside kuzey, and otherwise down
        if not (words := [word for word in given if is_vertical(word) and word != east]):
            continue
        kept = ~cells.is_in(words).fill_null(False)
        if not kept.any():
            raise refusal(
                "shaking_all_vertical",
                "{path}, column {column}: every row is of a vertical component. Give the horizontal shaking.",
                path=sheet.path,
                column=column,
            )
        warning = caution(
            "vertical_rows_left_out",
            "{path}: the rows of vertical components are left out: {names}.",
            path=sheet.path.name,
            names=some(words),
        )
        frame, lines = sheet.frame.filter(kept), sheet.lines[kept.to_numpy()]
        sheet = replace(sheet, frame=frame, lines=lines, warnings=(*sheet.warnings, warning))
    return sheet


def check_equally_likely(sheet: Sheet, events: str) -> None:
    """Refuses a column that gives each of the `events` a weight or a rate of its own."""
    for column in _present(sheet, _WEIGHT):
        pairs = sheet.frame.select(pl.col(events, column)).unique()
        if pairs[column].n_unique() > 1 and pairs.height == pairs[events].n_unique():
            raise refusal(
                "fields_weighted",
                "{path}, column {column}: the events differ in it, and fields are taken as equally likely. Run each "
                "event apart, or delete the column if they are equally likely.",
                path=sheet.path,
                column=column,
            )


def check_one_earthquake(sheet: Sheet) -> None:
    """For stations that share a place, whose records would be averaged."""
    for column in _present(sheet, _EARTHQUAKE):
        if (names := sheet.texts(column).drop_nulls().unique(maintain_order=True)).len() > 1:
            raise refusal(
                "stations_of_several_earthquakes",
                "{path}, column {column}: the stations' records are of several earthquakes: {names}. Keep one.",
                path=sheet.path,
                column=column,
                names=some(names),
            )


def surface_warnings(sheet: Sheet, used: Collection[str]) -> Iterator[str]:
    """A study of the ground gives `PGA` on rock, and `PGA_soil` beside it."""
    for column in (column for column in sheet.frame.columns if column not in used):
        text = unaccented(column)
        if (
            re.search(r"(?<![a-z])(pg[av]|p?sa)(?![a-z])", text)
            and _AT_SURFACE.search(text)
            and not _NO_INTENSITY.search(text)
        ):
            yield decisive(
                "surface_shaking_unused",
                "{path}: the column '{column}' is not used. If it is the shaking at the ground's surface, head it by "
                "its measure alone, in place of the one on rock.",
                path=sheet.path.name,
                column=column,
            )
