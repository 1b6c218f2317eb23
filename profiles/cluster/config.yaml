# Any scheduler with a submit command, through snakemake-executor-plugin-cluster-generic.
# As it stands it calls sbatch, which reads SBATCH_ACCOUNT and SBATCH_PARTITION. See docs/cluster.md.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  mkdir -p .snakemake/cluster_logs &&
  sbatch --parsable --job-name=hcoda-{name} --output=.snakemake/cluster_logs/%j.log
  --cpus-per-task={threads} --mem={resources.mem_mb} --time={resources.runtime}
cluster-generic-status-cmd: bash "$HCODA_PROJECT/profiles/cluster/status-slurm.sh"
cluster-generic-cancel-cmd: scancel

# For PBS, use these three instead. They are UNTESTED on a PBS scheduler.
# cluster-generic-submit-cmd: >-
#   mkdir -p .snakemake/cluster_logs &&
#   qsub -V -N hcoda -j oe -o .snakemake/cluster_logs/
#   -l select=1:ncpus={threads}:mem={resources.mem_mb}mb -l walltime=$(({resources.runtime} * 60))
# cluster-generic-status-cmd: bash "$HCODA_PROJECT/profiles/cluster/status-pbs.sh"
# cluster-generic-cancel-cmd: qdel

jobs: 100
retries: 2
latency-wait: 60
max-status-checks-per-second: 5

# Small jobs share an allocation. With one lane they run in turn, so their times add up
# and the allocation needs one core and the memory of the largest.
group-components:
  small_generate: 8
  small_tune: 8
  small_fit: 8
  small_evaluate: 8
set-resource-scopes:
  lane: local
resources:
  lane: 1
