#!/usr/bin/env bash
# Starts a one-node Slurm cluster on 127.0.0.1, runs a command against it, and removes the cluster.
#
#   sudo tests/cluster/slurm.sh COMMAND [ARGUMENT...]
#
# It needs root and Debian's slurmctld, slurmd, slurm-client and munge. Jobs do not honour
# SLURM_CONF, so the configuration goes to Slurm's default path: hence the refusals below.
set -euo pipefail

config=${HCODA_SLURM_CONFIG:-/etc/slurm/slurm.conf} # Another path only serves to test the refusal.
refuse() {
    echo "Not starting a test cluster: $1" >&2
    exit 2
}
[ $# -gt 0 ] || refuse "name a command to run against it."
[ ! -e "$config" ] && [ ! -L "$config" ] || refuse "$config exists, so this machine has a Slurm set-up."
[ -z "${SLURM_CONF:-}${SLURM_CONF_SERVER:-}${SLURM_JOB_ID:-}" ] || refuse "the environment points to a Slurm set-up."
[ ! -e /run/slurm/conf ] || refuse "/run/slurm/conf exists, so this machine has a Slurm set-up."
for daemon in slurmctld slurmd slurmdbd; do
    if pgrep -x $daemon >/dev/null; then refuse "$daemon is running."; fi
done
[ "$(id -u)" = 0 ] || refuse "this needs root."
PATH=$PATH:/usr/sbin
for program in slurmctld slurmd sbatch munged mungekey; do
    command -v $program >/dev/null || refuse "$program is not installed."
done

state=$(mktemp -d /tmp/hcoda-slurm.XXXXXX)
chmod 755 "$state"
daemons=()
owns_config=
stop() {
    if [ -n "$owns_config" ]; then
        timeout 10 scancel --user=root 2>/dev/null || true
        for _ in {1..20}; do
            [ -n "$(timeout 5 squeue --noheader 2>/dev/null)" ] || break
            sleep 0.5
        done
    fi
    for ((at = ${#daemons[@]} - 1; at >= 0; at--)); do
        kill "${daemons[at]}" 2>/dev/null || true
        wait "${daemons[at]}" 2>/dev/null || true
    done
    [ -z "$owns_config" ] || rm -f "$config"
    rm -rf "$state"
}
trap stop EXIT
trap 'exit 130' INT TERM HUP

host=$(hostname -s)
read -r controller_port node_port < <(python3 -c '
import socket
listeners = [socket.create_server(("127.0.0.1", 0)) for _ in range(2)]
print(*(listener.getsockname()[1] for listener in listeners))')
mkdir "$state/controller" "$state/node"
set -o noclobber
cat >"$config" <<END
# Written by hcoda's tests/cluster/slurm.sh, which removes it again.
ClusterName=hcoda
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=$controller_port
SlurmdPort=$node_port
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
JobAcctGatherType=jobacct_gather/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
KillWait=2
MinJobAge=3600
NodeName=$host NodeAddr=127.0.0.1 CPUs=$(nproc) RealMemory=16000 State=UNKNOWN
PartitionName=main Nodes=ALL Default=YES MaxTime=INFINITE State=UP
PartitionName=other Nodes=ALL MaxTime=INFINITE State=UP
END
owns_config=yes

# A munged of our own, so that the system's key and socket stay untouched.
mungekey --create --keyfile="$state/munge.key"
munged --foreground --force --key-file="$state/munge.key" --socket="$state/munge.socket" \
    --pid-file="$state/munged.pid" --seed-file="$state/munged.seed" >"$state/munged.log" 2>&1 &
daemons+=($!)
for _ in {1..50}; do [ -S "$state/munge.socket" ] || sleep 0.1; done
slurmctld -D >"$state/slurmctld.log" 2>&1 &
daemons+=($!)
slurmd -D -N "$host" >"$state/slurmd.log" 2>&1 &
daemons+=($!)

for _ in {1..60}; do
    if [ "$(sinfo --noheader --partition=main --format=%t 2>/dev/null)" = idle ]; then
        HCODA_TEST_CLUSTER=1 "$@"
        exit
    fi
    sleep 0.5
done
tail -n 20 "$state"/*.log >&2
echo "The test cluster did not come up." >&2
exit 1
