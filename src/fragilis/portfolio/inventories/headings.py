"""Which of an inventory's columns gives its count, its costs, its area and its people, and in which unit."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import IntEnum

from fragilis.files.text import fold
from fragilis.portfolio.inventories.column_units import Unit, parse_unit, plain_words

COSTS = ("structural", "nonstructural", "contents", "business_interruption")
PERIODS = ("day", "night", "transit")
PEOPLE = (*PERIODS, "occupants", "residents")
TOTAL = "total"  # of a building and its contents


class Fit(IntEnum):
    """Of several columns that could give one amount, the first in this order does."""

    OWN = 0  # our name, which is OpenQuake's
    LISTED = 1
    USUAL = 2
    LOOSE = 3  # such as a bare "cost"


_LISTED = {
    "number": ("value-number", "buildings", "adet", "bina_sayısı", "bina_adedi"),
    "structural": ("value-structural", "replacement_cost", "yapı_bedeli", "yapı_değeri"),
    **{name: (f"value-{name}",) for name in (*COSTS[1:], "residents", "area")},
    **{period: (f"occupants_{period}",) for period in PERIODS},
    "occupants": ("occupants_avg", "kişi_sayısı", "nüfus"),
}
_EXACT = {fold(word): (name, Fit.LISTED) for name, words in _LISTED.items() for word in words}
_EXACT |= {fold(name): (name, Fit.OWN) for name in _LISTED}

_COUNT = "(?:number|num|nb|nr|no|n|count|cnt|quantity|qty|sayisi|sayi|adedi|adet)"
_TALLY = "(?:count|cnt|quantity|qty|sayisi|adedi|adet)"  # "building number" is an id
_BUILDING = "(?:buildings?|bldgs?|bld|bina|yapi)"
_HOMES = "(?:dwellings?|households?|housingunits?|apartments?|flats|daire|konut|hane|bagimsizbolum)"
_ANEW = "(?:replacement|replace|repl|rebuild|rebuilding|reconstruction|construction|yenileme|yenidenyapim|yapim|insaat)"
_WORTH = f"(?:{_ANEW}?(?:costs?|values?|val|bedeli?|degeri?|maliyeti?))"
_PEOPLE = "(?:occupants?|people|persons?|population|pop|occupancy|kisi|nufusu?|insan)"
_AREA = "(?:area|alani?)"


def _cost(part: str) -> str:
    return f"{_WORTH}?(?:{part}){_WORTH}?"


def _people(when: str) -> str:
    return f"{_COUNT}?{_PEOPLE}?(?:{when}){_PEOPLE}?{_TALLY}?"


_PATTERNS = (
    ("number", Fit.USUAL, f"{_COUNT}(?:{_BUILDING}|assets|structures)|{_BUILDING}{_TALLY}|buildings|bldgs|adet|number"),
    ("number", Fit.LOOSE, "count|quantity|qty|sayi|binalar"),
    ("dwellings", Fit.USUAL, f"{_COUNT}{_HOMES}|{_HOMES}{_TALLY}|dwellings|households"),
    ("structural", Fit.USUAL, _cost("structural|struct|yapisal|tasiyicisistem") + f"|{_WORTH}?structure{_WORTH}"),
    ("structural", Fit.USUAL, f"{_BUILDING}{_WORTH}|{_WORTH}(?:{_BUILDING}|structure)"),
    ("nonstructural", Fit.USUAL, _cost("nonstructural|nonstruct|yapisalolmayan(?:eleman)?")),
    ("contents", Fit.USUAL, _cost("contents?|esya|muhteviyat|icerik")),
    ("business_interruption", Fit.USUAL, _cost("businessinterruption|isdurmasi") + f"|bi{_WORTH}"),
    (
        "structural",
        Fit.LOOSE,
        f"{_WORTH}{_ANEW}?|replacement|(?:asset|insured|exposed|exposure|sigorta){_WORTH}|insured",
    ),
    ("area", Fit.USUAL, f"(?:gross|brut|built|builtup|covered|kapali|construction|insaat)?(?:floor)?{_AREA}|gfa"),
    ("area", Fit.LOOSE, f"{_BUILDING}(?:floor)?{_AREA}"),
    ("day", Fit.USUAL, _people("day(?:time)?|gunduz")),
    ("night", Fit.USUAL, _people("night(?:time)?|gece")),
    ("transit", Fit.USUAL, _people("transit")),
    ("residents", Fit.USUAL, _people("residents?|inhabitants?|sakin|sakinler|yasayan|ikameteden|oturan")),
    (
        "occupants",
        Fit.USUAL,
        f"{_COUNT}?(?:average|avg|mean|ortalama)?(?!occupancy){_PEOPLE}(?:average|avg|mean)?{_TALLY}?",
    ),
)
_RATE = re.compile(f"{_BUILDING}?{_ANEW}?(?:unit|birim)?{_ANEW}?(?:{_WORTH}|price|fiyati?|rate)")
_WHOLE = re.compile(f"(?:total|toplam|sum)(?:insured|asset|exposed)?(?:{_WORTH}|insured)|{_WORTH}total|tiv")
_TOTALLED = {"total", "tot", "toplam", "sum"}
_IDLE = {"of", "the", "in", "at", "x", "estimated", "est", "approx", "tahmini", "yaklasik", "olarak", "cinsinden"}
_ASIDES = {"prices", "fiyatlari", "fiyatlariyla", "current", "guncel", "incl", "excl", "vat", "kdv", "dahil", "haric"}
_RESTATED = {"number": f"{_COUNT}|{_BUILDING}|units?|pcs|assets?", "dwellings": f"{_COUNT}|{_HOMES}|units?"}
_RESTATED |= dict.fromkeys(PEOPLE, f"{_COUNT}|{_PEOPLE}|average|avg|mean|ortalama") | {"area": "gross|brut"}
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_GEM = re.compile("occupantsperasset(day|night|transit|average)?")  # whose asset is the whole row


@dataclass(frozen=True)
class Heading:
    cell: str
    name: str
    fit: Fit
    unit: Unit
    unknown: str = ""  # what stands in its brackets, if that is not understood
    totalled: bool = False  # it says that it is a total


def kind_of(name: str) -> str:
    return "cost" if name in (*COSTS, TOTAL) else "people" if name in PEOPLE else name


def _named(words: Iterable[str], unit: Unit) -> tuple[str, Fit] | None:
    words = [word for word in words if word not in _IDLE]
    if _WHOLE.fullmatch("".join(words)):
        return TOTAL, Fit.USUAL
    text = "".join(word for word in words if word not in _TOTALLED)
    if found := next(((name, fit) for name, fit, pattern in _PATTERNS if re.fullmatch(pattern, text)), None):
        return found
    priced = _RATE.fullmatch(text) and (unit.per or unit.square or re.search("unit|birim", text))
    return ("structural", Fit.LOOSE) if priced else None


def bracketed(cell: str, name: str) -> tuple[Unit, str]:
    """The unit in the brackets of a heading that gives `name`, and their text if some of it is not understood."""
    text = " ".join(_BRACKETS.findall(cell))
    unit, words = parse_unit(text)
    if "each" in words and not unit.per:
        unit, words = replace(unit, per="number"), [word for word in words if word != "each"]
    restated = _RESTATED.get(name, _WORTH)
    odd = [word for word in words if word not in _IDLE | _ASIDES | _TOTALLED and not re.fullmatch(restated, word)]
    return unit, text.strip() if odd else ""


def read_heading(cell: str) -> Heading | None:
    """None for a column that gives no amount."""
    if gem := _GEM.fullmatch(fold(cell)):
        name = (gem[1] or "residents").replace("average", "occupants")
        return Heading(cell, name, Fit.USUAL, Unit())
    stem = _BRACKETS.sub(" ", cell)
    stem = re.sub(r"^\s*#(?= ?\w)", "number ", stem) if fold(stem) not in _EXACT else stem
    outer, words = parse_unit(stem)
    exact = _EXACT.get(fold(stem)) if outer == Unit() else None
    front = re.split(r"/|\bper\b", plain_words(stem))
    if len(front) > 1 and not outer.per + outer.period and _EXACT.get(fold(front[0]), ("", Fit.LOOSE))[1] == Fit.OWN:
        return Heading(cell, _EXACT[fold(front[0])][0], Fit.LOOSE, outer, cell)  # per something unknown
    if not (found := exact or _named(words, outer) or _named(words, bracketed(cell, TOTAL)[0])):
        return None
    (name, fit), (inner, unknown) = found, bracketed(cell, found[0])
    everything = parse_unit(cell)[1]
    if unknown and (fuller := _named(everything, inner)) and kind_of(fuller[0]) == kind_of(name):  # "people (night)"
        (name, fit), unknown = fuller, ""
    if not (unit := outer.joined(inner)):
        unit, unknown = inner, cell
    if kind_of(name) == "cost" and unit.square and not unit.per and re.search(f"{_WORTH}|price|fiyat", fold(stem)):
        unit = replace(unit, per="area")  # "m² maliyeti"
    if kind_of(name) == "cost" and not unit.per and {"unit", "birim"} & set(words):
        unknown = "unit cost"  # of a square metre, or of a building
    if kind_of(name) != "cost" and unit.per and "asset" in fold(cell):
        unknown = "per asset"  # a building to OpenQuake's costs, and a row to GEM's people
    return Heading(cell, name, fit, unit, unknown, bool(_TOTALLED & set(everything)))


def whole_named(words: str) -> str | None:
    """The amount that a percentage is said to be of."""
    if fold(words) in _TOTALLED:
        return TOTAL
    return found.name if (found := read_heading(words)) else None
