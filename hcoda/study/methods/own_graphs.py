"""Generators and kinds of outlier that a user names by import path."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from hcoda.errors import InputError
from hcoda.graph import as_graph
from hcoda.study.datasets.sample import Sample
from hcoda.study.methods.registry import import_from, split_path
from hcoda.wording import nearest


def path_in(settings: dict[str, Any]) -> str | None:
    """The import path that a graph's settings name, if any."""
    kind = str(settings.get("kind"))
    return settings.get("function") or (kind if ":" in kind else None)


def check(settings: dict[str, Any]) -> None:
    """That the function exists, and takes the arguments that it will get."""
    path = str(path_in(settings))
    try:
        if "function" in settings:
            inspect.signature(_function(path)).bind(**_arguments(settings | {"seed": 0}))
        else:
            inspect.signature(_function(path)).bind(None, None, injected=0, seed=0)
    except TypeError as error:
        raise InputError(f"{path} cannot be called as documented: {error}.") from None


def generate(settings: dict[str, Any]) -> Sample:
    path = settings["function"]
    return _sample(path, _function(path)(**_arguments(settings)), None)


def inject(given: Sample, communities: np.ndarray, settings: dict[str, Any]) -> Sample:
    path, keywords = settings["kind"], {name: settings[name] for name in ("injected", "seed")}
    return _sample(path, _function(path)(given.graph, communities, **keywords), given.communities)


def _arguments(settings: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in settings.items() if name != "function"}


def _function(path: str) -> Callable[..., Any]:
    module_name, name = split_path(path)
    module = import_from(module_name)
    if not callable(function := getattr(module, name, None)):
        known = [key for key, value in vars(module).items() if inspect.isfunction(value)]
        raise InputError(f"{module_name} has no function {name!r}. {nearest(name, known)}")
    return function


def _sample(path: str, returned: Any, communities: Any) -> Sample:
    if not isinstance(returned, tuple) or len(returned) not in (2, 3):
        raise InputError(f"{path} must return (graph, outliers) or (graph, outliers, communities).")
    graph, outliers = as_graph(returned[0]), np.asarray(returned[1])
    communities = returned[2] if len(returned) == 3 else communities
    if outliers.shape != (graph.n_nodes,) or not np.isin(outliers, (0, 1)).all():
        raise InputError(f"{path}: outliers must be true or false for each of the graph's nodes.")
    if communities is not None:
        if np.shape(communities) != (graph.n_nodes,):
            raise InputError(f"{path}: communities must have one value for each node.")
        communities = np.unique(communities, return_inverse=True)[1] + 1
    return Sample(graph, outliers.astype(bool), communities, kind=split_path(path)[1])
