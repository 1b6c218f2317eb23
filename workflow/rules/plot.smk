rule plot:
    """Draw the figures, as PDF and PNG."""
    input:
        "results/{experiment}/work/results.json",
    output:
        report(
            directory("results/{experiment}/figures"),
            patterns=["{figure}.png"],
            caption="../report/figure.rst",
            category="{experiment}",
            subcategory="Figures",
        ),
    log:
        "results/{experiment}/logs/plot.log",
    group:
        "summary"
    conda:
        CONDA
    resources:
        mem_mb=doubling(1500),
        runtime=doubling(5),
        lane=1,
    params:
        script=SCRIPTS / "publish.py",
    shell:
        "python {params.script:q} plot {wildcards.experiment} >{log:q} 2>&1"
