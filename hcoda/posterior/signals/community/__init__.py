"""Tests whether a node's own data, links and edge data point to one community.

Node i has a community kᵢ and a hypothesis hᵢ, which is "normal" or one of seven ways of being an
outlier. The links follow a degree-corrected stochastic block model (Karrer and Newman, 2011), and

    P(k, h, data, links) ∝ ∏ᵢ π(kᵢ) ρ(hᵢ) own(i) · ∏ᵢⱼ link(i, j) · carried(i, j)

where `own` is the likelihood of a node's data and `carried` that of an edge's. Belief propagation
gives each node's marginal, inside EM, which learns the parameters (as in Decelle, Krzakala, Moore
and Zdeborová, 2011). The evidence is the Bayes factor for hᵢ not being normal.

`initialization` picks the start, `propagation` runs EM, and `scoring` and `empirical_null` make the
scores. docs/community.md gives the factors under each hypothesis.
"""

import numpy as np

from hcoda.models.initialization.restarts import Search
from hcoda.posterior.calibration import softened, tail_odds
from hcoda.posterior.evidence import Context, Evidence
from hcoda.posterior.signals.community.fitting import fit_communities
from hcoda.posterior.signals.community.scoring import findings_of

# A model that fits badly learns that outliers are common, so its prior odds are capped here.
_HIGHEST_PRIOR = 0.06
# A floor on the trust that scales the edges' odds, which keeps their logarithm finite.
_LEAST_TRUST = 1e-3
# The scale of `softened`, which compresses high odds because real data has heavier tails.
_SOFTNESS = 2.0
# Below this trust, the user is told that the communities count for little.
_POOR_FIT = 0.5


def judge(context: Context) -> Evidence:
    graph, settings = context.graph, context.settings
    is_auto = settings.search.n_communities == "auto"
    is_wanted = not {"community", "groups"}.isdisjoint(settings.signals)
    if is_auto and not is_wanted:
        settings = settings._replace(search=Search.of(1, 1, settings.search.seed))
    fit = fit_communities(graph, context.log, settings)
    best, notes, doubts = fit.best, fit.notes, []
    context.communities, context.triangles = best.views[:, 3], fit.triangles
    context.adjacency, context.directions = fit.coordinates.adjacency, fit.coordinates.own
    if is_auto and is_wanted and best.model.n_communities == 1:
        notes.append("No communities were found.")
    if best.trust < _POOR_FIT:
        doubts.append("The communities fit this graph poorly, so they count for little.")
    priors = best.model.priors
    learnt = np.log(max(priors[1:].sum() / priors[0], 1e-9))
    prior = min(learnt, np.log(_HIGHEST_PRIOR))
    return Evidence(
        log_factors=softened(best.scores - learnt + prior, _SOFTNESS) - prior,
        prior=prior,
        trust=best.trust,
        findings=findings_of(best, fit.graph),
        edge_odds=best.edge_scores + np.log(max(best.trust, _LEAST_TRUST)),
        # In a log, the weight is one of the columns that `rows` tests.
        own_edge_odds=None if context.log else tail_odds(graph._weights),
        notes=tuple(notes) if is_wanted else (),
        doubts=tuple(doubts),
        details=fit._replace(coordinates=None),
    )
