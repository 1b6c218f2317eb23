"""One graph of a study, or one fit's ranking, as CSV for a researcher to look into."""

from pathlib import Path
from typing import Any

import numpy as np

from hcoda.io.writing.atomic import staged
from hcoda.io.writing.csv_file import write_csv
from hcoda.io.writing.graph_files import write_log, write_tables
from hcoda.study.datasets.sample import load_sample, stored_name
from hcoda.study.fitting.fitting import load_detection
from hcoda.synthetic.logs import generate_log


def export_graph(graphs: Path, name: str, settings: dict[str, Any], seed: int, out: Path) -> None:
    """As `hcoda generate` writes it. The truth has the columns that are known."""
    if "log" in settings:
        # A stored graph has its rows as numbers. The log itself has names and dates.
        log = generate_log(**settings, seed=seed)
        write_log(out, log.table, log.truth())
        with staged(out) as scratch:
            write_csv(scratch / "nodes.csv", {"id": log.truth()["id"]})
        return
    sample = load_sample(graphs, stored_name(name, settings, seed))
    truth = {"community": sample.communities, "outlier": sample.outliers}
    if sample.outliers is not None:
        truth["kind"] = np.where(sample.outliers, sample.kind, "")
    truth["labelled"] = sample.labelled
    known = {column: values for column, values in truth.items() if values is not None}
    write_tables(out, sample.graph, truth=known)


def export_ranking(
    graphs: Path, scores: Path, graph: str, settings: dict[str, Any], seed: int, fit: str, out: Path
) -> None:
    """A row for each node, from the highest score down."""
    detection = load_detection(scores, graph, seed, fit)
    ids = load_sample(graphs, stored_name(graph, settings, seed)).graph.ids
    order = np.argsort(-detection.scores, kind="stable")
    columns = {"id": ids[order], "outlier": detection.flagged[order]}
    columns |= {"score": detection.scores[order], "rank": np.arange(len(order)) + 1}
    if detection.communities is not None:
        columns["community"] = detection.communities[order].astype(str)
    with staged(out.parent) as scratch:
        write_csv(scratch / out.name, columns)
