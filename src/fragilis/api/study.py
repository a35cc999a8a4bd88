"""A study's keys as an immutable object, in which objects may stand for the files that it names."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from fragilis.api import sources
from fragilis.api.keyed import Building, Keyed
from fragilis.api.record_folder import file_names
from fragilis.api.results import Result
from fragilis.api.values import Change, Data, as_toml, put
from fragilis.buildings.keys.slips import naming_slips
from fragilis.core.errors import InputError
from fragilis.files.data_frames import is_column, is_frame
from fragilis.files.ledger import note_input
from fragilis.files.memory import Held, hold
from fragilis.files.schema import validate
from fragilis.files.tables import MAX_BYTES
from fragilis.files.text import beside, read_bytes
from fragilis.files.toml_text import toml_text
from fragilis.hazard.spectra import CODES
from fragilis.motions.formats import at2
from fragilis.motions.record import Record
from fragilis.study.keys import Hazard, StudyFile

Part = str | Held | Building | Record
"""What stands where the file has a path."""

_PLACES = (
    ("building", "building"),
    ("building", "options.*.building"),
    ("building", "sample.vary.building.choice"),
    ("records", "records.files"),
    ("sets", "records.by_level"),
    *(("target", f"records.{way}.target") for way in ("synthetic", "select", "match")),
    ("table", "hazard.curve"),
    *((key, f"portfolio.{key}") for key in sources.PORTFOLIO),
)


def _at(data: Any, steps: list[str], change: Callable[[Any], Any]) -> Any:
    """A copy with `change` made to what stands at `steps`, if anything does."""
    if not steps:
        return change(data)
    step, *rest = steps
    if step == "*":
        return [_at(entry, rest, change) for entry in data] if isinstance(data, list | tuple) else data
    if not isinstance(data, Mapping) or data.get(step) is None:
        return data
    return {**data, step: _at(data[step], rest, change)}


def _changed(keys: Data, change: Callable[[Part, str], Any]) -> Data:
    """`change` hears each part, and its kind."""
    for kind, place in _PLACES:
        keys = _at(keys, place.split("."), lambda parts: sources.each(parts, lambda part: change(part, kind)))  # noqa: B023
    return keys


def _building(given: Any, place: str) -> Any:
    if isinstance(given, list | tuple):
        return [_building(one, place) for one in given]
    if isinstance(given, Building) or sources.is_path(given):
        return given
    if isinstance(given, Result) and (designed := given._as("building")):
        return designed
    if not isinstance(given, Mapping) or isinstance(given, Result | Study):
        raise sources.wrong_type(place, given, "building")
    return Building._made(given, Path("building.toml"), Path(place))


def _parts(kind: str, given: Any, place: str) -> Any:
    if kind == "building":
        return _building(given, place)
    if kind == "records":
        return given if sources.is_path(given) else sources.record_sources(given, place)
    if kind == "sets":
        return [_parts("records", one, place) for one in given] if isinstance(given, list | tuple) else given
    if kind in sources.PORTFOLIO:
        return sources.portfolio_sources(kind, given, place)
    return (sources.target_source if kind == "target" else sources.table_source)(given, place)


def _in_full(keys: Mapping[str, Any]) -> Data:
    """Records and a hazard curve may stand alone for their tables."""
    records, hazard, full = keys.get("records"), keys.get("hazard"), dict(keys)
    if records is not None and (isinstance(records, Result) or not isinstance(records, Mapping)):
        full["records"] = {"files": records}
    if isinstance(hazard, Mapping):
        alone = not set(hazard) & set(Hazard.model_fields) and any(map(is_column, hazard.values()))
    else:
        alone = sources.is_path(hazard) or is_frame(hazard) or isinstance(hazard, list | tuple)
    return full | {"hazard": {"curve": hazard}} if alone else full


def _is_file(part: Part, kind: str) -> bool:
    """A target may be a code's spectrum."""
    return isinstance(part, str) and not (
        kind == "target" and part.partition(":")[0].strip().lower().replace("-", "") in CODES
    )


def _source(part: Held | Building | Record) -> Held:
    """As it is saved."""
    if isinstance(part, Record):
        return Held(file_names([part.name])[0], at2.write(part, f"From {part.name}").encode(errors="replace"))
    return part._source() if isinstance(part, Building) else part


def _listed(keys: Data) -> Iterator[tuple[Part, str]]:
    found: list[tuple[Part, str]] = []
    _changed(keys, lambda part, kind: found.append((part, kind)))
    return iter(found)


