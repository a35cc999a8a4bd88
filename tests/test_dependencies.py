"""What the source imports is what `pyproject.toml` declares, each with a lowest version."""

import ast
import sys

from helpers import ROOT
from minimums import minimums


def imported():
    for path in (ROOT / "src").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module.partition(".")[0]


def test_every_imported_package_is_declared_and_no_other():
    declared = {name.replace("-", "_") for name in minimums()} - {"plotly"}  # of which only the JavaScript is read
    assert set(imported()) - sys.stdlib_module_names - {"fragilis"} == declared
