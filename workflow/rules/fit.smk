rule compile_kernels:
    """Fill numba's cache once, so that the fits do not all compile at the same time."""
    input:
        job_inputs("compile"),
    output:
        directory("results/{experiment}/work/compile/{job}"),
    log:
        "results/{experiment}/logs/compile/{job}.log",
    priority: 2
    conda:
        CONDA
    threads: job_threads("compile")
    resources:
        mem_mb=job_memory("compile"),
        runtime=job_minutes("compile"),
        lane=1,
    params:
        script=SCRIPTS / "run_job.py",
    shell:
        "python {params.script:q} {wildcards.experiment} compile/{wildcards.job} >{log:q} 2>&1"


rule fit:
    """Fit one method, with one seed, to a batch of graphs at all its cuts and parameters."""
    input:
        job_inputs("fit"),
    output:
        directory("results/{experiment}/work/fit/{job}"),
    log:
        "results/{experiment}/logs/fit/{job}.log",
    group:
        job_group("fit")
    conda:
        CONDA
    threads: job_threads("fit")
    resources:
        mem_mb=job_memory("fit"),
        runtime=job_minutes("fit"),
        lane=1,
    params:
        script=SCRIPTS / "run_job.py",
    shell:
        "python {params.script:q} {wildcards.experiment} fit/{wildcards.job} >{log:q} 2>&1"
