import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from lassodist.inputs import limits
from tests.inputs.helpers import SMALL, assert_small, load, message, read

FILES = {
    "/data.csv": SMALL.encode(),
    "/codes.csv": b"5\n2\n1\n",
    "/series.csv": b"name,group\na,G\n",
}
SHA256 = {name: hashlib.sha256(content).hexdigest() for name, content in FILES.items()}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        path = self.path.partition("?")[0]
        self.send_response(200 if path in FILES else 404)
        self.end_headers()
        self.wfile.write(FILES.get(path, b""))

    def log_message(self, *args):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setenv("LASSODIST_CACHE", str(tmp_path))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.url = [], f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def fetch(server, name="/data.csv", **keys):
    return load(server.url + name, **{"sha256": SHA256["/data.csv"], **keys})


def cached(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


def test_each_file_is_downloaded_once(server):
    keys = {
        key: {"path": server.url + name, "sha256": SHA256[name].upper()}
        for key, name in [("tcodes", "/codes.csv"), ("series", "/series.csv")]
    }
    for _ in range(2):
        panel = fetch(server, **keys)
        assert_small(panel)
        assert (panel.codes["a"], panel.groups["a"]) == (5, "G")
    assert sorted(server.requests) == sorted(FILES)


def test_a_damaged_copy_is_downloaded_again(server, tmp_path):
    fetch(server)
    cached(tmp_path)[0].write_text(SMALL.replace("1.5", "9.5"))
    assert_small(fetch(server))
    assert len(server.requests) == 2


def test_a_wrong_checksum_is_refused_and_nothing_is_kept(server, tmp_path):
    assert f"its sha256 is {SHA256['/data.csv']}" in message(fetch, server, sha256="0" * 64)
    assert not cached(tmp_path)


def test_a_url_needs_a_checksum(server):
    assert "needs a sha256" in message(fetch, server, sha256=None)
    assert not server.requests


def test_a_failed_download_gives_its_reason(server):
    assert "404" in message(fetch, server, "/gone.csv")
    server.shutdown()
    server.server_close()
    assert "refused" in message(fetch, server)


@pytest.mark.parametrize(
    ("name", "sha256"), [("/gone.csv", "0" * 64), ("/data.csv", "0" * 64), ("/data.csv", None)]
)
def test_messages_show_no_password_or_token(server, name, sha256):
    url = f"{server.url.replace('//', '//me:secret@')}{name}?key=secret"
    text = message(load, url, sha256=sha256)
    assert server.url + name in text
    assert "secret" not in text
    assert "secret" not in load(url.replace("gone", "data"), sha256=SHA256["/data.csv"]).source


def test_a_download_stops_at_the_limit(server, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 10)
    assert "limit" in message(fetch, server)
    assert not cached(tmp_path)


def test_a_local_copy_is_checked_too(tmp_path):
    assert_small(read(tmp_path, SMALL, sha256=SHA256["/data.csv"]))
    assert "its sha256 is" in message(read, tmp_path, SMALL + "\n", sha256=SHA256["/data.csv"])
