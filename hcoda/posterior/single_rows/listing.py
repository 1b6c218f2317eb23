"""The verdicts on a log's rows, with a line for each row of the input."""

from typing import NamedTuple

import numpy as np

from hcoda.compute.sorting import inverse
from hcoda.graph import Graph
from hcoda.graph.rows import Rows
from hcoda.models.explanation import NOTHING
from hcoda.posterior.single_rows import RowScores
from hcoda.posterior.verdicts import flagged_by

Array = np.ndarray

# A row that is flagged with lower log odds than this only fills the requested share, and is given
# no reason.
_FAINT = -3.5
# The score of a row that was left out. Every judged row scores at least 1 more.
_UNJUDGED = -99.0


class RowVerdicts(NamedTuple):
    """The results for each input row. One that lists several ends gets those of its oddest pair.

    Attributes
    ----------
    names, ends : the nodes' ids, then the text of ends that are no node; and (rows, 2) places there
    places : the row among the graph's, or -1 for one that was left out
    texts, reasons : the different reasons, beginning with none; and each row's place among them
    """

    names: Array
    ends: Array
    places: Array
    labels: Array
    scores: Array
    ranks: Array
    texts: Array
    reasons: Array
    judge: RowScores

    def explained(self, rows: Array) -> Array:
        """Reasons for any rows that were judged, flagged or not."""
        return _reasons(self.judge, self.places[rows])


def judge_single_rows(graph: Graph, edge_odds: Array, contamination: float | str) -> RowVerdicts:
    log = graph.rows
    judge = RowScores(log, edge_odds)
    places = _oddest_of_each(log, judge.odds)
    is_judged = places >= 0
    scores = np.where(is_judged, np.maximum(judge.odds[places], _UNJUDGED + 1), _UNJUDGED).round(4)
    labels = flagged_by(scores, contamination) & is_judged
    names, ends, reasons, texts = graph.ids, log.ends[places], np.zeros(len(places), np.int32), [""]
    for reason, numbers, given in log.left_out:
        numbers, given = numbers[~is_judged[numbers]], given[~is_judged[numbers]]
        if given.dtype == object:
            ends[numbers] = len(names) + np.arange(given.size).reshape(-1, 2)
            names = np.append(names, given.ravel())
        else:
            ends[numbers] = given
        reasons[numbers] = len(texts)
        texts.append(f"not judged: {reason}")
    reasons[labels] = len(texts) + np.arange(np.count_nonzero(labels))
    every = np.append(np.array(texts, dtype=object), _reasons(judge, places[labels]))
    ranks = inverse(np.argsort(-scores, kind="stable")) + 1
    return RowVerdicts(
        names, ends, places, labels.astype(np.int8), scores, ranks, every, reasons, judge
    )


def _reasons(judge: RowScores, rows: Array) -> Array:
    return np.where(judge.odds[rows] < _FAINT, NOTHING, judge.reasons(rows))


def _oddest_of_each(log: Rows, odds: Array) -> Array:
    """For each row of the input, its row in the log with the highest odds, or -1 if none."""
    if log.numbers is None:
        return np.arange(len(log))
    count = 1 + max(
        each.max(initial=0) for each in (log.numbers, *(e.numbers for e in log.left_out))
    )
    order, places = np.lexsort((odds, log.numbers)), np.full(count, -1)
    lasts = order[np.diff(log.numbers[order], append=count) > 0]
    places[log.numbers[lasts]] = lasts
    return places
