"""The parts of a report that set our results beside the paper's."""

from collections.abc import Iterator

from hcoda.study.evaluation import printed
from hcoda.study.evaluation.claims import claims
from hcoda.study.evaluation.comparisons import (
    distance_to_printed,
    gain_on_coda,
    mean_of,
    printed_row,
)
from hcoda.study.evaluation.results import METRICS, Cell, Results, Study, grouped
from hcoda.study.evaluation.verdicts import MOST, NEGLIGIBLE, TIMES_LARGER
from hcoda.study.report.blocks import (
    ABSENT,
    Block,
    Heading,
    Paragraph,
    Strong,
    Table,
    Verdict,
    number,
    signed,
)

_PRINTED_METHODS = ("coda", "hcoda")


def claims_section(results: Results) -> Iterator[Block]:
    rows = [
        [claim.statement, Verdict(claim.verdict), claim.measurement]
        for claim in claims(results)
        if claim.has_results
    ]
    if not rows:
        return
    yield Heading("The paper's claims")
    caption = (
        f"A claim holds if at least {MOST:.0%} of the readings bear it out, and does not hold if "
        f"as many do not. A gain is larger than claimed if as many show {TIMES_LARGER} times the "
        "claim. "
        f"A loss under {NEGLIGIBLE} counts as none. The setting named is the one that parts the "
        "readings best, found after the fact. Sizes are judged on the full tables below."
    )
    if not any(study.family for study in results.studies.values()):
        caption = "These verdicts rest on one generator. Another that fits the paper may differ."
    yield Table(caption, ["Claim", "Verdict", "Our measurement"], rows, (0, 1, 2))
    nodes, injected, extracted = printed.MISPRINTED_ROW
    misprint = printed.table()[printed.MISPRINTED_ROW]["hcoda_od"]
    yield Paragraph(
        f"The paper prints an OD accuracy of {misprint:.3f}"
        f" for HCODA at {nodes:,} nodes, {injected}% injected and {extracted}% extracted, and an "
        "accuracy cannot exceed 1. With that cell the printed table gives a mean gain of "
        f"{printed.gain('od', printed.table()):.1%}; without its row, "
        f"{printed.corrected_gain():.1%}. No comparison here uses the cell.",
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
        gains = [gain_on_coda(study, method, m) for m in ("od", "ca")]
        rows.append(
            [method]
            + [number(mean_of(own, metric)) for metric in ("od", "ca")]
            + [number(distance_to_printed(own, method, metric)) for metric in ("od", "ca")]
            + [signed(gain, "+.1%") if gain and method != "coda" else ABSENT for gain in gains]
        )
    header = [
        "Method",
        "OD",
        "CA",
        "OD from printed",
        "CA from printed",
        "OD gain on CODA",
        "CA gain on CODA",
    ]
    caption = (
        "Means over the rows: accuracy, distance from the printed columns, and relative gain with "
        "its 95% interval."
    )
    yield Table(caption, header, rows)
    for metric in ("od", "ca"):
        offering = [method for method, own in by_method.items() if own[0].values(metric)]
        yield _side_by_side(cells, offering, metric)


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
            line.append(number(value.mean if value else None))
        rows.append(line)
    caption = f"{METRICS[metric]}: the mean over seeds, beside the printed value."
    return Table(caption, header, rows, (), folded=True)
