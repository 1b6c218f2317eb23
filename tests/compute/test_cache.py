import errno

import numpy as np
from numba.core import caching

from hcoda.compute import jit


def double(values):
    for at in range(len(values)):
        values[at] *= 2


def test_a_full_disk_only_costs_the_caching(monkeypatch, tmp_path):
    attempts = []

    def full(*_):
        attempts.append(1)
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(jit, "cache_folder", lambda _: tmp_path)
    monkeypatch.setattr(caching.IndexDataCacheFile, "save", full)
    jit.Kernel(double)(values := np.arange(3.0))
    assert attempts and values.tolist() == [0, 2, 4]
