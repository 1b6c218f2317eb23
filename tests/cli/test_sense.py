"""Small graphs on which a result could contradict what is plain to see."""

from pathlib import Path

import pandas as pd
import pytest

CASES = Path(__file__).parents[1] / "cases"


@pytest.fixture
def detect(hcoda):
    def run(case, flags=""):
        tables = {"--nodes": "n.csv", "--edges": "tx.csv" if "repeat" in case else "e.csv"}
        for flag, name in tables.items():
            if (CASES / case / name).exists():
                Path(name).write_bytes((CASES / case / name).read_bytes())
                flags += f" {flag} {name}"
        said = " ".join(hcoda(f"detect --out out --no-report {flags}").out.split())
        return said, pd.read_csv("out/nodes.csv"), pd.read_csv("out/edges.csv")

    return run


def test_six_cliques_are_six_communities(detect):
    said, nodes, _ = detect("cliques-one-community")
    assert nodes.groupby(nodes.id.str[:2]).community.nunique().eq(1).all()
    assert nodes.community.nunique() == 6
    assert "(score -" in said


def test_nothing_is_flagged_on_a_tie(detect):
    said, nodes, edges = detect("flags-without-evidence", "--outliers 10%")
    assert not nodes.outlier.any() and not edges.outlier.any()
    assert "Scores tie at the cut" in said


def test_a_node_that_only_fills_the_share_is_said_to(detect):
    said, _, _ = detect("reason-contradicts-neighbours", "--outliers 10%")
    assert "only fills the share" in said and "fit no one community" not in said


def test_missing_data_is_not_blamed(detect):
    _, nodes, _ = detect("reason-own-data-without-data", "--outliers 10% --communities 2")
    assert nodes.set_index("id").reason["a0"] != "own data"


def test_an_edge_of_extreme_weight_ranks_first(detect):
    edges = detect("repeat-count-invisible")[2]
    rows = pd.read_csv("tx.csv")
    heaviest = rows.loc[rows.weight.idxmax()]
    assert {*edges.loc[edges["rank"].idxmin(), ["source", "target"]]} == {*heaviest[:2]}
