"""One record, saved in every way that people do."""

import io
import sys
import zipfile

import numpy as np
import openpyxl
import pytest
from helpers import G, at2, command, noise, write
from hypothesis import given, settings
from hypothesis import strategies as st

import fragilis
from fragilis import InputError
from fragilis.hazard.curves import read_hazard
from fragilis.motions.formats import archive, parse
from fragilis.motions.formats.source import Source
from fragilis.motions.intensity.measures import Measure

RECORD = noise(seconds=2.03)
TIMES = np.arange(203) * 0.01
UNITS = {"g": 1, "m/s2": G, "m/s²": G, "cm/s2": 100 * G, "cm/sn^2": 100 * G, "gal": 100 * G}


def same(records):
    (record,) = records
    assert record.dt == 0.01
    assert record.acceleration == pytest.approx(RECORD.acceleration, abs=1e-6)


def table(columns, separator=",", number="{:.7f}", comma=False):
    lines = [separator.join(number.format(value) for value in row) for row in zip(*columns, strict=True)]
    return "\n".join(line.replace(".", ",") if comma else line for line in lines) + "\n"


def parsed(text, **options):
    return parse(Source("r.csv", text.encode(), **options))


@settings(max_examples=400)
@given(
    st.sampled_from(list(UNITS)),
    st.sampled_from(["column", "times", "wrapped"]),
    st.sampled_from(
        [(",", False), (", ", False), *((s, c) for s in (";", "\t", " ", "   ", "|") for c in (False, True))]
    ),
    st.sampled_from(["{:.7f}", "{:.6E}", "{:14.7f}"]),
    st.sampled_from(["", "Düzce kaydı, 12 Kasım 1999\n\n", "# PGA = 0.3 g at station 1401\n"]),
    st.sampled_from([None, ("Time (s)", "Acceleration ({})"), ("Zaman (s)", "İvme ({})"), ("ZAMAN [sn]", "IVME [{}]")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1254"]),
    st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
)
def test_every_form_gives_one_answer(unit, layout, marks, number, title, header, encoding, newline):
    (separator, comma), values = marks, RECORD.acceleration * UNITS[unit]
    if layout == "wrapped":
        body = "".join(table(values[i : i + 5, None], separator, number, comma) for i in range(0, 203, 5))
        head = f"{header[1].format(unit)}\ndt = 0.01 s\n" if header else ""
    else:
        body = table([TIMES, values][layout == "column" :], separator, number, comma)
        head = separator.join(header[layout == "column" :]).format(unit) + "\n" if header else ""
    options = {"unit": None if header else unit, "dt": 0.01 if layout == "column" or not head else None}
    same(parse(Source("r.txt", (title + head + body).replace("\n", newline).encode(encoding), **options)))


A = RECORD.acceleration


@pytest.mark.parametrize(
    "text",
    [
        "t,a\ns,g\n" + table([TIMES, A]),
        "Sampling rate = 0.01 s\nacc (g)\n" + table([A]),
        "Time (s),Acc (g)\n" + table([TIMES - 1, A]),
        "time_s,acc_g\n" + table([TIMES, A]),
        "Time (ms);Acc (g)\n" + table([1000 * TIMES, A], ";", "{:.8g}"),
        "No;İvme (g);Zaman (s)\n" + table([np.arange(1, 204), A, TIMES], ";"),
        "Time (s),Acc (g),Vel (cm/s),Disp (cm)\n" + table([TIMES, A, 3 * A, 2 * A]),
        '"Zaman (s)","İvme (g)"\n'
        + "".join(f'"{t:.2f}","{a:.7f}"\n'.replace(".", ",") for t, a in zip(TIMES, A, strict=True)),
        "Units: g\nSampling rate: 100 Hz\nNPTS: 203\n" + table([A]),
        "Birim: gal\nZaman adımı: 0,01\n" + table([100 * G * A], comma=True),
        ";Time (s);Acc (g);;\n" + "".join(f";{line};;\n" for line in table([TIMES + 5, A], ";").split()) + ";;;;\n",
        "acceleration in g\n203 0.01\n" + table([A]),
    ],
    ids=lambda text: text[:22],
)
def test_headings(text):
    same(parsed(text))


WRAPPED = "".join(table(A[i : i + 5, None], " ") for i in range(0, 203, 5))


@pytest.mark.parametrize(
    "text",
    [
        "1999 Düzce depremi ivme kaydı\n" + WRAPPED,
        "Kobe ground acceleration in g\n" + WRAPPED,
        "Kobe earthquake acceleration time history\n" + WRAPPED,
        "İvme kaydı\n" + table([TIMES, A], " "),
        "İvme kaydı, Düzce\n" + table([TIMES, A]),
        "time_ms,acc_g\n" + table([1000 * TIMES, A]),
        "Time (s),Acc (g),Acc (m s-2)\n" + table([TIMES, A, G * A]),
        table(np.array([TIMES, A]).T),
    ],
    ids=lambda text: text[:22],
)
def test_titles_and_other_traps(text):
    same(parsed(text, dt=0.01, unit=None if "s-2" in text else "g"))


@pytest.mark.parametrize(
    "name", ["Vert (g)", "Vert. (g)", "V (g)", "U (g)", "Dikey (g)", "AccZ (g)", "az (g)", "acc_up_g"]
)
def test_a_vertical_column_is_known(name):
    records = parsed(f"Time (s),Long (g),Tran (g),{name}\n" + table([TIMES, A, -A, A / 2]))
    assert [record.vertical for record in records] == [False, False, True]
    assert parsed(f"Time (s),{name}\n" + table([TIMES, A]))[0].vertical
    assert parsed("Component: UP\nTime (s),Acc (g)\n" + table([TIMES, A]))[0].vertical


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Time (s),Acc 1 (g),Acc 2 (g),Acc 3 (g)\n" + table([TIMES, A, -A, A / 2]), "count as horizontal"),
        ("Scale factor: 0.5\nAcc (g)\n" + table([A]), "factor of 0.5, which is not applied"),
        ("Acc (g)\n" + table([A]) + "\n" * 99 + table([A]), "empty lines after line 204"),
        ("Acc (cm/s2)\n" + table([A]), "Check that it is in cm/s2"),
    ],
    ids=lambda value: value[:22],
)
def test_warnings(text, words):
    assert words in " ".join(parsed(text, dt=0.01)[-1].warnings)


