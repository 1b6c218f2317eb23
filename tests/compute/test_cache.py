import errno

import numpy as np
import pytest
from numba.core import caching
from numba.core.errors import TypingError

from hcoda import progress
from hcoda.compute import jit


def double(values):
    for at in range(len(values)):
        values[at] *= 2


def faulty(values):
    return values.no_such_attribute


@pytest.fixture
def compilations(monkeypatch, tmp_path):
    """A list that grows each time that a kernel is not found in the cache."""
    found = []
    monkeypatch.setattr(jit, "cache_folder", lambda _: tmp_path)
    monkeypatch.setattr(progress, "on_compiling", [lambda: found.append(1)])
    return found


def doubled():
    jit.Kernel(double)(values := np.arange(3.0))
    return values.tolist()


def test_a_full_disk_only_costs_the_caching(compilations, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(caching.IndexDataCacheFile, "save", full)
    assert doubled() == doubled() == [0, 2, 4] and len(compilations) == 2


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", [lambda old: b"", lambda old: old[:-40], lambda old: old[::-1]])
def test_a_damaged_cache_is_compiled_again_and_mends_itself(compilations, tmp_path, suffix, damage):
    assert doubled() == doubled() == [0, 2, 4] and len(compilations) == 1
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(broken := damage(path.read_bytes()))
    assert doubled() == doubled() == doubled() == [0, 2, 4]
    assert path.read_bytes() != broken and len(compilations) == 2


def test_a_fault_of_the_kernel_itself_is_not_hidden(compilations):
    with pytest.raises(TypingError, match="no_such_attribute"):
        jit.Kernel(faulty)(np.arange(3.0))
