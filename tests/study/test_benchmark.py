"""That the benchmark runs and reports faithfully. Nothing here depends on how long it takes."""

import shlex
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from hcoda import InputError, read_graph
from hcoda.cli import main
from hcoda.study import benchmark
from hcoda.study.benchmark import inputs, measurements, release, workloads
from hcoda.study.benchmark.process import Cost, measure
from hcoda.study.benchmark.summary import release_section, summary


@pytest.mark.slow
def test_a_run_writes_its_table_summary_and_figure(tmp_path, monkeypatch):
    monkeypatch.setattr(measurements, "METHODS", ["hcoda"])
    monkeypatch.setattr(workloads, "TRIES", 1)
    monkeypatch.setattr(workloads, "_UNMEASURED", ())
    monkeypatch.setattr(workloads, "REAL_GRAPHS", ["amazon"])
    monkeypatch.setattr(release, "checkout", lambda: None)
    monkeypatch.setenv("HCODA_OFFLINE", "1")
    small = {"nodes": "--nodes 100", "nodes × 10": "--nodes 1000"}
    monkeypatch.setattr(benchmark, "generator_flags", lambda largest: small)
    benchmark.run(tmp_path, sizes=[300], java_command=None)
    table = pd.read_csv(tmp_path / "benchmark.csv")
    assert table.threads.tolist() == [1, 2]
    assert (table[["fit_s", "process_s", "fit_peak_mb", "sweep_s", "floor_s"]] > 0).all(axis=None)
    assert "identical on 1 and 2 threads | yes" in (tmp_path / "summary.md").read_text()
    assert (tmp_path / "figures" / "growth.png").read_bytes().startswith(b"\x89PNG")

    loads = pd.read_csv(tmp_path / "workloads.csv")
    stages = loads[["read_s", "fit_s", "report_s", "write_s"]]
    assert (stages > 0).all(axis=None) and (stages.sum(axis=1) < loads.command_s).all()
    text = (tmp_path / "summary.md").read_text()
    assert "nodes × 10: memory" in text and "amazon was not run" in text
    assert "The release d1f4bab was not run" in text and "Against the release" not in text

    table.loc[0, "scores_digest"] = "other"
    race = measurements.Race(Cost(12, 800), Cost(1.5, 200), 0.04, False)
    text = summary(table, race)
    assert "warm fit | 300 " in text
    assert "`hcoda authors` | 8 " in text
    assert text.count("**no**") == 2


def test_a_program_with_other_output_is_noticed(tmp_path, monkeypatch, data_dir):
    monkeypatch.setenv("HCODA_DATA", str(data_dir("authors_format").parent))
    monkeypatch.setattr(measurements, "_ROUNDS", 1)
    program = "import sys; open(sys.argv[10] + sys.argv[17], 'w').write('nobody')"
    race = measurements.against_java(shlex.join([sys.executable, "-c", program]), tmp_path)
    assert not race.same_output


def test_a_failing_command_is_an_error_with_its_words():
    with pytest.raises(InputError, match="status 1: broken"):
        measure([sys.executable, "-c", "import sys; sys.exit('broken')"], 1)


def test_text_ids_change_nothing_but_the_ids(tmp_path):
    assert main(["generate", "--nodes", "50", "--out", str(tmp_path)]) == 0
    before = read_graph(tmp_path)
    inputs.text_ids(str(tmp_path))
    after = read_graph(tmp_path)
    assert after.ids.tolist() == [f"n{each}" for each in before.ids]
    assert np.array_equal(after.edges, before.edges)
    assert np.array_equal(after.edge_data.measurements, before.edge_data.measurements)


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_the_release_comes_from_the_history_and_is_what_its_processes_import(tmp_path, monkeypatch):
    project = tmp_path / "project"
    (project / "hcoda").mkdir(parents=True)
    (project / "hcoda/__init__.py").write_text("raise SystemExit('the released code')")
    git = ["git", "-C", project, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for words in ("init", "add .", "commit --no-gpg-sign --no-verify --message Release"):
        subprocess.run([*git, *words.split()], check=True, capture_output=True)
    (project / "hcoda/__init__.py").write_text("")
    monkeypatch.setattr(release, "_PROJECT", project)
    monkeypatch.setattr(release, "user_cache_path", lambda name: tmp_path / "cache")
    assert release.checkout() is None

    monkeypatch.setattr(release, "COMMIT", "HEAD")
    with pytest.raises(InputError, match="the released code"):
        measure(measurements.HCODA, 1, release.checkout())


def test_each_line_is_set_against_the_release():
    def table(keys, ours, theirs):
        versions = {measurements.CURRENT: ours, measurements.RELEASED: theirs}
        return pd.DataFrame([keys | measurements.side_by_side(versions)])

    costs = ["command_s", "peak_mb", "read_s", "fit_s", "fit_peak_mb", "process_s"]
    ours, theirs = (dict.fromkeys([*costs, "process_peak_mb"], value) for value in (3, 12))
    growth = table({"nodes": 1000, "method": "coda", "threads": 1}, ours, theirs)
    text = release_section(growth, table({"workload": "amazon"}, ours, theirs))
    assert "| amazon | 0.25 (3 s / 12 s) | 0.25 (3 MB / 12 MB) |" in text
    assert "| 1000 | coda | 1 | 0.25 (3 s / 12 s) |" in text
