"""Blocks of numbers as Fortran programs write them."""

import re
from collections.abc import Sequence

import numpy as np

from fragilis.core.arrays import Floats
from fragilis.core.errors import refusal
from fragilis.core.messages import message

NUMBER = r"[-+]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[EeDd][-+]?[0-9]+)?"
_TOUCHING = re.compile(r"(?<=[\d.])(?=[-+])")
_CUT = message("download_record_again", "The file is cut off: download it again.")


def to_float(text: str) -> float:
    """A value that matched `NUMBER`."""
    return float(text.replace(",", ".").lower().replace("d", "e"))


def free_values(text: str, file: str, first_line: int) -> Floats:
    """Numbers separated by white space, or by nothing before a sign. A decimal comma counts as a point."""
    # A file that ends inside its last exponent still has all its samples, and one of them huge.
    tail = [re.sub(r"\d", "0", word).lstrip("+-0").replace("+", "-") for word in text[-200:].split()[-4:]]
    *before, last = tail or [""]
    usual = before[0] if len(before) == 3 and len(set(before)) == 1 else ""
    if "E" in usual.upper() and last != usual and usual.startswith(last) and not text[-1].isspace():
        raise refusal(
            "last_number_incomplete", "{file}: the last number is incomplete. {advice}", file=file, advice=_CUT
        )
    if "_" not in text:  # Python would read 1_0 as ten
        try:
            return np.array(text.split(), dtype=float)
        except ValueError:
            pass
    words = _TOUCHING.sub(" ", text).split()
    if not (wrong := next((word for word in words if not re.fullmatch(NUMBER, word)), None)):
        return np.array([to_float(word) for word in words])
    line = first_line + text.count("\n", 0, text.find(wrong))
    raise refusal(
        "sample_not_a_number",
        "{file}, line {line}: '{text}' is not a number. The file may be cut off or damaged.",
        file=file,
        line=line,
        text=wrong[:30],
    )


def fixed_values(lines: Sequence[str], width: int, count: int, file: str, first_line: int) -> Floats:
    """`count` numbers in fields of `width` characters, which may touch, from the first lines on."""
    fields: list[str] = []
    for number, line in enumerate(lines, start=first_line):
        line = line.rstrip()
        if len(fields) >= count:
            break
        row = [line[i : i + width] for i in range(0, len(line), width)]
        if len(line) % width or not all(re.fullmatch(rf" *{NUMBER}", field) for field in row):
            raise refusal(
                "fixed_fields_broken",
                "{file}, line {line}: expected numbers {width} characters wide, after {count} of {total}. The file "
                "may be cut off or damaged.",
                file=file,
                line=number,
                width=width,
                count=len(fields),
                total=count,
            )
        fields += row
    return check_count(np.array([to_float(field) for field in fields]), count, file)


def check_count(values: Floats, stated: int, file: str) -> Floats:
    """Refuse a record whose length is not its header's, but for zeros that fill its last line."""
    if 0 <= stated <= len(values) < stated + 10 and not values[stated:].any():
        return values[:stated]
    advice = _CUT if len(values) < stated else message("correct_count_or_samples", "Correct one of them.")
    raise refusal(
        "sample_count_differs",
        "{file}: the header states {stated} samples, and the file holds {count}. {advice}",
        file=file,
        stated=stated,
        count=len(values),
        advice=advice,
    )
