"""What the studies of DBLP found: how the paper's snapshot stands to it, and the namesakes."""

from collections.abc import Iterator

import pandas as pd

from hcoda.study.metrics import printed
from hcoda.study.report.blocks import Block, Paragraph, Table, numbers
from hcoda.study.results.comparisons import over_cases
from hcoda.study.results.overlaps import carried_over
from hcoda.study.results.runs import Record, Results, offers


def headlines(results: Results, study: str) -> Iterator[str]:
    runs = results.of(study)
    if offers(runs, "matched_auc"):
        yield _against_degree(over_cases(runs))
    elif facts := results.studies[study].get("facts"):
        yield from (nearness(runs), half(facts))
        if len(table := carried_over(results, study)):
            shares = ", ".join(table["first"] + " " + numbers(table["mean"], ".0%"))
            yield f"Of those flagged there, these shares are flagged on the whole too: {shares}."


def snapshot_blocks(runs: pd.DataFrame, facts: Record) -> Iterator[Block]:
    yield Paragraph(
        f"{nearness(runs)} DBLP of January 2016 has {facts['names_in_dump']:,} of the table's "
        f"names, and {facts['exact_rows']:,} rows come out exactly. The table does not say which "
        "papers it counts, so some of the edges may be wrong."
    )
    venues, periods = pd.DataFrame(facts["venues"]), pd.DataFrame(facts["periods"])
    yield Paragraph(
        f"{half(facts)} Along DBLP's files, whether a paper is chosen has a lag-1 correlation of "
        f"{facts['lag_one_correlation']:.2f}, where −1 would mean every second paper. The table's "
        "columns are taken as the venues in alphabetical order, and "
        f"{(venues.nearest == venues.venue).sum()} of the {len(venues)} correlate best with that "
        "venue."
    )
    columns = {
        "Venue": venues.venue,
        "In DBLP": numbers(venues.dump, ","),
        "In the table": numbers(venues.released, ","),
        "Rebuilt": numbers(venues.rebuilt, ","),
        "The table's share": numbers(venues.released / venues.dump, ".0%"),
    }
    caption = "Authorships by venue. The table is some months later, which raises its share."
    yield Table(caption, pd.DataFrame(columns), folded=True)
    columns = {
        "Decade": periods["from"].map("{}s".format),
        "In DBLP": numbers(periods.papers, ","),
        "Chosen": numbers(periods.chosen / periods.papers, ".0%"),
    }
    yield Table("Papers by decade.", pd.DataFrame(columns), folded=True)


def carry_over_table(results: Results, study: str) -> Iterator[Table]:
    if len(table := carried_over(results, study)):
        frame = numbers(table.set_index("first")[["mean", "lowest", "highest"]], ".0%")
        caption = (
            "Of the nodes that a method flags here, the share that it also flags in the study "
            f"{results.studies[study]['compare_with']}, over seeds."
        )
        yield Table(caption, frame.rename(columns=str.title).rename_axis("Method").reset_index())


def namesake_blocks(runs: pd.DataFrame) -> Iterator[Block]:
    table = over_cases(runs).sort_values("matched_auc", ascending=False)
    yield Paragraph(
        f"{len(runs.placements.iloc[0])} names stand for several people, and are ranked among the "
        "authors of two papers or more. The labels are biased: curators look at prolific authors "
        "first, and namesakes that they have not parted count as normal. That favours any score "
        "which grows with the number of papers, so each name is also ranked among authors of like "
        "paper counts."
    )
    yield Paragraph(_against_degree(table))
    columns = {("", "Method"): table.method}
    for name in table.filter(regex="(auc|lead)$"):
        title, style = ("lead on degree", "+.2f") if "lead" in name else ("ROC-AUC", ".2f")
        mean, low, high = (numbers(table[name + end], style) for end in ("", "_low", "_high"))
        among = "Among like paper counts" if "matched" in name else "Among all"
        columns[among, title] = mean + " (" + low + " to " + high + ")"
    columns["", "In the top 1%"] = numbers(table.in_top, ".0f")
    caption = "The 95% intervals are over the shared names, each averaged over the seeds."
    yield Table(caption, pd.DataFrame(columns))


def nearness(runs: pd.DataFrame) -> str:
    nodes, edges = runs.nodes.iloc[0], runs.edges.iloc[0]
    return (
        f"The rebuilt snapshot has {nodes:,} authors and {edges:,.0f} edges, which is "
        f"{nodes / printed.FOUR_AREA_AUTHORS:.0%} and {edges / printed.FOUR_AREA_EDGES:.0%} of the "
        f"paper's {printed.FOUR_AREA_AUTHORS:,} and {printed.FOUR_AREA_EDGES:,}."
    )


def half(facts: Record) -> str:
    venues = pd.DataFrame(facts["venues"])
    shares = venues.released / venues.dump
    return (
        f"The authors' node table holds {venues.released.sum() / venues.dump.sum():.0%} as many "
        f"authorships as DBLP has in these venues, and from {shares.min():.0%} to "
        f"{shares.max():.0%} in each. The paper mentions no sampling, and the cause is unknown."
    )


def _against_degree(table: pd.DataFrame) -> str:
    best = table.loc[table.matched_auc.idxmax()]
    text = (
        f"Among authors of like paper counts, {best.method} finds shared names best, with a "
        f"ROC-AUC of {best.matched_auc:.2f}."
    )
    if "auc_lead" not in table:
        return text

    def ahead(column: str) -> str:
        return ", ".join(table.method[table[f"{column}_lead_low"] > 0]) or "none"

    return (
        f"{text} The methods that are clearly ahead of degree there are: {ahead('matched_auc')}. "
        f"Among all authors they are: {ahead('auc')}."
    )
