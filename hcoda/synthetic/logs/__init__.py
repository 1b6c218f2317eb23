"""Generated logs, each with several kinds of outlier at once."""

from typing import Any

from hcoda.errors import InputError

LOGS = ("payments", "ratings", "calls")
_FEWEST_NODES = 200


def check_log(log: str, nodes: int, injected: float) -> None:
    if log not in LOGS:
        raise InputError(f"log must be one of {', '.join(LOGS)}, not {log!r}.")
    if nodes < _FEWEST_NODES:
        raise InputError(f"nodes must be at least {_FEWEST_NODES} for a log, not {nodes}.")
    if not 0 <= injected <= 0.5:
        raise InputError(f"injected is a share between 0 and 0.5, not {injected!r}.")


def generate_log(log: str, nodes: int = 1000, injected: float = 0.05, seed: int = 0) -> Any:
    """`injected` is the share of all nodes, divided equally among the kinds. Returns a `Log`."""
    from hcoda import memory
    from hcoda.synthetic.logs import calls, payments, ratings

    check_log(log, nodes, injected)
    memory.require(15_000 * nodes, f"generating a log of {nodes:,} nodes")
    draw = {"payments": payments.draw, "ratings": ratings.draw, "calls": calls.draw}[log]
    return draw(nodes, injected, seed)
