"""The simulator's containers: the agenda of coming events, queues, and gauges over time.

A pallet has at most one coming event and stands in at most one queue, so all of them fit in arrays
with one entry per pallet.
"""

from typing import NamedTuple

import numpy as np

from fasopt.compiled import Floats, Ints, inner

NOBODY = -1
_PALLET_BITS = 20


class Agenda(NamedTuple):
    """A binary heap of pallets by the time of their next event, then by order of scheduling."""

    time: Floats
    ticket: Ints  # a serial number, with the pallet in its low bits
    size: Ints  # one entry
    issued: Ints  # one entry: the last serial number


class Queues(NamedTuple):
    """First-come, first-served queues as linked lists."""

    first: Ints
    last: Ints
    behind: Ints  # by pallet


class Gauges(NamedTuple):
    """Counts, each with its integral over time: ``offset + level × now``."""

    level: Ints
    offset: Floats


def agenda_of_all(pallets: int) -> Agenda:
    """Every pallet is due at time zero."""
    order = np.arange(pallets, dtype=np.int64)
    return Agenda(np.zeros(pallets), order, np.array([pallets], np.int64), np.zeros(1, np.int64))


def empty_queues(queues: int, pallets: int) -> Queues:
    return Queues(*(np.full(size, NOBODY, np.int64) for size in (queues, queues, pallets)))


def gauges_at_zero(gauges: int) -> Gauges:
    return Gauges(np.zeros(gauges, np.int64), np.zeros(gauges))


def integrals(gauges: Gauges, now: float) -> Floats:
    return gauges.offset + gauges.level * now


@inner
def shift(gauges: Gauges, gauge: int, step: int, now: float) -> None:
    gauges.level[gauge] += step
    gauges.offset[gauge] -= step * now


@inner
def join(queues: Queues, queue: int, pallet: int) -> None:
    queues.behind[pallet] = NOBODY
    if queues.first[queue] == NOBODY:
        queues.first[queue] = pallet
    else:
        queues.behind[queues.last[queue]] = pallet
    queues.last[queue] = pallet


@inner
def take(queues: Queues, queue: int) -> int:
    """The pallet that has waited longest, or NOBODY."""
    pallet: int = queues.first[queue]
    if pallet != NOBODY:
        queues.first[queue] = queues.behind[pallet]
    return pallet


@inner
def _sooner(time: float, ticket: int, other_time: float, other_ticket: int) -> bool:
    return (time < other_time) | ((time == other_time) & (ticket < other_ticket))


@inner
def schedule(agenda: Agenda, pallet: int, time: float) -> None:
    slot, times, tickets = agenda.size[0], agenda.time, agenda.ticket
    agenda.size[0] += 1
    agenda.issued[0] += 1
    while slot > 0 and time < times[(slot - 1) >> 1]:
        parent = (slot - 1) >> 1
        times[slot], tickets[slot] = times[parent], tickets[parent]
        slot = parent
    times[slot], tickets[slot] = time, agenda.issued[0] << _PALLET_BITS | pallet


@inner
def take_soonest(agenda: Agenda) -> int:
    """Remove the event at ``time[0]``, and return its pallet."""
    agenda.size[0] -= 1
    size, times, tickets = agenda.size[0], agenda.time, agenda.ticket
    pallet: int = tickets[0] & ((1 << _PALLET_BITS) - 1)
    time, ticket = times[size], tickets[size]
    slot, child = 0, 1
    while child < size:
        child += _sooner(times[child + 1], tickets[child + 1], times[child], tickets[child])
        if child == size or _sooner(time, ticket, times[child], tickets[child]):
            break
        times[slot], tickets[slot] = times[child], tickets[child]
        slot, child = child, 2 * child + 1
    times[slot], tickets[slot] = time, ticket
    return pallet
