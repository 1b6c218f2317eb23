"""`hcoda review`: a real server, and its page in headless Chromium."""

import http.client
import json
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import urlsplit

import pandas as pd
import psutil
import pytest

from tests.browser import chromium, console_errors, fetched_resources

PAYMENTS = Path(__file__).parents[2] / "examples" / "payments" / "edges.csv"
MARKUP = "=<img src=x onerror=alert(1)>"
ANSWER_SECONDS = 60


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    """The example, with an outlier whose id is markup and a formula."""
    path = tmp_path_factory.mktemp("log") / "log.csv"
    path.write_text(PAYMENTS.read_text().replace("A201,", f"{MARKUP},"))
    return path


@contextmanager
def review(log, out):
    command = [sys.executable, "-m", "hcoda.cli", "review", "--edges", log, "--out", out]
    with subprocess.Popen(
        [*command, "--no-browser"],
        stdout=subprocess.PIPE,
        text=True,
        # A shell's background job ignores Ctrl-C, and its children would inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            line = next(line for line in process.stdout if line.startswith("Review at"))
            yield SimpleNamespace(address=line.split()[-1], process=process, out=out)
        finally:
            process.kill()


class Page:
    def __init__(self, driver, address):
        self.driver = driver
        driver.get(address)
        self.settle()

    def settle(self):
        from selenium.webdriver.support.ui import WebDriverWait

        script = "return document.getElementById('view').ariaBusy === 'false'"
        WebDriverWait(self.driver, ANSWER_SECONDS, 0.02).until(lambda d: d.execute_script(script))

    def press(self, *keys):
        for key in keys:
            self.driver.switch_to.active_element.send_keys(key)
            self.settle()

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)"
        return self.driver.execute_script(script, selector)

    def find(self, text):
        from selenium.webdriver.support.ui import WebDriverWait

        self.driver.find_element("id", "search").clear()
        self.press("/", text, "\n")
        WebDriverWait(self.driver, ANSWER_SECONDS, 0.02).until(lambda _: text in self.name)
        self.settle()

    @property
    def name(self):
        return self.texts("#case .id")[0]


def saved(out):
    return pd.read_csv(out / "known.csv", dtype=str, keep_default_na=False).values.tolist()


@pytest.fixture(scope="module")
def browser():
    with chromium() as driver:
        yield driver


@pytest.fixture(scope="module")
def running(log, tmp_path_factory):
    with review(log, tmp_path_factory.mktemp("out")) as found:
        yield found


@pytest.fixture
def server(running):
    """With no marks. The server follows its file, so removing that is enough."""
    (running.out / "known.csv").unlink(missing_ok=True)
    return running


def test_marks_by_keyboard_move_the_ranking_and_outlast_a_kill(browser, log, tmp_path, hcoda):
    out = tmp_path / "result"
    with review(log, out) as first:
        page = Page(browser, first.address)
        before = page.texts("#ranking .id")
        page.find(MARKUP)
        page.press("n", '+called, "no answer" <b>', "\n", "o")
        assert page.texts("#status") == [f"Saved: {MARKUP} is an outlier."]
        assert page.texts("#ranking .id")[:5] != [name for name in before if name != MARKUP][:5]
        names = []
        for key in "fuo":
            names.append(page.name)
            page.press(key)
        page.press("z")
        assert page.name == names[2]
        assert not page.texts("img, b") and console_errors(browser) == []
        assert all(name.startswith(first.address) for name in fetched_resources(browser))
    page.press("o")
    assert "nothing was saved" in page.texts("#status.problem")[0]
    console_errors(browser)
    assert saved(out) == [
        [f"'{MARKUP}", "1", '\'+called, "no answer" <b>'],
        [names[0], "0", ""],
        [names[1], "", ""],
    ]

    with review(log, out) as second:
        page = Page(browser, second.address)
        assert page.texts("#recent .id") == [names[1], names[0], MARKUP]
        assert page.texts("#recent .verdict") == ["unsure", "fine", "outlier"]
        assert page.texts("#recent .aside") == ['+called, "no answer" <b>']
        assert page.texts("#tally") == ["1 outlier in 3 cases"]
        browser.find_element("css selector", "[data-action=write]").click()
        page.settle()
        second.process.send_signal(signal.SIGINT)
        assert second.process.wait(ANSWER_SECONDS) == 0
        assert f"hcoda detect --known {out / 'known.csv'}" in second.process.stdout.read()
    written, marks = (out / "nodes.csv").read_text(), saved(out)
    assert f"'{MARKUP}," in next(line for line in written.split("\n") if "known outlier," in line)
    assert "were kept, and not used" in hcoda("detect --out result --edges", log).out
    hcoda("detect --out result --known result/known.csv --edges", log)
    assert ((out / "nodes.csv").read_text(), saved(out)) == (written, marks)


