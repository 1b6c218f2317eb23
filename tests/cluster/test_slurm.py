"""The profiles on a real scheduler: tests/cluster/slurm.sh .venv/bin/pytest tests/cluster"""

import os
import subprocess
import sys

import pytest

from tests.workflow.project import ROOT, Project, wait_for
from tests.workflow.test_configfile import DETECTOR
from tests.workflow.test_executors import PROBE

needs_cluster = pytest.mark.skipif(
    not os.environ.get("HCODA_TEST_CLUSTER"), reason="runs under tests/cluster/slurm.sh"
)
# The test cluster has no accounting, and is polled more often than a real one should be.
SLURM = (
    *("--profile", "profiles/slurm", "--slurm-no-account"),
    *("--slurm-status-command", "squeue", "--slurm-init-seconds-before-status-checks", "1"),
    *("--default-resources", "slurm_partition=other"),
)
CLUSTER = ("--profile", "config/profiles/cluster", "--seconds-between-status-checks", "1")
ON_ONE_CORE = (
    "import os, snakemake.cli; os.sched_setaffinity(0, [min(os.sched_getaffinity(0))]);"
    "snakemake.cli.main()"
)


def queue(project):
    """The project's jobs, oldest first."""
    fields = {"id": "%i", "state": "%T", "cpus": "%C", "memory": "%m", "time": "%l"}
    fields |= {"partition": "%P", "name": "%j %k", "folder": "%Z"}
    command = ["squeue", "-h", "--states=all", "--sort=i", "--format", "|".join(fields.values())]
    lines = subprocess.check_output(command, text=True).splitlines()
    jobs = [dict(zip(fields, line.split("|"), strict=True)) for line in lines]
    return [job for job in jobs if job["folder"] == str(project.folder)]


def minutes(limit):
    return sum(int(part) * 60**power for power, part in enumerate(limit.split(":")[-2::-1]))


def megabytes(memory):
    return float(memory[:-1]) * {"M": 1, "G": 1024}[memory[-1]]


@pytest.fixture(scope="module")
def local_metrics(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("local") / "checkout")
    project.run("smoke", "--cores", "2")
    return project.metrics("smoke")


@needs_cluster
@pytest.mark.parametrize("profile", [SLURM, CLUSTER], ids=["slurm", "cluster"])
def test_a_cancelled_job_is_retried_and_the_metrics_are_identical(profile, local_metrics, tmp_path):
    project = Project(tmp_path / "my checkout")
    # As after ./reproduce, the path of Python has the checkout's space in it.
    (project / ".venv").symlink_to(sys.prefix)
    project.python = project / ".venv/bin/python"
    if profile is CLUSTER:
        project.environment["SBATCH_PARTITION"] = "other"

    def running_fits():
        fits = [job for job in queue(project) if "small_fit" in job["name"]]
        return next((job for job in fits if job["state"] == "RUNNING"), None)

    run = project.start("smoke", *profile)
    try:
        victim = wait_for(running_fits, run)
        subprocess.run(["scancel", victim["id"]], check=True)
    finally:
        project.finish(run)

    assert project.metrics("smoke") == local_metrics
    jobs = queue(project)
    assert {job["partition"] for job in jobs} == {"other"}
    assert {job["cpus"] for job in jobs} == {"1"}
    assert [job["id"] for job in jobs if job["state"] != "COMPLETED"] == [victim["id"]]
    assert len(jobs) < len(list(project.folder.glob("results/smoke/logs/*/**/*.log")))
    fits = [job for job in jobs if "small_fit" in job["name"]]
    grown = [(megabytes(job["memory"]), minutes(job["time"])) for job in fits]
    assert (2 * megabytes(victim["memory"]), 2 * minutes(victim["time"])) in grown


@needs_cluster
@pytest.mark.parametrize("profile", [SLURM, CLUSTER], ids=["slurm", "cluster"])
def test_a_refused_submission_ends_the_run_with_slurms_message(profile, tmp_path):
    project = Project(tmp_path / "checkout")
    project.environment["SBATCH_PARTITION"] = "absent"
    flags = [flag.replace("=other", "=absent") for flag in profile]
    assert "invalid partition" in project.run("smoke", *flags, "--retries", "0", succeeds=False)


@needs_cluster
@pytest.mark.parametrize("profile", [SLURM, CLUSTER], ids=["slurm", "cluster"])
def test_a_file_elsewhere_with_its_results_on_a_scratch_disk(profile, tmp_path):
    project, scratch = Project(tmp_path / "checkout"), tmp_path / "scratch"
    (tmp_path / "beside.py").write_text(DETECTOR)
    text = "seeds: 1\nmethods: {m: {detector: 'beside:Mine'}}\nstudies: {a: }"
    (tmp_path / "my.yaml").write_text(text)
    project.run("--configfile", tmp_path / "my.yaml", "--directory", scratch, *profile)
    assert (scratch / "results/my/report.html").exists() and not (project / "results").exists()


@needs_cluster
@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="needs two cores")
def test_a_job_may_have_more_threads_than_the_process_that_submits_it(tmp_path):
    project = Project(tmp_path / "checkout")
    with (project / "Snakefile").open("a") as file:
        file.write(PROBE.replace("64", "2"))
    project.program = ["-c", ON_ONE_CORE]
    project.run("probe", *CLUSTER, "--default-resources", "mem_mb=500", "runtime=5")
    assert [job["cpus"] for job in queue(project)] == ["2"]
    assert (project / "probe.txt").read_text().startswith("2 ")


def test_the_script_refuses_to_touch_an_existing_set_up(tmp_path):
    config, marker = tmp_path / "slurm.conf", tmp_path / "ran"
    config.write_text("ClusterName=theirs\n")
    command = [ROOT / "tests/cluster/slurm.sh", "touch", marker]
    environment = os.environ | {"HCODA_SLURM_CONFIG": str(config)}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 2
    assert f"{config} exists" in done.stderr
    assert config.read_text() == "ClusterName=theirs\n"
    assert not marker.exists()
