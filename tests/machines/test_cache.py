"""The cache of compiled kernels, tried on a tiny one in a folder of its own."""

import errno

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

from stackelberg_solver import chain
from stackelberg_solver.compiled import kernel, source_digest


@pytest.fixture
def fresh_kernel(tmp_path, monkeypatch):
    """Each call gives the kernel as a new run would find it."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))

    def make():
        def double(x):
            return 2 * x

        return kernel(double)

    return make


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("kept", [0, 40], ids=["empty", "cut short"])
def test_a_damaged_file_is_compiled_again_and_mended(fresh_kernel, tmp_path, suffix, kept):
    fresh_kernel()(1)
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(path.read_bytes()[:kept])
    assert fresh_kernel()(2) == 4
    later = fresh_kernel()
    assert (later(3), later.stats.cache_hits.total()) == (6, 1)


def test_a_cache_that_cannot_be_written_does_not_stop_the_run(fresh_kernel, tmp_path, monkeypatch):
    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    fresh_kernel()(1)
    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", full)
    assert fresh_kernel()(1.5) == 3
    next(tmp_path.rglob("*.nbi")).write_bytes(b"")
    assert fresh_kernel()(2) == 4


def test_only_an_edit_that_a_kernel_can_see_compiles_it_again(tmp_path, monkeypatch):
    own, other = tmp_path / "own", tmp_path / "other"
    for package in (own, other):
        package.mkdir()
        (package / "steps.py").write_text("")
    first = source_digest(own)
    (other / "steps.py").write_text("edited = True")
    assert source_digest(own) == first != source_digest(other)
    monkeypatch.setattr(chain, "STOCK", 9)
    assert source_digest(own) != first


def test_a_model_with_several_kernels_is_announced_once(fresh_kernel, caplog):
    caplog.set_level("INFO", "stackelberg")
    double = fresh_kernel()
    double.py_func.__module__ = "solver.pretended"
    double(1), double(1.5)
    assert caplog.messages == ["Compiling the pretended model (first run only)..."]
