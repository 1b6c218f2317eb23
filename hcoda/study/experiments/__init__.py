"""From an experiment file to jobs, and from their outputs to results. Snakemake only schedules."""
