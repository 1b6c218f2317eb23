"""`hcoda authors`: a stand-in for the authors' Java program."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from hcoda.cli import values
from hcoda.cli.terminal import tell
from hcoda.wording import counted

_ARGUMENTS = {
    "nodes": (values.whole(1), "the number of nodes"),
    "edges": (values.whole(0), "the number of edges"),
    "k": (values.whole(1), "the number of communities"),
    "node_attributes": (values.whole(0), "counts for each node"),
    "edge_attributes": (values.whole(0), "counts for each edge"),
    "lambda1": (values.amount, "the weight of links"),
    "lambda2": (values.amount, "the weight of edges"),
    "lambda3": (values.amount, "the weight of triangles"),
    "r": (values.share, "the share of outliers"),
    "directory": (str, "holds the six files, and gets the result"),
    "node_label_file": (values.path, "such as nodeLabel.txt"),
    "edge_label_file": (values.path, "such as edgeNodeLabel.txt"),
    "node_file": (values.path, "such as node.txt"),
    "edge_file": (values.path, "such as edgeNode.txt"),
    "node_node_file": (values.path, "such as node_node.txt"),
    "node_edge_file": (values.path, "such as node_edge.txt"),
    "result_file": (values.path, "to write the outlier nodes and edges to"),
}


def add_to(commands: Any) -> None:
    parser = commands.add_parser(
        "authors",
        help="run in place of the authors' Java program",
        description="Take the 17 arguments of the Java program that the paper's authors released, "
        "compute what it computes, and write its result file.",
    )
    parser.set_defaults(run=run)
    for name, (parse, meaning) in _ARGUMENTS.items():
        parser.add_argument(name, type=parse, metavar=name.upper(), help=meaning)
    parser.add_argument("--encoding", metavar="NAME", help="if neither Unicode nor Windows-1252")


def run(arguments: Namespace) -> None:
    from hcoda.graph import Graph
    from hcoda.io.formats.authors import FileNames, read_authors
    from hcoda.io.writing.atomic import check_destination
    from hcoda.io.writing.authors import write_outliers
    from hcoda.paper.authors import AuthorsHCODA

    folder = Path(arguments.directory).expanduser()
    *inputs, result_name = (
        _file_name(getattr(arguments, name)) for name in _ARGUMENTS if name.endswith("file")
    )
    result = folder / result_name
    check_destination(result.parent, [result.name], [folder / name for name in inputs])
    parts, node_labels, edge_labels = read_authors(
        folder,
        FileNames(*inputs),
        n_nodes=arguments.nodes,
        n_edges=arguments.edges,
        n_communities=arguments.k,
        n_node_attributes=arguments.node_attributes,
        n_edge_attributes=arguments.edge_attributes,
        encoding=arguments.encoding,
    )
    graph = Graph(**parts)
    model = AuthorsHCODA(
        n_communities=arguments.k,
        contamination=arguments.r,
        lambda1=arguments.lambda1,
        lambda2=arguments.lambda2,
        lambda3=arguments.lambda3,
        node_model="multinomial",
        edge_model="multinomial",
    ).fit(graph, initial_labels=node_labels, initial_edge_labels=edge_labels)
    write_outliers(result, graph, model.labels_, model.edge_labels_)
    for note in (*graph.notes, *model.notes_):
        tell(note)
    tell(
        f"Wrote {counted(int(model.labels_.sum()), 'outlier node')} and "
        f"{counted(int(model.edge_labels_.sum()), 'outlier edge')} to {result}"
    )


def _file_name(name: str) -> str:
    """Callers who join directory and name as text may put the slash on either."""
    relative = name.lstrip("/")
    is_joined = Path(name).parent == Path("/") or not Path(name).parent.is_dir()
    return relative if is_joined else name
