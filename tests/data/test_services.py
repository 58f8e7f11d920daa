"""Against a server that the tests start on loopback. Nothing here contacts a real service."""

import json
import os
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

import okun
from okun.data.reading import services

FRED = "observation_date,GDPC1\n2000-01-01,1.5\n2000-04-01,\n"
DOCUMENT = {"period": ["2000-Q1", "2000-Q2"], "value": [1.5, "NA"], "indexed_at": "2024-03-01T10:00:00Z"}


@pytest.fixture
def server(monkeypatch, tmp_path):
    """Gives the `answers` in turn, and records what was `asked`."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            running.asked.append((self.path, self.headers["User-Agent"]))
            status, body = running.answers.pop(0)
            if status is None:
                return time.sleep(0.3)
            self.send_response(status)
            self.end_headers()
            self.wfile.write(body.encode())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        running.asked, running.answers = [], []
        threading.Thread(target=running.serve_forever, args=(0.01,)).start()
        for service in ("FRED", "ALFRED", "DBNOMICS"):
            monkeypatch.setenv(f"OKUN_{service}_URL", f"http://127.0.0.1:{running.server_port}")
        for name, value in {"OKUN_CACHE": str(tmp_path / "cache"), "no_proxy": "127.0.0.1"}.items():
            monkeypatch.setenv(name, value)
        monkeypatch.setattr(services, "_WAITS", (0, 0))
        yield running
        running.shutdown()


def test_fred_is_retried_and_then_cached(server):
    server.answers = [(503, ""), (429, ""), (200, FRED)]
    for _ in range(2):
        assert okun.read("fred:GDPC1")["GDPC1"].rename(str).dropna().to_dict() == {"2000Q1": 1.5}
    assert server.asked == [("/graph/fredgraph.csv?id=GDPC1", f"okun/{okun.__version__}")] * 3


def test_an_old_copy_stands_in_with_a_note(server, tmp_path):
    server.answers = [(200, FRED)] + [(500, "")] * 3
    okun.read("fred:GDPC1")
    os.utime(next((tmp_path / "cache").iterdir()), (1e9, 1e9))
    assert "copy of 2001-09" in okun.read("fred:GDPC1").attrs["okun_notes"][0]


def test_a_vintage_keeps_its_series_name(server):
    server.answers = [(200, FRED.replace("GDPC1", "GDPC1_20080430"))]
    assert okun.data.table.as_table(okun.read("fred:GDPC1@2008-04-30")).column("GDPC1")[0] == 1.5
    assert server.asked[0][0].endswith("alfredgraph.csv?id=GDPC1&vintage_date=2008-04-30")


def test_dbnomics_says_how_old_its_copy_is(server):
    server.answers = [(200, json.dumps({"series": {"docs": [DOCUMENT]}}))]
    data = okun.read("dbnomics:OECD/QNA/FRA.B1.Q")
    assert data["FRA.B1.Q"].count() == 1 and "2024-03-01" in data.attrs["okun_notes"][0]


@pytest.mark.parametrize(
    ("source", "answers", "words"),
    [
        ("fred:NOPE", [(200, "<!DOCTYPE html>")], "no series NOPE"),
        ("fred:GDPC1@1950-01-01", [(200, FRED.replace("GDPC1", "GDPC1_19911204"))], "sent that of 19911204"),
        ("fred:GDPC1", [(None, "")] * 3, "timed out.*offline"),
        ("fred:a&b", [], "Write fred:GDPC1"),
        ("dbnomics:A/B/C", [(404, '{"message": "unknown provider"}')], "unknown provider"),
        ("dbnomics:A/B/C", [(200, '{"errors": [{"message": "bad mask"}]}')], "bad mask"),
        ("dbnomics:A/B/C", [(200, "[1")], "cannot be read"),
    ],
)
def test_failures_are_explained_and_not_cached(server, monkeypatch, tmp_path, source, answers, words):
    server.answers = answers
    monkeypatch.setenv("OKUN_TIMEOUT", "0.1" if "timed" in words else "20")
    with pytest.raises(okun.DataError, match=words):
        okun.read(source)
    assert not server.answers and not (tmp_path / "cache").exists()
