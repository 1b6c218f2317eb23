import subprocess
import sys
from pathlib import Path

import pytest

from hcoda import InputError
from hcoda.io.writing.atomic import check_destination, staged


def files(folder):
    return {path.name: path.is_file() and path.read_text() for path in folder.iterdir()}


def test_an_interrupted_write_leaves_no_trace(tmp_path):
    with pytest.raises(KeyboardInterrupt), staged(tmp_path / "new" / "out") as scratch:
        (scratch / "a").write_text("half")
        raise KeyboardInterrupt
    assert files(tmp_path) == {}


@pytest.mark.parametrize("failing_move", range(5))
def test_a_failure_while_moving_restores_the_earlier_files(tmp_path, monkeypatch, failing_move):
    earlier = {"a": "old", "b": "old", "stale": "old"}
    for name, text in earlier.items():
        (tmp_path / name).write_text(text)
    replace, moves = Path.replace, iter(range(99))

    def unreliable(origin, destination):
        if next(moves) == failing_move:
            raise OSError(28, "No space left on device")
        replace(origin, destination)

    monkeypatch.setattr(Path, "replace", unreliable)
    with pytest.raises(InputError, match="No space"), staged(tmp_path, obsolete=["stale"]) as new:
        (new / "a").write_text("new")
        (new / "b").write_text("new")
    assert files(tmp_path) == earlier


def test_an_input_is_recognised_through_a_link(tmp_path):
    (tmp_path / "nodes.csv").touch()
    (tmp_path / "alias.csv").symlink_to("nodes.csv")
    with pytest.raises(InputError, match="would overwrite an input"):
        check_destination(tmp_path, ["nodes.csv"], [tmp_path / "alias.csv"])


def test_a_file_is_no_output_folder(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="is not a folder"):
        check_destination(tmp_path / "file" / "out", ["nodes.csv"], [])


def test_the_scratch_folder_of_a_killed_run_is_cleared_and_that_of_a_live_one_is_not(tmp_path):
    program = (
        "import os, sys; from hcoda.io.writing.atomic import staged\n"
        "with staged(sys.argv[1]) as scratch: (scratch / 'half').touch(); os._exit(9)"
    )
    assert subprocess.run([sys.executable, "-c", program, tmp_path]).returncode == 9
    assert list(tmp_path.rglob("half"))
    with staged(tmp_path) as live:
        (live / "first").touch()
        with staged(tmp_path) as other:
            (other / "second").touch()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["first", "second"]
