"""The way from paths and options to a Problem."""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeAlias, Unpack

from fasopt.api import public
from fasopt.errors import InputError, InputWarning
from fasopt.problem import Problem
from fasopt.readers.cells.cell_grid import GridCell
from fasopt.readers.cells.opening import Input, is_input, name_of
from fasopt.readers.detection import read_file, read_precedence_file
from fasopt.readers.keywords import ReadKeywords
from fasopt.readers.line_options import apply_line_options
from fasopt.readers.line_rules.rule_files import add_rule_file
from fasopt.readers.log import Log, quote
from fasopt.readers.machine_types import select, split
from fasopt.readers.mixing import merge, weights_of_files
from fasopt.readers.partial_problem import PartialProblem
from fasopt.readers.precedences.arc_tables import add_arcs, references_in
from fasopt.readers.read_options import ReadOptions
from fasopt.readers.words.ids import loose
from fasopt.readers.words.vocabulary import Role

Paths: TypeAlias = Input | Sequence[Input]


@public
def read(path: Paths, **options: Unpack[ReadKeywords]) -> Problem:
    """The problem in a CSV, TSV, workbook, .alb, .IN2 or JSON file, or in a data frame.

    Anything that was read with some doubt, or left out, gives an InputWarning. An option that is
    None counts as not given.

    Args:
        path: A path, an open file or a data frame of pandas or Polars; or a list with one for
            each product of ``mix``.

    Returns:
        The problem, named after the file. Its ``left_out`` names what was not used.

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
        problems = split(reading.draft, reading.whole(), order)
    reading.warn()
    return problems


@dataclass(frozen=True)
class Reading:
    """What was read, with a log for each file of tasks and then those of precedences and rules."""

    draft: PartialProblem
    name: str
    logs: list[Log]
    options: ReadOptions

    @classmethod
    def of(cls, path: Paths, keywords: Mapping[str, Any]) -> "Reading":
        options, sources = ReadOptions.of(keywords), _sources(path)
        logs = [Log(name_of(source), options.ignores) for source in sources]
        name = " + ".join(Path(log.file).name for log in logs)
        parts, arcs = list(zip(sources, logs, strict=True)), options.precedences
        if arcs is not None and (not isinstance(arcs, str) or os.path.exists(arcs)):  # noqa: PTH110
            logs.append(arcs_log := Log(name_of(arcs), options.ignores))
            grid = read_precedence_file(options, arcs_log)
            draft = _read_products(parts, references_in(grid), options)
            with arcs_log.at():
                add_arcs(grid, draft, options, arcs_log)
            logs[0].layout.precedences.append(arcs_log.file)
        else:
            draft = _read_products(parts, None, options)
        if isinstance(options.rules, str):
            logs.append(rules_log := Log(options.rules, options.ignores))
            add_rule_file(draft, options, rules_log)
        with logs[0].at():
            apply_line_options(draft, options, logs[0])
        return cls(draft, name, logs, options)

    def whole(self) -> Problem:
        """All the tasks. What was left out of any file but the only or first one names its file."""
        left_out = list(self.draft.others.get("left_out", ()))
        for index, log in enumerate(self.logs):
            named = index > 0 or " + " in self.name
            left_out += [
                f"{what} of {Path(log.file).name}" if named else what for what in log.left_out
            ]
        draft = replace(self.draft, others=self.draft.others | {"left_out": left_out})
        with self.logs[0].at():
            return draft.problem(self.name)

    def one_line(self) -> Problem:
        """The tasks of the wanted machine type, or else all of them."""
        if self.options.machine_type is not None:
            with self.logs[0].at():
                return select(self.draft, self.whole(), self.options.machine_type)
        for log in self.logs:
            self._leave_out_types(log)
        return self.whole()

    def _leave_out_types(self, log: Log) -> None:
        types = {loose(name) for name in self.draft.machine_types.values() if name}
        for header in log.layout.columns.get(Role.TYPE, []) if types else ():
            if header not in log.layout.columns.get(Role.PER_STATION, []):
                hint = (
                    f"any of its {len(types)} machine types may share a station; --per-station "
                    f"{quote(header)} keeps them apart, and --machine-type reads one"
                )
                log.leave_out(f"column {quote(header)}", hint if len(types) > 1 else "")

    @property
    def warnings(self) -> list[str]:
        return [warning for log in self.logs for warning in log.warnings]

    def warn(self) -> None:
        for warning in self.warnings:
            warnings.warn(warning, InputWarning, stacklevel=4)


def _sources(path: Any) -> list[Input]:
    paths = [path] if is_input(path) else path
    if not isinstance(paths, Sequence) or not all(map(is_input, paths)):
        wanted = "a path, an open file, a data frame or a list of them"
        raise InputError(f"expected {wanted}, not {path!r:.80}")
    if not paths:
        raise InputError("no file was given")
    return list(paths)


def _read_products(
    parts: list[tuple[Input, Log]], elsewhere: list[GridCell] | None, options: ReadOptions
) -> PartialProblem:
    if len(parts) == 1:
        return _read_product(*parts[0], elsewhere, options)
    weights = weights_of_files([log.file for _, log in parts], options.mix)
    unmixed = replace(options, mix={})
    drafts = [(_read_product(source, log, elsewhere, unmixed), log) for source, log in parts]
    return merge(drafts, weights)


def _read_product(
    source: Input, log: Log, elsewhere: list[GridCell] | None, options: ReadOptions
) -> PartialProblem:
    draft = read_file(source, elsewhere, options, log)
    draft.time_unit = draft.time_unit or options.time_unit
    draft.staging = options.staging or draft.staging
    if options.cycle_time is not None:
        draft.cycle_time = None
    for before, after in pairwise(draft.tasks) if options.in_order else ():
        draft.add_arc(before, after, draft.places[after])
    declined = options.columns.get(Role.PREDECESSORS, "").lower() == "none"
    if not (draft.arcs or draft.states_arcs or declined or elsewhere or len(draft.tasks) == 1):
        log.warn(
            "no precedences were found, so the tasks may be done in any order. If there are some, "
            "give --predecessors-column or --precedences; if the rows are the order of work, "
            "--in-order"
        )
    return draft
