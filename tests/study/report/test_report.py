import re
import shutil
import subprocess

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hcoda.study.claims import claims
from hcoda.study.metrics import printed
from hcoda.study.report import paper_plots, plots, scores
from hcoda.study.report.accuracy import accuracy_files
from hcoda.study.report.blocks import Strong
from hcoda.study.report.figures import save_figures
from hcoda.study.report.findings import findings
from hcoda.study.report.latex import latex_table
from hcoda.study.report.page import markdown_table, render_html
from hcoda.study.report.sections import compose
from hcoda.study.report.style import Looks
from tests.browser import chromium, console_errors, fetched_resources
from tests.study.made_up import fits, results, row, table
from tests.workflow.project import ROOT

HOSTILE = r"<img src=x onerror=alert(1)> $\frac{$ & _x"
PROVENANCE = {"command": "./reproduce x", "date": "2020-02-02", "commit": None}
PROVENANCE |= {"uncommitted_changes": None, "hardware": [], "packages": {}}
# In CSS pixels, what an A4 page has within its margins.
PRINTED_WIDTH = 688


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    accuracy, curves, lambda3 = [], [], []
    for cut in printed.table():
        accuracy += fits("coda", row(*cut), od=[0.5, 0.6], ca=[0.5, 0.6], converged=[1, 0])
        accuracy += fits("hcoda", row(*cut), od=[0.5, 0.6], ca=[0.6, 0.7], converged=[1, 1])
    for value in (1, 2):
        lambda3 += fits("hcoda", row(1000, 10), {"lambda3": value}, od=[0.7, 0.8])
        for method, ca in (("coda", 0.5), ("hcoda", 0.6), ("hcoda-shuffled", 0.5)):
            curves += fits(method, swept={"lambda_scale": value}, od=[0.7, 0.8], ca=[ca, ca])
    sweep = fits("degree", od=[0.9, 0.9])
    for value in ("plain", HOSTILE):
        sweep += fits("posterior", swept={"model": value}, od=[0.7, 0.7])
    made_up = results(
        {"title": HOSTILE, "description": HOSTILE, "compare_with_paper": True},
        lambda3=(lambda3, {"plot": ["lambda3"]}),
        accuracy=accuracy,
        tradeoff=(curves, {"plot": ["tradeoff"]}),
        sweep=(sweep, {"title": HOSTILE, "plot": ["model"]}),
        four_area=([], {"source": "four_area", "skipped": "No data."}),
    )
    save_figures(made_up, folder)
    judged, notices = claims(made_up), ["Four Area was not run."]
    pages = compose(made_up, judged, findings(made_up, judged), PROVENANCE, notices)
    for name, blocks in pages.items():
        (folder / f"{name}.html").write_text(render_html(blocks, folder), encoding="utf-8")
    return folder / "report.html"


def test_the_page_opens_with_one_verdict_and_leaves_the_papers_studies_to_another(page):
    text = page.read_text(encoding="utf-8")
    assert text.index("Verdict: partly reproduced.") < text.index("<h2")
    assert "<strong>1.580</strong>" in text and "0.550 ± 0.635" in text
    assert "mean gain of 6.2%; without its row, 2.8%" in text
    assert "best of 4 starts" in text and "within 50 rounds in 18 of CODA&#39;s 36 and 0 of" in text
    assert re.search(r"6\.2% above.*?verdict refuted.>refuted", text, re.S)
    headings = re.findall(r"<h2[^>]*>(.*?)</h2>", text)
    assert [heading.split()[-1] for heading in headings[:4]] == [
        "ours",
        "best",
        "figures",
        "claims",
    ]
    assert "another method is ahead in 2" in text and "Four Area was not run." in text
    assert (
        "lambda3" not in headings and ">lambda3</h2>" in (page.parent / "details.html").read_text()
    )
    for address in ("details.html", "https://arxiv.org/abs/1612.09435"):
        assert f'href="{address}"' in text


