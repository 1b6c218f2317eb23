# Slurm, through snakemake-executor-plugin-slurm. See docs/cluster.md.
executor: slurm
jobs: 100
retries: 2
latency-wait: 60
slurm-init-seconds-before-status-checks: 10

# Set yours here, or with: --default-resources slurm_account=NAME slurm_partition=NAME
# Here they need both pairs of quotes, since Snakemake evaluates them as Python.
# default-resources:
#   slurm_account: "'NAME'"
#   slurm_partition: "'NAME'"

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
