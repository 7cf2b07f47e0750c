"""A check, a rebalancing and a frontier as tables."""

from fasopt.describing import lines, studies
from fasopt.studies import Check, Frontier, Rebalancing
from fasopt.writers.line_sheets import line_sheets, rule_rows
from fasopt.writers.spreadsheets import Rows, Sheets, Value


def check_sheets(check: Check) -> Sheets:
    others = {"fewest stations": check.best, "fastest, with as many": check.fastest}
    summary: dict[str, Value] = {
        "status": "valid" if check.valid else "not valid",
        "bottleneck station": check.bottleneck.number if check.bottleneck else None,
        "bottleneck time": check.pace,
        "output": check.output,
    }
    return line_sheets(
        check,
        summary,
        Violations=[("violation",), *zip(check.violations)],
        Comparison=[
            ("line", f"{lines.unit(check.problem)}s", "bottleneck time", "status"),
            ("this line", check.machines, check.pace, summary["status"]),
            *(
                (
                    name,
                    line.machines,
                    line.bottleneck.pace if line.bottleneck else None,
                    studies.proof(line),
                )
                for name, line in others.items()
                if line
            ),
        ],
    )


def rebalancing_sheets(change: Rebalancing) -> Sheets:
    before = change.before.assignment
    moves: Rows = [
        (task.id, task.name, task.time, before.get(task.id), station.number)
        for station in change.line
        for task in station.tasks
        if before.get(task.id) != station.number
    ]
    steps: Rows = [(n, s.value, str(s.status), s.lower_bound) for n, s in change.steps.items()]
    summary: dict[str, Value] = {
        "moves": change.moves,
        "stations before": change.before.stations,
        "bottleneck time before": change.before.pace,
        "stations for the steps": change.step_stations,
    }
    return line_sheets(
        change,
        summary,
        Moves=[("task", "name", "time", "from", "to"), *moves],
        Steps=[("moves", "cycle time", "status", "lower bound"), *steps],
    )


def frontier_sheets(frontier: Frontier) -> Sheets:
    """The first sheet is all that CSV holds. The second has each task's station on each line."""
    problem, records = frontier.problem, frontier.to_records()
    unit, longest = lines.unit(problem), frontier.lines[max(frontier.lines)]
    found = {count: line.assignment for count, line in frontier.lines.items() if line.assignment}
    headers = [f"{unit}s", *(key.replace("_", " ") for key in list(records[0])[1:])]
    tasks: Rows = [
        (t.id, t.name, t.time, *(line[t.id] for line in found.values())) for t in problem.tasks
    ]
    sheets: dict[str, Rows] = {
        "Frontier": [headers, *(list(record.values()) for record in records)],
        "Lines": [("task", "name", "time", *(f"station, with {n} {unit}s" for n in found)), *tasks],
        "Summary": [
            ("measure", "value"),
            ("problem", problem.name),
            ("status", str(frontier.status)),
            (f"{unit}s of the most efficient line", frontier.best),
            ("lower bound on idle time", frontier.lower_bound),
            ("period", frontier.period),
            ("solver", frontier.solver),
            *([("reason", longest.reason)] if frontier.best is None else []),
            *(("left out", each) for each in problem.left_out),
        ],
    }
    return sheets | ({"Rules": rule_rows(problem)} if problem.rules else {})
