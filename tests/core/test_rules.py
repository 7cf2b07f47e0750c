"""The rules themselves, and what is said when they leave no line."""

import itertools
import pickle
import random

import pytest

import fasopt
from fasopt import InputError, Objective, Problem, Product, Task, VerificationError, rules
from fasopt.backend import Solver
from fasopt.testing import brute_force, random_problem
from fasopt.verifier import violations

ABC = Problem(map(Task, "abc", [4, 3, 5]), ["ab"], cycle_time=8)
MIXED = ABC.replace(products=[Product("x", 1, [7, 3, 5]), Product("y", 1, [1, 3, 5])])


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        (rules.Together(["b", "c"]), "together, but are at stations 1 and 2"),
        (rules.Apart(["a", "b", "c"]), "tasks a and b must be apart, but share station 1"),
        (rules.At("c", [1, 3]), "must be at station 1 or 3, but is at station 2"),
        (rules.NotAt("c", [2]), "task c must not be at station 2"),
        (rules.Gap("a", "c", least=2), "at least 2 stations after task a"),
        (rules.Gap("a", "c", most=0), "exactly 0 stations after task a"),
        (rules.Kinds("side", {"a": "L", "b": "R"}), "station 1 has side L and R"),
        (rules.Capacity("kg", {"a": 1.5, "b": "0.04"}, 1.5), "station 1 has kg 1.54, above 1.5"),
        (rules.ProductLimit(9), "product x takes 10 at station 1, above 9"),
    ],
    ids=str,
)
def test_the_verifier_says_how_a_rule_is_broken(rule, words):
    problem = MIXED.replace(rules=[rule])
    with pytest.raises(VerificationError, match=words):
        fasopt.verify(problem, {"a": 1, "b": 1, "c": 2})
    assert hash(pickle.loads(pickle.dumps(problem))) == hash(problem)
    with pytest.raises(AttributeError):
        setattr(rule, rule.__match_args__[0], None)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: rules.Together(["a"]), "two or more different tasks"),
        (lambda: rules.Apart(["a", "b", "a"]), "two or more different tasks"),
        (lambda: rules.Apart("ab"), "must be a list"),
        (lambda: rules.At("a", [0]), "from 1 to 10,000, not 0"),
        (lambda: rules.At("a", [10**9]), "from 1 to 10,000"),
        (lambda: rules.At("a", [1.5]), "whole number"),
        (lambda: rules.NotAt("a", []), "names no station"),
        (lambda: rules.Gap("a", "a"), "two different tasks"),
        (lambda: rules.Gap("a", "b", least=3, most=2), "least is 3, which is above most, 2"),
        (lambda: rules.Kinds("side", {}, most=0), "from 1"),
        (lambda: rules.Capacity("kg", {"a": -1}, 3), "must not be negative"),
        (lambda: ABC.replace(rules=[rules.At("z", [1])]), "unknown task z"),
        (lambda: ABC.replace(rules=[{"kind": "at"}]), "one of fasopt.rules"),
        (lambda: ABC.replace(current={"z": 1}), "unknown task z"),
        (lambda: ABC.replace(duplicate=0), '"needed" or a whole number'),
    ],
)
def test_bad_rules_are_refused(make, words):
    with pytest.raises(InputError, match=words):
        make()


def test_the_verifier_the_oracle_and_the_backends_forms_agree_on_every_line():
    """Three pieces of code state each rule. Try them on all lines of a few stations."""
    for seed in range(70):
        features = random.Random(seed).sample([*rules.KINDS, "duplicate"], 2)
        problem = random_problem(seed, tasks=3, features=features)
        instance, lengths = fasopt.backend.Instance.of(problem), []
        for line in itertools.product(range(5), repeat=3):
            valid = not any(violations(problem, instance.assignment(line)))
            assert instance.admits(line) == valid, (problem.rules, line)
            lengths += [instance.length(line)] * valid
        best = brute_force(problem)
        assert best == min(lengths) if lengths and min(lengths) <= 5 else (best or 6) > 5


def test_a_backend_that_declares_nothing_is_never_asked():
    class Plain(Solver):
        name = "plain"

        def fewest_stations(self, instance, search):
            raise AssertionError

    problem = ABC.replace(rules=[rules.Apart(["a", "b"])], duplicate=2)
    words = 'plain cannot take "apart" rules, duplicated stations; use auto, cpsat, milp, remember'
    with pytest.raises(fasopt.SolverError, match=words):
        fasopt.solve(problem, solver=Plain())
    comparison = fasopt.compare(problem, solvers=[Plain(), "remember"])
    assert (list(comparison.skipped), len(comparison.results)) == (["plain"], 1)


def test_a_forced_empty_station_counts_and_keeps_its_number():
    problem = ABC.replace(rules=[rules.Gap("a", "b", least=3)])
    result = fasopt.solve(problem, start={"a": 2, "b": 6, "c": 6})
    assert (result.stations, result.assignment["a"], result.assignment["b"]) == (4, 1, 4)
    assert 0 in result.to_dict()["loads"]


def test_a_conflict_names_the_rules_precedences_and_limits_that_take_part():
    chain = Problem(
        map(Task, "abcde", [4, 3, 5, 1, 1]), ["ab", "bc", "de"], cycle_time=10, staging=4
    )
    idle = [rules.Apart(["d", "e"]), rules.NotAt("a", [7])]
    result = fasopt.solve(chain.replace(rules=[idle[0], rules.Together(["a", "c"]), idle[1]]))
    assert result.status == "infeasible"
    assert result.reason == (
        "these cannot all hold: tasks a and c are at one station; task a comes before task b; "
        "task b comes before task c; the cycle time is 10"
    )


def test_a_task_that_breaks_a_limit_by_itself_is_named():
    result = fasopt.solve(ABC.replace(rules=[rules.Capacity("kg", {"a": 1, "c": 7}, 5)]))
    assert "task c alone has kg 7" in result.reason


def test_a_conflict_is_a_smallest_one():
    larger = 0
    for seed in range(150):
        problem = random_problem(
            seed, tasks=4, features=["at", "not_at", "gap", "apart", "together"]
        )
        stations = (None, 3)[seed % 2]
        result = fasopt.solve(problem, solver="remember", stations=stations)
        if result.conflict is None or len(result.conflict.rules) > 3:
            continue
        objective = Objective.CYCLE_TIME if stations else Objective.STATIONS
        conflict, question = result.conflict, {"objective": objective, "stations": stations or 0}
        named = problem.replace(rules=conflict.rules, precedences=conflict.precedences)
        assert brute_force(named, **question) is None
        assert conflict.smallest
        for fewer in itertools.combinations(problem.rules, len(conflict.rules) - 1):
            assert brute_force(problem.replace(rules=fewer), **question) is not None
        larger += len(conflict.rules) > 1
        if larger == 20:
            return
    raise AssertionError("too few conflicts were drawn")


def test_no_line_in_time_is_not_infeasible():
    problem = ABC.replace(rules=[rules.Apart(["a", "b"])])

    class Idle(Solver):
        name, supports = "idle", frozenset({"apart"})

        def fewest_stations(self, instance, search):
            search.prove(2)

    result = fasopt.solve(problem, solver=Idle(), time_limit=0)
    assert (result.status, result.conflict) == ("unknown", None)


def test_tasks_that_are_not_in_one_list_get_advice():
    with pytest.raises(fasopt.CallError, match=r"Apart\(\) takes only tasks by position"):
        fasopt.rules.Apart("a", "b")
