"""The set of tasks done so far, and those that it makes available."""

from typing import NamedTuple

import numpy as np

from fasopt.compiled import Ints, inner
from fasopt_solvers.native.bits import flip, has, pack
from fasopt_solvers.remember.side import Side


class Front(NamedTuple):
    done: Ints
    available: Ints  # not done, and with every predecessor done
    waiting: Ints  # per task, its direct predecessors that are not done


def empty_front(side: Side) -> Front:
    waiting = np.array(side.tasks["predecessors"])
    available = pack(waiting == 0)
    return Front(np.zeros_like(available), available, waiting)


@inner
def toggle(side: Side, front: Front, task: int) -> None:
    """Do a task, or undo it.

    Toggles may come in any order: ``available`` holds (waiting is zero) xor (done) throughout,
    which is what its name says whenever the done tasks include all their predecessors.
    """
    change = 1 if has(front.done, task) else -1
    flip(front.done, task)
    flip(front.available, task)
    for arc in range(side.tasks[task].first, side.tasks[task].end):
        successor = side.successors[arc]
        before = front.waiting[successor]
        front.waiting[successor] = before + change
        front.available[successor >> 6] ^= np.int64(2 * before + change == 1) << (successor & 63)
