"""A line as tables and as JSON."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from fasopt.describing import lines
from fasopt.exact import plain
from fasopt.problem import Problem, Task
from fasopt.result import Result, Station
from fasopt.studies import Frontier
from fasopt.writers.spreadsheets import Rows, Sheets, Value

_FORMAT = 1
STATION_SHEET = "Station "  # and its number
_MOST_STATION_SHEETS = 200  # a spreadsheet program labours under more


def line_sheets(result: Result, summary: Mapping[str, Value] | None = None, **more: Rows) -> Sheets:
    """The first sheet is all that CSV holds. ``more`` follow the summary, if they have rows."""
    conflict = result.conflict
    sheets: dict[str, Rows] = {
        "Line": _tasks(result),
        "Stations": _stations(result),
        "Summary": _summary(result, summary or {}),
        "Conflict": [("these cannot all hold",), *zip(conflict.parts() if conflict else ())],
        **more,
        "Rules": rule_rows(result.problem),
    }
    for station in result.line if len(result.line) <= _MOST_STATION_SHEETS else ():
        sheets[f"{STATION_SHEET}{station.number}"] = _work_list(result, station)
    return {title: rows for title, rows in sheets.items() if len(rows) > 1}


def rule_rows(problem: Problem) -> Rows:
    return [("kind", "rule"), *((rule.kind, str(rule)) for rule in problem.rules)]


def answer_document(result: Result | Frontier) -> dict[str, object]:
    """What ``--json`` prints, with each station's tasks spelt out."""
    if isinstance(result, Frontier):
        return {"format": _FORMAT, **result.to_dict()}
    line = [
        {
            "station": station.number,
            "load": plain(station.load),
            "space": plain(station.space),
            "tasks": [{"id": t.id, "name": t.name, "time": plain(t.time)} for t in station.tasks],
        }
        for station in result.line
    ]
    return {"format": _FORMAT, **result.to_dict(), "line": line}


def _tasks(result: Result) -> Rows:
    """A task without a station gets a row too, so that the user can give it one."""
    problem, products = result.problem, list(result.product_loads)
    headings = _headings(problem.tasks)
    tasks = [task for station in result.line for task in station.tasks]
    tasks += [task for task in problem.tasks if tasks and task.id not in result.assignment]
    rows = [
        (
            *(result.assignment.get(task.id), task.id, task.name, task.time, task.space),
            *_details(problem, task, products, headings),
        )
        for task in tasks
    ]
    return [("station", "task", "name", "time", "space", *products, *headings), *rows]


def _headings(tasks: Iterable[Task]) -> list[str]:
    return list(dict.fromkeys(heading for task in tasks for heading, _ in task.notes))


def _details(
    problem: Problem, task: Task, products: Sequence[str], headings: Sequence[str]
) -> list[Value]:
    """Each product's time for the task, and the user's other columns."""
    notes = ("; ".join(text for own, text in task.notes if own == each) for each in headings)
    return [*(problem.product_times[name][task.id] for name in products), *notes]


def _stations(result: Result) -> Rows:
    line = result.line
    columns: list[Sequence[Value]] = [
        ["station", *(each.number for each in line)],
        ["tasks", *(len(each.tasks) for each in line)],
        ["load", *(each.load for each in line)],
        ["idle", *(result.time_allowed(each) - each.load for each in line)],
        ["space", *(each.space for each in line)],
    ]
    if result.problem.duplicate:
        columns.append(["machines", *(each.machines for each in line)])
    columns += [[f"load of {name}", *loads] for name, loads in result.product_loads.items()]
    if result.overrun_chances:
        columns.append(["chance of overrun", *(round(c, 4) for c in result.overrun_chances)])
    if any(remarks := [_remark(result, each) for each in line]):
        columns.append(["remark", *remarks])
    return list(zip(*columns, strict=True))


def _remark(result: Result, station: Station) -> str:
    allowed, loads = result.time_allowed(station), result.product_loads
    over = [name for name in loads if loads[name][station.number - 1] > allowed]
    if station.load > allowed:
        return "overloaded"
    return f"overrun by {', '.join(over)}" if over else "" if station.tasks else "empty"


def _summary(result: Result, own: Mapping[str, Value]) -> Rows:
    problem = result.problem
    measures: dict[str, Value] = {
        "measure": "value",
        "problem": problem.name,
        "status": str(result.status),
        "objective": str(result.objective),
        "lower bound": result.lower_bound,
        "stations": result.stations,
        "cycle time": result.cycle_time,
        "staging capacity": problem.staging,
        "line efficiency": result.efficiency,
        "balance delay": result.balance_delay,
        "smoothness index": result.smoothness_index,
        "solver": result.solver,
        **own,
    }
    where_given: dict[str, Value] = {
        "machines": result.machines if problem.duplicate else None,
        "rules": len(problem.rules),
        "added constraints": result.added_constraints,
        "reason": None if result.conflict else result.reason,
    }
    rows = [*measures.items(), *(pair for pair in where_given.items() if pair[1])]
    rows += [("left out", each) for each in problem.left_out]
    notes = [lines.caveat(result), lines.empty_stations(result), *lines.overruns(result)]
    notes += lines.conflict_notes(result)
    if len(result.line) > _MOST_STATION_SHEETS:
        notes.append(f"With over {_MOST_STATION_SHEETS} stations, none has a sheet of its own.")
    return rows + [("note", note) for note in notes if note]


def _work_list(result: Result, station: Station) -> Rows:
    """The sheet to hang at a station. Its totals are the last rows, with no step number."""
    problem, products = result.problem, list(result.product_loads)
    headings = _headings(station.tasks)
    header = ["step", "task", "name", "average" if products else "time", *products, *headings]
    rows: list[Sequence[Value]] = [
        (step, task.id, task.name, task.time, *_details(problem, task, products, headings))
        for step, task in enumerate(station.tasks, 1)
    ] or [(None, None, "(empty)")]
    loads = [station.load, *(own[station.number - 1] for own in result.product_loads.values())]
    allowed = result.time_allowed(station)
    shared = f" ({station.machines} machines)" if station.machines > 1 else ""
    totals: dict[str, Sequence[Fraction]] = {
        "total": loads,
        f"time allowed{shared}": [allowed] * len(loads),
        "idle (overrun if negative)": [allowed - load for load in loads],
    }
    rows += [(None, None, label, *figures) for label, figures in totals.items()]
    return [header, *([*row, *[None] * (len(header) - len(row))] for row in rows)]
