import pytest

import hcoda
from hcoda import memory
from hcoda.generating.synthetic import generate


def test_a_graph_too_large_to_generate_is_refused_with_the_estimate(monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 10**9)
    with pytest.raises(
        hcoda.InputError, match=r"100,000,000 nodes needs about \d+\.\d GB.* 1\.0 GB"
    ):
        generate(nodes=10**8)


@pytest.mark.parametrize("detector", [hcoda.HCODA, hcoda.PosteriorHCODA])
def test_a_fit_too_large_is_refused(monkeypatch, detector):
    monkeypatch.setattr(memory, "available", lambda: 10**8)
    with pytest.raises(hcoda.InputError, match="Fitting 2,000,000 nodes"):
        detector(n_communities=3).fit(hcoda.Graph(2_000_000, [[0, 1]]))
