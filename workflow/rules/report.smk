rule write_report:
    """Put the tables and figures on one page."""
    input:
        "results/{experiment}/work/results.json",
        "results/{experiment}/provenance.json",
        "results/{experiment}/figures",
    output:
        report(
            "results/{experiment}/report.html",
            caption="../report/page.rst",
            category="{experiment}",
            subcategory="Report",
        ),
        "results/{experiment}/report.md",
    log:
        "results/{experiment}/logs/report.log",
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
        "python {params.script:q} report {wildcards.experiment} >{log:q} 2>&1"
