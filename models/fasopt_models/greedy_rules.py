"""Filling stations one after another under rules, and with duplicated stations. It may fail."""

from collections import Counter
from collections.abc import Sequence

from fasopt.backend import Instance, Line
from fasopt.constraints import DistinctStations, SumLimit, ValueLimit
from fasopt_models.station_bounds import StationBounds

MOST_MISFITS = 200  # per station, so that thousands of free tasks do not take quadratic time


class RuledFiller:
    """What all passes over an instance share, and what a failed pass teaches the next."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.bounds = instance, StationBounds(instance)
        tasks = range(instance.size)
        self.release = list(self.bounds.earliest)
        self.lags_into: list[list[tuple[int, int]]] = [[] for _ in tasks]
        self.lags_from: list[list[tuple[int, int]]] = [[] for _ in tasks]
        for before, after, stations in self.bounds.lags:
            self.lags_into[after].append((before, stations))
            self.lags_from[before].append((after, stations))
        self.successors: list[list[int]] = [[] for _ in tasks]
        for before, after in instance.arcs:
            self.successors[before].append(after)
        # Time, space and the rules on sums are all resources; so is a group to be kept apart.
        self.limits = [
            (instance.cycle_time, True),
            (instance.staging or sum(instance.spaces), False),
        ]
        self.uses = [[(0, instance.times[j]), (1, instance.spaces[j])] for j in tasks]
        self.values: list[list[tuple[ValueLimit, int]]] = [[] for _ in tasks]
        for rule in instance.constraints:
            if isinstance(rule, SumLimit):
                self._add_resource(rule.tasks, rule.amounts, rule.most, rule.per_machine)
            elif isinstance(rule, DistinctStations):
                self._add_resource(rule.tasks, [1] * len(rule.tasks), 1, False)
            elif isinstance(rule, ValueLimit):
                for task, value in zip(rule.tasks, rule.values, strict=True):
                    self.values[task].append((rule, value))

    def critical_first(self) -> list[float]:
        """A priority: the stations that must follow a task, and then its time."""
        times, longest = self.instance.times, max(1, *self.instance.times)
        return [tail + time / longest for tail, time in zip(self.bounds.tails, times, strict=True)]

    def fill(self, priority: Sequence[float], *, widen: bool) -> Line | None:
        """With ``widen``, a station takes all the machines that it may; else only those it must."""
        attempt, station = _Pass(self, priority), 0
        while attempt.free:
            placed = attempt.fill(_Station(self, station, widen))
            if (late := attempt.overdue(station)) is not None:
                if (culprit := attempt.due_to[late]) is not None:  # it opened a gap too early
                    self.release[culprit] = attempt.line[culprit] + 1
                return None
            if (following := station + 1 if placed else attempt.next_opening(station)) is None:
                self.release = list(self.bounds.earliest)
                return None
            station = following
        return attempt.line if self.instance.admits(attempt.line) else None

    def _add_resource(
        self, tasks: Sequence[int], amounts: Sequence[int], most: int, per_machine: bool
    ) -> None:
        for task, amount in zip(tasks, amounts, strict=True):
            self.uses[task].append((len(self.limits), amount))
        self.limits.append((most, per_machine))


class _Station:
    def __init__(self, filler: RuledFiller, number: int, widen: bool) -> None:
        self.number = number
        self._filler, self._widen = filler, widen
        self._used: Counter[int] = Counter()
        self._values: dict[int, set[int]] = {}
        self._machines = self._allowed = 1

    def take(self, tasks: Sequence[int]) -> bool:
        """Add all of the tasks, or none."""
        filler, most_machines = self._filler, self._filler.instance.most_machines
        allowed = max(self._allowed, *(most_machines[j] for j in tasks)) if most_machines else 1
        added: Counter[int] = Counter()
        values: dict[int, set[int]] = {}
        for task in tasks:
            for resource, amount in filler.uses[task]:
                added[resource] += amount
            for rule, value in filler.values[task]:
                present = values.setdefault(id(rule), set(self._values.get(id(rule), ())))
                present.add(value)
                if len(present) > rule.most:
                    return False
        machines, too_large_for_one = self._machines, False
        for resource, amount in added.items():
            most, per_machine = filler.limits[resource]
            total = self._used[resource] + amount
            if total > most * (allowed if per_machine else 1):
                return False
            if total > most:
                machines = max(machines, -(-total // most))
                too_large_for_one |= amount > most
        if machines > self._machines and not (self._widen or too_large_for_one):
            return False
        self._used.update(added)
        self._values.update(values)
        self._machines, self._allowed = machines, allowed
        return True


class _Pass:
    """One try at a line. The tasks that are due soonest go first, then those of most priority."""

    def __init__(self, filler: RuledFiller, priority: Sequence[float]) -> None:
        instance = filler.instance
        self._filler, self._priority = filler, priority
        self.line = [-1] * instance.size
        self._release = list(filler.release)
        self._waiting = Counter(after for _, after in instance.arcs)
        self.free = {task for task in range(instance.size) if not self._waiting[task]}
        self._never = instance.most_stations()
        self._due = [self._never] * instance.size
        self.due_to: list[int | None] = [None] * instance.size  # the task whose gap made it due
        for task in range(instance.size):
            self._hurry(task, int(min(filler.bounds.last_named(task), self._never)), None)

    def fill(self, station: _Station) -> bool:
        """Add tasks for as long as any fits, and say whether one did."""
        misfits: set[int] = set()
        placed = False
        while len(misfits) < MOST_MISFITS:
            for task in sorted(self.free - misfits, key=self._urgency)[:MOST_MISFITS]:
                if (group := self._group(task, station.number)) and station.take(group):
                    self._place(group, station.number)
                    placed = True
                    break
                misfits.add(task)
            else:
                break
        return placed

    def overdue(self, station: int) -> int | None:
        return next(
            (j for j, due in enumerate(self._due) if due <= station and self.line[j] < 0), None
        )

    def next_opening(self, station: int) -> int | None:
        """After an empty station, the next at which some task that was barred is not."""
        opening = self._filler.bounds.opening
        unplaced = (task for task, at in enumerate(self.line) if at < 0)
        openings = (opening(task, max(station, self._release[task])) for task in unplaced)
        return min((k for k in openings if k is not None and k > station), default=None)

    def _urgency(self, task: int) -> tuple[int, float, int]:
        return self._due[task], -self._priority[task], task

    def _group(self, task: int, station: int) -> list[int] | None:
        """The task and all that must then stand here too, or None if one of them cannot."""
        group, filler = [task], self._filler
        for member in group:
            if self._release[member] > station or filler.bounds.opening(member, station) != station:
                return None
            for before, stations in filler.lags_into[member]:
                if self.line[before] < 0 and stations > 0:
                    return None
                if self.line[before] < 0 and stations == 0 and before not in group:
                    group.append(before)
        return group

    def _place(self, group: Sequence[int], station: int) -> None:
        filler = self._filler
        for task in group:
            self.line[task] = station
        self.free.difference_update(group)
        for task in group:
            for after in filler.successors[task]:
                self._waiting[after] -= 1
                if not self._waiting[after] and self.line[after] < 0:
                    self.free.add(after)
            for after, stations in filler.lags_from[task]:
                self._release[after] = max(self._release[after], station + stations)
            for before, stations in filler.lags_into[task]:
                self._hurry(before, station - stations, task)

    def _hurry(self, task: int, due: int, cause: int | None) -> None:
        """Make a task due by a station, and so too all that it waits for."""
        pending = [(task, due)]
        while pending:
            task, due = pending.pop()
            if self.line[task] < 0 and max(due, -1) < self._due[task]:
                self._due[task], self.due_to[task] = max(due, -1), cause
                pending += ((before, due - lag) for before, lag in self._filler.lags_into[task])
