"""The one reader of fragility, which tells a file's format by its content."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from fragilis.core.errors import InputError, at, refusal, some, suggest
from fragilis.core.messages import caution, code_of, joined, message
from fragilis.files.tables import MAX_BYTES, find_table, lacking
from fragilis.files.text import first_letter, is_json, read_bytes
from fragilis.fragility.exchange import nrml, pelicun, results, table
from fragilis.fragility.exchange.checks import check_spellings, tidy, warnings_for
from fragilis.fragility.exchange.classes import BuildingClass, Fragility, grouped

_FOR_CLASS = ("taxonomy", "risk_id", "typology")
_EMPTY = message("file_holds_no_class", "It holds none.")
_SAME = 1e-4  # in probability: what writing a class in another format may change


def _left_out(classes: str, reason: str) -> str:
    return caution("classes_left_out", "Left out {classes}: {reason}", classes=classes, reason=reason)


def _read(path: Path) -> Fragility:
    data = read_bytes(path, MAX_BYTES)
    if first_letter(data) == "<":
        return nrml.read(path, data)
    if is_json(data, path):
        return results.read(path, data)
    for form in (table, pelicun):
        if found := find_table(path, [form.COLUMNS], form.OPTIONAL):
            return form.read(found)
    for name in _FOR_CLASS:
        if found := find_table(path, [(name, *table.COLUMNS[1:])], table.OPTIONAL):
            return table.read(replace(found, columns={"class": found.columns[name]} | found.columns))
    if found := find_table(path, [table.COLUMNS], table.OPTIONAL, table.naming):
        return table.read(found)
    missing = message(
        "no_fragility_found",
        "{path}: no fragility was found. Give a table with the columns '{columns}', pelicun's with "
        "'{pelicun_columns}', NRML 0.5, or a study's results.json.",
        path=path,
        columns=",".join(table.COLUMNS),
        pelicun_columns=",".join(pelicun.COLUMNS),
    )
    raise InputError(joined([missing, lacking(path, [table.COLUMNS, pelicun.COLUMNS])], ""))


def _alike(one: BuildingClass | None, other: BuildingClass | None) -> bool:
    if not one or not other:
        return one is other
    if (one.imt, one.states) != (other.imt, other.states) or len({one.component, other.component} - {None}) > 1:
        return False
    im = np.union1d(one.grid, other.grid)
    return bool(np.abs(one.exceedance(im) - other.exceedance(im)).max() <= _SAME)


def _merged(files: dict[Path, Fragility], wanted: Collection[str]) -> Fragility:
    """Of the classes that are `wanted`, or else of all."""
    whole, homes, warnings = Fragility({}), dict[str, Path](), list[str]()
    for path, file in files.items():
        names = [name for name in (*file.classes, *file.left_out) if not wanted or name in wanted]
        for name in names:
            first, found = files[homes.setdefault(name, path)].classes.get(name), file.classes.get(name)
            if homes[name] != path and not _alike(first, found):
                raise refusal(
                    "class_differs_between_files",
                    "The class '{name}' has different curves in {first} and in {second}. Keep one, or rename one with "
                    "`fragilis convert --class --name`.",
                    name=name,
                    first=homes[name],
                    second=path,
                )
            if found and (name not in whole.classes or (found.component and not whole.classes[name].component)):
                whole.classes[name] = found
        whole.left_out.update((name, file.left_out[name]) for name in names if name in file.left_out)
        whole.faulty.update(file.faulty.intersection(names))
        warnings += [at(path, one) if len(files) > 1 else one for one in file.warnings if names or not wanted]
    return Fragility(whole.classes, whole.left_out, tuple(warnings), faulty=whole.faulty)


def read_fragilities(paths: Sequence[Path], only: Sequence[str] = (), *, strict: bool = False) -> Fragility:
    """At least one class: all that the files hold, or `only` those named, in that order. The warnings concern these
    classes alone, and whoever uses them must pass the warnings on.

    A class may stand in several files if its curves are the same. One with a mistake in it is left out, unless it
    is named, or `strict` says that every class will be used.
    """
    files, names = {path: _read(path) for path in dict.fromkeys(paths)}, [tidy(name) for name in only]
    for path, file in files.items():
        check_spellings(file.classes.values(), str(path))
    whole, place = _merged(files, names), ", ".join(map(str, files))
    if (strict or names or not whole.classes) and (faults := [name for name in whole.left_out if name in whole.faulty]):
        others = (
            message("choose_other_classes", "Or choose the other classes by --class.")
            if whole.classes and not names
            else ""
        )
        raise InputError(joined([whole.left_out[faults[0]], others]))
    for name in names:
        if name in whole.left_out:
            raise refusal(
                "class_unusable",
                "{place}: '{name}' cannot be used: {reason}",
                place=place,
                name=name,
                reason=whole.left_out[name],
            )
        if name not in whole.classes:
            known = [name for file in files.values() for name in file.classes]
            hint = suggest(name, known)
            if code_of(hint) != "did_you_mean":
                hint = message("file_holds_classes", "It holds {classes}.", classes=some(known)) if known else _EMPTY
            raise refusal(
                "class_not_in_file", "{place}: there is no class '{name}'. {hint}", place=place, name=name, hint=hint
            )
    classes, left_out = {name: whole.classes[name] for name in names or whole.classes}, whole.left_out
    if not classes:
        raise refusal(
            "no_usable_class",
            "{place}: no class can be used. {reasons}",
            place=place,
            reasons=joined(grouped(left_out.items())) or _EMPTY,
        )
    notes = grouped((name, note) for name, found in classes.items() for note in (*found.notes, *warnings_for(found)))
    warnings = (*whole.warnings, *grouped(left_out.items(), _left_out), *notes)
    return Fragility(classes, left_out, warnings, whole.warnings, whole.faulty)


def read_fragility(path: Path, only: Sequence[str] = ()) -> Fragility:
    """One file, in which no class that is asked for has a mistake."""
    return read_fragilities([path], only, strict=True)
