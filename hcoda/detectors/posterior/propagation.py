"""One run: the messages on a graph, and EM around them."""

import time
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hcoda import progress
from hcoda.compute import padded, threads
from hcoda.compute.lane_math import NEVER
from hcoda.detectors.posterior.kernels import layout
from hcoda.detectors.posterior.kernels.edges import score_edges, set_edge_fits
from hcoda.detectors.posterior.kernels.sweep import sweep
from hcoda.detectors.posterior.model import (
    ALL_NONE,
    HYPOTHESES,
    LINKS_NONE,
    OWN_NONE,
    OWN_OTHER,
    Model,
)
from hcoda.detectors.posterior.problem import Problem


class Beliefs(NamedTuple):
    """In visiting order; communities count from 0, and `n_communities` means none.

    Attributes
    ----------
    scores : (n_nodes,) log odds of being an outlier
    chances : (n_nodes, 7) of each hypothesis after "normal", given that it is one
    views : (n_nodes, 5) the community by own data, by links, by edge data, in all, and the one
        that it links into if it links into another
    """

    scores: np.ndarray
    chances: np.ndarray
    views: np.ndarray

    @classmethod
    def blank(cls, n_nodes: int) -> "Beliefs":
        chances = np.empty((n_nodes, len(HYPOTHESES) - 1), np.float32)
        return cls(np.empty(n_nodes), chances, np.empty((n_nodes, 5), np.uint8))

    @property
    def homes(self) -> np.ndarray:
        return self.views[:, 3]


