"""Printing and progress."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any, TextIO

from hcoda import progress

# Control characters in somebody's ids could otherwise drive the terminal.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def tell(line: str = "", file: TextIO | None = None) -> None:
    """Print one line, whatever it holds and whatever the terminal can encode."""
    file = file or sys.stdout
    _status.close()
    encoding = file.encoding or "utf-8"
    print(printable(line).encode(encoding, "backslashreplace").decode(encoding), file=file)


class _Status:
    """One line on a terminal, for the stage that is under way."""

    def __init__(self) -> None:
        self._stage: str | None = None
        self._bar: Any = None

    def show(self, stage: str, done: int, total: int | None) -> None:
        if stage != self._stage or total != self._bar.total or done < self._bar.n:
            from tqdm import tqdm

            self.close()
            shape = "{desc} {percentage:3.0f}%|{bar:24}| {elapsed}" if total else "{desc} ..."
            self._bar = tqdm(desc=printable(stage), total=total, bar_format=shape, leave=False)
            self._stage = stage
        self._bar.update(done - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
        self._stage = self._bar = None


_status = _Status()


def _say_compiling() -> None:
    progress.on_compiling.clear()
    tell("Compiling for this machine, which takes some seconds and is done once.", file=sys.stderr)


@contextmanager
def showing_progress() -> Iterator[None]:
    """On a terminal only: logs and pipes are told of nothing but compiling."""
    progress.on_compiling[:] = [_say_compiling]
    try:
        with progress.listening(_status.show) if sys.stderr.isatty() else nullcontext():
            yield
    finally:
        progress.on_compiling.clear()
        _status.close()
