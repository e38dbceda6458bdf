import hashlib
import sys
import threading
from collections import Counter
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote

import pytest

from packbench import InputError
from packbench.datasets.sets import download
from packbench.datasets.sets.definition import PublicFile


def content(number):
    return f"3 5 {number}\n".encode()


def public(number):
    checksum = hashlib.sha256(content(number)).hexdigest()
    return PublicFile("owner/repo", "abc", f"sets/a {number}", checksum)


def fetch(count=1):
    return download.local_copies([public(number) for number in range(count)], "toy/set")


class Origin(BaseHTTPRequestHandler):
    """Stands in for GitHub. `server.faults[number]` lists what its next requests meet."""

    def do_GET(self):
        start, number = unquote(self.path).split()
        assert start == "/owner/repo/abc/sets/a"
        self.server.asked[number := int(number)] += 1
        self.server.meet()
        fault = (self.server.faults.get(number) or [None]).pop(0)
        body = b"other" if fault == "wrong" else content(number)
        self.send_response(fault if isinstance(fault, int) else 200)
        self.send_header("Content-Length", str(len(body)))
        self.send_header("Retry-After", "0")
        self.end_headers()
        self.wfile.write(body[:2] if fault == "cut" else body)

    def log_message(self, *_):
        pass


@pytest.fixture
def origin(tmp_path, monkeypatch):
    monkeypatch.setattr(ThreadingHTTPServer, "request_queue_size", 64)
    with ThreadingHTTPServer(("127.0.0.1", 0), Origin) as server:
        server.asked, server.faults, server.meet = Counter(), {}, lambda: None
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        monkeypatch.setattr(download, "ORIGIN", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setattr(download, "_RETRY_SECONDS", (0, 0, 0))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("PACKBENCH_CACHE", str(tmp_path / "cache"))
        monkeypatch.delenv("PACKBENCH_MIRROR")
        yield server
        server.shutdown()


def test_a_file_is_downloaded_once_and_again_when_damaged(origin):
    (copy,) = fetch()
    copy.write_bytes(b"damaged")
    assert fetch() == fetch() == [copy]
    assert (copy.read_bytes(), origin.asked[0]) == (content(0), 2)


def test_files_are_downloaded_at_the_same_time(origin):
    origin.meet = threading.Barrier(4, timeout=20).wait
    assert [path.read_bytes() for path in fetch(4)] == [content(number) for number in range(4)]
    assert origin.asked.total() == 4


def test_a_thousand_files_resume_after_a_failure(origin, capsys):
    origin.faults = {600: [404]}
    with pytest.raises(InputError, match=r"404.*PACKBENCH_MIRROR.* of 1,000 files are kept"):
        fetch(1000)
    assert [path.read_bytes() for path in fetch(1000)] == list(map(content, range(1000)))
    assert 1000 < origin.asked.total() < 1100
    lines = capsys.readouterr().err.splitlines()
    assert lines[0] == "downloading toy/set: 0 of 1,000 files"
    assert lines[-1] == "downloading toy/set: 1,000 of 1,000 files"
    assert len(lines) < 100


def test_a_terminal_gets_a_bar(origin, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    fetch(3)
    assert "3/3" in capsys.readouterr().err


def test_faults_that_pass_are_waited_out(origin):
    origin.faults = {0: [429, 503, "cut"], 1: [500] * 4}
    assert fetch()[0].read_bytes() == content(0)
    with pytest.raises(InputError, match="500"):
        fetch(2)


def test_a_download_that_fails_its_checksum_is_never_kept(origin, tmp_path):
    origin.faults = {0: ["wrong"]}
    with pytest.raises(InputError, match="fails its SHA-256 check"):
        fetch()
    assert not (tmp_path / "cache").exists()


def test_a_cache_that_cannot_be_written_is_named(origin, tmp_path):
    (tmp_path / "cache").write_text("a file")
    with pytest.raises(InputError, match=r"cannot write .*PACKBENCH_CACHE"):
        fetch()


def test_a_mirror_is_checked_too(tmp_path, monkeypatch):
    monkeypatch.setenv("PACKBENCH_MIRROR", str(tmp_path))
    path = tmp_path / "owner/repo" / public(0).path
    path.parent.mkdir(parents=True)
    path.write_bytes(b"other")
    with pytest.raises(InputError, match="SHA-256"):
        fetch()
    path.write_bytes(content(0))
    assert fetch() == [path]
    with pytest.raises(InputError, match=r"no such file in PACKBENCH_MIRROR.*lacks 2 of the 3"):
        fetch(3)
