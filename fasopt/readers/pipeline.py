"""The way from paths and options to a Problem."""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias, Unpack

from fasopt.api import public
from fasopt.errors import InputError, InputWarning
from fasopt.files import StrPath
from fasopt.problem import Problem
from fasopt.readers.cells.cell_grid import GridCell
from fasopt.readers.detection import read_file, read_precedence_file
from fasopt.readers.keywords import ReadKeywords, ReadOptions
from fasopt.readers.log import Log, quote
from fasopt.readers.machine_types import select, split
from fasopt.readers.mixing import merge, weights_of_files
from fasopt.readers.partial_problem import PartialProblem
from fasopt.readers.precedences.arc_tables import add_arcs, references_in
from fasopt.readers.words.headers import Fit, meaning
from fasopt.readers.words.ids import loose
from fasopt.readers.words.vocabulary import Role

Paths: TypeAlias = StrPath | Sequence[StrPath]


@public
def read(path: Paths, **options: Unpack[ReadKeywords]) -> Problem:
    """The problem in a CSV, TSV, xlsx, .alb, .IN2 or JSON file, or in one file for each product.

    Anything that was read with some doubt, or left out, gives an InputWarning. An option that is
    None counts as not given.

    Args:
        path: The file, or a list of files with one for each product of ``mix``.

    Returns:
        The problem, named after the file.

    Raises:
        InputError: The file is faulty, or could mean two things. The message names the place, and
            the option that settles it.

    Examples:
        >>> problem = fasopt.read("instances/kettle.csv", cycle_time=60)
        >>> len(problem.tasks)
        18
    """
    reading = Reading.of(path, options)
    problem = reading.one_line()
    reading.warn()
    return problem


@public
def read_machine_types(
    path: Paths, *, order: Sequence[str] | None = None, **options: Unpack[ReadKeywords]
) -> dict[str, Problem]:
    """A problem for each machine type of a table, in an order in which they can be visited.

    Args:
        path: The file, as for :func:`read`. It needs a column of machine types.
        order: The order of the visits. It must name every type and agree with the precedences.

    Returns:
        Each type's tasks, with the precedences among them, by the type's name.

    Examples:
        >>> mix = "standard=5,compact=3,heavy=2"
        >>> types = fasopt.read_machine_types("instances/gearbox/tasks.csv", mix=mix)
        >>> list(types)
        ['press', 'robot']
    """
    if options.get("machine_type") is not None:
        raise InputError("--machine-type picks one type, so it cannot go with reading them all")
    reading = Reading.of(path, options)
    with reading.logs[0].at():
        problems = split(reading.draft, reading.whole, order)
    reading.warn()
    return problems


@dataclass(frozen=True)
class Reading:
    """What was read, with a log for each file of tasks and then any file of precedences."""

    draft: PartialProblem
    whole: Problem
    logs: list[Log]
    options: ReadOptions

    @classmethod
    def of(cls, path: Paths, keywords: Mapping[str, Any]) -> "Reading":
        options, files = ReadOptions.of(keywords), _files(path)
        logs = [Log(file) for file in files]
        if options.precedences is not None and os.path.exists(options.precedences):  # noqa: PTH110
            arcs_log = Log(options.precedences)
            grid = read_precedence_file(options, arcs_log)
            draft = _read_products(logs, references_in(grid), options)
            with arcs_log.at():
                add_arcs(grid, draft, options, arcs_log)
            logs[0].layout.precedences.append(arcs_log.file)
            logs.append(arcs_log)
        else:
            draft = _read_products(logs, None, options)
        with logs[0].at():
            whole = draft.problem(" + ".join(Path(file).name for file in files))
        return cls(draft, whole, logs, options)

    def one_line(self) -> Problem:
        """The tasks of the wanted machine type, or else all of them."""
        log = self.logs[0]
        if self.options.machine_type is not None:
            with log.at():
                return select(self.draft, self.whole, self.options.machine_type)
        types = {loose(name) for name in self.draft.machine_types.values() if name}
        for header in log.layout.columns.get(Role.TYPE, []):
            if len(types) > 1 and meaning(header).fit is not Fit.WEAK:
                log.warn(
                    f"{quote(header)} names {len(types)} machine types, but here any tasks may "
                    "share a station. --machine-type reads one; a design file keeps them apart"
                )
        return self.whole

    @property
    def warnings(self) -> list[str]:
        return [warning for log in self.logs for warning in log.warnings]

    def warn(self) -> None:
        for warning in self.warnings:
            warnings.warn(warning, InputWarning, stacklevel=4)


def _files(path: Paths) -> list[str]:
    paths = [path] if isinstance(path, str | os.PathLike) else path
    if not isinstance(paths, Sequence) or not all(isinstance(p, str | os.PathLike) for p in paths):
        raise InputError(f"expected a path or a list of paths, not {path!r}")
    if not paths:
        raise InputError("no file was given")
    return [os.fspath(each) for each in paths]


def _read_products(
    logs: list[Log], elsewhere: list[GridCell] | None, options: ReadOptions
) -> PartialProblem:
    if len(logs) == 1:
        return _read_product(logs[0], elsewhere, options)
    weights = weights_of_files([log.file for log in logs], options.mix)
    unmixed = replace(options, mix={})
    return merge([(_read_product(log, elsewhere, unmixed), log) for log in logs], weights)


def _read_product(
    log: Log, elsewhere: list[GridCell] | None, options: ReadOptions
) -> PartialProblem:
    draft = read_file(options, elsewhere, log)
    draft.cycle_time = options.cycle_time or draft.cycle_time
    draft.staging = options.staging or draft.staging
    declined = options.columns.get(Role.PREDECESSORS, "").lower() == "none"
    if not (draft.arcs or draft.states_arcs or declined or elsewhere or len(draft.tasks) == 1):
        log.warn(
            "no precedences were found, so the tasks may be done in any order. "
            "If there are some, give --predecessors-column or --precedences"
        )
    return draft
