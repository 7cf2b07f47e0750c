"""A limit on moves, at the station being filled.

A task's *home* is its current station, and a merged task may have several. A move is *paid* when
the task is done at another station, or its home is closed without it. Each later home whose
remaining tasks exceed its time is sure to lose some, at least as many as it takes of its longest.
Those are *owed*, and paid and owed together may not exceed the limit.
"""

from typing import NamedTuple

from fasopt.compiled import Ints, Records, fields, inner
from fasopt_solvers.native.bits import ONE, has

TALLY = fields(
    "most paid owed "
    "station capacity "
    "at_home kept "  # the undone tasks whose home is this station, and those of them in the load
    "pulled unowed"  # the load's tasks with a later home, and those of them that were not owed
)


class Moves(NamedTuple):
    tally: Records  # one TALLY
    homes: Ints  # rows of a station, a task and its time: by station, and the longest first
    first_home: Ints  # per station
    starts: Ints  # per task: its entries of ``stations``
    stations: Ints
    owed: Ints  # per station, less the tasks that the load took from it
    reached: Ints  # the set of tasks with no later home than this station
    passed: Ints  # and of those with none here either


@inner
def open_moves(moves: Moves, done: Ints, station: int, paid: int) -> None:
    tally = moves.tally[0]
    tally.station, tally.paid = station, paid
    tally.at_home = tally.kept = tally.pulled = tally.unowed = 0
    for word in range(len(moves.reached)):
        moves.reached[word] = moves.passed[word] = -1
    for row in range(moves.first_home[station], len(moves.homes)):
        home, task = moves.homes[row, 0], moves.homes[row, 1]
        moves.passed[task >> 6] &= ~(ONE << (task & 63))
        if home > station:
            moves.reached[task >> 6] &= ~(ONE << (task & 63))
        elif not has(done, task):
            tally.at_home += 1
    tally.owed = 0
    for home in range(station + 1, len(moves.owed)):
        moves.owed[home] = _owed_by(moves, done, home)
        tally.owed += moves.owed[home]


@inner
def _owed_by(moves: Moves, done: Ints, home: int) -> int:
    """Keep the shortest tasks for as long as they fit."""
    room, owed = moves.tally[0].capacity, 0
    for row in range(moves.first_home[home + 1] - 1, moves.first_home[home] - 1, -1):
        if not has(done, moves.homes[row, 1]):
            room -= moves.homes[row, 2]
            owed += room < 0
    return owed


@inner
def homes_here(moves: Moves, task: int) -> int:
    count = 0
    for entry in range(moves.starts[task], moves.starts[task + 1]):
        count += moves.stations[entry] == moves.tally[0].station
    return count


@inner
def count_load(moves: Moves, task: int, sign: int) -> None:
    """Taking a task from a later home lowers what that owes by one at most."""
    tally = moves.tally[0]
    for entry in range(moves.starts[task], moves.starts[task + 1]):
        home = moves.stations[entry]
        if home == tally.station:
            tally.kept += sign
        elif home > tally.station:
            tally.pulled += sign
            tally.unowed += sign * (moves.owed[home] + (sign < 0) <= 0)
            moves.owed[home] -= sign


@inner
def spare_moves(moves: Moves, still_kept: int) -> int:
    """What is left of the limit if the load goes on to keep so many more tasks at home."""
    tally = moves.tally[0]
    lost = tally.at_home - tally.kept - still_kept
    return int(tally.most - tally.paid - tally.owed - tally.unowed - lost)


@inner
def is_unowed(moves: Moves, task: int) -> bool:
    """Whether taking the task would use up a spare move."""
    unowed = False
    for entry in range(moves.starts[task], moves.starts[task + 1]):
        home = moves.stations[entry]
        unowed |= home > moves.tally[0].station and moves.owed[home] <= 0
    return unowed


@inner
def close_moves(moves: Moves, done: Ints) -> tuple[int, int]:
    """The moves paid and owed after the load in hand."""
    tally = moves.tally[0]
    owed = 0 if tally.pulled else tally.owed
    for home in range(tally.station + 1, len(moves.owed) if tally.pulled else 0):
        owed += _owed_by(moves, done, home)
    return tally.paid + tally.at_home - tally.kept + tally.pulled, owed
