"""Fit the detectors of PyOD, scikit-learn and PyGOD to a graph, each as its library expects."""

import inspect
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np

from hcoda.errors import InputError
from hcoda.graph import Graph
from hcoda.study.methods.baselines import joined_features

_SKLEARN_SCORES = ("score_samples", "decision_function")


def fit_outside(model: Any, graph: Graph, seed: int) -> Any | None:
    """Something with `decision_scores_`, or None if the model's `fit` is of no known library."""
    fit = _ADAPTERS.get(_library_of(type(model)))
    return fit and SimpleNamespace(decision_scores_=np.asarray(fit(model, graph, seed), float))


def is_adapted(cls: type) -> bool:
    return _library_of(cls) in _ADAPTERS


def check_scores(cls: type) -> None:
    is_lof = cls.__name__ == "LocalOutlierFactor"
    if _library_of(cls) == "sklearn" and not (
        is_lof or any(hasattr(cls, n) for n in _SKLEARN_SCORES)
    ):
        raise InputError(f"{cls.__name__} has no {' or '.join(_SKLEARN_SCORES)} to rank nodes by.")


def _library_of(cls: type) -> str:
    """That of its `fit`: a subclass with a `fit` of its own takes a graph."""
    owner = next((base for base in cls.__mro__ if "fit" in vars(base)), cls)
    return owner.__module__.partition(".")[0]


def _pyod(model: Any, graph: Graph, seed: int) -> Any:
    """Its graph detectors are those whose `fit` takes edges. The others take a table."""
    takes_graph = "edge_index" in inspect.signature(model.fit).parameters
    model.fit(_for_torch(graph, seed) if takes_graph else joined_features(graph))
    return model.decision_scores_


def _sklearn(model: Any, graph: Graph, seed: int) -> Any:
    model.fit(features := joined_features(graph))
    if hasattr(model, "negative_outlier_factor_"):
        return -model.negative_outlier_factor_
    return -next(getattr(model, name) for name in _SKLEARN_SCORES if hasattr(model, name))(features)


def _pygod(model: Any, graph: Graph, seed: int) -> Any:
    if not graph.node_data.names:
        raise InputError("PyGOD's detectors need node attributes, and the graph has none.")
    model.fit(_for_torch(graph, seed))
    return model.decision_score_


def _for_torch(graph: Graph, seed: int) -> Any:
    data = graph.to_pyg()
    import torch

    torch.manual_seed(seed)
    return data


_ADAPTERS: dict[str, Callable[[Any, Graph, int], Any]] = {
    "pyod": _pyod,
    "sklearn": _sklearn,
    "pygod": _pygod,
}
