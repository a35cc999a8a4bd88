"""Fill the HTML templates. Everything is inlined, so a page is one file that works offline."""

from collections.abc import Iterable, Sequence
from importlib.resources import files
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from fragilis import __version__
from fragilis.core.messages import Weight, weight_of
from fragilis.core.words import money, odds, percent, rounded
from fragilis.report.figures.plots import Figure


def _span(values: Any, digits: int = 3) -> str:
    """The least and the greatest of some values, or a dash for none."""
    finite = [value for value in ([] if values is None else values) if np.isfinite(value)]
    return "–".join(dict.fromkeys(rounded(end(finite), digits) for end in (min, max))) if finite else "—"


def render(template: str, **content: Any) -> str:
    environment = Environment(
        loader=PackageLoader("fragilis.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"rounded": rounded, "percent": percent, "odds": odds, "span": _span, "money": money}
    environment.tests["decisive"] = lambda warning: weight_of(warning) == Weight.DECISIVE
    plotly = (files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")
    return environment.get_template(template).render(plotly=plotly, version=__version__, **content)


def figure_page(title: str, figures: Iterable[Figure], warnings: Sequence[str]) -> str:
    return render("figures.html", heading=title, figures=figures, warnings=warnings)
