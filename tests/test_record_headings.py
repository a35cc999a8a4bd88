"""Units in any ordinary wording, and headings that are parted by spaces."""

from itertools import permutations

import numpy as np
import pytest
from helpers import G, at2, noise

from fragilis import InputError, Record
from fragilis.motions.formats import parse
from fragilis.motions.formats.source import Source

A = noise(seconds=2.0).acceleration
TIMES = np.arange(200) * 0.01
WORDINGS = {
    1: """ACCELERATION IN G|Acceleration (g)|ACCELERATION TIME HISTORY [G]|Units: g|UNITS=G|Values are in g's|İvme, g
|The unit of acceleration is g|Acceleration in units of gravity|İvmeler g cinsindendir|Birimi: g|Data in g units
|Acceleration in g, PGA = 0.3 g|PGA = 294.2 cm/s2, acceleration in g|Acceleration as a fraction of g
|Converted from cm/s2 to g|Units: g (multiply by 9.81 for m/s2)|Acceleration in g (g = 9.81 m/s2)""",
    G: """ACCELERATION IN M/S/S|IN UNITS OF M/S²|Acceleration in metres per second squared|Units: m s-2|Unit: m.s^-2
|İvme (m/sn2)|acceleration in m/sec**2|Birim: metre/saniye kare""",
    100 * G: """ACCELERATION IN CM/SEC/SEC|Acceleration in gals|UNITS ARE CM/SEC2|İvme değerleri cm/sn² biriminde
|IN UNITS OF CENTIMETERS PER SECOND PER SECOND|Acceleration time series (Gal)|Units - cm/sec^2|K-G ivmesi (gal)""",
    100: "Acceleration in percent of g|IN UNITS OF %G|Acceleration (% g)",
    1000: "Acceleration in milli-g",
    G / 0.0254: "Acceleration in inches/sec/sec|Acceleration in in/s2",
}


def read(text, **options):
    return parse(Source("r.txt", text.encode(), **options))


def body(*columns, separator=" "):
    return "".join(separator.join(f"{value:.7f}" for value in row) + "\n" for row in zip(*columns, strict=True))


def as_at2(line, factor=1):
    return f"Synthetic\nNowhere\n{line}\nNPTS= 200, DT= 0.01 SEC\n{body(factor * A)}"


@pytest.mark.parametrize(
    ("line", "factor"), [(line.strip(), f) for f, lines in WORDINGS.items() for line in lines.split("|")]
)
def test_a_stated_unit_is_seen(line, factor):
    for text in (as_at2(line, factor), f"{line}\n{body(TIMES, factor * A)}", f"dt = 0.01\n{line}\n{body(factor * A)}"):
        assert read(text)[0].acceleration == pytest.approx(A, abs=1e-6)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("PGA = 0.3 g", "no unit"),
        ("Max. acc. (gal) 294.2", "no unit"),
        ("Station G, Gal Oya", "no unit"),
        ("Multiply by 9.81 to get m/s2", "no unit"),
        ("Acceleration in g; units: gal", "both g and gal"),
        ("IN UNITS OF G X 10^-3", "multiplier"),
        ("ACCELERATION IN G X 100", "multiplier"),
        ("IN UNITS OF COUNTS", "'counts' is no unit"),
    ],
)
def test_no_unit_is_guessed(line, words):
    with pytest.raises(InputError, match=words):
        read(as_at2(line))


def test_the_formats_own_line_goes_before_a_title():
    assert read(at2(Record("r", 0.01, A), "Recorded in cm/s2"))[0].pga == pytest.approx(0.3)


@pytest.mark.parametrize("gap", [" ", "   ", "\t"])
@pytest.mark.parametrize("form", ["{} ({})", "{}({})", "{} [{}]", "{}  ({})", "{} {}", "{} in {}", '"{} ({})"'])
@pytest.mark.parametrize("names", [("Time", "Acc", "Vel"), ("Zaman", "Yer ivmesi", "Yer hızı")])
def test_spaced_headings_shift_no_column(gap, form, names):
    columns = zip(names, ("ms", "cm/s2", "cm/s"), (1000 * TIMES, 100 * G * A, 50 * A[::-1]), strict=True)
    for order in permutations(columns):
        head = gap.join(form.format(name, unit) for name, unit, _ in order)
        (record,) = read(f"{head}\n{body(*(values for *_, values in order))}")
        assert record.dt == 0.01 and record.acceleration == pytest.approx(A, abs=1e-6), head


@pytest.mark.parametrize(
    "head",
    [
        "Time (s) Acc NS (g) Acc EW (g) Acc UD (g)",
        "Time N-S (g) E-W (g) U-D (g)",
        "t s x g y g z g",
        "Zaman (sn) K-G ivme (g) D-B ivme (g) Düşey ivme (g)",
        "Time Acc X Acc Y Acc Z\n(s) (g) (g) (g)",
        "Time NS EW UD\ns g g g",
    ],
)
@pytest.mark.parametrize("separator", [" ", "\t"])
def test_spaced_components(head, separator):
    records = read(f"{head}\n{body(TIMES, A, -2 * A, A / 2, separator=separator)}")
    assert [(round(r.pga, 5), r.vertical) for r in records] == [(0.3, False), (0.6, False), (0.15, True)]


def test_more_headings_than_columns_are_refused():
    with pytest.raises(InputError, match="names 3 columns, and the rows have 2"):
        read(f"Time (s) Vel (cm/s) Acc (g)\n{body(TIMES, A)}")


def test_a_column_of_text_is_passed_over_and_said():
    lines = [
        f'{t:.2f},"Bolu, {i}. kat",{a:.7f},{"peak" * (i == 50)}' for i, (t, a) in enumerate(zip(TIMES, A, strict=True))
    ]
    (record,) = read("\n".join(["Time (s),Place,Acc (g),Note", *lines]))
    assert record.acceleration == pytest.approx(A, abs=1e-6) and "not used: Place, Note" in record.warnings[0]


def test_an_empty_last_column_lends_its_unit_to_no_other():
    with pytest.raises(InputError, match="holds velocity"):
        read("Time (s),Vel (cm/s),Acc (g)\n" + body(TIMES, A, separator=",").replace("\n", ",\n"))


def test_full_width_brackets():
    assert read("t（ms）,a（g）\n" + body(1000 * TIMES, A, separator=","))[0].dt == 0.01
