"""From a graph to an outcome: starts, the choice of K, and the final run."""

from hcoda import progress
from hcoda.detectors.adjacency import Adjacency
from hcoda.detectors.clustering import kmeans
from hcoda.detectors.outcome import Outcome
from hcoda.detectors.posterior.detector import PosteriorHCODA
from hcoda.detectors.posterior.problem import Evidence, Problem, read_evidence
from hcoda.detectors.posterior.propagation import Propagation
from hcoda.detectors.posterior.start import begin, point_sets
from hcoda.detectors.posterior.verdicts import outcome_of
from hcoda.detectors.sampling import sample
from hcoda.detectors.search import resolve_seed, search, stream
from hcoda.graph import Graph

_SAMPLE_NODES = 20_000
_TRIAL_ITERATIONS = 15
_TRIAL_TOLERANCE = 2e-3
_TOLERANCE = 5e-4
_WORTHWHILE = 0.03
DEBUG = False


def fit_posterior(detector: PosteriorHCODA, graph: Graph) -> Outcome:
    seed = resolve_seed(detector.random_state)
    adjacency = Adjacency.of(graph.edges, graph.n_nodes)
    evidence, notes = read_evidence(graph, adjacency, detector.node_model, detector.edge_model)
    # Only parameters carry over from a sample, and without data they do not place any node.
    has_data = evidence.nodes or evidence.edges
    part = sample(graph, _SAMPLE_NODES, stream(seed, 0)) if has_data else None
    if part is None:
        run = _search(detector, graph, evidence, seed)
    else:
        model = _search(detector, part.graph, evidence.take(part.nodes, part.edges), seed).model
        detector._require_memory(graph, model.n_communities)
        progress.report("Ordering the graph")
        problem = Problem.of(graph, adjacency, evidence)
        run = Propagation(problem, model)
    run.run(detector.max_iter, _TOLERANCE)
    return outcome_of(run, evidence, detector.contamination, notes)


def _search(detector: PosteriorHCODA, graph: Graph, evidence: Evidence, seed: int) -> Propagation:
    adjacency = Adjacency.of(graph.edges, graph.n_nodes)
    problem = Problem.of(graph, adjacency, evidence)
    choices = [
        points[problem.schedule.nodes] for points in point_sets(graph, adjacency, stream(seed, 1))
    ]

    def attempt(n_communities: int, number: int) -> Propagation:
        rng = stream(seed, 2, n_communities, number)
        labels = kmeans(choices[number % len(choices)], n_communities, rng) - 1
        with progress.listening(lambda *_: None):
            run = begin(problem, labels, n_communities)
            run.run(min(_TRIAL_ITERATIONS, detector.max_iter), _TRIAL_TOLERANCE)
        if DEBUG:
            print(
                n_communities,
                number,
                run.n_iter,
                round(run.log_evidence),
                round(run.coupling()),
                run.model.sizes.round(2),
                run.model.priors.round(3),
            )
        return run

    def improves(run: Propagation, best: Propagation) -> bool:
        added = run.model.n_communities - best.model.n_communities
        gain = run.coupling() - best.coupling()
        cost = evidence.nodes.n_parameters + evidence.edges.n_parameters + run.model.n_communities
        return gain > added * max(cost, _WORTHWHILE * run.coupling())

    return search(
        detector.n_communities,
        graph.n_nodes,
        detector.n_init,
        attempt,
        lambda run: run.log_evidence,
        improves,
    )
