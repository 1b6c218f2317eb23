"""The machine that a job ran on."""

import os
import platform
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any


def hardware() -> dict[str, Any]:
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    return {
        "cpu": _cpu_name(),
        "cores": os.cpu_count(),
        "memory_gb": round(memory / 2**30),
        "system": f"{platform.system()} {platform.machine()}",
    }


def _cpu_name() -> str:
    with suppress(OSError):
        if match := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            return match[1]
    return platform.processor() or platform.machine()


@contextmanager
def watching_memory() -> Iterator[dict[str, float]]:
    """Yields a record that gets `memory_mb`: the most that the block added to the process."""
    import psutil

    record, is_done, process = {"memory_mb": 0.0}, threading.Event(), psutil.Process()
    before = process.memory_info().rss

    def watch() -> None:
        while True:
            # The last look comes after the block, so that even the briefest block is seen.
            is_last = is_done.wait(0.01)
            added = round((process.memory_info().rss - before) / 1e6, 1)
            record["memory_mb"] = max(record["memory_mb"], added)
            if is_last:
                return

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield record
    finally:
        is_done.set()
        watcher.join()
