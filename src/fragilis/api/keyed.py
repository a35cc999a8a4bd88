"""A file's keys as an immutable object, and the one for a building."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NoReturn, Self

from fragilis.api.values import Change, Data, as_toml, frozen, put, steps_of
from fragilis.core.errors import about, refusal
from fragilis.files.ledger import one_call
from fragilis.files.memory import Held
from fragilis.files.output import write_files
from fragilis.files.schema import read_toml, validate
from fragilis.files.toml_text import toml_text


def file_path(file: object) -> Path:
    if not isinstance(file, str | os.PathLike):
        raise refusal("file_of_wrong_type", "file: give a path, not a value of type {type}.", type=type(file).__name__)
    return Path(file)


class Keyed(Mapping[str, Any]):
    """It reads as a dictionary in which nothing can be set."""

    _keys: Data
    _origin: Path  # its file, or one in the folder that it was made in

    def _fill(self, keys: Mapping[str, Any], origin: Path, source: Path) -> None:
        """`source` names it in messages."""
        vars(self).update(_keys=self._checked(keys, source), _origin=origin.absolute())

    @classmethod
    def _made(cls, keys: Mapping[str, Any], origin: Path, source: Path | None = None) -> Self:
        (made := object.__new__(cls))._fill(keys, origin, source or Path(cls.__name__))
        return made

    def _checked(self, keys: Mapping[str, Any], source: Path) -> Data:
        raise NotImplementedError

    def _files(self, path: Path) -> dict[str, str]:
        """The texts that saving to `path` writes, by their names in its folder."""
        return {path.name: toml_text(self._keys)}

    @classmethod
    def load(cls, file: str | Path) -> Self:
        """Read and check a TOML file.

        Args:
            file: Its path.

        >>> import fragilis
        >>> _ = fragilis.example("rc-frame")
        >>> fragilis.Building.load("rc-frame/frame.toml")["bays_x"]
        (5.0, 4.0, 5.0)
        """
        return cls._made(read_toml(path := file_path(file)), path, path)

    def vary(self, key: str | Mapping[str, Any], value: Any = ...) -> Self:
        """A checked copy with one value changed, or with several that must change together.

        Args:
            key: A path such as "sections.column.depth", or a dictionary of paths and their values. Positions in a list
                count from 1, as in messages: "storey_heights[1]" is the ground storey. A study's paths reach into its
                building, as in "building.materials.concrete_strength".
            value: In the key's own unit. None removes the key.

        >>> import fragilis
        >>> _ = fragilis.example("rc-frame")
        >>> frame = fragilis.Building.load("rc-frame/frame.toml")
        >>> frame.vary("storey_heights[1]", 4.5)["storey_heights"][:2]
        (4.5, 3.0)
        """
        if isinstance(key, Mapping) != (value is ...):
            raise refusal("vary_needs_value", "vary: give a key's path and its value, or one dictionary of them.")
        changes = key.items() if isinstance(key, Mapping) else [(key, value)]
        keys = self._varied([Change(path, steps_of(path), new) for path, new in changes])
        return self._made(keys, self._origin)

    def _varied(self, changes: list[Change]) -> Data:
        keys = self._keys
        for change in changes:
            keys = put(keys, change.steps, change.value, change.path)
        return keys

    def save(self, file: str | Path, *, force: bool = False) -> list[Path]:
        """Write a TOML file that loads as an equal object, and give the files written.

        A study's relative paths are rewritten to lead from the new file. What it holds as objects is written beside
        it, under names that begin with the file's own.

        Args:
            file: The path, which ends in .toml.
            force: Whether to replace files that are in the way.

        >>> import fragilis
        >>> _ = fragilis.example("rc-frame")
        >>> weak = fragilis.Building.load("rc-frame/frame.toml").vary("materials.concrete_strength", 12)
        >>> fragilis.Building.load(weak.save("weak.toml")[0]) == weak
        True
        """
        if (path := file_path(file)).suffix.lower() != ".toml":
            raise refusal("save_needs_toml", "file: end '{path}' in .toml.", path=path)
        with one_call():
            texts = self._files(path)
            return write_files(path.parent, list(texts), texts.values(), force)

    def to_dict(self) -> dict[str, Any]:
        """The keys as a dictionary of one's own, to change freely.

        >>> import fragilis
        >>> _ = fragilis.example("rc-frame")
        >>> fragilis.Building.load("rc-frame/frame.toml").to_dict()["bays_x"]
        [5.0, 4.0, 5.0]
        """
        return as_toml(self._keys, "", lambda value: not isinstance(value, dict | list))

    def __getitem__(self, key: str) -> Any:
        return frozen(self._keys[key])

    def __iter__(self) -> Iterator[str]:
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._keys)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self._keys == other._keys

    def __hash__(self) -> int:
        def hashable(value: Any) -> Any:
            if isinstance(value, dict):
                return frozenset((key, hashable(item)) for key, item in value.items())
            return tuple(map(hashable, value)) if isinstance(value, list) else value

        return hash(hashable(self._without_files()))

    def _without_files(self) -> Data:
        return self._keys

    def __setattr__(self, name: str, value: object = None) -> NoReturn:
        raise AttributeError(f"A {type(self).__name__} cannot be changed. `vary` gives a changed copy.")

    __delattr__ = __setattr__

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{key}={value!r}' for key, value in self._keys.items())})"

    def _repr_html_(self) -> str:
        from fragilis.api.notebook import keys_view

        return keys_view(type(self).__name__, self._files(Path("study.toml"))["study.toml"])


class Building(Keyed):
    """A frame, a masonry building or a design's specification, which goes wherever its file does.

    It is checked at once, with the file's messages, and cannot be changed: `vary` gives a changed copy. Whether it
    stands under its own weight is left to the analyses.

    Args:
        keys: Those of the file, in kN, m, t and s, with strengths in MPa and bar diameters in mm. Tables are
            dictionaries. Tuples and NumPy's numbers and arrays will do as values.

    >>> import fragilis
    >>> bars, stirrups = {"count": 8, "diameter": 16}, {"diameter": 8, "spacing": 0.1}
    >>> shed = fragilis.Building(
    ...     type="frame", storey_heights=[3.0], bays_x=[5.0], floors={"mass": 30},
    ...     materials={"concrete_strength": 25, "steel_strength": 420},
    ...     columns=[{"section": "square"}], beams=[{"section": "square"}],
    ...     sections={"square": {"width": 0.4, "depth": 0.4, "cover": 0.03, "bars": bars, "stirrups": stirrups}},
    ... )
    >>> stiffer = shed.vary("sections.square.depth", 0.6)
    >>> fragilis.modal(stiffer)["periods"][0] < fragilis.modal(shed)["periods"][0]
    True
    """

    def __init__(self, /, **keys: Any) -> None:
        self._fill(keys, Path("building.toml"), Path("Building"))

    def _checked(self, keys: Mapping[str, Any], source: Path) -> Data:
        from fragilis.assembly.building import is_specification, validate_any
        from fragilis.buildings.design.keys import Specification
        from fragilis.buildings.frames.layout import Layout
        from fragilis.buildings.frames.modelling import unloaded_model
        from fragilis.buildings.keys.frame import FrameFile
        from fragilis.buildings.keys.slips import naming_slips

        if is_specification(data := as_toml(keys, str(source))):
            with naming_slips(data, source):
                validate(Specification, data, source)
        elif isinstance(found := validate_any(data, source), FrameFile):
            with naming_slips(found, source), about(source):
                unloaded_model(Layout(found))
        return data

    def _source(self) -> Held:
        """A building without a name is called after its file."""
        return Held(f"{self._origin.stem}.toml", toml_text(self._keys).encode(errors="replace"))
