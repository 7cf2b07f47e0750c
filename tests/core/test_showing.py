"""What a notebook shows of problems and answers."""

import fasopt
from fasopt import Problem, Task

PAIR = Problem([Task("a", 4, name="Fit"), Task("b", 2.5)], ["ab"], cycle_time=5, name="pair")


def test_each_object_sums_itself_up_in_a_line():
    assert repr(PAIR) == "<Problem 'pair': 2 tasks, 1 precedences, cycle time 5, staging None>"
    assert repr(PAIR.replace(current={"a": 1}).current) == "{'a': 1}"
    assert repr(fasopt.check(PAIR, {"a": 1, "b": 2})) == "<Check of 2 stations: valid>"
    assert repr(fasopt.frontier(PAIR)).endswith("stations: optimal, best 2>")


def test_a_line_has_a_flat_record_for_each_task():
    first, second = fasopt.solve(PAIR).to_records()
    assert (first["task"], first["name"], first["station"]) == ("a", "Fit", 1)
    assert (second["time"], second["station_load"], second["station_machines"]) == (2.5, 2.5, 1)
    assert type(second["time"]) is float


def test_balance_names_the_steps_that_it_had_no_time_to_prove(cli, tmp_path):
    problem = fasopt.generate(30, min_time=25, max_time=75, cycle_time=100)
    file = fasopt.write(problem, tmp_path / "tasks.json")
    assert "Steps without a proof" in cli("balance", file, "--time-limit", 0).out
