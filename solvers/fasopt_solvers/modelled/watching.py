"""Keeping control while an engine runs.

An engine holds its thread until it is done, and Python acts on Ctrl-C only in the main thread. So
the engine gets a thread of its own, and the caller's thread posts its news and watches the clock.
"""

from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Thread
from typing import TypeVar

from fasopt.backend import Search

_News = TypeVar("_News")

_POLL_SECONDS = 0.02
_GRACE_SECONDS = 0.2  # for the engine's last words, after which it winds down unheard


def watch(
    work: Callable[[Callable[[_News], None]], None],
    stop: Callable[[], None],
    receive: Callable[[_News], None],
    search: Search,
) -> None:
    """Run ``work`` and pass what it reports to ``receive``, until it or ``search`` is over."""
    inbox: SimpleQueue[_News | Exception | None] = SimpleQueue()

    def run() -> None:
        try:
            work(inbox.put)
        except Exception as error:
            inbox.put(error)
        finally:
            inbox.put(None)

    def insist() -> None:  # an engine forgets a stop that comes before it has started
        while worker.is_alive():
            stop()
            worker.join(_POLL_SECONDS)

    worker, finished = Thread(target=run, name="fasopt engine"), False
    try:
        worker.start()
        while not finished and not search.should_stop():
            with suppress(Empty):
                news = inbox.get(timeout=_POLL_SECONDS)
                if isinstance(news, Exception):
                    raise news
                if not (finished := news is None):
                    receive(news)
    finally:
        if not finished:
            Thread(target=insist, name="fasopt engine stop").start()
            worker.join(_GRACE_SECONDS)
            for news in [inbox.get() for _ in range(inbox.qsize())]:
                if news is not None and not isinstance(news, Exception):
                    receive(news)
