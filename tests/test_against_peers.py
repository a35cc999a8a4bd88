"""OpenQuake and pelicun load our files, we load theirs, and the probabilities agree within 0.1%."""

import json
import os
import subprocess

import numpy as np
import pytest
from helpers import ROOT, G, unavailable, write
from scipy.stats import lognorm

import fragilis
from fragilis.fragility.exchange.reader import read_fragility

pytestmark = pytest.mark.peers

LEVELS = [0.0, 0.01, 0.05, 0.1, 0.2, 1.4, *np.geomspace(0.002, 200, 400).tolist()]
CURVES = {  # name: imt, medians, betas
    "Kadıköy #3 'eski'": ("PGA", (0.3, 0.4), (0.3, 0.8)),  # these cross
    "CR/LFINF+CDN-H:4": ("SA(0.865)", (0.2, 0.9), (0.5, 0.5)),
    "1975": ("PGV", (20, 60), (0.6, 0.65)),
    "NA": ("PGA", (0.1, 0.25), (0.7, 0.7)),
}


def ask(peer, questions, folder):
    python = ROOT / ".venv" / "peers" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        unavailable("OpenQuake and pelicun are not installed: run `make test-peers`")
    # OpenQuake would spend minutes compiling kernels that a fragility does not use.
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1", "PYTHONPATH": ""}
    asked = json.dumps({str(file): question for file, question in questions.items()})
    script, answer = ROOT / "tests" / "peers" / f"ask_{peer}.py", folder / "answer.json"
    subprocess.run([python, script, answer], input=asked, text=True, env=environment, check=True)
    answers = json.loads(answer.read_text(encoding="utf-8"))
    return {file: answers[str(file)] for file in questions}


def table(folder, curves):
    rows = [
        f"{name},{imt},{state},{median},{beta}\n"
        for name, (imt, medians, betas) in curves.items()
        for state, median, beta in zip(("hafif hasar", "göçme"), medians, betas, strict=True)
    ]
    return write(folder / "ours.csv", "class,imt,state,median,beta\n" + "".join(rows))


def exact(name, levels, uncrossed=True):
    _, medians, betas = CURVES[name]
    light, heavy = (lognorm.cdf(levels, beta, scale=median) for median, beta in zip(medians, betas, strict=True))
    return np.array([np.maximum(light, heavy) if uncrossed else light, heavy])


def corner_cases():
    """noDamageLimit absent, and below, at and above the first level."""
    for i, limit in enumerate(["", *(f'noDamageLimit="{x}"' for x in (0, 0.05, 0.1, 0.2))]):
        yield f"""<fragilityFunction id="c{i}" format="continuous" shape="logncdf">
            <imls imt="PGA" minIML="0.1" maxIML="0.5" {limit}/><params ls="a" mean="0.3" stddev="0.2"/></fragilityFunction>
            <fragilityFunction id="d{i}" format="discrete">
            <imls imt="PGA" {limit}>0.1 0.3 0.5</imls><poes ls="a">0.2 0.5 0.8</poes></fragilityFunction>"""


@pytest.fixture(scope="module")
def openquake(shared, tmp_path_factory):
    folder = tmp_path_factory.mktemp("openquake")
    theirs = [x for x in (shared / "data" / "openquake").rglob("*.xml") if b"<fragilityModel" in x.read_bytes()]
    assert len(theirs) == 13
    corners = f"""<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">
        <fragilityModel id="m" assetCategory="buildings" lossCategory="structural"><description>d</description>
        <limitStates>a</limitStates>{"".join(corner_cases())}</fragilityModel></nrml>"""
    theirs.append(write(folder / "corners.xml", corners))
    again = {}
    for i, file in enumerate(theirs):
        for to in ("nrml", "nrml-discrete"):
            again[fragilis.convert(file, folder / f"{i}-{to}.xml", to=to)["files"][0]] = file
    ours = table(folder, CURVES)
    made = {to: fragilis.convert(ours, folder / f"{to}.xml", to=to) for to in ("nrml-continuous", "nrml-discrete")}
    made["mixture"] = fragilis.convert(ours, folder / "mix.xml", classes=[next(iter(CURVES)), "NA"], weights=[0.7, 0.3])
    files = [*theirs, *again, *(result["files"][0] for result in made.values())]
    return theirs, again, made, ask("openquake", dict.fromkeys(files, LEVELS), folder)


def test_we_read_nrml_as_openquake_does(openquake):
    theirs, _, _, answers = openquake
    for file in theirs:
        classes = read_fragility(file).classes
        assert set(classes) == set(answers[file])
        for name, answer in answers[file].items():
            assert (classes[name].imt, list(classes[name].states)) == (answer["imt"], answer["states"])
            ours = classes[name].as_given(np.array(LEVELS))
            np.testing.assert_allclose(ours, answer["curves"], rtol=1e-6, atol=1e-12, err_msg=f"{file} {name}")


def test_openquake_finds_its_own_models_unchanged_after_we_rewrite_them(openquake):
    _, again, _, answers = openquake
    for file, original in again.items():
        for name, answer in answers[original].items():
            before, after = np.array(answer["curves"]), np.array(answers[file][name]["curves"])
            before, after = (np.array([x[i:].max(axis=0) for i in range(len(x))]) for x in (before, after))
            if str(file).endswith("-nrml-discrete.xml"):  # OpenQuake gives any discrete function zero at rest
                before[:, LEVELS.index(0.0)] = 0
            np.testing.assert_allclose(after, before, rtol=1e-3, atol=1e-8, err_msg=f"{file} {name}")


