rule generate:
    """Draw the synthetic graphs of one seed, or inject its outliers into a given graph."""
    input:
        job_inputs("generate"),
    output:
        directory("results/{experiment}/work/generate/{job}"),
    log:
        "results/{experiment}/logs/generate/{job}.log",
    group:
        job_group("generate")
    conda:
        CONDA
    threads: job_threads("generate")
    resources:
        mem_mb=job_memory("generate"),
        runtime=job_minutes("generate"),
        lane=1,
    params:
        script=SCRIPTS / "run_job.py",
    shell:
        "python {params.script:q} {wildcards.experiment} generate/{wildcards.job} >{log:q} 2>&1"
