"""The tables of a study that has a truth."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from hcoda.study.evaluation.comparisons import (
    Contest,
    contests,
    mean_ranks,
    not_clearly_worse,
    paired,
    ranking,
)
from hcoda.study.evaluation.results import COSTS, METRICS, Cell, Results, Study, describe, grouped
from hcoda.study.report.blocks import (
    ABSENT,
    Block,
    Heading,
    Paragraph,
    Strong,
    Table,
    number,
    signed,
    with_interval,
)
from hcoda.study.report.labels import phrase, title_of, value_of, varying

_BEST_SHOWN = 10
_SMALLEST_LOSS = 0.0005
_RANKINGS = ("precision", "auc", "ap")
_ACCURACIES = ("od", "ca", *_RANKINGS)
_MOST_PAIRS = 200


def metric_table(study: Study, metric: str, *, folded: bool) -> Table:
    cells = [cell for cell in study.cells if cell.values(metric)]
    names = varying(cells) or ["nodes"]
    methods = list(grouped(cells, lambda cell: cell.method))
    has_parameters = any(cell.runs[0].swept_parameters for cell in cells)
    style = ".1f" if metric in COSTS else ".3f"
    rows = []
    lines = grouped(cells, lambda c: (c.situation, describe(c.runs[0].swept_parameters)))
    for (_, parameters), alike in lines.items():
        texts = {cell.method: with_interval(cell.estimate(metric), style) for cell in alike}
        rivals = [cell for cell in alike if cell.runs[0].detector != "oracle"]
        if metric in _ACCURACIES and len(rivals) > 1:
            texts |= {c.method: Strong(texts[c.method]) for c in not_clearly_worse(rivals, metric)}
        keys = [value_of(alike[0], name) for name in names] + [parameters] * has_parameters
        rows.append(keys + [texts.get(method, ABSENT) for method in methods])
    header = [*map(title_of, names), *["Parameters"] * has_parameters]
    caption = f"{METRICS[metric]}: the mean over seeds ± its 95% interval."
    if any(isinstance(text, Strong) for row in rows for text in row):
        caption += " Bold is not clearly worse than the best, seed by seed."
    return Table(caption, header + methods, rows, range(len(header)), folded)


def pair_table(study: Study) -> Iterator[Table]:
    by_metric = {metric: paired(study, metric) for metric in study.metrics if metric in _ACCURACIES}
    pairs = list(dict.fromkeys(pair for gaps in by_metric.values() for pair in gaps))
    if not 0 < len(pairs) <= _MOST_PAIRS:
        return
    rows = [
        [*pair, *(signed(gaps[pair]) if pair in gaps else ABSENT for gaps in by_metric.values())]
        for pair in pairs
    ]
    caption = "Any two methods: the first less the second, with a 95% interval paired by seed."
    yield Table(
        caption, ["First", "Second", *map(METRICS.__getitem__, by_metric)], rows, (0, 1), True
    )


def ranks_section(results: Results) -> Iterator[Block]:
    """By each study's first metric. Studies that compare the same methods by it are pooled."""
    pools = defaultdict(list)
    for study in results.studies.values():
        if (metric := study.metrics[0]) in _ACCURACIES and not study.rank_by:
            cells = [c for c in study.cells if c.values(metric) and c.runs[0].detector != "oracle"]
            for alike in grouped(cells, lambda cell: cell.situation).values():
                pools[metric, *sorted(cell.variant for cell in alike)].append((study.name, alike))
    rows = []
    for (metric, *variants), graphs in pools.items():
        if len(graphs) > 1 and len({cell.method for cell in graphs[0][1]}) == len(variants) > 1:
            ranks = mean_ranks([alike for _, alike in graphs], metric)
            listed = ", ".join(
                f"{name} {ranks[name]:.1f}" for name in sorted(ranks, key=ranks.__getitem__)
            )
            names = ", ".join(dict.fromkeys(name for name, _ in graphs))
            rows.append([names, str(len(graphs)), METRICS[metric], listed])
    if rows:
        yield Heading("Mean ranks")
        caption = (
            "Over the graphs on which the same methods ran; 1 is best. The oracle is left out."
        )
        yield Table(caption, ["Studies", "Graphs", "By", "Mean rank"], rows, (0, 2, 3))


