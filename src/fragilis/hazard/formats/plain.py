"""A table of intensities with annual rates, return periods, or probabilities in a span of years."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from fragilis.core.arrays import Floats
from fragilis.core.errors import InputError, about, refusal, some
from fragilis.core.messages import caution, decisive
from fragilis.files.tables import Table, find_table, heading, number
from fragilis.files.tables.headings import Claim, parted_among, says, strongest
from fragilis.files.tables.quantities import ANNUAL_RATE, RATIO, YEARS, quantity_in, spelt
from fragilis.files.text import fold, unaccented
from fragilis.hazard.formats.given import Given, Wanted, annual_rates
from fragilis.hazard.formats.site_curves import above
from fragilis.hazard.formats.sites import Sites
from fragilis.motions.intensity.components import split_component
from fragilis.motions.intensity.headings import Headed, intensity_heading
from fragilis.motions.intensity.measures import Measure, named_measure, with_component

_RATES, _PROBABILITIES = [("im", "annual_rate"), ("im", "return_period")], [("im", "probability")]
LAYOUTS = (*_RATES, *_PROBABILITIES)
_OPTIONAL = ("imt", "site", "component")
_OWN = {fold(name): name for name in ("im", "annual_rate", "return_period", "years", *_OPTIONAL)}
_OWN |= {"investigationtime": "years", "exposuretime": "years", "yil": "years", "tekrarlanmaperiyodu": "return_period"}
_OF_EXCEEDANCE = "mean average of exceedance exceedence exceeding asilma ortalama"
_LONG = {
    "im": ("im iml intensity acceleration motion siddet ivme ivmesi hareketi", "ground measure level yer olcusu"),
    "annual_rate": ("afe mafe maf lambda λ", f"annual rate frequency {_OF_EXCEEDANCE}"),
    "return_period": (
        "return recurrence rp tr ari mri tekrarlanma tekrarlama tekerrur donus yinelenme",
        "mean average period periods interval periyodu periyot suresi ortalama",
    ),
}
_RATE, _ANNUAL = "rate rates frequency freq orani sikligi frekansi", "annual yearly yillik"
_PROBABILITY = re.compile(r"(?<![a-z])(?:poe-?|prob(?:ability)?|olasili[kg]i?)|(?<=[a-z])prob(?:ability)?")
_YEAR = ("y", "yr", "yrs", "year", "years", "yil", "yilda", "yillik")
_SPAN = re.compile(r"(?:in|per)? ?(\d+(?:[.,]\d{1,2})?)? ?-?([a-z]*)")
_SYMBOL = re.compile(r"(?<=\w) ?\((m?afe|maf|aep|poe|λ|lambda|rp|tr|iml?)\)", re.IGNORECASE)  # in brackets, yet no unit
_UNSUITED = 3
_TOTAL, _HORIZONTAL = (
    ("total", "all", "toplam"),
    ("", "h", "horizontal", "yatay", "none", "na", "unknown", "unstated", "notstated"),
)
_VERTICAL = ("v", "z", "ud", "up", "vert", "vertical", "dusey")
_IN_TITLE = re.compile(r"(?<![a-z])(?:pg[av](?![a-z])|sa ?\(\d*\.?\d+ ?s?\))", re.IGNORECASE)
_LONGEST_PERIOD = 10.0  # s; more is a span of years
_SHARE = re.compile(r"%|‰|percent|pct|yuzde")


def _span_words(cell: str) -> str | None:
    """What else the heading of a probability says, as in `poe_50`, `annual probability` or `PoE (% in 50 years)`."""
    text = re.sub(r"^(aep|yillik(?= ?asilma))", lambda found: "annual" + " poe" * (found[0] == "aep"), unaccented(cell))
    if not _PROBABILITY.search(text):
        return None
    text = re.sub(r"exceed[ae]nce|asilma|of|(?<![a-z])mean", " ", _PROBABILITY.sub(" ", text))
    words = " ".join(re.sub(r"[\s_()\[\],]+(?!\d)|[\s_()\[\]]+", " ", text).replace("annual", "1 year").split())
    rest = _SHARE.sub("", heading(text)[0]).removeprefix("annual")
    return words if re.fullmatch(r"(in)?(\d+[a-z]*)?", rest) else None


def _measure_of(headed: Headed, wanted: Wanted) -> Measure | None:
    return (
        replace(named_measure(headed.measure, wanted.first_period), component=headed.component)
        if headed.measure
        else None
    )


def _fit_of(headed: Headed, wanted: Wanted) -> float:
    """Lower for a heading that suits the fragility better."""
    try:
        measure = _measure_of(headed, wanted)
    except InputError:
        return _UNSUITED
    if not wanted.measure or headed.kind != wanted.measure.kind.lower():
        return _UNSUITED
    if not measure or not measure.same_as(wanted.measure):
        return _UNSUITED if measure else 2
    return abs((measure.period or 0) - (wanted.measure.period or 0)) + 0.5 * (headed.component != wanted.component)


def _claim(cell: str, wanted: Wanted) -> Claim:
    cell = _SYMBOL.sub("", cell)
    stem, unit = parted_among(cell, _OWN)
    if name := _OWN.get(heading(cell)[0]):
        return 0, name, heading(cell)[1]
    if (words := _span_words(cell)) is not None:
        return 0, "probability", words
    if name := _OWN.get(fold(stem)):
        return 1, name, unit
    if headed := intensity_heading(cell):
        return 2 + _fit_of(headed, wanted), "im", headed.unit
    annual = spelt(unit).endswith("/yr") or says(stem, _ANNUAL, f"{_RATE} {_OF_EXCEEDANCE}")
    if annual and says(stem, _RATE, f"{_ANNUAL} {_OF_EXCEEDANCE}"):
        return 2, "annual_rate", unit
    return 6, next((name for name, words in _LONG.items() if says(stem, *words)), ""), unit


def naming(wanted: Wanted, cells: list[str]) -> Iterator[tuple[str, str]]:
    """Of several columns of intensity, that of the wanted measure is taken."""
    claims = [_claim(cell, wanted) for cell in cells]
    if wanted.measure:  # where none suits, the first is refused for its measure
        claims = [
            (rank + i / len(claims) * (rank == 2 + _UNSUITED), name, unit)
            for i, (rank, name, unit) in enumerate(claims)
        ]
    if {"ss", "s1"} <= {heading(cell)[0] for cell in cells}:  # Turkey's map, whose PGA is for rock
        claims = [(rank, "" if rank else name, unit) for rank, name, unit in claims]
    return strongest(claims)


def _keep(table: Table, wanted: list[bool]) -> Table:
    return replace(table, rows=[row for row, kept in zip(table.rows, wanted, strict=True) if kept])


def _one_site(table: Table, site: str | None) -> tuple[Table, str]:
    cells = table.texts("site") if "site" in table.columns else []
    if len(names := list(dict.fromkeys(filter(None, cells)))) < 2:
        return table, ""
    if "" in cells:
        raise refusal(
            "hazard_site_empty",
            "{place}, column site: the cell is empty. Name the site in every row.",
            place=table.place(cells.index("")),
        )
    name = names[Sites(table.path, names).choose(site)[0]]
    return _keep(table, [cell == name for cell in cells]), name


def _sources_apart(table: Table) -> Table:
    """A column `component` may tell the kinds of source, as the USGS's does, and then their total is the hazard."""
    cells = table.texts("component") if "component" in table.columns else []
    labels = {cell for cell in cells if fold(cell) not in _HORIZONTAL}
    if not cells or any(split_component(cell)[1] or fold(cell) in _VERTICAL for cell in labels):
        return table
    rest = replace(table, columns={name: i for name, i in table.columns.items() if name != "component"})
    if any(totals := [fold(cell) in _TOTAL for cell in cells]):
        return _keep(rest, totals)
    if not labels:
        return rest
    warning = caution(
        "hazard_component_unread",
        "{file}: the column component is passed over, since it names no horizontal component. It holds {labels}.",
        file=table.path.name,
        labels=some(sorted(labels)),
    )
    return replace(rest, warnings=(*table.warnings, warning))


