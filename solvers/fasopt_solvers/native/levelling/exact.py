"""A pass that drops nothing, and can pause. Once it ends, the best line is optimal."""

import numpy as np

from fasopt.backend import Search
from fasopt_solvers.native.levelling.beam import Beam, PassResult
from fasopt_solvers.native.levelling.layers import Trail, new_growing_layer, reindex
from fasopt_solvers.native.levelling.loads import DONE, FULL

_UNLIMITED = 2**62
_FIRST_ROWS = 256


class ExactPass:
    """It borrows the walk of a beam, and gives each finished layer to the opposite one."""

    def __init__(self, beam: Beam, opposite: Beam, search: Search) -> None:
        self._beam, self._far_end, self._search = beam, opposite.far_end, search
        self._stations = beam.tasks.shape.stations
        self._parents = beam.root(np.ones(len(beam.tasks.each), np.bool_), self._stations)
        self._root = self._parents.states[0]
        self._trail: Trail = []
        self.layers = 0  # that are finished
        self.out_of_memory = False
        self._begin_layer()

    def _begin_layer(self) -> None:
        parents = self._parents
        self._trail.append((parents.sets, parents.states["parent"].copy()))
        self._growing = new_growing_layer(_FIRST_ROWS, parents.sets.shape[1])
        self._parent = self._children = 0
        self.layer_steps = 0

    def advance(self, upper: int, steps: int) -> PassResult:
        """Go on for about ``steps`` steps, or to the end of a layer, to beat ``upper``."""
        beam, cursor = self._beam, self._beam.cursor
        cursor["upper"], cursor["budget"] = upper, _UNLIMITED
        cursor["most_allowance"] = _UNLIMITED
        left = self._stations - self.layers
        beam.start_layer(left, self._parent, self._children)
        table, outcome, spent = beam.far_end.table(left - 1, upper), None, 0
        while outcome != DONE and self._search.remaining() and not self.out_of_memory:
            # A parent that is broken off starts again, so wait for the next, or double its steps.
            if spent >= steps and (cursor["parent"] > self._parent or spent > self.layer_steps):
                break
            outcome = beam.expand(self._parents, self._growing, table, steps)
            spent = _UNLIMITED - int(cursor["budget"])
            if outcome == FULL:
                self._make_room()
        self._parent, self._children = max(self._parent, cursor["parent"]), int(cursor["children"])
        self.layer_steps += spent
        places = beam.retrace(self._trail, self._stations) if cursor["upper"] < upper else None
        upper = int(cursor["upper"])
        if outcome == DONE:
            self._finish_layer(upper)
        bound = int(self._parents.states["bound"][:1].min(initial=upper))
        return PassResult(bound=bound, places=places, steps=spent)

    def _make_room(self) -> None:
        states, sets = self._growing.layer
        if len(states) >= 2 * self._beam.most_width:
            self.out_of_memory = True
            return
        self._growing = new_growing_layer(2 * len(states), sets.shape[1])
        larger = self._growing.layer
        larger.states[: len(states)], larger.sets[: len(states)] = states, sets
        reindex(self._growing, len(states))

    def _finish_layer(self, upper: int) -> None:
        children = self._growing.layer
        bounds = children.states["bound"][: self._children]
        self.layers += 1
        useful = np.count_nonzero(bounds < upper) if self.layers < self._stations else 0
        self._parents = children.take(bounds.argsort()[:useful])
        if useful:
            self._far_end.add(self._root, self._parents.states, upper)
            self._begin_layer()
