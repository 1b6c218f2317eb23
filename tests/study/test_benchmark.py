"""That the benchmark runs and reports faithfully. Nothing here depends on how long it takes."""

import shlex
import sys

import pandas as pd
import pytest

from hcoda import InputError
from hcoda.study import benchmark
from hcoda.study.benchmark import measurements
from hcoda.study.benchmark.process import Cost, measure
from hcoda.study.benchmark.summary import summary


def test_a_run_writes_its_table_summary_and_figure(tmp_path, monkeypatch):
    monkeypatch.setattr(measurements, "METHODS", ["hcoda"])
    small = {"nodes": "--nodes 100", "nodes × 10": "--nodes 1000"}
    monkeypatch.setattr(benchmark, "workloads", lambda largest: small)
    benchmark.run(tmp_path, sizes=[300], java_command=None)
    table = pd.read_csv(tmp_path / "benchmark.csv")
    assert table.threads.tolist() == [1, 2]
    assert (table[["fit_s", "process_s", "fit_peak_mb", "sweep_s", "floor_s"]] > 0).all(axis=None)
    assert "identical on 1 and 2 threads | yes" in (tmp_path / "summary.md").read_text()
    assert (tmp_path / "figures" / "growth.png").read_bytes().startswith(b"\x89PNG")

    loads = pd.read_csv(tmp_path / "workloads.csv")
    stages = loads[["read_s", "fit_s", "report_s", "write_s"]]
    assert (stages > 0).all(axis=None) and (stages.sum(axis=1) < loads.command_s).all()
    assert "nodes × 10: memory" in (tmp_path / "summary.md").read_text()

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