@pytest.mark.parametrize("to", ["nrml-continuous", "nrml-discrete"])
def test_openquake_reads_our_curves(openquake, to):
    *_, made, answers = openquake
    for name, (imt, *_) in CURVES.items():
        answer = answers[made[to]["files"][0]][made[to]["renamed"]["classes"].get(name, name)]
        assert (answer["imt"], answer["states"]) == (imt, ["hafif_hasar", "gocme"])
        np.testing.assert_allclose(answer["curves"], exact(name, LEVELS, to == "nrml-discrete"), rtol=1e-3, atol=1e-8)


def test_openquake_reads_our_mixture(openquake):
    *_, made, answers = openquake
    expected = 0.7 * exact(next(iter(CURVES)), LEVELS) + 0.3 * exact("NA", LEVELS)
    np.testing.assert_allclose(
        answers[made["mixture"]["files"][0]]["mixture"]["curves"], expected, rtol=1e-3, atol=1e-8
    )


def test_pelicun_assesses_damage_from_our_curves(tmp_path):
    ours, at = table(tmp_path, CURVES), {"PGA": 0.2, "SA(0.865)": 0.5, "PGV": 35.0}
    made = fragilis.convert(ours, tmp_path / "sa.csv", to="pelicun")
    fragilis.convert(ours, tmp_path / "sd.csv", to="pelicun", classes="CR/LFINF+CDN-H:4", imt="SD", name="sd")
    # In other units than the file's, so that pelicun must understand both.
    demands = {"PGA": (0.2 * G, "mps2"), "SA_0.865": (0.5 * G, "mps2"), "PGV": (0.35, "mps")}
    sd = {"SD_0.865": (1000 * 0.5 * G * (0.865 / 2 / np.pi) ** 2, "mm")}
    questions = {tmp_path / "sa.csv": {"demands": demands}, tmp_path / "sd.csv": {"demands": sd}}
    in_sa, in_sd = ask("pelicun", questions, tmp_path).values()
    found = [(name, in_sa[made["renamed"]["classes"][name]]) for name in CURVES] + [("CR/LFINF+CDN-H:4", in_sd["sd"])]
    for name, shares in found:
        assert [1 - shares[0], shares[2]] == pytest.approx(exact(name, at[CURVES[name][0]]), rel=1e-3)


def test_we_read_pelicuns_libraries_as_it_does_and_write_them_back(shared, tmp_path):
    levels, to_si = np.geomspace(1e-3, 50, 40), {"g": G, "cm/s": 0.01, "m": 1, "ratio": 1, "rad": 1}
    theirs = sorted((shared / "data" / "fragility" / "pelicun-format").glob("*_fragility.csv"))
    again = [fragilis.convert(file, tmp_path / file.name, to="pelicun")["files"][0] for file in theirs]
    answers = ask("pelicun", {file: {"levels": levels.tolist()} for file in (*theirs, *again)}, tmp_path)
    assert [len(answers[file]) for file in theirs] == [571, 323]
    for file, ours in zip(theirs, again, strict=True):
        classes = read_fragility(file).classes
        assert set(classes) == set(answers[file]) == set(answers[ours])
        for name, found in classes.items():
            for curves in (found.as_given(levels / to_si[found.unit]), answers[ours][name]):
                np.testing.assert_allclose(curves, answers[file][name], rtol=1e-5, atol=1e-12, err_msg=name)


def test_a_measures_definition_does_not_hinder_the_peers(tmp_path):
    """The larger component of PGA is 1.117 times the geometric mean, which is what OpenQuake is given."""
    imts = {"a": "PGA larger", "b": "AvgSA(0.6)", "c": '"AvgSA(0.6, 0.2-1.5T)"', "d": "Sa_avg2(0.6) RotD50"}
    ours = table(tmp_path, {name: (imt, (0.2, 0.5), (0.4, 0.4)) for name, imt in imts.items()})
    fragilis.convert(ours, xml := tmp_path / "ours.xml")
    found = ask("openquake", {xml: [0.5 / 1.117]}, tmp_path)[xml]
    assert [found[name]["imt"] for name in imts] == ["PGA", "Sa_avg3(0.6)", "AvgSA(0.6)", "Sa_avg2(0.6)"]
    assert found["a"]["curves"][1] == pytest.approx([0.5], rel=1e-4)
    fragilis.convert(ours, csv := tmp_path / "pelicun.csv", to="pelicun", classes="a")
    shares = ask("pelicun", {csv: {"demands": {"PGA": (0.5 * G, "mps2")}}}, tmp_path)[csv]["a"]
    assert shares[2] == pytest.approx(0.5, rel=1e-3)


def test_openquake_loads_our_vulnerability(tmp_path):
    """All-or-nothing loss is the hardest case for its check of a beta distribution."""
    costs = write(tmp_path / "costs.toml", 'states."hafif hasar".repair = 0')
    fragilis.vulnerability(table(tmp_path, CURVES), out := tmp_path / "losses.xml", consequences=costs)
    theirs = ask("openquake_losses", {out: LEVELS}, tmp_path)[out]
    for name, means in zip(CURVES, theirs.values(), strict=True):
        assert means == pytest.approx(exact(name, LEVELS)[-1], abs=1e-3)
