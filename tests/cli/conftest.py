import re
from types import SimpleNamespace

import pytest

from hcoda.cli import main


@pytest.fixture
def hcoda(capsys, tmp_path, monkeypatch):
    """Runs the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more, status=0):
        try:
            code = main([*line.split(), *map(str, more)])
        except SystemExit as stop:
            code = stop.code
        out, err = capsys.readouterr()
        assert code == status, err
        # Whether a kernel has to be compiled depends on the tests that ran before.
        err = re.sub(r"Compiling for this machine.*\n", "", err)
        return SimpleNamespace(out=out, err=err)

    return run
