"""The results of outside solvers, from CSV, as rows of a campaign."""

import re
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path, PurePosixPath

from fasopt.campaigns import csv_lines
from fasopt.campaigns.cases import Case
from fasopt.campaigns.planning import Entrant, Run
from fasopt.campaigns.questions import objective_named
from fasopt.campaigns.run_records import RunOptions, RunOutcome, RunRecord, RunStatus, Value
from fasopt.campaigns.validation import is_below
from fasopt.errors import InputError, VerificationError
from fasopt.exact import non_negative, plain
from fasopt.result import Objective
from fasopt.verifier import verify

_COLUMNS = (
    *("file", "cycle_time", "staging", "duplicate"),
    *("solver", "version", "time_limit", "threads", "seed"),
    *("status", "stations", "lower_bound", "seconds", "assignment"),
)


def import_rows(file: Path, cases: Iterable[Case]) -> list[RunRecord]:
    """Each line must name one of the cases, which gives it the instance's hash and features."""
    csv_lines.check_columns(file, _COLUMNS, common_words=("question", "value"))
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
    name = record.text("file")
    if not namesakes:
        raise InputError(f"the campaign has no instance {name}")
    fitting = [case for case in namesakes if _fits(record, case)]
    fitting = [case for case in fitting if case.name == name] or fitting
    if not fitting:
        raise InputError(
            f"the campaign has {name}, but not at this cycle time and staging, or with this "
            "question and these stations"
        )
    if len(fitting) > 1:
        raise InputError(
            f"{name} may be any of {len(fitting)} instances; give its cycle_time, staging, "
            "duplicate, question and stations, and its path as the suite has it"
        )
    return fitting[0]


def _fits(record: csv_lines.CsvLine, case: Case) -> bool:
    """Each figure that the question gives must agree. One that it asks for is an answer."""
    problem, question, asked = case.problem, case.question, record.text("question")
    return (
        (not asked or objective_named(asked) is question.objective)
        and (question.fewest_stations or record.whole("stations") in (None, question.stations))
        and (not problem.cycle_time or record.positive("cycle_time") in (None, problem.cycle_time))
        and (
            not record.has("duplicate") or record.text("duplicate") == str(problem.duplicate or "")
        )
        and (not record.has("staging") or record.positive("staging") == problem.staging)
    )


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
    objective, counts = case.question.objective, case.question.fewest_stations
    own_column = objective in (Objective.STATIONS, Objective.CYCLE_TIME) and record.has(objective)
    column = str(objective) if own_column and not record.text("value") else "value"
    if not record.has(column) and not record.has("assignment"):
        raise InputError(f"there is no column {'stations' if counts else 'value'}")
    seconds = float(non_negative(record.required("seconds"), "seconds"))
    stated, bound = map(record.whole if counts else record.figure, (column, "lower_bound"))
    stated = stated or None if counts else stated  # some tools write 0 stations for no line
    stations, value = None, None if stated is None else plain(stated)
    if assignment := _assignment(record, case):
        try:
            stations, value = _judged(case, assignment, stated)
        except VerificationError as error:
            return RunOutcome(status=RunStatus.INVALID, seconds=seconds, reason=str(error))
    lower_bound = None if bound is None else plain(bound)
    status = _status(record, column, value, lower_bound)
    return RunOutcome(
        status=status,
        stations=int(value) if counts and value else stations,
        value=value,
        lower_bound=value if status is RunStatus.OPTIMAL else lower_bound,
        seconds=seconds,
        assignment=assignment,
    )


def _judged(case: Case, line: dict[str, int], stated: Fraction | int | None) -> tuple[int, Value]:
    """The line's stations and value. A stated value stands, if the line is at least so good."""
    problem, question = case.problem, case.question
    if question.objective is Objective.CYCLE_TIME and problem.duplicate:
        if not stated:
            raise InputError("with duplicates, a line needs its cycle_time, to count machines")
        problem = problem.replace(cycle_time=stated)
    found = question.judge(problem, line)
    stations, achieved = found.machines or 0, found.value or 0
    if question.fewest_stations:
        verify(problem, line, stations=int(stated or 0))
        if not problem.features:  # only beyond plain P.1 does an empty station count
            achieved = len(set(line.values()))
    value = plain(achieved if stated is None else stated)
    if is_below(value, plain(achieved)):
        raise VerificationError(f"the line achieves {plain(achieved)}, and not {value}")
    return stations, value


def _status(
    record: csv_lines.CsvLine, column: str, value: Value | None, bound: Value | None
) -> RunStatus:
    implied = RunStatus.OPTIMAL if value == bound else RunStatus.FEASIBLE
    implied = RunStatus.UNKNOWN if value is None else implied
    word = record.text("status").lower()
    known = [status for status in RunStatus if status is not RunStatus.SKIPPED]
    if word and word not in known:
        raise InputError(f"there is no status {word!r}; choose from {', '.join(known)}")
    status = RunStatus(word) if word else implied
    needs_line = status in (RunStatus.OPTIMAL, RunStatus.FEASIBLE)
    if not status.failed and needs_line == (value is None):
        raise InputError(f"a run that is {status} must {'' if needs_line else 'not '}give {column}")
    if status is RunStatus.OPTIMAL and bound not in (None, value):
        raise InputError(f"a line of {value} is not optimal by a lower bound of {bound}")
    return status


def _assignment(record: csv_lines.CsvLine, case: Case) -> dict[str, int]:
    """Each task's station, from 1, in the order of the instance's file."""
    words, tasks = record.text("assignment").replace(",", " ").split(), case.problem.tasks
    if words and (
        len(words) != len(tasks) or not all(re.fullmatch("[0-9]{1,9}", w) for w in words)
    ):
        raise InputError(f"the assignment must be {len(tasks)} station numbers, one for each task")
    return {task.id: int(word) for task, word in zip(tasks, words, strict=False)}
