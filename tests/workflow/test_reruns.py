import os
import shutil
import signal

import pytest
import yaml

from tests.workflow.project import ROOT, wait_for

SMOKE = "config/experiments/smoke.yaml"
SUMMARY = {"aggregate", "plot", "write_report"}
GENERATED = ("accuracy", "lambda1")


def jobs_of(methods, seeds, studies=GENERATED):
    fits = {f"fit {s} {m} small {seed}" for s in studies for m in methods for seed in seeds}
    return fits | {f"evaluate_fits {study}" for study in studies} | SUMMARY


def test_a_new_seed_runs_only_its_own_jobs(finished):
    finished.edit(SMOKE, "seeds: [1, 2]", "seeds: [1, 2, 3]")
    graphs = {f"generate {study} small 3" for study in GENERATED}
    assert finished.pending("smoke") == graphs | jobs_of(["coda", "hcoda"], [3])
    assert (finished / "results/smoke/report.html").exists(), "a dry run must change nothing"


def test_a_new_method_runs_only_its_own_fits(finished):
    finished.edit(SMOKE, "methods: [coda, hcoda]", "methods: [coda, hcoda, authors]")
    assert finished.pending("smoke") == jobs_of(["authors"], [1, 2])


def test_a_lambda_reruns_its_method_alone(finished):
    finished.edit(
        SMOKE,
        "\n    extracted: [",
        "\n    methods: {coda: {lambda1: 3}, hcoda: }\n    extracted: [",
    )
    assert finished.pending("smoke") == jobs_of(["coda"], [1, 2], ["accuracy"])


def test_a_generator_setting_reruns_its_study_and_a_title_no_fit(finished):
    finished.edit(SMOKE, "title: Smoke test", "title: Another")
    assert finished.pending("smoke") == SUMMARY
    finished.edit(SMOKE, "nodes: 1000, injected: 0.05", "nodes: 1001, injected: 0.05")
    graphs = {f"generate lambda1 small {seed}" for seed in (1, 2)}
    assert finished.pending("smoke") == graphs | jobs_of(["coda", "hcoda"], [1, 2], ["lambda1"])


def test_a_change_in_a_detector_reruns_the_fits_and_no_graph(finished):
    shutil.copytree(ROOT / "hcoda", finished / "hcoda")
    with (finished / "hcoda/models/detector.py").open("a") as file:
        file.write("# changed\n")
    pending = finished.pending("smoke")
    assert jobs_of(["coda", "hcoda"], [1, 2]) | {"fit four_area posterior given 1"} <= pending
    assert not [job for job in pending if job.startswith(("generate", "preprocess"))]


@pytest.mark.slow
def test_a_files_content_counts_and_its_time_does_not(fresh):
    edges = fresh / "edges {of} mine.csv"
    edges.write_text("source,target\na,b\nb,c\n")
    text = f"seeds: 1\nstudies: {{a: {{files: {{edges: '{edges.name}'}}, methods: [degree]}}}}"
    (fresh / "config/experiments/own.yaml").write_text(text)
    fresh.run("own")
    edges.touch()
    assert not fresh.pending("own")
    edges.write_text("source,target\na,b\na,c\n")
    os.utime(edges, (5, 5))
    assert {"preprocess a", "fit a degree given 1"} <= fresh.pending("own")


def test_a_removed_method_leaves_no_folder_and_a_failed_run_no_old_report(finished):
    notes = finished / "results/smoke/four_area/notes.txt"
    notes.write_text("mine")
    finished.edit(SMOKE, "[hcoda, coda, authors, posterior]", "{hcoda: , m: {detector: 'bad:M'}}")
    (finished / "config/experiments/bad.py").write_text("class M:\n def fit(self, graph): 1 / 0")
    finished.run("smoke", succeeds=False)
    assert {path.name for path in notes.parent.iterdir()} == {"hcoda", "notes.txt"}
    assert not list(finished.folder.glob("results/smoke/*.*"))


@pytest.mark.slow
def test_no_stale_result_is_served_even_without_snakemakes_records(fresh):
    experiment = fresh / "config/experiments/small.yaml"
    text = "seeds: 1\nmethods: [degree]\nstudies: {a: {generator: {nodes: 100, mean_degree: 4}}}"
    experiment.write_text(text)
    fresh.run("small")
    for lost, degree in ((".snakemake", "6"), ("results/small/work/fits", "8")):
        experiment.write_text(text.replace("4", degree))
        os.utime(experiment, (0, 0))
        shutil.rmtree(fresh / lost)
        fresh.run("small")
        assert float(fresh.table("small/runs.csv")[0]["edges"]) > 40 * int(degree)


@pytest.mark.slow
def test_a_killed_run_then_two_at_once_on_one_core_give_the_same_results(smoke, fresh):
    settings = yaml.safe_load((fresh / SMOKE).read_text())
    settings["studies"] = {"lambda1": settings["studies"]["lambda1"]}
    (fresh / SMOKE).write_text(yaml.safe_dump(settings))
    victim = fresh.start("smoke", "--cores", "1")
    wait_for(lambda: len(list(fresh.folder.glob("results/smoke/logs/fit/**/*.log"))) >= 2, victim)
    os.killpg(victim.pid, signal.SIGKILL)
    victim.wait()
    assert not (fresh / "results/smoke/runs.csv").exists()

    runs = {log: fresh.start("smoke", "--cores", "1", log=log) for log in ("a.log", "b.log")}
    outputs = [fresh.finish(process, log=log) for log, process in runs.items()]
    assert sorted("Nothing to be done" in output for output in outputs) == [False, True]
    ours = fresh.metrics("smoke")
    theirs = [run for run in smoke.metrics("smoke") if run["study"] == "lambda1"]
    assert ours == [{name: run[name] for name in ours[0]} for run in theirs]
