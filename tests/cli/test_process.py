"""What only a real process shows: imports, signals, terminals and pipes."""

import contextlib
import os
import pty
import shutil
import signal
import subprocess
import sys
import termios

import pytest

from tests.cli.test_authors import FILES, SMALL
from tests.io.samples import AUTHORS_SMALL

COMMAND = [sys.executable, "-m", "hcoda.cli"]


def imported_by(arguments, folder, module="hcoda.cli"):
    command = [sys.executable, "-X", "importtime", "-m", module, *arguments.split()]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
    return {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}


@pytest.mark.parametrize("command", ["", "detect", "generate", "authors"])
def test_help_imports_no_numpy(tmp_path, command):
    modules = imported_by(f"{command} --help", tmp_path)
    assert "argparse" in modules
    assert "numpy" not in modules


def test_the_authors_command_imports_no_table_or_plotting_library(tmp_path):
    shutil.copytree(AUTHORS_SMALL, tmp_path / "small")
    modules = imported_by(f"{SMALL} small {FILES} result.txt", tmp_path)
    assert "numpy" in modules
    # numba imports scipy.linalg, and in SciPy 1.15 that imports scipy.sparse.
    modules -= imported_by("", tmp_path, "scipy.linalg.blas")
    assert not modules & {"pandas", "scipy.sparse", "matplotlib", "jinja2"}


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interruption_leaves_no_traceback_and_no_files(tmp_path, number):
    os.mkfifo(tmp_path / "edges.csv")
    process = subprocess.Popen(
        [*COMMAND, "detect", "--edges", "edges.csv", "--out", "out"],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        # Background jobs inherit an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    # Opening a pipe returns once the command is reading it.
    with (tmp_path / "edges.csv").open("w"):
        process.send_signal(number)
    assert process.communicate()[1] == "hcoda: interrupted.\n"
    assert process.returncode == 130
    assert not (tmp_path / "out").exists()


def test_a_terminal_shows_progress(tmp_path):
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    subprocess.run([*COMMAND, "generate", "--out", "g"], cwd=tmp_path, stderr=terminal, check=True)
    os.close(terminal)
    shown = b""
    with contextlib.suppress(OSError):
        while block := os.read(screen, 4096):
            shown += block
    os.close(screen)
    assert b"writing edges.csv" in shown


def test_a_closed_pipe_and_an_ascii_locale_are_no_errors(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    plain = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = [*COMMAND, "generate", "--out", "démo"]
    done = subprocess.run(command, cwd=tmp_path, env=plain, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")
