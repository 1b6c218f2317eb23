"""The parts of a report that set our results beside the paper's."""

from collections.abc import Iterator

import pandas as pd

from hcoda.study.claims import quoted_claims
from hcoda.study.claims.four_area import snapshot_study
from hcoda.study.claims.synthetic import generator_name
from hcoda.study.claims.verdicts import MOST, NEGLIGIBLE, Claim
from hcoda.study.metrics import printed
from hcoda.study.metrics.columns import LAMBDAS, SCALE, TRADEOFF
from hcoda.study.report import case_studies, dblp, survey
from hcoda.study.report.blocks import (
    ABSENT,
    Block,
    Figure,
    Heading,
    Paragraph,
    Strong,
    Table,
    Verdict,
    number,
    numbers,
    signed,
    with_interval,
)
from hcoda.study.report.labels import proper_name, title_of
from hcoda.study.report.settings import generator_of, shared
from hcoda.study.results.comparisons import CUT, at_best, distance_to_printed, gain, in_printed_rows
from hcoda.study.results.runs import Results, by_cell

CURVES = Figure(
    TRADEOFF,
    "OD against CA accuracy, as all of a method's lambdas are scaled together. The numbers are the "
    "scales, and the bars are 95% intervals over seeds.",
)
_COLUMNS = [("coda", "od"), ("hcoda", "od"), ("coda", "ca"), ("hcoda", "ca")]


def table_section(results: Results) -> Iterator[Block]:
    runs = in_printed_rows(results.of("accuracy").query("setting == ''"))
    if runs.empty:
        return
    yield Heading("The paper's table, and ours")
    yield Paragraph(f"{results.studies['accuracy']['description']} {_convergence(runs)}".strip())
    yield beside_printed(runs)
    nodes, injected, extracted = printed.MISPRINTED_ROW
    misprint = printed.table()[printed.MISPRINTED_ROW]["hcoda_od"]
    yield Paragraph(
        f"The paper prints an OD accuracy of {misprint:.3f} for HCODA at {nodes:,} nodes, "
        f"{injected}% injected and {extracted}% extracted, and an accuracy cannot exceed 1. With "
        "that cell the printed table gives a mean gain of "
        f"{printed.gain('od', printed.table()):.1%}; without its row, "
        f"{printed.corrected_gain():.1%}. No comparison here uses the cell.",
        is_notice=True,
    )
    yield comparison_table(runs)


def beside_printed(runs: pd.DataFrame, *, folded: bool = False) -> Table:
    """The paper's rows and columns, with each printed figure beside ours."""
    rows = pd.MultiIndex.from_frame(runs[CUT].drop_duplicates())
    theirs = pd.DataFrame([printed.table()[row] for row in rows], rows)
    frame = pd.DataFrame(
        {
            ("", "Nodes"): numbers(theirs.nodes, ",.0f"),
            ("", "% injected"): numbers(theirs.injected_pct, "g"),
            ("", "% extracted"): numbers(theirs.extracted_pct, "g"),
        }
    )

    def ours(method: str, metric: str) -> pd.DataFrame:
        return by_cell(runs[runs.method == method], metric).groupby(CUT).head(1).set_index(CUT)

    for method, metric in _COLUMNS:
        title = f"{proper_name(method)} {metric.upper()}"
        values = theirs[f"{method}_{metric}"]
        frame[title, "paper"] = [Strong(number(v)) if v > 1 else number(v) for v in values]
        frame[title, "ours"] = with_interval(ours(method, metric), ".3f")
    frame["HCODA, ms", "paper"] = numbers(theirs.hcoda_runtime_ms, ",.0f")
    frame["HCODA, ms", "ours"] = numbers(ours("hcoda", "runtime_ms")["mean"], ",.0f")
    caption = (
        "Each printed figure beside our mean over seeds ± its 95% interval. OD is the share of "
        "true outliers among the extracted nodes, and CA the share of nodes in the right "
        "community. The runtimes are from different machines."
    )
    return Table(caption, frame.astype(object).fillna(ABSENT), left=0, folded=folded)


