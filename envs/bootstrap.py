"""Make `.venv` from the lock when it is missing or stale. Needs the standard library only."""

import fcntl
import hashlib
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
LOCK = ROOT / "envs" / "requirements.lock"
STAMP = VENV / "installed"


def fingerprint() -> str:
    # The path counts because a virtual environment does not survive a move.
    parts = [LOCK.read_bytes(), (ROOT / "pyproject.toml").read_bytes(), bytes(ROOT)]
    return hashlib.sha256(b"\0".join(parts)).hexdigest()


def is_current() -> bool:
    has_python = (VENV / "bin" / "python").exists()
    return has_python and STAMP.exists() and STAMP.read_text() == fingerprint()


def install() -> None:
    print("Setting up .venv from envs/requirements.lock; this takes a minute.", file=sys.stderr)
    python = str(VENV / "bin" / "python")
    base_python = getattr(sys, "_base_executable", sys.executable)
    pip = [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-deps"]
    for command in (
        [base_python, "-m", "venv", "--clear", str(VENV)],
        [*pip, "--compile", "--requirement", str(LOCK)],
        [*pip, "--no-build-isolation", "--editable", str(ROOT)],
    ):
        if subprocess.run(command, stdout=sys.stderr).returncode:
            sys.exit(f"Set-up failed at: {' '.join(command)}")
    STAMP.write_text(fingerprint())


def main() -> None:
    if is_current():
        return
    with (ROOT / ".venv.lock").open("w") as guard:
        fcntl.flock(guard, fcntl.LOCK_EX)
        if not is_current():
            install()


if __name__ == "__main__":
    main()
