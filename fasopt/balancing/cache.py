"""All that is known about one set of tasks: the lines found, and the bounds proven."""

from bisect import bisect_left

from fasopt.balancing.profiles import ParetoFront, Profile, ideal_profile
from fasopt.errors import VerificationError
from fasopt.solving.instance import Instance, Line
from fasopt.solving.smoothing import fill_empty_stations


class LineCache:
    """Times are in the instance's whole units.

    A line stays one at a longer cycle time, and on more stations if those at its end may stay
    empty. So a proof that some stations cannot keep a cycle time also holds for fewer stations and
    for shorter times, under any rules. So does every proof of the ``looser`` problem.
    """

    def __init__(self, instance: Instance, looser: "LineCache | None" = None) -> None:
        self.instance = instance
        self.work = sum(instance.times)
        self.longest = max(instance.times)
        staging = instance.staging
        self.stations_by_space = max(1, -(-sum(instance.spaces) // staging)) if staging else 1
        self.most_stations = instance.most_stations()
        self._fronts: dict[int, ParetoFront] = {}
        self._too_short: dict[int, int] = {}  # stations: a cycle time that they cannot keep
        self._inherited = {} if looser is None else looser._too_short
        self._ideals: dict[tuple[int, int], Profile] = {}

    def front(self, stations: int) -> ParetoFront:
        """The known lines on ``stations`` stations. Only under rules may some be empty."""
        return self._fronts.setdefault(stations, ParetoFront(self.instance, stations))

    def add(self, line: Line, stations: int = 0) -> None:
        """Record a line, spread over ``stations`` stations if it has fewer."""
        shortest = self.instance.compact(line)
        length = max(shortest) + 1
        stations = stations or length
        line = fill_empty_stations(
            self.instance, line if max(line) < stations else shortest, stations
        )
        if length < stations and not self.instance.plain:
            self.add(shortest)  # it may still have the stations to spare
        if max(self.instance.loads(line)) < self.least_cycle_time(stations):
            raise VerificationError("a verified line contradicts a bound that was claimed before")
        self.front(stations).add(line)

    def refute(self, stations: int, cycle_time: int) -> None:
        """Record the proof that ``stations`` stations cannot keep ``cycle_time``."""
        stations = min(stations, self.most_stations)
        if self.fewest_known(cycle_time)[0] <= stations:
            raise VerificationError("a claimed bound contradicts a line that was verified before")
        self._too_short[stations] = max(cycle_time, self._too_short.get(stations, 0))

    def least_cycle_time(self, stations: int) -> int:
        """A bound for ``stations`` stations. Above the total work if they can hold no line."""
        if stations < self.stations_by_space:
            return self.work + 1
        proven = (
            time + 1 for count, time in self._proofs() if count >= min(stations, self.most_stations)
        )
        return max(self.longest, -(-self.work // stations), *proven)

    def least_stations(self, cycle_time: int) -> int:
        """A bound at ``cycle_time``, which every task must fit. Above the most if no line can."""
        cycle_time = min(cycle_time, self.work)
        by_time = -(-self.work // cycle_time) if self.work else 1
        proven = (count + 1 for count, time in self._proofs() if time >= cycle_time)
        return max(self.stations_by_space, by_time, *proven)

    def ideal(self, stations: int) -> Profile | None:
        """A profile as even as any line's on ``stations`` stations; None if there is no line."""
        key = stations, self.least_cycle_time(stations)
        if key[1] > self.work:
            return None
        if key not in self._ideals:
            self._ideals[key] = ideal_profile(self.instance.times, *key)
        return self._ideals[key]

    def fewest_known(self, cycle_time: int) -> tuple[int, Line]:
        """The fewest stations known to keep ``cycle_time``, with their line."""
        found = [
            (stations, line)
            for stations, front in self._fronts.items()
            for profile, line in front.lines.items()
            if profile[0] <= cycle_time
        ]
        return min(found, default=(self.most_stations + 1, ()))

    def fastest_known(self, stations: int) -> Line | None:
        """The known line with the smallest cycle time on at most ``stations`` stations."""
        found = [
            (front.best[0], -count, front.lines[front.best])
            for count, front in self._fronts.items()
            if count <= stations and front.lines
        ]
        return min(found)[-1] if found else None

    def lines(self) -> list[Line]:
        return [line for front in self._fronts.values() for line in front.lines.values()]

    def _proofs(self) -> list[tuple[int, int]]:
        return [*self._too_short.items(), *self._inherited.items()]

    def cut(self, cycle_time: int) -> Line | None:
        """The next-fit line. Only in a plain problem is it sure to be one."""
        line = self.instance.next_fit(cycle_time)
        return line if self.instance.plain or self.instance.admits(line) else None

    def cut_into(self, stations: int) -> Line | None:
        """The fastest such line of at most ``stations`` stations, if staging allows one."""
        times, next_fit = (
            range(self.least_cycle_time(stations), self.work + 1),
            self.instance.next_fit,
        )
        index = bisect_left(times, True, key=lambda time: next_fit(time)[-1] < stations)
        return self.cut(times[index]) if index < len(times) else None
