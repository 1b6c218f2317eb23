"""Written against release 0.3.0, whose output is program.json. Run it in the project's root.

It uses what that release added. The scores of the default detector may change, so none is printed.
"""

import json
from pathlib import Path

import pandas as pd

import hcoda

HERE = Path(__file__).parent
mail = pd.DataFrame({"from": ["ann", "bob", "cy"], "to": ["bob|cy", "cy", "ann|bob|di"]})
graphs = [
    hcoda.read_graph(edges="examples/payments/edges.csv", read_as=HERE / "payments.yaml"),
    hcoda.read_graph("examples/company", read_as=HERE / "company.yaml", skip_bad=True),
    hcoda.Graph.from_pandas(None, mail, list_separator="|"),
]
found = {
    "graphs": [
        {
            "size": [each.n_nodes, each.n_edges, len(each.rows), each.rows.directed],
            "columns": [each.node_data.names, each.rows.data.names],
            "label": None if each.labels is None else each.labels[0],
        }
        for each in graphs
    ]
}

model = hcoda.PosteriorHCODA(signals=["rows", "community"]).fit(graphs[0])
found["asked"] = list(model.signals)
found["signals"] = [sorted(model.signals_.columns), len(model.signals_)]
found["rows"] = sorted(model.rows_.columns)
found["sensitivity"] = model.sensitivity_
found["notebook"] = isinstance(model._repr_html_(), str)
print(json.dumps(found))
