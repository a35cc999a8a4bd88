"""What each damage state costs: shares of the building and its contents, days out of use, injuries and deaths."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from fragilis.core.arrays import Floats
from fragilis.core.errors import refusal, some, suggest
from fragilis.core.messages import caution
from fragilis.files.schema import File, Keys, read_toml, validate
from fragilis.files.tables import Table, read_table
from fragilis.files.tables.headings import parted
from fragilis.files.tables.numerals import currency
from fragilis.files.tables.quantities import RATIO, is_unit
from fragilis.files.text import fold
from fragilis.fragility.exchange.checks import MAX_STATES, tidy

Share = Annotated[float, Field(ge=0, le=1)]
Money = Annotated[float, Field(ge=0, le=1e15)]

# Hazus for a block of flats (RES3) with a concrete frame (C1): repair, and indoor casualties, of version 6.1, with
# severities 1 to 3 as injuries; contents of version 2.1, table 15.5; days as table 11-8 times 11-9 of version 4.2.
# Hazus has no costs of collapse apart from complete damage. That it destroys all the contents is our assumption.
STATES = ("slight", "moderate", "extensive", "complete", "collapse")
DEFAULTS = {
    "repair": (0.02, 0.10, 0.413, 1.0, 1.0),
    "contents": (0.01, 0.05, 0.25, 0.5, 1.0),
    "days": (0.0, 60.0, 480.0, 960.0, 960.0),
    "injuries": (0.0005, 0.0028, 0.01101, 0.0601, 0.65),
    "deaths": (0.0, 0.0, 0.00001, 0.0001, 0.10),
}
_NAMES = (
    ("slight", "light", "minor", "hafif", "az"),
    ("moderate", "orta"),
    ("extensive", "extreme", "major", "heavy", "severe", "agir"),
    ("complete", "veryheavy", "cokagir"),
    ("collapse", "collapsed", "gocme", "yikik"),
)
_RISING = ("repair", "contents", "days", "deaths")
_OPENQUAKE = {"fatalities": "deaths", "injured": "injuries", "homeless": "homeless", "collapsed": "collapsed"}
_OPENQUAKE |= {"nonoperational": "non_operational"}
_LOSS_TYPES = {"": "repair", "structural": "repair", "businessinterruption": "business_interruption"}
_LOSS_TYPES |= {"nonstructural": "nonstructural", "contents": "contents"}
_NOT_STATES = ("risk_id", "taxonomy", "consequence", "loss_type", "peril")


class State(Keys):
    repair: Share | None = None
    """The cost of repair as a share of the replacement cost, from 0 to 1."""
    contents: Share | None = None
    """The share of the contents that is lost, from 0 to 1."""
    days: Annotated[float, Field(ge=0, le=36_500)] | None = None
    """Days out of use."""
    injuries: Share | None = None
    """The share of the occupants who are injured, from 0 to 1."""
    deaths: Share | None = None
    """The share of the occupants who die, from 0 to 1."""
    other: Money | None = None
    """Any further cost, as a sum of money."""


class ConsequenceKeys(Keys):
    currency: Annotated[str, Field(max_length=20)] = ""
    replacement: Annotated[float, Field(gt=0, le=1e15)] | None = None
    """What it costs to build the building anew."""
    contents: Money = 0.0
    """What its contents are worth."""
    relocation_per_day: Money = 0.0
    """What it costs to house its users elsewhere."""
    income_per_day: Money = 0.0
    """Rent or income that is lost while it is out of use."""
    occupants: Annotated[float, Field(ge=0, le=1e9)] | None = None
    """The people inside, as a mean over day and night."""
    value_of_life: Money | None = None
    """What a death is priced at. Without it, deaths are only counted."""
    cost_of_injury: Money | None = None
    """The mean cost of an injury, most of which are light."""
    collapse_share: Share = 0.10
    """Of complete damage, where there is no curve for collapse: from 0 to 1."""
    states: Annotated[dict[str, State], Field(max_length=MAX_STATES)] = {}
    """Write [states.moderate] and, under it, repair = 0.1."""

    @model_validator(mode="after")
    def _priced_people_exist(self) -> Self:
        if self.occupants is None and (self.value_of_life or self.cost_of_injury):
            raise refusal(
                "occupants_missing",
                "deaths or injuries are priced, so give occupants: the mean number of people inside.",
            )
        if len({fold(name) for name in self.states}) < len(self.states):
            raise refusal("consequence_state_twice", "states: a state stands twice, in two spellings. Give each once.")
        return self


class ConsequenceFile(ConsequenceKeys, File):
    pass


def _numbered(states: Sequence[str]) -> bool:
    return len(states) in (4, 5) and all(re.fullmatch(f"(ls|ds|d){i}", fold(s)) for i, s in enumerate(states, 1))


def standard_states(states: Sequence[str]) -> list[int | None]:
    """Each state's place in `STATES`, by its name. Four or five numbered states, such as LS1 to LS4, go in turn."""
    if _numbered(states):
        return list(range(len(states)))
    names = [fold(state).removesuffix("damage").removesuffix("hasar") for state in states]
    return [next((i for i, known in enumerate(_NAMES) if name in known), None) for name in names]


