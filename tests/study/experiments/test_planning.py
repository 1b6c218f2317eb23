import os

import pytest

from hcoda.errors import InputError
from hcoda.study.experiments.plan import resources
from hcoda.study.experiments.run import stages, workspace
from tests.workflow.project import ROOT

BASE = """
    seeds: [1, 2]
    methods: {coda: {lambda1: 1}, hcoda: }
    studies: {a: {generator: {nodes: 200, injected: [0.02, 0.1]}}}
"""
OUTSIDE = """
    import numpy as np
    class Mine:
        def fit(self, graph):
            self.decision_scores_ = np.random.random(graph.n_nodes)
"""


def titles(jobs):
    return {name.rpartition("-")[0] for name in jobs}


def test_the_paper_has_the_18_rows_and_keeps_posterior_out_of_them(bench):
    (bench.folder / "results").symlink_to(ROOT / "results")
    plan = bench.plan((ROOT / "config/experiments/paper.yaml").read_text())
    accuracy = plan.studies[1]["runs"]
    assert len(accuracy) == 18 * 5 * 5
    assert {run["method"] for run in accuracy} == {"coda", "hcoda", "authors", "own-data", "oracle"}
    assert len(plan.jobs) <= 70
    (notice,) = plan.notices
    assert notice.startswith("Four Area was not run.")


def test_a_parameter_reruns_its_method_alone(bench):
    before, after = bench.plan(BASE), bench.plan(BASE.replace("lambda1: 1", "lambda1: 2"))
    assert titles(after.jobs.keys() - before.jobs.keys()) == {"fit/coda-seed1", "fit/coda-seed2"}


def test_a_generator_setting_reruns_graphs_and_fits(bench):
    before, after = bench.plan(BASE), bench.plan(BASE.replace("nodes: 200", "nodes: 201"))
    assert titles(after.jobs.keys() & before.jobs.keys()) == {"compile/paper"}


def test_a_title_reruns_no_job_but_changes_the_plan(bench):
    before, after = bench.plan(BASE), bench.plan(f"{BASE}    title: New")
    assert before.jobs == after.jobs
    assert before.digest != after.digest


def test_content_counts_and_times_do_not(bench):
    edges = bench.write("edges.csv", "source,target\na,b\nb,c\n")
    before = bench.plan("studies: {a: {files: {edges: edges.csv}, methods: [degree]}}")
    os.utime(edges, (5, 5))
    assert bench.plan().digest == before.digest
    edges.write_text("source,target\na,b\na,c\n")
    os.utime(edges, (5, 5))
    assert not bench.plan().jobs.keys() & before.jobs.keys()


def test_an_outside_detectors_code_counts_even_during_a_run(bench):
    bench.write("outside.py", OUTSIDE)
    before = bench.plan("seeds: 1\nstudies: {a: {methods: {m: {detector: 'outside:Mine'}}}}")
    workspace.begin(bench.results, before)
    bench.write("outside.py", OUTSIDE.replace("random(", "rand("))
    assert titles(bench.plan().jobs.keys() - before.jobs.keys()) == {"fit/m-seed1"}
    with pytest.raises(InputError, match="changed during the run"):
        stages.run_job(bench.results, list(before.jobs)[-1], bench.folder)
    assert not list(bench.results.glob("work/*/*"))


def test_a_fit_does_not_depend_on_what_else_its_job_does(bench):
    bench.write("outside.py", OUTSIDE)
    text = BASE.replace("hcoda: ", "m: {detector: outside.Mine}")

    def last_rows(text):
        runs = bench.run(text).studies["a"].runs
        return [run.measured | {"runtime_ms": 0} for run in runs if run.row.injected_pct == 10]

    assert last_rows(text) == last_rows(text.replace("[0.02, 0.1]", "0.1"))


def test_resources_follow_the_size_and_grow_on_retry(bench):
    plan = bench.plan("seeds: 1\nmethods: [coda]\nstudies: {a: {generator: {nodes: [1e3, 1e7]}}}")
    small, large = (job for name, job in plan.jobs.items() if name.startswith("fit"))
    assert resources.is_small(small) and not resources.is_small(large)
    assert resources.memory_mb(large, 1) > 16_000 > 10 * resources.memory_mb(small, 1)
    for need in (resources.memory_mb, resources.minutes):
        assert need(small, 1) < need(small, 2) < need(small, 3)
        assert need(small, 1) < need(large, 1)


def test_a_new_plan_removes_old_results_and_keeps_the_users_files(bench):
    bench.run(BASE)
    notes = bench.write("results/notes.txt", "mine")
    workspace.begin(bench.results, bench.plan(BASE.replace("[1, 2]", "[2]")))
    assert not (bench.results / "accuracy.csv").exists()
    assert titles(p.name for p in bench.results.glob("work/fit/*")) == {"coda-seed2", "hcoda-seed2"}
    assert notes.exists()


def test_the_lock_admits_one_run(tmp_path):
    with workspace.lock(tmp_path, wait=False):
        assert workspace.lock(tmp_path, wait=False) is None
    workspace.lock(tmp_path, wait=False).close()
