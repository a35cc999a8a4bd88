"""Whatever stands for a file, as a path that the readers take.

An object becomes the content that its file would have, and is held in memory for the call. So it meets the same
checks and gives the same answer.
"""

import json
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from fragilis.api.results import Result
from fragilis.api.values import as_toml
from fragilis.core.errors import InputError, refusal
from fragilis.core.messages import message
from fragilis.files.data_frames import columns_text, frame_text, is_frame
from fragilis.files.memory import Held, hold
from fragilis.files.output import plain
from fragilis.files.toml_text import toml_text

Given: TypeAlias = Any
"""A path, or what stands for its file: a `Building` or a `Study`, a dictionary, a data frame or an earlier result."""

Source = str | Held
"""A path as text, or a content."""

_WAYS = {
    "building": message(
        "ways_of_building", "Give a building's file, a Building, a dictionary of its keys, or the result of `design`."
    ),
    "study": message("ways_of_study", "Give a study's file, a Study, or a dictionary of its keys."),
    "table": message("ways_of_table", "Give a file, a data frame, a dictionary of columns, or a list of rows."),
    "fragility": message(
        "ways_of_fragility",
        "Give a file of curves, a data frame, or the result of `run`, `fit`, `convert` or `masonry`.",
    ),
    "target": message(
        "ways_of_target",
        'Give a code\'s spectrum such as "tsc2007:zone=1,site=Z3", a file or a data frame of period,sa, or the '
        "result of `spectrum`.",
    ),
    "records": message(
        "ways_of_records", "Give records' files, Records, data frames, or the result of `synthesize` or `match`."
    ),
    "document": message("ways_of_document", "Give a file, or a dictionary of what it would hold."),
}


def wrong_type(place: str, given: object, kind: str) -> InputError:
    if isinstance(given, Result):
        return refusal(
            "result_of_wrong_kind",
            "{place}: the result of `{function}` cannot stand here. {advice}",
            place=place,
            function=given.function,
            advice=_WAYS[kind],
        )
    return refusal(
        "source_of_wrong_type",
        "{place}: a value of type {type} cannot stand here. {advice}",
        place=place,
        type=type(given).__name__,
        advice=_WAYS[kind],
    )


def is_path(given: object) -> bool:
    return isinstance(given, str | os.PathLike)


def _held(place: str, suffix: str, text: str) -> Held:
    return Held(place.rpartition(" ")[2].partition(".")[0].partition("[")[0] + suffix, text.encode(errors="replace"))


def _is_rows(given: object) -> bool:
    return (
        isinstance(given, list | tuple)
        and bool(given)
        and all(type(row) is dict and not any(isinstance(v, list | dict) for v in row.values()) for row in given)
    )


def _is_keys(given: object) -> bool:
    """A dictionary of the user's own."""
    from fragilis.api.keyed import Keyed

    return isinstance(given, Mapping) and not isinstance(given, Result | Keyed)


def _json(given: Any, place: str) -> Held:
    try:
        return _held(place, ".json", json.dumps(plain(given)))
    except (TypeError, RecursionError):
        raise wrong_type(place, given, "document") from None


def table_source(given: Given, place: str, kind: str = "table") -> Source:
    if isinstance(given, Held):
        return given
    if is_path(given):
        return os.fsdecode(given)
    if isinstance(given, Result) and (own := given._as(kind)):
        return own
    if is_frame(given):
        return _held(place, ".csv", frame_text(given, place))
    if _is_rows(given):
        given = {name: [row.get(name) for row in given] for name in {name: None for row in given for name in row}}
    if not _is_keys(given):
        raise wrong_type(place, given, kind)
    if given.get("type") == "FeatureCollection":
        return _json(given, place)
    return _held(place, ".csv", columns_text(given, place))


def fragility_source(given: Given, place: str) -> Source:
    """The results of `run` and `fit` are read as their JSON is, also after they were stored as JSON."""
    if isinstance(given, Mapping) and ("added_beta" in given or isinstance(given.get("fragility"), Mapping)):
        return _json(given, place)
    return table_source(given, place, "fragility")


def target_source(given: Given, place: str) -> Source:
    if _is_keys(given) and {"periods", "sa"} <= set(given):
        given = {"period": given["periods"], "sa": given["sa"]}
    return table_source(given, place, "target")


def consequences_source(given: Given, place: str) -> Source:
    if _is_keys(given) and "consequence" not in given:  # that is a column of OpenQuake's table
        return _held(place, ".toml", toml_text(as_toml(given, place)))
    return table_source(given, place)


