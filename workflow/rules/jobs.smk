# The jobs of an experiment's plan. Each writes one folder, named by what it is and by a digest of
# its settings, data and code, so that a folder which exists is up to date.


rule fit:
    """Fit one method, with one seed, to a batch of graphs at all its cuts and parameters."""
    input:
        graphs=outputs_of("preprocess", "generate"),
        kernels=outputs_of("compile"),
        tuning=outputs_of("tune"),
    output:
        fits=directory("results/{experiment}/work/{stage,fit}/{job}"),
    log:
        "results/{experiment}/logs/{stage}/{job}.log",
    group:
        job_group
    conda:
        CONDA
    threads: job_threads
    resources:
        mem_mb=job_memory,
        runtime=job_minutes,
        lane=1,
    params:
        script=SCRIPTS / "run_job.py",
    shell:
        "python {params.script:q} {wildcards.experiment} {wildcards.stage}/{wildcards.job}"
        " >{log:q} 2>&1"


# Fit a method's candidate parameters on the tuning seeds.
use rule fit as tune_methods with:
    input:
        graphs=outputs_of("generate"),
        kernels=outputs_of("compile"),
    output:
        fits=directory("results/{experiment}/work/{stage,tune}/{job}"),


# Screen, tune, admit and measure a batch of readings of the paper's generator.
use rule fit as try_readings with:
    input:
        kernels=outputs_of("compile"),
    output:
        readings=directory("results/{experiment}/work/{stage,readings}/{job}"),
    priority: 1


# Read a data set, or a user's tables. The plan has their checksums.
use rule fit as preprocess with:
    input:
        [],
    output:
        graph=directory("results/{experiment}/work/{stage,preprocess}/{job}"),
    priority: 1


# Draw the synthetic graphs of one seed, or inject its outliers into a given graph.
use rule fit as generate with:
    input:
        given_graph=outputs_of("preprocess"),
    output:
        graphs=directory("results/{experiment}/work/{stage,generate}/{job}"),


# Fill numba's cache once, so that the fits do not all compile at the same time.
use rule fit as compile_kernels with:
    input:
        [],
    output:
        done=directory("results/{experiment}/work/{stage,compile}/{job}"),
    priority: 2
