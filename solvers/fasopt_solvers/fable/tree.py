"""What the kernels work on: the numbered tasks, the path from the root, and the events."""

from typing import NamedTuple

import numpy as np

from fasopt.compiled import Ints, Records, fields, inner, records
from fasopt_solvers.fable.settings import RULES, Settings
from fasopt_solvers.fable.tails import Tails
from fasopt_solvers.native.bits import pack, words_for

# Everything that can happen in a search. Each is counted, and logged when there is a trace.
CUTS = (*RULES, "ration", "incumbent")
EVENTS = (*CUTS, "assign", "close", "line", "backtrack")
(
    JACKSON_1,
    JACKSON_2,
    FIRST_STATION,
    LABELING,
    WORK,
    HALVES,
    THIRDS,
    ONE_MACHINE,
    RATION,
    INCUMBENT,
    ASSIGN,
    CLOSE,
    LINE,
    BACKTRACK,
) = range(len(EVENTS))

TIME, SPACE = 0, 1
WEIGHT_SETS = 6  # work, halves and thirds, each for time and then for space
MOST_EVENTS_PER_STEP = 4

NODE = fields(
    "task "  # the task that this node assigns
    "station "  # where it goes, counting from 1
    "first "  # the depth at which that station got its first task
    "time space "  # what the station holds, this task included
    "closed "  # whether the node's children start the next station
    "tried "  # the task of the child last made; the next child has a higher number
    "bound "  # no line below this node has fewer stations
    "label"  # the hash of the set of assigned tasks
)
STATE = fields(
    "depth "  # tasks assigned
    "target "  # the most stations that a line worth finding may have
    "rules "  # a bit for each rule that is on
    "labels "  # slots in use in the table of labels
    "logged"  # rows in use in the log
)


class NumberedTasks(NamedTuple):
    """The tasks under FABLE's numbers, in which every arc points forward."""

    weights: Ints  # [task, column]; the first two are the task's time and space
    capacities: Ints  # [column]
    totals: Ints  # [column]
    starts: Ints  # task j's successors are successors[starts[j]:starts[j + 1]]
    successors: Ints
    ancestors: Ints  # a set per task: all that must come before it
    dominators: Ints  # a set per task: all that Jackson's second rule prefers to it
    heads: Tails
    tails: Tails
    labels: Ints  # a random number per task
    old: Ints  # each task's number in the instance


class Tree(NamedTuple):
    """A search in progress. Only the path to the current node is kept."""

    state: Records  # one STATE
    path: Records  # a NODE for each depth; the root, at 0, is a closed station 0
    done: Ints  # the set of assigned tasks
    ready: Ints  # the set of the others whose predecessors are all assigned
    waiting: Ints  # each task's number of unassigned predecessors
    left: Ints  # [column]: the weight of the unassigned tasks
    counts: Ints  # [event]
    log: Ints  # rows of an event and its three numbers; no rows unless tracing


def root_tree(numbered: NumberedTasks, settings: Settings, *, log_rows: int = 0) -> Tree:
    """A tree that stands at its root, and will accept any line."""
    size = len(numbered.old)
    waiting = np.bincount(numbered.successors, minlength=size).astype(np.int64)
    tree = Tree(
        state=records(1, STATE),
        path=records(size + 1, NODE),
        done=np.zeros(words_for(size), np.int64),
        ready=pack(waiting == 0),
        waiting=waiting,
        left=numbered.totals.copy(),
        counts=np.zeros(len(EVENTS), np.int64),
        log=np.zeros((log_rows, 4), np.int64),
    )
    tree.state["target"] = size
    tree.state["rules"] = sum(1 << EVENTS.index(rule) for rule in settings.rules)
    tree.path["closed"][0], tree.path["tried"][0] = 1, -1
    return tree


@inner
def uses(tree: Tree, rule: int) -> bool:
    return bool(tree.state[0].rules >> rule & 1)


@inner
def note(tree: Tree, event: int, first: int, second: int, third: int) -> bool:
    """Count an event, with the numbers that explain it. True, so that a rule can return it."""
    tree.counts[event] += 1
    if len(tree.log):
        state = tree.state[0]
        row = tree.log[state.logged]
        row[0], row[1], row[2], row[3] = event, first, second, third
        state.logged += 1
    return True
