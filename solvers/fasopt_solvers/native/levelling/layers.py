"""A layer of the dynamic program: the sets of tasks that can be left after so many stations."""

from typing import NamedTuple

import numpy as np

from fasopt.compiled import Ints, Records, fields, inner, kernel, records
from fasopt_solvers.native.levelling.objective import LABEL_BITS

STATE = fields(
    "excess "  # of the stations filled so far
    "bound "  # on the excess of any completion, those stations included
    "tasks time space longs long_time label "  # totals over the tasks that are left
    "parent",  # a row of the layer before
    "difficulty "  # a total, too
    "rank",  # the lowest are kept
)
EMPTY = -1
Trail = list[tuple[Ints, Ints]]  # the sets and the parents of each layer so far


class Layer(NamedTuple):
    states: Records
    sets: Ints  # the tasks that each state has left

    def take(self, rows: Ints) -> "Layer":
        return Layer(self.states.take(rows), self.sets.take(rows, axis=0))


class GrowingLayer(NamedTuple):
    """A layer in the making, with a hash table of its rows."""

    layer: Layer
    slots: Ints


def new_growing_layer(rows: int, words: int) -> GrowingLayer:
    layer = Layer(records(rows, STATE), np.zeros((rows, words), np.int64))
    return GrowingLayer(layer, np.full(2 * rows, EMPTY, np.int64))


@inner
def slot_of(growing: GrowingLayer, label: int, tasks: Ints) -> int:
    """The slot that holds this set's row, or else the empty one that is to."""
    slot = label * len(growing.slots) >> LABEL_BITS
    while growing.slots[slot] != EMPTY:
        row = growing.slots[slot]
        difference = 0
        for word in range(len(tasks)):
            difference |= growing.layer.sets[row, word] ^ tasks[word]
        if difference == 0:
            break
        slot = slot + 1 if slot + 1 < len(growing.slots) else 0
    return slot


@kernel
def reindex(growing: GrowingLayer, rows: int) -> None:
    """Forget all but the first ``rows`` rows."""
    for slot in range(len(growing.slots)):
        growing.slots[slot] = EMPTY
    for row in range(rows):
        label, tasks = growing.layer.states[row].label, growing.layer.sets[row]
        growing.slots[slot_of(growing, label, tasks)] = row
