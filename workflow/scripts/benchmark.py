import math

from script_support import RESULTS, script

import hcoda.study.benchmark

with script() as (max_nodes, *java):
    sizes = [10**power for power in range(3, int(math.log10(float(max_nodes))) + 1)]
    hcoda.study.benchmark.run(
        RESULTS / "benchmark", sizes=sizes, java_command=next(iter(java), None)
    )
print(f"The measurements are in {RESULTS / 'benchmark' / 'summary.md'}")
