rule preprocess:
    """Read a data set, or a user's tables, into a graph."""
    input:
        job_inputs("preprocess"),
    output:
        directory("results/{experiment}/work/preprocess/{job}"),
    log:
        "results/{experiment}/logs/preprocess/{job}.log",
    priority: 1
    conda:
        CONDA
    threads: job_threads("preprocess")
    resources:
        mem_mb=job_memory("preprocess"),
        runtime=job_minutes("preprocess"),
        lane=1,
    params:
        script=SCRIPTS / "run_job.py",
    shell:
        "python {params.script:q} {wildcards.experiment} preprocess/{wildcards.job} >{log:q} 2>&1"
