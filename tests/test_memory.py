import pytest

import hcoda
from hcoda import memory
from hcoda.synthetic.block_model import generate


def test_a_graph_too_large_to_generate_is_refused_with_the_estimate(monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: (10**9, "the machine's"))
    with pytest.raises(
        hcoda.InputError, match=r"100,000,000 nodes needs about \d+\.\d GB.* 1\.0 GB"
    ):
        generate(nodes=10**8)


@pytest.mark.parametrize("detector", [hcoda.HCODA, hcoda.PosteriorHCODA])
def test_a_fit_too_large_is_refused(monkeypatch, detector):
    monkeypatch.setattr(memory, "available", lambda: (10**8, "the machine's"))
    with pytest.raises(hcoda.InputError, match="Fitting 2,000,000 nodes"):
        detector(n_communities=3).fit(hcoda.Graph(2_000_000, [[0, 1]]))


def test_the_limit_of_a_group_above_the_processs_own_counts(tmp_path, monkeypatch):
    (tmp_path / "job/step").mkdir(parents=True)
    (tmp_path / "job/memory.max").write_text("1000")
    (tmp_path / "job/step/memory.max").write_text("max")
    (tmp_path / "own").write_text("0::/job/step\n")
    monkeypatch.setattr(memory, "_CGROUPS", tmp_path)
    monkeypatch.setattr(memory, "_OWN_CGROUPS", tmp_path / "own")
    with pytest.raises(hcoda.InputError, match="the container's or the job's limit"):
        memory.require(10**9, "it")
