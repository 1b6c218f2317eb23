"""Imports go one way, and only the edges of the project print or exit."""

import ast
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): path.read_text(encoding="utf-8")
    for path in (ROOT / "hcoda").rglob("*.py")
}


def imports(source):
    """Wherever they stand: in a function and under TYPE_CHECKING too."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "relative imports would slip past this test"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def cycle_in(sources):
    """Among the modules and folders of any one folder. A cycle of modules makes one of those."""
    needs = defaultdict(set)
    for module, source in sources.items():
        for name in imports(source):
            owner = name.rpartition(".")[0]
            candidates = (name, f"{name}.__init__", owner, f"{owner}.__init__")
            target = next((each for each in candidates if each in sources), module)
            mine, theirs = module.split("."), target.split(".")
            if target != module:
                depth = next(at for at, part in enumerate(mine) if part != theirs[at]) + 1
                needs[".".join(mine[:depth])].add(".".join(theirs[:depth]))
    try:
        TopologicalSorter(needs).prepare()
    except CycleError as error:
        return error.args[1]
    return None


def test_no_two_modules_or_folders_import_each_other():
    assert len(SOURCES) > 50
    assert cycle_in(SOURCES) is None


@pytest.mark.parametrize(
    "sources",
    [
        {"p.a": "import p.b", "p.b": "def f():\n from p.a import x"},
        {"p.a": "from p import b", "p.b": "import p.c", "p.c": "if TYPE_CHECKING:\n import p.a"},
        {"p.x.a": "import p.y.a", "p.y.a": "", "p.y.b": "import p.x.b", "p.x.b": ""},
        {"p.__init__": "from p.a import x", "p.a": "from p import y"},
    ],
    ids=["in a function", "for types", "between folders", "through a package"],
)
def test_the_check_sees_a_cycle(sources):
    assert cycle_in(sources)


@pytest.mark.parametrize(
    ("imported", "allowed_in"),
    [
        ("hcoda.study", "hcoda.study."),
        ("hcoda.cli", ("hcoda.cli.", "hcoda.study.benchmark.")),
        ("snakemake", "workflow"),
    ],
)
def test_the_detector_stands_alone(imported, allowed_in):
    assert not [
        module
        for module, source in SOURCES.items()
        if not module.startswith(allowed_in)
        if any(name.startswith(imported) for name in imports(source))
    ]


def test_only_the_command_prints_or_exits():
    assert not [
        module
        for module, source in SOURCES.items()
        if not module.startswith("hcoda.cli.")
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Call) and ast.unparse(node.func) in ("print", "exit", "sys.exit")
    ]
