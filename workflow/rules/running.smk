# What happens around a run: its library, its lock, and its first and last words.

import os
import signal
import sys
from pathlib import Path

PROJECT = Path(workflow.current_basedir.get_path_or_uri(secret_free=True)).resolve().parents[1]
# The library is this checkout's, whether or not it is installed.
sys.path.insert(0, str(PROJECT))

from hcoda.study.jobs import workspace

RESULTS = Path("results")
# The experiments whose reports were asked for.
WANTED = {}
LOCKS = {}
# ./reproduce sends standard error to a file, and keeps the user's under this number.
TERMINAL = open(int(os.environ.pop("HCODA_TERMINAL", 2)), "w", 1, closefd=False, errors="replace")


def stop(message):
    """Snakemake would bury an exception from an input function in a traceback."""
    print(f"Error: {message}", file=TERMINAL, flush=True)
    os._exit(2)


def warn(message):
    if workflow.is_main_process:
        print(f"Warning: {message}", file=TERMINAL)


def is_executing():
    """False for --dry-run, --report, --lint and their like, which must change nothing."""
    is_real = workflow.executor_plugin is not None and not (workflow.dryrun or workflow.touch)
    return workflow.is_main_process and is_real


def take_lock(name):
    """Stands in for Snakemake's own lock, which a killed run leaves behind."""
    if name in LOCKS or not is_executing():
        return
    lock = workspace.lock(RESULTS / name, wait=False)
    if lock is None and LOCKS:
        # The other run might be waiting for what we hold.
        stop(f"Another run is writing {RESULTS / name}. Try again when it has finished.")
    if lock is None:
        print(f"Waiting for another run that is writing {RESULTS / name}.", file=TERMINAL)
        # Snakemake's own handler would hold Ctrl-C back until the wait is over.
        handler = signal.signal(signal.SIGINT, signal.SIG_DFL)
        lock = workspace.lock(RESULTS / name, wait=True)
        signal.signal(signal.SIGINT, handler)
    LOCKS[name] = lock


def claim(experiment):
    if is_executing():
        take_lock(experiment)
        workspace.open_cache(RESULTS / experiment, Path(".snakemake/caches", experiment))
        workflow.iocache.clear()


def withdraw_outdated_results():
    """A run that then fails must not leave the old report to be taken for the new.

    Jobs that wait for a download are not known yet, so the download counts for them.
    """
    dag = workflow.dag
    current = {Path(file) for job in dag.jobs if not dag.needrun(job) for file in job.output}
    for job in dag.needrun_jobs():
        name = job.wildcards.get("experiment")
        if job.rule.name == "aggregate" or (job.is_checkpoint and name in WANTED):
            workspace.withdraw(RESULTS / name, current)


def with_closing_message(execute):
    """Unlike `onsuccess`, this also speaks when there was nothing to do. A failure raises."""

    def execute_and_announce(*arguments, **keywords):
        execute(*arguments, **keywords)
        for name in WANTED if is_executing() else ():
            page, findings = RESULTS / name / "report.html", RESULTS / name / "work/findings.txt"
            if page.exists() and findings.exists():
                is_here = Path(os.environ.get("HCODA_CALLER", PROJECT)).resolve() == Path.cwd()
                page = page if is_here else page.resolve()
                print(f"\nThe results of {name} are in {page}\n", file=TERMINAL)
                print(findings.read_text("utf-8"), end="", file=TERMINAL)
        if "benchmark" in LOCKS:
            print(f"The measurements are in {RESULTS / 'benchmark/summary.md'}", file=TERMINAL)

    return execute_and_announce


workflow.execute = with_closing_message(workflow.execute)