@dataclass(frozen=True)
class Consequences:
    """`by_class` holds OpenQuake's table as {kind: {class: {folded state: ratio}}}."""

    keys: ConsequenceKeys = field(default_factory=ConsequenceKeys)
    source: str = "consequences"
    by_class: Mapping[str, Mapping[str, Mapping[str, float]]] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()  # about the table

    def _given(self, kind: str, name: str) -> Mapping[str, float]:
        if kind not in self.by_class:
            values = {fold(state): getattr(keys, kind, None) for state, keys in self.keys.states.items()}
            return {state: value for state, value in values.items() if value is not None}
        if (row := self.by_class[kind].get(name, self.by_class[kind].get("*"))) is None:
            raise refusal(
                "no_consequence_row",
                "{source}: no row gives {kind} for '{name}'. It has {classes}.",
                source=self.source,
                kind=kind,
                name=name,
                classes=some(self.by_class[kind]),
            )
        return row

    def ratios(self, kind: str, states: Sequence[str], name: str = "") -> Floats:
        """`[state]`, for being in each of the states of the class `name`: as given, or else the defaults."""
        given, places, values = self._given(kind, name), standard_states(states), list[float]()
        collapse = len(STATES) - 1
        for state, place in zip(states, places, strict=True):
            if (value := given.get(fold(state), 0.0 if kind == "other" else None)) is None:
                if kind in self.by_class:
                    raise refusal(
                        "state_column_missing",
                        "{source}: there is no column for the state '{state}'. Add one.",
                        source=self.source,
                        state=state,
                    )
                if place is None or kind not in DEFAULTS:
                    raise refusal(
                        "no_default_consequence",
                        "{source}: the state '{state}' has no default for {kind}. Give it under "
                        '[states."{state}"] in the consequences, or name the states among {states}.',
                        source=self.source,
                        state=state,
                        kind=kind,
                        states=", ".join(STATES),
                    )
                value = DEFAULTS[kind][place]
                if place == collapse - 1 and state == states[-1]:
                    value += self.keys.collapse_share * (DEFAULTS[kind][collapse] - value)
            if values and kind in _RISING and value < values[-1]:
                raise refusal(
                    "consequences_fall",
                    "{source}: {kind} is {value:g} for '{state}', and {lighter:g} for the lighter state before "
                    "it. Worse damage cannot cost less: give both.",
                    source=self.source,
                    kind=kind,
                    value=value,
                    state=state,
                    lighter=values[-1],
                )
            values.append(value)
        return np.array(values)

    def check_states(self, states: Iterable[str]) -> None:
        """A misspelt state would otherwise leave its defaults in force."""
        known = list(dict.fromkeys(states))
        for state in self.keys.states:
            if fold(state) not in map(fold, known):
                raise refusal(
                    "unknown_consequence_state",
                    "{source}: states.{state}: no curve has this state. {hint}",
                    source=self.source,
                    state=state,
                    hint=suggest(state, known),
                )

    def notes(self, states: Sequence[str], name: str = "") -> Iterator[str]:
        """What the user must be told of the defaults that a class takes."""
        if _numbered(states) and len(self._given("repair", name)) < len(states):
            yield caution(
                "numbered_states",
                "The states {states} take the consequences of {standard}.",
                states=", ".join(states),
                standard=", ".join(STATES[: len(states)]),
            )
        if standard_states(states)[-1] in (0, 1, 2):
            yield caution(
                "severe_states_missing",
                "The worst state is '{state}', so losses and deaths from worse damage are left out.",
                state=states[-1],
            )
        elif standard_states(states)[0] in (2, 3, 4):
            yield caution(
                "light_states_missing",
                "The lightest state is '{state}', so losses from lighter damage are left out.",
                state=states[0],
            )


