import pytest

from hcoda.errors import InputError
from hcoda.study.jobs import workspace
from hcoda.study.jobs.fingerprints import detector_digest, require_unchanged
from hcoda.study.jobs.resources import Cost, generated_size
from tests.workflow.project import ROOT

BASE = """
    seeds: [1, 2]
    methods: {coda: {lambda1: 1}, hcoda: }
    studies: {a: {generator: {nodes: 200, injected: [0.02, 0.1]}}}
"""
OUTSIDE = """
    import numpy as np
    class Mine:
        def fit(self, graph):
            self.decision_scores_ = np.random.random(graph.n_nodes)
"""


def test_the_paper_has_the_18_rows_and_keeps_posterior_out_of_them(bench):
    table = bench.factors((ROOT / "config/experiments/paper.yaml").read_text())["accuracy"]
    assert (table.sizes, table.seeds) == (["small", "nodes-100000"], [1, 2, 3, 4, 5])
    assert set(table.methods) == {"coda", "hcoda", "authors", "own-data", "oracle"}
    fits = table.fits("hcoda", "small") | table.fits("hcoda", "nodes-100000")
    assert sum(map(len, fits.values())) == 18
    assert [*fits["nodes-1000-injected-0.05"]] == ["hcoda-extracted-0.01", "hcoda-extracted-0.05"]


def test_settings_that_read_alike_get_names_of_their_own(bench):
    bench.write(
        "outside.py", OUTSIDE.replace("def fit", "def __init__(self, x): pass\n        def fit")
    )
    text = "studies: {a: {methods: {m: {detector: 'outside:Mine', x: [1, -1, 'a/b', 'a b']}}}}"
    names = bench.factors(text)["a"].fit_names("graph")
    assert len(set(names)) == 4 and names[0] == "m-x-1" and not any("/" in name for name in names)


def test_an_outside_detectors_code_counts_even_during_a_run(bench):
    bench.write("outside.py", OUTSIDE)
    bench.load("seeds: 1\nstudies: {a: {methods: {m: {detector: 'outside:Mine'}}}}")
    require_unchanged(recorded := {"outside:Mine": detector_digest("outside:Mine")})
    bench.write("outside.py", OUTSIDE.replace("random(", "rand("))
    with pytest.raises(InputError, match="changed during the run"):
        require_unchanged(recorded)


def test_a_fit_does_not_depend_on_what_else_its_job_does(bench):
    bench.write("outside.py", OUTSIDE)
    text = BASE.replace("hcoda: ", "m: {detector: outside.Mine}")

    def last_rows(text):
        runs = bench.run(text).runs.query("injected_pct == 10")
        return runs[["method", "seed", "od", "ca", "auc", "ap"]].to_csv(index=False)

    alone = last_rows(text.replace("[0.02, 0.1]", "0.1"))
    assert (
        last_rows(text)
        == alone
        == last_rows(text.replace("{a: {", "{a: {seeds_share_jobs: true, "))
    )


@pytest.mark.parametrize("sharing", ["true", "false"])
def test_a_method_may_run_on_the_first_seed_only(bench, sharing):
    text = BASE.replace("hcoda: ", "degree: {first_seed_only: true}")
    runs = bench.run(text.replace("{a: {", f"{{a: {{seeds_share_jobs: {sharing}, ")).runs
    assert runs.groupby("method").seed.agg(set).to_dict() == {"coda": {1, 2}, "degree": {1}}


def test_resources_follow_the_size_and_grow_on_retry(bench):
    study = bench.factors("methods: [coda]\nstudies: {a: {generator: {nodes: [1e3, 1e7]}}}")["a"]
    small, large = (Cost.of([generated_size(each)]) for each in study.graphs().values())
    assert small.is_small and not large.is_small
    assert large.memory_mb(1) > 16_000 > 10 * small.memory_mb(1)
    for need in (Cost.memory_mb, Cost.minutes):
        assert need(small, 1) < need(small, 2) < need(small, 3)
        assert need(small, 1) < need(large, 1)


def test_a_cache_is_kept_only_beside_the_records_that_describe_it(tmp_path):
    results, twin = tmp_path / "results", tmp_path / "records/twin"

    def survives():
        made = [results / "work/old.npz", results / "accuracy.csv", results / "notes.txt"]
        (results / "work").mkdir(parents=True, exist_ok=True)
        for path in made:
            path.touch()
        workspace.open_cache(results, twin)
        return [path.exists() for path in made]

    assert survives() == [False, False, True], "an older release's cache has no mark"
    assert survives() == [True, True, True]
    twin.unlink()
    assert survives() == [False, False, True]


def test_the_lock_admits_one_run(tmp_path):
    with workspace.lock(tmp_path, wait=False):
        assert workspace.lock(tmp_path, wait=False) is None
    workspace.lock(tmp_path, wait=False).close()
