"""A cache of compiled kernels that is damaged, or cannot be written, costs a compilation and nothing else."""

import errno
import os
import runpy
import tempfile

import numba
import pytest
from helpers import write

from fragilis.engine.simd import cache
from fragilis.engine.simd.jit import entry

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")
FACTOR = 0x1234_5678_9ABC  # easy to find in machine code


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Does what a new process would: gives a small kernel's answer, and whether it had to be compiled."""
    source = write(tmp_path / "small.py", f"def scaled(x):\n    return {FACTOR} * x\n")
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    cache._say_not_kept.cache_clear()

    def run(x=3):
        function = runpy.run_path(str(source))["scaled"]
        function.__module__ = __name__  # numba imports it when it loads the code
        function.__globals__["__name__"] = __name__
        kernel = entry(function)
        return kernel(x), bool(kernel.stats.cache_misses)

    return run


DAMAGE = {
    "empty": lambda content: b"",
    "cut": lambda content: content[: len(content) // 2],
    "zeros": lambda content: bytes(len(content)),
    "text": lambda content: b"not a pickle\n" * 9,
    "one bit": lambda content: content[:60] + bytes([content[60] ^ 1]) + content[61:],
}


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_compiled_again_and_mended(start, tmp_path, caplog, suffix, damage):
    start()
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert [start(), start()] == [(3 * FACTOR, True), (3 * FACTOR, False)]
    assert not caplog.records


def test_garbled_machine_code_is_never_run(start, tmp_path):
    start()
    (file,) = tmp_path.rglob("*.nbc")
    if (number := FACTOR.to_bytes(8, "little")) not in file.read_bytes():
        pytest.skip("this processor's code does not hold the number in one piece")
    file.write_bytes(file.read_bytes().replace(number, (7).to_bytes(8, "little")))
    assert start() == (3 * FACTOR, True)


def fail(number, ending="", otherwise=None):
    def call(*paths, **options):
        if not ending or str(paths[-1]).endswith(ending):
            raise OSError(number, os.strerror(number))
        return otherwise(*paths, **options)

    return call


@pytest.mark.parametrize(
    ("module", "name", "number"), [(os, "replace", errno.ENOSPC), (tempfile, "TemporaryFile", errno.EROFS)]
)
def test_a_full_or_read_only_disk_is_done_without_and_named_once(start, monkeypatch, caplog, module, name, number):
    monkeypatch.setattr(module, name, fail(number))
    assert [start(), start()] == [(3 * FACTOR, True)] * 2
    assert ["NUMBA_CACHE_DIR" in message for message in caplog.messages] == [True]


def test_a_folder_in_the_place_of_a_file_is_done_without(start, tmp_path):
    start()
    (file,) = tmp_path.rglob("*.nbi")
    file.unlink()
    file.mkdir()
    assert start() == (3 * FACTOR, True)


def test_a_disk_that_fills_after_the_index_leaves_no_other_code_in_its_place(start, tmp_path, monkeypatch):
    start(3)
    next(tmp_path.rglob("*.nbi")).write_bytes(b"")
    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", fail(errno.ENOSPC, ".nbc", os.replace))
        start(0.5)
    assert start(0.5) == (0.5 * FACTOR, True)
