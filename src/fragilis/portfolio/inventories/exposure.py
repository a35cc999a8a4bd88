"""OpenQuake's exposure model: an XML file that holds its assets, or names the CSV files that do."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import polars as pl

from fragilis.core.errors import refusal, some
from fragilis.core.messages import caution, message
from fragilis.files.text import fold
from fragilis.fragility.exchange.elements import Element, parse_xml
from fragilis.portfolio.classes.choosing import choose
from fragilis.portfolio.inventories.column_units import Unit, parse_unit
from fragilis.portfolio.inventories.headings import COSTS, PEOPLE, Fit, Heading, bracketed, read_heading
from fragilis.portfolio.sheets.packed import Folder
from fragilis.portfolio.sheets.sheet import Sheet, check_size, read_sheet, typed

_PER = {"aggregated": "", "per_asset": "number", "per_area": "area"}
_AMOUNTS = ("number", "area", *COSTS, *PEOPLE)
_PLACED = ("id", "lon", "lat", "taxonomy")


@dataclass(frozen=True)
class Exposure:
    sheets: list[Sheet]
    units: Mapping[str, Unit] | None = None  # of the costs and the area that a model declares; None without a model
    fields: Mapping[str, str] = field(default_factory=dict)  # the heading that the model names for an amount

    def _declared(self, sheet: Sheet, heading: Heading, unit: Unit) -> Heading:
        joined = heading.unit.joined(unit)
        if not joined or joined.per != unit.per:
            raise refusal(
                "unit_unlike_exposure_model",
                "{path}, column {column}: its unit is not the one that the exposure model gives for {amount}. Make "
                "them agree.",
                path=sheet.path,
                column=heading.cell,
                amount=heading.name,
            )
        return replace(heading, unit=joined)

    def _is_left_out(self, name: str) -> bool:
        """OpenQuake passes over such a cost, and whether it is by the building or by the area is unknown."""
        return name in COSTS and name not in (self.units or {}) and any(cost in COSTS for cost in self.units or {})

    def headings(self, sheet: Sheet, columns: list[str]) -> dict[str, Heading]:
        """That of each amount. Under a model, they are those that OpenQuake would take."""
        if self.units is None:
            return choose(sheet, columns)
        found = choose(sheet, [column for column in columns if column not in self.fields.values()], Fit.LISTED)
        found |= {name: Heading(cell, name, Fit.OWN, *bracketed(cell, name)) for name, cell in self.fields.items()}
        if missing := [cost for cost in self.units if cost in COSTS and cost not in found]:
            raise refusal(
                "declared_cost_needs_column",
                "{path}: the exposure model's cost '{cost}' needs {column}. Add it.",
                path=sheet.path,
                cost=missing[0],
                column=missing[0],
            )
        found |= {name: self._declared(sheet, found[name], unit) for name, unit in self.units.items() if name in found}
        return {name: heading for name, heading in found.items() if not self._is_left_out(name)}

    def remarks(self, tags: list[str]) -> Iterator[str]:
        for heading in filter(None, map(read_heading, tags)):
            if heading.fit <= Fit.LISTED and self._is_left_out(heading.name):
                yield caution(
                    "undeclared_cost_column",
                    "The column '{column}' is not used, since the exposure model has no <costType> for it.",
                    column=heading.cell,
                )


def _under(element: Element, *tags: str) -> list[Element]:
    found = [element]
    for tag in tags:
        found = [child for parent in found for child in parent.all(tag)]
    return found


def _unit(element: Element, name: str) -> Unit:
    bases = list(_PER)[: 2 if name == "area" else 3]
    if (basis := element.attribute("type")) not in bases:
        raise refusal(
            "unknown_cost_type",
            "{place}: the type is '{type}'. Use one of: {choices}.",
            place=element.place,
            type=basis,
            choices=", ".join(bases),
        )
    unit, words = parse_unit(written := element.attributes.get("unit", "").strip())
    if unit.per not in ("", _PER[basis]) or (words and unit != Unit()):
        raise refusal(
            "unknown_exposure_unit",
            "{place}: the unit '{unit}' is not known, or does not fit the type {type}. Give a currency such as USD, "
            "or an area such as SQM.",
            place=element.place,
            unit=written,
            type=basis,
        )
    if name == "area":  # one in an unknown unit still multiplies a cost by that unit
        return Unit(per=_PER[basis], square=unit.square, scale=unit.scale)
    return replace(unit, per=_PER[basis], currency=written if words else unit.currency)


def _units(model: Element) -> dict[str, Unit]:
    """The area may be declared among the costs. What is neither, such as embodied carbon, is a tag."""
    declared = {cost.attribute("name"): cost for cost in _under(model, "conversions", "costTypes", "costType")}
    declared |= {area.tag: area for area in _under(model, "conversions", "area")}
    return {name: _unit(element, name) for name, element in declared.items() if name in (*COSTS, "area")}


def _asset(asset: Element) -> dict[str, str]:
    row = {key: value for tags in asset.all("tags") for key, value in tags.attributes.items()}
    row |= {"number": "1"} | asset.attributes | asset.one("location").attributes
    row |= {cost.attribute("type"): cost.attribute("value") for cost in _under(asset, "costs", "cost")}
    people = _under(asset, "occupancies", "occupancy")
    return row | {period.attribute("period"): period.attribute("occupants") for period in people}


def _inline(path: Path, assets: list[Element], most: int) -> Sheet:
    rows = [_asset(asset) for asset in assets]
    names = dict.fromkeys(name for row in rows for name in row)
    check_size(path, len(rows), len(names), most)
    frame = pl.DataFrame({name: pl.Series([row.get(name) for row in rows], dtype=pl.String) for name in names})
    return typed(path, frame, "line", [asset.line for asset in assets])


def _listed(path: Path, data: bytes, fields: dict[str, str], most: int) -> Sheet:
    """`fields` gives the heading that stands for each of OpenQuake's names. Two names may share one."""
    needed = [fields.get(name, name) for name in ("lon", "lat", "taxonomy")]
    wanted = message(
        "exposure_columns_wanted", "The exposure model needs the columns {columns}.", columns=", ".join(needed)
    )
    sheet = read_sheet(path, lambda header: set(map(fold, needed)) <= set(map(fold, header)), wanted, most, data)
    absent = {name: column for name, column in fields.items() if column not in sheet.frame.columns}
    if missing := [column for name, column in absent.items() if name in (*_PLACED, *_AMOUNTS)]:
        raise refusal(
            "exposure_field_missing",
            "{path}: <exposureFields> names {columns}, and no column is headed so.",
            path=path,
            columns=some(missing),
        )
    renamed = {name: column for name, column in fields.items() if name not in (*_AMOUNTS, *absent)}
    frame = sheet.frame.drop(set(renamed.values()) - {fields[name] for name in _AMOUNTS if name in fields})
    return replace(sheet, frame=frame.with_columns(**{name: sheet.frame[cell] for name, cell in renamed.items()}))


def read_exposure(data: bytes, path: Path, most: int, folder: Folder) -> Exposure:
    """`folder` holds the files that the model names."""
    root = parse_xml(data, path)
    if not root.all("exposureModel"):
        raise refusal(
            "not_an_exposure_model", "{path}: this XML holds no <exposureModel>. Give an inventory here.", path=path
        )
    model = root.one("exposureModel")
    assets, units = model.one("assets"), _units(model)
    if inline := assets.all("asset"):
        return Exposure([_inline(path, inline, most)], units)
    if not (files := assets.text.split()):
        raise refusal(
            "no_assets", "{place}: <assets> is empty. Give assets, or the names of CSV files.", place=assets.place
        )
    fields = {f.attribute("oq"): f.attribute("input") for f in _under(model, "exposureFields", "field")}
    ours = {name: heading.name for name in fields if (heading := read_heading(name)) and heading.fit <= Fit.LISTED}
    fields = {ours.get(name, name): column for name, column in fields.items()}
    sheets = [_listed(*folder(file), fields, most) for file in files]
    return Exposure(sheets, units, {name: column for name, column in fields.items() if name in _AMOUNTS})