def probability_table(study: Study) -> Iterator[Table]:
    """For the methods that state a probability, give a reason, or choose K themselves."""
    cells = [cell for cell in study.cells if cell.values("ece") or cell.values("communities_found")]
    if not cells:
        return
    names = varying(cells)
    gaps = {c.cell: signed(c.difference) for c in contests(study, "precision", oracle=True)}
    columns = {
        "Precision less the oracle's": [gaps.get(cell, ABSENT) for cell in cells],
        "Right reason": [with_interval(cell.estimate("right_reason"), ".1%") for cell in cells],
        "Calibration error": [with_interval(cell.estimate("ece"), ".4f") for cell in cells],
        "Nodes above 0.5": [with_interval(cell.estimate("above_half"), ".2%") for cell in cells],
        "K found": [_found_counts(cell) for cell in cells],
    }
    columns = {title: texts for title, texts in columns.items() if set(texts) != {ABSENT}}
    rows = [
        [cell.variant, *(value_of(cell, name) for name in names), *texts]
        for cell, *texts in zip(cells, *columns.values(), strict=True)
    ]
    caption = (
        "Probabilities and reasons. The reason is judged on the true outliers that were flagged; "
        "the expected calibration error uses ten equal bins."
    )
    header = ["Method", *map(title_of, names)]
    yield Table(caption, [*header, *columns], rows, range(len(header)), folded=bool(study.plot))


def _found_counts(cell: Cell) -> str:
    counts = Counter(cell.values("communities_found").values()).most_common()
    return ", ".join(f"{k:g} in {n} of {len(cell.runs)}" for k, n in counts) or ABSENT


def further_tables(study: Study) -> Iterator[Table]:
    """For logs and for rings: the metrics that only they have."""
    of_logs = [name for name in METRICS if name.startswith("found_")]
    captions = {
        (*of_logs, "busiest"): "The share of each kind that is found, with as many nodes taken as "
        "there are outliers; and the share of the top 1% that is among the busiest 1%.",
        ("groups", "group_recall", "group_purity"): "Unusual groups: how many are listed, and how "
        "well the first ones match the rings.",
    }
    for metrics, caption in captions.items():
        cells = [cell for cell in study.cells if any(map(cell.values, metrics))]
        if shown := [name for name in metrics if study.offers(name)]:
            names = varying(cells)
            rows = [
                [*(value_of(cell, name) for name in names), cell.variant]
                + [number(getattr(cell.estimate(name), "mean", None), ".2f") for name in shown]
                for cell in cells
            ]
            header = [*map(title_of, names), "Method"]
            yield Table(
                caption,
                header + [METRICS[name] for name in shown],
                rows,
                range(len(header)),
                shown == ["groups"],
            )


def ranking_tables(study: Study) -> Iterator[Table]:
    by_distance = study.rank_by == "printed_coda"
    what = "distance from the printed CODA columns" if by_distance else "accuracy over all rows"
    candidates = ranking(study)
    for method in dict.fromkeys(candidate.method for candidate in candidates):
        own = [candidate for candidate in candidates if candidate.method == method]
        rows = [
            [str(c.rank), c.setting, *(number(value, ".4f") for value in (c.od, c.ca, c.score))]
            for c in own[:_BEST_SHOWN]
        ]
        caption = f"{method}: the best of {len(own)} settings, by mean {what}."
        yield Table(caption, ["Rank", "Setting", "OD", "CA", "Mean"], rows, (1,))


def losses_section(results: Results) -> Iterator[Block]:
    """Every graph on which a method other than the oracle is ahead of `posterior`."""
    held = [
        (study, contest)
        for study in results.studies.values()
        for metric in study.metrics
        if metric in ("od", *_RANKINGS)
        for contest in contests(study, metric, oracle=False)
    ]
    if not held:
        return
    lost = [entry for entry in held if entry[1].difference.mean <= -_SMALLEST_LOSS]
    yield Heading("Where posterior loses")
    yield Paragraph(
        f"Of {len(held)} comparisons, one for each graph and metric, another method is ahead in "
        f"{len(lost)}; in {sum(c.difference.high < 0 for _, c in lost)} of those the whole "
        "interval is below zero. The oracle is not counted."
    )
    if lost:
        lost.sort(key=lambda entry: entry[1].difference.mean)
        header = ["Study", "Graph", "Metric", "Method", "Ahead of it", "Difference"]
        caption = "posterior less the best other method, with a 95% interval paired by seed."
        yield Table(caption, header, [_loss(*entry) for entry in lost], range(5))


def _loss(study: Study, contest: Contest) -> list[str]:
    graph = phrase(contest.cell, varying(study.cells) or ["nodes"])
    methods = [contest.cell.variant, contest.rival.variant]
    return [study.name, graph, METRICS[contest.metric], *methods, signed(contest.difference)]
