#!/usr/bin/env bash
# Prints success, failed or running for the Slurm job $1.
job=${1%%;*}
state=$(squeue --noheader --states=all --jobs="$job" --format=%T 2>&1)
if [[ -z $state || $state == *"Invalid job id"* ]]; then
    # The controller has forgotten the job; accounting, where there is any, has not.
    state=$(sacct --noheader --allocations --parsable2 --jobs="$job" --format=State 2>/dev/null)
fi
case $state in
COMPLETED) echo success ;;
"" | BOOT_FAIL | CANCELLED* | DEADLINE | FAILED | NODE_FAIL | OUT_OF_MEMORY | PREEMPTED | TIMEOUT) echo failed ;;
*) echo running ;; # Also when the controller does not answer.
esac
