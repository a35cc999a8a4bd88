"""Numbers as people write them: with either decimal mark, grouped thousands, and a sign of percent or of money."""

import math
import re
from collections.abc import Iterable

from fragilis.core.errors import refusal
from fragilis.files.text import IN_PERCENT, unaccented

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eEdD][+-]?\d+)?", re.ASCII)
_MARKED = re.compile(r"[+-]?[\d.,]*[.,]\d*([eEdD][+-]?\d+)?")
_SPACES = " '\u2019\u2009\u202f"  # between thousands, whichever the decimal mark
_GROUPED = {
    other: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{other}{_SPACES}])\d{{3}}(\1\d{{3}})*([{mark}]\d*)?")
    for other, mark in (".,", ",.")
}
_SPACED = re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:[{_SPACES}]\d{{3}})+([.,])\d*")
_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_MILLIONS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})+")
_OTHER = {".": ",", ",": "."}
_CURRENCIES = {"₺": "TRY", "tl": "TRY", "ytl": "TRY", "$": "USD", "us$": "USD", "€": "EUR", "euro": "EUR", "£": "GBP"}
_CURRENCIES |= {"¥": "JPY", "₹": "INR"} | {
    code.lower(): code for code in ("TRY", "USD", "EUR", "GBP", "JPY", "CHF", "CAD", "AUD", "NZD", "CNY", "INR", "MXN")
}
_CURRENCY = "|".join(map(re.escape, _CURRENCIES))
_MONEY = re.compile(rf"([+-]?)({_CURRENCY}) ?([+-]?[\d.,].*)|(.*[\d.,]) ?({_CURRENCY})\.?", re.IGNORECASE)
_NUMERIC = re.compile(rf"[%‰]? ?[+-]?[.,]?\d[\d.,{_SPACES}]*(?:[eEdD][+-]?\d+)? ?[%‰°]?", re.ASCII)


def currency(word: str) -> str:
    """The ISO code of a sign or name such as ₺, TL or usd, or else nothing."""
    return _CURRENCIES.get(word.strip().lower(), "")


def split_currency(cell: str) -> tuple[str, str]:
    """`₺800.000,00` and `800.000,00 TL` are `800.000,00` and TRY. Any other cell stays, with no currency."""
    if not (match := _MONEY.fullmatch(cell)):
        return cell, ""
    return (match[1] + match[3], currency(match[2])) if match[2] else (match[4], currency(match[5]))


def is_numeric(cell: str) -> bool:
    """Whether a cell looks like a number under either decimal mark."""
    return bool(_NUMERIC.fullmatch(cell) or _NUMERIC.fullmatch(split_currency(cell)[0]))


def _bare(cell: str) -> str:
    return split_currency(cell)[0].strip("%‰° ")


def decimal_mark(cells: Iterable[str], points_may_group: bool, source: object) -> str:
    """Point or comma, from the first number that can be read in one way only, or else from one such as 1.250.000.

    Points may group thousands where a spreadsheet with decimal commas could have written the file.
    """
    doubtful = grouping = ""
    for cell in map(_bare, cells):
        if spaced := _SPACED.fullmatch(cell):
            return spaced[1]
        if millions := _MILLIONS.fullmatch(cell):
            grouping = grouping or millions[1]
        elif _COULD_BE_THOUSANDS.fullmatch(cell):
            doubtful = doubtful or cell
        elif _MARKED.fullmatch(cell):
            return "," if cell.rfind(",") > cell.rfind(".") else "."
    if grouping and (points_may_group or grouping == "," or not doubtful):
        return _OTHER[grouping]
    if "," in doubtful or (doubtful and points_may_group):
        raise refusal(
            "ambiguous_decimal_mark",
            "{source}: in '{number}' the mark could be a decimal or a thousands mark. Save the numbers "
            "without thousands marks, or with another count of decimals.",
            source=source,
            number=doubtful,
        )
    return "."


def own_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark of one column that holds a number such as 1.250.000, whatever the other columns use."""
    marked = (cell for cell in cells if cell.count(".") > 1 or cell.count(",") > 1)
    return next((_OTHER[found[1]] for cell in marked if (found := _MILLIONS.fullmatch(_bare(cell)))), None)


def number(cell: str, mark: str = ".") -> float | None:
    """A finite number written with the decimal `mark`, or None."""
    other = _OTHER[mark]
    if _GROUPED[other].fullmatch(cell):
        cell = re.sub(f"[{other}{_SPACES}]", "", cell)
    plain = cell.replace(mark, ".")
    if other in cell or not _NUMBER.fullmatch(plain):
        return None
    value = float(plain.lower().replace("d", "e"))
    return value if math.isfinite(value) else None


def number_under(unit: str, cell: str, mark: str) -> float | None:
    """As `number`, in a column headed with `unit`: `5%` and `%5` are 5 if that is percent, and otherwise 0.05."""
    if "%" not in cell:
        return number(cell, mark)
    value = number(cell.strip("% "), mark)
    return value if value is None or IN_PERCENT.search(unaccented(unit)) else value / 100
