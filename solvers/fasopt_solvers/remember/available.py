"""The set of tasks done so far, and those that it makes available."""

from typing import NamedTuple

import numpy as np

from fasopt.compiled import Ints, inner
from fasopt_solvers.native.bits import flip, has, pack
from fasopt_solvers.remember.direction import Direction


class TaskStatus(NamedTuple):
    done: Ints  # and then, under rules, the state's further words
    available: Ints  # not done, and with every predecessor done
    waiting: Ints  # per task, its direct predecessors that are not done


def nothing_done(direction: Direction, further_words: int) -> TaskStatus:
    waiting = np.array(direction.tasks["predecessors"])
    available = pack(waiting == 0)
    return TaskStatus(np.zeros(len(available) + further_words, np.int64), available, waiting)


@inner
def toggle(direction: Direction, status: TaskStatus, task: int) -> None:
    """Do a task, or undo it.

    Toggles may come in any order: ``available`` holds (waiting is zero) xor (done) throughout,
    which is what its name says whenever the done tasks include all their predecessors.
    """
    change = 1 if has(status.done, task) else -1
    flip(status.done, task)
    flip(status.available, task)
    for arc in range(direction.tasks[task].first, direction.tasks[task].end):
        successor = direction.successors[arc]
        before = status.waiting[successor]
        status.waiting[successor] = before + change
        status.available[successor >> 6] ^= np.int64(2 * before + change == 1) << (successor & 63)
