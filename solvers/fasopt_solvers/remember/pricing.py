"""The heaviest load under dual weights: an exact knapsack with time, space and clashes."""

from typing import NamedTuple

import numpy as np

from fasopt.compiled import Ints, Records, fields, inner, kernel, records
from fasopt_solvers.remember.prepared import Prepared

ITEM = fields("time space weight row")
_CHOICE = fields("taken idle spare weight")


class Knapsack(NamedTuple):
    cycle_time: int
    staging: int
    time_shift: int  # the table rounds sizes down to cells this many bits wide
    space_shift: int
    clashes: Ints  # per pair of rows: 1 if they cannot share a station
    table: Ints  # per item, space and time: a bound on the weight of the items from there on
    choices: Records


def knapsack_of(prepared: Prepared, clashes: Ints, cells: int) -> Knapsack:
    """A knapsack whose table has at most about ``cells`` cells per item."""
    space_shift = (prepared.staging // 32).bit_length()
    spaces = (prepared.staging >> space_shift) + 1
    time_shift = (prepared.cycle_time // max(64, cells // spaces)).bit_length()
    table = np.zeros((prepared.size + 1, spaces, (prepared.cycle_time >> time_shift) + 1), np.int64)
    choices = records(prepared.size, _CHOICE)
    return Knapsack(
        prepared.cycle_time, prepared.staging, time_shift, space_shift, clashes, table, choices
    )


@kernel
def heaviest_loads(
    knapsack: Knapsack, items: Records, worthwhile: int, found: Ints, steps: int
) -> tuple[int, int, int]:
    """Return a bound on any load's weight (exact if ``steps`` sufficed), a count, and the steps.

    That many rows of ``found`` are loads heavier than ``worthwhile``, each ended by -1: for each
    item in turn, the heaviest load that starts with it. Lighter loads are not told apart.
    """
    _tabulate(knapsack, items)
    count, ceiling, used = 0, worthwhile, 0
    for first in range(len(items)):
        allowed = (steps - used) // min(4 if count == 0 else 64, len(items) - first)
        found[count, 0] = -1
        heaviest, spent = _search(knapsack, items, first, worthwhile, found[count], allowed)
        count += found[count, 0] >= 0
        ceiling, used = max(ceiling, heaviest), used + spent
    return ceiling, count, used


@inner
def _search(
    knapsack: Knapsack, items: Records, first: int, best: int, load: Ints, steps: int
) -> tuple[int, int]:
    """Depth first over the loads that start with one item. Returns a bound, and the steps."""
    choices, depth, item = knapsack.choices, 0, first
    idle, spare, weight = knapsack.cycle_time, knapsack.staging, 0
    for step in range(steps):
        if item == len(items) or weight + _bound(knapsack, item, idle, spare) <= best:
            if depth <= 1:
                return best, step
            depth -= 1
            undo = choices[depth]
            item, idle, spare, weight = undo.taken, undo.idle, undo.spare, undo.weight
        elif _joins(knapsack, items, item, depth, idle, spare):
            made = choices[depth]
            made.taken, made.idle, made.spare, made.weight = item, idle, spare, weight
            depth += 1
            idle, spare = idle - items[item].time, spare - items[item].space
            weight += items[item].weight
            if weight > best:
                best = weight
                for place in range(depth):
                    load[place] = items[choices[place].taken].row
                load[depth] = -1
        item += 1
    return _bound(knapsack, first, knapsack.cycle_time, knapsack.staging), steps


@inner
def _tabulate(knapsack: Knapsack, items: Records) -> None:
    """Sizes rounded down still sum to at most the capacity rounded down, so this is a bound."""
    table = knapsack.table
    for spare in range(table.shape[1]):
        for idle in range(table.shape[2]):
            table[len(items), spare, idle] = 0
    for item in range(len(items) - 1, -1, -1):
        time, weight = items[item].time >> knapsack.time_shift, items[item].weight
        space = items[item].space >> knapsack.space_shift
        for spare in range(table.shape[1]):
            line, without = table[item, spare], table[item + 1, spare]
            for idle in range(table.shape[2]):
                line[idle] = without[idle]
            if spare >= space:
                source, target = table[item + 1, spare - space], line[time:]
                for idle in range(len(target)):
                    target[idle] = max(target[idle], source[idle] + weight)


@inner
def _bound(knapsack: Knapsack, item: int, idle: int, spare: int) -> int:
    return int(knapsack.table[item, spare >> knapsack.space_shift, idle >> knapsack.time_shift])


@inner
def _joins(
    knapsack: Knapsack, items: Records, item: int, depth: int, idle: int, spare: int
) -> bool:
    if items[item].time > idle or items[item].space > spare:
        return False
    clash = 0
    for place in range(depth):
        clash |= knapsack.clashes[items[knapsack.choices[place].taken].row, items[item].row]
    return clash == 0
