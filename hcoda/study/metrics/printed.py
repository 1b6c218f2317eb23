"""What the paper prints: its table of accuracies, its gains, and the authors it names."""

import csv
from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from statistics import fmean

Row = tuple[int, float, float]  # nodes, % injected, % extracted

CLAIMED_GAINS = {"od": 0.062, "ca": 0.022}
FOUR_AREA_SECONDS = 30.32
FOUR_AREA_AUTHORS, FOUR_AREA_EDGES = 42_844, 118_618
# The paper gives no lambdas. These are the ones that come with the authors' program.
RELEASED_LAMBDAS = {"lambda1": 2.333, "lambda2": 0.02, "lambda3": 1.0}
# HCODA's OD accuracy in this row is printed as 1.580, and an accuracy cannot exceed 1.
MISPRINTED_ROW: Row = (10000, 10, 5)

# Each author of the case studies, with the spellings under which a snapshot may list them.
NAMED_AUTHORS = {
    "Sameer K. Antani": ("Sameer K. Antani", "Sameer Antani"),
    "Ivo Krka": ("Ivo Krka",),
    "Anindya Datta": ("Anindya Datta",),
    "Debra E. VanderMeer": ("Debra E. VanderMeer",),
    "Sabyasachi Saha": ("Sabyasachi Saha",),
    "Sandip Sen": ("Sandip Sen",),
    "Pang-Ning Tan": ("Pang-Ning Tan",),
}
NAMED_COLLABORATIONS = (
    ("Anindya Datta", "Debra E. VanderMeer"),
    ("Sabyasachi Saha", "Sandip Sen"),
    ("Sabyasachi Saha", "Pang-Ning Tan"),
)


@cache
def table() -> dict[Row, dict[str, float]]:
    """Table 1 as printed, misprint included, with columns such as `coda_od`."""
    lines = files("hcoda.study.metrics").joinpath("table1.csv").read_text().splitlines()
    rows = [{name: float(cell) for name, cell in row.items()} for row in csv.DictReader(lines)]
    return {(int(row["nodes"]), row["injected_pct"], row["extracted_pct"]): row for row in rows}


def is_misprint(row: Row, method: str, metric: str) -> bool:
    return (row, method, metric) == (MISPRINTED_ROW, "hcoda", "od")


def value(row: Row, method: str, metric: str) -> float | None:
    """A printed accuracy that can be compared with: None if absent or misprinted."""
    if is_misprint(row, method, metric):
        return None
    return table().get(row, {}).get(f"{method}_{metric}")


def mean_over_sizes(injected_pct: float, extracted_pct: float, method: str, metric: str) -> float:
    rows = [row for row in table() if row[1:] == (injected_pct, extracted_pct)]
    return fmean(cell for row in rows if (cell := value(row, method, metric)) is not None)


def gain(metric: str, rows: Iterable[Row]) -> float:
    """HCODA's mean relative gain over CODA in the printed rows."""
    cells = [table()[row] for row in rows]
    return fmean(cell[f"hcoda_{metric}"] / cell[f"coda_{metric}"] - 1 for cell in cells)


def corrected_gain() -> float:
    """In OD accuracy, without the misprinted row, rounded as the paper rounds."""
    return round(gain("od", table().keys() - {MISPRINTED_ROW}), 3)


def greatest_gain(metric: str) -> float:
    """The most that the printed table allows: an accuracy above 1 counts as 1."""
    cells = table().values()
    return fmean(min(cell[f"hcoda_{metric}"], 1) / cell[f"coda_{metric}"] - 1 for cell in cells)


def runtime_ms(nodes: int) -> float:
    return fmean(cells["hcoda_runtime_ms"] for row, cells in table().items() if row[0] == nodes)
