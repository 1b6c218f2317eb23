#!/usr/bin/env bash
# Prints success, failed or running for the PBS job $1. UNTESTED on a PBS scheduler.
record=$(qstat -f -x "$1" 2>&1)
if [[ $record == *"Exit_status = 0"* ]]; then
    echo success
elif [[ $record == *"job_state = F"* || $record == *"Unknown Job Id"* ]]; then
    echo failed
else
    echo running
fi
