"""Solve large problems whose rules are drawn around a hidden line, so that a line exists.

    python benchmarks/hidden_line.py --tasks 1000 --rules 200 --time-limit 10

The hidden line fills its stations in a random order of the tasks. Every kind of rule is drawn.
"""

import argparse
import random
import resource
from collections import defaultdict
from collections.abc import Iterator

import fasopt
from fasopt import Problem, rules


def hidden_line(problem: Problem, rng: random.Random) -> dict[str, int]:
    """Take any available task that fits, and open a station when none does."""
    assert problem.cycle_time is not None
    waiting, successors = dict.fromkeys((task.id for task in problem.tasks), 0), defaultdict(list)
    for before, after in problem.precedences:
        waiting[after] += 1
        successors[before].append(after)
    times = {task.id: task.time for task in problem.tasks}
    ready, line = [task for task, count in waiting.items() if not count], {}
    station, idle = 1, problem.cycle_time
    while ready:
        if not (fitting := [task for task in ready if times[task] <= idle]):
            station, idle = station + 1, problem.cycle_time
            continue
        ready.remove(task := rng.choice(fitting))
        line[task], idle = station, idle - times[task]
        for after in successors[task]:
            waiting[after] -= 1
            ready += [after] * (waiting[after] == 0)
    return line


def rules_around(line: dict[str, int], count: int, rng: random.Random) -> Iterator[rules.Rule]:
    tasks_at = defaultdict(list)
    for task, station in line.items():
        tasks_at[station].append(task)
    for name, values, most in ("side", "LR", 1), ("tool", "ABCDEF", 2):
        own = {station: rng.sample(values, most) for station in tasks_at}
        drawn = {task: rng.choice(own[at]) for task, at in line.items() if rng.random() < 0.5}
        yield rules.Kinds(name, drawn, most=most)
    effort = {task: rng.randint(1, 30) for task in line}
    yield rules.Capacity(
        "effort", effort, max(sum(map(effort.__getitem__, tasks)) for tasks in tasks_at.values())
    )
    tasks, last, drawn_rules = list(line), len(tasks_at), 3
    while drawn_rules < count:
        task, kind = (
            rng.choice(tasks),
            rng.choice(["together", "apart", "apart", "at", "not_at", "gap", "gap"]),
        )
        at = line[task]
        near = [s for s in range(at - 3, at + 4) if 1 <= s <= last and s != at]
        other = rng.choice(tasks_at[at if kind == "together" else rng.choice(near)])
        if other == task:
            continue
        drawn_rules += 1
        if kind in ("together", "apart"):
            yield (rules.Together if kind == "together" else rules.Apart)([task, other])
        elif kind == "at":
            yield rules.At(task, rng.choice([[at], range(max(1, at - 1), at + 2)]))
        elif kind == "not_at":
            yield rules.NotAt(task, rng.choices(near, k=2))
        else:
            before, after = sorted((task, other), key=line.__getitem__)
            gap = line[after] - line[before]
            least, longest = rng.choice([(gap, None), (0, gap), (gap - 1, gap + 1)])
            yield rules.Gap(before, after, least=least, most=longest)


def with_rules(problem: Problem, count: int, seed: int) -> tuple[Problem, int]:
    rng = random.Random(seed)
    line = hidden_line(problem, rng)
    problem = problem.replace(rules=rules_around(line, count, rng))
    fasopt.verify(problem, line)
    return problem, max(line.values())


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument(
        "files", nargs="*", help="problems to draw rules for; by default, generated"
    )
    parser.add_argument("--tasks", type=int, default=1000)
    parser.add_argument("--rules", type=int, default=200)
    parser.add_argument("--seeds", type=int, default=6)
    parser.add_argument("--time-limit", type=float, default=10)
    options = parser.parse_args()
    plain = [fasopt.read(file) for file in options.files] or [
        fasopt.generate(
            options.tasks,
            density=min(1, (5, 20)[seed % 2] / options.tasks),
            cycle_time=(20, 40, 80)[seed % 3],
            seed=seed,
        )
        for seed in range(options.seeds)
    ]
    print("| problem | hidden line | found | bound | first line, s |\n|---|--:|--:|--:|--:|")
    for seed, each in enumerate(plain):
        problem, hidden = with_rules(each, options.rules, seed)
        result = fasopt.solve(problem, time_limit=options.time_limit)
        first = next((f"{step.seconds:.2f}" for step in result.history if step.value), "none")
        cells = each.name or seed, hidden, result.stations, result.lower_bound, first
        print("|", " | ".join(map(str, cells)), "|", flush=True)
    print(f"\nPeak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000:.0f} MB")


if __name__ == "__main__":
    main()
