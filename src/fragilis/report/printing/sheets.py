"""Lay figures out with their captions: a page each in a PDF, and one under another in an SVG or a PNG."""

import io
import math
import textwrap
import warnings
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure as Sheet

from fragilis.report.figures.plots import INK, RED, Figure
from fragilis.report.printing.axonometric import axonometric
from fragilis.report.printing.charts import chart
from fragilis.report.printing.panels import FONT, WIDTH, AddAxes, Panel, printable

_DPI = 300
_MOST_PIXELS, _LONGEST_SIDE = 6e7, 65_000  # of a PNG, which many viewers refuse beyond these
_LINE, _LETTER = 0.145, 0.063  # of a caption, in inches
_STYLE: dict[str, Any] = {
    "font.size": FONT,
    "text.parse_math": False,
    "text.color": INK,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.xmargin": 0.02,
    "xtick.labelsize": FONT - 1,
    "ytick.labelsize": FONT - 1,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "legend.fontsize": FONT - 1,
    "legend.frameon": False,
    "legend.columnspacing": 1.2,
    "legend.handletextpad": 0.5,
    "pdf.fonttype": 42,  # journals refuse the default, Type 3
    "svg.fonttype": "none",  # so that text can be edited
    "svg.hashsalt": "fragilis",  # so that the same figure is the same file
}


def _paragraph(text: str, width: float, colour: str = INK) -> Panel:
    lines = textwrap.wrap(printable(text), int((width - 0.4) / _LETTER))
    height = _LINE * len(lines) + 0.15

    def draw(add_axes: AddAxes) -> None:
        axes = add_axes(0.2, 0, width - 0.4, height - 0.05)
        axes.set_axis_off()
        axes.text(0, 1, "\n".join(lines), size=FONT - 1, va="top", color=colour, linespacing=1.25)

    return Panel(width, height, draw)


def _captioned(figure: Figure) -> list[Panel]:
    panel = axonometric(figure.plot) if "solids" in figure.plot else chart(figure.plot)
    return [panel, _paragraph(figure.caption, panel.width)]


def _stacked(panels: Sequence[Panel]) -> Sheet:
    width, height = max(panel.width for panel in panels), sum(panel.height for panel in panels)
    sheet, foot = Sheet((width, height)), height

    def add_axes(foot: float, left: float, bottom: float, across: float, up: float) -> Axes:
        return sheet.add_axes((left / width, (foot + bottom) / height, across / width, up / height))

    for panel in panels:
        foot -= panel.height
        panel.draw(partial(add_axes, foot))
    return sheet


def printed(title: str, figures: Iterable[Figure], ending: str, notes: Sequence[str] = ()) -> bytes:
    """The file for `ending`: .pdf, .svg or .png. `notes` stand above the first figure."""
    file, maker, title = io.BytesIO(), "fragilis", printable(title)
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support|Data has no positive")
        pages = [_captioned(figure) for figure in figures] or [[_paragraph(f"{title}: nothing to draw.", WIDTH)]]
        pages[0][:0] = [_paragraph(note, WIDTH, RED) for note in notes]
        if ending == ".pdf":
            with PdfPages(file, metadata={"Title": title, "Creator": maker, "CreationDate": None}) as pdf:
                for panels in pages:
                    pdf.savefig(_stacked(panels))
            return file.getvalue()
        sheet = _stacked([panel for panels in pages for panel in panels])
        if ending == ".svg":
            sheet.savefig(file, format="svg", metadata={"Title": title, "Creator": maker, "Date": None})
        else:
            width, height = sheet.get_size_inches()
            dpi = min(_DPI, math.sqrt(_MOST_PIXELS / (width * height)), _LONGEST_SIDE / height)
            sheet.savefig(file, format="png", dpi=dpi, metadata={"Title": title, "Software": maker})
    return file.getvalue()
