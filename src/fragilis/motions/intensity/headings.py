"""The heading of a column of intensities, such as `PGA`, `Sa(T=1.0 s) [g]` or `Peak ground velocity (m/s)`."""

import re
from dataclasses import dataclass

from fragilis.files.tables.headings import suffix_unit
from fragilis.files.text import unaccented
from fragilis.motions.intensity.components import Component, split_component

_PEAK = r"(?:(?:peak|max(?:imum)?\.?) (?:horizontal )?ground|(?:en buyuk|maksimum|pik) yer)"
_IN_WORDS = {
    "pga": rf"{_PEAK} (?:acc(?:el(?:eration)?)?\.?|ivmesi)",
    "pgv": rf"{_PEAK} (?:velocity|hizi)",
    "pgd": rf"{_PEAK} (?:displacement|degistirmesi)",
    "avgsa": r"average spectral acceleration|ortalama spektral ivme",
    "sa": r"(?:pseudo[ -]?)?spectral acc(?:el(?:eration)?)?\.?|spektral ivme(?:si)?|psa",
    "sd": r"spectral displacement|spektral yer ?degistirme(?:si)?",
    "ia": r"arias(?: intensity| siddeti)?",
}
_LONG = {  # the symbol may follow the words, as in "Spectral acceleration, Sa"
    kind: re.compile(
        rf"^(?:{words})(?:[ ,]+{kind}(?![a-z])| ?\({kind}\))?".replace(" ", "[ _]").replace("[[ _]", "[ _")
    )
    for kind, words in _IN_WORDS.items()
}
_KIND = re.compile(r"pg[avd]|avgsa|sa_avg[23]|s[ad]|(?:ia|cav|mmi)(?![a-z0-9])")
_SECONDS = r"(?:t1? ?= ?)?(?P<seconds>\d*[.,]?\d+) ?(?:s|sec|sn)?"
_BRACKETED = re.compile(rf" ?[(\[] ?(?:t1?|{_SECONDS})(?P<more> ?[,;] ?(?:[\d.]+ ?%|[\d.]+ ?t? ?- ?[\d.]+ ?t))* ?[)\]]")
_APPENDED = re.compile(rf"[ _]?(?: at )?(?:{_SECONDS}|t1?)(?![a-z0-9])")


@dataclass(frozen=True)
class Headed:
    kind: str  # in lower case
    measure: str  # as `named_measure` takes it; empty if the period is not given
    unit: str
    component: Component | None
    is_symbol: bool  # as opposed to a name in words


def intensity_heading(cell: str) -> Headed | None:
    """None for any other heading, such as `PGA_sigma`."""
    written, component = split_component(" ".join(unaccented(cell[:200]).split()))
    text = next((words.sub(kind, written) for kind, words in _LONG.items() if words.match(written)), written)
    if not (found := _KIND.match(text)):
        return None
    kind, rest = "avgsa" if "avg" in found[0] else found[0], text[found.end() :]
    measure = "" if kind in ("sa", "sd", "avgsa") else kind
    if not measure and (period := _BRACKETED.match(rest) or _APPENDED.match(rest)):
        seconds, bracketed = period["seconds"] or "", period.re is _BRACKETED
        if seconds and (bracketed or not seconds.isdigit()):  # sa_03 may be at 0.3 s or at 3 s
            more = rest[period.end("seconds") : period.end() - 1].lstrip(" secn") if bracketed else ""
            measure = f"{found[0]}({seconds.replace(',', '.')}{more})"
        rest = rest[period.end() :]
    unit = suffix_unit(rest)
    return None if unit is None else Headed(kind, measure.upper(), unit, component, text == written)
