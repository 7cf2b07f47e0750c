"""The tasks that the next station could take, with the subset sums of each tail of that list.

A task is listed right after the last of its predecessors, as its child in a forest, so leaving a
task out skips a run of the list. The sums know that much of the precedences, and nothing of space
or rules: they may offer a load that does not exist, but never miss one. Times are trimmed.
"""

from typing import NamedTuple

import numpy as np

from fasopt.compiled import Ints, Records, fields, inner, records
from fasopt_solvers.native.bits import ONE, flip, has, lowest, words_for
from fasopt_solvers.native.levelling.objective import Tasks

_ITEM = fields("task time parent skip")  # ``skip`` is the first position past its descendants
_MOST_WORDS = 256  # for the sums of one position
_CELLS_PER_WINDOW = 16  # finer sums than this seldom refuse more


class Candidates(NamedTuple):
    sizes: Records  # one: the items, and the binary logarithm of a cell's width
    items: Records
    stack: Records  # items that wait for a position
    unlisted: Ints
    chains: Ints  # [task]: the time of the longest chain of listed tasks that ends with it
    sums: Ints  # [position]: the cells in which a load of the items from there on can fall


def new_candidates(size: int) -> Candidates:
    return Candidates(
        records(1, fields("items shift")),
        records(size, _ITEM),
        records(size, _ITEM),
        np.zeros(words_for(size), np.int64),
        np.zeros(size, np.int64),
        np.zeros((size + 1, min(_MOST_WORDS, 16 + 2**16 // size)), np.int64),
    )


@inner
def is_ready(tasks: Tasks, left: Ints, task: int) -> bool:
    arc, end = tasks.reverse.starts[task], tasks.reverse.starts[task + 1]
    while arc < end and not has(left, tasks.reverse.successors[arc]):
        arc += 1
    return bool(arc == end)


@inner
def list_candidates(tasks: Tasks, left: Ints, ready: Ints, most: int, found: Candidates) -> None:
    """List the tasks that can be in a load of at most ``most``."""
    items, stack, count, top = found.items, found.stack, 0, 0
    for word in range(len(ready)):
        found.unlisted[word] = left[word]
    for task in range(len(tasks.each) - 1, -1, -1):
        found.chains[task] = 0
        if has(ready, task):
            stack[top].task, stack[top].parent = task, -1
            top += 1
    while top:
        top -= 1
        task, item = stack[top].task, items[count]
        item.task, item.parent, item.skip = task, stack[top].parent, count + 1
        item.time = min(tasks.each[task].time, tasks.shape.mean + 1)
        chain = found.chains[task] + item.time
        if chain > most:
            continue
        flip(found.unlisted, task)
        for arc in range(tasks.graph.starts[task + 1] - 1, tasks.graph.starts[task] - 1, -1):
            successor = tasks.graph.successors[arc]
            found.chains[successor] = max(found.chains[successor], chain)
            if has(left, successor) and is_ready(tasks, found.unlisted, successor):
                stack[top].task, stack[top].parent = successor, count
                top += 1
        count += 1
    found.sizes[0].items = count


@inner
def add_up(found: Candidates, least: int, most: int) -> int:
    """Find the sums, finely enough for loads from ``least`` to ``most``. Returns their words."""
    sums, count, shift = found.sums, found.sizes[0].items, 0
    while (most - least) >> shift > _CELLS_PER_WINDOW or most >> shift >= 64 * sums.shape[1]:
        shift += 1
    found.sizes[0].shift, words = shift, (most >> shift >> 6) + 1
    for word in range(words):
        sums[count, word] = word == 0
    for position in range(count - 1, -1, -1):
        item = found.items[position]
        if item.parent >= 0:
            found.items[item.parent].skip = max(found.items[item.parent].skip, item.skip)
        whole, part = item.time >> shift >> 6, item.time >> shift & 63
        spills = -np.int64(item.time & ((ONE << shift) - 1) != 0)  # into the next cell too
        below = moved_below = np.int64(0)
        for word in range(words):
            source = sums[position + 1, word - whole] if word >= whole else np.int64(0)
            moved = _raised(source, below, part)
            spilt = _raised(moved, moved_below, 1) & spills
            sums[position, word] = sums[item.skip, word] | moved | spilt
            below, moved_below = source, moved
    return int(count * words)


@inner
def _raised(word: np.int64, below: np.int64, bits: int) -> np.int64:
    """A word of a long number that is shifted up by less than 64 bits."""
    return word << bits | below >> 1 >> (63 - bits) & ~(-ONE << bits)


@inner
def can_total(found: Candidates, position: int, least: int, most: int) -> bool:
    """Whether the items from ``position`` on may total from ``least`` to ``most``."""
    if least <= 0 or least > most:
        return least <= most and most >= 0
    cell, last = least >> found.sizes[0].shift, most >> found.sizes[0].shift
    while cell <= last:
        above = found.sums[position, cell >> 6] >> (cell & 63)
        if above:
            return bool(cell + lowest(above) <= last)
        cell = (cell | 63) + 1
    return False
