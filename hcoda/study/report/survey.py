"""The tables of a survey of generators: its gains, how it was tuned, and what each generator is."""

from collections.abc import Iterator

import pandas as pd

from hcoda.study.claims.effects import BEST, generator_table
from hcoda.study.claims.judging import DENSE_FROM, with_ends
from hcoda.study.claims.synthetic import TASKS
from hcoda.study.methods.family import RESEEDED, RETUNED, generator_settings, tuned_lambdas
from hcoda.study.metrics import printed
from hcoda.study.metrics.columns import describe, text_of
from hcoda.study.report.blocks import Block, Figure, Paragraph, Table, numbers
from hcoda.study.report.settings import describe_generator
from hcoda.study.results.runs import Record, Results

GAINS = Figure(
    "readings",
    "HCODA's gain on CODA on each admitted generator, in order, with its 95% interval.",
)
_COMPARISONS = {
    "": "HCODA on CODA",
    "edge_data_": "HCODA on itself with edge data shuffled",
    "authors_on_coda_": "The authors' program on CODA",
    "authors_": "That program on itself with λ₂ = λ₃ = 0",
    "oracle_": "The oracle on CODA",
}
_CHECKS = {"": "as reported", f"{RETUNED}_": "twice the budget", f"{RESEEDED}_": "other seeds"}


def admitted(results: Results) -> pd.DataFrame:
    """The generators that this run admitted, or else those of the survey that it quotes."""
    generators = results.generators or (results.survey or {}).get("generators", [])
    return generator_table([each for each in generators if each["admitted"]], results.effects)


def headlines(table: pd.DataFrame) -> Iterator[str]:
    for metric, task in TASKS.items():
        if (low := table.get(f"{BEST}{metric}_gain_low")) is not None:
            behind = (table[f"{BEST}{metric}_gain_high"] < 0).sum()
            yield (
                f"With each method at its best, HCODA {task} clearly better than CODA on "
                f"{(low > 0).sum()} of {len(table)} generators, and clearly worse on {behind}. Its "
                f"median gain is {table[f'{BEST}{metric}_gain'].median():+z.1%}, and "
                f"{table[f'{metric}_gain'].median():+z.1%} at the tuned lambdas."
            )
    od, ca = (_reaches(table, metric) for metric in TASKS)
    yield (
        f"At the tuned lambdas, {od.sum()} of {len(table)} generators reach the paper's "
        f"{_claimed('od'):.1%} in detection, {ca.sum()} its {_claimed('ca'):.1%} in communities, "
        f"and {(od & ca).sum()} both."
    )
    if "own-data_od" in table:
        ahead = table["own-data_od"] > table[["coda_od", "hcoda_od"]].max(axis=1)
        yield f"A ranking that ignores the graph detects more than both methods on {ahead.sum()}."


def protocol(family: Record, count: int) -> str:
    fixed = family.get("parameters", {})
    effort = ""
    if fixed.get("n_init") == 1 and "max_iter" in fixed:
        effort = f" To save time, a fit has one start and at most {fixed['max_iter']} rounds."
    return (
        f"Of {family['draws']:,} generators that fit the paper's words, {count} put CODA within a "
        f"mean {family['admit_within']} of both its printed columns. Each graph has "
        f"{family['nodes']:,} nodes.{effort}"
    )


def family_blocks(results: Results, family: Record) -> Iterator[Block]:
    table = admitted(results)
    yield Paragraph(f"{protocol(family, len(table))} {_tuning_and_seeds(results, family)}")
    if len(table):
        yield GAINS
        yield from (*_by_degree(table), _overturning(table))
        yield from [_tuning(family, table)] if "search" in family else []
        yield _each_generator(family, table)
    rows = [(name, _choices(choices)) for name, choices in family["settings"].items()]
    frame = pd.DataFrame(rows, columns=["Setting", "Drawn from"])
    yield Table("The family.", frame, prose=True, folded=True)


def _claimed(metric: str) -> float:
    return printed.corrected_gain() if metric == "od" else printed.CLAIMED_GAINS[metric]


def _reaches(table: pd.DataFrame, metric: str) -> pd.Series:
    return table[f"{metric}_gain"] >= _claimed(metric)


def _tuning_and_seeds(results: Results, family: Record) -> str:
    if "search" in family:
        rule, (low, high) = family["search"], family["search"]["start"]
        tuning = (
            f"Every method gets {rule['budget']} candidates for each of its lambdas, on a log "
            f"scale from {low:g} to {high:g}, and more where the best lies on an edge."
        )
    else:
        count = len(family["candidates"]["coda"])
        tuning = f"Each method's lambdas are the best of {count} candidates."
    uses = {"measurement": "what is reported", "repetition": "the check on other seeds"}
    seeds = "; ".join(
        f"{', '.join(map(str, some))} for {uses.get(name, name)}"
        for name, some in family["seeds"].items()
    )
    runs = results.of_families.query("check == '' and method_setting == ''")
    runs = runs[runs.method.isin(("coda", "hcoda"))]
    return (
        f"{tuning} The seeds are {seeds}. Of the {len(runs):,} fits of CODA and HCODA at the tuned "
        f"lambdas, {(runs.converged == 0).sum():,} did not converge and {runs.collapsed.sum():.0f} "
        "collapsed into one community. They stay in the means."
    )


