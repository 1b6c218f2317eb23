"""Lets long work say where it is, without printing: a caller listens if it wants to."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, int, int | None], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Send every `report` inside the block to `listener(stage, done, total)`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def report(stage: str, done: int = 0, total: int | None = None) -> None:
    """`total` is an upper bound: a stage may converge early."""
    listener = _listener.get()
    if listener is not None:
        listener(stage, done, total)


# Each is called when a kernel has to be compiled, from whichever thread needs it.
on_compiling: list[Callable[[], None]] = []
