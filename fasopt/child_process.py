"""A Python process of our own, with which we trade pickled messages over its input and output.

Unlike multiprocessing, this never imports the caller's script again, and is allowed inside a
daemon process, which a Dask worker is.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import IO, Any


def start_child(serve: Callable[[], None], **options: Any) -> "subprocess.Popen[bytes]":
    """Run a module's function in a new process, which gets our path and so finds what we find."""
    script = (
        "import sys; sys.path[:] = sys.argv[1:]; "
        f"from {serve.__module__} import {serve.__name__} as serve; serve()"
    )
    command = [sys.executable, "-c", script, *map(str, sys.path)]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **options)


def connect_to_parent() -> tuple[Iterator[Any], Callable[[object], None]]:
    """In the child: the parent's messages, and a function with which any thread may answer."""
    # The pipes move to descriptors of their own, where a library's printing cannot reach them.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sending = threading.Lock()

    def receive() -> Iterator[Any]:
        while requests.peek(1):
            yield pickle.load(requests)

    def reply(message: object) -> None:
        with sending:
            send(replies, message)

    return receive(), reply


def send(pipe: IO[bytes] | None, message: object) -> None:
    assert pipe is not None
    pipe.write(pickle.dumps(message))
    pipe.flush()


def replies_of(child: "subprocess.Popen[bytes]") -> Iterator[Any]:
    """The child's messages, until it ends."""
    assert child.stdout is not None
    with suppress(Exception), child.stdout as pipe:  # a torn message raises anything
        while True:
            yield pickle.load(pipe)
