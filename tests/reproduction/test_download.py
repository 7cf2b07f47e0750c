"""Fetching the classic graphs, from a server that these tests start on loopback."""

import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from fasopt.errors import InputError
from fasopt.reproduction import download_graphs, graphs

FILES = {"SAWYER30.IN2": b"2\n5\n5\n1,2\n-1,-1\n", "KILBRID.IN2": b"2\n6\n6\n1,2\n-1,-1\n"}


@pytest.fixture
def server():
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            served.asked.append(self.path[1:])
            content = served.files.get(self.path[1:])
            self.send_response(404 if content is None else 200)
            self.end_headers()
            self.wfile.write(content or b"")

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as served:
        served.files, served.asked = dict(FILES), []
        served.url = f"http://127.0.0.1:{served.server_port}"
        threading.Thread(target=served.serve_forever, args=[0.01]).start()
        yield served
        served.shutdown()


@pytest.fixture
def made_up(monkeypatch):
    hashes = {name: hashlib.sha256(content).hexdigest() for name, content in FILES.items()}
    monkeypatch.setattr(graphs, "SHA256", hashes)


def test_the_25_classic_files_have_our_hashes(server, classic):
    server.files = {name: (classic / name).read_bytes() for name in graphs.SHA256}
    folder = download_graphs(mirror=server.url)
    assert {file.name: file.read_bytes() for file in folder.iterdir()} == server.files
    assert len(server.asked) == 25


def test_one_command_fetches_and_later_ones_use_the_cache(server, made_up, cli, tmp_path):
    command = "reproduce", "--table", "3", "--json"
    assert cli(*command).code == 2
    first = cli(*command, "--download", "--mirror", server.url)
    assert (first.code, first.err) == (0, "")
    assert cli(*command).json["tables"] == first.json["tables"]
    assert download_graphs() == tmp_path / "cache"
    assert server.asked == list(FILES)


def test_a_damaged_file_in_the_cache_is_fetched_again(server, made_up):
    file = download_graphs(mirror=server.url) / "KILBRID.IN2"
    file.write_text("damaged")
    download_graphs(mirror=server.url)
    assert file.read_bytes() == FILES["KILBRID.IN2"]


def test_a_users_own_file_is_never_replaced(server, made_up, tmp_path):
    (tmp_path / "KILBRID.IN2").write_text("mine")
    with pytest.raises(InputError, match="would replace it"):
        download_graphs(tmp_path, mirror=server.url)
    assert (tmp_path / "KILBRID.IN2").read_text() == "mine"


@pytest.mark.parametrize(("content", "why"), [(b"forged", "wrong SHA-256"), (None, "answered 404")])
def test_a_wrong_or_missing_file_is_not_kept(server, made_up, tmp_path, content, why):
    server.files["KILBRID.IN2"] = content
    with pytest.raises(InputError, match=f"KILBRID.IN2 was not fetched.*{why}"):
        download_graphs(mirror=server.url)
    assert [file.name for file in (tmp_path / "cache").iterdir()] == ["SAWYER30.IN2"]


def test_with_no_connection_it_says_where_to_get_the_files(cli):
    outcome = cli("reproduce", "--download")
    assert (outcome.code, outcome.out) == (2, "")
    for words in "no connection", "salbp2instances", "assembly-line-balancing.de", "--data DIR":
        assert words in outcome.err


def test_a_mirror_is_a_web_address(tmp_path):
    with pytest.raises(InputError, match="starts with http"):
        download_graphs(mirror=str(tmp_path))
