"""The results of outside solvers, from CSV, as rows of a campaign."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path, PurePosixPath

from fasopt.campaigns import csv_lines
from fasopt.campaigns.planning import Entrant, Run
from fasopt.campaigns.run_records import RunOptions, RunOutcome, RunRecord, RunStatus
from fasopt.campaigns.suites import Case
from fasopt.errors import InputError, VerificationError
from fasopt.exact import non_negative
from fasopt.problem import Problem
from fasopt.verifier import station_machines, verify

_COLUMNS = (
    *(
        "file",
        "cycle_time",
        "staging",
        "duplicate",
        "solver",
        "version",
        "time_limit",
        "threads",
        "seed",
    ),
    *("status", "stations", "lower_bound", "seconds", "assignment"),
)


def import_rows(file: Path, cases: Iterable[Case]) -> list[RunRecord]:
    """Each line must name one of the cases, which gives it the instance's hash and features."""
    csv_lines.check_columns(file, _COLUMNS)
    by_stem: defaultdict[str, list[Case]] = defaultdict(list)
    for case in cases:
        for stem in {_stem(name) for name in (case.name, *case.aliases)}:
            by_stem[stem].append(case)
    rows: dict[str, RunRecord] = {}
    for record in csv_lines.records(file):
        with record.blamed():
            case = _match(record, by_stem[_stem(record.required("file"))])
            row = Run(case, _entrant(record)).row(_outcome(record, case))
            if rows.setdefault(row.key, row) is not row:
                raise InputError("this run is listed twice; give repeats a seed each")
    if not rows:
        raise InputError("holds no results", file=file)
    return list(rows.values())


def _stem(name: str) -> str:
    """Outside tools keep instances in other folders and formats."""
    return re.sub(r"\.[a-z]\w*$", "", PurePosixPath(name.replace("\\", "/")).name.casefold())


def _match(record: csv_lines.CsvLine, namesakes: list[Case]) -> Case:
    name, cycle_time = record.text("file"), record.positive("cycle_time")
    if not namesakes:
        raise InputError(f"the campaign has no instance {name}")
    fitting = [
        case
        for case in namesakes
        if cycle_time in (None, case.problem.cycle_time)
        and (
            not record.has("duplicate")
            or record.text("duplicate") == str(case.problem.duplicate or "")
        )
        and (not record.has("staging") or record.positive("staging") == case.problem.staging)
    ]
    fitting = [case for case in fitting if case.name == name] or fitting
    if not fitting:
        raise InputError(f"the campaign has {name}, but not at this cycle time and staging")
    if len(fitting) > 1:
        raise InputError(
            f"{name} may be any of {len(fitting)} instances; give its cycle_time and staging, "
            "and its path as the suite has it"
        )
    return fitting[0]


def _entrant(record: csv_lines.CsvLine) -> Entrant:
    limit = record.positive("time_limit")
    options = RunOptions(
        time_limit=None if limit is None else float(limit),
        threads=record.whole("threads") or 1,
        seed=record.whole("seed") or 0,
    )
    solver = record.text("solver") or record.file.stem
    version = record.text("version") or "unknown"
    return Entrant(solver=solver, version=version, options=options, imported=True)


def _outcome(record: csv_lines.CsvLine, case: Case) -> RunOutcome:
    if not record.has("stations") and not record.has("assignment"):
        raise InputError("there is no column stations")
    assignment = _assignment(record, case)
    used = _length(case.problem, assignment) if assignment else None
    stations, bound = record.whole("stations") or used, record.whole("lower_bound")
    status = _status(record, stations, bound)
    outcome = RunOutcome(
        status=status,
        stations=stations,
        lower_bound=stations if status is RunStatus.OPTIMAL else bound,
        seconds=float(non_negative(record.required("seconds"), "seconds")),
        assignment=assignment,
    )
    try:
        if assignment:
            verify(case.problem, assignment, stations=stations)
    except VerificationError as error:
        failed = RunOutcome(status=RunStatus.INVALID, seconds=outcome.seconds)
        return replace(failed, reason=str(error))
    return outcome


def _length(problem: Problem, assignment: dict[str, int]) -> int:
    """Beyond plain P.1 a station is a place, and counts as one machine even if it is empty."""
    if not problem.features:
        return len(set(assignment.values()))
    more = sum(machines - 1 for machines in station_machines(problem, assignment).values())
    return max(assignment.values()) + more


def _status(record: csv_lines.CsvLine, stations: int | None, bound: int | None) -> RunStatus:
    implied = RunStatus.OPTIMAL if stations == bound else RunStatus.FEASIBLE
    implied = RunStatus.UNKNOWN if stations is None else implied
    word = record.text("status").lower()
    known = [status for status in RunStatus if status is not RunStatus.SKIPPED]
    if word and word not in known:
        raise InputError(f"there is no status {word!r}; choose from {', '.join(known)}")
    status = RunStatus(word) if word else implied
    needs_line = status in (RunStatus.OPTIMAL, RunStatus.FEASIBLE)
    if not status.failed and needs_line == (stations is None):
        raise InputError(f"a run that is {status} must {'' if needs_line else 'not '}give stations")
    if status is RunStatus.OPTIMAL and bound not in (None, stations):
        raise InputError(f"{stations} stations are not optimal by a lower bound of {bound}")
    return status


def _assignment(record: csv_lines.CsvLine, case: Case) -> dict[str, int]:
    """Each task's station, from 1, in the order of the instance's file."""
    words, tasks = record.text("assignment").replace(",", " ").split(), case.problem.tasks
    if words and (
        len(words) != len(tasks) or not all(re.fullmatch("[0-9]{1,9}", w) for w in words)
    ):
        raise InputError(f"the assignment must be {len(tasks)} station numbers, one for each task")
    return {task.id: int(word) for task, word in zip(tasks, words, strict=False)}
