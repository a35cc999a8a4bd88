"""The curves that a portfolio may use, and which of them each row of its inventory takes."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import polars as pl

from fragilis.buildings.masonry.materials import UNIT_TYPES
from fragilis.core.arrays import Floats, Integers
from fragilis.core.errors import InputError, refusal, some, suggest
from fragilis.core.messages import caution, code_of, joined, message
from fragilis.files.tables import MAX_BYTES
from fragilis.files.text import decode, first_letter, fold, read_bytes
from fragilis.fragility.exchange.checks import tidy, warnings_for
from fragilis.fragility.exchange.classes import BuildingClass, Fragility, grouped
from fragilis.fragility.exchange.reader import read_fragilities
from fragilis.fragility.masonry.curves import Basis
from fragilis.fragility.masonry.table import Table, read_table, shipped
from fragilis.portfolio.classes.mapping import Spellings
from fragilis.portfolio.inventories.headings import COSTS
from fragilis.portfolio.inventories.inventory import Inventory
from fragilis.portfolio.sheets.sheet import find_columns
from fragilis.risk.methods import Curves
from fragilis.risk.vulnerability import Vulnerabilities, Vulnerability, read_vulnerability

MAX_TAXONOMIES = 100_000
_HINTS = 20  # unknown names that are searched for their nearest
_DETAILS = {"wall_unit": ("unit_type", UNIT_TYPES), "floor_type": ("floor", ("concrete", "timber", "unconnected"))}

Details = tuple[tuple[str, str], ...]


def values_at(curves: Curves, im: Floats) -> Floats:
    """`[curve, *im.shape]`: the chance of reaching each state, or the one mean loss ratio."""
    return curves.mean(im)[None] if isinstance(curves, Vulnerability) else curves.exceedance(im)


class UnusableError(Exception):
    """The reason for which some buildings cannot be assessed, worded as `Reasons` asks."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason


@dataclass(frozen=True, eq=False)
class Model:
    """All that is known of one class."""

    name: str
    curves: BuildingClass | None
    vulnerabilities: tuple[Vulnerability, ...]

    @property
    def all_curves(self) -> list[Curves]:
        return [*([self.curves] if self.curves else []), *self.vulnerabilities]


@dataclass(frozen=True)
class Library:
    fragility: Fragility | None
    vulnerabilities: Sequence[Vulnerabilities]
    masonry: Table | None = None  # Ceran's classes, in place of the two above
    basis: Basis = "shear"

    @property
    def is_masonry(self) -> bool:
        return self.masonry is not None

    @property
    def names(self) -> list[str]:
        if self.masonry:
            return list(self.masonry.classes)
        fragility = [*self.fragility.classes, *self.fragility.left_out] if self.fragility else []
        return [*fragility, *(name for file in self.vulnerabilities for name in (*file, *file.left_out))]

    def model(self, name: str, details: Details) -> Model:
        if self.masonry:
            return Model(name, self.masonry.assess(name, **dict(details)).curves(self.basis), ())  # type: ignore[arg-type]
        if self.fragility and name in self.fragility.faulty:  # a mistake in a class that is used
            raise InputError(self.fragility.left_out[name])
        if self.fragility and name not in self.fragility.classes:
            reason = message("class_lacks_fragility", "the class '{name}' has no fragility.", name=name)
            raise UnusableError(joined([reason, self.fragility.left_out.get(name, "")]))
        for file in self.vulnerabilities:
            if name in file.left_out:
                raise InputError(file.left_out[name])
            if name not in file:
                raise UnusableError(
                    message(
                        "class_lacks_vulnerability",
                        "the class '{name}' has no {category} vulnerability",
                        name=name,
                        category=next(iter(file.values())).category,
                    )
                )
        curves = self.fragility.classes[name] if self.fragility else None
        return Model(name, curves, tuple(file[name] for file in self.vulnerabilities))

    def warnings(self, models: Sequence[Model]) -> list[str]:
        """Those of the file and of the classes in use. A file may hold hundreds of others."""
        used = [model.curves for model in models if model.curves]
        notes = grouped((found.name, note) for found in used for note in (*found.notes, *warnings_for(found)))
        return [*(self.fragility.of_file if self.fragility else ()), *notes]


def _is_masonry_table(path: Path) -> bool:
    data = read_bytes(path, MAX_BYTES)
    return first_letter(data) == "{" and '"wall_accelerations"' in decode(data, path)