def test_rounded_times_give_the_true_step():
    text = "t (s),a (g)\n" + "".join(f"{i * 0.0025:.3f},{a:.6f}\n" for i, a in enumerate(np.tile(A, 20)[:4001]))
    assert parsed(text)[0].dt == 0.0025


def test_several_components_side_by_side(tmp_path):
    text = "Zaman (s);K-G (g);D-B (g);Düşey (g)\n" + table([TIMES, A, -2 * A, A / 2], ";")
    result = fragilis.record(write(tmp_path / "r.csv", text))
    assert [(round(c["pga"], 5), c["vertical"]) for c in result["components"]] == [
        (0.3, False),
        (0.6, False),
        (0.15, True),
    ]
    assert len(result["pairs"]) == 1


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (table([A]), {}, "no unit and no time step"),
        (table([A]), {"unit": "g"}, "no time step. Give --dt"),
        ("PGA = 0.3 g\n" + table([TIMES, A]), {}, "no unit. Give --unit"),
        (table([TIMES, 981 * A]), {"unit": "g"}, "beyond any earthquake"),
        ("t (s),a (g)\n" + table([TIMES, A]), {"unit": "m/s2"}, "both g and m/s2"),
        ("t (s),acc (counts)\n" + table([TIMES, A]), {}, "'counts' is no unit of acceleration"),
        ("t (s),a (g)\n" + table([np.delete(TIMES, 50), A[1:]]), {}, "line 52: the time steps are uneven"),
        ("t (s),a (g)\n" + table([TIMES**1.1, A]), {}, "uneven"),
        (table([np.sort(np.random.default_rng(0).random(203)), A]), {"unit": "g", "dt": 0.01}, "uneven"),
        ("t (s),a (g)\n" + table([TIMES, np.where(TIMES == 1, np.nan, A)]), {}, "line 102: a value is not finite"),
        (table([np.r_[A, np.inf]]), {"unit": "g", "dt": 0.01}, "not finite"),
        ("t (s),a (g)\n" + table([TIMES, A]) + "2.03", {}, "cut off"),
        (table([TIMES, A]) + "2.03", {"unit": "g"}, "cut off"),
        ("NPTS: 300\nt (s),a (g)\n" + table([TIMES, A]), {}, "states 300 samples"),
        ("t (s),a (g)\n0,0.1\n0.01,#YOK\n0.02,0.1\n", {}, "line 3: '#YOK' is not a number"),
        ("t (s),a (g)\n0,#YOK\n0.01,0.1\n0.02,0.1\n0.03,0.2\n", {"unit": "g"}, "line 2"),
        ("Zaman (s);Hız (cm/s)\n" + table([TIMES, A], ";"), {"unit": "g"}, "holds velocity"),
        ("Time,Displacement\n" + table([TIMES, A]), {"unit": "g"}, "holds displacement"),
        ("Velocity time history\n" + table([TIMES, A], ";"), {"unit": "g"}, "holds velocity"),
        (table([TIMES, A, 2 * A, 3 * A]), {"unit": "g"}, "3 columns could be accelerations"),
        (table([A, -A, 3 * A]), {"unit": "g", "dt": 0.01}, "separate series"),
        (table([TIMES, np.abs(A)], ",", comma=True), {"unit": "g"}, "both decimals and columns"),
        (table([TIMES, A], ",", comma=True), {"unit": "g", "dt": 0.01}, "both decimals and columns"),
        ("0.00102\n0.01\n" + table([A]), {"unit": "g", "dt": 0.01}, "seem to be a header"),
        (table([A[:9]]) + "#N/A\n" + table([A]), {"unit": "g", "dt": 0.01}, "line 10: '#N/A' is not a number"),
        ("#YOK\n" + table([A]), {"unit": "g", "dt": 0.01}, "line 1"),
        ("Peak 0.3 g\n" + table([A]), {"dt": 0.01}, "no unit"),
        ("T (s),SA (g)\n" + table([TIMES, 1 + A]), {}, "holds spectra"),
        ("t (s),a (g)\nn/a,0.01\n" + table([TIMES, A]), {"unit": "g"}, "line 2"),
        ("Time (s),Acc (g),Time (s),Acc (g)\n" + table([TIMES, A, TIMES / 2, -A]), {}, "columns of time differ"),
        ("t (s) a (g) t (s) a (g)\n" + table([TIMES[:-1:2], A[:-1:2], TIMES[1::2], A[1::2]], " "), {}, "time differ"),
        ("dt = 1/100 s\nacc (g)\n" + table([A]), {}, "no time step"),
        ("Sampling rate: 200 Hz, decimated to 100 Hz\nacc (g)\n" + table([A]), {}, "no time step"),
        ("Units: g/10\n" + table([A]), {"unit": "g", "dt": 0.01}, "multiplier"),
        ("0.01\n" + table([A / 100]), {"unit": "g", "dt": 0.01}, "seems to be no sample"),
        ("Time (s),Acc (g),Notes\n" + table([TIMES, A, -A]), {}, "2 columns could be"),
        ("Acc [g] x10^-3\n" + table([A]), {"dt": 0.01, "unit": "g"}, "multiplier"),
        ("Acc x 100 (cm/s2)\n" + table([A]), {"dt": 0.01}, "multiplier"),
        ("1995\n" + table([981 * A]), {"dt": 0.01, "unit": "gal"}, "1995 seems to be no sample"),
        ("T (s),Sae (g)\n" + table([TIMES, 1 + A]), {}, "holds spectra"),
        ("some words\nand no more", {}, "no known record format"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "",
)
def test_refusals(text, options, words):
    with pytest.raises(InputError, match=f"r.csv.*{words}"):
        parsed(text, **options)


