from functools import cache
from itertools import count

import highspy
import pytest
from ortools.sat.python import cp_model

import fasopt
from fasopt import InputWarning, Problem, Task
from fasopt.rules import KINDS
from fasopt.testing import brute_force, random_problem

IDS = ["a b", "a_b", "e1", "1e5", "end", "x\nEND\n", '"q"\\', "検査", "-3 <= y:", "*", "w" * 300]
AWKWARD = Problem(
    [Task(task, 3 + number % 4) for number, task in enumerate(IDS)],
    zip(IDS[:6], IDS[3:], strict=False),
    cycle_time=11,
    staging=2,
    name="x\nEND",
)


def read_by_highs(path):
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return round(highs.getObjectiveValue(), 6), highs.getLp().col_names_


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize("formulation", ["textbook", "windows", "strong"])
def test_highs_alone_finds_the_same_optimum(formulation, suffix, tmp_path):
    path = tmp_path / f"model{suffix}"
    for problem in [*map(random_problem, range(8)), AWKWARD]:
        fasopt.export(problem, path, formulation=formulation, most_stations=8)
        optimum, names = read_by_highs(path)
        assert optimum == (6 if problem is AWKWARD else brute_force(problem))
    assert "x(a_b,1)" in names
    assert len(set(names)) == len(names)


@pytest.mark.parametrize("formulation", ["assignment", "cumulative"])
def test_cpsat_alone_finds_the_same_optimum(formulation, tmp_path):
    path = tmp_path / "model.pbtxt"
    for problem in [*map(random_problem, range(8)), AWKWARD]:
        fasopt.export(problem, path, formulation=formulation)
        model, solver = cp_model.CpModel(), cp_model.CpSolver()
        assert model.proto.parse_text_format(path.read_text(encoding="ascii"))
        solver.parameters.num_workers = 1
        solver.parameters.catch_sigint_signal = False
        assert solver.solve(model) == cp_model.OPTIMAL
        assert solver.objective_value == (6 if problem is AWKWARD else brute_force(problem))


def test_large_times_are_written_exactly_with_a_warning(tmp_path):
    problem = Problem([Task("a", 10**12 + 1), Task("b", 10**12)], cycle_time=2 * 10**12)
    with pytest.warns(InputWarning, match="floating point"):
        fasopt.export(problem, tmp_path / "model.lp")
    assert "+1000000000001 x(a,1)" in (tmp_path / "model.lp").read_text(encoding="ascii")


def test_the_command_picks_the_format_and_the_default_by_extension(cli, tmp_path):
    table = tmp_path / "tasks.txt"
    table.write_text(content := "task,time,predecessors\na,6,\nb,6,a\n", encoding="utf-8")
    export = "export", table, "--cycle-time", 9, "--out"
    assert cli(*export, tmp_path / "m.MPS", "--json").json["formulation"] == "strong"
    assert cli(*export, tmp_path / "m.pbtxt", "--json").json["formulation"] == "assignment"
    for arguments, message in [
        ((tmp_path / "m.lp", "--formulation", "cumulative"), ".pbtxt"),
        ((tmp_path / "m.xyz",), ".mps"),
        ((tmp_path / "m.lp", "--most-stations", 0), "at least 1"),
        ((table,), "overwritten"),
    ]:
        out = cli(*export, *arguments)
        assert (out.code, message in out.err) == (2, True)
    assert not (tmp_path / "m.lp").exists()
    assert table.read_text(encoding="utf-8") == content


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize("formulation", ["textbook", "windows", "strong"])
def test_rules_and_duplicates_are_in_the_file(formulation, suffix, tmp_path):
    path = tmp_path / f"model{suffix}"
    for problem, best in problems_whose_rules_cost_something():
        fasopt.export(problem, path, formulation=formulation)
        assert read_by_highs(path)[0] == best


@cache
def problems_whose_rules_cost_something():
    """One for each kind, and every other one with duplicated stations."""
    found = []
    for number, kind in enumerate(KINDS):
        for seed in count():
            problem = random_problem(seed, tasks=4, features={kind, *["duplicate"] * (number % 2)})
            if (best := brute_force(problem) or 0) > brute_force(problem.replace(rules=())):
                found.append((problem, best))
                break
    return found
