"""Running the tree in short slices, so that the clock, Ctrl-C and memory are plain Python."""

from functools import cache

import numba
import numpy as np

from fasopt.backend import Instance, Search
from fasopt_solvers.fable.labels import Labels, move_rows
from fasopt_solvers.fable.narration import Narrator
from fasopt_solvers.fable.preparation import number_tasks, root_bounds
from fasopt_solvers.fable.procedure import EXHAUSTED, FOUND, explore
from fasopt_solvers.fable.settings import Settings
from fasopt_solvers.fable.tree import ASSIGN, CUTS, MOST_EVENTS_PER_STEP, RATION, root_tree
from fasopt_solvers.native.memory_limit import table_bytes

# Steps × tasks. A slice is measured in work and not in time, so that counts repeat exactly.
_SLICE = 5_000 if numba.config.DISABLE_JIT else 2_000_000
_TRACED_STEPS = 100


@cache
def compile_kernels() -> None:
    instance = Instance(times=(1, 1), spaces=(1, 1), arcs=((0, 1),), cycle_time=2)
    minimise_stations(instance, Settings(), Search(instance))
    move_rows(Labels(1, 0).table, Labels(1, 0).table)


def minimise_stations(instance: Instance, settings: Settings, search: Search) -> None:
    if search.closed:
        return
    walk = _Walk(instance, settings, search)
    try:
        walk.run()
    finally:
        counts = walk.tree.counts.tolist()
        search.statistics["nodes"] += counts[ASSIGN]
        search.statistics.update({f"cut_{name}": counts[cut] for cut, name in enumerate(CUTS)})


class _Walk:
    def __init__(self, instance: Instance, settings: Settings, search: Search) -> None:
        self.settings = settings
        self.search = search
        self.numbered = number_tasks(instance, settings)
        log_rows = MOST_EVENTS_PER_STEP * _TRACED_STEPS if settings.trace else 0
        self.tree = root_tree(self.numbered, settings, log_rows=log_rows)
        self.labels = Labels(len(self.tree.done), table_bytes(search))
        self.narrator = Narrator(instance, self.numbered, settings.trace)

    def run(self) -> None:
        search = self.search
        bounds = root_bounds(self.numbered, self.settings)
        self.narrator.begin(bounds)
        search.prove(max(bounds.values(), default=1))
        search.built()
        outcome = None
        while outcome != EXHAUSTED and not search.closed:
            # The first dive never backtracks, so it is worth finishing even with no time left.
            if search.line is not None and search.remaining() == 0:
                break
            if (steps := self._steps()) <= 0:
                search.explain("the node limit was reached")
                break
            outcome = self._advance(steps)
        if outcome == EXHAUSTED and self.settings.heuristic:
            search.explain("the heuristic version searched only part of the tree")
        elif outcome == EXHAUSTED:
            search.prove(self.tree.state["target"][0] + 1)
        self.narrator.end(search, exhausted=outcome == EXHAUSTED)

    def _steps(self) -> int:
        """The next slice. A step makes at most one node and one label."""
        steps = min(_SLICE // len(self.numbered.old) + 1, len(self.labels.table) // 2 + 100)
        if len(self.tree.log):
            steps = min(steps, _TRACED_STEPS)
        if self.settings.node_limit is not None:
            nodes = self.search.statistics["nodes"] + int(self.tree.counts[ASSIGN])
            steps = min(steps, self.settings.node_limit - nodes)
        return steps

    def _advance(self, steps: int) -> int:
        search, state = self.search, self.tree.state
        if search.value is not None:
            state["target"] = min(search.value - 1, search.goal or search.value)
            state["rules"] |= self.settings.heuristic << RATION
        self.labels.make_room(state["labels"][0], search.should_stop)
        outcome = explore(self.numbered, self.tree, self.labels.table, steps)
        if len(self.tree.log):
            self._narrate()
        if outcome == FOUND:
            line = np.empty_like(self.numbered.old)
            line[self.numbered.old[self.tree.path["task"][1:]]] = self.tree.path["station"][1:] - 1
            search.offer(line.tolist())
        return outcome

    def _narrate(self) -> None:
        self.narrator.tell(self.tree.log[: self.tree.state["logged"][0]].tolist())
        self.tree.state["logged"] = 0
        if not self.narrator.heard:
            self.tree = self.tree._replace(log=self.tree.log[:0])
