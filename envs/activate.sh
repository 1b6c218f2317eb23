# Sourced by ./reproduce and ./check from the project's root: sets up .venv and puts it on PATH.
# Its argument is `run`, or `dev` for the tools of development too.
# Snakemake cannot yet be installed from wheels on Python 3.14.
for python in "${PYTHON:-python3}" python3.13 python3.12 python3.11 ""; do
    if [ -z "$python" ]; then
        echo "The workflow needs Python 3.11, 3.12 or 3.13. Put one on PATH, or name it in PYTHON." >&2
        exit 2
    fi
    "$python" -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 14))' 2>/dev/null && break
done
"$python" envs/bootstrap.py "$1" || exit
export VIRTUAL_ENV="$PWD/.venv"
export PATH="$VIRTUAL_ENV/bin:$PATH"
# Many containers tell Python to write no bytecode, and every job would then compile the library.
python -m compileall -qq hcoda || true
