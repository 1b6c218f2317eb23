import numpy as np
import pytest

from hcoda import Graph
from hcoda.models.initialization.restarts import Search, best_run

SOUND, COLLAPSED = [30, 30, 40], [98, 1, 1]


@pytest.mark.parametrize(
    ("n_init", "sizes", "kept"),
    [
        (3, [COLLAPSED, SOUND, SOUND], 1),
        (1, [COLLAPSED, COLLAPSED, SOUND], 2),
        (1, [COLLAPSED] * 3, 0),
        (2, [[90, 5, 5], SOUND], 0),
    ],
)
def test_a_collapsed_start_loses_to_a_sound_one_however_likely(n_init, sizes, kept):
    found = best_run(
        Search(3, n_init, 0),
        Graph(100, []),
        attempt=lambda _, start: start,
        likelihood=lambda start: -start,
        sizes=lambda start: np.array(sizes[start]),
        improves=None,
    )
    assert found == kept
