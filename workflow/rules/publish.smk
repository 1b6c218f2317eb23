rule aggregate:
    """Gather the fits into tables."""
    input:
        all_fits,
    output:
        "results/{experiment}/work/results.json",
        "results/{experiment}/accuracy.md",
        "results/{experiment}/accuracy.tex",
        report(
            "results/{experiment}/accuracy.csv",
            caption="../report/accuracy.rst",
            category="{experiment}",
            subcategory="Tables",
        ),
        report(
            "results/{experiment}/summary.csv",
            caption="../report/summary.rst",
            category="{experiment}",
            subcategory="Tables",
        ),
        report(
            "results/{experiment}/runs.csv",
            caption="../report/runs.rst",
            category="{experiment}",
            subcategory="Tables",
        ),
        "results/{experiment}/provenance.json",
    log:
        "results/{experiment}/logs/aggregate.log",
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
        plan=plan_digest,
    shell:
        "python {params.script:q} aggregate {wildcards.experiment} >{log:q} 2>&1"


rule publish_fit:
    """Give the full output of a fit on a given graph its lasting name."""
    input:
        fit_behind,
    output:
        directory("results/{experiment}/{study,(?!(?:work|logs|figures)/)[^/]+}/{method,[^/]+}"),
    log:
        "results/{experiment}/logs/publish/{study}/{method}.log",
    localrule: True
    conda:
        CONDA
    resources:
        mem_mb=300,
        runtime=5,
    params:
        script=SCRIPTS / "publish_fit.py",
        plan=plan_digest,
    shell:
        "python {params.script:q} {wildcards.experiment} {wildcards.study}/{wildcards.method}"
        " >{log:q} 2>&1"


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
