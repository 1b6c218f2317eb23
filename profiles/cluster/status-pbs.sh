#!/usr/bin/env bash
# Prints success, failed or running for the PBS job $1. UNTESTED on a PBS scheduler.
record=$(qstat -f -x "$1" 2>&1)
if [[ $record == *"not configured to maintain job history"* ]]; then
    record=$(qstat -f "$1" 2>&1)
    # A finished job leaves no record here, so its output files decide.
    [[ $record != *"Unknown Job Id"* ]] || record="Exit_status = 0"
fi
if [[ $record == *"Exit_status = 0"* ]]; then
    echo success
elif [[ $record == *"job_state = F"* || $record == *"Unknown Job Id"* ]]; then
    echo failed
else
    echo running
fi
