"""How far a number may lie from its reference, given that another CPU rounds differently."""

import math
from typing import Any

from hcoda.study.metrics.columns import COUNTS, ROW

Record = dict[str, str]

# Rounding moves the odd node across a cut or between communities.
TOLERANCE = 0.002
# A graph of counts has many exact ties, and rounding decides which of them are flagged.
TIE_TOLERANCE = 0.02
# On the survey's small graphs one node is a larger share, and one generator is so of a claim.
_OF_FEW_FITS = ("overlap.csv", "readings.csv", "claims.csv")
_DECIDED_BY_TIES = ("isolated", "single_paper", "multi_area")


class Tolerances:
    """Those of one reference, from its summary.csv and its experiment's `config`.

    Real graphs with outliers, labelled or planted, need more room than generated ones, for two
    reasons. Some have so few outliers that one node is a large share of them. And where communities
    are unclear, rounding can lead a fit to another optimum, just as another seed does. So a figure
    on them may also move by one node, and by twice its deviation over the reference's seeds.
    """

    def __init__(self, summary: list[Record], config: dict[str, Any]) -> None:
        studies = config.get("studies", {})
        real = {name for name in studies if (studies[name] or {}).get("dataset")}
        records = [
            record
            for record in summary
            if record.get("study") in real and number(record.get("injected_pct"))
        ]
        self._nodes = {record["study"]: number(record.get("nodes")) or 0 for record in records}
        self._graphs = set(map(graph_of, records))

    def of(self, table: str, expected: Record, column: str) -> float:
        """For the cell of `column` in the record `expected` of the reference's `table`."""
        has_ties = table in _OF_FEW_FITS or expected.get("metric") in _DECIDED_BY_TIES
        tolerance = TIE_TOLERANCE if has_ties else TOLERANCE
        if column == "seeds":
            return tolerance
        if table == "overlap.csv" and expected.get("study") in self._nodes:
            return tolerance + self._room_of_overlap(expected)
        if table in ("summary.csv", "accuracy.csv") and graph_of(expected) in self._graphs:
            return tolerance + _room_of_metric(expected, column)
        return tolerance

    def _room_of_overlap(self, expected: Record) -> float:
        """It is a share of the top 1%. Its range over the seeds stands in for two deviations."""
        one_node = 1 / max(self._nodes[expected["study"]] // 100, 1)
        lowest, highest = (number(expected.get(name)) or 0 for name in ("lowest", "highest"))
        return one_node + highest - lowest


def _room_of_metric(expected: Record, column: str) -> float:
    if column in ("low", "high"):
        # The interval follows from the mean and the deviation, and those are compared.
        return math.inf
    nodes, share = (number(expected.get(name)) or 0 for name in ("nodes", "injected_pct"))
    one_node = 1 if expected.get("metric") in COUNTS else 1 / max(nodes * share / 100, 1)
    deviation = number(expected.get(column.replace("mean", "sd"))) or 0
    return one_node + 2 * deviation


def graph_of(record: Record) -> tuple:
    """accuracy.csv does not name the study, so its rows are told by their graph."""
    return key_of(record, tuple(ROW))


def key_of(record: Record, columns: tuple[str, ...]) -> tuple:
    cells = (record.get(column, "") for column in columns)
    return tuple(cell if (value := number(cell)) is None else value for cell in cells)


def number(cell: Any) -> float | None:
    try:
        return value if math.isfinite(value := float(cell)) else None
    except (TypeError, ValueError):
        return None