def _kinds(table: Table) -> Iterator[str | None]:
    """Each row's, or None for another peril."""
    blank = [""] * len(table.rows)
    columns = (table.texts(name) if name in table.columns else blank for name in ("consequence", "loss_type", "peril"))
    for row, (consequence, loss_type, peril) in enumerate(zip(*columns, strict=True)):
        word, known = (loss_type, _LOSS_TYPES) if fold(consequence) == "losses" else (consequence, _OPENQUAKE)
        if fold(peril) not in ("", "groundshaking"):
            yield None
        elif fold(word) in known:
            yield known[fold(word)]
        else:
            choices = ["losses"] * (known is _OPENQUAKE) + [name for name in known if name]
            raise refusal(
                "unknown_consequence",
                "{place}: '{word}' is not known. {hint}",
                place=table.place(row),
                word=word,
                hint=suggest(word, choices),
            )


def _state_heading(cell: str) -> tuple[str, str]:
    """A state's folded name and its unit. Other words in brackets are part of the name, as in `DS1 (slight)`."""
    stem, unit = parted(cell)
    has_unit = RATIO.factor(unit) or (is_unit(unit) and cell.endswith((")", "]"))) or currency(unit)
    return (fold(stem), unit) if has_unit or fold(stem) == fold(cell) else (fold(cell), "")


def _from_table(path: Path) -> Consequences:
    table = read_table(path, [("risk_id", "consequence"), ("taxonomy", "consequence")], _NOT_STATES)
    columns = {cell: i for i, cell in enumerate(table.header) if cell and i not in table.columns.values()}
    if len({_state_heading(cell)[0] for cell in columns}) < sum(map(bool, table.header)) - len(table.columns):
        raise refusal("state_column_twice", "{path}: a state stands twice in the header. Give each once.", path=path)
    # A column in which no cell begins with a digit holds remarks.
    columns = {
        name: i
        for name, i in columns.items()
        if any(re.match(r"%?[\d.,+-]", "".join(c[i : i + 1])) for _, c in table.rows)
    }
    numeric = replace(table, columns=columns, units={cell: _state_heading(cell)[1] for cell in columns})
    values = {_state_heading(cell)[0]: numeric.values(cell, RATIO) for cell in columns}
    names = table.texts("risk_id" if "risk_id" in table.columns else "taxonomy")
    found: dict[str, dict[str, dict[str, float]]] = {}
    for row, (name, kind) in enumerate(zip(map(tidy, names), _kinds(table), strict=True)):
        ratios = {state: float(column[row]) for state, column in values.items()}
        if not all(0 <= ratio <= 1 for ratio in ratios.values()):
            raise refusal(
                "consequence_not_ratio",
                "{place}: give ratios from 0 to 1, not days or money. Head percentages with (%).",
                place=table.place(row),
            )
        if kind and found.setdefault(kind, {}).setdefault(name, ratios) != ratios:
            raise refusal(
                "consequence_row_twice",
                "{place}: '{name}' has {kind} twice. Give one row.",
                place=table.place(row),
                name=name,
                kind=kind,
            )
    if not found:
        raise refusal("no_groundshaking_row", "{path}: no row is for the peril groundshaking.", path=path)
    return Consequences(source=str(path), by_class=found, warnings=table.warnings)


def read_consequences(path: Path | None) -> Consequences:
    """Our keys in a .toml file, OpenQuake's table of ratios by class, or for None the defaults."""
    if path is None:
        return Consequences()
    if path.suffix.lower() != ".toml":
        return _from_table(path)
    return Consequences(validate(ConsequenceFile, read_toml(path), path), str(path))