def read_library(fragilities: Sequence[Path], vulnerabilities: Sequence[Path], basis: Basis | None) -> Library:
    """The classes of several files are merged. A vulnerability may stand among the fragilities."""
    tables = [path for path in dict.fromkeys(fragilities) if _is_masonry_table(path)]
    if tables and (vulnerabilities or len(set(fragilities)) > 1):
        raise refusal(
            "masonry_table_not_alone",
            "{path}: a table of masonry classes cannot be merged with other curves. Give it alone.",
            path=tables[0],
        )
    if tables or not (fragilities or vulnerabilities):
        return Library(None, [], read_table(tables[0]) if tables else shipped(), basis or "shear")
    if basis:
        raise refusal(
            "basis_without_masonry", "basis: it is for Ceran's classes, and other curves are given. Leave it out."
        )
    misplaced = [path for path in fragilities if read_vulnerability(path)]
    fragilities = [path for path in fragilities if path not in misplaced]
    merged = _by_category([*misplaced, *vulnerabilities])
    return Library(read_fragilities(fragilities) if fragilities else None, merged)


def _same(one: Vulnerability, other: Vulnerability) -> bool:
    alike = one.definition == other.definition and np.array_equal(one.levels, other.levels)
    return alike and np.array_equal(one.mean(one.levels), other.mean(one.levels))


def _by_category(paths: Sequence[Path]) -> list[Vulnerabilities]:
    sources: dict[tuple[str, str], Path] = {}
    files: dict[str, Vulnerabilities] = {}
    for path in paths:
        if not (functions := read_vulnerability(path)):
            raise refusal(
                "not_a_vulnerability_model",
                "{path}: this is no NRML 0.5 vulnerability model. Give one, or leave it out.",
                path=path,
            )
        category, known = next(iter(functions.values())).category, (*COSTS, "occupants")
        if category not in known:
            raise refusal(
                "unknown_loss_category",
                "{path}: its lossCategory is '{category}'. {hint}",
                path=path,
                category=category,
                hint=suggest(category, known),
            )
        merged = files.setdefault(category, Vulnerabilities())
        merged.left_out |= functions.left_out
        for name, function in functions.items():
            first = sources.setdefault((category, name), path)
            if not _same(merged.setdefault(name, function), function):
                raise refusal(
                    "vulnerability_given_twice",
                    "{path}: the class '{name}' has another {category} vulnerability in {other_file}. Rename one, or "
                    "leave it out.",
                    path=path,
                    name=name,
                    category=category,
                    other_file=first,
                )
    return list(files.values())


@dataclass
class Assignment:
    """Rows of one kind have the same taxonomy and details. Each kind has its classes' shares, or a reason for none."""

    kind: Integers  # [row]
    shares: list[dict[Model, float]] = field(default_factory=list)
    reasons: list[str | None] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def rule_out(self, reasons: dict[Model, str]) -> None:
        for kind, shares in enumerate(self.shares):
            if reason := next((reasons[model] for model in shares if model in reasons), None):
                self.shares[kind], self.reasons[kind] = {}, reason

    def models(self, rows: Integers | slice = slice(None)) -> list[Model]:
        return list(dict.fromkeys(model for kind in np.unique(self.kind[rows]) for model in self.shares[kind]))

    def members(self, rows: Integers) -> Iterator[tuple[Model, Integers, Floats]]:
        """Each class with those of `rows` that it stands for, and its share of each."""
        rows = rows[np.argsort(self.kind[rows], kind="stable")]
        kinds, starts = np.unique(self.kind[rows], return_index=True)
        found: dict[Model, list[tuple[Integers, float]]] = {}
        for kind, own in zip(kinds, np.split(rows, starts)[1:], strict=True):
            for model, share in self.shares[kind].items():
                found.setdefault(model, []).append((own, share))
        for model, pieces in found.items():
            shares = np.concatenate([np.full(own.size, share) for own, share in pieces])
            yield model, np.concatenate([own for own, _ in pieces]), shares


def _details(names: Sequence[str], cells: Sequence[str | None]) -> Details:
    """What decides how Ceran's classes fare out of plane."""
    found = []
    for name, cell in zip(names, cells, strict=True):
        keyword, known = _DETAILS[name]
        if cell and not (value := next((word for word in known if fold(word) == fold(cell)), "")):
            raise UnusableError(
                message(
                    "wall_detail_unknown",
                    "its {column} is '{cell:.40}', and not one of {choices}",
                    column=name,
                    cell=cell,
                    choices=", ".join(known),
                )
            )
        found += [(keyword, value)] if cell else []
    return tuple(found)


