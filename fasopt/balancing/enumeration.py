"""Every line that no other line beats for evenness, station by station.

The line of least deviation need not have the highest throughput, but one of these has. This is
what closes the last gap of a design, where the tasks are few enough.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from itertools import accumulate
from operator import le

from fasopt.balancing.profiles import ParetoFront, Profile, as_even_as, even_split, profile_of
from fasopt.balancing.station_rules import StationRules, line_of
from fasopt.solving.instance import Instance

_MOST_STATES = 500_000  # bounds the memory
_STEPS_PER_LOOK = 256  # between looks at the clock


def complete_front(
    instance: Instance, front: ParetoFront, ideal: Profile, should_stop: Callable[[], bool]
) -> bool:
    """Add lines to ``front``, and tell whether each line now has one there that is as even.

    ``ideal`` must be as even as every line. The instance's cycle time plays no part.
    """
    try:
        _Enumeration(instance, front, ideal, should_stop).run()
    except _Stopped:
        return False
    return True


class _Stopped(Exception):
    pass


class _Enumeration:
    """Depth first. A state is the set of tasks done, as bits, and the profile of their stations."""

    def __init__(
        self,
        instance: Instance,
        front: ParetoFront,
        ideal: Profile,
        should_stop: Callable[[], bool],
    ) -> None:
        self.instance = instance
        self.front = front
        self.stations = len(ideal)
        self.ideal_sums = list(accumulate(ideal))
        self.should_stop = should_stop
        self.staging = sum(instance.spaces) if instance.staging is None else instance.staging
        self.rules = None if instance.plain else StationRules(instance.constraints)
        self.needs = [0] * instance.size
        self.successors: list[list[int]] = [[] for _ in instance.times]
        for before, after in instance.arcs:
            self.needs[after] |= 1 << before
            self.successors[before].append(after)
        self.seen: dict[tuple[int, ...], list[Profile]] = {}
        self.windows: dict[Profile, range] = {}
        self.steps = 0

    def run(self) -> None:
        if self.stations == 1:
            if sum(self.instance.spaces) <= self.staging:
                self._finish([])
            return
        path: list[int] = []
        stack = [self._next_states(0, ())]
        while stack:
            del path[len(stack) - 1 :]
            if (state := next(stack[-1], None)) is None:
                stack.pop()
                continue
            path.append(state[0])
            if self.rules and not self.rules.may_close(path):
                continue
            if len(path) == self.stations - 1:
                self._finish(path)
            elif self._is_new(path, state[1]):
                stack.append(self._next_states(*state))

    def _finish(self, path: list[int]) -> None:
        """The last station takes what is left."""
        line = line_of(path, self.instance.size)
        if (not self.rules or self.instance.admits(line)) and self.front.add(line):
            self.windows.clear()

    def _is_new(self, path: list[int], profile: Profile) -> bool:
        """Two profiles keep their order when both get the same further loads."""
        state = self.rules.state(path) if self.rules else ()
        earlier = self.seen.setdefault((path[-1], len(path), *state), [])
        if any(as_even_as(other, profile) for other in earlier):
            return False
        earlier.append(profile)
        return True

    def _next_states(self, done: int, profile: Profile) -> Iterator[tuple[int, Profile]]:
        """Each way to fill one more station, its tasks in rising number.

        Without rules none is left empty, since splitting another would give an evener line. A rule
        may forbid the split, or the renumbering that comes with it.
        """
        times, spaces, needs = self.instance.times, self.instance.spaces, self.needs
        left = [task for task in range(self.instance.size) if not done >> task & 1]
        later = self.stations - len(profile) - 1
        least_space = sum(spaces[task] for task in left) - later * self.staging
        most_tasks = len(left) - (0 if self.rules else later)
        stack = [(done, 0, 0, 0, [task for task in left if not needs[task] & ~done])]
        while stack:
            self._count_step()
            reached, count, load, space, ready = stack.pop()
            if not (window := self._window(profile)):
                return
            if (count or self.rules) and load in window and space >= least_space:
                yield reached, profile_of((*profile, load))
            for index in reversed(range(len(ready) if count < most_tasks else 0)):
                task = ready[index]
                heavier, fuller = load + times[task], space + spaces[task]
                more = reached | 1 << task
                if heavier >= window.stop or fuller > self.staging:
                    continue
                if not self.rules or self.rules.fits(more ^ done, len(profile), new=1 << task):
                    freed = [other for other in self.successors[task] if not needs[other] & ~more]
                    rest = sorted(ready[index + 1 :] + freed)
                    stack.append((more, count + 1, heavier, fuller, rest))

    def _window(self, profile: Profile) -> range:
        """The next station's loads that may lead to a new line.

        The further a load lies from the mean of the work left, the less even is the best that can
        follow it. So they form one range.
        """
        if profile not in self.windows:
            work = self.ideal_sums[-1] - sum(profile)
            mean = work // (self.stations - len(profile))

            def covered(load: int) -> bool:
                return self._is_covered((*profile, load), work - load)

            above = bisect_left(range(mean + 1, work + 1), True, key=covered)
            below = bisect_left(range(mean, -1, -1), True, key=covered)
            self.windows[profile] = range(mean + 1 - below, mean + 1 + above)
        return self.windows[profile]

    def _is_covered(self, loads: Profile, work: int) -> bool:
        """Whether a known line is as even as any that starts with ``loads``."""
        hope = profile_of((*loads, *even_split(work, self.stations - len(loads))))
        sums = list(map(max, accumulate(hope), self.ideal_sums))
        return any(all(map(le, accumulate(known), sums)) for known in self.front.lines)

    def _count_step(self) -> None:
        if self.steps % _STEPS_PER_LOOK == 0 and (
            self.should_stop() or len(self.seen) + len(self.windows) > _MOST_STATES
        ):
            raise _Stopped
        self.steps += 1
