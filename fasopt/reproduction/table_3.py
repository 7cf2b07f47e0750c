"""Table 3: parallel lines for two machine types."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from fasopt.balancing import Balance, balance
from fasopt.exact import plain
from fasopt.problem import Problem, Task
from fasopt.readers import read
from fasopt.reproduction.published import TABLE_3, TABLE_3_CYCLE_TIME, MachineGroup
from fasopt.reproduction.reproduced_table import Figures, Pair, ReproducedTable, matching
from fasopt.result import Status


def table_3(files: Mapping[str, Path], solver: str) -> ReproducedTable:
    balances = [
        balance(_problem(group, files[group.graph]), parallel=True, solver=solver)
        for group in TABLE_3
    ]
    rows = [pair for kind, found in enumerate(balances) for pair in _pairs(kind, found)]
    return ReproducedTable(
        name="3",
        title="parallel lines for two machine types",
        verdict=matching(rows, proven=all(found.status is Status.OPTIMAL for found in balances)),
        note="Type 1 has Sawyer's tasks and R = 20. Type 2 has Kilbridge and Wester's and R = 15, "
        "with task 21 cut from 55 to 30 as in the paper. One line has a cycle time of 54. The "
        "smallest cycle time is sought only where the machines are fewest.",
        rows=tuple(rows),
        problem_columns={"type": "machine_type", "lines": "lines"},
        figure_columns={
            "stations": ["stations"],
            "machines": ["machines"],
            "cycle time": ["smallest_cycle_time"],
        },
    )


def _problem(group: MachineGroup, file: Path) -> Problem:
    graph = read(file, cycle_time=TABLE_3_CYCLE_TIME, staging=group.staging)
    tasks = [Task(task.id, group.changed_times.get(task.id, task.time)) for task in graph.tasks]
    return graph.replace(tasks=tasks)


def _pairs(kind: int, found: Balance) -> Iterator[Pair]:
    """A row for each number of lines that either side tried."""
    published = TABLE_3[kind].rows
    stations = {trial.lines: trial.stations for trial in found.trials}
    fastest = {each.lines: plain(each.smallest_cycle_time) for each in found.configurations}
    for lines in sorted(published.keys() | stations.keys()):
        report = _figures(lines, *published.get(lines, (None, None)))
        ours = _figures(lines, stations.get(lines), fastest.get(lines))
        yield Pair({"machine_type": kind + 1, "lines": lines}, report, ours, report == ours)


def _figures(lines: int, stations: int | None, cycle_time: float | None) -> Figures:
    machines = stations and lines * stations
    return {"stations": stations, "machines": machines, "smallest_cycle_time": cycle_time}
