from script_support import REFERENCE, RESULTS, script

from hcoda.study.experiments.publish.reference import refresh

with script() as experiments:
    refresh([RESULTS / name for name in experiments], REFERENCE)
print(f"Refreshed {REFERENCE} for {', '.join(experiments)}.")
