"""A plain dynamic program as a fasopt backend: which task sets can 1, 2, 3... stations finish?

A set of tasks is an integer, with bit j for task j.
"""

from collections.abc import Iterator

from fasopt.backend import Instance, Line, Search, Solver


class DynamicProgram(Solver):
    name = "dp"

    def version(self) -> str:
        return "1.0"

    def fewest_stations(self, instance: Instance, search: Search) -> None:
        everything = 2**instance.size - 1
        most_sets = search.options.memory_limit * 1e9 / (200 + instance.size / 7)
        needs = [0] * instance.size
        for before, after in instance.arcs:
            needs[after] |= 1 << before
        came_from, frontier, stations = {0: 0}, [0], 0
        while not search.should_stop():
            reached, stations = [], stations + 1
            for done in frontier:
                for further in _one_more_station(instance, needs, done):
                    if search.should_stop():
                        return  # the layer is unfinished, and so proves nothing
                    if len(came_from) > most_sets:
                        search.explain("the memory limit was reached")
                        return
                    if further not in came_from:
                        came_from[further] = done
                        reached.append(further)
                        search.statistics["sets"] += 1
                    if further == everything:
                        search.offer(_line(instance, came_from, stations))
                        return
            search.prove(stations + 1)  # every way to fill this many stations leaves a task over
            frontier = reached


def _one_more_station(instance: Instance, needs: list[int], done: int) -> Iterator[int]:
    """Every set that one more station can reach. Arcs point to higher numbers, so loads rise."""
    room = sum(instance.spaces) if instance.staging is None else instance.staging
    stack = [(done, 0, instance.cycle_time, room)]
    while stack:
        tasks, first, idle, room = stack.pop()
        for task in range(first, instance.size):
            time, space = instance.times[task], instance.spaces[task]
            ready = not tasks >> task & 1 and tasks & needs[task] == needs[task]
            if ready and time <= idle and space <= room:
                yield tasks | 1 << task
                stack.append((tasks | 1 << task, task + 1, idle - time, room - space))


def _line(instance: Instance, came_from: dict[int, int], stations: int) -> Line:
    """Walk back from the full set. A task's station is the first at which it is done."""
    line, done = [0] * instance.size, 2**instance.size - 1
    for station in reversed(range(stations)):
        for task in range(instance.size):
            if done >> task & 1:
                line[task] = station
        done = came_from[done]
    return line
