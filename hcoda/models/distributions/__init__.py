"""Models of a node's or an edge's data given its community: fit and log-likelihood."""

MODELS = ("auto", "gaussian", "gaussian-diagonal", "student", "multinomial")
