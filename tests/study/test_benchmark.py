"""That the benchmark runs and reports faithfully. Nothing here depends on how long it takes."""

import shlex
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from hcoda import read_graph
from hcoda.study.benchmark import inputs, plan, probe
from hcoda.study.benchmark.summary import summarise, table_of
from tests.workflow.project import ROOT, Project

# Appended to a copy of the plan: one method, two small inputs, and that copy's own first commit.
SMALL_PLAN = """
METHODS, REAL_GRAPHS, TRIES, RELEASE, _WARM_UPS = ("hcoda",), ("amazon",), 1, "HEAD", ()
generator_flags = lambda largest: {"nodes": "--nodes 100", "nodes × 10": "--nodes 1000"}
"""


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_a_run_measures_this_code_and_the_release_in_turns(tmp_path):
    project = Project(tmp_path / "my checkout")
    shutil.copytree(ROOT / "hcoda", project / "hcoda")
    with (project / "hcoda/study/benchmark/plan.py").open("a") as file:
        file.write(SMALL_PLAN)
    project.edit("hcoda/paper/hcoda.py", "max_iter: int = 50", "max_iter: int = 1")
    git = [
        "git",
        "-C",
        project.folder,
        "-c",
        "user.name=test",
        "-c",
        "user.email=t@example.invalid",
    ]
    for words in ("init", "add hcoda", "commit --no-gpg-sign --no-verify --message Release"):
        subprocess.run([*git, *words.split()], check=True, capture_output=True)
    project.edit("hcoda/paper/hcoda.py", "max_iter: int = 1", "max_iter: int = 50")
    project.run("benchmark", "--config", "max_nodes=1000")

    results = project / "results/benchmark"
    table = pd.read_csv(results / "benchmark.csv")
    assert table.threads.tolist() == [1, 2]
    assert (table[["fit_s", "process_s", "fit_peak_mb"]] > 0).all(axis=None)
    assert (table.iterations > 1).all() and (table.released_iterations == 1).all()
    loads = pd.read_csv(results / "workloads.csv")
    stages = loads[["read_s", "fit_s", "report_s", "write_s"]]
    assert (stages > 0).all(axis=None) and (stages.sum(axis=1) < loads.command_s).all()
    text = (results / "summary.md").read_text()
    assert "on 1 and 2 threads | yes" in text and "to the release's | NO" in text
    assert "nodes × 10: MB" in text and "amazon was not run" in text
    assert (results / "figures/growth.png").read_bytes().startswith(b"\x89PNG")
    assert not list(results.glob("work/inputs/*"))


def made_up(step):
    """The release takes four times as long, and Java eight times."""
    slower = 4 if step.version == plan.RELEASED else 8 if step.task == "java" else 1
    figures = {"s": 3 * slower, "peak_mb": 100, "output_digest": step.task}
    if step.task in ("command", "fit", "warm_authors"):
        figures |= {"fit_s": 2 * slower, "read_s": 1}
    if step.task == "fit":
        figures |= {"ns_per_edge_iteration": 1, "scores_digest": f"of {step.threads} threads"}
    return figures | ({"parse_s": 0.5, "read_graph_s": 1} if step.task == "peers" else {})


def test_each_line_is_set_against_the_release_and_its_peers(tmp_path):
    steps = plan.plan(1000, "java", [plan.CURRENT, plan.RELEASED])
    summarise([(step, made_up(step)) for step in steps], tmp_path)
    text = (tmp_path / "summary.md").read_text()
    assert "| amazon | 0.25 (3 / 12) | 1 (100 / 100) |" in text
    assert "| 1000 | coda | 1 | 0.25 (2 / 8) |" in text
    assert "hcoda detect over pyarrow's parse | 6 (3 / 0.5)" in text
    assert "warm fit, in seconds | 12 (24 / 2)" in text
    assert "same nodes and edges | NO" in text and "2 threads | NO" in text


def test_of_several_tries_the_quickest_counts_with_all_its_figures():
    step = plan.Step((), "command", (), "workloads", {"workload": "a"})
    tries = [{"s": seconds, "peak_mb": 10 * seconds, "fit_s": -seconds} for seconds in (2, 1, 3)]
    (row,) = table_of([(step, each) for each in tries], "workloads").to_dict("records")
    assert row == {"workload": "a", "fit_s": -1, "command_s": 1, "peak_mb": 10}


def test_a_program_with_other_output_is_noticed(tmp_path, monkeypatch, data_dir):
    monkeypatch.setenv("HCODA_DATA", str(data_dir("authors_format").parent))
    inputs.six_files(tmp_path)
    other = "import sys; open(sys.argv[10] + sys.argv[17], 'w').write('nobody')"
    assert probe.java(tmp_path, shlex.join([sys.executable, "-c", other])) != probe.authors(
        tmp_path
    )
    same = shlex.join([sys.executable, "-m", "hcoda.cli", "authors"])
    assert probe.java(tmp_path, same) == probe.authors(tmp_path)


def test_text_ids_change_nothing_but_the_ids(tmp_path):
    inputs.generated(tmp_path / "plain", "--nodes 50")
    inputs.with_text_ids(tmp_path / "text", "--nodes 50")
    before, after = read_graph(tmp_path / "plain"), read_graph(tmp_path / "text")
    assert after.ids.tolist() == [f"n{each}" for each in before.ids]
    assert np.array_equal(after.edges, before.edges)
    assert np.array_equal(after.edge_data.measurements, before.edge_data.measurements)