def document_source(given: Given, place: str) -> Source:
    """JSON, such as districts."""
    if is_path(given) or isinstance(given, Held):
        return table_source(given, place)
    if not _is_keys(given := getattr(given, "__geo_interface__", given)):
        raise wrong_type(place, given, "document")
    return _json(given, place)


def building_source(given: Given, place: str) -> Source:
    from fragilis.api.keyed import Building

    if is_path(given) or isinstance(given, Held):
        return table_source(given, place)
    if isinstance(given, Building):
        return given._source()
    if isinstance(given, Result) and (designed := given._as("building")):
        return designed._source()
    if not _is_keys(given):
        raise wrong_type(place, given, "building")
    return _held(place, ".toml", toml_text(as_toml(given, place)))


def several(given: Given) -> list[Given]:
    """An argument that takes one source, or a list of them."""
    one = is_path(given) or isinstance(given, Mapping | bytes) or is_frame(given) or _is_rows(given)
    return [given] if one or not isinstance(given, Iterable) else list(given)


def path_of(source: Source) -> Path:
    return hold(source) if isinstance(source, Held) else Path(source)


def building(given: Given, place: str = "building") -> Path:
    return path_of(building_source(given, place))


def study(given: Given, place: str = "study") -> Path:
    from fragilis.api.study import Study

    if is_path(given):
        return Path(given)
    if not isinstance(given, Study) and not _is_keys(given):
        raise wrong_type(place, given, "study")
    return (given if isinstance(given, Study) else Study(**{str(key): given[key] for key in given}))._hold()


def building_or_study(given: Given, place: str = "building") -> Path:
    is_study = isinstance(given, Mapping) and not isinstance(given, Result) and {"building", "portfolio"} & set(given)
    return study(given, place) if is_study else building(given, place)


def table(given: Given, place: str) -> Path:
    return path_of(table_source(given, place))


def fragility(given: Given, place: str = "fragility") -> Path:
    return path_of(fragility_source(given, place))


def target(given: Given, place: str = "target") -> str:
    source = target_source(given, place)
    return source if isinstance(source, str) else hold(source).as_posix()


def record_sources(given: Given, place: str) -> list[Any]:
    """Paths, contents and Records, or pairs of them as lists."""
    from fragilis.motions.record import Record

    found: list[Any] = []
    for entry in several(given):
        if isinstance(entry, Record | Path):
            found.append(entry)
        elif isinstance(entry, Result) and (own := entry._as("records")):
            found += own
        elif isinstance(entry, list | tuple) and len(entry) == 2 and len(pair := record_sources(entry, place)) == 2:
            found.append(pair)
        else:
            found.append(table_source(entry, place, "records"))
    return found


def each(entries: Any, change: Callable[[Any], Any]) -> Any:
    """Of one entry, or through lists of them."""
    return [each(entry, change) for entry in entries] if isinstance(entries, list) else change(entries)


def records(given: Given, place: str = "records", pairs: bool = False) -> list[Any]:
    """Without `pairs`, the two of a pair are two records."""
    found = each(record_sources(given, place), lambda one: hold(one) if isinstance(one, Held) else one)
    return found if pairs else [one for entry in found for one in (entry if isinstance(entry, list) else [entry])]


def curves_source(curves: list[Any]) -> Held:
    """Our table keeps lognormal curves. Others are tabulated in NRML."""
    from fragilis.fragility.exchange.classes import Lognormal
    from fragilis.fragility.exchange.writer import write_fragility

    if all(isinstance(found, Lognormal) for found in curves):
        suffix, written = ".csv", write_fragility(curves, "table")
    else:
        suffix, written = ".xml", write_fragility(curves, "nrml")
    return replace(_held("fragility", suffix, written.text), warnings=tuple(written.warnings))


PORTFOLIO: Mapping[str, Callable[[Given, str], Source]] = {
    **dict.fromkeys(("inventory", "shaking", "mapping", "rules", "sites"), table_source),
    **dict.fromkeys(("fragility", "vulnerability"), fragility_source),
    "consequences": consequences_source,
    "districts": document_source,
}
"""The keys of a portfolio that name files."""


def portfolio_sources(key: str, given: Given, place: str) -> Source | list[Source]:
    entries = several(given) if key in ("shaking", "fragility", "vulnerability") else [given]
    found = [PORTFOLIO[key](entry, place) for entry in entries]
    return found[0] if len(entries) == 1 and entries[0] is given else found
