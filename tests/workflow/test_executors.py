"""What stands between Snakemake and the schedulers, against stand-ins for their commands."""

import os
import subprocess

import pytest

from tests.workflow.project import ROOT

PROBE = """
rule probe:
    output: "probe.txt"
    threads: 64
    shell: "echo {threads} $PYTHONPATH > {output}"
"""


def with_commands(folder, **scripts):
    folder.mkdir(exist_ok=True)
    for name, script in scripts.items():
        (folder / name).write_text(f"#!/bin/bash\n{script}\n")
        (folder / name).chmod(0o755)
    return f"{folder}{os.pathsep}{os.environ['PATH']}"


def status(scheduler, job, folder, **scripts):
    command = ["bash", ROOT / f"config/profiles/cluster/status-{scheduler}.sh", job]
    environment = os.environ | {"PATH": with_commands(folder, **scripts)}
    return subprocess.check_output(command, env=environment, text=True).strip()


@pytest.mark.parametrize(
    ("sacct", "expected"),
    [
        ("echo COMPLETED", "success"),
        ("echo 'CANCELLED by 0'", "failed"),
        ("echo 'sacct: error: Problem talking to the database' >&2; exit 1", "running"),
        ("echo 'Slurm accounting storage is disabled' >&2; exit 1", "success"),
    ],
)
def test_a_job_that_the_controller_has_forgotten(sacct, expected, tmp_path):
    squeue = "echo 'slurm_load_jobs error: Invalid job id specified' >&2; exit 1"
    assert status("slurm", "7", tmp_path, squeue=squeue, sacct=sacct) == expected


def test_a_job_on_another_cluster_is_asked_for_there(tmp_path):
    squeue = "[[ $* == *'--jobs=7 --clusters=far'* ]] && printf 'CLUSTER: far\\nCOMPLETED\\n'"
    assert status("slurm", "7;far", tmp_path, squeue=squeue, sacct="true") == "success"


@pytest.mark.parametrize(
    ("record", "expected"), [("job_state = R", "running"), ("qstat: Unknown Job Id 7", "success")]
)
def test_pbs_without_job_history(record, expected, tmp_path):
    refusal = "qstat: PBS is not configured to maintain job history"
    qstat = f"[[ $2 == -x ]] && echo '{refusal}' || echo '{record}'"
    assert status("pbs", "7", tmp_path, qstat=qstat) == expected


@pytest.mark.parametrize(("flags", "cores"), [([], len(os.sched_getaffinity(0))), (["-j", "1"], 1)])
def test_a_job_gets_the_cores_asked_for_and_the_library_without_pythonpath(fresh, flags, cores):
    with (fresh / "Snakefile").open("a") as file:
        file.write('\ndel os.environ["PYTHONPATH"]  # as Snakemake does for a conda job\n' + PROBE)
    fresh.run("probe", *flags)
    assert (fresh / "probe.txt").read_text() == f"{min(cores, 64)} {fresh.folder}\n"


def test_a_mistyped_account_ends_the_run_and_names_stay_text(fresh, tmp_path):
    with (fresh / "Snakefile").open("a") as file:
        file.write(PROBE.replace("    threads", '    group: "small"\n    threads'))
    commands = dict.fromkeys(("sacct", "squeue", "sinfo", "scancel", "sbatch"), "true")
    known = dict.fromkeys(("sacctmgr", "sshare"), "echo physics")
    fresh.environment["PATH"] = with_commands(tmp_path / "bin", **commands, **known)
    fresh.program = ["workflow/scripts/reproduce.py"]
    flags = ["--profile", "config/profiles/slurm", "--retries", "0"]
    flags += ["--slurm-init-seconds-before-status-checks", "1"]
    flags += ["--default-resources", "slurm_account=2024_001", "slurm_partition=all"]
    said = fresh.run("probe", *flags, succeeds=False)
    assert "Slurm refused a job" in said and "2024_001" in said
