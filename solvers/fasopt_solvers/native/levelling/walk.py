"""Where the enumeration of loads stands, so that it can pause and go on."""

from typing import NamedTuple

import numpy as np

from fasopt.compiled import Ints, Records, fields, records
from fasopt_solvers.native.bits import words_for
from fasopt_solvers.native.levelling.candidates import Candidates, new_candidates
from fasopt_solvers.native.levelling.layers import STATE
from fasopt_solvers.native.levelling.objective import PRICE_SETS

CURSOR = fields(
    "stations "  # still to fill, the next one included
    "parent depth "  # the row being expanded, and the tasks in its load; -1 between rows
    "lightest heaviest "  # the window: the trimmed loads that are worth trying there
    "unlimited "  # whether no better line can reach the cycle time or the staging from there on
    "budget allowance "  # steps left for the layer, and for this parent
    "most_allowance "  # of any parent
    "children "  # rows in use in the new layer
    "upper "  # the excess to beat
    "dropped "  # the least bound of anything dropped
    "last_parent last_stations",  # where the best line was completed
    "cutoff "  # the rank to beat
    "relief "  # the most difficulty that any load of this layer has removed
    "thrift",  # the difficulty that a station adds for each unit of its unevenness
)
CHOICE = fields(
    "task "  # the last to join the load
    "position "  # of the next candidate to try
    "load "  # in trimmed time
    "needed",  # the least load that leaves no room for a task that was passed over
)


class Walk(NamedTuple):
    cursor: Records  # one CURSOR
    states: Records  # [depth]: the STATE that the load would lead to
    choices: Records  # [depth]
    ready: Ints  # [depth]: the tasks that are left and have no predecessor left
    priced_rest: Ints  # [depth, column]: the price of the tasks and the stations left
    left: Ints
    last_left: Ints  # what the best line leaves to its last station
    done: Ints  # two rows, for the rules: the tasks done before this station, and with its load
    candidates: Candidates


def new_walk(size: int, further_words: int) -> Walk:
    ready, done = (np.zeros((rows, words_for(size)), np.int64) for rows in (size + 1, 2))
    left, last_left = np.zeros((2, words_for(size) + further_words), np.int64)
    cursor, states, choices = (
        records(1, CURSOR),
        records(size + 1, STATE),
        records(size + 1, CHOICE),
    )
    priced_rest, candidates = np.zeros((size + 1, PRICE_SETS), np.int64), new_candidates(size)
    return Walk(cursor, states, choices, ready, priced_rest, left, last_left, done, candidates)
