"""Types of argument, each with a message that says what would be right."""

import math
from argparse import ArgumentTypeError
from collections.abc import Callable
from typing import Any


def whole(smallest: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not text.strip().isdecimal() or int(text) < smallest:
            raise ArgumentTypeError(f"{text!r} is not a whole number of at least {smallest}")
        return int(text)

    return parse


def number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ArgumentTypeError(f"{text!r} is not a number")
    return value


def amount(text: str) -> float:
    if (value := number(text)) < 0:
        raise ArgumentTypeError(f"{text!r} is negative")
    return value


def share(text: str) -> float:
    value = number(text[:-1]) / 100 if text.endswith("%") else number(text)
    if not 0 <= value < 1:
        raise ArgumentTypeError(f"{text!r} is not a share below 1, such as 0.01 or 1%")
    return value


def or_auto(parse: Callable[[str], Any]) -> Callable[[str], Any]:
    return lambda text: "auto" if text.lower() == "auto" else parse(text)


def path(text: str) -> str:
    """An unset shell variable must not mean the current folder."""
    if not text:
        raise ArgumentTypeError("the path is empty")
    return text