def comparison_table(runs: pd.DataFrame) -> Table:
    """How near each method is to the printed columns, and its gain on CODA."""
    rows = []
    for method, own in runs.groupby("method", sort=False):
        row = {("", "Method"): proper_name(method)}
        row |= {("Accuracy", m.upper()): number(own[m].mean()) for m in ("od", "ca")}
        for metric in ("od", "ca"):
            distance = distance_to_printed(own, method, metric)
            row["Distance from printed", metric.upper()] = number(distance)
        for metric in ("od", "ca"):
            lead = signed(gain(runs, metric, method, "coda"), "+z.1%")
            row["Gain on CODA", metric.upper()] = ABSENT if method == "coda" else lead
        rows.append(pd.Series(row))
    caption = "Means over the rows. A gain is relative, as in the paper, and has its 95% interval."
    return Table(caption, pd.DataFrame(rows))


def tradeoff_section(results: Results) -> Iterator[Block]:
    if not (studies := results.plotting(TRADEOFF)):
        return
    yield Heading("Each method at its best")
    yield Paragraph(
        "The lambdas trade one accuracy for the other, so a comparison at one tuned point can be "
        "made to favour either method. Here each method's lambdas are scaled together, and for "
        "each accuracy the methods are compared at their best scales. For each seed, that scale is "
        "chosen on the other seeds. HCODA with its edge data shuffled among the edges shows what "
        "that data adds."
    )
    yield CURVES
    frames = []
    for study in studies:
        frames.append(frame := best_frame(results.of(study)))
        names = [generator_name(results, study).capitalize(), *[""] * (len(frame) - 1)]
        frame.insert(0, ("", "On"), names)
    frame = pd.concat(frames, ignore_index=True)
    caption = (
        "Accuracy at the chosen scales, and the gain on CODA at its own. Where the seeds disagree, "
        "the mean falls short of the curve's highest point."
    )
    yield Table(caption, frame, left=2)


