import pytest

from hcoda.study.results import tables
from hcoda.study.results.overlaps import carried_over, overlaps
from tests.study.made_up import fits, results, row, table


def test_overlaps():
    runs = fits("a", flagged=[[1, 2, 3, 4], [1, 2, 3, 5], [1, 6, 7, 8]])
    found = overlaps(table(runs + fits("b", flagged=[[1, 2, 8, 9]]))).set_index(["first", "second"])
    assert found.loc[("a", "a"), ["lowest", "highest"]].tolist() == [0.25, 0.75]
    assert found.loc[("a", "b"), "mean"] == 0.5
    assert ("b", "b") not in found.index


def test_flagged_nodes_are_followed_into_another_study_by_id():
    half = fits("m", flagged=[["a", "b"], ["a", "c"]]), {"compare_with": "whole"}
    whole = fits("m", flagged=[["x", "a", "b"], ["c", "y", "z"]])
    (found,) = carried_over(results(half=half, whole=whole), "half").itertuples()
    assert (found.lowest, found.mean, found.highest) == (0.5, 0.75, 1)


def test_no_two_rows_of_the_accuracy_table_share_a_key():
    same = fits("coda", od=[0.2, 0.4])
    swept, hidden = fits("coda", swept={"lambda1": 2}, od=[0.1]), (same, {"in_table": False})
    found = tables.accuracy(results(a=same, b=same, c=swept, d=hidden))
    assert found.method.tolist() == ["coda (study=a)", "coda (study=b)", "coda (lambda1=2)"]
    assert found[["od_mean", "od_sd"]].iloc[0].tolist() == pytest.approx([0.3, 0.02**0.5])


def test_a_point_of_a_curve_is_the_mean_over_graphs_with_its_interval_over_seeds():
    runs = fits("coda", row(1000, 1), {"lambda_scale": 0.5}, od=[0.2, 0.4], ca=[0.9, 0.9])
    runs += fits("coda", row(1000, 5), {"lambda_scale": 0.5}, od=[0.6, 0.8], ca=[0.7, 0.7])
    found = tables.tradeoff(results(curves=(runs, {"plot": ["tradeoff"]}), other=runs))
    assert ",".join(found) == "generator,method,scale,od,ca,od_low,od_high,ca_low,ca_high,study"
    (point,) = found.itertuples()
    assert (point.scale, point.od, point.ca, point.ca_low) == pytest.approx((0.5, 0.5, 0.8, 0.8))
    assert point.od_high == pytest.approx(0.5 + 12.706205 * 0.1)


def test_a_setting_that_is_named_like_one_of_our_columns_keeps_its_own():
    runs = fits("m", {"graph": {"od": "g", "size": 3}}, {"seed": 9, "size": 4}, od=[0.5])
    (found,) = tables.flat_runs(table(runs)).to_dict("records")
    expected = {
        "seed": 1,
        "od": 0.5,
        "graph_od": "g",
        "size": 3,
        "method_size": 4,
        "method_seed": 9,
    }
    assert found.items() >= expected.items()
