"""What the paper's claims are about, as a few numbers for each generator.

Their names are the columns of readings.csv. An effect `NAME` with a 95% interval over seeds also
has `NAME_low` and `NAME_high`.
"""

import pandas as pd

from hcoda.study.methods.family import AUTHORS_LINKS, SHORT_AXIS
from hcoda.study.methods.registry import SHUFFLED
from hcoda.study.metrics.columns import LAMBDAS, SCALE
from hcoda.study.results.comparisons import at_best, gains
from hcoda.study.results.estimates import Estimate, estimate
from hcoda.study.results.runs import Record, by_seed, having

Effects = dict[str, float]

# The prefix of the gains between methods that are each at their best scale for the metric.
BEST = "best_"
# The paper calls any λ₃ above this reasonable.
REASONABLE_LAMBDA3 = 0.5
# The axes of the paper's figures are unknown. A short one ends here, near its released lambdas.
SHORT_AXIS_END = 2

# The prefix of a gain's name, and the method and the baseline that it compares.
_COMPARISONS = {
    "": ("hcoda", "coda"),
    "edge_data_": ("hcoda", SHUFFLED),
    "oracle_": ("oracle", "coda"),
    "authors_": ("authors", AUTHORS_LINKS),
    "authors_on_coda_": ("authors", "coda"),
}
_FACTORS = {"size": "nodes", "share": "injected_pct"}


def effects(runs: pd.DataFrame) -> Effects:
    """Those that the fits of one generator bear on."""
    runs = runs[runs.graph_setting == ""]
    table, curves = runs[runs.method_setting == ""], runs[runs.axis == SCALE]
    found: Effects = {}
    for metric in ("od", "ca"):
        means = having(table, metric).groupby("method", sort=False)[metric].mean()
        found |= means.add_suffix(f"_{metric}").to_dict() | _gains(table, metric)
        if len(curves):
            found |= prefixed(BEST, _gains(at_best(curves, metric), metric))
    for (name, method), sweep in runs[runs.axis.isin(LAMBDAS)].groupby(["axis", "method"]):
        short = sweep[sweep.value <= SHORT_AXIS_END]
        found |= prefixed(f"{method}_{name}_", _of_sweep(sweep, name))
        found |= prefixed(f"{SHORT_AXIS}_{method}_{name}_", _of_sweep(short, name))
    return found


def family_effects(runs: pd.DataFrame) -> list[Record]:
    """For each generator of a family, its number under `reading`, and its effects.

    The effects under a robustness check have its name before theirs.
    """
    records: dict[int, Record] = {}
    for (generator, check), own in runs.groupby(["generator", "check"]):
        found = effects(own)
        if check:
            # A check changes one thing at a time, so it leaves the other axis out.
            found = {f"{check}_{name}": found[name] for name in found if SHORT_AXIS not in name}
        else:
            table = own[own.method.isin(("coda", "hcoda")) & (own.method_setting == "")]
            found |= {"fits": len(table), "collapsed": table.collapsed.sum()}
        records.setdefault(generator, {"reading": generator}).update(found)
    return list(records.values())


def generator_table(generators: list[Record], measured: list[Record]) -> pd.DataFrame:
    """readings.csv: each generator with its effects, and its ranks by distance from the paper."""
    by_number = {record["reading"]: record for record in measured}
    records = [record | by_number.get(record["reading"], {}) for record in generators]
    names = [name for record in sorted(records, key=len, reverse=True) for name in record]
    columns = list(dict.fromkeys(["reading", "admitted", "od_gain", "ca_gain", *names]))
    table = pd.DataFrame(records, columns=columns)
    ranks = {
        f"{name}_rank": table[f"{name}_distance"].rank(method="first")
        for name in ("coda", "fit")
        if f"{name}_distance" in table
    }
    return pd.concat([table, pd.DataFrame(ranks)], axis=1)


def prefixed(prefix: str, found: Effects) -> Effects:
    return {prefix + name: value for name, value in found.items()}


def _gains(runs: pd.DataFrame, metric: str) -> Effects:
    found: Effects = {}
    for prefix, (method, baseline) in _COMPARISONS.items():
        if (table := gains(runs, metric, method, baseline)).empty:
            continue
        name = f"{prefix}{metric}_gain"
        found |= _named(name, estimate(table.mean()))
        for factor, column in _FACTORS.items() if not prefix else ():
            levels = [estimate(row) for _, row in table.groupby(column).mean().iterrows()]
            if len(levels) > 1:
                found[f"least_{name}_by_{factor}"] = min(level.mean for level in levels)
                # If this level's interval lies above 0, so does every level's.
                weakest = min(levels, key=lambda level: level.low)
                found |= _named(f"weakest_{name}_by_{factor}", weakest)
    return found


def _of_sweep(runs: pd.DataFrame, name: str) -> Effects:
    """In OD accuracy: the upper half of the values less the lower, and the loss at the worst."""
    values = by_seed(runs, "od", "value").sort_index()
    if not (half := len(values) // 2):
        return {}
    found = _named("rise", estimate(values.iloc[-half:].mean() - values.iloc[:half].mean()))
    means = values.mean(axis=1)
    eligible = means[means.index > REASONABLE_LAMBDA3] if name == "lambda3" else means
    return found | ({"loss": round(means.max() - eligible.min(), 9)} if len(eligible) else {})


def _named(name: str, value: Estimate) -> Effects:
    """Rounded, so that equal accuracies differ by exactly 0, whatever order they were added in."""
    ends = {"": value.mean, "_low": value.low, "_high": value.high}
    return {name + end: round(each, 9) for end, each in ends.items() if pd.notna(each)}
