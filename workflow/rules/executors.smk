# What jobs run in, and where Snakemake and its executors need help.

import os
import shlex
import sys
from pathlib import Path

from snakemake.utils import available_cpu_count

# Jobs run this checkout's library with this Python, on the threads that Snakemake grants:
# it sets OMP_NUM_THREADS and its like, but not numba's.
for variable, folder in (("PATH", Path(sys.executable).parent), ("PYTHONPATH", PROJECT)):
    os.environ[variable] = os.pathsep.join(filter(None, [str(folder), os.getenv(variable)]))
# The profile `cluster` finds its scripts through this.
os.environ.update(HCODA_PROJECT=str(PROJECT))
# Snakemake drops PYTHONPATH for a conda job, whose environment has no hcoda.
library = shlex.quote(str(PROJECT)).replace("{", "{{").replace("}", "}}")
shell.prefix(
    "set -euo pipefail; export NUMBA_NUM_THREADS=$OMP_NUM_THREADS; "
    + ('[ -n "${{PYTHONPATH:-}}" ] || export PYTHONPATH=' + library + "; ")
)
# The cluster executors leave this path unquoted. Their jobs start in the working directory.
if " " in sys.executable:
    sys.executable = os.path.relpath(sys.executable)

# Only a local run that was told nothing has neither. A cluster's jobs must not be held to the
# login node's cores.
if workflow.resource_settings.cores is None and workflow.resource_settings.nodes is None:
    workflow.resource_settings.cores = available_cpu_count()
    workflow.global_resources["_cores"] = available_cpu_count()


def tell_of_refusals(executor):
    """The Slurm plugin's own handler fails on a group job, and the run would wait for ever."""
    from snakemake_interface_executor_plugins.executors.base import SubmittedJobInfo

    submit, fail, told = executor.run_job, executor._report_job_error_threadsafe, set()

    def run_job(self, job):
        try:
            submit(self, job)
        except Exception as error:
            refuse(self, SubmittedJobInfo(job), str(error.__context__ or error))

    def refuse(self, info, msg):
        if (reason := msg.partition("sbatch call:")[0].strip()) not in told:
            told.add(reason)
            print(f"Slurm refused a job: {reason}", file=TERMINAL, flush=True)
        fail(self, info, msg)

    executor.run_job, executor._report_job_error_threadsafe = run_job, refuse


slurm = getattr(sys.modules.get("snakemake_executor_plugin_slurm"), "Executor", None)
if hasattr(slurm, "_report_job_error_threadsafe"):
    tell_of_refusals(slurm)
