"""The smallest cycle time, from a backend that only knows how to minimise stations."""

from collections.abc import Callable
from typing import TypeAlias

from fasopt.solving.instance import Instance
from fasopt.solving.search import Search

FewestStations: TypeAlias = Callable[[Instance, Search], None]


def find_line(fewest: FewestStations, instance: Instance, stations: int, search: Search) -> None:
    """Post any line of at most ``stations`` stations, or the proof that there is none."""
    probe = search.probe(instance, stations)
    _run(fewest, probe, search)
    if probe.bound > stations:
        search.refute(f"the tasks need at least {probe.bound} stations", by=probe.proven_by)
    elif probe.ruled_out:
        search.refute(probe.reason or "there is no line", by=probe.proven_by)


def bisect_cycle_time(
    fewest: FewestStations, instance: Instance, stations: int, search: Search
) -> None:
    """Gallop up from the bound, which is often tight, then bisect.

    A line for one cycle time is a line for every larger one, so a refuted probe refutes all below.
    A probe that runs out of its share of the time proves nothing, and we look above it.
    """
    if search.line is None:
        find_line(fewest, instance, stations, search)
    search.prove(max(*instance.times, -(-sum(instance.times) // stations)))
    share = 0.25
    while search.value is not None and not search.should_stop():
        low, step, timed_out = search.bound, 0, False
        while low < search.value and not search.should_stop():
            cycle_time = min(low + step, (low + search.value - 1) // 2)
            seconds = share * search.remaining()
            probe = search.probe(instance.with_cycle_time(cycle_time), stations, seconds=seconds)
            _run(fewest, probe, search)
            if probe.ruled_out:
                search.prove(cycle_time + 1, by=probe.proven_by)
            if search.value > cycle_time:
                timed_out |= not probe.closed and probe.remaining() == 0
                low = cycle_time + 1
                step = 4 * step + 1 if probe.closed else max(8 * step, cycle_time // 64, 1)
        if not timed_out:
            return  # settled, or the backend gave up for a reason that more time will not cure
        share = min(1.0, 2 * share)


def _run(fewest: FewestStations, probe: Search, search: Search) -> None:
    try:
        fewest(probe.instance, probe)
    finally:  # Ctrl-C keeps the probe's line too
        if probe.line is not None and max(probe.line) < search.stations:
            search.offer(probe.line, by=probe.found_by)
