from itertools import combinations
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from hcoda import HCODA, Graph, PosteriorHCODA, read_graph
from hcoda.report import colours
from hcoda.report.page import render_report
from hcoda.report.page.charts import histogram
from hcoda.report.page.communities import describe_communities
from hcoda.report.page.connections import draw_connections
from hcoda.synthetic.block_model import generate
from tests.browser import chromium, console_errors, fetched_resources

COMPANY = Path(__file__).parents[2] / "examples" / "company"


@pytest.fixture(scope="module")
def browser():
    with chromium() as driver:
        yield driver


@pytest.fixture(scope="module")
def company():
    graph = read_graph(COMPANY)
    return graph, PosteriorHCODA(n_communities=4).fit(graph)


@pytest.fixture
def show(browser, tmp_path):
    """Opens a report, and gives a function that finds its visible elements."""

    def open_report(graph, model):
        (tmp_path / "report.html").write_text(render_report(graph, model), encoding="utf-8")
        browser.get((tmp_path / "report.html").as_uri())
        script = (
            "return [...document.querySelectorAll(arguments[0])].filter(e => e.checkVisibility())"
        )
        return lambda selector: browser.execute_script(script, selector)

    yield open_report
    assert console_errors(browser) == []
    assert fetched_resources(browser) == []


def texts(elements):
    return [element.get_attribute("textContent").strip() for element in elements]


def test_the_tables_sort_and_search(show, company):
    graph, model = company
    find = show(graph, model)
    by_score = graph.ids[np.argsort(-model.decision_scores_)[:25]].tolist()
    assert texts(find("#nodes td.id")) == by_score
    find("#nodes th")[1].click()
    assert texts(find("#nodes td.id")) == sorted(by_score)
    find("#nodes th")[4].click()
    assert texts(find("#nodes td.id")) == by_score[::-1]
    find("#nodes th")[4].click()
    assert texts(find("#nodes td.id")) == by_score
    find("input[data-table=nodes]")[0].send_keys("e075")
    assert texts(find("#nodes td.id")) == texts(find(".detail .id")) == ["E075"]
    find("input[data-table=edges]")[0].send_keys("E075")
    assert len(find("#edges tbody tr")) == graph.degrees[graph.index_of("E075")]


def test_a_selected_node_is_explained_and_drawn(show, company):
    graph, model = company
    find = show(graph, model)
    next(cell for cell in find("#nodes td.id") if cell.text == "E126").click()
    assert texts(find(".detail .sentence")) == [str(model.explain("E126"))]
    edges = pd.read_csv(COMPANY / "edges.csv").query("source == 'E126' or target == 'E126'")
    names = texts(find(".detail .node .name"))
    assert sorted(names) == sorted({*edges.source, *edges.target} - {"E126"})

    def rgb(community):
        return f"rgb{tuple(bytes.fromhex(colours.PALETTE[community - 1][1:]))}"

    drawn = zip(
        names, find(".detail .node:not(.centre) circle"), find(".detail .edge path"), strict=True
    )
    for name, circle, line in drawn:
        edge = edges.index[(edges.source == name) | (edges.target == name)][0]
        assert circle.value_of_css_property("fill") == rgb(model.communities_[graph.index_of(name)])
        assert line.value_of_css_property("stroke") == rgb(model.edge_communities_[edge])
    assert (len(find(".card")), len(find(".histogram"))) == (4, 2)


MARKUP = [
    "</script><script>throw 1</script>",
    '"><img src=x>',
    "<!--",
    "{{ 7*7 }}",
    "$\\alpha$",
    "&lt;",
]


def test_ids_names_and_levels_stay_text(show):
    ids = [*MARKUP, *"abcdef"]
    nodes = pd.DataFrame({"id": ids, "<i>x</i>": np.arange(12) / 7, "t": ["<u>", "<s>"] * 6})
    edges = pd.DataFrame({"source": ids, "target": np.roll(ids, 1)})
    graph = Graph.from_pandas(nodes, edges)
    find = show(graph, PosteriorHCODA(n_communities=2, contamination=0.5).fit(graph))
    assert sorted(texts(find("#nodes td.id"))) == sorted(ids)
    assert "<i>x</i>" in find("#communities")[0].text
    assert find("img, i, u, s") == []


