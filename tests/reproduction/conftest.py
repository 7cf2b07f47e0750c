import socket

import pytest

from fasopt.reproduction import graphs


@pytest.fixture(autouse=True)
def offline(tmp_path, monkeypatch):
    """No test can reach the graphs' real address, a proxy, or the user's cache."""
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # ours, and never listening
        monkeypatch.setattr(graphs, "SOURCE", f"http://127.0.0.1:{closed.getsockname()[1]}/")
        monkeypatch.setattr(graphs, "cache_folder", lambda: tmp_path / "cache")
        monkeypatch.setenv("no_proxy", "*")
        monkeypatch.setenv("NO_PROXY", "*")
        yield
