"""Where HiGHS runs: in a thread or, for a large program, in a process that can be ended.

HiGHS does not call back while it solves an LP, and skips the clock in parts of its set-up. On a
large program that is too long to keep a time limit or to answer Ctrl-C.
"""

import os
import subprocess
from contextlib import suppress
from threading import Event, Thread

from fasopt.backend import Search
from fasopt.child_process import connect_to_parent, replies_of, send, start_child
from fasopt.errors import SolverError
from fasopt_solvers.milp import highs
from fasopt_solvers.modelled.watching import watch

MOST_NONZEROS_IN_THREAD = 30_000


def run(job: highs.Job, receive: highs.Report, search: Search) -> None:
    if len(job.program.values) <= MOST_NONZEROS_IN_THREAD:
        stopping = Event()
        watch(lambda report: highs.run(job, report, stopping.is_set), stopping.set, receive, search)
        return
    child = start_child(_serve, stderr=subprocess.DEVNULL)
    watch(lambda report: _converse(child, job, report), child.kill, receive, search)


def _converse(child: "subprocess.Popen[bytes]", job: highs.Job, report: highs.Report) -> None:
    with suppress(OSError), child:
        send(child.stdin, job)
        for news in replies_of(child):
            if isinstance(news, SolverError):
                raise news
            report(news)
            if isinstance(news, highs.Ending):
                return
    raise SolverError("HiGHS ended without an answer; it may have run out of memory")


def _serve() -> None:
    """The child's side: read a job, write news, and end when the parent hangs up."""
    jobs, reply = connect_to_parent()

    def work(job: highs.Job) -> None:
        try:
            highs.run(job, reply)
        except SolverError as error:
            reply(error)
        finally:
            os._exit(0)

    try:
        for job in jobs:
            Thread(target=work, args=[job]).start()
    finally:
        os._exit(0)
