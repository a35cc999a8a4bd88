"""Every command's figures, as SVG, PDF and PNG."""

import io
import re
import subprocess
import sys
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from frames import PLANAR, saved
from helpers import at2, command, noise, write
from matplotlib.image import imread

import fragilis
from fragilis.report.figures.plots import axis, band, figure, line
from fragilis.report.printing.sheets import printed

TBDY = "tbdy2018:ss=1.2,s1=0.35,site=ZD"
SVG = "{http://www.w3.org/2000/svg}"
COMMANDS = {
    "record": "record r/0.AT2",
    "spectrum": f"spectrum {TBDY}",
    "synthesize": f"synthesize {TBDY} --count 1 --out s",
    "match": f"match {TBDY} r/0.AT2 --band 0.3,0.5 --out m",
    "select": f"select {TBDY} r --count 3 --period 1",
    "section": "section frame.toml beam",
    "fit": "fit cloud.csv --limits 0.01,0.02",
    "convert": "convert old.csv",
    "risk": "risk old.csv hazard.csv",
    "vulnerability": "vulnerability old.csv",
    "benefit": "benefit old.csv hazard.csv --option new.csv=1000 --value 100000",
    "masonry": "masonry M1412",
}


def texts(svg):
    return [node.text for node in ElementTree.fromstring(svg).iter(f"{SVG}text")]


def pages(pdf):
    return len(re.findall(rb"/Type /Page\b", pdf))


@pytest.fixture
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for i in range(3):
        write(tmp_path / "r" / f"{i}.AT2", at2(noise(i)))
    saved(tmp_path, PLANAR)
    rows = (f"{im:.3f},{0.02 * im * np.exp(0.3 * np.sin(7 * n)):.5f}" for n, im in enumerate(np.linspace(0.1, 2, 30)))
    write(tmp_path / "cloud.csv", "im,edp\n" + "\n".join(rows))
    for name, factor in (("old", 1), ("new", 2)):
        states = zip(("slight", "moderate", "extensive", "complete"), (0.1, 0.2, 0.4, 0.8), strict=True)
        rows = (f"{name},PGA,{state},{factor * median},0.5" for state, median in states)
        write(tmp_path / f"{name}.csv", "class,imt,state,median,beta\n" + "\n".join(rows))
    write(tmp_path / "hazard.csv", "imt,im,annual_rate\nPGA,0.01,1\nPGA,10,3e-7\n")
    return tmp_path


@pytest.mark.parametrize("name", COMMANDS)
def test_print_holds_every_figure_of_the_page(inputs, name):
    for ending in ("html", "pdf", "svg", "png"):
        code, _, error = command(*COMMANDS[name].split(), "--plot", f"f.{ending}", "--force")
        assert code == 0, error
    count = (inputs / "f.html").read_text(encoding="utf-8").count("<figcaption>")
    assert pages((inputs / "f.pdf").read_bytes()) == count > 0
    assert len(texts((inputs / "f.svg").read_bytes())) > 8 * count
    picture = imread(inputs / "f.png")
    assert picture.shape[1] == 1890 and picture.shape[0] > 700 * count and picture[..., :3].std() > 0.03


def curve(name="", x=None):
    return figure(name, [line([0.1, 1, 10], [1, 2, 3], name)], x or axis(name), axis("y"))


def test_a_users_text_stays_text_whatever_the_settings_of_matplotlib():
    name = r"_İğş β $\frac$ <b>&amp;%{x}"
    with matplotlib.rc_context({"text.usetex": True}):
        assert texts(printed(name + "\x01", [curve(name)], ".svg")).count(name) == 3
        assert b"/Type3" not in printed(name, [curve(name + "東")], ".pdf")
        assert matplotlib.rcParams["text.usetex"] and matplotlib.rcParams["svg.fonttype"] == "path"


def test_a_logarithmic_axis_spaces_its_decades_evenly():
    svg = ElementTree.fromstring(printed("", [curve(x=axis("x", 1e-6, 10, log=True))], ".svg"))
    ticks = [group.find(f".//{SVG}text") for group in svg.iter(f"{SVG}g") if group.get("id", "").startswith("xtick")]
    at = {tick.text: float(tick.get("x")) for tick in ticks if tick is not None}
    assert list(at) == ["10⁻⁶", "10⁻⁵", "0.0001", "0.001", "0.01", "0.1", "1", "10"]
    assert np.ptp(np.diff(list(at.values()))) < 1e-3


def test_a_band_fills_the_room_between_its_bounds():
    def red(high):
        drawn = figure("", [band([0, 1], [0, 0], [high, high], "rgba(255,0,0,1)")], axis("", 0, 1), axis("", 0, 1))
        return (imread(io.BytesIO(printed("", [drawn], ".png")))[..., :3] == [1, 0, 0]).all(axis=-1).sum()

    assert red(0.25) / red(1.0) == pytest.approx(0.25, abs=0.01)


def test_a_file_is_written_without_figures_and_an_unknown_ending_is_refused(tmp_path):
    assert pages(printed("None", [], ".pdf")) == 1
    with pytest.raises(fragilis.InputError, match=r"\.svg, \.pdf or \.png"):
        fragilis.spectrum(TBDY, plot=tmp_path / "a.jpg")


def test_a_page_needs_no_matplotlib_and_print_no_pyplot(tmp_path):
    draw = f"fragilis.spectrum('{TBDY}', plot='a.%s'); assert '%s' not in sys.modules; "
    script = "import sys, fragilis; " + draw % ("html", "matplotlib") + draw % ("PNG", "matplotlib.pyplot")
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
