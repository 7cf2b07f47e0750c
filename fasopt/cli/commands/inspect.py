"""fasopt inspect"""

import sys
import textwrap
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from fasopt.cli.source import Source
from fasopt.cli.terminal import JsonFlag, complain, console, print_json, print_table, say

if TYPE_CHECKING:
    from fasopt.problem import Problem
    from fasopt.readers import Inspection
    from fasopt.readers.log import FileLayout

_LABEL_WIDTH = 18
_MOST_LISTED = 12
_MOST_RULES = 60


def inspect(
    source: Source,
    tasks: Annotated[bool, typer.Option("--tasks", help="List every task and rule.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Show what a file holds, and how it was read.

    Run this first on a new file. It solves nothing, and takes the same options for reading as the
    commands that do.
    """
    from fasopt import readers
    from fasopt.writers.problems import document

    found = readers.inspect(source.files, **source.keywords())
    for warning in found.warnings:
        complain("warning", warning)
    if as_json:
        print_json(found.to_dict() | ({"problem": document(found.problem)} if tasks else {}))
        return
    for layout in found.files:
        say(layout.file, "bold")
        _print_facts(_how(layout))
        say()
    _print_facts(_what(found, every=tasks))
    if tasks:
        say()
        _print_tasks(found.problem)


def _print_facts(facts: Iterator[tuple[str, object]]) -> None:
    out = console()
    room = max(20, out.width - _LABEL_WIDTH) if out.is_terminal else sys.maxsize
    for label, value in facts:
        lines = [] if value is None else textwrap.wrap(str(value), room)
        for index, line in enumerate(lines):
            say(f"{'' if index else label:<{_LABEL_WIDTH}}{line}")


def _some(items: list[str]) -> str:
    more = f" and {len(items) - _MOST_LISTED:,} more" if len(items) > _MOST_LISTED else ""
    return ", ".join(items[:_MOST_LISTED]) + more


def _how(layout: "FileLayout") -> Iterator[tuple[str, object]]:
    separator = layout.separator and f"separated by {layout.separator}"
    yield "Format", ", ".join(filter(None, (layout.format, layout.encoding, separator)))
    yield "Sheet", layout.sheet
    yield "Header row", layout.header_row
    if layout.columns and "id" not in layout.columns:
        yield "Id", "none: the rows count from 1"
    for role, headers in layout.columns.items():
        yield role.replace("_", " ").capitalize(), _some([f'"{header}"' for header in headers])
    yield "Precedences", _some(layout.precedences)
    yield "Unused columns", _some([f'"{header}"' for header in layout.unused_columns])
    yield "Skipped rows", _some([str(number) for number in layout.skipped_rows])
    yield "Time unit", layout.time_unit


def _what(found: "Inspection", *, every: bool) -> Iterator[tuple[str, object]]:
    from fasopt.exact import show

    problem = found.problem
    yield "Tasks", f"{len(problem.tasks):,}"
    yield "Arcs", f"{len(problem.precedences):,}"
    yield "Order strength", f"{found.order_strength:.3f}"
    yield "Total time", show(problem.total_time)
    yield "Longest task", f"{show(found.longest_task.time)} (task {found.longest_task.id})"
    for product in problem.products:
        total = show(sum(product.times))
        yield "Product", f"{product.name}: weight {show(product.weight)}, total time {total}"
    yield "Machine types", _some([f"{name} ({n})" for name, n in found.machine_types.items()])
    yield "Cycle time", problem.cycle_time and show(problem.cycle_time)
    if problem.staging is not None:
        yield "Staging", f"{show(problem.staging)} a station, {show(found.total_space)} in all"
    for index, rule in enumerate(problem.rules if every else problem.rules[:_MOST_RULES]):
        yield "" if index else "Rules", str(rule)
    if not every and (more := len(problem.rules) - _MOST_RULES) > 0:
        yield "", f"and {more:,} more, which --tasks lists"
    if problem.current:
        stations = max(problem.current.values())
        yield "Current line", f"{len(problem.current):,} tasks on {stations:,} stations"
    yield "Duplicate", problem.duplicate
    yield "Left out", _some(list(problem.left_out))
    if found.oversized:
        yield "Fit no station", _some([task.id for task in found.oversized])
    elif found.bounds:
        reasons = ", ".join(f"{bound} by {limit}" for limit, bound in found.bounds.items())
        yield (
            "Machines" if problem.duplicate else "Stations",
            f"at least {max(found.bounds.values())} ({reasons})",
        )
    else:
        yield "Stations", "give --cycle-time for a lower bound"


def _print_tasks(problem: "Problem") -> None:
    from fasopt.exact import show

    predecessors: dict[str, list[str]] = {task.id: [] for task in problem.tasks}
    for before, after in problem.precedences:
        predecessors[after].append(before)
    print_table(
        ["<Task", "<Name", "Time", "Space", "<Predecessors"],
        (
            (
                task.id,
                task.name,
                show(task.time),
                show(task.space),
                ", ".join(predecessors[task.id]),
            )
            for task in problem.tasks
        ),
    )
