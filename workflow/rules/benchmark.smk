# Speed and memory. hcoda/study/benchmark/plan.py lists the steps, each of which is one process.
# A step waits for the one before it and takes every core, so nothing else runs beside it.


rule benchmark:
    """Measure speed and memory, beside the last release. --forceall measures it again."""
    input:
        f"{BENCHMARK}/summary.md",


rule take_release:
    """Take the last release's package from git's history."""
    output:
        directory(RELEASED_CODE),
    log:
        f"{BENCHMARK}/logs/release.log",
    localrule: True
    conda:
        CONDA
    params:
        project=HOME,
        commit=plan.RELEASE,
    shell:
        "exec 2> {log:q}; mkdir {output:q}; "
        "git -C {params.project:q} archive {params.commit} hcoda | tar -x -C {output:q}; "
        "python -m compileall -q {output:q}"


rule make_benchmark_input:
    """Write one input of the benchmark."""
    input:
        step_before,
    output:
        folder=temp(directory(BENCHMARK_INPUT)),
    log:
        f"{BENCHMARK}/logs/inputs/{{number}}.log",
    group:
        "benchmark"
    conda:
        CONDA
    threads: lambda wildcards: workflow.cores
    resources:
        mem_mb=benchmark_memory,
        runtime=doubling(2),
    params:
        call=lambda w: step(w).input,
    script:
        "../scripts/make_benchmark_input.py"


rule measure:
    """Run one step of the benchmark in a fresh process, and time it."""
    input:
        before=step_before,
        folder=input_of_step,
        release=code_of_step,
    output:
        FIGURES,
    log:
        f"{BENCHMARK}/logs/steps/{{number}}.log",
    benchmark:
        TIMING
    group:
        "benchmark"
    conda:
        CONDA
    threads: lambda wildcards: workflow.cores
    resources:
        mem_mb=benchmark_memory,
        runtime=doubling(2),
    params:
        probe=HOME / "hcoda/study/benchmark/probe.py",
        package=lambda w, input: input.release or HOME,
        threads=lambda w: step(w).threads,
        task=lambda w: step(w).task,
        arguments=lambda w: step(w).arguments,
        code=lambda w: code("benchmark"),
    shell:
        # In a pipe the shell starts a new process, whose peak memory does not begin at Snakemake's.
        "export PYTHONPATH={params.package:q}:$PYTHONPATH; "
        "export {{NUMBA,OMP,OPENBLAS}}_NUM_THREADS={params.threads}; "
        "python {params.probe:q} {output:q} {params.task} {input.folder:q} {params.arguments:q} "
        "2>&1 | cat > {log:q}"


rule summarise_benchmark:
    """Write the benchmark's tables, ratios and figure."""
    input:
        figures=lambda w: expand(FIGURES, number=range(len(steps()))),
    output:
        f"{BENCHMARK}/summary.md",
        f"{BENCHMARK}/benchmark.csv",
        f"{BENCHMARK}/workloads.csv",
        directory(f"{BENCHMARK}/figures"),
    log:
        f"{BENCHMARK}/logs/summary.log",
    localrule: True
    conda:
        CONDA
    params:
        steps=lambda w: [tuple(each) for each in steps()],
    script:
        "../scripts/summarise_benchmark.py"
