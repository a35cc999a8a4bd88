"""Seismic fragility and collapse risk of buildings.

The public API is the names in `__all__` and nothing else. They are imported on first use, so that the
command line starts quickly.
"""

import sys
from functools import cache
from importlib import import_module
from types import FunctionType, ModuleType
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from fragilis.api.benefits import benefit
    from fragilis.api.buildings import modal, pushover, shake
    from fragilis.api.codes import check, design
    from fragilis.api.examples import example
    from fragilis.api.exchange import convert
    from fragilis.api.fitting import fit
    from fragilis.api.keyed import Building
    from fragilis.api.masonry import masonry
    from fragilis.api.models import draw, export
    from fragilis.api.portfolios import portfolio
    from fragilis.api.record_sets import match, select, synthesize
    from fragilis.api.records import record, spectrum
    from fragilis.api.results import Result
    from fragilis.api.risks import risk
    from fragilis.api.schemas import schema
    from fragilis.api.sections import section
    from fragilis.api.studies import demo, run
    from fragilis.api.study import Study
    from fragilis.api.vulnerabilities import vulnerability
    from fragilis.core.errors import InputError
    from fragilis.motions.library import read
    from fragilis.motions.record import Record

__all__ = [
    "Building",
    "InputError",
    "Record",
    "Result",
    "Study",
    "benefit",
    "check",
    "convert",
    "demo",
    "design",
    "draw",
    "example",
    "export",
    "fit",
    "masonry",
    "match",
    "modal",
    "portfolio",
    "pushover",
    "read",
    "record",
    "risk",
    "run",
    "schema",
    "section",
    "select",
    "shake",
    "spectrum",
    "synthesize",
    "vulnerability",
]

_HOMES = {
    "InputError": "core.errors",
    "Record": "motions.record",
    "Building": "api.keyed",
    "Study": "api.study",
    "Result": "api.results",
    "schema": "api.schemas",
    "read": "motions.library",
    "example": "api.examples",
    "portfolio": "api.portfolios",
    "fit": "api.fitting",
    "convert": "api.exchange",
    "masonry": "api.masonry",
    **dict.fromkeys(["modal", "pushover", "shake"], "api.buildings"),
    **dict.fromkeys(["draw", "export"], "api.models"),
    "section": "api.sections",
    **dict.fromkeys(["check", "design"], "api.codes"),
    **dict.fromkeys(["record", "spectrum"], "api.records"),
    **dict.fromkeys(["synthesize", "match", "select"], "api.record_sets"),
    "risk": "api.risks",
    "vulnerability": "api.vulnerabilities",
    "benefit": "api.benefits",
    **dict.fromkeys(["demo", "run"], "api.studies"),
}


@cache
def _public(name: str) -> Any:
    """By name, since the modules that read `__version__` from here must not come to import the API."""
    found = getattr(import_module(f"fragilis.{_HOMES[name]}"), name)
    if isinstance(found, FunctionType):
        found = import_module("fragilis.api.door").public(found)
        found.__module__ = __name__  # where pickle must look for it
    return found


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'fragilis' has no attribute '{name}'")
    return _public(name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


class _Package(ModuleType):
    def __setattr__(self, name: str, value: Any) -> None:
        # Importing a subpackage such as `risk` would bind it here, over the public function of the same name.
        if not (name in _HOMES and isinstance(value, ModuleType)):
            super().__setattr__(name, value)


sys.modules[__name__].__class__ = _Package
