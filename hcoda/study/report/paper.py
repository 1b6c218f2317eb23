"""The parts of a report that set our results beside the paper's."""

from collections.abc import Iterator

from hcoda.study.evaluation import printed
from hcoda.study.evaluation.claims import (
    NEGLIGIBLE,
    claims,
    comparable_pairs,
    relative_gain,
    signed,
)
from hcoda.study.evaluation.comparisons import distance_to_printed, printed_row
from hcoda.study.evaluation.results import METRICS, Cell, Results, Study, grouped
from hcoda.study.report.blocks import ABSENT, Block, Heading, Paragraph, Strong, Table, number

_PRINTED_METHODS = ("coda", "hcoda")


def claims_section(results: Results) -> Iterator[Block]:
    yield Heading("The paper's claims")
    rows = [
        [claim.statement, Strong(claim.verdict), claim.measurement] for claim in claims(results)
    ]
    caption = (
        "Brackets hold 95% intervals, paired by seed. A gain is reproduced if its interval lies "
        "above zero and reaches the claimed size, a direction if every interval lies above zero, "
        f"and insensitivity if the mean loss is under {NEGLIGIBLE}. A case is reproduced if hcoda "
        "flags it, and partly if only the authors' variant does."
    )
    yield Table(caption, ["Claim", "Verdict", "Our measurement"], rows, (0, 1, 2))
    sound_rows = [row for row in printed.table() if row != printed.MISPRINTED_ROW]
    nodes, injected, extracted = printed.MISPRINTED_ROW
    misprint = printed.table()[printed.MISPRINTED_ROW]["hcoda_od"]
    yield Paragraph(
        f"The paper prints an OD accuracy of {misprint:.3f}"
        f" for HCODA at {nodes:,} nodes, {injected}% injected and {extracted}% extracted, and an "
        "accuracy cannot exceed 1. With that cell the printed table gives a mean gain of "
        f"{printed.gain('od', printed.table()):.1%}; without its row, "
        f"{printed.gain('od', sound_rows):.1%}. No comparison here uses the cell.",
        is_notice=True,
    )


def comparison_tables(study: Study) -> Iterator[Block]:
    """Our table beside the printed one, for the rows that both have."""
    cells = [cell for cell in study.cells if printed_row(cell) and not cell.setting]
    if not cells:
        return
    by_method = grouped(cells, lambda cell: cell.method)
    rows = []
    for method, own in by_method.items():
        gains = [relative_gain(comparable_pairs(study, method, m), m) for m in ("od", "ca")]
        rows.append(
            [method]
            + [number(distance_to_printed(own, method, metric)) for metric in ("od", "ca")]
            + [signed(gain, "+.1%") if gain and method != "coda" else ABSENT for gain in gains]
        )
    header = ["Method", "OD from printed", "CA from printed", "OD gain on CODA", "CA gain on CODA"]
    caption = "The mean absolute distance from the printed columns, and the mean relative gain."
    yield Table(caption, header, rows)
    for metric in ("od", "ca"):
        yield _side_by_side(cells, list(by_method), metric)


def _side_by_side(cells: list[Cell], methods: list[str], metric: str) -> Table:
    header = ["Nodes", "% injected", "% extracted"]
    for method in methods:
        header += (
            [f"{method}, printed", f"{method}, ours"] if method in _PRINTED_METHODS else [method]
        )
    rows = []
    for row, alike in grouped(cells, printed_row).items():
        ours = {cell.method: cell.estimate(metric) for cell in alike}
        line = [f"{row[0]:,}", f"{row[1]:g}", f"{row[2]:g}"]
        for method in methods:
            if method in _PRINTED_METHODS:
                theirs = number(printed.table()[row][f"{method}_{metric}"])
                is_wrong = printed.is_misprint(row, method, metric)
                line.append(Strong(f"misprint: {theirs}") if is_wrong else theirs)
            value = ours.get(method)
            line.append(f"{value.mean:.3f} ({number(value.sd)})" if value else ABSENT)
        rows.append(line)
    caption = f"{METRICS[metric]}: the mean over seeds, with the standard deviation in brackets."
    return Table(caption, header, rows, ())
