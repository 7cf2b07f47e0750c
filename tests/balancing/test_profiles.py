import random

import pytest

from balancing.doubles import every_profile
from fasopt.balancing.cache import LineCache
from fasopt.balancing.enumeration import complete_front
from fasopt.balancing.profiles import ParetoFront, as_even_as, ideal_profile, profile_of
from fasopt.errors import VerificationError
from fasopt.problem import Problem, Task
from fasopt.queueing import Network
from fasopt.solving.instance import Instance
from fasopt.testing import random_problem


def cases(count):
    """An instance, a number of stations, and every profile on them in whole units."""
    for seed in range(count):
        problem = random_problem(seed, tasks=4 + seed % 3).replace(cycle_time=None)
        instance, stations = Instance.of(problem), 1 + seed % 4
        profiles = every_profile(problem, stations)
        yield instance, stations, {tuple(w // instance.time_unit for w in p) for p in profiles}


def test_the_ideal_is_as_even_as_every_line():
    for instance, stations, profiles in cases(100):
        for heaviest in {0, *(profile[0] for profile in profiles)}:
            ideal = ideal_profile(instance.times, stations, heaviest)
            assert (ideal, sum(ideal)) == (profile_of(ideal), sum(instance.times))
            assert all(as_even_as(ideal, p) for p in profiles if p[0] >= heaviest)


def test_the_ideal_counts_long_tasks_and_the_proven_cycle_time():
    assert ideal_profile([9, 8, 1, 1, 1, 1, 1], 4, 0) == (9, 8, 3, 2)
    assert ideal_profile([3] * 7, 3, 9) == (9, 6, 6)


def test_enumeration_finds_exactly_the_unbeaten_profiles():
    for instance, stations, profiles in cases(160):
        front = ParetoFront(instance, stations)
        ideal = ideal_profile(instance.times, stations, min(profiles, default=[0])[0])
        assert complete_front(instance, front, ideal, lambda: False)
        unbeaten = {p for p in profiles if not any(as_even_as(q, p) for q in profiles - {p})}
        assert set(front.lines) == unbeaten
        assert all(instance.admits(line) for line in front.lines.values())


def test_a_stopped_enumeration_claims_nothing():
    instance = Instance.of(random_problem(3, tasks=8))
    ideal = ideal_profile(instance.times, 3, 0)
    assert not complete_front(instance, ParetoFront(instance, 3), ideal, lambda: True)


def test_evener_loads_never_lower_the_throughput_whatever_else_is_in_the_network():
    rng = random.Random(1)
    for _ in range(200):
        loads = [rng.randint(0, 40) for _ in range(rng.randint(2, 5))]
        light, heavy, *rest = sorted(loads[:2]) + loads[2:]
        moved = rng.randint(0, (heavy - light) // 2)
        others = [rng.randint(1, 60) for _ in range(rng.randint(1, 3))]
        servers = [rng.randint(1, 8)] * len(loads) + [rng.randint(1, 8) for _ in others]
        handling, agvs = rng.randint(0, 50), rng.choice([None, 1, 3])
        before, after = (
            Network([*pair, *rest, *others], servers, handling).throughputs(40, agvs=agvs)
            for pair in ((light, heavy), (light + moved, heavy - moved))
        )
        assert all(new >= old * (1 - 1e-12) for old, new in zip(before, after, strict=True))


def test_the_cache_refuses_a_bound_and_a_line_that_contradict():
    instance = Instance.of(Problem([Task(number, 3) for number in range(4)]))
    first, second = LineCache(instance), LineCache(instance)
    first.add([0, 0, 1, 1])
    second.refute(3, 2)
    with pytest.raises(VerificationError):
        first.refute(3, 2)
    with pytest.raises(VerificationError):
        second.add([0, 0, 1, 1])
