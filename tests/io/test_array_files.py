"""The .mat and .npz files in which benchmarks come."""

import pickle
import zipfile

import numpy as np
import pytest
from scipy.io import savemat
from scipy.sparse import csr_array, eye_array, save_npz

from hcoda import InputError, read_graph

PAIRS = np.array([[0, 1], [0, 2], [1, 2], [2, 3]])
UPPER = csr_array((np.ones(4), PAIRS.T), (5, 5))
MATRIX = UPPER + UPPER.T
FEATURES = np.arange(10).reshape(5, 2) + 0.5
LABELS = np.array([0, 0, 1, 0, 0])


def parts(prefix, matrix):
    return {
        f"{prefix}_{key}": getattr(matrix, key) for key in ("data", "indices", "indptr", "shape")
    }


@pytest.mark.parametrize(
    ("save", "arrays"),
    [
        (savemat, {"Network": MATRIX, "Attributes": csr_array(FEATURES), "Label": LABELS}),
        (savemat, {"A": MATRIX.toarray(), "X": FEATURES, "gnd": LABELS}),
        (savemat, {"net_upu": UPPER, "homo": MATRIX, "features": FEATURES, "label": LABELS}),
        (None, {"edges": PAIRS, "node_features": FEATURES, "node_labels": LABELS}),
        (None, {"edge_index": PAIRS.T, "x": FEATURES, "y": LABELS, "train_mask": LABELS}),
        (None, parts("adj", MATRIX) | parts("attr", csr_array(FEATURES)) | {"labels": LABELS}),
    ],
)
def test_links_and_features_are_read_and_labels_are_not(tmp_path, save, arrays):
    with (tmp_path / "graph").open("wb") as file:
        save(file, arrays) if save else np.savez_compressed(file, **arrays)
    graph = read_graph(tmp_path / "graph")
    assert (graph.edges.tolist(), set(graph.weights)) == (PAIRS.tolist(), {1})
    assert graph.node_data.names == ("x0", "x1")
    assert graph.node_data.measurements.tolist() == FEATURES.tolist()
    assert any("(labels or splits)" in note for note in graph.notes)


def test_edge_data_relations_and_wide_sparse_features(tmp_path):
    np.savez(
        tmp_path / "a.npz", edge_index=PAIRS, edge_attr=FEATURES[:4], edge_timestamp=[4, 5, 6, 7]
    )
    rows = read_graph(tmp_path / "a.npz").rows
    assert (rows.data.names, rows.times.tolist()) == (("attr0", "attr1"), [4, 5, 6, 7])
    savemat(tmp_path / "b.mat", {"calls": MATRIX, "pays": 2 * UPPER, "X": eye_array(5, 900)})
    graph = read_graph(tmp_path / "b.mat")
    assert graph.rows.data.levels == (("calls", "pays"),) and set(graph.weights) == {3}
    assert graph.node_data.counts.n_columns == 900
    save_npz(tmp_path / "c.npz", MATRIX.tocoo())
    assert read_graph(tmp_path / "c.npz").edges.tolist() == PAIRS.tolist()


def test_no_pickle_is_loaded(tmp_path, monkeypatch):
    np.savez(tmp_path / "g.npz", edges=PAIRS, names=np.array([{}, []], dtype=object))
    monkeypatch.setattr(pickle, "load", lambda *_, **__: pytest.fail("a pickle was loaded"))
    assert any("names (pickled)" in note for note in read_graph(tmp_path / "g.npz").notes)


def test_sizes_are_checked_before_anything_is_made(tmp_path):
    np.savez(tmp_path / "far.npz", edges=[[0, 10**12], [1, 2], [2, 3]])
    np.savez(tmp_path / "wide.npz", **parts("adj", MATRIX) | {"adj_shape": (10**12, 10**12)})
    for name in ("far.npz", "wide.npz"):
        with pytest.raises(InputError, match="GB of memory"):
            read_graph(tmp_path / name)
    with (
        zipfile.ZipFile(tmp_path / "lying.npz", "w") as archive,
        archive.open("x.npy", "w") as file,
    ):
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**12,)}
        np.lib.format.write_array_header_1_0(file, header)
    with pytest.raises(InputError, match="damaged or cut short"):
        read_graph(tmp_path / "lying.npz")


def test_a_file_with_no_links_or_cut_short_is_named(tmp_path):
    savemat(tmp_path / "g.mat", {"X": FEATURES, "y": LABELS})
    with pytest.raises(InputError, match=r"no square matrix.*It holds X, y"):
        read_graph(tmp_path / "g.mat")
    savemat(tmp_path / "g.mat", {"A": MATRIX, "X": FEATURES})
    (tmp_path / "g.mat").write_bytes((tmp_path / "g.mat").read_bytes()[:-30])
    with pytest.raises(InputError, match="damaged or cut short"):
        read_graph(tmp_path / "g.mat")
