"""Nothing of the user's is lost in the folder that `--out` names."""

import json
import shutil
from pathlib import Path

import pytest

DETECT = "detect --graph small --method hcoda --communities 2 --out out"


@pytest.fixture(autouse=True)
def small(hcoda):
    hcoda("generate --out small --nodes 60 --communities 2 --separation 5")


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("edges", "out"),
    [("logs", "logs"), ("logs/*.csv", "logs"), ("logs/**/*.csv", "logs/result"), ("logs", "link")],
)
def test_a_folder_whose_files_the_next_run_would_read_is_refused(hcoda, edges, out):
    Path("logs").mkdir()
    Path("link").symlink_to("logs")
    shutil.copy("small/edges.csv", "logs/monday.csv")
    before = contents("logs")
    assert "--out" in hcoda(f"detect --edges {edges} --out {out}", status=2).err
    assert contents("logs") == before


def test_results_may_lie_below_a_folder_of_logs_that_is_not_searched(hcoda):
    Path("logs").mkdir()
    shutil.copy("small/edges.csv", "logs/monday.csv")
    line = "detect --edges logs --out logs/result --method hcoda --communities 2 --no-report"
    assert hcoda(line).out.splitlines()[0] == hcoda(line).out.splitlines()[0]


def test_an_untouched_result_is_replaced_without_a_copy(hcoda):
    hcoda(DETECT)
    hcoda(DETECT, "--seed", 5)
    assert not Path("out/kept").exists()


@pytest.mark.parametrize(
    ("name", "edit"),
    [
        ("nodes.csv", lambda text: text.replace("\n", ",my note\n")),
        ("nodes.csv", lambda text: text.replace(",", ";")),
        ("report.html", lambda text: text + "<p>Ask Ann about this.</p>"),
        ("run.json", lambda text: json.dumps(json.loads(text) | {"note": "for the audit"})),
    ],
)
def test_an_edited_result_is_kept_each_time(hcoda, name, edit):
    hcoda(DETECT)
    path, edited = Path("out", name), []
    for _ in range(2):
        edited.append(edit(path.read_text()))
        path.write_text(edited[-1])
        said = hcoda(DETECT)
        assert f"Moved {name}, changed since the last run" in said.out + said.err
    assert sorted(each.read_text() for each in Path("out/kept").glob("*/*")) == sorted(edited)


def test_a_report_that_is_not_ours_is_refused_or_left_alone(hcoda):
    Path("out").mkdir()
    Path("out/report.html").write_text("<h1>Our quarter</h1>")
    assert "report.html is not an earlier result" in hcoda(DETECT, status=2).err
    assert list(contents("out")) == [Path("out/report.html")]
    for _ in range(2):
        hcoda(DETECT, "--no-report")
        assert Path("out/report.html").read_text() == "<h1>Our quarter</h1>"
