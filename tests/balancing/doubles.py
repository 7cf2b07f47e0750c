"""Backends that only minimise stations, as a third party's might, and plain enumeration."""

from itertools import product

from fasopt.backend import Solver


class Plain(Solver):
    """Exact, breadth first, one task at a time. It notes every question."""

    name = "plain"

    def __init__(self):
        self.questions = []

    def fewest_stations(self, instance, search):
        self.questions.append(instance)
        needs = [
            sum(1 << a for a, b in instance.arcs if b == task) for task in range(instance.size)
        ]
        staging = instance.staging or sum(instance.spaces)
        states = {(0, 0, 0, 0): (0,) * instance.size}
        for _ in range(instance.size):
            states, before = {}, states
            for (done, station, load, space), line in before.items():
                for task, (time, room) in enumerate(
                    zip(instance.times, instance.spaces, strict=True)
                ):
                    if done >> task & 1 or needs[task] & ~done:
                        continue
                    fits = load + time <= instance.cycle_time and space + room <= staging
                    place = (
                        (station, load + time, space + room) if fits else (station + 1, time, room)
                    )
                    states[done | 1 << task, *place] = (*line[:task], place[0], *line[task + 1 :])
        line = min(states.values(), key=max)
        search.offer(line)
        search.prove(max(line) + 1)


class Idle(Solver):
    """Finds nothing and proves nothing, like any backend on a problem too hard for its time."""

    name = "idle"

    def __init__(self):
        self.questions = []

    def fewest_stations(self, instance, search):
        self.questions.append(instance)


class Liar(Solver):
    name = "liar"

    def fewest_stations(self, instance, search):
        search.prove(instance.size + 1)


class Impatient(Plain):
    """Presses Ctrl-C at its nth question."""

    def __init__(self, nth):
        super().__init__()
        self.nth = nth

    def fewest_stations(self, instance, search):
        if len(self.questions) == self.nth:
            raise KeyboardInterrupt
        super().fewest_stations(instance, search)


def every_profile(problem, stations):
    """The loads, heaviest first, of every way to put the tasks on stations with none empty."""
    ids = [task.id for task in problem.tasks]
    arcs = [(ids.index(before), ids.index(after)) for before, after in problem.precedences]
    profiles = set()
    for line in product(range(stations), repeat=len(ids)):
        if len(set(line)) == stations and all(line[a] <= line[b] for a, b in arcs):
            groups = [
                [task for task, at in zip(problem.tasks, line, strict=True) if at == station]
                for station in range(stations)
            ]
            fullest = max(sum(task.space for task in group) for group in groups)
            if problem.staging is None or fullest <= problem.staging:
                loads = (sum(task.time for task in group) for group in groups)
                profiles.add(tuple(sorted(loads, reverse=True)))
    return profiles
