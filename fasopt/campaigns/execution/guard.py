"""A process that kills a worker once the campaign's process is gone, however that ended.

A thread in the worker would not do: a backend that hangs may hold the interpreter's lock.
Run as a script, with the worker's id as its argument and a pipe from the campaign as its input.
"""

import os
import signal
import sys
from contextlib import suppress

import psutil


def kill_tree(process: psutil.Process) -> None:
    """Kill a worker and whatever it started, such as an outside solver."""
    family = [process]
    with suppress(psutil.Error):
        family += process.children(recursive=True)
    for member in family:
        with suppress(psutil.Error):
            member.kill()
    if sys.platform != "win32":  # the worker's group also holds the orphans of a crash
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)


if __name__ == "__main__":
    with suppress(psutil.Error):
        worker = psutil.Process(int(sys.argv[1]))
        sys.stdin.buffer.read()
        kill_tree(worker)
