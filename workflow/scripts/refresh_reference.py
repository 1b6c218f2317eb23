from pathlib import Path

from script_support import RESULTS, script

from hcoda.study.publish.reference import refresh

with script() as (reference, *experiments):
    refresh([RESULTS / name for name in experiments], Path(reference))
print(f"Refreshed {reference} for {', '.join(experiments)}.")
