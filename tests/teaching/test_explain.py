import pytest

import fasopt
from fasopt import Problem, Task
from fasopt.teaching.worked_bounds import packing_bounds
from fasopt.testing import brute_force, random_problem

MILPS = ["textbook", "windows", "strong"]


@pytest.fixture
def table(tmp_path):
    path = tmp_path / "tasks.csv"
    path.write_text("task,time,predecessors\na,6,\nb,6,a\nc,4,b\nd,1.5,c\n", encoding="utf-8")
    return path


def relaxations(problem, **options):
    explanation = fasopt.explain(problem, formulations=MILPS, solver="cpsat", **options)
    return [explanation.formulations[name].relaxation for name in MILPS], explanation


def test_relaxations_are_ordered_and_no_bound_exceeds_the_optimum():
    for seed in range(25):
        problem = random_problem(seed)
        (textbook, windows, strong), explanation = relaxations(problem)
        best = brute_force(problem)
        assert textbook <= windows + 1e-6 <= strong + 2e-6 <= best + 3e-6
        assert all(bound.value <= best for bound in explanation.bounds)
        assert explanation.result.stations == best


def test_relaxations_are_strictly_ordered_on_a_chain():
    tasks = [Task("a", 2), Task("b", 9), Task("c", 2), Task("d", 9), Task("e", 2)]
    chain = Problem(tasks, ["ab", "bc", "cd", "de"], cycle_time=10)
    (textbook, windows, strong), _ = relaxations(chain, most_stations=5)
    assert textbook < windows < strong


def test_packing_bounds_never_exceed_brute_force():
    for seed in range(25, 200):
        problem = random_problem(seed, tasks=6)
        assert max(bound.value for bound in packing_bounds(problem)) <= brute_force(problem)


def test_bounds_show_their_arithmetic_in_the_users_units(cli, table):
    out = cli("explain", table, "--cycle-time", 9, "--staging", 2, "--solver", "cpsat", "--json")
    bounds = {bound["name"]: (bound["value"], bound["arithmetic"]) for bound in out.json["bounds"]}
    assert bounds["total time"] == (2, "ceil(17.5 / 9)")
    assert bounds["thirds of time"] == (
        2,
        "ceil(2 × 2/3 + 1 × 1/2), with 2 of 6, 1 between 3 and 6",
    )
    assert bounds["halves of space"] == (2, "ceil(4 × 1/2), with 4 of 1")
    assert bounds["precedences"] == (3, "2 up to task b + 1 after it")
    assert out.json["windows"]["b"] == {"earliest": 2, "latest": 2}
    assert out.json["result"]["stations"] == 3


def test_the_textbook_model_has_the_size_that_its_mathematics_says(cli, table):
    out = cli("explain", table, "--cycle-time", 9, "--solver", "milp", "--json")
    n, m, arcs = 4, 3, 3
    model = out.json["formulations"]["textbook"]
    assert model["variables"] == n * m + m
    assert model["constraints"] == m + n + arcs + (m - 1)
    assert model["nonzeros"] == m * (n + 1) + n * m + arcs * 2 * m + 2 * (m - 1)
    assert model["relaxation"] == pytest.approx(17.5 / 9)
    assert out.json["formulations"]["cumulative"]["relaxation"] is None


def test_the_text_has_every_formulation_beside_the_optimum(cli, table):
    out = cli("explain", table, "--cycle-time", 9, "--solver", "milp")
    assert out.code == 0
    assert all(name in out.out for name in [*MILPS, "assignment", "cumulative", "optimum is 3"])


def test_missing_figures_say_why(cli, table):
    common = "explain", table, "--cycle-time", 9, "--solver", "milp", "--formulation", "strong"
    assert "time limit" in cli(*common, "--time-limit", 0).out
    few = cli(*common, "--most-stations", 1, "--json").json["formulations"]["strong"]
    assert "does not fit" in few["note"]


def test_a_task_that_fits_nowhere_is_infeasible(cli, table):
    out = cli("explain", table, "--cycle-time", 5, "--solver", "milp")
    assert out.code == 1
    assert "longer than the cycle time" in out.out


def test_ctrl_c_keeps_what_was_explained():
    def press_ctrl_c(step):
        if step == "windows":
            raise KeyboardInterrupt

    with pytest.raises(fasopt.Interrupted) as caught:
        fasopt.explain(random_problem(1), formulations=MILPS, solver="milp", on_step=press_ctrl_c)
    assert list(caught.value.result.formulations) == ["textbook"]


def test_latex_is_well_formed_and_names_its_symbols(cli, table):
    sources = cli("explain", table, "--latex", "--json").json["latex"]
    assert len(sources) == 5
    for source in sources.values():
        assert source.count("{") == source.count("}")
        assert source.count("$") % 2 == 0
        assert "$t_j$ is the time" in source
    assert r"z_{jk} \le z_{ik}" in sources["strong"]
    assert sources["strong"] in cli("explain", table, "--latex", "--formulation", "strong").out
