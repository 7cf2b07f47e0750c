"""A worker process as the campaign sees it: started fresh, spoken to by pipe, ended for sure."""

import os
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
from fasopt.campaigns.execution.worker import Message, Request, Started, StillBusy, serve
from fasopt.child_process import replies_of, send, start_child

_OUTSIDE_SIGNALS = ("SIGHUP", "SIGINT", "SIGKILL", "SIGTERM")
_THREAD_POOLS = ("OMP", "OPENBLAS", "MKL", "NUMBA")


class Died(Exception):
    """The process ended, and not by our hand."""

    def __init__(self, cause: str, *, from_outside: bool = False) -> None:
        super().__init__(cause)
        self.from_outside = from_outside


class WorkerProcess:
    def __init__(self, threads: int) -> None:
        self.still_busy = False
        self._output = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115 - closed by kill()
        self._process = start_child(
            serve,
            stderr=self._output,
            env=os.environ | {f"{pool}_NUM_THREADS": str(threads) for pool in _THREAD_POOLS},
            **_own_group(),
        )
        self._started = self._worker = psutil.Process(self._process.pid)
        self._guard = subprocess.Popen(
            [sys.executable, "-P", guard.__file__, str(self._process.pid)],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            **_own_group(),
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
        self.still_busy |= isinstance(message, StillBusy)
        if isinstance(message, Started) and message.pid != self._worker.pid:
            with suppress(psutil.Error):
                self._worker = psutil.Process(message.pid)
        return message

    def memory(self, *, with_children: bool = False) -> int:
        """Resident bytes. Finding the children takes far longer than the rest."""
        total = 0
        with suppress(psutil.Error):
            total += self._worker.memory_info().rss
            for child in self._worker.children(recursive=True) if with_children else ():
                total += child.memory_info().rss
        return total

    def kill(self) -> None:
        for process in {self._worker, self._started}:
            guard.kill_tree(process)
        self._guard.kill()
        self._guard.communicate()
        self._process.wait()
        self._requests.put(None)
        self._output.close()

    def _write(self) -> None:
        assert self._process.stdin is not None
        with suppress(OSError), self._process.stdin as pipe:
            for request in iter(self._requests.get, None):
                send(pipe, request)

    def _read(self) -> None:
        for message in replies_of(self._process):
            self._messages.put(message)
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
        cause = f"the worker died with {ending}{self._final_output()}"
        return Died(cause, from_outside=ending.endswith(_OUTSIDE_SIGNALS))

    def _final_output(self) -> str:
        """The end of its output, and where the fault handler says that it was."""
        self._output.seek(max(0, self._output.seek(0, os.SEEK_END) - 100_000))
        printed, _, fault = self._output.read().decode(errors="replace").partition("Fatal Python")
        frames = re.findall(r'([^"/\\]*)", line (\d+) in (.*)', fault.split("Current thread")[-1])
        where = "".join(f" in {name.strip()} ({file}, line {n})" for file, n, name in frames[:1])
        words = " ".join(printed.split())[-300:]
        return f"{where}: {words}" if words else where


def _own_group() -> dict[str, Any]:
    """Ctrl-C is for the campaign, which then ends its workers."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}
