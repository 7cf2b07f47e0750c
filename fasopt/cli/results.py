"""Printing a line, and a comparison of backends."""

from fasopt.cli.terminal import print_table, say
from fasopt.exact import show
from fasopt.result import Objective, Result, Status
from fasopt.solving.comparison import Comparison
from fasopt.wording import counted


def print_result(result: Result, *, statistics: bool = False) -> None:
    if result.line:
        print_line(result)
        say()
    if result.efficiency is not None:
        say(
            f"Efficiency {result.efficiency:.1%}, balance delay {result.balance_delay:.1%}, "
            f"smoothness index {result.smoothness_index:.2f}"
        )
    say(_verdict(result), style="bold")
    say(_credit(result), style="dim")
    if statistics and result.statistics:
        say()
        counts = result.statistics.items()
        print_table(["<statistic", "count"], ((what, f"{count:,}") for what, count in counts))


def print_line(result: Result) -> None:
    cycle_time, staging = result.cycle_time or 0, result.problem.staging
    print_table(
        ["station", "load", "idle", "space", "<tasks"],
        (
            (
                station.number,
                show(station.load),
                show(cycle_time - station.load),
                show(station.space) + ("" if staging is None else f"/{show(staging)}"),
                ", ".join(f"{task.id} {task.name or ''}".rstrip() for task in station.tasks),
            )
            for station in result.line
        ),
    )


def print_comparison(comparison: Comparison) -> None:
    results = comparison.results
    by_cycle_time = any(result.objective is Objective.CYCLE_TIME for result in results)
    print_table(
        ["<solver", "<status", "cycle time" if by_cycle_time else "stations", "bound", "seconds"],
        (
            (
                result.solver,
                result.status,
                None if result.value is None else show(result.value),
                None if result.lower_bound is None else show(result.lower_bound),
                f"{result.seconds:.3f}",
            )
            for result in results
        ),
    )
    say()
    for solver, reason in comparison.skipped.items():
        say(f"{solver} was skipped: {reason}")
    if infeasible := [result for result in results if result.status is Status.INFEASIBLE]:
        say(_verdict(infeasible[0]))
    for contradiction in comparison.contradictions:
        say(contradiction, style="red")
    provers = [result.solver for result in results if result.status is Status.OPTIMAL]
    partly = comparison.agree and provers and not comparison.proven
    note = f" (only {', '.join(provers)} reached a proof)" if partly else ""
    say(f"Verdict: {comparison.verdict}{note}", style="bold")


def _verdict(result: Result) -> str:
    if result.status is Status.INFEASIBLE:
        return f"Infeasible: {result.reason}."
    bound = show(result.lower_bound or 0)
    by_stations = result.objective is Objective.STATIONS
    limit = f"fewer stations than {bound}" if by_stations else f"a cycle time below {bound}"
    why = f" ({result.reason})" if result.reason else ""
    if result.stations is None:
        return f"Unknown: no line was found{why}. None has {limit}."
    line = f"{counted(result.stations, 'station')} at cycle time {show(result.cycle_time or 0)}"
    if result.status is Status.OPTIMAL:
        return f"Optimal: {line}. No line has {limit}."
    return f"Feasible, not proven optimal{why}: {line}. No line has {limit}."


def _credit(result: Result) -> str:
    methods = {"found": result.found_by, "proven": result.proven_by}
    others = [
        f"{what} by {who}" for what, who in methods.items() if who not in (None, result.solver)
    ]
    return "; ".join([f"Solver {result.solver}, {result.seconds:.3f} s", *others])
