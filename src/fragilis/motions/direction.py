"""Which way a component points, going by a header's field, a heading or a title, in English or Turkish."""

import re

from fragilis.files.text import unaccented

_CHANNEL = "[bcdehs][ghln]"  # a SEED code's band and instrument
VERTICAL_CHANNEL = f"{_CHANNEL}z"
"""The rarer of these codes are also stations: ELZ is Elazığ, and DNZ Denizli."""
SURELY_VERTICAL = r"vertical(?:s|e)?|vert|vrt|dusey|dikey|ud[12]?|updown|dwn|h[ghln]z|[be][hn]z"
"""Words that mean nothing else, as a pattern."""
VERTICAL = rf"{SURELY_VERTICAL}|up|down|dn|du|ver|yukari|[uvz]"
"""With those that mean a vertical only where a direction is expected."""

_NORTH = rf"ns[12]?|sn|kg|north|south|kuzey|guney|{_CHANNEL}n"
_EAST = rf"ew[12]?|we|db|east|west|dogu|bati|{_CHANNEL}e"
SURELY_HORIZONTAL = (
    rf"horizontal|horiz|hor[12]?|yatay[12]?|ns[12]?|ew[12]?|kg|db|h[12]|f[np]|{_CHANNEL}[ne]|longitudinal|transverse"
)
HORIZONTAL = rf"{SURELY_HORIZONTAL}|{_NORTH}|{_EAST}|long|trans?|boyuna|enine|[xynehlt]|[ns]\d\d?[ew]"
AZIMUTH = r"[0-2]\d\d|3[0-5]\d|360|90|0"

_TWO_ENDS = {
    "ud": r"u[-_./ ]d|d-u|up[-_/ ]?down|yukari[-_/ ]?asagi|asagi[-_/ ]?yukari",
    "ns": r"n[-_./ ]s|s-n|north[-_/ ]?south",
    "ew": r"e[-_./ ]w|w-e|east[-_/ ]?west",
    "kg": r"k[-_./ ]g|kuzey[-_/ ]?guney",
    "db": r"d[-_./ ]b|dogu[-_/ ]?bati",
}
_LABEL = r"comp|component|dir|direction|orientation|chan|channel|stream|axis|bilesen\w*|yonu?|dogrultu\w*|kanal|eksen"
_NO_COMPONENT = ("array", "arrays", "datum", "dizi", "dizisi", "dizilim")  # as in "vertical array"


def words(text: str) -> list[str]:
    """In lower case and without accents. `U-D` and `north-south` are the one word `ud` and `ns`."""
    text = unaccented(text)
    for word, spellings in _TWO_ENDS.items():
        text = re.sub(rf"(?<![a-z])(?:{spellings})(?![a-z])", word, text)
    return re.findall(r"[a-z0-9]+", text)


def sure_direction(written: list[str]) -> str:
    """The first of these words that can only be a direction, or nothing."""
    for word, after in zip(written, [*written[1:], ""], strict=False):
        if re.fullmatch(f"{SURELY_VERTICAL}|{SURELY_HORIZONTAL}", word) and after not in _NO_COMPONENT:
            return word
    return ""


def _meant(orientation: str) -> str:
    written = [word for word in words(orientation) if not re.fullmatch(_LABEL, word)]
    return sure_direction(written) or next(iter(written), "")


def is_vertical(orientation: str) -> bool:
    """`orientation` is known to name a direction, so a mere D or V2 counts."""
    return bool(re.fullmatch(rf"{VERTICAL}|{VERTICAL_CHANNEL}|d|upd|(?:v|up|z)\d", _meant(orientation)))


def is_horizontal(orientation: str) -> bool:
    return bool(re.fullmatch(rf"{HORIZONTAL}|\d\d|{AZIMUTH}", _meant(orientation)))


def azimuth(orientation: str) -> float | None:
    """Degrees from north, to a multiple of 180, where the orientation tells them."""
    if re.fullmatch("[0-9]{1,3}", orientation):
        return float(orientation)
    word = "".join(words(orientation))
    if bearing := re.fullmatch(r"([ns])(\d\d?)([ew])", word):
        return float(bearing[2]) if bearing[1] + bearing[3] in ("ne", "sw") else 180 - float(bearing[2])
    return 0.0 if re.fullmatch(f"{_NORTH}|n", word) else 90.0 if re.fullmatch(f"{_EAST}|e", word) else None


def in_heading(heading: str) -> str:
    """The direction in a column's heading from which the unit is taken, in capitals, or nothing."""
    known = f"{VERTICAL}|{HORIZONTAL}"
    joined = (re.fullmatch(rf"(?:a|acc|accel|acceleration|ivme)??({known})(?:acc\w*)?", w) for w in words(heading))
    written = [found[1] for found in joined if found and found[0] not in ("at", "an", "accel")]
    return (sure_direction(written) or next(iter(written), "")).upper()


def in_header(lines: list[str]) -> str:
    """The direction that free text states, or nothing. A labelled one goes before a word in a title."""
    known = f"{VERTICAL}|{HORIZONTAL}"
    texts = [" ".join(words(line[:300])) for line in lines]
    patterns = (
        rf"\b(?:{_LABEL})(?: (?:no )?\d)?(?: is| code| name)? ({known}|{VERTICAL_CHANNEL}|\d{{3}}(?= deg|$)|90)\b",
        rf"\b({known}) (?:{_LABEL})\b",
    )
    if labelled := next((found for p in patterns for text in texts if (found := re.search(p, text))), None):
        return labelled[1].upper()
    if any(
        re.match(r"\W*(?:(?:sensor|channel|component) )?dip\W*?-90(?:\.0*)?(?![\d.])", line.lower()) for line in lines
    ):
        return "UP"  # as SEED has it; a fault's dip is never negative
    if word := sure_direction(" ".join(texts).split()):
        return word.upper()
    for line in lines:  # a title such as "Kobe, Takatori, UP"
        last = re.search(r"(?:^|,| - )\W*([A-Za-z]+)\W*$|\b(UP|DOWN)\W*$", line[-300:].strip())
        if last and not re.search("[:=]|(?i:scaled)", line) and re.fullmatch(VERTICAL, (last[1] or last[2]).lower()):
            return (last[1] or last[2]).upper()
    return ""