def test_the_page_stays_small_with_long_ids_and_high_degrees():
    planted = generate(nodes=1000, mean_degree=60).graph
    ids = [f"{node}{'&' * 2000}" for node in range(1000)]
    graph = Graph(ids, planted.edges, node_data=planted.node_data, edge_data=planted.edge_data)
    page = render_report(graph, HCODA(n_communities=5, contamination=0.4).fit(graph))
    assert 1_000_000 < len(page.encode()) < 5_000_000


def test_what_a_community_is_like():
    nodes = pd.DataFrame(
        {
            "age": [20, 30, 60, 70, 999],
            "n_a": [3, 3, 1, 1, 50],
            "n_b": [1, 1, 3, 3, 0],
            "site": ["x", "x", "y", "y", "x"],
        }
    )
    graph = Graph.from_arrays([(0, 1), (1, 2), (2, 3), (3, 4)], nodes)
    model = SimpleNamespace(
        n_communities_=2,
        communities_=np.array([1, 1, 2, 2, 2]),
        labels_=np.array([0, 0, 0, 0, 1]),
        edge_communities_=np.array([1, 1, 2, 2]),
        edge_labels_=np.zeros(4),
    )
    second = describe_communities(graph, model).largest[1]
    assert (second.n_nodes, second.n_flagged, second.inside) == (3, 1, 4 / 5)
    assert {trait.name: (trait.value, trait.overall) for trait in second.node_traits} == {
        "age": ("mean 65.0", "45.0"),
        "n_b": ("75%", "50%"),
        "site = y": ("100%", "50%"),
    }


@pytest.mark.parametrize("scores", [[3.0] * 5, [*np.linspace(-9, 0, 99), 1e12], [0, 1e-12, np.inf]])
def test_a_histogram_fits_its_frame_whatever_the_scores(scores):
    plot = histogram(np.array(scores), np.arange(len(scores)) == 0)
    assert len(plot.score_ticks) >= 2
    assert all(0 <= place <= 1 for place, _ in plot.score_ticks + plot.count_ticks)
    assert all(0 <= bar.flagged_height <= bar.height <= 1 for bar in plot.bars)
    assert sum(bar.flagged_height > 0 for bar in plot.bars) == 1


def test_data_that_the_graph_lacks_is_not_said_to_fit_no_community(show):
    graph = Graph.from_pandas(None, pd.read_csv(COMPANY / "edges.csv")[["source", "target"]])
    find = show(graph, PosteriorHCODA(n_communities=4, signals=["community"]).fit(graph))
    assert [text.split()[0] for text in texts(find(".views li"))] == ["links"]


def test_a_small_mean_survives_a_wide_spread():
    graph = Graph.from_arrays([[0, 1], [2, 3]], [0.25, 0.25, 9000.5, 9000.5])
    model = SimpleNamespace(
        n_communities_=2,
        communities_=np.array([1, 1, 2, 2]),
        labels_=np.zeros(4),
        edge_communities_=np.array([1, 2]),
        edge_labels_=np.zeros(2),
    )
    assert describe_communities(graph, model).largest[0].node_traits[0].value == "mean 0.25"


def test_many_communities_get_a_few_cards_a_list_and_one_picture():
    graph = generate(nodes=3000, communities=60, size_ratio=3, mixing=0.1, kind="swap").graph
    model = PosteriorHCODA(n_communities=60, contamination=0.05).fit(graph)
    largest, oddest, rest = describe_communities(graph, model)
    assert sorted(each.number for each in [*largest, *oddest, *rest]) == [*range(1, 61)]
    assert min(each.n_nodes for each in largest) >= max(each.n_nodes for each in oddest + rest)
    assert oddest and all(each.n_flagged > 0.05 * each.n_nodes for each in oddest)
    assert all("x1" in each.gist for each in rest)

    discs, lines = draw_connections(graph, model.communities_, [])
    for first, second in combinations(discs, 2):
        assert np.hypot(first.x - second.x, first.y - second.y) >= first.radius + second.radius
    ends = np.sort(model.communities_[graph.edges], axis=1)
    for line in lines:
        pair = sorted([line.first.community, line.second.community])
        assert line.n_edges == (ends == pair).all(axis=1).sum()
