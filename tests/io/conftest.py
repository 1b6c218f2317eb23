import pytest

from hcoda import read_graph


@pytest.fixture
def read(tmp_path):
    """Saves tables given as text or bytes, and reads them."""

    def save_and_read(edges, nodes=None, suffix=".csv", **choices):
        paths = {}
        for name, text in (("edges", edges), ("nodes", nodes)):
            if text is not None:
                paths[name] = tmp_path / f"{name}{suffix}"
                paths[name].write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_graph(**paths, **choices)

    return save_and_read
