"""Four searches take turns, with twice the effort in each round.

Annealing evens out stations of many tasks. Beams over the whole line, from either end, do so for
stations of few. Beams over a few neighbouring stations mend what both leave behind. An exact pass
from each end gives the proof. Effort is counted in steps, so a seed gives the same line on every
run.
"""

from functools import cache, cached_property

import numba
import numpy as np

from fasopt.backend import Distance, Instance, Line, Search
from fasopt.compiled import Ints
from fasopt.result import Objective
from fasopt_solvers.native.graph import Graph, graph_of
from fasopt_solvers.native.levelling.annealing import anneal, start_annealing
from fasopt_solvers.native.levelling.beam import Beam, PassResult
from fasopt_solvers.native.levelling.exact import ExactPass
from fasopt_solvers.native.levelling.objective import tasks_of
from fasopt_solvers.native.levelling.prices import Pricer
from fasopt_solvers.native.local_search import LocalSearch
from fasopt_solvers.native.rules.reduction import reduce
from fasopt_solvers.native.rules.tables import RuleTables

_SLICE = 5_000 if numba.config.DISABLE_JIT else 2_000_000  # steps × tasks, between two clock reads
_FIRST_STEPS = 1024  # for one layer of a pass
_FIRST_ANNEALING = 100  # steps per task
_PRICINGS_PER_PASS = 8
_MOST_BEAMS = 6  # over the whole line, in a round


@cache
def compile_levelling(rules: bool = False) -> None:
    """Compile the kernels, or load them from the cache."""
    gaps = (Distance("gap", (0, 2), 0, 1),) * rules
    instance = Instance(
        times=(2, 2, 2), spaces=(1, 1, 1), arcs=((0, 1),), cycle_time=6, constraints=gaps
    )
    search = Search(instance, objective=Objective.DEVIATION, stations=2)
    search.offer((0, 0, 0))
    leveller = _Leveller(instance, 2, search)
    leveller.run()
    leveller.pricer.solve(np.arange(3), 2, 6, lambda: False)


def level_loads(instance: Instance, stations: int, search: Search) -> None:
    """Minimise the unevenness on ``stations`` stations, from the line that ``search`` holds."""
    search.prove(instance.least_unevenness(stations))
    if search.line is not None and not search.should_stop():
        _Leveller(instance, stations, search).run()