class Propagation:
    """
    Attributes
    ----------
    log_evidence : the Bethe estimate of ln P(data, links), up to a constant of the graph
    change : the mean change of a node's belief in the last sweep
    """

    def __init__(self, problem: Problem, model: Model, labels: np.ndarray | None = None) -> None:
        """`labels` (from 0, in visiting order) seed the messages; otherwise they start flat."""
        self.problem, self.model = problem, model
        schedule = problem.schedule
        n_nodes, n_edges = len(schedule.nodes), len(schedule.edges)
        width = padded.width_for(model.n_communities + 1)
        self.own_ratios = padded.zeros((n_nodes, width), np.float32)
        self.clique_odds = np.zeros(n_nodes, np.float32)
        self.node_shares = padded.zeros((n_nodes, width), np.float32)
        # Holds the edges' log-likelihoods before a sweep, and their responsibilities after it.
        self.edge_table = padded.zeros((n_edges, width), np.float32)
        self.messages = padded.zeros((n_edges, 4, width), np.float32)
        self.scratch = padded.zeros((schedule.scratch_starts[-1], layout.KEPT, width), np.float32)
        flat = padded.widened(model.reach, self.messages)
        if labels is None:
            self.messages[:, layout.SHARES] = self.node_shares[:] = flat
        else:
            seeds = padded.widened(0.8 * np.eye(model.n_communities), self.messages) + 0.2 * flat
            self.node_shares[:] = seeds[labels]
            self.messages[:, layout.SHARES] = self.node_shares[np.maximum(*schedule.ends.T)]
        self._n_ends = max(float(problem.tempered_degrees.sum(dtype=float)), 1.0)
        self.log_evidence = -np.inf
        self.change, self.n_iter, self.converged, self.iteration_seconds = 1.0, 0, False, 0.0

    def run(self, max_iter: int, tolerance: float) -> "Propagation":
        """Iterate until the beliefs settle, or `n_iter` reaches `max_iter`."""
        started, before = time.perf_counter(), self.n_iter
        self.converged = False
        while self.n_iter < max_iter and not self.converged:
            self.set_likelihoods()
            self.m_step(self.sweep())
            self.n_iter += 1
            self.converged = self.change < tolerance
            progress.report("Fitting", self.n_iter, max_iter)
        self.iteration_seconds = (time.perf_counter() - started) / max(self.n_iter - before, 1)
        return self

    def set_likelihoods(self) -> None:
        evidence, model = self.problem.evidence, self.model
        evidence.nodes.log_likelihood(model.node_parameters, self.own_ratios)
        evidence.edges.log_likelihood(model.edge_parameters, self.edge_table)
        log_scales = np.zeros(threads.n_blocks(len(self.edge_table)))
        threads.over_rows(
            set_edge_fits,
            len(self.edge_table),
            padded.rows(self.edge_table),
            evidence.classes,
            evidence.exponents,
            self._constants(),
            model.n_communities,
            *model.noise.tolist(),
            padded.rows(self.messages),
            log_scales,
        )
        self._edge_evidence = float(log_scales.sum())

    def sweep(self, beliefs: Beliefs | None = None) -> np.ndarray:
        """Pass every message once each way; return the expected counts, a row a kind."""
        schedule, model = self.problem.schedule, self.model
        n_pieces, width = len(schedule.pieces) - 1, self.messages.shape[-1]
        n_tallies = layout.PAIRS + len(self.problem.evidence.exponents) * model.n_communities
        tallies = padded.zeros((n_pieces, n_tallies + n_tallies % 2, width), np.float32)
        log_evidence = np.zeros(n_pieces)
        state = (self.own_ratios, self.messages, self.scratch, self.node_shares, self.edge_table)
        constants = self._constants()
        arguments = (
            schedule.indptr,
            schedule.slot_edges,
            schedule.first_edge,
            schedule.pieces,
            schedule.scratch_starts,
            self.problem.slot_classes,
            model.n_communities,
            constants,
            self._affinities(),
            *model.noise.tolist(),
            self.problem.tempered_degrees,
            self.clique_odds,
            *map(padded.rows, (*state, tallies)),
            log_evidence,
            *(beliefs or Beliefs.blank(0)),
        )
        for first, last in schedule.stages:
            threads.over_pieces(sweep, first, last, *arguments)
            constants["lanes"][layout.EARLIER_DRIFT] += tallies[first:last, layout.DRIFT].sum(
                axis=0
            )
        counts = tallies.sum(axis=0, dtype=float)[:n_tallies, : model.n_communities]
        self._bethe = float(log_evidence.sum())
        self.log_evidence = self._bethe + self._edge_evidence
        self.change = counts[layout.CHANGE].sum() / len(schedule.nodes)
        return counts

    def m_step(self, counts: np.ndarray) -> None:
        evidence, model, n_communities = self.problem.evidence, self.model, counts.shape[1]
        pairs = counts[layout.PAIRS :].reshape(self._affinity.shape) * self._affinity
        model = model.updated(
            counts[layout.MEMBERS],
            counts[layout.ENDS],
            evidence.by_weight(pairs),
            counts[layout.HYPOTHESES : layout.PAIRS].sum(axis=1),
            counts[layout.NOISE : layout.HYPOTHESES].sum(axis=1),
        )
        self.model = replace(
            model,
            node_parameters=evidence.nodes.fit(
                self.node_shares, n_communities, model.node_parameters
            ),
            edge_parameters=evidence.edges.fit(
                self.edge_table, n_communities, model.edge_parameters
            ),
        )

    def memberships(self) -> np.ndarray:
        """(n_nodes, k) in the graph's order. A node with odd data of its own is anyone's."""
        shares = self.node_shares[:, : self.model.n_communities]
        unknown = np.maximum(1 - shares.sum(axis=1, keepdims=True), 0)
        memberships = np.empty_like(shares)
        memberships[self.problem.schedule.nodes] = shares + unknown * self.model.reach
        return memberships

    def coupling(self) -> float:
        """How much likelier the graph is than with each row's data drawn on its own, in nats."""
        model = self.model
        ratios = self.own_ratios[:, : model.n_communities + 1].T.astype(float, order="C")
        background = model.priors[OWN_NONE]
        ratios += np.log(np.append(model.sizes * (1 - background), background + 1e-300))[:, None]
        top = ratios.max(axis=0)
        return self._bethe - float((top + np.log(np.exp(ratios - top).sum(axis=0))).sum())

    def finish(self) -> tuple[Beliefs, np.ndarray, np.ndarray]:
        """A last sweep: the nodes' beliefs, then the edges' scores and communities."""
        schedule, evidence, model = self.problem.schedule, self.problem.evidence, self.model
        beliefs = Beliefs.blank(len(schedule.nodes))
        self.set_likelihoods()
        self.sweep(beliefs)
        # The messages are spent, and their memory takes the edges' log-likelihoods.
        ratios = self.messages.reshape(-1, self.messages.shape[-1])[: len(self.edge_table)]
        evidence.edges.log_likelihood(model.edge_parameters, ratios)
        odd, normal = (np.exp(-np.logaddexp(0, sign * beliefs.scores)) for sign in (-1, 1))
        own_data = beliefs.chances[:, OWN_OTHER - 1] + beliefs.chances[:, OWN_NONE - 1]
        wandering = beliefs.chances[:, LINKS_NONE - 1] + beliefs.chances[:, ALL_NONE - 1]
        doubts = np.column_stack([normal + odd * own_data, odd * wandering])
        scores, communities = np.empty(len(ratios)), np.empty(len(ratios), np.uint8)
        threads.over_rows(
            score_edges,
            len(ratios),
            padded.rows(ratios),
            padded.rows(self.edge_table),
            self._constants(),
            model.n_communities,
            *model.noise.tolist(),
            schedule.ends,
            evidence.classes,
            self._affinities(),
            beliefs.homes.copy(),
            doubts,
            scores,
            communities,
        )
        return beliefs, scores, communities

    def _constants(self) -> np.ndarray:
        model = self.model
        constants = np.zeros(
            (layout.CROWDING + model.n_communities, self.messages.shape[-1]), np.float32
        )
        constants[layout.LOG_SIZES] = padded.widened(np.log(model.sizes), constants, NEVER)
        others = -np.log(np.maximum(1 - model.sizes, 1e-6))
        constants[layout.LOG_OTHERS, : model.n_communities] = others
        constants[layout.REACH, : model.n_communities] = model.reach
        priors = np.where(model.priors > 0, np.log(model.priors + 1e-300), NEVER)
        constants[layout.LOG_PRIORS : layout.CROWDING] = priors[:, None]
        crowding = (1 - model.affinity.mean(axis=0)) / self._n_ends
        constants[layout.CROWDING :, : model.n_communities] = crowding
        return padded.rows(constants)

    def _affinities(self) -> np.ndarray:
        """Two rows for each weight class and community: the usual affinity and the sharp one."""
        evidence = self.problem.evidence
        both = self.model.tempered(evidence.weight_classes, evidence.exponents)
        self._affinity = both[:, :, 0]
        return padded.rows(padded.widened(both, self.messages, 1.0))
