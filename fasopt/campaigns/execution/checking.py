"""A worker's other job: to make the certificate of a line's optimality, and check it."""

import time
from collections.abc import Mapping
from dataclasses import replace

from fasopt.campaigns.questions import Question
from fasopt.campaigns.run_records import RunOptions, RunOutcome, RunStatus
from fasopt.certificates import certify, check_certificate
from fasopt.exact import plain
from fasopt.problem import Problem
from fasopt.result import Status


def check_optimum(
    problem: Problem, question: Question, line: Mapping[str, int], options: RunOptions
) -> RunOutcome:
    """Making and checking get half of the time limit each. A false claim may raise instead."""
    start, limit = time.perf_counter(), options.time_limit and options.time_limit / 2
    found = question.judge(problem, line)
    certificate = certify(
        replace(found, status=Status.OPTIMAL, lower_bound=found.value),
        stations=question.stations,
        time_limit=limit,
        threads=options.threads,
        memory_limit=options.memory_limit,
    )
    made = time.perf_counter() - start
    verdict = check_certificate(problem, certificate, time_limit=limit)
    unproven = {True: RunStatus.FEASIBLE, False: RunStatus.INVALID, None: RunStatus.UNKNOWN}
    return RunOutcome(
        status=RunStatus.OPTIMAL if verdict.optimal else unproven[verdict.valid],
        stations=found.machines,
        value=plain(certificate.value),
        lower_bound=None if verdict.lower_bound is None else plain(verdict.lower_bound),
        seconds=round(time.perf_counter() - start, 6),
        build_seconds=round(made, 6),
        reason=verdict.reason or certificate.reason,
        assignment=dict(line),
        certificate=certificate.to_dict(),
    )
