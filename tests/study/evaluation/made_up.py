"""Results with chosen values, for the tests of what is computed from them."""

from hcoda.study.evaluation.results import Row, Run

ROW = Row(1000, "global", 5.0, 5.0)


def runs(method, row=ROW, swept=None, **by_seed):
    """Each keyword is a metric, with a value for each seed."""
    return tuple(
        Run(
            method,
            method,
            seed,
            row,
            {},
            swept or {},
            {},
            swept or {},
            {"runtime_ms": 1} | measured,
        )
        for seed, values in enumerate(zip(*by_seed.values(), strict=True), 1)
        for measured in [dict(zip(by_seed, values, strict=True))]
    )