def test_a_review_with_no_marks_names_no_file_when_it_stops(tmp_path):
    (tmp_path / "e.csv").write_text("source,target\na,b\nb,c\nc,a\nc,d\n")
    with review(tmp_path / "e.csv", tmp_path / "out") as idle:
        idle.process.send_signal(signal.SIGINT)
        assert idle.process.wait(ANSWER_SECONDS) == 0
        assert idle.process.stdout.read() == "Stopped, with no marks.\n"


def test_two_tabs_do_not_undo_each_other(browser, server):
    first, page = browser.current_window_handle, Page(browser, server.address)
    contested = page.name
    browser.switch_to.new_window("tab")
    Page(browser, server.address).press("o")
    other = page.name
    page.press("f")
    browser.close()
    browser.switch_to.window(first)
    page.press("f")
    assert "marked elsewhere" in page.texts("#status.problem")[0]
    assert (page.name, page.texts("#case .verdict")) == (contested, ["outlier"])
    page.press("z", "j", "u", "z", "z")
    assert saved(server.out) == [[contested.replace("=", "'=", 1), "1", ""], [other, "0", ""]]
    console_errors(browser)


def test_a_click_moves_to_a_neighbour_and_back_returns(browser, server):
    page = Page(browser, server.address)
    page.find("A195")
    assert len(page.texts("#rows tbody tr")) == 8 and "rows" in page.texts("#signals td")
    neighbour = page.texts(".neighbourhood .name")[0]
    browser.find_element("css selector", ".neighbourhood [data-node] text").click()
    page.settle()
    assert page.name.startswith(neighbour.removesuffix("..."))
    browser.back()
    page.press("x")
    assert page.name == "A195"


def test_asking_for_the_next_case_on_that_case_says_how_to_move_on(browser, server):
    page = Page(browser, server.address)
    first = page.name
    page.press("j")
    assert page.name == first and "press u" in page.texts("#status")[0]


def ask(server, path="", body=None, **headers):
    address = urlsplit(server.address)
    connection = http.client.HTTPConnection(address.hostname, address.port, ANSWER_SECONDS)
    headers = {"Content-Type": "application/json"} | headers
    where = path if path.startswith("/") else address.path + path
    connection.request("GET" if body is None else "POST", where, body and json.dumps(body), headers)
    response = connection.getresponse()
    return response.status, response.read().decode()


MARK = {"changes": [[0, None, [1, ""]]]}


def test_the_refusals(server):
    port, token = urlsplit(server.address).port, urlsplit(server.address).path
    for path in ("/", "/marks", f"{token[:-2]}/marks", "/static/page.css"):
        assert ask(server, path)[0] == ask(server, path, MARK)[0] == 403
    for headers in (
        {"Host": f"other.example:{port}"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ):
        assert ask(server, **headers)[0] == ask(server, "marks", MARK, **headers)[0] == 403
    assert ask(server, "marks", MARK, **{"Content-Type": "text/plain"})[0] == 415
    for wanted in ([2, ""], [1, 7], [1], "1"):
        assert ask(server, "marks", {"changes": [[0, None, wanted]]})[0] == 400
    assert ask(server, "marks", {"changes": [[10**6, None, [1, ""]]]})[0] == 404
    assert not (server.out / "known.csv").exists()
    assert ask(server, "marks", MARK, Host=f"localhost:{port}")[0] == 200
    for path in ("known.csv", "../known.csv", "static/page.css"):
        assert ask(server, path)[0] == 404
    sockets = psutil.Process(server.process.pid).net_connections()
    assert {each.laddr.ip for each in sockets} == {"127.0.0.1"}


def test_a_users_own_rows_and_columns_are_kept(server):
    path = server.out / "known.csv"
    path.write_bytes("ID;Outlier;by\r\nA195;yes;Zoë\r\ngone;0;Bo\r\n".encode("cp1252"))
    assert "1 id that this graph lacks" in ask(server, "marks", MARK)[1]
    assert saved(server.out)[:2] == [["A195", "1", "", "Zoë"], ["gone", "0", "", "Bo"]]
    path.write_text("id,outlier\nA195,perhaps\n")
    status, answer = ask(server, "marks", MARK)
    assert status == 500 and "line 2" in answer and "perhaps" in path.read_text()


def test_a_mark_that_cannot_be_written_is_not_shown_as_saved(server):
    away = server.out.rename(server.out.with_name("away"))
    server.out.touch()
    status, answer = ask(server, "marks", MARK)
    server.out.unlink()
    away.rename(server.out)
    assert status == 500 and "Cannot write" in answer
    assert "0 outliers in 0 cases" in ask(server, "case")[1]


def test_what_cannot_work_is_refused_before_the_fit(hcoda, log):
    assert "Only posterior" in hcoda("review --method coda --out o --edges", log, status=2).err
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert "--port" in hcoda(f"review --port {port} --out o --edges", log, status=2).err
    assert not list(Path().iterdir())
