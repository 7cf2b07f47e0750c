"""The three questions, each as one model that asks for a line better than the best so far."""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from importlib import metadata, util
from typing import ClassVar

from fasopt.backend import Instance, Search, Solver
from fasopt.errors import SolverError
from fasopt.modelling.protocol import NativeModel, Stopped, checkpoint_of
from fasopt.result import Objective
from fasopt.solving.smoothing import smooth
from fasopt_models.formulation import Formulation
from fasopt_models.frame import Frame
from fasopt_models.greedy import greedy_lines, greedy_stations

MOST_NONZEROS = 8_000_000


class ModelSolver(Solver):
    """A greedy line sizes the model, but only the engine ever closes the gap."""

    libraries: ClassVar[tuple[str, ...]]
    suffixes: ClassVar[tuple[str, ...]]  # of the files that its models can be written to

    @abstractmethod
    def _catalogue(self) -> Mapping[str, Formulation]: ...

    @abstractmethod
    def _build(self, formulation: Formulation, frame: Frame) -> NativeModel: ...

    @abstractmethod
    def _text(self, formulation: Formulation, frame: Frame, suffix: str) -> str: ...

    def unavailable(self) -> str | None:
        missing = [library for library in self.libraries if util.find_spec(library) is None]
        return f"install {' and '.join(missing)}" if missing else None

    def version(self) -> str:
        return ", ".join(f"{library} {metadata.version(library)}" for library in self.libraries)

    def fewest_stations(self, instance: Instance, search: Search) -> None:
        enough = _summed_capacity(instance, search)
        for line in greedy_lines(instance, shaken=True, seed=search.options.seed):
            if search.value is None or max(line) + 1 < search.value:
                search.offer(line, by=self.name)
            if search.should_stop() or search.value == enough:
                break
        self._improve(instance, search)

    def smallest_cycle_time(self, instance: Instance, stations: int, search: Search) -> None:
        low = max(1, _summed_capacity(instance, search), *instance.times)
        self._offer_greedy(instance, search)
        while search.value is not None and low < search.value and not search.should_stop():
            middle = (low + search.value - 1) // 2
            if not self._offer_greedy(instance.with_cycle_time(middle), search):
                low = middle + 1 + middle // 10_000  # the engine can find the last digits
        self._improve(instance, search)

    def evenest_loads(self, instance: Instance, stations: int, search: Search) -> None:
        if search.line is None:
            self._offer_greedy(instance, search)
        if search.line is not None:
            search.offer(smooth(instance, search.line, stations, search.should_stop), by=self.name)
        self._improve(instance, search)

    def latex(self, formulation: str) -> str:
        return self._catalogue()[formulation].latex()

    def enough_stations(self, instance: Instance) -> int:
        return greedy_stations(instance)

    def windows(self, instance: Instance, stations: int) -> dict[str, range]:
        frame = Frame(instance, stations)
        return {j: range(frame.earliest[j], stations - frame.tail[j] + 1) for j in frame.tasks}

    def text(self, instance: Instance, formulation: str, stations: int, suffix: str) -> str:
        frame = Frame(instance, stations)
        return self._text(self._buildable(formulation, frame), frame, suffix)

    def formulate(
        self,
        instance: Instance,
        formulation: str,
        stations: int,
        *,
        editable: bool = False,
        checkpoint: Callable[[], None] = lambda: None,
    ) -> NativeModel:
        most = stations if stations < instance.size else None  # no line has more stations
        frame = Frame(instance, stations, most=most, editable=editable, checkpoint=checkpoint)
        return self._build(self._buildable(formulation, frame), frame)

    def _offer_greedy(self, instance: Instance, search: Search) -> bool:
        """Post a line on the given number of stations, if the greedy rules find one."""
        for line in greedy_lines(instance):
            if max(line) < search.stations:
                search.offer(line, by=self.name)
                return True
            if search.should_stop():
                break
        return False

    def _improve(self, instance: Instance, search: Search) -> None:
        try:
            if not search.should_stop():
                name = search.options.formulation or self.formulations[0]
                frame = _frame(instance, search)
                self._build(self._buildable(name, frame), frame).solve(search)
        except Stopped:
            if not search.closed:  # as another thread may have left it
                search.explain(Stopped.REASON)
        finally:
            self._prove_something(instance, search)

    def _buildable(self, name: str, frame: Frame) -> Formulation:
        formulation = self._catalogue()[name]
        nonzeros = formulation.nonzeros(frame)
        if frame.editable or frame.objective is Objective.DEVIATION:
            nonzeros = max(nonzeros, 6 * frame.placements)  # these need a Boolean for each
        if nonzeros > MOST_NONZEROS:
            raise SolverError(
                f"the {name} model of {len(frame.tasks):,} tasks on {frame.last:,} stations is too "
                f"large to build: about {nonzeros:,} nonzeros, and the limit is "
                f"{MOST_NONZEROS:,}. Use the solver auto, which needs no model"
            )
        return formulation

    def _prove_something(self, instance: Instance, search: Search) -> None:
        """Post the weakest bound of the model, in case the engine never reached it.

        It stops short of settling the question: agreement with another backend would mean
        nothing if both had stopped on the same arithmetic.
        """
        if not search.closed:
            bound, most = _summed_capacity(instance, search), _most(search)
            search.prove(bound if most is None else min(bound, most), by=self.name)


def _most(search: Search) -> int | None:
    """The largest value that would still be news."""
    better = None if search.value is None else search.value - 1
    return min((limit for limit in (better, search.goal) if limit is not None), default=None)


def _frame(instance: Instance, search: Search) -> Frame:
    most = _most(search)
    least = search.bound if most is None else min(search.bound, most)
    stations, heaviest = search.stations, instance.cycle_time
    if most is not None:
        if search.objective is Objective.STATIONS:
            stations = max(1, most)
        elif search.objective is Objective.CYCLE_TIME:
            heaviest = most
        else:  # the loads above the mean make up half of the unevenness
            heaviest = (sum(instance.times) + most // 2) // stations
    # A formulation may count on each task fitting a station; the engine still sees ``most``.
    cycle_time = max(1, min(heaviest, instance.cycle_time), *instance.times)
    return Frame(
        instance.with_cycle_time(cycle_time),
        stations,
        search.objective,
        least,
        most,
        checkpoint=checkpoint_of(search),
    )


def _summed_capacity(instance: Instance, search: Search) -> int:
    """What the capacity constraints say when they are added up over the stations."""
    work = sum(instance.times)
    if search.objective is Objective.DEVIATION:
        return instance.least_unevenness(search.stations)
    if search.objective is Objective.CYCLE_TIME:
        return -(-work // search.stations)
    for_space = -(-sum(instance.spaces) // instance.staging) if instance.staging else 0
    return max(-(-work // instance.cycle_time), for_space)
