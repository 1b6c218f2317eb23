"""A web server on the loopback address."""

import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace


@contextmanager
def serving(folder, monkeypatch, failures=0):
    """Allows downloads; yields the folder's address and a list of the paths asked for.

    The first `failures` requests get an error.
    """
    asked = []

    class Handler(SimpleHTTPRequestHandler):
        def do_GET(self):
            return self.send_error(503) if len(asked) < failures else super().do_GET()

        def log_request(self, *_):
            asked.append(self.path)

    monkeypatch.delenv("HCODA_OFFLINE", raising=False)
    monkeypatch.setattr("pooch.core.time", SimpleNamespace(sleep=lambda seconds: None))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/", asked
        finally:
            server.shutdown()
