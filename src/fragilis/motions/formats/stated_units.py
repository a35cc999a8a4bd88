"""The unit of acceleration that a header states, in symbols or in words, in English or Turkish."""

import re

from fragilis.core.units import UNIT_IN_TEXT, plain_unit
from fragilis.files.text import unaccented

PEAK = "pga|peak|max|en buyuk"
POWER_OF_TEN = r"(?<![a-z0-9])[x×*] ?10(0+|\^? ?-?\d)?\b|\b10(\^-?\d|-\d ?[(\[]?(g|[cm]?m/))|\b1e-?\d|[g2]/10"

_LENGTHS = {
    "cm": "cm|centimet(?:er|re)s?|santimetre",
    "mm": "mm|millimet(?:er|re)s?|milimetre",
    "m": "m|met(?:er|re)s?",
    "in": "in|inch(?:es)?",
    "ft": "ft|feet|foot",
}
_SECOND = r"(?:seconds?|saniye|secs?|sn|s)\.?"
_PER = r"(?: ?/ ?| per | bolu )"
_PER_SECOND_SQUARED = (
    rf"{_PER}\(?{_SECOND}(?:{_PER}{_SECOND}|[- ]?(?:squared|sq|kare)| ?(?:\^|\*\*)? ?2|\*s)(?:(?<=/\(s\^2)\))?"
    rf"|{_PER}(?:square|sq\.?) {_SECOND}|[ ·.*]?{_SECOND}\^?[-−]2|[ _]s2|/ss|ps2"
)
_SPELLINGS = {
    "k-g": r"k[-_. ]g",  # Kuzey-Güney, whose G is no unit
    **{f"{symbol}/s2": f"(?:{length})(?:{_PER_SECOND_SQUARED})" for symbol, length in _LENGTHS.items()},
    "g": r"g['’]s|g-?force|g-units?|(?<=\bof )(?:the )?(?:standard )?(?:gravity|gravitational acceleration)"
    r"|yer ?cekimi ivmesi(?= cinsinden| biriminde)",
    "%g": r"(?:%|per ?cent(?:age)?|yuzde) ?(?:of )?g",
    "mg": r"mill?i[- ]?g",
    "gal": r"gals|galileos?",
}
_DATA = r"unit|birim|acc|ivme|values|data|history|series|amplitude|deger|veri|kayit|kaydi"
_LEADS = r"(?: (?:of|are|is|in|as|a|used|measure\w*|given|expressed|fractions?|multiples?))*"
_STATEMENTS = (
    rf"(?:(?:{_DATA})\w*|\bin\b|converted +to){_LEADS}[\s:=(\[;,|\"'-]*{UNIT_IN_TEXT}",
    rf"{UNIT_IN_TEXT}[)\]]? (?:cinsinden|biriminde|olarak|units?\b)",
    rf"(?:{_DATA})[^\n(\[]*[(\[]{UNIT_IN_TEXT}[)\]]",
)
_OTHERS = (
    rf"(?:{PEAK})(?:[^\n]*?\d[.,]\d+[^\n,;]*|[^\n]*)|(?<![a-z])k-g\b"
    rf"|\b(?:from|original\w*(?: units?)?\W*(?:in )?) ?{UNIT_IN_TEXT}"
)


def in_symbols(text: str) -> str:
    """In lower case, with each unit of acceleration as its symbol: `metres per second squared` is `m/s2`."""
    text = unaccented(text)
    for symbol, spellings in _SPELLINGS.items():
        text = re.sub(rf"(?<![a-z])(?:{spellings})(?![a-z0-9])", symbol, text)
    return text


def without_others(text: str) -> str:
    """Without the units that may not be the values' own: a peak's, as in `pga = 0.3 g`, and those they once had."""
    return re.sub(_OTHERS, "", text)


def stated_units(lines: list[str]) -> frozenset[str]:
    """The units that these lines say the values are in."""
    text = without_others(in_symbols("\n".join(line[:300] for line in lines)))
    return frozenset(plain_unit(unit) for pattern in _STATEMENTS for unit in re.findall(pattern, text))
