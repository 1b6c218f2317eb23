# The methods of a study: tuned, fitted with every seed, and measured against the truth.


rule compile_kernels:
    """Fill numba's cache once, so that the fits do not all compile at the same time."""
    output:
        touch(KERNELS),
    log:
        "results/{experiment}/logs/compile/{family}.log",
    priority: 2
    conda:
        CONDA
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(5),
        lane=1,
    params:
        methods=lambda w: KERNEL_FAMILIES[w.family],
        code=lambda w: code("fits"),
    script:
        "../scripts/compile_kernels.py"


rule tune_methods:
    """Choose a method's parameters among its candidates, on seeds that are not reported."""
    input:
        graphs=lambda w: paths(GRAPHS, w, seed=study(w).tuning_seeds),
        kernels=kernels,
    output:
        chosen=TUNING,
    log:
        "results/{experiment}/logs/tune/{study}/{method}/{size}.log",
    group:
        group_if_small("small_tune", tuning_cost)
    conda:
        CONDA
    threads: threads_for(tuning_cost)
    resources:
        mem_mb=memory_for(tuning_cost),
        runtime=minutes_for(tuning_cost),
        lane=1,
    params:
        detector=detector,
        candidates=lambda w: study(w).candidates(w.method),
        tune=lambda w: study(w).config.tune,
        graphs=lambda w: study(w).graphs(w.size),
        fits=lambda w: study(w).fits(w.method, w.size),
        code=code_of_method,
    script:
        "../scripts/tune_methods.py"


rule fit:
    """Fit one method to the graphs of one size and seed, and keep every node's score."""
    input:
        graphs=graphs_file,
        tuning=tuning,
        kernels=kernels,
    output:
        scores=SCORES,
        facts=FACTS,
    log:
        "results/{experiment}/logs/fit/{study}/{method}/{size}/seed-{seed}.log",
    group:
        group_if_small("small_fit", fit_cost)
    conda:
        CONDA
    threads: threads_for(fit_cost)
    resources:
        mem_mb=memory_for(fit_cost),
        runtime=minutes_for(fit_cost),
        lane=1,
    params:
        detector=detector,
        seeds=seeds,
        graphs=lambda w: study(w).graphs(w.size),
        # For each graph, a fit for each share extracted and each value of a swept lambda.
        fits=lambda w: study(w).fits(w.method, w.size),
        extras=lambda w: study(w).extras(w.method),
        code=code_of_method,
    script:
        "../scripts/fit.py"


rule evaluate_fits:
    """Measure every fit of a study against the truth."""
    input:
        graphs=of_every_fit(GRAPHS),
        scores=of_every_fit(SCORES),
        facts=of_every_fit(FACTS),
    output:
        metrics=METRICS,
    log:
        "results/{experiment}/logs/evaluate/{study}.log",
    group:
        group_if_small("small_evaluate", evaluation_cost)
    conda:
        CONDA
    resources:
        mem_mb=memory_for(evaluation_cost),
        runtime=minutes_for(evaluation_cost),
        lane=1,
    params:
        source=lambda w: study(w).source,
        seeds=lambda w: study(w).seeds,
        graphs=lambda w: study(w).graphs(),
        swept=lambda w: study(w).swept(),
        code=lambda w: code("fits"),
    script:
        "../scripts/evaluate_fits.py"


rule survey_generators:
    """Try a batch of generators that fit the paper's words, and measure those that fit its table."""
    input:
        kernels=lambda w: paths(KERNELS, w, family="paper"),
    output:
        survey=SURVEY,
    log:
        "results/{experiment}/logs/survey/{study}/{batch}.log",
    priority: 1
    conda:
        CONDA
    resources:
        mem_mb=memory_for(survey_cost),
        runtime=minutes_for(survey_cost),
        lane=1,
    params:
        family=lambda w: study(w).config.family.rules,
        generators=lambda w: study(w).generator_batches()[w.batch],
        code=lambda w: code("fits"),
    script:
        "../scripts/survey_generators.py"
