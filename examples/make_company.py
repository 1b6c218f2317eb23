"""Generates the example in examples/company: a made-up firm's staff and their messages.

Run `python examples/make_company.py [FOLDER]`. Nothing in the files is about a real person.
"""

import sys
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd

SEED = 0
TEAMS = ("engineering", "sales", "finance", "support")
SIZES = (130, 110, 70, 90)
TOOLS = ("editor", "crm", "ledger", "helpdesk", "wiki")
TOPICS = ("builds", "deals", "payments", "complaints", "social")
OFFICES = ("Lisbon", "Leeds", "Tallinn")
# A row for each team. Its own tool and topic come first among its habits, but it uses all.
HABITS = np.array([[65, 3, 2, 10, 20], [2, 65, 8, 10, 15], [2, 12, 68, 3, 15], [10, 12, 3, 60, 15]])
OFFICE_SHARES = np.array([[6, 1, 3], [2, 7, 1], [1, 7, 2], [3, 1, 6]])
TRAVEL_DAYS = (5, 42, 8, 4)
ENGINEERING, SALES, FINANCE, SUPPORT = range(4)
CONTACTS_IN_TEAM = 9
OTHER_TEAM_CHANCE = 0.005


def make_company() -> dict[str, pd.DataFrame]:
    rng = np.random.default_rng(SEED)
    teams = rng.permutation(np.repeat(np.arange(len(TEAMS)), SIZES))
    ids = np.array([f"E{number:03}" for number in range(1, len(teams) + 1)])
    talker, mover, courier, shared = (np.flatnonzero(teams == team)[20] for team in range(4))
    stories = {
        talker: "an engineer whose messages with other engineers are about payments",
        mover: "moved from support to sales, and still has the habits of support",
        courier: "works and writes as finance does, but only to engineers",
        shared: "a support login that is used as no team uses one",
    }
    # The team whose habits, contacts and topics each person has: their own, but for the stories.
    habits, contacts = teams.copy(), teams.copy()
    habits[mover] = SUPPORT
    contacts[courier] = ENGINEERING

    logins = np.array([_counts(HABITS[team], rng.integers(30, 90), rng) for team in habits])
    travel = np.array([rng.normal(TRAVEL_DAYS[team], 1 + TRAVEL_DAYS[team] / 5) for team in habits])
    logins[shared], travel[shared] = (95, 0, 110, 2, 0), 120
    nodes = pd.DataFrame(
        {
            "id": ids,
            "office": [rng.choice(OFFICES, p=OFFICE_SHARES[team] / 10) for team in habits],
            "hired": np.datetime64("2015-01-05") + rng.integers(0, 3300, len(teams)),
            "travel_days": travel.clip(0).round().astype(int),
            **{f"logins_{tool}": column for tool, column in zip(TOOLS, logins.T, strict=True)},
        }
    )

    rows = []
    for pair in map(list, combinations(range(len(teams)), 2)):
        first, second = contacts[pair]
        chance = CONTACTS_IN_TEAM / SIZES[first] if first == second else OTHER_TEAM_CHANCE
        if rng.random() < chance:
            about = FINANCE if talker in pair or courier in pair else rng.choice(teams[pair])
            rows.append([*ids[pair], *_counts(HABITS[about], 3 + rng.poisson(9), rng)])
    edges = pd.DataFrame(rows, columns=["source", "target", *(f"on_{topic}" for topic in TOPICS)])
    story = [stories.get(person, "") for person in range(len(teams))]
    truth = pd.DataFrame({"id": ids, "team": np.array(TEAMS)[teams], "story": story})
    truth["outlier"] = (truth.story != "").astype(int)
    return {"nodes": nodes, "edges": edges, "truth": truth}


def _counts(habit: np.ndarray, total: int, rng: np.random.Generator) -> np.ndarray:
    """People differ, so each draws shares of their own around the team's."""
    return rng.multinomial(total, rng.dirichlet(habit / 3))


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent / "company"
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in make_company().items():
        table.to_csv(folder / f"{name}.csv", index=False, lineterminator="\n")
