"""What there is to say about a check, a rebalancing and a frontier."""

from fractions import Fraction
from typing import NamedTuple

from fasopt.describing import lines
from fasopt.result import Objective, Result, Status
from fasopt.studies import Check, Frontier, Rebalancing
from fasopt.wording import amount, brief, counted, rounded


class Table(NamedTuple):
    """A header that starts with "<" is over text, and any other over figures."""

    headers: list[str]
    rows: list[list[str]]
    marked: int | None = None  # the row that is the answer


def units(output: Fraction) -> str:
    """Rounded down: part of a unit meets no demand."""
    return amount(int(output)) if output >= 20 else rounded(output)


def proof(result: Result) -> str:
    if result.status is Status.OPTIMAL:
        return "proven"
    if result.status is Status.INFEASIBLE:
        return "no line exists"
    what = result.objective.replace("_", " ")
    bound = f"{what} at least {brief(result.lower_bound or 0)}"
    return f"not proven; {bound}" if result.line else f"no line found; {bound}"


def check_verdict(check: Check) -> tuple[str, str]:
    """The claim and its grounds."""
    if not check.valid:
        return "Not valid.", f"The line has {counted(len(check.violations), 'violation')}."
    rules = ", rule" * bool(check.problem.rules)
    unasked = "" if check.problem.cycle_time else " No cycle time was given."
    return "Valid.", f"The line keeps every limit{rules} and precedence.{unasked}"


def bottleneck(check: Check) -> str:
    assert check.bottleneck is not None
    text = f"The bottleneck is station {check.bottleneck.number}, at {brief(check.pace)} a unit."
    wanted = check.problem.cycle_time
    if check.output and check.period:
        text += f" It allows {units(check.output)} units in a period of {brief(check.period)}"
        return text + (f", against {units(check.period / wanted)} wanted." if wanted else ".")
    if wanted and check.pace:
        share = f"{int(1000 * wanted / check.pace) / 1000:.1%}"
        text += f" It allows {share} of the output that a cycle time of {brief(wanted)} stands for."
    return text


def check_comparison(check: Check) -> Table:
    unit, period = lines.unit(check.problem), check.period
    named = {
        "this line": check,
        f"fewest {unit}s": check.best,
        "fastest, with as many": check.fastest,
    }
    rows = []
    for name, line in named.items():
        if line is not None:
            pace = line.bottleneck.pace if line.bottleneck else None
            state = ("valid" if check.valid else "not valid") if line is check else proof(line)
            output = [units(period / pace) if pace else "-"] if period else []
            figures = [str(line.machines), brief(pace)] if pace is not None else ["-", "-"]
            rows.append([name, *figures, *output, state])
    return Table(["<", f"{unit}s", "bottleneck", *["output"] * bool(period), "<status"], rows, 0)


def rebalancing_headline(change: Rebalancing) -> str:
    """As in "3 moves give 6 stations at cycle time 60"."""
    line = f"{lines.size(change)} at cycle time {brief(change.cycle_time or 0)}"
    if not change.moves:
        return f"no task moves, for {line}"
    return f"{counted(change.moves, 'move')} give{'s' * (change.moves == 1)} {line}"


def rebalancing_grounds(change: Rebalancing) -> str:
    """What is proven about an answer that has a line."""
    unit, wanted = lines.unit(change.problem), change.before.problem.cycle_time
    within = f"at most {counted(change.most_stations or change.machines or 0, unit)}"
    bound = brief(change.lower_bound or 0)
    if change.objective is Objective.CYCLE_TIME:
        moves = counted(change.most_moves or 0, "move")
        grounds = [f"No line of {within} has a cycle time below {bound} within {moves}."]
        if wanted and (change.cycle_time or 0) > wanted:
            grounds.append(f"This line does not reach the cycle time of {brief(wanted)}.")
        return " ".join(grounds)
    grounds = [lines.bound(change.shortest)] if change.shortest else []
    if change.lower_bound:
        grounds.append(f"No valid line of {within} takes fewer moves than {bound}.")
    return " ".join(grounds)


