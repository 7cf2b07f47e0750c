"""The cache of compiled code never ends a run, and never serves stale code."""

import sys
from importlib import import_module, invalidate_caches

import pytest
from numba.core.caching import IndexDataCacheFile

from fasopt import compiled

KERNEL = """
from fasopt.compiled import kernel
from toy_constants import FACTOR

@kernel
def scaled(number):
    return FACTOR * number
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Import a small kernel afresh, as a new process would."""
    (tmp_path / "toy_kernel.py").write_text(KERNEL)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "cache"))

    def fresh(factor=2):
        (tmp_path / "toy_constants.py").write_text(f"FACTOR = {factor}")
        for name in "toy_kernel", "toy_constants":
            sys.modules.pop(name, None)
        invalidate_caches()
        compiled._digest.cache_clear()
        return import_module("toy_kernel").scaled

    return fresh


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("kept", [0, 0.5])
def test_a_cut_off_cache_file_is_compiled_again_and_mended(load, tmp_path, suffix, kept):
    load()(1)
    [file] = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(file.read_bytes()[: int(kept * file.stat().st_size)])
    assert load()(3) == 6
    mended = load()
    assert (mended(3), sum(mended.stats.cache_hits.values())) == (6, 1)


def test_a_cache_that_cannot_be_written_is_done_without(load, monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", full_disk)
    assert load()(3) == 6


def test_a_change_to_an_imported_constant_compiles_afresh(load):
    assert (load(2)(3), load(5)(3)) == (6, 15)
