"""The rule that downloads, against a server on the loopback address."""

import os

import pytest
from platformdirs import user_cache_dir

from hcoda.study.datasets import downloads
from hcoda.study.datasets.bibliography import write_bibliography
from tests.study.datasets.server import serving

EXPERIMENT = """
seeds: 1
methods: [degree]
studies: {real: {dataset: four_area}, drawn: {generator: {nodes: 100}}}
"""


@pytest.fixture
def served(fresh, tmp_path, monkeypatch):
    """Four Area's address and checksums are those of generated tables, which are not there yet."""
    tables, site = tmp_path / "tables", tmp_path / "site"
    write_bibliography(tables)
    site.mkdir()
    files = {name: downloads.sha256(tables / name) for name in downloads.FOUR_AREA.files}
    (fresh / "config/experiments/both.yaml").write_text(EXPERIMENT)
    with serving(site, monkeypatch) as (url, asked):
        remote = f"downloads.Remote('four_area', {url!r}, {files!r})"
        with (fresh / "Snakefile").open("a") as file:
            file.write(f"\nsources.REMOTES['four_area'] = {remote}\n")
        del fresh.environment["HCODA_OFFLINE"]
        kernels = os.environ.get("NUMBA_CACHE_DIR") or user_cache_dir("hcoda")
        fresh.environment["NUMBA_CACHE_DIR"] = kernels
        # Every platform's cache is under one of these.
        fresh.environment |= {name: str(tmp_path / "home") for name in ("XDG_CACHE_HOME", "HOME")}
        fresh.environment["no_proxy"] = "127.0.0.1"
        yield tables, site, asked


@pytest.mark.slow
def test_a_failed_download_stops_no_other_study_and_the_next_run_picks_it_up(fresh, served):
    tables, site, asked = served
    assert "Four Area was not run" in fresh.run("both").splitlines()[-1]
    assert {run["study"] for run in fresh.table("both/runs.csv")} == {"drawn"}

    for path in tables.iterdir():
        path.rename(site / path.name)
    output = fresh.run("both")
    assert "was not run" not in output and output.count("rule fit:") == 1
    assert {run["study"] for run in fresh.table("both/runs.csv")} == {"real", "drawn"}
    assert (fresh / "results/both/real/degree/nodes.csv").exists()

    asked.clear()
    assert "Nothing to be done" in fresh.run("both")
    assert not asked


@pytest.mark.slow
def test_a_wrong_checksum_stops_the_run(fresh, served):
    _, site, _ = served
    (site / "author.txt").write_text("something else")
    assert "author.txt has the checksum" in fresh.run("both", succeeds=False)


@pytest.mark.slow
def test_a_run_that_fails_after_a_failed_download_withdraws_the_older_results(fresh, served):
    assert "The results of both" in fresh.run("both")
    (fresh / "config/experiments/broken.py").write_text("class B:\n def fit(self, graph): 1 / 0")
    fresh.edit("config/experiments/both.yaml", "[degree]", "{mine: {detector: 'broken:B'}}")
    assert "The results of both" not in fresh.run("both", succeeds=False)
    assert not list(fresh.folder.glob("results/both/*.*"))
