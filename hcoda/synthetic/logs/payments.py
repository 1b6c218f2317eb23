"""Three months of payments: people are paid wages, and pay rent, shops and each other."""

import numpy as np

from hcoda.graph.rows import DAY
from hcoda.synthetic.logs.drawing import Cast, Log

_ROLES = {"person": 0.89, "shop": 0.07, "landlord": 0.025, "employer": 0.015}
KINDS = ("backwards", "night", "amount", "burst", "repeat", "partners")
_DAYS = 90


def draw(nodes: int, injected: float, seed: int) -> Log:
    cast = Cast(_ROLES, KINDS, nodes, injected, seed)
    rng, people = cast.rng, cast.members["person"]
    level, rhythm = rng.normal(0, 1, nodes), rng.normal(14.5, 1.2, nodes)
    appetite = rng.gamma(6, 1 / 6, nodes)
    flows = []

    def casual(owners: np.ndarray, partners: np.ndarray, visits: np.ndarray, usual: float) -> None:
        payers, payees = np.repeat(owners, visits), np.repeat(partners, visits)
        amounts = usual * rng.lognormal(0.45 * level[payees] + 0.12 * level[payers], 0.45)
        flows.append((payers, payees, cast.moments(len(payers), _DAYS, rhythm[payers], 3), amounts))

    def monthly(payers: np.ndarray, payees: np.ndarray, day: int, usual: np.ndarray) -> None:
        amounts = usual * rng.lognormal(0, 0.15, len(payers))
        for month in range(3):
            seconds = cast.moments(len(payers), 3, 10, 1.5) + (30 * month + day) * DAY
            flows.append((payers, payees, seconds, amounts))

    buyers, shops = cast.pairs(people, 2 + rng.poisson(6 * appetite[people]), "shop")
    visits = 1 + rng.poisson(2 * rng.gamma(4, 1 / 4, len(buyers)))
    is_habit = cast.is_kind("repeat", buyers) & (np.diff(buyers, prepend=-1) > 0)
    casual(buyers, shops, np.where(is_habit, rng.integers(25, 120, len(visits)), visits), 20)
    payers, payees, _, amounts = flows[0]
    is_wrong = cast.is_kind("amount", payers) & (rng.random(len(payers)) < 0.7)
    amounts[is_wrong] = rng.lognormal(np.log(700), 0.3, is_wrong.sum())
    givers, friends = cast.pairs(people, rng.poisson(1.2, len(people)), "person")
    casual(givers, friends, 1 + rng.poisson(0.7, len(givers)), 40)
    for role in ("landlord", "employer"):
        strays, partners = cast.pairs(cast.of_kind("partners"), 3, role)
        casual(strays, partners, 1 + rng.poisson(0.5, len(strays)), 700)
    tenants, landlords = cast.pairs(people, rng.random(len(people)) < 0.7, "landlord")
    monthly(tenants, landlords, 0, 700 * np.exp(0.2 * level[landlords]))
    staff, employers = cast.pairs(people, rng.random(len(people)) < 0.9, "employer")
    monthly(employers, staff, 24, 2400 * np.exp(0.2 * level[employers] + 0.15 * level[staff]))

    payers, payees, seconds, amounts = map(np.concatenate, zip(*flows, strict=True))
    cast.at_night(seconds, cast.is_kind("night", payers))
    cast.in_a_burst(seconds, cast.is_kind("burst", payers), payers, _DAYS)
    is_turned = cast.is_kind("backwards", payers) | cast.is_kind("backwards", payees)
    payers, payees = np.where(is_turned, [payees, payers], [payers, payees])
    return cast.log("A", {"payer": payers, "payee": payees}, seconds, amount=amounts.round(2))
