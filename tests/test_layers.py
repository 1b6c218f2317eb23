"""Data flows one way, and only the edges of the project print or exit."""

import ast
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "hcoda"
LAYERS = [
    {"errors", "progress", "memory", "attributes", "graph", "tables", "compute"},
    {"io", "datasets"},
    {"emissions"},
    {"detectors"},
    {"evaluation"},
    {"report"},
    {"experiments"},
    {"benchmark"},
    {"cli"},
]
HEIGHT = {name: height for height, names in enumerate(LAYERS) for name in names}
MODULES = sorted(path for path in PACKAGE.rglob("*.py") if path != PACKAGE / "__init__.py")


def imports(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "relative imports would slip past this test"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def faults(source, layer):
    tree = ast.parse(source)
    found = []
    for name in imports(tree):
        top, below, *_ = [*name.split("."), ""]
        if top == "snakemake" or (top == "hcoda" and HEIGHT.get(below, 0) > HEIGHT[layer]):
            found.append(name)
    calls = {ast.unparse(node.func) for node in ast.walk(tree) if isinstance(node, ast.Call)}
    return found if layer == "cli" else found + sorted(calls & {"print", "exit", "sys.exit"})


def test_no_module_reaches_up_prints_or_exits():
    found = {
        str(path.relative_to(PACKAGE)): faults(
            path.read_text(), path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        )
        for path in MODULES
    }
    assert len(found) > 50
    assert {path: names for path, names in found.items() if names} == {}


@pytest.mark.parametrize(
    "source", ["from hcoda import detectors", "def f():\n import hcoda.cli", "print(1)"]
)
def test_the_check_sees_a_fault(source):
    assert faults(source, "io")