def best_frame(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each method of a sweep of the scale, and for each size if there are several."""
    curves = runs[runs.axis == SCALE]
    best = {metric: at_best(curves, metric) for metric in ("od", "ca")}
    rows = []
    for nodes, method in curves[["nodes", "method"]].drop_duplicates().itertuples(index=False):
        size = f", {nodes:,} nodes" if curves.nodes.nunique() > 1 else ""
        row = {("", "Method"): proper_name(method) + size}
        for metric, fits in best.items():
            fits = fits[fits.nodes == nodes]
            own, title = fits[fits.method == method], f"{metric.upper()} accuracy"
            lead = signed(gain(fits, metric, method, "coda"), "+z.1%")
            row[title, "scale"] = ", ".join(f"{scale:g}" for scale in sorted(set(own.value)))
            row[title, "mean"] = number(own[metric].mean())
            highest = curves[(curves.nodes == nodes) & (curves.method == method)]
            row[title, "highest"] = number(highest.groupby("value")[metric].mean().max())
            row[title, "gain"] = ABSENT if method == "coda" else lead
        rows.append(pd.Series(row))
    return pd.DataFrame(rows)


def sensitivity_section(results: Results, figures: list[Figure]) -> Iterator[Block]:
    if figures:
        starts = {parameters.get("n_init") for parameters in results.of(*LAMBDAS).parameters}
        effort = ", of fits with one start" if starts == {1} else ""
        yield Heading("The paper's three figures")
        yield Paragraph(
            "The paper's source holds no images, so its axes are unknown. Each curve is the mean "
            f"over seeds ± one standard deviation{effort}. The authors' released program has its "
            "released values for the other lambdas. It reads only counts, and the paper's "
            "synthetic data is Gaussian. So we give it a Gaussian model, and do not know that it "
            "drew the figures."
        )
        yield from figures


def cases_section(results: Results) -> Iterator[Block]:
    name = snapshot_study(results)
    if (runs := results.of(name)).empty:
        return
    yield Heading("The case studies on DBLP")
    if facts := results.studies[name].get("facts"):
        yield Paragraph(
            "The paper's snapshot of Four Area is rebuilt from the authors' node table and DBLP of "
            f"January 2016. {dblp.nearness(runs)} A case that is not flagged here is therefore not "
            f"refuted. {dblp.half(facts)}"
        )
    yield from case_studies.named_table(runs)
    yield from case_studies.traits_table(runs)


def claims_section(results: Results, claims: list[Claim]) -> Iterator[Block]:
    own = [claim for claim in claims if claim.has_results and claim.computed_by == results.name]
    if not any(claim.claim != "od_gain" for claim in own):
        return
    yield Heading("The paper's claims")
    yield Paragraph(
        "The paper's generator is unknown, so only arithmetic or the paper's own data can refute a "
        "claim. A generator bears out that one thing is better than another only if the 95% "
        f"interval excludes zero. A claim holds if at least {MOST:.0%} of the generators tried "
        "bear it out, and is not confirmed if as many do not. A size of gain is attainable if one "
        f"of them reaches it. A loss under {NEGLIGIBLE} counts as none."
    )
    yield _claims_table(own, "What this run measured")


def quoted_section(results: Results, claims: list[Claim]) -> Iterator[Block]:
    """All that the report takes from an earlier survey."""
    if not (quoted := results.survey) or results.generators:
        return
    table = survey.admitted(results)
    yield Heading("Quoted from the survey of generators")
    yield Paragraph(
        f"This run did not compute this section. It is from ./reproduce {quoted['experiment']} at "
        f"commit {(quoted['commit'] or 'unknown')[:7]}, whose readings.csv has the SHA-256 "
        f"{quoted['checksums']['readings.csv'][:12]}…. That survey also chose the generators and "
        "tuned the lambdas that are used above.",
        is_notice=True,
    )
    yield Paragraph(
        " ".join([survey.protocol(quoted["family"], len(table)), *survey.headlines(table)])
    )
    yield survey.GAINS
    # The others have the same verdict there, and are in the survey's own report.
    ours = {claim.claim: claim.verdict for claim in claims if claim.computed_by == results.name}
    others = [claim for claim in quoted_claims(results) if claim.verdict != ours.get(claim.claim)]
    if others:
        caption = "The claims that only the survey judges, or that it judges otherwise."
        yield _claims_table(others, "What the survey measured", caption)


def generator_rows(results: Results) -> Iterator[tuple[str, str]]:
    """For the provenance: the settings and lambdas behind the table and the curves."""
    studies = {generator_name(results, name): name for name in results.plotting(TRADEOFF)}
    studies[generator_name(results, "accuracy")] = "accuracy"
    for title, name in studies.items():
        runs = results.of(name)
        parts = [generator_of(runs)]
        for method, own in runs[runs.method.isin(("coda", "hcoda"))].groupby("method"):
            told = shared(own[own.value.isna() | (own.value == 1)].parameters.tolist() or [{}])
            lambdas = ", ".join(f"{title_of(k)} = {told[k]:g}" for k in LAMBDAS if k in told)
            parts += [f"{proper_name(method)} has {lambdas}"] if lambdas else []
        number = results.studies[name].get("generator")
        yield title.capitalize() + (f", number {number}" if number else ""), ". ".join(parts) + "."


def _convergence(runs: pd.DataFrame) -> str:
    runs = runs[runs.method.isin(("coda", "hcoda"))]
    if runs.empty:
        return ""
    told = shared(runs.parameters)
    starts = f"is the best of {told['n_init']} starts, and " if told.get("n_init", 1) > 1 else ""
    limit = f" within {told['max_iter']} rounds" if "max_iter" in told else ""
    counts = " and ".join(
        f"{(own.converged == 0).sum()} of {proper_name(method)}'s {len(own)}"
        for method, own in runs.groupby("method")
    )
    return f"Each fit {starts}runs until it converges. That did not happen{limit} in {counts} fits."


def _claims_table(claims: list[Claim], measured: str, caption: str = "") -> Table:
    rows = [(claim.statement, Verdict(claim.verdict), claim.measurement) for claim in claims]
    frame = pd.DataFrame(rows, columns=["Claim", "Verdict", measured])
    return Table(caption, frame, left=3, prose=True)
