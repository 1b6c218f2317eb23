"""Python's own `csv` module reads back what the writer wrote."""

import csv

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from hcoda.io.writing import csv_file
from hcoda.io.writing.csv_file import looked_up, write_csv


def written(folder, columns, **options):
    write_csv(folder / "table.csv", columns, **options)
    with (folder / "table.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.lists(st.text("a1 ,;\"'=+-@#\t\r\né\u00a0", max_size=5), min_size=1, max_size=6))
def test_any_text_comes_back_and_none_is_a_formula(tmp_path_factory, texts):
    columns = {"plain": texts, "safe": texts, "coded": looked_up(texts, np.arange(len(texts)))}
    _, *rows = written(tmp_path_factory.mktemp("csv"), columns, verbatim={"plain"})
    for text, (plain, safe, coded) in zip(texts, rows, strict=True):
        assert plain == text
        assert safe == coded and safe in (text, f"'{text}")
        assert not safe.lstrip().startswith(tuple("=+-@")) or safe[1:].isdigit()


def test_numbers_and_missing_values_over_several_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr(csv_file, "_ROWS_AT_ONCE", 2)
    monkeypatch.setattr(csv_file, "_BLOCKS_AT_ONCE", 1)
    columns = {"=x": np.array([-1.5, np.nan, 3.0]), "flag": np.array([True, False, True])}
    assert written(tmp_path, columns) == [["'=x", "flag"], ["-1.5", "1"], ["", "0"], ["3", "1"]]
