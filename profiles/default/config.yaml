# Snakemake reads this file on every run, so that `snakemake` alone does what ./reproduce does.
# Executors are chosen by the other profiles here.
# `cores` is left to workflow/rules/executors.smk: here it would override -j and other profiles.
scheduler: greedy
show-failed-logs: true
# A killed run needs no clean-up: workflow/rules/running.smk takes a lock that ends with the process.
nolock: true
rerun-incomplete: true
