"""What the scripts share."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hcoda.errors import InputError

EXPERIMENTS = Path("config/experiments")
RESULTS = Path("results")
REFERENCE = RESULTS / "reference"


@contextmanager
def script() -> Iterator[list[str]]:
    """Yield the arguments. Progress is logged, and bad input ends in one message."""
    logging.basicConfig(format="%(asctime)s %(message)s")
    logging.getLogger("hcoda").setLevel(logging.INFO)
    try:
        yield sys.argv[1:]
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
