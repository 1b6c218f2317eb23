format_version: 1
seeds: [1, 2]
methods:
  hcoda: {lambda1: [0.5, 2]}
studies:
  drawn:
    generator: {nodes: 300, communities: 3, injected: 0.05}
    methods: [coda, hcoda, authors, degree]
    extracted: [0.02, 0.05]
    metrics: [od, ca, precision]
