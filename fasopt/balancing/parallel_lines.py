"""Algorithm 1 of the paper: the numbers of parallel lines that need the fewest machines."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import count

from fasopt.balancing.balancer import Balancer

_BRIEF_SECONDS = 1.0


@dataclass(frozen=True)
class Trial:
    """One number of parallel lines that ``balance`` tried.

    Attributes:
        lines: The number of identical lines.
        stations: The fewest stations found for each.
        lower_bound: A number of stations that each is proven to need.

    Examples:
        >>> fasopt.Trial(lines=2, stations=3, lower_bound=3).machines
        6
    """

    lines: int
    stations: int
    lower_bound: int

    @property
    def machines(self) -> int:
        return self.lines * self.stations


def try_parallel_lines(
    balancer: Balancer,
    cycle_time: Fraction,
    seconds: float,
    *,
    losers: int = 0,
    most: float = math.inf,
) -> Iterator[Trial]:
    """Try one more line at a time, from the fewest that give the longest task time enough.

    A number of lines that cannot even tie is passed over. The first ``losers`` of those are
    solved all the same, briefly, for a table like the paper's. Under rules a number may have no
    line, and gives no trial; but if there is a line at any speed, enough copies of it will do.
    """
    cache = balancer.cache
    if not balancer.instance.plain and not balancer.find_a_line(cache.work, seconds).stations:
        return
    # Each line needs this many stations, however slow it is.
    shortest = (
        cache.stations_by_space if balancer.instance.plain else cache.least_stations(cache.work)
    )
    fewest_machines = 0
    for lines in count(balancer.fewest_lines(cycle_time)):
        if lines > most or 0 < fewest_machines < lines * shortest:  # strictly, to keep ties
            return
        if fewest_machines and not balancer.calls.remaining():
            return
        own = balancer.for_lines(lines)
        units = lines * cycle_time // balancer.unit  # multiply first, round down last
        least, to_tie = own.cache.least_stations(units), fewest_machines // lines
        if not fewest_machines or least <= to_tie:
            goal = to_tie if least == to_tie and not losers else 0
            found = own.fewest_stations(units, seconds, goal=goal)
        elif losers:
            losers -= 1
            found = own.fewest_stations(units, min(seconds, _BRIEF_SECONDS))
        else:
            continue
        if found.stations:
            yield (trial := Trial(lines, found.stations, found.lower_bound))
            fewest_machines = min(fewest_machines or trial.machines, trial.machines)


def with_fewest_machines(trials: Iterable[Trial]) -> list[Trial]:
    trials = list(trials)
    fewest = min((trial.machines for trial in trials), default=0)
    return [trial for trial in trials if trial.machines == fewest]
