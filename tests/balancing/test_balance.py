import csv
from fractions import Fraction

import pytest

from balancing.doubles import Idle, Impatient, Liar, Plain
from fasopt.balancing import balance
from fasopt.errors import InputError, Interrupted, VerificationError
from fasopt.problem import Problem, Task
from fasopt.readers import read
from fasopt.result import Objective, Status
from fasopt.testing import brute_force, random_problem

BACKENDS = ["fable", "cpsat", "milp"]


def chain(times, **details):
    tasks = [Task(number, time) for number, time in enumerate(times)]
    return Problem(tasks, [(n, n + 1) for n in range(len(times) - 1)], **details)


def by_brute_force(problem, stations):
    fastest = brute_force(problem, objective=Objective.CYCLE_TIME, stations=stations)
    tight = problem.replace(cycle_time=fastest or None)
    return stations, fastest, brute_force(tight, objective=Objective.DEVIATION, stations=stations)


def figures(configuration):
    return configuration.stations, configuration.smallest_cycle_time, configuration.deviation


@pytest.mark.parametrize("solver", ["plain", "auto", *BACKENDS])
def test_one_line_equals_brute_force(solver):
    for seed in range(40 if solver in ("plain", "fable") else 12):
        problem = random_problem(seed)
        answer = balance(problem, solver=Plain() if solver == "plain" else solver)
        [found] = answer.configurations
        assert (answer.status, found.evenest) == (Status.OPTIMAL, True)
        assert figures(found) == by_brute_force(problem, int(brute_force(problem)))


def test_parallel_lines_equal_brute_force_and_repeat_no_question():
    for seed in range(50):
        problem = random_problem(seed, tasks=2 + seed % 5)
        cycle_time = problem.cycle_time * Fraction(1 + seed % 7, 7)
        fewest = {
            lines: brute_force(problem.replace(cycle_time=lines * cycle_time))
            for lines in range(1, 43)
        }
        least = min(lines * stations for lines, stations in fewest.items() if stations)
        backend = Plain()
        answer = balance(problem.replace(cycle_time=cycle_time), parallel=True, solver=backend)
        assert answer.status is Status.OPTIMAL
        assert {found.lines: figures(found) for found in answer.configurations} == {
            lines: by_brute_force(problem, int(stations))
            for lines, stations in fewest.items()
            if stations and lines * stations == least
        }
        assert len(set(backend.questions)) == len(backend.questions)


def test_the_cycle_time_is_multiplied_before_it_is_rounded():
    answer = balance(chain([5, 5], cycle_time="10/3"), parallel=True, solver=Plain())
    assert [(found.lines, found.stations) for found in answer.configurations] == [(3, 1)]


def test_there_may_be_more_lines_than_tasks():
    answer = balance(chain([50], cycle_time=6), parallel=True, solver=Plain())
    assert [found.lines for found in answer.configurations] == [9]


def test_a_task_that_fits_nowhere_is_named():
    answer = balance(chain([3, 50], cycle_time=6), solver=Plain())
    assert answer.status is Status.INFEASIBLE
    assert "task 1" in answer.reason
    assert "parallel" in answer.reason


def test_given_stations_need_no_cycle_time():
    [found] = balance(chain([4, 4, 1, 7]), stations=2, solver=Plain()).configurations
    assert found.loads == (8, 8)
    crowded = balance(chain([4, 4, 1, 7], staging=1), stations=2, solver=Plain())
    assert crowded.status is Status.INFEASIBLE


@pytest.mark.parametrize(
    ("cycle_time", "options", "cause"),
    [
        (None, {}, "no cycle time"),
        (9, {"stations": 3}, "cannot fill"),
        (9, {"stations": 2, "parallel": True}, "not both"),
        ("1e-9", {"parallel": True}, "the limit"),
    ],
)
def test_bad_questions_are_refused(cycle_time, options, cause):
    with pytest.raises(InputError, match=cause):
        balance(chain([4, 4], cycle_time=cycle_time), solver=Plain(), **options)


@pytest.mark.parametrize("options", [{"solver": Idle()}, {"solver": Plain(), "time_limit": 0}])
def test_without_a_proof_there_is_still_a_line_and_the_doubt_is_named(options):
    answer = balance(chain([6, 6, 6, 1], cycle_time=10), **options)
    assert (answer.status, answer.machines) == (Status.FEASIBLE, 3)
    assert "the stations are 3, their bound 2" in answer.unproven[0]


def test_ctrl_c_keeps_the_line_so_far():
    with pytest.raises(Interrupted) as caught:
        balance(chain([6, 6, 6, 1], cycle_time=10, staging=2), parallel=True, solver=Impatient(0))
    answer = caught.value.result
    assert (answer.status, answer.reason, answer.machines) == (Status.FEASIBLE, "interrupted", 3)


def test_a_false_bound_is_caught():
    with pytest.raises(VerificationError, match="solver liar"):
        balance(chain([6, 6], cycle_time=10), solver=Liar())


def test_the_command(cli, tmp_path):
    table = tmp_path / "tasks.csv"
    table.write_text("task,time,predecessors\na,6,\nb,6,a\nc,6,b\nd,6,c\n", encoding="utf-8")
    arguments = "balance", table, "--cycle-time", 6, "--staging", 2, "--solver", "fable"
    first, second = cli(*arguments, "--parallel", "--json").json["configurations"]
    assert (first["lines"], first["stations"], first["smallest_cycle_time"]) == (1, 4, 6)
    assert (second["deviation"], second["assignment"]) == (0, {"a": 1, "b": 1, "c": 2, "d": 2})
    assert "2 lines of 2 stations" in cli(*arguments, "--parallel").out
    assert cli("balance", table, "--cycle-time", 5, "--solver", "fable").code == 1


@pytest.mark.parametrize("solver", BACKENDS)
def test_reference_balances(data, solver):
    with (data / "designs" / "balancing.csv").open(encoding="utf-8") as stream:
        rows = list(csv.DictReader(stream))
    for row in rows:
        limits = {"cycle_time": row["cycle_time"], "staging": row["staging"]}
        answer = balance(read(data / "designs" / row["file"], **limits), solver=solver)
        wanted = [float(row[key]) for key in ("stations", "smallest_cycle_time", "deviation")]
        assert answer.status is Status.OPTIMAL
        assert list(map(float, figures(*answer.configurations))) == pytest.approx(wanted, abs=1e-6)


@pytest.mark.parametrize(
    ("graph", "staging", "stations", "cycle_times"),
    [("SAWYER30", 20, [7, 3, 2], {2: 108, 3: 162}), ("KILBRID", 15, [10, 5, 4], {1: 53, 2: 106})],
)
def test_table_3(classic, graph, staging, stations, cycle_times):
    problem = read(classic / f"{graph}.IN2", cycle_time=54, staging=staging)
    tasks = [Task(task.id, 30 if task.time == 55 else task.time) for task in problem.tasks]
    answer = balance(problem.replace(tasks=tasks), parallel=True, solver="fable")
    assert answer.status is Status.OPTIMAL
    assert [(trial.lines, trial.stations) for trial in answer.trials] == [*enumerate(stations, 1)]
    assert {each.lines: each.smallest_cycle_time for each in answer.configurations} == cycle_times
