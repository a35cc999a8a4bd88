"""Which components are vertical, and which make a pair, however their files say so."""

import numpy as np
import pytest
from helpers import G, at2, noise, rows, write

import fragilis
from fragilis import InputError
from fragilis.motions.library import Library

RECORDS = [noise(seed, seconds=2.0) for seed in range(6)]


def plain(head="t (s)\ta (g)", seeds=(0,), samples=200):
    columns = [np.arange(samples) * 0.01, *(RECORDS[seed].acceleration[:samples] for seed in seeds)]
    return (
        head + "\n" + "".join("\t".join(f"{value:.6f}" for value in row) + "\n" for row in zip(*columns, strict=True))
    )


def folder_of(path, names):
    for seed, name in enumerate(names):
        write(path / name, plain(seeds=[seed]))
    return path


VERTICAL_NAMES = """01 V.txt|01V.txt|kobe_v.txt|V_01.txt|Kobe-UP.txt|KobeUp.csv|up.txt|Düzce düşey.txt|DÜŞEY_1999.txt
|Bolu_dikey_bileşen.txt|vertical component of Kobe.txt|Kobe_Vert_g.txt|1401_U-D.txt|IWT010UD.txt|Duzce.UD|AccZ.txt
|TK.1401..HNZ.D.txt|RSN169_IMPVALL.H_H-DLTDWN.txt|RSN1633_MANJIL_ABBAR--V.txt|20230206011732_3129_ap_Acc_U.txt
|RSN8_CIDLAHNZ.txt|Bolu Z yönü.txt|kobe_z_scaled.txt|01 V (2).txt|kobe_up_v2.txt|düşey/01.txt|El Centro up-down.txt
|Kobe_UP_cm_s2.txt|Northridge_DOWN.txt|East Bay UP.txt|AFAD_DB_Bolu_vertical.txt"""
HORIZONTAL_NAMES = """UPLAND.txt|Upland_090.txt|kobe_V2.txt|KobeV2.txt|kobe v.2.txt|kobe.V2.txt|kobe_ver_2.txt|GROUP.txt
|backup.txt|back-up.txt|kobe scaled up.txt|scaled_down.txt|Santa Cruz.txt|Downey.txt|Z3 site.txt|kobe_50Hz.txt
|20230206T011732Z.txt|Vertical array NS.txt|Up Hill 090.txt|Array V EW.txt|Bolu_D-B.txt|Bolu_D.txt|Converted.txt
|Vertigo.txt|Hudson.txt|vertical-by-name/01 H1.txt|Kobe_IV.txt|Duzce.txt|Uşak.txt|Van.txt
|2020_ELZ.txt|DNZ_090.txt|Dikey Mah_NS.txt"""


@pytest.mark.parametrize(("names", "vertical"), [(VERTICAL_NAMES, True), (HORIZONTAL_NAMES, False)])
def test_a_files_name(tmp_path, names, vertical):
    names = names.replace("\n", "").split("|")
    found = {name: fragilis.read(write(tmp_path / name, plain()))[0] for name in names}
    assert [name for name, record in found.items() if record.vertical != vertical or record.warnings] == []


@pytest.mark.parametrize(
    ("names", "verticals"),
    [
        (["NS_Kobe.txt", "EW_Kobe.txt", "UP_Kobe.txt"], ["UP_Kobe.txt"]),
        (["H1 site_V.txt", "H1 site_X.txt", "H1 site_Y.txt"], ["H1 site_V.txt"]),
        (["TAB-L1.txt", "TAB-T1.txt", "TAB-V1.txt"], ["TAB-V1.txt"]),
        (["Bolu_K.txt", "Bolu_D.txt", "Bolu_Z.txt"], ["Bolu_Z.txt"]),
        (["kobe_V1.txt", "kobe_V2.txt", "kobe_V3.txt"], []),
        (["set IV.txt", "set V.txt", "set VI.txt"], []),
    ],
)
def test_a_doubtful_name_is_told_by_its_neighbours(tmp_path, names, verticals):
    assert [record.name for record in fragilis.read(folder_of(tmp_path, names)) if record.vertical] == verticals