class _Leveller:
    def __init__(self, instance: Instance, stations: int, search: Search) -> None:
        self.reduced = reduce(instance)
        self.instance = instance = self.reduced.instance
        self.stations, self.search = stations, search
        self.random = np.random.default_rng(search.options.seed)
        self.slice = _SLICE // instance.size + 1
        self.times = np.array(instance.times, np.int64)
        self.graph = graph_of(instance)
        self.forward = self._beam(self.graph, backward=False)
        self.pricer = Pricer(self.forward.tasks.shape, self.times)
        self.successes = np.zeros(2)  # of the beams from each end; older ones count less
        self.settled: set[tuple[int, bytes]] = set()  # stretches that are proven at their best

    @cached_property
    def backward(self) -> Beam:
        return self._beam(self.graph.reversed(), backward=True)

    def _beam(self, graph: Graph, *, backward: bool) -> Beam:
        tasks, rules = tasks_of(self.instance, self.stations, graph), None
        if self.reduced.has_rules:
            old = np.array(tasks.each["old"])
            tables = RuleTables(self.reduced, graph, graph.reversed(), old, backward=backward)
            rules = tables.rules(self.stations)
        return Beam(tasks, rules, self.search, self.slice)

    @property
    def line(self) -> Ints:
        return np.array(self.reduced.reduced(self.search.line or ()), np.int64)

    def offer(self, line: Line) -> None:
        self.search.offer(self.reduced.original(line))

    @property
    def excess(self) -> int:
        return (self.search.value or 0) // 2

    def run(self) -> None:
        search, steps = self.search, _FIRST_STEPS
        self._anneal(_FIRST_ANNEALING * self.instance.size)
        while not search.should_stop():
            spent, hopeless = 0, True
            for turn in range(min(_MOST_BEAMS, 2 * steps // _FIRST_STEPS)):
                outcome = self._run_beam(turn if turn < 2 else self._draw_end(), steps)
                if search.should_stop():
                    return
                self._learn_prices(outcome)
                spent += outcome.steps
                hopeless &= outcome.at_its_widest
            self._improve_stretches(steps, spent // 3)
            self._anneal(spent // 6 + 1)
            if not self._prove(spent) and hopeless:
                search.explain("the memory limit was reached")
                return
            steps *= 2

    def _draw_end(self) -> int:
        """One end is often far easier than the other."""
        odds = self.successes + 0.2
        return int(self.random.random() * odds.sum() < odds[1])

    def _run_beam(self, end: int, steps: int) -> PassResult:
        outcome = self._reassign(
            self.backward if end else self.forward, range(self.stations), steps
        )
        self.search.prove(2 * outcome.bound)
        if outcome.places is not None:
            self.successes *= 0.7
            self.successes[end] += 1
        return outcome

    @cached_property
    def exact_passes(self) -> list[ExactPass]:
        ends = self.forward, self.backward
        return [ExactPass(*ends, self.search), ExactPass(*ends[::-1], self.search)]

    def _prove(self, beam_steps: int) -> bool:
        """Go on from the end whose layer has cost less so far. False once neither has memory.

        The further the passes have come, the likelier a proof is, and the more steps they get.
        """
        passes, search, spent = self.exact_passes, self.search, 0
        while going := [each for each in passes if not each.out_of_memory]:
            progress = min(1, sum(each.layers for each in passes) / self.stations)
            if spent > beam_steps * (0.1 + 4 * progress**2) or search.should_stop():
                return True
            exact = min(going, key=lambda each: each.layer_steps)
            outcome = exact.advance(self.excess, max(_FIRST_STEPS, exact.layer_steps // 4))
            search.statistics["nodes"] += outcome.steps
            if (places := outcome.places) is not None:
                self.offer((places if exact is passes[0] else self.stations - 1 - places).tolist())
            search.prove(2 * outcome.bound)
            spent += outcome.steps + 1
        return False

    def _anneal(self, steps: int) -> None:
        if self.reduced.has_rules:
            self._anneal_under_rules(steps)
            return
        search, tasks = self.search, self.forward.tasks
        state = start_annealing(tasks, self.line[tasks.each["old"]], steps, self.random)
        state.run["bound"] = search.bound // 2
        for start in range(0, steps, self.slice):
            if search.should_stop():
                break
            anneal(tasks, state, min(self.slice, steps - start))
            if state.run["upper"][0] < self.excess:
                line = self.line
                line[tasks.each["old"]] = state.places["best"]
                self.offer(line.tolist())

    def _anneal_under_rules(self, steps: int) -> None:
        """The price of unevenness rises, from where tasks shift freely to where units count."""
        local, anywhere = self._local_search, np.zeros(self.instance.size, np.int64)
        windows = anywhere, anywhere + self.stations - 1
        if not local.begin(self.stations, windows, self.line.tolist(), self.random):
            return
        distance = 2 * self.excess / self.stations**2 + 0.5  # of a typical load from the mean
        hottest = distance * max(1, 0.3 * self.times.mean() / distance) ** self.random.random()
        for scale in np.geomspace(hottest, 0.1 * distance, 20 + steps // 20_000):
            if self.search.should_stop():
                return
            if line := local.anneal(
                min(20_000, steps // 20 + 1), 0.1, 0.1 / (scale * self.stations)
            ):
                self.offer(line)

    @cached_property
    def _local_search(self) -> LocalSearch:
        return LocalSearch(self.reduced, even=True)

    def _improve_stretches(self, steps: int, total: int) -> None:
        """Solve random stretches of the line again, which grow longer with the rounds."""
        longest = min(self.stations - 1, 4 + 2 * (steps // _FIRST_STEPS).bit_length())
        reduced = self.reduced
        if reduced.has_places or reduced.deadlines or max(reduced.lags.values(), default=0) > 1:
            return  # these rules reach beyond the stretch
        while total > 0 and longest >= 2 and not self.search.should_stop():
            count = int(self.random.integers(2, longest + 1))
            first = int(self.random.integers(self.stations - count + 1))
            beam = self.forward if self.random.random() < 0.5 else self.backward
            outcome = self._reassign(
                beam, range(first, first + count), max(_FIRST_STEPS, steps // 8)
            )
            total -= outcome.steps + _FIRST_STEPS

    def _reassign(self, beam: Beam, stretch: range, steps: int) -> PassResult:
        """Look for a better way to share out the tasks that these stations hold."""
        line, count = self.line, len(stretch)
        inside = (stretch.start <= line) & (line < stretch.stop)
        loads = np.zeros(self.stations, np.int64)
        np.add.at(loads, line, self.times)
        upper = int((self.stations * loads[stretch] - loads.sum()).clip(0).sum())
        key = count, np.packbits(inside).tobytes()
        if upper == 0 or key in self.settled:
            return PassResult(bound=upper)
        gap = max(0, upper / count - self.search.bound / 2 / self.stations)
        beam.aim(gap, self.random)
        outcome = beam.run(inside, count, upper, steps)
        self.search.statistics["nodes"] += outcome.steps
        if outcome.places is not None:
            places = outcome.places if beam is self.forward else count - 1 - outcome.places
            self.offer(np.where(inside, stretch.start + places, line).tolist())
        elif outcome.bound == upper:
            self.settled.add(key)
        return outcome

    def _learn_prices(self, outcome: PassResult) -> None:
        """Price what the pass's best states had left, and keep prices that raise their bounds."""
        pricer, shape = self.pricer, self.forward.tasks.shape
        heaviest = min(shape.cycle_time, (shape.work + self.excess) // self.stations)
        pricer.credit += outcome.steps
        for _ in range(_PRICINGS_PER_PASS):
            if not pricer.can_afford(heaviest) or self.search.should_stop():
                return
            whole_line = pricer.solved == 0
            layer = 0 if whole_line else int(self.random.integers(len(outcome.best_states)))
            best_state = outcome.best_states[layer]
            pool = best_state.pool()
            duals = pricer.solve(pool, best_state.stations, heaviest, self.search.should_stop)
            if duals.bound(pool, best_state.stations) > best_state.bound:
                for beam in self.forward, self.backward:
                    beam.use_prices(duals, for_good=whole_line)
