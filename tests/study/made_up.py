"""Results with chosen values, for the tests of what is computed from them."""

from hcoda.study.results.runs import Results, runs_table

ROW = {"nodes": 1000, "kind": "global", "injected_pct": 5.0, "extracted_pct": 5.0}
STUDY = {"title": "", "description": "", "metrics": ["od", "ca"], "plot": [], "in_table": True}


def row(nodes, injected, extracted=None):
    return {"nodes": nodes, "injected_pct": injected, "extracted_pct": extracted or injected}


def fits(method, place=None, swept=None, **by_seed):
    """Each keyword is a metric, with a value for each seed. `place` overrides the other columns."""
    fixed = {"method": method, "detector": method, "runtime_ms": 1, **ROW, **(place or {})}
    fixed |= {"parameters": {"n_init": 4, "max_iter": 50} | (swept or {})}
    return [
        fixed
        | {"seed": seed, "swept_parameters": swept or {}}
        | dict(zip(by_seed, values, strict=True))
        for seed, values in enumerate(zip(*by_seed.values(), strict=True), 1)
    ]


def table(records):
    return results(a=records).runs


def results(config=None, **studies):
    """Each study is a list of `fits`, or a pair of that and its keys."""
    described, records = {}, []
    for name, given in studies.items():
        own, keys = given if isinstance(given, tuple) else (given, {})
        described[name] = STUDY | {"name": name, "source": "generator", "seeds": [1]} | keys
        place = {"study": name, "source": described[name]["source"], "generator": name}
        records += [place | record for record in own]
    return Results(
        "made-up", {"studies": described} | (config or {}), described, runs_table(records)
    )