class Study(Keyed):
    """A study of a building or of a portfolio, which goes wherever its file does.

    Its keys are checked at once, and the files that it names are read when it runs. It cannot be changed: `vary`
    gives a changed copy. Relative paths lead from the working folder at the time it is made, or from its file.

    Args:
        keys: Those of the study file, with intensities in g and drifts as ratios. `building`, and that of an option,
            may be a `Building`, a dictionary or the result of `design`. `records` may be `Record`s, pairs of them or
            the result of `synthesize`. `hazard`, or its `curve`, may be a data frame or a dictionary of columns.

    >>> import fragilis
    >>> _ = fragilis.example("rc-frame")
    >>> study = fragilis.Study(
    ...     building=fragilis.Building.load("rc-frame/frame.toml"),
    ...     records=fragilis.synthesize("tsc2007:zone=1,site=Z3", count=4, duration=10, scatter=0.5),
    ...     analysis={"method": "stripes", "levels": [0.1, 0.3]},
    ...     damage={"limits": {"slight": 0.005}},
    ... )
    >>> fragilis.run(study.vary("building.materials.concrete_strength", 16))["analyses"]["total"]
    8
    """

    def __init__(self, /, **keys: Any) -> None:
        self._fill(keys, Path("study.toml"), Path("Study"))

    def _checked(self, keys: Mapping[str, Any], source: Path) -> Data:
        data = _in_full(keys)
        for kind, place in _PLACES:
            data = _at(data, place.split("."), lambda given: _parts(kind, given, f"{source}: {place}"))  # noqa: B023
        data = as_toml(data, str(source), lambda value: isinstance(value, Held | Building | Record))
        named = _changed(data, lambda part, _: part if isinstance(part, str) else str(id(part)))
        if "portfolio" in named:
            from fragilis.portfolio.keys import PortfolioStudy

            validate(PortfolioStudy, named, source)
        else:
            with naming_slips(named, source):
                validate(StudyFile, named, source)
        return data

    def _file(self, name: str) -> Path:
        return beside(self._origin.parent, name)

    def _varied(self, changes: list[Change]) -> Data:
        """A path that goes on into a building's file varies a copy of that building."""
        keys, inside = self._keys, defaultdict[tuple[str | int, ...], list[Change]](list)
        for change in changes:
            end = 1 if change.steps[0] == "building" else 3 if change.steps[:3:2] == ["options", "building"] else 0
            if 0 < end < len(change.steps):
                inside[tuple(change.steps[:end])].append(change._replace(steps=change.steps[end:]))
            else:
                keys = put(keys, change.steps, change.value, change.path)
        for place, own in inside.items():
            put(keys, list(place), "", own[0].path)  # refuses a wrong position
            owner = keys if len(place) == 1 else keys["options"][int(place[1]) - 1]
            building = _building(owner.get("building"), own[0].path)
            building = building if isinstance(building, Building) else Building.load(self._file(os.fspath(building)))
            keys = put(keys, list(place), Building._made(building._varied(own), building._origin), own[0].path)
        return keys

    def _hold(self) -> Path:
        """As a file in the study's own folder."""

        def name(part: Part, _: str) -> str:
            if isinstance(part, str):
                return part
            if isinstance(part, Record):  # no text would keep all its digits
                return hold(Held("record", repr(part.dt).encode() + part.acceleration.tobytes(), part)).as_posix()
            return hold(_source(part)).as_posix()

        folder = Path() if self._origin.parent == Path.cwd() else self._origin.parent
        return hold(Held("<study>", toml_text(_changed(self._keys, name)).encode(errors="replace")), folder)

    def _files(self, path: Path) -> dict[str, str]:
        texts, taken = dict[str, str](), set[str]()

        def name(part: Part, kind: str) -> str:
            if isinstance(part, str):
                if _is_file(part, kind):
                    note_input(self._file(part))
                if _is_file(part, kind) and not Path(part).is_absolute():
                    with suppress(ValueError):  # on Windows, no path leads from one drive to another
                        return Path(os.path.relpath(self._file(part).resolve(), path.parent.resolve())).as_posix()
                    return self._file(part).as_posix()
                return part
            source = _source(part)
            lead = f"{path.stem}-records/" if isinstance(part, Record) else f"{path.stem}-"
            file, number = Path(lead + source.name), 1
            while file.as_posix().casefold() in taken:
                number += 1
                file = file.with_stem(f"{Path(lead + source.name).stem}-{number}")
            taken.add(file.as_posix().casefold())
            texts[file.as_posix()] = source.content.decode()
            return file.as_posix()

        return {path.name: toml_text(_changed(self._keys, name))} | texts

    def _without_files(self) -> Data:
        return _changed(self._keys, lambda *_: "")

    def _content(self, part: Part) -> bytes | None:
        with suppress(InputError):
            return read_bytes(self._file(part), MAX_BYTES) if isinstance(part, str) else _source(part).content
        return None

    def _same(self, part: Part, other: "Study", theirs: Part, kind: str) -> bool:
        if isinstance(part, str) and isinstance(theirs, str):
            return (
                self._file(part).resolve() == other._file(theirs).resolve() if _is_file(part, kind) else part == theirs
            )
        if isinstance(part, Record) and isinstance(theirs, Record):
            return (part.name, part.dt, part.acceleration.tobytes()) == (
                theirs.name,
                theirs.dt,
                theirs.acceleration.tobytes(),
            )
        return part == theirs or self._content(part) == other._content(theirs)

    def __eq__(self, other: object) -> bool:
        """Two paths are equal if they lead to one file, and an object equals the file that it was saved as."""
        if not isinstance(other, Study) or self._without_files() != other._without_files():
            return False
        pairs = zip(_listed(self._keys), _listed(other._keys), strict=True)
        return all(self._same(part, other, theirs, kind) for (part, kind), (theirs, _) in pairs)

    __hash__ = Keyed.__hash__
