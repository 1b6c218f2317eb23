"""Refuse a job that cannot fit in memory before it starts."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from hcoda.errors import InputError

# Below this, asking costs more than it can save.
_ALWAYS_FITS = 200 * 2**20
_CGROUPS, _OWN_CGROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def available() -> tuple[int, str]:
    """Bytes that this process can still take, and what limits them."""
    import psutil

    used = psutil.Process().memory_info()
    rooms = [(int(psutil.virtual_memory().available), "the machine's")]
    rooms += [(limit - used.rss, "the container's or the job's") for limit in _cgroup_limits()]
    with suppress(ImportError):
        import resource

        taken = {
            resource.RLIMIT_AS: used.vms,
            resource.RLIMIT_DATA: getattr(used, "data", used.rss),
        }
        for kind, size in taken.items():
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                rooms.append((limit - size, "this process's (ulimit)"))
    return min(rooms)


def require(n_bytes: float, what: str, *, at_least: bool = False) -> None:
    if n_bytes <= _ALWAYS_FITS:
        return
    room, whose = available()
    if n_bytes > room:
        raise InputError(
            f"{what[:1].upper()}{what[1:]} needs {'over' if at_least else 'about'} "
            f"{n_bytes / 1e9:,.1f} GB of memory, and {whose} limit leaves {room / 1e9:,.1f} GB. "
            "Use a larger machine or a smaller job."
        )


def _cgroup_limits() -> Iterator[int]:
    """A scheduler limits a group above the process's own, so all of those count."""
    groups = {Path()}
    with suppress(OSError):
        for line in _OWN_CGROUPS.read_text().splitlines():
            own = Path(line.split(":", 2)[-1].lstrip("/"))
            groups |= {own, *own.parents}
    for group in groups:
        for name in (group / "memory.max", "memory" / group / "memory.limit_in_bytes"):
            with suppress(OSError, ValueError):
                yield int((_CGROUPS / name).read_text())
