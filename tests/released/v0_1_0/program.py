"""Written against release 0.1.0, whose output is program.json. Run it in the project's root."""

import json

import networkx as nx
import numpy as np
import pandas as pd

import hcoda

nodes, edges = (pd.read_csv(f"examples/company/{name}.csv") for name in ("nodes", "edges"))
graph = hcoda.read_graph("examples/company", ignore=["office"], counts=["logins_*"])
graphs = [
    graph,
    hcoda.Graph.from_pandas(nodes, edges, id_column="id", source_column="source"),
    hcoda.Graph.from_arrays(np.array([[0, 1], [1, 2], [2, 1]]), [0.5, 1.5, 4], ids=list("abc")),
    hcoda.Graph.from_networkx(nx.karate_club_graph(), ignore=["club"]),
]
found = {
    "graphs": [
        {
            "size": [each.n_nodes, each.n_edges, int(each.degrees.max())],
            "first": [each.ids[each.edges[0]].tolist(), each.index_of(each.ids[1])],
            "weights": [
                round(float(weights.sum()), 4)
                for weights in (each.weights, each.end_weights, each.triangle_weights)
            ],
            "data": [
                [
                    [data.names, data.measurement_names, data.count_names, data.category_names],
                    [data.levels, data.measurements.shape, data.categories.shape],
                    [data.counts.to_dense().sum(), data.counts.to_scipy().shape],
                ]
                for data in (each.node_data, each.edge_data)
            ],
        }
        for each in graphs
    ]
}
for detector in (hcoda.HCODA, hcoda.CODA, hcoda.AuthorsHCODA):
    model = detector(n_communities=4, contamination=0.01, lambda1=0.25, random_state=1)
    found[detector.__name__] = graph.ids[model.fit_predict(graph) == 1].tolist()

model = hcoda.PosteriorHCODA(n_communities="auto", n_init=4, max_iter=100, n_jobs=1)
model.set_params(contamination="auto", node_model="auto", edge_model="auto").fit(graph)
why = model.explain("E075")
assert isinstance(why, hcoda.Explanation) and str(why) == why.sentence
assert model.explain_edge("E075", why.neighbours[0].id).probability >= 0
assert model.converged_ and model.n_iter_ and model.parameters_ and model.notes_ is not None
found["posterior"] = [why.reason, why.outlier, sorted(why.views), why.attributes[0].name]
found["fitted"] = {
    name: len(getattr(model, name))
    for stem in ("labels_", "communities_", "ranks_", "probabilities_")
    for name in (stem, f"edge_{stem}", "decision_scores_", "edge_scores_", "reasons_")
}
print(json.dumps(found))
