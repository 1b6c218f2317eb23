"""Which row of a table holds what."""

# Of an edge's four rows in `messages`.
FIT, SHARES, CLAIMS, STRAYS = range(4)
# Of `constants`. There is a log prior for each hypothesis, and a crowding row for each community.
LOG_SIZES, LOG_OTHERS, REACH, EARLIER_DRIFT, LOG_PRIORS, CROWDING = 0, 1, 2, 3, 4, 12
# Of a piece's `tallies`. Noise has three rows, and pairs one for each edge class and community.
MEMBERS, ENDS, DRIFT, CHANGE, NOISE, HYPOTHESES, PAIRS = 0, 1, 2, 3, 4, 7, 15
# Rows of `scratch` that a node keeps for each of its edges between reading and replying.
KEPT = 5
