"""Every line of a small problem with rules or duplicates, and a backend that tries them all."""

from functools import cache
from itertools import product

from fasopt.backend import Solver
from fasopt.rules import KINDS, ProductLimit
from fasopt.testing import random_problem
from fasopt.verifier import violations


def every_line(problem, stations):
    """Each assignment to stations 1 to ``stations`` that the verifier accepts."""
    ids = [task.id for task in problem.tasks]
    for places in product(range(1, stations + 1), repeat=len(ids)):
        line = dict(zip(ids, places, strict=True))
        in_order = all(line[before] <= line[after] for before, after in problem.precedences)
        if in_order and next(violations(problem, line), None) is None:
            yield line


def loads_of(problem, line, stations):
    numbers = range(1, stations + 1)
    return [sum(task.time for task in problem.tasks if line[task.id] == at) for at in numbers]


def times_lines(problem, lines):
    rules = [
        ProductLimit(r.most * lines) if r.kind == "product_limit" else r for r in problem.rules
    ]
    return problem.replace(
        rules=rules, cycle_time=problem.cycle_time and lines * problem.cycle_time
    )


def kinds_of(seed):
    """Each kind alone in turn, and then pairs and triples."""
    kinds = list(KINDS)
    return {kinds[seed % 8], *(kinds[seed * step // 8 % 8] for step in (3, 5)[: seed // 8 % 3])}


def ruled_problem(seed, tasks):
    return random_problem(seed, tasks=tasks, features=kinds_of(seed))


class Exhaustive(Solver):
    """Takes everything, and knows only ``instance.admits``."""

    name = "exhaustive"
    supports = frozenset({*KINDS, "duplicate"})

    def fewest_stations(self, instance, search):
        if (line := _shortest(instance)) is None:
            search.refute("no line")
        else:
            search.offer(line)
            search.prove(instance.length(line))


class IdleUnderRules(Exhaustive):
    def fewest_stations(self, instance, search):
        pass


@cache
def _shortest(instance):
    best = None
    for stations in range(1, instance.most_stations() + 1):
        for line in product(range(stations), repeat=instance.size):
            if stations - 1 in line and instance.admits(line):
                best = min(best or line, line, key=instance.length)
        if best and instance.length(best) <= stations + 1:
            break
    return best
