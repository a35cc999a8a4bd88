"""What the names of files say about their components, where their headers say nothing."""

import re
from collections.abc import Sequence
from dataclasses import replace

from fragilis.core.messages import caution
from fragilis.motions import direction
from fragilis.motions.direction import AZIMUTH, HORIZONTAL, SURELY_VERTICAL, VERTICAL
from fragilis.motions.record import Record

BY_NAME = "vertical by name"
"""The orientation of a record whose file's name alone says so."""

_ENDING = r"(?i)\.(at2|asc|txt|csv|tsv|dat|prn|out|acc|th|xlsx?|ods|sac|m(ini)?seed|smc|v[12][ac]?)$"
_UTC = r"(?<=\d{4})Z(?<=T\d{4}Z)|(?<=\d{6})Z|(?<=\d\d[-_.:]\d\d[-_.:]\d\d)Z"
_FILLER = (
    r"acc\w*|ivme\w*|comp|component|dir|direction|axis|bilesen\w*|yonu?|dogrultu\w*|kayit|kaydi|record|data|th|g|gal"
    r"|[cm]?m?s?2?|(un)?scaled|matched|(un)?corrected|cor|filtered|processed|raw|olcekli|copy|kopya|final|new|v?\d+"
)
_BEFORE_A_PARTICLE = r"scaled?|back|set|pick|close|warm|follow|mock|clean(ed)?|sped|ramp|sampled|cut|shake|run|top"
_PERHAPS_VERTICAL = rf"{VERTICAL}|{direction.VERTICAL_CHANNEL}|d|v\d|u3|h3"
_FOLDER = r"(verticals?|dusey|dikey)(ler)?( (components?|records?|bilesen\w*|kayit\w*))?"

Frame = tuple[str, ...]
"""A file's folder and the words of its name, with one of them left empty."""


def _path(record: Record) -> list[str]:
    return re.split(r"[/\\]", record.file or record.name)


def name_words(record: Record) -> list[str]:
    """`KobeUP` and `01V` are two words each, and `UPLAND` and `V2` one."""
    name = re.sub(rf"{_UTC}| \(\d\)", "", re.sub(_ENDING, "", _path(record)[-1]))
    name = re.sub(r"(?<=[A-Z0-9])(?=DWN|H[NLGH][ZEN](?![A-Za-z]))", " ", name)  # PEER joins these to the station
    name = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=\d)(?=[^\W\d])(?![EW]\b)|(?<=[A-Za-z]{2})(?=\d{3}(?!\d))", " ", name)
    return direction.words(name)


def frames(record: Record) -> list[tuple[Frame, str]]:
    """Each word of the name, after what is around it. The components of one shaking differ in one word."""
    folder, words = "/".join(_path(record)[:-1]), name_words(record)
    return [((folder, *words[:i], "", *words[i + 1 :]), word) for i, word in enumerate(words)]


def _is_horizontal(word: str) -> bool:
    return bool(re.fullmatch(rf"{HORIZONTAL}|{AZIMUTH}|k|[ltu][12]|t3", word))


def _verdict(record: Record, siblings: dict[Frame, set[str]]) -> bool | None:
    """Whether the name is a vertical's, or None if it may be."""
    words, around = name_words(record), frames(record)
    # A name ends with its component, and what comes before may be a station or a set.
    last = max((i for i in range(len(words)) if direction.sure_direction(words[i : i + 2]) == words[i]), default=-1)
    if last >= 0 and re.fullmatch(SURELY_VERTICAL, words[last]):
        return True
    if last < 0 and re.fullmatch(_FOLDER, " ".join(direction.words("".join(_path(record)[-2:-1])))):
        return True
    verdict: bool | None = False
    for i, (frame, word) in enumerate(around):
        if i <= last or not re.fullmatch(_PERHAPS_VERTICAL, word):
            continue
        others, after = siblings[frame] - {word}, words[i + 1 :]
        horizontals = sum(map(_is_horizontal, others))
        if not re.fullmatch(VERTICAL, word):  # V2 is a version, and D is doğu, unless it makes the third of three
            if horizontals == len(others) == 2:
                return True
        elif others & {"iv", "vi"} or others >= {"a", "b"}:  # one of a series
            verdict = None
        elif horizontals:
            return True
        elif not _is_otherwise_meant(words[i - 1] if i else "", word, after):
            if last < 0 and all(re.fullmatch(_FILLER, later) for later in after):
                return True
            verdict = None
    return verdict


def _is_otherwise_meant(before: str, word: str, after: list[str]) -> bool:
    """As in `scaled up`, `v 2` and `Up Hill 090`."""
    particle = word in ("up", "down") and re.fullmatch(_BEFORE_A_PARTICLE, before)
    version = after and re.fullmatch({"v": r"\d", "ver": r"\d+"}.get(word, ""), after[0])
    turned = any(re.fullmatch(rf"{HORIZONTAL}|0[1-9]\d|000|[1-3]\d[05]|90", later) for later in after)
    return bool(particle or version or turned)


def with_named_verticals(records: Sequence[Record]) -> list[Record]:
    """The records, with those marked that are vertical by their files' names. A header's word goes first."""
    siblings: dict[Frame, set[str]] = {}
    for record in records:
        for frame, word in frames(record):
            siblings.setdefault(frame, set()).add(word)
    return [_marked(record, siblings) for record in records]


def _marked(record: Record, siblings: dict[Frame, set[str]]) -> Record:
    if record.vertical or record.name != _path(record)[-1]:  # the second is one of several in its file
        return record
    verdict, stated = _verdict(record, siblings), direction.is_horizontal(record.orientation)
    if verdict and not stated:
        return replace(record, orientation=BY_NAME)
    if verdict:
        warning = caution(
            "named_like_vertical",
            "{record} is named like a vertical, but counts as horizontal: its header says {orientation}.",
            record=record.name,
            orientation=record.orientation,
        )
    elif verdict is None and not stated:
        warning = caution(
            "perhaps_vertical",
            "{record} counts as horizontal. If it is a vertical, put 'vertical' in its name.",
            record=record.name,
        )
    else:
        return record
    return replace(record, warnings=(*record.warnings, warning))
