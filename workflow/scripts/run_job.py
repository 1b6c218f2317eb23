from script_support import EXPERIMENTS, RESULTS, script

from hcoda.study.experiments.run.stages import run_job

with script() as (experiment, job):
    run_job(RESULTS / experiment, job, EXPERIMENTS)
