"""A line as tables and as JSON."""

from fasopt.exact import plain
from fasopt.result import Result
from fasopt.writers.spreadsheets import Rows, Sheets

_FORMAT = 1


def line_sheets(result: Result) -> Sheets:
    """The first sheet is all that CSV holds."""
    return {"Line": _tasks(result), "Stations": _stations(result), "Summary": _summary(result)}


def line_document(result: Result) -> dict[str, object]:
    """What ``--json`` prints, with each station's tasks spelt out."""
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
    rows = [
        (station.number, task.id, task.name, task.time, task.space)
        for station in result.line
        for task in station.tasks
    ]
    return [("station", "task", "name", "time", "space"), *rows]


def _stations(result: Result) -> Rows:
    cycle_time = result.cycle_time or max(station.load for station in result.line)
    rows = [
        (station.number, len(station.tasks), station.load, cycle_time - station.load, station.space)
        for station in result.line
    ]
    return [("station", "tasks", "load", "idle", "space"), *rows]


def _summary(result: Result) -> Rows:
    return [
        ("measure", "value"),
        ("problem", result.problem.name),
        ("status", str(result.status)),
        ("objective", str(result.objective)),
        ("lower bound", result.lower_bound),
        ("stations", result.stations),
        ("cycle time", result.cycle_time),
        ("staging capacity", result.problem.staging),
        ("line efficiency", result.efficiency),
        ("balance delay", result.balance_delay),
        ("smoothness index", result.smoothness_index),
        ("solver", result.solver),
    ]
