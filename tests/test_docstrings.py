"""Every public name explains its parameters, and has an example that runs."""

import doctest
import inspect
import re

import pytest

import fragilis


def _members(name):
    found = getattr(fragilis, name)
    yield name, found
    if name in ("Building", "Result"):  # a Study has the methods of a Building
        own = set(dir(found)) - set(dir(dict))
        yield from ((f"{name}.{key}", getattr(found, key)) for key in sorted(own) if not key.startswith("_"))


PUBLIC = dict(member for name in fragilis.__all__ for member in _members(name))


def test_a_study_has_no_methods_of_its_own():
    assert {key for key in set(dir(fragilis.Study)) - set(dir(fragilis.Building)) if key[0] != "_"} == set()


@pytest.mark.parametrize("name", [name for name in PUBLIC if callable(PUBLIC[name]) and name != "InputError"])
def test_each_parameter_is_explained(name):
    explained = re.findall(r"^    (\w+): \S", inspect.getdoc(PUBLIC[name]), re.MULTILINE)
    assert set(explained) == set(inspect.signature(PUBLIC[name]).parameters) - {"self"}


@pytest.mark.parametrize("name", [pytest.param(n, marks=pytest.mark.slow) if n == "demo" else n for n in PUBLIC])
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), {}, name, None, 0)
    assert any(step.want for step in example.examples), "an example must show a result"
    assert not doctest.DocTestRunner(verbose=False).run(example).failed
