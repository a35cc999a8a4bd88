"""For every reader of tables: under any separator, heading unit and column order, the same answer or a refusal."""

import csv
import io
import math
from dataclasses import dataclass, field

import numpy as np
import pytest
from helpers import G, write
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from sample_files import DRIFT, IM, SAMPLES, furnish, table

import fragilis
from fragilis import InputError

# Each unit, and how many of it make one of the column's usual unit.
ACCELERATION = {"g": 1, "m/s2": G, "cm/s²": 100 * G, "gal": 100 * G, "%g": 100, "mg": 1000, "ft/s^2": G / 0.3048}
VELOCITY = {"cm/s": 1, "m/s": 0.01, "mm/s": 10, "in/s": 1 / 2.54}
RATIO = {"-": 1, "%": 100, "pct": 100, "percent": 100, "yüzde": 100, "‰": 1000}
TIME = {"s": 1, "sec": 1, "sn": 1, "ms": 1000, "min": 1 / 60}
RATE = {"1/year": 1, "per year": 1, "%": 100, "% per year": 100, "‰": 1000, "1/month": 1 / 12, "per 50 years": 50}
YEARS = {"years": 1, "yıl": 1, "months": 12, "kyr": 0.001}
DEGREES = {"deg": 1, "°": 1, "rad": math.pi / 180, "arcmin": 60}
COUNT = {"-": 1, "thousands": 0.001}
MONEY = {"TL": 1, "thousand TL": 0.001, "million TL": 1e-6}
PLAIN = {"-": 1, "%": 100}
UNKNOWN = {"furlongs": 3, "x7": 7}
PLACE = {"lon": DEGREES, "lat": DEGREES}
STYLES = ("{} ({})", "{} [{}]", "{}({})", "{}_{}", "{} {}", "{}, {}", "{} in {}")
SEPARATORS = (",", ";", "\t", "|", " ", "left", "right", "tabs")
OTHERS = ("Sd (m)", "Top value", "z", "Wall length (m)")  # of columns that no reader wants


@dataclass(frozen=True)
class Case:
    sample: str  # whose call reads it
    units: dict = field(default_factory=dict)
    text: str = ""  # if not the sample's
    options: dict | None = None  # for `fit`, in place of the sample's call

    @property
    def parts(self):
        """The comments above the header, the header and the rows."""
        lines = (self.text or SAMPLES[self.sample].content).splitlines()
        title = [line for line in lines if line.startswith("#")]
        header, *rows = csv.reader(line for line in lines if line and line not in title)
        return title, header, [row + [""] * (len(header) - len(row)) for row in rows]

    def read(self, path):
        return SAMPLES[self.sample].read(path) if self.options is None else fragilis.fit(path, **self.options)


def every(header, units):
    return dict.fromkeys(header.split(","), units)


UNIFORM = "0.1~PGA,0.1~SA(0.5),0.1~SA(4.0)"
MAP = ",".join(f"{value}-DD{level}" for value in ("Ss", "S1") for level in range(1, 5))
POES = "poe-0.0500000,poe-0.2000000,poe-0.5000000,poe-1.5000000"
SHAKING = PLACE | every("PGA,SA(0.3)", ACCELERATION)
CASES = {
    "spectrum": Case("target.csv", {"period": TIME, "sa": ACCELERATION}),
    "uniform hazard": Case(
        "target.csv", PLACE | every(UNIFORM, ACCELERATION), f"lon,lat,{UNIFORM}\n29.1,41,0.4,0.9,0.1"
    ),
    "stripes": Case("stripes.csv", {"im": ACCELERATION} | every("analyses,exceedances", COUNT), options={"imt": "PGA"}),
    "capacities": Case("capacities.csv", {"capacity": VELOCITY}, options={"imt": "PGV"}),
    "cloud": Case("cloud.csv", {"im": ACCELERATION, "edp": RATIO}),
    "cloud in PGV": Case(
        "cloud.csv", {"PGV": VELOCITY, "drift": RATIO}, table("PGV,drift", IM, DRIFT), {"limits": "1%"}
    ),
    "ida": Case("ida.csv", {"im": ACCELERATION, "edp": RATIO}),
    "observed": Case("observed.csv", {"im": ACCELERATION, "number": COUNT}, options={"imt": "PGA"}),
    "rates": Case("rates.csv", {"im": ACCELERATION, "annual_rate": RATE}),
    "return periods": Case("periods.csv", {"im": ACCELERATION, "return_period": YEARS}),
    "probabilities": Case("probabilities.csv", {"im": ACCELERATION, "probability": RATIO, "years": YEARS}),
    "hazard curves": Case("openquake.csv", PLACE | every(POES, RATIO)),
    "levels": Case("levels.csv", every("ss,s1,Ss,S1", ACCELERATION)),
    "map": Case("map.csv", PLACE | every(MAP, ACCELERATION)),
    "curves": Case("fragility.csv", {"median": ACCELERATION, "beta": PLAIN}),
    "pelicun": Case("pelicun.csv", every("LS1-Theta_0,LS1-Theta_1,LS2-Theta_0,LS2-Theta_1", PLAIN)),
    "consequences": Case("ratios.csv", every("slight,moderate,extensive,complete", RATIO)),
    "population": Case("population.csv", {"number": COUNT}),
    "pairs": Case("pairs.csv"),
    "inventory": Case("inventory.csv", PLACE | {"structural": MONEY} | every("number,night", COUNT)),
    "street survey": Case("survey.csv", PLACE),
    "shaking": Case("shaking.csv", SHAKING),
    "fields": Case("fields.csv", every("gmv_PGA,gmv_SA(0.3)", ACCELERATION)),
    "sites": Case("sites.csv", PLACE),
    "hazard map": Case("hazard-map.csv", PLACE | every(POES, RATIO)),
    "mapping": Case("mapping.csv", {"weight": RATIO}),
    "survey rules": Case("rules.csv"),
}


