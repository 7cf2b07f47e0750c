"""An engine in a process of its own, which can be ended whatever the engine is doing."""

import os
import subprocess
import tempfile
from collections.abc import Callable
from contextlib import suppress
from threading import Thread
from typing import Any, TypeVar

import psutil

from fasopt.backend import Search
from fasopt.child_process import connect_to_parent, replies_of, send, start_child
from fasopt.errors import SolverError
from fasopt_solvers.modelled.watching import watch

_News = TypeVar("_News")


def in_child(
    title: str,
    work: Callable[[Callable[[_News], None]], None],
    receive: Callable[[_News], None],
    search: Search,
) -> None:
    """As ``watch``, for work that can be pickled. Its temporary files go with it."""

    def converse(report: Callable[[_News], None]) -> None:
        with suppress(OSError), child:
            send(child.stdin, work)
            for news in replies_of(child):
                if isinstance(news, SolverError):
                    raise news
                if news is None:
                    return
                report(news)
        raise SolverError(f"{title} ended without an answer; it may have run out of memory")

    def stop() -> None:
        if child.poll() is None:
            _kill_descendants(child.pid)
            child.kill()

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        child = start_child(_serve, stderr=subprocess.DEVNULL, env=os.environ | {"TMPDIR": folder})
        watch(converse, stop, receive, search)


def _kill_descendants(pid: int) -> None:
    with suppress(psutil.Error):
        for process in psutil.Process(pid).children(recursive=True):
            process.kill()


def _serve() -> None:
    """The child's side: read the work, write news and then None, and end if the parent hangs up."""
    requests, reply = connect_to_parent()

    def do(work: Callable[[Any], None]) -> None:
        try:
            work(reply)
            reply(None)
        except SolverError as error:
            reply(error)
        finally:
            os._exit(0)

    try:
        for work in requests:
            Thread(target=do, args=[work]).start()
    finally:
        _kill_descendants(os.getpid())
        os._exit(0)
