"""A graph from files."""

from collections.abc import Iterable

from hcoda.graph import Graph
from hcoda.reading import StrPath
from hcoda.reading.choices import Choices
from hcoda.reading.source import locate


def read_graph(
    path: StrPath | None = None,
    *,
    nodes: StrPath | None = None,
    edges: StrPath | None = None,
    id_column: str | None = None,
    source_column: str | None = None,
    target_column: str | None = None,
    weight_column: str | None = None,
    ignore: Iterable[str] = (),
    measurements: Iterable[str] = (),
    counts: Iterable[str] = (),
    categories: Iterable[str] = (),
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
) -> Graph:
    """Read a graph from one `path`, or from the tables `edges` and, optionally, `nodes`.

    Parameters
    ----------
    path : a GraphML file, an edge table, a workbook with a sheet of edges and perhaps one of
        nodes, or a folder holding the tables `nodes.*` and `edges.*` or the authors' six files
    nodes, edges : CSV, TSV, whitespace-separated (all perhaps compressed), xlsx or Parquet
    id_column, source_column, target_column, weight_column : found by their usual names if not given
    ignore, measurements, counts, categories : columns to leave out, or to take as that kind;
        names or patterns such as "topic_*"
    encoding, delimiter, decimal, header : detected if not given; `header` is that of the edges

    What was merged, dropped, ignored or assumed is in the graph's `notes`. Messages name the
    flags of `hcoda detect`; the keywords here have the same names.
    """
    choices = Choices.of(
        id_column=id_column,
        source_column=source_column,
        target_column=target_column,
        weight_column=weight_column,
        ignore=ignore,
        measurements=measurements,
        counts=counts,
        categories=categories,
        encoding=encoding,
        delimiter=delimiter,
        decimal=decimal,
        header=header,
    )
    return Graph(**locate(path, nodes, edges).read(choices))