def is_number(cell):
    return cell.replace(".", "", 1).replace("E-", "").replace("e-", "").isdigit()


def saved(title, rows, separator):
    if separator == ";":
        rows = [[cell.replace(".", ",") if is_number(cell) else cell for cell in row] for row in rows]
    if separator in ",;\t|":
        csv.writer(file := io.StringIO(), delimiter=separator, lineterminator="\n").writerows(rows)
        return "".join(f"{line}\n" for line in title) + file.getvalue()
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    pad = {
        " ": lambda cell, _: cell + " ",
        "left": lambda cell, width: cell.ljust(width + 2),
        "right": lambda cell, width: cell.rjust(width + 2),
        "tabs": lambda cell, width: cell + "\t" * (width // 8 + 1 - len(cell) // 8),
    }[separator]
    return "\n".join([*title, *("".join(map(pad, row, widths)).rstrip() for row in rows)]) + "\n"


def leaves(value, path=""):
    """What an answer says, but for its remarks."""
    if isinstance(value, dict):
        for key in value.keys() - {"warnings", "assumptions", "provenance", "currency", "region", "tags"}:
            yield from leaves(value[key], f"{path}/{key}")
    elif isinstance(value, list | tuple | np.ndarray):
        for i, item in enumerate(value):
            yield from leaves(item, f"{path}/{i}")
    else:
        yield path, value


@pytest.fixture(scope="module")
def answer(tmp_path_factory):
    folder = furnish(tmp_path_factory.mktemp("tables"))
    return lambda case, text: case.read(write(folder / "table.csv", text))


@pytest.fixture(scope="module", params=CASES)
def clean(request, answer):
    title, header, rows = (case := CASES[request.param]).parts
    found = leaves(answer(case, saved(title, [header, *rows], ",")))
    return case, {key: pytest.approx(x, rel=1e-5, abs=1e-9) if isinstance(x, float) else x for key, x in found}


@st.composite
def forms(draw, case):
    title, header, rows = case.parts
    columns = [list(column) for column in zip(header, *rows, strict=True)]
    # A unit that is refused would hide what the reader does with the others, so few columns get one.
    united = [column for column in columns if column[0] in case.units]
    for column in draw(st.lists(st.sampled_from(united), max_size=2, unique_by=id)) if united else ():
        unit, size = draw(st.sampled_from([*(case.units[column[0]] | UNKNOWN).items()]))
        style = draw(st.sampled_from(STYLES if unit not in UNKNOWN and size != 0.001 else STYLES[:3]))
        column[:] = [style.format(column[0], unit), *(cell and f"{float(cell) * size:.12g}" for cell in column[1:])]
    if other := draw(st.sampled_from([None, *OTHERS])):
        columns.append([other, *(f"{0.0125 * (i % 70 + 1):.4f}" for i in range(len(rows)))])
    return saved(title, list(zip(*draw(st.permutations(columns)), strict=True)), draw(st.sampled_from(SEPARATORS)))


def check_forms(answer, case, expected, count):
    @settings(
        max_examples=count,
        derandomize=True,
        deadline=None,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(forms(case))
    def check(text):
        try:
            found = answer(case, text)
        except InputError:
            return
        assert dict(leaves(found)) == expected

    check()


def test_the_same_answer_or_a_refusal(answer, clean):
    check_forms(answer, *clean, count=12)


@pytest.mark.slow
def test_the_same_answer_or_a_refusal_in_many_forms(answer, clean):
    check_forms(answer, *clean, count=50)


@pytest.mark.parametrize("separator", [";", "left"])
def test_ordinary_forms_are_not_refused(answer, clean, separator):
    """A reader that refused everything would pass the tests above."""
    case, expected = clean
    title, header, rows = case.parts
    usual = [
        f"{name} ({next(iter(case.units[name]))})"
        if "poe" not in name and case.units.get(name, PLAIN) is not PLAIN
        else name
        for name in header
    ]
    text = saved(title, [row[::-1] for row in (usual, *rows)], separator)
    assert dict(leaves(answer(case, text))) == expected


def test_no_row_is_left_out_in_silence(answer, clean):
    case, expected = clean
    title, header, rows = case.parts
    try:
        found = answer(case, saved(title, [header, *rows, ["#" + rows[-1][0], *rows[-1][1:]]], ","))
    except InputError:
        return
    taken_as_data = dict(leaves(found)) != expected or case is CASES["sites"]  # one more site changes nothing
    assert taken_as_data or any("#" in warning for warning in found["warnings"])
