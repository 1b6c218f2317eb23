"""Make `.venv` from the locks when it is missing or stale. Needs the standard library only.

With the argument `dev`, the tools for development are added.
"""

import fcntl
import hashlib
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / "bin" / "python"
PIP = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-deps"]
RUN_LOCK, DEV_LOCK = ROOT / "envs/requirements.lock", ROOT / "envs/requirements-dev.lock"
# Each holds the fingerprint of its lock, once that is installed.
STAMPS = {RUN_LOCK: VENV / "installed", DEV_LOCK: VENV / "installed-dev"}


def fingerprint(lock: Path) -> str:
    # The path counts because a virtual environment does not survive a move.
    parts = [lock.read_bytes(), (ROOT / "pyproject.toml").read_bytes(), bytes(ROOT)]
    return hashlib.sha256(b"\0".join(parts)).hexdigest()


def is_current(lock: Path) -> bool:
    stamp = STAMPS[lock]
    return PYTHON.exists() and stamp.exists() and stamp.read_text() == fingerprint(lock)


def install(lock: Path) -> None:
    print(f"Installing envs/{lock.name} in .venv; this takes a minute.", file=sys.stderr)
    commands: list[list] = [[*PIP, "--compile", "--requirement", lock]]
    if lock == RUN_LOCK:
        base_python = getattr(sys, "_base_executable", sys.executable)
        commands.insert(0, [base_python, "-m", "venv", "--clear", VENV])
        commands.append([*PIP, "--no-build-isolation", "--editable", ROOT])
    for command in commands:
        if subprocess.run(command, stdout=sys.stderr).returncode:
            sys.exit(f"Set-up failed at: {' '.join(map(str, command))}")
    STAMPS[lock].write_text(fingerprint(lock))


def main() -> None:
    for lock in [RUN_LOCK, DEV_LOCK] if "dev" in sys.argv[1:] else [RUN_LOCK]:
        if is_current(lock):
            continue
        with (ROOT / ".venv.lock").open("w") as guard:
            fcntl.flock(guard, fcntl.LOCK_EX)
            if not is_current(lock):
                install(lock)


if __name__ == "__main__":
    main()
