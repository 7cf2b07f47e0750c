"""Generated instances for every question, written as a suite file: those behind ``recommend``.

Rules, given stations and today's line are all read off one random valid line, so that every
question has an answer.
"""

import csv
import random
from collections.abc import Iterable, Iterator
from fractions import Fraction
from graphlib import TopologicalSorter
from pathlib import Path

from fasopt import rules
from fasopt.problem import Problem, Task
from fasopt.writers import write

KINDS = ("plain", "rules", "strict", "duplicates", "cycle_time", "smoothing", "moves")
_COLUMNS = ("file", "question", "stations", "duplicate", "strict")
_Line = dict[str, int]


def write_suite(folder: Path, problems: Iterable[tuple[str, Problem]]) -> Path:
    """Each problem becomes an instance of the kind that comes with it."""
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "suite.csv").open("w", newline="", encoding="utf-8") as stream:
        suite = csv.DictWriter(stream, _COLUMNS)
        suite.writeheader()
        for kind, plain in problems:
            name = f"{kind}-{plain.name}.json"
            problem, cells = _made(kind, plain, random.Random(name))
            write(problem, folder / name)
            suite.writerow({"file": name, **cells})
    return folder / "suite.csv"


def _made(kind: str, problem: Problem, rng: random.Random) -> tuple[Problem, dict[str, str | int]]:
    line = _random_line(problem, rng)
    given: dict[str, str | int] = {"question": kind, "stations": max(line.values())}
    match kind:
        case "rules":
            return problem.replace(rules=list(_rules(line, rng))), {}
        case "strict":
            return problem, {"strict": "yes"}
        case "duplicates":
            return _longer(problem, rng, 4), {"duplicate": rng.choice(["needed", "2"])}
        case "cycle_time" | "smoothing":
            return problem, given
        case "moves":  # some tasks have grown, and the line may grow a little too
            grown = _longer(problem, rng, Fraction(3, 2), most=problem.cycle_time)
            stations = max(*line.values(), *_random_line(grown, rng).values())
            return grown.replace(current=line), given | {"stations": stations}
    return problem, {}


def _random_line(problem: Problem, rng: random.Random) -> _Line:
    """Fill each station in turn with random tasks that are free and fit."""
    tasks = {task.id: task for task in problem.tasks}
    order: TopologicalSorter[str] = TopologicalSorter(dict.fromkeys(tasks, ()))
    for before, after in problem.precedences:
        order.add(after, before)
    order.prepare()
    free: list[str] = []
    line: _Line = {}
    station = 0
    while order.is_active():
        station += 1
        time, space = problem.cycle_time or 0, problem.staging or len(tasks)
        free += order.get_ready()
        while fitting := [t for t in free if tasks[t].time <= time and tasks[t].space <= space]:
            task = tasks[rng.choice(fitting)]
            line[task.id], time, space = station, time - task.time, space - task.space
            free.remove(task.id)
            order.done(task.id)
            free += order.get_ready()
    return line


def _longer(
    problem: Problem, rng: random.Random, factor: Fraction | int, most: Fraction | None = None
) -> Problem:
    """With a fifth of its tasks longer by this factor."""
    chosen = set(rng.sample(problem.tasks, len(problem.tasks) // 5))
    times = {
        task: int(task.time * factor) if task in chosen else task.time for task in problem.tasks
    }
    return problem.replace(tasks=[Task(t.id, min(time, most or time)) for t, time in times.items()])


def _rules(line: _Line, rng: random.Random) -> Iterator[rules.Rule]:
    """About one rule for every four tasks, and a side for half of them. The line keeps all."""
    ids = list(line)
    sides = {station: rng.choice("LR") for station in sorted(set(line.values()))}
    yield rules.Kinds("side", {task: sides[line[task]] for task in rng.sample(ids, len(ids) // 2)})
    for task in rng.sample(ids, 2):
        yield rules.At(task, range(max(1, line[task] - 1), line[task] + 1))
    for first in rng.sample(range(len(ids) - 1), len(ids) // 4):
        pair = ids[first], rng.choice(ids[first + 1 : first + 6])
        apart = line[pair[1]] - line[pair[0]]
        if apart == 0:
            yield rules.Together(pair)
        else:
            yield rng.choice([rules.Apart(pair), rules.Gap(*pair, least=1, most=apart + 1)])
