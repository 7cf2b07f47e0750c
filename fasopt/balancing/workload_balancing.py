"""The balancing-workload procedure: fewest machines, smallest cycle time, evenest loads."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any, Unpack

from fasopt.api import public
from fasopt.balancing.answer import Balance
from fasopt.balancing.balancer import Balancer, Stage
from fasopt.balancing.configuration import Configuration
from fasopt.balancing.duplicate_balancer import DuplicateBalancer
from fasopt.balancing.one_line import lines_for_products, of_one_line
from fasopt.balancing.parallel_lines import Trial, try_parallel_lines, with_fewest_machines
from fasopt.balancing.solver_calls import DEFAULT_SECONDS, NoLine, SolverCalls
from fasopt.errors import InputError, Interrupted
from fasopt.exact import show
from fasopt.problem import Problem
from fasopt.result import Objective, Result, Status
from fasopt.solving.asking import misfit, required_cycle_time
from fasopt.solving.instance import Instance
from fasopt.solving.options import OptionKeywords, Options
from fasopt.solving.solver import Solver
from fasopt.wording import counted

MOST_MACHINES = 10_000
_LOSERS_SHOWN = 8
_TRIAL_SECONDS = 8.0


@public
def balance(
    problem: Problem,
    *,
    parallel: bool = False,
    stations: int | None = None,
    solver: str | Solver = "auto",
    on_step: Callable[[str], None] | None = None,
    **options: Unpack[OptionKeywords],
) -> Balance:
    """Find the fewest machines, then the smallest cycle time on them, then the evenest loads.

    The time limit is for all steps together, and is 60 seconds unless given.

    Args:
        problem: The tasks, limits and rules. It needs a cycle time, unless ``stations`` is given.
            With ``duplicate`` set, a station may have several machines.
        parallel: Whether identical lines may share the demand (the paper's Algorithm 1).
        stations: Balance one line of this many stations, whatever the cycle time.
        solver: A backend's name, or a ``backend.Solver``.
        on_step: A function to call with a few words at the start of each step.

    Returns:
        A ``Balance``, with a configuration for each number of lines that needs the fewest machines.

    Raises:
        Interrupted: On Ctrl-C. Its ``result`` is the ``Balance`` so far.

    Examples:
        >>> tasks = [fasopt.Task("base", 4), fasopt.Task("arm", 3), fasopt.Task("bulb", 1)]
        >>> lamp = fasopt.Problem(tasks, [("base", "arm"), ("arm", "bulb")], cycle_time=7)
        >>> [int(load) for load in fasopt.balance(lamp).configurations[0].loads]
        [4, 4]
    """
    options.setdefault("time_limit", DEFAULT_SECONDS)
    _check_question(problem, parallel, stations)
    calls = SolverCalls(solver, Options(**options), on_step)
    if reason := misfit(problem.replace(cycle_time=None) if parallel or stations else problem):
        return _without_a_line(problem, NoLine(Status.INFEASIBLE, reason), calls)
    run = (
        _DuplicateRun(problem, calls)
        if problem.duplicate
        else _BalanceRun(problem, calls, parallel, stations)
    )
    try:
        run.work()
        return run.answer(None if calls.remaining() else "the time limit was reached")
    except KeyboardInterrupt:
        calls.stop()
        answer = run.answer("interrupted")
        if answer.status is not Status.INFEASIBLE:
            answer = replace(answer, reason="interrupted")
        raise Interrupted(answer) from None


def _check_question(problem: Problem, parallel: bool, stations: int | None) -> None:
    if problem.duplicate and parallel:
        raise InputError("give either duplicated stations or parallel lines; design weighs both")
    if stations is not None:
        if parallel:
            raise InputError("give either a number of stations or parallel lines, not both")
        if problem.duplicate:
            raise InputError(
                "give either a number of stations or duplicated stations; solve takes both"
            )
        if not 1 <= stations <= Instance.of(problem).most_stations():
            raise InputError(f"{len(problem.tasks)} tasks cannot fill {stations} stations")
        return
    cycle_time = required_cycle_time(problem)
    if (parallel or problem.duplicate) and problem.total_time > MOST_MACHINES * cycle_time:
        raise InputError(
            f"a cycle time of {show(cycle_time)} needs more than {MOST_MACHINES:,} "
            "machines, the limit; is it in the tasks' unit?"
        )
    if parallel and lines_for_products(problem, sum) > MOST_MACHINES:
        raise InputError(
            f"the product limit needs more than {MOST_MACHINES:,} machines, the limit; "
            "is it in the tasks' unit?"
        )


def _without_a_line(problem: Problem, why: NoLine, calls: SolverCalls) -> Balance:
    shared: dict[str, Any] = why._asdict() | {
        "solver": calls.backend.name,
        "seconds": calls.elapsed(),
    }
    return Balance(result=Result(problem=problem, **shared), **shared)


def _with_lines(
    configurations: list[Configuration],
    objective: Objective,
    bound: int | Fraction,
    calls: SolverCalls,
    *,
    proven: bool,
    reason: str | None,
    **fields: Any,
) -> Balance:
    """``bound`` is on the ``objective`` of one line of the first configuration."""
    first = configurations[0]
    shared: dict[str, Any] = {"solver": calls.backend.name, "seconds": calls.elapsed()}
    result = replace(first.result, objective=objective, lower_bound=bound, reason=reason, **shared)
    if result.value == bound:
        result = replace(result, status=Status.OPTIMAL, reason=None)
    if first.lines > 1:
        name = f"{first.problem.name} (one of {first.lines:,} parallel lines)".lstrip()
        result = replace(result, problem=first.problem.replace(name=name))
    return Balance(
        status=Status.OPTIMAL if proven else Status.FEASIBLE,
        configurations=tuple(configurations),
        reason=None if proven else reason,
        result=result,
        **shared,
        **fields,
    )


class _BalanceRun:
    """One balance, which can give its answer so far at any moment."""

    def __init__(
        self, problem: Problem, calls: SolverCalls, parallel: bool, stations: int | None
    ) -> None:
        self.problem = problem.replace(cycle_time=None) if stations else problem
        self.balancer = Balancer(problem, calls)
        self.calls = calls
        self.parallel = parallel
        self.stations = stations
        self.trials = [Trial(1, stations, stations)] if stations else []
        self.all_tried = False  # every number of lines that could have the fewest machines

    def work(self) -> None:
        calls, cycle_time = self.calls, self.problem.cycle_time
        if cycle_time and self.parallel:
            seconds = calls.allowance(_TRIAL_SECONDS)
            self.trials += try_parallel_lines(
                self.balancer, cycle_time, seconds, losers=_LOSERS_SHOWN
            )
        elif cycle_time:
            self.balancer.for_lines(1).find_a_line(self._units(1), calls.remaining())
            self.trials += self._trials([1])
        self.all_tried = not self.parallel or calls.remaining() > 0
        winners = with_fewest_machines(self.trials)
        for done, trial in enumerate(winners):
            for stage, steps in (Stage.FASTEST, 2), (Stage.LEVELLED, 1):
                share = calls.remaining() / (steps * (len(winners) - done))
                self.balancer.for_lines(trial.lines).advance(trial.stations, share, to=stage)

    def answer(self, reason: str | None) -> Balance:
        balancer, cycle_time = self.balancer, self.problem.cycle_time
        trials = self.trials
        if cycle_time:  # later steps, or one that Ctrl-C ended, may have found a better line
            first = balancer.fewest_lines(cycle_time) if self.parallel else 1
            trials = self._trials([trial.lines for trial in trials] or [first])
        configurations, doubts = [], []
        for trial in with_fewest_machines(trials):
            own = balancer.for_lines(trial.lines)
            if (front := own.cache.front(trial.stations)).lines:
                configurations.append(
                    Configuration(**balancer.describe(trial.lines, front.best, cycle_time))
                )
                doubts.append(own.doubt(front.best))
        if not configurations:
            return _without_a_line(self.problem, self._why_no_line(), self.calls)
        best, found = configurations[0], {trial.lines: trial.stations for trial in trials}
        bounds = self._least_stations(best.machines)
        unproven = [
            f"with {counted(lines, 'line')}, the stations are {found[lines]}, their bound {least}"
            if lines in found
            else f"whether {counted(lines, 'line')} could do with {least} stations each is open"
            for lines, least in bounds.items()
            if least < found.get(lines, math.inf) and (lines in found or self.all_tried)
        ]
        unproven += filter(None, doubts)
        bound: int | Fraction = bounds.get(best.lines, 0)
        if self.stations:
            bound = balancer.for_lines(1).cache.least_cycle_time(self.stations) * balancer.unit
        return _with_lines(
            configurations,
            Objective.CYCLE_TIME if self.stations else Objective.STATIONS,
            bound,
            self.calls,
            proven=self.all_tried and not unproven,
            reason=reason,
            trials=tuple(trials),
            unproven=tuple(unproven),
            lower_bound=min((lines * least for lines, least in bounds.items()), default=None),
        )

    def _units(self, lines: int) -> int:
        assert self.problem.cycle_time is not None
        return lines * self.problem.cycle_time // self.balancer.unit

    def _trials(self, numbers: list[int]) -> list[Trial]:
        """What is known for these numbers of lines, where a line is."""
        found = {n: self.balancer.for_lines(n).fewest_stations(self._units(n), 0) for n in numbers}
        return [Trial(n, stations, bound) for n, (stations, bound) in found.items() if stations]

    def _least_stations(self, machines: int) -> dict[int, int]:
        """A bound for each number of lines that could do with no more machines than these."""
        if (cycle_time := self.problem.cycle_time) is None:
            return {}
        numbers = (
            range(self.balancer.fewest_lines(cycle_time), machines + 1) if self.parallel else [1]
        )
        bounds = {
            n: self.balancer.for_lines(n).cache.least_stations(self._units(n)) for n in numbers
        }
        most = self.balancer.cache.most_stations
        return {n: least for n, least in bounds.items() if n * least <= machines and least <= most}

    def _why_no_line(self) -> NoLine:
        if self.stations:
            refuted = not self.balancer.for_lines(1).ideals(self.stations)
            return self.calls.no_line(self.problem, refuted=refuted, stations=self.stations)
        cache = (self.balancer if self.parallel else self.balancer.for_lines(1)).cache
        least = cache.least_stations(cache.work if self.parallel else self._units(1))
        problem = of_one_line(self.problem, None) if self.parallel else self.problem
        return self.calls.no_line(problem, refuted=least > cache.most_stations)


class _DuplicateRun:
    """The same for one line with duplicated stations."""

    def __init__(self, problem: Problem, calls: SolverCalls) -> None:
        self.balancer = DuplicateBalancer(problem, calls)
        self.calls = calls

    def work(self) -> None:
        self.balancer.minimise_machines(self.calls.remaining(), insist=True)
        self.balancer.minimise_pace(self.calls.remaining() / 2)
        self.balancer.level()

    def answer(self, reason: str | None) -> Balance:
        balancer, problem = self.balancer, self.balancer.problem
        if balancer.line is None:
            why = self.calls.no_line(problem, refuted=balancer.refuted)
            return _without_a_line(problem, why, self.calls)
        placed, unproven = balancer.instance.assignment(balancer.line), tuple(balancer.doubts())
        configuration = Configuration(
            problem=problem,
            lines=1,
            assignment={task.id: placed[task.id] for task in problem.tasks},
            evenest=balancer.is_evenest and not unproven,
        )
        return _with_lines(
            [configuration],
            Objective.MACHINES,
            balancer.least_machines,
            self.calls,
            proven=not unproven,
            reason=reason,
            unproven=unproven,
            lower_bound=balancer.least_machines,
        )
