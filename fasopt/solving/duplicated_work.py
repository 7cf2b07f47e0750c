"""Among lines of as many machines, one with little duplicated work. It proves nothing.

Duplicated work is each station's load times its machines less one: what has to be tooled or
learned again. Runs of neighbouring stations are shared out afresh, ever longer ones, for a fixed
number of steps. On a line of a dozen tasks that tries everything.
"""

from collections.abc import Iterator
from dataclasses import replace

from fasopt.constraints import Distance, Line, SameStation
from fasopt.errors import Interrupted, SolverError
from fasopt.result import Objective, Result
from fasopt.solving.asking import Budget, ask
from fasopt.solving.instance import Instance
from fasopt.solving.options import Options
from fasopt.solving.solver import Solver
from fasopt.verifier import verify

_MOST_SECONDS = 3.0
_STEPS = 6_000  # for one run of stations


def with_less_duplication(result: Result, solver: str | Solver, options: Options) -> Result:
    if result.machines == result.stations:
        return result
    problem, machines = result.problem, result.machines or 0
    budget = Budget(options, spent=result.seconds, most=_MOST_SECONDS)
    instance = Instance.of(problem)
    line = instance.line(result.assignment)

    def answer() -> Result:
        assignment = {task: line[index] + 1 for index, task in enumerate(instance.ids)}
        verify(problem, assignment, stations=machines)
        ordered = {task.id: assignment[task.id] for task in problem.tasks}
        return replace(result, assignment=ordered, seconds=budget.spent)

    try:
        if problem.duplicate != "needed" and budget.left:
            sparing = problem.replace(duplicate="needed")
            other = ask(sparing, Objective.STATIONS, solver, budget.share(0.4), goal=machines)
            if other.machines == machines:
                lines = line, instance.line(other.assignment)
                line = min(lines, key=lambda each: duplicated_work(instance, each))
    except SolverError:
        pass  # the model of the second question was too large; the line stands
    except KeyboardInterrupt:
        raise Interrupted(answer()) from None
    try:
        span, finished = 1, True
        while span <= max(line) + 1 and (finished or span <= 3):
            first, finished = 0, False
            while first + span <= max(line) + 1 and budget.left:
                run = _Regrouping(instance, line, range(first, first + span))
                better = run.best()
                finished |= run.steps < _STEPS and (run.steps > 0 or max(line) < 12)
                line, first = (better, first) if better else (line, first + 1)
            span += 1
    except KeyboardInterrupt:
        raise Interrupted(answer()) from None
    return answer()


def duplicated_work(instance: Instance, line: Line) -> int:
    pairs = zip(instance.machines(line), instance.loads(line), strict=True)
    return sum((machines - 1) * load for machines, load in pairs)


class _Regrouping:
    """Depth first over the ways to share out the tasks of some stations on as many machines."""

    def __init__(self, instance: Instance, line: Line, stations: range) -> None:
        self.instance, self.line, self.stations = instance, line, stations
        self.tasks = [task for task, station in enumerate(line) if station in stations]
        machines, loads = instance.machines(line), instance.loads(line)
        self.machines, self.length = sum(machines[s] for s in stations), sum(machines)
        self.least = sum((machines[s] - 1) * loads[s] for s in stations)
        self.found: Line | None = None
        self.steps = 0
        self.seen: dict[tuple[frozenset[int], int], int] = {}
        inside = set(self.tasks)
        self.needs: dict[int, set[int]] = {task: set() for task in self.tasks}
        for before, after in instance.arcs:
            if before in inside and after in inside:
                self.needs[after].add(before)
        self.rules = [each for each in instance.constraints if inside.intersection(each.tasks)]

    def best(self) -> Line | None:
        if self.least and len(self.tasks) <= 200:
            self._extend(self.tasks, self.machines, 0, [])
        return self.found

    def _extend(self, left: list[int], machines: int, work: int, loads: list[list[int]]) -> None:
        times, cycle_time = self.instance.times, self.instance.cycle_time
        unavoidable = sum(times[t] * max(0, (times[t] - 1) // cycle_time) for t in left)
        key = frozenset(left), machines
        if work + unavoidable >= self.least or self.seen.get(key, work + 1) <= work:
            return
        if not left:
            self._finish(loads, work)
            return
        if not self.rules:
            self.seen[key] = work
        spare = machines * cycle_time - sum(times[task] for task in left)
        widest = min(machines, max(self.instance.most_machines[task] for task in left))
        for load in self._loads(left, set(left), 0, widest * cycle_time):
            time = sum(times[task] for task in load)
            count = max(1, -(-time // cycle_time))
            allowed = max(self.instance.most_machines[task] for task in load)
            if (
                count <= min(allowed, machines)
                and count * cycle_time - time <= spare
                and self._may_share(load)
            ):
                rest = [task for task in left if task not in load]
                self._extend(rest, machines - count, work + (count - 1) * time, [*loads, load])

    def _loads(
        self, left: list[int], waiting: set[int], first: int, room: int
    ) -> Iterator[list[int]]:
        for index in range(first, len(left)):
            task = left[index]
            time = self.instance.times[task]
            if time <= room and not self.needs[task] & waiting and self.steps < _STEPS:
                self.steps += 1
                yield [task]
                for more in self._loads(left, waiting - {task}, index + 1, room - time):
                    yield [task, *more]

    def _may_share(self, load: list[int]) -> bool:
        """A quick test of one station. The whole line is checked at the end."""
        instance, members = self.instance, set(load)
        if (
            instance.staging is not None
            and sum(instance.spaces[t] for t in load) > instance.staging
        ):
            return False
        for each in self.rules:
            shared = len(members.intersection(each.tasks))
            if isinstance(each, SameStation) and 0 < shared < len(each.tasks):
                return False
            if isinstance(each, Distance) and shared == 2 and each.least > 0:
                return False
        return True

    def _finish(self, loads: list[list[int]], work: int) -> None:
        stations, instance = self.stations, self.instance
        shift = len(loads) - len(stations)
        line = [station + shift * (station >= stations.stop) for station in self.line]
        for station, load in enumerate(loads, stations.start):
            for task in load:
                line[task] = station
        self.steps += instance.size // 10
        if not instance.admits(line) or instance.length(line) != self.length:
            return
        if duplicated_work(instance, line) < duplicated_work(instance, self.found or self.line):
            self.found, self.least = line, work