def test_a_name_that_stays_in_doubt_or_contradicts_its_header_is_said(tmp_path):
    (record,) = fragilis.read(write(tmp_path / "Kobe_UP_Takatori.txt", plain()))
    assert not record.vertical and "Kobe_UP_Takatori.txt counts as horizontal" in record.warnings[0]
    (record,) = fragilis.read(write(tmp_path / "Kobe_V.AT2", at2(RECORDS[0])))
    assert not record.vertical and "its header says 90" in record.warnings[0]


VERTICAL_TITLES = """Kobe, 1/16/1995, Takatori, -UP|Kobe, 1/16/1995, Takatori, Vertical Component|Kobe, Takatori, UP
|Tabas, 9/16/1978, Tabas, V|Kobe 1995 Takatori UP|Düzce 1999, düşey bileşen|Bileşen: Z|Yön: U-D|Channel 3: Up
|Orientation = DOWN|Z component of Kobe|Stream: HNZ|Kobe (vert.)|Vertical; the horizontal ones are apart"""
HORIZONTAL_TITLES = """Upland, 2/28/1990, UPLAND, 090|Chiba vertical array, surface|Station: V|Site class: Z
|Kobe, scaled UP|Processed as V2|Yön: D-B|Component: N-S (the vertical is apart)|Set up in 1999|Kobe, 1/16/1995, Array V"""


@pytest.mark.parametrize(("titles", "vertical"), [(VERTICAL_TITLES, True), (HORIZONTAL_TITLES, False)])
@pytest.mark.parametrize("text", [lambda title: at2(RECORDS[0], title), lambda title: plain(f"{title}\nt (s)\ta (g)")])
def test_a_header(tmp_path, titles, vertical, text):
    titles = titles.replace("\n", "").split("|")
    assert [t for t in titles if fragilis.read(write(tmp_path / "r.txt", text(t)))[0].vertical != vertical] == []


@pytest.mark.parametrize(
    "heading",
    ["Acceleration Z (g)", "Acceleration Vertical (g)", "Acc (UD) (g)", "Acc (g) U-D", "İvme (düşey, g)", "HNZ [g]"],
)
def test_a_columns_heading(tmp_path, heading):
    three = plain(f"Time (s)\tAcceleration X (g)\tAcceleration Y (g)\t{heading}", range(3))
    assert [record.vertical for record in fragilis.read(write(tmp_path / "r.txt", three))] == [False, False, True]
    assert fragilis.read(write(tmp_path / "r.txt", plain(f"Time (s)\t{heading}")))[0].vertical


@pytest.mark.parametrize("head", ["t (s)\tUpland (g)\tV (cm/s)", "t (s)\tAcc V2 (g)\tVertical velocity (cm/s)"])
def test_another_columns_heading_drops_no_horizontal(tmp_path, head):
    assert not fragilis.read(write(tmp_path / "r.txt", plain(head, range(2))))[0].vertical


def sac(path, channel, seed=0, **header):
    import obspy

    stats = {"delta": 0.01, "station": "1401", "channel": channel, "sac": header}
    obspy.Trace(G * RECORDS[seed].acceleration, stats).write(str(path), format="SAC")
    return path


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize(
    ("channel", "cmpinc", "vertical", "doubted"),
    [
        ("HN1", 0, True, False),
        ("", 180, True, False),
        ("HN3", 90, False, False),
        ("HNZ", -90, True, False),
        ("HNE", 0, True, True),
        ("HNZ", 90, True, True),
    ],
)
def test_sacs_inclination(tmp_path, channel, cmpinc, vertical, doubted):
    (record,) = fragilis.read(sac(tmp_path / "r.sac", channel, cmpinc=cmpinc), unit="m/s2")
    assert (record.vertical, bool(record.warnings)) == (vertical, doubted)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_three_numbered_channels_draw_a_warning(tmp_path):
    for number in (1, 2, 3):
        sac(tmp_path / f"{number}.sac", f"HN{number}", number)
    (library := Library("m/s2")).horizontal(tmp_path, ["."])
    assert "1.sac, 2.sac, 3.sac all count as horizontal" in library.warnings[0]


