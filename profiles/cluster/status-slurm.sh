#!/usr/bin/env bash
# Prints success, failed or running for the Slurm job $1, which is ID or ID;CLUSTER.
which=(--jobs="${1%%;*}")
[[ $1 != *";"* ]] || which+=(--clusters="${1#*;}")
# With --clusters, a line that names the cluster comes first.
state=$(squeue --noheader --states=all "${which[@]}" --format=%T 2>&1 | grep -v '^CLUSTER:')
if [[ -z $state || $state == *"Invalid job id"* ]]; then
    # The controller has forgotten the job; accounting, where there is any, has not.
    if ! state=$(sacct --noheader --allocations --parsable2 "${which[@]}" --format=State 2>&1); then
        # Without accounting, the job's output files decide. Otherwise its daemon is down for now.
        [[ $state == *"accounting storage is disabled"* ]] && state=COMPLETED || state=UNKNOWN
    fi
fi
case $state in
COMPLETED) echo success ;;
"" | BOOT_FAIL | CANCELLED* | DEADLINE | FAILED | NODE_FAIL | OUT_OF_MEMORY | PREEMPTED | TIMEOUT) echo failed ;;
*) echo running ;; # Also when the controller does not answer.
esac
