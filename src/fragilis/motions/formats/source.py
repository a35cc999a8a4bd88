"""A file on its way to becoming records, and what all formats do with their numbers."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fragilis.core.arrays import Floats
from fragilis.core.errors import InputError, NotARecordError, refusal
from fragilis.core.messages import caution, message
from fragilis.core.units import ACCELERATION_UNITS, to_g
from fragilis.files.text import decode, is_text
from fragilis.motions.formats.numbers import NUMBER, to_float
from fragilis.motions.formats.stated_units import in_symbols
from fragilis.motions.record import Record

PEAKS_AGREE = 1.02  # the ratio within which a header's peak is the data's
_HEAD = 6000  # characters in which a format shows itself
_KINDS = {  # other than those, what a file holds is given in its own words
    "velocity": message("data_velocity", "velocity"),
    "displacement": message("data_displacement", "displacement"),
    "spectra": message("data_spectra", "spectra"),
    "uncorrected": message("data_uncorrected", "uncorrected data"),
    "time": message("data_times", "times alone"),
}


def _search(pattern: str, header: str) -> re.Match[str] | None:
    """`{N}` in the pattern captures a number."""
    return re.search(pattern.replace("{N}", f"({NUMBER})"), header, re.IGNORECASE | re.MULTILINE)


@dataclass(frozen=True)
class Source:
    file: str  # its path, which for a member of an archive goes on inside it
    data: bytes
    unit: str | None = None  # as the user gives them, for files that do not
    dt: float | None = None

    @property
    def name(self) -> str:
        return re.split(r"[/\\]", self.file)[-1]

    @cached_property
    def text(self) -> str:
        """Empty for a binary file."""
        return decode(self.data, self.file) if is_text(self.data) else ""

    @property
    def head(self) -> str:
        return self.text[:_HEAD].lstrip()

    def find(self, pattern: str, header: str, field: str) -> re.Match[str]:
        """A field that the format requires. `field` is its key in the header, or a message that names it."""
        if found := _search(pattern, header):
            return found
        raise refusal(
            "header_field_missing",
            "{file}: the header does not give {field}. The file may be cut off or damaged.",
            file=self.file,
            field=field,
        )

    def number(self, pattern: str, header: str, field: str) -> float:
        if not math.isfinite(value := to_float(self.find(pattern, header, field)[1])):
            raise refusal(
                "header_field_not_finite",
                "{file}: the header's value for {field} is not a finite number.",
                file=self.file,
                field=field,
            )
        return value

    def other_data(self, kind: str) -> NotARecordError:
        return NotARecordError(
            message(
                "holds_other_data",
                "{file}: this file holds {kind}. Give the file of accelerations.",
                file=self.file,
                kind=_KINDS.get(kind.lower(), kind.lower()),
            )
        )

    def two_units(self, units: Iterable[str]) -> InputError:
        first, second = list({self.factor(unit): unit for unit in units}.values())[:2]
        return refusal(
            "record_units_conflict",
            "{file}: the unit is given as both {first} and {second}. Keep the right one.",
            file=self.file,
            first=first,
            second=second,
        )

    def factor(self, unit: str) -> float:
        if (factor := to_g(unit) or to_g(in_symbols(unit))) is None:
            raise refusal(
                "record_unit_unknown",
                "{file}: '{unit}' is no unit of acceleration. Use {choices}.",
                file=self.file,
                unit=unit,
                choices=", ".join(ACCELERATION_UNITS),
            )
        return factor

    def record(
        self, values: Floats, unit: str, dt: float, peak: float | None = None, part: str = "", **about: Any
    ) -> Record:
        """A record from values in `unit`. `peak` is the header's, and `part` tells one component from another."""
        name, factor = f"{self.name} ({part})" if part else self.name, self.factor(unit)
        warnings = list(about.pop("warnings", ()))
        if self.unit and to_g(self.unit) != factor:
            warnings.append(
                caution(
                    "given_unit_ignored",
                    "{record} states its unit, {unit}, so the given {given_unit} is not used.",
                    record=name,
                    unit=unit,
                    given_unit=self.unit,
                )
            )
        if self.dt and not math.isclose(self.dt, dt, rel_tol=1e-6):
            warnings.append(
                caution(
                    "given_step_ignored",
                    "{record} states its step, {step:g} s, so the given {given_step:g} s is not used.",
                    record=name,
                    step=dt,
                    given_step=self.dt,
                )
            )
        found = float(np.abs(values).max(initial=0.0))
        slack = 1 - 1 / about.pop("peaks_agree", PEAKS_AGREE)
        if peak and not math.isclose(abs(peak), found, rel_tol=slack, abs_tol=5e-7 / factor):
            warnings.append(
                caution(
                    "header_peak_differs",
                    "{record}: the header gives a peak of {stated_peak:g} {unit}, and the data have {peak:g}. Check "
                    "the unit, and whether the values were scaled.",
                    record=name,
                    stated_peak=abs(peak),
                    unit=unit,
                    peak=found,
                )
            )
        return Record(name, dt, values * factor, file=self.file, warnings=tuple(warnings), **about)


def optional(pattern: str, header: str) -> str:
    """A field that may be absent or blank."""
    found = _search(pattern, header)
    return " ".join(found[1].split()) if found else ""


def optional_number(pattern: str, header: str) -> float | None:
    return to_float(text) if (text := optional(pattern, header)) else None


def channels(text: str, opening: str) -> list[tuple[int, list[str]]]:
    """Cut a file at each line that opens a channel. Gives each part's first line number and its lines."""
    lines = text.split("\n")
    starts = [i for i, line in enumerate(lines) if re.match(opening, line, re.IGNORECASE)]
    return [(start + 1, lines[start:end]) for start, end in zip(starts, [*starts[1:], len(lines)], strict=True)]
