"""What a public function gives: the dictionary that its command prints as JSON, which also has tables and figures."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from fragilis.core.errors import InputError, refusal, some
from fragilis.files.output import plain

if TYPE_CHECKING:
    from fragilis.api.saving import Page
    from fragilis.report.figures.plots import Figure

Figures = Callable[[], Iterable["Figure"]]


def _kept(value: Any) -> Any:
    return value


class Result(dict[str, Any]):
    """The dictionary that every function gives, with the keys and units of its command's JSON.

    It also has tables, saves its figures, shows itself in a notebook, and goes wherever the file that its command
    would write does. Only the functions make one.

    Args:
        keys: The dictionary.

    >>> import fragilis
    >>> result = fragilis.spectrum("tsc2007:zone=1,site=Z3", periods=[0.3])
    >>> result["sa"], result.tables
    ([1.0], ['spectrum'])
    """

    def __init__(self, keys: Any = (), /) -> None:
        super().__init__(plain(keys))
        self.function, self._title = "", ""
        # All of these are made only when they are asked for.
        self._figures: dict[str, Figures] = {}
        self._tables: dict[str, Callable[[], Any]] = {}
        self._roles: dict[str, Callable[[], Any]] = {}

    def _drawn(self, title: str, **figures: Figures) -> Self:
        self._title, self._figures = title, figures
        return self

    def _shown(self, page: "Page") -> Self:
        """Draw every figure in the file that the call's `plot` names, if any."""
        page.draw(self._title, lambda: [one for make in self._figures.values() for one in make()], self["warnings"])
        return self

    def _having(self, **tables: Callable[[], Any]) -> Self:
        """Tables that the dictionary does not hold, as polars' frames or as lists of rows."""
        self._tables |= tables
        return self

    def _serving(self, **roles: Callable[[], Any]) -> Self:
        """What it is as the argument of another function, by the kind of that argument."""
        self._roles |= roles
        return self

    def _as(self, kind: str) -> Any:
        return self._roles[kind]() if kind in self._roles else None

    def __getstate__(self) -> dict[str, Any]:
        """What is made on demand holds a whole model, which does not travel. So it is made now."""
        figures = {name: partial(_kept, list(make())) for name, make in self._figures.items()}
        tables = {name: partial(_kept, make()) for name, make in self._tables.items()}
        roles = {}
        for kind, make in self._roles.items():
            try:
                roles[kind] = partial(_kept, make())
            except InputError:  # such as curves that no format can hold
                continue
        return vars(self) | {"_figures": figures, "_tables": tables, "_roles": roles}

    @property
    def tables(self) -> list[str]:
        """The names that `table` takes.

        >>> import fragilis
        >>> fragilis.example().tables
        ['examples']
        """
        from fragilis.api.tables import tables_of

        return list(tables_of(self) | self._tables)

    def table(self, name: str | None = None, *, library: str = "polars") -> Any:
        """One of the result's tables as a data frame, in the units of the dictionary's keys.

        Args:
            name: One of `tables`, such as "fragility", "risk", "analyses" or "members". By default, the first.
            library: "polars", or "pandas" if that is installed.

        >>> import fragilis
        >>> fragilis.spectrum("tsc2007:zone=1,site=Z3", periods=[0, 0.3]).table("spectrum").to_dicts()
        [{'period': 0.0, 'sa': 0.4}, {'period': 0.3, 'sa': 1.0}]
        """
        from fragilis.api.tables import data_frame, tables_of

        if not (known := tables_of(self) | self._tables):
            raise refusal("result_without_tables", "This result of `{function}` has no tables.", function=self.function)
        name = next(iter(known)) if name is None else name
        if not isinstance(name, str) or name not in known:
            raise refusal(
                "no_such_table", "There is no table '{name}'. Use one of: {names}.", name=name, names=some(known, 40)
            )
        return data_frame(known[name](), library)

    @property
    def figures(self) -> list[str]:
        """The names that `plot` takes.

        >>> import fragilis
        >>> fragilis.spectrum("tsc2007:zone=1,site=Z3").figures
        ['spectrum']
        """
        return [name for name, make in self._figures.items() if any(True for _ in make())]

    def plot(self, file: str | Path, name: str | None = None, *, force: bool = False) -> list[Path]:
        """Save the result's figures, and give the files written.

        Args:
            file: A path that ends in .html, .svg, .pdf or .png.
            name: One of `figures`, to save that alone.
            force: Whether to replace a file that is in the way.

        >>> import fragilis
        >>> [file.name for file in fragilis.spectrum("tsc2007:zone=1,site=Z3").plot("spectrum.svg")]
        ['spectrum.svg']
        """
        from fragilis.api.keyed import file_path
        from fragilis.api.saving import Page

        page = Page(file_path(file), force, "file")
        figures = [figure for key, make in self._figures.items() if name in (None, key) for figure in make()]
        if not figures and (known := self.figures):
            raise refusal(
                "no_such_figure", "There is no figure '{name}'. Use one of: {names}.", name=name, names=some(known, 40)
            )
        if not figures:
            raise refusal(
                "result_without_figures", "This result of `{function}` has no figures.", function=self.function
            )
        return page.draw(self._title, lambda: figures, self.get("warnings", []))

    def _repr_html_(self) -> str:
        from fragilis.api.notebook import result_view

        return result_view(self)


def as_result(keys: Mapping[str, Any], function: str) -> Result:
    result = keys if isinstance(keys, Result) else Result(keys)
    result.function = function
    return result
