format_version: 1
seeds: [1, 2]
generator: {nodes: 300, mixing: 0.2, separation: 2.5, outlier_range: 20, degree_tail: 3}
methods:
  coda: {lambda1: 0.25}
  degree:
studies:
  kinds:
    generator: {kind: [global, swap, edge, link], injected: 0.1}
    methods: [degree, oracle]
    metrics: [precision, auc]
  lambda1:
    methods: [coda, hcoda]
    parameters: {lambda1: [0.1, 0.25]}
    extracted: 0.05
    rank_by: accuracy
