import math

import pytest

import fasopt
from fasopt import InputError, Problem, Task, VerificationError
from fasopt.backend import Solver
from fasopt.files import write_atomically
from fasopt.solving import registry
from fasopt.testing.conformance import Conformance

PROBLEM = Problem(map(Task, "abcd", [6, 4, 5, 2]), ["ab", "bc", "cd"], cycle_time=10)


class FirstQuestionOnly(Solver):
    name = "first"

    def fewest_stations(self, instance, search):
        registry.load("fable").fewest_stations(instance, search)


class TestTheDefaultAnswers(Conformance):
    solver = FirstQuestionOnly()
    seeds = range(120)


def scripted(line=None, bound=0, error=None):
    class Scripted(Solver):
        name = "scripted"

        def fewest_stations(self, instance, search):
            if line:
                search.offer(line)
            search.prove(bound)
            if error:
                raise error

    return Scripted()


def test_the_measures_of_a_line():
    result = fasopt.solve(PROBLEM)
    assert [station.load for station in result.line] == [10, 7]
    assert (result.efficiency, result.smoothness_index, result.deviation) == (0.85, 3, 3)
    assert math.isclose(result.balance_delay, 0.15)


@pytest.mark.parametrize(
    ("line", "bound", "status"),
    [([0, 0, 1, 1], 2, "optimal"), ([0, 1, 1, 5], 2, "feasible"), (None, 2, "unknown")],
)
def test_the_status_follows_from_line_and_bound(line, bound, status):
    assert fasopt.solve(PROBLEM, solver=scripted(line, bound)).status == status


@pytest.mark.parametrize(
    ("line", "bound"), [([0, 0, 0, 0], 1), ([1, 0, 2, 2], 1), ([0, 0], 1), ([0, 0, 1, 1], 3)]
)
def test_a_bad_line_or_a_bound_above_a_line_is_an_error(line, bound):
    with pytest.raises(VerificationError, match="solver scripted"):
        fasopt.solve(PROBLEM, solver=scripted(line, bound))


def test_a_task_that_is_too_long_is_named():
    result = fasopt.solve(PROBLEM.replace(cycle_time=2.5))
    assert result.status == "infeasible"
    assert "task a takes 6" in result.reason
    assert "3 parallel lines" in result.reason


@pytest.mark.parametrize(
    "options",
    [
        {"solver": "nonesuch"},
        {"stations": 0},
        {"threads": 0},
        {"time_limit": math.nan},
        {"formulation": "textbook"},
        {"settings": {"speed": 11}},
        {"start": {"a": 1}},
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        fasopt.solve(PROBLEM, **options)


@pytest.mark.parametrize(
    ("other", "verdict"),
    [
        (scripted([0, 0, 1, 1], 2), "agree and proven"),
        (scripted([0, 1, 1, 2], 2), "consistent but unproven"),
        (scripted([0, 1, 1, 2], 3), "disagree"),
        (scripted([0, 0, 0, 0], 1), "disagree"),
    ],
)
def test_compare_sets_bounds_against_lines(other, verdict):
    assert fasopt.compare(PROBLEM, solvers=["fable", other]).verdict == verdict


def test_ctrl_c_stops_a_comparison_and_keeps_its_results():
    stopped = scripted([0, 1, 1, 2], error=KeyboardInterrupt)
    with pytest.raises(fasopt.Interrupted) as caught:
        fasopt.compare(PROBLEM, solvers=["fable", stopped, "remember"])
    assert [result.stations for result in caught.value.result.results] == [2, 3]


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = write_atomically(tmp_path / "line.csv", "old")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(InputError, match=r"line\.csv: cannot be written: No space"):
        write_atomically(path, "new")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_result_shows_its_answer_at_a_prompt():
    assert "optimal, stations 2, lower bound 2>" in repr(fasopt.solve(PROBLEM))
    assert "infeasible, task a takes 6" in repr(fasopt.solve(PROBLEM.replace(cycle_time=5)))
