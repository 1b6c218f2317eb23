format_version: 1
extends: paper
title: Calibration of the generator
description: >-
  Which generator brings CODA closest to its printed columns? HCODA plays no part, and the seeds are
  not the reported ones. It gave the generator at the top of paper.yaml. The paper's own studies
  take theirs from the survey in readings.yaml.
compare_with_paper: false
seeds: [101, 102, 103, 104, 105]

studies:
  generator:
    title: Distance from the printed CODA columns
    generator:
      nodes: [1000, 10000]
      injected: [0.01, 0.05, 0.1]
      mixing: [0.3, 0.5, 0.55, 0.6]
      separation: [1.75, 2.0]
      outlier_range: [22, 24]
    extracted: [0.01, 0.05, 0.1]
    extract_at_most_injected: true
    methods: [coda]
    rank_by: printed_coda
