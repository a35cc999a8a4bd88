"""The units of an inventory's amounts: a currency, thousands or millions, and what one value is for."""

import re
from dataclasses import dataclass, fields, replace

from fragilis.core.errors import refusal
from fragilis.core.messages import message
from fragilis.files.text import unaccented

SQUARE_FOOT = 0.3048**2  # m²

# ISO 4217, without the codes that are also words in headings, such as ALL, TOP and CUP.
_CODES = """aed afn amd aoa ars aud azn bam bbd bdt bgn bhd bnd bob brl btn bwp byn bzd cad cdf chf clp cny cop crc czk
djf dkk dop dzd egp etb eur fjd gbp gel ghs gtq gyd hkd hnl hrk htg huf idr ils inr iqd irr isk jmd jod jpy kes kgs khr
krw kwd kzt lak lbp lkr lyd mad mdl mga mkd mmk mnt mop mur mwk mxn myr mzn nad ngn nio nok npr nzd omr pab pen pgk php
pkr pln pyg qar ron rsd rub rwf sar sbd sdg sek sgd syp thb tjs tmt tnd try ttd twd tzs uah ugx usd uyu uzs ves vnd vuv
wst xaf xcd xof xpf yer zar zmw"""
_SIGNS = {"₺": "TL", "€": "EUR", "£": "GBP", "₹": "INR"}
_DOLLARS = "usd cad aud nzd sgd hkd twd mxn clp cop ars $"
_CURRENCIES = {code: frozenset(meant.split()) for code, meant in (
    *((code, code) for code in _CODES.split()),
    *((word, "try") for word in ("tl", "ytl", "lira", "liras", "turkish lira", "turk lirasi", "₺")),
    *((word, "eur") for word in ("euro", "euros", "avro", "€")),
    *((word, "usd") for word in ("us$", "us $", "us dollar", "us dollars", "abd dolari")),
    *((word, _DOLLARS) for word in ("$", "dollar", "dollars", "dolar")),
    *((word, "gbp") for word in ("£", "pounds", "sterling", "sterlin")),
    *((word, "inr pkr npr lkr") for word in ("rs", "rupees")),
    *((word, "mxn clp cop ars php") for word in ("peso", "pesos")),
    *((word, "cny") for word in ("rmb", "yuan")),
    *(("₹", "inr"), ("¥", "jpy cny"), ("yen", "jpy"), ("rp", "idr")),
    *(("nz$", "nzd"), ("c$", "cad"), ("a$", "aud"), ("r$", "brl")),
)}  # fmt: skip
"""The codes that each word or sign may mean."""


def _word(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z0-9])(?:{pattern})(?![a-z0-9])")


_MONEY = "|".join(re.escape(word) for word in sorted(_CURRENCIES, key=len, reverse=True))
_SIGN = "[$€£₺₹¥]"
_METRES = r"m ?\^?2|sq\.? ?m(?:t|et(?:er|re)s?)?|square ?met(?:er|re)s?|metre ?kare"
_FEET = r"ft ?\^?2|sq\.? ?f(?:t|eet|oot)|square ?f(?:oo|ee)t|sf"
_EACH = {
    "number": "buildings?|bldgs?|bina|yapi|asset|structure|adet",
    "dwellings": "dwellings?|dwl|households?|daire|konut|hane",
    "area": f"(?:unit )?area|alan|{_METRES}|{_FEET}",
}
_SCALES = {
    1e9: r"billions?|milyar|bn|10\^9|1e9",
    1e7: r"crores?",
    1e6: r"millions?|milyon|mio|mln|mn|10\^6|1e6|x? ?1[., ]?000[., ]?000",
    1e5: r"lakhs?",
    1e4: rf"10\^4|1e4|x ?10[., ]?000|10(?: ?k|[., ]?000)(?= ?(?:{_MONEY})(?![a-z]))",
    1e3: r"thousands?|bin|10\^3|1e3|x? ?1[., ]?000s?|'?000'?s?",
    1e2: rf"hundreds?|x ?100|100(?= ?(?:{_MONEY})(?![a-z]))",
}
_SHORTHAND = {r"(?<=[$€£]) ?mm\b": " million", r"(?<=[$€£]) ?b\b": " billion", r"\bt(?=(?:eur|chf|usd)\b)": "thousand "}
_LETTERS = {"k": 1e3, "m": 1e6}  # only beside a currency: elsewhere they may be anything
_PER = {name: re.compile(rf"(?:/|\bper) ?(?:1 ?)?({w})\b|\b({w}) bas(?:ina|i)\b") for name, w in _EACH.items()}
_PERIOD = re.compile(r"(?:/|\bper) ?(day|week|month|year|yr|gun|ay|yil)\b")
_SHARE = re.compile(r"(?:%|\b(?:per ?cent(?:age)?|pct|yuzde(?:si)?)\b)(?: ?of (.*))?")
_CURRENCY = re.compile(
    rf"(?:(?<![a-z])([km]) ?)?((?:(?<![a-z])|(?<=\b[km]))(?:{_MONEY})|{_SIGN})(?: ?([km])\b(?! ?\^?2))?"
)
_YEAR = _word(r"(?:19|20)\d\d")