def test_the_page_in_a_browser_and_on_a4(page):
    with chromium(width=500) as browser:
        browser.get(page.as_uri())
        assert browser.find_element("tag name", "h1").text == HOSTILE
        widths = browser.execute_script("return [...document.images].map(i => i.naturalWidth)")
        assert len(widths) == 3 and all(widths)
        overflow = "const e = document.documentElement; return e.scrollWidth - e.clientWidth"
        assert browser.execute_script(overflow) == 0
        assert not console_errors(browser) and not fetched_resources(browser)

        size = {"width": PRINTED_WIDTH, "height": 900, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
        ends = (
            "return [...document.querySelectorAll('td')].map(c => c.getBoundingClientRect().right)"
        )
        assert max(browser.execute_script(ends)) <= PRINTED_WIDTH


def test_the_figures_of_graphs_a_and_b_share_their_axes_and_name_the_graph():
    runs = []
    for nodes, od in ((1000, 0.3), (10000, 0.9)):
        for value in (1, 2):
            runs += fits("hcoda", row(nodes, 10), {"lambda1": value}, od=[od, od])
    a, b = (paper_plots.sensitivity(table(runs), [nodes]).axes[0] for nodes in (1000, 10000))
    assert a.get_ylim() == b.get_ylim() == pytest.approx((0.28, 0.92))
    assert (a.get_title()[:7], b.get_title()[:7]) == ("Graph A", "Graph B")
    assert a.get_legend_handles_labels()[1] == ["HCODA"]


SUMMARY = """study,nodes,kind,injected_pct,extracted_pct,setting,method,metric,mean,high
a,1000,global,5,1,,coda,od,0.9,0.95
a,1000,global,5,1,,coda,ca,0.71234,
a,1000,global,5,1,,coda,auc,0.8,0.81
a,1000,global,5,1,,coda,runtime_ms,3,4
a,1000,global,5,1,,hcoda,od,1,1
a,1000,global,5,1,,hcoda,ca,0.75,
a,1000,global,5,1,,hcoda,runtime_ms,12.34,13
"""


def test_the_accuracy_table_has_the_papers_layout():
    files = accuracy_files(SUMMARY, {"studies": {"a": None}})
    header, _, row = files["accuracy.md"].splitlines()
    assert header == (
        r"| \|V\| | % injected | % extracted | CODA OD Acc. | HCODA OD Acc. "
        "| CODA CA Acc. | HCODA CA Acc. | HCODA runtime (ms) |"
    )
    assert row == "| 1000 | 5 | 1 | 0.900 ± 0.050 | 1.000 ± 0.000 | 0.712 | 0.750 | 12.3 |"


def test_the_accuracy_table_follows_the_studys_metrics():
    files = accuracy_files(SUMMARY, {"studies": {"a": {"metrics": "auc"}}})
    assert files["accuracy.tex"].count("begin{tabular}") == 1
    assert "a: ROC-AUC" in files["accuracy.tex"]
    assert r"1000 & 5 & 1 & 0.800 $\pm$ 0.010 \\" in files["accuracy.tex"]
    assert "table1.tex" not in files


def test_one_latex_table_has_exactly_the_papers_columns():
    summary = SUMMARY.replace("\na,", "\naccuracy,") + "accuracy,1000,global,5,1,,oracle,od,1,1\n"
    lines = accuracy_files(summary, {"compare_with_paper": True})["table1.tex"].splitlines()
    header = re.sub(r"\\shortstack\[r\]|[{}]", "", lines[3]).replace(r"\\", " ").strip()
    assert header.split(" & ") == [
        *(r"\textbarV\textbar", r"\% injected", r"\% extracted", "CODA OD Acc.", "HCODA OD Acc."),
        *("CODA CA Acc.", "HCODA CA Acc.", "Average runtime of HCODA (ms)"),
    ]
    assert lines[5] == r"1000 & 5 & 1 & 0.900 & 1.000 & 0.712 & 0.750 & 12.3 \\"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_every_latex_table_fits_its_page(tmp_path):
    crowded = SUMMARY + "".join(
        f'a,{1000 * row},swap,5,1,"mean_degree={row}, separation=1.75, mixing=0.5",'
        f"{'W' * length}-method,od,0.5,0.6\n"
        for row in range(1, 70)
        for length in range(1, 12)
    )
    tables = [accuracy_files(crowded, {})["accuracy.tex"]]
    tables += [path.read_text() for path in (ROOT / "results/reference").glob("*/*.tex")]
    preamble = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "all.tex").write_text("\n\n".join([preamble, *tables, r"\end{document}"]))
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "all.tex"]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert "Overfull" not in log


def test_bold_pairs_and_ranks_by_hand():
    small, large = row(10, 5), row(20, 5)
    made = fits("noisy", small, od=[0.9, 0.5, 0.7]) + fits("near", small, od=[0.6, 0.7, 0.65])
    made += fits("behind", small, od=[0.8, 0.4, 0.6])
    for name, od in (("noisy", 0.1), ("near", 0.3), ("behind", 0.1)):
        made += fits(name, large, od=[od] * 3)
    first_row = scores.metric_table(table(made), "od", folded=False).frame.iloc[0, 1:]
    assert [isinstance(cell, Strong) for cell in first_row] == [True, True, False]
    (pairs,) = scores.pair_table(table(made), ["od"])
    assert pairs.frame.iloc[1].tolist() == ["noisy", "behind", "+0.050 (+0.050 to +0.050)"]
    _, ranks = scores.ranks_section(results(a=made), ["a"])
    assert ranks.frame.iloc[0, -1] == "near 1.5, noisy 1.8, behind 2.8"


@given(st.text(alphabet="a_\\|&%$#{}^~<>[*`\n "))
def test_a_cell_cannot_break_out_of_its_table(cell):
    frame = pd.DataFrame({"a": [cell], "b": ["z"]})
    _, _, line = markdown_table(frame, [True, True]).splitlines()
    assert re.findall(r"[|<`*\[$]", re.sub(r"\\.", "", line)) == ["|"] * 3
    line = latex_table(frame).splitlines()[5].removesuffix(r"\\")
    line = re.sub(r"^\\shortstack\[l\]\{(.*)\}(?= & z)", r"\1", line).replace(r"\\", "")
    bare = re.sub(r"\\text[a-z]+\{\}|\\[&%$#_{}]|\{[\[*]\}", "", line)
    assert re.findall(r"[\\&%$#_{}^~]", bare) == ["&"]


@pytest.mark.parametrize(
    ("draw", "along"), [(plots.rows, "xaxis"), (lambda asked: plots.sweep(asked, "nodes"), "yaxis")]
)
def test_a_metric_that_is_always_zero_gets_no_negative_scale(draw, along):
    runs = table(fits("degree", od=[0.0, 0.0]))
    axis = getattr(draw(plots.Request(runs, ["od"], Looks(runs))).axes[0], along)
    low, high = axis.get_view_interval()
    assert low < 0 < high
    assert min(tick for tick in axis.get_ticklocs() if tick >= low) == 0
