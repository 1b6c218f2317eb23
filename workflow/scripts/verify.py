import sys
from pathlib import Path

from script_support import RESULTS, script

from hcoda.study.publish.verify import compare

with script() as (reference, *experiments):
    comparisons = {name: compare(RESULTS / name, Path(reference, name)) for name in experiments}
for name, comparison in comparisons.items():
    for line in comparison.lines():
        print(f"{name}: {line}")
if any(comparison.differences for comparison in comparisons.values()):
    sys.exit("The results differ. If that is intended, run ./reproduce reference.")
