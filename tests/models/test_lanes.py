import os
import subprocess
import sys

import numpy as np
import pytest

from hcoda.compute import threads
from hcoda.compute.jit import Kernel
from hcoda.models.lanes import padded
from hcoda.models.lanes.functions import argmax, exp, log
from hcoda.models.lanes.vector import load, store, total


@Kernel
def apply(values, exps, logs, totals, firsts):
    for row in range(len(values)):
        store(exps, row, exp(load(values, row)))
        store(logs, row, log(load(exps, row)))
        totals[row], firsts[row] = total(load(values, row)), argmax(load(values, row))


@pytest.mark.parametrize("width", [8, 32])
def test_lanes_agree_with_numpy(width):
    values = np.random.default_rng(0).uniform(-39, 80, (500, width)).astype(np.float32)
    values[0] = 1
    values[1, 0] = -1e30
    exps, logs = np.empty_like(values), np.empty_like(values)
    totals, firsts = np.empty(500), np.empty(500, int)
    apply(*map(padded.rows, (values, exps, logs)), totals, firsts)
    np.testing.assert_allclose(exps, np.exp(values.astype(float)), rtol=1e-5)
    np.testing.assert_allclose(logs, np.log(np.maximum(exps, 1e-37)), rtol=1e-6, atol=1e-6)
    np.testing.assert_allclose(totals, values.sum(axis=1), rtol=1e-5, atol=1e-3)
    np.testing.assert_array_equal(firsts, values.argmax(axis=1))


@pytest.mark.parametrize("n_rows", [0, 1, threads.BLOCK * 40 + 7])
@pytest.mark.parametrize("n_jobs", [1, 3])
def test_threads_cover_each_row_once_in_whole_blocks(n_rows, n_jobs):
    with threads.using(n_jobs):
        spans = threads.over_rows(lambda start, stop: (start, stop), n_rows)
    assert [row for span in spans for row in range(*span)] == list(range(n_rows))
    assert all(start % threads.BLOCK == 0 for start, _ in spans)
    assert len(spans) == (n_jobs if n_rows > 1 else 1)


def run_kernel(folder, **environment):
    (folder / "twice.py").write_text(
        "import numpy as np\nfrom hcoda.compute.jit import Kernel\n"
        "@Kernel\ndef twice(a):\n    return 2 * a[0]\n"
        "print(twice(np.array([2])), twice(np.array([0.25])))\n"
    )
    command = [sys.executable, folder / "twice.py"]
    return subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)


def test_each_cpu_and_signature_has_a_cache_folder_of_its_own(tmp_path):
    for cpu in ({}, {"NUMBA_CPU_NAME": "generic"}):
        assert run_kernel(tmp_path, NUMBA_CACHE_DIR=str(tmp_path / "c"), **cpu).stdout == "4 0.5\n"
    compiled = list(tmp_path.rglob("*.nbc"))
    assert len(compiled) == len({path.parent for path in compiled}) == 4


def test_kernels_run_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "file").touch()
    assert run_kernel(tmp_path, NUMBA_CACHE_DIR=str(tmp_path / "file")).stdout == "4 0.5\n"
