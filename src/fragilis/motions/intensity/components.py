"""Which horizontal component an intensity is of, and how large each is beside the others."""

import re
from typing import Literal

import numpy as np

from fragilis.core.errors import refusal
from fragilis.files.text import fold

Combination = Literal["geometric_mean", "RotD50", "RotD100", "larger"]
Component = Literal[Combination, "arbitrary"]
"""How a pair gives one intensity; or `arbitrary`, one component in no particular direction."""

STRONGER: tuple[Component, ...] = ("larger", "RotD100")
"""These are 12% to 39% above the geometric mean. The others are within 4% of it up to a period of 4 s."""

_SPELLINGS: dict[Component, str] = {
    "geometric_mean": r"geo(?:metric)? ?mean|geometrik ?ortalama|average ?horizontal|gm",
    "RotD50": r"(?:gm ?)?rot ?[di] ?50",  # GMRotI50, which it replaced, is nearly the same
    "RotD100": r"rot ?d ?100|max(?:imum)? ?direction",
    "larger": r"(?:larger|greater)(?: ?of ?(?:the ?)?two)?(?: ?horizontals?)?",
    "arbitrary": r"(?:arbitrary|random|single)(?: ?horizontal)?",
}
_UNSTATED = ("", "notstated", "unstated", "unknown", "none", "na")
_IN_TEXT: dict[Component, re.Pattern[str]] = {
    name: re.compile(rf"(?<![a-z])(?:{words})(?: ?component)?(?![a-z0-9])".replace(" ?", "[ _-]?"), re.IGNORECASE)
    for name, words in _SPELLINGS.items()
}

# Boore and Kishida (2017): median ratios in NGA-West2 at these periods, and straight between them over ln T.
_LARGER_TO_MEAN = ((0.10, 0.53, 4.48, 8.70), (1.117, 1.165, 1.195, 1.266))
_ROTD50_TO_MEAN = ((0.09, 0.58, 4.59, 8.93), (1.009, 1.028, 1.042, 1.077))
_ROTD100_TO_ROTD50 = ((0.12, 0.41, 3.14, 10.0), (1.188, 1.225, 1.241, 1.287))
_RATIOS = {"larger": [_LARGER_TO_MEAN], "RotD50": [_ROTD50_TO_MEAN], "RotD100": [_ROTD50_TO_MEAN, _ROTD100_TO_ROTD50]}


def split_component(text: str) -> tuple[str, Component | None]:
    """The text without the component that it names, as `PGA (RotD50)` and `SA_RotD50(1.0)` do, and that component."""
    for name, pattern in _IN_TEXT.items():
        if found := pattern.search(text):
            rest = text[: found.start()].rstrip(" _,;:-") + text[found.end() :]
            return re.sub(r"\(\s*\)|\[\s*\]|(?<=[(\[])\s*[,;]\s*", "", rest).strip(), name
    return text, None


def parse_component(text: str) -> Component | None:
    """None for an empty cell, or one that says that the component is not known."""
    rest, component = split_component(text)
    if fold(rest) not in (("",) if component else _UNSTATED):
        raise refusal(
            "unknown_horizontal_component",
            "'{text}' is not a horizontal component. Use one of: {choices}.",
            text=text,
            choices=", ".join(_SPELLINGS),
        )
    return component


def stated_component(text: str) -> Component | None:
    """That which a title or a comment gives as `component='RotD50'`."""
    found = re.search(r"""(?i)(?<!\w)component\s*=[\s'"]*([\w -]*)""", text)
    return (split_component(found[1])[1] or parse_component(found[1])) if found else None


def over_geometric_mean(component: Component, period: float) -> float:
    """The median ratio of SA at a period in s. That of an arbitrary component is 1 (Beyer and Bommer, 2006)."""
    lines = _RATIOS.get(component, [])
    return float(np.prod([np.interp(np.log(period), np.log(periods), ratios) for periods, ratios in lines]))
