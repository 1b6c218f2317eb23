"""Public graphs with labelled outliers, each prepared by a rule from its published files."""

import tarfile
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from hcoda.graph import Graph
from hcoda.io.formats.archive import unpacked
from hcoda.io.formats.stored_arrays import stored_arrays
from hcoda.io.read import read_graph
from hcoda.study.datasets.downloads import Remote
from hcoda.study.datasets.pickles import read_array, read_tensors
from hcoda.study.datasets.sample import Sample

_CATALOGUE = yaml.safe_load(Path(__file__).with_suffix(".yaml").read_text(encoding="utf-8"))
REMOTES = {
    name: Remote(entry.get("folder", name), entry["url"], entry["files"])
    for name, entry in _CATALOGUE.items()
}
SIX_REAL = ("bitcoin_alpha", "weibo", "amazon", "sichuan", "tolokers", "bond/books")
TRIAL = tuple(name for name in REMOTES if name.startswith("trial/"))
ABOUT = {name: entry["about"] for name, entry in _CATALOGUE.items()}
_LINK = r"(?i)(?:https?://|www\.)\S+"


def prepare(name: str, folder: Path) -> Sample:
    rule = _RULES[REMOTES[name].folder]
    return rule(*(folder / file for file in REMOTES[name].files))


def _bitcoin(network: Path, truth: Path) -> Sample:
    graph = Graph.from_pandas(None, _csv(network, names=["rater", "rated", "rating", "time"]))
    labels = _csv(truth, names=["id", "label"]).drop_duplicates().drop_duplicates("id", keep=False)
    return _sample(graph, labels["id"], labels["label"] == -1)


def _weibo(posts: Path, truth: Path) -> Sample:
    rows = _csv(posts, sep="\t", names=["user", "hashtag", "posts"])
    graph, labels = Graph.from_pandas(None, rows, two_mode=True), read_array(truth)
    return _sample(graph, range(len(labels)), labels > 0)


def _amazon(path: Path) -> Sample:
    return _of_array_file(path, "Label")


def _sichuan(path: Path) -> Sample:
    """Its table has the nodes in the order of its matrix's rows."""
    with unpacked(path) as folder:
        table = _csv(folder / "all_feat_with_label.csv")
        links = read_graph(folder / "node_adj_sparse.npz", directed=False)
    features = table.drop(columns=["phone_no_m", "label"]).replace([np.inf, -np.inf], np.nan)
    return _of_arrays(links.edges, features, table["label"].to_numpy())


def _tolokers(path: Path) -> Sample:
    return _of_array_file(path, "node_labels")


def _of_array_file(path: Path, labels: str) -> Sample:
    """The reader leaves the labels alone, so they are fetched apart."""
    outliers = stored_arrays(path)[0][labels].ravel() > 0
    return Sample(read_graph(path, directed=False), outliers=outliers, kind="labelled")


def _amlsim(path: Path) -> Sample:
    with tarfile.open(path) as files:
        accounts, payments = (
            _csv(files.extractfile(f"20K_fanin200cycle200/{name}.csv"))
            for name in ("nodes", "transactions")
        )
    graph = Graph.from_pandas(accounts[["nodeid", "init_balance"]], payments)
    return _sample(graph, accounts["nodeid"], accounts["isFraud"] > 0)


def _bond(path: Path) -> Sample:
    with zipfile.ZipFile(path) as files:
        tensors = read_tensors(files.read(path.stem))
    return _of_arrays(tensors["edge_index"].T, tensors["x"], tensors["y"])


def _shill_bids(path: Path) -> Sample:
    bids = _csv(path, keep_default_na=False)
    features = bids.columns.drop(["Record_ID", "Auction_ID", "Bidder_ID", "Class"])
    return _of_rows(bids[["Bidder_ID", "Auction_ID", *features]], "Bidder_ID", bids["Class"] == 1)


def _cartel(path: Path) -> Sample:
    bids = _csv(path).fillna({"Winner": 0})
    rows = bids[["Competitors", "Tender", "Bid_value", "Winner", "Difference Bid/PTE"]]
    return _of_rows(rows, "Competitors", bids["Collusive_competitor_original"] > 0)


def _youtube_spam(path: Path) -> Sample:
    """The date is left out, since it gives the label away."""
    comments = _csv(path, keep_default_na=False).drop_duplicates("COMMENT_ID")
    text = comments["CONTENT"].str
    rows = comments[["AUTHOR", "VIDEO_NAME"]].assign(length=text.len(), links=text.count(_LINK))
    return _of_rows(rows, "AUTHOR", comments["CLASS"] == 1)


def _medicare(inpatients: Path, truth: Path) -> Sample:
    claims = _csv(inpatients, parse_dates=["ClaimStartDt", "AdmissionDt", "DischargeDt"])
    rows = claims[["BeneID", "Provider", "ClaimStartDt", "InscClaimAmtReimbursed"]]
    rows = rows.assign(days=(claims["DischargeDt"] - claims["AdmissionDt"]).dt.days)
    labels = _csv(truth, index_col="Provider")["PotentialFraud"]
    return _of_rows(rows, "Provider", claims["Provider"].map(labels) == "Yes", "ClaimStartDt")


def _of_rows(rows: Any, side: str, is_bad_row: Any, time_column: str | None = None) -> Sample:
    """A two-mode log whose first two columns are its ends.

    The nodes in the column `side` are labelled, and one with any bad row is an outlier.
    """
    source, target = rows.columns[:2]
    # The two sides may number their nodes alike, so each id is given the name of its column.
    rows = rows.assign(**{end: f"{end}:" + rows[end].astype(str) for end in (source, target)})
    graph = Graph.from_pandas(
        None,
        rows,
        source_column=source,
        target_column=target,
        time_column=time_column,
        two_mode=True,
    )
    labels = is_bad_row.groupby(rows[side]).any()
    return _sample(graph, labels.index, labels)


def _of_arrays(pairs: np.ndarray, features: Any, labels: np.ndarray) -> Sample:
    """These graphs are undirected, though some list an edge one way and others both ways."""
    graph = Graph.from_arrays(np.unique(np.sort(pairs), axis=0), features)
    return Sample(graph, outliers=labels.ravel() > 0, kind="labelled")


def _sample(graph: Graph, ids: Any, is_outlier: Any) -> Sample:
    outliers, labelled = np.zeros((2, graph.n_nodes), bool)
    nodes = [graph.index_of(each) for each in ids]
    outliers[nodes], labelled[nodes] = is_outlier, True
    return Sample(graph, outliers=outliers, labelled=labelled, kind="labelled")


def _csv(source: Any, **options: Any) -> Any:
    import pandas as pd

    return pd.read_csv(source, **options)


# By the folder of the files.
_RULES: dict[str, Callable[..., Sample]] = {
    "bitcoin_alpha": _bitcoin,
    "weibo": _weibo,
    "amazon": _amazon,
    "sichuan": _sichuan,
    "tolokers": _tolokers,
    "amlsim": _amlsim,
    "bond": _bond,
    "trial/bitcoin_otc": _bitcoin,
    "trial/shill_bids": _shill_bids,
    "trial/cartel_brazil": _cartel,
    "trial/youtube_spam": _youtube_spam,
    "trial/medicare": _medicare,
    "trial/bond": _bond,
}
