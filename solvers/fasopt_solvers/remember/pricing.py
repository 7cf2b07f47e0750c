"""The heaviest load under a weighting: an exact knapsack with time, space and clashes."""

from typing import NamedTuple

from fasopt.compiled import Ints, Records, fields, inner, kernel

ITEM = fields("time space weight row")
CHOICE = fields("item idle spare weight")


class Knapsack(NamedTuple):
    cycle_time: int
    staging: int
    time_shift: int  # the table rounds sizes down to cells this many bits wide
    space_shift: int
    clashes: Ints  # per pair of rows: 1 if they cannot share a station
    table: Ints  # per item, space and time: a bound on the weight of the items from there on
    choices: Records


@kernel
def heaviest_loads(
    knapsack: Knapsack, items: Records, worthwhile: int, found: Ints, steps: int
) -> tuple[int, int]:
    """Return a bound on the weight of any load, exact if ``steps`` sufficed, and a count.

    That many rows of ``found`` are loads heavier than ``worthwhile``, each ended by -1: for each
    item in turn, the heaviest load that starts with it. Lighter loads are not told apart.
    """
    _tabulate(knapsack, items)
    choices, count, ceiling = knapsack.choices, 0, worthwhile
    for first in range(len(items)):
        best, depth, item = worthwhile, 0, first
        idle, spare, weight = knapsack.cycle_time, knapsack.staging, 0
        budget = steps
        while depth or item == first:
            budget -= 1
            if budget < 0:
                ceiling = max(
                    ceiling, _bound(knapsack, first, knapsack.cycle_time, knapsack.staging)
                )
                break
            if weight + _bound(knapsack, item, idle, spare) <= best or item == len(items):
                if depth == 0:
                    break
                depth -= 1
                undo = choices[depth]
                item, idle, spare, weight = undo.item, undo.idle, undo.spare, undo.weight
            elif _joins(knapsack, items, item, depth, idle, spare):
                made = choices[depth]
                made.item, made.idle, made.spare, made.weight = item, idle, spare, weight
                depth += 1
                idle, spare = idle - items[item].time, spare - items[item].space
                weight += items[item].weight
                if weight > best:
                    best = weight
                    for place in range(depth):
                        found[count, place] = items[choices[place].item].row
                    found[count, depth] = -1
            item += 1
        if best > worthwhile:
            count += 1
            ceiling = max(ceiling, best)
    return ceiling, count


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
        clash |= knapsack.clashes[items[knapsack.choices[place].item].row, items[item].row]
    return clash == 0
