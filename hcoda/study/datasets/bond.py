"""Three graphs of the BOND benchmark (Liu et al., NeurIPS 2022), which the user supplies as CSV."""

from pathlib import Path

from hcoda.study.datasets.downloads import Unavailable, supplied


def locate(graph: str) -> dict[str, Path]:
    """The graph's `nodes`, `edges` and `truth` tables, plain or gzipped."""
    folder = supplied(f"bond/{graph}")
    found = {
        table: path
        for table in ("nodes", "edges", "truth")
        for suffix in (".csv.gz", ".csv")
        if folder is not None and (path := folder / f"{table}{suffix}").is_file()
    }
    if len(found) < 3:
        raise Unavailable(
            "The BOND graphs have no download here. To supply this one, put nodes.csv, edges.csv "
            f"and truth.csv in a folder DIR/bond/{graph}/ and run again with HCODA_DATA=DIR."
        )
    return found
