"""Each signal of the default detector alone and left out."""

import pytest

from hcoda import PosteriorHCODA
from hcoda.posterior.fitting import SIGNALS
from hcoda.study.metrics.accuracy import ranking_metrics
from hcoda.synthetic.block_model import generate


def test_the_table_shows_what_fits_with_those_signals_give(bench):
    results = bench.run(
        """
        seeds: [1]
        methods:
          posterior: {signals: ablation}
        studies:
          swapped: {generator: {nodes: 200, kind: swap, injected: 0.1}, metrics: [auc, ap]}
        """,
        report=True,
    )
    assert len(results.runs) == 1 + 2 * len(SIGNALS)
    planted = generate(nodes=200, kind="swap", injected=0.1, seed=1)

    def auc(signals):
        model = PosteriorHCODA(n_communities=5, random_state=1, signals=signals).fit(planted.graph)
        return ranking_metrics(model.decision_scores_, planted.outliers)["auc"]

    lines = (bench.results / "report.md").read_text().splitlines()
    cells = [line.strip("| ").split(" | ") for line in lines if line.startswith("|")]
    assert cells[0] == ["Signals", "Generated graphs, ROC-AUC", "Generated graphs, AP"]
    shown = {row[0]: float(row[1]) for row in cells[2 : 3 + 2 * len(SIGNALS)]}
    whole, others = auc(None), [signal for signal in SIGNALS if signal != "community"]
    assert shown["all"] == pytest.approx(whole, abs=1e-3)
    assert shown["only community"] == pytest.approx(auc(["community"]), abs=1e-3)
    assert shown["without community"] == pytest.approx(auc(others) - whole, abs=1e-3)
    assert shown["only rows"] == 0.5
