"""Printing a line, and a comparison of backends."""

from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from fasopt.cli.terminal import print_table, say
from fasopt.describing import lines
from fasopt.exact import show
from fasopt.problem import Problem
from fasopt.result import Objective, Result, Station, Status
from fasopt.wording import brief, counted, listed

if TYPE_CHECKING:
    from fasopt.solving.comparison import Comparison

_MOST_RULES = 10
_MOST_CONFLICTING = 30


def print_result(result: Result, *, statistics: bool = False) -> None:
    if result.line:
        print_line(result)
        say()
        print_remarks(result)
    if result.efficiency is not None:
        say(
            f"Efficiency {result.efficiency:.1%}, balance delay {result.balance_delay:.1%}, "
            f"smoothness index {result.smoothness_index:.2f}"
        )
    print_verdict(result)
    print_time(result.solver, result.seconds, result.found_by, result.proven_by)
    if statistics and result.statistics:
        say()
        counts = result.statistics.items()
        print_table(["<statistic", "count"], ((what, f"{count:,}") for what, count in counts))


def print_line(result: Result) -> None:
    """A row for each station. Products get a table of their own, to leave the tasks room."""
    line, staging = result.line, result.problem.staging
    numbers = [each.number for each in line]
    capacity = "" if staging is None else f"/{show(staging)}"
    _print_columns(
        ("station", numbers),
        ("machines", [each.machines for each in line if result.problem.duplicate]),
        ("load", [_time(each.load) for each in line]),
        ("idle", [_time(result.time_allowed(each) - each.load) for each in line]),
        ("space", [show(each.space) + capacity for each in line]),
        ("<tasks", [_tasks(each) for each in line]),
    )
    few = len(result.product_loads) <= lines.MOST_PRODUCTS_SHOWN
    products = [
        # The space keeps a name that starts with "<" from being taken for an alignment.
        (f" {name:.12}", [_marked(result, *pair) for pair in zip(line, loads, strict=True)])
        for name, loads in (result.product_loads.items() if few else ())
    ]
    if products or result.overrun_chances:
        say()
        chances = [lines.chance(each) for each in result.overrun_chances]
        _print_columns(("station", numbers), *products, ("chance of overrun", chances))


def _print_columns(*columns: tuple[str, Sequence[object]]) -> None:
    headers, cells = zip(*(column for column in columns if column[1]), strict=True)
    print_table(headers, zip(*cells, strict=True))


def _time(time: Fraction) -> str:
    return brief(time).replace(",", "")


def _marked(result: Result, station: Station, load: Fraction) -> str:
    return _time(load) + (" !" if load > result.time_allowed(station) else "  ")


def _tasks(station: Station) -> str:
    return ", ".join(f"{task.id} {task.name or ''}".rstrip() for task in station.tasks) or "(empty)"


def print_remarks(result: Result) -> None:
    """The rules that the line keeps, its empty stations and its overruns."""
    print_rules(result.problem)
    print_warnings(result)


def print_warnings(result: Result) -> None:
    remarks = [*filter(None, [lines.empty_stations(result)]), *lines.overruns(result)]
    for remark in remarks:
        say(remark)
    if remarks:
        say()


def print_rules(problem: Problem, subject: str = "The line") -> None:
    """All of a few rules; of many, one of each kind."""
    if not (rules := problem.rules):
        return
    if len(rules) <= _MOST_RULES:
        say(f"{subject} keeps {counted(len(rules), 'rule')}:")
        print_items([str(rule) for rule in rules])
    else:
        say(f"{subject} keeps {len(rules):,} rules, which --json and the files list in full:")
        for kind, (first, *rest) in lines.rules_by_kind(rules).items():
            more = f", and {len(rest):,} more of the kind {kind!r}" if rest else ""
            print_items([f"{first}{more}"])
    say()


def print_items(items: Sequence[str], most: int | None = None) -> None:
    shown = items if most is None or len(items) <= most else items[: most - 1]
    for item in shown:
        say(f"  - {item}")
    if len(shown) < len(items):
        say(f"  - and {len(items) - len(shown):,} more, which --json lists")


def print_verdict(result: Result) -> None:
    if result.conflict and len(result.conflict.parts()) > 1:
        say("Infeasible: these cannot all hold:", style="bold")
        print_items(result.conflict.parts(), _MOST_CONFLICTING)
        for note in lines.conflict_notes(result):
            say(note)
    else:
        say(_verdict(result), style="bold")
    if caveat := lines.caveat(result):
        say(caveat)


def _verdict(result: Result) -> str:
    if result.status is Status.INFEASIBLE:
        return f"Infeasible: {result.reason}."
    why = f" ({result.reason})" if result.reason else ""
    if result.stations is None:
        known = f" {lines.bound(result)}" if result.lower_bound else ""
        return f"Unknown: no line was found{why}. One may still exist.{known}"
    line = f"{lines.size(result)} at cycle time {show(result.cycle_time or 0)}"
    if result.status is Status.OPTIMAL:
        return f"Optimal: {line}. {lines.bound(result)}"
    return f"Feasible, not proven optimal{why}: {line}. {lines.bound(result)}"


def print_time(solver: str, seconds: float, *methods: str | None) -> None:
    """``methods`` found the line or proved the bound; a solver such as auto hands work on."""
    others = [each for each in dict.fromkeys(methods) if each not in (None, "start", solver)]
    using = f", using {listed(others)}" if others else ""
    say(f"The solver {solver} took {seconds:.3f} s{using}.", style="dim")


def print_comparison(comparison: "Comparison") -> None:
    results = comparison.results
    if results:
        _print_results(results)
        say()
    if any(result.line for result in results):
        print_rules(results[0].problem, "Each line")
    for solver, reason in comparison.skipped.items():
        # The advice to use another solver is idle here, where the others have just run.
        cause = reason.partition("; use ")[0].replace(f"solver {solver} ", "it ", 1)
        say(f"{solver} was skipped: {cause}")
    for result in results:
        if result.status is Status.UNKNOWN:
            say(f"{result.solver} stopped without a line, which does not show that there is none")
    if infeasible := [result for result in results if result.status is Status.INFEASIBLE]:
        print_verdict(min(infeasible, key=lambda r: (not r.conflict, len(r.reason or ""))))
    for contradiction in comparison.contradictions:
        say(contradiction, style="red")
    if not results and comparison.agree:
        say("No solver ran, so nothing was compared.", style="bold")
        return
    provers = [result.solver for result in results if result.status is Status.OPTIMAL]
    partly = comparison.agree and provers and not comparison.proven
    note = f" (only {', '.join(provers)} reached a proof)" if partly else ""
    say(f"Verdict: {comparison.verdict}{note}", style="bold")


def _print_results(results: Sequence[Result]) -> None:
    objective = results[0].objective
    print_table(
        [
            *("<solver", "<status"),
            "cycle time" if objective is Objective.CYCLE_TIME else str(objective),
            *("bound", "seconds"),
        ],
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
