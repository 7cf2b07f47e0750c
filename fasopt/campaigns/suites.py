"""The instances of a campaign, from suite files, folders, single files and problems."""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TypeAlias

from fasopt.campaigns import csv_lines
from fasopt.campaigns.cases import Case, Variants, with_strict_arcs
from fasopt.campaigns.features import instance_hash
from fasopt.campaigns.journal import BOUNDS, CERTIFICATES, REPRODUCERS, RESULTS
from fasopt.campaigns.questions import Question, objective_named
from fasopt.campaigns.run_records import Bounds
from fasopt.errors import InputError, InputWarning
from fasopt.exact import plain
from fasopt.files import StrPath
from fasopt.problem import Problem
from fasopt.readers import read
from fasopt.result import Objective
from fasopt.solving.instance import Instance

Suite: TypeAlias = "StrPath | Problem | Iterable[Suite]"

_COLUMNS = ("file", "cycle_time", "staging", "duplicate", "lower", "upper")
_COMMON_WORDS = ("question", "stations", "rules", "strict")
_ADVICE = {
    "fewest": "For a range of stations, give a line for each number, or use fasopt frontier",
}
_EXTENSIONS = (".alb", ".in2", ".csv", ".tsv", ".xlsx", ".json")


def collect(suite: Suite, variants: Variants | None = None) -> list[Case]:
    """Each distinct instance once, in each of its variants. What goes unused gets a warning."""
    variants = variants or Variants()
    listed = list(_listed(suite, variants.objectives))
    cases: dict[str, Case] = {}
    unbounded = []
    for own in listed:
        with _blamed(own):
            made = list(variants.of(own))
            for case in made:
                case.question.check(case.problem)
                Instance.of(case.problem)
                cases[case.hash] = _merged(cases[case.hash], case) if case.hash in cases else case
        if own.bounds not in (None, Bounds()) and all(case.bounds is None for case in made):
            unbounded.append(own.name)
    if not cases:
        raise InputError("there are no instances to run")
    repeated = [f"{name} is the same as {c.name}" for c in cases.values() for name in c.aliases]
    _warn(repeated, "; an instance runs only once")
    _warn(unbounded, ": the suite's bounds are not used, since the options change the instance")
    _warn(
        [f"{c.name}: {', '.join(c.problem.left_out)}" for c in listed if c.problem.left_out],
        " is left out of the runs",
    )
    if variants.cycle_times:
        free = [c.name for c in cases.values() if c.problem.cycle_time is None]
        _warn(free, ": the given cycle time is not used where the smallest is asked for")
    if variants.stations and all(case.question.fewest_stations for case in cases.values()):
        raise InputError("the question of the fewest stations takes no number of stations")
    return list(cases.values())


def _warn(subjects: Sequence[str], words: str) -> None:
    if subjects:
        more = f" (and {len(subjects) - 1:,} more)" if len(subjects) > 1 else ""
        warnings.warn(f"{subjects[0]}{more}{words}", InputWarning, 4)


@contextmanager
def _blamed(case: Case) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, file=case.name) from None


def _merged(first: Case, second: Case) -> Case:
    bounds = first.bounds if second.bounds is None else second.bounds & (first.bounds or Bounds())
    names = tuple(dict.fromkeys((first.name, *first.aliases, second.name)))
    return replace(first, bounds=bounds, aliases=names[1:])


def _listed(suite: Suite, asked: Sequence[Objective]) -> Iterator[Case]:
    if isinstance(suite, Problem):
        yield Case(suite.name or instance_hash(suite)[:8], suite)
    elif not isinstance(suite, str | os.PathLike):
        for part in suite:
            yield from _listed(part, asked)
    elif (path := Path(suite)).is_dir():
        yield from _folder(path)
    elif _is_suite(path):
        yield from _suite_file(path, asked)
    else:
        yield Case(path.name, read(path))


def _is_suite(path: Path) -> bool:
    return path.suffix.lower() == ".csv" and "file" in csv_lines.headers(path)


def _folder(folder: Path) -> Iterator[Case]:
    files = list(_instance_files(folder))
    if not files:
        raise InputError(f"holds no instance files ({', '.join(_EXTENSIONS)})", file=folder)
    return (Case(file.relative_to(folder).as_posix(), read(file)) for file in files)


def _instance_files(folder: Path) -> Iterator[Path]:
    """At any depth, leaving out suite files, hidden files and the folders of campaigns."""
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(
            name for name in folders if name[0] != "." and not Path(parent, name, RESULTS).exists()
        )
        if RESULTS in names:  # the campaign writes among its instances
            names = [name for name in names if name != BOUNDS]
            folders[:] = [name for name in folders if name not in (REPRODUCERS, CERTIFICATES)]
        for file in sorted(Path(parent, name) for name in names if name[0] not in ".~"):
            if file.suffix.lower() in _EXTENSIONS and not _is_suite(file):
                yield file


def _suite_file(file: Path, asked: Sequence[Objective]) -> Iterator[Case]:
    csv_lines.check_columns(file, _COLUMNS, _ADVICE, common_words=_COMMON_WORDS)
    load: Callable[..., Problem] = cache(read)
    idle_stations, idle_cycle_times = [], []
    for record in csv_lines.records(file):
        with record.blamed():
            name = record.required("file").replace("\\", "/")
            rules = record.text("rules").replace("\\", "/")
            problem = load(file.parent / name, rules=file.parent / rules if rules else None)
            problem = _with_limits(problem, record)
            question = _question(record, problem, asked)
            bounds = _bounds(record, question)
        if question.fewest_stations and record.text("stations"):
            idle_stations.append(f"{file}, line {record.line}")
        if question.objective is Objective.CYCLE_TIME and record.text("cycle_time"):
            idle_cycle_times.append(f"{file}, line {record.line}")
        yield Case(name, problem, bounds, question=question)
    _warn(
        idle_stations,
        ": stations is not used, since the fewest are asked for. Leave cycle_time empty to ask for "
        "the smallest, or give --question",
    )
    _warn(idle_cycle_times, ": cycle_time is not used, since the smallest is asked for")


def _with_limits(problem: Problem, record: csv_lines.CsvLine) -> Problem:
    problem = problem.replace(
        cycle_time=record.positive("cycle_time") or problem.cycle_time,
        # An empty cell means no limit; only without the column does the file decide.
        staging=record.positive("staging") if record.has("staging") else problem.staging,
        duplicate=record.text("duplicate") or problem.duplicate,
    )
    return with_strict_arcs(problem) if record.flag("strict") else problem


def _question(record: csv_lines.CsvLine, problem: Problem, asked: Sequence[Objective]) -> Question:
    """The one to which the line's bounds belong."""
    objective = objective_named(record.text("question")) if record.text("question") else None
    if objective is None and record.text("cycle_time") and record.text("stations"):
        # Both figures fit every question. Where nothing chooses, stations is a known answer.
        usual = Objective.MOVES if problem.current else Objective.STATIONS
        objective = next((each for each in asked if each is not Objective.STATIONS), usual)
    stations = None if objective is Objective.STATIONS else record.whole("stations")
    return Question.of(problem, objective, stations)


def _bounds(record: csv_lines.CsvLine, question: Question) -> Bounds:
    counts = question.objective in (Objective.STATIONS, Objective.MOVES)
    lower, upper = map(record.whole if counts else record.figure, ("lower", "upper"))
    return Bounds(*(None if bound is None else plain(bound) for bound in (lower, upper)))
