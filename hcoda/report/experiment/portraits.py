"""The tables of a study on a given graph: who is flagged, and how far methods and seeds agree."""

from collections.abc import Iterator
from typing import Any

from hcoda.evaluation import printed
from hcoda.evaluation.aggregation import overlaps
from hcoda.evaluation.claims import DBLP_SOURCES
from hcoda.evaluation.results import Study
from hcoda.report.experiment.blocks import ABSENT, Block, Heading, Strong, Table, number

Portrait = dict[str, Any]

_TRAITS = {
    "isolated": "No co-author",
    "single_paper": "A single paper",
    "multi_area": "Papers in several areas",
}


def portrait_blocks(study: Study) -> Iterator[Block]:
    portraits = study.portraits
    if study.offers("isolated") and portraits:
        yield _traits(study, next(iter(portraits.values())))
    yield from _agreement(study)
    if study.source in DBLP_SOURCES and portraits:
        yield _named(portraits)
    for method, portrait in portraits.items():
        yield Heading(f"Ranked highest by {method}", 3)
        yield from _top(portrait)


def _traits(study: Study, portrait: Portrait) -> Table:
    is_bibliography = "single_paper" in portrait["all_nodes"]
    traits = {name: _TRAITS[name] for name in portrait["all_nodes"]}
    traits = traits if is_bibliography else {"isolated": "No neighbour"}
    rows = []
    for cell in study.cells:
        shares = [cell.estimate(name) for name in traits]
        flagged = f"{cell.variant}, top {cell.row.extracted_pct:g}%"
        rows.append([flagged, *(number(share.mean if share else None, ".1%") for share in shares)])
    rows.append(["the whole graph", *(f"{portrait['all_nodes'][name]:.1%}" for name in traits)])
    caption = "Who is flagged: shares of the flagged nodes, averaged over seeds."
    return Table(caption, ["Nodes", *traits.values()], rows)


def _agreement(study: Study) -> Iterator[Table]:
    rows = [
        [
            f"{record['first']} and "
            + (
                "itself, between seeds" if record["first"] == record["second"] else record["second"]
            ),
            f"{record['extracted_pct']:g}",
            *(f"{record[name]:.1%}" for name in ("mean", "lowest", "highest")),
        ]
        for record in sorted(overlaps(study), key=lambda r: r["first"] != r["second"])
    ]
    if rows:
        caption = "Overlap: the share of flagged nodes that two runs have in common."
        yield Table(caption, ["Runs", "% extracted", "Mean", "Lowest", "Highest"], rows)


def _named(portraits: dict[str, Portrait]) -> Table:
    subjects = [*printed.NAMED_AUTHORS, *map(" with ".join, printed.NAMED_COLLABORATIONS)]
    rows = []
    for subject in subjects:
        standings = [portrait["named"].get(subject) for portrait in portraits.values()]
        cells = map(_rank, standings) if any(standings) else ["absent"] * len(standings)
        rows.append([subject, *cells])
    caption = "The ranks of the authors and collaborations that the paper names; first seed."
    return Table(caption, ["Named in the paper", *portraits], rows)


def _rank(standing: dict[str, Any] | None) -> str:
    if standing is None:
        return ABSENT
    rank = f"{standing['rank']:,}"
    return Strong(f"flagged, {rank}") if standing["outlier"] else rank


def _top(portrait: Portrait) -> Iterator[Table]:
    is_bibliography = "node_columns" in portrait
    header = ["Author" if is_bibliography else "Node", "Score"]
    header += ["Co-authors" if is_bibliography else "Neighbours", *portrait.get("node_columns", ())]
    has_sentences = "sentence" in portrait["nodes"][0]
    rows = [
        [node["id"], f"{node['score']:.2f}", str(node["degree"]), *map(str, node.get("papers", ()))]
        + ([node["sentence"]] if has_sentences else [])
        for node in portrait["nodes"]
    ]
    caption = "Authors, with their numbers of papers." if is_bibliography else "Nodes."
    yield Table(caption, header + ["Why"] * has_sentences, rows, (0, len(header)))
    if portrait["edges"]:
        rows = [[*edge["ids"], *map(str, edge.get("papers", ()))] for edge in portrait["edges"]]
        caption = "Collaborations, with their joint papers." if is_bibliography else "Edges."
        yield Table(caption, ["Between", "And", *portrait.get("edge_columns", ())], rows, (0, 1))
