"""Writes the inputs that `hcoda generate` does not. It runs in a process of its own."""

import json
import sys
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from hcoda.io.writing.graph_files import write_tables
from hcoda.study.datasets import downloads, labelled

_ID_COLUMNS = {"nodes.csv": ["id"], "edges.csv": ["source", "target"]}


def real_graph(name: str, folder: str) -> dict[str, Any]:
    """A labelled graph as two tables, without its labels. Tells its size, or why it is absent."""
    try:
        graph = labelled.prepare(name, downloads.locate(labelled.REMOTES[name])).graph
    except downloads.Unavailable as absence:
        return {"absent": str(absence)}
    write_tables(folder, graph)
    return {"nodes": graph.n_nodes}


def text_ids(folder: str) -> dict[str, Any]:
    """Turns each id of a generated graph, such as 123, into one such as n123."""
    for name, id_columns in _ID_COLUMNS.items():
        table = csv.read_csv(path := Path(folder, name))
        for column in id_columns:
            ids = pc.binary_join_element_wise("n", table[column].cast(pa.string()), "")
            table = table.set_column(table.column_names.index(column), column, ids)
        with path.open("wb") as file:
            # Arrow would put the names in quotes, which `hcoda generate` does not.
            file.write(",".join(table.column_names).encode() + b"\n")
            csv.write_csv(table, file, csv.WriteOptions(include_header=False, quoting_style="none"))
    return {}


if __name__ == "__main__":
    result, task, *arguments = sys.argv[1:]
    tasks: dict[str, Any] = {"real_graph": real_graph, "text_ids": text_ids}
    Path(result).write_text(json.dumps(tasks[task](*arguments)))
