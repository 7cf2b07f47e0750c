"""The tests that every backend must pass. Subclass them in a test file::

class TestMine(Conformance):
    solver = "mine"
"""

import random
import time
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, ClassVar

import pytest

from fasopt.errors import Interrupted, SolverError
from fasopt.problem import Problem, Task
from fasopt.result import Objective, Progress, Result, Status
from fasopt.rules import KINDS
from fasopt.solving.asking import ask
from fasopt.solving.options import Options
from fasopt.solving.questions import level, solve
from fasopt.solving.registry import load
from fasopt.solving.solver import Solver
from fasopt.testing import brute_force, random_problem


class Conformance:
    solver: ClassVar[str | Solver]
    options: ClassVar[Mapping[str, Any]] = {}  # given to every solve
    seeds: ClassVar[range] = range(40)
    feature_seeds: ClassVar[range] = range(10)  # for each feature that the backend declares

    def _solve(self, problem: Problem, **more: Any) -> Result:
        return solve(problem, solver=self.solver, **self.options, **more)

    def test_describes_itself(self) -> None:
        backend = load(self.solver)
        assert backend.name
        assert backend.version()

    def test_fewest_stations_equal_brute_force(self) -> None:
        for seed in self.seeds:
            problem = random_problem(seed)
            _assert_proven(self._solve(problem), brute_force(problem))

    def test_smallest_cycle_time_equals_brute_force(self) -> None:
        for seed in self.seeds:
            problem, stations = random_problem(seed), 1 + seed % 4
            best = brute_force(problem, objective=Objective.CYCLE_TIME, stations=stations)
            _assert_proven(self._solve(problem, stations=stations), best)

    def test_evenest_loads_equal_brute_force(self) -> None:
        """A backend that keeps the default local search need only be honest about it."""
        exact = type(load(self.solver)).evenest_loads is not Solver.evenest_loads
        for seed in self.seeds:
            problem = random_problem(seed)
            fewest = int(brute_force(problem) or 0)
            stations = min(max(1, fewest + (0, 1, 0, -1, 2)[seed % 5]), len(problem.tasks))
            best = brute_force(problem, objective=Objective.DEVIATION, stations=stations)
            result = level(problem, stations=stations, solver=self.solver, **self.options)
            if exact or best is None:
                _assert_proven(result, best)
            else:
                assert result.lower_bound is not None
                assert result.value is not None
                assert result.lower_bound <= best <= result.value, problem
            assert result.stations == (None if best is None else stations), problem

    @pytest.mark.parametrize("feature", [*KINDS, "duplicate", "moves", "mixed"])
    def test_each_declared_feature_equals_brute_force(self, feature: str) -> None:
        """Every question, infeasible problems included. What is not declared must be refused."""
        backend = load(self.solver)
        for seed in self.feature_seeds:
            rng = random.Random(seed)
            mixed = {each for each in sorted(backend.supports) if rng.random() < 0.4}
            features = mixed if feature == "mixed" else {feature}
            problem = random_problem(seed, tasks=rng.randint(3, 7), features=features)
            if features <= backend.supports:
                self._check_every_question(problem, "moves" in features, rng)
            else:
                objective = Objective.MOVES if feature == "moves" else Objective.STATIONS
                with pytest.raises(SolverError, match=f'cannot take "?{feature}'):
                    ask(problem, objective, backend, Options(), 1)

    def _check_every_question(self, problem: Problem, moves: bool, rng: random.Random) -> None:
        backend, options = load(self.solver), Options(**self.options)
        fewest = brute_force(problem)
        _assert_proven(ask(problem, Objective.STATIONS, backend, options), fewest)
        stations = max(1, int(fewest or 3) + rng.choice([-1, 0, 0, 1, 2]))
        questions = [Objective.MOVES] * moves
        if not problem.duplicate:
            questions.append(Objective.CYCLE_TIME)
            if problem.rules and type(backend).evenest_loads is not Solver.evenest_loads:
                questions.append(Objective.DEVIATION)
        for objective in questions:
            asked = (
                problem.replace(cycle_time=None) if objective is Objective.CYCLE_TIME else problem
            )
            best = brute_force(problem, objective=objective, stations=stations)
            _assert_proven(ask(asked, objective, backend, options, stations), best)

    def test_improves_on_a_start(self) -> None:
        for seed in self.seeds[:10]:
            problem = random_problem(seed)
            start = {task.id: station for station, task in enumerate(problem.ordered_tasks, 1)}
            _assert_proven(self._solve(problem, start=start), brute_force(problem))

    def test_progress_only_improves_and_ends_at_the_answer(self) -> None:
        seen: list[Progress] = []
        result = self._solve(random_problem(1, tasks=9), progress=seen.append)
        values = [step.value for step in seen if step.value is not None]
        bounds = [step.lower_bound for step in seen]
        assert values == sorted(values, reverse=True)
        assert bounds == sorted(bounds)
        assert (values[-1], bounds[-1]) == (result.stations, result.lower_bound)

    def test_stops_at_its_time_limit(self) -> None:
        """The margin is wide: this catches a limit that is ignored, even on a busy machine."""
        load(self.solver).prepare()
        started = time.perf_counter()
        result = self._solve(_hard_problem(), time_limit=0.3)
        assert time.perf_counter() - started < 15
        assert result.status is not Status.INFEASIBLE

    def test_ctrl_c_is_raised_with_the_line_so_far(self) -> None:
        def press_ctrl_c(step: Progress) -> None:
            if step.value is not None:
                raise KeyboardInterrupt

        with pytest.raises(Interrupted) as caught:
            self._solve(random_problem(1, tasks=9), progress=press_ctrl_c)
        assert caught.value.result.assignment


def _assert_proven(result: Result, best: Fraction | None) -> None:
    status = Status.INFEASIBLE if best is None else Status.OPTIMAL
    assert (result.status, result.value, result.lower_bound) == (status, best, best), (
        result.problem,
        result.problem.rules,
        result.objective,
    )


def _hard_problem() -> Problem:
    tasks = [Task(number, 250 + number * number * 37 % 401) for number in range(150)]
    arcs = [(number, number + step) for number in range(130) for step in (7, 11 + number % 9)]
    return Problem(tasks, arcs, cycle_time=1000)