@settings(max_examples=300)
@given(st.text('0123456789.,;-+eE \t\n"#gna()', max_size=80), st.sampled_from(["", "t (s);a (g)\n", "a (g)\n"]))
def test_no_text_brings_a_traceback(text, header):
    try:
        assert parsed(header + text, unit="g", dt=0.01)
    except InputError as error:
        assert "r.csv" in str(error)


def workbook(path, *sheets):
    book = openpyxl.Workbook()
    for content in sheets:
        sheet = book.create_sheet()
        for row in content:
            sheet.append(row)
    book.save(path)
    return path


def test_excel(tmp_path):
    content = [
        ["Düzce 1999"],
        [],
        [None, "Zaman (s)", "İvme (cm/s2)"],
        *([None, t, 100 * G * a] for t, a in zip(TIMES, A, strict=True)),
    ]
    same(fragilis.read(workbook(tmp_path / "a.xlsx", [["Notes"]], content)))
    with pytest.raises(InputError, match="one sheet must hold the data, and 2 do"):
        fragilis.read(workbook(tmp_path / "b.xlsx", content, content))
    hazard = workbook(tmp_path / "h.xlsx", [["Tehlike"], ["IM", "Return period"], [0.1, 43], [1.125, 2475]])
    assert read_hazard(hazard, Measure("PGA")).levels.tolist() == [0.1, 1.125]
    with pytest.raises(InputError, match="stray cells"):
        fragilis.read(workbook(tmp_path / "c.xlsx", [[1.0], *[[]] * 9999, {"XFD": 1.0}]))


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in files.items():
            file.writestr(name, content)
    return data.getvalue()


