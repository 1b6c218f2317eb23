import os
import shutil
import signal

from tests.workflow.project import ROOT, wait_for

SMOKE = "config/experiments/smoke.yaml"
SUMMARY = {"aggregate", "publish_fit", "plot", "write_report"}


def test_a_new_seed_runs_only_its_own_jobs(finished):
    finished.edit(SMOKE, "seeds: [1, 2]", "seeds: [1, 2, 3]")
    new = {"generate/seed3", "fit/coda-seed3", "fit/hcoda-seed3"}
    assert finished.pending("smoke") == new | SUMMARY
    assert (finished / "results/smoke/report.html").exists(), "a dry run must change nothing"


def test_a_new_method_runs_only_its_own_fits(finished):
    finished.edit(SMOKE, "methods: [coda, hcoda]", "methods: [coda, hcoda, authors]")
    assert finished.pending("smoke") == {"fit/authors-seed1", "fit/authors-seed2"} | SUMMARY


def test_a_change_in_a_detector_reruns_the_fits_and_no_graph(finished):
    shutil.copytree(ROOT / "hcoda", finished / "hcoda")
    with (finished / "hcoda/detectors/base.py").open("a") as file:
        file.write("# changed\n")
    pending = finished.pending("smoke")
    assert {"fit/coda-seed1", "fit/hcoda-seed2", "fit/posterior-seed1"} <= pending
    assert not [job for job in pending if job.startswith(("generate", "preprocess"))]


def test_no_stale_result_is_served_even_without_snakemakes_records(finished):
    finished.edit(SMOKE, "seeds: [1, 2]", "seeds: [2]")
    finished.edit(SMOKE, "[hcoda, coda, authors, posterior]", "[hcoda, coda, authors]")
    shutil.rmtree(finished / ".snakemake")
    os.utime(finished / SMOKE, (0, 0))
    output = finished.run("smoke")
    assert {row["seeds"] for row in finished.table("smoke/accuracy.csv")} == {"1"}
    assert not (finished / "results/smoke/four_area/posterior").exists()
    assert "rule fit:" not in output


def test_a_killed_run_then_two_at_once_on_one_core_give_the_same_results(smoke, fresh):
    victim = fresh.start("smoke", "--cores", "1")
    wait_for(lambda: len(list(fresh.folder.glob("results/smoke/logs/fit/*"))) >= 2, victim)
    os.killpg(victim.pid, signal.SIGKILL)
    victim.wait()
    assert not (fresh / "results/smoke/runs.csv").exists()

    runs = {log: fresh.start("smoke", "--cores", "1", log=log) for log in ("a.log", "b.log")}
    outputs = [fresh.finish(process, log=log) for log, process in runs.items()]
    assert sorted("Nothing to be done" in output for output in outputs) == [False, True]
    assert fresh.metrics("smoke") == smoke.metrics("smoke")
