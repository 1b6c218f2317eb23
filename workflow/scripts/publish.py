from script_support import RESULTS, script

from hcoda.study.experiments.publish.steps import aggregate, plot, report

with script() as (step, experiment):
    {"aggregate": aggregate, "plot": plot, "report": report}[step](RESULTS / experiment)
