"""Real files of each agency, against the values listed beside them."""

import contextlib
import json
import random
import re
import zipfile
from itertools import groupby

import pytest
from helpers import G, rows, write

import fragilis
from fragilis import InputError
from fragilis.files.text import decode
from fragilis.motions.formats import FORMATS, parse
from fragilis.motions.formats.source import Source
from fragilis.motions.library import Library

OWNERS = {
    "peer-old-at2": "at2",
    "peer-ngaw2-at2": "at2",
    "esm-dyna": "dyna",
    "afad-asc": "dyna",
    "turkey-old-txt": "afad_old",
    "knet": "knet",
    "csmip-v2": "csmip",
    "cosmos-v2": "cosmos",
    "usgs-smc": "smc",
    "geonet-v2a": "geonet",
    "itaca-old": "itaca_old",
}
PER_G = {"g": 1, "m/s2": G, "mm/s2": 1000 * G}
SAMPLES = [
    "peer-old-at2/NIS090.AT2",
    "afad-asc/19991112165722_1401_mp_RawAcc_E.asc",
    "turkey-old-txt/20170720223109_0921.txt",
    "knet/AOM0051801241951.EW",
    "csmip-v2/ce36456p_CE36456.V2",
    "cosmos-v2/Cosmos12TimeSeriesTest.v1",
    "usgs-smc/0111a.smc",
    "geonet-v2a/20180212_211557_WPWS_20.V2A",
    "itaca-old/16858_H1.cor.acc",
]


@pytest.fixture(scope="module")
def formats(shared):
    return shared / "data" / "formats"


@pytest.mark.parametrize("folder", OWNERS)
def test_count_step_and_peak(formats, folder):
    listed = [row for row in rows(formats / folder / "expected.csv") if row["file"][-3:] not in ("VT2", "DT2")]
    for file, channels in groupby(listed, lambda row: row["file"]):
        for record, row in zip(fragilis.read(formats / folder / file), channels, strict=True):
            assert (record.acceleration.size, record.dt) == (int(row["counted_npts"]), float(row["header_dt_s"]))
            peak = record.pga * PER_G.get(row["header_unit"], 100 * G)
            assert peak == pytest.approx(float(row["computed_abs_peak"]), rel=1e-5)
            assert record.vertical == any(word in row["channel"].upper() for word in ("UP", "U-D", "BNZ"))
            assert "elCentro" in file or (record.event and record.station and record.orientation)
            assert not any("header gives a peak" in warning for warning in record.warnings)


@pytest.mark.parametrize(
    ("file", "dt", "given"),
    [
        ("RSN960_NORTHR_LOS000.txt", 0.01, None),
        ("SortedEQFile_(121321).txt", 0.02, None),
        ("acc_117.csv", 0.005, 0.005),
        ("18_RIODELL270.txt", 0.02, None),
        ("18_RIODELL270.txt", 0.02, 0.02),
        ("A10000.csv", 0.005, 0.005),
        ("AND270.AT2", 0.005, None),
    ],
)
def test_users_own_conversions(formats, file, dt, given):
    row = next(row for row in rows(formats / "plain-text" / "expected.csv") if row["file"] == file)
    (record,) = fragilis.read(formats / "plain-text" / file, unit="g", dt=given)
    assert (record.acceleration.size, record.dt) == (int(row["counted_npts"]), dt)
    assert record.pga == pytest.approx(float(row["computed_abs_peak"]), rel=1e-5)
    with pytest.raises(InputError, match="no unit"):
        fragilis.read(formats / "plain-text" / file)


@pytest.mark.parametrize("folder", ["p695-far-field", "p695-far-field-atc63", "other"])
def test_record_sets(shared, folder):
    folder = shared / "data" / "records" / folder
    for row in rows(folder / "index.csv"):
        mistimed = row["file"] in ("SortedEQFile_(120921).txt", "SortedEQFile_(120922).txt")
        options = {"unit": "g", "dt": 0.0025 if mistimed else None} if "atc63" in folder.name else {}
        (record,) = fragilis.read(folder / row["file"], **options)
        count = row.get("npts") or row.get("npts_counted") or row["rows_including_leading_zero"]
        assert (record.acceleration.size, record.dt) == (int(count), float(row["dt_s"]))
        assert record.pga == pytest.approx(float(row["pga_g_computed"]), rel=2e-5)
        assert any("also gives a step" in warning for warning in record.warnings) == mistimed
        if "pgv_cms_computed" in row:
            assert fragilis.record(record)["components"][0]["pgv"] == pytest.approx(
                float(row["pgv_cms_computed"]), rel=2e-3
            )


def test_no_detector_claims_anothers_file(formats):
    for path in formats.glob("*/*"):
        source = Source(str(path), path.read_bytes())
        claims = [known.__name__.rpartition(".")[2] for known in FORMATS if known.detect(source)]
        other = path.parent.name == "plain-text" or path.suffix in (".csv", ".json", ".rs", ".metadata")
        assert claims == ([] if other else [OWNERS[path.parent.name]]), path


