format_version: 1
title: Logs of payments, ratings and calls
description: >-
  Each generated log has several kinds of outlier at once, in equal numbers. posterior runs as
  `hcoda detect` does with no flags. It was developed on other seeds of all three designs, so none is
  a held-out test.
seeds: [1, 2, 3]
methods: [posterior, oracle, isolation-forest, degree]

studies:
  kinds:
    title: Each kind of outlier
    description: 5,000 nodes, of which each kind is 0.7% to 1%.
    generator: {log: [payments, ratings, calls], nodes: 5000, injected: 0.04}
    metrics: [precision, auc, ap]

  no_outliers:
    title: Logs with no outliers
    generator: {log: [payments, ratings, calls], nodes: 5000, injected: 0}
    methods: [posterior]
    metrics: above_half
    in_table: false

  rings:
    title: Rings
    description: >-
      One ring of 25 among 8,000 nodes, and the same graphs without it. Its members agree with each
      other, so the list of nodes ranks them low; the list of groups is what finds them.
    generator: {nodes: 8000, kind: ring, injected: [0, 0.003125]}
    seeds: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20]
    methods:
      posterior: {n_communities: auto}
    metrics: [group_recall, group_purity, auc]
    in_table: false
