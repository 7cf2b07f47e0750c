"""Each question as one model that asks for a line better than the best so far."""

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
from fasopt_models.greedy import greedy_length, greedy_lines
from fasopt_models.greedy_moves import nearby_lines
from fasopt_solvers.modelled.limits import ample_length

MOST_NONZEROS = 8_000_000


class ModelSolver(Solver):
    """A greedy line sizes the model, but only the engine ever closes the gap."""

    supports = frozenset(
        {"together", "apart", "at", "not_at", "gap", "kinds", "capacity", "product_limit"}
        | {"duplicate", "moves"}
    )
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
        seed, should_stop = search.options.seed, _greedy_clock(search)
        for line in greedy_lines(instance, shaken=True, seed=seed, should_stop=should_stop):
            if search.value is None or instance.length(line) < search.value:
                search.offer(line, by=self.name)
            if search.should_stop() or search.value == enough:
                break
        if search.line is None and search.goal is None:
            # The length that settles whether there is any line makes a slow model. A shorter one
            # gives the optimum if it holds any line, and a bound if it does not.
            length = ample_length(instance)
            while length < instance.longest_line():
                self._improve(instance, search, length)
                if search.should_stop() or search.bound <= length:
                    return
                length = max(2 * length, search.bound)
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

    def fewest_moves(self, instance: Instance, stations: int, search: Search) -> None:
        if instance.admits(instance.current) and instance.length(instance.current) <= stations:
            search.offer(instance.current, by=self.name)
        for line in nearby_lines(instance, stations, search.options.seed, _greedy_clock(search)):
            search.offer(line, by=self.name)
        if search.line is None:
            self._offer_greedy(instance, search)
        self._improve(instance, search)

    def latex(self, formulation: str, features: frozenset[str] = frozenset()) -> str:
        return self._catalogue()[formulation].latex(features)

    def enough_stations(self, instance: Instance) -> int | None:
        return greedy_length(instance)

    def windows(self, instance: Instance, stations: int) -> dict[str, range]:
        frame = Frame(instance, stations)
        return {j: range(frame.earliest[j], frame.latest[j] + 1) for j in frame.tasks}

    def tails(self, instance: Instance) -> dict[str, int]:
        return Frame(instance, 1).tail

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
        most = stations if stations < instance.longest_line() else None
        frame = Frame(instance, stations, most=most, editable=editable, checkpoint=checkpoint)
        return self._build(self._buildable(formulation, frame), frame)

    def _offer_greedy(self, instance: Instance, search: Search) -> bool:
        """Post a line on the given number of stations, if the greedy rules find one."""
        for line in greedy_lines(instance, should_stop=search.should_stop):
            if instance.length(line) <= search.stations:
                search.offer(line, by=self.name)
                return True
            if search.should_stop():
                break
        return False

    def _improve(self, instance: Instance, search: Search, most: int | None = None) -> None:
        try:
            if not search.should_stop():
                name = search.options.formulation or self.formulations[0]
                frame = _frame(instance, search, _most(search, most))
                self._build(self._buildable(name, frame), frame).solve(search)
        except Stopped:
            if not search.closed:  # as another thread may have left it
                search.explain(Stopped.REASON)
        finally:
            self._prove_something(instance, search)

    def _buildable(self, name: str, frame: Frame) -> Formulation:
        formulation = self._catalogue()[name]
        nonzeros = formulation.nonzeros(frame)
        if frame.editable or frame.objective in (Objective.DEVIATION, Objective.MOVES):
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


def _greedy_clock(search: Search) -> Callable[[], bool]:
    """Passes under rules are slow and may all fail, so they leave the engine most of the time."""
    reserve = 0.8 * search.remaining()
    return lambda: search.should_stop() or search.remaining() < reserve


def _most(search: Search, most: int | None = None) -> int | None:
    """The largest value that would still be news."""
    better = None if search.value is None else search.value - 1
    return min((limit for limit in (better, search.goal, most) if limit is not None), default=None)


def _frame(instance: Instance, search: Search, most: int | None) -> Frame:
    length = search.stations
    if search.objective is Objective.STATIONS:
        # If there is any line, a best one is within this length: to rule that out is to refute.
        length = instance.longest_line()
        if most is not None and most < length:
            length = max(1, most)
        else:
            most = None
    elif most is not None and search.objective is not Objective.MOVES:
        heaviest = most
        if search.objective is Objective.DEVIATION:
            # The loads above the mean make up half of the unevenness.
            heaviest = (sum(instance.times) + most // 2) // length
        # A formulation may count on each task fitting a station; the engine still sees ``most``.
        cycle_time = max(1, min(heaviest, instance.cycle_time), *instance.times)
        instance = instance.with_cycle_time(cycle_time)
    least = search.bound if most is None else min(search.bound, most)
    if search.objective is Objective.STATIONS:
        least = min(least, length)
    return Frame(instance, length, search.objective, least, most, checkpoint=checkpoint_of(search))


def _summed_capacity(instance: Instance, search: Search) -> int:
    """What the capacity constraints say when they are added up over the stations."""
    work = sum(instance.times)
    if search.objective is Objective.MOVES:
        return 0
    if search.objective is Objective.DEVIATION:
        return instance.least_unevenness(search.stations)
    if search.objective is Objective.CYCLE_TIME:
        return -(-work // search.stations)
    for_space = -(-sum(instance.spaces) // instance.staging) if instance.staging else 0
    return max(-(-work // instance.cycle_time), for_space)
