from script_support import RESULTS, script

from hcoda.study.experiments.run.workspace import publish_fit

with script() as (experiment, folder):
    publish_fit(RESULTS / experiment, folder)
