"""A study's buildings: one, or a sample that varies a building file or a design's specification."""

import copy
import pickle
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from fragilis.assembly.building import AnyBuilding, build_any, is_specification, validate_any
from fragilis.buildings.design import sizing
from fragilis.buildings.design.keys import Specification
from fragilis.buildings.design.rules import RULES, warnings_for
from fragilis.buildings.keys.frame import MAX_BAYS, MAX_STOREYS
from fragilis.core.errors import InputError, about, refusal, suggest
from fragilis.core.messages import assumption
from fragilis.files.schema import read_toml, validate
from fragilis.files.text import beside
from fragilis.study.samples.distributions import Sample

Data = dict[str, Any]
_COUNTS = {"storeys": "storey_heights", "bay_count_x": "bays_x", "bay_count_y": "bays_y"}


@dataclass(frozen=True)
class Variant:
    """A building's keys, packed: a model is large, so each is built only for its turn."""

    drawn: Data
    source: Path
    packed: bytes
    warnings: tuple[str, ...]

    @classmethod
    def of(cls, data: Data, source: Path, drawn: Data) -> "Variant":
        """A specification is designed first."""
        warnings: tuple[str, ...] = ()
        if is_specification(data):
            spec = validate(Specification, data, source)
            with about(source):
                data = sizing.design(spec).keys
            warnings = (
                assumption(
                    "simulated_design",
                    "The members come from a simulated design to {title}.",
                    code=spec.code,
                    title=RULES[spec.code].title,
                ),
                *warnings_for(spec),
            )
        return cls(drawn, source, zlib.compress(pickle.dumps(data)), warnings)

    def build(self) -> AnyBuilding:
        return build_any(validate_any(pickle.loads(zlib.decompress(self.packed)), self.source), self.source)


def _by_floor(name: str, values: Any) -> bool:
    """One centre is a list too."""
    return isinstance(values, list) and len(values) > 1 and (name != "centre" or isinstance(values[0], list))


def _resize(data: Data, key: str, count: Any) -> None:
    """The last storey or bay is repeated. Of values by floor, the roof keeps its own."""
    sizes, most = data.get(_COUNTS[key]), MAX_STOREYS if key == "storeys" else MAX_BAYS
    if type(count) is not int or not 1 <= count <= most:
        raise refusal(
            "sampled_count_not_whole",
            "{key}: give whole numbers from 1 to {most}, as in {{ choice = [2, 3, 4] }}.",
            key=key,
            most=most,
        )
    if not sizes:
        raise refusal("nothing_to_repeat", "{key}: the file has no `{sizes}` to repeat.", key=key, sizes=_COUNTS[key])
    data[_COUNTS[key]] = (sizes + sizes[-1:] * count)[:count]
    for name, values in data.get("floors", {}).items() if key == "storeys" else ():
        if name not in ("mass_offset", "outline") and _by_floor(name, values):
            data["floors"][name] = (values[:-1] + values[-2:-1] * count)[: count - 1] + values[-1:]


def _put(table: Any, path: list[str], value: Any, is_factor: bool) -> None:
    """A path through a list of tables reaches all of them, and a number reaches all of a list of numbers."""
    if isinstance(table, list):
        for entry in table:
            _put(entry, path, value, is_factor)
        return
    key, *rest = path
    if not isinstance(table, dict):
        raise refusal("sampled_key_not_table", "the file has a value, not a table, where '{key}' should be.", key=key)
    if rest:
        _put(table.setdefault(key, {}), rest, value, is_factor)
        return
    own = table.get(key)
    olds: list[Any] = own if isinstance(own, list) and not isinstance(value, list) else [own]
    if is_factor and not all(type(old) in (int, float) for old in olds):
        raise refusal(
            "no_number_to_vary",
            "the file has no number '{key}' to vary. Give a `median` too. {hint}",
            key=key,
            hint=suggest(key, table),
        )
    news = [old * value if is_factor else copy.deepcopy(value) for old in olds]
    table[key] = news if olds is own else news[0]


def _move(data: Data, path: list[str], value: Any, is_factor: bool) -> None:
    """One number would otherwise stand for both of a point's coordinates."""
    points, name = data.get("points", {}), path[0]
    if name not in points:
        raise refusal(
            "sampled_point_unknown", "there is no point '{name}'. {hint}", name=name, hint=suggest(name, points)
        )
    if path[1:] in (["x"], ["y"]):
        place = dict(zip("xy", points[name], strict=False))
        _put(place, path[1:], value, is_factor)
        points[name] = list(place.values())
    elif not path[1:] and isinstance(value, list):
        points[name] = value
    else:
        raise refusal(
            "sampled_point_ambiguous",
            "a point has two coordinates. Vary points.{name}.x or points.{name}.y, or give a `choice` of [x, y].",
            name=name,
        )


def _varied(data: Data, sample: Sample, drawn: Mapping[str, Any]) -> Data:
    data = copy.deepcopy(data)
    for key, value in drawn.items():
        if key not in (*_COUNTS, "building"):
            with about(key):
                path, is_factor = key.split("."), sample.vary[key].is_factor
                if path[0] == "points" and path[1:]:
                    _move(data, path[1:], value, is_factor)
                else:
                    _put(data, path, value, is_factor)
    for key in _COUNTS:
        if key in drawn:
            _resize(data, key, drawn[key])
    return data


def in_words(drawn: Mapping[str, Any]) -> str:
    return ", ".join(f"{key} = {value}" for key, value in drawn.items())


def variants(sample: Sample, nominal: Path, folder: Path) -> Iterator[tuple[Variant, AnyBuilding]]:
    """A building that cannot be analysed is refused, since dropping it would flatter the class."""
    read = cache(read_toml)
    for number, drawn in enumerate(sample.draws(), start=1):
        try:
            source = beside(folder, str(drawn["building"])) if "building" in drawn else nominal
            variant = Variant.of(_varied(read(source), sample, drawn), source, drawn)
            yield variant, variant.build()
        except InputError as error:
            raise refusal(
                "sampled_building_refused",
                "building {number} has {values}.\n{error}\nIf such a building is not meant, narrow its "
                "distribution with `between`.",
                number=number,
                values=in_words(drawn),
                error=error,
            ) from None