def _other_measure(table: Table, measure: Measure) -> Iterator[str]:
    """Of a table whose columns name no measure: a warning where its title or a column `period` tells of another."""
    named = _IN_TITLE.findall(above(table))
    for i, cell in enumerate(table.header):
        if heading(cell)[0] in ("period", "t", "periyot"):
            periods = {cells[i].replace(",", ".") for _, cells in table.rows if i < len(cells)}
            if len(periods) == 1 and (period := number(periods.pop())) is not None and 0 <= period <= _LONGEST_PERIOD:
                named.append(f"SA({period:g})" if period else "PGA")
    theirs = []
    for text in named:
        with suppress(InputError):
            theirs.append(named_measure(text))
    # A period alone does not say that the measure is SA.
    if theirs and not any(one.same_as(measure) or (one.period and one.period == measure.period) for one in theirs):
        yield decisive(
            "hazard_mentions_other_measure",
            "{file} speaks of {mentioned}, and the fragility is in {measure}. The risk is wrong unless the "
            "hazard is in {measure} too. Name its measure in a column imt.",
            file=table.path.name,
            mentioned=theirs[0],
            measure=measure,
        )


def _one_component(table: Table, wanted: Wanted) -> tuple[Table, list[Measure | None]]:
    """Each row's measure, from the heading and the columns imt and component, which must agree."""
    blank, title = [""] * len(table.rows), table.header[table.columns["im"]]
    cells = list(zip(*(table.texts(n) if n in table.columns else blank for n in ("imt", "component")), strict=True))
    headed, named = intensity_heading(title), {}
    with about(f"{table.path}, column {title}"):
        in_heading = _measure_of(headed, wanted) if headed else None
    for imt, component in dict.fromkeys(cells):
        with about(f"{table.path}, column imt"):
            measure = named_measure(imt, wanted.first_period) if imt else in_heading
        if headed and measure and (headed.kind != measure.kind.lower() or not measure.same_as(in_heading or measure)):
            raise refusal(
                "hazard_heading_contradicts",
                "{path}: the column '{heading}' does not hold {measure}. Rename it, or the imt.",
                path=table.path,
                heading=title,
                measure=measure,
            )
        if headed and not measure and wanted.measure and headed.kind != wanted.measure.kind.lower():
            raise refusal(
                "hazard_heading_mismatch",
                "{path}: the hazard is in '{heading}', and the fragility in {measure}.",
                path=table.path,
                heading=title,
                measure=wanted.measure,
            )
        with about(f"{table.path}, column component"):
            for stated in filter(None, (component, headed.component if headed else None)):
                measure = with_component(known, stated) if (known := measure or wanted.measure) else None
        named[imt, component] = measure
    suited = [m.component for m in named.values() if m and m.same_as(wanted.measure or m)]
    best = wanted.component if wanted.component in suited else next(iter(suited), None)
    kept = [not (m := named[key]) or m.component == best or not m.same_as(wanted.measure or m) for key in cells]
    return _keep(table, kept), [named[key] for key, keep in zip(cells, kept, strict=True) if keep]