def _by_degree(table: pd.DataFrame) -> Iterator[Table]:
    if "mean_degree" not in table:
        return
    degrees = table.mean_degree
    if degrees.nunique() > len(table) / 2:
        # A degree that is drawn from a range has no groups of its own.
        degrees = (degrees >= DENSE_FROM).map({False: "sparse", True: "dense"})
    rows = []
    for name, group in (*table.groupby(degrees), ("all", table)):
        row = {("", "Mean degree"): text_of(name), ("", "Generators"): str(len(group))}
        for metric in TASKS:
            title, best = f"{metric.upper()} accuracy", f"{BEST}{metric}_gain"
            if f"{best}_low" in group:
                row[title, "at best"] = f"{group[best].median():+z.1%}"
                row[title, "clearly ahead"] = str((group[f"{best}_low"] > 0).sum())
            row[title, "tuned"] = f"{group[f'{metric}_gain'].median():+z.1%}"
            row[title, f"reach {_claimed(metric):.1%}"] = str(_reaches(group, metric).sum())
        rows.append(pd.Series(row))
    caption = (
        "HCODA's median gain on CODA by mean degree, with each method at its best and at the tuned "
        "lambdas. The median of all generators mostly reflects how many of them are sparse."
    )
    yield Table(caption, pd.DataFrame(rows))


def _overturning(table: pd.DataFrame) -> Table:
    medians = table.median(numeric_only=True)
    rows = {
        (words, where): {
            (f"{metric.upper()} accuracy", check): medians.get(
                f"{start}{best}{prefix}{metric}_gain"
            )
            for metric in TASKS
            for start, check in _CHECKS.items()
        }
        for prefix, words in _COMPARISONS.items()
        for best, where in ((BEST, "at best"), ("", "tuned"))
    }
    frame = pd.DataFrame(
        map(pd.Series, rows.values()), pd.MultiIndex.from_tuples(rows), dtype=float
    )
    frame = numbers(frame.dropna(how="all").dropna(axis=1, how="all"), "+z.1%")
    frame = frame.rename_axis(["Gain of", "Lambdas"]).reset_index(col_level=1)
    return Table("The median gain over the generators, under each robustness check.", frame, left=2)


def _tuning(family: Record, table: pd.DataFrame) -> Table:
    rows = []
    for method, names in tuned_lambdas(family).items():
        chosen = [table[f"{method}_{name}"] for name in names]
        ranges = "; ".join(f"{values.min():g} to {values.max():g}" for values in chosen)
        on_edge = (table[f"{method}_on_edge"] != "none").sum()
        rows.append([method, f"{table[f'{method}_tried'].median():.0f}", str(on_edge), ranges])
    low, high = family["search"]["limits"]
    caption = (
        f"Tuning. A range is widened as far as {low:g} and {high:g}. authors-links is the authors' "
        "program with λ₂ = λ₃ = 0."
    )
    header = ["Method", "Candidates, median", "Generators with a best value still on an edge"]
    return Table(caption, pd.DataFrame(rows, columns=[*header, "Chosen λ₁; λ₂; λ₃"]), prose=True)


def _each_generator(family: Record, table: pd.DataFrame) -> Table:
    rows = []
    for _, row in table.sort_values("coda_distance").iterrows():
        record = row.dropna().to_dict()
        lambdas = {
            f"{method}_{name}": record[f"{method}_{name}"]
            for method in ("coda", "hcoda")
            for name in tuned_lambdas(family)[method]
        }
        generator = describe_generator(generator_settings(record), {record.get("kind", "global")})
        gains = [with_ends(row, f"{metric}_gain") for metric in TASKS]
        settings = f"{generator}; {describe(lambdas)}"
        rows.append([text_of(row.reading), f"{row.coda_distance:.3f}", *gains, settings])
    header = ["Generator", "CODA from printed", "OD gain", "CA gain", "Settings"]
    caption = "The admitted generators, nearest first, with their gains at the tuned lambdas."
    return Table(caption, pd.DataFrame(rows, columns=header), prose=True, folded=True)


def _choices(choices: object) -> str:
    if isinstance(choices, dict):
        ((law, (low, high)),) = choices.items()
        return f"{law.replace('_', '-')} from {low:g} to {high:g}"
    return ", ".join(map(text_of, choices)) if isinstance(choices, list) else text_of(choices)
