from itertools import product

from fasopt import Problem, Task
from fasopt.backend import Instance
from fasopt.testing import random_problem
from fasopt_models import graph
from fasopt_models.frame import Frame
from fasopt_models.greedy import greedy_lines
from fasopt_solvers.milp.coarsening import covers


def all_lines(instance, stations):
    return filter(instance.admits, product(range(stations), repeat=instance.size))


def reachable(arcs):
    closure = set(arcs)
    while more := {(a, d) for a, b in closure for c, d in closure if b == c} - closure:
        closure |= more
    return closure


def test_windows_hold_every_line_and_long_tasks_never_meet():
    narrowed = 0
    for seed in range(40):
        instance = Instance.of(random_problem(seed, tasks=5))
        frame = Frame(instance, 4)
        narrowed += frame.placements < 20
        for line in all_lines(instance, 4):
            placed = instance.assignment(line)
            assert all(station in frame.window(task) for task, station in placed.items())
            assert all(k + frame.tail[task] <= max(line) + 1 for task, k in placed.items())
            assert len({placed[task] for task in frame.long_tasks}) == len(frame.long_tasks)
    assert narrowed > 10


def test_the_reduction_keeps_the_order_with_no_arc_to_spare():
    for seed in range(40):
        instance = Instance.of(random_problem(seed, tasks=8))
        direct = set(graph.direct_arcs(instance))
        assert reachable(direct) == reachable(instance.arcs)
        assert all(arc not in reachable(direct - {arc}) for arc in direct)


def test_every_greedy_line_is_feasible():
    for seed in range(30):
        instance = Instance.of(random_problem(seed, tasks=12))
        assert all(map(instance.admits, greedy_lines(instance, shaken=True, seed=seed)))


def test_a_cover_cuts_off_its_overload_and_no_feasible_line():
    def breaks(line, cover):
        return any(sum(line[task] == k for task in cover.tasks) > cover.most for k in set(line))

    found = 0
    for seed in range(30):
        instance = Instance.of(random_problem(seed, tasks=5, huge=True))
        overloaded = [0, 0, 0, seed % 2, 1]
        for cover in covers(instance, overloaded):
            found += 1
            assert breaks(overloaded, cover)
            assert not any(breaks(line, cover) for line in all_lines(instance, 4))
    assert found > 10


def test_labels_are_plain_and_distinct():
    ids = ["a b", "a_b", "a-b", "a_b.1", "Prüfen", "検査", "組立", "x" * 300, "x" * 301, "7"]
    frame = Frame(Instance.of(Problem([Task(task, 1) for task in ids], cycle_time=3)), 4)
    assert len(set(frame.label.values())) == len(ids)
    assert [frame.label[task] for task in ("a_b", "7", "Prüfen")] == ["a_b", "7", "Prufen.5"]
    assert max(map(len, frame.label.values())) < 50
