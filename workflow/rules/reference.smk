# Neither rule declares an output: both always run, and the committed reference is never a target.


rule verify:
    """Compare up-to-date results with results/reference, and fail if they differ."""
    input:
        referenced_results,
    log:
        "results/verify/verify.log",
    retries: 0
    localrule: True
    conda:
        CONDA
    resources:
        mem_mb=500,
        runtime=5,
    params:
        script=SCRIPTS / "verify.py",
        reference=REFERENCE,
        experiments=referenced,
    shell:
        "python {params.script:q} {params.reference:q} {params.experiments:q} 2>&1 | tee {log:q}"


rule reference:
    """Replace results/reference with up-to-date results."""
    input:
        referenced_results,
    log:
        "results/verify/reference.log",
    retries: 0
    localrule: True
    conda:
        CONDA
    resources:
        mem_mb=500,
        runtime=5,
    params:
        script=SCRIPTS / "refresh_reference.py",
        reference=REFERENCE,
        experiments=referenced,
    shell:
        "python {params.script:q} {params.reference:q} {params.experiments:q} 2>&1 | tee {log:q}"
