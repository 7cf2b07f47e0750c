"""Comparing lines by their loads alone.

A *profile* is a line's loads, heaviest first. One profile is *as even as* another (in the
literature, it is majorised by it) if its k heaviest loads add up to no more, for every k. Then its
largest load and its deviation are no larger, and its throughput in the queueing model is no lower.
"""

from collections.abc import Iterable, Sequence
from itertools import accumulate
from operator import le
from typing import TypeAlias

from fasopt.solving.instance import Instance, Line

Profile: TypeAlias = tuple[int, ...]


def profile_of(loads: Iterable[int]) -> Profile:
    return tuple(sorted(loads, reverse=True))


def as_even_as(one: Profile, other: Profile) -> bool:
    return all(map(le, accumulate(one), accumulate(other)))


def unevenness(profile: Profile) -> int:
    """The same measure as :meth:`Instance.unevenness`."""
    work = sum(profile)
    return sum(abs(work - len(profile) * load) for load in profile)


def even_split(work: int, stations: int) -> list[int]:
    load, heavier = divmod(work, stations)
    return [load + 1] * heavier + [load] * (stations - heavier)


def ideal_profile(times: Sequence[int], stations: int, heaviest: int) -> Profile:
    """A profile as even as that of every line whose largest load is at least ``heaviest``.

    The k longest tasks lie in at most k stations, so the k heaviest loads hold at least their
    time. Each load in turn is the least that leaves every such need within reach of the next
    loads, which are no heavier.
    """
    work = sum(times)
    longest = sorted((time for time in times if time * stations > work), reverse=True)
    needs = [*enumerate(accumulate(longest), 1), (1, heaviest), (stations, work)]
    loads, placed = [], 0
    for done in range(stations):
        loads.append(max(-((placed - need) // (k - done)) for k, need in needs if k > done))
        placed += loads[-1]
    return tuple(loads)


class ParetoFront:
    """Lines of one number of stations, none with a profile as even as another's."""

    def __init__(self, instance: Instance, stations: int) -> None:
        self.lines: dict[Profile, Line] = {}
        self._instance = instance
        self._stations = stations

    def add(self, line: Line) -> bool:
        """Keep the line unless one here is as even, and tell whether it was kept."""
        profile = profile_of(self._instance.loads(line, self._stations))
        if any(as_even_as(known, profile) for known in self.lines):
            return False
        kept = {known: old for known, old in self.lines.items() if not as_even_as(profile, known)}
        self.lines = kept | {profile: tuple(line)}
        return True

    @property
    def best(self) -> Profile:
        """By the paper's measure: the smallest cycle time, and then the least deviation."""
        return min(self.lines, key=lambda profile: (profile[0], unevenness(profile)))
