import gzip
import resource
import subprocess
import sys
import zipfile

import pandas as pd
import pytest

from hcoda import InputError, memory, read_graph
from hcoda.io import limits


def test_too_many_columns(tmp_path):
    (tmp_path / "wide.csv").write_text("source,target" + "," * 300_000 + "\na,b\n")
    with pytest.raises(InputError, match="300,002 columns, and the limit is 200,000"):
        read_graph(tmp_path / "wide.csv")


def test_short_rows_count_as_wide_as_their_header(tmp_path, monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: (10**9, "the machine's"))
    header = "source,target," + ",".join(f"c{at}" for at in range(1000))
    (tmp_path / "ragged.csv").write_text(header + "\na,b" * 100_000)
    with pytest.raises(InputError, match=r"needs about 2\.4 GB"):
        read_graph(tmp_path / "ragged.csv")


def test_a_workbook_or_archive_that_unpacks_too_far(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MOST_WORKBOOK_XML", 1000)
    pd.DataFrame({"source": ["a"], "target": ["b"]}).to_excel(tmp_path / "book.xlsx")
    with pytest.raises(InputError, match="which is the limit"):
        read_graph(tmp_path / "book.xlsx")
    monkeypatch.setattr(memory, "available", lambda: (10**8, "the machine's"))
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("edges.csv", b"a,b\n" * 15_000_000)
    with pytest.raises(InputError, match="limit leaves"):
        read_graph(tmp_path / "a.zip")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces this limit")
def test_the_processs_own_limit_counts(tmp_path):
    (tmp_path / "e.csv.gz").write_bytes(gzip.compress(b"a,b\n" * 2**22) * 600)
    done = subprocess.run(
        [sys.executable, "-m", "hcoda.cli", "detect", "--graph", "e.csv.gz", "--out", "out"],
        cwd=tmp_path,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (3 * 10**9,) * 2),
        capture_output=True,
        text=True,
    )
    assert (done.returncode, "this process's (ulimit) limit" in done.stderr) == (2, True)