@dataclass(frozen=True)
class Unit:
    """Each field is empty where nothing is said of it."""

    currency: str = ""  # as written
    prices: str = ""  # their year
    scale: float = 0.0  # such as 1000
    per: str = ""  # the column that multiplies it: number, dwellings or area
    square: float = 0.0  # the unit of area, in m²
    period: str = ""  # of a cost by the month or the like
    percent_of: str = ""  # the words that name the whole, or "?" if none do

    @property
    def label(self) -> str:
        return f"{self.prices} {_SIGNS.get(self.currency, self.currency)}".strip() if self.currency else ""

    def joined(self, other: "Unit") -> "Unit | None":
        """What both say, or None if they disagree."""
        stated = {f.name: value for f in fields(self) if (value := getattr(self, f.name))}
        if self.currency and other.currency:
            ours, theirs = _meanings(self.currency), _meanings(other.currency)
            if not ours & theirs:
                return None
            stated["currency"] = other.currency if theirs < ours else self.currency
        differ = any(getattr(other, name) not in (value, "", 0) for name, value in stated.items() if name != "currency")
        return None if differ else replace(other, **stated)


def _meanings(currency: str) -> frozenset[str]:
    return _CURRENCIES.get(word := unaccented(currency), frozenset([word]))


def one_currency(units: list[Unit], place: object) -> Unit:
    """The currency that all are in. No rate of exchange is known, so several are refused."""
    whole = Unit()
    for unit in units:
        if not (joined := whole.joined(Unit(unit.currency, unit.prices))):
            first, second = sorted(
                one.label or message("prices_of_year", "prices of {year}", year=one.prices) for one in (whole, unit)
            )
            raise refusal(
                "currencies_mixed",
                "{place}: the costs are in {first} and {second}. Give them all in one unit.",
                place=place,
                first=first,
                second=second,
            )
        whole = joined
    return whole


def plain_words(text: str) -> str:
    """In lower case and without accents, with a space wherever a heading's words part."""
    text = text.replace("10³", "10^3").replace("10⁶", "10^6").replace("’", "'").replace("×", "x").replace("⁻²", "-2")
    text = unaccented(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))
    text = re.sub(r"[ .·]?\b(m|ft)\^?-2\b", r"/\g<1>2", text)
    return " ".join(re.sub(r"[_\-()\[\]{};:*]|,(?!000)", " ", text).split())


def parse_unit(text: str) -> tuple[Unit, list[str]]:
    """The unit that stands anywhere in a heading or beside a number, and the words that are no part of it.

    What is stated twice, such as a second currency, stays among the words.
    """
    rest, unit = plain_words(text[:200]), Unit()
    for short, spelt in _SHORTHAND.items():
        rest = re.sub(short, spelt, rest)

    def take(found: re.Match[str] | None) -> re.Match[str] | None:
        nonlocal rest
        rest = f"{rest[: found.start()]} {rest[found.end() :]}" if found else rest
        return found

    if found := take(_SHARE.search(rest)):
        unit = replace(unit, percent_of=found[1] or "?")
    if found := take(_PERIOD.search(rest)):
        unit = replace(unit, period=found[1])
    for name, pattern in _PER.items():
        if not unit.per and (found := take(pattern.search(rest))):
            unit, rest = replace(unit, per=name), f"{rest} {found[1] or found[2]}" if name == "area" else rest
    rest = _word("(?:unit )?area|alan").sub("", rest) if unit.per == "area" else rest
    for square, words in ((1.0, _METRES), (SQUARE_FOOT, _FEET)):
        if not unit.square and take(_word(words).search(rest)):
            unit = replace(unit, square=square)
    for scale, words in _SCALES.items():
        if not unit.scale and not re.search(r"/|\bper\b", rest) and take(_word(words).search(rest)):
            unit = replace(unit, scale=scale)
    whole = (m for m in _CURRENCY.finditer(rest) if not (m[0][-1].isalpha() and rest[m.end() : m.end() + 1].isalpha()))
    if (found := next(whole, None)) and not ((letter := found[1] or found[3]) and unit.scale) and take(found):
        written = found[2].upper() if len(found[2]) < 4 else found[2]
        unit = replace(unit, currency=written, scale=_LETTERS.get(letter, unit.scale))
    if found := take(_YEAR.search(rest)):
        unit = replace(unit, prices=found[0])
    return unit, re.findall(r"[^\W_]+|[^\w\s.'#]", rest)