class _Finder:
    def __init__(self, library: Library, mapping: dict[str, dict[str, float]]) -> None:
        self.library, self.mapping = library, mapping
        self.classes, self.mapped = Spellings(library.names), Spellings(mapping)
        self.models: dict[tuple[str, Details], Model] = {}
        self.hints = _HINTS

    def _unknown(self, name: str, mapped: bool) -> UnusableError:
        self.hints -= 1
        hint = suggest(name[:200], [*self.classes.names, *(() if mapped else self.mapping)]) if self.hints >= 0 else ""
        if self.library.masonry is shipped():
            return UnusableError(
                message(
                    "not_a_masonry_class",
                    "the class '{name:.60}' is none of Ceran's, such as M3422, and no fragility is given",
                    name=name,
                )
            )
        if mapped:
            reason = message(
                "mapped_class_lacks_curves", "the class '{name:.60}' is in the mapping, and has no curves", name=name
            )
        else:
            reason = message("building_class_unknown", "the class '{name:.60}' is unknown", name=name)
        return UnusableError(joined([reason, hint if code_of(hint) == "did_you_mean" else ""], ". "))

    def shares(self, taxonomy: str, details: Details) -> tuple[dict[Model, float], list[tuple[str, str]]]:
        """Also the names that were found in another case."""
        key = self.mapped.find(taxonomy)
        key = None if key != taxonomy and taxonomy in self.classes.names else key
        shares, respelt = Counter[Model](), [(taxonomy, key)] if key else []
        for name, weight in (self.mapping[key] if key else {taxonomy: 1.0}).items():
            if (found := self.classes.find(name)) is None:
                raise self._unknown(name, bool(key))
            if (found, details) not in self.models:
                self.models[found, details] = self.library.model(found, details)
            shares[self.models[found, details]] += weight  # type: ignore[assignment]
            respelt.append((name, found))
        return dict(shares), [(old, new) for old, new in respelt if old != new]


def assign(inventory: Inventory, library: Library, mapping: dict[str, dict[str, float]]) -> Assignment:
    columns = find_columns(inventory.tags.columns, dict.fromkeys(_DETAILS, ())) if library.is_masonry else {}
    details = {name: inventory.tags[name if name in found else found[0]] for name, found in columns.items()}
    rows = pl.DataFrame({"taxonomy": inventory.table["taxonomy"]} | details)
    kinds = rows.unique(maintain_order=True)
    if kinds.height > MAX_TAXONOMIES:
        raise refusal(
            "too_many_taxonomies",
            "{path}: there are over {limit:,} taxonomies. Check that column.",
            path=inventory.path,
            limit=MAX_TAXONOMIES,
        )
    index = rows.join(kinds.with_row_index(), on=rows.columns, how="left", nulls_equal=True, maintain_order="left")
    found, finder = Assignment(index["index"].to_numpy().astype(np.int64)), _Finder(library, mapping)
    counts, respelt = np.bincount(found.kind), Counter[tuple[str, str]]()
    for count, (taxonomy, *cells) in zip(counts.tolist(), kinds.iter_rows(), strict=True):
        try:
            if taxonomy is None:
                raise UnusableError(message("building_lacks_class", "it has no class"))
            shares, names = finder.shares(tidy(taxonomy), _details(list(columns), cells))
        except UnusableError as error:
            found.shares.append({})
            found.reasons.append(error.reason)
        else:
            found.shares.append(shares)
            found.reasons.append(None)
            respelt.update(dict.fromkeys(names, count))
    if respelt:
        changes = (
            message("respelt_class", "'{written}' as '{known}' (rows: {count:,})", written=old, known=new, count=count)
            for (old, new), count in respelt.most_common()
        )
        found.warnings.append(
            caution("classes_respelt", "Classes in another letter case are taken so: {names}.", names=some(changes, 10))
        )
    if library.is_masonry and len(columns) < len(_DETAILS):
        found.warnings.append(
            caution(
                "wall_details_assumed",
                "Out of plane, walls are taken as hollow brick under concrete floors unless the columns wall_unit and "
                "floor_type say otherwise. Timber floors are worse.",
            )
        )
    return found
