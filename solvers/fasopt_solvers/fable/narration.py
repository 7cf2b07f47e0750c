"""The kernel's log in words, with the user's ids and units."""

from collections.abc import Callable, Iterable, Mapping

from fasopt.backend import Instance, Search
from fasopt.exact import show
from fasopt.tracing import Step
from fasopt.wording import counted
from fasopt_solvers.fable import tree
from fasopt_solvers.fable.bounds import PASSED_OVER
from fasopt_solvers.fable.tree import SPACE, TIME, NumberedTasks

_RESOURCES = "time", "space"


class Narrator:
    """Follows the path through the log, and hands each step to a listener, if there is one."""

    def __init__(
        self, instance: Instance, numbered: NumberedTasks, listener: Callable[[Step], object] | None
    ) -> None:
        self._instance = instance
        self._layout = numbered
        self._listener = listener
        self._path: list[tuple[int, int]] = []  # task and station

    @property
    def heard(self) -> bool:
        return self._listener is not None

    def begin(self, bounds: Mapping[str, int]) -> None:
        if not self.heard:
            return
        instance, old = self._instance, self._layout.old
        limits = f"Cycle time {self._amount(TIME, instance.cycle_time)}"
        if instance.staging is not None:
            limits += f", staging capacity {self._amount(SPACE, instance.staging)}"
        self._say("start", f"{limits}. Tasks are tried in the order {self._ids(range(len(old)))}.")
        times = self._layout.weights[:, TIME]
        if raised := [task for task, time in enumerate(times) if time > instance.times[old[task]]]:
            self._say("note", f"Incremented to a whole station, sharing none: {self._ids(raised)}.")
        if bounds:
            listed = ", ".join(f"{rule} {bound}" for rule, bound in bounds.items())
            self._say("note", f"Bounds on the stations: {listed}.")

    def tell(self, log: Iterable[list[int]]) -> None:
        for event, *numbers in log:
            if event == tree.ASSIGN:
                self._assign(*numbers[:2])
            elif event == tree.CLOSE:
                self._say("close", f"close station {numbers[0]} with {self._ids(self._load())}")
            elif event == tree.LINE:
                self._say("line", f"new incumbent, {_stations(numbers[0])}: {self._line()}")
            elif event == tree.BACKTRACK:
                self._say("backtrack", f"take {self._id(numbers[0])} back")
                self._path.pop()
            else:
                rule = tree.CUTS[event]
                self._say("cut", f"cut by {rule}: {self._why(event, *numbers)}", rule)

    def end(self, search: Search, *, exhausted: bool) -> None:
        self._path.clear()
        if not search.closed:
            text = f"Stopped: {search.reason or 'the time limit was reached'}."
        elif exhausted:
            text = f"The tree is exhausted: no line has fewer than {_stations(search.bound)}."
        elif search.value == search.bound:
            text = f"The incumbent meets the bound of {_stations(search.bound)}."
        elif search.goal is not None and search.bound > search.goal:
            text = f"The bound rules out {_stations(search.goal)}."
        else:
            text = f"The incumbent fits the {_stations(search.goal or 0)} asked for."
        self._say("end", text)

    def _assign(self, task: int, station: int) -> None:
        self._path.append((task, station))
        used = self._layout.weights[self._load()].sum(axis=0)
        self._say(
            "assign", f"assign {self._id(task)} to station {station}: {self._pair(*used[:2])}"
        )

    def _why(self, rule: int, first: int, second: int, third: int) -> str:
        """The three numbers are those that the rule gave to ``note``."""
        match rule:
            case tree.JACKSON_1:
                return f"{self._sized(first)} fits what is left ({self._pair(second, third)})"
            case tree.JACKSON_2:
                spare = f"with {self._amount(TIME, third)} idle" if third else "at no cost"
                return f"{self._sized(first)} can replace {self._sized(second)}, {spare}"
            case tree.FIRST_STATION:
                return f"{self._ids(self._load())} could be station 1, which was tried earlier"
            case tree.LABELING:
                held = self._pair(second, third)
                return f"the same tasks were placed before, up to station {first} with {held}"
            case tree.WORK | tree.HALVES | tree.THIRDS:
                return self._why_too_heavy(first, second)
            case tree.ONE_MACHINE:
                return self._why_too_late(first, second, third)
            case tree.RATION:
                total, station = self._amount(first, self._layout.totals[first]), self._path[-1][1]
                left = f"{_RESOURCES[first]} {self._amount(first, second)} of {total} is left"
                return f"{left} after {station} of {_stations(third)}, more than their share"
        below = f"lines through {self._id(self._path[-1][0])}"
        return f"{below} have at least {_stations(first)}, and the target is {second}"

    def _why_too_heavy(self, column: int, left: int) -> str:
        resource, capacity = column % 2, int(self._layout.capacities[column])
        if column == resource:
            rest = f"{self._amount(resource, left)}/{self._amount(resource, capacity)}"
        else:
            rest = f"{left}/{capacity}"
        station = self._path[-1][1]
        needed = station + -(-left // capacity)
        return f"by {_RESOURCES[resource]}, {station} + ceil({rest}) = {_stations(needed)}"

    def _why_too_late(self, resource: int, task: int, amount: int) -> str:
        station = self._path[-1][1]
        if resource == PASSED_OVER:
            return (
                f"{self._id(task)} was passed over, and with its followers needs {amount} more: "
                f"{station} + {amount} = {_stations(station + amount)}"
            )
        tail = int(self._layout.tails.amounts[resource, task])
        capacity = int(self._layout.capacities[resource])
        work, behind, per = (self._amount(resource, part) for part in (amount, tail, capacity))
        needed = station + -(-(amount + tail) // capacity)
        return (
            f"{_RESOURCES[resource]} {work} remains with a tail of {behind} or more: "
            f"{station} + ceil(({work} + {behind})/{per}) = {_stations(needed)}"
        )

    def _say(self, kind: str, text: str, rule: str | None = None) -> None:
        if self._listener is None:
            return
        task, station = self._path[-1] if self._path else (None, 0)
        name = None if task is None else self._id(task)
        step = Step(
            kind=kind, text=text, depth=len(self._path), task=name, station=station, rule=rule
        )
        if self._listener(step) is False:
            self._listener = None

    def _load(self, station: int | None = None) -> list[int]:
        return [task for task, place in self._path if place == (station or self._path[-1][1])]

    def _line(self) -> str:
        stations = range(1, self._path[-1][1] + 1)
        return " | ".join(self._ids(self._load(station)) for station in stations)

    def _id(self, task: int) -> str:
        number = int(self._layout.old[task])
        return self._instance.ids[number] if self._instance.ids else str(number)

    def _ids(self, tasks: Iterable[int]) -> str:
        return ", ".join(map(self._id, tasks))

    def _sized(self, task: int) -> str:
        return f"{self._id(task)} ({self._pair(*self._layout.weights[task, :2])})"

    def _pair(self, time: int, space: int) -> str:
        words = f"time {self._amount(TIME, time)}"
        return f"{words}, space {self._amount(SPACE, space)}" if self._instance.staging else words

    def _amount(self, resource: int, units: int) -> str:
        return show(int(units) * (self._instance.time_unit, self._instance.space_unit)[resource])


def _stations(count: int) -> str:
    return counted(count, "station")