@pytest.mark.parametrize(
    ("file", "words"),
    [
        ("peer-ngaw2-at2/RSN1616_DUZCE_362-E.VT2", "holds velocity"),
        ("peer-ngaw2-at2/RSN1616_DUZCE_362-E.DT2", "holds displacement"),
        ("csmip-v2/CE89146.V3", "holds spectra"),
        ("itaca-old/16858_H1.rs", "holds spectra"),
        ("plain-text/dts_117.csv", "holds times alone"),
    ],
)
def test_other_data_is_refused(formats, file, words):
    with pytest.raises(InputError, match=words):
        fragilis.read(formats / file, unit="g", dt=0.01)


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        (SAMPLES[1], "DATA_TYPE: Acceleration", "DATA_TYPE: Velocity"),
        (SAMPLES[5], "Corrected acceleration", "Velocity data"),
        (SAMPLES[6], "2 CORRECTED ACCELEROGRAM", "3 VELOCITY"),
        (SAMPLES[8], "Accelaration time", "Velocity time"),
    ],
)
def test_velocity_files_are_refused(formats, file, old, new):
    with pytest.raises(InputError, match="holds velocity"):
        parse(Source(file, (formats / file).read_bytes().replace(old.encode(), new.encode())))


def test_afads_processed_files_draw_no_warning_about_their_peak(shared):
    for folder in ("records/other/kahramanmaras-2023", "damage/records-2023/M7.8"):
        assert {record.warnings for record in fragilis.read(shared / "data" / folder)} == {()}


@pytest.mark.parametrize("peak", ["17.8792", "703.9", "3072.3"], ids=["m/s2", "in/s2", "halved"])
def test_a_header_peak_in_another_unit_draws_a_warning(shared, peak):
    path = shared / "data" / "records" / "other" / "kahramanmaras-2023" / "20230206011732_2708_ap_AAD_Acc_N.asc"
    data, count = re.subn(rb"(?<=PGA_CM/S\^2: )[\d.]+", peak.encode(), path.read_bytes())
    assert count == 1
    assert f"a peak of {peak} cm/s^2, and the data have 1536" in parse(Source("r.asc", data))[0].warnings[0]


@pytest.mark.parametrize("file", SAMPLES)
def test_a_cut_off_file_is_refused(formats, file):
    data = (formats / file).read_bytes()
    for end in (700, *(round(share * len(data)) for share in (0.2, 0.47, 0.61, 0.99))):
        with pytest.raises(InputError):
            parse(Source(file, data[:end]))


@pytest.mark.parametrize("file", SAMPLES)
def test_saved_again_on_windows(formats, tmp_path, file):
    text = decode((formats / file).read_bytes(), file).replace("\n", "\r\n")
    for encoding in ("utf-16", "utf-8-sig"):
        again = fragilis.read(write(tmp_path / "kayıt.dat", text, encoding))
        assert [r.acceleration.tolist() for r in again] == [
            r.acceleration.tolist() for r in fragilis.read(formats / file)
        ]


@pytest.mark.parametrize("file", SAMPLES)
def test_damaged_headers_bring_no_traceback(formats, file):
    data, chance = (formats / file).read_bytes(), random.Random(file)
    for _ in range(25):
        at = chance.randrange(4000)
        patch = chance.choice([b"", b"\n", b"0", b"-", b"9e999", b" " * 9, b"\xfd", b"99999999999"])
        with contextlib.suppress(InputError):
            assert parse(Source(file, data[:at] + patch + data[at + chance.choice([0, 1, 9, 200]) :]))


@pytest.mark.parametrize(
    ("folder", "count"),
    [
        ("records/p695-far-field", 22),
        ("records/other/kahramanmaras-2023", 11),
        ("formats/geonet-v2a", 3),
        ("formats/csmip-v2", 2),
        ("formats/turkey-old-txt", 2),
        ("formats/itaca-old", 1),
        ("formats/usgs-smc/0111*", 1),
        ("formats/knet/AOM*", 1),
        ("formats/esm-dyna/HL*", 1),
    ],
)
def test_components_pair_up_unaided(shared, folder, count):
    library = Library()
    assert len(library.motions(shared / "data", [folder], paired=True)) == count
    assert not any("right angles" in warning for warning in library.warnings)


def test_a_peer_download_as_its_zip(formats, tmp_path):
    with zipfile.ZipFile(tmp_path / "PEERNGARecords_Unscaled.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for path in (formats / "peer-ngaw2-at2").glob("[R_]*"):
            archive.write(path, f"records/{path.name}")
        archive.writestr("__MACOSX/records/._RSN1616_DUZCE_362-E.AT2", b"\0\5\26\7")
    result = fragilis.record(tmp_path / "PEERNGARecords_Unscaled.zip")
    assert (len(result["components"]), len(result["pairs"])) == (5, 2)
    assert len(fragilis.read(formats / "peer-ngaw2-at2")) == 5
    assert all(name in result["warnings"][0] for name in ("362-E.VT2", "362-E.DT2", "_SearchResults.csv"))


def test_rotd50_is_peers(formats):
    folder = formats / "peer-ngaw2-at2"
    for station in json.loads((folder / "peer_nga_west2_spectra.json").read_bytes()):
        for table in station["spectra"]:
            files = [folder / name for name in station["fnames"]]
            (pair,) = fragilis.record(files, periods=station["period"], damping=table["damping"])["pairs"]
            assert pair["rotd50"] == pytest.approx(table["rotd50"], rel=0.01)


def test_arias_and_duration_are_peers(far_field):
    table = (far_field / "_SearchResults.csv").read_text(encoding="utf-8").partition("Result ID")[2].split("\n")[1:22]
    for cells in (line.split(",") for line in table):
        pair = fragilis.record(str(far_field / f"RSN{int(cells[2])}_*"))["components"]
        durations, arias = ([component[key] for component in pair] for key in ("duration_5_95", "arias"))
        # PEER lists one value for the pair, to a tenth.
        assert min(durations) - 0.1 <= float(cells[7]) <= max(durations) + 0.1
        assert min(arias) - 0.1 <= float(cells[8]) <= max(arias) + 0.1
