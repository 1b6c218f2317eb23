"""Eight weeks of calls in a firm with two shifts, whose teams talk mostly among themselves."""

import numpy as np

from hcoda.graph.rows import DAY
from hcoda.synthetic.logs.drawing import Cast, Log

_ROLES = {"staff": 0.6, "night shift": 0.12, "manager": 0.06, "customer": 0.2, "help desk": 0.02}
KINDS = ("night", "brief", "channel", "burst", "repeat", "partners")
_DAYS = 56
_CHANNELS = np.array(["desk", "mobile", "video", "abroad"], dtype=object)
# Who calls whom: partners a caller, further calls a partner, minutes, and the shares of channels.
_FLOWS = (
    ("staff", "staff", 7, 2.0, 6, (0.6, 0.25, 0.145, 0.005)),
    ("staff", "manager", 1.5, 3.0, 15, (0.3, 0.1, 0.595, 0.005)),
    ("staff", "help desk", 1, 0.5, 9, (0.9, 0.095, 0, 0.005)),
    ("night shift", "night shift", 5, 3.0, 3, (0.1, 0.9, 0, 0)),
    ("night shift", "help desk", 1, 1.0, 9, (0.1, 0.9, 0, 0)),
    ("manager", "staff", 10, 1.5, 10, (0.3, 0.3, 0.38, 0.02)),
    ("manager", "manager", 6, 2.0, 25, (0.1, 0.2, 0.6, 0.1)),
    ("customer", "help desk", 2, 0.7, 12, (0.2, 0.7, 0, 0.1)),
    ("help desk", "customer", 8, 0.3, 4, (0.9, 0, 0, 0.1)),
)
_TEAM = 40


def draw(nodes: int, injected: float, seed: int) -> Log:
    cast = Cast(_ROLES, KINDS, nodes, injected, seed)
    rng, staff = cast.rng, cast.members["staff"]
    talk, energy = rng.standard_t(5, nodes) / 5, rng.gamma(4, 1 / 4, nodes)
    rhythm = np.where(cast.roles == 1, 2.0, 13.0) + rng.normal(0, 0.8, nodes)
    flows = []
    for caller, callee, partners, further, minutes, shares in _FLOWS:
        owners = cast.members[caller]
        counts = rng.poisson(partners * energy[owners]) + (caller == callee) * 2
        callers, callees = cast.pairs(owners, counts, callee)
        if caller == callee == "staff":
            mates = np.searchsorted(staff, callers) // _TEAM * _TEAM + rng.integers(
                _TEAM, size=len(callers)
            )
            callees = np.where(rng.random(len(mates)) < 0.8, staff[mates % len(staff)], callees)
            strays, customers = cast.pairs(cast.of_kind("partners"), 5, "customer")
            callers, callees = np.append(callers, strays), np.append(callees, customers)
        calls = rng.geometric(1 / (1 + further), len(callers))
        if caller == callee == "staff":
            firsts = np.unique(callers, return_index=True)[1]
            calls[firsts[cast.is_kind("repeat", callers[firsts])]] = 150
        bond = np.repeat(rng.normal(0, 0.3, len(calls)), calls)
        callers, callees = np.repeat(callers, calls), np.repeat(callees, calls)
        lengths = (
            minutes * np.exp(talk[callers] + talk[callees] + bond) * rng.gamma(2, 0.5, len(bond))
        )
        flows.append((callers, callees, 60 * lengths, rng.choice(4, len(bond), p=shares)))

    callers, callees, lengths, channels = map(np.concatenate, zip(*flows, strict=True))
    seconds = cast.moments(len(callers), _DAYS, rhythm[callers], 2.2)
    is_weekend = (seconds // DAY % 7 >= 5) & (cast.roles[callers] != 1)
    seconds -= (
        DAY * rng.integers(2, 6, len(seconds)) * (is_weekend & (rng.random(len(seconds)) < 0.9))
    )
    cast.at_night(seconds, cast.is_kind("night", callers))
    cast.in_a_burst(seconds, cast.is_kind("burst", callers), callers, _DAYS)
    lengths[cast.is_kind("brief", callers)] /= 12
    channels[cast.is_kind("channel", callers) & (rng.random(len(callers)) < 0.5)] = 3
    data = {"duration": np.ceil(lengths).astype(int), "call_type": _CHANNELS[channels]}
    return cast.log("E", {"caller": callers, "callee": callees}, seconds, **data)