def _one_measure(table: Table, wanted: Wanted) -> tuple[Table, Measure | None]:
    table, measures = _one_component(table, wanted)
    place = f"{table.path}, column {'imt' if 'imt' in table.columns else table.header[table.columns['im']]}"
    if not (theirs := list(dict.fromkeys(filter(None, measures)))):
        return table, None
    ours = wanted.measure or theirs[0]
    if not (fitting := [measure for measure in theirs if measure.same_as(ours)]):
        raise wanted.mismatch(place, theirs)
    best = min(fitting, key=lambda measure: abs((measure.period or 0) - (ours.period or 0)))
    levels = table.texts("im")
    if len(fitting) == len(theirs) and len(set(levels)) == len(levels):
        return table, best
    if len(theirs) > 1 and (None in measures or not wanted.measure):
        raise refusal(
            "hazard_measures_mixed",
            "{place}: there is {measures}. Name one in every row, and in the fragility.",
            place=place,
            measures=some(map(str, theirs)),
        )
    return _keep(table, [measure in (None, best) for measure in measures]), best


def _levels(table: Table, measure: Measure | None) -> Floats:
    if measure is None or measure.unit == "g":
        return table.accelerations("im")
    return table.values("im", quantity_in(measure.unit))


def _from_rates(table: Table) -> Floats:
    column = "annual_rate" if "annual_rate" in table.columns else "return_period"
    values = table.values(column, ANNUAL_RATE if column == "annual_rate" else YEARS)
    for row, value in enumerate(values):
        if not (1e-100 <= value <= 1e100 or (value == 0 and column == "annual_rate")):
            raise refusal(
                "rate_not_positive",
                "{place}: {column} is {value:g}. It must be positive.",
                place=table.place(row),
                column=column,
                value=value,
            )
    return values if column == "annual_rate" else 1 / values