def moves(change: Rebalancing) -> Table:
    """The moves along today's line, and then the new tasks."""
    tasks = {task.id: task for task in change.problem.tasks}
    moved = sorted(change.moved.items(), key=lambda move: move[1])
    trips = [*moved, *((task, ("new", to)) for task, to in change.placed.items())]
    rows = [
        [f"{task} {tasks[task].name}".rstrip(), brief(tasks[task].time), *map(str, trip)]
        for task, trip in trips
    ]
    return Table(["<task", "time", "from", "to"], rows)


def steps_title(change: Rebalancing) -> str:
    size = counted(change.step_stations or 0, lines.unit(change.problem))
    return f"The smallest cycle time within so many moves, on at most {size}"


def steps(change: Rebalancing) -> Table:
    today, rows = change.before.pace, []
    for count, step in change.steps.items():
        gain = f"{float(today / step.value - 1):+.1%}" if step.value and today else "-"
        rows.append([str(count), brief(step.value) if step.value else "-", gain, proof(step)])
    return Table(["moves", "cycle time", "output against today", "<status"], rows)


def frontier_table(frontier: Frontier) -> Table:
    rows, best, enough = [], frontier.best, frontier.enough
    for count, line in frontier.lines.items():
        marks = [
            proof(line),
            *["most efficient"] * (count == best),
            *["enough"] * (count == enough),
        ]
        figures = ["-"] * (3 + bool(frontier.period))
        if line.value is not None:
            output = [units(frontier.period / line.value)] if frontier.period else []
            idle = brief(frontier.idle_time(count) or 0)
            figures = [brief(line.value), *output, idle, f"{frontier.efficiency(count):.1%}"]
        rows.append([str(count), *figures, "; ".join(marks)])
    headers = [
        f"{lines.unit(frontier.problem)}s",
        "cycle time",
        *["output"] * bool(frontier.period),
    ]
    marked = None if best is None else list(frontier.lines).index(best)
    return Table([*headers, "idle", "efficiency", "<status"], rows, marked)


def frontier_best(frontier: Frontier) -> str:
    """As in "6 stations at cycle time 52"."""
    assert frontier.best is not None
    size = counted(frontier.best, lines.unit(frontier.problem))
    return f"{size} at cycle time {brief(frontier.lines[frontier.best].value or 0)}"


def frontier_grounds(frontier: Frontier) -> str:
    assert frontier.best is not None
    idle, least = brief(frontier.idle_time(frontier.best) or 0), brief(frontier.lower_bound or 0)
    others = "less" if frontier.proven else f"less than {least}"
    return f"Its idle time is {idle} a unit, and no line with one of these counts has {others}."


def frontier_demand(frontier: Frontier) -> str | None:
    """How many stations the problem's own cycle time takes."""
    if (wanted := frontier.problem.cycle_time) is None:
        return None
    aim = f"a cycle time of {brief(wanted)}"
    if frontier.period:
        aim = f"{units(frontier.period / wanted)} units in a period of {brief(frontier.period)}"
    if frontier.enough is None:
        return f"None of these lines is enough for {aim}."
    size = counted(frontier.enough, lines.unit(frontier.problem))
    return f"The shortest of these lines that is enough for {aim} has {size}."


def frontier_long_task(frontier: Frontier) -> str | None:
    """Why further stations buy nothing, where one task sets the cycle time of several lines."""
    problem = frontier.problem
    task = max(problem.tasks, key=lambda each: each.time)
    counts = [count for count, line in frontier.lines.items() if line.cycle_time == task.time]
    if problem.duplicate or len(counts) < 2:
        return None
    return (
        f"Task {task.id} takes {brief(task.time)}, so no line is faster than the one of "
        f"{counted(min(counts), 'station')}. "
        "--duplicate needed lets its station have several machines."
    )
