# Sourced by ./reproduce and ./check from the project's root: sets up .venv and puts it on PATH.
# Its argument is `run`, or `dev` for the tools of development too.
for python in "${PYTHON:-python3}" python3.13 python3.12 python3.11 python3.14 ""; do
    if [ -z "$python" ]; then
        echo "hcoda needs Python 3.11 or later. Put one on PATH, or name it in PYTHON." >&2
        exit 2
    fi
    "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && break
done
"$python" envs/bootstrap.py "$1" || exit
export VIRTUAL_ENV="$PWD/.venv"
export PATH="$VIRTUAL_ENV/bin:$PATH"
# Many containers tell Python to write no bytecode, and every job would then compile the library.
python -m compileall -qq hcoda || true
