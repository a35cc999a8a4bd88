"""Whatever befalls a file, its reader gives a result or a message, and never a traceback."""

import io
import random
import re
import zipfile

import pytest
from containers import archive
from sample_files import AGENCIES, GAL, SAMPLES, furnish

from fragilis import InputError
from fragilis.files.output import json_text

NUMBER = rb"(?<![\w.])-?\d[\d_]*\.?\d*(?:[eE][-+]?\d+)?"
VALUE = rb'"[^"\n]*"|\[[^\[\]]*\]|\{[^{}]*\}|[^\s,;=<>"\[\]{}]+'
EXTREMES = (
    b"0 0.0 -0.0 -1 1 2 0.5 1e-9 1e-30 1e-300 5e-324 1e9 1e30 1e300 1e999 99999 nan inf -inf NaN Infinity".split()
)
EXTREMES += [b"9" * 12, b"9" * 30, b"9" * 400, b"9" * 5000]
STRANGERS = [b"", *b'"" "x" x true null [] [[]] [0] ["x"] {} {a=1} {"a":1} 1 2000-01-01 #N/A 5% * "." "*" "/"'.split()]
STRANGERS += ["²".encode(), '"İ"'.encode(), b'"\\u0000"', b'"\\ud800"', b'"' + b"x" * 300 + b'"']
BYTES = [bytes([byte]) for byte in b"\"',;\t\n\r -+.0e[]{}<>&=#%\\\x00\x1a\xfd\xff"]


def swapped(pattern, data, dice, change):
    if not (found := list(re.finditer(pattern, data))):
        return data
    one = dice.choice(found)
    if dice.random() < 0.2:  # a whole column, or every place where a name stands
        new = change(one[0])
        return re.sub(pattern, lambda other: new if other[0] == one[0] else other[0], data)
    return data[: one.start()] + change(one[0]) + data[one.end() :]


def extreme_number(data, dice):
    return swapped(NUMBER, data, dice, lambda _: dice.choice(EXTREMES))


def other_unit(data, dice):
    factor = dice.choice([-1, 0.001, 0.01, 0.1, 10, 100, 1000])
    return swapped(NUMBER, data, dice, lambda old: b"%.6g" % (float(old.replace(b"_", b"")) * factor))


def wrong_type(data, dice):
    return swapped(VALUE, data, dice, lambda _: dice.choice([*STRANGERS, dice.choice(re.findall(VALUE, data))]))


def changed_bytes(data, dice):
    at = dice.randrange(len(data) + 1)
    return (
        data[:at]
        + dice.choice([b"", dice.choice(BYTES), dice.randbytes(1)])
        + data[at + dice.choice([0, 1, 1, 4, 20]) :]
    )


def moved_line(data, dice):
    """Dropped, doubled or put elsewhere."""
    lines = data.split(b"\n")
    line = lines[at := dice.randrange(len(lines))]
    lines[at : at + 1] = dice.choice([[], [], [line, line]])
    if dice.random() < 0.3:
        lines.insert(dice.randrange(len(lines) + 1), line)
    return b"\n".join(lines)


def cut_off(data, dice):
    return data[: dice.randrange(len(data) + 1)]


MUTATIONS = (extreme_number, wrong_type, other_unit, changed_bytes, moved_line, extreme_number, cut_off)


def damaged(name, seed):
    dice = random.Random(f"{name} {seed}")

    def mutate(data):
        for mutation in [MUTATIONS[seed % len(MUTATIONS)], *dice.sample(MUTATIONS[:-1], dice.choice([0, 0, 0, 1, 2]))]:
            data = mutation(data, dice)
        return data

    data = SAMPLES[name].data
    if not data.startswith(b"PK") or dice.random() < 0.3:
        return mutate(data)
    with zipfile.ZipFile(io.BytesIO(data)) as packed:  # a checksum would turn away all damage from outside
        members = {member: packed.read(member) for member in packed.namelist()}
    member = dice.choice([member for member in members if re.search("^a/|content|sheet|Strings|styles", member)])
    return archive(members | {member: mutate(members[member])})


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return furnish(tmp_path_factory.mktemp("samples"))


def read(folder, name, data):
    (folder / name).write_bytes(data)
    return SAMPLES[name].read(folder / name)


@pytest.mark.parametrize("name", [*AGENCIES, "trace.sac", "trace.mseed"])
def test_an_agencys_sample_holds_the_motion(folder, name):
    first = read(folder, name, SAMPLES[name].data)["components"][0]
    expected = GAL - GAL.mean() * name.startswith("knet")
    assert (first["dt"], [980.665 * value for value in first["values"]]) == (0.01, pytest.approx(expected, abs=0.01))


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize(
    "seeds", [range(28), pytest.param(range(28, 140), marks=pytest.mark.slow)], ids=["few", "many"]
)
def test_a_damaged_file_gives_a_result_or_a_message(folder, name, seeds):
    read(folder, name, SAMPLES[name].data)
    refused = 0
    for seed in seeds:
        try:
            result = read(folder, name, damaged(name, seed))
            json_text(result)
            if "assessed" in result and result["expected_counts"]:
                assert sum(result["expected_counts"].values()) == pytest.approx(result["assessed"])
        except InputError:
            refused += 1
        except BaseException as error:  # a panic in compiled code is no Exception
            error.add_note(f"The file is damaged({name!r}, {seed}).")
            raise
    assert refused
