"""A worker process as the campaign sees it: started fresh, spoken to by pipe, ended for sure."""

import os
import pickle
import re
import signal
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

import psutil

from fasopt.campaigns.execution import guard
from fasopt.campaigns.execution.worker import Message, Request, Restless

# Unlike multiprocessing, this never imports the caller's script again, and is allowed inside a
# daemon process, which a Dask worker is. The worker gets our path, so it finds what we find.
_BOOTSTRAP = (
    "import sys; sys.path[:] = sys.argv[1:]; "
    "from fasopt.campaigns.execution.worker import serve; serve()"
)
_OUTSIDE_SIGNALS = ("SIGHUP", "SIGINT", "SIGKILL", "SIGTERM")
_THREAD_POOLS = ("OMP", "OPENBLAS", "MKL", "NUMBA")


class Died(Exception):
    """The process ended, and not by our hand."""

    def __init__(self, cause: str, *, from_outside: bool = False) -> None:
        super().__init__(cause)
        self.from_outside = from_outside


class WorkerProcess:
    def __init__(self, threads: int) -> None:
        self.restless = False
        self._output = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115 - closed by kill()
        self._process = _start(
            ["-c", _BOOTSTRAP, *map(str, sys.path)],
            stdout=subprocess.PIPE,
            stderr=self._output,
            env=os.environ | {f"{pool}_NUM_THREADS": str(threads) for pool in _THREAD_POOLS},
        )
        self._handle = psutil.Process(self._process.pid)
        self._guard = _start(
            ["-P", guard.__file__, str(self._process.pid)],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        # Threads do the reading and the writing, since either can block for ever.
        self._requests: SimpleQueue[Request | None] = SimpleQueue()
        self._messages: SimpleQueue[Message | None] = SimpleQueue()
        for pump in self._write, self._read:
            threading.Thread(target=pump, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def send(self, request: Request) -> None:
        self._output.seek(0)
        self._output.truncate()
        self._requests.put(request)

    def receive(self, seconds: float) -> Message | None:
        """The next message, or None if there is none in that time. Raises Died."""
        try:
            message = self._messages.get(timeout=seconds)
        except Empty:
            if self.alive:
                return None
            message = None  # dead, though a process that it forked keeps the pipe open
        if message is None:
            raise self._death()
        self.restless |= isinstance(message, Restless)
        return message

    def memory(self, *, with_children: bool = False) -> int:
        """Resident bytes. Finding the children takes far longer than the rest."""
        total = 0
        with suppress(psutil.Error):
            total += self._handle.memory_info().rss
            for child in self._handle.children(recursive=True) if with_children else ():
                total += child.memory_info().rss
        return total

    def kill(self) -> None:
        guard.kill_tree(self._handle)
        self._guard.kill()
        self._guard.communicate()
        self._process.wait()
        self._requests.put(None)
        self._output.close()

    def _write(self) -> None:
        assert self._process.stdin is not None
        with suppress(OSError), self._process.stdin as pipe:
            for request in iter(self._requests.get, None):
                pipe.write(pickle.dumps(request))
                pipe.flush()

    def _read(self) -> None:
        assert self._process.stdout is not None
        with suppress(Exception), self._process.stdout as pipe:  # a torn message raises anything
            while True:
                self._messages.put(pickle.load(pipe))
        self._messages.put(None)

    def _death(self) -> Died:
        try:
            code = self._process.wait(timeout=2)
        except subprocess.TimeoutExpired:
            return Died("the worker stopped answering")
        ending = f"exit code {code}"
        if code < 0:
            with suppress(ValueError):
                ending = f"signal {signal.Signals(-code).name}"
        cause = f"the worker died with {ending}{self._last_words()}"
        return Died(cause, from_outside=ending.endswith(_OUTSIDE_SIGNALS))

    def _last_words(self) -> str:
        """The end of its output, and where the fault handler says that it was."""
        self._output.seek(max(0, self._output.seek(0, os.SEEK_END) - 100_000))
        printed, _, fault = self._output.read().decode(errors="replace").partition("Fatal Python")
        frames = re.findall(r'([^"/\\]*)", line (\d+) in (.*)', fault.split("Current thread")[-1])
        where = "".join(f" in {name.strip()} ({file}, line {n})" for file, n, name in frames[:1])
        words = " ".join(printed.split())[-300:]
        return f"{where}: {words}" if words else where


def _start(arguments: list[str], **options: Any) -> "subprocess.Popen[bytes]":
    """In a group of its own: Ctrl-C is for the campaign, which then ends its workers."""
    if sys.platform == "win32":
        options["creationflags"] = subprocess.CREATE_NEW_PROCESS_GROUP
    else:
        options["start_new_session"] = True
    return subprocess.Popen([sys.executable, *arguments], stdin=subprocess.PIPE, **options)
