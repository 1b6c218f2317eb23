"""A year of ratings from 1 to 5, which follow an item's quality and a user's leniency."""

import numpy as np

from hcoda.synthetic.logs.drawing import Cast, Log

_ROLES = {"user": 0.85, "item": 0.15}
KINDS = ("unfair", "harsh", "night", "burst")
_DAYS = 365


def draw(nodes: int, injected: float, seed: int) -> Log:
    cast = Cast(_ROLES, KINDS, nodes, injected, seed)
    rng, members = cast.rng, cast.members["user"]
    counts = 4 + rng.lognormal(2.2, 0.7, len(members)).astype(int)
    users, items = cast.pairs(members, counts, "item")
    quality, leniency = rng.normal(0, 0.9, nodes), rng.normal(0, 0.3, nodes)
    opinions = np.where(cast.is_kind("unfair", users), -1, 1) * quality[items] + leniency[users]
    opinions += rng.normal(3.5, 0.6, len(users)) - 2 * cast.is_kind("harsh", users)
    seconds = cast.moments(len(users), _DAYS, rng.normal(17, 1.5, nodes)[users], 3.2)
    cast.at_night(seconds, cast.is_kind("night", users))
    cast.in_a_burst(seconds, cast.is_kind("burst", users), users, _DAYS)
    ratings = np.clip(np.rint(opinions), 1, 5).astype(int)
    prefixes = np.array(["U", "I"], dtype=object)[cast.roles]
    return cast.log(prefixes, {"user": users, "item": items}, seconds, rating=ratings)
