import pickle
from decimal import Decimal
from fractions import Fraction

import pytest

import fasopt
from fasopt import InputError, Problem, Task, VerificationError
from fasopt.backend import Instance
from fasopt.exact import exact, show


@pytest.mark.parametrize("written", [0.1, "0.1", " 1/10 ", Decimal("0.1"), "1e-1"])
def test_numbers_are_taken_as_written(written):
    assert exact(written, "it") == Fraction(1, 10)


@pytest.mark.parametrize("bad", ["", "ten", "nan", float("inf"), "1/0", "1e999999999", True, None])
def test_what_is_no_number_is_refused(bad):
    with pytest.raises(InputError, match="time of task a must be a number"):
        Task("a", bad)


@pytest.mark.parametrize(
    ("number", "text"),
    [(Fraction(1200), "1200"), (Fraction(1, 8), "0.125"), (Fraction(100, 3), "33.3333")],
)
def test_numbers_print_in_decimals(number, text):
    assert show(number) == text


@pytest.mark.parametrize(
    ("ids", "arcs", "message"),
    [
        ("", [], "no tasks"),
        ("aba", [], "id a is used 2 times"),
        ("ab", ["az"], "unknown task z"),
        ("ab", ["aa"], "cycle: a -> a"),
        ("abcd", ["ab", "bc", "cd", "db"], "cycle: b -> c -> d -> b"),
    ],
)
def test_a_malformed_problem_is_refused(ids, arcs, message):
    with pytest.raises(InputError, match=message):
        Problem([Task(task, 1) for task in ids], arcs)


def test_negative_times_and_empty_stations_are_refused():
    with pytest.raises(InputError, match="must not be negative"):
        Task("a", -1)
    with pytest.raises(InputError, match="cycle time must be above zero"):
        Problem([Task("a", 1)], cycle_time=0)


def test_a_problem_is_immutable_and_travels():
    problem = Problem([Task(2, 1), Task(1, 2)], [(1, 2), (1, 2)], cycle_time=3)
    with pytest.raises(AttributeError):
        problem.cycle_time = 4
    assert problem.precedences == (("1", "2"),)
    assert [task.id for task in problem.ordered_tasks] == ["1", "2"]
    assert pickle.loads(pickle.dumps(problem)) == problem != problem.replace(staging=1)


def test_scaling_is_exact_and_rounds_the_cycle_time_down():
    problem = Problem([Task("a", 0.2), Task("b", 0.4)], cycle_time="0.59")
    instance = Instance.of(problem)
    assert (instance.times, instance.cycle_time) == ((1, 2), 2)
    assert fasopt.solve(problem).stations == 2
    assert fasopt.solve(problem.replace(cycle_time=0.6)).stations == 1


def test_times_that_would_overflow_are_refused():
    with pytest.raises(InputError, match="too precise"):
        Instance.of(Problem([Task("a", 10**15), Task("b", 1)]))


@pytest.mark.parametrize(
    ("assignment", "fault"),
    [
        ({"a": 1, "b": 2}, "task c has no station"),
        ({"a": 1, "b": 2, "c": 3, "d": 1}, "no task d"),
        ({"a": 0, "b": 2, "c": 3}, "station 0, which does not exist"),
        ({"a": 1, "b": 2, "c": 4}, "station 4, which does not exist"),
        ({"a": 2, "b": 1, "c": 3}, "b stands before its predecessor a"),
        ({"a": 1, "b": 1, "c": 2}, "station 1 needs time"),
        ({"a": 1, "b": 2, "c": 1}, "station 1 needs space 3"),
    ],
)
def test_the_verifier_names_each_fault(assignment, fault):
    tasks = [Task("a", 0.5), Task("b", "0.500000001"), Task("c", 0, space=2)]
    problem = Problem(tasks, ["ab"], cycle_time=1, staging=2)
    fasopt.verify(problem, {"a": 1, "b": 2, "c": 3}, stations=3)
    with pytest.raises(VerificationError, match=fault):
        fasopt.verify(problem, assignment, stations=3)
