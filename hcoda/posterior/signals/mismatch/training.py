"""Plant each kind of outlier in a sample of the graph, learn it, and then judge every node."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from hcoda.compute import threads
from hcoda.graph import Graph
from hcoda.graph.adjacency import Adjacency
from hcoda.posterior.signals.mismatch.classifier import Classifier, count_folds
from hcoda.posterior.signals.mismatch.egos import Population
from hcoda.posterior.signals.mismatch.features import EDGES, LINKS, OWN, Features
from hcoda.posterior.signals.mismatch.surroundings import Surroundings, View

Array = np.ndarray


# From fewer nodes, nothing can be learnt that would carry over to others.
FEWEST = 60
# A budget of time: this many nodes are learnt from, and about as many outliers of each kind are
# planted in them.
_SAMPLE = 20_000
_MOST_PLANTINGS = 20  # in one node
# A budget of time: a dense graph gets fewer plantings, to stay near this many arcs.
_PLANTED_ARCS = 1_000_000
# This many planted outliers are kept, to measure the sensitivity to about 0.01: the standard error
# of a share is at most 0.5 / √2000.
_KEPT = 2000
# A node with fewer partners is avoided as a source, and left out of the sensitivity.
_FEWEST_PARTNERS = 3
# A budget of memory: the arcs that are judged at a time.
_ARCS_AT_ONCE = 2**18
# Derived: about one column of pure noise in a thousand exceeds this z-score.
_RELATED = 3.0
# The log Bayes factor of a node that cannot be an outlier of some kind, as with no data or links.
_NONE = -10.0


class Trained(NamedTuple):
    """The classifier for one kind, some of its `planted` outliers, and the nodes that host them."""

    classifier: Classifier
    hosts: Array
    planted: View


class Trainer:
    """Trains a classifier for each kind of outlier that the graph can have.

    Attributes
    ----------
    judged : by kind, (n_nodes,) whether a node could be an outlier of it
    by_kind : by kind, for those that enough nodes could be
    """

    def __init__(self, graph: Graph, adjacency: Adjacency) -> None:
        self.population, self.degrees = Population(graph, adjacency), graph.degrees
        self.sides = np.zeros(graph.n_nodes, np.int8) if graph.sides is None else graph.sides
        egos = self.population.egos
        sends, has_data = egos.degrees > 0, graph.node_data.has_any()
        self.judged = {
            OWN: has_data & (graph.degrees > 0) & bool(egos.own.shape[1]),
            EDGES: sends & bool(self.population.n_values),
            LINKS: sends,
        }
        self._describe(graph, adjacency)
        # A column that nothing predicts cannot disagree with anything, and only adds noise.
        is_related = self.features.own.z > _RELATED
        if not is_related.all():
            self.judged[OWN] &= is_related.any()
            self.population.egos = replace(egos, own=egos.own[:, is_related])
            self._describe(graph, adjacency)
        kinds = [kind for kind, each in self.judged.items() if each[self.sample].sum() >= FEWEST]
        self.by_kind = dict(zip(kinds, _each(self._learn, kinds), strict=True))

    def judge_everyone(self) -> tuple[Array, list[Array]]:
        """(by_kind, n_nodes) log Bayes factors, and each node's expected own data and values."""
        n_nodes = len(self.everyone)
        log_factors = np.full((len(self.by_kind), n_nodes), _NONE, np.float32)
        expected = [np.zeros((n_nodes, each.shape[1]), np.float32) for each in self.view[:2]]

        def judge(part: Array) -> None:
            is_seen = part is self.sample
            view = self.view if is_seen else self.surroundings.view(self.everyone.take(part))
            expected[OWN][part], expected[EDGES][part] = self.features.expected(part, view)
            log_factors[:, part] = self._log_factors(part, view)

        rest = np.setdiff1d(self.nodes, self.sample, assume_unique=True)
        n_parts = min(int(self.everyone.degrees[rest].sum()) // _ARCS_AT_ONCE + 1, len(rest))
        _each(judge, [self.sample, *(np.array_split(rest, n_parts) if n_parts else ())])
        return log_factors, expected

    def judge_planted(self, kind: int) -> tuple[Array, Array]:
        """Some nodes, and what every trained says of them once they are outliers of this kind."""
        _, hosts, planted = self.by_kind[kind]
        return hosts, _each(lambda view: self._log_factors(hosts, view), [planted])[0]

    def _describe(self, graph: Graph, adjacency: Adjacency) -> None:
        self.everyone = self.population.egos
        self.nodes = np.flatnonzero(self.judged[OWN] | self.judged[LINKS])
        self.sample = sample = np.sort(np.random.default_rng(0).permutation(self.nodes)[:_SAMPLE])
        self.surroundings = Surroundings(graph, self.population, adjacency)
        self.view = self.surroundings.view(self.everyone.take(sample))
        has_data, sends = (self.judged[kind][sample] for kind in (OWN, LINKS))
        self.features = Features(sample, self.view, has_data, sends)

    def _log_factors(self, nodes: Array, view: View) -> Array:
        tables = self.features.tables(self.by_kind, nodes, view)
        return np.array(
            [
                np.where(
                    self.judged[kind][nodes], trained.classifier.log_factors(nodes, table), _NONE
                )
                for (kind, trained), table in zip(self.by_kind.items(), tables, strict=True)
            ]
        )

    def _learn(self, kind: int) -> Trained:
        """Plant outliers of one kind in the sample, and fit the classifier to them."""
        rng, places = np.random.default_rng(kind), np.flatnonzero(self.judged[kind][self.sample])
        n_arcs = int(self.everyone.degrees[self.sample[places]].sum())
        n_plantings = min(_SAMPLE // len(places), _PLANTED_ARCS // max(n_arcs, 1), _MOST_PLANTINGS)
        host_places = np.tile(places, max(n_plantings, 1))
        nodes, hosts = self.sample[places], self.sample[host_places]
        partners = self.degrees if kind == OWN else self.everyone.degrees
        is_busy = partners >= _FEWEST_PARTNERS
        egos, sources = self.everyone.take(hosts), self._sources(hosts, nodes, is_busy, rng)
        if kind == OWN:
            # Nothing around the node changes, so that need not be worked out again.
            egos = self.population.with_data_of(egos, sources)
            unlikeness = self.surroundings.unlikeness(egos)
            planted = self.view.take(host_places)._replace(own=egos.own, unlikeness=unlikeness)
        elif kind == EDGES:
            planted = self.surroundings.view(self.population.with_values_of(egos, sources, rng))
        else:
            planted = self.surroundings.view(self.population.with_partners_of(egos, sources, rng))
        (real,) = self.features.tables([kind], nodes, self.view.take(places))
        (changed,) = self.features.tables([kind], hosts, planted)
        candidates = np.flatnonzero(is_busy[hosts]) if is_busy[hosts].any() else np.arange(1)
        kept = rng.permutation(candidates)[:_KEPT]
        return Trained(Classifier(nodes, real, hosts, changed), hosts[kept], planted.take(kept))

    def _sources(self, hosts: Array, nodes: Array, is_busy: Array, rng: Any) -> Array:
        """For each host, a random node to copy from.

        It is of the host's mode, and of its fold, so that no data leaks between folds.
        """
        n_folds = count_folds(len(nodes))
        of_hosts, of_nodes = (self.sides[each] + 2 * (each % n_folds) for each in (hosts, nodes))
        sources = np.empty_like(hosts)
        for group in np.unique(of_hosts):
            pool = nodes[of_nodes == group]
            pool = pool[is_busy[pool]] if is_busy[pool].any() else pool
            sources[of_hosts == group] = rng.choice(pool, np.count_nonzero(of_hosts == group))
        return sources


def _each(function: Callable[[Any], Any], items: Iterable[Any]) -> list[Any]:
    """Map `function` over `items` on the package's threads, with OpenMP limited to one in each.

    OpenMP's own threads would change how the trees' sums round.
    """
    if not (items := list(items)):
        return []
    import sklearn.ensemble  # noqa: F401  It loads the library that is to be limited.
    from threadpoolctl import ThreadpoolController

    controller = ThreadpoolController().select(user_api="openmp")

    def limited(item: Any) -> Any:
        with controller.limit(limits=1):
            return function(item)

    return threads.each(limited, items)
