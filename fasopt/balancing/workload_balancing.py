"""The balancing-workload procedure: fewest machines, smallest cycle time, evenest loads."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from fractions import Fraction
from typing import Any, Unpack

from fasopt.api import public
from fasopt.balancing.balancer import Balancer, Stage
from fasopt.balancing.configuration import Configuration
from fasopt.balancing.parallel_lines import Trial, try_parallel_lines, with_fewest_machines
from fasopt.balancing.solver_calls import DEFAULT_SECONDS, SolverCalls
from fasopt.errors import InputError, Interrupted
from fasopt.exact import show
from fasopt.problem import Problem
from fasopt.result import Status
from fasopt.solving.asking import misfit, required_cycle_time
from fasopt.solving.instance import Instance
from fasopt.solving.options import OptionKeywords, Options
from fasopt.solving.solver import Solver
from fasopt.wording import counted

MOST_MACHINES = 10_000
_LOSERS_SHOWN = 8
_TRIAL_SECONDS = 8.0


@dataclass(frozen=True, kw_only=True)
class Balance:
    """What ``balance`` returns: every configuration with the fewest machines.

    Attributes:
        status: It is ``optimal`` only if each step is proven.
        configurations: By rising number of lines; none if no line was found.
        trials: The stations needed with each number of parallel lines that was tried.
        unproven: Each step that ended without its proof, in words.
        reason: Why there is no line, or why the search stopped short.
        solver: The backend's name.
        seconds: The time taken, without imports and compilation.

    Examples:
        >>> tasks = [fasopt.Task("base", 4), fasopt.Task("arm", 3), fasopt.Task("bulb", 1)]
        >>> lamp = fasopt.Problem(tasks, [("base", "arm"), ("arm", "bulb")], cycle_time=7)
        >>> answer = fasopt.balance(lamp)
        >>> print(answer.status, answer.machines)
        optimal 2
    """

    status: Status
    configurations: tuple[Configuration, ...] = ()
    trials: tuple[Trial, ...] = field(default=(), repr=False)
    unproven: tuple[str, ...] = ()
    reason: str | None = None
    solver: str
    seconds: float = 0.0

    @property
    def machines(self) -> int | None:
        return self.configurations[0].machines if self.configurations else None

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints."""
        return {
            "status": str(self.status),
            "machines": self.machines,
            "configurations": [configuration.to_dict() for configuration in self.configurations],
            "trials": [asdict(trial) | {"machines": trial.machines} for trial in self.trials],
            "unproven": list(self.unproven),
            "reason": self.reason,
            "solver": self.solver,
            "seconds": self.seconds,
        }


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
        problem: The tasks and limits. It needs a cycle time, unless ``stations`` is given.
        parallel: Whether identical lines may share the demand (the report's Algorithm 1).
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
        return Balance(status=Status.INFEASIBLE, reason=reason, solver=calls.backend.name)
    run = _BalanceRun(Balancer(problem, calls), None if stations else problem.cycle_time)
    try:
        run.find_machines(parallel, stations)
        run.even_out()
    except KeyboardInterrupt:
        raise Interrupted(run.answer("interrupted")) from None
    return run.answer(None if calls.remaining() else "the time limit was reached")


def _check_question(problem: Problem, parallel: bool, stations: int | None) -> None:
    if stations is not None:
        if parallel:
            raise InputError("give either a number of stations or parallel lines, not both")
        if not 1 <= stations <= Instance.of(problem).most_stations():
            raise InputError(f"{len(problem.tasks)} tasks cannot fill {stations} stations")
        return
    cycle_time = required_cycle_time(problem)
    if parallel and problem.total_time > MOST_MACHINES * cycle_time:
        raise InputError(
            f"a cycle time of {show(cycle_time)} needs more than {MOST_MACHINES:,} "
            "machines, the limit; is it in the tasks' unit?"
        )


class _BalanceRun:
    """One balance, which can give its answer so far at any moment."""

    def __init__(self, balancer: Balancer, cycle_time: Fraction | None) -> None:
        self.balancer = balancer
        self.cycle_time = cycle_time
        self.trials: list[Trial] = []
        self.all_tried = False  # every number of lines that could have the fewest machines

    def find_machines(self, parallel: bool, stations: int | None) -> None:
        balancer, calls = self.balancer, self.balancer.calls
        if self.cycle_time is None:
            self.trials.append(Trial(1, stations or 0, stations or 0))
        elif parallel:
            seconds = calls.allowance(_TRIAL_SECONDS)
            self.trials += try_parallel_lines(
                balancer, self.cycle_time, seconds, losers=_LOSERS_SHOWN
            )
        else:
            units = self.cycle_time // balancer.unit
            self.trials.append(Trial(1, *balancer.fewest_stations(units, calls.remaining())))
        self.all_tried = not parallel or calls.remaining() > 0

    def even_out(self) -> None:
        winners = with_fewest_machines(self.trials)
        for done, trial in enumerate(winners):
            for stage, steps in (Stage.FASTEST, 2), (Stage.LEVELLED, 1):
                share = self.balancer.calls.remaining() / (steps * (len(winners) - done))
                self.balancer.advance(trial.stations, share, to=stage)

    def answer(self, reason: str | None) -> Balance:
        balancer, calls = self.balancer, self.balancer.calls
        trials = [self._updated(trial) for trial in self.trials or self._unfinished_trial()]
        winners = with_fewest_machines(trials)
        fronts = [(trial, balancer.cache.front(trial.stations)) for trial in winners]
        configurations = tuple(
            Configuration(**balancer.describe(trial.lines, front.best, self.cycle_time))
            for trial, front in fronts
            if front.lines
        )
        unproven = [
            f"with {counted(trial.lines, 'line')}, the stations are {trial.stations}, "
            f"their bound {trial.lower_bound}"
            for trial in trials
            if trial.lower_bound < trial.stations
            and trial.lines * trial.lower_bound <= winners[0].machines
        ]
        unproven += filter(None, (balancer.doubt(front.best) for _, front in fronts if front.lines))
        if configurations:
            status = Status.OPTIMAL if self.all_tried and not unproven else Status.FEASIBLE
        elif winners and not balancer.ideals(winners[0].stations):
            status, reason = Status.INFEASIBLE, "the staging capacity needs more stations"
        else:
            status, reason = Status.UNKNOWN, reason or "no line was found in time"
        return Balance(
            status=status,
            configurations=configurations,
            trials=tuple(trials),
            unproven=tuple(unproven),
            reason=None if status is Status.OPTIMAL else reason,
            solver=calls.backend.name,
            seconds=calls.elapsed(),
        )

    def _unfinished_trial(self) -> list[Trial]:
        """Ctrl-C during the first solve leaves its line in the cache."""
        return [Trial(self.balancer.fewest_lines(self.cycle_time), 0, 0)] if self.cycle_time else []

    def _updated(self, trial: Trial) -> Trial:
        """Later steps may have found a better line or bound."""
        if self.cycle_time is None:
            return trial
        units = trial.lines * self.cycle_time // self.balancer.unit
        return Trial(trial.lines, *self.balancer.fewest_stations(units, 0))
