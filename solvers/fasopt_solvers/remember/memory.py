"""The remembered states: sets of done tasks, in layers by the number of stations that they use.

A hash table indexes the layer being expanded and the one being built. Sets are compared in full,
so a collision costs time and never a line.
"""

from typing import NamedTuple

import numpy as np

from fasopt.compiled import Floats, Ints, Records, fields, inner, records
from fasopt_solvers.native.bits import ONE, flip, lowest
from fasopt_solvers.native.rules.station import ONE_MOVE, Rules, key_of
from fasopt_solvers.remember.available import TaskStatus
from fasopt_solvers.remember.direction import Direction

_STATE = fields("key parent", "score")
_EXTENT = fields(
    "first split count "  # states first:split are being expanded, and split:count being built
    "mask "  # the table's size in use, less one
    "ranked"  # scores in the heap
)
_INDEX = 2**31 - 1  # a table entry is a state's number plus one, under the top bits of its key


class Memory(NamedTuple):
    extent: Records
    states: Records
    sets: Ints
    table: Ints
    best: Floats  # a min-heap of the best scores of the new layer, as long as the beam is wide

    def bytes(self) -> int:
        return sum(array.nbytes for array in self)

    def sort(self, layer: slice) -> None:
        """Put the best of a layer first, while no state has any of them as its parent."""
        order = np.argsort(-self.states["score"][layer], kind="stable")
        self.states[layer], self.sets[layer] = self.states[layer][order], self.sets[layer][order]
        self.extent["mask"] = 0  # so crowded that the table is rebuilt

    def grown(self, spare_bytes: float) -> "Memory | None":
        """A memory with room to go on, or None if its new array needs more than is spare."""
        count, slots = int(self.extent["count"][0]), len(self.table)
        if count + 1 < len(self.states):
            if 2 * self.table.nbytes > spare_bytes:
                return None
            return self._replace(table=np.concatenate((self.table, np.zeros(slots, np.int64))))
        per_state = self.states.itemsize + self.sets[0].nbytes
        capacity = int(min(2 * count, spare_bytes / per_state, _INDEX - 1))
        if capacity < count + count // 8 + 2:
            return None
        states, sets = records(capacity, _STATE), np.zeros((capacity, len(self.sets[0])), np.int64)
        states[:count], sets[:count] = self.states[:count], self.sets[:count]
        return self._replace(states=states, sets=sets)


def root_memory(words: int, width: int) -> Memory:
    """A memory whose one state is the empty set. A width of 0 keeps every state."""
    extent = records(1, _EXTENT)
    extent["split"] = extent["count"] = 1
    extent["mask"], capacity = 63, 2**14 // words + 2
    sets, table = np.zeros((capacity, words), np.int64), np.zeros(4096, np.int64)
    return Memory(extent, records(capacity, _STATE), sets, table, np.zeros(width))


@inner
def crowded(memory: Memory) -> bool:
    extent = memory.extent[0]
    return bool(2 * (extent.count - extent.first) > extent.mask)


@inner
def reindex(memory: Memory) -> None:
    """Rebuild the table, at most a quarter full if it has the room."""
    extent = memory.extent[0]
    size = 64
    while size < 4 * (extent.count - extent.first) and size < len(memory.table):
        size *= 2
    extent.mask = size - 1
    for slot in range(size):
        memory.table[slot] = 0
    for state in range(extent.first, extent.count):
        key = memory.states[state].key
        slot = key & extent.mask
        while memory.table[slot]:
            slot = (slot + 1) & extent.mask
        memory.table[slot] = key & ~_INDEX | state + 1


@inner
def find(memory: Memory, members: Ints, key: int) -> int:
    """The table's slot that holds this set, or the empty one where it belongs."""
    mask: int = memory.extent[0].mask
    slot = key & mask
    while memory.table[slot]:
        if memory.table[slot] ^ key <= _INDEX:
            state = (memory.table[slot] & _INDEX) - 1
            differences = 0
            for word in range(len(members)):
                differences |= memory.sets[state, word] ^ members[word]
            if differences == 0:
                break
        slot = (slot + 1) & mask
    return slot


@inner
def add(memory: Memory, slot: int, members: Ints, key: int, parent: int, score: float) -> None:
    extent = memory.extent[0]
    state = memory.states[extent.count]
    state.key, state.parent, state.score = key, parent, score
    for word in range(len(members)):
        memory.sets[extent.count, word] = members[word]
    extent.count += 1
    memory.table[slot] = key & ~_INDEX | extent.count


@inner
def rank(memory: Memory, score: float) -> bool:
    """Enter a new state's score in the heap, and say whether the beam is full."""
    extent, best = memory.extent[0], memory.best
    if extent.ranked < len(best):
        place = extent.ranked
        extent.ranked += 1
        while place and best[(place - 1) >> 1] > score:
            best[place] = best[(place - 1) >> 1]
            place = (place - 1) >> 1
    else:
        place, child = 0, 1
        while child < len(best):
            if child + 1 < len(best) and best[child + 1] < best[child]:
                child += 1
            if best[child] >= score:
                break
            best[place] = best[child]
            place, child = child, 2 * child + 1
    best[place] = score
    return bool(extent.ranked == len(best))


@inner
def turn_layer(memory: Memory, least_score: float) -> bool:
    """Make the new layer, less its states below a score, the one to expand. True if any went."""
    extent = memory.extent[0]
    kept = extent.split
    for state in range(extent.split, extent.count):
        source, target = memory.states[state], memory.states[kept]
        if source.score >= least_score:
            target.key, target.parent, target.score = source.key, source.parent, source.score
            for word in range(memory.sets.shape[1]):
                memory.sets[kept, word] = memory.sets[state, word]
            kept += 1
    dropped = kept < extent.count
    extent.first, extent.split, extent.count, extent.ranked = extent.split, kept, kept, 0
    return bool(dropped)


@inner
def dominated(
    direction: Direction, rules: Rules | None, status: TaskStatus, memory: Memory, key: int
) -> bool:
    """Whether this layer also holds the done set with one more task, or one better task.

    Whatever completes this set completes that one: leave out the extra task, or put the
    dominated task where its dominator would have gone. Under rules the two states must also agree
    in their further words, so that neither has a deadline or a wait that the other lacks. The
    dominated task must have no home ahead, and the same set with fewer moves paid dominates too.
    """
    if rules is not None:
        words = status.done[len(status.available) :]
        own, rest, found = words[0], key ^ key_of(words), False
        while words[0] >= ONE_MOVE and not found:
            words[0] -= ONE_MOVE
            found = _in_layer(memory, status.done, rest ^ key_of(words))
        words[0] = own
        if found:
            return True
    for word in range(len(status.available)):
        extras = status.available[word]
        while extras:
            extra = 64 * word + lowest(extras)
            extras ^= ONE << (extra & 63)
            larger = key ^ direction.tasks[extra].key
            flip(status.done, extra)
            found = _in_layer(memory, status.done, larger)
            for other in range(word, direction.dominated.shape[1]):
                losers = direction.dominated[extra, other] & status.done[other]
                if rules is not None:
                    losers &= rules.moves.passed[other]
                while losers and not found:
                    loser = 64 * other + lowest(losers)
                    losers ^= ONE << (loser & 63)
                    flip(status.done, loser)
                    found = _in_layer(memory, status.done, larger ^ direction.tasks[loser].key)
                    flip(status.done, loser)
            flip(status.done, extra)
            if found:
                return True
    return False


@inner
def _in_layer(memory: Memory, members: Ints, key: int) -> bool:
    return bool(0 < memory.table[find(memory, members, key)] & _INDEX <= memory.extent[0].split)
