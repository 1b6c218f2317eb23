"""The tables of a study on a given graph: who is flagged, and how far methods and seeds agree."""

from collections.abc import Iterator
from statistics import median_low

import pandas as pd

from hcoda.study.claims.four_area import standings
from hcoda.study.metrics import printed
from hcoda.study.report.blocks import ABSENT, Block, Heading, Strong, Table, numbers
from hcoda.study.report.labels import proper_name
from hcoda.study.results.overlaps import overlaps
from hcoda.study.results.runs import Record, having, offers

_TRAITS = {
    "isolated": "No co-author",
    "single_paper": "A single paper",
    "multi_area": "Papers in several areas",
}


def case_studies(runs: pd.DataFrame) -> dict[str, Record]:
    """By variant: the top nodes and edges of a given graph, from the first seed."""
    firsts = having(runs, "case_study").drop_duplicates("variant")
    return dict(zip(firsts.variant, firsts.case_study, strict=True))


def case_study_blocks(runs: pd.DataFrame) -> Iterator[Block]:
    yield from traits_table(runs)
    yield from _agreement(runs)
    yield from named_table(runs)
    for method, case_study in case_studies(runs).items():
        yield Heading(f"Ranked highest by {method}", 3)
        yield from _top(case_study)


def traits_table(runs: pd.DataFrame) -> Iterator[Table]:
    if not (offers(runs, "isolated") and offers(runs, "case_study")):
        return
    first = next(iter(case_studies(runs).values()))
    titles = _TRAITS if "single_paper" in first["all_nodes"] else {"isolated": "No neighbour"}
    shares = runs.groupby(["variant", "extracted_pct"], sort=False)[list(titles)].mean()
    shares.index = [f"{proper_name(variant)}, top {share:g}%" for variant, share in shares.index]
    if control := first.get("most_prolific"):
        shares.loc["As many of the most prolific authors"] = control
    shares.loc["The whole graph"] = first["all_nodes"]
    frame = numbers(shares, ".1%").rename(columns=titles).rename_axis("Nodes").reset_index()
    yield Table("Who is flagged: shares of the flagged nodes, averaged over seeds.", frame)


def named_table(runs: pd.DataFrame) -> Iterator[Table]:
    if (found := standings(runs)).empty:
        return
    subjects = [*printed.NAMED_AUTHORS, *map(" with ".join, printed.NAMED_COLLABORATIONS)]
    frame = pd.DataFrame(ABSENT, subjects, runs.variant.unique(), object)
    frame.loc[~frame.index.isin(found.subject)] = "absent"
    for (subject, variant), own in found.groupby(["subject", "variant"]):
        rank, flagged = f"{median_low(own['rank']):,}", own.outlier.sum()
        text = Strong(f"{rank}, flagged in {flagged} of {len(own)}") if flagged else rank
        frame.loc[subject, variant] = text
    frame = frame.rename(columns=proper_name).rename_axis("Named in the paper").reset_index()
    caption = "The authors and collaborations that the paper names: the median rank over seeds."
    yield Table(caption, frame)


def _agreement(runs: pd.DataFrame) -> Iterator[Table]:
    if (table := overlaps(runs)).empty:
        return
    is_itself = table["first"] == table["second"]
    names = table["first"] + " and " + table["second"].mask(is_itself, "itself, between seeds")
    frame = pd.DataFrame({"Runs": names, "% extracted": numbers(table.extracted_pct, "g")})
    frame = frame.join(
        numbers(table[["mean", "lowest", "highest"]], ".1%").rename(columns=str.title)
    )
    caption = "Overlap: the share of flagged nodes that two runs have in common."
    yield Table(caption, pd.concat([frame[is_itself], frame[~is_itself]]))


def _top(case_study: Record) -> Iterator[Table]:
    is_bibliography = "node_columns" in case_study
    header = (
        ["Author", "Score", "Co-authors"] if is_bibliography else ["Node", "Score", "Neighbours"]
    )
    has_sentences = "sentence" in case_study["nodes"][0]
    header += [*case_study.get("node_columns", ()), *["Why"] * has_sentences]
    rows = [
        [node["id"], f"{node['score']:.2f}", str(node["degree"]), *map(str, node.get("papers", ()))]
        + ([node["sentence"]] if has_sentences else [])
        for node in case_study["nodes"]
    ]
    caption = "Authors, with their numbers of papers." if is_bibliography else "Nodes."
    yield Table(caption, pd.DataFrame(rows, columns=header), prose=has_sentences)
    if case_study["edges"]:
        rows = [[*edge["ids"], *map(str, edge.get("papers", ()))] for edge in case_study["edges"]]
        header = ["Between", "And", *case_study.get("edge_columns", ())]
        caption = "Collaborations, with their joint papers." if is_bibliography else "Edges."
        yield Table(caption, pd.DataFrame(rows, columns=header), left=2)
