"""Other libraries' detectors by import path. PyOD is real; torch and PyGOD may be stand-ins."""

import sys
from importlib.util import find_spec
from types import ModuleType, SimpleNamespace

import numpy as np
import pytest
from sklearn.base import BaseEstimator, clone
from sklearn.exceptions import NotFittedError
from sklearn.utils.validation import check_is_fitted

from hcoda import CODA, Graph, InputError, PosteriorHCODA, read_graph
from hcoda.graph.attributes import Attributes
from hcoda.study.datasets.sample import Sample
from hcoda.study.fitting.fitter import Fitter
from hcoda.study.methods import registry
from hcoda.study.methods.adapters import is_adapted
from hcoda.synthetic.block_model import generate
from tests.workflow.project import ROOT

PLANTED = generate(nodes=300, outlier_range=200, seed=11)


def auc(detector, **parameters):
    sample = Sample(PLANTED.graph, outliers=PLANTED.outliers)
    return Fitter(detector, sample, 1).measure(parameters, 0.05)["auc"]


def stand_in(monkeypatch, name, **members):
    module = ModuleType(name)
    vars(module).update(members)
    monkeypatch.setitem(sys.modules, name, module)


@pytest.mark.parametrize(
    "path",
    [
        "sklearn.ensemble:IsolationForest",
        "sklearn.neighbors:LocalOutlierFactor",
        "sklearn.mixture:GaussianMixture",
    ],
)
def test_scikit_learns_detectors_rank_extreme_rows_first(path):
    assert auc(path) > 0.8


def test_an_estimator_without_scores_is_refused_before_any_fit():
    with pytest.raises(InputError, match="no score_samples"):
        registry.resolve("sklearn.cluster:DBSCAN")


def test_a_subclass_with_its_own_fit_gets_the_graph():
    assert not is_adapted(type("Mine", (BaseEstimator,), {"fit": lambda self, graph: self}))


def test_pygods_detectors_get_a_pyg_graph(monkeypatch):
    def fit(self, data):
        assert data.edge_index.shape == (2, 2 * PLANTED.graph.n_edges)
        self.decision_score_ = np.abs(data.x[:, 0])

    stand_in(monkeypatch, "torch", from_numpy=np.asarray, manual_seed=lambda _: None)
    stand_in(monkeypatch, "torch_geometric.data", Data=SimpleNamespace)
    stand_in(monkeypatch, "pygod", Far=type("Far", (), {"fit": fit, "__module__": "pygod"}))
    assert auc("pygod:Far") > 0.9


class Tensor(np.ndarray):
    def cpu(self):
        return self

    def numpy(self):
        return np.asarray(self)


def test_pyods_own_graph_detector_accepts_what_it_is_given(monkeypatch):
    """Radar computes in NumPy, so PyOD's real code runs with a stand-in for torch alone."""
    from pyod.models.pyg_radar import Radar

    def from_numpy(array):
        return array.view(Tensor)

    members = {"from_numpy": from_numpy, "manual_seed": lambda _: None, "Tensor": Tensor}
    stand_in(monkeypatch, "torch", **members)
    stand_in(monkeypatch, "torch_geometric.data", Data=SimpleNamespace)
    sample = Sample(PLANTED.graph, outliers=PLANTED.outliers)
    fitter = Fitter("pyod.models.pyg_radar:Radar", sample, 1)
    fitter.detect(parameters := {"max_iter": 3, "gamma": 1e-9}, 0.05)
    direct = Radar(**parameters).fit(PLANTED.graph.to_pyg()).decision_scores_
    assert np.ptp(direct) > 0
    np.testing.assert_array_equal(fitter.detection.scores, direct)


@pytest.mark.parametrize(
    ("path", "parameters"),
    [
        ("pyod.models.knn:KNN", {}),
        ("pyod.models.pyg_dominant:DOMINANT", {"epochs": 5}),
        ("pygod.detector:DOMINANT", {"epoch": 5}),
    ],
)
def test_the_real_libraries(path, parameters):
    pytest.importorskip(path.partition(":")[0])
    if "pyg" in path:
        pytest.importorskip("torch_geometric")
    if "pygod" in path and not (find_spec("pyg_lib") or find_spec("torch_sparse")):
        pytest.skip("PyGOD needs a neighbour sampler")
    assert auc(path, **parameters) > 0.8


@pytest.mark.parametrize("cls", [PosteriorHCODA, CODA])
def test_our_detectors_are_estimators(cls):
    model = cls(n_communities=2, n_init=1)
    with pytest.raises(NotFittedError):
        check_is_fitted(model)
    check_is_fitted(model := clone(model).fit(PLANTED.graph, y=None))
    np.testing.assert_array_equal(model.predict(), model.decision_scores_ > model.threshold_)
    assert model.predict(generate(nodes=300, outlier_range=200, seed=11).graph).sum() == 3
    with pytest.raises(InputError, match="only the graph that it was fitted to"):
        model.predict(generate(nodes=300).graph)


def test_to_networkx_keeps_ids_columns_and_weights():
    graph = read_graph(ROOT / "examples/company")
    network = graph.to_networkx()
    assert list(network) == graph.ids.tolist() and network.size() == graph.n_edges
    data = Attributes(2, measurements=[[1.5], [np.nan]], categories=[[-1], [0]], levels=[["x"]])
    small = Graph(2, [[0, 1]], weights=[3], node_data=data).to_networkx()
    assert [[*values.values()] for _, values in small.nodes(data=True)] == [[1.5], ["x"]]
    assert small.edges["0", "1"] == {"weight": 3}
