"""Run Snakemake with its log in a file, and show only progress, errors and what the rules print.

Snakemake runs in this process, so signals reach it as they would without us.
"""

import argparse
import os
import re
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import TextIO

from snakemake.cli import main as snakemake

LOGS = Path(".snakemake/reproduce")
_STEPS = re.compile(r"^(\d+) of (\d+) steps", re.MULTILINE)
_FAILED_LOG = re.compile(r"^ *log: (.+) \(check log file", re.MULTILINE)
_PREPROCESS_LOG = re.compile(r"^ *log: (.+/logs/preprocess/.+\.log)$", re.MULTILINE)
_PERCENT = re.compile(r"^\S+ \S+ (Reading .*: \d+%)\n\Z", re.MULTILINE)
_NAMED_RESOURCE = re.compile(r"\b(slurm_(?:account|partition|qos))=([\w.,-]+)$")
_LINES_SHOWN = 20
_FRESH_SECONDS = 5
INTERRUPTED = 130


def main(arguments: list[str]) -> int:
    # Snakemake evaluates a resource as Python, in which `all` is a function and 2024_001 a number.
    arguments = [_NAMED_RESOURCE.sub(r"\1='\2'", argument) for argument in arguments]
    arguments, directory = from_the_caller(arguments)
    if {"--full-log", "--verbose"} & set(arguments):
        return run([argument for argument in arguments if argument != "--full-log"])
    try:
        (directory / LOGS).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        print(f"Error: cannot write in {directory}: {error.strerror}.", file=sys.stderr)
        return 2
    log = directory / LOGS / f"{time.strftime('%Y-%m-%d-%H%M%S')}-{os.getpid()}.log"
    terminal = os.fdopen(os.dup(2), "w", buffering=1, closefd=False)
    # workflow/rules/running.smk speaks to the user through it.
    os.environ["HCODA_TERMINAL"] = str(terminal.fileno())
    with log.open("a") as file:
        os.dup2(file.fileno(), 2)
    finished = threading.Event()
    watcher = threading.Thread(target=show_progress, args=(log, terminal, finished), daemon=True)
    watcher.start()
    status = run(arguments)
    finished.set()
    with suppress(KeyboardInterrupt):
        watcher.join()

    text = log.read_text(errors="replace")
    if status == INTERRUPTED or "Terminating processes on user request" in text:
        print("Interrupted. The same command carries on from here.", file=terminal)
        status = INTERRUPTED
    elif status:
        print(f"{failure(text, directory)}\nThe run failed. Its full log is {log}", file=terminal)
    elif not (_STEPS.search(text) or "Nothing to be done" in text):
        # It was asked for something other than a run, such as --report.
        terminal.write(text)
    return status


def from_the_caller(arguments: list[str]) -> tuple[list[str], Path]:
    """The arguments with their paths as the user meant them, and the folder of the results.

    ./reproduce has moved to the project's folder, and left the user's in HCODA_CALLER.
    """
    parser = argparse.ArgumentParser("./reproduce", add_help=False, allow_abbrev=False)
    parser.add_argument("--directory", "-d", type=Path)
    parser.add_argument("--configfile", "--configfiles", type=Path, nargs="+", default=[])
    given, arguments = parser.parse_known_args(arguments)
    caller = Path(os.environ.get("HCODA_CALLER", "."))
    directory = (caller / given.directory.expanduser()).absolute() if given.directory else Path()
    options = ["--directory", str(directory)] if given.directory else []
    if files := [caller / path if (caller / path).exists() else path for path in given.configfile]:
        options += ["--configfile", *(str(path.absolute()) for path in files)]
    end = arguments.index("--") if "--" in arguments else len(arguments)
    return [*arguments[:end], *options, *arguments[end:]], directory


def run(arguments: list[str]) -> int:
    try:
        snakemake(arguments)
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else int(stop.code is not None)
    except KeyboardInterrupt:
        return INTERRUPTED
    return 0


def show_progress(log: Path, terminal: TextIO, finished: threading.Event) -> None:
    """One line that changes on a terminal; elsewhere one for each quarter, or tenth of a file."""
    began, shown, done, total = time.monotonic(), 0, 0, 0
    reading, told = set(), ""
    with log.open(errors="replace") as file:
        while not finished.wait(0.5):
            text = file.read()
            if totals := re.findall(r"^total +(\d+)$", text, re.MULTILINE):
                total = total or int(totals[0])
            for step in _STEPS.findall(text):
                done, total = map(int, step)
            if not total or done == total:
                continue
            minutes, seconds = divmod(int(time.monotonic() - began), 60)
            line = f"{done} of {total} jobs done, {minutes}:{seconds:02}"
            reading.update(_PREPROCESS_LOG.findall(text))
            detail = reading_progress(reading)
            line += f". {detail}" if detail else ""
            if terminal.isatty():
                print(f"\x1b[K{line}", end="\r", file=terminal, flush=True)
            elif 4 * done // total >= shown or detail[:-2] not in ("", told):
                print(line, file=terminal)
                shown, told = 4 * done // total + 1, detail[:-2]
    if terminal.isatty():
        print("\x1b[K", end="", file=terminal, flush=True)


def reading_progress(logs: set[str]) -> str:
    """What a job that is reading a large file has just said, if any."""
    for path in map(Path, sorted(logs)):
        with suppress(OSError):
            is_fresh = time.time() - path.stat().st_mtime < _FRESH_SECONDS
            if is_fresh and (last := _PERCENT.search(path.read_text(errors="replace"))):
                return last[1]
    return ""


def failure(text: str, directory: Path) -> str:
    """The end of the last failed job's log, or where no job left one, the end of Snakemake's."""
    for name in reversed(_FAILED_LOG.findall(text)):
        if name.startswith("results/verify/"):
            return "See above."
        path = directory / name
        if path.is_file() and (lines := path.read_text(errors="replace").splitlines()):
            return "\n".join([f"A job failed. {path} ends:", *lines[-_LINES_SHOWN:]])
    return "\n".join(text.splitlines()[-_LINES_SHOWN:])


if __name__ == "__main__":
    sys.path[0] = str(Path.cwd())
    sys.exit(main(sys.argv[1:]))