def _spans(table: Table) -> Floats:
    """The years that each row's probability is for."""
    match = _SPAN.fullmatch(_SHARE.sub("", table.units["probability"]).strip(" -"))
    if not match or match[2] not in ("", *_YEAR):
        raise refusal(
            "span_not_in_years",
            "{path}, column probability: head it as in 'probability (50 years)'. Count in years.",
            path=table.path,
        )
    headed = float((match[1] or "1").replace(",", ".")) if match[1] or match[2] in ("y", "yr", "year") else None
    if "years" in table.columns:
        spans = table.values("years", YEARS)
    elif headed is None:
        raise refusal(
            "span_missing",
            "{path}: the probabilities have no span of years. Add a column years, or head them as in "
            "'probability (50 years)'.",
            path=table.path,
        )
    else:
        spans = np.full(len(table.rows), headed)
    for row, span in enumerate(spans):
        if not 1e-3 <= span <= 1e7 or headed not in (None, span):
            raise refusal(
                "bad_span",
                "{place}: the span is {span:g} years. Give a positive one, as in the header.",
                place=table.place(row),
                span=span,
            )
    return spans


def read(path: Path, wanted: Wanted) -> Given | None:
    headings = partial(naming, wanted)
    table = find_table(path, _RATES, _OPTIONAL, headings)
    if not (table := table or find_table(path, _PROBABILITIES, [*_OPTIONAL, "years"], headings)):
        return None
    table, site = _one_site(table, wanted.site)
    table, measure = _one_measure(_sources_apart(table), wanted)
    warnings = (*table.warnings, *(_other_measure(table, wanted.measure) if wanted.measure and not measure else ()))
    table, years = replace(table, columns={name: i for name, i in table.columns.items() if name != "site"}), None
    if "probability" in table.columns:
        share = "".join(_SHARE.findall(table.units["probability"])[:1])
        probabilities, spans = replace(table, units={"probability": share}).values("probability", RATIO), _spans(table)
        for row, value in enumerate(probabilities):
            if not 0 <= value <= 1:
                raise refusal(
                    "hazard_probability_too_high",
                    "{place}: the probability is {probability:g}. Give 0 to 1, or head the column as in 'probability "
                    "(% in 50 years)'.",
                    place=table.place(row),
                    probability=value,
                )
        rates, years = annual_rates(probabilities, spans), float(spans[0]) if np.ptp(spans) == 0 else None
    else:
        rates = _from_rates(table)
    places = [table.place(row) for row in range(len(table.rows))]
    return Given(path, _levels(table, measure or wanted.measure), rates, places, measure, years, site, warnings)
