"""Each function here fills a folder with one input of the benchmark."""

import tarfile
from pathlib import Path

import numpy as np
import pyarrow.compute as pc

from hcoda.errors import InputError
from hcoda.io.writing.authors import write_authors
from hcoda.io.writing.csv_file import write_csv
from hcoda.io.writing.graph_files import write_tables
from hcoda.study.datasets import downloads, four_area, labelled
from hcoda.synthetic.block_model import generate

# A folder holds this file, in place of a graph, to say why the graph is not measured.
ABSENT = "absent.txt"
_ID_COLUMNS = {"nodes.csv": ["id"], "edges.csv": ["source", "target"]}


def generated(folder: Path, flags: str) -> None:
    from hcoda.cli import main

    if main(["generate", *flags.split(), "--out", str(folder)]):
        raise InputError(f"hcoda generate {flags} failed.")


def with_text_ids(folder: Path, flags: str) -> None:
    """Each id, such as 123, becomes one such as n123."""
    from pyarrow import csv

    generated(folder, flags)
    for name, id_columns in _ID_COLUMNS.items():
        table = csv.read_csv(folder / name)
        columns = {column: table[column].combine_chunks() for column in table.column_names}
        for column in id_columns:
            columns[column] = pc.binary_join_element_wise("n", columns[column].cast("string"), "")
        write_csv(folder / name, columns)


def arrays(folder: Path, nodes: str) -> None:
    """The default generator's graph, in a form that every release reads quickly."""
    graph = generate(nodes=int(nodes)).graph
    data = (graph.node_data.measurements, graph.edge_data.measurements)
    np.savez(folder / "graph.npz", graph.edges, *data)


def real_graph(folder: Path, name: str, largest: str) -> None:
    """A labelled graph as two tables, without its labels."""
    try:
        graph = labelled.prepare(name, downloads.locate(labelled.REMOTES[name])).graph
    except downloads.Unavailable as absence:
        (folder / ABSENT).write_text(f"{name} was not run. {absence}", encoding="utf-8")
        return
    if graph.n_nodes > int(largest):
        (folder / ABSENT).write_text(f"{name} was not run: it has over {int(largest):,} nodes.")
    else:
        write_tables(folder, graph)


def six_files(folder: Path) -> None:
    """Four Area in the authors' format, with random initial labels."""
    archive = downloads.supplied("authors_format/four_area.tar.gz")
    if archive is not None and archive.is_file():
        with tarfile.open(archive) as files:
            for member in files:
                if member.isfile() and (content := files.extractfile(member)):
                    (folder / Path(member.name).name).write_bytes(content.read())
        return
    try:
        graph = four_area.build_graph(downloads.locate(downloads.FOUR_AREA))
    except downloads.Unavailable as error:
        raise InputError(f"The comparison with Java needs Four Area. {error}") from None
    rng = np.random.default_rng(0)
    labels = rng.integers(1, 5, graph.n_nodes), rng.integers(1, 5, graph.n_edges)
    write_authors(folder, graph, *labels)
