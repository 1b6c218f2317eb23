format_version: 1
extends: paper
title: Choice of the lambdas
description: >-
  Every method gets 12 candidates, the same graphs and the same objective, the mean of OD and CA
  accuracy. The seeds are not the reported ones. It gave the lambdas at the top of paper.yaml.
  The paper's studies of generated graphs use readings.yaml in its place.
compare_with_paper: false
seeds: [101, 102, 103, 104, 105]

studies:
  lambdas:
    title: Mean accuracy over the 18 rows of the table
    generator:
      nodes: [1000, 10000, 100000]
      injected: [0.01, 0.05, 0.1]
    extracted: [0.01, 0.05, 0.1]
    extract_at_most_injected: true
    methods:
      coda:
        lambda1: [0.25, 0.5, 0.7, 0.8, 0.9, 1, 1.1, 1.25, 1.5, 1.75, 2, 3]
      hcoda:
        lambda1: [0.5, 1, 1.5]
        lambda2: [3, 5]
        lambda3: [0.25, 1]
      authors:
        lambda1: [2.333, 5, 8]
        lambda2: [3, 6]
        lambda3: [0.1, 1]
    rank_by: accuracy
