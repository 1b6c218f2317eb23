"""The interface of an emission (the distribution of data given a community), and their product."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from hcoda.models.lanes.candidates import ByCandidate


class ColumnTerms(NamedTuple):
    """What each column of some rows adds to the log-likelihood.

    `terms` is (columns, communities + 1); the last is for data that fits no community.
    """

    names: list[str]
    values: list[str]
    terms: np.ndarray


class Emission(ABC):
    """Holds data, and no parameters, so that several fits can use it at once."""

    @abstractmethod
    def take(self, rows: np.ndarray) -> Self:
        """The same model on some rows; parameters carry over between the two."""

    @abstractmethod
    def fit(self, membership: Any, n_communities: int, previous: Any) -> Any:
        """The M-step. `previous` is the last result, or None.

        `membership` is labels (rows,), with 0 for an outlier, for the paper's models, and
        responsibilities as `ByCandidate` for the posterior detector's.
        """

    @abstractmethod
    def log_likelihood(self, parameters: Any, out: Any, add: bool) -> None:
        """Write or add it to the first columns of `out` (rows, width), leaving zeros beyond.

        The posterior detector's models always add, to a `ByCandidate`.
        """

    @abstractmethod
    def column_terms(self, parameters: Any, rows: np.ndarray) -> ColumnTerms: ...

    @abstractmethod
    def describe(self, parameters: Any) -> dict[str, Any]:
        """The parameters as plain lists, a row for each community."""

    @property
    @abstractmethod
    def n_parameters(self) -> int:
        """Free parameters of one community."""

    @property
    def fill(self) -> float:
        """The share of rows that are informative about any one parameter."""
        return 1.0


class Product:
    """Blocks of columns that are independent given the community. There may be none."""

    def __init__(self, parts: Sequence[Emission]) -> None:
        self.parts = tuple(parts)

    def __bool__(self) -> bool:
        return bool(self.parts)

    def take(self, rows: np.ndarray) -> Product:
        return Product([part.take(rows) for part in self.parts])

    def fit(self, membership: Any, n_communities: int, previous: Any = None) -> list[Any]:
        pairs = zip(self.parts, previous or [None] * len(self.parts), strict=True)
        return [part.fit(membership, n_communities, last) for part, last in pairs]

    def log_likelihood(self, parameters: list[Any], out: Any) -> None:
        if not self.parts:
            (out.values if isinstance(out, ByCandidate) else out).fill(0)
        for index, part in enumerate(self.parts):
            part.log_likelihood(parameters[index], out, add=index > 0)

    def column_terms(self, parameters: list[Any], rows: np.ndarray) -> list[ColumnTerms]:
        pairs = zip(self.parts, parameters, strict=True)
        return [part.column_terms(fitted, rows) for part, fitted in pairs]

    def describe(self, parameters: list[Any]) -> list[dict[str, Any]]:
        return [part.describe(fitted) for part, fitted in zip(self.parts, parameters, strict=True)]

    def description_length(self, rows: np.ndarray) -> float:
        """The parameters' description length in nats, for communities with `rows` rows each."""
        lengths = (part.n_parameters * np.log1p(rows * part.fill).sum() / 2 for part in self.parts)
        return float(sum(lengths))

    @property
    def tells_apart(self) -> bool:
        """Whether any column may differ between communities."""
        return self.n_parameters > 0

    @property
    def n_parameters(self) -> int:
        return sum(part.n_parameters for part in self.parts)
