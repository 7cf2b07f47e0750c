"""Where HiGHS runs: in a thread or, for a large program, in a process that can be ended.

HiGHS does not call back while it solves an LP, and skips the clock in parts of its set-up. On a
large program that is too long to keep a time limit or to answer Ctrl-C.
"""

import os
import pickle
import subprocess
import sys
from contextlib import suppress
from threading import Event, Thread

from fasopt.backend import Search
from fasopt.errors import SolverError
from fasopt_solvers.milp import highs
from fasopt_solvers.modelled.watching import watch

MOST_NONZEROS_IN_THREAD = 30_000


def run(job: highs.Job, receive: highs.Report, search: Search) -> None:
    if len(job.program.values) <= MOST_NONZEROS_IN_THREAD:
        stopping = Event()
        watch(lambda report: highs.run(job, report, stopping.is_set), stopping.set, receive, search)
        return
    command = [sys.executable, "-P", "-m", __name__]
    pipe = subprocess.PIPE
    child = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
    watch(lambda report: _converse(child, job, report), child.kill, receive, search)


def _converse(child: "subprocess.Popen[bytes]", job: highs.Job, report: highs.Report) -> None:
    assert child.stdin is not None
    assert child.stdout is not None
    with suppress(OSError, EOFError, pickle.UnpicklingError), child:
        pickle.dump(job, child.stdin)
        child.stdin.flush()
        while True:
            news = pickle.load(child.stdout)
            if isinstance(news, SolverError):
                raise news
            report(news)
            if isinstance(news, highs.Ending):
                return
    raise SolverError("HiGHS ended without an answer; it may have run out of memory")


def _serve() -> None:
    """The child's side: read a job, write news, and end when the parent hangs up."""
    channel = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # a stray line from HiGHS would garble news
    job = pickle.load(sys.stdin.buffer)

    def send(news: highs.News | SolverError) -> None:
        channel.write(pickle.dumps(news))
        channel.flush()

    def work() -> None:
        try:
            highs.run(job, send)
        except SolverError as error:
            send(error)
        finally:
            os._exit(0)

    Thread(target=work).start()
    try:
        sys.stdin.buffer.read()
    finally:
        os._exit(0)


if __name__ == "__main__":
    _serve()
