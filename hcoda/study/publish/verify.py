"""Compare an experiment's tables with their reference, allowing for another CPU's rounding."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from hcoda.errors import InputError
from hcoda.study.metrics.columns import COUNTS, ROW
from hcoda.study.publish.stored import Record, optional_methods_run, read_provenance, read_records
from hcoda.study.report.accuracy import accuracy_files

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


_KEYS = {
    "accuracy.csv": (*ROW, "method"),
    "summary.csv": ("study", *ROW, "setting", "method", "metric"),
    "claims.csv": ("study", "claim"),
    "readings.csv": ("reading",),
    "tradeoff.csv": ("study", "method", "scale"),
    "overlap.csv": ("study", "extracted_pct", "first", "second"),
    "namesakes.csv": ("study", "method"),
    "snapshot.csv": ("study", "venue"),
    "ranking.csv": ("study", "method", "setting"),
}
# Runtimes; prose that rounds numbers compared elsewhere; ranks among near-equal scores.
_NOT_COMPARED = ("runtime_ms", "measurement", "rank")
_NAMING_A_METHOD = ("method", "first", "second")


@dataclass
class Comparison:
    differences: list[str] = field(default_factory=list)
    values: int = 0
    skipped: dict[str, str] = field(default_factory=dict)
    unpaired_methods: set[str] = field(default_factory=set)

    def lines(self) -> Iterator[str]:
        yield from self.differences
        for study in self.skipped:
            yield f"the study {study} was not run for want of its data, and was not compared."
        for method in sorted(self.unpaired_methods):
            yield f"the optional method {method} ran on one side only, and was not compared."
        verdict = f"{len(self.differences):,} differences" if self.differences else "all agree"
        yield f"{self.values:,} values compared with the reference: {verdict}."


def compare(fresh: Path, reference: Path) -> Comparison:
    """Studies without their data, and optional methods of one side, are listed and not compared."""
    if not reference.is_dir():
        remedy = f"./reproduce reference --config experiments={reference.name}"
        raise InputError(f"There is no {reference}. Make it with {remedy}")
    origin = read_provenance(fresh)
    skipped, config = origin["skipped"], origin["config"]
    unpaired = optional_methods_run(fresh, config) ^ optional_methods_run(reference, config)
    comparison = Comparison(skipped=skipped, unpaired_methods=unpaired)
    summary = read_records(reference / "summary.csv")
    tolerances = Tolerances(summary, _config_of(reference))
    absent = {graph_of(record) for record in summary if record.get("study") in skipped}
    for name in _KEYS:
        ours, theirs = read_records(fresh / name), read_records(reference / name)
        present = set(map(graph_of, ours))
        ours, theirs = (
            [
                record
                for record in records
                if record.get("study") not in skipped
                if unpaired.isdisjoint(map(record.get, _NAMING_A_METHOD))
                if "study" in record or graph_of(record) not in absent - present
            ]
            for records in (ours, theirs)
        )
        comparison.differences += _differences(name, ours, theirs, tolerances, comparison)
    if not comparison.differences:
        comparison.differences += _stale_layouts(reference)
    return comparison


def _config_of(reference: Path) -> dict[str, Any]:
    """A missing file is reported among the differences."""
    is_there = (reference / "provenance.json").is_file()
    return read_provenance(reference)["config"] if is_there else {}


def _differences(
    name: str, ours: list[Record], theirs: list[Record], tolerances: Tolerances, tally: Comparison
) -> Iterator[str]:
    keys = _KEYS[name]

    def where(record: Record) -> str:
        return f"{name} [{', '.join(f'{key}={record[key]}' for key in keys if record.get(key))}]"

    unmatched = {key_of(record, keys): record for record in ours}
    for expected in theirs:
        if (found := unmatched.pop(key_of(expected, keys), None)) is None:
            yield f"{where(expected)}: only in the reference"
            continue
        for column in sorted((found | expected).keys() - {*keys, *_NOT_COMPARED}):
            tally.values += 1
            new, old = found.get(column, ""), expected.get(column, "")
            if not _agree(new, old, tolerances.of(name, expected, column)):
                yield f"{where(expected)}: {column} is {new or 'empty'}, was {old or 'empty'}"
    for record in unmatched.values():
        yield f"{where(record)}: only in the fresh run"


def _agree(new: str, old: str, tolerance: float) -> bool:
    first, second = number(new), number(old)
    return new == old if first is None or second is None else abs(first - second) <= tolerance


def _stale_layouts(reference: Path) -> Iterator[str]:
    table, provenance = reference / "summary.csv", reference / "provenance.json"
    if absent := [path.name for path in (table, provenance) if not path.is_file()]:
        yield f"{absent[0]}: not in the reference"
        return
    config = _config_of(reference)
    for name, text in accuracy_files(table.read_text(encoding="utf-8-sig"), config).items():
        if not (reference / name).is_file() or (reference / name).read_text("utf-8") != text:
            yield f"{name}: in the reference, it does not show the numbers of summary.csv"
