"""The instances of a campaign, from suite files, folders, single files and problems."""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import product
from pathlib import Path
from typing import TypeAlias

from fasopt.campaigns import csv_lines
from fasopt.campaigns.features import Features, instance_hash
from fasopt.campaigns.journal import BOUNDS, REPRODUCERS, RESULTS
from fasopt.campaigns.run_records import Bounds
from fasopt.errors import InputError, InputWarning
from fasopt.exact import Number
from fasopt.files import StrPath
from fasopt.problem import Problem
from fasopt.readers import read
from fasopt.solving.instance import Instance

Suite: TypeAlias = "StrPath | Problem | Iterable[Suite]"

_COLUMNS = ("file", "cycle_time", "staging", "duplicate", "lower", "upper")
_ADVICE = {
    "stations": "Every run asks for the fewest stations, which lower and upper must bound",
    "rules": "Rules belong in the instance's own file",
}
_EXTENSIONS = (".alb", ".in2", ".csv", ".tsv", ".xlsx", ".json")


@dataclass(frozen=True)
class Case:
    """One instance, with what its suite says of the optimum."""

    name: str
    problem: Problem
    bounds: Bounds | None = None  # None where no suite lists it
    aliases: tuple[str, ...] = ()  # other files that hold the same instance

    @cached_property
    def hash(self) -> str:
        return instance_hash(self.problem)

    @cached_property
    def features(self) -> Features:
        return Features.of(self.problem)


def collect(
    suite: Suite, cycle_times: Sequence[Number] = (), stagings: Sequence[Number | None] = ()
) -> list[Case]:
    """Each distinct instance once, at each of the cycle times and staging limits if given."""
    cases: dict[str, Case] = {}
    for listed in _listed(suite):
        for case in _crossed(listed, cycle_times, stagings):
            _check(case)
            cases[case.hash] = _merged(cases[case.hash], case) if case.hash in cases else case
    repeated = [f"{name} is the same as {c.name}" for c in cases.values() for name in c.aliases]
    if not cases:
        raise InputError("there are no instances to run")
    if repeated:
        more = f" (and {len(repeated) - 1} more)" if len(repeated) > 1 else ""
        warnings.warn(f"{repeated[0]}{more}; an instance runs only once", InputWarning, 3)
    return list(cases.values())


def _merged(first: Case, second: Case) -> Case:
    bounds = first.bounds if second.bounds is None else second.bounds & (first.bounds or Bounds())
    names = tuple(dict.fromkeys((first.name, *first.aliases, second.name)))
    return replace(first, bounds=bounds, aliases=names[1:])


def _listed(suite: Suite) -> Iterator[Case]:
    if isinstance(suite, Problem):
        yield Case(suite.name or instance_hash(suite)[:8], suite)
    elif not isinstance(suite, str | os.PathLike):
        for part in suite:
            yield from _listed(part)
    elif (path := Path(suite)).is_dir():
        yield from _folder(path)
    elif _is_suite(path):
        yield from _suite_file(path)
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
            folders[:] = [name for name in folders if name != REPRODUCERS]
        for file in sorted(Path(parent, name) for name in names if name[0] not in ".~"):
            if file.suffix.lower() in _EXTENSIONS and not _is_suite(file):
                yield file


def _suite_file(file: Path) -> Iterator[Case]:
    csv_lines.check_columns(file, _COLUMNS, _ADVICE)
    load: Callable[[Path], Problem] = cache(read)
    for record in csv_lines.records(file):
        with record.blamed():
            name = record.required("file").replace("\\", "/")
            problem = load(file.parent / name)
            problem = problem.replace(
                cycle_time=record.positive("cycle_time") or problem.cycle_time,
                # An empty cell means no limit; only without the column does the file decide.
                staging=record.positive("staging") if record.has("staging") else problem.staging,
                duplicate=record.text("duplicate") or problem.duplicate,
            )
            bounds = Bounds(record.whole("lower"), record.whole("upper"))
        yield Case(name, problem, bounds)


def _crossed(
    case: Case, cycle_times: Sequence[Number], stagings: Sequence[Number | None]
) -> Iterator[Case]:
    own = case.problem
    if not cycle_times and not stagings:
        yield case
        return
    times: Sequence[Number | None] = cycle_times
    for cycle_time, staging in product(times or [own.cycle_time], stagings or [own.staging]):
        problem = own.replace(cycle_time=cycle_time, staging=staging)
        # A suite's bounds hold only for the limits that it gives.
        yield case if problem == own else Case(case.name, problem)


def _check(case: Case) -> None:
    if case.problem.cycle_time is None:
        cause = "there is no cycle time; give --cycle-time, or list the file in a suite"
        raise InputError(cause, file=case.name)
    try:
        Instance.of(case.problem)
    except InputError as error:
        raise InputError(error.cause, file=case.name) from None