def test_a_study_leaves_out_a_vertical_by_name_and_says_so(small_study, tmp_path):
    folder_of(tmp_path / "records", ["01 H1.txt", "01 H2.txt", "01 V.txt"])
    study = small_study('analysis.method = "stripes"', "analysis.levels = [0.2]", records='records.files = "records"')
    assert "vertical components: 01 V.txt" in " ".join(fragilis.run(study, tmp_path / "out")["warnings"])
    assert [row["record"] for row in rows(tmp_path / "out" / "analyses.csv")] == ["01 H1.txt", "01 H2.txt"]
    with pytest.raises(InputError, match="only vertical components"):
        fragilis.shake(tmp_path / "frame.toml", tmp_path / "records" / "01 V.txt")


def test_directions_outlast_saving(tmp_path):
    fragilis.record(folder_of(tmp_path / "a", ["01 H1.txt", "01 H2.txt", "01 V.txt"]), out=tmp_path / "b")
    result = fragilis.record(tmp_path / "b")
    assert [c["vertical"] for c in result["components"]] == [False, False, True] and len(result["pairs"]) == 1


def paired(files):
    result = fragilis.record(files)
    return [pair["components"] for pair in result["pairs"]], " ".join(w for w in result["warnings"] if "pair" in w)


@pytest.mark.parametrize("angles", [("000", "090", "090"), ("090", "90"), ("E", "270")])
def test_a_station_without_one_pair_is_named(tmp_path, angles):
    for seed, angle in enumerate(angles):
        write(tmp_path / f"{seed}.AT2", at2(RECORDS[seed], f"Synthetic, 1/1/2000, Nowhere, {angle}"))
    pairs, said = paired(tmp_path)
    assert pairs == [] and all(f"{seed}.AT2" in said for seed in range(len(angles)))


def test_files_named_as_a_pair_whose_headers_differ_are_named(tmp_path):
    write(tmp_path / "BOL000.AT2", at2(RECORDS[0], "Synthetic, 1/1/2000, Bolu, 0"))
    write(tmp_path / "BOL090.AT2", at2(RECORDS[1], "Synthetic, 1/1/2000, Bolu Merkez, 90"))
    write(tmp_path / "DZC180.AT2", at2(RECORDS[2], "Synthetic, 1/1/2000, Düzce, 180"))
    pairs, said = paired(tmp_path)
    assert pairs == [] and "BOL000.AT2, BOL090.AT2:" in said and "DZC" not in said


@pytest.mark.parametrize(
    "names",
    [
        ["01 H1.txt", "01 H2.txt", "02 H1.txt", "02 H2.txt"],
        ["Bolu_D-B.txt", "Bolu_K-G.txt", "Kobe_E.txt", "Kobe_N.txt"],
        ["BOL000.txt", "BOL090.txt", "x.txt", "y.txt"],
    ],
)
def test_unlabelled_files_pair_by_their_names(tmp_path, names):
    assert paired(folder_of(tmp_path, names)) == ([names[:2], names[2:]], "")


@pytest.mark.parametrize("names", [["duzce.txt", "kobe.txt"], ["duzce_NS.txt", "kobe_EW.txt"], ["1_x.txt", "2_y.txt"]])
def test_unlabelled_files_of_different_earthquakes_are_no_pair(tmp_path, names):
    pairs, said = paired([folder_of(tmp_path, names) / name for name in names])
    assert pairs == [] and ", ".join(names) in said
    assert paired(write(tmp_path / "pairs.csv", f"x,y\n{','.join(names)}\n")) == ([names], "")


def test_a_guessed_pair_is_said(tmp_path):
    files = [folder_of(tmp_path, ["r1.txt", "r2.txt"]) / name for name in ("r1.txt", "r2.txt")]
    pairs, said = paired(files)
    assert len(pairs) == 1 and "r1.txt, r2.txt are taken as a pair" in said
    write(files[1], plain(seeds=[1], samples=150))
    assert paired(files)[0] == []
    assert "taken as a pair" in paired(write(tmp_path / "t.txt", plain("t (s)\tKobe (g)\tBolu (g)", range(2))))[1]
