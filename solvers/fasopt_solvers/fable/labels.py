"""Labeling dominance: a hash table of the task sets met so far, with what each cost.

A row holds a whole set, so two sets are never confused. A row that is lost to make room only
means that a subtree may be searched twice.
"""

from collections.abc import Callable

import numpy as np

from fasopt.compiled import Ints, Records, inner, kernel
from fasopt_solvers.fable.tree import LABELING, Tree, note, uses

LABEL, STATION, TIME, SPACE, TASKS = range(5)  # columns; station 0 marks an empty row
PROBES = 8  # a set lives in one of the rows from its home on
LABEL_BITS = 31

_FIRST_ROWS = 4096
_ROWS_PER_MOVE = 100_000


class Labels:
    """The table. It starts small, and never takes more than ``memory`` bytes, even as it grows."""

    def __init__(self, words: int, memory: int) -> None:
        self._most_rows = min(memory // (8 * (TASKS + words)), 2**LABEL_BITS)
        rows = max(PROBES + 1, min(_FIRST_ROWS, self._most_rows))
        self.table = np.zeros((rows, TASKS + words), np.int64)

    def make_room(self, used: int, should_stop: Callable[[], bool]) -> None:
        """Grow if half the rows are in use and there is memory for it."""
        rows, columns = self.table.shape
        wanted = min(4 * rows, self._most_rows - rows)
        if 2 * used < rows or wanted < 2 * rows:
            return
        try:
            larger = np.zeros((wanted, columns), np.int64)
        except MemoryError:
            self._most_rows = rows
            return
        for start in range(0, rows, _ROWS_PER_MOVE):
            if should_stop():
                return
            move_rows(self.table[start : start + _ROWS_PER_MOVE], larger)
        self.table = larger


@inner
def cut_by_label(tree: Tree, table: Ints, node: Records) -> bool:
    """Cut a set that was reached before at an earlier station, or at this one with no more in it.

    Whatever completes this node then completes that earlier one, on no more stations. Otherwise
    remember the node: a set may have several rows, none of which beats another.
    """
    if not uses(tree, LABELING):
        return False
    home = _home(table, node.label)
    spare, beaten = home, False
    for index in range(home, home + PROBES):
        row = table[index]
        if row[STATION] == 0:
            if not beaten:
                spare = index
                tree.state[0].labels += 1
            break
        if row[LABEL] == node.label and _holds(row, tree.done):
            lighter = node.closed or (row[TIME] <= node.time and row[SPACE] <= node.space)
            if row[STATION] < node.station or (row[STATION] == node.station and lighter):
                return note(tree, LABELING, row[STATION], row[TIME], row[SPACE])
            if row[STATION] > node.station or (row[TIME] >= node.time and row[SPACE] >= node.space):
                spare, beaten = index, True
        elif not beaten and row[STATION] > table[spare, STATION]:
            spare = index  # the deepest row stands for the smallest subtree
    row = table[spare]
    row[LABEL], row[STATION] = node.label, node.station
    row[TIME], row[SPACE] = node.time, node.space
    for word in range(len(tree.done)):
        row[TASKS + word] = tree.done[word]
    return False


@kernel
def move_rows(rows: Ints, table: Ints) -> None:
    """Copy rows of a smaller table into ``table``."""
    for source in range(len(rows)):
        if rows[source, STATION]:
            home = _home(table, rows[source, LABEL])
            for index in range(home, home + PROBES):
                if table[index, STATION] == 0:
                    for column in range(table.shape[1]):
                        table[index, column] = rows[source, column]
                    break


@inner
def _home(table: Ints, label: int) -> int:
    """Homes rise with labels, so that moving rows is one pass over memory."""
    return label * (len(table) - PROBES) >> LABEL_BITS


@inner
def _holds(row: Ints, tasks: Ints) -> bool:
    difference = 0
    for word in range(len(tasks)):
        difference |= row[TASKS + word] ^ tasks[word]
    return difference == 0
