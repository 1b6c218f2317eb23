"""The `hcoda` command. Its modules import NumPy only once the arguments are parsed."""

import argparse
import atexit
import gc
import os
import shlex
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NoReturn

from hcoda.cli import authors, detect, generate, inspect, review
from hcoda.cli.terminal import showing_progress, tell
from hcoda.errors import Fix, InputError
from hcoda.version import __version__

BAD_INPUT = 2
INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    # Collecting numba's and pandas's objects as Python exits would add a fifth of a second.
    atexit.register(gc.freeze)
    arguments = _parser().parse_args(argv)
    try:
        with _interruptible(), showing_progress():
            arguments.run(arguments)
        sys.stdout.flush()
    except InputError as error:
        fixes = error._fixes if hasattr(arguments, "read_as") else ()
        _refuse(error, [_command(fix, sys.argv[1:] if argv is None else argv) for fix in fixes])
        return BAD_INPUT
    except MemoryError:
        tell("hcoda: error: out of memory. Use a larger machine or a smaller job.", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        tell("hcoda: interrupted.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Commands print after writing their files.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _refuse(error: InputError, commands: list[str]) -> None:
    if len(commands) == 1:
        tell(f"hcoda: error: {error} Try: {commands[0]}", file=sys.stderr)
        return
    tell(f"hcoda: error: {error}{' Try one of:' * bool(commands)}", file=sys.stderr)
    for command in commands:
        tell(f"  {command}", file=sys.stderr)


def _command(fix: Fix, words: Sequence[str]) -> str:
    """The user's whole command with what it lacks, quoted for a shell."""
    added = []
    for keyword, value in fix.items():
        flag = f"--{keyword.replace('_', '-')}"
        if value is True:
            added.append(flag)
        else:
            added += [f"{flag}={value}"] if str(value).startswith("-") else [flag, str(value)]
    return shlex.join(["hcoda", *words, *added])


class _Once(argparse.Action):
    """Of a flag that takes one value the last counts, and the user is told of any other."""

    def __call__(self, _: Any, namespace: Any, value: Any, flag: str | None = None) -> None:
        given = vars(namespace).setdefault("given", {})
        if given.setdefault(self.dest, value) != value:
            tell(f"hcoda: warning: {flag} is given twice, and {value} counts.", file=sys.stderr)
        setattr(namespace, self.dest, value)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **keywords: Any) -> None:
        super().__init__(**keywords)
        self.register("action", None, _Once)

    def error(self, message: str) -> NoReturn:
        strays = message.partition("unrecognized arguments: ")[2]
        if strays and not strays.startswith("-"):
            message += ". A file or a folder goes after a flag, such as --edges or --graph."
        super().error(message)


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="hcoda",
        description="Find nodes whose data, links and edge data disagree about their community.",
        epilog="To try it: hcoda generate --out demo && hcoda detect --graph demo --out result",
    )
    parser.add_argument("--version", action="version", version=f"hcoda {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in (detect, inspect, review, generate, authors):
        command.add_to(commands)
    return parser


@contextmanager
def _interruptible() -> Iterator[None]:
    """Ctrl-C and a scheduler's SIGTERM both end the command cleanly, whatever they land in.

    Extension modules turn a KeyboardInterrupt into errors of their own, or swallow it.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    received = []

    def interrupt(number: int, _: Any) -> None:
        received.append(number)
        raise KeyboardInterrupt

    def repeat_if_swallowed(unraisable: Any) -> None:
        if not isinstance(unraisable.exc_value, KeyboardInterrupt):
            earlier_hook(unraisable)
            return
        again = threading.Timer(0.02, signal.raise_signal, [received[-1]])
        again.daemon = True
        again.start()

    numbers = [n for n in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(n) != signal.SIG_IGN]
    earlier = {number: signal.signal(number, interrupt) for number in numbers}
    earlier_hook, sys.unraisablehook = sys.unraisablehook, repeat_if_swallowed
    try:
        yield
    except Exception:
        if received:
            raise KeyboardInterrupt from None
        raise
    finally:
        sys.unraisablehook = earlier_hook
        for number, handler in earlier.items():
            signal.signal(number, handler)
