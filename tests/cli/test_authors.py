"""expected.txt is the output of the authors' Java program on the same files."""

import shutil
import tarfile
from pathlib import Path

from tests.io.samples import AUTHORS_SMALL

FILES = "nodeLabel.txt edgeNodeLabel.txt node.txt edgeNode.txt node_node.txt node_edge.txt"
SMALL = "authors 200 474 3 8 5 2.333 0.02 1.0 0.05"


def outliers(path):
    parts = Path(path).read_text("utf-8").split("*************Edge nodes*************\n\n")
    return [sorted(part.splitlines()) for part in parts]


def test_the_small_case_matches_the_java_program(hcoda):
    shutil.copytree(AUTHORS_SMALL, "small")
    hcoda(f"{SMALL} small/ {FILES} result.txt")
    assert outliers("small/result.txt") == outliers("small/expected.txt")
    assert sum(map(len, outliers("small/result.txt"))) == 34


def test_four_area_matches_the_java_program(hcoda, data_dir):
    with tarfile.open(data_dir("authors_format/four_area.tar.gz")) as archive:
        archive.extractall(filter="data")
    hcoda(f"authors 28702 66832 4 20 4 2.333 0.02 1.0 0.01 four_area {FILES} result.txt")
    assert outliers("four_area/result.txt") == outliers("four_area/expected.txt")
    assert sum(map(len, outliers("four_area/result.txt"))) == 955


def test_arguments_that_contradict_the_files(hcoda):
    shutil.copytree(AUTHORS_SMALL, "small")
    said = hcoda(f"{SMALL.replace('200', '199')} small {FILES} result.txt", status=2)
    assert "node.txt, line 200" in said.err
    assert not Path("small/result.txt").exists()


def test_the_result_cannot_replace_an_input(hcoda):
    shutil.copytree(AUTHORS_SMALL, "small")
    assert "overwrite an input" in hcoda(f"{SMALL} small {FILES} node.txt", status=2).err