def test_archives(tmp_path, monkeypatch):
    path, inner = tmp_path / "a.zip", zipped({"../kayıt.AT2": at2(RECORD), "readme.txt": "words"})
    path.write_bytes(zipped({"event/inner.zip": inner}))
    same(records := fragilis.read(path))
    assert "readme.txt" in records[0].warnings[0]
    assert [file.name for file in tmp_path.iterdir()] == ["a.zip"]
    for data, words in (
        (inner[:-30], "cut off"),
        (zipped({"b.zip": zipped({"c.zip": inner})}), "2 archives deep"),
        (zipped({"bad.AT2": "words", "worse.AT2": at2(RECORD, count=999)}), r"bad.AT2.*\n.*worse.AT2"),
        (zipped({}), "no record is there"),
    ):
        path.write_bytes(data)
        with pytest.raises(InputError, match=words):
            fragilis.read(path)
    monkeypatch.setattr(archive, "MAX_UNPACKED", 1000)
    path.write_bytes(inner)
    with pytest.raises(InputError, match="passes a limit"):
        fragilis.read(path)


def test_saving_and_reading_again_changes_nothing(tmp_path):
    path = write(tmp_path / "r.csv", "Zaman (s);İvme (cm/s2)\n" + table([TIMES, 100 * G * A], ";", comma=True))
    for folder in "ab":
        (path,) = fragilis.record(path, out=tmp_path / folder)["files"]
        same(fragilis.read(path))
    assert "is not used" in fragilis.record(path, unit="cm/s2")["warnings"][0]
    assert command("record", path, "--out", tmp_path / "b")[0] == 2


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("kind", ["MSEED", "SAC"])
def test_miniseed_and_sac(tmp_path, kind, monkeypatch):
    import obspy

    def saved(values, **header):
        trace = obspy.Trace(values, {"delta": 0.01, "network": "TK", "station": "1401", "channel": "HNE"} | header)
        trace.write(str(tmp_path / "r.bin"), format=kind, **({"reclen": 512} if kind == "MSEED" else {}))
        return tmp_path / "r.bin"

    path = saved(G * A)
    same(records := fragilis.read(path, unit="m/s2"))
    assert (records[0].station, records[0].vertical) == ("TK.1401", False)
    with pytest.raises(InputError, match="states no unit"):
        fragilis.read(path)
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(InputError, match="cut off"):
        fragilis.read(path, unit="m/s2")
    assert fragilis.read(saved(G * A, channel="HNZ"), unit="m/s2")[0].vertical
    with pytest.raises(InputError, match="raw counts"):
        fragilis.read(saved((1000 * A).astype(np.int32)), unit="gal")
    monkeypatch.setitem(sys.modules, "obspy", None)
    with pytest.raises(InputError, match="need ObsPy"):
        fragilis.read(path, unit="g")
