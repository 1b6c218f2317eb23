"""Refuse a job that cannot fit in memory before it starts."""

from pathlib import Path

from hcoda.errors import InputError

# Below this, asking costs more than it can save.
_ALWAYS_FITS = 200 * 2**20
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def available() -> int:
    """Bytes that this process can still take: free memory, within its container's limit."""
    import psutil

    room = int(psutil.virtual_memory().available)
    for path in _CONTAINER_LIMITS:
        try:
            limit = int(Path(path).read_text())
        except (OSError, ValueError):
            continue
        room = min(room, limit - psutil.Process().memory_info().rss)
    return room


def require(n_bytes: float, what: str) -> None:
    if n_bytes > _ALWAYS_FITS and n_bytes > (room := available()):
        raise InputError(
            f"{what[:1].upper()}{what[1:]} needs about {n_bytes / 1e9:,.1f} GB of memory, and "
            f"{room / 1e9:,.1f} GB is available. Use a larger machine or a smaller job."
        )
